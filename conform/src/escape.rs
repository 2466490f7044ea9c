//! Bytes as one line of printable ASCII, as cases and recordings write them.

use std::fmt::Write;

const NAMED: [(u8, u8); 5] =
    [(b'\\', b'\\'), (b'e', 0x1b), (b'n', b'\n'), (b'r', b'\r'), (b't', b'\t')];

/// Spells out `bytes`. A space at either end becomes `\s`, so that editors leave it alone.
pub fn escape(bytes: &[u8]) -> String {
    let text = escape_within_line(bytes);
    match text.strip_prefix(' ') {
        Some(rest) => format!("\\s{rest}"),
        None => text,
    }
}

/// Like [`escape`], for a place where leading spaces are safe.
pub fn escape_within_line(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for &byte in bytes {
        if let Some(&(letter, _)) = NAMED.iter().find(|&&(_, named)| named == byte) {
            text.extend(['\\', char::from(letter)]);
        } else if byte == b' ' || byte.is_ascii_graphic() {
            text.push(char::from(byte));
        } else {
            let _ = write!(text, "\\x{byte:02x}");
        }
    }
    if text.ends_with(' ') {
        text.pop();
        text.push_str("\\s");
    }
    text
}

/// `text` with its control codes spelled out, so that it cannot drive a terminal or break a line.
pub fn visible(text: &str) -> String {
    let spell = |c: char| if c.is_control() { escape(&[c as u8]) } else { c.to_string() };
    text.chars().map(spell).collect()
}

/// The bytes that `text` spells.
pub fn unescape(text: &[u8]) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = text.iter().copied();
    while let Some(byte) = rest.next() {
        if byte != b'\\' {
            bytes.push(byte);
            continue;
        }
        let letter = rest.next().ok_or("a backslash ends the line")?;
        bytes.push(match letter {
            b's' => b' ',
            b'x' => {
                let mut digit = || char::from(rest.next()?).to_digit(16);
                let (high, low) = digit().zip(digit()).ok_or("\\x needs two hex digits")?;
                (high * 16 + low) as u8
            }
            _ => match NAMED.iter().find(|&&(named, _)| named == letter) {
                Some(&(_, byte)) => byte,
                None => return Err(format!("unknown escape \\{}", letter.escape_ascii())),
            },
        });
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn any_bytes_come_back(bytes in prop::collection::vec(any::<u8>(), 0..40)) {
            let text = escape(&bytes);
            prop_assert_eq!(text.trim(), &text);
            prop_assert_eq!(unescape(text.as_bytes()), Ok(bytes));
        }
    }

    #[test]
    fn bad_escapes_are_named() {
        assert_eq!(unescape(br"\q").unwrap_err(), r"unknown escape \q");
        assert_eq!(unescape(br"\x4").unwrap_err(), r"\x needs two hex digits");
        assert_eq!(unescape(br"a\").unwrap_err(), "a backslash ends the line");
    }
}
