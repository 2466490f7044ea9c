//! Where each value is at one point of a region, and what is known of it.

use super::types::Type;
use crate::base::value::Value;
use crate::dynamic::machine::code::{Cell, TEMPORARIES};
use crate::dynamic::machine::machine_code::low::{Operand, Register};
use crate::dynamic::machine::machine_code::snapshot::{Place, Source};

/// Where in memory the value of a place is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Memory {
    /// Then it is held.
    Nowhere,
    /// In the place itself, as the bytecode has it.
    Home,
    /// For a word of the stack: the old value of this cell, whose new one has not been written yet.
    Cell(Cell),
}

/// The value of a cell or of a word of the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Slot {
    /// The register that has it, or the constant that it is.
    pub held: Option<Operand>,
    pub memory: Memory,
    pub type_: Type,
}

impl Slot {
    pub const UNKNOWN: Self = Self { held: None, memory: Memory::Home, type_: Type::UNKNOWN };

    pub fn unsaved(value: Held) -> Self {
        Self { held: Some(value.operand), memory: Memory::Nowhere, type_: value.type_ }
    }
}

/// A value that is ready for an operation.
#[derive(Clone, Copy)]
pub(super) struct Held {
    pub operand: Operand,
    pub type_: Type,
}

impl Held {
    pub fn new(register: Register, type_: impl Into<Type>) -> Self {
        Self { operand: register.into(), type_: type_.into() }
    }

    /// `None` for a value that is too wide to be an immediate.
    pub fn immediate(value: Value) -> Option<Self> {
        let bits = i32::try_from(value.bits() as i64).ok()?;
        Some(Self { operand: bits.into(), type_: Type::of(value) })
    }

    pub fn constant(self) -> Option<Value> {
        match self.operand {
            Operand::Immediate(bits) => Some(Value::from_bits(bits as u64)),
            Operand::Register(_) => None,
        }
    }
}

#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct State {
    /// In the order of the cells. One that is not here is at home, or is a dead temporary.
    pub cells: Vec<(Cell, Slot)>,
    /// The words above the register `STACK`.
    pub stack: Vec<Slot>,
    /// The calls and turns that the register `TICKS` does not show yet.
    pub unpaid_ticks: i32,
}

impl State {
    /// The state of the bytecode, with so many words on the stack.
    pub fn in_memory(height: usize) -> Self {
        Self { stack: vec![Slot::UNKNOWN; height], ..Self::default() }
    }

    pub fn get(&self, place: Place) -> Slot {
        match place {
            Place::Stack(index) => self.stack[index as usize],
            Place::Cell(cell) => self.find(cell).map_or(Slot::UNKNOWN, |index| self.cells[index].1),
        }
    }

    pub fn set(&mut self, place: Place, slot: Slot) {
        match place {
            Place::Stack(index) => self.stack[index as usize] = slot,
            Place::Cell(cell) => match (self.find(cell), slot == Slot::UNKNOWN) {
                (Ok(index), false) => self.cells[index].1 = slot,
                (Ok(index), true) => drop(self.cells.remove(index)),
                (Err(index), false) => self.cells.insert(index, (cell, slot)),
                (Err(_), true) => {}
            },
        }
    }

    fn find(&self, cell: Cell) -> Result<usize, usize> {
        self.cells.binary_search_by_key(&cell, |entry| entry.0)
    }

    /// The stack comes first, for its old values must leave their cells before those are written.
    pub fn slots(&self) -> impl Iterator<Item = (Place, Slot)> {
        let stack = (0..).map(Place::Stack).zip(self.stack.iter().copied());
        stack.chain(self.cells.iter().map(|&(cell, slot)| (Place::Cell(cell), slot)))
    }

    pub fn slots_mut(&mut self) -> impl Iterator<Item = &mut Slot> {
        self.stack.iter_mut().chain(self.cells.iter_mut().map(|entry| &mut entry.1))
    }

    /// A bit for each register that holds something.
    pub fn used_registers(&self) -> u8 {
        self.slots().fold(0, |used, (_, slot)| used | bit_of(slot.held))
    }

    /// Forgets the temporaries that are not in `alive`, which has a bit for each of the first 64.
    pub fn keep_temporaries(&mut self, alive: u64) {
        self.cells.retain(|&(cell, _)| cell >= u64::BITS || alive >> cell & 1 != 0);
    }

    pub fn forget_temporaries(&mut self) {
        self.cells.retain(|&(cell, _)| cell >= TEMPORARIES);
    }

    /// They must all be at home.
    pub fn forget_variables(&mut self) {
        self.cells.retain(|&(cell, _)| cell < TEMPORARIES);
    }

    /// Adds to what is known of the value in `operand`.
    pub fn learn(&mut self, operand: Operand, type_: Type) {
        for slot in self.slots_mut().filter(|slot| slot.held == Some(operand)) {
            slot.type_ = slot.type_.and(type_);
        }
    }

    /// The value in `operand` has turned out to be `constant`.
    pub fn learn_constant(&mut self, operand: Operand, constant: Held) {
        for slot in self.slots_mut().filter(|slot| slot.held == Some(operand)) {
            (slot.held, slot.type_) = (Some(constant.operand), slot.type_.and(constant.type_));
        }
    }

    /// What an exit must put where.
    pub fn moves(&self) -> impl Iterator<Item = (Place, Source)> {
        self.slots().filter_map(|(place, slot)| match (slot.memory, slot.held) {
            (Memory::Cell(cell), _) => Some((place, Source::Cell(cell))),
            (Memory::Nowhere, Some(operand)) => Some((place, Source::Operand(operand))),
            _ => None,
        })
    }
}

/// The bit of a register in a set of them; nothing for anything else.
pub(super) fn bit_of(operand: Option<Operand>) -> u8 {
    match operand {
        Some(Operand::Register(register)) => 1_u8.checked_shl(register.0.into()).unwrap_or(0),
        _ => 0,
    }
}
