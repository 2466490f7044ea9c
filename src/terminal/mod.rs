//! The one terminal that both engines share.
//!
//! [`Terminal::open`] gives a [`Console`] on standard input and output, whether they are a person's
//! keyboard and screen or pipes. Call [`Terminal::close`] to learn whether all went well.

mod keyboard;
pub mod keys;
mod modes;
mod output;
mod platform;
mod screen_codes;
mod script;
mod stopping;

use std::collections::VecDeque;
use std::io::{self, IsTerminal};
use std::num::NonZeroU16;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use clap::ValueEnum;
use cpm_bdos::{Console, Hangup};

use crate::failure::{Failure, Result};
pub use keyboard::{INTERRUPT, Keyboard, LEAVE, LONGEST_WAIT};
use keys::Key;
pub use modes::{RawMode, Screen, is_raw, resume_count};
use output::Output;
pub use platform::{can_suspend, data_folder, read_keys, suspend};
pub use screen_codes::Translator;
use script::Script;
pub use stopping::{catch_termination, end_if_terminated, raised_by_interrupt};

/// The terminal that a program believes it is talking to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum TerminalKind {
    /// VT100 and its successors
    #[default]
    Ansi,
    /// DEC VT52, with the Heath H19's additions
    Vt52,
    /// Lear Siegler ADM-3A, with the Kaypro's and Osborne's additions
    Adm3a,
}

/// Standard input and output as a period terminal.
pub struct Terminal {
    kind: TerminalKind,
    wordstar_keys: bool,
    input: Input,
    output: Output,
    /// The bytes of the current key that the program has not read yet.
    rest_of_key: VecDeque<u8>,
    /// Asks the engine to stop. The native engine lowers it again.
    interrupt: Arc<AtomicBool>,
    /// Stays raised after a SIGINT.
    signalled: Arc<AtomicBool>,
    leaving_time: Option<Duration>,
    /// The first failure to read or write.
    failure: Option<Failure>,
}

enum Input {
    Script(Script),
    Keyboard { keys: Keyboard, _raw: RawMode },
}

impl Terminal {
    /// A terminal for a program that ends its lines with CR LF and echoes what is typed.
    pub fn open(kind: TerminalKind) -> Result<Self> {
        let on_screen = io::stdout().is_terminal();
        let mut terminal = Self::new(kind, !on_screen)?;
        catch_termination();
        terminal.take_keyboard(if on_screen { Screen::Shared } else { Screen::Text })?;
        Ok(terminal)
    }

    /// A terminal for a program that prints plain text. The keyboard stays the shell's, with its
    /// own echo and editing, until [`Terminal::take_keyboard`]. Its user calls [`catch_termination`].
    pub fn for_text(kind: TerminalKind) -> Result<Self> {
        Self::new(kind, false)
    }

    fn new(kind: TerminalKind, plain_line_ends: bool) -> Result<Self> {
        Ok(Self {
            kind,
            wordstar_keys: false,
            input: Input::Script(Script::default()),
            output: Output::new(kind, plain_line_ends),
            rest_of_key: VecDeque::new(),
            signalled: raised_by_interrupt()?,
            interrupt: raised_by_interrupt()?,
            leaving_time: None,
            failure: None,
        })
    }

    /// From now on reads single, unechoed keys, if standard input is a keyboard.
    pub fn take_keyboard(&mut self, screen: Screen) -> Result<()> {
        if self.keyboard().is_none() && io::stdin().is_terminal() {
            let raw = RawMode::enter(screen).map_err(cannot_set_up)?;
            let keys = Keyboard::new(self.interrupt_flag());
            keys.set_leaving_time(self.leaving_time);
            keys.listen().map_err(cannot_set_up)?;
            self.input = Input::Keyboard { keys, _raw: raw };
        }
        Ok(())
    }

    /// Chooses whether the arrows and the editing keys send WordStar's control keys.
    pub fn use_wordstar_keys(&mut self, wanted: bool) {
        self.wordstar_keys = wanted;
    }

    /// Has [`LEAVE`] end the process after so long, even if the engine has not stopped.
    pub fn leave_within(&mut self, time: Duration) {
        self.leaving_time = Some(time);
        self.keyboard().inspect(|keyboard| keyboard.set_leaving_time(Some(time)));
    }

    /// Takes piped input as Lisp text, which may have a byte-order mark and no last newline.
    pub fn expect_source(&mut self) {
        if let Input::Script(script) = &mut self.input {
            script.treat_as_source();
        }
    }

    /// The flag that is raised when the user wants the program to stop. Give it to the engine.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.interrupt)
    }

    pub fn keyboard(&self) -> Option<&Keyboard> {
        match &self.input {
            Input::Script(_) => None,
            Input::Keyboard { keys, .. } => Some(keys),
        }
    }

    /// Whether the user has asked to end the whole run, and not only the evaluation.
    pub fn was_left(&self) -> bool {
        let signalled = || self.signalled.load(Ordering::Relaxed);
        stopping::is_terminating() || self.keyboard().map_or_else(signalled, Keyboard::was_left)
    }

    /// Shows a program's output.
    pub fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        let written = self.output.write(bytes);
        self.remember(written)
    }

    /// Shows text with ANSI codes, whatever kind of terminal the program has.
    pub fn write_ansi(&mut self, text: &str) {
        self.output.write_ansi(text);
    }

    /// Shows the output so far and, on a screen that standard error shares, ends its last line, so
    /// that a message can follow.
    pub fn make_way_for_message(&mut self) {
        // A failed write is remembered, and reported on closing.
        let _ = self.flush();
        if self.output.is_mid_line() && io::stdout().is_terminal() && io::stderr().is_terminal() {
            self.output.write_ansi("\r\n");
            let _ = self.flush();
        }
    }

    /// Takes the next whole key, untranslated, waiting at most `timeout` for it.
    pub fn next_key(&mut self, timeout: Duration) -> std::result::Result<Option<Key>, Hangup> {
        let keyboard = self.keyboard().cloned().ok_or(Hangup::EndOfInput)?;
        if !keyboard.has_keys() {
            self.flush()?;
        }
        keyboard.next(timeout)
    }

    /// Takes the next byte of a script. `whole_lines` says that the program needs the last one ended.
    fn next_scripted(&mut self, whole_lines: bool) -> std::result::Result<u8, Hangup> {
        while let (false, Input::Script(script)) = (self.was_left(), &mut self.input) {
            if let Some(byte) = script.take(whole_lines) {
                return Ok(byte);
            }
            if script.has_ended() {
                let line_end = script.take_missing_line_end().filter(|_| whole_lines);
                return line_end.ok_or(Hangup::EndOfInput);
            }
            let flushed = self.output.flush();
            if flushed.is_ok()
                && platform::wait_for_input()
                && let Err(error) = script.fill(io::stdin())
            {
                let message = format_args!("cannot read the input: {error}");
                self.failure.get_or_insert(Failure::bad_input(message));
                return Err(error.into());
            }
            self.remember(flushed)?;
        }
        Err(Hangup::Interrupted)
    }

    fn remember(&mut self, written: io::Result<()>) -> io::Result<()> {
        written.map_err(|error| {
            let kind = error.kind();
            self.failure.get_or_insert(Failure::output(error));
            kind.into()
        })
    }

    /// Writes the last of the output and gives the terminal back. Fails if any read or write did,
    /// or if the user left.
    pub fn close(&mut self) -> Result<()> {
        let mut finished = self.output.finish();
        if is_raw() && self.output.is_mid_line() && io::stdout().is_terminal() {
            self.output.write_ansi("\r\n");
            finished = finished.and(self.output.flush());
        }
        let left = self.was_left();
        self.input = Input::Script(Script::default());
        match self.failure.take() {
            _ if left => Err(Failure::interrupted()),
            Some(failure) => Err(failure),
            None => finished.map_err(Failure::output),
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // Only a caller that is already failing skips `close`.
        let _ = self.output.finish();
    }
}

impl Console for Terminal {
    fn read(&mut self) -> std::result::Result<u8, Hangup> {
        if self.is_scripted() {
            return self.next_scripted(true);
        }
        loop {
            if let Some(byte) = self.read_within(LONGEST_WAIT)? {
                return Ok(byte);
            }
        }
    }

    fn read_within(&mut self, timeout: Duration) -> std::result::Result<Option<u8>, Hangup> {
        if self.is_scripted() {
            return self.next_scripted(false).map(Some);
        }
        if self.rest_of_key.is_empty()
            && let Some(key) = self.next_key(timeout)?
        {
            let remapped = key.in_wordstar().filter(|_| self.wordstar_keys);
            self.rest_of_key = remapped.unwrap_or_else(|| key.bytes(self.kind)).into();
        }
        Ok(self.rest_of_key.pop_front())
    }

    fn write(&mut self, byte: u8) -> std::result::Result<(), Hangup> {
        Ok(self.write_all(&[byte])?)
    }

    fn flush(&mut self) -> std::result::Result<(), Hangup> {
        let flushed = self.output.flush();
        Ok(self.remember(flushed)?)
    }

    fn is_scripted(&self) -> bool {
        self.keyboard().is_none()
    }
}

pub fn cannot_set_up(error: io::Error) -> Failure {
    Failure::failed(format_args!("cannot set up the terminal: {error}"))
}

/// The screen's columns and rows, or a VT100's if the terminal does not say.
pub fn size() -> (u16, u16) {
    let size = crossterm::terminal::size().ok();
    size.filter(|&(columns, rows)| columns > 1 && rows > 0).unwrap_or((80, 24))
}

/// An ANSI terminal's screen in memory.
pub fn blank_screen(rows: u16, columns: u16) -> vt100::Parser {
    let at_least_one = |count| NonZeroU16::new(count).unwrap_or(NonZeroU16::MIN);
    vt100::Parser::new(at_least_one(rows), at_least_one(columns), 0)
}

/// Locks `mutex` even after a panic, when the terminal must still be put back.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts a thread that mostly waits, with a stack small enough for a process under `ulimit`.
pub fn spawn_helper(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    std::thread::Builder::new().stack_size(256 * 1024).spawn(work).map(drop)
}
