//! What the compiler knows of a form that is built on the spot, by `list`, `cons` and `append`.

use crate::base::heap::Heap;
use crate::base::value::Value;
use crate::dynamic::machine::world::Outline;

/// So many bits of an outline are known, and the elements that `append` copies may take the others.
const MOST_BITS: u8 = 40;
const MOST_COPIES: usize = 12;

/// An [`Outline`], but for one run of elements whose length only the running program knows.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pattern {
    bits: u64,
    length: u8,
    /// How many bits come before the run, and how many elements come after it in its list.
    run: Option<(u8, u8)>,
}

impl Pattern {
    /// Adds a new pair or an old part, if there is room.
    pub fn add(&mut self, is_new: bool) -> Option<()> {
        self.bits |= u64::from(is_new) << self.length;
        self.length += 1;
        (self.length <= MOST_BITS).then_some(())
    }

    /// Adds the run, unless there is one.
    pub fn add_run(&mut self, later_elements: usize) -> Option<()> {
        self.run.replace((self.length, later_elements as u8)).is_none().then_some(())
    }

    pub fn has_new_pairs(&self) -> bool {
        self.bits != 0
    }

    /// The outline of `form`, which was built to this pattern, unless it is too long.
    #[inline]
    pub fn outline(&self, heap: &Heap, form: Value) -> Option<Outline> {
        let Some((before, later_elements)) = self.run else { return Some(Outline(self.bits)) };
        // The parts that the bits so far have not come to, with the next one last.
        let (mut parts, mut next) = ([form; MOST_BITS as usize + 1], 0);
        let mut bits = Outline(self.bits);
        for _ in 0..before {
            if bits.take() {
                (parts[next + 1], parts[next]) = heap.pair(parts[next])?;
                next += 1;
            } else {
                next -= 1;
            }
        }
        let copies = heap.measure(parts[next])?.0.checked_sub(later_elements.into())?;
        let width = 2 * Some(copies).filter(|&copies| copies <= MOST_COPIES)?;
        // Each copy is a new pair with an old car.
        let run = 0x5555_5555 & ((1 << width) - 1);
        Some(Outline(self.bits & ((1 << before) - 1) | (run | bits.0 << width) << before))
    }
}
