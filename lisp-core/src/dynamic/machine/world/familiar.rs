//! Tells the forms that are evaluated again and again, which are worth compiling, from those that a
//! program builds, evaluates and drops.

use super::World;
use crate::base::Tier;
use crate::base::value::Value;

/// Compiling a form takes about as long as evaluating it so many times.
const SIGHTINGS: u32 = 3;
const SLOTS: usize = 4096;

/// A form that loses its slot to another is merely counted afresh.
#[derive(Default)]
pub(super) struct Sightings {
    /// A form's index, above two bits for its count.
    slots: Vec<u32>,
}

impl Sightings {
    /// Counts `form`, which is a pair or a record, and says whether it has been seen enough.
    #[inline]
    fn count(&mut self, form: Value) -> bool {
        if self.slots.is_empty() {
            self.slots = vec![0; SLOTS];
        }
        let index = (form.bits() >> 3) as u32;
        let slot = &mut self.slots[index as usize % SLOTS];
        let count = if *slot >> 2 == index { *slot & 3 } else { 0 };
        *slot = index << 2 | (count + 1).min(SIGHTINGS);
        count == SIGHTINGS
    }

    /// To be called at a collection, after which a new form may have an old one's index.
    pub fn clear(&mut self) {
        self.slots.fill(0);
    }
}

impl World {
    /// Counts an evaluation of `form`, and says whether it is worth compiling by itself.
    #[inline]
    pub(in crate::dynamic::machine) fn is_familiar(&mut self, form: Value) -> bool {
        self.sightings.count(form) || self.settings.tier == Some(Tier::Machine)
    }
}
