//! What a dialect on this machine supplies, beyond its rules and its builtins.

use crate::embedded::unsupported;
use crate::value::Value;
use crate::vm::{Failure, Flow, Machine, Next};
use crate::{Error, Source, ValueKind};

/// Most methods answer for the one of the same name in [`Engine`](crate::runtime::Engine) or
/// [`Embedded`](crate::embedded::Embedded). The defaults suit a dialect with one cell for each
/// name, dynamic scope and no floats.
pub(crate) trait Language {
    fn interact(&self, m: &mut Machine, sources: &[Source]) -> Result<(), Error>;

    fn run(&self, m: &mut Machine, sources: &[Source]) -> Result<(), Error>;

    fn eval_source(&self, m: &mut Machine, source: &Source) -> Result<Value, Error>;

    fn read_all(&self, m: &mut Machine, text: &str) -> Result<Vec<Value>, Error>;

    fn text_of(&self, m: &mut Machine, value: Value, quoted: bool) -> Result<Vec<u8>, Error>;

    fn intern(&self, m: &mut Machine, name: &[u8]) -> Value;

    /// The error with its place and backtrace.
    fn describe(&self, m: &mut Machine, failure: &Failure) -> Error;

    /// For what is no number, string, builtin or object.
    fn kind(&self, m: &Machine, value: Value) -> ValueKind;

    fn settle(&self, _m: &mut Machine) -> Result<(), Error> {
        Ok(())
    }

    fn float(&self, _m: &mut Machine, _number: f64) -> Result<Value, Error> {
        Err(unsupported("floats"))
    }

    /// The host has changed a pair.
    fn note_change(&self, _m: &mut Machine) {}

    fn global(&self, m: &mut Machine, symbol: Value) -> Option<Value> {
        Some(m.heap.value(symbol)).filter(|&value| value != m.names.unbound)
    }

    fn set_global(&self, m: &mut Machine, symbol: Value, value: Value) {
        m.set_cell(symbol, value);
    }

    fn function(&self, m: &mut Machine, symbol: Value) -> Option<Value> {
        self.global(m, symbol).filter(|function| !function.is_nil())
    }

    fn set_function(&self, m: &mut Machine, symbol: Value, function: Value) {
        m.set_cell(symbol, function);
    }

    /// Evaluates for the top frame a form that the host has made, or a macro's expansion.
    ///
    /// A dialect that translates its forms puts the scope before the arguments of a host's form,
    /// and gets it back here. Outside such a form it is nil.
    fn eval(&self, _m: &mut Machine, form: Value, _scope: Value) -> Flow {
        Ok(Next::Eval(form))
    }

    /// Calls `function` for the top frame.
    fn call(&self, m: &mut Machine, function: Value, arguments: &[Value]) -> Flow {
        m.apply_to(function, arguments)
    }

    /// For a dialect that has set `names.class_class`.
    fn add_method(
        &self,
        _m: &mut Machine,
        _class: Value,
        _selector: Value,
        _code: Value,
    ) -> Result<(), Error> {
        Err(unsupported("classes"))
    }
}
