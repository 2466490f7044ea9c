//! Rust objects that Lisp values refer to, dropped when they are collected.

use super::{Heap, Tracer};
use crate::base::bits::BitSet;
use crate::base::value::{Immediate, Value};
use std::any::Any;

/// An open file, a bignum, a host's object.
pub(crate) trait Foreign: Any {
    /// Reports each value that the object holds.
    fn trace(&self, _tracer: &mut Tracer) {}

    /// Drops each entry that `trace` gave to [`Tracer::keep_while`] and whose key is not marked.
    fn forget_dead(&mut self, _heap: &Heap) {}

    /// Roughly the bytes that the object keeps alive, which count towards the heap's limit.
    fn size(&self) -> usize {
        size_of_val(self)
    }
}

/// What the table and the allocator add to each object.
pub(super) const ENTRY_BYTES: usize = 48;

#[derive(Default)]
pub(super) struct ForeignTable {
    pub entries: Vec<Option<Box<dyn Foreign>>>,
    pub marks: BitSet,
    pub free: Vec<usize>,
}

impl Heap {
    pub fn new_foreign(&mut self, object: impl Foreign) -> Value {
        self.other_claimed += ENTRY_BYTES + object.size();
        let table = &mut self.foreign;
        let index = table.free.pop().unwrap_or_else(|| {
            table.entries.push(None);
            table.entries.len() - 1
        });
        table.entries[index] = Some(Box::new(object));
        Value::immediate(Immediate::Foreign, index as u32)
    }

    pub fn foreign<T: Foreign>(&self, value: Value) -> Option<&T> {
        let index = value.payload(Immediate::Foreign)? as usize;
        (self.foreign.entries.get(index)?.as_deref()? as &dyn Any).downcast_ref()
    }

    pub fn foreign_mut<T: Foreign>(&mut self, value: Value) -> Option<&mut T> {
        let index = value.payload(Immediate::Foreign)? as usize;
        (self.foreign.entries.get_mut(index)?.as_deref_mut()? as &mut dyn Any).downcast_mut()
    }

    /// Every object of one type that has not been collected.
    pub fn all_foreign<T: Foreign>(&mut self) -> impl Iterator<Item = &mut T> {
        let objects = self.foreign.entries.iter_mut().flatten();
        objects.filter_map(|object| (object.as_mut() as &mut dyn Any).downcast_mut())
    }
}
