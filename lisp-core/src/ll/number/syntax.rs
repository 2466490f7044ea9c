//! Numbers as text.

use super::{Fresh, MOST_BITS, Number, big, too_large};
use crate::base::Error;
use crate::engine::Runtime;
use crate::ll::fault::Result;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

/// `None` if `text` is not a number. A prefix such as `#x` overrides `radix`.
pub fn parse(mut text: &[u8], mut radix: u32, rt: &Runtime) -> Result<Option<Fresh>> {
    let (mut exact, mut has_radix) = (None, false);
    while let [b'#', letter, rest @ ..] = text {
        match letter.to_ascii_lowercase() {
            letter @ (b'e' | b'i') if exact.is_none() => exact = Some(letter == b'e'),
            b'b' if !has_radix => (radix, has_radix) = (2, true),
            b'o' if !has_radix => (radix, has_radix) = (8, true),
            b'd' if !has_radix => (radix, has_radix) = (10, true),
            b'x' if !has_radix => (radix, has_radix) = (16, true),
            _ => return Ok(None),
        }
        text = rest;
    }
    let may_begin = |first: char| first.is_digit(radix) || "+-.".contains(first);
    let Some(text) = str::from_utf8(text).ok().filter(|text| text.starts_with(may_begin)) else {
        return Ok(None);
    };
    rt.work(text.len())?;
    if exact != Some(false)
        && let Ok(small) = i64::from_str_radix(text, radix)
    {
        return Ok(Some(Fresh::Small(small)));
    }
    if matches!(text, "+inf.0" | "-inf.0" | "+nan.0" | "-nan.0") && exact != Some(true) {
        return Ok(text[..4].parse().ok().map(Fresh::Float));
    }
    // A `#` stands for a last digit that is not known.
    let is_vague = text.contains('#');
    let with_zeros;
    let text = match is_vague {
        false => text,
        true if !has_trailing_hashes(text, radix) => return Ok(None),
        true => {
            with_zeros = text.replace('#', "0");
            &with_zeros
        }
    };
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let is_exact = exact.unwrap_or(!is_vague);
    // Unlike R5RS, ll allows the denominator a sign.
    let is_fraction = is_integer(above, radix) && is_integer(below, radix);
    if is_fraction && (is_exact || radix != 10 || above.len() < text.len()) {
        return parse_fraction([above, below], radix, is_exact, rt);
    }
    if radix == 10 { parse_decimal(text, exact == Some(true), rt) } else { Ok(None) }
}

fn has_trailing_hashes(text: &str, radix: u32) -> bool {
    let is_digit = |letter: char| letter.is_digit(radix);
    let mantissa = text.split(|letter: char| letter.is_alphabetic() && !is_digit(letter));
    mantissa.flat_map(|part| part.split('/')).all(|part| {
        part.split_once('#')
            .is_none_or(|(before, after)| before.contains(is_digit) && !after.contains(is_digit))
    })
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

fn is_integer(text: &str, radix: u32) -> bool {
    let digits = unsigned(text);
    !digits.is_empty() && digits.bytes().all(|digit| char::from(digit).is_digit(radix))
}

/// Fails if a number with so many digits after its first would surely be too large.
fn check_length(more_digits: u64, radix: u32) -> Result<()> {
    let bits = more_digits as f64 * f64::from(radix).log2();
    if bits > MOST_BITS as f64 { Err(too_large()) } else { Ok(()) }
}

/// `text` has passed `is_integer`.
fn parse_integer(text: &str, radix: u32, rt: &Runtime) -> Result<BigInt> {
    let digits = unsigned(text).trim_start_matches('0');
    check_length(digits.len().saturating_sub(1) as u64, radix)?;
    let magnitude = big::from_digits(digits.as_bytes(), radix, rt)?;
    Ok(if text.starts_with('-') { -magnitude } else { magnitude })
}

fn parse_fraction(
    [above, below]: [&str; 2],
    radix: u32,
    is_exact: bool,
    rt: &Runtime,
) -> Result<Option<Fresh>> {
    let below = parse_integer(below, radix, rt)?;
    if below.is_zero() {
        return Ok(None);
    }
    let (above, below) = (parse_integer(above, radix, rt)? * below.signum(), below.abs());
    Ok(Some(match is_exact {
        true => Fresh::Fraction(above, below),
        false => Fresh::Float(Number::Ratio(&BigRational::new_raw(above, below)).to_float()),
    }))
}

fn parse_decimal(text: &str, is_exact: bool, rt: &Runtime) -> Result<Option<Fresh>> {
    let plain = |byte: u8| match byte.to_ascii_lowercase() {
        b'e' | b's' | b'f' | b'd' | b'l' => Some('e'),
        b'0'..=b'9' | b'+' | b'-' | b'.' => Some(char::from(byte)),
        _ => None,
    };
    let text: String = text.bytes().map(plain).collect::<Option<_>>().unwrap_or_default();
    let float = text.parse().ok();
    if float.is_none() || !is_exact {
        return Ok(float.map(Fresh::Float));
    }
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent: i32 = exponent.parse().map_err(|_| too_large())?;
    let scale = i64::from(exponent) - fraction.len() as i64;
    check_length(scale.unsigned_abs(), 10)?;
    let digits = parse_integer(&format!("{whole}{fraction}"), 10, rt)?;
    let power = big::power(&10.into(), scale.unsigned_abs() as u32, rt)?;
    Ok(Some(match scale {
        ..0 => Fresh::Fraction(digits, power),
        _ => Fresh::Big(big::multiply(&digits, &power, rt)?),
    }))
}

/// A float is written in decimal, whatever `radix` is, in the shortest form that reads back.
pub fn format(number: Number, radix: u32, rt: &Runtime) -> Result<String, Error> {
    Ok(match number {
        Number::Small(small) if radix == 10 => small.to_string(),
        Number::Small(small) => BigInt::from(small).to_str_radix(radix),
        Number::Big(number) => big::to_text(number, radix, rt)?,
        Number::Ratio(ratio) => {
            big::to_text(ratio.numer(), radix, rt)? + "/" + &big::to_text(ratio.denom(), radix, rt)?
        }
        Number::Float(f64::INFINITY) => "+inf.0".into(),
        Number::Float(f64::NEG_INFINITY) => "-inf.0".into(),
        Number::Float(float) if float.is_nan() => "+nan.0".into(),
        Number::Float(float) if (1e16..1e21).contains(&float.abs()) => format!("{float}.0"),
        Number::Float(float) => format!("{float:?}"),
    })
}
