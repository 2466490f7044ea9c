//! Why a run could not be made. A case that differs is no error.

use std::io;
use std::path::{Path, PathBuf};

/// The result of a step of a run.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a run could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text names its fields")]
pub enum Error {
    /// The file at `path` cannot be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io { path: PathBuf, cause: io::Error },
    /// The case, recording or list of differences at `path` has a fault.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Malformed { path: PathBuf, cause: String },
    /// What was given as a case at `path` is a program, a disk image or an archive.
    #[error("{}: this is {what}, not a case", path.display())]
    #[non_exhaustive]
    NotACase { path: PathBuf, what: &'static str },
    /// Writing `path` would destroy something else.
    #[error("{}: this is {what}, so it is not replaced", path.display())]
    #[non_exhaustive]
    InTheWay { path: PathBuf, what: &'static str },
    /// The guest or the command called `name` cannot be started, or cannot be given a case.
    #[error("{name}: {cause}")]
    #[non_exhaustive]
    CannotRun { name: String, cause: String },
    /// A recording was asked of one of our own engines.
    #[error(
        "a recording comes only from David Betz's XLISP, never from the bundled guest or the native engine"
    )]
    NoReference,
    /// The flag that a [`Command`](crate::Command) was given has been raised.
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    pub(crate) fn io(path: &Path, cause: io::Error) -> Self {
        Self::Io { path: path.to_owned(), cause }
    }

    pub(crate) fn malformed(path: impl AsRef<Path>, cause: String) -> Self {
        Self::Malformed { path: path.as_ref().to_owned(), cause }
    }

    pub(crate) fn cannot_run(name: &str, cause: impl ToString) -> Self {
        Self::CannotRun { name: name.to_owned(), cause: cause.to_string() }
    }
}
