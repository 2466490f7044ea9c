//! When to make machine code, and when to enter it.
//!
//! The bytecode counts nothing for this. Its safe points are samples of where the time goes.

use crate::base::Tier;
use std::time::{Duration, Instant};

/// A program gets no machine code until it has run so long after its first sample. The first region
/// is the dearest, for the system must page in the translator.
const FIRST_WAIT: Duration = Duration::from_millis(4);
/// Each region must be earned by running so many times as long as it took to make. So even a program
/// that ends just then, or keeps changing, loses little by machine code.
const EARNING_FACTOR: u32 = 20;
/// Of the time before that, such as a wait at the prompt, no more than this counts.
const MOST_SAVED: Duration = Duration::from_millis(50);

/// A loop is hot sooner than a function, for its region may well take that function in.
const HOT_LOOP: u32 = 2 * SAMPLE_WEIGHT;
const HOT_FUNCTION: u32 = 8 * SAMPLE_WEIGHT;
/// What a stop adds to the heat: if the ticks ran out by themselves, if they were cut short, and if a
/// region has exited for want of this code.
const SAMPLE_WEIGHT: u32 = 1024;
const EARLY_STOP_WEIGHT: u32 = 64;
const WANTED_WEIGHT: u32 = 4 * SAMPLE_WEIGHT;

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
    /// From when there may be another region. `None` until the first sample.
    earned_at: Option<Instant>,
    /// The steps that machine code has run lately, less what it has cost. A loop that calls the host
    /// in every turn runs out of credit, and stays bytecode.
    credit: i32,
    is_stopping_early: bool,
    /// A region has exited at a call, because the function has no machine code.
    wants_callee: bool,
}

impl Policy {
    pub fn new(tier: Option<Tier>) -> Self {
        let mode = match tier {
            None => Mode::WhenHot,
            Some(Tier::Machine) => Mode::Forced,
            Some(Tier::Stepper | Tier::Bytecode) => Mode::Off,
        };
        Self { mode, earned_at: None, credit: 0, is_stopping_early: false, wants_callee: false }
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
        self.is_stopping_early = self.is_paying() || self.wants_callee;
        self.is_stopping_early || self.is_forced()
    }

    /// The heat of the stop that the bytecode has just made, if it is to be counted.
    #[inline]
    pub fn weigh_stop(&mut self) -> Option<u32> {
        if std::mem::take(&mut self.wants_callee) {
            Some(WANTED_WEIGHT)
        } else if self.is_stopping_early {
            self.credit -= EARLY_STOP_COST;
            Some(EARLY_STOP_WEIGHT)
        } else if self.mode == Mode::WhenHot {
            self.earned_at.get_or_insert_with(|| Instant::now() + FIRST_WAIT);
            Some(SAMPLE_WEIGHT)
        } else {
            None
        }
    }

    /// There is no point in stopping for the callee while no region can be afforded.
    pub fn note_missing_callee(&mut self) {
        self.wants_callee = self.can_afford_a_region();
    }

    pub fn note_run(&mut self, steps: u64) {
        let gain = steps.min(*CREDITS.end() as u64) as i32 - ENTRY_COST;
        self.credit = (self.credit + gain).clamp(*CREDITS.start(), *CREDITS.end());
    }

    pub fn can_afford_a_region(&self) -> bool {
        let is_earned = || self.earned_at.is_some_and(|earned_at| Instant::now() >= earned_at);
        self.is_forced() || self.mode == Mode::WhenHot && is_earned()
    }

    /// To be called when a region is finished that was begun at `start`.
    pub fn pay_for_region(&mut self, start: Instant) {
        let since = self.earned_at.max(start.checked_sub(MOST_SAVED)).unwrap_or(start);
        self.earned_at = Some(since + start.elapsed() * EARNING_FACTOR);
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

    pub fn is_hot(&self, is_loop: bool) -> bool {
        self.weight >= if is_loop { HOT_LOOP } else { HOT_FUNCTION }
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
