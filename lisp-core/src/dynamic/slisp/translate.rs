//! Turns SLisp's forms into the machine's, one level at a time.

use super::definitions::{self, Meaning, Passing};
use super::scopes::find_local;
use super::{Core, printer, state};
use crate::base::Error;
use crate::base::heap::Kind;
use crate::base::value::Value;
use crate::dynamic::machine::{Arg, Behaviour, Builtin, Inline, Operator, Signature, World, error};
use std::cmp::Ordering;

// The fields of a deferred form.
pub const SOURCE: usize = 0;
pub const SCOPE: usize = 1;
pub const TRANSLATION: usize = 2;
const EPOCH: usize = 3;
/// For a use of a macro, what it expanded to last time, deferred.
pub const LAST_EXPANSION: usize = 4;

const WORK_PER_FORM: usize = 8;

/// A malformed form translates to a call of this, so it is an error only if it is reached.
pub const FAIL: Builtin =
    Builtin::function("fail", Signature::exactly(&[Arg::String]), |m, args| {
        Err(error(&String::from_utf8_lossy(m.heap.text(args[0]))))
    });

/// The machine's form for `form` in `scope`.
pub fn defer(m: &mut World, form: Value, scope: Value) -> Value {
    if form.is_pair() {
        m.heap.record(Kind::DEFERRED, &[form, scope, Value::NIL, Value::NIL, Value::NIL])
    } else if form.is_symbol() {
        find_local(m, form, scope).unwrap_or(form)
    } else {
        form
    }
}

pub fn defer_all(m: &mut World, forms: &[Value], scope: Value) -> Vec<Value> {
    forms.iter().map(|&form| defer(m, form, scope)).collect()
}

pub fn quoted(m: &mut World, value: Value) -> Value {
    Core::Quote.form(m, &[value])
}

/// The elements of a list that is part of a form.
pub fn elements(m: &mut World, list: Value) -> Result<Vec<Value>, Error> {
    match m.heap.measure(list) {
        Some((length, Value::NIL)) => {
            m.host.meter.owe(length * WORK_PER_FORM);
            Ok(m.heap.items(list).collect())
        }
        _ => Err(printer::should_be(m, list, "a list")),
    }
}

pub fn symbol(m: &mut World, value: Value) -> Result<Value, Error> {
    if value.is_symbol() { Ok(value) } else { Err(printer::should_be(m, value, "a symbol")) }
}

pub fn translate(m: &mut World, deferred: Value) -> Value {
    let epoch = Value::fixnum(state(m).epoch);
    if m.heap.field(deferred, EPOCH) != epoch {
        let translation = translate_call(m, deferred).unwrap_or_else(|fault| {
            let message = m.heap.string(fault.message().as_bytes());
            Core::Fail.form(m, &[message])
        });
        m.heap.set_field(deferred, TRANSLATION, translation);
        m.heap.set_field(deferred, EPOCH, epoch);
    }
    m.heap.field(deferred, TRANSLATION)
}

fn translate_call(m: &mut World, deferred: Value) -> Result<Value, Error> {
    let (source, scope) = (m.heap.field(deferred, SOURCE), m.heap.field(deferred, SCOPE));
    let parts = elements(m, source)?;
    let (name, arguments) = (symbol(m, parts[0])?, &parts[1..]);
    match definitions::meaning(m, name) {
        Meaning::Undefined => {
            let call = quoted(m, deferred);
            Ok(Core::Undefined.form(m, &[call]))
        }
        // A form of the host's.
        Meaning::Builtin(value, Builtin { behaviour: Behaviour::Special(_), .. }) => {
            Ok(m.heap.list(&[&[value, scope], arguments].concat()))
        }
        Meaning::Syntax(syntax) => {
            check_count(m, name, syntax.signature, arguments.len())?;
            (syntax.translate)(m, source, arguments, scope)
        }
        Meaning::Builtin(value, builtin) => {
            check_count(m, name, builtin.signature, arguments.len())?;
            let negates =
                builtin.inline == Inline::Fold(Operator::Subtract) && arguments.len() == 1;
            let value = if negates { Core::Negate.value() } else { value };
            let arguments = defer_all(m, arguments, scope);
            let arguments = m.heap.list(&arguments);
            Ok(m.heap.cons(value, arguments))
        }
        Meaning::Function(function) => call(m, function, source, scope),
        Meaning::Macro(_) => Ok(Core::Expand.form(m, &[deferred])),
    }
}

fn check_count(m: &World, name: Value, signature: Signature, count: usize) -> Result<(), Error> {
    match signature.compare_count(count) {
        Ordering::Less => Err(named_error(m, "not enough arguments for", name)),
        Ordering::Greater => Err(named_error(m, "too many arguments for", name)),
        Ordering::Equal => Ok(()),
    }
}

pub fn named_error(m: &World, complaint: &str, name: Value) -> Error {
    error(&format!("{complaint}: {}", String::from_utf8_lossy(m.heap.symbol_text(name))))
}

/// The call `source` of a function or macro, with one argument for each of its parameters.
/// Surplus arguments are not evaluated.
pub fn call(m: &mut World, definition: Value, source: Value, scope: Value) -> Result<Value, Error> {
    let (name, mut actuals) = m.heap.pair(source).unwrap_or_default();
    let mut parts = vec![definitions::operator(m, definition)];
    for Passing { is_evaluated, takes_rest } in definitions::passing(m, definition) {
        let actual = if takes_rest {
            actuals
        } else {
            let Some((actual, rest)) = m.heap.pair(actuals) else {
                return Err(named_error(m, "not enough arguments for call to", name));
            };
            actuals = rest;
            actual
        };
        parts.push(match (is_evaluated, takes_rest) {
            (false, _) => quoted(m, actual),
            (true, false) => defer(m, actual, scope),
            (true, true) => {
                let forms = elements(m, actual)?;
                let forms = defer_all(m, &forms, scope);
                Core::List.form(m, &forms)
            }
        });
    }
    Ok(m.heap.list(&parts))
}
