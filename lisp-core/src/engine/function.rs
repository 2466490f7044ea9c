//! Crossing between Lisp and the host's code, in both directions.

use super::{Context, Engine, Target};
use crate::base::value::Value;
use crate::base::{Error, ErrorKind, Limit};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Each call from the host into Lisp takes some of Rust's stack.
const MOST_ENTRIES: usize = 64;
const POISONED: &str = "a panic has passed through the interpreter, which must now be reset";

/// What a host function is given, and what becomes of its result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Passing {
    Values,
    /// The argument forms, unevaluated.
    Forms,
    /// The argument forms, and its result is a form that takes the place of the call.
    Macro,
}

/// What a host function gives. Nothing keeps its values alive.
pub(crate) enum Answer {
    Value(Value),
    /// The result is that of this call, which takes the place of the host function's.
    Tail(Box<(Target, Vec<Value>)>),
}

type Body = dyn Fn(&mut Context, &str, &[Value]) -> Result<Answer, Error>;

pub(crate) struct HostFunction {
    pub name: Box<str>,
    pub passing: Passing,
    /// It is given the name too, for its errors.
    body: Box<Body>,
}

impl HostFunction {
    pub fn new(name: &str, passing: Passing, body: Box<Body>) -> Self {
        Self { name: name.into(), passing, body }
    }

    /// Roughly the bytes that it takes, which count towards the heap's limit.
    pub fn size(&self) -> usize {
        const ALLOCATIONS: usize = 96;
        size_of::<Self>() + self.name.len() + size_of_val(&*self.body) + ALLOCATIONS
    }

    /// Checks the number and the types of `arguments` itself. [`Error::is_catchable`] says which
    /// errors a program may handle.
    #[inline]
    pub fn call(
        &self,
        engine: &mut (impl Engine + 'static),
        arguments: &[Value],
    ) -> Result<Answer, Error> {
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            (self.body)(Context::of(engine), &self.name, arguments)
        }));
        without_panic(engine.runtime().crossings.is_poisoned, &self.name, outcome)
    }
}

impl Drop for HostFunction {
    /// A panic in what the closure captured must not cut a collection short.
    fn drop(&mut self) {
        let body =
            std::mem::replace(&mut self.body, Box::new(|_, _, _| Ok(Answer::Value(Value::NIL))));
        let _ = catch_unwind(AssertUnwindSafe(|| drop(body)));
    }
}

/// How the host's code and the engine's lie on Rust's stack.
#[derive(Default)]
pub(crate) struct Crossings {
    entries: usize,
    /// A panic has left the engine's state half changed, so it must not run again.
    is_poisoned: bool,
}

/// Runs the host's code for an engine. A panic in it becomes an error.
pub(super) fn guarded<T>(
    engine: &mut (dyn Engine + 'static),
    name: &str,
    code: impl FnOnce(&mut Context) -> Result<T, Error>,
) -> Result<T, Error> {
    let outcome = catch_unwind(AssertUnwindSafe(|| code(Context::of(engine))));
    without_panic(engine.runtime().crossings.is_poisoned, name, outcome)
}

/// A panic of the host's own becomes an error. One that has passed through the engine goes on.
#[inline]
fn without_panic<T>(
    is_poisoned: bool,
    name: &str,
    outcome: std::thread::Result<Result<T, Error>>,
) -> Result<T, Error> {
    match outcome {
        Ok(result) if !is_poisoned => result,
        Ok(_) => resume_unwind(Box::new(POISONED)),
        Err(panic) if is_poisoned => resume_unwind(panic),
        Err(panic) => Err(panicked(name, &*panic)),
    }
}

#[cold]
fn panicked(name: &str, panic: &dyn Any) -> Error {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
    Error::new(ErrorKind::Panic, format!("{name} panicked: {text}"))
}

/// Runs an engine for the host. `work` is told whether no other such run is in progress.
#[inline]
pub(crate) fn enter<E: Engine + ?Sized, T>(
    engine: &mut E,
    work: impl FnOnce(&mut E, bool) -> Result<T, Error>,
) -> Result<T, Error> {
    let crossings = &mut engine.runtime_mut().crossings;
    let outer = crossings.entries;
    if crossings.is_poisoned {
        return Err(Error::new(ErrorKind::Panic, POISONED));
    }
    if outer >= MOST_ENTRIES {
        let message =
            format!("recursion too deep (the limit is {MOST_ENTRIES} calls from the host)");
        return Err(Error::new(ErrorKind::Limit(Limit::Recursion), message));
    }
    crossings.entries += 1;
    if outer == 0 {
        engine.runtime().host.meter.forgive_unpaid_work();
    }
    let outcome = catch_unwind(AssertUnwindSafe(|| work(engine, outer == 0)));
    let crossings = &mut engine.runtime_mut().crossings;
    crossings.entries = outer;
    crossings.is_poisoned |= outcome.is_err();
    outcome.unwrap_or_else(|panic| resume_unwind(panic))
}

/// Like [`enter`], for work that runs Lisp. Nothing keeps the result alive once this returns.
#[inline]
pub(crate) fn compute<E: Engine + ?Sized>(
    engine: &mut E,
    work: impl FnOnce(&mut E) -> Result<Value, Error>,
) -> Result<Value, Error> {
    enter(engine, |engine, is_outermost| {
        let result = work(engine);
        if !is_outermost {
            return result;
        }
        let held = result.as_ref().ok().filter(|value| !value.is_whole());
        let slot = held.map(|&value| engine.runtime().heap.handles.claim(value));
        let settled = engine.settle().and(engine.runtime_mut().flush());
        slot.into_iter().for_each(|slot| engine.runtime().heap.handles.release(slot));
        result.and_then(|value| settled.map(|()| value))
    })
}
