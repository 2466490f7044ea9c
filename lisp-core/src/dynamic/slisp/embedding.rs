//! What the embedding API needs of SLisp.

use super::builtins::system::Writer;
use super::definitions::{self, Meaning};
use super::printer::{Printer, should_be};
use super::reader::Reader;
use super::translate::{SCOPE, SOURCE, defer, named_error};
use super::{load, session, symbols};
use crate::base::heap::{Foreign, Kind};
use crate::base::value::Value;
use crate::base::{Error, Limit, Source};
use crate::dynamic::machine::{Arg, Behaviour, Builtin, Flow, Machine, Next, Signature, World};
use crate::engine::{ValueKind, hooks};

/// As a function for the host to hold: a special form or a macro, by its interned name.
struct Operator(Value);

impl Foreign for Operator {}

/// Takes the deferred call of a function that is not defined.
pub const UNDEFINED: Builtin =
    Builtin::control("undefined", Signature::exactly(&[Arg::Any]), |m| {
        let [source, scope] = [SOURCE, SCOPE].map(|field| m.heap.field(m.operand(1), field));
        let (name, arguments) = m.heap.pair(source).unwrap_or_default();
        let function =
            hooks::undefined(m, name)?.ok_or_else(|| named_error(m, "undefined", name))?;
        let stand_in = match m.heap.foreign(function) {
            Some(&Operator(name)) => name,
            None if is_function(m, function) => {
                let text = m.heap.symbol_name(name);
                let namesake = m.heap.new_symbol(text, Value::NIL);
                m.heap.set_properties(namesake, function);
                namesake
            }
            None => return Err(should_be(m, function, "a function")),
        };
        let call = m.heap.cons(stand_in, arguments);
        Ok(Next::Eval(defer(m, call, scope)))
    });

fn is_function(m: &World, value: Value) -> bool {
    m.builtin(value).is_some() || m.heap.kind(value) == Some(Kind::DEFINITION)
}

pub(super) fn eval_source(m: &mut Machine, source: &Source) -> Result<Value, Error> {
    m.run(|m| load::start(m, source, Value::NIL)).map_err(|failure| session::describe(m, &failure))
}

pub(super) fn read_all(m: &mut World, text: &str) -> Result<Vec<Value>, Error> {
    let mut reader = Reader::of_source(&Source::verbatim("", text));
    std::iter::from_fn(|| reader.read(m).transpose()).collect()
}

pub(super) fn text_of(m: &mut World, value: Value, quoted: bool) -> Result<Vec<u8>, Error> {
    let (mut printer, mut text) = (Printer::new(value), Vec::new());
    printer.quoted = quoted;
    while let Some(chunk) = printer.next_chunk(m) {
        m.work(chunk.len())?;
        text.extend(chunk);
        if text.len() > m.settings.limits.string {
            return Err(m.limit_error(Limit::String));
        }
    }
    Ok(text)
}

pub(super) fn kind(m: &World, value: Value) -> ValueKind {
    if is_function(m, value) || m.heap.foreign::<Operator>(value).is_some() {
        ValueKind::Function
    } else if m.heap.foreign::<Writer>(value).is_some() {
        ValueKind::File
    } else {
        ValueKind::Other
    }
}

pub(super) fn function(m: &mut World, symbol: Value) -> Option<Value> {
    match definitions::meaning(m, symbol) {
        Meaning::Undefined => None,
        Meaning::Function(definition) => Some(definition),
        Meaning::Builtin(value, builtin) if !matches!(builtin.behaviour, Behaviour::Special(_)) => {
            Some(value)
        }
        _ => Some(m.heap.new_foreign(Operator(symbol))),
    }
}

pub(super) fn plain_function(m: &World, function: Value) -> Option<Value> {
    let is_plain = m.heap.kind(function) == Some(Kind::DEFINITION)
        && !definitions::passing(m, function).iter().any(|passing| passing.takes_rest);
    is_plain.then(|| definitions::function(m, function))
}

pub(super) fn call(m: &mut Machine, function: Value, arguments: &[Value]) -> Flow {
    if let Some(&Operator(name)) = m.heap.foreign(function) {
        let quote = symbols(m).quote;
        let forms: Vec<_> = arguments.iter().map(|&value| m.heap.list(&[quote, value])).collect();
        let call = m.heap.list(&[&[name], &forms[..]].concat());
        Ok(Next::Eval(defer(m, call, Value::NIL)))
    } else if m.builtin(function).is_some() {
        m.apply_to(function, arguments)
    } else if is_function(m, function) {
        let arguments = one_for_each_parameter(m, function, arguments)?;
        m.apply_to(definitions::function(m, function), &arguments)
    } else {
        Err(should_be(m, function, "a function"))
    }
}

fn one_for_each_parameter(
    m: &mut World,
    definition: Value,
    arguments: &[Value],
) -> Result<Vec<Value>, Error> {
    let parameters = definitions::passing(m, definition).into_iter().enumerate();
    let argument = |(index, passing): (usize, definitions::Passing)| match arguments.get(index) {
        _ if passing.takes_rest => Ok(m.heap.list(&arguments[index..])),
        Some(&argument) => Ok(argument),
        None => {
            let name = definitions::name(m, definition);
            Err(named_error(m, "not enough arguments for call to", name))
        }
    };
    parameters.map(argument).collect()
}
