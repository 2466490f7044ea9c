//! Which cells an instruction reads and writes, and which the stepper would need in its place.

use super::{Action, Cell, Cells, Code, Finder, Instruction, Op};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::dynamic::machine) enum Access {
    Read,
    Write,
}

impl Code {
    /// Shows `visit` each operand of `instruction`. Those that it reads come first.
    pub fn each_operand(&self, instruction: &Instruction, mut visit: impl FnMut(Cell, Access)) {
        let listed = |cells: Cells| self.cells(cells);
        let result = &[instruction.result][..];
        let mut operands = |first: &[Cell], others: &[Cell], written: &[Cell]| {
            first.iter().chain(others).for_each(|&cell| visit(cell, Access::Read));
            written.iter().for_each(|&cell| visit(cell, Access::Write));
        };
        match instruction.op {
            Op::Move { to, from }
            | Op::MoveBound { to, from }
            | Op::MoveInteger { to, from }
            | Op::MoveFunction { to, from, .. }
            | Op::Reverse { to, list: from }
            | Op::StandIn { to, form: from, .. }
            | Op::Car { to, list: from, .. }
            | Op::Cdr { to, list: from, .. } => operands(&[from], &[], &[to]),
            Op::ExpectArgument { value, .. }
            | Op::ExpectList { value }
            | Op::StoreField { from: value, .. }
            | Op::IfTruth { value, .. }
            | Op::IfTag { value, .. }
            | Op::Return0 { value, .. }
            | Op::Return1 { value, .. }
            | Op::Return2 { value, .. }
            | Op::Return3 { value, .. }
            | Op::Return { value, .. } => operands(&[value], &[], &[]),
            Op::ExpectSame { value: left, expected: right }
            | Op::Replace { pair: left, value: right, .. }
            | Op::IfSame { left, right, .. }
            | Op::IfDifferent { left, right, .. } => operands(&[left, right], &[], &[]),
            Op::LoadField { to, .. } => operands(&[], &[], &[to]),
            Op::Cons { to, car, cdr } => operands(&[car, cdr], &[], &[to]),
            Op::Add(it)
            | Op::Subtract(it)
            | Op::Multiply(it)
            | Op::Divide(it)
            | Op::FloorDivide(it)
            | Op::Remainder(it)
            | Op::BitAnd(it)
            | Op::BitOr(it)
            | Op::BitXor(it) => operands(&[it.left, it.right], &[], &[it.to]),
            Op::IfLess(it)
            | Op::IfLessOrEqual(it)
            | Op::IfGreater(it)
            | Op::IfGreaterOrEqual(it)
            | Op::IfEqual(it)
            | Op::IfUnequal(it) => operands(&[it.left, it.right], &[], &[]),
            Op::Jump { .. } | Op::Entry { .. } | Op::TurnStart | Op::Leave => {}
            Op::Repeat { count, .. } => operands(&[count], &[], &[count]),
            Op::NextItem { list, item, .. } => operands(&[list], &[], &[list, item]),
            Op::Bind { variables, values } => operands(&[], listed(values), listed(variables)),
            Op::BindOne { variable, value } => operands(&[value], &[], &[variable]),
            Op::BindNil { variables } | Op::Unbind { variables } => {
                operands(&[], &[], listed(variables))
            }
            Op::Call0 { .. } | Op::Evaluate => operands(&[], &[], result),
            Op::Call1 { arguments, .. } => operands(&[], &arguments, result),
            Op::Call2 { arguments, .. } => operands(&[], &arguments, result),
            Op::Call3 { arguments, .. } => operands(&[], &arguments, result),
            Op::Call { arguments, .. } | Op::Builtin { arguments, .. } => {
                operands(&[], listed(arguments), result)
            }
            Op::Link { function: first, arguments, .. }
            | Op::CallValue { head: first, arguments, .. }
            | Op::Funcall { function: first, arguments, .. }
            | Op::Send { receiver: first, arguments, .. }
            | Op::Invoke { builtin: first, arguments } => {
                operands(&[first], listed(arguments), result)
            }
            Op::Apply { function, list, apply, .. } => {
                operands(&[function, list, apply], &[], result)
            }
            Op::Eval { form, eval, .. } => operands(&[form, eval], &[], result),
            Op::Send0 { receiver, .. } => operands(&[receiver], &[], result),
            Op::Send1 { receiver, arguments, .. } => operands(&[receiver], &arguments, result),
            Op::Send2 { receiver, arguments, .. } => operands(&[receiver], &arguments, result),
            Op::FindFunction(Finder { to, subject, .. }) => operands(&[subject], &[], &[to]),
            Op::FindMethod(Finder { to, subject, .. }) | Op::New(Finder { to, subject, .. }) => {
                operands(&[subject], &[], &[to, to + 1, to + 2])
            }
        }
    }

    /// Shows `visit` each cell that the stepper needs to take over from the instruction at `index`.
    pub fn each_cell_in_frames(&self, index: usize, mut visit: impl FnMut(Cell)) {
        let site = &self.sites[index];
        for mut frame in [site.waiting, site.retry.0] {
            while let Some(pending) = frame.map(|index| &self.pending[index as usize]) {
                self.cells(pending.operands).iter().copied().for_each(&mut visit);
                frame = pending.parent;
            }
        }
        if let Action::Deliver(cell) = site.retry.1 {
            visit(cell);
        }
    }
}
