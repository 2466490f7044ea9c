//! The precise mark collector. It keeps its own stack, so no shape of data can overflow Rust's.
//!
//! ```text
//! 1. mark from the roots
//! 2. mark the weak entries whose keys are alive, and so on until none is left
//! 3. mark what a cache holds, after the cache has seen what is alive without it
//! 4. drop the symbols and Rust objects that are not marked; pairs and records need no sweep
//! ```

use super::foreign::ENTRY_BYTES;
use super::pairs::widen;
use super::symbols::{SYMBOL_BYTES, Symbol};
use super::{Heap, Kind, POISON, WORD_BYTES};
use crate::base::value::{Immediate, Tag, Value};
use crate::base::{CHECKED, check};
use rustc_hash::FxHashMap;

/// Small enough that short-lived data stays in the processor's cache.
const LEAST_ALLOWANCE: usize = 512 << 10;
/// Up to this size the heap doubles between collections; beyond, it grows by half.
const DOUBLING_BYTES: usize = 32 << 20;

/// Receives the values that must stay alive.
#[derive(Default)]
pub(crate) struct Tracer {
    pending: Vec<Value>,
    roots: usize,
    /// Each key and value from [`Tracer::keep_while`] that has not been looked at.
    weak_entries: Vec<(Value, Value)>,
    /// The values of the weak entries whose keys are not marked so far.
    waiting: FxHashMap<Value, Vec<Value>>,
    /// The Rust objects that have weak entries, by their indices.
    weak_tables: Vec<usize>,
    /// What has been marked after the first phase.
    late_bytes: usize,
    outside_bytes: usize,
}

impl Tracer {
    #[inline]
    pub fn keep(&mut self, value: Value) {
        self.roots += 1;
        if !value.is_fixnum() && !value.is_nil() {
            self.pending.push(value);
        }
    }

    pub fn keep_all(&mut self, values: &[Value]) {
        values.iter().for_each(|&value| self.keep(value));
    }

    /// Keeps `value` only if something else keeps `key`. The value may itself refer to the key.
    pub fn keep_while(&mut self, key: Value, value: Value) {
        self.weak_entries.push((key, value));
    }

    /// Counts memory outside the heap towards its limit.
    pub fn count_bytes(&mut self, bytes: usize) {
        self.outside_bytes += bytes;
    }

    /// `marked`, which takes so many bytes, may be the key that some weak entries wait for.
    fn note_late(&mut self, marked: Value, bytes: usize) {
        self.late_bytes += bytes;
        if !self.waiting.is_empty() {
            self.pending.extend(self.waiting.remove(&marked).into_iter().flatten());
        }
    }
}

/// What a collection found.
#[must_use]
pub(crate) struct Collection {
    /// What is left is within the limit, and within what the system gives.
    pub fits: bool,
    /// The bytes that nothing but the cache keeps alive.
    pub cached_bytes: usize,
}

impl Heap {
    /// Frees all that no root, handle or interned symbol reaches.
    pub fn collect(&mut self, roots: impl FnOnce(&mut Tracer)) -> Collection {
        let mut tracer = Tracer::default();
        roots(&mut tracer);
        self.collect_with_cache(tracer, |_, _| {})
    }

    /// Like [`Heap::collect`], for an engine with a cache that it could do without. `tracer` has
    /// the roots. `cache` gives more, and [`Heap::is_marked`] tells it what is alive without them.
    pub fn collect_with_cache(
        &mut self,
        mut tracer: Tracer,
        cache: impl FnOnce(&Self, &mut Tracer),
    ) -> Collection {
        self.pairs.start_collection();
        self.records.start_collection();
        self.symbols.marks.clear();
        self.foreign.marks.clear();
        self.builtin_marks.clear();

        self.handles.trace(&mut tracer);
        // A deep stack costs as much to scan as live data does, so it earns an allowance too.
        let root_bytes = tracer.roots * WORD_BYTES;
        tracer.pending.extend(self.interned());
        while let Some(value) = tracer.pending.pop() {
            self.mark::<false>(value, &mut tracer);
        }
        self.mark_late(&mut tracer);
        tracer.late_bytes = 0;
        cache(self, &mut tracer);
        self.mark_late(&mut tracer);
        self.prune_weak_tables(&tracer.weak_tables);

        let (pairs, records) = (self.pairs.used.count(), self.records.used.count());
        self.live_bytes = (pairs + records) * WORD_BYTES
            + self.sweep_symbols()
            + self.sweep_foreign()
            + tracer.outside_bytes;
        self.other_claimed = 0;
        self.collections += 1;
        self.allowance = self.next_allowance() + if self.stress { 0 } else { root_bytes };
        if self.stress || CHECKED {
            self.pairs.poison([POISON.bits() as i32; 2]);
            self.records.poison(0);
        }
        let crowded = |starved: &mut bool, live: usize, size: usize| {
            std::mem::take(starved) && live > size / 4 * 3
        };
        let no_pairs = crowded(&mut self.pairs.starved, pairs, self.pairs.words.len());
        let no_records = crowded(&mut self.records.starved, records, self.records.words.len());
        let fits = self.live_bytes <= self.limit && !no_pairs && !no_records;
        Collection { fits, cached_bytes: tracer.late_bytes }
    }

    /// Whether the collection that is under way, or has just ended, has found `value` alive.
    pub fn is_marked(&self, value: Value) -> bool {
        if value.is_pair() {
            self.pairs.used.contains(value.index(Tag::Pair))
        } else if value.has_tag(Tag::Record) {
            self.records.used.contains(value.index(Tag::Record))
        } else if value.is_symbol() {
            self.symbols.marks.contains(value.index(Tag::Symbol))
        } else if let Some(index) = value.payload(Immediate::Foreign) {
            self.foreign.marks.contains(index as usize)
        } else {
            let builtin = value.payload(Immediate::Builtin);
            builtin.is_none_or(|index| self.builtin_marks.contains(index as usize))
        }
    }

    pub(super) fn next_allowance(&self) -> usize {
        if self.stress {
            return 0;
        }
        let live = self.live_bytes;
        let growth = live.min(DOUBLING_BYTES).max(live / 2).max(LEAST_ALLOWANCE);
        growth.min(self.limit.saturating_sub(live).saturating_add(self.limit / 4))
    }

    /// Marks what is pending, and each weak entry as soon as its key is marked. So a chain of
    /// entries takes one pass.
    fn mark_late(&mut self, tracer: &mut Tracer) {
        loop {
            if let Some(value) = tracer.pending.pop() {
                self.mark::<true>(value, tracer);
            } else if let Some((key, value)) = tracer.weak_entries.pop() {
                match self.is_marked(key) {
                    true => tracer.keep(value),
                    false => tracer.waiting.entry(key).or_default().push(value),
                }
            } else {
                return;
            }
        }
    }

    /// `LATE` is false in the first phase, which marks nearly everything and so does no more.
    #[inline]
    fn mark<const LATE: bool>(&mut self, mut value: Value, tracer: &mut Tracer) {
        while let Some(&[car, cdr]) = self.pairs.words.get(value.index(Tag::Pair)) {
            if !self.pairs.used.insert(value.index(Tag::Pair)) {
                return;
            }
            if LATE {
                tracer.note_late(value, WORD_BYTES);
            }
            // Finishing the element first keeps the stack short on a long list of lists.
            let (car, cdr) = (widen(car), widen(cdr));
            if car.is_fixnum() {
                value = cdr;
            } else {
                tracer.keep(cdr);
                value = car;
            }
        }
        check!(value != POISON, "a live value refers to a freed pair or symbol");
        let newly_marked_bytes = if value.has_tag(Tag::Record) {
            self.mark_record(value.index(Tag::Record), tracer)
        } else if value.is_symbol() {
            self.mark_symbol(value.index(Tag::Symbol), tracer)
        } else if value.has_tag(Tag::Spilled) {
            self.pairs.used.insert(value.index(Tag::Spilled));
            return tracer.keep(self.unspill(value));
        } else if let Some(index) = value.payload(Immediate::Foreign) {
            self.mark_foreign::<LATE>(index as usize, tracer)
        } else {
            let builtin = value.payload(Immediate::Builtin);
            builtin.filter(|&index| self.builtin_marks.insert(index as usize)).map(|_| 0)
        };
        if LATE && let Some(bytes) = newly_marked_bytes {
            tracer.note_late(value, bytes);
        }
    }

    /// This and the next two give the size of what they mark, or `None` if it was marked already.
    #[inline]
    fn mark_record(&mut self, index: usize, tracer: &mut Tracer) -> Option<usize> {
        if self.records.used.contains(index) {
            return None;
        }
        let header = self.records.words[index];
        check!(header != 0, "a live value refers to a freed record");
        let mut words = (header >> 8) as usize;
        if header as u8 >= Kind::FIRST_RAW {
            words = words.div_ceil(WORD_BYTES);
        } else {
            for &field in &self.records.words[index + 1..index + 1 + words] {
                tracer.keep(Value::from_bits(field));
            }
        }
        self.records.used.set_range(index, index + 1 + words);
        Some((1 + words) * WORD_BYTES)
    }

    #[inline]
    fn mark_symbol(&mut self, index: usize, tracer: &mut Tracer) -> Option<usize> {
        self.symbols.marks.insert(index).then(|| {
            let symbol = self.symbols.entries[index];
            tracer.keep_all(&[symbol.name, symbol.properties, self.cells[index]]);
            SYMBOL_BYTES
        })
    }

    fn mark_foreign<const LATE: bool>(
        &mut self,
        index: usize,
        tracer: &mut Tracer,
    ) -> Option<usize> {
        let object = self.foreign.entries[index].as_ref();
        check!(object.is_some(), "a live value refers to a dropped Rust object");
        let object = object.filter(|_| self.foreign.marks.insert(index))?;
        let weak_entries = tracer.weak_entries.len();
        object.trace(tracer);
        if tracer.weak_entries.len() > weak_entries {
            tracer.weak_tables.push(index);
        }
        Some(if LATE { ENTRY_BYTES + object.size() } else { 0 })
    }

    fn prune_weak_tables(&mut self, indices: &[usize]) {
        for &index in indices {
            let mut table = self.foreign.entries[index].take();
            table.iter_mut().for_each(|table| table.forget_dead(self));
            self.foreign.entries[index] = table;
        }
    }

    /// Returns the bytes of the symbols that are left.
    fn sweep_symbols(&mut self) -> usize {
        let symbols = &mut self.symbols;
        symbols.free.clear();
        for index in
            (0..symbols.entries.len()).rev().filter(|&index| !symbols.marks.contains(index))
        {
            symbols.entries[index] = Symbol::default();
            self.cells[index] = POISON;
            symbols.free.push(index);
        }
        (symbols.entries.len() - symbols.free.len()) * SYMBOL_BYTES
    }

    /// Returns the bytes of the objects that are left.
    fn sweep_foreign(&mut self) -> usize {
        let table = &mut self.foreign;
        let mut bytes = 0;
        for (index, entry) in table.entries.iter_mut().enumerate() {
            if table.marks.contains(index) {
                bytes += entry.as_ref().map_or(0, |object| ENTRY_BYTES + object.size());
            } else if entry.take().is_some() {
                table.free.push(index);
            }
        }
        bytes
    }
}
