//! The heap that all dialects share: pairs, records, symbols and Rust objects, found by index.
//!
//! Allocating never collects. An engine asks [`Heap::wants_collection`] at its safe points and
//! then calls [`Heap::collect`] with its roots, so a builtin need not protect what it holds.
//! Before it allocates in proportion to its input, a builtin asks [`Heap::has_room`].

mod arena;
mod collect;
mod foreign;
mod handles;
#[cfg(machine_code)]
mod layout;
mod mutation;
mod pairs;
mod records;
mod symbols;
#[cfg(test)]
mod tests;
mod unchecked;

pub(crate) use collect::Tracer;
pub(crate) use foreign::Foreign;
pub(crate) use handles::Handles;
pub(crate) use pairs::ListBuilder;
pub(crate) use records::Kind;

use crate::base::bits::BitSet;
use crate::base::value::{Immediate, Value};
use arena::Arena;

const WORD_BYTES: usize = 8;
/// In the cell of a freed symbol. Under stress and in the checked build it also fills freed pairs,
/// and zeros fill freed records.
const POISON: Value = Value::immediate(Immediate::Constant, 0xDEAD);

pub(crate) struct Heap {
    pairs: Arena<[i32; 2]>,
    records: Arena<u64>,
    symbols: symbols::Symbols,
    foreign: foreign::ForeignTable,
    /// Each symbol's value cell, by the symbol's index. They never become fewer.
    cells: Vec<Value>,
    /// The builtins that the last collection met. An engine may free the others.
    builtin_marks: BitSet,
    pub handles: std::rc::Rc<Handles>,
    /// Bytes taken outside the arenas since the last collection.
    other_claimed: usize,
    /// Bytes that may be taken before the next collection.
    allowance: usize,
    live_bytes: usize,
    limit: usize,
    stress: bool,
    /// Some pair has had a half that was too wide for it.
    has_spilled: bool,
    collections: u64,
}

impl Heap {
    /// `limit` bounds the live bytes. With `stress`, every safe point collects.
    pub fn new(limit: usize, stress: bool) -> Self {
        let mut heap = Self {
            pairs: Arena::default(),
            records: Arena::default(),
            symbols: symbols::Symbols::default(),
            foreign: foreign::ForeignTable::default(),
            cells: Vec::new(),
            builtin_marks: BitSet::default(),
            handles: Default::default(),
            other_claimed: 0,
            allowance: 0,
            live_bytes: 0,
            limit,
            stress,
            has_spilled: false,
            collections: 0,
        };
        heap.allowance = heap.next_allowance();
        heap
    }

    fn claimed_bytes(&self) -> usize {
        (self.pairs.claimed + self.records.claimed) * WORD_BYTES + self.other_claimed
    }

    #[inline]
    pub fn wants_collection(&self) -> bool {
        self.claimed_bytes() >= self.allowance || self.pairs.starved || self.records.starved
    }

    /// Whether so many more pairs and bytes of records can be had. Garbage counts until it is
    /// collected, so this allows half as much again as the limit.
    pub fn has_room(&mut self, pairs: usize, record_bytes: usize) -> bool {
        let wanted = pairs.saturating_mul(WORD_BYTES).saturating_add(record_bytes);
        let total = wanted.saturating_add(self.live_bytes + self.claimed_bytes());
        // Whether so large a thing fits must not depend on when the last collection chanced to be.
        if wanted >= self.limit / 8 {
            self.allowance = 0;
        }
        wanted <= self.limit
            && total <= self.limit.saturating_add(self.limit / 2)
            && (pairs == 0 || self.pairs.reserve(pairs))
            && (record_bytes == 0 || self.records.reserve(record_bytes / WORD_BYTES))
    }

    /// Whether a collection is due that might find more alive than the limit allows.
    #[inline]
    pub fn may_be_full(&self) -> bool {
        self.wants_collection() && self.live_bytes + self.claimed_bytes() > self.limit
    }

    /// Whether Rust may hold so many bytes for a while on a program's behalf, as a compiler does.
    /// Garbage does not count, for it could be collected to make room.
    pub fn could_hold(&self, bytes: usize) -> bool {
        bytes <= self.limit.saturating_sub(self.live_bytes).max(self.limit / 4)
    }

    pub fn is_stressed(&self) -> bool {
        self.stress
    }

    /// The size of both arenas in words, and how many of those are free.
    pub fn words(&self) -> (usize, usize) {
        let total = self.pairs.words.len() + self.records.words.len();
        (total, total - self.pairs.used.count() - self.records.used.count())
    }

    pub fn collections(&self) -> u64 {
        self.collections
    }
}
