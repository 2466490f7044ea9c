//! The ways in which a builtin or the compiler gives up.

use super::objects::Class;
use crate::base::Error;
use crate::base::value::Value;

pub enum Cause {
    /// Becomes an object of `class`, which is sent `handle-error`.
    Raise {
        class: Class,
        message: String,
        /// The value at fault, which the message ends with.
        culprit: Option<Value>,
    },
    /// An argument is not what `expected` names.
    Wrong { culprit: Value, expected: &'static str },
    /// An error of the host's, which a program may handle. If none does, the host gets it back.
    Host(Error),
    /// No program may handle it: it goes to the host.
    Stop(Error),
    /// The machine's `leaving` holds a continuation of an outer run, with its value.
    Leave,
    /// The evaluation is given up in silence.
    Abandon,
}

/// Boxed, so that a builtin's result fits in two registers.
pub struct Fault(pub Box<Cause>);

pub type Result<T = Value, E = Fault> = std::result::Result<T, E>;

impl From<Cause> for Fault {
    #[cold]
    fn from(cause: Cause) -> Self {
        Self(Box::new(cause))
    }
}

impl From<Error> for Fault {
    #[cold]
    fn from(error: Error) -> Self {
        Cause::Stop(error).into()
    }
}

#[cold]
pub fn raise(class: Class, message: impl Into<String>) -> Fault {
    let (message, culprit) = (message.into(), None);
    Fault::from(Cause::Raise { class, message, culprit })
}

#[cold]
pub fn blame(class: Class, message: impl Into<String>, culprit: Value) -> Fault {
    let (message, culprit) = (message.into(), Some(culprit));
    Fault::from(Cause::Raise { class, message, culprit })
}

#[cold]
pub fn wrong(culprit: Value, expected: &'static str) -> Fault {
    Cause::Wrong { culprit, expected }.into()
}
