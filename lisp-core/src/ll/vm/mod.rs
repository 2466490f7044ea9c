//! ll's register machine.
//!
//! ```text
//!   the caller's frame                       │ the frame of its call
//!   │ return │ closure │ arguments, locals … │ return │ closure │ arguments … │
//!   0        1         2                     `top` of the calling instruction
//! ```
//!
//! The instruction before a return address says how far below the caller's frame lies and where it
//! wants the result, so frames need no other links and can be copied to the heap and back.
//!
//! [`run`] is the inner loop and [`current`] its quick cases. [`slow`] does the other instructions,
//! and [`call`] any call. `docs/machine.md` lists the invariants on which their `unsafe` relies.
#![allow(unsafe_code)]

mod address;
mod call;
mod code;
mod continuation;
mod current;
mod frames;
mod inline;
mod run;
mod slow;
mod verify;

pub use address::Entry;
pub use code::{Code, Instr, Op, Place, Variable};
pub use inline::{INLINES, Operand};

use crate::base::heap::Tracer;
use crate::base::value::Value;
use crate::engine::Runtime;
use address::Address;
use std::collections::BTreeMap;

/// The fields of a closure.
pub mod closure {
    pub const ENTRY: usize = 0;
    pub const CODE: usize = 1;
    pub const CAPTURED: usize = 2;
    /// In a `FIRST_METHOD`, which has the other two fields as well: the closure.
    pub const OWNER: usize = 2;
}

/// The words of a frame.
pub mod frame {
    pub const RETURN: usize = 0;
    pub const CALLEE: usize = 1;
    pub const ARGUMENTS: usize = 2;
}

/// Calls and loop turns between two safe points.
const TICKS: u32 = 512;

/// A call that is laid out on the stack but has not begun.
#[derive(Clone, Copy, Default)]
struct Call {
    base: usize,
    count: usize,
    /// Its caller's frame is no longer needed, but is still there.
    is_tail: bool,
    /// Its return address is in its frame, and it has not returned.
    can_return: bool,
}

impl Call {
    fn end(self) -> usize {
        self.base + frame::ARGUMENTS + self.count
    }
}

/// A call from Rust that is in progress.
#[derive(Clone, Copy)]
struct Run {
    /// The outermost has 0, so that a later top-level form may use the continuations of an earlier.
    number: usize,
    /// What the machine had when it began.
    below: Value,
    dynamic: Value,
    leaving: Value,
}

pub struct Machine {
    /// Every word is a value that the collector may follow: it clears those not in use. There are
    /// at least `widest` words from the start of each frame on.
    stack: Vec<Value>,
    /// The size of the largest frame of any code.
    widest: usize,
    /// The last place on the stack where a frame may begin, while the inner loop runs.
    last_frame: *mut Value,
    /// Where the frames of the current run begin.
    floor: usize,
    /// The older frames of the current run, which a continuation has moved to the heap.
    below: Value,
    /// Where the running frame begins, and the instruction that it is to do.
    base: usize,
    next: Address,
    pause: run::Pause,
    call: Call,
    /// How many more calls may be in progress.
    room: usize,
    ticks: u32,
    /// What `ticks` was at the last safe point.
    granted: u32,
    runs: Vec<Run>,
    runs_started: usize,
    /// The winds, catches and debuggers in force, innermost first. `library.scm` manages it.
    pub dynamic: Value,
    /// The file and the line of the top-level form, as a pair, or nil.
    pub location: Value,
    /// A pair of a continuation and its value, while Rust returns to the run that it belongs to;
    /// `#s` while Rust returns to the prompt; else nil.
    pub leaving: Value,
    /// One bit for each of [`INLINES`] that may no longer be compiled in line.
    withdrawn: u64,
    /// In the checked build: where each piece of code begins and ends.
    live_code: BTreeMap<Address, Address>,
}

impl Machine {
    pub fn new(rt: &Runtime) -> Self {
        let ticks = if rt.settings.stress { 1 } else { TICKS };
        Self {
            stack: Vec::new(),
            widest: 0,
            last_frame: std::ptr::null_mut(),
            floor: 0,
            below: Value::NIL,
            base: 0,
            next: Address::underflow(),
            pause: run::Pause::ChainEnded,
            call: Call::default(),
            room: rt.settings.limits.recursion.min(usize::MAX >> 3),
            ticks,
            granted: ticks,
            runs: Vec::new(),
            runs_started: 0,
            dynamic: Value::NIL,
            location: Value::NIL,
            leaving: Value::NIL,
            withdrawn: 0,
            live_code: BTreeMap::new(),
        }
    }

    pub fn is_running(&self) -> bool {
        !self.runs.is_empty()
    }

    /// Where the words in use end, whenever Rust has control.
    fn top(&self) -> usize {
        if self.runs.is_empty() { 0 } else { self.call.end() }
    }

    pub fn trace(&mut self, tracer: &mut Tracer) {
        let top = self.top();
        self.stack.truncate(2 * top + self.widest + 256);
        self.stack.shrink_to(2 * self.stack.len());
        self.stack[top..].fill(Value::NIL);
        tracer.keep_all(&self.stack[..top]);
        tracer.keep_all(&[self.below, self.dynamic, self.location, self.leaving]);
        self.runs.iter().for_each(|run| tracer.keep_all(&[run.below, run.dynamic, run.leaving]));
    }

    /// Begins to lay out a call with no arguments at `base`, which returns to `address`.
    ///
    /// # Safety
    ///
    /// `address` is the underflow, or follows a call in the frame that lies its `top` below `base`.
    #[inline(always)]
    unsafe fn begin_call(&mut self, base: usize, address: Address) {
        self.stack[base + frame::RETURN] = address.to_value();
        self.call = Call { base, count: 0, is_tail: false, can_return: true };
    }

    /// Begins to lay out a call on an empty stack, which returns to the frames on the heap or to Rust.
    #[inline(always)]
    fn begin_call_at_floor(&mut self) {
        // SAFETY: it is the underflow.
        unsafe { self.begin_call(self.floor, Address::underflow()) }
    }

    /// Where the call that is laid out returns to.
    #[inline(always)]
    fn return_address(&self) -> Address {
        assert!(self.call.can_return, "no call is laid out");
        Address::from_value(self.stack[self.call.base + frame::RETURN])
    }

    /// The instruction that made the call that is laid out.
    #[inline(always)]
    fn calling_instruction(&self) -> Instr {
        // SAFETY: while `can_return` holds, that word is as `begin_call` or the inner loop wrote it.
        unsafe { self.caller(self.return_address()) }
    }

    fn allow_frames_of(&mut self, size: usize) {
        let more = size.saturating_sub(self.widest);
        self.stack.resize(self.stack.len() + more, Value::NIL);
        self.widest += more;
    }
}
