//! The methods of one operation, and the cache of recent searches among them.

use crate::base::heap::{Foreign, Heap, Tracer};
use crate::base::value::Value;
use rustc_hash::FxHashMap;

const CACHE_BITS: u32 = 10;

/// Each method by the type that has it. A method lasts only as long as its type, for once that is
/// dead nothing can be sent the message.
#[derive(Default)]
pub(super) struct Methods(pub FxHashMap<Value, Value>);

impl Methods {
    /// What one method takes. A table that has just grown is half empty.
    pub const ENTRY_BYTES: usize = 2 * size_of::<(Value, Value)>();
}

impl Foreign for Methods {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.iter().for_each(|(&of, &method)| tracer.keep_while(of, method));
    }

    fn forget_dead(&mut self, heap: &Heap) {
        self.0.retain(|&of, _| heap.is_marked(of));
        self.0.shrink_to(2 * self.0.len());
    }

    fn size(&self) -> usize {
        size_of::<Self>() + self.0.len().max(2) * Self::ENTRY_BYTES
    }
}

#[derive(Clone, Copy, Default)]
struct Found {
    key: u64,
    from: Value,
    procedure: Value,
}

/// The procedures that recent searches found. One table serves all calls, so a call whose
/// receivers have several types is as quick as any. It is emptied before each collection.
pub struct MethodCache {
    entries: Box<[Found; 1 << CACHE_BITS]>,
    /// The indices of the entries that are in use.
    filled: Vec<u16>,
}

impl Default for MethodCache {
    fn default() -> Self {
        Self { entries: Box::new([Found::default(); 1 << CACHE_BITS]), filled: Vec::new() }
    }
}

impl MethodCache {
    pub fn clear(&mut self) {
        self.filled.drain(..).for_each(|index| self.entries[usize::from(index)].key = 0);
    }

    /// What was in its place moves next door, so that two busy sends do not evict each other.
    pub fn insert(&mut self, operation: Value, of: Value, from: Value, procedure: Value) {
        let (key, index) = Self::place(operation, of, from);
        let old = std::mem::replace(&mut self.entries[index], Found { key, from, procedure });
        if old.key == 0 {
            self.filled.push(index as u16);
        } else if std::mem::replace(&mut self.entries[index ^ 1], old).key == 0 {
            self.filled.push(index as u16 ^ 1);
        }
    }

    /// A reference fits in 31 bits, so two make a key.
    #[inline(always)]
    fn place(operation: Value, of: Value, from: Value) -> (u64, usize) {
        let key = operation.bits() << 32 | of.bits();
        let hash = (key ^ from.bits() << 16).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (key, (hash >> (64 - CACHE_BITS)) as usize)
    }

    /// What answers `operation` for a receiver of the type `of`, searching from the type `from`.
    #[inline(always)]
    pub fn get(&self, operation: Value, of: Value, from: Value) -> Option<Value> {
        let (key, index) = Self::place(operation, of, from);
        let at = |index: usize| {
            let found = &self.entries[index];
            (found.key == key && found.from == from).then_some(found.procedure)
        };
        at(index).or_else(|| {
            std::hint::cold_path();
            at(index ^ 1)
        })
    }
}
