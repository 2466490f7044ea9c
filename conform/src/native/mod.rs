//! Running a case on the native engine, behind the console and disk that a CP/M program has.

mod console;
mod disk;
mod watchdog;

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use lisp_core::{ErrorKind, Interpreter, Limits, Source};

use crate::case::Case;
use crate::transcript::{Ending, Transcript, files_written, line_ends};
pub use console::Echo;
use console::SharedConsole;
use disk::Disk;
use watchdog::Watchdog;

/// No guest makes a call or a loop turn in fewer instructions, so fuel outlasts the same budget.
const INSTRUCTIONS_PER_FUEL: u64 = 20;

/// The native engine does in a second far more than a guest does in this many instructions.
const INSTRUCTIONS_PER_SECOND: u64 = 2_000_000_000;

/// How far the console may run past the reference's before the run is stopped.
const SURPLUS_OUTPUT: usize = 64 << 10;
/// The most output of a run that is itself the reference.
const MOST_OUTPUT: usize = 4 << 20;

/// Far more than 64K can hold, yet soon reached by a runaway on every core at once.
const MOST_BYTES: usize = 16 << 20;
const MOST_CALLS: usize = 100_000;

/// How the native engine is run.
#[derive(Clone, Copy, Default)]
pub struct Settings {
    /// The guest's budget of instructions.
    pub budget: u64,
    /// How many of them it had spent when its transcript ended, if that is known.
    pub spent: Option<u64>,
    pub stress_collector: bool,
    pub tier: Option<lisp_core::Tier>,
    /// How many nodes `expand` can add, if not as many as it is asked for.
    pub spare_nodes: Option<u32>,
}

pub struct Run {
    pub transcript: Transcript,
    pub drove_keymap: bool,
    /// Each line that was typed.
    pub echoes: Vec<Echo>,
    /// How many calls and loop turns it made.
    pub steps: u64,
    /// For each console line, how many keys had been read when it ended.
    keys_by_line: Vec<usize>,
}

impl Run {
    /// How many keys had been read by the end of a console line; `None` for the end of the run.
    pub fn keys_read(&self, line: Option<usize>) -> usize {
        let at_line = line.and_then(|line| self.keys_by_line.get(line));
        at_line.or(self.keys_by_line.last()).copied().unwrap_or(0)
    }
}

/// Runs `case`. Of the `reference` it takes only how far that got, to know when to give up.
pub fn run(case: &Case, settings: Settings, reference: Option<&Transcript>) -> Run {
    // Fuel counts steps, and one step can be slow once the data has outgrown any guest's memory.
    let outgrows_at = match reference {
        Some(reference) => reference.ending.undefined().map(|_| line_ends(&reference.console)),
        None => Some(0),
    };
    let slowness = if settings.stress_collector { 20 } else { 1 };
    let seconds = 1 + settings.spent.unwrap_or(settings.budget) / INSTRUCTIONS_PER_SECOND;
    let patience = Duration::from_secs(slowness * seconds);
    let watchdog = Watchdog::new(outgrows_at, patience);

    let disk = Disk::holding(&case.files);
    let most_output = reference.map_or(MOST_OUTPUT, |theirs| theirs.console.len() + SURPLUS_OUTPUT);
    let mut limits = Limits::default();
    (limits.heap, limits.string, limits.recursion) = (MOST_BYTES, MOST_BYTES, MOST_CALLS);
    let mut builder = Interpreter::builder(case.language.dialect())
        .as_on_cpm(true)
        .files(disk.clone())
        .limits(limits)
        .interrupt(watchdog.interrupt())
        .stress_collector(settings.stress_collector);
    if let Some(tier) = settings.tier {
        builder = builder.tier(tier);
    }
    if let Some(most) = settings.spare_nodes {
        builder = builder.spare_nodes(most);
    }
    let console = SharedConsole::new(&case.keys, most_output, disk.clone(), watchdog);
    let builder = builder.console(console.clone());

    // A panic in one case is that case's result, and must not cost a long run the others.
    let fuel = settings.budget / INSTRUCTIONS_PER_FUEL;
    let ended = panic::catch_unwind(AssertUnwindSafe(|| interact(builder.build(), case, fuel)));
    let console = console.take();
    let (ending, steps) = match ended {
        Ok((ending, steps)) => (console.ending.unwrap_or(ending), steps),
        Err(panic) => (Ending::Crashed(describe_panic(&*panic)), 0),
    };
    let files = files_written(&case.files, disk.take_files(&console.left_open));
    Run {
        transcript: Transcript { console: console.output, files, ending },
        drove_keymap: console.drove_keymap,
        echoes: console.echoes,
        steps,
        keys_by_line: console.keys_by_line,
    }
}

/// How the session ended, and the fuel that it used.
fn interact(mut lisp: Interpreter, case: &Case, fuel: u64) -> (Ending, u64) {
    lisp.set_fuel(Some(fuel));
    let source = |name: &String| {
        Source::as_on_cpm(name, &case.files[name]).announced_as(case.command_tail())
    };
    let ending = match lisp.interact(case.start.as_ref().map(source).as_slice()) {
        Ok(lisp_core::Ending::Exited) => Ending::Exit,
        Ok(_) => Ending::EndOfInput,
        Err(error) if matches!(error.kind(), ErrorKind::OutOfFuel | ErrorKind::Io) => {
            Ending::Failed(error.to_string())
        }
        Err(error) => Ending::Crashed(error.to_string()),
    };
    (ending, fuel - lisp.fuel().unwrap_or(fuel))
}

fn describe_panic(panic: &(dyn Any + Send)) -> String {
    let message = panic.downcast_ref::<String>().map(String::as_str);
    let message = message.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default();
    format!("the native engine panicked: {message}")
}
