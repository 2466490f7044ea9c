//! The third tier: machine code for the bytecode that runs most. `docs/machine.md` has the design.
//!
//! ```text
//!   bytecode ──translate──> low-level operations ──back end──> pages
//!      ▲                                                         │
//!      └───────────── a snapshot, at any exit <────── run <──────┘
//! ```
//!
//! A **region** is the code from the start of a function or of a turn of a loop, with the small
//! functions that it calls in line. It has only the quick ways of doing things. For anything else it
//! **exits**: a snapshot says what to put back in the cells and on the stack, and the bytecode goes
//! on from the same instruction. Nothing else refers to machine code, so it can go at any time.
#![allow(unsafe_code)]

mod back_end;
mod helpers;
mod low;
mod pages;
mod policy;
mod run;
mod shared;
mod snapshot;
mod translate;

use super::Machine;
use super::code::{Dependent, DependentId, Offset, Op, index_of};
use crate::base::Tier;
use pages::Pages;
use policy::{Heat, Policy};
use rustc_hash::FxHashMap;
use shared::Shared;
use snapshot::Snapshots;
use std::time::Instant;

/// A place where machine code may begin.
#[derive(Default)]
struct Spot {
    heat: Heat,
    /// Where its region is; 0 if it has none.
    address: usize,
    /// The unit whose body begins here, which other regions may call; 0 for any other place.
    function: DependentId,
}

pub(super) struct MachineCode {
    shared: Shared,
    policy: Policy,
    pages: Pages,
    /// The code that starts a region for Rust; 0 until there is some.
    doorway: usize,
    spots: FxHashMap<Offset, Spot>,
    /// The region of each unit, by its number; 0 for none.
    functions: Vec<usize>,
    snapshots: Snapshots,
    /// The regions that have exited so often that they are to be translated again.
    outdated: Vec<Offset>,
    /// Whether the regions allow for pairs that hold wide values.
    expects_spills: bool,
    /// Why a helper has asked for an exit.
    trouble: Option<helpers::Trouble>,
}

impl MachineCode {
    pub fn new(tier: Option<Tier>) -> Self {
        Self {
            shared: Shared::default(),
            policy: Policy::new(tier),
            pages: Pages::default(),
            doorway: 0,
            spots: FxHashMap::default(),
            functions: Vec::new(),
            snapshots: Snapshots::default(),
            outdated: Vec::new(),
            expects_spills: false,
            trouble: None,
        }
    }

    pub fn bytes(&self) -> usize {
        self.pages.bytes()
            + self.snapshots.bytes()
            + size_of_val(&*self.functions)
            + self.spots.len() * 2 * size_of::<Spot>()
    }

    /// Its room is not used again until all the regions go.
    pub fn drop_region(&mut self, start: Offset) {
        if let Some(spot) = self.spots.get_mut(&start).filter(|spot| spot.address != 0) {
            (spot.address, self.functions[spot.function as usize]) = (0, 0);
            spot.heat.cool();
        }
    }

    pub fn drop_all(&mut self) {
        let (policy, expects_spills) = (self.policy, self.expects_spills);
        *self = Self { policy, expects_spills, ..Self::new(None) };
    }
}

impl Machine {
    /// Counts a safe point at which the bytecode was at `start`.
    #[inline]
    pub(super) fn warm_up(&mut self, start: Offset) {
        let machine_code = &mut self.machine_code;
        if let Some(weight) = machine_code.policy.weigh_stop() {
            machine_code.spots.entry(start).or_default().heat.add(weight);
        }
    }

    /// If machine code has been paying lately, has the bytecode stop where that may take over.
    #[inline]
    pub(super) fn stop_soon_for_machine_code(&mut self) {
        if self.machine_code.policy.wants_early_stop() {
            self.end_ticks();
        }
    }

    /// The region that begins at `start`, made now if it is due: its address, and whether it is a
    /// function's.
    fn region_at(&mut self, start: Offset) -> Option<(usize, bool)> {
        if self.heap.has_spilled() && !self.machine_code.expects_spills {
            self.machine_code.drop_all();
            self.machine_code.expects_spills = true;
        }
        let MachineCode { policy, spots, outdated, .. } = &mut self.machine_code;
        let is_loop = matches!(self.code.instructions[index_of(start) - 1].op, Op::TurnStart);
        let is_due = match spots.get(&start) {
            Some(spot) if spot.address != 0 => false,
            spot => policy.is_forced() || spot.is_some_and(|spot| spot.heat.is_hot(is_loop)),
        };
        if (is_due || !outdated.is_empty()) && policy.can_afford_a_region() {
            // One that has been dropped since may belong to a unit that has gone too.
            let is_alive =
                |outdated: &Offset| spots.get(outdated).is_some_and(|spot| spot.address != 0);
            let next = if is_due { Some(start) } else { outdated.pop().filter(is_alive) };
            let began = Instant::now();
            next.into_iter().for_each(|start| self.add_region(start));
            self.machine_code.policy.pay_for_region(began);
        }
        let spot = self.machine_code.spots.get(&start).filter(|spot| spot.address != 0)?;
        Some((spot.address, spot.function != 0))
    }

    #[cold]
    fn add_region(&mut self, start: Offset) {
        if self.machine_code.bytes() > self.room_for_code() / 2 {
            self.machine_code.drop_all();
        }
        let mut snapshots = std::mem::take(&mut self.machine_code.snapshots);
        let region = translate::region(self, start, &mut snapshots);
        self.machine_code.snapshots = snapshots;
        region.assigned.iter().for_each(|&symbol| self.note_assignment(symbol));
        let reliances = &mut self.code.reliances;
        let noted = reliances.start();
        region.relied_on.iter().for_each(|&id| reliances.note_dependent(id));
        reliances.add(Dependent::Region(start), noted);

        let machine_code = &mut self.machine_code;
        let Some(address) = machine_code.install(&region.operations) else {
            machine_code.drop_all();
            return machine_code.policy.give_up();
        };
        let (spot, function) = (machine_code.spots.entry(start).or_default(), region.function);
        (spot.address, spot.function) = (address, function);
        spot.heat.note_new_region();
        machine_code.functions.resize(self.code.reliances.last_id() as usize + 1, 0);
        if function != 0 {
            machine_code.functions[function as usize] = address;
        }
    }
}

impl MachineCode {
    /// `None` if the system refuses executable memory.
    fn install(&mut self, operations: &[low::Low]) -> Option<usize> {
        let mut code = back_end::assemble(operations)?;
        let doorway_offset = code.len();
        if self.doorway == 0 {
            code.extend(back_end::doorway()?);
        }
        let address = self.pages.add(&code)?;
        if self.doorway == 0 {
            self.doorway = address + doorway_offset;
        }
        Some(address)
    }
}
