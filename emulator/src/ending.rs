//! What bounds a run, and how it ended.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use cpm_bdos::{Exit, Fault};

/// The bounds of one call of [`Machine::run`](crate::Machine::run). The default has none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits<'a> {
    /// The most instructions to run.
    pub instructions: Option<u64>,
    /// The run ends soon after this is raised.
    pub interrupt: Option<&'a AtomicBool>,
    /// The clock speed to keep to, by counting T-states.
    pub mhz: Option<f64>,
    /// How long to bear with a guest that has been shown to loop for ever without input or output.
    /// It sleeps meanwhile, so its last screen can be seen. With `None` it just runs on.
    pub patience: Option<Duration>,
}

impl Limits<'_> {
    pub(crate) fn is_interrupted(&self) -> bool {
        (self.interrupt).is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}

/// Why a run ended.
#[derive(Debug)]
#[non_exhaustive]
pub enum Ending {
    /// The program or the command finished.
    Exited,
    /// The guest wants a key, and none will come. With another console it can go on.
    EndOfInput,
    /// The interrupt flag was raised, or the console asked to leave.
    Interrupted,
    /// The instructions allowed were run. Another run goes on from there.
    BudgetSpent,
    /// The guest ran a `HALT`, and nothing here can wake it.
    Halted {
        /// Where the instruction is.
        address: u16,
    },
    /// The guest is in a loop that nothing can end.
    Stuck {
        /// An address in the loop.
        address: u16,
    },
    /// The [`Observer`](crate::Observer) asked to stop.
    Stopped,
    /// A drive, a device or a command failed.
    Failed(Fault),
}

impl From<Exit> for Ending {
    fn from(exit: Exit) -> Self {
        match exit {
            Exit::Finished => Self::Exited,
            Exit::EndOfInput => Self::EndOfInput,
            Exit::Interrupted => Self::Interrupted,
            Exit::Fault(fault) => Self::Failed(fault),
        }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Exited => f.write_str("the program finished"),
            Self::EndOfInput => f.write_str("the input ended"),
            Self::Interrupted => f.write_str("interrupted"),
            Self::BudgetSpent => f.write_str("the program used up its instruction budget"),
            Self::Halted { address } => write!(f, "the program halted at {address:04X}h"),
            Self::Stuck { address } => {
                write!(f, "the program is stuck in an endless loop at {address:04X}h")
            }
            Self::Stopped => f.write_str("the run was stopped"),
            Self::Failed(fault) => fault.fmt(f),
        }
    }
}
