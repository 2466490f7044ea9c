//! Pairs of eight bytes.
//!
//! References and integers of 30 bits fit in half a pair. A wider number is spilled into a cell
//! of its own, which nobody outside the heap sees.

use super::{Heap, POISON};
use crate::base::check;
use crate::base::value::{Tag, Value};

impl Heap {
    #[inline(always)]
    fn pack(&mut self, value: Value) -> i32 {
        match i32::try_from(value.bits() as i64) {
            Ok(half) => half,
            Err(_) => self.spill(value),
        }
    }

    #[cold]
    #[inline(never)]
    fn spill(&mut self, value: Value) -> i32 {
        self.has_spilled = true;
        let index = self.pairs.allocate(1);
        self.pairs.words[index] = [value.bits() as i32, (value.bits() >> 32) as i32];
        Value::indexed(Tag::Spilled, index).bits() as i32
    }

    #[inline(always)]
    fn unpack(&self, half: i32) -> Value {
        let value = widen(half);
        check!(value != POISON, "a freed pair is read");
        if value.has_tag(Tag::Spilled) { self.unspill(value) } else { value }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn unspill(&self, spilled: Value) -> Value {
        let [low, high] = self.pairs.words[spilled.index(Tag::Spilled)];
        Value::from_bits(u64::from(low as u32) | u64::from(high as u32) << 32)
    }

    #[inline(always)]
    pub fn cons(&mut self, car: Value, cdr: Value) -> Value {
        let halves = [self.pack(car), self.pack(cdr)];
        let index = self.pairs.allocate(1);
        self.pairs.words[index] = halves;
        Value::indexed(Tag::Pair, index)
    }

    /// Both halves, if `value` is a pair.
    #[inline(always)]
    pub fn pair(&self, value: Value) -> Option<(Value, Value)> {
        let &[car, cdr] = self.pairs.words.get(value.index(Tag::Pair))?;
        Some((self.unpack(car), self.unpack(cdr)))
    }

    #[inline(always)]
    pub fn try_car(&self, value: Value) -> Option<Value> {
        Some(self.unpack(self.pairs.words.get(value.index(Tag::Pair))?[0]))
    }

    #[inline(always)]
    pub fn try_cdr(&self, value: Value) -> Option<Value> {
        Some(self.unpack(self.pairs.words.get(value.index(Tag::Pair))?[1]))
    }

    /// Nil for anything but a pair.
    #[inline(always)]
    pub fn car(&self, value: Value) -> Value {
        self.try_car(value).unwrap_or(Value::NIL)
    }

    /// Nil for anything but a pair.
    #[inline(always)]
    pub fn cdr(&self, value: Value) -> Value {
        self.try_cdr(value).unwrap_or(Value::NIL)
    }

    /// Sets half 0 (the car) or 1 (the cdr). Does nothing to anything but a pair.
    #[inline(always)]
    pub fn set_half(&mut self, pair: Value, half: usize, value: Value) {
        let packed = self.pack(value);
        if let Some(halves) = self.pairs.words.get_mut(pair.index(Tag::Pair)) {
            check!(widen(halves[half]) != POISON, "a freed pair is changed");
            halves[half] = packed;
        }
    }

    #[inline(always)]
    pub fn set_cdr(&mut self, pair: Value, value: Value) {
        self.set_half(pair, 1, value);
    }

    pub fn list(&mut self, items: &[Value]) -> Value {
        items.iter().rfold(Value::NIL, |rest, &item| self.cons(item, rest))
    }

    /// Turns `list` round where it lies, so nothing else may hold it.
    pub fn reverse_in_place(&mut self, mut list: Value) -> Value {
        let mut reversed = Value::NIL;
        while let Some(rest) = self.try_cdr(list) {
            self.set_cdr(list, reversed);
            (reversed, list) = (list, rest);
        }
        reversed
    }

    /// A walk that visits more pairs than this has visited one twice.
    #[inline]
    pub fn pair_bound(&self) -> usize {
        self.pairs.words.len()
    }

    /// How many pairs `list` has and the atom that ends it, or `None` if it is circular.
    #[inline]
    pub fn measure(&self, mut list: Value) -> Option<(usize, Value)> {
        for length in 0..=self.pair_bound() {
            match self.try_cdr(list) {
                Some(rest) => list = rest,
                None => return Some((length, list)),
            }
        }
        None
    }

    /// The pairs of `list`. It ends even if the list is circular.
    pub fn pairs(&self, list: Value) -> impl Iterator<Item = Value> {
        let all = std::iter::successors(Some(list), |&pair| self.try_cdr(pair));
        all.take_while(|pair| pair.is_pair()).take(self.pair_bound() + 1)
    }

    /// The elements of `list`. It ends even if the list is circular; `measure` tells.
    #[inline]
    pub fn items(&self, mut list: Value) -> impl Iterator<Item = Value> {
        (0..=self.pair_bound()).map_while(move |_| {
            let (item, rest) = self.pair(list)?;
            list = rest;
            Some(item)
        })
    }
}

#[inline(always)]
pub(super) fn widen(half: i32) -> Value {
    Value::from_bits(i64::from(half) as u64)
}

/// Builds a list from its first element to its last.
#[derive(Clone, Copy, Default)]
pub(crate) struct ListBuilder {
    pub first: Value,
    pub last: Value,
}

impl ListBuilder {
    #[inline(always)]
    pub fn push(&mut self, heap: &mut Heap, item: Value) {
        let pair = heap.cons(item, Value::NIL);
        self.end_with(heap, pair);
        self.last = pair;
    }

    /// Puts `tail` after the elements so far.
    #[inline(always)]
    pub fn end_with(&mut self, heap: &mut Heap, tail: Value) {
        if self.last.is_nil() {
            self.first = tail;
        } else {
            heap.set_cdr(self.last, tail);
        }
    }
}
