//! The builtin types.

use crate::base::ErrorKind;

macro_rules! classes {
    ($($class:ident $name:literal [$($parent:ident)*] $([$($slot:literal)*])?)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Class { $($class),* }

        /// Each with its name, supertypes and slots, after its supertypes.
        pub const CLASSES: &[(Class, &str, &[Class], &[&str])] =
            &[$((Class::$class, $name, &[$(Class::$parent),*], &[$($($slot),*)?])),*];
    };
}

classes! {
    Object "<object>" []
    Type "<type>" [Object] ["supers" "slots"]
    Procedure "<procedure>" []
    Operation "<operation>" [Procedure Object]
    SettableOperation "<settable-operation>" [Operation]
    Method "<method>" [Object]
    Boolean "<boolean>" [Object]
    Undefined "<undefined>" [Object]
    Unspecified "<unspecified>" [Object]
    EofObject "<eof-object>" [Object]
    Environment "<environment>" [Object]
    Values "<values>" [Object]
    Promise "<promise>" [Object]
    Locative "<locative>" [Object]
    Char "<char>" [Object]
    Symbol "<symbol>" [Object]
    Number "<number>" [Object]
    Complex "<complex>" [Number]
    Real "<real>" [Complex]
    Rational "<rational>" [Real]
    Integer "<integer>" [Rational]
    Exact "<exact>" []
    Inexact "<inexact>" []
    Fixnum "<fixnum>" [Exact Integer]
    Bignum "<bignum>" [Exact Integer]
    Ratnum "<ratnum>" [Exact Rational]
    Flonum "<flonum>" [Inexact Real]
    Sequence "<sequence>" []
    List "<list>" [Sequence]
    Null "<null>" [List Object]
    Pair "<pair>" [List Object] ["car" "cdr"]
    MutablePair "<mutable-pair>" [Pair]
    String "<string>" [Sequence Object]
    MutableString "<mutable-string>" [String]
    Vector "<vector>" [Sequence Object]
    MutableVector "<mutable-vector>" [Vector]
    Port "<port>" [Object]
    InputPort "<input-port>" [Port]
    OutputPort "<output-port>" [Port]
    Error "<error>" [Object] ["message" "properties"]
    FatalError "<fatal-error>" [Error]
    SyntaxError "<syntax-error>" [Error]
    InvalidSlotError "<invalid-slot-error>" [Error]
    CatchError "<catch-error>" [Error]
    RecoverableError "<recoverable-error>" [Error]
    MethodNotFoundError "<method-not-found-error>" [RecoverableError]
    TypecheckError "<typecheck-error>" [RecoverableError]
    ArgCountError "<arg-count-error>" [RecoverableError]
    RangeError "<range-error>" [RecoverableError]
    DivideByZeroError "<divide-by-zero-error>" [RecoverableError]
    UndefinedVariableError "<undefined-variable-error>" [RecoverableError]
    CoercionError "<coercion-error>" [RecoverableError]
    FileOpenError "<file-open-error>" [RecoverableError]
    ReadError "<read-error>" [RecoverableError]
}

/// The manual's other names for some types.
pub const ALIASES: &[(&str, Class)] =
    &[("<cons>", Class::Pair), ("<mutable-cons>", Class::MutablePair)];

impl Class {
    /// What the host is told of an error of this type.
    pub fn error_kind(self) -> ErrorKind {
        match self {
            Self::SyntaxError | Self::ReadError => ErrorKind::Syntax,
            _ => ErrorKind::Runtime,
        }
    }

    pub fn named(name: &[u8]) -> Option<Self> {
        let found = CLASSES.iter().find(|class| class.1.as_bytes() == name);
        found.map(|class| class.0)
    }
}
