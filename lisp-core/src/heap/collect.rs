//! The precise mark collector. It keeps its own stack, so no shape of data can overflow Rust's.

use super::foreign::ENTRY_BYTES;
use super::pairs::widen;
use super::symbols::{SYMBOL_BYTES, Symbol};
use super::{Heap, Kind, WORD_BYTES};
use crate::value::{Immediate, Tag, Value};

/// Small enough that short-lived data stays in the processor's cache.
const LEAST_ALLOWANCE: usize = 512 << 10;
/// Up to this size the heap doubles between collections; beyond, it grows by half.
const DOUBLING_BYTES: usize = 32 << 20;
const POISON: Value = Value::immediate(Immediate::Constant, 0xDEAD);

/// Receives the values that must stay alive.
#[derive(Default)]
pub(crate) struct Tracer {
    pending: Vec<Value>,
    roots: usize,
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
}

impl Heap {
    /// Frees all that no root, handle or interned symbol reaches. Returns false if what is
    /// left is more than the limit, or than the system gives.
    #[must_use]
    pub fn collect(&mut self, roots: impl FnOnce(&mut Tracer)) -> bool {
        self.pairs.start_collection();
        self.records.start_collection();
        self.symbols.marks.clear();
        self.foreign.marks.clear();

        let mut tracer = Tracer::default();
        roots(&mut tracer);
        self.handles.trace(&mut tracer);
        // A deep stack costs as much to scan as live data does, so it earns an allowance too.
        let root_bytes = tracer.roots * WORD_BYTES;
        tracer.pending.extend(self.interned());
        while let Some(value) = tracer.pending.pop() {
            self.mark(value, &mut tracer);
        }

        let (pairs, records) = (self.pairs.used.count(), self.records.used.count());
        self.live_bytes =
            (pairs + records) * WORD_BYTES + self.sweep_symbols() + self.sweep_foreign();
        self.other_claimed = 0;
        self.collections += 1;
        self.allowance = self.next_allowance();
        if self.stress {
            self.pairs.poison([POISON.bits() as i32; 2]);
            self.records.poison(0);
        } else {
            self.allowance += root_bytes;
        }
        let crowded = |starved: &mut bool, live: usize, size: usize| {
            std::mem::take(starved) && live > size / 4 * 3
        };
        let no_pairs = crowded(&mut self.pairs.starved, pairs, self.pairs.words.len());
        let no_records = crowded(&mut self.records.starved, records, self.records.words.len());
        self.live_bytes <= self.limit && !no_pairs && !no_records
    }

    pub(super) fn next_allowance(&self) -> usize {
        if self.stress {
            return 0;
        }
        let live = self.live_bytes;
        let growth = live.min(DOUBLING_BYTES).max(live / 2).max(LEAST_ALLOWANCE);
        growth.min(self.limit.saturating_sub(live).saturating_add(self.limit / 4))
    }

    #[inline]
    fn mark(&mut self, mut value: Value, tracer: &mut Tracer) {
        while let Some(&[car, cdr]) = self.pairs.words.get(value.index(Tag::Pair)) {
            if !self.pairs.used.insert(value.index(Tag::Pair)) {
                return;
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
        if value.has_tag(Tag::Record) {
            self.mark_record(value.index(Tag::Record), tracer);
        } else if value.is_symbol() {
            let index = value.index(Tag::Symbol);
            if self.symbols.marks.insert(index) {
                let symbol = self.symbols.entries[index];
                tracer.keep_all(&[symbol.name, symbol.properties, self.cells[index]]);
            }
        } else if value.has_tag(Tag::Spilled) {
            self.pairs.used.insert(value.index(Tag::Spilled));
            tracer.keep(self.unspill(value));
        } else if let Some(index) = value.payload(Immediate::Foreign)
            && self.foreign.marks.insert(index as usize)
            && let Some(object) = &self.foreign.entries[index as usize]
        {
            object.trace(tracer);
        }
    }

    fn mark_record(&mut self, index: usize, tracer: &mut Tracer) {
        if self.records.used.contains(index) {
            return;
        }
        let header = self.records.words[index];
        let mut words = (header >> 8) as usize;
        if header as u8 >= Kind::FIRST_RAW {
            words = words.div_ceil(WORD_BYTES);
        } else {
            for &field in &self.records.words[index + 1..index + 1 + words] {
                tracer.keep(Value::from_bits(field));
            }
        }
        self.records.used.set_range(index, index + 1 + words);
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
