//! The stepper: it evaluates lists as they stand, one small step at a time, and so defines the language.
//!
//! Each form whose evaluation is under way has a [`Frame`], with a [`Step`] that says what to do with
//! the next value. The loop here alternates between evaluating a form and giving a value to the top
//! frame. After an error it unwinds the frames and keeps their forms for a backtrace.

mod bindings;
mod call;
mod deferred;
mod frame;
pub(super) mod send;

pub(super) use call::{
    BINDING_NO_SYMBOL, BUILTIN_ARGUMENT, FUNCTION_ARGUMENT, HEAD, ParameterCursor,
};
pub(crate) use frame::{Flow, Next, PASS, Step};
pub(super) use frame::{Frame, Role};

use super::safe_point::TICKS;
use super::{Machine, error};
use crate::base::heap::Kind;
use crate::base::value::{Immediate, Value};
use crate::base::{Error, ErrorKind, Limit};
use crate::engine::{HostObject, hooks};
use std::collections::VecDeque;

/// Each run that a host function starts takes some of Rust's stack.
const MOST_RUNS: usize = 200;
/// The original records only this many pending forms, counted from the outermost.
const TRACE_DEPTH: usize = 100;
/// A shortened backtrace shows this many forms from each end.
const INNERMOST: usize = 8;
const OUTERMOST: usize = 3;

static HOST: Step = Step::new(Machine::finish).with_role(Role::Host);

/// The forms that were pending at an error, innermost first. Nothing keeps them alive.
#[derive(Default)]
pub(crate) struct Backtrace {
    pub innermost: Vec<Value>,
    pub outermost: VecDeque<Value>,
    pub length: usize,
}

impl Backtrace {
    fn push(&mut self, form: Value) {
        if self.length < INNERMOST {
            self.innermost.push(form);
        }
        if self.length >= TRACE_DEPTH {
            self.outermost.pop_front();
        }
        self.outermost.push_back(form);
        self.length += 1;
    }

    /// A line from `show` for each of the innermost and the outermost forms.
    pub fn shortened(&self, mut show: impl FnMut(Value) -> String) -> Vec<String> {
        let Self { innermost, outermost, length } = self;
        let outer = OUTERMOST.min(length - innermost.len());
        let mut lines: Vec<_> = innermost.iter().map(|&form| show(form)).collect();
        let left_out = length - innermost.len() - outer;
        lines.extend((left_out > 0).then(|| format!("... {left_out} more")));
        lines.extend(outermost.iter().skip(outermost.len() - outer).map(|&form| show(form)));
        lines
    }
}

pub(crate) struct Failure {
    pub error: Error,
    pub backtrace: Box<Backtrace>,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error, backtrace: Box::default() }
    }
}

impl Machine {
    pub fn evaluate(&mut self, form: Value) -> Result<Value, Failure> {
        self.run(|_| Ok(Next::Eval(form)))
    }

    /// Gives `start` an empty frame, and runs until that frame has a value. A builtin of the
    /// `Control` kind may call this; what it holds outside its operands may be collected.
    pub fn run(&mut self, start: impl FnOnce(&mut Self) -> Flow) -> Result<Value, Failure> {
        self.run_without_frame(|m| {
            m.push_frame(Value::NIL, &PASS, Value::NIL);
            m.end_ticks();
            start(m)
        })
    }

    /// Like [`Machine::run`], for a `start` that pushes its own frame.
    #[inline(always)]
    pub(super) fn run_without_frame(
        &mut self,
        start: impl FnOnce(&mut Self) -> Flow,
    ) -> Result<Value, Failure> {
        if self.runs >= MOST_RUNS {
            return Err(too_many_runs());
        }
        self.runs += 1;
        self.push_frame(Value::NIL, &HOST, Value::NIL);
        let frames = self.frames.len();
        let outcome = match start(self) {
            // Most calls from the host are over at once.
            Ok(Next::Value(value)) if self.frames.len() == frames && self.ticks > 0 => Ok(value),
            flow => self.finish_run(flow),
        };
        self.frames.pop();
        self.runs -= 1;
        outcome
    }

    #[inline(never)]
    fn finish_run(&mut self, flow: Flow) -> Result<Value, Failure> {
        let outcome = flow.and_then(|next| self.step_from(next));
        let outcome = outcome.map_err(|error| hooks::before_error(self, error));
        outcome.map_err(|error| Failure { backtrace: self.unwind(error.kind()), error })
    }

    fn step_from(&mut self, mut next: Next) -> Result<Value, Error> {
        loop {
            self.drop_code_if_stale();
            self.ticks -= 1;
            self.small_steps += 1;
            if self.ticks < 0 {
                let (Next::Eval(held) | Next::Value(held)) = next;
                if self.safe_point(held)? {
                    self.pause(next)?;
                }
            }
            next = match next {
                Next::Eval(form) => self.eval(form)?,
                Next::Value(value) => {
                    let step = self.frame().step;
                    if step.role == Role::Host {
                        return Ok(value);
                    }
                    (step.resume)(self, value)?
                }
            };
        }
    }

    #[inline]
    fn eval(&mut self, form: Value) -> Flow {
        let pair = self.heap.pair(form);
        let is_compound = match self.language.translator {
            None => pair.is_some(),
            Some(_) => self.is_deferred(form),
        };
        if is_compound
            && std::mem::take(&mut self.declined_form) != form
            && self.is_familiar(form)
            && let Some(body) = self.compiled_form(form)
        {
            self.push_frame(Value::NIL, &PASS, Value::NIL);
            return self.enter_compiled(body);
        }
        let Some((head, arguments)) = pair else {
            let Some(translation) = self.translation(form) else {
                return self.eval_atom(form).map(Next::Value);
            };
            self.push_frame(form, &PASS, Value::NIL);
            return Ok(Next::Eval(translation));
        };
        self.push_frame(form, &call::HEAD, arguments);
        if head.is_pair() {
            return Ok(Next::Eval(head));
        }
        let operator = self.function_named(head)?;
        self.apply_head(operator)
    }

    /// Has the stepper evaluate a form that compiled code has given up, and not hand it back.
    pub(super) fn step_into(&mut self, form: Value) -> Next {
        self.declined_form = form;
        Next::Eval(form)
    }

    #[inline]
    pub fn eval_atom(&mut self, atom: Value) -> Result<Value, Error> {
        let value = if atom.is_symbol() {
            self.variable(atom)
        } else if self.evaluates_to_itself(atom) {
            Ok(atom)
        } else {
            Err(error("can't evaluate expression"))
        };
        if value.is_err() && self.rules.traces_atoms {
            self.push_frame(atom, &PASS, Value::NIL);
        }
        value
    }

    /// For an atom other than a symbol.
    #[inline]
    pub(super) fn evaluates_to_itself(&self, atom: Value) -> bool {
        let is_object = matches!(self.heap.kind(atom), Some(Kind::INSTANCE | Kind::KEY_TABLE));
        self.rules.objects_evaluate
            || !(is_object || atom.payload(Immediate::Foreign).is_some())
            || self.heap.foreign::<HostObject>(atom).is_some()
    }

    /// Abandons every frame of this run.
    fn unwind(&mut self, cause: ErrorKind) -> Box<Backtrace> {
        (self.language.before_unwinding)(self);
        // Only the errors that the original has need be as untidy as it is.
        let leaks = self.rules.leaks_bindings;
        self.rules.leaks_bindings &=
            matches!(cause, ErrorKind::Runtime | ErrorKind::Syntax | ErrorKind::Incomplete);
        let mut backtrace = Box::<Backtrace>::default();
        // Only the stepper has safe points amid a turn or a call. So that the tiers agree, a heap that
        // one finds full is not blamed on the forms there, unless there is no turn and no call.
        let mut is_amid_turn =
            std::mem::take(&mut self.was_found_full) && cause == ErrorKind::Limit(Limit::Heap);
        loop {
            let Frame { form, step, .. } = *self.frame();
            if is_amid_turn && matches!(step.role, Role::Call | Role::Turn) {
                (*backtrace, is_amid_turn) = (Backtrace::default(), false);
            }
            match step.role {
                Role::Host => break,
                Role::Compiled => self.deoptimize_caller(),
                Role::Plain | Role::Call | Role::Turn => {
                    if !form.is_nil()
                        && self.is_deferred(form) == self.language.translator.is_some()
                    {
                        backtrace.push(form);
                    }
                    if let Some(unwind) = step.unwind {
                        unwind(self);
                    }
                    self.pop_frame();
                }
            }
        }
        self.rules.leaks_bindings = leaks;
        if self.runs == 1 {
            // What filled the heap or the stacks must not outlive the error.
            self.clear_temporaries();
            self.frames.shrink_to(TICKS as usize * 16);
            self.stack.shrink_to(TICKS as usize * 64);
        }
        backtrace
    }
}

#[cold]
fn too_many_runs() -> Failure {
    let message = format!("recursion too deep (the limit is {MOST_RUNS} calls back from the host)");
    Error::new(ErrorKind::Limit(Limit::Recursion), message).into()
}
