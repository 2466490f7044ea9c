//! The checked build's verifier. It proves of a unit what `execute` takes on trust.
//!
//! - Every cell that the unit names exists and is alive, and none that it writes is a constant's.
//! - Every jump stays in the unit, and no path runs off its end or into what is never run.
//! - On every path an instruction finds the bindings that its site lists, so that a return pops just
//!   what was pushed and the stepper can be given the right frames.
//! - A direct call goes to an `Entry` with as many parameters as it has arguments.

use super::{
    Action, Cell, Cells, Finder, Instruction, MOST_BUILTIN_ARGUMENTS, Offset, Op, TEMPORARIES,
    Unit, cell_of, index_of, offset_of,
};
use crate::dynamic::machine::Machine;
use rustc_hash::FxHashMap;

impl Machine {
    /// Panics unless `unit`, which is the last in the code, is sound.
    pub(in crate::dynamic::machine) fn verify(&self, unit: Unit, is_method: bool) {
        let (mut start, end) = (index_of(unit.entry), self.code.instructions.len());
        let receiver = [self.names.self_, self.names.msgclass].map(cell_of);
        let mut bound = if is_method { receiver.to_vec() } else { Vec::new() };
        if let Op::Entry { parameters, first } = self.code.instructions[start].op {
            let parameters = self.code.cells(parameters);
            assert!(first.iter().zip(parameters).all(|(first, listed)| first == listed));
            bound.extend(parameters);
            start += 1;
        }
        let (mut seen, mut pending) = (FxHashMap::default(), vec![(start, bound)]);
        while let Some((index, mut bound)) = pending.pop() {
            assert!((start..end).contains(&index), "a path leaves its unit");
            if let Some(before) = seen.insert(index, bound.clone()) {
                assert_eq!(before, bound, "two paths meet with different bindings");
                continue;
            }
            let mut op = self.code.instructions[index].op;
            self.verify_instruction(index);
            assert!(
                bound.len() + usize::from(self.code.sites[index].temporaries)
                    < self.code.largest_activation
            );
            if !matches!(op, Op::BindNil { .. }) {
                let listed = self.code.cells(self.code.sites[index].bound);
                assert_eq!(bound, listed, "the site of {op:?} lists other bindings");
            }
            let mut returns = |own: &[Cell], is_method: bool| {
                let receiver = if is_method { &receiver[..] } else { &[] };
                assert_eq!(std::mem::take(&mut bound), [receiver, own].concat(), "a bad return");
            };
            match op {
                Op::Return0 { is_method, .. } => returns(&[], is_method),
                Op::Return1 { is_method, bound, .. } => returns(&bound, is_method),
                Op::Return2 { is_method, bound, .. } => returns(&bound, is_method),
                Op::Return3 { is_method, bound, .. } => returns(&bound, is_method),
                Op::Return { is_method, bound, .. } => returns(self.code.cells(bound), is_method),
                Op::Jump { target } => pending.push((exact_index(target), bound)),
                _ => {
                    self.apply_bindings(op, &mut bound);
                    // The stepper makes a finder's call for it, and comes back after that.
                    let after_call = op.finder().map(|finder| finder.call + offset_of(1));
                    let others = op.target().copied().into_iter().chain(after_call);
                    pending.extend(others.map(|offset| (exact_index(offset), bound.clone())));
                    pending.push((index + 1, bound));
                }
            }
        }
    }

    fn apply_bindings(&self, op: Op, bound: &mut Vec<Cell>) {
        match op {
            Op::BindOne { variable, .. } => bound.push(variable),
            Op::Bind { variables, .. } | Op::BindNil { variables } => {
                bound.extend(self.code.cells(variables));
            }
            Op::Unbind { variables } => {
                let kept = bound.len().saturating_sub(variables.length as usize);
                assert_eq!(bound.split_off(kept), self.code.cells(variables), "a bad unbinding");
            }
            _ => {}
        }
    }

    /// Panics unless the operands and the site of the instruction at `index` are sound.
    pub(in crate::dynamic::machine) fn verify_instruction(&self, index: usize) {
        let (instruction, site) = (self.code.instructions[index], self.code.sites[index]);
        let (read, written) = self.cells_of(instruction);
        let mut in_frames = Vec::new();
        for mut frame in [site.waiting, site.retry.0] {
            while let Some(pending) = frame.map(|index| self.code.pending[index as usize]) {
                in_frames.extend(self.code.cells(pending.operands));
                frame = pending.parent;
            }
        }
        if let Action::Deliver(cell) = site.retry.1 {
            in_frames.push(cell);
        }
        for &cell in read.iter().chain(&written).chain(&in_frames) {
            assert!(self.heap.is_live_cell(cell as usize), "{instruction:?} has a dead cell");
        }
        for cell in written {
            let value = self.heap.cells()[cell as usize];
            assert_ne!(self.code.constants.get(&value), Some(&cell), "a constant is written");
        }
        assert!(instruction.saved <= site.temporaries);
        assert!(Cell::from(site.temporaries) <= TEMPORARIES);
    }

    /// The cells that an instruction reads, and those that it writes.
    fn cells_of(&self, instruction: Instruction) -> (Vec<Cell>, Vec<Cell>) {
        let listed = |cells: Cells| self.code.cells(cells);
        let call = |first: &[Cell], arguments: &[Cell]| {
            ([first, arguments].concat(), vec![instruction.result])
        };
        let direct_call = |entry: Offset, arguments: &[Cell]| {
            let callee = self.code.instructions[exact_index(entry)].op;
            let fits = |parameters: Cells| parameters.length as usize == arguments.len();
            assert!(matches!(callee, Op::Entry { parameters, .. } if fits(parameters)));
            call(&[], arguments)
        };
        let finding = |Finder { to, subject, .. }, cells: Cell| {
            assert!(to + cells <= TEMPORARIES);
            (vec![subject], Vec::from_iter(to..to + cells))
        };
        match instruction.op {
            Op::Move { to, from } | Op::MoveBound { to, from } | Op::MoveInteger { to, from } => {
                (vec![from], vec![to])
            }
            Op::ExpectArgument { value, .. }
            | Op::ExpectList { value }
            | Op::StoreField { from: value, .. }
            | Op::IfTruth { value, .. }
            | Op::IfTag { value, .. }
            | Op::Return0 { value, .. }
            | Op::Return1 { value, .. }
            | Op::Return2 { value, .. }
            | Op::Return3 { value, .. }
            | Op::Return { value, .. } => (vec![value], vec![]),
            Op::ExpectSame { value: left, expected: right }
            | Op::Replace { pair: left, value: right, .. }
            | Op::IfSame { left, right, .. }
            | Op::IfDifferent { left, right, .. } => (vec![left, right], vec![]),
            Op::LoadField { to, .. } => (vec![], vec![to]),
            Op::Car { to, list, .. } | Op::Cdr { to, list, .. } => (vec![list], vec![to]),
            Op::Cons { to, car, cdr } => (vec![car, cdr], vec![to]),
            Op::Add(it)
            | Op::Subtract(it)
            | Op::Multiply(it)
            | Op::Divide(it)
            | Op::FloorDivide(it)
            | Op::Remainder(it)
            | Op::BitAnd(it)
            | Op::BitOr(it)
            | Op::BitXor(it) => (vec![it.left, it.right], vec![it.to]),
            Op::IfLess(it)
            | Op::IfLessOrEqual(it)
            | Op::IfGreater(it)
            | Op::IfGreaterOrEqual(it)
            | Op::IfEqual(it)
            | Op::IfUnequal(it) => (vec![it.left, it.right], vec![]),
            Op::Jump { .. } => (vec![], vec![]),
            Op::Repeat { count, .. } => (vec![], vec![count]),
            Op::NextItem { list, item, .. } => (vec![], vec![list, item]),
            Op::Bind { variables, values } => {
                assert_eq!(variables.length, values.length);
                (listed(values).to_vec(), listed(variables).to_vec())
            }
            Op::BindOne { variable, value } => (vec![value], vec![variable]),
            Op::BindNil { variables } | Op::Unbind { variables } => {
                (vec![], listed(variables).to_vec())
            }
            Op::Call0 { entry } => direct_call(entry, &[]),
            Op::Call1 { entry, arguments } => direct_call(entry, &arguments),
            Op::Call2 { entry, arguments } => direct_call(entry, &arguments),
            Op::Call3 { entry, arguments } => direct_call(entry, &arguments),
            Op::Call { entry, arguments } => direct_call(entry, listed(arguments)),
            Op::Link { function: first, arguments, .. }
            | Op::CallValue { head: first, arguments, .. }
            | Op::Send { receiver: first, arguments, .. }
            | Op::Invoke { builtin: first, arguments } => call(&[first], listed(arguments)),
            Op::Funcall { function, arguments, funcall, .. } => {
                call(&[function, funcall], listed(arguments))
            }
            Op::Send0 { receiver, .. } => call(&[receiver], &[]),
            Op::Send1 { receiver, arguments, .. } => call(&[receiver], &arguments),
            Op::Send2 { receiver, arguments, .. } => call(&[receiver], &arguments),
            Op::FindFunction(finder) => finding(finder, 1),
            Op::FindMethod(finder) | Op::New(finder) => finding(finder, 3),
            Op::Builtin { arguments, .. } => {
                assert!(arguments.length as usize <= MOST_BUILTIN_ARGUMENTS);
                call(&[], listed(arguments))
            }
            Op::Lookup { eval, form } => call(&[eval], &[form]),
            Op::Evaluate => call(&[], &[]),
            Op::Entry { .. } | Op::TurnStart | Op::Leave => panic!("{instruction:?} is run"),
        }
    }
}

fn exact_index(offset: Offset) -> usize {
    assert_eq!(offset_of(index_of(offset)), offset, "an offset is inside an instruction");
    index_of(offset)
}
