//! The host's own types as Lisp values.

use crate::embedded::HostObject;
use crate::{Context, Error, FromLisp, IntoLisp, Result, Value};
use std::cell::{Ref, RefCell, RefMut};
use std::fmt;
use std::rc::Rc;

/// A Rust type whose values Lisp can hold. One moves into Lisp as any [`IntoLisp`] value does,
/// comes back as a [`Host`], and is dropped when it is collected or the interpreter goes.
///
/// A [`Value`] inside it stays alive as long as it does. So if such a value leads back to it, both
/// stay until the interpreter goes.
///
/// ```
/// # use lisp_core::{Dialect, Host, HostType, Interpreter};
/// # use std::fmt;
/// struct Counter(i64);
///
/// impl HostType for Counter {
///     const NAME: &str = "counter";
///
///     fn print(&self, f: &mut fmt::Formatter) -> fmt::Result {
///         write!(f, "#<counter at {}>", self.0)
///     }
/// }
///
/// # let mut lisp = Interpreter::new(Dialect::Xlisp12);
/// lisp.define_function("counter", |_, ()| Ok(Counter(0)))?;
/// lisp.define_function("bump", |_, counter: Host<Counter>| {
///     counter.borrow_mut()?.0 += 1;
///     Ok(counter)
/// })?;
/// let counter: Host<Counter> = lisp.eval("(bump (bump (counter)))")?;
/// assert_eq!(lisp.written(counter)?, "#<counter at 2>");
/// # Ok::<(), lisp_core::Error>(())
/// ```
pub trait HostType: 'static {
    /// What errors call the type.
    const NAME: &'static str;

    /// The name of this value's type, for one Rust type that stands for several.
    fn name(&self) -> &str {
        Self::NAME
    }

    /// Shows the value wherever Lisp prints it. The default is `#<NAME>`.
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#<{}>", self.name())
    }

    /// Roughly the bytes that the value owns, which count towards
    /// [`Limits::heap`](crate::Limits::heap). It is asked once, as the value moves into Lisp.
    fn size(&self) -> usize {
        size_of_val(self)
    }
}

impl<T: HostType> IntoLisp for T {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        lisp.collect_if_due()?;
        let runtime = lisp.0.runtime();
        let word = runtime.heap.new_foreign(HostObject::new(self, &mut runtime.host_types));
        Ok(lisp.hold(word))
    }
}

/// A handle on a Lisp value of the [`HostType`] `T`.
#[derive(Debug)]
pub struct Host<T> {
    value: Value,
    contents: Rc<RefCell<T>>,
}

impl<T: HostType> Host<T> {
    /// Lends the contents. It fails while they are lent to be changed.
    pub fn borrow(&self) -> Result<Ref<'_, T>> {
        self.contents.try_borrow().map_err(|_| Self::in_use())
    }

    /// Lends the contents to be changed. It fails while they are lent at all.
    pub fn borrow_mut(&self) -> Result<RefMut<'_, T>> {
        self.contents.try_borrow_mut().map_err(|_| Self::in_use())
    }

    /// The Lisp value.
    pub fn value(&self) -> &Value {
        &self.value
    }

    fn in_use() -> Error {
        Error::runtime(format!("this {} is in use", T::NAME))
    }
}

impl<T> Clone for Host<T> {
    fn clone(&self) -> Self {
        Self { value: self.value.clone(), contents: self.contents.clone() }
    }
}

impl<T: HostType> FromLisp for Host<T> {
    fn from_lisp(value: Value, lisp: &mut Context) -> Result<Self> {
        let word = lisp.bare(&value)?;
        match lisp.0.shared().heap.foreign(word).and_then(HostObject::contents) {
            Some(contents) => Ok(Self { value, contents }),
            None => Err(lisp.expected(&format!("a value of the type {}", T::NAME), word)),
        }
    }
}

impl<T> IntoLisp for Host<T> {
    fn into_lisp(self, _: &mut Context) -> Result<Value> {
        Ok(self.value)
    }
}
