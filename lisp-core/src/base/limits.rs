//! The bounds that turn a runaway program into an error.

/// What one interpreter may use. The defaults keep a process under 2 GiB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Levels of parentheses and quotes in text that is read.
    pub nesting: usize,
    /// Calls in progress at one time.
    pub recursion: usize,
    /// Bytes of live data. A cons cell takes eight.
    pub heap: usize,
    /// Bytes in one string.
    pub string: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { nesting: 1_000_000, recursion: 1_000_000, heap: 512 << 20, string: 64 << 20 }
    }
}

/// One of the [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::nesting`].
    Nesting,
    /// [`Limits::recursion`].
    Recursion,
    /// [`Limits::heap`].
    Heap,
    /// [`Limits::string`].
    String,
}

impl Limits {
    /// The message of the error for passing `limit`.
    pub(crate) fn describe(&self, limit: Limit) -> String {
        match limit {
            Limit::Nesting => format!("nesting too deep (the limit is {} levels)", self.nesting),
            Limit::Recursion => {
                format!("recursion too deep (the limit is {} calls)", self.recursion)
            }
            Limit::Heap => format!("out of memory (the heap's limit is {} bytes)", self.heap),
            Limit::String => format!("string too long (the limit is {} bytes)", self.string),
        }
    }
}
