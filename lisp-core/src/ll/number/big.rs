//! Long arithmetic that counts against the fuel and the heap, and can be interrupted.
//!
//! One call of `num-bigint` on the largest numbers takes seconds. So each function here cuts its
//! problem into pieces that take a few milliseconds, and pays the meter for each.

use crate::base::Result;
use crate::engine::Runtime;
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

/// `num-bigint` multiplies two numbers if the product of their lengths in words is at most this.
const MOST_MULTIPLIED_AT_ONCE: u64 = if cfg!(test) { 9 } else { 1 << 24 };
/// It divides if the quotient or the divisor has at most this many words.
const MOST_DIVIDED_AT_ONCE: u64 = if cfg!(test) { 3 } else { 48 };
/// It converts so many digits to or from text.
const MOST_DIGITS_AT_ONCE: usize = if cfg!(test) { 8 } else { 1024 };

pub fn words(number: &BigInt) -> u64 {
    number.bits().div_ceil(64)
}

/// The quotient and the remainder of the magnitude by two to the power `bits`, each with the sign.
fn split(number: &BigInt, bits: u64) -> (BigInt, BigInt) {
    let high = number.magnitude() >> bits;
    let low = number.magnitude() - (&high << bits);
    (BigInt::from_biguint(number.sign(), high), BigInt::from_biguint(number.sign(), low))
}

pub fn multiply(left: &BigInt, right: &BigInt, rt: &Runtime) -> Result<BigInt> {
    let (long, short) = if left.bits() < right.bits() { (right, left) } else { (left, right) };
    let (long_words, short_words) = (words(long), words(short));
    rt.room_for_scratch((long_words + short_words) as usize * size_of::<u64>())?;
    if long_words * short_words <= MOST_MULTIPLIED_AT_ONCE || long_words < 4 {
        rt.work((long_words * short_words.isqrt()) as usize)?;
        Ok(long * short)
    } else if short_words * 2 <= long_words {
        let half = long_words / 2 * 64;
        let (high, low) = split(long, half);
        Ok((multiply(&high, short, rt)? << half) + multiply(&low, short, rt)?)
    } else {
        multiply_in_thirds(long, short, long_words.div_ceil(3) * 64, rt)
    }
}

/// Toom's method: each number is a polynomial with three coefficients of so many `bits`, and five
/// products of their values determine the whole.
fn multiply_in_thirds(left: &BigInt, right: &BigInt, bits: u64, rt: &Runtime) -> Result<BigInt> {
    let values = |number: &BigInt| {
        let (rest, low) = split(number, bits);
        let (high, middle) = split(&rest, bits);
        let ends = &low + &high;
        let at_two = (((&high << 1_u8) + &middle) << 1_u8) + &low;
        [low, &ends + &middle, ends - middle, at_two, high]
    };
    let (left, right) = (values(left), values(right));
    let product = |point: usize| multiply(&left[point], &right[point], rt);
    let (constant, fourth) = (product(0)?, product(4)?);
    let (at_one, at_minus_one, at_two) = (product(1)?, product(2)?, product(3)?);
    let odd_sum = (&at_one - &at_minus_one) / 2_u8;
    let square = at_one - &odd_sum - &constant - &fourth;
    let odd_at_two = (at_two - &constant - (&square << 2_u8) - (&fourth << 4_u8)) / 2_u8;
    let cube = (odd_at_two - &odd_sum) / 3_u8;
    let linear = odd_sum - &cube;
    Ok([cube, square, linear, constant].into_iter().fold(fourth, |sum, next| (sum << bits) + next))
}

/// The quotient, rounded towards zero, and the remainder. The divisor is not zero.
pub fn divide(dividend: &BigInt, divisor: &BigInt, rt: &Runtime) -> Result<(BigInt, BigInt)> {
    let quotient_bits = dividend.bits().saturating_sub(divisor.bits());
    let (quotient_words, divisor_words) = (quotient_bits.div_ceil(64), words(divisor));
    if quotient_words.min(divisor_words) <= MOST_DIVIDED_AT_ONCE {
        rt.work(((quotient_words + 1) * divisor_words / 2) as usize)?;
        return Ok(dividend.div_rem(divisor));
    }
    if let Some(unneeded @ 1..) = divisor.bits().checked_sub(quotient_bits + 64) {
        // The leading bits alone give the quotient, or one that is a step too far from zero.
        let leading = |number| split(number, unneeded).0;
        let mut quotient = divide(&leading(dividend), &leading(divisor), rt)?.0;
        let mut remainder = dividend - multiply(&quotient, divisor, rt)?;
        while remainder.sign() == -dividend.sign() {
            remainder += divisor * quotient.signum();
            quotient -= quotient.signum();
        }
        return Ok((quotient, remainder));
    }
    // Long division, with two digits.
    let half = quotient_bits / 2;
    let (high, low) = split(dividend, half);
    let (first, carried) = divide(&high, divisor, rt)?;
    let (second, remainder) = divide(&((carried << half) + low), divisor, rt)?;
    Ok(((first << half) + second, remainder))
}

/// The quotient, rounded down, and a remainder with the divisor's sign.
pub fn divide_down(dividend: &BigInt, divisor: &BigInt, rt: &Runtime) -> Result<(BigInt, BigInt)> {
    let (quotient, remainder) = divide(dividend, divisor, rt)?;
    Ok(match remainder.sign() == -divisor.sign() {
        true => (quotient - 1_u8, remainder + divisor),
        false => (quotient, remainder),
    })
}

pub fn power(base: &BigInt, exponent: u32, rt: &Runtime) -> Result<BigInt> {
    let mut result = BigInt::one();
    for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
        result = multiply(&result, &result, rt)?;
        if exponent >> bit & 1 != 0 {
            result = multiply(&result, base, rt)?;
        }
    }
    Ok(result)
}

/// Rounded down, of a number that is not negative.
pub fn square_root(square: &BigInt, rt: &Runtime) -> Result<BigInt> {
    if words(square) <= MOST_DIVIDED_AT_ONCE {
        return Ok(square.sqrt());
    }
    // The root of the leading half is a little too large, and Newton's method comes down from it.
    let quarter = square.bits() / 4;
    let mut root = (square_root(&(square >> (2 * quarter)), rt)? + 1_u8) << quarter;
    loop {
        let next = (divide(square, &root, rt)?.0 + &root) >> 1_u8;
        if next >= root {
            return Ok(root);
        }
        root = next;
    }
}

/// The powers of `radix` at which a text of so many `digits` is halved, from the least, and the
/// number of digits in the lower part of the greatest.
fn halving_powers(radix: u32, digits: usize, rt: &Runtime) -> Result<(Vec<BigInt>, usize)> {
    let (mut powers, mut width) = (Vec::<BigInt>::new(), digits);
    if !radix.is_power_of_two() {
        while width > MOST_DIGITS_AT_ONCE {
            width = width.div_ceil(2);
            powers.push(BigInt::ZERO);
        }
    }
    for level in 0..powers.len() {
        powers[level] = match powers[..level].last() {
            Some(below) => multiply(below, below, rt)?,
            None => power(&radix.into(), width as u32, rt)?,
        };
    }
    let widest = width << powers.len().saturating_sub(1);
    Ok((powers, widest))
}

/// The number that `digits`, which are all valid in `radix`, spell.
pub fn from_digits(digits: &[u8], radix: u32, rt: &Runtime) -> Result<BigInt> {
    fn convert(
        digits: &[u8],
        radix: u32,
        (powers, width): (&[BigInt], usize),
        rt: &Runtime,
    ) -> Result<BigInt> {
        let Some((power, lesser)) = powers.split_last() else {
            rt.work(digits.len())?;
            return Ok(BigUint::parse_bytes(digits, radix).unwrap_or_default().into());
        };
        let (high, low) = digits.split_at(digits.len().saturating_sub(width));
        let half = |digits| convert(digits, radix, (lesser, width / 2), rt);
        Ok(multiply(&half(high)?, power, rt)? + half(low)?)
    }
    let (powers, width) = halving_powers(radix, digits.len(), rt)?;
    convert(digits, radix, (&powers, width), rt)
}

pub fn to_text(number: &BigInt, radix: u32, rt: &Runtime) -> Result<String> {
    /// Adds the digits of `number` to `text`, with zeros before them to make at least `least`.
    fn convert(
        number: &BigInt,
        (radix, least): (u32, usize),
        (powers, width): (&[BigInt], usize),
        text: &mut String,
        rt: &Runtime,
    ) -> Result<()> {
        let Some((power, lesser)) = powers.split_last() else {
            let digits = number.to_str_radix(radix);
            text.extend(std::iter::repeat_n('0', least.saturating_sub(digits.len())));
            text.push_str(&digits);
            return rt.work(digits.len());
        };
        let ((high, low), lesser) = (divide(number, power, rt)?, (lesser, width / 2));
        if high.is_zero() && least <= width {
            return convert(&low, (radix, least), lesser, text, rt);
        }
        convert(&high, (radix, least.saturating_sub(width)), lesser, text, rt)?;
        convert(&low, (radix, width), lesser, text, rt)
    }
    let digits = (number.bits() as f64 / f64::from(radix).log2()) as usize + 1;
    rt.room_for_scratch(digits)?;
    let (powers, width) = halving_powers(radix, digits, rt)?;
    let mut text = String::from(if number.sign() == Sign::Minus { "-" } else { "" });
    convert(&number.abs(), (radix, 0), (&powers, width), &mut text, rt).map(|()| text)
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_traits::Pow;

    /// Of up to 40 words and either sign, with long runs of ones and zeros to try the carries.
    fn number(random: &mut fastrand::Rng) -> BigInt {
        let sign = if random.bool() { 1 } else { -1 };
        let word = |random: &mut fastrand::Rng| [0, u64::MAX, random.u64(..), 1][random.usize(..4)];
        (0..random.usize(..40)).fold(BigInt::ZERO, |high, _| (high << 64_u8) + word(random)) * sign
    }

    #[test]
    fn results_are_those_of_num_bigint() {
        let rt = &Runtime::new(Default::default(), Default::default());
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..600 {
            let (left, right, radix) =
                (number(&mut random), number(&mut random), random.u32(2..=36));
            assert_eq!(multiply(&left, &right, rt), Ok(&left * &right));
            for dividend in [left.clone(), &left * &right - 1] {
                if !right.is_zero() {
                    assert_eq!(divide(&dividend, &right, rt), Ok(dividend.div_rem(&right)));
                    assert_eq!(
                        divide_down(&dividend, &right, rt),
                        Ok(dividend.div_mod_floor(&right))
                    );
                }
            }
            assert_eq!(square_root(&left.abs(), rt), Ok(left.abs().sqrt()));
            assert_eq!(power(&left, radix % 5, rt), Ok(Pow::pow(&left, radix % 5)));
            for number in [left, Pow::pow(BigInt::from(radix), random.u32(..300))] {
                let text = number.to_str_radix(radix);
                assert_eq!(
                    from_digits(text.trim_start_matches('-').as_bytes(), radix, rt),
                    Ok(number.abs())
                );
                assert_eq!(to_text(&number, radix, rt), Ok(text));
            }
        }
    }
}
