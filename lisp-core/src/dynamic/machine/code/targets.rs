//! The table in which a send or an indirect call finds its code.
//!
//! One open-addressed table serves every site, so a site that sees many classes is as fast as one
//! that sees one.

use super::{Offset, RequestId};
use crate::base::value::Value;
use crate::dynamic::machine::ABSENT;

#[derive(Clone, Copy)]
pub(in crate::dynamic::machine) struct Target {
    /// The function, or the class of the receiver.
    pub subject: Value,
    pub request: RequestId,
    /// Where the code's `Entry` is, or [`STEPPED`] or [`YOURSELF`].
    pub entry: Offset,
    /// The header of a receiver that has all its class's variables.
    pub header: u64,
    pub method: Value,
    /// The class that has the method.
    pub class: Value,
}

/// There is no code: the stepper must do it.
pub(in crate::dynamic::machine) const STEPPED: Offset = 0;
/// The method only gives its receiver, so nothing need be called.
pub(in crate::dynamic::machine) const YOURSELF: Offset = 1;

impl Target {
    pub const fn stepped(subject: Value, request: RequestId) -> Self {
        Self { subject, request, entry: STEPPED, header: 0, method: Value::NIL, class: Value::NIL }
    }
}

const VACANT: Target = Target::stepped(ABSENT, u32::MAX);

#[derive(Default)]
pub(in crate::dynamic::machine) struct Targets {
    /// A power of two, at most a quarter full.
    slots: Vec<Target>,
    count: usize,
}

impl Targets {
    pub fn new() -> Self {
        Self { slots: vec![VACANT; 64], count: 0 }
    }

    pub fn bytes(&self) -> usize {
        // The average over a table's life, so that its growth is not put down to one entry.
        self.count * 8 * size_of::<Target>()
    }

    #[inline(always)]
    fn home(subject: Value, request: RequestId) -> usize {
        ((subject.bits() as u32).wrapping_add(request << 20).wrapping_mul(0x9E37_79B1) >> 12)
            as usize
            ^ request as usize
    }

    #[inline(always)]
    pub fn find(&self, subject: Value, request: RequestId) -> Option<&Target> {
        let mut index = Self::home(subject, request);
        loop {
            let target = self.slots.get(index & self.slots.len().wrapping_sub(1))?;
            if target.subject == subject && target.request == request {
                return Some(target);
            }
            if target.request == VACANT.request {
                return None;
            }
            index += 1;
        }
    }

    pub fn insert(&mut self, target: Target) {
        self.count += 1;
        if self.count * 4 > self.slots.len() {
            let larger = vec![VACANT; self.slots.len() * 4];
            let old = std::mem::replace(&mut self.slots, larger);
            old.into_iter()
                .filter(|old| old.request != VACANT.request)
                .for_each(|old| self.place(old));
        }
        self.place(target);
    }

    fn place(&mut self, target: Target) {
        let mask = self.slots.len() - 1;
        let mut index = Self::home(target.subject, target.request);
        while self.slots[index & mask].request != VACANT.request {
            index += 1;
        }
        self.slots[index & mask] = target;
    }
}
