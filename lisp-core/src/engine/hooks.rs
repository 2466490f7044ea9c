//! The host's hooks, as an engine calls them. Each does nothing if it is not set.

use super::function::guarded;
use super::meter::interrupted;
use super::{Context, Engine, Runtime};
use crate::base::value::Value;
use crate::base::{Error, ErrorKind, Result};
use std::rc::Rc;
use std::sync::atomic::Ordering;

/// Why the [break hook](Context::on_break) is called.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Break<'a> {
    /// The [break flag](crate::Builder::break_flag) was set. The evaluation goes on afterwards.
    Requested,
    /// This error is about to end the evaluation, or to enter ll's debugger.
    Error(&'a Error),
}

type UndefinedHook = dyn Fn(&mut Context, &str) -> Result<Option<Value>>;
type BreakHook = dyn Fn(&mut Context, Break) -> Result<()>;
type InputHook = dyn Fn(&mut Context, Value) -> Result<Value>;
type PromptHook = dyn Fn(&mut Context) -> Result<Option<String>>;

#[derive(Default)]
pub(crate) struct Hooks {
    pub undefined: Option<Rc<UndefinedHook>>,
    pub on_break: Option<Rc<BreakHook>>,
    pub input: Option<Rc<InputHook>>,
    pub prompt: Option<Rc<PromptHook>>,
    // These two hooks would otherwise set themselves off.
    in_break: bool,
    in_input: bool,
}

/// The function to call, this once, in place of the one that `symbol` does not name.
#[cold]
pub(crate) fn undefined(
    engine: &mut (dyn Engine + 'static),
    symbol: Value,
) -> Result<Option<Value>> {
    let Some(hook) = engine.runtime().hooks.undefined.clone() else {
        return Ok(None);
    };
    let name = String::from_utf8_lossy(engine.runtime().heap.symbol_text(symbol)).into_owned();
    guarded(engine, "the hook for an undefined function", |lisp| hook(lisp, &name))
}

/// For an error that no program handles, while the calls that led to it are still pending. Gives
/// the error to go on with. The hook hears of each error once, however often this is called.
#[cold]
pub(crate) fn before_error(engine: &mut (dyn Engine + 'static), mut error: Error) -> Error {
    let hooks = &engine.runtime().hooks;
    if hooks.on_break.is_none() || hooks.in_break || error.0.was_heard || !error.is_catchable() {
        return error;
    }
    if let Err(other) = run_break(engine, Break::Error(&error)) {
        error = other;
    }
    error.0.was_heard = true;
    error
}

impl Runtime {
    /// To be asked at each safe point. If it is true, [`take_break`] comes next.
    #[inline]
    pub fn wants_break(&self) -> bool {
        self.host.break_flag.load(Ordering::Relaxed) && !self.hooks.in_break
    }
}

/// Obeys the break flag. Unless this fails, the evaluation goes on.
#[cold]
pub(crate) fn take_break(engine: &mut (dyn Engine + 'static)) -> Result<()> {
    engine.runtime().host.break_flag.store(false, Ordering::Relaxed);
    run_break(engine, Break::Requested).map_err(|mut error| {
        error.0.was_heard = true;
        error
    })
}

fn run_break(engine: &mut (dyn Engine + 'static), cause: Break) -> Result<()> {
    let hook = engine.runtime().hooks.on_break.clone().ok_or_else(interrupted)?;
    engine.runtime_mut().hooks.in_break = true;
    let outcome = guarded(engine, "the break hook", |lisp| hook(lisp, cause));
    engine.runtime_mut().hooks.in_break = false;
    outcome
}

/// What to evaluate in place of a top-level form that has just been read, from the prompt, a
/// source or a file that is loaded. The caller need not keep `form` alive.
pub(crate) fn input(engine: &mut (dyn Engine + 'static), form: Value) -> Result<Value> {
    let hooks = &mut engine.runtime_mut().hooks;
    let Some(hook) = hooks.input.clone().filter(|_| !hooks.in_input) else {
        return Ok(form);
    };
    hooks.in_input = true;
    let outcome = guarded(engine, "the input hook", |lisp| hook(lisp, form));
    engine.runtime_mut().hooks.in_input = false;
    outcome
}

/// Before each prompt for a new form. Gives the text to show in place of the dialect's.
///
/// A hook that fails is removed, or else the session would never reach another prompt.
pub(crate) fn prompt(engine: &mut (dyn Engine + 'static)) -> Result<Option<String>> {
    let Some(hook) = engine.runtime().hooks.prompt.clone() else {
        return Ok(None);
    };
    guarded(engine, "the prompt hook", |lisp| hook(lisp)).inspect_err(|error| {
        if error.kind() != ErrorKind::Interrupted {
            engine.runtime_mut().hooks.prompt = None;
        }
    })
}
