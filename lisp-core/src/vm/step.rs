//! The stepper's loop: evaluating, polling, and unwinding after an error.

use super::frame::{Frame, Role};
use super::{ABSENT, Flow, Machine, Next, PASS, Step, call, error};
use crate::embedded::{HostObject, hooks};
use crate::heap::Kind;
use crate::value::{Immediate, Value};
use crate::{Error, ErrorKind, Limit};
use std::collections::VecDeque;

/// Steps between two polls: about a microsecond.
pub(super) const TICKS: i32 = 1024;
/// Each run that a host function starts takes some of Rust's stack.
const MOST_RUNS: usize = 200;
/// The original records only this many pending forms, counted from the outermost.
const TRACE_DEPTH: usize = 100;
/// A shortened backtrace shows this many forms from each end.
const INNERMOST: usize = 8;
const OUTERMOST: usize = 3;
/// The stacks may take this many bytes for each call that the recursion limit allows.
const BYTES_PER_CALL: usize = 320;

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
        if self.runs >= MOST_RUNS {
            let message =
                format!("recursion too deep (the limit is {MOST_RUNS} calls back from the host)");
            return Err(Error::new(ErrorKind::Limit(Limit::Recursion), message).into());
        }
        self.runs += 1;
        self.push_frame(Value::NIL, &HOST, Value::NIL);
        self.push_frame(Value::NIL, &PASS, Value::NIL);
        self.poll_soon();
        let outcome = start(self).and_then(|next| self.step_from(next));
        let outcome = outcome.map_err(|error| hooks::before_error(self, error));
        let outcome =
            outcome.map_err(|error| Failure { backtrace: self.unwind(error.kind()), error });
        self.pop_frame();
        self.runs -= 1;
        outcome
    }

    fn step_from(&mut self, mut next: Next) -> Result<Value, Error> {
        loop {
            if self.stale {
                self.discard_code();
            }
            self.ticks -= 1;
            if self.ticks < 0 {
                let (Next::Eval(held) | Next::Value(held)) = next;
                if self.poll(held)? {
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
        let Some((head, arguments)) = self.heap.pair(form) else {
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
        (self.before_unwinding)(self);
        // Only the errors that the original has need be as untidy as it is.
        let leaks = self.rules.leaks_bindings;
        self.rules.leaks_bindings &=
            matches!(cause, ErrorKind::Runtime | ErrorKind::Syntax | ErrorKind::Incomplete);
        let mut backtrace = Box::<Backtrace>::default();
        loop {
            let Frame { form, step, .. } = *self.frame();
            match step.role {
                Role::Host => break,
                Role::Compiled => self.deoptimize_caller(),
                Role::Plain | Role::Call => {
                    if !form.is_nil() && self.is_deferred(form) == self.translate.is_some() {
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

    /// Makes the next step poll.
    #[inline]
    pub(super) fn poll_soon(&mut self) {
        self.granted -= self.ticks;
        self.ticks = 0;
    }

    /// After a builtin, which may have taken long or allocated much.
    #[inline]
    pub(super) fn wants_poll(&self) -> bool {
        self.heap.wants_collection()
            || self.host.interrupt.load(std::sync::atomic::Ordering::Relaxed)
    }

    /// The safe point: obeys the host and the limits, and collects garbage if it is time.
    /// Says whether the host wants a break, for which the caller is to `pause`.
    #[cold]
    pub(super) fn poll(&mut self, held: Value) -> Result<bool, Error> {
        let steps = (self.granted - self.ticks) as u64;
        (self.ticks, self.granted) = (0, 0);
        self.rt.spend(steps)?;
        self.code.cool_down(steps);
        let most_calls = self.settings.limits.recursion;
        if self.depth > most_calls || !self.stacks_have_room() {
            return Err(self.limit_error(Limit::Recursion));
        }
        if self.heap.wants_collection() {
            self.collect(held)?;
        }
        let calls_left = i32::try_from(most_calls - self.depth).unwrap_or(TICKS);
        self.granted = if self.heap.is_stressed() { 1 } else { calls_left.clamp(1, TICKS) };
        self.ticks = self.granted;
        Ok(self.wants_break())
    }

    /// Forms can nest without any call, and one call can bind many names, so bytes count too.
    fn stacks_have_room(&mut self) -> bool {
        let bytes = size_of_val(&*self.frames)
            + size_of_val(&*self.values)
            + size_of_val(&*self.bindings)
            + size_of_val(&*self.stack);
        if bytes < 1 << 16 {
            return true;
        }
        let spare = TICKS as usize * 8;
        bytes <= self.settings.limits.recursion.saturating_mul(BYTES_PER_CALL).max(16 << 20)
            && self.values.len().max(self.bindings.len()) < u32::MAX as usize / 2
            && self.frames.try_reserve(spare).is_ok()
            && self.values.try_reserve(spare).is_ok()
            && self.bindings.try_reserve(spare).is_ok()
    }

    pub(super) fn collect(&mut self, held: Value) -> Result<(), Error> {
        let fits = self.rt.heap.collect(|tracer| {
            let names = &self.names;
            tracer.keep_all(&[
                held,
                names.self_,
                names.msgclass,
                names.class_class,
                names.object_class,
            ]);
            for roots in [&self.roots, &self.values, &self.stack, &self.code.roots] {
                tracer.keep_all(roots);
            }
            self.frames.iter().for_each(|frame| tracer.keep_all(&[frame.form, frame.cursor]));
            self.bindings.iter().for_each(|&(symbol, value)| tracer.keep_all(&[symbol, value]));
        });
        if fits { Ok(()) } else { Err(self.limit_error(Limit::Heap)) }
    }

    /// Collects now, keeping nothing for the sake of compiled code. Not for a `Function` builtin.
    pub fn collect_garbage(&mut self) -> Result<(), Error> {
        self.discard_code();
        self.collect(ABSENT)
    }
}
