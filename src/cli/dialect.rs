//! The values of `--dialect`.

use std::fmt;

use clap::ValueEnum;

/// A language, as the command line names it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, ValueEnum)]
pub enum Dialect {
    /// XLISP 1.1, exactly as the 1983 binary behaves
    #[default]
    #[value(name = "1.1")]
    Xlisp11,
    /// XLISP 1.1 as its manual describes it
    #[value(name = "1.1-manual")]
    Xlisp11Manual,
    /// XLISP 1.2 of 1984
    #[value(name = "1.2")]
    Xlisp12,
    /// SLisp, the small Lisp of Modula-3
    Slisp,
    /// ll, an object-oriented Scheme
    Ll,
}

impl Dialect {
    /// Whether a CP/M program speaks this dialect.
    pub fn has_guest(self) -> bool {
        matches!(self, Self::Xlisp11 | Self::Xlisp12)
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.to_possible_value().ok_or(fmt::Error)?;
        f.write_str(value.get_name())
    }
}
