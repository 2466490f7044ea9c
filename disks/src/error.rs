//! The one error type: what went wrong, and in which host file.

use std::{fmt, io};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, shown as one line: the image or archive, then the cause.
#[derive(Debug)]
pub struct Error {
    origin: String,
    kind: ErrorKind,
}

impl Error {
    pub(crate) fn new(origin: impl fmt::Display, kind: ErrorKind) -> Self {
        let origin = origin.to_string();
        Self { origin, kind }
    }

    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.origin, self.kind)
    }
}

impl std::error::Error for Error {}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The host refused a read or a write.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// Saving failed, and the host file is as it was before.
    #[error("not saved, so nothing has changed: {0}")]
    NotSaved(io::Error),
    /// The bytes are in no format known here.
    #[error("{0}")]
    Unrecognised(String),
    /// These geometries all fit, and would give different files.
    #[error("several geometries fit and would give different files: {}; choose one with --format", .0.join(", "))]
    Ambiguous(Vec<String>),
    /// A geometry is unknown or impossible.
    #[error("{0}")]
    BadGeometry(String),
    /// Data is cut, missing or fails its checksum. The text names the place.
    #[error("{0}")]
    Damaged(String),
    /// A valid file uses a feature that is not implemented.
    #[error("{0}")]
    Unsupported(String),
    /// A stated size limit would be passed.
    #[error("{0}")]
    TooLarge(String),
    /// Another writer has the image open.
    #[error("in use: another writer has this image open")]
    Locked,
    /// Nothing can be written, for the reason given.
    #[error("read-only: {0}")]
    ReadOnly(&'static str),
    /// A track, sector or record number lies outside the geometry.
    #[error("{0} is outside the disk")]
    OutOfRange(String),
    /// The host file to be made is there already.
    #[error("exists already")]
    Exists,
    /// There is no file of this name.
    #[error("no file {0}")]
    NotFound(String),
    /// The text is not a CP/M file name, for the reason given.
    #[error("not a CP/M file name: {0}")]
    BadName(String),
    /// A file needs more blocks or directory entries than are free.
    #[error("{0}")]
    Full(String),
}

impl ErrorKind {
    /// Says what was being read when damage or a limit was met.
    pub(crate) fn within(self, what: impl fmt::Display) -> Self {
        match self {
            Self::Damaged(text) => Self::Damaged(format!("{what}: {text}")),
            Self::Unsupported(text) => Self::Unsupported(format!("{what}: {text}")),
            Self::TooLarge(text) => Self::TooLarge(format!("{what}: {text}")),
            other => other,
        }
    }
}

/// A result whose error does not yet name its host file.
pub(crate) type KindResult<T> = Result<T, ErrorKind>;

/// Builds an [`ErrorKind::Damaged`] from a format string.
macro_rules! damaged {
    ($($text:tt)*) => { $crate::ErrorKind::Damaged(format!($($text)*)) };
}
pub(crate) use damaged;
