//! The pairs on which some cache relies.

use crate::base::bits::BitSet;
use crate::base::value::{Tag, Value};

/// Half 0 of a pair is its car, and half 1 its cdr.
#[derive(Default)]
pub(crate) struct Watch {
    /// Two bits for each pair.
    halves: BitSet,
}

impl Watch {
    pub fn add(&mut self, pair: Value, half: usize) {
        self.halves.insert(pair.index(Tag::Pair) * 2 + half);
    }

    pub fn add_both(&mut self, pair: Value) {
        self.add(pair, 0);
        self.add(pair, 1);
    }

    pub fn remove_both(&mut self, pair: Value) {
        (0..2).for_each(|half| self.halves.remove(pair.index(Tag::Pair) * 2 + half));
    }

    /// No pair is watched whose index is this or more.
    #[cfg(machine_code)]
    #[inline]
    pub fn bound(&self) -> usize {
        self.halves.bound() / 2
    }

    #[inline(always)]
    pub fn has(&self, pair: Value, half: usize) -> bool {
        self.halves.contains(pair.index(Tag::Pair).wrapping_mul(2) + half)
    }

    pub fn clear(&mut self) {
        self.halves.clear();
    }
}
