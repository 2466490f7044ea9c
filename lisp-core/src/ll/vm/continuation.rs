//! Continuations.
//!
//! To capture one, the frames on the stack are moved to the heap, where they never change. They
//! come back a few at a time as they are returned to. So neither capturing nor calling a
//! continuation takes longer because the recursion is deep.

use super::address::Address;
use super::{Machine, Run, frame};
use crate::base::heap::Heap;
use crate::base::value::Value;
use crate::ll::Vm;
use crate::ll::builtins::Known;
use crate::ll::fault::{Cause, Result, raise};
use crate::ll::objects::Class;
use crate::ll::values::*;

/// About how many words of frames come back when the stack runs out.
const BATCH_WORDS: usize = 32;

/// A continuation has the four fields of a [`Link`], so that it serves as one, then the machine's
/// room, dynamic state and location, and last the number of its run.
const RUN: usize = 7;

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
        let is_link = matches!(heap.kind(link), Some(LINK | CONTINUATION));
        is_link.then(|| Self::from_fields(heap.first_fields(link)))?
    }

    #[inline(always)]
    fn from_fields([words, end, resume, below]: [Value; 4]) -> Option<Self> {
        let link = Self { words, end: to_size(end), resume: Address::from_value(resume), below };
        (!words.is_nil()).then_some(link)
    }

    #[inline(always)]
    fn store(self, heap: &mut Heap) -> Value {
        if self.end == 0 {
            return self.below;
        }
        heap.record(LINK, &[self.words, from_size(self.end), self.resume.to_value(), self.below])
    }

    /// Where the newest frame begins.
    ///
    /// # Safety
    ///
    /// The link has a frame, `resume` was read from the frame above that, and nothing has been
    /// collected or run since the link was loaded.
    #[inline(always)]
    pub unsafe fn newest(self, machine: &Machine) -> usize {
        // SAFETY: the newest frame is the caller, and `words` or the stack keeps it alive.
        self.end - usize::from(unsafe { machine.caller(self.resume) }.top)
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
    /// The continuation of the current call, which must then be replaced by another.
    pub(in crate::ll) fn capture(&mut self) -> Result {
        self.drop_finished_caller();
        let (floor, call) = (self.machine.floor, self.machine.call);
        self.room_for_words(call.base - floor)?;
        let run = from_size(self.current_run().number);
        let (machine, heap) = (&mut self.machine, &mut self.rt.heap);
        let [words, end, resume, below] = match machine.below {
            below if call.base > floor => {
                let words = heap.record(PART, &machine.stack[floor..call.base]);
                [words, from_size(call.base - floor), machine.return_address().to_value(), below]
            }
            Value::NIL => [Value::NIL; 4],
            link => heap.first_fields(link),
        };
        let (room, dynamic, location) =
            (from_size(machine.room), machine.dynamic, machine.location);
        machine.below =
            heap.record(CONTINUATION, &[words, end, resume, below, room, dynamic, location, run]);
        machine.begin_call_at_floor();
        Ok(machine.below)
    }

    fn current_run(&self) -> Run {
        self.machine.runs[self.machine.runs.len() - 1]
    }

    /// Whether `continuation` is of a run that waits for the current one.
    fn belongs_to_outer_run(&self, continuation: Value) -> bool {
        let number = to_size(self.rt.heap.field(continuation, RUN));
        self.machine.runs.iter().rev().skip(1).any(|run| run.number == number)
    }

    /// The current run is giving way to a continuation, or an inner one has done so.
    pub(super) fn go_on_leaving(&mut self) -> Result<()> {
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
    pub(super) fn resume(&mut self, arguments: &[Value]) -> Result {
        let (continuation, value) = (self.callee(), several(self.heap(), arguments));
        assert!(has_kind(&self.rt.heap, continuation, CONTINUATION));
        let [_, _, _, _, room, dynamic, location, run] =
            self.rt.heap.first_fields::<{ RUN + 1 }>(continuation);
        let is_outer = to_size(run) != self.current_run().number;
        if is_outer && !self.belongs_to_outer_run(continuation) {
            let message = "the continuation is of a macro or a host's function that has returned";
            return Err(raise(Class::CatchError, message));
        }
        // The winds outside a run are left only after the Rust that began it has returned.
        let heap = &self.rt.heap;
        let dynamic = if is_outer { self.current_run().dynamic } else { dynamic };
        if dynamic != self.machine.dynamic && !leaves_no_wind(heap, self.machine.dynamic, dynamic) {
            return self
                .call_instead(self.builtins[Known::Rewind], &[dynamic, continuation, value]);
        }
        self.machine.dynamic = dynamic;
        if is_outer {
            self.machine.leaving = self.heap().cons(continuation, value);
            return Err(Cause::Leave.into());
        }
        (self.machine.room, self.machine.location) = (to_size(room), location);
        // Only one frame comes back, for a coroutine soon captures it again.
        self.restore_frames(continuation, 1).map(|_| value)
    }

    /// The oldest frame on the stack has returned. Gives the result of the run if that was the last.
    pub(super) fn underflow(&mut self) -> Result<Option<Value>> {
        let result = self.machine.stack[self.machine.floor];
        if !self.restore_frames(self.machine.below, BATCH_WORDS)? {
            return Ok(Some(result));
        }
        self.return_value(result);
        Ok(None)
    }

    /// Empties the stack, puts about so many `words` of the frames of `link` on it, and lays out
    /// the call that the newest waits for. Says whether there were any.
    #[inline(always)]
    fn restore_frames(&mut self, link: Value, words: usize) -> Result<bool> {
        let floor = self.machine.floor;
        self.machine.begin_call_at_floor();
        self.machine.below = Value::NIL;
        let Some(link) = Link::load(&self.rt.heap, link) else {
            return Ok(false);
        };
        let mut rest = link;
        while rest.end > 0 && link.end - rest.end < words {
            // SAFETY: the link has just been loaded, and this goes down its frames one by one.
            rest.end = unsafe { rest.newest(&self.machine) };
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
        // SAFETY: the frame that waits at that address has just been put below `base`.
        unsafe { machine.begin_call(base, link.resume) };
        Ok(true)
    }
}
