//! Translates the hot paths of a Z-80 program to x86-64.
//!
//! The interpreter runs a program first, and counts the targets of its branches. From a hot one it
//! records a trace, through calls and returns, and compiles it. Traces jump straight to each other.
//! A rare instruction, or a store to a byte that has been translated, returns to the interpreter.
//! When such a byte changes, all traces are discarded and none depends on that byte again.

mod cache;
mod compile;
mod frame;
mod instruction;
mod lazy_flags;
mod region;
#[cfg(test)]
pub mod tests;
mod trace;
mod x64;

use std::mem;

use super::interpret::{self, Flow};
use super::memory::Memory;
use super::state::State;
use cache::{Cache, Refused};

/// When and how much to translate. Results never depend on it.
#[derive(Clone, Copy)]
pub struct Tuning {
    /// Instructions to interpret before anything is set up, which spares tiny programs the cost.
    pub warm_up: u64,
    /// Branches to an address before it gets a trace.
    pub threshold: u8,
    /// A trace ends at the first branch after this many instructions.
    pub usual_trace: u8,
    pub longest_trace: u8,
}

impl Default for Tuning {
    fn default() -> Self {
        Self { warm_up: 20_000, threshold: 60, usual_trace: 64, longest_trace: 120 }
    }
}

#[derive(Default)]
enum Stage {
    #[default]
    Cold,
    Translating(Cache),
    Refused,
}

#[derive(Default)]
pub struct Translator {
    tuning: Tuning,
    stage: Stage,
}

impl Translator {
    /// Runs exactly `limit` instructions, or to a `HALT`.
    pub fn run(&mut self, state: &mut State, limit: u64) -> Flow {
        let end = state.counts.instructions.saturating_add(limit);
        if matches!(self.stage, Stage::Cold) && limit > self.tuning.longest_trace.into() {
            let warm_up = self.tuning.warm_up.saturating_sub(state.counts.instructions);
            let flow = interpret::z80(state, limit.min(warm_up), false);
            if flow == Flow::Halt || limit <= warm_up {
                return flow;
            }
            let cache = Cache::adopt(state).map_or_else(|| Cache::new(state), Ok);
            self.stage = cache.map_or(Stage::Refused, Stage::Translating);
        }
        if let Stage::Translating(cache) = &mut self.stage
            && run_traces(cache, state, end, &self.tuning).is_err()
        {
            self.forget(&mut state.memory);
            self.stage = Stage::Refused;
        }
        let flow = interpret::z80(state, end - state.counts.instructions, false);
        if let Stage::Translating(cache) = &mut self.stage {
            cache.check(&mut state.memory);
        }
        flow
    }

    /// Starts afresh, as is right when another program has been loaded.
    pub fn forget(&mut self, memory: &mut Memory) {
        memory.changed_code = None;
        if let Stage::Translating(cache) = &mut self.stage {
            cache.clear(memory);
            self.stage = Stage::Cold;
        }
    }
}

impl Drop for Translator {
    fn drop(&mut self) {
        if let Stage::Translating(cache) = mem::take(&mut self.stage) {
            cache.retire();
        }
    }
}

/// Runs to a `HALT`, or until the count of instructions is within one trace of `end`.
fn run_traces(
    cache: &mut Cache,
    state: &mut State,
    end: u64,
    tuning: &Tuning,
) -> Result<(), Refused> {
    loop {
        cache.check(&mut state.memory);
        let remaining = end - state.counts.instructions;
        let Some(fuel) = remaining.checked_sub(tuning.longest_trace.into()) else {
            return Ok(());
        };
        // Traces are compiled to follow a branch, and no branch computes flags.
        if !state.flags_fresh {
            let (address, before) = (state.working.pc, state.counts.instructions);
            if cache.has_trace(address) {
                if cache.run(state, fuel) {
                    continue;
                }
            } else if cache.warm(address, tuning.threshold) {
                cache.record(state, tuning)?;
                if state.counts.instructions != before {
                    continue;
                }
            }
        }
        if interpret::z80(state, end - state.counts.instructions, true) == Flow::Halt {
            return Ok(());
        }
    }
}
