//! Access for an inner loop: with no calls, and with no bounds checks where it has made sure.
#![allow(unsafe_code)]

use super::Heap;
use super::pairs::widen;
use crate::value::{Tag, Value};

impl Heap {
    /// Half 0 (the car) or 1 (the cdr), if `value` is a pair and that half is not spilled.
    #[inline(always)]
    pub fn narrow_half(&self, value: Value, half: usize) -> Option<Value> {
        let half = widen(self.pairs.words.get(value.index(Tag::Pair))?[half]);
        (!half.has_tag(Tag::Spilled)).then_some(half)
    }

    /// A new pair, unless making it would take a call.
    #[inline(always)]
    pub fn narrow_cons(&mut self, car: Value, cdr: Value) -> Option<Value> {
        let narrow = |value: Value| i32::try_from(value.bits() as i64).ok();
        let halves = [narrow(car)?, narrow(cdr)?];
        let index = self.pairs.allocate_at_once(1)?;
        *self.pairs.words.get_mut(index)? = halves;
        Some(Value::indexed(Tag::Pair, index))
    }

    /// A value's bits are the offset in bytes of what it refers to, plus its tag.
    #[inline(always)]
    fn field_offset(record: Value, field: usize) -> usize {
        record.bits() as usize - Tag::Record as usize + (1 + field) * size_of::<Value>()
    }

    /// # Safety
    ///
    /// `record` must be a record of this heap that has this field.
    #[inline(always)]
    pub unsafe fn field_unchecked(&self, record: Value, field: usize) -> Value {
        debug_assert!(field < self.length(record));
        let words = self.records.words.as_ptr();
        // SAFETY: the caller's promise puts the word inside the arena, which never shrinks.
        Value::from_bits(unsafe { *words.byte_add(Self::field_offset(record, field)) })
    }

    /// # Safety
    ///
    /// As for [`Heap::field_unchecked`].
    #[inline(always)]
    pub unsafe fn set_field_unchecked(&mut self, record: Value, field: usize, value: Value) {
        debug_assert!(field < self.length(record));
        let words = self.records.words.as_mut_ptr();
        // SAFETY: as in `field_unchecked`.
        unsafe { *words.byte_add(Self::field_offset(record, field)) = value.bits() }
    }

    /// # Safety
    ///
    /// `symbol` must be a symbol of this heap.
    #[inline(always)]
    pub unsafe fn value_unchecked(&self, symbol: Value) -> Value {
        debug_assert!(symbol.index(Tag::Symbol) < self.cells.len());
        // SAFETY: each symbol has a cell, and the cells never become fewer.
        unsafe { *self.cells.as_ptr().byte_add(symbol.bits() as usize - Tag::Symbol as usize) }
    }
}
