//! Arithmetic on rationals.
//!
//! `BigRational`'s own takes time in the square of a term's length even to divide by 3, cannot be
//! interrupted, and recurses to compare. So it is only the container here.

use super::big::{divide, divide_down, multiply, words};
use super::{Arithmetic, division_by_zero};
use crate::engine::Runtime;
use crate::ll::fault::Result;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use std::cmp::Ordering;

/// Lehmer's method: the leading bits alone decide many steps of Euclid's at once.
pub fn gcd(left: &BigInt, right: &BigInt, rt: &Runtime) -> Result<BigInt> {
    let (mut large, mut small) = (left.abs(), right.abs());
    if large < small {
        std::mem::swap(&mut large, &mut small);
    }
    loop {
        match small.to_u64() {
            Some(0) => return Ok(large),
            Some(word) => return Ok(word.gcd(&(large % word).to_u64().unwrap_or(0)).into()),
            None => rt.work(4 * words(&large) as usize)?,
        }
        let leading = |number: &BigInt| (number >> (large.bits() - 62)).to_i64().unwrap_or(0);
        let (mut x, mut y) = (leading(&large), leading(&small));
        let (mut a, mut b, mut c, mut d) = (1, 0, 0, 1);
        while y + c != 0 && y + d != 0 && (x + a) / (y + c) == (x + b) / (y + d) {
            let times = (x + a) / (y + c);
            (a, b, c, d, x, y) = (c, d, a - times * c, b - times * d, y, x - times * y);
        }
        (small, large) = match b {
            0 => (divide(&large, &small, rt)?.1, small),
            _ => (&large * c + &small * d, large * a + small * b),
        };
    }
}

/// `below` is positive.
pub fn reduced(above: BigInt, below: BigInt, rt: &Runtime) -> Result<BigRational> {
    let common = gcd(&above, &below, rt)?;
    Ok(BigRational::new_raw(divide(&above, &common, rt)?.0, divide(&below, &common, rt)?.0))
}

/// Common factors are taken out early, while the terms are short (Knuth, 4.5.1).
pub fn calculate(
    how: Arithmetic,
    left: &BigRational,
    right: &BigRational,
    rt: &Runtime,
) -> Result<BigRational> {
    let (a, b, c, d) = (left.numer(), left.denom(), right.numer(), right.denom());
    let over = |dividend: &BigInt, divisor: &BigInt| divide(dividend, divisor, rt).map(|it| it.0);
    let (above, below) = match how {
        Arithmetic::Divide if c.is_zero() => return Err(division_by_zero()),
        Arithmetic::Divide => {
            return calculate(Arithmetic::Multiply, left, &right.recip(), rt);
        }
        Arithmetic::Multiply => {
            let (first, second) = (gcd(a, d, rt)?, gcd(c, b, rt)?);
            let above = multiply(&over(a, &first)?, &over(c, &second)?, rt)?;
            (above, multiply(&over(b, &second)?, &over(d, &first)?, rt)?)
        }
        Arithmetic::Add | Arithmetic::Subtract => {
            let common = gcd(b, d, rt)?;
            let (b, d_alone) = (over(b, &common)?, over(d, &common)?);
            let above: BigInt = how.apply(multiply(a, &d_alone, rt)?, multiply(c, &b, rt)?);
            let shared = gcd(&above, &common, rt)?;
            (over(&above, &shared)?, multiply(&b, &over(d, &shared)?, rt)?)
        }
    };
    Ok(BigRational::new_raw(above, below))
}

pub fn compare(left: &BigRational, right: &BigRational, rt: &Runtime) -> Result<Ordering> {
    let crossed = |one: &BigRational, other: &BigRational| multiply(one.numer(), other.denom(), rt);
    Ok(crossed(left, right)?.cmp(&crossed(right, left)?))
}

/// A way to make an integer of a number.
#[derive(Clone, Copy)]
pub enum Rounding {
    Down,
    Up,
    TowardsZero,
    /// To the nearest, and of two to the even one.
    Nearest,
}

impl Rounding {
    pub fn of_float(self, float: f64) -> f64 {
        match self {
            Self::Down => float.floor(),
            Self::Up => float.ceil(),
            Self::TowardsZero => float.trunc(),
            Self::Nearest => float.round_ties_even(),
        }
    }

    /// `below` is positive.
    pub fn of_fraction(self, above: &BigInt, below: &BigInt, rt: &Runtime) -> Result<BigInt> {
        let (floor, rest) = divide_down(above, below, rt)?;
        let goes_up = match self {
            _ if rest.is_zero() => false,
            Self::Down => false,
            Self::Up => true,
            Self::TowardsZero => above.is_negative(),
            Self::Nearest => (rest * 2_u8).cmp(below).then(floor.is_odd().cmp(&false)).is_gt(),
        };
        Ok(floor + u8::from(goes_up))
    }
}

/// The rational from `low` to `high` with the least terms, by their continued fractions.
pub fn simplest(low: BigRational, high: BigRational, rt: &Runtime) -> Result<BigRational> {
    if high.is_negative() {
        return Ok(-simplest(-high, -low, rt)?);
    } else if !low.is_positive() {
        return Ok(BigRational::zero());
    }
    let ((mut a, mut b), (mut c, mut d)) = (low.into_raw(), high.into_raw());
    let (mut last, mut before) = ((BigInt::one(), BigInt::ZERO), (BigInt::ZERO, BigInt::one()));
    loop {
        let ceiling = Rounding::Up.of_fraction(&a, &b, rt)?;
        let is_last = multiply(&ceiling, &d, rt)? <= c;
        let term = if is_last { ceiling } else { ceiling - 1 };
        let times = |number: &BigInt| multiply(&term, number, rt);
        (last, before) = ((times(&last.0)? + before.0, times(&last.1)? + before.1), last);
        if is_last {
            return Ok(BigRational::new_raw(last.0, last.1));
        }
        (b, d, a, c) = (c - times(&d)?, a - times(&b)?, d, b);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_are_those_of_the_num_crates() {
        let (rt, mut seed) = (Runtime::new(Default::default(), Default::default()), 1_u64);
        let mut number = |words: u64| {
            (0..=words % 5).fold(
                BigInt::from(1 - 2 * i64::from(words.is_multiple_of(3))),
                |product, _| {
                    seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                    product * ((seed >> (seed >> 58)) | 1)
                },
            )
        };
        for round in 0..400 {
            let [a, b, c, d, common] = [1, 2, 3, 7, 11].map(|step| number(round / step));
            let (x, y) = (&a * &common, &b * &common);
            assert_eq!(gcd(&x, &y, &rt).ok(), Some(x.gcd(&y)));
            let (left, right) = (BigRational::new(a, y), BigRational::new(c, d * common));
            assert_eq!(compare(&left, &right, &rt).ok(), Some(left.cmp(&right)));
            for how in
                [Arithmetic::Add, Arithmetic::Subtract, Arithmetic::Multiply, Arithmetic::Divide]
            {
                for right in [&right, &left] {
                    let expected: BigRational = how.apply(&left, right);
                    let found = calculate(how, &left, right, &rt).ok();
                    assert_eq!(found.map(BigRational::into_raw), Some(expected.into_raw()));
                }
            }
        }
    }
}
