//! Remembers forms that a program has built, for `execute::stand_ins` to find again.

use crate::base::heap::{Heap, Tracer};
use crate::base::value::Value;

/// A form stands in only after so many like it. Else one whose parts keep changing would be
/// compiled for nothing.
const LIKENESSES: u8 = 16;
const SLOT_BITS: u32 = 9;

/// Which pairs of a form are new. From the lowest bit up, a 1 is a new pair, and is followed by the
/// outlines of its car and its cdr. A 0 is anything else: an **old part**.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Outline(pub u64);

impl Outline {
    /// Takes off the first bit, and says whether it is a new pair.
    #[inline]
    pub fn take(&mut self) -> bool {
        let is_new = self.0 & 1 != 0;
        self.0 >>= 1;
        is_new
    }

    /// Whether two values that have this outline have the same old parts.
    fn has_same_parts(&mut self, heap: &Heap, mut one: Value, mut other: Value) -> bool {
        while self.take() {
            let cars = (heap.car(one), heap.car(other));
            let are_alike = match self.0 & 1 {
                0 => !self.take() && cars.0 == cars.1,
                _ => self.has_same_parts(heap, cars.0, cars.1),
            };
            if !are_alike {
                return false;
            }
            (one, other) = (heap.cdr(one), heap.cdr(other));
        }
        one == other
    }
}

/// How full the stacks are. Two evaluations that are under way at once never began at the same level.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Level {
    pub frames: usize,
    pub words: usize,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct BuiltForm {
    pub form: Value,
    pub outline: Outline,
    /// Given if the form relies on the values of its heads. It then stands in only at that level.
    pub level: Option<Level>,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    built: BuiltForm,
    /// How many forms were like it, less those that have wanted its slot since.
    likenesses: u8,
}

#[derive(Default)]
pub(in crate::dynamic::machine) struct LookAlikes {
    slots: Vec<Slot>,
    relies_on_heads: bool,
}

impl LookAlikes {
    /// An earlier form like `new`, or else that itself. `hash` is the same for all that are alike.
    #[inline]
    pub fn earlier(&mut self, heap: &Heap, new: BuiltForm, hash: u64, is_eager: bool) -> Value {
        if self.slots.is_empty() {
            self.slots = vec![Slot::default(); 1 << SLOT_BITS];
        }
        let slot = &mut self.slots[(hash >> (64 - SLOT_BITS)) as usize];
        let is_alike =
            slot.built.outline == new.outline && slot.built.level == new.level && { new.outline }
                .has_same_parts(heap, slot.built.form, new.form);
        if is_alike {
            slot.likenesses = (slot.likenesses + 1).min(2 * LIKENESSES);
        } else if slot.likenesses > 0 {
            slot.likenesses -= 1;
            return new.form;
        } else {
            *slot = Slot { built: new, likenesses: if is_eager { LIKENESSES } else { 0 } };
            self.relies_on_heads |= new.level.is_some();
        }
        if slot.likenesses >= LIKENESSES { slot.built.form } else { new.form }
    }

    /// To be called when a symbol that was to keep its value has not.
    pub fn forget_what_relies_on_heads(&mut self) {
        if std::mem::take(&mut self.relies_on_heads) {
            let reliant = self.slots.iter_mut().filter(|slot| slot.built.level.is_some());
            reliant.for_each(|slot| *slot = Slot::default());
        }
    }

    /// At a collection, keeps the forms that stand in, and forgets the others.
    pub fn trace(&mut self, tracer: &mut Tracer) {
        for slot in &mut self.slots {
            match slot.likenesses >= LIKENESSES {
                true => tracer.keep(slot.built.form),
                false => *slot = Slot::default(),
            }
        }
    }
}
