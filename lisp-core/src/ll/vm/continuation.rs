//! Continuations.
//!
//! To capture one, the frames on the stack are moved to the heap, where they never change. They
//! come back a few at a time as they are returned to. So neither capturing nor calling a
//! continuation takes longer because the recursion is deep.

use super::code::Address;
use super::{Call, Run, frame};
use crate::heap::Heap;
use crate::ll::Vm;
use crate::ll::builtins::Known;
use crate::ll::fault::{Cause, Outcome, raise};
use crate::ll::objects::Class;
use crate::ll::values::*;
use crate::value::Value;

/// About how many words of frames come back when the stack runs out.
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
    #[inline(always)]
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

/// Whether the dynamic state `to` is plainly what is left of `from` without a few catches.
fn leaves_no_wind(heap: &Heap, mut from: Value, to: Value) -> bool {
    for _ in 0..4 {
        let label = heap.car(heap.car(from));
        if from == to || !label.is_symbol() || heap.symbol_text(label) == b"wind" {
            break;
        }
        from = heap.cdr(from);
    }
    from == to
}

impl Vm {
    /// The continuation of the current call, whose arguments are lost.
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
            machine.stack[floor + frame::CALLEE] = machine.stack[call.base + frame::CALLEE];
            machine.call.base = floor;
        }
        let (room, run) = (from_size(machine.room), from_size(self.current_run().number));
        let fields = [self.machine.below, room, self.machine.dynamic, self.machine.location, run];
        Ok(self.rt.heap.record(CONTINUATION, &fields))
    }

    fn current_run(&self) -> Run {
        self.machine.runs[self.machine.runs.len() - 1]
    }

    /// Whether `continuation` is of a run that waits for the current one.
    fn belongs_to_outer_run(&self, continuation: Value) -> bool {
        let number = to_size(self.rt.heap.field(continuation, field::RUN));
        self.machine.runs.iter().rev().skip(1).any(|run| run.number == number)
    }

    /// The current run is giving way to a continuation, or an inner one has done so.
    pub(super) fn go_on_leaving(&mut self) -> Outcome<()> {
        let Some((continuation, value)) = self.rt.heap.pair(self.machine.leaving) else {
            return Err(Cause::Abandon.into());
        };
        if self.belongs_to_outer_run(continuation)
            && self.machine.dynamic == self.current_run().dynamic
        {
            return Err(Cause::Leave.into());
        }
        self.machine.leaving = Value::NIL;
        self.call_instead(continuation, &[value]).map(drop)
    }

    /// The builtin behind every continuation.
    pub(super) fn resume(&mut self, arguments: &[Value]) -> Outcome {
        let (continuation, value) = (self.callee(), several(self.heap(), arguments));
        let heap = &self.rt.heap;
        let is_outer = to_size(heap.field(continuation, field::RUN)) != self.current_run().number;
        if is_outer && !self.belongs_to_outer_run(continuation) {
            let message = "the continuation is of a macro or a host's function that has returned";
            return Err(raise(Class::CatchError, message));
        }
        // The winds outside a run are left only after the Rust that began it has returned.
        let heap = &self.rt.heap;
        let dynamic = if is_outer {
            self.current_run().dynamic
        } else {
            heap.field(continuation, field::DYNAMIC)
        };
        if dynamic != self.machine.dynamic && !leaves_no_wind(heap, self.machine.dynamic, dynamic) {
            return self
                .call_instead(self.builtins[Known::Rewind], &[dynamic, continuation, value]);
        }
        self.machine.dynamic = dynamic;
        if is_outer {
            self.machine.leaving = self.heap().cons(continuation, value);
            return Err(Cause::Leave.into());
        }
        let (machine, heap) = (&mut self.machine, &self.rt.heap);
        machine.below = heap.field(continuation, field::FRAMES);
        machine.room = to_size(heap.field(continuation, field::ROOM));
        machine.location = heap.field(continuation, field::LOCATION);
        machine.call = Call { base: machine.floor, ..Call::default() };
        // Only one frame comes back, for a coroutine soon captures it again.
        self.restore_frames(1).map(|_| value)
    }

    /// The oldest frame on the stack has returned. Gives the result of the run if that was the last.
    pub(super) fn underflow(&mut self) -> Outcome<Option<Value>> {
        let result = self.machine.stack[self.machine.floor];
        if !self.restore_frames(BATCH_WORDS)? {
            return Ok(Some(result));
        }
        self.return_value(result);
        Ok(None)
    }

    /// Puts about so many `words` of frames on the empty stack, and lays out the call that the
    /// newest waits for. Returns false if there are none.
    #[inline(always)]
    fn restore_frames(&mut self, words: usize) -> Outcome<bool> {
        let floor = self.machine.floor;
        self.machine.stack[floor + frame::RETURN] = Address::underflow().to_value();
        let Some(link) = Link::load(&self.rt.heap, self.machine.below) else {
            return Ok(false);
        };
        let mut rest = link;
        while rest.end > 0 && link.end - rest.end < words {
            rest.end = rest.newest();
            rest.resume =
                Address::from_value(self.rt.heap.field(link.words, rest.end + frame::RETURN));
        }
        let base = floor + link.end - rest.end;
        self.reserve_stack(base + frame::ARGUMENTS)?;
        let (machine, heap) = (&mut self.machine, &mut self.rt.heap);
        let frames = heap.some_fields(link.words, rest.end + 1..link.end);
        machine.stack[floor + 1..base]
            .iter_mut()
            .zip(frames)
            .for_each(|(word, value)| *word = value);
        machine.below = rest.store(heap);
        machine.stack[base + frame::RETURN] = link.resume.to_value();
        machine.call.base = base;
        Ok(true)
    }
}
