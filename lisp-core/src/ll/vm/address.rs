//! Addresses of instructions, which closures, frames and continuations hold as plain words.
//!
//! An address is **live** if it is that of an instruction in code that has not been collected. Code
//! lives as long as a closure of it, and every frame holds its closure. No program can see an
//! address or make one. The checked build keeps a list of the live code, and tests each read.
#![allow(unsafe_code)]

use super::{Code, Instr, Machine, Op, closure};
use crate::base::value::Value;
use crate::base::{CHECKED, check};
use crate::ll::Vm;
use crate::ll::values::*;
use std::cell::Cell;

/// Its low bits are clear, so the collector takes it for a fixnum.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Address(*const Instr);

/// Instructions that belong to no code, and so are always live.
static FIXED: [Instr; 3] = [
    // The oldest frame on the stack returns to the second, as if from a call at the first.
    Instr::new(Op::Call),
    Instr::new(Op::Underflow),
    // The entry of a closure that has been given more methods. No number of arguments matches it.
    Instr { c: Entry::NONE, ..Instr::new(Op::Entry) },
];

impl Address {
    pub fn underflow() -> Self {
        Self(FIXED.as_ptr()).offset(1)
    }

    fn no_entry() -> Self {
        Self(FIXED.as_ptr()).offset(2)
    }

    #[inline(always)]
    pub fn from_value(value: Value) -> Self {
        Self(std::ptr::with_exposed_provenance(value.bits() as usize))
    }

    #[inline(always)]
    pub fn to_value(self) -> Value {
        Value::from_bits(self.0.expose_provenance() as u64)
    }

    #[inline(always)]
    pub fn offset(self, instructions: isize) -> Self {
        Self(self.0.wrapping_offset(instructions))
    }
}

impl Code {
    /// What a closure of this code has for its entry.
    pub(super) fn entry(&self) -> Value {
        Address(self.instructions.as_ptr().cast()).to_value()
    }

    /// Which instruction `address` is, if it is in this code.
    pub(super) fn index_of(&self, address: Address) -> usize {
        (address.to_value().bits().wrapping_sub(self.entry().bits())) as usize / size_of::<Instr>()
    }

    fn addresses(&self) -> (Address, Address) {
        let start = Address::from_value(self.entry());
        (start, start.offset(self.instructions.len() as isize))
    }
}

impl Machine {
    /// # Safety
    ///
    /// `address` is live, and its instruction is not rewritten or collected while it is borrowed.
    #[inline(always)]
    pub(super) unsafe fn instruction<'code>(&self, address: Address) -> &'code Instr {
        check!(
            FIXED.as_ptr_range().contains(&address.0)
                || self
                    .live_code
                    .range(..=address)
                    .next_back()
                    .is_some_and(|(_, &end)| address < end),
            "an address is outside the live code"
        );
        // SAFETY: that is the caller's promise.
        unsafe { &*address.0 }
    }

    /// The instruction that made the call which returns to `address`.
    ///
    /// # Safety
    ///
    /// `address` is the return address of a frame whose caller's frame is still there.
    #[inline(always)]
    pub(super) unsafe fn caller(&self, address: Address) -> Instr {
        // SAFETY: a return address follows a call, whose code the caller's frame keeps alive.
        unsafe { *self.instruction(address.offset(-1)) }
    }
}

/// How a procedure is entered.
#[derive(Clone, Copy)]
pub struct Entry {
    /// The fewest and the most arguments that it takes.
    pub least: usize,
    pub most: usize,
    /// The closure that its frame is to hold.
    pub(super) closure: Value,
    pub(super) first: Address,
}

impl Entry {
    /// In the `c` of an `Op::Entry`, in place of the number of arguments.
    pub const ANY_MORE: i32 = -1;
    const NONE: i32 = -2;
}

impl Vm {
    /// `None` for anything but a closure with one method, or the first method of one with more.
    #[inline(always)]
    pub(in crate::ll) fn entry_of(&self, procedure: Value) -> Option<Entry> {
        let (header, entry) = self.rt.heap.header_and_first(procedure)?;
        let closure = match header as u8 {
            kind if kind == CLOSURE.0 => procedure,
            kind if kind == FIRST_METHOD.0 => self.rt.heap.field(procedure, closure::OWNER),
            _ => return None,
        };
        let address = Address::from_value(entry);
        // SAFETY: both kinds begin with the address of an `Entry`, and keep its code alive.
        let Instr { b, c, .. } = unsafe { *self.machine.instruction(address) };
        let most = usize::try_from(c).unwrap_or(usize::MAX);
        (c != Entry::NONE).then_some(Entry {
            least: b.into(),
            most,
            closure,
            first: address.offset(1),
        })
    }

    /// Makes every call of `closure` a search in `table`. Gives the method that runs its own code.
    ///
    /// That method runs with the closure itself in its frame, and not a copy. So a procedure that
    /// names itself gets the one operation that the program knows.
    pub(in crate::ll) fn hand_calls_to_table(&mut self, closure: Value, table: Value) -> Value {
        assert!(self.entry_of(closure).is_some_and(|entry| entry.closure == closure));
        if let Some(code) = self.code_of(closure).filter(|code| !code.sends_to_itself.replace(true))
        {
            let is_jump = |instr: &&Cell<Instr>| instr.get().op == Op::LoopOwn;
            for instr in code.instructions.iter().filter(is_jump) {
                instr.set(Instr { op: Op::RepeatOwn, ..instr.get() });
            }
        }
        let heap = &mut self.rt.heap;
        let [entry, code] = heap.first_fields(closure);
        heap.set_field(closure, closure::ENTRY, Address::no_entry().to_value());
        heap.set_field(closure, closure::CODE, table);
        heap.record(FIRST_METHOD, &[entry, code, closure])
    }

    /// Puts new code on the heap, and gives its value and its entry.
    pub(in crate::ll) fn install_code(&mut self, code: Code) -> (Value, Value) {
        if CHECKED {
            code.verify(&self.rt.heap);
            self.machine.live_code.extend([code.addresses()]);
        }
        self.machine.allow_frames_of(code.frame_size);
        let entry = code.entry();
        (self.rt.heap.new_foreign(code), entry)
    }

    /// To be called after each collection.
    pub(in crate::ll) fn forget_dead_code(&mut self) {
        if CHECKED {
            let all = self.rt.heap.all_foreign::<Code>();
            self.machine.live_code = all.map(|code| code.addresses()).collect();
        }
    }
}
