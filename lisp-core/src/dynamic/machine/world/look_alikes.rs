//! Counts the forms that a program builds, and keeps the stand-ins of `execute::stand_ins`.

use crate::base::heap::{Heap, Tracer};
use crate::base::value::Value;

/// A form stands in only after so many like it. Else one whose parts keep changing would be
/// compiled for nothing.
const LIKENESSES: u8 = 16;
/// A stand-in keeps its old parts alive, so it goes if it is not used for so many collections.
const IDLE_COLLECTIONS: u8 = 16;
const SLOT_BITS: u32 = 9;

/// Which pairs of a form are new. From the lowest bit up, a 1 is a new pair, and is followed by the
/// outlines of its car and its cdr. A 0 is anything else: an **old part**.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Outline(pub u64);

impl Outline {
    /// Takes off the first bit, and says whether it is a new pair.
    #[inline]
    pub fn take(&mut self) -> bool {
        let is_new = self.0 & 1 != 0;
        self.0 >>= 1;
        is_new
    }
}

/// How full the stacks are. Two evaluations that are under way at once never began at the same level.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Level {
    pub frames: usize,
    pub words: usize,
}

/// When a form may stand in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Terms {
    /// If given, only at this level.
    pub level: Option<Level>,
    /// One of its heads may change with no notice, so each use needs another look.
    pub has_loose_head: bool,
}

/// What is known of all the forms with one outline and the same old parts.
#[derive(Default)]
struct Likeness {
    stand_in: Option<(Value, Terms)>,
    outline: Outline,
    /// Only a stand-in keeps these alive. Without one, a false match just spoils the count.
    parts: Vec<Value>,
    /// How many forms were like this, less those that have wanted its slot since.
    count: u8,
    idle_collections: u8,
}

#[derive(Default)]
pub(in crate::dynamic::machine) struct LookAlikes {
    slots: Vec<Likeness>,
    has_stand_ins: bool,
    /// The old parts of the form in hand, and its cdrs that are yet to be looked at.
    parts: Vec<Value>,
    cdrs: Vec<Value>,
}

impl LookAlikes {
    /// Counts `form`, and gives the number of its likeness, unless another has the slot.
    #[inline]
    pub fn count(
        &mut self,
        heap: &Heap,
        form: Value,
        outline: Outline,
        level: Level,
    ) -> Option<usize> {
        self.take_apart(heap, form, outline);
        let index = self.count_parts(outline)?;
        let own_level = self.slots[index].stand_in.and_then(|(_, terms)| terms.level);
        if own_level.is_none_or(|own| own == level) {
            return Some(index);
        }
        self.parts.extend([level.frames, level.words].map(|height| Value::fixnum(height as i64)));
        self.count_parts(outline)
    }

    #[inline]
    pub fn stand_in(&self, index: usize) -> Option<(Value, Terms)> {
        self.slots[index].stand_in
    }

    /// Says whether it is time to look for a stand-in, and if so begins the count again.
    pub fn is_due(&mut self, index: usize) -> bool {
        let count = &mut self.slots[index].count;
        let is_due = *count >= LIKENESSES;
        *count = if is_due { 1 } else { *count };
        is_due
    }

    pub fn adopt(&mut self, index: usize, form: Value, terms: Terms) {
        (self.slots[index].stand_in, self.has_stand_ins) = (Some((form, terms)), true);
    }

    #[inline]
    fn take_apart(&mut self, heap: &Heap, mut part: Value, mut outline: Outline) {
        self.parts.clear();
        loop {
            while outline.take() {
                let (car, cdr) = heap.pair(part).unwrap_or_default();
                if outline.0 & 1 == 0 {
                    outline.take();
                    self.parts.push(car);
                    part = cdr;
                } else {
                    self.cdrs.push(cdr);
                    part = car;
                }
            }
            self.parts.push(part);
            let Some(cdr) = self.cdrs.pop() else { return };
            part = cdr;
        }
    }

    #[inline]
    fn count_parts(&mut self, outline: Outline) -> Option<usize> {
        if self.slots.is_empty() {
            self.slots.resize_with(1 << SLOT_BITS, Likeness::default);
        }
        let sum = self.parts.iter().fold(outline.0, |sum, part| sum.rotate_left(7) ^ part.bits());
        let index = (sum.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - SLOT_BITS)) as usize;
        let slot = &mut self.slots[index];
        if slot.outline == outline && slot.parts.iter().eq(&self.parts) {
            slot.count = (slot.count + 1).min(LIKENESSES);
            slot.idle_collections = 0;
        } else if slot.count > 0 {
            slot.count -= 1;
            return None;
        } else {
            (slot.stand_in, slot.outline, slot.idle_collections) = (None, outline, 0);
            slot.parts.clone_from(&self.parts);
        }
        Some(index)
    }

    /// To be called when a symbol that was to keep its value has not.
    pub fn forget_stand_ins(&mut self) {
        if std::mem::take(&mut self.has_stand_ins) {
            self.slots.iter_mut().for_each(|slot| slot.stand_in = None);
        }
    }

    /// At a collection, keeps the stand-ins that are in use, and forgets the others.
    pub fn trace(&mut self, tracer: &mut Tracer) {
        for slot in &mut self.slots {
            slot.idle_collections = slot.idle_collections.saturating_add(1);
            slot.stand_in = slot.stand_in.filter(|_| slot.idle_collections <= IDLE_COLLECTIONS);
            slot.stand_in.into_iter().for_each(|(form, _)| tracer.keep(form));
        }
    }
}
