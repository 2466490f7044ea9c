//! A growable run of words with a bitmap of those in use.
//!
//! Nothing moves and nothing is swept: marking rebuilds the bitmap, and allocation bumps through
//! the gaps in it.

use crate::base::bits::BitSet;

/// A word's index must fit in half a pair, beside its tag and a sign.
const MOST_WORDS: usize = 1 << 28;
/// The most that one refill claims, so that the collector's trigger stays accurate.
const RUN_WORDS: usize = 2048;
/// Larger requests search apart, so that they do not skip the gaps that small ones could fill.
const SMALL_WORDS: usize = 32;
/// Capacity kept in hand, so that work can reach a safe point after the system refuses more.
const SPARE_WORDS: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Arena<T> {
    pub words: Vec<T>,
    pub used: BitSet,
    /// The gap that is being handed out.
    pub next: usize,
    pub end: usize,
    small_cursor: usize,
    large_cursor: usize,
    /// Words handed out since the last collection.
    pub claimed: usize,
    /// The arena could not grow as it wished.
    pub starved: bool,
}

impl<T: Copy + Default> Arena<T> {
    /// The index of `size` consecutive words, which hold rubbish.
    #[inline(always)]
    pub fn allocate(&mut self, size: usize) -> usize {
        let start = self.next;
        if start + size > self.end {
            return self.refill(size);
        }
        self.next = start + size;
        start
    }

    /// Like `allocate`, but gives `None` where that would have to search for a gap.
    #[inline(always)]
    pub fn allocate_at_once(&mut self, size: usize) -> Option<usize> {
        (self.next + size <= self.end).then(|| self.allocate(size))
    }

    #[cold]
    #[inline(never)]
    fn refill(&mut self, size: usize) -> usize {
        if size > SMALL_WORDS {
            let (start, end) = self.claim(self.large_cursor, size, size);
            self.large_cursor = end;
            return start;
        }
        let (start, end) = self.claim(self.small_cursor, size, RUN_WORDS);
        (self.next, self.end, self.small_cursor) = (start + size, end, end);
        start
    }

    /// Takes the first gap of at least `least` words from `cursor` on, up to `most` of them.
    fn claim(&mut self, mut cursor: usize, least: usize, most: usize) -> (usize, usize) {
        loop {
            let start = self.used.next_clear(cursor);
            let end = self.used.next_set(start, start + most);
            if end - start >= least {
                if end > self.words.len() {
                    self.starved |= !self.reserve(end - self.words.len());
                    self.words.resize(end, T::default());
                }
                self.used.set_range(start, end);
                self.claimed += end - start;
                return (start, end);
            }
            cursor = end;
        }
    }

    /// Makes sure of capacity for `more` words, without touching it.
    pub fn reserve(&mut self, more: usize) -> bool {
        let length = self.words.len();
        let needed = more.saturating_add(SPARE_WORDS);
        needed <= MOST_WORDS.saturating_sub(length)
            && (self.words.capacity() - length >= needed
                || self.words.try_reserve_exact(needed + SPARE_WORDS + length / 4).is_ok())
    }

    /// Forgets what is in use, before marking.
    pub fn start_collection(&mut self) {
        self.used.clear();
        (self.next, self.end, self.small_cursor, self.large_cursor) = (0, 0, 0, 0);
        self.claimed = 0;
    }

    /// Overwrites every free word, so that a stale reference shows at once.
    pub fn poison(&mut self, rubbish: T) {
        let length = self.words.len();
        let mut start = self.used.next_clear(0);
        while start < length {
            let end = self.used.next_set(start, length);
            self.words[start..end].fill(rubbish);
            start = self.used.next_clear(end);
        }
    }
}
