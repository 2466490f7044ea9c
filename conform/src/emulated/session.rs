//! A guest on its machine, watched while it runs.

use cpm_bdos::{Fault, MemoryConsole, MemoryDrive};
use emulator::{CpuKind, Limits, Machine, Snapshot};

use super::inspector::Inspector;
use super::watch::{self, Watch};
use crate::transcript::{Ending, line_ends};

/// An inspection is some fifty times slower than a plain run, so it ends after this many instructions.
const LONGEST_INSPECTION: u64 = 200_000_000;

/// All of a session but its machine.
#[derive(Clone, Default)]
pub struct Surroundings {
    pub console: MemoryConsole,
    pub watch: Option<Watch>,
    pub inspector: Option<Inspector>,
}

pub struct Session {
    pub machine: Machine,
    pub around: Surroundings,
}

/// A session that waits for its first key. Starting up costs as much as a small case.
pub struct Prompt {
    snapshot: Snapshot,
    around: Surroundings,
}

impl Prompt {
    pub fn output(&self) -> &[u8] {
        &self.around.console.output
    }

    pub fn resume(&self, mut machine: Machine, drive: MemoryDrive) -> Session {
        machine.mount(0, drive);
        machine.restore(&self.snapshot);
        Session { machine, around: self.around.clone() }
    }
}

impl Session {
    /// One that is about to start `program`, and that nothing watches yet.
    pub fn new(
        program: &[u8],
        cpu: CpuKind,
        drive: MemoryDrive,
        tail: &str,
    ) -> Result<Self, Fault> {
        let mut machine = Machine::new(cpu);
        machine.mount(0, drive);
        machine.load(program, tail)?;
        Ok(Self { machine, around: Surroundings::default() })
    }

    pub fn into_prompt(self) -> Prompt {
        Prompt { snapshot: self.machine.snapshot(), around: self.around }
    }

    /// Runs the guest to its end, or until it has printed more than `most_lines`, if that is given.
    pub fn run(&mut self, budget: u64, most_lines: Option<usize>) -> Ending {
        let Self { machine, around: Surroundings { console, watch, inspector } } = self;
        let slice = Limits { instructions: Some(watch::INTERVAL), ..Limits::default() };
        let mut lines = most_lines.map_or(0, |_| line_ends(&console.output));
        for spent in (0..budget).step_by(watch::INTERVAL as usize) {
            inspector.take_if(|_| spent >= LONGEST_INSPECTION);
            let sound_output = console.output.len();
            let ending = match inspector {
                Some(inspector) => machine.run_observed(console, &slice, inspector),
                None => machine.run(console, &slice),
            };
            if let Some(damage) = watch.as_mut().and_then(|watch| watch.look(machine.cpu_mut())) {
                console.output.truncate(sound_output);
                return Ending::Undefined(damage.to_owned());
            }
            if let Some(damage) = inspector.as_ref().and_then(Inspector::damage) {
                return Ending::Undefined(damage.to_owned());
            }
            match ending {
                emulator::Ending::BudgetSpent => {}
                emulator::Ending::EndOfInput => return Ending::EndOfInput,
                emulator::Ending::Exited => return Ending::Exit,
                other => return Ending::Undefined(format!("the guest crashed: {other}")),
            }
            lines += line_ends(&console.output[sound_output..]);
            if most_lines.is_some_and(|most| lines > most) {
                return Ending::Failed("it had printed enough".to_owned());
            }
        }
        Ending::Undefined("the guest spent its budget of instructions".to_owned())
    }
}
