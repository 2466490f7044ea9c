//! When to make machine code, and when to enter it.
//!
//! The bytecode counts nothing for this. Its safe points are samples of where the time goes. Time is
//! measured in steps, so a program is treated alike in every run.

use crate::base::Tier;

/// A program that has taken fewer steps, about half a millisecond's worth, gets no machine code.
const FIRST_STEPS: u64 = 40_000;
/// Each region must be earned by so many steps, and more for each instruction translated. They take
/// over ten times as long as making it does, so no program loses much by machine code.
const STEPS_PER_REGION: u64 = 30_000;
const STEPS_PER_INSTRUCTION: u64 = 600;

const HOT: u32 = 3 * SAMPLE_WEIGHT;
/// What a stop adds to the heat, if the ticks ran out by themselves, and if they were cut short.
const SAMPLE_WEIGHT: u32 = 1024;
const EARLY_STOP_WEIGHT: u32 = 64;

/// What entering and leaving costs, and what an early stop does, in the steps that make up for it.
const ENTRY_COST: i32 = 8;
const EARLY_STOP_COST: i32 = 4;
const CREDITS: std::ops::RangeInclusive<i32> = -16..=256;

/// After so many unforeseen exits a region is translated again. It doubles each time.
const MISSES: u32 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Off,
    WhenHot,
    Forced,
}

#[derive(Clone, Copy)]
pub(super) struct Policy {
    mode: Mode,
    /// The step from which there may be another region.
    earned_at: u64,
    /// The steps that machine code has run lately, less what it has cost. A loop that calls the host
    /// in every turn runs out of credit, and stays bytecode.
    credit: i32,
    is_stopping_early: bool,
}

impl Policy {
    pub fn new(tier: Option<Tier>) -> Self {
        let mode = match tier {
            None => Mode::WhenHot,
            Some(Tier::Machine) => Mode::Forced,
            Some(Tier::Stepper | Tier::Bytecode) => Mode::Off,
        };
        Self { mode, earned_at: FIRST_STEPS, credit: 0, is_stopping_early: false }
    }

    pub fn give_up(&mut self) {
        (self.mode, self.credit) = (Mode::Off, 0);
    }

    #[inline]
    pub fn is_forced(&self) -> bool {
        self.mode == Mode::Forced
    }

    #[inline]
    pub fn is_paying(&self) -> bool {
        self.credit > 0
    }

    #[inline]
    pub fn wants_early_stop(&mut self) -> bool {
        self.is_stopping_early = self.is_paying();
        self.is_stopping_early || self.is_forced()
    }

    /// The heat of the stop that the bytecode has just made, if it is to be counted.
    #[inline]
    pub fn weigh_stop(&mut self, clock: u64) -> Option<u32> {
        if self.is_stopping_early {
            self.credit -= EARLY_STOP_COST;
            return Some(EARLY_STOP_WEIGHT);
        }
        (self.mode == Mode::WhenHot && clock >= FIRST_STEPS / 2).then_some(SAMPLE_WEIGHT)
    }

    pub fn note_run(&mut self, steps: u64) {
        let gain = steps.min(*CREDITS.end() as u64) as i32 - ENTRY_COST;
        self.credit = (self.credit + gain).clamp(*CREDITS.start(), *CREDITS.end());
    }

    #[inline]
    pub fn can_afford_a_region(&self, clock: u64) -> bool {
        self.is_forced() || self.mode == Mode::WhenHot && clock >= self.earned_at
    }

    pub fn pay_for_region(&mut self, instructions: usize) {
        self.earned_at += STEPS_PER_REGION + STEPS_PER_INSTRUCTION * instructions as u64;
    }
}

/// How much one place is wanted as machine code.
#[derive(Default)]
pub(super) struct Heat {
    weight: u32,
    regions: u32,
    misses: u32,
}

impl Heat {
    pub fn add(&mut self, weight: u32) {
        self.weight = self.weight.saturating_add(weight);
    }

    pub fn is_hot(&self) -> bool {
        self.weight >= HOT
    }

    pub fn cool(&mut self) {
        self.weight = 0;
    }

    pub fn note_new_region(&mut self) {
        (self.regions, self.misses) = (self.regions.saturating_add(1), 0);
    }

    /// Counts an unforeseen exit, and says whether that is the one that makes the region outdated.
    pub fn note_miss(&mut self, policy: Policy) -> bool {
        let first = if policy.is_forced() { 1 } else { MISSES };
        self.misses = self.misses.saturating_add(1);
        self.misses == first << (self.regions - 1).min(24)
    }
}
