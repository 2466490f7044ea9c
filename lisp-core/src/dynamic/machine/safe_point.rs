//! The safe point: where the machine obeys its host and the limits, and collects garbage.
//!
//! The stepper and compiled code count steps down in `ticks`, and come here when those run out.

use super::stepper::{Next, PASS};
use super::{ABSENT, Flow, Machine};
use crate::base::value::Value;
use crate::base::{Error, Limit};
use crate::engine::hooks;

/// Steps between two safe points: a few microseconds. With the step that makes the safe point it is a
/// prime, so that the safe points of a loop fall on each of its calls in turn.
pub(super) const TICKS: i32 = 1030;
/// The stacks may take this many bytes for each call that the recursion limit allows.
const BYTES_PER_CALL: usize = 320;

impl Machine {
    /// Makes the next step a safe point.
    #[inline]
    pub(super) fn end_ticks(&mut self) {
        self.granted -= self.ticks;
        self.ticks = 0;
    }

    /// Keeps `held` alive. Says whether there is more to do for which no compiled code may be
    /// running; the caller then hands any over to the stepper and calls [`Machine::pause`].
    #[cold]
    pub(super) fn safe_point(&mut self, held: Value) -> Result<bool, Error> {
        self.pay_for_steps()?;
        if !self.stacks_have_room() {
            return Err(self.limit_error(Limit::Recursion));
        }
        if self.heap.wants_collection() {
            self.collect(held)?;
        }
        self.granted = if self.heap.is_stressed() { 1 } else { TICKS };
        self.ticks = self.granted;
        Ok(self.wants_break() || self.is_code_stale())
    }

    /// How many steps the machine has taken.
    pub(super) fn now(&self) -> u64 {
        self.code.clock.saturating_add_signed((self.granted - self.ticks).into())
    }

    /// Pays for the steps since the last safe point. A call or a turn of a loop costs the same on
    /// every tier, and the stepper's other steps are only work.
    #[inline]
    pub(super) fn pay_for_steps(&mut self) -> Result<(), Error> {
        let steps = (self.granted - self.ticks).max(0) as u64;
        let small_steps = std::mem::take(&mut self.small_steps).min(steps);
        (self.ticks, self.granted) = (0, 0);
        self.code.clock += steps;
        self.host.meter.owe(small_steps as usize);
        self.spend(steps - small_steps)
    }

    /// The rest of a safe point, with the stepper about to do `next`.
    #[cold]
    pub(super) fn pause(&mut self, next: Next) -> Flow {
        let (Next::Eval(held) | Next::Value(held)) = next;
        self.push_frame(Value::NIL, &PASS, held);
        self.finish_collection()?;
        if self.wants_break() {
            hooks::take_break(self)?;
            self.drop_code_if_stale();
        }
        self.pop_frame();
        Ok(next)
    }

    /// Forms can nest without any call, and one call can bind many names, so bytes count too.
    fn stacks_have_room(&mut self) -> bool {
        let bytes = size_of_val(&*self.frames)
            + size_of_val(&*self.values)
            + size_of_val(&*self.bindings)
            + size_of_val(&*self.stack);
        if bytes < 1 << 16 {
            return true;
        }
        let spare = TICKS as usize * 8;
        bytes <= self.settings.limits.recursion.saturating_mul(BYTES_PER_CALL).max(16 << 20)
            && self.values.len().max(self.bindings.len()) < u32::MAX as usize / 2
            && self.frames.try_reserve(spare).is_ok()
            && self.values.try_reserve(spare).is_ok()
            && self.bindings.try_reserve(spare).is_ok()
    }

    /// Collects now, for a caller that is not compiled code. With `thoroughly`, nothing is kept for
    /// the sake of compiled code.
    pub fn collect_garbage(&mut self, thoroughly: bool) -> Result<(), Error> {
        if thoroughly {
            self.drop_code()
        } else {
            self.drop_code_if_stale()
        }
        self.collect(ABSENT)?;
        self.finish_collection()
    }

    /// Compiled code may be running, so where it ought to go it is only made stale.
    fn collect(&mut self, held: Value) -> Result<(), Error> {
        self.last_parameter = Default::default();
        let mut roots = self.world.roots_for_collection();
        roots.keep(held);
        roots.keep_all(&self.values);
        roots.keep_all(&self.stack);
        self.frames.iter().for_each(|frame| roots.keep_all(&[frame.form, frame.cursor]));
        self.bindings.iter().for_each(|&(symbol, value)| roots.keep_all(&[symbol, value]));

        let machine_code_bytes = self.machine_code.bytes();
        let (world, code, mut dead_bytes) = (&mut self.world, &self.code, 0);
        let collection = world.rt.heap.collect_with_cache(roots, |heap, tracer| {
            dead_bytes = code.dead_bytes(heap);
            tracer.count_bytes(code.bytes() + machine_code_bytes);
            tracer.count_bytes(world.host_functions.marked_bytes(heap));
            tracer.keep_all(&code.roots);
            tracer.keep_all(&world.assumptions.symbols);
        });
        world.host_functions.sweep(&world.rt.heap);

        self.is_overfull = !collection.fits && !self.code.is_empty();
        if self.is_overfull {
            self.invalidate_code();
        } else if !collection.fits {
            self.was_found_full = true;
            return Err(self.limit_error(Limit::Heap));
        } else if self.code.note_waste(dead_bytes, collection.cached_bytes) {
            self.invalidate_code();
        }
        Ok(())
    }

    /// Drops the code that `collect` made stale, and sees whether that was enough.
    fn finish_collection(&mut self) -> Result<(), Error> {
        self.drop_code_if_stale();
        if self.is_overfull {
            self.drop_code();
            self.collect(ABSENT)?;
        }
        Ok(())
    }
}
