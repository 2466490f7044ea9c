//! Access for an inner loop: with no calls, and with no bounds checks where it has made sure.
#![allow(unsafe_code)]

use super::pairs::widen;
use super::{Heap, POISON};
use crate::base::check;
use crate::base::value::{Tag, Value};

impl Heap {
    /// Half 0 (the car) or 1 (the cdr), if `value` is a pair and that half is not spilled.
    #[inline(always)]
    pub fn narrow_half(&self, value: Value, half: usize) -> Option<Value> {
        let half = widen(self.pairs.words.get(value.index(Tag::Pair))?[half]);
        check!(half != POISON, "a freed pair is read");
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

    /// Where the cells begin, until the next symbol is made.
    #[inline(always)]
    pub fn first_cell(&mut self) -> *mut Value {
        self.cells.as_mut_ptr()
    }

    /// Whether `cell` is that of a symbol that has not been freed.
    pub fn is_live_cell(&self, cell: usize) -> bool {
        self.cells.get(cell).is_some_and(|&value| value != POISON)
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
        self.check_field(record, field);
        let words = self.records.words.as_ptr();
        // SAFETY: the caller's promise puts the word inside the arena, which never shrinks.
        Value::from_bits(unsafe { *words.byte_add(Self::field_offset(record, field)) })
    }

    /// # Safety
    ///
    /// As for [`Heap::field_unchecked`].
    #[inline(always)]
    pub unsafe fn set_field_unchecked(&mut self, record: Value, field: usize, value: Value) {
        self.check_field(record, field);
        let words = self.records.words.as_mut_ptr();
        // SAFETY: as in `field_unchecked`.
        unsafe { *words.byte_add(Self::field_offset(record, field)) = value.bits() }
    }

    /// # Safety
    ///
    /// `symbol` must be a symbol of this heap.
    #[inline(always)]
    pub unsafe fn value_unchecked(&self, symbol: Value) -> Value {
        check!(self.cells.get(symbol.index(Tag::Symbol)).is_some_and(|&value| value != POISON));
        // SAFETY: each symbol has a cell, and the cells never become fewer.
        unsafe { *self.cells.as_ptr().byte_add(symbol.bits() as usize - Tag::Symbol as usize) }
    }
}
