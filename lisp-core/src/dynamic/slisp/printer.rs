//! Turns values into text that reads back, without recursion.

use super::builtins::system::{Generator, Writer};
use super::reader::{ends_token, parse_number};
use crate::base::Error;
use crate::base::value::Value;
use crate::dynamic::machine::{World, error};
use crate::engine::HostObject;

const CHUNK_BYTES: usize = 4096;
/// A value in a message or a backtrace is cut to this.
const SHORT_CHARACTERS: usize = 200;

pub struct Printer {
    /// Strings and odd symbols get their quotes and escapes.
    pub quoted: bool,
    next: Option<Value>,
    /// What is left of each list that is open.
    open: Vec<Value>,
}

impl Printer {
    pub fn new(value: Value) -> Self {
        Self { quoted: true, next: Some(value), open: Vec::new() }
    }

    /// Some more of the text, or `None` at its end.
    pub fn next_chunk(&mut self, m: &mut World) -> Option<Vec<u8>> {
        let mut text = Vec::new();
        while text.len() < CHUNK_BYTES {
            let (separator, list): (&[u8], _) = match self.next.take() {
                Some(list) if list.is_pair() => (b"(", list),
                Some(value) => {
                    atom(m, value, self.quoted, &mut text);
                    continue;
                }
                None => match self.open.pop() {
                    None => break,
                    Some(Value::NIL) => {
                        text.push(b')');
                        continue;
                    }
                    // Only a host can make a list that ends in something else.
                    Some(rest) => (if rest.is_pair() { b" " } else { b" . " }, rest),
                },
            };
            let (item, rest) = m.heap.pair(list).unwrap_or((list, Value::NIL));
            text.extend(separator);
            self.next = Some(item);
            self.open.push(rest);
        }
        Some(text).filter(|text| !text.is_empty())
    }
}

/// Prints `value` on the console.
pub fn write(m: &mut World, value: Value) -> Result<(), Error> {
    let mut printer = Printer::new(value);
    while let Some(chunk) = printer.next_chunk(m) {
        m.write(&chunk)?;
        if chunk.len() >= CHUNK_BYTES {
            m.spend(1)?;
        }
    }
    Ok(())
}

pub fn short(m: &mut World, value: Value) -> String {
    let chunk = Printer::new(value).next_chunk(m).unwrap_or_default();
    let text = String::from_utf8_lossy(&chunk);
    match text.char_indices().nth(SHORT_CHARACTERS) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into_owned(),
    }
}

#[cold]
pub fn should_be(m: &mut World, value: Value, what: &str) -> Error {
    error(&format!("{} should be {what}", short(m, value)))
}

fn atom(m: &mut World, value: Value, is_quoted: bool, text: &mut Vec<u8>) {
    let heap = &m.heap;
    if value.is_nil() {
        text.extend(b"()");
    } else if value.is_symbol() {
        let name = heap.symbol_text(value);
        let is_plain = !name.is_empty()
            && !name.iter().copied().any(ends_token)
            && parse_number(name).is_none();
        if is_plain || !is_quoted { text.extend(name) } else { quoted(name, b'|', text) }
    } else if let Some(number) = heap.as_integer(value) {
        text.extend(itoa::Buffer::new().format(number).as_bytes());
    } else if let Some(number) = heap.as_float(value) {
        text.extend(float(number as f32).as_bytes());
    } else if let Some(string) = heap.as_string(value) {
        if is_quoted { quoted(string, b'"', text) } else { text.extend(string) }
    } else if let Some(object) = heap.foreign::<HostObject>(value) {
        text.extend(object.text().as_bytes());
    } else if heap.foreign::<Writer>(value).is_some() {
        text.extend(b"<writer>");
    } else if heap.foreign::<Generator>(value).is_some() {
        text.extend(b"<random generator>");
    } else {
        text.extend(b"<object>");
    }
}

fn quoted(bytes: &[u8], quote: u8, text: &mut Vec<u8>) {
    text.push(quote);
    let mut rest = bytes;
    while let Some(&byte) = rest.split_off_first() {
        match byte {
            // Latin-1 has nothing to show from 80h to A0h, and in UTF-8 those follow C2h.
            0xC2 if let Some(&code @ 0x80..=0xA0) = rest.first() => {
                text.extend(format!("\\{code:03o}").as_bytes());
                rest = &rest[1..];
            }
            b'\n' => text.extend(b"\\n"),
            b'\t' => text.extend(b"\\t"),
            b'\r' => text.extend(b"\\r"),
            0x0C => text.extend(b"\\f"),
            ..b' ' | 0x7F => text.extend(format!("\\{byte:03o}").as_bytes()),
            _ if byte == quote || byte == b'\\' => text.extend([b'\\', byte]),
            _ => text.push(byte),
        }
    }
    text.push(quote);
}

/// The shortest Modula-3 literal, as its `Fmt.Real` lays one out.
fn float(number: f32) -> String {
    if !number.is_finite() {
        let dividend = if number.is_nan() { 0.0 } else { number.signum() };
        return format!("{dividend:.1}/0.0");
    }
    let scientific = format!("{number:e}");
    let (digits, exponent) = match scientific.split_once('e') {
        Some((digits, exponent)) if exponent.parse::<i32>().is_ok_and(|e| e.abs() >= 6) => {
            (digits.to_owned(), format!("e{exponent}"))
        }
        _ => (number.to_string(), String::new()),
    };
    format!("{digits}{}{exponent}", if digits.contains('.') { "" } else { ".0" })
}
