//! Strings of characters, each reached in constant time.
//!
//! A byte of a file that is not UTF-8 becomes a character among the surrogates, and is written
//! as that byte again, so that any file can be copied.

use super::Vm;
use super::fault::{Result, wrong};
use super::values::{CONSTANT_STRING, STRING, WIDE_TEXT};
use crate::base::heap::{Heap, Kind};
use crate::base::value::Value;
use std::ops::Range;

const ESCAPED_BYTES: u32 = 0xDC00;

/// Whether `code` is that of a character, or of a byte that stands for itself.
pub fn is_character(code: u32) -> bool {
    char::from_u32(code).is_some() || (ESCAPED_BYTES + 0x80..=ESCAPED_BYTES + 0xFF).contains(&code)
}

#[inline]
pub fn encode(code: u32, bytes: &mut Vec<u8>) {
    match char::from_u32(code) {
        Some(letter) => bytes.extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes()),
        None => bytes.push(code as u8),
    }
}

/// The first character of `bytes`, and its length.
#[inline]
pub fn decode(bytes: &[u8]) -> Option<(u32, usize)> {
    let first = *bytes.first()?;
    if first.is_ascii() {
        return Some((first.into(), 1));
    }
    let chunk = bytes[..bytes.len().min(4)].utf8_chunks().next()?;
    Some(match chunk.valid().chars().next() {
        Some(letter) => (letter.into(), letter.len_utf8()),
        None => (ESCAPED_BYTES + u32::from(first), 1),
    })
}

fn single(mut letters: impl Iterator<Item = char>) -> Option<u32> {
    let first = letters.next()?;
    letters.next().is_none().then_some(first.into())
}

pub fn upcase(code: u32) -> u32 {
    if code < 0x80 {
        return (code as u8).to_ascii_uppercase().into();
    }
    let upper = char::from_u32(code).and_then(|letter| single(letter.to_uppercase()));
    upper.unwrap_or(code)
}

pub fn downcase(code: u32) -> u32 {
    if code < 0x80 {
        return (code as u8).to_ascii_lowercase().into();
    }
    let lower = char::from_u32(code).and_then(|letter| single(letter.to_lowercase()));
    lower.unwrap_or(code)
}

#[inline(always)]
pub fn is_string(heap: &Heap, value: Value) -> bool {
    matches!(heap.kind(value), Some(STRING | CONSTANT_STRING))
}

/// The characters of a string.
#[derive(Clone, Copy)]
pub enum Text<'a> {
    Ascii(&'a [u8]),
    Wide(&'a [u32]),
}

impl<'a> Text<'a> {
    #[inline(always)]
    pub fn of(heap: &'a Heap, string: Value) -> Option<Self> {
        if !is_string(heap, string) {
            return None;
        }
        let letters = heap.field(string, 0);
        match heap.as_string(letters) {
            Some(bytes) => Some(Self::Ascii(bytes)),
            None => bytemuck::try_cast_slice(heap.raw(WIDE_TEXT, letters)?).ok().map(Self::Wide),
        }
    }

    #[inline]
    pub fn len(self) -> usize {
        match self {
            Self::Ascii(bytes) => bytes.len(),
            Self::Wide(codes) => codes.len(),
        }
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<u32> {
        match self {
            Self::Ascii(bytes) => bytes.get(index).map(|&byte| byte.into()),
            Self::Wide(codes) => codes.get(index).copied(),
        }
    }

    pub fn slice(self, range: Range<usize>) -> Self {
        match self {
            Self::Ascii(bytes) => Self::Ascii(&bytes[range]),
            Self::Wide(codes) => Self::Wide(&codes[range]),
        }
    }

    pub fn codes(self) -> impl Iterator<Item = u32> {
        (0..).map_while(move |index| self.get(index))
    }

    #[inline]
    pub fn equals(self, other: Self) -> bool {
        self.len() == other.len() && self.compare(other).is_eq()
    }

    pub fn compare(self, other: Self) -> std::cmp::Ordering {
        match (self, other) {
            (Self::Ascii(left), Self::Ascii(right)) => left.cmp(right),
            _ => self.codes().cmp(other.codes()),
        }
    }

    pub fn encode(self, bytes: &mut Vec<u8>) {
        match self {
            Self::Ascii(ascii) => bytes.extend_from_slice(ascii),
            Self::Wide(codes) => codes.iter().for_each(|&code| encode(code, bytes)),
        }
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.encode(&mut bytes);
        bytes
    }

    pub fn lossy(self) -> String {
        String::from_utf8_lossy(&self.to_bytes()).into_owned()
    }
}

/// A string of `kind` from UTF-8.
pub fn new_string(heap: &mut Heap, kind: Kind, mut bytes: &[u8]) -> Value {
    let letters = if bytes.is_ascii() {
        heap.string(bytes)
    } else {
        let mut codes = Vec::new();
        while let Some((code, length)) = decode(bytes) {
            codes.push(code);
            bytes = &bytes[length..];
        }
        heap.raw_record(WIDE_TEXT, bytemuck::cast_slice(&codes))
    };
    heap.record(kind, &[letters])
}

impl Vm {
    #[inline]
    pub(super) fn text(&self, string: Value) -> Result<Text<'_>> {
        Text::of(&self.rt.heap, string).ok_or_else(|| wrong(string, "a string"))
    }

    /// A mutable string from UTF-8.
    pub(super) fn string(&mut self, bytes: &[u8]) -> Result {
        self.rt.room_for_string(bytes.len())?;
        Ok(new_string(self.heap(), STRING, bytes))
    }

    /// The caller has made sure that `string` has this index.
    pub(super) fn set_character(&mut self, string: Value, index: usize, code: u32) {
        let heap = self.heap();
        let mut letters = heap.field(string, 0);
        if let Some(ascii) = heap.as_string(letters) {
            if code < 0x80 {
                heap.raw_mut(letters)[index] = code as u8;
                return;
            }
            let codes: Vec<u32> = Text::Ascii(ascii).codes().collect();
            letters = heap.raw_record(WIDE_TEXT, bytemuck::cast_slice(&codes));
            heap.set_field(string, 0, letters);
        }
        heap.raw_mut(letters)[4 * index..][..4].copy_from_slice(&code.to_ne_bytes());
    }
}
