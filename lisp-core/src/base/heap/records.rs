//! Records: a header word with a kind and a length, then values or raw bytes.

use super::{Heap, WORD_BYTES};
use crate::base::check;
use crate::base::value::{Tag, Value};

/// What a record is. Kinds from [`Kind::FIRST_RAW`] on hold bytes, which the collector skips.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Kind(pub u8);

impl Kind {
    /// An XLISP object: its class, then its instance variables.
    pub const INSTANCE: Self = Self(1);
    /// One level of an XLISP keymap: an entry for each byte.
    pub const KEY_TABLE: Self = Self(2);
    /// A form that its dialect has yet to translate, with whatever that needs.
    pub const DEFERRED: Self = Self(3);
    /// A function or macro of SLisp.
    pub const DEFINITION: Self = Self(4);
    pub const FIRST_RAW: u8 = 128;
    pub const STRING: Self = Self(128);
    const WIDE_INTEGER: Self = Self(129);
    const WIDE_FLOAT: Self = Self(130);

    /// The first word of a record of this kind with `length` fields or bytes.
    #[inline(always)]
    pub const fn header(self, length: usize) -> u64 {
        (length as u64) << 8 | self.0 as u64
    }
}

impl Heap {
    #[inline(always)]
    fn start_record(&mut self, kind: Kind, length: usize, words: usize) -> (Value, &mut [u64]) {
        let index = self.records.allocate(1 + words);
        let record = &mut self.records.words[index..index + 1 + words];
        record[0] = kind.header(length);
        (Value::indexed(Tag::Record, index), &mut record[1..])
    }

    #[inline(always)]
    pub fn record(&mut self, kind: Kind, fields: &[Value]) -> Value {
        let (record, words) = self.start_record(kind, fields.len(), fields.len());
        for (word, field) in words.iter_mut().zip(fields) {
            *word = field.bits();
        }
        record
    }

    #[inline(always)]
    pub fn filled_record(&mut self, kind: Kind, length: usize, fill: Value) -> Value {
        let (record, words) = self.start_record(kind, length, length);
        words.fill(fill.bits());
        record
    }

    /// Its fields hold rubbish, and the caller must set them all.
    #[inline(always)]
    pub fn blank_record(&mut self, kind: Kind, length: usize) -> Value {
        self.start_record(kind, length, length).0
    }

    /// The kind and length of a record in one word, for a guard to compare.
    #[inline(always)]
    pub fn header(&self, value: Value) -> Option<u64> {
        let header = self.records.words.get(value.index(Tag::Record)).copied();
        check!(header != Some(0), "a freed record is read");
        header
    }

    /// A record's header and the word after it, which is a value only if the header says so.
    #[inline(always)]
    pub fn header_and_first(&self, value: Value) -> Option<(u64, Value)> {
        let index = value.index(Tag::Record);
        let first = *self.records.words.get(index.wrapping_add(1))?;
        Some((self.header(value)?, Value::from_bits(first)))
    }

    #[inline(always)]
    pub fn kind(&self, value: Value) -> Option<Kind> {
        self.header(value).map(|header| Kind(header as u8))
    }

    /// The number of fields, or of bytes in a raw record.
    #[inline(always)]
    pub fn length(&self, record: Value) -> usize {
        self.header(record).map_or(0, |header| (header >> 8) as usize)
    }

    #[inline(always)]
    pub(super) fn check_field(&self, record: Value, field: usize) {
        check!(
            self.kind(record).is_some_and(|kind| kind.0 < Kind::FIRST_RAW)
                && field < self.length(record),
            "{record:?} has no field {field}"
        );
    }

    /// The caller has made sure that `record` has this field.
    #[inline(always)]
    pub fn field(&self, record: Value, field: usize) -> Value {
        self.check_field(record, field);
        Value::from_bits(self.records.words[record.index(Tag::Record) + 1 + field])
    }

    /// The caller has made sure that `record` has this field.
    #[inline(always)]
    pub fn set_field(&mut self, record: Value, field: usize, value: Value) {
        self.check_field(record, field);
        self.records.words[record.index(Tag::Record) + 1 + field] = value.bits();
    }

    #[inline]
    pub fn raw_record(&mut self, kind: Kind, bytes: &[u8]) -> Value {
        let (record, words) =
            self.start_record(kind, bytes.len(), bytes.len().div_ceil(WORD_BYTES));
        bytemuck::cast_slice_mut(words)[..bytes.len()].copy_from_slice(bytes);
        record
    }

    /// The bytes of `value`, if it is a raw record of this kind.
    #[inline(always)]
    pub fn raw(&self, kind: Kind, value: Value) -> Option<&[u8]> {
        let (&header, rest) = self.records.words.get(value.index(Tag::Record)..)?.split_first()?;
        check!(header != 0, "a freed record is read");
        (header as u8 == kind.0).then(|| &bytemuck::cast_slice(rest)[..(header >> 8) as usize])
    }

    #[inline]
    pub fn string(&mut self, bytes: &[u8]) -> Value {
        self.raw_record(Kind::STRING, bytes)
    }

    #[inline(always)]
    pub fn as_string(&self, value: Value) -> Option<&[u8]> {
        self.raw(Kind::STRING, value)
    }

    /// The bytes of a string; empty for anything else.
    #[inline(always)]
    pub fn text(&self, value: Value) -> &[u8] {
        self.as_string(value).unwrap_or_default()
    }

    #[inline(always)]
    pub fn integer(&mut self, number: i64) -> Value {
        Value::try_fixnum(number).unwrap_or_else(|| self.wide(Kind::WIDE_INTEGER, number as u64))
    }

    #[inline(always)]
    pub fn as_integer(&self, value: Value) -> Option<i64> {
        value.as_fixnum().or_else(|| Some(self.as_wide(Kind::WIDE_INTEGER, value)? as i64))
    }

    #[inline(always)]
    pub fn float(&mut self, number: f64) -> Value {
        Value::try_flonum(number).unwrap_or_else(|| self.wide(Kind::WIDE_FLOAT, number.to_bits()))
    }

    #[inline(always)]
    pub fn as_float(&self, value: Value) -> Option<f64> {
        value.as_flonum().or_else(|| self.as_wide(Kind::WIDE_FLOAT, value).map(f64::from_bits))
    }

    #[cold]
    fn wide(&mut self, kind: Kind, bits: u64) -> Value {
        self.raw_record(kind, &bits.to_ne_bytes())
    }

    #[inline]
    fn as_wide(&self, kind: Kind, value: Value) -> Option<u64> {
        Some(u64::from_ne_bytes(self.raw(kind, value)?.try_into().ok()?))
    }
}

/// Strings made from other strings, with no copy in between.
impl Heap {
    /// `length` is the sum of the lengths of `strings`.
    #[inline]
    pub fn joined_string(&mut self, strings: &[Value], length: usize) -> Value {
        let (joined, _) = self.start_record(Kind::STRING, length, length.div_ceil(WORD_BYTES));
        let mut end = first_byte(joined);
        for &string in strings {
            let (start, length) = (first_byte(string), self.length(string));
            bytemuck::cast_slice_mut::<_, u8>(&mut self.records.words)
                .copy_within(start..start + length, end);
            end += length;
        }
        joined
    }

    /// `range` lies within `string`.
    #[inline]
    pub fn substring(&mut self, string: Value, range: std::ops::Range<usize>) -> Value {
        let (part, _) =
            self.start_record(Kind::STRING, range.len(), range.len().div_ceil(WORD_BYTES));
        let source = first_byte(string) + range.start..first_byte(string) + range.end;
        bytemuck::cast_slice_mut::<_, u8>(&mut self.records.words)
            .copy_within(source, first_byte(part));
        part
    }

    /// Gives `string` other text, if that takes the same room.
    pub fn overwrite_string(&mut self, string: Value, text: &[u8]) -> bool {
        let fits = self
            .as_string(string)
            .is_some_and(|old| old.len().div_ceil(WORD_BYTES) == text.len().div_ceil(WORD_BYTES));
        if fits {
            self.records.words[string.index(Tag::Record)] = Kind::STRING.header(text.len());
            bytemuck::cast_slice_mut(&mut self.records.words)[first_byte(string)..][..text.len()]
                .copy_from_slice(text);
        }
        fits
    }
}

fn first_byte(record: Value) -> usize {
    (record.index(Tag::Record) + 1) * WORD_BYTES
}
