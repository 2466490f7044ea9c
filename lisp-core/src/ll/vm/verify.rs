//! The checked build's verifier. It proves of a procedure's code what the inner loop takes on trust.
//!
//! - Every register is inside the frame, with room above `top` for any call from there.
//! - Every captured value that it names is one that its closures have.
//! - Every reference in an instruction is kept alive, and a global is a symbol.
//! - Every jump lands on an instruction that may be run, and no path runs off the end.
//!
//! What a register holds is checked as the code runs: that a box is a box, and that a slot is there.

use super::{Code, INLINES, Instr, Op, frame};
use crate::base::heap::Heap;
use crate::base::value::Value;
use rustc_hash::FxHashSet;

struct Verifier<'a> {
    code: &'a Code,
    heap: &'a Heap,
    kept: FxHashSet<Value>,
}

impl Code {
    /// Panics unless the code is sound.
    pub(super) fn verify(&self, heap: &Heap) {
        let verifier =
            Verifier { code: self, heap, kept: self.constants.iter().copied().collect() };
        let entry = verifier.at(0);
        assert!(entry.op == Op::Entry && (entry.c == -1 || entry.c == entry.b.into()));
        verifier.register(frame::ARGUMENTS + usize::from(entry.b));

        let (mut runnable, mut index) = (vec![false; self.instructions.len()], 1);
        while index < runnable.len() {
            runnable[index] = true;
            index += 1 + verifier.operands(index);
        }
        assert_eq!(index, runnable.len(), "a closure's description runs past the code");
        let mut pending = vec![1];
        let mut seen = vec![false; runnable.len()];
        while let Some(index) = pending.pop() {
            assert!(
                runnable.get(index) == Some(&true),
                "a path leads to {index}, which is never run"
            );
            if !std::mem::replace(&mut seen[index], true) {
                let offsets = successors(verifier.at(index));
                pending.extend(
                    offsets.into_iter().map(|to| (index + 1).wrapping_add_signed(to as isize)),
                );
            }
        }
    }
}

/// Where the machine may go after `i`, counted from the next instruction.
fn successors(i: Instr) -> Vec<i32> {
    match i.op {
        Op::Return => vec![],
        Op::Jump | Op::Loop => vec![i.c],
        Op::JumpIfFalse | Op::JumpIfTrue | Op::JumpIfSame | Op::LoopOwn => vec![0, i.c],
        Op::Closure => vec![1 + i32::from(i.b)],
        Op::Generic => vec![0],
        _ if i.inlined().is_some_and(|(index, _)| INLINES[index].is_test()) => {
            vec![0, i.yes.into(), i.no.into()]
        }
        _ => vec![0],
    }
}

impl Verifier<'_> {
    fn at(&self, index: usize) -> Instr {
        self.code.instructions[index].get()
    }

    fn register(&self, register: usize) {
        assert!(register < self.code.frame_size, "register {register} is outside the frame");
    }

    fn registers(&self, registers: &[u16]) {
        registers.iter().for_each(|&register| self.register(register.into()));
    }

    /// A result never takes the place of the return address or of the closure.
    fn result(&self, i: Instr) {
        assert!(usize::from(i.d) >= frame::ARGUMENTS, "{i:?} overwrites its frame's links");
        self.register(i.d.into());
    }

    /// There must be room for the frame of a call with so many arguments.
    fn call(&self, i: Instr, count: usize) {
        assert!(usize::from(i.top) >= frame::ARGUMENTS, "{i:?} has no frame of its own");
        self.register(usize::from(i.top) + frame::CALLEE + count.max(3));
    }

    fn captured(&self, index: usize) {
        assert!(index < self.code.captured_count, "there is no captured value {index}");
    }

    fn constant(&self, value: Value) {
        assert!(value.is_fixnum() || self.kept.contains(&value), "{value:?} is not kept alive");
    }

    fn global(&self, i: Instr) {
        assert!(i.constant().is_symbol(), "{i:?} has no symbol");
        self.constant(i.constant());
    }

    /// Checks the instruction at `index`, and gives how many after it only describe it.
    fn operands(&self, index: usize) -> usize {
        let i = self.at(index);
        let has_result = !matches!(
            i.op,
            Op::SetBox
                | Op::SetSlot
                | Op::Return
                | Op::Loop
                | Op::Jump
                | Op::JumpIfFalse
                | Op::JumpIfTrue
                | Op::JumpIfSame
        );
        if has_result {
            self.result(i);
        }
        match i.op {
            Op::Jump => {}
            Op::Move
            | Op::Box
            | Op::Outer
            | Op::Return
            | Op::JumpIfFalse
            | Op::JumpIfTrue
            | Op::JumpIfSame => self.registers(&[i.b]),
            Op::Constant => self.constant(i.constant()),
            Op::Wide => self.constant(i.wide()),
            Op::Captured => self.captured(i.b.into()),
            Op::SetBox => self.registers(&[i.b, i.c as u16]),
            Op::Slot | Op::SetSlot => {
                self.registers(&[i.b, i.third()]);
                self.captured(i.c as usize);
            }
            Op::Unbox | Op::UnboxCaptured => {
                if i.op == Op::Unbox {
                    self.registers(&[i.b])
                } else {
                    self.captured(i.b.into())
                }
                self.constant(i.constant());
                self.call(i, 0);
            }
            Op::Global
            | Op::SetGlobal
            | Op::Define
            | Op::CallGlobal
            | Op::TailCallGlobal
            | Op::RepeatGlobal => {
                let is_call = !matches!(i.op, Op::Global | Op::SetGlobal | Op::Define);
                self.registers(&[i.b]);
                self.global(i);
                self.call(i, if is_call { i.b.into() } else { 0 });
            }
            Op::Call | Op::TailCall => {
                self.registers(&[i.c as u16]);
                self.call(i, i.b.into());
            }
            Op::Loop | Op::LoopOwn => self.call(i, i.b.into()),
            Op::Closure => return self.closure(index),
            _ => {
                let (inline, has_constant) = i.inlined().expect("an instruction that is never run");
                let third = if INLINES[inline].arity == 3 { i.third() } else { 0 };
                self.registers(&[i.b, third]);
                if has_constant {
                    self.constant(i.constant())
                } else {
                    self.registers(&[i.c as u16])
                }
                self.call(i, 0);
            }
        }
        0
    }

    fn closure(&self, index: usize) -> usize {
        let i = self.at(index);
        self.constant(i.constant());
        let inner: &Code = self.heap.foreign(i.constant()).expect("a closure has code");
        assert_eq!(
            (self.at(index + 1).wide(), usize::from(i.b)),
            (inner.entry(), inner.captured_count)
        );
        for source in (index + 2..).take(i.b.into()).map(|index| self.at(index)) {
            match source.op {
                Op::Move => self.registers(&[source.b]),
                Op::Captured => self.captured(source.b.into()),
                other => assert_eq!(other, Op::Constant),
            }
        }
        1 + usize::from(i.b)
    }
}
