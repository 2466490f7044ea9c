//! How a command ends badly: one line on standard error and an exit code.

use std::fmt::{self, Display};
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

/// Raised while the terminal is raw, when a line feed needs its own carriage return.
pub static IS_RAW: AtomicBool = AtomicBool::new(false);

/// The result of a command, or of a step in one.
pub type Result<T> = std::result::Result<T, Failure>;

/// Why a command did not succeed.
#[derive(Debug)]
pub struct Failure {
    code: u8,
    message: Option<String>,
}

impl Failure {
    const FAILED: u8 = 1;
    const BAD_INPUT: u8 = 2;
    pub const INTERRUPTED: u8 = 130;

    fn new(code: u8, message: Option<String>) -> Self {
        Self { code, message }
    }

    /// Exit code 1: the program failed, or the work could not be finished.
    pub fn failed(message: impl Display) -> Self {
        Self::new(Self::FAILED, Some(message.to_string()))
    }

    /// Exit code 1 with no message, when the command's own report has said why.
    pub fn reported() -> Self {
        Self::new(Self::FAILED, None)
    }

    /// Exit code 2: wrong usage or unreadable input.
    pub fn bad_input(message: impl Display) -> Self {
        Self::new(Self::BAD_INPUT, Some(message.to_string()))
    }

    /// Exit code 2, for a fault in the file at `path`.
    pub fn unreadable(path: &Path, cause: impl Display) -> Self {
        Self::bad_input(format_args!("{}: {cause}", path.display()))
    }

    /// Exit code 130: the user stopped the run.
    pub fn interrupted() -> Self {
        Self::new(Self::INTERRUPTED, None)
    }

    /// A failed write to standard output. A reader that has gone, as `head` does, needs no message.
    pub fn output(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::reported(),
            _ => Self::failed(format_args!("cannot write the output: {error}")),
        }
    }

    /// Prints the message, if there is one, and gives the exit code.
    pub fn report(&self) -> ExitCode {
        if let Some(message) = &self.message {
            note(message);
        }
        ExitCode::from(self.code)
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message.as_deref().unwrap_or("stopped"))
    }
}

/// Writes `xlisp80: message` to standard error.
pub fn note(message: impl Display) {
    let mut line =
        format!("xlisp80: {}\n", printable(&without_error_numbers(&message.to_string())));
    if IS_RAW.load(Ordering::Relaxed) && io::stderr().is_terminal() {
        line = line.replace('\n', "\r\n");
    }
    // With standard error closed there is nobody left to tell.
    let _ = io::stderr().write_all(line.as_bytes());
}

/// Drops each ` (os error 2)`, which only repeats the words before it.
fn without_error_numbers(message: &str) -> String {
    let mut pieces = message.split(" (os error ");
    let first = pieces.next().unwrap_or_default();
    let rests = pieces.map(|piece| piece.split_once(')').map_or(piece, |(_, rest)| rest));
    std::iter::once(first).chain(rests).collect()
}

/// Spells out control characters other than line ends, so that a file name or a program's text
/// cannot drive the terminal.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\x1b' => shown.push_str("\\e"),
            c if c.is_control() && c != '\n' => shown.extend(c.escape_default()),
            c => shown.push(c),
        }
    }
    shown
}
