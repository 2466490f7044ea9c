//! What every engine stands on, and what it offers.
//!
//! ```text
//!            api: Interpreter, and the methods of Context
//!             │ calls                          ▲ gives closures to
//!             ▼                                │
//!        trait Engine                  HostFunction, Hooks, HostObject
//!             ▲ implemented by                 ▲ called by
//!        dynamic::Machine, ll::Vm ─────────────┘
//!             │ own a
//!             ▼
//!        Runtime: the heap, the console and files, the meter, the limits
//! ```
//!
//! The values here are bare words that keep nothing alive. The API holds whatever it passes to an
//! engine until the method returns, and takes hold of the result at once. In the other direction,
//! an engine calls a [`HostFunction`] or one of the [`hooks`] only where it could also run Lisp and
//! collect garbage, and keeps the arguments alive meanwhile.

mod context;
mod function;
pub(crate) mod hooks;
mod host;
mod kind;
mod meter;
mod object;
mod output_file;
mod runtime;

pub use context::Context;
pub(crate) use function::{Answer, HostFunction, Passing, compute, enter};
pub use hooks::Break;
pub use host::{Console, Files, Input, LineRequest, Notice};
pub use kind::ValueKind;
pub(crate) use object::HostObject;
pub use object::HostType;
pub(crate) use output_file::OutputFile;
pub(crate) use runtime::{Runtime, Services, Settings, io_error};

use crate::base::value::Value;
use crate::base::{Error, ErrorKind, Source};
use std::borrow::Cow;
use std::rc::Rc;

/// Something of which the dialects have their own forms, if they have it at all.
#[derive(Clone, Copy)]
pub(crate) enum Datum<'a> {
    /// The result of what has no result.
    Unspecified,
    Undefined,
    EndOfFile,
    Boolean(bool),
    /// One that does not fit is an error. It is never wrapped round.
    Integer(i128),
    Float(f64),
    Character(char),
    String(&'a [u8]),
    /// An interned symbol.
    Symbol(&'a [u8]),
    Vector(&'a [Value]),
    ImmutablePair(Value, Value),
}

/// What is to be run on some arguments, which are values and not forms.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    /// Never a symbol.
    Function(Value),
    /// The receiver is the first argument. `selector` is a symbol or, in ll, an operation. The
    /// search for the method starts at the class `from`, or else at the receiver's.
    Message { selector: Value, from: Option<Value> },
}

/// An engine as the API sees it. Any method may be called from inside a host function or a hook.
/// Errors come described, with place and backtrace; a backtrace that is there already is the
/// inner part of the whole.
pub(crate) trait Engine {
    fn runtime(&self) -> &Runtime;

    fn runtime_mut(&mut self) -> &mut Runtime;

    /// The whole session: banner, `sources`, then prompt after prompt. This and `run` end with
    /// `Exited` or `InputEnded` as errors, which the API does not count as failures.
    fn interact(&mut self, sources: &[Source]) -> Result<(), Error>;

    /// Evaluates `sources` in silence, up to the first error.
    fn run(&mut self, sources: &[Source]) -> Result<(), Error>;

    /// Makes the dialect's own form of `datum`. It does not collect.
    fn make(&mut self, datum: Datum) -> Result<Value, Error>;

    /// For a value other than nil, a pair, a symbol or a host object, which the API knows itself.
    fn kind(&self, value: Value) -> ValueKind;

    /// Whether the dialect's `if` takes `value` as true.
    fn is_true(&self, value: Value) -> bool;

    /// An exact integer, if it fits.
    fn as_integer(&self, value: Value) -> Option<i128>;

    /// Any number.
    fn as_float(&self, value: Value) -> Option<f64>;

    fn as_string(&self, value: Value) -> Option<Cow<'_, [u8]>>;

    fn as_vector(&self, _value: Value) -> Option<Vec<Value>> {
        None
    }

    /// Replaces half 0 (the car) or 1 (the cdr) of what is known to be a pair.
    fn replace_half(&mut self, pair: Value, half: usize, value: Value) -> Result<(), Error>;

    /// `None` if reading the variable would be an error.
    fn global(&mut self, symbol: Value) -> Option<Value>;

    fn set_global(&mut self, symbol: Value, value: Value) -> Result<(), Error>;

    /// What a call with `symbol` at its head would run.
    fn global_function(&mut self, symbol: Value) -> Option<Value> {
        self.global(symbol)
    }

    /// Every form of `text`, which the API has found complete.
    fn read_all(&mut self, text: &str) -> Result<Vec<Value>, Error>;

    /// With `quoted`, in the way that the prompt shows a result.
    fn text_of(&mut self, value: Value, quoted: bool) -> Result<Vec<u8>, Error>;

    /// Writes on the console as the program does.
    fn write_console(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.runtime_mut().write(bytes)
    }

    /// If the innermost host function is a [`Passing::Forms`], this sees the variables of its call.
    fn eval_form(&mut self, form: Value) -> Result<Value, Error>;

    /// Gives the last value. The API has found the text complete.
    fn eval_source(&mut self, source: &Source) -> Result<Value, Error>;

    fn invoke(&mut self, target: Target, arguments: &[Value]) -> Result<Value, Error>;

    /// All of a call from the host. Each engine has its own copy, in which no call is a virtual one.
    fn call_and_settle(&mut self, function: Value, arguments: &[Value]) -> Result<Value, Error> {
        compute(self, |engine| engine.invoke(Target::Function(function), arguments))
    }

    /// Whether the dialect's integers are wide enough for `number`.
    fn has_integer(&self, _number: i64) -> bool {
        true
    }

    /// Finishes what an evaluation leaves over, such as output held back from files, when control
    /// goes back to the host for good. It must be quick if there is nothing to do.
    fn settle(&mut self) -> Result<(), Error>;

    /// With `thoroughly`, the engine's caches keep nothing alive.
    fn reclaim(&mut self, thoroughly: bool) -> Result<(), Error>;

    /// Makes a value of a function that takes [`Passing::Values`].
    fn new_function(&mut self, function: Rc<HostFunction>) -> Result<Value, Error>;

    /// Makes `symbol` name a function, a form or a macro.
    fn define_function(&mut self, symbol: Value, function: Rc<HostFunction>) -> Result<(), Error>;

    /// Makes a class and binds `name` to it. `name` and `slots` are symbols. With no `supers`, it
    /// descends from the root class.
    fn define_class(
        &mut self,
        name: Value,
        supers: &[Value],
        slots: &[Value],
    ) -> Result<Value, Error>;

    /// The name of the class for a host type. [`Runtime::host_class`] gives a value's.
    fn host_class_name(&self, type_name: &str) -> String {
        type_name.to_owned()
    }

    /// `method` is given the receiver and then the arguments.
    fn define_method(
        &mut self,
        class: Value,
        selector: Value,
        method: Rc<HostFunction>,
    ) -> Result<(), Error>;

    /// Reads the slot that the symbol `name` names, after storing `new` in it if that is given.
    fn slot(&mut self, object: Value, name: Value, new: Option<Value>) -> Result<Value, Error>;

    /// Calls `body` with an escape for values of `class`.
    fn catch(&mut self, _class: Value, _body: Rc<HostFunction>) -> Result<Value, Error> {
        Err(unsupported("catches"))
    }
}

#[cold]
pub(crate) fn unsupported(things: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("this dialect has no {things}"))
}
