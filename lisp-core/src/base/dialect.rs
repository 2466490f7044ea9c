//! The languages on offer.

/// Which Lisp an interpreter speaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// XLISP 1.1 as the CP/M binary of 1983 behaves.
    #[default]
    Xlisp11,
    /// XLISP 1.1 as its manual describes it.
    Xlisp11Manual,
    /// XLISP 1.2 of 1984.
    Xlisp12,
    /// SLisp, the small embeddable Lisp of Modula-3's library.
    Slisp,
    /// ll, a Scheme in which everything is an object.
    Ll,
}

impl Dialect {
    /// Every dialect.
    pub const ALL: &[Self] =
        &[Self::Xlisp11, Self::Xlisp11Manual, Self::Xlisp12, Self::Slisp, Self::Ll];

    /// The short name, such as `1.1`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Xlisp11 => "1.1",
            Self::Xlisp11Manual => "1.1-manual",
            Self::Xlisp12 => "1.2",
            Self::Slisp => "slisp",
            Self::Ll => "ll",
        }
    }

    /// The dialect with this short name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|dialect| dialect.name() == name)
    }
}

impl std::fmt::Display for Dialect {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}

/// The width at which integer arithmetic wraps round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IntWidth {
    /// As on the Z-80.
    Bits16 = 16,
    /// As on the VAX.
    Bits32 = 32,
    /// As on today's machines.
    Bits64 = 64,
}
