//! Continuations.
//!
//! To capture one, the frames on the stack are moved to the heap, where they never change. They
//! come back a few at a time as they are returned to. So neither capturing nor calling a
//! continuation takes longer because the recursion is deep.

use super::code::Address;
use super::{Call, frame};
use crate::heap::Heap;
use crate::ll::Vm;
use crate::ll::builtins::Known;
use crate::ll::fault::{Cause, Outcome, raise};
use crate::ll::objects::Class;
use crate::ll::values::*;
use crate::value::Value;

/// About how many words of frames come back at once.
const BATCH_WORDS: usize = 32;

/// The fields of a continuation.
pub(super) mod field {
    pub const FRAMES: usize = 0;
    pub const ROOM: usize = 1;
    pub const DYNAMIC: usize = 2;
    pub const LOCATION: usize = 3;
    pub const RUN: usize = 4;
}

/// Some frames on the heap, and those below them.
#[derive(Clone, Copy)]
pub(super) struct Link {
    /// A record of frames. Nil stands for the stack itself.
    pub words: Value,
    /// Where the frames that are still to be returned to end.
    pub end: usize,
    /// The address at which the newest of them goes on.
    pub resume: Address,
    pub below: Value,
}

impl Link {
    pub fn load(heap: &Heap, link: Value) -> Option<Self> {
        (!link.is_nil()).then(|| Self {
            words: heap.field(link, 0),
            end: to_size(heap.field(link, 1)),
            resume: Address::from_value(heap.field(link, 2)),
            below: heap.field(link, 3),
        })
    }

    fn store(self, heap: &mut Heap) -> Value {
        if self.end == 0 {
            return self.below;
        }
        heap.record(PART, &[self.words, from_size(self.end), self.resume.to_value(), self.below])
    }

    /// Where the newest frame begins.
    pub fn newest(self) -> usize {
        self.end - usize::from(self.resume.caller().top)
    }
}

impl Vm {
    /// The continuation of the current call.
    pub(in crate::ll) fn capture(&mut self) -> Outcome {
        self.drop_finished_caller();
        let (floor, call) = (self.machine.floor, self.machine.call);
        self.room_for_words(call.base - floor)?;
        let (machine, heap) = (&mut self.machine, &mut self.rt.heap);
        if call.base > floor {
            let link = Link {
                words: heap.record(PART, &machine.stack[floor..call.base]),
                end: call.base - floor,
                resume: Address::from_value(machine.stack[call.base + frame::RETURN]),
                below: machine.below,
            };
            machine.below = link.store(heap);
            machine.stack.copy_within(call.base + frame::CALLEE..call.end(), floor + frame::CALLEE);
            machine.call.base = floor;
        }
        let (room, run) = (from_size(machine.room), from_size(self.current_run()));
        let fields = [self.machine.below, room, self.machine.dynamic, self.machine.location, run];
        Ok(self.rt.heap.record(CONTINUATION, &fields))
    }

    fn current_run(&self) -> usize {
        self.machine.runs.last().copied().unwrap_or(0)
    }

    pub(super) fn belongs_to_outer_run(&self, continuation: Value) -> bool {
        to_size(self.rt.heap.field(continuation, field::RUN)) != self.current_run()
    }

    /// Calls `continuation` with the arguments of the current call.
    pub(super) fn resume(&mut self, continuation: Value) -> Outcome {
        let call = self.machine.call;
        let (machine, heap) = (&mut self.machine, &mut self.rt.heap);
        let value = several(heap, &machine.stack[call.base + frame::ARGUMENTS..call.end()]);
        if !machine.runs.contains(&to_size(heap.field(continuation, field::RUN))) {
            let message = "the continuation is of a macro or a host's function that has returned";
            return Err(raise(Class::CatchError, message));
        }
        let dynamic = heap.field(continuation, field::DYNAMIC);
        if dynamic != machine.dynamic {
            return self
                .call_instead(self.builtins[Known::Rewind], &[dynamic, continuation, value]);
        }
        if self.belongs_to_outer_run(continuation) {
            self.machine.leaving = self.heap().cons(continuation, value);
            return Err(Cause::Leave.into());
        }
        let (machine, heap) = (&mut self.machine, &self.rt.heap);
        machine.below = heap.field(continuation, field::FRAMES);
        machine.room = to_size(heap.field(continuation, field::ROOM));
        machine.location = heap.field(continuation, field::LOCATION);
        machine.call = Call { base: machine.floor, ..Call::default() };
        machine.stack[machine.floor + frame::RETURN] = Address::underflow().to_value();
        Ok(value)
    }

    /// The oldest frame on the stack has returned. Gives the result of the run if that was the last.
    pub(super) fn underflow(&mut self) -> Outcome<Option<Value>> {
        let floor = self.machine.floor;
        let result =
            std::mem::replace(&mut self.machine.stack[floor], Address::underflow().to_value());
        let Some(link) = Link::load(&self.rt.heap, self.machine.below) else {
            return Ok(Some(result));
        };
        let mut rest = link;
        while rest.end > 0 && link.end - rest.end < BATCH_WORDS {
            rest.end = rest.newest();
            rest.resume =
                Address::from_value(self.rt.heap.field(link.words, rest.end + frame::RETURN));
        }
        let base = floor + link.end - rest.end;
        self.reserve_stack(base + frame::ARGUMENTS)?;
        let (machine, heap) = (&mut self.machine, &mut self.rt.heap);
        for (word, index) in machine.stack[floor + 1..base].iter_mut().zip(rest.end + 1..) {
            *word = heap.field(link.words, index);
        }
        machine.below = rest.store(heap);
        machine.stack[base + frame::RETURN] = link.resume.to_value();
        machine.call.base = base;
        self.return_value(result);
        Ok(None)
    }
}
