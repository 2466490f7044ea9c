//! When compiled code goes.
//!
//! A change to a function drops the units that relied on it, though their room is not used again.
//! All the code goes when it is full, when most of it is waste, or when a class changes its shape.

use super::{Code, Dependent, TEMPORARIES, UnitKey};
use crate::base::heap::Heap;
use crate::base::value::Value;
use crate::dynamic::machine::Machine;
use crate::dynamic::machine::world::Validity;

/// The code may take a quarter of the heap's limit, within these bounds.
const LEAST_ROOM: usize = 256 << 10;
const MOST_ROOM: usize = 32 << 20;
/// Less waste than this is not worth compiling the rest again for.
const TOLERATED_WASTE: usize = 64 << 10;
/// After so many droppings, each one leaves the stepper on its own for a while, so that a program
/// that keeps changing itself does not spend its time in the compiler.
const FREE_DROPPINGS: u32 = 64;
const FREE_DROPPINGS_OF_A_UNIT: u32 = 4;
/// A unit that lives for so many steps has earned its compiling, and its dropping does not count.
const WORTHWHILE_STEPS: u64 = 16;
const COOLING_STEPS_PER_INSTRUCTION: usize = 64;
const COOLING_STEPS_PER_CLASS_PAIR: usize = 8;

/// How often something has been dropped, and the step from which it may be compiled again.
#[derive(Clone, Copy, Default)]
pub(super) struct Cooling {
    droppings: u32,
    until: u64,
}

impl Cooling {
    fn note_dropping(&mut self, free_droppings: u32, now: u64, steps: usize) {
        self.droppings = self.droppings.saturating_add(1);
        if self.droppings > free_droppings {
            self.until = self.until.max(now) + steps as u64;
        }
    }
}

impl Code {
    pub fn is_cooling(&self) -> bool {
        self.clock < self.cooling.until
    }

    /// Whether the unit of `key` may be compiled at the step `now`. If so, its life begins then.
    pub fn may_compile(&mut self, key: UnitKey, now: u64) -> bool {
        let Some(cooling) = self.cooling_units.get_mut(&key) else { return true };
        cooling.until = cooling.until.max(now);
        cooling.until == now
    }

    /// The bytes that are dropped, or whose owners the collection under way has not marked.
    pub fn dead_bytes(&self, heap: &Heap) -> usize {
        let unmarked = self.owners.iter().filter(|owner| !heap.is_marked(owner.0));
        (unmarked.map(|owner| owner.1).sum::<usize>() + self.dropped_bytes).min(self.owned_bytes)
    }

    /// Says whether the dead code, with the data that only code keeps alive, outweighs the rest.
    pub fn note_waste(&mut self, dead_bytes: usize, cached_bytes: usize) -> bool {
        let useful_bytes = self.owned_bytes - dead_bytes;
        self.is_wasteful = dead_bytes + cached_bytes > useful_bytes + TOLERATED_WASTE;
        self.is_wasteful
    }

    fn drop_unit(&mut self, key: UnitKey, now: u64) {
        let Some(unit) = self.units_by_key.remove(&key) else { return };
        let length = unit.map_or(0, |unit| unit.indices().len());
        self.dropped_bytes += length * super::INSTRUCTION_BYTES;
        let cooling = self.cooling_units.entry(key).or_default();
        if now < cooling.until + WORTHWHILE_STEPS {
            let steps = (length + 1) * COOLING_STEPS_PER_INSTRUCTION;
            cooling.note_dropping(FREE_DROPPINGS_OF_A_UNIT, now, steps);
        }
    }
}

impl Machine {
    /// Keeps `owner` alive as long as the code, and puts down to it all that has been added since
    /// the last such call. That counts against the heap and the fuel.
    pub(in crate::dynamic::machine) fn account_for_code(&mut self, owner: Value) {
        let code = &mut self.code;
        code.roots.push(owner);
        let added = code.bytes().saturating_sub(code.owned_bytes);
        code.owners.push((owner, added));
        code.owned_bytes += added;
        self.heap.claim(added);
        self.host.meter.owe(added / 4);
    }

    /// The most bytes that the bytecode may take.
    pub(in crate::dynamic::machine) fn room_for_code(&self) -> usize {
        (self.settings.limits.heap / 4).clamp(LEAST_ROOM, MOST_ROOM)
    }

    /// To be called before more is added to the code.
    pub(in crate::dynamic::machine) fn invalidate_code_if_full(&mut self) {
        if self.code.owned_bytes > self.room_for_code() {
            self.invalidate_code();
        }
    }

    /// No compiled code may be running, though some may be waiting for a call.
    #[inline]
    pub(in crate::dynamic::machine) fn drop_code_if_stale(&mut self) {
        match self.assumptions.validity {
            Validity::Valid => {}
            Validity::Broken => self.drop_broken_code(),
            Validity::Stale => self.drop_code(),
        }
    }

    /// Hands all waiting code over to the stepper, and forgets what relied on the broken keys.
    #[cold]
    fn drop_broken_code(&mut self) {
        self.deoptimize_all();
        let broken = self.take_broken_keys();
        if broken.is_empty() {
            return;
        }
        for dependent in self.code.reliances.take_dependents(broken) {
            match dependent {
                Dependent::Unit(key) => self.code.drop_unit(key, self.now()),
                Dependent::Target { subject, request } => {
                    self.code.targets.remove(subject, request)
                }
                Dependent::Call { index, link } => self.code.instructions[index as usize].op = link,
                Dependent::Region(region) => self.machine_code.drop_region(region),
            }
        }
    }

    /// Hands all waiting code over to the stepper and forgets it.
    #[cold]
    pub(in crate::dynamic::machine) fn drop_code(&mut self) {
        self.deoptimize_all();
        self.clear_temporaries();
        self.forget_assumptions();
        self.machine_code.drop_all();
        let old = std::mem::take(&mut self.code);
        (self.code.clock, self.code.cooling) = (old.clock, old.cooling);
        if !old.is_empty() && !old.is_wasteful {
            let steps = old.instructions.len() * COOLING_STEPS_PER_INSTRUCTION
                + old.class_pairs * COOLING_STEPS_PER_CLASS_PAIR;
            self.code.cooling.note_dropping(FREE_DROPPINGS, old.clock, steps);
        }
    }

    pub(in crate::dynamic::machine) fn clear_temporaries(&mut self) {
        self.heap.cells_mut()[..TEMPORARIES as usize].fill(Value::NIL);
    }
}
