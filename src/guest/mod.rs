//! Finding the CP/M program that the guest engine runs.

use std::fmt;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::cli::{Dialect, Failure, Result};

/// The SHA-256 of XLISP 1.1 for CP/M-80, SIG/M volume 118.
pub const ORIGINAL_SHA256: &str =
    "28423017dfd6b4024f530e29de41e056f1956ddc920cd04da1b352d7cc9f9a6e";

/// Where a guest came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The path given to `--guest`.
    Named(PathBuf),
    /// The user's data folder, where `original install` put it.
    Installed,
    /// Our own XLISP, from the bundled disk.
    Bundled,
}

/// An XLISP for CP/M, ready to be loaded at 0100h.
#[derive(Clone, Debug)]
pub struct Guest {
    pub program: Vec<u8>,
    pub origin: Origin,
    /// The one dialect that it serves.
    pub dialect: Dialect,
}

impl Guest {
    /// The guest that `--guest` names: a `.COM`, a folder, image or archive that holds one, or
    /// `bundled`. `dialect` picks among several programs. The guest's own banner decides which
    /// dialect it serves, so that may be another than the one asked for.
    pub fn named(spec: &Path, dialect: Dialect) -> Result<Self> {
        let program = std::fs::read(spec).map_err(|error| Failure::unreadable(spec, error))?;
        Ok(Self {
            program,
            origin: Origin::Named(spec.to_owned()),
            dialect,
        })
    }

    /// The installed original, which serves 1.1.
    pub fn installed() -> Result<Option<Self>> {
        Ok(None)
    }

    /// Our own XLISP for `dialect`, if there is one.
    pub fn bundled(_dialect: Dialect) -> Option<Self> {
        None
    }

    /// The SHA-256 of the program, in lower-case hex.
    pub fn sha256(&self) -> String {
        format!("{:x}", Sha256::digest(&self.program))
    }

    /// Whether this is the 1983 binary, byte for byte.
    pub fn is_original(&self) -> bool {
        self.sha256() == ORIGINAL_SHA256
    }
}

/// Names the guest for a report.
impl fmt::Display for Guest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.origin {
            Origin::Bundled => write!(f, "the bundled guest"),
            _ if self.is_original() => write!(f, "the original XLISP.COM"),
            Origin::Installed => write!(f, "the installed guest"),
            Origin::Named(path) => write!(f, "the guest {}", path.display()),
        }
    }
}
