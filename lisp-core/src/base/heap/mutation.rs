//! Access to whole records, and changes in place, for a dialect with vectors and mutable text.

use super::{Heap, Kind};
use crate::base::bits::BitSet;
use crate::base::check;
use crate::base::value::{Tag, Value};

impl Heap {
    /// The fields of a record that holds values.
    #[inline]
    pub fn fields(&self, record: Value) -> impl DoubleEndedIterator<Item = Value> {
        self.some_fields(record, 0..self.length(record))
    }

    /// The caller has made sure that `record` has these fields.
    #[inline]
    pub fn some_fields(
        &self,
        record: Value,
        range: std::ops::Range<usize>,
    ) -> impl DoubleEndedIterator<Item = Value> {
        check!(range.end <= self.length(record));
        let start = record.index(Tag::Record) + 1;
        self.records.words[start + range.start..start + range.end]
            .iter()
            .map(|&word| Value::from_bits(word))
    }

    /// The caller has made sure that `record` has so many fields.
    #[inline(always)]
    pub fn first_fields<const N: usize>(&self, record: Value) -> [Value; N] {
        self.check_field(record, N - 1);
        let words = &self.records.words[record.index(Tag::Record) + 1..][..N];
        std::array::from_fn(|index| Value::from_bits(words[index]))
    }

    /// Gives a record that holds values another such kind.
    pub fn relabel(&mut self, record: Value, kind: Kind) {
        self.records.words[record.index(Tag::Record)] = kind.header(self.length(record));
    }

    /// A new record with the fields of `record`.
    #[inline]
    pub fn copy_record(&mut self, record: Value) -> Value {
        let (start, size) = (record.index(Tag::Record), 1 + self.length(record));
        let copy = self.records.allocate(size);
        self.records.words.copy_within(start..start + size, copy);
        Value::indexed(Tag::Record, copy)
    }

    /// The bytes of a raw record.
    #[inline]
    pub fn raw_mut(&mut self, record: Value) -> &mut [u8] {
        let (start, length) = (record.index(Tag::Record) + 1, self.length(record));
        &mut bytemuck::cast_slice_mut(&mut self.records.words[start..])[..length]
    }

    /// Counts the growth of a Rust object towards the next collection.
    pub fn claim(&mut self, bytes: usize) {
        self.other_claimed += bytes;
    }

    /// Takes out of a set of pairs' indices those that the last collection freed.
    pub fn forget_dead_pairs(&self, pairs: &mut BitSet) {
        pairs.intersect(&self.pairs.used);
    }
}
