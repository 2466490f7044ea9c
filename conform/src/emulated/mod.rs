//! Running a case on a guest, and noticing when the guest breaks.
//!
//! Every run has a quick [`watch`]. The slow and exact [`inspector`] is for a run that is in doubt.

mod coverage;
pub mod distress;
mod inspector;
mod provenance;
mod session;
pub mod watch;

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use cpm_bdos::{MemoryConsole, MemoryDrive};
use emulator::cpu::Branches;
use emulator::{CpuKind, Machine};
use sha2::{Digest, Sha256};

use crate::banner::Banner;
use crate::case::{Case, Files};
use crate::error::{Error, Result};
use crate::language::Language;
use crate::recording::ORIGINAL_SHA256;
use crate::transcript::{CONTROL_Z, Ending, Transcript, files_written, find, line_ends};
use inspector::Inspector;
use session::{Prompt, Session};
use watch::Watch;

/// Where CP/M loads a program.
const LOAD_ADDRESS: usize = 0x100;

/// A word in the banner of our own XLISP, and in no other.
const OUR_MARK: &[u8] = b"xlisp80";

const INIT_FILE: &str = "INIT.LSP";

/// Many times what any XLISP needs to reach its prompt.
const START_BUDGET: u64 = 100_000_000;

/// A case that has none of these gives XLISP no cause to exit.
const CAUSES_OF_EXIT: [&[u8]; 4] = [b"exit", b"*standard-input*", b"\x03", &[CONTROL_Z]];

/// How a guest is run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    /// As fast as it can go.
    Plain,
    /// Noting the branches that it takes for the case.
    Traced,
    /// Noting all its branches from its start, for [`Guest::coverage`].
    Covered,
    /// Under the inspector, until it has printed more than this many lines.
    Inspected(Option<usize>),
    /// On the iz80 core, and if so under the inspector.
    Recorded { is_inspected: bool },
}

pub struct Run {
    /// With the usual banner, except for a recording.
    pub transcript: Transcript,
    /// The branches, if they were noted and the guest did not break.
    pub branches: Option<Branches>,
    pub instructions: u64,
}

/// An XLISP for CP/M that cases can be run on, from any number of threads.
pub struct Guest {
    program: Vec<u8>,
    language: Language,
    name: String,
    sha256: String,
    /// Whether it is our own XLISP, under whatever name.
    is_ours: bool,
    banner: OnceLock<Banner>,
    /// The branches of all its covered runs.
    branches: Mutex<Branches>,
    /// The first prompt of a plain run, and that of an inspected one.
    prompts: [OnceLock<Option<Prompt>>; 2],
    /// Machines between cases, which keep the code that they have decoded.
    spare_machines: Mutex<Vec<Machine>>,
}

impl Guest {
    /// The `.COM` file `program`, which speaks `language`. Reports call it by `label`, unless it is
    /// the original or the bundled guest.
    pub fn new(program: Vec<u8>, language: Language, label: &str) -> Self {
        let sha256 = format!("{:x}", Sha256::digest(&program));
        let is_ours = find(&program, OUR_MARK).is_some();
        let name = match language {
            _ if sha256 == ORIGINAL_SHA256 => "the original XLISP.COM".to_owned(),
            _ if program == bundled_program(language) => "the bundled guest".to_owned(),
            _ if is_ours => format!("{label}, a copy of the bundled guest"),
            Language::V11 => format!("{label}, another build of XLISP 1.1"),
            Language::V12 => format!("{label}, a rebuild of XLISP 1.2"),
        };
        Self {
            program,
            language,
            name,
            sha256,
            is_ours,
            banner: OnceLock::new(),
            branches: Mutex::default(),
            prompts: Default::default(),
            spare_machines: Mutex::default(),
        }
    }

    /// Our own XLISP for `language`.
    pub fn bundled(language: Language) -> Self {
        Self::new(bundled_program(language).to_vec(), language, "")
    }

    /// What reports call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The one dialect that it speaks.
    pub fn language(&self) -> Language {
        self.language
    }

    pub(crate) fn is_ours(&self) -> bool {
        self.is_ours
    }

    pub(crate) fn sha256(&self) -> &str {
        &self.sha256
    }

    /// The usual one, if the guest never asks for a key.
    pub(crate) fn banner(&self) -> &Banner {
        self.banner.get_or_init(|| {
            let shown = self.prompt(Manner::Plain).map(Prompt::output);
            shown.map_or(Banner::usual(self.language), Banner::at_start_of)
        })
    }

    /// The figure and the lists of addresses; nothing for a guest that has had no covered run.
    pub(crate) fn coverage(&self) -> String {
        coverage::render(&self.program, &lock(&self.branches), &self.name)
    }

    /// A watch on this guest, which has just been loaded. Our own guards its memory itself.
    pub(crate) fn watch(&self, machine: &mut Machine) -> Option<Watch> {
        (!self.is_ours).then(|| Watch::new(machine.cpu_mut(), LOAD_ADDRESS + self.program.len()))
    }

    pub(crate) fn run_for_recording(&self, case: &Case, budget: u64) -> Result<Transcript> {
        // Inspecting from the first prompt is far quicker, and nearly always finds nothing.
        let trial = self.run(case, Manner::Inspected(None), budget)?.transcript;
        let manner = Manner::Recorded { is_inspected: trial.ending.undefined().is_some() };
        self.run(case, manner, budget).map(|run| run.transcript)
    }

    /// Fails only if the program or the case's files do not fit the machine.
    pub(crate) fn run(&self, case: &Case, manner: Manner, budget: u64) -> Result<Run> {
        let files = self.files_for(case);
        let prompt = self.prompt_for(case, manner);
        let mut session = match prompt {
            Some(prompt) => {
                let spare = lock(&self.spare_machines).pop();
                let machine = spare.unwrap_or_else(|| Machine::new(CpuKind::Fast));
                prompt.resume(machine, self.drive_with(&files)?)
            }
            None => self.start(&self.program, manner, &files, case.command_tail())?,
        };
        let notes_branches = matches!(manner, Manner::Traced | Manner::Covered);
        if notes_branches {
            session.machine.cpu_mut().record_branches();
            session.machine.cpu_mut().forget_branches();
        }
        let most_lines = match manner {
            Manner::Inspected(lines) => lines.map(|lines| lines + self.banner().line_count()),
            _ => None,
        };
        let before = session.machine.cpu().counts().instructions;
        session.around.console.keys = case.keys.clone().into();
        let mut ending = session.run(budget, most_lines);

        let Session { machine, around } = session;
        let MemoryConsole { keys, output: mut console, .. } = around.console;
        if let Some((at, reason)) = self.own_distress(case, &files, &console, budget)? {
            console.truncate(at);
            ending = Ending::Undefined(reason.to_owned());
        } else if ending == Ending::Exit && !may_exit(case, keys.len()) {
            ending = Ending::Undefined("the guest exited unasked".to_owned());
        }
        if !matches!(manner, Manner::Recorded { .. }) {
            console = self.banner().made_usual(&console, case);
        }

        let (mut written, mut branches) = (Files::new(), None);
        if ending.undefined().is_none() {
            let disk = machine.drive::<MemoryDrive>(0).map(MemoryDrive::files);
            written = files_written(&files, disk.unwrap_or_default());
            branches = machine.cpu().branches().filter(|_| notes_branches).cloned();
        }
        if let Some(new) = branches.as_ref().filter(|_| manner == Manner::Covered) {
            lock(&self.branches).merge(new);
        }
        let instructions = machine.cpu().counts().instructions - before;
        lock(&self.spare_machines).extend(prompt.map(|_| machine));
        let transcript = Transcript { console, files: written, ending };
        Ok(Run { transcript, branches, instructions })
    }

    fn files_for(&self, case: &Case) -> Files {
        let mut files = case.files.clone();
        // XLISP 1.2 hangs on a file named on its command line, unless it has loaded this one.
        if self.language == Language::V12 && case.start.is_some() {
            files.entry(INIT_FILE.to_owned()).or_default();
        }
        // 1.1 finds no end to a file that fills its last record.
        if let Some(start) = case.start.as_ref().and_then(|name| files.get_mut(name)) {
            start.push(CONTROL_Z);
        }
        files
    }

    fn drive_with(&self, files: &Files) -> Result<MemoryDrive> {
        let mut drive = MemoryDrive::new();
        for (name, bytes) in files {
            drive.add(name, bytes).map_err(|error| Error::cannot_run(&self.name, error))?;
        }
        Ok(drive)
    }

    fn start(&self, program: &[u8], manner: Manner, files: &Files, tail: &str) -> Result<Session> {
        let cpu = if let Manner::Recorded { .. } = manner { CpuKind::Iz80 } else { CpuKind::Fast };
        let session = Session::new(program, cpu, self.drive_with(files)?, tail);
        let mut session = session.map_err(|fault| Error::cannot_run(&self.name, fault))?;
        session.around.watch = self.watch(&mut session.machine);
        if !self.is_ours
            && matches!(manner, Manner::Inspected(_) | Manner::Recorded { is_inspected: true })
        {
            session.around.inspector = Some(Inspector::new(program, self.language));
        }
        Ok(session)
    }

    /// The first prompt of a guest that is started with no files, if it gets that far.
    fn prompt(&self, manner: Manner) -> Option<&Prompt> {
        let reach = || {
            let mut session = self.start(&self.program, manner, &Files::new(), "").ok()?;
            (session.run(START_BUDGET, None) == Ending::EndOfInput).then(|| session.into_prompt())
        };
        self.prompts[usize::from(matches!(manner, Manner::Inspected(_)))]
            .get_or_init(reach)
            .as_ref()
    }

    /// The first prompt, if `case` can start from there.
    fn prompt_for(&self, case: &Case, manner: Manner) -> Option<&Prompt> {
        let starts_as_usual = case.start.is_none() && !case.files.contains_key(INIT_FILE);
        let may_resume = !matches!(manner, Manner::Covered | Manner::Recorded { .. });
        (starts_as_usual && may_resume).then(|| self.prompt(manner))?
    }

    /// Where in `console` the guest itself, and not the case, says that it cannot go on, and why.
    fn own_distress(
        &self,
        case: &Case,
        files: &Files,
        console: &[u8],
        budget: u64,
    ) -> Result<Option<(usize, &'static str)>> {
        let sightings = distress::sightings(console);
        let Some((last, _)) = sightings.last() else {
            return Ok(None);
        };
        let marked = distress::with_messages_marked(&self.program);
        let mut again = self.start(&marked, Manner::Plain, files, case.command_tail())?;
        again.around.console.keys = case.keys.clone().into();
        again.around.watch = None;
        again.run(budget + START_BUDGET, Some(line_ends(&console[..last.end])));
        let again = again.around.console.output;
        let mut own = sightings.into_iter();
        let own = own.find(|(place, _)| again.get(place.clone()) != console.get(place.clone()));
        Ok(own.map(|(place, reason)| (place.start, reason)))
    }
}

fn bundled_program(language: Language) -> &'static [u8] {
    match language {
        Language::V11 => guest::XLISP_11,
        Language::V12 => guest::XLISP_12,
    }
}

fn may_exit(case: &Case, keys_left: usize) -> bool {
    let keys_read = &case.keys[..case.keys.len() - keys_left];
    let seven_bits = |text: &[u8]| Vec::from_iter(text.iter().map(|byte| byte & 0x7f));
    let mut texts = case.files.values().map(Vec::as_slice).chain([keys_read]).map(seven_bits);
    texts.any(|text| CAUSES_OF_EXIT.iter().any(|cause| find(&text, cause).is_some()))
}

/// What these mutexes guard is sound at every moment, so a panic elsewhere does not spoil it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
