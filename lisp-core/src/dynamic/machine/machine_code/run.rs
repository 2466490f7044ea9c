//! Entering machine code, and leaving the machine as the bytecode would have when it stops.
//!
//! Regions call each other on the processor's stack, but keep only return addresses there. The
//! activations are on the machine's stack, so an exit drops those addresses and loses nothing.

use super::back_end::{Doorway, FRAME_BYTES};
use super::helpers::Trouble;
use super::low::{ARGUMENT_REGISTERS, Operand, RESULT};
use super::shared::RETURNED;
use super::snapshot::{Place, Reason, Source};
use crate::base::check;
use crate::base::value::Value;
use crate::dynamic::machine::Machine;
use crate::dynamic::machine::code::{Activation, Offset, Op, index_of};
use crate::dynamic::machine::execute::{Arrival, Exit, MOST_UNCHECKED_CALLS};
use crate::dynamic::machine::safe_point::TICKS;

/// The most of the processor's stack that regions take. One that would go deeper exits.
const MOST_FRAME_BYTES: usize = 64 << 10;

/// How a region stopped.
enum Stop {
    Returned,
    Exited(Option<Exit>),
}

impl Machine {
    /// Runs machine code from `offset`, if there is any, and gives where the bytecode goes on. An
    /// exit is for the instruction there, and is to be dealt with first.
    ///
    /// # Safety
    ///
    /// As for `execute::runner::run`.
    #[inline]
    pub(in crate::dynamic::machine) unsafe fn run_machine_code(
        &mut self,
        offset: Offset,
        arrival: Arrival,
    ) -> (Option<Exit>, Offset) {
        let policy = &self.machine_code.policy;
        let may_enter = arrival == Arrival::SafePoint
            || arrival == Arrival::Start && policy.is_paying()
            || policy.is_forced();
        // SAFETY: the caller's promise is the same.
        if may_enter { unsafe { self.run_regions(offset) } } else { (None, offset) }
    }

    /// # Safety
    ///
    /// As for `run_machine_code`.
    #[inline(never)]
    unsafe fn run_regions(&mut self, mut offset: Offset) -> (Option<Exit>, Offset) {
        while let Some((address, is_function)) = self.region_for(offset) {
            // SAFETY: the region begins at `offset`, and the caller's promise covers the rest.
            match unsafe { self.run_region(address, is_function, &mut offset) } {
                Stop::Exited(exit) => return (exit, offset),
                Stop::Returned if self.machine_code.policy.is_forced() => {}
                Stop::Returned => break,
            }
        }
        (None, offset)
    }

    /// The last few calls before the limit are left to the bytecode, which counts them exactly.
    fn region_for(&mut self, offset: Offset) -> Option<(usize, bool)> {
        let is_leaving = matches!(self.code.instructions[index_of(offset)].op, Op::Leave);
        let region = (!is_leaving && self.ticks_allowed(0) > 0).then(|| self.region_at(offset))?;
        region.filter(|&(_, is_function)| !is_function || self.are_locals_nil(offset))
    }

    /// The stepper may have given a list to a variable after `&rest`, which to a region is a local.
    fn are_locals_nil(&self, body: Offset) -> bool {
        let Op::BindNil { variables } = self.code.instructions[index_of(body) - 1].op else {
            return true;
        };
        self.heap.cells()[self.code.cells(variables)[0] as usize].is_nil()
    }

    /// How many calls may be made with no look at the limits, under so many frames of regions.
    fn ticks_allowed(&self, frames: usize) -> usize {
        // Each frame may stand for several calls, and so many more may be made before a tick is paid.
        let most_calls = self.depth + (frames + 2) * MOST_UNCHECKED_CALLS;
        let frames_left = (MOST_FRAME_BYTES / FRAME_BYTES).saturating_sub(frames);
        self.settings.limits.recursion.saturating_sub(most_calls).min(frames_left)
    }

    /// Does a safe point for machine code, if there is nothing to it but counting.
    pub(super) fn grant_ticks_in_passing(&mut self) -> bool {
        let shared = &self.machine_code.shared;
        let frames = (shared.first_frame - shared.last_frame) / FRAME_BYTES;
        let height = (shared.stack - self.stack.as_ptr().addr()) / size_of::<Value>();
        let ticks = self.ticks_allowed(frames).min(TICKS as usize) as i32;
        self.ticks = shared.ticks as i32;
        let is_quiet = ticks > 0
            && height + self.room_for(ticks) <= self.stack.capacity()
            && !self.wants_safe_point()
            && !self.wants_break()
            && self.can_spend((self.granted - self.ticks) as u64);
        if !is_quiet {
            return false;
        }
        let paid = self.pay_for_steps().map_err(|error| self.host.meter.take_back(error));
        // If the fuel has run out or an interrupt has just come, the bytecode finds that at once.
        self.granted = if paid.is_ok() { ticks } else { 0 };
        self.machine_code.shared.ticks = self.granted.into();
        paid.is_ok()
    }

    /// # Safety
    ///
    /// The region at `address` begins at `offset`, and the rest is as for `run_machine_code`.
    unsafe fn run_region(
        &mut self,
        address: usize,
        is_function: bool,
        offset: &mut Offset,
    ) -> Stop {
        let site = &self.code.sites[index_of(*offset)];
        let (base, calls) =
            (self.stack.len() - site.bound.length as usize, site.activation.calls());
        if is_function {
            self.take_back_arguments(*offset, base);
        }
        let ticks = self.ticks.min(self.ticks_allowed(0).min(TICKS as usize) as i32);
        self.granted -= self.ticks - ticks;
        self.ticks = ticks;
        let began = self.now();
        self.share_heap();
        self.share_watches();
        self.share_tables();
        let shared = &mut self.machine_code.shared;
        shared.stack = self.stack.as_mut_ptr().wrapping_add(base).expose_provenance();
        (shared.ticks, shared.exit) = (ticks.into(), RETURNED);

        // SAFETY: the doorway is live code with that signature. A region does only what its bytecode
        // would, and what that relies on the caller has promised.
        unsafe {
            let doorway = std::ptr::with_exposed_provenance::<()>(self.machine_code.doorway);
            std::mem::transmute::<*const (), Doorway>(doorway)(self, address);
        }

        let shared = &self.machine_code.shared;
        self.ticks = shared.ticks as i32;
        let stop = if shared.exit == RETURNED {
            let value = Value::from_bits(shared.registers[usize::from(RESULT.0)]);
            self.stack.truncate(base);
            self.depth -= calls;
            *offset = self.return_to_caller(value);
            Stop::Returned
        } else {
            // SAFETY: a region has just exited with this snapshot.
            *offset = unsafe { self.restore(shared.exit as u32) };
            self.count_calls_above(base, *offset);
            let before = self.code.instructions[index_of(*offset) - 1].op;
            let is_safe_point = self.ticks < 0 && matches!(before, Op::TurnStart);
            let trouble = self.machine_code.trouble.take().map(Trouble::into_exit);
            Stop::Exited(trouble.or(is_safe_point.then_some(Exit::SafePoint)))
        };
        let steps = self.now().saturating_sub(began);
        self.machine_code.policy.note_run(steps);
        stop
    }

    /// Undoes the bindings of the body at `offset`, for its region makes them itself if it must.
    fn take_back_arguments(&mut self, offset: Offset, base: usize) {
        let site = &self.code.sites[index_of(offset)];
        let (shared, cells) = (&mut self.machine_code.shared, self.world.heap.cells_mut());
        let bindings = self.code.cells(site.bound).iter().zip(&self.stack[base..]);
        let mut count = 0;
        for (index, (&cell, &old_value)) in bindings.enumerate() {
            let value = std::mem::replace(&mut cells[cell as usize], old_value);
            // A method knows its `msgclass`.
            if index == 1 && site.activation == Activation::Method {
                continue;
            }
            if count < ARGUMENT_REGISTERS {
                shared.registers[count] = value.bits();
            }
            // Any that are left over are locals, which the region binds to nil.
            shared.arguments.get_mut(count).into_iter().for_each(|argument| *argument = value);
            count += 1;
        }
    }

    /// Puts each value where the bytecode keeps it, and gives where that goes on.
    ///
    /// # Safety
    ///
    /// A region has just exited with the snapshot `number`.
    unsafe fn restore(&mut self, number: u32) -> Offset {
        let machine_code = &mut self.machine_code;
        let ((snapshot, moves), shared) =
            (machine_code.snapshots.get(number), &machine_code.shared);
        let (first, cells) = (self.stack.as_mut_ptr(), self.world.heap.cells_mut());
        let base = (shared.stack - first.addr()) / size_of::<Value>();
        let height = base + snapshot.height as usize;
        check!(height <= self.stack.capacity(), "machine code has overflowed the stack");
        for &(place, source) in moves {
            let value = match source {
                Source::Operand(Operand::Register(register)) => {
                    Value::from_bits(shared.registers[usize::from(register.0)])
                }
                Source::Operand(Operand::Immediate(bits)) => Value::from_bits(bits as u64),
                Source::Cell(cell) => cells[cell as usize],
            };
            match place {
                Place::Cell(cell) => cells[cell as usize] = value,
                // SAFETY: it is below the height, for which room was reserved.
                Place::Stack(index) => unsafe { first.add(base + index as usize).write(value) },
            }
        }
        // SAFETY: each word below the height was written by a region or by one of the moves.
        unsafe { self.stack.set_len(height) };
        self.ticks -= snapshot.unpaid_ticks;

        if snapshot.reason == Reason::Unforeseen {
            self.code.is_unusual[index_of(snapshot.at)].set(true);
            let spot = machine_code.spots.get_mut(&snapshot.region);
            if spot.is_some_and(|spot| spot.heat.note_miss(machine_code.policy)) {
                machine_code.outdated.push(snapshot.region);
            }
        }
        if snapshot.reason == Reason::NoCallee {
            machine_code.policy.note_missing_callee();
        }
        snapshot.at
    }

    /// Regions do not count their calls. This counts those whose activations lie above `base`.
    fn count_calls_above(&mut self, base: usize, running: Offset) {
        let mut site = &self.code.sites[index_of(running)];
        let mut start = self.stack.len() - site.bound.length as usize;
        while start > base {
            self.depth += site.activation.calls();
            let call = index_of(self.stack[start - 1].bits() as Offset);
            site = &self.code.sites[call];
            start -= 1 + usize::from(self.code.instructions[call].saved);
            start -= site.bound.length as usize;
        }
        check!(start == base, "machine code has left a bad activation");
    }
}
