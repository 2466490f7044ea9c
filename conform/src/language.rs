//! The dialects that can be judged.

use std::fmt;
use std::path::Path;

use lisp_core::Dialect;

/// A dialect that has a guest to be compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Language {
    /// XLISP 1.1, whose reference is the 1983 binary.
    V11,
    /// XLISP 1.2, whose reference is a rebuild of the 1984 source.
    V12,
}

impl Language {
    /// Every one.
    pub const ALL: &[Self] = &[Self::V11, Self::V12];

    /// The language of a dialect, if a CP/M program speaks it.
    pub fn of(dialect: Dialect) -> Option<Self> {
        Self::ALL.iter().copied().find(|l| l.dialect() == dialect)
    }

    /// The language called `1.1` or `1.2`.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|l| l.to_string() == name)
    }

    /// The language after which the nearest folder above `path` is named.
    pub(crate) fn of_folder(path: &Path) -> Option<Self> {
        path.parent()?.iter().rev().find_map(|name| Self::named(name.to_str()?))
    }

    /// The native engine's name for it.
    pub fn dialect(self) -> Dialect {
        match self {
            Self::V11 => Dialect::Xlisp11,
            Self::V12 => Dialect::Xlisp12,
        }
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.dialect().fmt(f)
    }
}
