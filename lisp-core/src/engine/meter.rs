//! Fuel and the interrupt flag: the two ways in which a host stops a program.
//!
//! A call or a turn of a loop is one **step** of fuel. What Rust does on a program's behalf, such as
//! reading, compiling or multiplying bignums, is counted in units of **work**, each about a byte or
//! a pair looked at.

use crate::base::{Error, ErrorKind};
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const WORK_PER_STEP: u64 = 16;
/// Work is paid for, and the flag looked at, after so many units: some microseconds.
const WORK_PER_PAYMENT: u64 = 4096;

#[derive(Default)]
pub(crate) struct Meter {
    pub interrupt: Arc<AtomicBool>,
    /// The steps that are left, if they are counted.
    pub fuel: Cell<Option<u64>>,
    unpaid_work: Cell<u64>,
}

impl Meter {
    /// Pays for `steps` and any unpaid work, and fails if the host wants the program stopped.
    pub fn spend(&self, steps: u64) -> Result<(), Error> {
        if self.is_interrupted() {
            self.interrupt.store(false, Ordering::Relaxed);
            return Err(interrupted());
        }
        let work = self.unpaid_work.replace(self.unpaid_work.get() % WORK_PER_STEP);
        let steps = steps.saturating_add(work / WORK_PER_STEP);
        self.fuel.update(|fuel| fuel.map(|fuel| fuel.saturating_sub(steps)));
        match self.fuel.get() {
            Some(0) => Err(Error::new(ErrorKind::OutOfFuel, "out of fuel")),
            _ => Ok(()),
        }
    }

    /// To be called from every loop whose length a program or its text decides.
    #[inline]
    pub fn work(&self, units: usize) -> Result<(), Error> {
        self.owe(units);
        if self.unpaid_work.get() < WORK_PER_PAYMENT { Ok(()) } else { self.spend(0) }
    }

    /// Counts short work that has no way to fail. It is paid for with the next step.
    #[inline]
    pub fn owe(&self, units: usize) {
        self.unpaid_work.update(|work| work.saturating_add(units as u64));
    }

    /// Lets a small job for the host succeed even with no fuel, whatever came before it.
    pub fn forgive_unpaid_work(&self) {
        self.unpaid_work.set(0);
    }

    #[inline]
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// For whoever drops an error to try again another way: an interrupt must not go with it.
    #[cold]
    pub fn take_back(&self, error: Error) {
        if error.kind() == ErrorKind::Interrupted {
            self.interrupt.store(true, Ordering::Relaxed);
        }
    }
}

pub(crate) fn interrupted() -> Error {
    Error::new(ErrorKind::Interrupted, "interrupted")
}
