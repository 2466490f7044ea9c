//! Running a case on a guest, and noticing when the guest breaks.

use std::sync::{Mutex, OnceLock};

use cpm_bdos::{MemoryConsole, MemoryDrive};
use emulator::cpu::Branches;
use emulator::{CpuKind, Limits, Machine, Snapshot};

use super::Language;
use super::case::{Case, Files};
use super::transcript::{CONTROL_Z, Ending, Transcript, files_written, find, lines};
use super::watch::{self, Watch};
use crate::cli::{Failure, Result};
use crate::guest::{Guest, Origin};
use crate::terminal::lock;

/// Where CP/M loads a program.
pub const LOAD_ADDRESS: usize = 0x100;

/// A word in the banner of our own XLISP, and in no other.
const OUR_MARK: &[u8] = b"xlisp80";

const INIT_FILE: &str = "INIT.LSP";

const OUT_OF_MEMORY: &str = "the guest ran out of memory";
const DAMAGED_HEAP: &str = "the guest found its own heap damaged";

/// What an XLISP prints when it cannot go on, and what that means.
const DISTRESS: [(&[u8], &str); 6] = [
    (b"error: stack overflow", "the guest ran out of stack"),
    (b"error: insufficient node space", OUT_OF_MEMORY),
    (b"error: insufficient string space", OUT_OF_MEMORY),
    (b"insufficient memory", OUT_OF_MEMORY),
    (b"bad node type (", DAMAGED_HEAP),
    (b"bad oblist", DAMAGED_HEAP),
];

/// A case that has none of these gives XLISP no cause to exit.
const CAUSES_OF_EXIT: [&[u8]; 4] = [b"exit", b"*standard-input*", b"\x03", &[CONTROL_Z]];

/// How guests are run.
#[derive(Clone, Copy)]
pub struct Settings {
    /// The most instructions for one case.
    pub budget: u64,
    pub coverage: bool,
}

/// A guest that cases can be run on, from any number of threads.
pub struct LiveGuest {
    pub guest: Guest,
    pub language: Language,
    /// Whether it is our own XLISP, under whatever name.
    pub is_ours: bool,
    settings: Settings,
    /// The branches of all its runs that did not break.
    branches: Mutex<Branches>,
    first_prompt: OnceLock<Option<Prompt>>,
    /// Machines between cases, which keep the code that they have decoded.
    spare_machines: Mutex<Vec<Machine>>,
}

impl LiveGuest {
    pub fn new(guest: Guest, settings: Settings) -> Result<Self> {
        let language = Language::of(guest.dialect)
            .ok_or_else(|| Failure::bad_input(format_args!("{guest} is no XLISP")))?;
        Ok(Self {
            is_ours: guest.origin == Origin::Bundled || find(&guest.program, OUR_MARK).is_some(),
            guest,
            language,
            settings,
            branches: Mutex::default(),
            first_prompt: OnceLock::new(),
            spare_machines: Mutex::default(),
        })
    }

    /// What reports call it.
    pub fn name(&self) -> String {
        let guest = &self.guest;
        match self.language {
            _ if guest.origin == Origin::Bundled || guest.is_original() => guest.to_string(),
            _ if self.is_ours => format!("{guest}, a copy of the bundled guest"),
            Language::V11 => format!("{guest}, another build of XLISP 1.1"),
            Language::V12 => format!("{guest}, a rebuild of XLISP 1.2"),
        }
    }

    pub fn branches(&self) -> Branches {
        lock(&self.branches).clone()
    }

    /// Fails only if the program or the case's files do not fit the machine.
    pub fn run(&self, case: &Case, cpu: CpuKind) -> Result<Transcript> {
        let mut files = case.files.clone();
        // XLISP 1.2 hangs on a file named on its command line, unless it has loaded this one.
        if self.language == Language::V12 && case.start.is_some() {
            files.entry(INIT_FILE.to_owned()).or_default();
        }
        let mut drive = MemoryDrive::new();
        for (name, bytes) in &files {
            drive.add(name, bytes).map_err(Failure::bad_input)?;
        }
        let starts_as_usual = case.start.is_none() && !files.contains_key(INIT_FILE);
        let may_resume = starts_as_usual && cpu == CpuKind::Fast && !self.settings.coverage;
        let mut session = match may_resume.then(|| self.first_prompt()).flatten() {
            Some(prompt) => self.resume(prompt, drive),
            None => self.start(cpu, drive, case.command_tail())?,
        };

        session.console.keys = case.keys.clone().into();
        let mut ending = session.run(self.settings.budget);
        let Session { machine, console, .. } = session;
        let keys_read = &case.keys[..case.keys.len() - console.keys.len()];
        let mut console = console.output;
        if let Some((at, reason)) = first_distress(&console) {
            console.truncate(at);
            ending = Ending::Undefined(reason.to_owned());
        } else if ending == Ending::Exit && !may_exit(keys_read, case) {
            ending = Ending::Undefined("the guest exited unasked".to_owned());
        }

        let mut written = Files::new();
        if ending.undefined().is_none() {
            let disk = machine.drive::<MemoryDrive>(0).map(MemoryDrive::files);
            written = files_written(&files, disk.unwrap_or_default());
            if let Some(new) = machine.cpu().branches() {
                lock(&self.branches).merge(new);
            }
        }
        if may_resume {
            lock(&self.spare_machines).push(machine);
        }
        Ok(Transcript { console: self.with_usual_banner(console), files: written, ending })
    }

    fn start(&self, cpu: CpuKind, drive: MemoryDrive, command_tail: &str) -> Result<Session> {
        let mut machine = Machine::new(cpu);
        machine.mount(0, drive);
        let loaded = machine.load(&self.guest.program, command_tail);
        loaded.map_err(|error| Failure::bad_input(format_args!("{}: {error}", self.guest)))?;
        if self.settings.coverage {
            machine.cpu_mut().record_branches();
        }
        // Our own guest lays out its memory in another way, and guards it itself.
        let program_end = LOAD_ADDRESS + self.guest.program.len();
        Ok(Session {
            watch: (!self.is_ours).then(|| Watch::new(machine.cpu_mut(), program_end)),
            machine,
            console: MemoryConsole::default(),
        })
    }

    fn first_prompt(&self) -> Option<&Prompt> {
        let reach = || {
            let mut session = self.start(CpuKind::Fast, MemoryDrive::new(), "").ok()?;
            (session.run(self.settings.budget) == Ending::EndOfInput).then(|| Prompt {
                snapshot: session.machine.snapshot(),
                console: session.console,
                watch: session.watch,
            })
        };
        self.first_prompt.get_or_init(reach).as_ref()
    }

    fn resume(&self, prompt: &Prompt, drive: MemoryDrive) -> Session {
        let spare = lock(&self.spare_machines).pop();
        let mut machine = spare.unwrap_or_else(|| Machine::new(CpuKind::Fast));
        machine.mount(0, drive);
        machine.restore(&prompt.snapshot);
        Session { machine, console: prompt.console.clone(), watch: prompt.watch.clone() }
    }

    /// Our own XLISP says in its banner that it is ours, and differs in nothing else.
    fn with_usual_banner(&self, console: Vec<u8>) -> Vec<u8> {
        let banner = lines(&console).next().unwrap_or_default();
        if !self.is_ours || is_typed(banner) || find(banner, OUR_MARK).is_none() {
            return console;
        }
        let usual = format!("XLISP version {}\r\n", self.language);
        [usual.as_bytes(), &console[banner.len()..]].concat()
    }
}

/// A guest that waits for its first key. Starting up costs as much as a small case.
struct Prompt {
    snapshot: Snapshot,
    console: MemoryConsole,
    watch: Option<Watch>,
}

struct Session {
    machine: Machine,
    console: MemoryConsole,
    watch: Option<Watch>,
}

impl Session {
    fn run(&mut self, budget: u64) -> Ending {
        let slice = Limits { instructions: Some(watch::INTERVAL), ..Limits::default() };
        for _ in 0..budget.div_ceil(watch::INTERVAL) {
            let sound_output = self.console.output.len();
            let ending = self.machine.run(&mut self.console, &slice);
            if let Some(damage) =
                self.watch.as_mut().and_then(|watch| watch.look(self.machine.cpu_mut()))
            {
                self.console.output.truncate(sound_output);
                return Ending::Undefined(damage.to_owned());
            }
            match ending {
                emulator::Ending::BudgetSpent => {}
                emulator::Ending::EndOfInput => return Ending::EndOfInput,
                emulator::Ending::Exited => return Ending::Exit,
                other => return Ending::Undefined(format!("the guest crashed: {other}")),
            }
        }
        Ending::Undefined("the guest spent its budget of instructions".to_owned())
    }
}

/// Where the guest first says that it cannot go on, and why.
pub fn first_distress(console: &[u8]) -> Option<(usize, &'static str)> {
    let mut start = 0;
    for line in lines(console) {
        let said = |&(message, reason): &(&[u8], _)| Some((start + find(line, message)?, reason));
        if !is_typed(line)
            && let Some(found) = DISTRESS.iter().find_map(said)
        {
            return Some(found);
        }
        start += line.len();
    }
    None
}

/// Whether a console line is a prompt and its echo.
fn is_typed(line: &[u8]) -> bool {
    let depth = line.iter().take_while(|byte| byte.is_ascii_digit()).count();
    line[depth..].starts_with(b"> ")
}

fn may_exit(keys_read: &[u8], case: &Case) -> bool {
    let mut texts = case.files.values().map(Vec::as_slice).chain([keys_read]);
    texts.any(|text| CAUSES_OF_EXIT.iter().any(|cause| find(text, cause).is_some()))
}
