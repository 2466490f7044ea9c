//! The checked build's verifier. It proves of a unit what `execute` takes on trust.
//!
//! - Every cell that the unit names exists and is alive, and none that it writes is a constant's.
//! - Every jump stays in the unit, and no path runs off its end or into what is never run.
//! - On every path an instruction finds the bindings that its site lists, so that a return pops just
//!   what was pushed and the stepper can be given the right frames.
//! - A direct call goes to an `Entry` with as many parameters as it has arguments.

use super::{Access, Activation, Cell, Cells, Op, Unit, cell_of, index_of, offset_of};
use super::{MOST_BUILTIN_ARGUMENTS, Offset, TEMPORARIES};
use crate::dynamic::machine::Machine;
use rustc_hash::FxHashMap;

impl Machine {
    /// Panics unless `unit`, which is the last in the code, is sound.
    pub(in crate::dynamic::machine) fn verify(&self, unit: Unit) {
        let (mut start, end) = (index_of(unit.entry), self.code.instructions.len());
        let activation = self.code.sites[start].activation;
        let receiver = [self.names.self_, self.names.msgclass].map(cell_of);
        let receiver = if activation == Activation::Method { &receiver[..] } else { &[] };
        let mut bound = receiver.to_vec();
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
            if let Some(&mut target) = op.target().filter(|target| index_of(**target) <= index) {
                let before = self.code.instructions[exact_index(target) - 1].op;
                assert!(matches!(before, Op::TurnStart), "a jump back starts no turn");
            }
            let mut returns = |own: &[Cell], ended: Activation| {
                assert_eq!(ended, activation);
                assert_eq!(std::mem::take(&mut bound), [receiver, own].concat(), "a bad return");
            };
            match op {
                Op::Return0 { activation, .. } => returns(&[], activation),
                Op::Return1 { activation, bound, .. } => returns(&bound, activation),
                Op::Return2 { activation, bound, .. } => returns(&bound, activation),
                Op::Return3 { activation, bound, .. } => returns(&bound, activation),
                Op::Return { activation, bound, .. } => returns(self.code.cells(bound), activation),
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
        let is_alive = |cell: Cell| {
            assert!(self.heap.is_live_cell(cell as usize), "{instruction:?} has a dead cell");
        };
        self.code.each_cell_in_frames(index, is_alive);
        self.code.each_operand(&instruction, |cell, access| {
            is_alive(cell);
            let value = self.heap.cells()[cell as usize];
            let is_constant = self.code.constants.get(&value) == Some(&cell);
            assert!(access == Access::Read || !is_constant, "a constant is written");
        });
        assert!(instruction.saved <= site.temporaries);
        assert!(Cell::from(site.temporaries) <= TEMPORARIES);

        let direct_call = |entry: Offset, count: usize| {
            let callee = self.code.instructions[exact_index(entry)].op;
            let fits = |parameters: Cells| parameters.length as usize == count;
            assert!(matches!(callee, Op::Entry { parameters, .. } if fits(parameters)));
        };
        match instruction.op {
            Op::Call0 { entry } => direct_call(entry, 0),
            Op::Call1 { entry, .. } => direct_call(entry, 1),
            Op::Call2 { entry, .. } => direct_call(entry, 2),
            Op::Call3 { entry, .. } => direct_call(entry, 3),
            Op::Call { entry, arguments } => direct_call(entry, arguments.length as usize),
            Op::Bind { variables, values } => assert_eq!(variables.length, values.length),
            Op::FindFunction(finder) => assert!(finder.to < TEMPORARIES),
            Op::FindMethod(finder) | Op::New(finder) => assert!(finder.to + 3 <= TEMPORARIES),
            Op::Builtin { arguments, .. } => {
                assert!(arguments.length as usize <= MOST_BUILTIN_ARGUMENTS);
            }
            Op::Entry { .. } | Op::TurnStart | Op::Leave => panic!("{instruction:?} is run"),
            _ => {}
        }
    }
}

fn exact_index(offset: Offset) -> usize {
    assert_eq!(offset_of(index_of(offset)), offset, "an offset is inside an instruction");
    index_of(offset)
}
