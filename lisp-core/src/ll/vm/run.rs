//! The inner loop: a function for each instruction, which leaves every rare case to `slow`.
//!
//! Each function ends by calling the next. An optimised build makes that a jump, which keeps the
//! machine's state in the processor's registers and lets it predict each jump apart. Nothing
//! promises that, so a chain of them always returns after [`CHAIN`] instructions.
//!
//! A handler's contract is that of [`Current::new`], and that it is the one for its instruction.
#![allow(unsafe_op_in_unsafe_fn)]

use super::address::Address;
use super::current::{Current, Registers, need};
use super::{Op, frame};
use crate::base::value::{Immediate, Value};
use crate::ll::Vm;
use crate::ll::builtins::Native;
use crate::ll::text::{Text, is_string};
use crate::ll::values::*;
use std::ops::{Add, Div, Mul, Sub};

/// The most instructions that can be on Rust's stack at once. Unoptimised ones take more of it.
const CHAIN: u32 = if cfg!(debug_assertions) { 32 } else { 256 };

/// Why a chain of instructions has returned.
#[derive(Clone, Copy)]
pub(super) enum Pause {
    /// It has reached its length, and may go on at `next`.
    ChainEnded,
    /// The instruction before `next` needs more than a quick case.
    Slow,
    /// A call of this builtin is laid out, with a number of arguments that it takes.
    Builtin(Native),
}

/// Does the instruction at the address, and up to so many in all. It leaves its [`Pause`] in the
/// machine, because the optimiser is less sure to make a jump of a call that has a result.
type Handler = unsafe fn(&mut Vm, Registers, Address, u32);

impl Vm {
    /// # Safety
    ///
    /// The machine is ready, as [`Vm::execute`] describes.
    #[inline(always)]
    pub(super) unsafe fn run_chain(&mut self) -> Pause {
        let machine = &mut self.machine;
        let (registers, next) = (Registers::at(machine.base, &mut machine.stack), machine.next);
        machine.last_frame =
            machine.stack.as_mut_ptr().wrapping_add(machine.stack.len() - machine.widest);
        machine.call.can_return = false;
        dispatch(self, registers, next, CHAIN);
        self.machine.pause
    }
}

#[inline(always)]
unsafe fn dispatch(vm: &mut Vm, r: Registers, at: Address, left: u32) {
    HANDLERS[vm.machine.instruction(at).op as usize](vm, r, at, left)
}

#[inline(never)]
fn slowly(vm: &mut Vm, r: Registers, at: Address, _: u32) {
    (vm.machine.base, vm.machine.next) = (r.index(&vm.machine), at.offset(1));
    vm.machine.pause = Pause::Slow;
}

#[cold]
#[inline(never)]
fn end_chain(vm: &mut Vm, r: Registers, next: Address) {
    (vm.machine.base, vm.machine.next) = (r.index(&vm.machine), next);
    vm.machine.pause = Pause::ChainEnded;
}

/// `otherwise` is what to try if `work` gives up.
#[inline(always)]
unsafe fn handle(
    (vm, r, at, left): (&mut Vm, Registers, Address, u32),
    otherwise: &Handler,
    work: impl FnOnce(&mut Current) -> Option<()>,
) {
    let mut current = Current::new(vm, r, at);
    if work(&mut current).is_none() {
        std::hint::cold_path();
        return otherwise(vm, r, at, left);
    }
    let Current { r, next, builtin, .. } = current;
    match (builtin, left - 1) {
        (Some(builtin), _) => vm.machine.pause = Pause::Builtin(builtin),
        (None, 0) => end_chain(vm, r, next),
        (None, left) => dispatch(vm, r, next, left),
    }
}

fn product(left: i64, right: i64) -> Option<i64> {
    left.checked_mul(right >> Value::FIXNUM_SHIFT)
}

fn quotient(left: i64, right: i64) -> i64 {
    (left / right) << Value::FIXNUM_SHIFT
}

fn exact_quotient(left: i64, right: i64) -> Option<i64> {
    (right > 0 && left % right == 0).then(|| quotient(left, right))
}

const ZERO: Value = Value::fixnum(0);

macro_rules! handlers {
    ($table:ident else $otherwise:ident, $current:ident; $($op:ident => $work:expr;)*) => {
        static $table: [Handler; 256] = {
            let mut table = [slowly as Handler; 256];
            $(table[Op::$op as usize] = {
                #[allow(non_snake_case)]
                #[inline(never)]
                unsafe fn $op(vm: &mut Vm, r: Registers, at: Address, left: u32) {
                    handle((vm, r, at, left), &$otherwise[Op::$op as usize], #[inline(always)] |$current| $work)
                }
                $op
            };)*
            table
        };
    };
}

static SLOW: [Handler; 256] = [slowly; 256];

handlers! {
    HANDLERS else SECOND_TRIES, s;
    Move => s.give(s.b());
    Constant => s.give(s.k());
    Wide => s.give(s.i.wide());
    Global => s.give_if_bound(s.global());
    SetGlobal => {
        need(s.global() != UNBOUND && s.global().payload(Immediate::Builtin).is_none())?;
        s.vm.rt.heap.set_value(s.i.constant(), s.r.get(s.i.b));
        Some(())
    };
    Captured => s.give(s.captured(s.i.b.into()));
    Outer => s.give(s.captured_by(s.b(), s.i.c as usize));
    UnboxCaptured => s.unbox(true);
    Unbox => s.unbox(false);
    Box => {
        let place = s.vm.rt.heap.filled_record(BOX, 1, s.r.get(s.i.b));
        s.give(place)
    };
    SetBox => s.set_box();
    Slot => s.slot(false);
    SetSlot => s.slot(true);
    Closure => s.close();
    Jump => s.jump(s.i.c);
    Loop => s.tick().and_then(|()| s.jump(s.i.c));
    LoopOwn => s.tick().and_then(|()| s.jump(s.i.c));
    JumpIfFalse => s.jump_if(s.b() == FALSE);
    JumpIfTrue => s.jump_if(s.b() != FALSE);
    JumpIfSame => s.jump_if(s.b().bits() as i64 == i64::from(s.i.extra()));
    Call => s.call(s.c());
    CallGlobal => s.call(s.global());
    TailCall => s.tail_call(s.c(), false);
    TailCallGlobal => s.tail_call(s.global(), false);
    RepeatGlobal => s.tail_call(s.global(), true);
    RepeatOwn => s.tail_call(s.r.get(frame::CALLEE), true);
    Return => s.finish();

    Add => s.calculate(s.c(), i64::checked_add);
    AddK => s.calculate(s.k(), i64::checked_add);
    Subtract => s.calculate(s.c(), i64::checked_sub);
    SubtractK => s.calculate(s.k(), i64::checked_sub);
    Multiply => s.calculate(s.c(), product);
    MultiplyK => s.calculate(s.k(), product);
    Divide => need(s.c() != ZERO).and_then(|()| s.calculate_floats(s.c(), f64::div));
    Quotient => s.divide(s.c(), quotient);
    QuotientK => s.divide(s.k(), quotient);
    Remainder => s.divide(s.c(), i64::wrapping_rem);
    RemainderK => s.divide(s.k(), i64::wrapping_rem);
    Modulo => s.divide(s.c(), i64::rem_euclid);
    ModuloK => s.divide(s.k(), i64::rem_euclid);
    Abs => s.give(Value::try_fixnum(s.b().as_fixnum()?.abs())?);
    Min => s.calculate(s.c(), |left, right| Some(left.min(right)));
    Max => s.calculate(s.c(), |left, right| Some(left.max(right)));
    SquareRoot => s.give(Value::try_flonum(s.b().as_flonum().filter(|&float| float >= 0.0)?.sqrt())?);
    ToInexact => s.give(Value::try_flonum(s.b().as_flonum().or(s.b().as_fixnum().map(|small| small as f64))?)?);
    Cons => {
        let pair = s.vm.rt.heap.narrow_cons(s.r.get(s.i.b), s.r.get(s.i.c as u16))?;
        s.give(pair)
    };
    Car => s.part(&[0]);
    Cdr => s.part(&[1]);
    Caar => s.part(&[0, 0]);
    Cadr => s.part(&[1, 0]);
    Cdar => s.part(&[0, 1]);
    Cddr => s.part(&[1, 1]);
    Caddr => s.part(&[1, 1, 0]);
    Cdddr => s.part(&[1, 1, 1]);
    Cadddr => s.part(&[1, 1, 1, 0]);
    SetCar => s.set_half(0);
    SetCdr => s.set_half(1);
    VectorRef => s.element(s.c(), false);
    VectorRefK => s.element(s.k(), false);
    VectorSet => s.element(s.c(), true);
    VectorLength => need(is_vector(s.heap(), s.b())).and_then(|()| s.give(from_size(s.heap().length(s.b()))));
    StringRef => s.give(character(Text::of(s.heap(), s.b())?.get(s.c().as_fixnum()?.try_into().ok()?)?));
    StringLength => s.give(from_size(Text::of(s.heap(), s.b())?.len()));
    CharToInteger => s.give(Value::fixnum(as_character(s.b())?.into()));
    IntegerToChar => s.give(character(char::from_u32(s.b().as_fixnum()?.try_into().ok()?)?.into()));
    Setter => s.give(s.vm.setter_of(s.b())?);

    Less => s.compare(s.c(), i64::lt);
    LessK => s.compare(s.k(), i64::lt);
    Greater => s.compare(s.c(), i64::gt);
    GreaterK => s.compare(s.k(), i64::gt);
    NotGreater => s.compare(s.c(), i64::le);
    NotGreaterK => s.compare(s.k(), i64::le);
    NotLess => s.compare(s.c(), i64::ge);
    NotLessK => s.compare(s.k(), i64::ge);
    Equal => s.compare(s.c(), i64::eq);
    EqualK => s.compare(s.k(), i64::eq);
    IsZero => s.compare(ZERO, i64::eq);
    IsPositive => s.compare(ZERO, i64::gt);
    IsNegative => s.compare(ZERO, i64::lt);
    IsEven => s.test(s.b().as_fixnum()? % 2 == 0);
    IsOdd => s.test(s.b().as_fixnum()? % 2 != 0);
    Eq => s.test(s.b() == s.c());
    EqK => s.test(s.b() == s.k());
    Eqv => need(s.b() == s.c() || !may_be_boxed_number(s.b())).and_then(|()| s.test(s.b() == s.c()));
    IsEqual => {
        need(s.b() == s.c() || !(s.b().is_pair() || may_be_boxed_number(s.b())))?;
        s.test(s.b() == s.c())
    };
    SameChar => s.compare_characters(u32::eq);
    CharLess => s.compare_characters(u32::lt);
    CharGreater => s.compare_characters(u32::gt);
    CharNotGreater => s.compare_characters(u32::le);
    CharNotLess => s.compare_characters(u32::ge);
    Not => s.test(s.b() == FALSE);
    IsNull => s.test(s.b().is_nil());
    IsPair => s.test(s.b().is_pair());
    IsSymbol => s.test(s.b().is_symbol());
    IsChar => s.test(as_character(s.b()).is_some());
    IsString => s.test(is_string(s.heap(), s.b()));
    IsVector => s.test(is_vector(s.heap(), s.b()));
    IsNumber => need(!may_be_boxed_number(s.b())).and_then(|()| s.test(s.b().is_fixnum() || s.b().as_flonum().is_some()));
}

// Builtins, floats, and pairs that hold floats. These are apart so that the first tries save no
// registers.
handlers! {
    SECOND_TRIES else THIRD_TRIES, s;
    Call => s.call_builtin(s.c(), false);
    CallGlobal => s.call_builtin(s.global(), false);
    TailCall => s.call_builtin(s.c(), true);
    TailCallGlobal => s.call_builtin(s.global(), true);
    Divide => s.calculate(s.c(), exact_quotient);
    Abs => s.give(Value::try_flonum(s.b().as_flonum()?.abs())?);
    Add => s.calculate_floats(s.c(), f64::add);
    AddK => s.calculate_floats(s.k(), f64::add);
    Subtract => s.calculate_floats(s.c(), f64::sub);
    SubtractK => s.calculate_floats(s.k(), f64::sub);
    Multiply => s.calculate_floats(s.c(), f64::mul);
    MultiplyK => s.calculate_floats(s.k(), f64::mul);
    Less => s.compare_floats(s.c(), f64::lt);
    LessK => s.compare_floats(s.k(), f64::lt);
    Greater => s.compare_floats(s.c(), f64::gt);
    GreaterK => s.compare_floats(s.k(), f64::gt);
    NotGreater => s.compare_floats(s.c(), f64::le);
    NotGreaterK => s.compare_floats(s.k(), f64::le);
    NotLess => s.compare_floats(s.c(), f64::ge);
    NotLessK => s.compare_floats(s.k(), f64::ge);
    Equal => s.compare_floats(s.c(), f64::eq);
    EqualK => s.compare_floats(s.k(), f64::eq);
    IsZero => s.compare_floats(ZERO, f64::eq);
    IsPositive => s.compare_floats(ZERO, f64::gt);
    IsNegative => s.compare_floats(ZERO, f64::lt);
    Cons => {
        let pair = s.vm.rt.heap.cons(s.r.get(s.i.b), s.r.get(s.i.c as u16));
        s.give(pair)
    };
    Car => s.wide_part(&[0]);
    Cdr => s.wide_part(&[1]);
    Caar => s.wide_part(&[0, 0]);
    Cadr => s.wide_part(&[1, 0]);
    Cdar => s.wide_part(&[0, 1]);
    Cddr => s.wide_part(&[1, 1]);
    Caddr => s.wide_part(&[1, 1, 0]);
    Cadddr => s.wide_part(&[1, 1, 1, 0]);
}

handlers! {
    THIRD_TRIES else SLOW, s;
    Call => s.send(s.c(), false);
    CallGlobal => s.send(s.global(), false);
    TailCall => s.send(s.c(), true);
    TailCallGlobal => s.send(s.global(), true);
}
