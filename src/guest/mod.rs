//! Finding the CP/M program that the guest engine runs.

mod home;
mod search;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, io};

use disks::OpenOptions;
use sha2::{Digest, Sha256};

use crate::dialect::{Dialect, has_guest};
use crate::failure::{Failure, Result, note};
pub use conform::ORIGINAL_SHA256;
pub use home::{Home, HomeFiles};
pub use search::{dialect_in_banner, is_com, is_xlisp};

/// No program is larger than a Z-80's memory.
pub const LARGEST_PROGRAM: u64 = 0x1_0000;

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
    /// The image or archive whose files it can load.
    pub home: Option<Arc<Home>>,
}

impl Guest {
    /// The guest for one interactive run: the one that `spec` names, or else the installed original,
    /// or else the bundled one, with a line that says so. It must serve `dialect`, if that is given.
    pub fn choose(
        spec: Option<&Path>,
        dialect: Option<Dialect>,
        options: &OpenOptions,
    ) -> Result<Self> {
        let wanted = dialect.unwrap_or_default();
        if !has_guest(wanted) {
            return Err(no_guest(wanted));
        }
        if let Some(spec) = spec {
            return Self::named_with(spec, wanted, options)?.serving(dialect, spec);
        }
        if wanted == Dialect::Xlisp11 {
            if let Some(original) = Self::installed()? {
                return Ok(original);
            }
            note(
                "using the bundled guest; `xlisp80 original download` installs the 1983 XLISP.COM",
            );
        } else {
            note(format_args!(
                "using the bundled guest, as no original of XLISP {wanted} is known"
            ));
        }
        Self::bundled(wanted).ok_or_else(|| no_guest(wanted))
    }

    /// The XLISP in the image or archive at `path`, if it holds one.
    pub fn in_volume(
        path: &Path,
        dialect: Option<Dialect>,
        options: &OpenOptions,
    ) -> Result<Option<Self>> {
        let (volume, wanted) =
            (options.volume(path).map_err(Failure::bad_input)?, dialect.unwrap_or_default());
        let found = search::in_volume(path, volume, wanted, options)?;
        found.map(|found| Self::found_at(path, found, wanted).serving(dialect, path)).transpose()
    }

    fn serving(self, dialect: Option<Dialect>, spec: &Path) -> Result<Self> {
        match dialect.filter(|&wanted| wanted != self.dialect) {
            Some(wanted) => Err(Failure::unreadable(
                spec,
                format_args!("this guest is XLISP {}, not {wanted}", self.dialect),
            )),
            None => Ok(self),
        }
    }

    /// The guest that `--guest` names: a `.COM`, a folder, image or archive that holds one, or
    /// `bundled`. `dialect` picks among several programs. The guest's own banner decides which
    /// dialect it serves, so that may be another than the one asked for.
    pub fn named(spec: &Path, dialect: Dialect) -> Result<Self> {
        Self::named_with(spec, dialect, &OpenOptions::default())
    }

    fn named_with(spec: &Path, dialect: Dialect, options: &OpenOptions) -> Result<Self> {
        if spec == Path::new("bundled") {
            return Self::bundled(dialect).ok_or_else(|| no_guest(dialect));
        }
        Ok(Self::found_at(spec, search::program_at(spec, dialect, options)?, dialect))
    }

    fn found_at(spec: &Path, (program, home): search::Found, dialect: Dialect) -> Self {
        // A copy of our own must not pass for a reference, wherever it has been put.
        let mut bundled = Dialect::ALL.iter().filter_map(|&dialect| Self::bundled(dialect));
        let guest =
            bundled.find(|ours| program.starts_with(&ours.program)).unwrap_or_else(|| Self {
                dialect: search::dialect_of(&program).unwrap_or(dialect),
                program,
                origin: Origin::Named(spec.to_owned()),
                home: None,
            });
        Self { home: home.map(Arc::new), ..guest }
    }

    /// The installed original, which serves 1.1.
    pub fn installed() -> Result<Option<Self>> {
        let Some(path) = installed_path() else {
            return Ok(None);
        };
        match fs::read(&path) {
            Ok(program) if sha256(&program) == ORIGINAL_SHA256 => Ok(Some(Self {
                program,
                origin: Origin::Installed,
                dialect: Dialect::Xlisp11,
                home: None,
            })),
            Ok(_) => Err(Failure::unreadable(
                &path,
                "the installed original is damaged (wrong SHA-256); install it again",
            )),
            Err(error) => match error.kind() {
                io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Ok(None),
                _ => Err(Failure::unreadable(&path, error)),
            },
        }
    }

    /// Our own XLISP for `dialect`, if there is one.
    pub fn bundled(dialect: Dialect) -> Option<Self> {
        let program = match dialect {
            Dialect::Xlisp11 => disks::bundled::XLISP_11,
            Dialect::Xlisp12 => disks::bundled::XLISP_12,
            _ => return None,
        };
        Some(Self { program: program.into(), origin: Origin::Bundled, dialect, home: None })
    }

    /// The SHA-256 of the program, in lower-case hex.
    pub fn sha256(&self) -> String {
        sha256(&self.program)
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
            Origin::Named(path) if !self.is_original() => write!(f, "the guest {}", path.display()),
            Origin::Named(_) | Origin::Installed => write!(f, "the original XLISP.COM"),
        }
    }
}

fn no_guest(dialect: Dialect) -> Failure {
    Failure::bad_input(format_args!(
        "dialect {dialect} has no guest; only the native engine runs it"
    ))
}

/// Where the original is kept, if the user has a home.
pub fn installed_path() -> Option<PathBuf> {
    Some(crate::terminal::data_folder()?.join("XLISP.COM"))
}

/// The SHA-256 of `bytes`, in lower-case hex.
pub fn sha256(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}
