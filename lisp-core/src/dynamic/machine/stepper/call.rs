//! Calling builtins and functions in the stepper.
//!
//! While arguments are collected, the frame's operands are the operator and the arguments so far,
//! and its cursor is the pair that holds the argument being evaluated.

use super::{Flow, Next, PASS, Step, send};
use crate::base::value::Value;
use crate::base::{Error, Limit};
use crate::dynamic::machine::builtin::Rest;
use crate::dynamic::machine::code::Usage;
use crate::dynamic::machine::forms::BODY;
use crate::dynamic::machine::{Behaviour, Machine, TOO_MANY, error};

pub(in crate::dynamic::machine) const BINDING_NO_SYMBOL: &str =
    "binding something other than a symbol";

pub(in crate::dynamic::machine) static HEAD: Step = Step::new(Machine::apply_head);

pub(in crate::dynamic::machine) static BUILTIN_ARGUMENT: Step = Step::new(|m, value| {
    if m.rules.checks_while_evaluating
        && let Some(kind) = m
            .builtin(m.operand(0))
            .and_then(|builtin| builtin.signature.kind(m.operands().len() - 1))
    {
        kind.check(m, value).map_err(error)?;
    }
    m.take_argument(value);
    m.next_builtin_argument()
});

pub(in crate::dynamic::machine) static FUNCTION_ARGUMENT: Step = Step::new(|m, value| {
    m.take_argument(value);
    m.note_odd_parameter(m.operand(0), m.operands().len() - 1);
    m.next_function_argument()
})
.unwinding(|m| m.abandon_call(m.operand(0), 1));

static CONTROL: Step = Step::new(|m, _| {
    m.then(&PASS);
    match m.builtin(m.operand(0)).map(|builtin| builtin.behaviour) {
        Some(Behaviour::Control(control)) => control(m),
        _ => Err(error("bad function")),
    }
});

/// What is left of the parameters of `definition` after `index` of them.
#[derive(Clone, Copy, Default)]
pub(in crate::dynamic::machine) struct ParameterCursor {
    definition: Value,
    index: usize,
    rest: Value,
}

impl Machine {
    /// Starts on the top frame's form, whose head has this value.
    pub(in crate::dynamic::machine) fn apply_head(&mut self, operator: Value) -> Flow {
        if let Some(builtin) = self.builtin(operator) {
            if let Behaviour::Special(special) = builtin.behaviour {
                self.host_call.special = operator;
                return (special.enter)(self);
            }
            self.push(operator);
            self.first_builtin_argument()
        } else if let Some(tag) = self.heap.try_car(operator) {
            if !self.rules.tagged_functions {
                self.parameters_of(operator)?;
            } else if tag == self.names.nlambda {
                let forms = self.frame().cursor;
                return self.call_with_list(operator, forms);
            } else if tag != self.names.lambda {
                return Err(error("bad function type"));
            }
            self.push(operator);
            self.next_function_argument()
        } else if self.is_object(operator) {
            self.push(operator);
            let selector = self.required_form()?;
            self.eval_then(selector, &send::SELECTOR)
        } else {
            self.apply_other(operator, not_a_function(operator))
        }
    }

    /// Calls `function` with the operands that `push_arguments` adds, in a frame of its own.
    /// `list`, if given, is the same arguments as a list, which `&rest` then shares.
    #[inline]
    pub fn apply(
        &mut self,
        function: Value,
        list: Option<Value>,
        push_arguments: impl FnOnce(&mut Self),
    ) -> Flow {
        self.push_frame(Value::NIL, &PASS, Value::NIL);
        self.push(function);
        push_arguments(self);
        match (self.builtin(function), self.heap.try_car(function)) {
            (Some(builtin), _) if !matches!(builtin.behaviour, Behaviour::Special(_)) => {
                self.invoke_builtin()
            }
            (_, Some(tag)) if self.rules.tagged_functions && tag != self.names.lambda => {
                Err(error("bad function type"))
            }
            (_, Some(_)) => self.call_function(list),
            _ => Err(not_a_function(function)),
        }
    }

    /// Calls `function` with some of the top frame's operands.
    #[inline]
    pub fn apply_to_operands(&mut self, function: Value, operands: std::ops::Range<usize>) -> Flow {
        let start = self.operands_start();
        self.apply(function, None, |m| {
            m.values.extend_from_within(start + operands.start..start + operands.end)
        })
    }

    fn call_with_list(&mut self, function: Value, arguments: Value) -> Flow {
        if !matches!(self.heap.measure(arguments), Some((_, Value::NIL))) {
            return Err(self.dotted_form());
        }
        self.push(function);
        self.values.extend(self.world.heap.items(arguments));
        self.frame().cursor = Value::NIL;
        self.call_function(Some(arguments))
    }

    /// The cursor moves on only now, so an argument can change the list that it stands in.
    #[inline]
    pub(in crate::dynamic::machine) fn take_argument(&mut self, value: Value) {
        self.push(value);
        let cursor = self.frame().cursor;
        self.frame().cursor = self.heap.cdr(cursor);
    }

    #[inline]
    pub(in crate::dynamic::machine) fn argument_form(&mut self) -> Result<Option<Value>, Error> {
        let cursor = self.frame().cursor;
        match self.heap.try_car(cursor) {
            None if cursor.is_nil() => Ok(None),
            None if self.rules.checks_while_evaluating => Err(self.dotted_form()),
            None => Err(error("bad argument list")),
            form => Ok(form),
        }
    }

    pub(in crate::dynamic::machine) fn first_builtin_argument(&mut self) -> Flow {
        if let Some(prelude) = self.builtin(self.operand(0)).and_then(|builtin| builtin.prelude) {
            prelude(self)?;
        }
        self.next_builtin_argument()
    }

    pub(in crate::dynamic::machine) fn next_builtin_argument(&mut self) -> Flow {
        if self.rules.checks_while_evaluating
            && let Some(signature) = self.builtin(self.operand(0)).map(|builtin| builtin.signature)
            && signature.kind(self.operands().len() - 1).is_none()
        {
            let surplus = matches!(signature.rest, Rest::Refused) && !self.frame().cursor.is_nil();
            return if surplus { Err(error(TOO_MANY)) } else { self.invoke_builtin() };
        }
        match self.argument_form()? {
            Some(form) => self.eval_then(form, &BUILTIN_ARGUMENT),
            None => self.invoke_builtin(),
        }
    }

    /// Runs the builtin that is the top frame's first operand on the others.
    pub(in crate::dynamic::machine) fn invoke_builtin(&mut self) -> Flow {
        self.then(&PASS);
        let builtin = self.builtin(self.operand(0)).ok_or_else(|| error("bad function"))?;
        builtin.signature.check(self, &self.operands()[1..]).map_err(error)?;
        match builtin.behaviour {
            Behaviour::Function(function) => {
                let start = self.operands_start() + 1;
                let result = function(&mut self.world, &self.values[start..]);
                if self.wants_safe_point() {
                    self.end_ticks();
                }
                self.finish(result?)
            }
            // It may call a function that calls it again, so it starts from the stepper's loop and
            // takes none of Rust's stack.
            Behaviour::Control(_) => {
                self.then(&CONTROL);
                Ok(Next::Value(Value::NIL))
            }
            Behaviour::Special(_) => Err(error("bad function")),
        }
    }

    /// The `(PARAMETERS FORM…)` part of a function.
    #[inline]
    pub(in crate::dynamic::machine) fn definition(&self, function: Value) -> Value {
        if self.rules.tagged_functions { self.heap.cdr(function) } else { function }
    }

    #[inline]
    fn parameters_of(&mut self, definition: Value) -> Result<Value, Error> {
        match self.heap.try_car(definition) {
            Some(parameters) if parameters.is_list() => Ok(parameters),
            Some(_) => Err(error("bad formal argument list")),
            None if definition.is_nil() => Err(error("bad function definition")),
            None => {
                Err(self.undefined_error("calling a dotted function", "bad function definition"))
            }
        }
    }

    /// The parameter of `definition` at `index`. 1.1 asks for each in turn as it evaluates the
    /// arguments, so far down a long list this goes on from the last that it gave.
    fn parameter(&mut self, definition: Value, index: usize) -> Option<Value> {
        const NEAR: usize = 16;
        let last = self.last_parameter;
        let (from, passed) =
            match last.definition == definition && (NEAR..=index).contains(&last.index) {
                true => (last.rest, last.index),
                false => (self.heap.car(definition), 0),
            };
        let rest = (passed..index).fold(from, |rest, _| self.heap.cdr(rest));
        if index >= NEAR {
            self.last_parameter = ParameterCursor { definition, index, rest };
        }
        self.heap.try_car(rest)
    }

    /// Whether another argument is to be evaluated for `definition`, which has had `count`.
    pub(super) fn takes_another(&mut self, definition: Value, count: usize) -> bool {
        !self.rules.checks_while_evaluating
            || self.parameter(definition, count).is_some_and(|name| name != self.names.locals)
    }

    /// 1.1 binds each of `count` arguments as soon as it has it, so an error in a later one is too
    /// late to keep it from writing to a parameter that is no symbol.
    pub(in crate::dynamic::machine) fn note_odd_parameter(
        &mut self,
        definition: Value,
        count: usize,
    ) {
        if self.rules.checks_while_evaluating
            && self.parameter(definition, count - 1).is_some_and(|name| !name.is_symbol())
        {
            self.undefined(BINDING_NO_SYMBOL);
        }
    }

    fn next_function_argument(&mut self) -> Flow {
        if self.takes_another(self.operand(0), self.operands().len() - 1)
            && let Some(form) = self.argument_form()?
        {
            return self.eval_then(form, &FUNCTION_ARGUMENT);
        }
        self.call_function(None)
    }

    /// Gives up a call whose arguments so far are the operands from `first` on.
    pub(in crate::dynamic::machine) fn abandon_call(&mut self, definition: Value, first: usize) {
        if self.rules.checks_while_evaluating {
            let start = self.bindings.len();
            let arguments = &self.values[self.operands_start() + first..];
            let pairs = self
                .world
                .heap
                .items(self.world.heap.car(definition))
                .zip(arguments.iter().copied());
            self.bindings.extend(pairs.filter(|(name, _)| name.is_symbol()));
            self.abandon_bindings(start);
        }
    }

    #[inline]
    fn call_function(&mut self, list: Option<Value>) -> Flow {
        self.then(&PASS);
        let definition = self.definition(self.operand(0));
        self.parameters_of(definition)?;
        if self.heap.cdr(definition).is_nil() {
            self.undefined("calling a function with no body");
        }
        self.enter(definition, 1, list, Usage::Function)
    }

    /// Binds the parameters of `definition` to the operands from `first` on, along with any
    /// bindings that the frame has prepared, and starts the body.
    pub(in crate::dynamic::machine) fn enter(
        &mut self,
        definition: Value,
        first: usize,
        list: Option<Value>,
        usage: Usage,
    ) -> Flow {
        let start = self.frame().bindings as usize;
        if let Err(error) = self.prepare_parameters(self.heap.car(definition), first, list) {
            self.abandon_bindings(start);
            return Err(error);
        }
        self.activate_bindings(start);
        self.set_operands(&[]);
        if self.depth >= self.settings.limits.recursion {
            return Err(self.limit_error(Limit::Recursion));
        }
        self.ticks -= 1;
        if let Some(entry) = self.compiled_body(definition, usage) {
            return self.enter_compiled(entry);
        }
        self.depth += 1;
        self.then(&BODY);
        self.frame().cursor = self.heap.cdr(definition);
        Ok(Next::Value(Value::NIL))
    }

    fn prepare_parameters(
        &mut self,
        mut parameters: Value,
        first: usize,
        list: Option<Value>,
    ) -> Result<(), Error> {
        if !matches!(self.heap.measure(parameters), Some((_, Value::NIL))) {
            return Err(self.bad_parameter());
        }
        let first = self.operands_start() + first;
        let mut next = first;
        while let Some((name, rest)) = self.heap.pair(parameters)
            && let Some(&argument) = self.values.get(next).filter(|_| !self.is_keyword(name))
        {
            self.prepare_binding(name, argument)?;
            (parameters, next) = (rest, next + 1);
        }
        if self.heap.car(parameters) == self.names.rest {
            let (name, rest) = self.heap.pair(self.heap.cdr(parameters)).unwrap_or_default();
            if name.is_nil() || self.is_keyword(name) {
                return Err(error("symbol missing after &rest"));
            }
            let surplus = match list {
                Some(list) => (first..next).fold(list, |list, _| self.heap.cdr(list)),
                None => self.world.heap.list(&self.values[next..]),
            };
            self.prepare_binding(name, surplus)?;
            (parameters, next) = (rest, self.values.len());
        }
        if self.heap.car(parameters) == self.names.locals {
            parameters = self.heap.cdr(parameters);
            while let Some((name, rest)) = self.heap.pair(parameters) {
                self.prepare_binding(name, Value::NIL)?;
                parameters = rest;
            }
        }
        if parameters.is_nil() && next == self.values.len() && self.frame().cursor.is_nil() {
            Ok(())
        } else {
            Err(error("incorrect number of arguments to a function"))
        }
    }

    #[inline]
    pub(in crate::dynamic::machine) fn is_keyword(&self, name: Value) -> bool {
        name == self.names.rest || name == self.names.locals
    }

    #[inline]
    pub(in crate::dynamic::machine) fn prepare_binding(
        &mut self,
        name: Value,
        value: Value,
    ) -> Result<(), Error> {
        if !name.is_symbol() {
            return Err(self.bad_parameter());
        }
        self.bindings.push((name, value));
        Ok(())
    }

    fn bad_parameter(&mut self) -> Error {
        self.undefined_error(BINDING_NO_SYMBOL, "bad formal argument list")
    }
}

fn not_a_function(operator: Value) -> Error {
    error(if operator.is_nil() { "null function" } else { "bad function" })
}
