//! Numbers as text.

use super::{Fresh, MOST_BITS, Number};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Pow, Signed, Zero};

/// `None` if `text` is not a number. A prefix such as `#x` overrides `radix`.
pub fn parse(mut text: &[u8], mut radix: u32) -> Option<Fresh> {
    let (mut exact, mut has_radix) = (None, false);
    while let [b'#', letter, rest @ ..] = text {
        match letter.to_ascii_lowercase() {
            letter @ (b'e' | b'i') if exact.is_none() => exact = Some(letter == b'e'),
            b'b' if !has_radix => (radix, has_radix) = (2, true),
            b'o' if !has_radix => (radix, has_radix) = (8, true),
            b'd' if !has_radix => (radix, has_radix) = (10, true),
            b'x' if !has_radix => (radix, has_radix) = (16, true),
            _ => return None,
        }
        text = rest;
    }
    let text = str::from_utf8(text).ok()?;
    if !text.starts_with(|first: char| first.is_digit(radix) || "+-.".contains(first)) {
        return None;
    }
    if exact != Some(false)
        && let Ok(small) = i64::from_str_radix(text, radix)
    {
        return Some(Fresh::Small(small));
    }
    match text {
        "+inf.0" | "-inf.0" | "+nan.0" | "-nan.0" if exact != Some(true) => {
            return text[..4].parse().ok().map(Fresh::Float);
        }
        _ => {}
    }
    // A `#` stands for a last digit that is not known.
    let digits = text.replace('#', "0");
    let is_vague = digits != text;
    if is_vague && !has_trailing_hashes(text, radix) {
        return None;
    }
    if let Some((above, below)) = parse_fraction(&digits, radix) {
        return Some(match exact.unwrap_or(!is_vague) {
            true => Fresh::Fraction(above, below),
            false => Fresh::Float(Number::Ratio(&BigRational::new_raw(above, below)).to_float()),
        });
    }
    (radix == 10).then(|| parse_decimal(&digits, exact == Some(true)))?
}

fn has_trailing_hashes(text: &str, radix: u32) -> bool {
    let is_digit = |letter: char| letter.is_digit(radix);
    let mantissa = text.split(|letter: char| letter.is_alphabetic() && !is_digit(letter));
    mantissa.flat_map(|part| part.split('/')).all(|part| {
        part.split_once('#')
            .is_none_or(|(before, after)| before.contains(is_digit) && !after.contains(is_digit))
    })
}

fn parse_integer(text: &str, radix: u32) -> Option<BigInt> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_plain = digits.chars().all(|digit| digit.is_digit(radix));
    (is_plain && digits.len() as u64 <= MOST_BITS / 3)
        .then(|| BigInt::parse_bytes(text.as_bytes(), radix))?
}

fn parse_fraction(text: &str, radix: u32) -> Option<(BigInt, BigInt)> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    // Unlike R5RS, ll allows the denominator a sign.
    let (above, below) = (parse_integer(above, radix)?, parse_integer(below, radix)?);
    (!below.is_zero()).then(|| (above * below.signum(), below.abs()))
}

fn parse_decimal(text: &str, is_exact: bool) -> Option<Fresh> {
    let text = text.to_ascii_lowercase().replace(['s', 'f', 'd', 'l'], "e");
    if !text.bytes().all(|byte| b"0123456789+-.e".contains(&byte)) {
        return None;
    }
    let float = text.parse().ok()?;
    if !is_exact {
        return Some(Fresh::Float(float));
    }
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let scale = i32::from(exponent.parse::<i16>().ok()?) - i32::try_from(fraction.len()).ok()?;
    let digits = parse_integer(&format!("{whole}{fraction}"), 10)?;
    let power = BigInt::from(10).pow(scale.unsigned_abs());
    Some(if scale < 0 { Fresh::Fraction(digits, power) } else { Fresh::Big(digits * power) })
}

/// A float is written in decimal, whatever `radix` is, in the shortest form that reads back.
pub fn format(number: Number, radix: u32) -> String {
    match number {
        Number::Small(small) if radix == 10 => small.to_string(),
        Number::Small(small) => BigInt::from(small).to_str_radix(radix),
        Number::Big(big) => big.to_str_radix(radix),
        Number::Ratio(ratio) => {
            let (above, below) = (ratio.numer(), ratio.denom());
            above.to_str_radix(radix) + "/" + &below.to_str_radix(radix)
        }
        Number::Float(f64::INFINITY) => "+inf.0".into(),
        Number::Float(f64::NEG_INFINITY) => "-inf.0".into(),
        Number::Float(float) if float.is_nan() => "+nan.0".into(),
        Number::Float(float) if (1e16..1e21).contains(&float.abs()) => format!("{float}.0"),
        Number::Float(float) => format!("{float:?}"),
    }
}
