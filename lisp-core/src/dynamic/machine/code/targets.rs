//! The table in which a send or an indirect call finds its code.
//!
//! One open-addressed table serves every site, so a site that sees many classes is as fast as one
//! that sees one.

use super::{DependentId, Offset, RequestId};
use crate::base::value::Value;
use crate::dynamic::machine::ABSENT;

#[derive(Clone, Copy)]
pub(in crate::dynamic::machine) struct Target {
    /// The function, the form, or the class of the receiver.
    pub subject: Value,
    pub request: RequestId,
    /// Where the code's `Entry` is, or [`STEPPED`] or [`YOURSELF`].
    pub entry: Offset,
    /// The header of a receiver that has all its class's variables.
    pub header: u64,
    pub method: Value,
    /// The class that has the method.
    pub class: Value,
    /// The unit that has the code; 0 if there is none.
    pub unit: DependentId,
    #[cfg_attr(not(machine_code), expect(dead_code))]
    pub id: DependentId,
    /// In place of `entry` and `unit`, if some of the arguments are for `&rest`. This code takes the
    /// list of those as its last.
    pub entry_with_rest: Offset,
    #[cfg_attr(not(machine_code), expect(dead_code))]
    pub unit_with_rest: DependentId,
}

/// There is no code: the stepper must do it.
pub(in crate::dynamic::machine) const STEPPED: Offset = 0;
/// The method only gives its receiver, so nothing need be called.
pub(in crate::dynamic::machine) const YOURSELF: Offset = 1;

impl Target {
    pub const fn stepped(subject: Value, request: RequestId) -> Self {
        Self {
            subject,
            request,
            entry: STEPPED,
            header: 0,
            method: Value::NIL,
            class: Value::NIL,
            unit: 0,
            id: 0,
            entry_with_rest: STEPPED,
            unit_with_rest: 0,
        }
    }
}

const VACANT: Target = Target::stepped(ABSENT, Targets::NO_REQUEST);

#[derive(Default)]
pub(in crate::dynamic::machine) struct Targets {
    /// A power of two, at most a quarter full.
    slots: Vec<Target>,
    count: usize,
    /// The first few subjects of each request.
    subjects: Vec<Vec<Value>>,
}

impl Targets {
    /// A search ends at a slot that has this.
    pub const NO_REQUEST: RequestId = u32::MAX >> 1;
    pub const HASH_FACTOR: u64 = 0x4F1B_BCDD;
    pub const HASH_SHIFT: u32 = 20;
    /// Machine code has a case for each subject of a request, up to so many.
    pub const FEW: usize = 4;

    pub fn new() -> Self {
        Self { slots: vec![VACANT; 64], count: 0, subjects: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        // The average over a table's life, so that its growth is not put down to one entry.
        self.count * 8 * size_of::<Target>()
    }

    #[inline(always)]
    fn home(subject: Value, request: RequestId) -> usize {
        (subject.bits().wrapping_mul(Self::HASH_FACTOR) >> Self::HASH_SHIFT) as usize
            ^ Self::salt(request)
    }

    #[inline(always)]
    pub fn salt(request: RequestId) -> usize {
        (request.wrapping_mul(0x9E37_79B1) >> 8) as usize
    }

    #[cfg(machine_code)]
    #[inline]
    pub fn slots(&self) -> &[Target] {
        &self.slots
    }

    /// The targets of `request`, unless it has more than a few.
    #[cfg(machine_code)]
    pub fn few_for(&self, request: RequestId) -> Option<Vec<Target>> {
        let subjects = self.subjects.get(request as usize).map_or(&[][..], Vec::as_slice);
        let targets = subjects.iter().filter_map(|&subject| self.find(subject, request));
        (subjects.len() <= Self::FEW).then(|| targets.copied().collect())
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

    /// Its slot stays taken, so that the searches that pass it still do.
    pub fn remove(&mut self, subject: Value, request: RequestId) {
        let found = self.find(subject, request).and_then(|found| self.slots.element_offset(found));
        found.into_iter().for_each(|index| self.slots[index].subject = ABSENT);
    }

    pub fn insert(&mut self, target: Target) {
        let request = target.request as usize;
        self.subjects.resize(self.subjects.len().max(request + 1), Vec::new());
        let subjects = &mut self.subjects[request];
        if subjects.len() <= Self::FEW && !subjects.contains(&target.subject) {
            subjects.push(target.subject);
        }
        self.count += 1;
        if self.count * 4 > self.slots.len() {
            let larger = vec![VACANT; self.slots.len() * 4];
            let old = std::mem::replace(&mut self.slots, larger);
            old.into_iter().filter(|old| old.subject != ABSENT).for_each(|old| self.place(old));
        }
        self.place(target);
    }

    fn place(&mut self, target: Target) {
        let mask = self.slots.len() - 1;
        let mut index = Self::home(target.subject, target.request);
        while self.slots[index & mask].subject != ABSENT {
            index += 1;
        }
        self.slots[index & mask] = target;
    }
}
