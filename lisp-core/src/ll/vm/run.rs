//! The inner loop: a function for each instruction, which leaves every rare case to `slow`.
//!
//! In an optimised build each function ends by jumping to the next, which keeps the machine's
//! state in the processor's registers and lets it predict each jump apart. In any other build
//! that would be a call, so each returns to a loop instead.

use super::Op;
use super::code::Address;
use super::step::{Registers, Step, need};
use crate::ll::Vm;
use crate::ll::text::Text;
use crate::ll::values::*;
use crate::value::{Immediate, Value};
use std::ops::{Add, Div, Mul, Sub};

/// Does the instruction at the address, and perhaps more. Returns whether the next may follow.
type Handler = fn(&mut Vm, Registers, Address) -> bool;

impl Vm {
    /// Runs until an instruction needs more than the quick case, and leaves `next` after it.
    #[inline(always)]
    pub(super) fn spin(&mut self) {
        let machine = &mut self.machine;
        let stack = machine.stack.as_mut_ptr();
        machine.last_frame = stack.wrapping_add(machine.stack.len() - machine.widest);
        while dispatch(self, Registers(stack.wrapping_add(self.machine.base)), self.machine.next) {}
    }

    #[inline(always)]
    fn pause(&mut self, r: Registers, next: Address) {
        self.machine.base = (r.0.addr() - self.machine.stack.as_ptr().addr()) / size_of::<Value>();
        self.machine.next = next;
    }
}

#[inline(always)]
fn dispatch(vm: &mut Vm, r: Registers, at: Address) -> bool {
    HANDLERS[at.read().op as usize](vm, r, at)
}

fn slowly(vm: &mut Vm, r: Registers, at: Address) -> bool {
    vm.pause(r, at.offset(1));
    false
}

/// `otherwise` is the table of what to try if `work` gives up.
#[inline(always)]
fn handle(
    vm: &mut Vm,
    r: Registers,
    at: Address,
    otherwise: &[Handler; 256],
    work: impl FnOnce(&mut Step) -> Option<()>,
) -> bool {
    let mut step = Step::new(vm, r, at);
    if work(&mut step).is_none() {
        std::hint::cold_path();
        return otherwise[at.read().op as usize](vm, r, at);
    }
    let Step { r, next, .. } = step;
    if cfg!(tail_calls_jump) {
        dispatch(vm, r, next)
    } else {
        vm.pause(r, next);
        true
    }
}

fn product(left: i64, right: i64) -> Option<i64> {
    left.checked_mul(right >> Value::FIXNUM_SHIFT)
}

fn quotient(left: i64, right: i64) -> i64 {
    (left / right) << Value::FIXNUM_SHIFT
}

const ZERO: Value = Value::fixnum(0);

macro_rules! handlers {
    ($table:ident else $otherwise:ident, $step:ident; $($op:ident => $work:expr;)*) => {
        static $table: [Handler; 256] = {
            let mut table = [slowly as Handler; 256];
            $(table[Op::$op as usize] = {
                #[allow(non_snake_case)]
                fn $op(vm: &mut Vm, r: Registers, at: Address) -> bool {
                    handle(vm, r, at, &$otherwise, #[inline(always)] |$step| $work)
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
    JumpIfFalse => s.jump_if(s.b() == FALSE);
    JumpIfTrue => s.jump_if(s.b() != FALSE);
    JumpIfSame => s.jump_if(s.b().bits() as i64 == i64::from(s.i.extra()));
    Call => s.call(s.c());
    CallGlobal => s.call(s.global());
    TailCall => s.tail_call(s.c(), false);
    TailCallGlobal => s.tail_call(s.global(), false);
    RepeatGlobal => s.tail_call(s.global(), true);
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
    SetCar => s.set_half(0);
    SetCdr => s.set_half(1);
    VectorRef => s.element(s.c(), false);
    VectorRefK => s.element(s.k(), false);
    VectorSet => s.element(s.c(), true);
    VectorLength => need(is_vector(s.heap(), s.b())).and_then(|()| s.give(from_size(s.heap().length(s.b()))));
    StringRef => s.give(character(Text::of(s.heap(), s.b())?.get(s.c().as_fixnum()?.try_into().ok()?)?));
    StringLength => s.give(from_size(Text::of(s.heap(), s.b())?.len()));
    CharToInteger => s.give(Value::fixnum(as_character(s.b())?.into()));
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
    SameChar => s.test(as_character(s.b())? == as_character(s.c())?);
    Not => s.test(s.b() == FALSE);
    IsNull => s.test(s.b().is_nil());
    IsPair => s.test(s.b().is_pair());
    IsSymbol => s.test(s.b().is_symbol());
}

// Floats, and pairs that hold them. These are apart so that the first tries save no registers.
handlers! {
    SECOND_TRIES else SLOW, s;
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
    Car => s.give(s.heap().try_car(s.b())?);
    Cdr => s.give(s.heap().try_cdr(s.b())?);
    Cadr => s.give(s.heap().try_car(s.heap().try_cdr(s.b())?)?);
}
