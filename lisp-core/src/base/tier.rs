//! The ways in which a program can be run.

/// One of the ways in which XLISP and SLisp are run, from the slowest to the fastest. They give the
/// same results, errors and backtraces. ll always runs as bytecode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tier {
    /// Lists are evaluated as they stand, and nothing is compiled.
    Stepper,
    /// Functions and loops are compiled to bytecode, and none of that to machine code.
    Bytecode,
    /// All that can be is compiled to machine code when it first runs. Where this build or this
    /// computer has no machine code, the bytecode runs.
    Machine,
}

impl Tier {
    /// Every tier.
    pub const ALL: &[Self] = &[Self::Stepper, Self::Bytecode, Self::Machine];

    /// The short name, such as `bytecode`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stepper => "stepper",
            Self::Bytecode => "bytecode",
            Self::Machine => "machine",
        }
    }

    /// The tier with this short name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|tier| tier.name() == name)
    }
}

impl std::fmt::Display for Tier {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
