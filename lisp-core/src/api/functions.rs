//! Host functions, forms, macros and variables.

use super::arguments::Conclusion;
use super::arguments::sealed::Pending;
use super::{Arguments, FromLisp, IntoLisp, Name, Parameters, Reply, Returned, Value};
use crate::base::Result;
use crate::base::value::Value as Word;
use crate::engine::{Context, HostFunction, Passing};
use std::marker::PhantomData;
use std::rc::Rc;

pub(super) fn host_function<P: Parameters, R: Returned>(
    name: &str,
    passing: Passing,
    function: impl Fn(&mut Context, P) -> Result<R> + 'static,
) -> Rc<HostFunction> {
    let body = move |lisp: &mut Context, name: &str, arguments: &[Word]| {
        let parameters = Pending::parse(name, arguments, lisp)?;
        function(lisp, parameters)?.conclude(lisp).map(|answered| answered.0)
    };
    Rc::new(HostFunction::new(name, passing, Box::new(body)))
}

/// Adding to the language.
impl Context {
    /// Defines a function whose arguments are evaluated.
    ///
    /// The type of the closure's second parameter says what it takes: see [`Parameters`]. A wrong
    /// argument is an error that names the function and the argument. The closure may call back
    /// into Lisp, and so into itself, which is why it is `Fn`: keep its state in a `Cell` or a
    /// `RefCell`. If it panics, the evaluation fails with [`Panic`](crate::ErrorKind::Panic) and
    /// the interpreter stays usable.
    ///
    /// ```
    /// # use lisp_core::{Dialect, Interpreter};
    /// # let mut lisp = Interpreter::new(Dialect::Xlisp12);
    /// lisp.define_function("pad", |_, (text, width): (String, Option<usize>)| {
    ///     Ok(format!("{text:.>0$}", width.unwrap_or(4)))
    /// })?;
    /// assert_eq!(lisp.eval::<String>(r#"(pad "a")"#)?, "...a");
    /// let error = lisp.eval::<String>(r#"(pad "a" 'wide)"#).unwrap_err();
    /// assert_eq!(error.message(), "pad: argument 2: expected an integer, not a symbol");
    /// # Ok::<(), lisp_core::Error>(())
    /// ```
    pub fn define_function<P: Parameters, R: Returned>(
        &mut self,
        name: &str,
        function: impl Fn(&mut Context, P) -> Result<R> + 'static,
    ) -> Result<()> {
        self.define(host_function(name, Passing::Values, function))
    }

    /// Defines a form: a function that is given its arguments unevaluated, and evaluates what it
    /// likes with [`eval_form`](Self::eval_form).
    ///
    /// ```
    /// # use lisp_core::{Dialect, Interpreter, Value};
    /// # let mut lisp = Interpreter::new(Dialect::Xlisp12);
    /// lisp.define_form("unless", |lisp, (test, form): (Value, Value)| {
    ///     if lisp.eval_form(test)? { lisp.value(false) } else { lisp.eval_form(form) }
    /// })?;
    /// assert_eq!(lisp.eval::<i64>("(let ((n 3)) (unless (< n 0) (* n n)))")?, 9);
    /// # Ok::<(), lisp_core::Error>(())
    /// ```
    pub fn define_form<P: Parameters, R: Returned>(
        &mut self,
        name: &str,
        form: impl Fn(&mut Context, P) -> Result<R> + 'static,
    ) -> Result<()> {
        self.define(host_function(name, Passing::Forms, form))
    }

    /// Defines a macro: it is given its arguments unevaluated, and its result is evaluated in
    /// place of the call. A dialect may expand a call once or each time that it runs.
    ///
    /// ```
    /// # use lisp_core::{Dialect, Interpreter, Pair, Symbol, Value};
    /// # let mut lisp = Interpreter::new(Dialect::Xlisp12);
    /// lisp.define_macro("infix", |_, (left, operator, right): (Value, Value, Value)| {
    ///     Ok([operator, left, right])
    /// })?;
    /// assert_eq!(lisp.eval::<i64>("(infix 6 * (infix 3 + 4))")?, 42);
    /// # Ok::<(), lisp_core::Error>(())
    /// ```
    pub fn define_macro<P: Parameters, R: IntoLisp>(
        &mut self,
        name: &str,
        expand: impl Fn(&mut Context, P) -> Result<R> + 'static,
    ) -> Result<()> {
        self.define(host_function(name, Passing::Macro, expand))
    }

    /// Makes a function as [`define_function`](Self::define_function) does, but gives it in place
    /// of binding it. `name` is for its errors.
    pub fn new_function<P: Parameters, R: Returned>(
        &mut self,
        name: &str,
        function: impl Fn(&mut Context, P) -> Result<R> + 'static,
    ) -> Result<Value> {
        let function = host_function(name, Passing::Values, function);
        self.collect_if_due()?;
        self.with_engine(|engine| engine.new_function(function)).map(|word| self.hold(word))
    }

    /// For a host function to return: this call is made in its place, with the host function off
    /// the stack. In ll it is a proper tail call.
    ///
    /// ```
    /// # use lisp_core::{Dialect, Interpreter, Reply};
    /// # let mut lisp = Interpreter::new(Dialect::Xlisp12);
    /// lisp.define_function("count-down", |lisp, n: i64| match n {
    ///     0 => lisp.value("done").map(Reply::from),
    ///     _ => lisp.tail_call("count-down", n - 1),
    /// })?;
    /// assert_eq!(lisp.eval::<String>("(count-down 30000)")?, "done");
    /// # Ok::<(), lisp_core::Error>(())
    /// ```
    pub fn tail_call(&mut self, function: impl Name, arguments: impl Arguments) -> Result<Reply> {
        let (function, arguments) = (self.function(function)?, self.arguments(arguments)?);
        Ok(Reply(Conclusion::Call { function, arguments: arguments.into_values(self) }))
    }

    /// Defines a global variable that both the program and the host read and set.
    ///
    /// ```
    /// # use lisp_core::{Dialect, Interpreter};
    /// # let mut lisp = Interpreter::new(Dialect::Xlisp12);
    /// let speed = lisp.define_variable("speed", 10)?;
    /// lisp.eval::<()>("(setq speed (* speed 2))")?;
    /// assert_eq!(speed.get(&mut lisp)?, 20);
    /// # Ok::<(), lisp_core::Error>(())
    /// ```
    pub fn define_variable<T: IntoLisp + FromLisp>(
        &mut self,
        name: &str,
        initial: T,
    ) -> Result<Variable<T>> {
        let symbol = self.symbol(name)?;
        self.set(&symbol, initial)?;
        Ok(Variable { symbol, contents: PhantomData })
    }

    fn define(&mut self, function: Rc<HostFunction>) -> Result<()> {
        let symbol = self.symbol(&*function.name)?;
        self.collect_if_due()?;
        self.with_engine(|engine| engine.define_function(symbol.word(), function))
    }
}

/// A variable that the host shares with the program, from [`Context::define_variable`].
///
/// Both use the same cell, so each sees the other's changes at once, and it is as fast as any
/// variable.
#[derive(Debug)]
pub struct Variable<T> {
    symbol: Value,
    contents: PhantomData<fn(T) -> T>,
}

impl<T> Clone for Variable<T> {
    fn clone(&self) -> Self {
        Self { symbol: self.symbol.clone(), contents: PhantomData }
    }
}

impl<T: IntoLisp + FromLisp> Variable<T> {
    /// The value. If the program has stored something that is no `T`, the error names the variable.
    pub fn get(&self, lisp: &mut Context) -> Result<T> {
        let value: Value = lisp.get(&self.symbol)?;
        T::from_lisp(value, lisp).map_err(|error| error.within(lisp.name_of(self.symbol.word())))
    }

    /// Changes the value.
    pub fn set(&self, lisp: &mut Context, value: T) -> Result<()> {
        lisp.set(&self.symbol, value)
    }
}
