//! The quick cases of the instructions. A method gives `None`, having changed nothing, for any other.
//!
//! # The contract
//!
//! Each `unsafe fn` of [`Current`] asks that its instruction is one that has the operands which it
//! reads: `b()` a register in `b`, `global()` a symbol in `c`, `unbox()` a boxed variable, and so on.
//! `run` pairs each operation with such methods, and `verify` proves the operands of new code.
#![allow(unsafe_op_in_unsafe_fn)]

use super::address::Address;
use super::{Call, Instr, Machine, Op, closure, frame};
use crate::base::heap::Heap;
use crate::base::value::{Immediate, Tag, Value};
use crate::base::{CHECKED, check};
use crate::ll::Vm;
use crate::ll::builtins::Native;
use crate::ll::embedding::call_host;
use crate::ll::objects::Class;
use crate::ll::values::*;
use std::hint::cold_path;

/// More arguments than this are gathered into a list only after asking the heap for room.
const MOST_GATHERED: usize = 64;

/// A frame on the stack, for as long as the stack is not resized.
#[derive(Clone, Copy)]
pub struct Registers {
    first: *mut Value,
    /// Where the stack begins and ends. Only the checked build has room for them.
    stack: [[*mut Value; 2]; CHECKED as usize],
}

impl Registers {
    #[inline(always)]
    pub fn at(base: usize, stack: &mut Vec<Value>) -> Self {
        let start = stack.as_mut_ptr();
        Self {
            first: start.wrapping_add(base),
            stack: [[start, start.wrapping_add(stack.len())]; _],
        }
    }

    /// The frame that begins so many words further up.
    #[inline(always)]
    fn moved(self, words: isize) -> Self {
        Self { first: self.first.wrapping_offset(words), ..self }
    }

    #[inline(always)]
    fn word(self, register: usize) -> *mut Value {
        let word = self.first.wrapping_add(register);
        check!(
            self.stack.iter().all(|&[start, end]| (start..end).contains(&word)),
            "a register is off the stack"
        );
        word
    }

    /// # Safety
    ///
    /// The stack has this word, as it has `Machine::widest` words from the start of each frame.
    #[inline(always)]
    pub unsafe fn get(self, register: impl Into<usize>) -> Value {
        *self.word(register.into())
    }

    /// # Safety
    ///
    /// As for `get`.
    #[inline(always)]
    pub unsafe fn set(self, register: impl Into<usize>, value: Value) {
        *self.word(register.into()) = value
    }

    /// Where on the stack the frame begins.
    #[inline(always)]
    pub fn index(self, machine: &Machine) -> usize {
        (self.first.addr() - machine.stack.as_ptr().addr()) / size_of::<Value>()
    }
}

/// The instruction that is being done, `i`, and the frame in which it runs, `r`.
pub struct Current<'a> {
    pub vm: &'a mut Vm,
    pub r: Registers,
    pub i: &'a Instr,
    pub next: Address,
    /// What must run before the next instruction.
    pub builtin: Option<Native>,
}

#[inline(always)]
pub fn need(condition: bool) -> Option<()> {
    if !condition {
        cold_path();
        return None;
    }
    Some(())
}

/// Keeps the optimiser from computing the next address without a branch, which the processor
/// would have to wait for rather than predict.
#[inline(always)]
fn keep_branch() {
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
    // SAFETY: there is no instruction in it.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

/// The bits of both, if both are fixnums. They add, subtract and compare as they are.
#[inline(always)]
fn fixnums(left: Value, right: Value) -> Option<(i64, i64)> {
    need(Value::from_bits(left.bits() | right.bits()).is_fixnum())?;
    Some((left.bits() as i64, right.bits() as i64))
}

/// Both as floats, if one is a float and the other converts exactly.
#[inline(always)]
fn floats(left: Value, right: Value) -> Option<(f64, f64)> {
    let convert = |value: Value| Some(f64::from(i32::try_from(value.as_fixnum()?).ok()?));
    if let Some(left) = left.as_flonum() {
        let converted = || {
            cold_path();
            convert(right)
        };
        return Some((left, right.as_flonum().or_else(converted)?));
    }
    cold_path();
    Some((convert(left)?, right.as_flonum()?))
}

impl<'a> Current<'a> {
    /// # Safety
    ///
    /// `at` is an instruction of the closure in the frame `r`. No quick case resizes the stack,
    /// collects, or rewrites an instruction.
    #[inline(always)]
    pub unsafe fn new(vm: &'a mut Vm, r: Registers, at: Address) -> Self {
        check!(
            vm.code_of(r.get(frame::CALLEE))
                .is_some_and(|code| code.index_of(at) < code.instructions.len()),
            "a frame runs code that is not its closure's"
        );
        let i = vm.machine.instruction(at);
        Self { vm, r, i, next: at.offset(1), builtin: None }
    }

    #[inline(always)]
    pub fn heap(&self) -> &Heap {
        &self.vm.rt.heap
    }

    #[inline(always)]
    unsafe fn read(&self, address: Address) -> &'a Instr {
        self.vm.machine.instruction(address)
    }

    #[inline(always)]
    pub unsafe fn b(&self) -> Value {
        self.r.get(self.i.b)
    }

    #[inline(always)]
    pub unsafe fn c(&self) -> Value {
        self.r.get(self.i.c as u16)
    }

    #[inline(always)]
    pub fn k(&self) -> Value {
        self.i.constant()
    }

    #[inline(always)]
    pub unsafe fn give(&mut self, result: Value) -> Option<()> {
        self.r.set(self.i.d, result);
        Some(())
    }

    #[inline(always)]
    pub unsafe fn give_if_bound(&mut self, value: Value) -> Option<()> {
        need(value != UNBOUND)?;
        self.give(value)
    }

    #[inline(always)]
    pub unsafe fn global(&self) -> Value {
        self.heap().value_unchecked(self.k())
    }

    #[inline(always)]
    pub unsafe fn captured(&self, index: usize) -> Value {
        self.captured_by(self.r.get(frame::CALLEE), index)
    }

    /// A closure has a field for each value that its code captures.
    #[inline(always)]
    pub unsafe fn captured_by(&self, closure: Value, index: usize) -> Value {
        check!(has_kind(self.heap(), closure, CLOSURE));
        self.heap().field_unchecked(closure, closure::CAPTURED + index)
    }

    /// Gives what is in the box that is register `b`, or the captured value number `b`.
    #[inline(always)]
    pub unsafe fn unbox(&mut self, is_captured: bool) -> Option<()> {
        let place = if is_captured { self.captured(self.i.b.into()) } else { self.b() };
        check!(has_kind(self.heap(), place, BOX));
        self.give_if_bound(self.heap().field_unchecked(place, 0))
    }

    #[inline(always)]
    pub unsafe fn set_box(&mut self) -> Option<()> {
        let (place, value) = (self.b(), self.c());
        check!(has_kind(self.heap(), place, BOX));
        self.vm.rt.heap.set_field_unchecked(place, 0, value);
        Some(())
    }

    #[inline(always)]
    pub unsafe fn slot(&mut self, is_set: bool) -> Option<()> {
        let (receiver, position) = (self.b(), to_size(self.captured(self.i.c as usize)));
        need(receiver.has_tag(Tag::Record))?;
        // The search that chose this method took the position from the layout of the receiver's
        // type, and neither the layout nor the type can change.
        check!(position > 0 && self.vm.stated_type(receiver).is_some());
        let heap = &mut self.vm.rt.heap;
        if is_set {
            heap.set_field_unchecked(receiver, position, self.r.get(self.i.third()));
        } else {
            self.r.set(self.i.d, heap.field_unchecked(receiver, position));
        }
        Some(())
    }

    #[inline(always)]
    pub unsafe fn element(&mut self, index: Value, is_set: bool) -> Option<()> {
        let (vector, heap) = (self.b(), &self.vm.rt.heap);
        // Anything but a fixnum from 0 up is huge.
        let position = index.bits().rotate_right(Value::FIXNUM_SHIFT);
        need(if is_set { has_kind(heap, vector, VECTOR) } else { is_vector(heap, vector) })?;
        need(position < heap.length(vector) as u64)?;
        let heap = &mut self.vm.rt.heap;
        let result = if is_set {
            heap.set_field_unchecked(vector, position as usize, self.r.get(self.i.third()));
            UNSPECIFIED
        } else {
            heap.field_unchecked(vector, position as usize)
        };
        self.give(result)
    }

    #[inline(always)]
    pub unsafe fn set_half(&mut self, half: usize) -> Option<()> {
        let (pair, value) = (self.b(), self.c());
        need(self.vm.is_mutable_pair(pair))?;
        self.vm.rt.heap.set_half(pair, half, value);
        self.give(UNSPECIFIED)
    }

    #[inline(always)]
    pub unsafe fn close(&mut self) -> Option<()> {
        let count = usize::from(self.i.b);
        let new = self.vm.rt.heap.blank_record(CLOSURE, closure::CAPTURED + count);
        let set = |current: &mut Self, field, value| {
            current.vm.rt.heap.set_field_unchecked(new, field, value)
        };
        set(self, closure::ENTRY, self.read(self.next).wide());
        set(self, closure::CODE, self.k());
        for index in 0..count {
            let value = match *self.read(self.next.offset(1 + index as isize)) {
                Instr { op: Op::Move, b, .. } => self.r.get(b),
                Instr { op: Op::Captured, b, .. } => self.captured(b.into()),
                // The place for a slot's position.
                _ => Value::NIL,
            };
            set(self, closure::CAPTURED + index, value);
        }
        self.next = self.next.offset(1 + count as isize);
        self.give(new)
    }

    #[inline(always)]
    pub fn jump(&mut self, offset: impl Into<i32>) -> Option<()> {
        self.next = self.next.offset(offset.into() as isize);
        Some(())
    }

    #[inline(always)]
    pub fn jump_if(&mut self, condition: bool) -> Option<()> {
        if condition {
            keep_branch();
            self.jump(self.i.c)?;
        }
        Some(())
    }

    #[inline(always)]
    pub fn test(&mut self, condition: bool) -> Option<()> {
        if condition {
            keep_branch();
            self.jump(self.i.yes)
        } else {
            self.jump(self.i.no)
        }
    }

    #[inline(always)]
    pub unsafe fn compare(&mut self, right: Value, holds: fn(&i64, &i64) -> bool) -> Option<()> {
        let (left, right) = fixnums(self.b(), right)?;
        self.test(holds(&left, &right))
    }

    #[inline(always)]
    pub unsafe fn compare_floats(
        &mut self,
        right: Value,
        holds: fn(&f64, &f64) -> bool,
    ) -> Option<()> {
        let (left, right) = floats(self.b(), right)?;
        self.test(holds(&left, &right))
    }

    #[inline(always)]
    pub unsafe fn compare_characters(&mut self, holds: fn(&u32, &u32) -> bool) -> Option<()> {
        self.test(holds(&as_character(self.b())?, &as_character(self.c())?))
    }

    #[inline(always)]
    pub unsafe fn calculate(
        &mut self,
        right: Value,
        function: fn(i64, i64) -> Option<i64>,
    ) -> Option<()> {
        let (left, right) = fixnums(self.b(), right)?;
        self.give(Value::from_bits(function(left, right)? as u64))
    }

    #[inline(always)]
    pub unsafe fn calculate_floats(
        &mut self,
        right: Value,
        function: fn(f64, f64) -> f64,
    ) -> Option<()> {
        let (left, right) = floats(self.b(), right)?;
        self.give(Value::try_flonum(function(left, right))?)
    }

    /// Follows `halves`, which are 0 for a car and 1 for a cdr.
    #[inline(always)]
    pub unsafe fn part(&mut self, halves: &[usize]) -> Option<()> {
        let mut value = self.b();
        for &half in halves {
            value = self.heap().narrow_half(value, half)?;
        }
        self.give(value)
    }

    /// Like `part`, for a number that is too wide for half a pair.
    #[inline(always)]
    pub unsafe fn wide_part(&mut self, halves: &[usize]) -> Option<()> {
        let heap = self.heap();
        let follow = |pair, &half| if half == 0 { heap.try_car(pair) } else { heap.try_cdr(pair) };
        self.give(halves.iter().try_fold(self.b(), follow)?)
    }

    #[inline(always)]
    pub unsafe fn divide(&mut self, right: Value, of_fixnums: fn(i64, i64) -> i64) -> Option<()> {
        let (left, right) = fixnums(self.b(), right)?;
        need(right > 0)?;
        self.give(Value::from_bits(of_fixnums(left, right) as u64))
    }

    #[inline(always)]
    pub fn tick(&mut self) -> Option<()> {
        let ticks = self.vm.machine.ticks - 1;
        need(ticks > 0)?;
        self.vm.machine.ticks = ticks;
        Some(())
    }

    /// The closure that answers a call, and its first instruction, if it can be entered as it is.
    #[inline(always)]
    unsafe fn target(&self, mut callee: Value, arguments: Registers) -> Option<(Value, Address)> {
        let heap = self.heap();
        let kind = heap.kind(callee)?;
        if kind != CLOSURE {
            need(kind == OPERATION && self.i.b > 0)?;
            let receiver = arguments.get(frame::ARGUMENTS);
            need(has_kind(heap, receiver, INSTANCE))?;
            let of = heap.field_unchecked(receiver, 0);
            callee = self.vm.methods.get(callee, of, of)?;
            need(callee.has_tag(Tag::Record))?;
        }
        // Of the methods of an operation that `make` made, every one that is a record is a closure.
        check!(has_kind(heap, callee, CLOSURE));
        let entry = Address::from_value(heap.field_unchecked(callee, closure::ENTRY));
        need(self.read(entry).c == i32::from(self.i.b))?;
        Some((callee, entry.offset(1)))
    }

    #[inline(always)]
    fn new_frame(&self) -> Registers {
        self.r.moved(self.i.top as isize)
    }

    #[inline(always)]
    pub unsafe fn call(&mut self, callee: Value) -> Option<()> {
        let (callee, first) = self.target(callee, self.new_frame())?;
        self.push_frame(callee, first)
    }

    #[inline(always)]
    unsafe fn push_frame(&mut self, callee: Value, first: Address) -> Option<()> {
        let new = self.new_frame();
        need(new.first <= self.vm.machine.last_frame)?;
        need(self.vm.machine.room > 0)?;
        self.tick()?;
        self.vm.machine.room -= 1;
        new.set(frame::RETURN, self.next.to_value());
        new.set(frame::CALLEE, callee);
        (self.r, self.next) = (new, first);
        Some(())
    }

    #[inline(always)]
    pub unsafe fn tail_call(&mut self, callee: Value, is_in_place: bool) -> Option<()> {
        let new = if is_in_place { self.r } else { self.new_frame() };
        let (callee, first) = self.target(callee, new)?;
        self.replace_frame(callee, first, is_in_place)
    }

    #[inline(always)]
    unsafe fn replace_frame(
        &mut self,
        callee: Value,
        first: Address,
        is_in_place: bool,
    ) -> Option<()> {
        let new = self.new_frame();
        self.tick()?;
        self.r.set(frame::CALLEE, callee);
        if !is_in_place {
            for register in frame::ARGUMENTS..frame::ARGUMENTS + usize::from(self.i.b) {
                // It is volatile so that a word or two are not copied by a call of `memmove`.
                self.r.set(register, new.word(register).read_volatile());
            }
        }
        self.next = first;
        Some(())
    }

    /// Lays out the call of a builtin that is written in Rust and has no other method.
    #[inline(always)]
    pub unsafe fn call_builtin(&mut self, callee: Value, is_tail: bool) -> Option<()> {
        let (builtin, count) = (self.vm.builtins.directly(callee)?, usize::from(self.i.b));
        need(builtin.least <= count && count <= builtin.most)?;
        self.call_native(callee, builtin.native?, is_tail)
    }

    #[inline(always)]
    unsafe fn call_native(&mut self, callee: Value, native: Native, is_tail: bool) -> Option<()> {
        let count = usize::from(self.i.b);
        need(!self.heap().wants_collection())?;
        self.tick()?;
        let new = self.new_frame();
        new.set(frame::RETURN, self.next.to_value());
        new.set(frame::CALLEE, callee);
        self.vm.machine.call =
            Call { base: new.index(&self.vm.machine), count, is_tail, can_return: true };
        self.builtin = Some(native);
        Some(())
    }

    /// Any other call that needs no search: a send to a builtin value, or a call of a continuation
    /// or of a procedure that is the host's, is in `library.scm` or takes a list of arguments.
    #[inline(always)]
    pub unsafe fn send(&mut self, mut callee: Value, is_tail: bool) -> Option<()> {
        let count = usize::from(self.i.b);
        if let Some(table) = self.vm.method_table(callee) {
            let of = match count {
                0 => self.vm.types[Class::Object],
                _ => self.vm.type_of(self.new_frame().get(frame::ARGUMENTS)),
            };
            callee = self.vm.methods.get(table, of, of)?;
            // Only the host's methods are Rust objects.
            if callee.payload(Immediate::Foreign).is_some() {
                return self.call_native(callee, call_host, is_tail);
            }
            if self.call_builtin(callee, is_tail).is_some() {
                return Some(());
            }
        }
        let callee = self.vm.builtins.compiled(callee).unwrap_or(callee);
        if has_kind(self.heap(), callee, CONTINUATION) {
            return self.call_native(callee, Vm::resume, is_tail);
        }
        let entry = self.vm.entry_of(callee)?;
        let (least, has_rest) = (entry.least, entry.most > entry.least);
        need(count == least || has_rest && (least..least + MOST_GATHERED).contains(&count))?;
        if is_tail {
            self.replace_frame(entry.closure, entry.first, false)?;
        } else {
            self.push_frame(entry.closure, entry.first)?;
        }
        if has_rest {
            let (r, heap) = (self.r, &mut self.vm.rt.heap);
            let gather = |rest, index| heap.cons(r.get(frame::ARGUMENTS + index), rest);
            r.set(frame::ARGUMENTS + least, (least..count).rfold(Value::NIL, gather));
        }
        Some(())
    }

    #[inline(always)]
    pub unsafe fn finish(&mut self) -> Option<()> {
        let result = self.b();
        self.next = Address::from_value(self.r.get(frame::RETURN));
        let caller = self.vm.machine.caller(self.next);
        self.r = self.r.moved(-(caller.top as isize));
        self.r.set(caller.d, result);
        self.vm.machine.room += 1;
        Some(())
    }
}
