//! A set of small numbers, with the range searches that the allocator needs.

/// Grows on demand; every bit beyond the stored words is clear.
#[derive(Default)]
pub(crate) struct BitSet(Vec<u64>);

impl BitSet {
    #[inline(always)]
    pub fn contains(&self, bit: usize) -> bool {
        self.0.get(bit / 64).is_some_and(|word| word >> (bit % 64) & 1 != 0)
    }

    /// Sets `bit`, and says whether it was clear.
    #[inline(always)]
    pub fn insert(&mut self, bit: usize) -> bool {
        if bit / 64 >= self.0.len() {
            self.0.resize(bit / 64 + 1, 0);
        }
        let (word, mask) = (&mut self.0[bit / 64], 1 << (bit % 64));
        let was_clear = *word & mask == 0;
        *word |= mask;
        was_clear
    }

    pub fn remove(&mut self, bit: usize) {
        if let Some(word) = self.0.get_mut(bit / 64) {
            *word &= !(1 << (bit % 64));
        }
    }

    /// No bit from this one on is set.
    #[cfg(machine_code)]
    #[inline]
    pub fn bound(&self) -> usize {
        self.0.len() * 64
    }

    pub fn set_range(&mut self, mut start: usize, end: usize) {
        if end.div_ceil(64) > self.0.len() {
            self.0.resize(end.div_ceil(64), 0);
        }
        while start < end {
            let count = (64 - start % 64).min(end - start);
            self.0[start / 64] |= u64::MAX >> (64 - count) << (start % 64);
            start += count;
        }
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Clears every bit that is clear in `other`.
    pub fn intersect(&mut self, other: &Self) {
        self.0.truncate(other.0.len());
        for (word, mask) in self.0.iter_mut().zip(&other.0) {
            *word &= mask;
        }
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn next_clear(&self, mut bit: usize) -> usize {
        while let Some(word) = self.0.get(bit / 64) {
            match !word >> (bit % 64) {
                0 => bit += 64 - bit % 64,
                clear => return bit + clear.trailing_zeros() as usize,
            }
        }
        bit
    }

    /// The first set bit from `bit` on, or `limit` if none comes before it.
    pub fn next_set(&self, mut bit: usize, limit: usize) -> usize {
        while let Some(word) = self.0.get(bit / 64).filter(|_| bit < limit) {
            match word >> (bit % 64) {
                0 => bit += 64 - bit % 64,
                set => return limit.min(bit + set.trailing_zeros() as usize),
            }
        }
        limit
    }
}
