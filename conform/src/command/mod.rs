//! Judging a program of the host's, through pipes.

mod console;
mod process;
mod scratch;

use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use crate::banner::Banner;
use crate::case::{Case, Files};
use crate::error::{Error, Result};
use crate::language::Language;
use crate::native;
use crate::transcript::{Ending, Transcript, find, line_ends, line_start, with_plain_line_ends};
use console::{EXIT, Habits, PROBE};
use process::{Bounds, Finished};
use scratch::Scratch;

/// A case gets this long, and ten times what the program took to start, and some time for each step
/// that the native engine made: enough for an XLISP on a slow emulator.
const LEAST_TIME: Duration = Duration::from_secs(5);
const MICROSECONDS_PER_STEP: u64 = 200;
/// The time for the first start, which may have caches to fill.
const FIRST_TIME: Duration = Duration::from_secs(10);

/// How far the output may run past twice the reference's before the program is stopped.
const SURPLUS_OUTPUT: usize = 64 << 10;

/// An XLISP that runs on the host.
pub struct Command {
    name: String,
    words: Vec<OsString>,
    timeout: Option<Duration>,
    interrupt: Arc<AtomicBool>,
    habits: Habits,
    start_time: Duration,
    language: Option<Language>,
}

/// What a case should give on a pipe.
pub struct Expectation {
    pub transcript: Transcript,
    /// The native engine's run, with `(exit)` after the case's keys.
    pub native: native::Run,
}

/// What a command did with a case.
pub struct Run {
    pub transcript: Transcript,
    /// What it wrote to its standard error.
    pub complaints: Vec<u8>,
    /// If it crashed, the fewest keys that make it do so.
    pub fatal_keys: Option<usize>,
}

impl Command {
    /// Splits `line` as a shell would, and runs it once to learn its banner and whether it echoes.
    ///
    /// A `timeout` takes the place of the time that each case is given by its size. Raising
    /// `interrupt` kills the program and fails the run.
    pub fn start(
        line: &str,
        timeout: Option<Duration>,
        interrupt: Arc<AtomicBool>,
    ) -> Result<Self> {
        let name = format!("the command `{line}`");
        let words = match shlex::split(line) {
            Some(words) if words.is_empty() => return Err(Error::cannot_run(&name, "it is empty")),
            Some(words) => words.iter().map(|word| from_anywhere(word)).collect(),
            None => return Err(Error::cannot_run(&name, "a quote is left open")),
        };
        let (habits, start_time) = (Habits::learn(b""), Duration::ZERO);
        let mut command =
            Self { name, words, timeout, interrupt, habits, start_time, language: None };
        let (started, keys) = (Instant::now(), [PROBE, b"\r"].concat());
        let (probed, _) = command.feed(&keys, &Files::new(), FIRST_TIME, SURPLUS_OUTPUT)?;
        command.habits = Habits::learn(&probed.output);
        if probed.ending == Ending::Exit {
            command.start_time = started.elapsed();
            command.language = command.ask_language()?;
        }
        Ok(command)
    }

    /// The dialect that it speaks, if that shows.
    pub fn language(&self) -> Option<Language> {
        self.language
    }

    /// Goes by the banner if that is Betz's, and otherwise by how a pair is printed.
    fn ask_language(&self) -> Result<Option<Language>> {
        let is_named = |language: &&Language| {
            find(&self.banner().0, Banner::usual(**language).0.trim_ascii()).is_some()
        };
        if let Some(&language) = Language::ALL.iter().find(is_named) {
            return Ok(Some(language));
        }
        let (Finished { output, .. }, _) =
            self.feed(b"(cons 3 4)\r", &Files::new(), FIRST_TIME, SURPLUS_OUTPUT)?;
        let pairs: [(&[u8], _); 2] = [(b"(3.4)", Language::V11), (b"(3 . 4)", Language::V12)];
        Ok(pairs
            .into_iter()
            .find(|(pair, _)| find(&output, pair).is_some())
            .map(|(_, language)| language))
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn banner(&self) -> &Banner {
        &self.habits.banner
    }

    pub(crate) fn run(&self, case: &Case, expected: &Expectation) -> Result<Run> {
        let Expectation { transcript: Transcript { console: reference, .. }, native } = expected;
        let work = Duration::from_micros(native.steps.saturating_mul(MICROSECONDS_PER_STEP));
        // Where the reference is cut short, the steps after that earn no time.
        let work = if expected.transcript.ending == Ending::Exit { work } else { Duration::ZERO };
        let time = LEAST_TIME + 10 * self.start_time + work;
        let most_output = 2 * (reference.len() + case.keys.len()) + SURPLUS_OUTPUT;
        let feed = |keys: usize| self.feed(&case.keys[..keys], &case.files, time, most_output);
        let (Finished { output, complaints, ending, has_crashed }, files) = feed(case.keys.len())?;

        // A crash loses the output that C holds back, so its line is found by typing fewer lines.
        let line_ends =
            (1..=case.keys.len()).filter(|&end| has_crashed && case.keys[end - 1] == b'\r');
        let line_ends = Vec::from_iter(line_ends);
        let survived =
            line_ends.partition_point(|&end| feed(end).is_ok_and(|(run, _)| !run.has_crashed));

        let usual = Banner::usual(case.language);
        let console = self.habits.console(&output, reference, &native.echoes, &usual);
        let transcript = Transcript { console, files, ending };
        Ok(Run { transcript, complaints, fatal_keys: line_ends.get(survived).copied() })
    }

    fn feed(
        &self,
        keys: &[u8],
        files: &Files,
        time: Duration,
        output: usize,
    ) -> Result<(Finished, Files)> {
        let typed = keys.iter().map(|&key| if key == b'\r' { b'\n' } else { key });
        let input = typed.chain(EXIT.iter().copied()).chain([b'\n']).collect();
        let bounds =
            Bounds { time: self.timeout.unwrap_or(time), output, interrupt: &self.interrupt };
        let run = |scratch: Scratch| {
            let mut command = std::process::Command::new(&self.words[0]);
            command.args(&self.words[1..]).current_dir(scratch.path());
            let finished = process::run(&mut command, input, &bounds)?;
            let output = with_plain_line_ends(&finished.output);
            Ok((Finished { output, ..finished }, scratch.written()))
        };
        Scratch::holding(files).and_then(run).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => Error::Interrupted,
            _ => Error::cannot_run(&self.name, error),
        })
    }
}

/// `word`, or its whole path if it names a file here: the command runs in another folder.
fn from_anywhere(word: &str) -> OsString {
    let is_file = word.contains(['.', '/', '\\']) && Path::new(word).is_file();
    std::path::absolute(word).ok().filter(|_| is_file).map_or_else(|| word.into(), OsString::from)
}

/// What `case` should give on a pipe: its `recorded` run if it has one, or else the native engine's.
/// The error says why a pipe cannot judge it.
pub fn expectation(
    case: &Case,
    recorded: Option<Transcript>,
    settings: native::Settings,
) -> std::result::Result<Expectation, &'static str> {
    if case.start.is_some() {
        return Err("it names a file on XLISP's command line");
    }
    let mut with_exit = case.clone();
    with_exit.keys.extend([EXIT, b"\r"].concat());
    let native = native::run(&with_exit, settings, None);
    let own = with_plain_line_ends(&native.transcript.console);
    let has_read_exit = native.keys_read(None) == with_exit.keys.len();
    let last = native.echoes.last().filter(|_| has_read_exit);
    let obeyed_exit = last
        .is_some_and(|echo| echo.typed == EXIT && echo.line + 1 == line_ends(&own))
        && own.ends_with(b"\n")
        && native.transcript.ending == Ending::Exit;
    let was_cut_short = !matches!(native.transcript.ending, Ending::Exit | Ending::EndOfInput);

    if native.drove_keymap {
        return Err("a keymap reads single keys");
    } else if !case.keys.iter().all(|key| matches!(key, b' '..=b'~' | b'\t' | b'\r')) {
        return Err("it types keys that only CP/M's line editor gives a meaning");
    } else if has_read_exit && !obeyed_exit && !was_cut_short {
        return Err("it does not end at the prompt, where (exit) would leave");
    } else if recorded.is_some() && last.is_some_and(|echo| echo.has_open_file) {
        return Err("it leaves a file open, which (exit) would close");
    }
    let mut transcript = match recorded {
        Some(recorded) => with_exit_typed(recorded),
        None => as_reference(Transcript { console: own, ..native.transcript.clone() }),
    };
    transcript.files = scratch::with_plain_lines(transcript.files);
    Ok(Expectation { transcript, native })
}

fn with_exit_typed(mut recorded: Transcript) -> Transcript {
    recorded.console = with_plain_line_ends(&recorded.console);
    if recorded.ending == Ending::EndOfInput {
        recorded.console.extend([EXIT, b"\n"].concat());
        recorded.ending = Ending::Exit;
    }
    recorded
}

/// The native engine's limits and budget are its own, so nothing is expected beyond them.
fn as_reference(mut native: Transcript) -> Transcript {
    if let Some(at) = find(&native.console, b" (the limit is ") {
        native.console.truncate(line_start(&native.console, line_ends(&native.console[..at])));
        native.ending = Ending::Undefined("the native engine reached one of its limits".to_owned());
    } else if let Ending::Failed(_) = native.ending {
        native.ending = Ending::Undefined("the native engine spent its budget".to_owned());
    }
    native
}
