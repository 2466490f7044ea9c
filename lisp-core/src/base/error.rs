//! Why an evaluation did not give a value.

use crate::base::Limit;
use std::fmt;

/// What the API's methods give, and what the host's functions and hooks return.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The program did something wrong.
    Runtime,
    /// The text is not Lisp.
    Syntax,
    /// The text ends inside a list or a string: more of it may put that right.
    Incomplete,
    /// The program passed one of the [`Limits`](crate::Limits).
    Limit(Limit),
    /// The interrupt flag was set, or the console reported an interrupt.
    Interrupted,
    /// The fuel ran out.
    OutOfFuel,
    /// The program called `exit`.
    Exited,
    /// The program waited for the console, whose input has ended.
    InputEnded,
    /// The console or a file could not be written or read.
    Io,
    /// A value is not of the type that the host asked for, or does not fit.
    WrongType,
    /// A host function was given too few arguments, or too many.
    WrongCount,
    /// A [`Value`](crate::Value) was used after its interpreter was reset or dropped.
    StaleHandle,
    /// A [`Value`](crate::Value) was given to an interpreter other than its own.
    ForeignHandle,
    /// The host asked for something that the dialect does not have.
    Unsupported,
    /// The host's code panicked.
    Panic,
    /// A continuation or a catch of ll's is leaving the host function, which should return this.
    Escape,
}

/// A place in a source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The source's name.
    pub file: String,
    /// The line, counted from 1.
    pub line: usize,
}

/// An error with its place and its backtrace. It displays as `file:line: message`.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(pub(crate) Box<Details>);

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Details {
    pub kind: ErrorKind,
    pub message: String,
    pub location: Option<Location>,
    pub backtrace: Vec<String>,
    pub hint: Option<String>,
    /// The break hook has been told of it.
    pub was_heard: bool,
}

impl Error {
    /// An error for the host's own code to return. It is treated as any other of its kind: with
    /// [`ErrorKind::Exited`], for one, a host function ends the session.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            location: None,
            backtrace: Vec::new(),
            hint: None,
            was_heard: false,
        }))
    }

    /// An error for a host function to return, of the kind [`ErrorKind::Runtime`].
    pub fn runtime(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Runtime, message)
    }

    pub(crate) fn wrong_type(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::WrongType, message)
    }

    /// Whether it tells of a mistake, which an ll program or a host function may well handle.
    /// Any other error is meant to stop the program, and a host function should return it.
    pub fn is_catchable(&self) -> bool {
        use ErrorKind::{Escape, Exited, InputEnded, Interrupted, Limit, OutOfFuel, Panic};
        !matches!(
            self.kind(),
            Limit(_) | Interrupted | OutOfFuel | Exited | InputEnded | Panic | Escape
        )
    }

    /// Says in which argument, element or variable a conversion failed.
    #[cold]
    pub(crate) fn within(mut self, place: impl fmt::Display) -> Self {
        if self.is_catchable() {
            self.0.message = format!("{place}: {}", self.0.message);
        }
        self
    }

    /// Adds the forms that were pending outside a host function to those inside it.
    pub(crate) fn extend_backtrace(&mut self, outer: Vec<String>) {
        const MOST_LINES: usize = 40;
        let lines = &mut self.0.backtrace;
        lines.extend(outer);
        if lines.len() > MOST_LINES {
            lines.splice(MOST_LINES / 2..=lines.len() - MOST_LINES / 2, ["...".to_owned()]);
        }
    }

    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The message alone, in the dialect's words.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where the failing top-level form begins, if it came from a named source.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The pending forms, innermost first. Long forms and long backtraces are shortened.
    pub fn backtrace(&self) -> &[String] {
        &self.0.backtrace
    }

    /// One line of advice, if the error is a known surprise of the dialect.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Error")
            .field("kind", &self.kind())
            .field("message", &self.message())
            .field("location", &self.location())
            .field("backtrace", &self.backtrace())
            .finish_non_exhaustive()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Location { file, line }) = self.location() {
            write!(f, "{file}:{line}: ")?;
        }
        f.write_str(self.message())
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Self {
        Self::new(ErrorKind::Io, cause.to_string())
    }
}
