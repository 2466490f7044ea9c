//! Arithmetic. Floats have 32 bits, and spread from left to right.

use super::{MANY, ONE};
use crate::base::value::Value;
use crate::base::{Error, Result};
use crate::dynamic::machine::{Builtin, Inline, Operator, World, error};
use crate::dynamic::slisp::printer::{short, should_be};
use crate::dynamic::slisp::reader::Number::{self, Float, Integer};

macro_rules! folding {
    ($name:literal, $operator:ident, $unit:literal, $operation:expr) => {
        Builtin::function($name, MANY, |m, args| fold(m, args, $unit, $operation))
            .inlined(Inline::Fold(Operator::$operator))
    };
}

macro_rules! wrapping {
    ($integers:ident, $floats:tt) => {
        |left, right| {
            Ok(match (left, right) {
                (Integer(left), Integer(right)) => Integer(left.$integers(right)),
                _ => Float(as_float(left) $floats as_float(right)),
            })
        }
    };
}

/// Takes the place of `-` with one argument.
pub const NEGATE: Builtin = Builtin::function("-", ONE, subtract).inlined(Inline::Negate);

pub const ALL: &[Builtin] = &[
    folding!("+", Add, 0, wrapping!(wrapping_add, +)),
    folding!("*", Multiply, 1, wrapping!(wrapping_mul, *)),
    folding!("/", FloorDivide, 1, divide),
    Builtin::function("-", MANY, subtract).inlined(Inline::Fold(Operator::Subtract)),
    Builtin::pure("float", ONE, |m, args| real(m, args[0], |x| x)),
    Builtin::pure("sqrt", ONE, |m, args| real(m, args[0], f64::sqrt)),
    Builtin::pure("sin", ONE, |m, args| real(m, args[0], f64::sin)),
    Builtin::pure("cos", ONE, |m, args| real(m, args[0], f64::cos)),
    Builtin::pure("round", ONE, |m, args| whole(m, args[0], f32::round)),
    Builtin::pure("truncate", ONE, |m, args| whole(m, args[0], f32::trunc)),
];

#[inline]
pub fn try_number(m: &World, value: Value) -> Option<Number> {
    let float = || Some(Float(m.heap.as_float(value)? as f32));
    m.heap.as_integer(value).map(Integer).or_else(float)
}

#[inline]
fn number(m: &mut World, value: Value) -> Result<Number, Error> {
    try_number(m, value).ok_or_else(|| should_be(m, value, "a number"))
}

#[inline]
pub fn as_float(number: Number) -> f32 {
    match number {
        Integer(number) => number as f32,
        Float(number) => number,
    }
}

#[inline]
fn value(m: &mut World, number: Number) -> Value {
    match number {
        Integer(number) => m.integer(number),
        Float(number) => m.heap.float(number.into()),
    }
}

/// With fewer than two arguments it starts from `unit`.
#[inline]
fn fold(
    m: &mut World,
    args: &[Value],
    unit: i64,
    operation: impl Fn(Number, Number) -> Result<Number, Error>,
) -> Result<Value> {
    let (mut result, rest) = match args {
        [first, rest @ ..] if !rest.is_empty() => (number(m, *first)?, rest),
        _ => (Integer(unit), args),
    };
    for &arg in rest {
        result = match operation(result, number(m, arg)?)? {
            Integer(number) => Integer(m.wrap(number)),
            float => float,
        };
    }
    Ok(value(m, result))
}

fn subtract(m: &mut World, args: &[Value]) -> Result<Value> {
    if let &[only] = args
        && let Float(number) = number(m, only)?
    {
        // Taking it from zero would lose the sign of a zero.
        return Ok(value(m, Float(-number)));
    }
    fold(m, args, 0, wrapping!(wrapping_sub, -))
}

fn divide(left: Number, right: Number) -> Result<Number, Error> {
    match (left, right) {
        (Integer(_), Integer(0)) => Err(error("divide by 0")),
        (Integer(left), Integer(-1)) => Ok(Integer(left.wrapping_neg())),
        (Integer(left), Integer(right)) => Ok(Integer(num_integer::div_floor(left, right))),
        _ if as_float(right) == 0.0 => Err(error("divide by 0.0")),
        _ => Ok(Float(as_float(left) / as_float(right))),
    }
}

#[inline]
fn real(m: &mut World, arg: Value, function: impl Fn(f64) -> f64) -> Result<Value> {
    let result = function(match number(m, arg)? {
        Integer(number) => number as f64,
        Float(number) => number.into(),
    });
    Ok(value(m, Float(result as f32)))
}

#[inline]
fn whole(m: &mut World, arg: Value, to_whole: impl Fn(f32) -> f32) -> Result<Value> {
    let Float(number) = number(m, arg)? else {
        return Ok(arg);
    };
    let fitting = num_traits::cast(to_whole(number)).filter(|&number| m.wrap(number) == number);
    let Some(number) = fitting else {
        return Err(error(&format!("{} does not fit in an integer", short(m, arg))));
    };
    Ok(m.integer(number))
}
