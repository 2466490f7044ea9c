//! Why an evaluation did not give a value.

use crate::Limit;
use std::fmt;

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
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub(crate) Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Details {
    pub kind: ErrorKind,
    pub message: String,
    pub location: Option<Location>,
    pub backtrace: Vec<String>,
    pub hint: Option<String>,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details { kind, message, location: None, backtrace: Vec::new(), hint: None }))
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

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Location { file, line }) = self.location() {
            write!(f, "{file}:{line}: ")?;
        }
        f.write_str(self.message())
    }
}

impl std::error::Error for Error {}
