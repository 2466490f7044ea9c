//! Fixnums, bignums, rationals and floats. An exact number always takes its smallest form.

pub mod big;
pub mod ratio;
mod syntax;

pub use syntax::{format, parse};

use super::Vm;
use super::fault::{Fault, Result, raise, wrong};
use super::objects::Class;
use crate::base::Limit;
use crate::base::heap::{Foreign, Heap};
use crate::base::value::Value;
use crate::engine::Runtime;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{FromPrimitive, One, Signed, ToPrimitive, Zero};
use std::borrow::Cow;
use std::cmp::Ordering;

/// The most bits in an exact number. Even a pass over so many takes only a millisecond.
pub const MOST_BITS: u64 = 1 << 24;

impl Foreign for BigInt {
    fn size(&self) -> usize {
        size_of::<Self>() + (self.bits() / 8) as usize
    }
}

impl Foreign for BigRational {
    fn size(&self) -> usize {
        self.numer().size() + self.denom().size()
    }
}

/// A number on the heap.
#[derive(Clone, Copy)]
pub enum Number<'a> {
    Small(i64),
    Big(&'a BigInt),
    Ratio(&'a BigRational),
    Float(f64),
}

/// A number on its way to the heap.
pub enum Fresh {
    Small(i64),
    Big(BigInt),
    Ratio(BigRational),
    /// A numerator and a positive denominator, which may have a common factor.
    Fraction(BigInt, BigInt),
    Float(f64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// What is asked of two integers.
#[derive(Clone, Copy)]
pub enum Division {
    Quotient,
    Remainder,
    Modulo,
    Gcd,
    Lcm,
}

impl<'a> Number<'a> {
    #[inline]
    pub fn of(heap: &'a Heap, value: Value) -> Option<Self> {
        (value.as_fixnum().map(Self::Small))
            .or_else(|| heap.as_float(value).map(Self::Float))
            .or_else(|| heap.foreign(value).map(Self::Big))
            .or_else(|| heap.foreign(value).map(Self::Ratio))
    }

    pub fn is_exact(self) -> bool {
        !matches!(self, Self::Float(_))
    }

    pub fn to_float(self) -> f64 {
        match self {
            Self::Small(small) => small as f64,
            Self::Big(big) => big.to_f64().unwrap_or(f64::NAN),
            Self::Ratio(ratio) => ratio.to_f64().unwrap_or(f64::NAN),
            Self::Float(float) => float,
        }
    }

    /// `None` unless the number is whole.
    pub fn to_integer(self) -> Option<Cow<'a, BigInt>> {
        match self {
            Self::Small(small) => Some(Cow::Owned(small.into())),
            Self::Big(big) => Some(Cow::Borrowed(big)),
            Self::Float(float) if float.fract() == 0.0 => BigInt::from_f64(float).map(Cow::Owned),
            _ => None,
        }
    }

    /// `None` unless the number is finite.
    pub fn to_ratio(self) -> Option<Cow<'a, BigRational>> {
        match self {
            Self::Ratio(ratio) => Some(Cow::Borrowed(ratio)),
            Self::Float(float) => BigRational::from_float(float).map(Cow::Owned),
            _ => Some(Cow::Owned(self.to_integer()?.into_owned().into())),
        }
    }

    /// Compares exactly, even an integer with a float. `None` if either is not a number.
    #[inline]
    pub fn compare(self, other: Self, rt: &Runtime) -> Result<Option<Ordering>> {
        match (self, other) {
            (Self::Small(left), Self::Small(right)) => Ok(Some(left.cmp(&right))),
            _ => self.compare_any(other, rt),
        }
    }

    fn compare_any(self, other: Self, rt: &Runtime) -> Result<Option<Ordering>> {
        Ok(match (self, other) {
            (Self::Float(left), Self::Float(right)) => left.partial_cmp(&right),
            (Self::Big(left), Self::Big(right)) => {
                rt.work(big::words(left).min(big::words(right)) as usize / 4)?;
                Some(left.cmp(right))
            }
            (Self::Big(left), Self::Small(_)) => Some(left.cmp(&BigInt::ZERO)),
            (Self::Float(left), Self::Small(right)) if right.abs() < 1 << 53 => {
                left.partial_cmp(&(right as f64))
            }
            (Self::Float(left), _) if !left.is_finite() => left.partial_cmp(&0.0),
            (Self::Small(_), Self::Big(_)) | (_, Self::Float(_)) => {
                other.compare(self, rt)?.map(Ordering::reverse)
            }
            _ => match self.to_ratio().zip(other.to_ratio()) {
                Some((left, right)) => Some(ratio::compare(&left, &right, rt)?),
                None => None,
            },
        })
    }

    pub fn is_eqv(self, other: Self) -> bool {
        match (self, other) {
            (Self::Float(left), Self::Float(right)) => left.to_bits() == right.to_bits(),
            (Self::Big(left), Self::Big(right)) => left == right,
            (Self::Ratio(left), Self::Ratio(right)) => {
                left.numer() == right.numer() && left.denom() == right.denom()
            }
            (Self::Small(left), Self::Small(right)) => left == right,
            _ => false,
        }
    }
}

impl Arithmetic {
    fn apply<T, R>(self, left: T, right: T) -> R
    where
        T: std::ops::Add<Output = R> + std::ops::Sub<Output = R>,
        T: std::ops::Mul<Output = R> + std::ops::Div<Output = R>,
    {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
        }
    }

    fn of(self, left: Number, right: Number, rt: &Runtime) -> Result<Fresh> {
        if self == Self::Divide && matches!(right, Number::Small(0)) {
            return Err(division_by_zero());
        }
        if let (Number::Small(left), Number::Small(right)) = (left, right)
            && (self != Self::Divide || left % right == 0)
        {
            let wide: i128 = self.apply(i128::from(left), i128::from(right));
            return Ok(i64::try_from(wide).map_or_else(|_| Fresh::Big(wide.into()), Fresh::Small));
        }
        if left.is_exact() && right.is_exact() {
            if self != Self::Divide
                && let (Some(left), Some(right)) = (left.to_integer(), right.to_integer())
            {
                return self.of_integers(&left, &right, rt).map(Fresh::Big);
            }
            if let (Some(left), Some(right)) = (left.to_ratio(), right.to_ratio()) {
                return ratio::calculate(self, &left, &right, rt).map(Fresh::Ratio);
            }
        }
        Ok(Fresh::Float(self.apply(left.to_float(), right.to_float())))
    }

    /// For all but division.
    fn of_integers(self, left: &BigInt, right: &BigInt, rt: &Runtime) -> Result<BigInt> {
        if self != Self::Multiply {
            rt.work(big::words(left).max(big::words(right)) as usize / 2)?;
            Ok(self.apply(left, right))
        } else if left.bits() + right.bits() > MOST_BITS + 1 {
            Err(too_large())
        } else {
            Ok(big::multiply(left, right, rt)?)
        }
    }
}

impl Division {
    fn of_small(self, left: &i128, right: &i128) -> Result<i128> {
        Ok(match self {
            Self::Gcd => left.gcd(right),
            Self::Lcm => left.lcm(right),
            _ if right.is_zero() => return Err(division_by_zero()),
            Self::Quotient => left.div_rem(right).0,
            Self::Remainder => left.div_rem(right).1,
            Self::Modulo => left.mod_floor(right),
        })
    }

    fn of_big(self, left: &BigInt, right: &BigInt, rt: &Runtime) -> Result<BigInt> {
        Ok(match self {
            Self::Gcd => ratio::gcd(left, right, rt)?,
            Self::Lcm if left.is_zero() => BigInt::ZERO,
            Self::Lcm => {
                let own_factors = big::divide(left, &ratio::gcd(left, right, rt)?, rt)?.0;
                Arithmetic::Multiply.of_integers(&own_factors, right, rt)?.abs()
            }
            _ if right.is_zero() => return Err(division_by_zero()),
            Self::Quotient => big::divide(left, right, rt)?.0,
            Self::Remainder => big::divide(left, right, rt)?.1,
            Self::Modulo => big::divide_down(left, right, rt)?.1,
        })
    }
}

pub fn division_by_zero() -> Fault {
    raise(Class::DivideByZeroError, "division by zero")
}

pub fn too_large() -> Fault {
    raise(Class::RangeError, format!("number too large (the limit is {MOST_BITS} bits)"))
}

impl Vm {
    #[inline]
    pub(super) fn number(&self, value: Value) -> Result<Number<'_>> {
        Number::of(&self.rt.heap, value).ok_or_else(|| wrong(value, "a number"))
    }

    pub(super) fn whole(&self, value: Value) -> Result<Cow<'_, BigInt>> {
        let whole = Number::of(&self.rt.heap, value).and_then(Number::to_integer);
        whole.ok_or_else(|| wrong(value, "an integer"))
    }

    pub(super) fn integer(&mut self, number: i64) -> Value {
        Value::try_fixnum(number).unwrap_or_else(|| self.heap().new_foreign(BigInt::from(number)))
    }

    pub(super) fn store(&mut self, number: Fresh) -> Result {
        match number {
            Fresh::Small(small) => Ok(self.integer(small)),
            Fresh::Float(float) => Ok(self.heap().float(float)),
            Fresh::Big(big) => match big.to_i64() {
                Some(small) => Ok(self.integer(small)),
                None if big.bits() > MOST_BITS => Err(too_large()),
                None => self.store_long(big),
            },
            Fresh::Fraction(above, below) if below.is_one() => self.store(Fresh::Big(above)),
            Fresh::Fraction(above, below) => {
                self.store(Fresh::Ratio(ratio::reduced(above, below, &self.rt)?))
            }
            Fresh::Ratio(ratio) if ratio.is_integer() => self.store(Fresh::Big(ratio.into_raw().0)),
            Fresh::Ratio(ratio) if ratio.size() as u64 > MOST_BITS / 8 => Err(too_large()),
            Fresh::Ratio(ratio) => self.store_long(ratio),
        }
    }

    /// One builtin may make many, with no safe point between.
    fn store_long(&mut self, number: impl Foreign) -> Result {
        if number.size() > 2048 && !self.rt.heap.has_room(0, 0) {
            return Err(self.rt.limit_error(Limit::Heap).into());
        }
        Ok(self.heap().new_foreign(number))
    }

    #[inline]
    pub(super) fn arithmetic(&mut self, how: Arithmetic, left: Value, right: Value) -> Result {
        let quick = left.as_fixnum().zip(right.as_fixnum()).and_then(|(left, right)| match how {
            Arithmetic::Add => Some(left + right),
            Arithmetic::Subtract => Some(left - right),
            Arithmetic::Multiply => left.checked_mul(right),
            Arithmetic::Divide => None,
        });
        quick.and_then(Value::try_fixnum).map_or_else(|| self.any_arithmetic(how, left, right), Ok)
    }

    fn any_arithmetic(&mut self, how: Arithmetic, left: Value, right: Value) -> Result {
        let result = how.of(self.number(left)?, self.number(right)?, &self.rt)?;
        self.store(result)
    }

    pub(super) fn division(&mut self, how: Division, left: Value, right: Value) -> Result {
        if let (Some(left), Some(right)) = (left.as_fixnum(), right.as_fixnum())
            && let Ok(small) = i64::try_from(how.of_small(&left.into(), &right.into())?)
        {
            return Ok(self.integer(small));
        }
        let result = how.of_big(&*self.whole(left)?, &*self.whole(right)?, &self.rt)?;
        if self.number(left)?.is_exact() && self.number(right)?.is_exact() {
            self.store(Fresh::Big(result))
        } else {
            self.store(Fresh::Float(Number::Big(&result).to_float()))
        }
    }
}
