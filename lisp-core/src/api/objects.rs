//! Classes, methods and messages, in XLISP and ll.

use super::arguments::Conclusion;
use super::arguments::sealed::Gathered;
use super::functions::host_function;
use super::{Arguments, FromLisp, IntoLisp, Name, Parameters, Reply, Returned, Value};
use crate::base::{Error, Result};
use crate::engine::{Context, Passing, Target};
use std::cell::Cell;

/// Objects. SLisp has none.
///
/// A selector is a name. In ll it is that of a global operation, or the operation itself.
impl Context {
    /// Defines a class, which ll calls a type, and binds `name` to it.
    ///
    /// With no `supers` it descends from `Object` or `<object>`; only ll allows more than one.
    /// The program may make instances and subclasses of it, and add methods.
    ///
    /// ```
    /// # use lisp_core::{Dialect, Interpreter, Value};
    /// let mut lisp = Interpreter::new(Dialect::Xlisp12);
    /// let square = lisp.define_class("Square", &[], &["side"])?;
    /// lisp.define_method(&square, "isnew", |lisp, (this, side): (Value, i64)| {
    ///     lisp.set_slot(&this, "side", side).map(|()| this)
    /// })?;
    /// lisp.define_method(&square, "area", |lisp, this: Value| {
    ///     Ok(lisp.slot::<i64>(&this, "side")?.pow(2))
    /// })?;
    /// assert_eq!(lisp.eval::<i64>("((Square 'new 3) 'area)")?, 9);
    ///
    /// let big: Value = lisp.send(&square, "new", 12)?;
    /// assert_eq!(lisp.send::<i64>(&big, "area", ())?, 144);
    /// # Ok::<(), lisp_core::Error>(())
    /// ```
    pub fn define_class(&mut self, name: &str, supers: &[Value], slots: &[&str]) -> Result<Value> {
        self.collect_if_due()?;
        let (name, supers) = (self.symbol(name)?, self.all_bare(supers)?);
        let slots = slots.iter().map(|slot| self.symbol(slot)).collect::<Result<Vec<_>>>()?;
        let words = self.all_bare(&slots)?;
        self.compute(|engine| engine.define_class(name.word(), &supers, &words))
    }

    /// Gives the values of the [`HostType`](crate::HostType) of this name a class, so that they
    /// answer messages. It is bound to `NAME` in XLISP and to `<NAME>` in ll. A type has one
    /// class, however often this is called.
    ///
    /// ```
    /// # use lisp_core::{Dialect, Host, HostType, Interpreter};
    /// struct Celsius(i64);
    /// impl HostType for Celsius {
    ///     const NAME: &str = "Celsius";
    /// }
    ///
    /// let mut lisp = Interpreter::new(Dialect::Xlisp12);
    /// let class = lisp.define_type(Celsius::NAME)?;
    /// lisp.define_method(&class, "kelvin", |_, this: Host<Celsius>| Ok(this.borrow()?.0 + 273))?;
    /// lisp.set("today", Celsius(20))?;
    /// assert_eq!(lisp.eval::<i64>("(today 'kelvin)")?, 293);
    /// # Ok::<(), lisp_core::Error>(())
    /// ```
    pub fn define_type(&mut self, name: &str) -> Result<Value> {
        let index = self.0.runtime_mut().host_types.index_of(name);
        if let Some(class) = self.0.runtime().host_types.0[index].1 {
            return Ok(self.hold(class));
        }
        let class = self.define_class(&self.0.host_class_name(name), &[], &[])?;
        let runtime = self.0.runtime_mut();
        runtime.heap.handles.claim(class.word());
        runtime.host_types.0[index].1 = Some(class.word());
        Ok(class)
    }

    /// Gives any class a method. It is a [host function](Self::define_function) whose first
    /// argument is the receiver. In ll, a name that is not yet bound becomes an operation.
    pub fn define_method<P: Parameters, R: Returned>(
        &mut self,
        class: &Value,
        selector: impl Name,
        method: impl Fn(&mut Context, P) -> Result<R> + 'static,
    ) -> Result<()> {
        let (class, selector) = (self.bare(class)?, selector.designate(self)?);
        self.collect_if_due()?;
        let method = host_function(&self.displayed(&selector)?, Passing::Values, method);
        self.with_engine(|engine| engine.define_method(class, selector.word(), method))
    }

    /// Sends a message.
    pub fn send<T: FromLisp>(
        &mut self,
        receiver: impl IntoLisp,
        selector: impl Name,
        arguments: impl Arguments,
    ) -> Result<T> {
        let (selector, arguments) = self.message(receiver, selector, arguments)?;
        self.invoke(Target::Message { selector: selector.word(), from: None }, &arguments)
    }

    /// Sends a message whose method is looked for from `superclass` upwards, as a method does to
    /// reach the one that it overrides.
    pub fn send_super<T: FromLisp>(
        &mut self,
        superclass: &Value,
        receiver: impl IntoLisp,
        selector: impl Name,
        arguments: impl Arguments,
    ) -> Result<T> {
        let from = Some(self.bare(superclass)?);
        let (selector, arguments) = self.message(receiver, selector, arguments)?;
        self.invoke(Target::Message { selector: selector.word(), from }, &arguments)
    }

    /// For a host function to return: [`send_super`](Self::send_super) as a
    /// [tail call](Self::tail_call).
    pub fn tail_send_super(
        &mut self,
        superclass: &Value,
        receiver: impl IntoLisp,
        selector: impl Name,
        arguments: impl Arguments,
    ) -> Result<Reply> {
        let from = self.value(superclass)?;
        let (selector, arguments) = self.message(receiver, selector, arguments)?;
        Ok(Reply(Conclusion::Send { selector, from, arguments: arguments.into_values(self) }))
    }

    /// Reads an instance variable, or a class variable of XLISP's.
    pub fn slot<T: FromLisp>(&mut self, object: &Value, name: impl Name) -> Result<T> {
        let (object, name) = (self.bare(object)?, self.symbol(name)?);
        let value = self.0.slot(object, name.word(), None)?;
        T::from_lisp(self.hold(value), self)
    }

    /// Sets what [`slot`](Self::slot) reads.
    pub fn set_slot(
        &mut self,
        object: &Value,
        name: impl Name,
        value: impl IntoLisp,
    ) -> Result<()> {
        let (object, name, value) = (self.bare(object)?, self.symbol(name)?, self.value(value)?);
        self.0.slot(object, name.word(), Some(value.word())).map(drop)
    }

    /// ll's `catch`: runs `body` with an escape operation. A value of the type `class` that is
    /// sent to the escape, or an error of that type that is raised, ends the body and becomes the
    /// result.
    ///
    /// On its way out it passes through host functions as an error of the kind
    /// [`Escape`](crate::ErrorKind::Escape), which they should return.
    pub fn catch<T: FromLisp, R: Returned>(
        &mut self,
        class: &Value,
        body: impl FnOnce(&mut Context, Value) -> Result<R> + 'static,
    ) -> Result<T> {
        let (class, body) = (self.bare(class)?, Cell::new(Some(body)));
        let body = host_function("catch", Passing::Values, move |lisp, escape: Value| {
            body.take().ok_or_else(|| Error::runtime("the catch has been left"))?(lisp, escape)
        });
        self.compute(|engine| engine.catch(class, body.clone()))
    }

    fn message(
        &mut self,
        receiver: impl IntoLisp,
        selector: impl Name,
        arguments: impl Arguments,
    ) -> Result<(Value, Gathered)> {
        let receiver = self.value(receiver)?;
        Ok((selector.designate(self)?, self.arguments((receiver, arguments))?))
    }
}
