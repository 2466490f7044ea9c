//! Handles on Lisp values.

use crate::heap::Handles;
use crate::value::Value as Word;
use crate::{Context, Error, ErrorKind, Result};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// A handle on a Lisp value, which keeps it alive until the handle is dropped.
///
/// A handle belongs to the interpreter that made it. Giving it to another, or to the same one
/// after a [`reset`](crate::Interpreter::reset), is an error of the kind
/// [`ErrorKind::StaleHandle`] or [`ErrorKind::ForeignHandle`]. Two handles are equal if they hold
/// the very same thing, as with `eq`.
///
/// ```
/// # use lisp_core::{Dialect, Interpreter, Value};
/// # let mut lisp = Interpreter::new(Dialect::Xlisp12);
/// let list: Value = lisp.eval("(list 1 2 3)")?;
/// lisp.collect_garbage()?;
/// assert_eq!(lisp.call::<i64>("length", &list)?, 3);
/// # Ok::<(), lisp_core::Error>(())
/// ```
pub struct Value {
    word: Word,
    /// A small number or nil needs none.
    slot: Option<usize>,
    handles: Rc<Handles>,
}

impl Value {
    #[inline]
    fn new(word: Word, handles: &Rc<Handles>) -> Self {
        let is_whole = word.is_fixnum() || word.is_nil() || word.as_flonum().is_some();
        Self { word, slot: (!is_whole).then(|| handles.claim(word)), handles: handles.clone() }
    }

    /// For a handle whose interpreter is known.
    #[inline]
    pub(crate) fn word(&self) -> Word {
        self.word
    }
}

impl Clone for Value {
    fn clone(&self) -> Self {
        Self::new(self.word, &self.handles)
    }
}

impl Drop for Value {
    #[inline]
    fn drop(&mut self) {
        if let Some(slot) = self.slot {
            self.handles.release(slot);
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.word == other.word && Rc::ptr_eq(&self.handles, &other.handles)
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.word.hash(state);
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Value").field(&self.word).finish()
    }
}

impl Context {
    #[inline]
    pub(crate) fn hold(&self, word: Word) -> Value {
        Value::new(word, &self.0.shared().heap.handles)
    }

    /// The word in a handle of this interpreter's.
    #[inline]
    pub(crate) fn bare(&self, value: &Value) -> Result<Word> {
        if Rc::ptr_eq(&value.handles, &self.0.shared().heap.handles) {
            Ok(value.word)
        } else {
            Err(not_ours(value))
        }
    }

    pub(super) fn all_bare(&self, values: &[Value]) -> Result<Vec<Word>> {
        values.iter().map(|value| self.bare(value)).collect()
    }
}

#[cold]
fn not_ours(value: &Value) -> Error {
    if value.handles.retired.get() {
        Error::new(ErrorKind::StaleHandle, "the value's interpreter has been reset or dropped")
    } else {
        Error::new(ErrorKind::ForeignHandle, "the value belongs to another interpreter")
    }
}

/// What sort of thing a [`Value`] is. See [`Context::kind`].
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
    pub(super) fn phrase(self) -> &'static str {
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
