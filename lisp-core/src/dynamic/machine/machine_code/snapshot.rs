//! What turns the state of machine code at an exit into that of the bytecode.

use super::low::Operand;
use crate::dynamic::machine::code::{Cell, Offset};

/// Where the bytecode keeps a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Cell(Cell),
    /// So many words above the register `STACK`.
    Stack(u32),
}

/// Where machine code has it instead.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Operand(Operand),
    /// An old value that has not left its cell.
    Cell(Cell),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reason {
    /// The bytecode is about to learn something, with which a new region would not exit here.
    Unforeseen,
    /// The function that is to be called has no region.
    NoCallee,
    /// Any region would exit here.
    Unavoidable,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Snapshot {
    /// Where its region begins.
    pub region: Offset,
    /// The instruction that the bytecode does next.
    pub at: Offset,
    pub reason: Reason,
    /// How many words are in use above the register `STACK`.
    pub height: u32,
    pub unpaid_ticks: i32,
}

#[derive(Default)]
pub(super) struct Snapshots {
    /// Each with where its moves end.
    all: Vec<(Snapshot, u32)>,
    moves: Vec<(Place, Source)>,
}

impl Snapshots {
    pub fn count(&self) -> u32 {
        self.all.len() as u32
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.all) + size_of_val(&*self.moves)
    }

    /// The moves are made in their order, so those that read a cell come first.
    pub fn add(&mut self, snapshot: Snapshot, moves: impl Iterator<Item = (Place, Source)>) -> u32 {
        self.moves.extend(moves);
        self.all.push((snapshot, self.moves.len() as u32));
        self.count() - 1
    }

    pub fn get(&self, number: u32) -> (Snapshot, &[(Place, Source)]) {
        let (snapshot, end) = self.all[number as usize];
        (snapshot, &self.moves[self.moves_before(number)..end as usize])
    }

    pub fn truncate(&mut self, count: u32) {
        self.moves.truncate(self.moves_before(count));
        self.all.truncate(count as usize);
    }

    fn moves_before(&self, number: u32) -> usize {
        number.checked_sub(1).map_or(0, |last| self.all[last as usize].1 as usize)
    }
}
