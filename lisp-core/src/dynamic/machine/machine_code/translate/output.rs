//! The operations so far. What seldom runs goes on side paths, which end up after the main line.

use super::{Onward, Translator};
use crate::base::value::Value;
use crate::dynamic::machine::code::offset_of;
use crate::dynamic::machine::machine_code::back_end::Helper;
use crate::dynamic::machine::machine_code::helpers::FAILED;
use crate::dynamic::machine::machine_code::low::{
    A, Address, B, Condition, Label, Low, Operand, Register, Shift, Sum, Width,
};
use crate::dynamic::machine::machine_code::shared::{ARGUMENTS, word};
use crate::dynamic::machine::machine_code::snapshot::{Reason, Snapshot};

/// A jump to `from` is to do `moves` and go on at `to`. It is known only when all the paths that meet
/// there have been translated.
pub(super) struct Landing {
    pub from: Label,
    pub moves: Vec<Low>,
    pub to: Label,
    /// It is taken so often that its moves should lie just before `to`.
    pub is_hot: bool,
}

#[derive(Default)]
pub(super) struct Output {
    main: Vec<Low>,
    side: Vec<Low>,
    landings: Vec<Landing>,
    labels: u32,
    /// The last exit, which the next guard may share.
    last_exit: Option<(Label, u32)>,
}

/// How much there was at some time.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    main: usize,
    side: usize,
    landings: usize,
    pub next_label: Label,
}

impl Output {
    pub fn new() -> Self {
        Self { main: vec![Low::Place(Label(0))], labels: 1, ..Self::default() }
    }

    pub fn mark(&self) -> Mark {
        let (main, side, landings) = (self.main.len(), self.side.len(), self.landings.len());
        Mark { main, side, landings, next_label: Label(self.labels) }
    }

    pub fn go_back_to(&mut self, mark: Mark) {
        self.main.truncate(mark.main);
        self.side.truncate(mark.side);
        self.landings.truncate(mark.landings);
        (self.labels, self.last_exit) = (mark.next_label.0, None);
    }

    /// Takes back what has been added to the main line since `mark`.
    pub fn take_since(&mut self, mark: Mark) -> Vec<Low> {
        self.main.split_off(mark.main)
    }

    pub fn add_landing(&mut self, landing: Landing) {
        self.landings.push(landing);
    }

    /// Puts the landings in their places, and gives the whole region.
    pub fn finish(mut self) -> Vec<Low> {
        let mut starting_at = vec![None; self.labels as usize];
        let mut ending_at = starting_at.clone();
        for landing in &self.landings {
            starting_at[landing.from.0 as usize] = Some(landing);
            if landing.is_hot && !landing.moves.is_empty() {
                ending_at[landing.to.0 as usize] = Some(landing);
            }
        }
        let mut all = Vec::with_capacity(self.main.len() + self.side.len() + self.landings.len());
        let mut is_wanted = vec![false; self.labels as usize];
        self.main.append(&mut self.side);
        for mut operation in self.main {
            match operation {
                Low::Jump(label) if let Some(landing) = starting_at[label.0 as usize] => {
                    all.extend(&landing.moves);
                    operation = Low::Jump(landing.to);
                }
                Low::Place(label) if let Some(landing) = ending_at[label.0 as usize] => {
                    all.push(Low::Place(landing.from));
                    all.extend(&landing.moves);
                    starting_at[landing.from.0 as usize] = None;
                }
                Low::Place(label) => {
                    let aligns = all.pop_if(|last| matches!(last, Low::Align));
                    all.pop_if(|last| matches!(last, Low::Jump(to) if *to == label));
                    merge_branch_and_jump(&mut all, label);
                    all.extend(aligns);
                }
                _ => operation.each_target(|label| match starting_at[label.0 as usize] {
                    Some(landing) if landing.moves.is_empty() => *label = landing.to,
                    Some(_) => is_wanted[label.0 as usize] = true,
                    None => {}
                }),
            }
            all.push(operation);
        }
        for landing in self.landings.iter().filter(|landing| is_wanted[landing.from.0 as usize]) {
            all.push(Low::Place(landing.from));
            all.extend(&landing.moves);
            all.push(Low::Jump(landing.to));
        }
        all
    }
}

/// Where `operations` end with a branch to `next` and then a jump, makes one branch of the two.
fn merge_branch_and_jump(operations: &mut Vec<Low>, next: Label) {
    if let [.., Low::Branch { condition, to, .. }, Low::Jump(other)] = &mut operations[..]
        && *to == next
    {
        (*condition, *to) = (condition.opposite(), *other);
        operations.pop();
    }
}

/// The operand for a value that the machine itself has made, which is never wide.
pub(super) const fn bits(value: Value) -> Operand {
    Operand::Immediate(value.bits() as i32)
}

impl Translator<'_> {
    pub(super) fn emit(&mut self, operation: Low) {
        self.out.main.push(operation);
    }

    pub(super) fn label(&mut self) -> Label {
        self.out.labels += 1;
        Label(self.out.labels - 1)
    }

    pub(super) fn place(&mut self, label: Label) {
        self.emit(Low::Place(label));
    }

    /// Gives the label of a side path. `emit` must leave the state as it is, and end with a jump.
    pub(super) fn aside(&mut self, emit: impl FnOnce(&mut Self)) -> Label {
        let (label, start) = (self.label(), self.out.main.len());
        self.place(label);
        emit(self);
        self.out.side.extend(self.out.main.drain(start..));
        label
    }

    /// Where to go to have the bytecode do the present instruction, with the state as it is now.
    pub(super) fn exit(&mut self, reason: Reason) -> Label {
        let (height, unpaid_ticks) = (self.state.stack.len() as u32, self.state.unpaid_ticks);
        let snapshot =
            Snapshot { region: self.start, at: offset_of(self.at), reason, height, unpaid_ticks };
        if let Some((label, number)) = self.out.last_exit
            && let (last, moves) = self.snapshots.get(number)
            && last == snapshot
            && self.state.moves().eq(moves.iter().copied())
        {
            return label;
        }
        let number = self.snapshots.add(snapshot, self.state.moves());
        let label = self.aside(|t| t.emit(Low::Exit(number)));
        self.out.last_exit = Some((label, number));
        label
    }

    /// Ends the path with an exit.
    pub(super) fn leave<T>(&mut self, reason: Reason) -> Onward<T> {
        let exit = self.exit(reason);
        self.emit(Low::Jump(exit));
        None
    }

    pub(super) fn exit_if(
        &mut self,
        left: Register,
        condition: Condition,
        right: impl Into<Operand>,
        reason: Reason,
    ) {
        let exit = self.exit(reason);
        self.branch(left, condition, right, exit);
    }

    pub(super) fn branch(
        &mut self,
        left: Register,
        condition: Condition,
        right: impl Into<Operand>,
        to: Label,
    ) {
        self.emit(Low::Branch { condition, left, right: right.into(), to });
    }

    pub(super) fn copy(&mut self, to: Register, from: impl Into<Operand>) {
        match from.into() {
            Operand::Register(from) if from == to => {}
            Operand::Register(from) => self.emit(Low::Copy { to, from }),
            Operand::Immediate(bits) => self.emit(Low::Set { to, bits: bits.into() }),
        }
    }

    pub(super) fn load(&mut self, to: Register, from: Address) {
        self.emit(Low::Load { to, from, width: Width::Word });
    }

    pub(super) fn store(&mut self, to: Address, from: impl Into<Operand>) {
        self.emit(Low::Store { to, from: from.into(), width: Width::Word });
    }

    pub(super) fn calculate(
        &mut self,
        to: Register,
        left: Register,
        sum: Sum,
        right: impl Into<Operand>,
    ) {
        self.emit(Low::Calculate { sum, to, left, right: right.into() });
    }

    pub(super) fn shift(&mut self, to: Register, from: Register, shift: Shift, bits: u32) {
        match bits {
            0 => self.copy(to, from),
            _ => self.emit(Low::Shift { shift, to, from, bits: bits as u8 }),
        }
    }

    /// Calls `helper`, after giving it `arguments`. Its answer is in `A`, unless it goes to `failure`.
    pub(super) fn call_helper(
        &mut self,
        helper: Helper,
        operand: i64,
        arguments: &[Operand],
        failure: Label,
    ) {
        for (index, &argument) in arguments.iter().enumerate() {
            self.store(word(ARGUMENTS, index), argument);
        }
        self.emit(Low::Set { to: A, bits: helper as usize as i64 });
        self.emit(Low::Set { to: B, bits: operand });
        self.emit(Low::CallHelper);
        self.branch(A, Condition::Equal, bits(FAILED), failure);
    }
}
