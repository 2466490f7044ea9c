//! Handles on Lisp values.

use crate::base::heap::Handles;
use crate::base::value::Value as Word;
use crate::base::{Error, ErrorKind, Result};
use crate::engine::Context;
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
        Self {
            word,
            slot: (!word.is_whole()).then(|| handles.claim(word)),
            handles: handles.clone(),
        }
    }

    /// For a handle whose interpreter is known.
    #[inline]
    pub(super) fn word(&self) -> Word {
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
    pub(super) fn hold(&self, word: Word) -> Value {
        Value::new(word, &self.0.runtime().heap.handles)
    }

    /// The word in a handle of this interpreter's.
    #[inline]
    pub(super) fn bare(&self, value: &Value) -> Result<Word> {
        if Rc::ptr_eq(&value.handles, &self.0.runtime().heap.handles) {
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
