//! Telling a guest that waits from one that works.
//!
//! A guest that comes back to the very same registers and memory, with no input or output on the
//! way, will do so for ever unless a key arrives. That is a proof and not a guess, so a program that
//! checks for a break while it computes is never slowed, and never fed a script's keys.

use std::time::Duration;

use crate::cpu::{Cpu, Registers};

/// Finds a repeated state by Brent's method: it keeps one, and renews it at each power of two.
#[derive(Default)]
pub(crate) struct Repetition {
    observed: u64,
    registers: Registers,
    memory: Vec<u8>,
    /// Where memory last differed. It usually differs there again.
    witness: usize,
    found: bool,
}

impl Repetition {
    pub fn forget(&mut self) {
        (self.observed, self.found) = (0, false);
    }

    /// Whether the guest has repeated itself since [`Repetition::forget`].
    pub fn observe(&mut self, cpu: &dyn Cpu) -> bool {
        // Copying memory is not worth it for a guest that does some output now and then.
        const FIRST_KEPT: u64 = 4;
        if self.found {
            return true;
        }
        let (registers, memory) = (Registers { r: 0, ..cpu.registers() }, cpu.memory());
        self.observed += 1;
        if self.observed > FIRST_KEPT
            && registers == self.registers
            && memory[self.witness] == self.memory[self.witness]
        {
            self.found = memory[..] == self.memory[..];
            if !self.found {
                let mut pairs = memory.iter().zip(&self.memory);
                self.witness = pairs.position(|(now, then)| now != then).unwrap_or(0);
            }
        }
        if self.observed >= FIRST_KEPT && self.observed.is_power_of_two() {
            self.registers = registers;
            memory[..].clone_into(&mut self.memory);
        }
        self.found
    }
}

/// How long a guest that is known to wait sleeps at each poll. A key wakes it at once.
const SLEEP: Duration = Duration::from_millis(50);
/// A loop with at most this many instructions from poll to poll does little else, although a
/// counter in it may keep its state from repeating.
const TIGHT_LOOP: u64 = 120;
/// Such a loop is held to about the pace of a 4 MHz machine: this many polls, then a nap.
const POLLS_PER_NAP: u64 = 64;
const NAP: Duration = Duration::from_millis(10);
/// A script has no time to nap in, so a loop gets its key after this many polls, if tight...
const TIGHT_PATIENCE: u64 = 200_000;
/// ...or this many if not.
const PATIENCE: u64 = 5_000_000;

/// Watches a run of polls that found no key.
#[derive(Default)]
pub(crate) struct PollWatch {
    repetition: Repetition,
    polls: u64,
    tight_polls: u64,
    /// The instruction count at the last poll.
    last_poll: u64,
}

/// What to do for a guest whose poll found no key.
pub(crate) enum Advice {
    CarryOn,
    /// Wait this long for a key. If none can ever come, the run is over.
    Wait(Duration),
    /// It may be waiting or working. Give it a key if there is one.
    Offer,
}

impl PollWatch {
    pub fn forget(&mut self) {
        self.repetition.forget();
        (self.polls, self.tight_polls) = (0, 0);
    }

    pub fn advise(&mut self, cpu: &dyn Cpu, scripted: bool) -> Advice {
        let now = cpu.counts().instructions;
        let tight = now - std::mem::replace(&mut self.last_poll, now) <= TIGHT_LOOP;
        self.tight_polls = if tight { self.tight_polls + 1 } else { 0 };
        self.polls += 1;
        if self.repetition.observe(cpu) || (scripted && self.tight_polls >= TIGHT_PATIENCE) {
            Advice::Wait(SLEEP)
        } else if !scripted && tight && self.tight_polls.is_multiple_of(POLLS_PER_NAP) {
            Advice::Wait(NAP)
        } else if scripted && self.polls.is_multiple_of(PATIENCE) {
            Advice::Offer
        } else {
            Advice::CarryOn
        }
    }
}
