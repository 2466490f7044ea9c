//! Arithmetic and comparison.

use crate::base::value::Value;
use crate::base::{Error, Result};
use crate::dynamic::machine::{
    Arg, BAD_TYPE, Builtin, Inline, Operator, Relation, Signature, Test, World, error,
};
use crate::dynamic::xlisp::version;
use std::cmp::Ordering;

const ONE: Signature = Signature::exactly(&[Arg::Integer]);
const MANY: Signature = Signature::any_number(Arg::Integer);
const TWO_OF_ANY: Signature = Signature::exactly(&[Arg::Any, Arg::Any]);

macro_rules! folding {
    ($name:literal, $inline:expr, $operation:expr) => {
        Builtin::function($name, MANY, |m, args| fold(m, args, $operation)).inlined($inline)
    };
}

macro_rules! unary {
    ($name:literal, $operation:expr) => {
        Builtin::pure($name, ONE, |m, args| Ok(m.integer($operation(m.number(args[0])))))
    };
}

macro_rules! ordering {
    ($name:literal, $relation:ident, $holds:ident) => {
        Builtin::function($name, TWO_OF_ANY, |m, args| {
            order(m, args).map(|order| m.boolean(order.$holds()))
        })
        .inlined(Inline::Test(Test::Compare(Relation::$relation)))
    };
}

/// Those that every version has, under the same names.
pub const COMMON: &[Builtin] = &[
    folding!("+", Inline::Fold(Operator::Add), i64::wrapping_add),
    folding!("-", Inline::Fold(Operator::Subtract), i64::wrapping_sub),
    folding!("*", Inline::Fold(Operator::Multiply), i64::wrapping_mul),
    Builtin::function("/", MANY, divide).inlined(Inline::Fold(Operator::Divide)),
    folding!("min", Inline::Minimum, i64::min),
    folding!("max", Inline::Maximum, i64::max),
    unary!("abs", i64::wrapping_abs).inlined(Inline::Absolute),
    ordering!("<", Less, is_lt),
    ordering!("<=", LessOrEqual, is_le),
    ordering!(">=", GreaterOrEqual, is_ge),
    ordering!(">", Greater, is_gt),
];

pub const REMAINDER: Builtin = folding!("rem", Inline::Fold(Operator::Remainder), |left, right| {
    if right == 0 { left } else { left.wrapping_rem(right) }
});
pub const BIT_AND: Builtin =
    folding!("bit-and", Inline::Fold(Operator::BitAnd), |left, right| left & right);
pub const BIT_OR: Builtin =
    folding!("bit-ior", Inline::Fold(Operator::BitOr), |left, right| left | right);
pub const BIT_XOR: Builtin =
    folding!("bit-xor", Inline::Fold(Operator::BitXor), |left, right| left ^ right);
pub const BIT_NOT: Builtin = unary!("bit-not", |number: i64| !number);
pub const MINUS: Builtin = unary!("minus", i64::wrapping_neg).inlined(Inline::Negate);
pub const ADD_ONE: Builtin =
    unary!("1+", |number: i64| number.wrapping_add(1)).inlined(Inline::Offset(1));
pub const SUBTRACT_ONE: Builtin =
    unary!("1-", |number: i64| number.wrapping_sub(1)).inlined(Inline::Offset(-1));
pub const EQUAL: Builtin =
    Builtin::function("=", TWO_OF_ANY, |m, args| Ok(m.boolean(are_equal(m, args[0], args[1]))))
        .inlined(Inline::Test(Test::Compare(Relation::Equal)));
pub const UNEQUAL: Builtin =
    Builtin::function("/=", TWO_OF_ANY, |m, args| Ok(m.boolean(!are_equal(m, args[0], args[1]))))
        .inlined(Inline::Test(Test::Compare(Relation::Unequal)));

/// No arguments give 0, and one gives itself: `(- 5)` is 5.
#[inline]
fn fold(m: &mut World, args: &[Value], operation: impl Fn(i64, i64) -> i64) -> Result<Value> {
    let result =
        args.iter().map(|&arg| m.number(arg)).reduce(|left, right| m.wrap(operation(left, right)));
    Ok(m.integer(result.unwrap_or(0)))
}

fn divide(m: &mut World, args: &[Value]) -> Result<Value> {
    let by_zero = version(m).library.quotient_by_zero;
    fold(m, args, |left, right| {
        if right == 0 { by_zero[usize::from(left >= 0)] } else { left.wrapping_div(right) }
    })
}

/// Strings compare by their text, and all else as for `eq`.
pub fn are_equal(m: &World, left: Value, right: Value) -> bool {
    m.same(left, right)
        || m.heap.as_string(left).is_some_and(|text| m.heap.as_string(right) == Some(text))
}

fn order(m: &mut World, args: &[Value]) -> Result<Ordering, Error> {
    let (heap, left, right) = (&m.heap, args[0], args[1]);
    if let Some((left, right)) = heap.as_integer(left).zip(heap.as_integer(right)) {
        let by_subtraction = m.rules.compares_by_subtraction;
        Ok(if by_subtraction { m.wrap(left.wrapping_sub(right)).cmp(&0) } else { left.cmp(&right) })
    } else if let Some((left, right)) = heap.as_string(left).zip(heap.as_string(right)) {
        Ok(left.cmp(right))
    } else if left == right {
        Ok(Ordering::Equal)
    } else if m.rules.compares_by_subtraction {
        // The original subtracts their addresses without a sign, so any other two are in this order.
        Ok(Ordering::Greater)
    } else {
        Err(error(BAD_TYPE))
    }
}
