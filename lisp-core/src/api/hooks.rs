//! Setting the hooks.

use super::Value;
use crate::base::Result;
use crate::engine::{Break, Context};
use std::rc::Rc;

/// Hooks. Each replaces the one that was set before, and an error from it ends the evaluation.
impl Context {
    /// Calls `hook` with the name of any function that is called but not defined. If it gives a
    /// function, that is called in its place.
    ///
    /// ```
    /// # use lisp_core::{Dialect, Interpreter};
    /// # let mut lisp = Interpreter::new(Dialect::Xlisp12);
    /// lisp.on_undefined(|lisp, name| match name {
    ///     "cube" => {
    ///         lisp.eval::<()>("(defun cube (n) (* n n n))")?;
    ///         lisp.function(name).map(Some)
    ///     }
    ///     _ => Ok(None),
    /// });
    /// assert_eq!(lisp.eval::<i64>("(cube 3)")?, 27);
    /// # Ok::<(), lisp_core::Error>(())
    /// ```
    pub fn on_undefined(
        &mut self,
        hook: impl Fn(&mut Context, &str) -> Result<Option<Value>> + 'static,
    ) {
        self.0.runtime_mut().hooks.undefined = Some(Rc::new(move |lisp, name| {
            hook(lisp, name)?.map(|function| lisp.bare(&function)).transpose()
        }));
    }

    /// Calls `hook` at a [`Break`], while the program's calls are still pending. It may evaluate
    /// what it likes, and is not called for errors of its own.
    ///
    /// ```
    /// # use lisp_core::{Break, Dialect, Error, Interpreter};
    /// # let mut lisp = Interpreter::new(Dialect::Xlisp12);
    /// lisp.on_break(|lisp, cause| match cause {
    ///     Break::Error(error) => {
    ///         let n: i64 = lisp.get("n")?;
    ///         Err(Error::runtime(format!("{} when n was {n}", error.message())))
    ///     }
    ///     _ => Ok(()),
    /// });
    /// let error = lisp.eval::<()>("(let ((n 7)) (car n))").unwrap_err();
    /// assert_eq!(error.message(), "bad argument type when n was 7");
    /// ```
    pub fn on_break(&mut self, hook: impl Fn(&mut Context, Break<'_>) -> Result<()> + 'static) {
        self.0.runtime_mut().hooks.on_break = Some(Rc::new(hook));
    }

    /// Calls `hook` with each top-level form that is read to be evaluated: from the prompt, from
    /// the host's text, or from a file. What it gives is evaluated in the form's place.
    ///
    /// ```
    /// # use lisp_core::{Dialect, Interpreter, Pair, Symbol};
    /// # let mut lisp = Interpreter::new(Dialect::Xlisp12);
    /// lisp.on_input(|lisp, form| lisp.value(Pair(Symbol("list"), [form])));
    /// assert_eq!(lisp.eval::<Vec<i64>>("(+ 1 2)")?, [3]);
    /// # Ok::<(), lisp_core::Error>(())
    /// ```
    pub fn on_input(&mut self, hook: impl Fn(&mut Context, Value) -> Result<Value> + 'static) {
        self.0.runtime_mut().hooks.input = Some(Rc::new(move |lisp, form| {
            let form = lisp.hold(form);
            hook(lisp, form).and_then(|form| lisp.bare(&form))
        }));
    }

    /// Calls `hook` before each prompt of [`interact`](crate::Interpreter::interact) for a new
    /// form. If it gives text, that is shown in place of the dialect's prompt. If it fails, the
    /// error is shown and the hook is removed.
    pub fn on_prompt(&mut self, hook: impl Fn(&mut Context) -> Result<Option<String>> + 'static) {
        self.0.runtime_mut().hooks.prompt = Some(Rc::new(hook));
    }
}
