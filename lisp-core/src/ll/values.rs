//! ll's own constants and kinds of record.

use crate::base::heap::{Heap, Kind};
use crate::base::value::{Immediate, Tag, Value};

const fn marker(number: u32) -> Value {
    Value::immediate(Immediate::Constant, number)
}

pub const FALSE: Value = marker(16);
pub const TRUE: Value = marker(17);
/// `#u`, which a new slot holds.
pub const UNDEFINED: Value = marker(18);
/// `#s`, the result of what has no result.
pub const UNSPECIFIED: Value = marker(19);
pub const EOF: Value = marker(20);
/// The one environment that `eval` knows.
pub const ENVIRONMENT: Value = marker(21);
/// In a variable that has no value yet. No program sees it.
pub const UNBOUND: Value = marker(22);
/// From a builtin that has put another call in place of its own. No program sees it.
pub const CALL_AGAIN: Value = marker(23);
/// From a call that has begun and has no result yet. No program sees it.
pub const ENTERED: Value = marker(24);

/// Its type, then its slots. The next two kinds also begin with their type.
pub const INSTANCE: Kind = Kind(16);
pub const TYPE: Kind = Kind(17);
pub const OPERATION: Kind = Kind(18);
/// The address of its entry, its code, then the values that it captured.
pub const CLOSURE: Kind = Kind(19);
pub const VECTOR: Kind = Kind(20);
pub const CONSTANT_VECTOR: Kind = Kind(21);
/// One field: a raw record of ASCII bytes, or of [`WIDE_TEXT`].
pub const STRING: Kind = Kind(22);
pub const CONSTANT_STRING: Kind = Kind(23);
/// The place of a variable that is assigned.
pub const BOX: Kind = Kind(24);
pub const CONTINUATION: Kind = Kind(25);
/// What `values` returns for any number of values but one.
pub const VALUES: Kind = Kind(26);
/// One field: a pair of whether it has been forced, and its value or its thunk.
pub const PROMISE: Kind = Kind(27);
/// A getter and a setter.
pub const LOCATIVE: Kind = Kind(28);
/// Its type, its procedure, then the index of each slot that it names.
pub const METHOD: Kind = Kind(29);
/// A part of some other object. No program sees it.
pub const PART: Kind = Kind(30);
/// What a closure did before it was given more methods: its entry, its code, and the closure. No
/// program sees it.
pub const FIRST_METHOD: Kind = Kind(31);
/// Some frames of a continuation, and those below them. No program sees it.
pub const LINK: Kind = Kind(32);
/// Four bytes for each character.
pub const WIDE_TEXT: Kind = Kind(144);

#[inline(always)]
pub const fn boolean(truth: bool) -> Value {
    if truth { TRUE } else { FALSE }
}

#[inline(always)]
pub const fn character(code: u32) -> Value {
    Value::immediate(Immediate::Character, code)
}

#[inline(always)]
pub const fn as_character(value: Value) -> Option<u32> {
    value.payload(Immediate::Character)
}

#[inline(always)]
pub const fn from_size(size: usize) -> Value {
    Value::fixnum(size as i64)
}

/// A size that the engine stored itself.
#[inline(always)]
pub const fn to_size(value: Value) -> usize {
    (value.bits() >> Value::FIXNUM_SHIFT) as usize
}

#[inline(always)]
pub fn has_kind(heap: &Heap, value: Value, kind: Kind) -> bool {
    heap.kind(value) == Some(kind)
}

#[inline(always)]
pub fn is_vector(heap: &Heap, value: Value) -> bool {
    matches!(heap.kind(value), Some(VECTOR | CONSTANT_VECTOR))
}

/// What `(values …)` returns.
pub fn several(heap: &mut Heap, values: &[Value]) -> Value {
    match values {
        [one] => *one,
        _ => heap.record(VALUES, values),
    }
}

/// Whether another value may be `eqv?` to `value` without being the same.
#[inline(always)]
pub fn may_be_boxed_number(value: Value) -> bool {
    value.has_tag(Tag::Record) || value.payload(Immediate::Foreign).is_some()
}
