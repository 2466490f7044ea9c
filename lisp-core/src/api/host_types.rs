//! The host's own types as Lisp values.

use super::{FromLisp, IntoLisp, Value};
use crate::base::{Error, Result};
use crate::engine::{Context, HostObject, HostType};
use std::cell::{Ref, RefCell, RefMut};
use std::rc::Rc;

impl<T: HostType> IntoLisp for T {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        lisp.collect_if_due()?;
        let runtime = lisp.0.runtime_mut();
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
        match lisp.0.runtime().heap.foreign(word).and_then(HostObject::contents) {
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
