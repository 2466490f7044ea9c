//! What machine code and Rust hand to each other, and where that lies in the machine.

use super::low::{Address, MACHINE, VALUE_REGISTERS};
use crate::base::heap::Heap;
use crate::base::value::Value;
use crate::dynamic::machine::Machine;
use crate::dynamic::machine::compile::MOST_BINDINGS;
use std::mem::offset_of;

/// In `Shared::exit`: the region has returned.
pub(super) const RETURNED: u64 = u64::MAX;
/// A receiver, and as many parameters as a unit may have.
const MOST_ARGUMENTS: usize = 1 + MOST_BINDINGS / 2;

pub(super) struct Shared {
    /// These three are the registers of the same names, whenever Rust runs.
    pub registers: [u64; VALUE_REGISTERS],
    pub stack: usize,
    pub ticks: i64,
    /// A helper's arguments, and those of a call that do not fit in registers.
    pub arguments: [Value; MOST_ARGUMENTS],

    // The addresses of arrays. A builtin may move any of the first four.
    cells: usize,
    pairs: usize,
    records: usize,
    symbols: usize,
    targets: usize,
    functions: usize,
    /// One less than the number of slots for targets.
    target_mask: usize,
    /// No cache relies on a pair whose bits are this or more.
    watched_bound: usize,

    /// The processor's stack pointer in the first region, and at the last call of a helper.
    pub first_frame: usize,
    pub last_frame: usize,
    /// Where the first region returns to, on a processor that keeps that in a register.
    #[cfg(target_arch = "aarch64")]
    way_back: usize,
    /// The number of the snapshot, or `RETURNED`.
    pub exit: u64,
}

impl Default for Shared {
    fn default() -> Self {
        Self {
            registers: [0; _],
            stack: 0,
            ticks: 0,
            arguments: [Value::NIL; _],
            cells: 0,
            pairs: 0,
            records: 0,
            symbols: 0,
            targets: 0,
            functions: 0,
            target_mask: 0,
            watched_bound: 0,
            first_frame: 0,
            last_frame: 0,
            #[cfg(target_arch = "aarch64")]
            way_back: 0,
            exit: 0,
        }
    }
}

macro_rules! addresses {
    ($($name:ident: $field:ident,)*) => {$(
        pub(super) const $name: Address =
            MACHINE.at(offset_of!(Machine, machine_code.shared.$field) as i32);
    )*};
}

addresses! {
    SAVED_REGISTERS: registers,
    SAVED_STACK: stack,
    SAVED_TICKS: ticks,
    ARGUMENTS: arguments,
    FIRST_CELL: cells,
    FIRST_PAIR: pairs,
    FIRST_RECORD: records,
    FIRST_SYMBOL: symbols,
    FIRST_TARGET: targets,
    FIRST_FUNCTION: functions,
    TARGET_MASK: target_mask,
    WATCHED_BOUND: watched_bound,
    FIRST_FRAME: first_frame,
    LAST_FRAME: last_frame,
    EXIT: exit,
}
#[cfg(target_arch = "aarch64")]
addresses! { WAY_BACK: way_back, }

/// The words of an arena that say where its gap begins and ends.
pub(super) const GAP_OF_PAIRS: [Address; 2] = in_heap(Heap::GAP_OF_PAIRS);
pub(super) const GAP_OF_RECORDS: [Address; 2] = in_heap(Heap::GAP_OF_RECORDS);

const fn in_heap([next, end]: [usize; 2]) -> [Address; 2] {
    let heap = offset_of!(Machine, world.rt.heap);
    [MACHINE.at((heap + next) as i32), MACHINE.at((heap + end) as i32)]
}

/// Element `index` of the array of words at `first`.
pub(super) const fn word(first: Address, index: usize) -> Address {
    first.base.at(first.offset + (index * size_of::<u64>()) as i32)
}

impl Machine {
    /// To be called after all that may have allocated.
    #[inline]
    pub(super) fn share_heap(&mut self) {
        let shared = &mut self.machine_code.shared;
        [shared.cells, shared.pairs, shared.records, shared.symbols] = self.world.heap.arrays();
    }

    /// To be called after all that may have made an index.
    #[inline]
    pub(super) fn share_watches(&mut self) {
        self.machine_code.shared.watched_bound = self.world.watched_bound() << 3;
    }

    /// To be called before a region is entered. Nothing that it does moves the tables.
    #[inline]
    pub(super) fn share_tables(&mut self) {
        let (machine_code, slots) = (&mut self.machine_code, self.code.targets.slots());
        let units = self.code.reliances.last_id() as usize + 1;
        if machine_code.functions.len() < units {
            machine_code.functions.resize(units, 0);
        }
        machine_code.shared.functions = machine_code.functions.as_ptr().expose_provenance();
        machine_code.shared.targets = slots.as_ptr().expose_provenance();
        machine_code.shared.target_mask = slots.len() - 1;
    }
}
