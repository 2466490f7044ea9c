//! The values that the host holds. Every collection keeps them, whatever the dialect.

use super::Tracer;
use crate::base::value::Value;
use std::cell::{Cell, RefCell};

/// Shared between a heap and its handles, which may outlive it.
#[derive(Default)]
pub(crate) struct Handles {
    slots: RefCell<Slots>,
    /// The heap is gone.
    pub retired: Cell<bool>,
}

#[derive(Default)]
struct Slots {
    values: Vec<Value>,
    free: Vec<usize>,
}

impl Handles {
    /// Keeps `value` alive until the slot is released.
    #[inline]
    pub fn claim(&self, value: Value) -> usize {
        let slots = &mut *self.slots.borrow_mut();
        let slot = slots.free.pop().unwrap_or_else(|| {
            slots.values.push(Value::NIL);
            slots.values.len() - 1
        });
        slots.values[slot] = value;
        slot
    }

    #[inline]
    pub fn release(&self, slot: usize) {
        let slots = &mut *self.slots.borrow_mut();
        slots.values[slot] = Value::NIL;
        slots.free.push(slot);
    }

    pub(super) fn trace(&self, tracer: &mut Tracer) {
        tracer.keep_all(&self.slots.borrow().values);
    }
}
