//! The quick way with floats, which have 32 bits and absorb an integer beside them.

use crate::value::Value;

/// Both operands as floats, if one is a float and the other a float or a fixnum.
#[inline(always)]
pub(super) fn operands(left: Value, right: Value) -> Option<(f32, f32)> {
    match (left.as_flonum(), right.as_flonum()) {
        (Some(left), Some(right)) => Some((left as f32, right as f32)),
        (Some(left), None) => Some((left as f32, right.as_fixnum()? as f32)),
        (None, Some(right)) => Some((left.as_fixnum()? as f32, right as f32)),
        (None, None) => None,
    }
}

/// `None` for a result that needs a record or may be an error, which are left to the builtin.
#[inline(always)]
pub(super) fn result(number: f32) -> Option<Value> {
    Value::try_flonum(number.into()).filter(|_| number.is_finite())
}
