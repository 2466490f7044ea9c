//! Values of the host's own types.

use super::Runtime;
use crate::base::heap::Foreign;
use crate::base::value::Value;
use std::any::Any;
use std::cell::RefCell;
use std::fmt::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

/// A Rust type whose values Lisp can hold. One moves into Lisp as any [`IntoLisp`](crate::IntoLisp) value does,
/// comes back as a [`Host`](crate::Host), and is dropped when it is collected or the interpreter goes.
///
/// A [`Value`](crate::Value) inside it stays alive as long as it does. So if such a value leads back to it, both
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

/// The names of the host's types, each with its class once it has one. A handle that is never
/// released keeps the class alive.
#[derive(Default)]
pub(crate) struct HostTypes(pub Vec<(Rc<str>, Option<Value>)>);

impl HostTypes {
    pub fn index_of(&mut self, name: &str) -> usize {
        self.0.iter().position(|(known, _)| **known == *name).unwrap_or_else(|| {
            self.0.push((name.into(), None));
            self.0.len() - 1
        })
    }
}

trait Contents: Any {
    /// Fails while the contents are being changed.
    fn print(&self, text: &mut String) -> fmt::Result;
}

impl<T: HostType> Contents for RefCell<T> {
    fn print(&self, text: &mut String) -> fmt::Result {
        let contents = self.try_borrow().map_err(|_| fmt::Error)?;
        write!(text, "{}", fmt::from_fn(|f| contents.print(f)))
    }
}

/// An engine finds one with `heap.foreign::<HostObject>(value)`. It evaluates to itself.
pub(crate) struct HostObject {
    /// `None` only while it is dropped.
    contents: Option<Rc<dyn Contents>>,
    pub type_name: Rc<str>,
    type_index: usize,
    size: usize,
}

impl HostObject {
    pub fn new(contents: impl HostType, types: &mut HostTypes) -> Self {
        let (type_index, size) = (types.index_of(contents.name()), contents.size());
        Self {
            contents: Some(Rc::new(RefCell::new(contents))),
            type_name: types.0[type_index].0.clone(),
            type_index,
            // The heap adds sizes up, so they must leave it room.
            size: size.min(usize::MAX >> 16),
        }
    }

    pub fn contents<T: HostType>(&self) -> Option<Rc<RefCell<T>>> {
        (self.contents.clone()? as Rc<dyn Any>).downcast().ok()
    }

    /// How it prints. No Lisp runs.
    pub fn text(&self) -> String {
        let mut text = String::new();
        let print = || self.contents.as_ref().map(|contents| contents.print(&mut text));
        match catch_unwind(AssertUnwindSafe(print)) {
            Ok(Some(Ok(()))) => text,
            _ => format!("#<{}>", self.type_name),
        }
    }
}

impl Foreign for HostObject {
    fn size(&self) -> usize {
        size_of::<Self>() + self.size
    }
}

impl Drop for HostObject {
    /// A panic must not cut a collection short.
    fn drop(&mut self) {
        let _ = catch_unwind(AssertUnwindSafe(|| self.contents = None));
    }
}

impl Runtime {
    /// The class whose methods `value` answers, if it is a host object whose type has been defined.
    /// The class has no slots.
    pub fn host_class(&self, value: Value) -> Option<Value> {
        let object = self.heap.foreign::<HostObject>(value)?;
        self.host_types.0[object.type_index].1
    }
}
