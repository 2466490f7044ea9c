//! The sorts of value that a host can tell apart.

/// What sort of thing a [`Value`](crate::Value) is. See [`Context::kind`](crate::Context::kind).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueKind {
    /// The empty list, which is also false in XLISP and SLisp.
    Nil,
    /// ll's `#t` or `#f`. In the other dialects `t` is a symbol.
    Boolean,
    /// An exact integer of any size.
    Integer,
    /// An exact fraction of ll's.
    Rational,
    /// A float of SLisp's or ll's.
    Float,
    /// A character of ll's. The other dialects use integers.
    Character,
    /// A string.
    String,
    /// A symbol.
    Symbol,
    /// A cons cell. A function that was defined in XLISP is one too, for it is a list.
    Pair,
    /// A vector of ll's.
    Vector,
    /// A builtin, a host function, a function of SLisp's, or an operation of ll's.
    Function,
    /// An object or a class.
    Object,
    /// A value of a [`HostType`](crate::HostType).
    Host,
    /// A file or a port.
    File,
    /// ll's `#u`.
    Undefined,
    /// ll's `#s`.
    Unspecified,
    /// ll's end-of-file object.
    EndOfFile,
    /// Anything else.
    Other,
}

impl ValueKind {
    /// As in "expected an integer, not …".
    pub(crate) fn phrase(self) -> &'static str {
        match self {
            Self::Nil => "the empty list",
            Self::Boolean => "a boolean",
            Self::Integer => "an integer",
            Self::Rational => "a fraction",
            Self::Float => "a float",
            Self::Character => "a character",
            Self::String => "a string",
            Self::Symbol => "a symbol",
            Self::Pair => "a pair",
            Self::Vector => "a vector",
            Self::Function => "a function",
            Self::Object => "an object",
            Self::Host => "a value of the host's",
            Self::File => "a file",
            Self::Undefined => "#u",
            Self::Unspecified => "#s",
            Self::EndOfFile => "the end of a file",
            Self::Other => "a value of another kind",
        }
    }
}
