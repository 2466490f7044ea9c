//! Where the heap keeps things, for machine code, which reads and allocates with no call.

use super::Heap;
use super::symbols::Symbol;
use std::mem::offset_of;

impl Heap {
    /// The offsets of the indices at which an arena's present gap begins and ends. Words are
    /// allocated by raising the first.
    pub const GAP_OF_PAIRS: [usize; 2] =
        [offset_of!(Self, pairs.next), offset_of!(Self, pairs.end)];
    pub const GAP_OF_RECORDS: [usize; 2] =
        [offset_of!(Self, records.next), offset_of!(Self, records.end)];

    pub const SYMBOL_ENTRY_BYTES: usize = size_of::<Symbol>();
    pub const PROPERTIES_OF_SYMBOL: usize = offset_of!(Symbol, properties);
    pub const FLAGS_OF_SYMBOL: usize = offset_of!(Symbol, flags);

    /// The addresses of the first cell, pair, record and symbol, until the next allocation.
    #[inline]
    pub fn arrays(&mut self) -> [usize; 4] {
        [
            self.cells.as_mut_ptr().expose_provenance(),
            self.pairs.words.as_mut_ptr().expose_provenance(),
            self.records.words.as_mut_ptr().expose_provenance(),
            self.symbols.entries.as_mut_ptr().expose_provenance(),
        ]
    }

    /// Until this holds, each half of a pair is its own value.
    #[inline]
    pub fn has_spilled(&self) -> bool {
        self.has_spilled
    }
}
