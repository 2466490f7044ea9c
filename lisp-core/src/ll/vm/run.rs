//! The inner loop. It leaves every rare case to [`Vm::step_slowly`].
#![allow(unsafe_code)]

use super::code::Address;
use super::{Instr, Op, closure, frame};
use crate::heap::Heap;
use crate::ll::Vm;
use crate::ll::text::Text;
use crate::ll::values::*;
use crate::value::{Immediate, Tag, Value};

/// The frame of the running procedure.
#[derive(Clone, Copy)]
struct Registers(*mut Value);

impl Registers {
    #[inline(always)]
    fn get(self, register: impl Into<usize>) -> Value {
        // SAFETY: code names no register beyond `Machine::widest`, the stack has that many words
        // from each frame on, and it is not resized during `spin`.
        unsafe { *self.0.add(register.into()) }
    }

    #[inline(always)]
    fn set(self, register: impl Into<usize>, value: Value) {
        // SAFETY: as in `get`.
        unsafe { *self.0.add(register.into()) = value }
    }

    #[inline(always)]
    fn captured(self, heap: &Heap, index: usize) -> Value {
        heap.field(self.get(frame::CALLEE), closure::CAPTURED + index)
    }
}

#[inline(always)]
fn raw(value: Value) -> i64 {
    value.bits() as i64
}

#[inline(always)]
fn from_raw(bits: i64) -> Value {
    Value::from_bits(bits as u64)
}

#[inline(always)]
fn are_fixnums(left: Value, right: Value) -> bool {
    Value::from_bits(left.bits() | right.bits()).is_fixnum()
}

/// Both as floats, if one is a float and the other converts exactly.
#[inline(always)]
fn floats(left: Value, right: Value) -> Option<(f64, f64)> {
    let convert = |value: Value| Some(f64::from(i32::try_from(value.as_fixnum()?).ok()?));
    match (left.as_flonum(), right.as_flonum()) {
        (Some(left), Some(right)) => Some((left, right)),
        (Some(left), None) => Some((left, convert(right)?)),
        (None, Some(right)) => Some((convert(left)?, right)),
        (None, None) => None,
    }
}

/// The position of a vector's element. A negative index is huge.
#[inline(always)]
fn element(heap: &Heap, vector: Value, index: Value) -> Option<usize> {
    let position = index.bits().rotate_right(Value::FIXNUM_SHIFT);
    (position < heap.length(vector) as u64).then_some(position as usize)
}

impl Vm {
    /// The closure that answers a call, and its entry, if nothing more need be done to enter it.
    #[inline(always)]
    fn target(
        &self,
        mut callee: Value,
        arguments: Registers,
        count: u16,
    ) -> Option<(Value, Address)> {
        let heap = &self.rt.heap;
        let kind = heap.kind(callee)?;
        if kind != CLOSURE {
            if kind != OPERATION || count == 0 {
                return None;
            }
            let of = self.stated_type(arguments.get(frame::ARGUMENTS))?;
            callee = self.methods.get(callee, of, of)?;
            if !callee.has_tag(Tag::Record) {
                return None;
            }
        }
        let entry = Address::from_value(heap.field(callee, closure::ENTRY));
        (entry.read().c == i32::from(count)).then_some((callee, entry.offset(1)))
    }

    /// Runs until an instruction needs more than the quick case, and leaves `next` after it.
    #[inline(never)]
    pub(super) fn spin(&mut self) {
        let stack = self.machine.stack.as_mut_ptr();
        let last_frame = stack.wrapping_add(self.machine.stack.len() - self.machine.widest);
        let mut r = Registers(stack.wrapping_add(self.machine.base));
        let mut next = self.machine.next;
        'quick: loop {
            // SAFETY: as in `Address::read`. Nothing is rewritten during `spin`.
            let i: &Instr = unsafe { &*next.0 };
            next = next.offset(1);
            macro_rules! or_slow {
                ($option:expr) => {
                    match $option {
                        Some(found) => found,
                        None => {
                            std::hint::cold_path();
                            break 'quick;
                        }
                    }
                };
            }
            macro_rules! need {
                ($condition:expr) => {
                    or_slow!($condition.then_some(()))
                };
            }
            macro_rules! c {
                () => {
                    r.get(i.c as u16)
                };
            }
            macro_rules! tick {
                () => {
                    need!(self.machine.ticks > 1);
                    self.machine.ticks -= 1;
                };
            }
            macro_rules! jump_if {
                ($condition:expr, $offset:expr) => {
                    if $condition {
                        // This keeps the jump a branch, which the processor can predict.
                        std::hint::cold_path();
                        next = next.offset($offset as isize);
                    }
                };
            }
            macro_rules! test {
                ($condition:expr) => {
                    if $condition {
                        next = next.offset(i.yes.into());
                    } else {
                        std::hint::cold_path();
                        next = next.offset(i.no.into());
                    }
                };
            }
            macro_rules! compare {
                ($right:expr, $operator:tt) => {{
                    let (left, right) = (r.get(i.b), $right);
                    if are_fixnums(left, right) {
                        test!(raw(left) $operator raw(right))
                    } else {
                        let (left, right) = or_slow!(floats(left, right));
                        test!(left $operator right)
                    }
                }};
            }
            macro_rules! arithmetic {
                ($right:expr, $checked:ident >> $shift:expr, $operator:tt) => {{
                    let (left, right) = (r.get(i.b), $right);
                    if are_fixnums(left, right) {
                        r.set(i.d, from_raw(or_slow!(raw(left).$checked(raw(right) >> $shift))));
                    } else {
                        let (left, right) = or_slow!(floats(left, right));
                        r.set(i.d, or_slow!(Value::try_flonum(left $operator right)));
                    }
                }};
            }
            macro_rules! divide {
                ($right:expr, $method:ident << $shift:expr) => {{
                    let (left, right) = (r.get(i.b), $right);
                    need!(are_fixnums(left, right) && raw(right) > 0);
                    r.set(i.d, from_raw(raw(left).$method(raw(right)) << $shift));
                }};
            }
            macro_rules! part {
                ($($step:ident)*) => {{
                    let value = r.get(i.b);
                    $(let value = or_slow!(self.rt.heap.$step(value));)*
                    r.set(i.d, value);
                }};
            }
            macro_rules! call {
                ($callee:expr) => {{
                    let new = Registers(r.0.wrapping_add(i.top.into()));
                    let (callee, entry) = or_slow!(self.target($callee, new, i.b));
                    need!(new.0 <= last_frame && self.machine.room > 0);
                    tick!();
                    self.machine.room -= 1;
                    new.set(frame::RETURN, next.to_value());
                    new.set(frame::CALLEE, callee);
                    (r, next) = (new, entry);
                }};
            }
            macro_rules! tail_call {
                ($callee:expr) => {{
                    let new = Registers(r.0.wrapping_add(i.top.into()));
                    let (callee, entry) = or_slow!(self.target($callee, new, i.b));
                    tick!();
                    r.set(frame::CALLEE, callee);
                    for register in frame::ARGUMENTS..frame::ARGUMENTS + usize::from(i.b) {
                        // Hidden from the optimiser, which would call `memmove` for two words.
                        r.set(register, std::hint::black_box(new.get(register)));
                    }
                    next = entry;
                }};
            }
            macro_rules! bound {
                ($value:expr) => {{
                    let value = $value;
                    need!(value != UNBOUND);
                    r.set(i.d, value);
                }};
            }
            macro_rules! set_half {
                ($half:literal) => {{
                    need!(self.is_mutable_pair(r.get(i.b)));
                    self.rt.heap.set_half(r.get(i.b), $half, c!());
                    r.set(i.d, UNSPECIFIED);
                }};
            }
            macro_rules! vector_ref {
                ($index:expr) => {{
                    let (heap, vector) = (&self.rt.heap, r.get(i.b));
                    need!(is_vector(heap, vector));
                    r.set(
                        i.d,
                        heap.field(vector, or_slow!(element(heap, vector, $index))),
                    );
                }};
            }
            const SHIFT: u32 = Value::FIXNUM_SHIFT;
            match i.op {
                Op::Entry | Op::Underflow | Op::Generic | Op::Define => break,
                Op::Move => r.set(i.d, r.get(i.b)),
                Op::Constant => r.set(i.d, i.constant()),
                Op::Wide => r.set(i.d, i.wide()),
                Op::Global => bound!(self.rt.heap.value(i.constant())),
                Op::SetGlobal => {
                    let old = self.rt.heap.value(i.constant());
                    need!(old != UNBOUND && old.payload(Immediate::Builtin).is_none());
                    self.rt.heap.set_value(i.constant(), r.get(i.b));
                }
                Op::Captured => r.set(i.d, r.captured(&self.rt.heap, i.b.into())),
                Op::UnboxCaptured => {
                    bound!(self.rt.heap.field(r.captured(&self.rt.heap, i.b.into()), 0))
                }
                Op::Unbox => bound!(self.rt.heap.field(r.get(i.b), 0)),
                Op::Box => r.set(i.d, self.rt.heap.record(BOX, &[r.get(i.b)])),
                Op::SetBox => self.rt.heap.set_field(r.get(i.b), 0, c!()),
                Op::Slot => {
                    let (heap, receiver) = (&self.rt.heap, r.get(i.b));
                    need!(!receiver.is_pair());
                    r.set(
                        i.d,
                        heap.field(receiver, to_size(r.captured(heap, i.c as usize))),
                    );
                }
                Op::SetSlot => {
                    let (heap, receiver) = (&mut self.rt.heap, r.get(i.b));
                    need!(!receiver.is_pair());
                    let position = to_size(r.captured(heap, i.c as usize));
                    heap.set_field(receiver, position, r.get(i.third()));
                }
                Op::Closure => {
                    r.set(i.d, make_closure(&mut self.rt.heap, r, next));
                    next = next.offset(1 + i.b as isize);
                }
                Op::Jump => next = next.offset(i.c as isize),
                Op::Loop => {
                    tick!();
                    next = next.offset(i.c as isize);
                }
                Op::JumpIfFalse => jump_if!(r.get(i.b) == FALSE, i.c),
                Op::JumpIfTrue => jump_if!(r.get(i.b) != FALSE, i.c),
                Op::JumpIfSame => jump_if!(r.get(i.b) == from_raw(i.extra().into()), i.c),
                Op::Call => call!(c!()),
                Op::CallGlobal => call!(self.rt.heap.value(i.constant())),
                Op::TailCall => tail_call!(c!()),
                Op::TailCallGlobal => tail_call!(self.rt.heap.value(i.constant())),
                Op::RepeatGlobal => {
                    let (callee, entry) =
                        or_slow!(self.target(self.rt.heap.value(i.constant()), r, i.b));
                    tick!();
                    r.set(frame::CALLEE, callee);
                    next = entry;
                }
                Op::Return => {
                    let result = r.get(i.b);
                    next = Address::from_value(r.get(frame::RETURN));
                    let caller = next.caller();
                    r = Registers(r.0.wrapping_sub(caller.top.into()));
                    r.set(caller.d, result);
                    self.machine.room += 1;
                }

                Op::Add => arithmetic!(c!(), checked_add >> 0, +),
                Op::AddK => arithmetic!(i.constant(), checked_add >> 0, +),
                Op::Subtract => arithmetic!(c!(), checked_sub >> 0, -),
                Op::SubtractK => arithmetic!(i.constant(), checked_sub >> 0, -),
                Op::Multiply => arithmetic!(c!(), checked_mul >> SHIFT, *),
                Op::MultiplyK => arithmetic!(i.constant(), checked_mul >> SHIFT, *),
                Op::Divide => {
                    let (left, right) = or_slow!(floats(r.get(i.b), c!()));
                    need!(right != 0.0);
                    r.set(i.d, or_slow!(Value::try_flonum(left / right)));
                }
                Op::Quotient => divide!(c!(), wrapping_div << SHIFT),
                Op::QuotientK => divide!(i.constant(), wrapping_div << SHIFT),
                Op::Remainder => divide!(c!(), wrapping_rem << 0),
                Op::RemainderK => divide!(i.constant(), wrapping_rem << 0),
                Op::Modulo => divide!(c!(), rem_euclid << 0),
                Op::ModuloK => divide!(i.constant(), rem_euclid << 0),
                Op::Cons => r.set(i.d, self.rt.heap.cons(r.get(i.b), c!())),
                Op::Car => part!(try_car),
                Op::Cdr => part!(try_cdr),
                Op::Caar => part!(try_car try_car),
                Op::Cadr => part!(try_cdr try_car),
                Op::Cdar => part!(try_car try_cdr),
                Op::Cddr => part!(try_cdr try_cdr),
                Op::SetCar => set_half!(0),
                Op::SetCdr => set_half!(1),
                Op::VectorRef => vector_ref!(c!()),
                Op::VectorRefK => vector_ref!(i.constant()),
                Op::VectorSet => {
                    let (heap, vector) = (&mut self.rt.heap, r.get(i.b));
                    need!(has_kind(heap, vector, VECTOR));
                    heap.set_field(
                        vector,
                        or_slow!(element(heap, vector, c!())),
                        r.get(i.third()),
                    );
                    r.set(i.d, UNSPECIFIED);
                }
                Op::VectorLength => {
                    need!(is_vector(&self.rt.heap, r.get(i.b)));
                    r.set(i.d, from_size(self.rt.heap.length(r.get(i.b))));
                }
                Op::StringRef => r.set(i.d, or_slow!(string_ref(&self.rt.heap, r.get(i.b), c!()))),
                Op::StringLength => r.set(
                    i.d,
                    from_size(or_slow!(Text::of(&self.rt.heap, r.get(i.b))).len()),
                ),
                Op::CharToInteger => r.set(
                    i.d,
                    Value::fixnum(or_slow!(as_character(r.get(i.b))).into()),
                ),
                Op::Setter => r.set(i.d, or_slow!(self.setter_of(r.get(i.b)))),

                Op::Less => compare!(c!(), <),
                Op::LessK => compare!(i.constant(), <),
                Op::Greater => compare!(c!(), >),
                Op::GreaterK => compare!(i.constant(), >),
                Op::NotGreater => compare!(c!(), <=),
                Op::NotGreaterK => compare!(i.constant(), <=),
                Op::NotLess => compare!(c!(), >=),
                Op::NotLessK => compare!(i.constant(), >=),
                Op::Equal => compare!(c!(), ==),
                Op::EqualK => compare!(i.constant(), ==),
                Op::IsZero => compare!(Value::fixnum(0), ==),
                Op::Eq => test!(r.get(i.b) == c!()),
                Op::EqK => test!(r.get(i.b) == i.constant()),
                Op::Eqv => {
                    let (left, right) = (r.get(i.b), c!());
                    need!(left == right || !may_be_boxed_number(left));
                    test!(left == right)
                }
                Op::SameChar => {
                    test!(or_slow!(as_character(r.get(i.b))) == or_slow!(as_character(c!())))
                }
                Op::Not => test!(r.get(i.b) == FALSE),
                Op::IsNull => test!(r.get(i.b).is_nil()),
                Op::IsPair => test!(r.get(i.b).is_pair()),
                Op::IsSymbol => test!(r.get(i.b).is_symbol()),
            }
        }
        self.machine.base = (r.0.addr() - stack.addr()) / size_of::<Value>();
        self.machine.next = next;
    }
}

/// `operands` is the address after the `Closure` instruction.
#[inline(never)]
fn make_closure(heap: &mut Heap, r: Registers, operands: Address) -> Value {
    let instr = operands.caller();
    let count = usize::from(instr.b);
    let new = heap.filled_record(CLOSURE, closure::CAPTURED + count, instr.constant());
    heap.set_field(new, closure::ENTRY, operands.read().wide());
    for index in 0..count {
        let value = match operands.offset(1 + index as isize).read() {
            Instr {
                op: Op::Move, b, ..
            } => r.get(b),
            Instr {
                op: Op::Captured,
                b,
                ..
            } => r.captured(heap, b.into()),
            // The place for a slot's position.
            _ => Value::NIL,
        };
        heap.set_field(new, closure::CAPTURED + index, value);
    }
    new
}

#[inline(always)]
fn string_ref(heap: &Heap, string: Value, index: Value) -> Option<Value> {
    let index = usize::try_from(index.as_fixnum()?).ok()?;
    Text::of(heap, string)?.get(index).map(character)
}
