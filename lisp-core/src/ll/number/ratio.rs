//! Arithmetic on rationals.
//!
//! `BigRational`'s own takes time in the square of a term's length even to divide by 3, cannot be
//! interrupted, and recurses to compare. So it is only the container here.

use super::{Arithmetic, division_by_zero};
use crate::ll::fault::Result;
fn interrupted() -> crate::base::Error {
    crate::base::Error::new(crate::base::ErrorKind::Interrupted, "interrupted")
}
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use std::cmp::Ordering;
use std::sync::atomic::{self, AtomicBool};

fn obey(interrupt: &AtomicBool) -> Result<()> {
    if interrupt.swap(false, atomic::Ordering::Relaxed) {
        return Err(interrupted().into());
    }
    Ok(())
}

/// Lehmer's method: the leading bits alone decide many steps of Euclid's at once.
pub fn gcd(left: &BigInt, right: &BigInt, interrupt: &AtomicBool) -> Result<BigInt> {
    let (mut large, mut small) = (left.abs(), right.abs());
    if large < small {
        std::mem::swap(&mut large, &mut small);
    }
    loop {
        match small.to_u64() {
            Some(0) => return Ok(large),
            Some(word) => return Ok(word.gcd(&(large % word).to_u64().unwrap_or(0)).into()),
            None => obey(interrupt)?,
        }
        let leading = |number: &BigInt| (number >> (large.bits() - 62)).to_i64().unwrap_or(0);
        let (mut x, mut y) = (leading(&large), leading(&small));
        let (mut a, mut b, mut c, mut d) = (1, 0, 0, 1);
        while y + c != 0 && y + d != 0 && (x + a) / (y + c) == (x + b) / (y + d) {
            let times = (x + a) / (y + c);
            (a, b, c, d, x, y) = (c, d, a - times * c, b - times * d, y, x - times * y);
        }
        (small, large) = match b {
            0 => (large % &small, small),
            _ => (&large * c + &small * d, large * a + small * b),
        };
    }
}

/// `below` is positive.
pub fn reduced(above: BigInt, below: BigInt, interrupt: &AtomicBool) -> Result<BigRational> {
    let common = gcd(&above, &below, interrupt)?;
    Ok(BigRational::new_raw(above / &common, below / common))
}

/// Common factors are taken out early, while the terms are short (Knuth, 4.5.1).
pub fn calculate(
    how: Arithmetic,
    left: &BigRational,
    right: &BigRational,
    interrupt: &AtomicBool,
) -> Result<BigRational> {
    let (a, b, c, d) = (left.numer(), left.denom(), right.numer(), right.denom());
    let (above, below) = match how {
        Arithmetic::Divide if c.is_zero() => return Err(division_by_zero()),
        Arithmetic::Divide => {
            return calculate(Arithmetic::Multiply, left, &right.recip(), interrupt);
        }
        Arithmetic::Multiply => {
            let (first, second) = (gcd(a, d, interrupt)?, gcd(c, b, interrupt)?);
            ((a / &first) * (c / &second), (b / second) * (d / first))
        }
        Arithmetic::Add | Arithmetic::Subtract => {
            let common = gcd(b, d, interrupt)?;
            let above: BigInt = how.apply(a * (d / &common), c * (b / &common));
            let shared = gcd(&above, &common, interrupt)?;
            (above / &shared, (b / common) * (d / shared))
        }
    };
    Ok(BigRational::new_raw(above, below))
}

pub fn compare(left: &BigRational, right: &BigRational) -> Ordering {
    (left.numer() * right.denom()).cmp(&(right.numer() * left.denom()))
}

/// The nearest integer, and of two the even one.
pub fn round(above: &BigInt, below: &BigInt) -> BigInt {
    let (floor, rest) = above.div_mod_floor(below);
    match (rest * 2_u8).cmp(below) {
        Ordering::Less => floor,
        Ordering::Equal if floor.is_even() => floor,
        _ => floor + 1,
    }
}

/// The rational from `low` to `high` with the least terms, by their continued fractions.
pub fn simplest(
    low: BigRational,
    high: BigRational,
    interrupt: &AtomicBool,
) -> Result<BigRational> {
    if high.is_negative() {
        return Ok(-simplest(-high, -low, interrupt)?);
    } else if !low.is_positive() {
        return Ok(BigRational::zero());
    }
    let ((mut a, mut b), (mut c, mut d)) = (low.into_raw(), high.into_raw());
    let (mut last, mut before) = ((BigInt::one(), BigInt::ZERO), (BigInt::ZERO, BigInt::one()));
    loop {
        obey(interrupt)?;
        let ceiling = Integer::div_ceil(&a, &b);
        let is_last = &ceiling * &d <= c;
        let term = if is_last { ceiling } else { ceiling - 1 };
        (last, before) = ((&term * &last.0 + before.0, &term * &last.1 + before.1), last);
        if is_last {
            return Ok(BigRational::new_raw(last.0, last.1));
        }
        (b, d, a, c) = (c - &term * &d, a - &term * &b, d, b);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_are_those_of_the_num_crates() {
        let (calm, mut seed) = (AtomicBool::new(false), 1_u64);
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
            assert_eq!(gcd(&x, &y, &calm).ok(), Some(x.gcd(&y)));
            let (left, right) = (BigRational::new(a, y), BigRational::new(c, d * common));
            assert_eq!(compare(&left, &right), left.cmp(&right));
            for how in
                [Arithmetic::Add, Arithmetic::Subtract, Arithmetic::Multiply, Arithmetic::Divide]
            {
                for right in [&right, &left] {
                    let expected: BigRational = how.apply(&left, right);
                    let found = calculate(how, &left, right, &calm).ok();
                    assert_eq!(found.map(BigRational::into_raw), Some(expected.into_raw()));
                }
            }
        }
    }
}
