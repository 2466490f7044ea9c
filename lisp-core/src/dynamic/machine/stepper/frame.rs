//! The stepper's stack: one frame for each form whose evaluation is under way.

use crate::base::Error;
use crate::base::value::Value;
use crate::dynamic::machine::builtin::{TOO_FEW, TOO_MANY};
use crate::dynamic::machine::{Arg, Machine, error};

/// What the stepper does next.
#[derive(Clone, Copy)]
pub(crate) enum Next {
    /// Evaluate this form, and give the result to the top frame.
    Eval(Value),
    /// Give this to the top frame.
    Value(Value),
}

pub(crate) type Flow = Result<Next, Error>;

/// What a frame does with the value that it waits for.
pub(crate) struct Step {
    pub(in crate::dynamic::machine) resume: fn(&mut Machine, Value) -> Flow,
    pub(in crate::dynamic::machine) unwind: Option<fn(&mut Machine)>,
    pub(in crate::dynamic::machine) role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::dynamic::machine) enum Role {
    Plain,
    /// The body of a function, which counts towards the recursion limit.
    Call,
    /// A turn of a loop.
    Turn,
    /// Stands for one or more activations of compiled code.
    Compiled,
    /// The bottom of a run: its value goes back to Rust.
    Host,
}

impl Step {
    pub const fn new(resume: fn(&mut Machine, Value) -> Flow) -> Self {
        Self { resume, unwind: None, role: Role::Plain }
    }

    /// Has `unwind` called, with the frame on top, if an error abandons the frame.
    pub const fn unwinding(self, unwind: fn(&mut Machine)) -> Self {
        Self { unwind: Some(unwind), ..self }
    }

    pub(in crate::dynamic::machine) const fn with_role(self, role: Role) -> Self {
        Self { role, ..self }
    }
}

/// The value that arrives is the frame's own.
pub(crate) static PASS: Step = Step::new(Machine::finish);

#[derive(Clone, Copy)]
pub(crate) struct Frame {
    /// What a backtrace shows for this frame; nil for nothing.
    pub form: Value,
    /// The forms that are yet to be evaluated.
    pub cursor: Value,
    pub(in crate::dynamic::machine) step: &'static Step,
    /// Where the frame's operands and bindings begin.
    pub(in crate::dynamic::machine) values: u32,
    pub(in crate::dynamic::machine) bindings: u32,
}

impl Machine {
    #[inline]
    pub fn push_frame(&mut self, form: Value, step: &'static Step, cursor: Value) {
        self.depth += usize::from(step.role == Role::Call);
        let (values, bindings) = (self.values.len() as u32, self.bindings.len() as u32);
        self.frames.push(Frame { form, cursor, step, values, bindings });
    }

    /// Drops the top frame with its operands, and undoes its bindings.
    #[inline]
    pub(in crate::dynamic::machine) fn pop_frame(&mut self) {
        let Some(frame) = self.frames.pop() else {
            return;
        };
        self.depth -= usize::from(frame.step.role == Role::Call);
        self.values.truncate(frame.values as usize);
        while self.bindings.len() > frame.bindings as usize
            && let Some((symbol, value)) = self.bindings.pop()
        {
            self.world.heap.set_value(symbol, value);
        }
    }

    /// Ends the top frame with `value` as its result.
    #[inline]
    pub fn finish(&mut self, value: Value) -> Flow {
        self.pop_frame();
        Ok(Next::Value(value))
    }

    #[inline]
    pub fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a run has a frame")
    }

    /// Sets what the top frame does with its next value.
    #[inline]
    pub fn then(&mut self, step: &'static Step) {
        self.frame().step = step;
    }

    /// Evaluates `form` for the top frame, which then takes `step`.
    #[inline]
    pub fn eval_then(&mut self, form: Value, step: &'static Step) -> Flow {
        self.then(step);
        Ok(Next::Eval(form))
    }

    #[inline]
    pub(in crate::dynamic::machine) fn operands_start(&self) -> usize {
        self.frames.last().map_or(0, |frame| frame.values as usize)
    }

    /// The values that the top frame holds.
    #[inline]
    pub fn operands(&self) -> &[Value] {
        &self.values[self.operands_start()..]
    }

    #[inline]
    pub fn operand(&self, index: usize) -> Value {
        self.operands()[index]
    }

    #[inline]
    pub fn set_operand(&mut self, index: usize, value: Value) {
        let start = self.operands_start();
        self.values[start + index] = value;
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        self.values.push(value);
    }

    /// Takes back the top frame's last operand, unless it has only `keep`.
    #[inline]
    pub fn pop_above(&mut self, keep: usize) -> Option<Value> {
        if self.operands().len() > keep { self.values.pop() } else { None }
    }

    #[inline]
    pub fn set_operands(&mut self, operands: &[Value]) {
        self.values.truncate(self.operands_start());
        self.values.extend_from_slice(operands);
    }

    /// Takes the next form from the top frame's cursor.
    #[inline]
    pub fn next_form(&mut self) -> Result<Option<Value>, Error> {
        let cursor = self.frame().cursor;
        match self.heap.pair(cursor) {
            Some((form, rest)) => {
                self.frame().cursor = rest;
                Ok(Some(form))
            }
            None if cursor.is_nil() => Ok(None),
            None => Err(self.dotted_form()),
        }
    }

    pub(in crate::dynamic::machine) fn dotted_form(&mut self) -> Error {
        self.undefined_error("a form that ends in a dot", "bad argument list")
    }

    pub fn required_form(&mut self) -> Result<Value, Error> {
        self.next_form()?.ok_or_else(|| error(TOO_FEW))
    }

    /// The next form, which must itself be of this type.
    pub fn literal_form(&mut self, kind: Arg) -> Result<Value, Error> {
        let form = self.required_form()?;
        kind.check(self, form).map_err(error)?;
        Ok(form)
    }

    pub fn no_more_forms(&mut self) -> Result<(), Error> {
        if self.frame().cursor.is_nil() { Ok(()) } else { Err(error(TOO_MANY)) }
    }
}
