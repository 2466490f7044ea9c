//! Comparisons and tests of type.

use super::numbers::{as_float, try_number};
use super::{ONE, TWO};
use crate::base::value::Value;
use crate::base::{Error, Result};
use crate::dynamic::machine::{Builtin, Inline, Relation, Test, World, error};
use crate::dynamic::slisp::printer::short;
use crate::dynamic::slisp::reader::Number::Integer;
use std::cmp::Ordering;

macro_rules! comparison {
    ($name:literal, $relation:ident, $function:ident, $holds:expr) => {
        Builtin::function($name, TWO, |m, args| $function(m, args[0], args[1], $holds))
            .inlined(Inline::Test(Test::Compare(Relation::$relation)))
    };
}

macro_rules! test {
    ($name:literal, $inline:expr, |$m:pat_param, $value:ident| $holds:expr) => {
        Builtin::function($name, ONE, |m, args| {
            let ($m, $value) = (&*m, args[0]);
            Ok(m.boolean($holds))
        })
        .inlined($inline)
    };
}

pub const ALL: &[Builtin] = &[
    comparison!("eq", Equal, equality, true),
    comparison!("ne", Unequal, equality, false),
    comparison!("lt", Less, ordering, Ordering::is_lt),
    comparison!("le", LessOrEqual, ordering, Ordering::is_le),
    comparison!("gt", Greater, ordering, Ordering::is_gt),
    comparison!("ge", GreaterOrEqual, ordering, Ordering::is_ge),
    test!("not", Inline::Test(Test::Null), |_, value| value.is_nil()),
    test!("listp", Inline::Test(Test::List), |_, value| value.is_list()),
    test!("symbolp", Inline::Test(Test::Symbol), |_, value| value.is_symbol()),
    test!("integerp", Inline::Test(Test::Integer), |m, value| m.heap.as_integer(value).is_some()),
    test!("floatp", Inline::Pure, |m, value| m.heap.as_float(value).is_some()),
    test!("stringp", Inline::Pure, |m, value| m.heap.as_string(value).is_some()),
];

/// The order of two numbers or two strings. A float that is not a number has none.
#[inline]
fn compare(m: &World, left: Value, right: Value) -> Option<Option<Ordering>> {
    match try_number(m, left).zip(try_number(m, right)) {
        Some((Integer(left), Integer(right))) => Some(Some(left.cmp(&right))),
        Some((left, right)) => Some(as_float(left).partial_cmp(&as_float(right))),
        None => Some(Some(m.heap.as_string(left)?.cmp(m.heap.as_string(right)?))),
    }
}

fn equality(m: &mut World, left: Value, right: Value, wanted: bool) -> Result<Value> {
    if left.is_pair() && right.is_pair() {
        return Err(cannot_compare(m, "Cannot compare lists", left, right));
    }
    let are_equal = left == right || compare(m, left, right) == Some(Some(Ordering::Equal));
    Ok(m.boolean(are_equal == wanted))
}

fn ordering(
    m: &mut World,
    left: Value,
    right: Value,
    holds: fn(Ordering) -> bool,
) -> Result<Value> {
    let order = match compare(m, left, right) {
        Some(order) => order,
        None if left.is_symbol() && right.is_symbol() => {
            Some(m.heap.symbol_text(left).cmp(m.heap.symbol_text(right)))
        }
        None if left.is_nil() && right.is_nil() && holds(Ordering::Equal) => Some(Ordering::Equal),
        None => return Err(cannot_compare(m, "Cannot compare", left, right)),
    };
    Ok(m.boolean(order.is_some_and(holds)))
}

#[cold]
fn cannot_compare(m: &mut World, complaint: &str, left: Value, right: Value) -> Error {
    error(&format!("{complaint}: {}, {}", short(m, left), short(m, right)))
}
