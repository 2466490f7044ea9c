//! `eval` of a form that has no code, as one that a program has just built.
//!
//! Most such forms only calculate, or set a variable to what they calculate. That is done here with
//! no frames. Anything else is given up before it has had an effect, and left to the stepper.

use super::Exit;
use super::builtins::call_on_values;
use crate::base::heap::Kind;
use crate::base::value::Value;
use crate::dynamic::machine::code::{MOST_BUILTIN_ARGUMENTS, Request};
use crate::dynamic::machine::forms::{QUOTE, SETQ};
use crate::dynamic::machine::{Behaviour, Special, World};

/// This bounds Rust's stack, and the time that is lost on a form that is then given up.
const MOST_CALLS: usize = 64;

/// Does an `Op::Eval` whose `subject` is not in the table of targets.
#[inline(never)]
pub fn eval_without_code(
    world: &mut World,
    subject: Value,
    request: Request,
) -> Result<Value, Exit> {
    if !subject.is_pair() || world.is_familiar(subject) {
        return Err(Exit::Unresolved);
    }
    // Scope 0 is outside any object, where each variable is its symbol's cell.
    let (head, arguments) = match request {
        Request::Eval { scope: 0 } => world.heap.pair(subject).unwrap_or_default(),
        Request::EvalWithHead { scope: 0, head } => (head, subject),
        _ => return Err(Exit::Declined),
    };
    if world.language.translator.is_some() {
        return Err(Exit::Declined);
    }
    let mut evaluation = Evaluation { world, calls_left: MOST_CALLS };
    let value = evaluation.assignment_or_call(head, arguments).ok_or(Exit::Declined)?;
    if world.is_code_stale() { Err(Exit::Stale(value)) } else { Ok(value) }
}

struct Evaluation<'a> {
    world: &'a mut World,
    calls_left: usize,
}

impl Evaluation<'_> {
    fn assignment_or_call(&mut self, head: Value, arguments: Value) -> Option<Value> {
        if !self.is_special(self.variable(head)?, &SETQ) {
            return self.call(head, arguments);
        }
        let (name, rest) = self.world.heap.pair(arguments).filter(|(name, _)| name.is_symbol())?;
        let value = self.value(self.only(rest)?)?;
        self.world.set_cell(name, value);
        Some(value)
    }

    #[inline]
    fn value(&mut self, form: Value) -> Option<Value> {
        match self.world.heap.pair(form) {
            Some((head, arguments)) => self.call(head, arguments),
            None if form.is_whole() || self.world.heap.kind(form) == Some(Kind::STRING) => {
                Some(form)
            }
            None => self.variable(form),
        }
    }

    fn call(&mut self, head: Value, mut arguments: Value) -> Option<Value> {
        self.calls_left = self.calls_left.checked_sub(1)?;
        let function = self.variable(head)?;
        if !self.world.builtin(function)?.is_pure() {
            return self.only(arguments).filter(|_| self.is_special(function, &QUOTE));
        }
        let (mut values, mut count) = ([Value::NIL; MOST_BUILTIN_ARGUMENTS], 0);
        while !arguments.is_nil() {
            let form;
            (form, arguments) = self.world.heap.pair(arguments)?;
            *values.get_mut(count)? = self.value(form)?;
            count += 1;
        }
        call_on_values(self.world, function, &values[..count])
    }

    #[inline]
    fn variable(&self, name: Value) -> Option<Value> {
        let value = name.is_symbol().then(|| self.world.heap.value(name));
        value.filter(|&value| value != self.world.names.unbound)
    }

    /// The element of a list that has just one.
    fn only(&self, list: Value) -> Option<Value> {
        self.world.heap.pair(list).filter(|(_, rest)| rest.is_nil()).map(|(element, _)| element)
    }

    fn is_special(&self, function: Value, special: &'static Special) -> bool {
        let behaviour = self.world.builtin(function).map(|builtin| builtin.behaviour);
        matches!(behaviour, Some(Behaviour::Special(own)) if std::ptr::eq(own, special))
    }
}
