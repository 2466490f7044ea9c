//! What a name means at the head of a form. Its function cell is the symbol's property field.

use super::scopes::new_local;
use super::syntax::{SYNTAX, Syntax};
use super::translate::{defer_all, elements, quoted, symbol};
use super::{intern, state, symbols};
use crate::base::Error;
use crate::base::heap::Kind;
use crate::base::value::Value;
use crate::dynamic::machine::{Arg, Builtin, Signature, World, error};

// The fields of a definition.
/// `(NAME FORMALS FORM…)`.
const SOURCE: usize = 0;
const IS_MACRO: usize = 1;
/// The head of a call: the machine's function, quoted.
const OPERATOR: usize = 2;
/// A list with a number for each parameter's [`Passing`].
const PASSING: usize = 3;
/// For `macros`: whether it is pure, and the epoch in which that was found.
pub const PURITY: usize = 4;

/// In a function cell: there is no function, and a translation relies on that.
const AWAITED: Value = Value::fixnum(-1);

pub enum Meaning {
    Undefined,
    Syntax(&'static Syntax),
    Builtin(Value, Builtin),
    Function(Value),
    Macro(Value),
}

#[derive(Clone, Copy)]
pub struct Passing {
    pub is_evaluated: bool,
    pub takes_rest: bool,
}

/// The answer holds until the epoch changes.
pub fn meaning(m: &mut World, name: Value) -> Meaning {
    let cell = m.heap.properties(name);
    if let Some(&builtin) = m.builtin(cell) {
        Meaning::Builtin(cell, builtin)
    } else if m.heap.kind(cell) == Some(Kind::DEFINITION) {
        let is_macro = !m.heap.field(cell, IS_MACRO).is_nil();
        if is_macro { Meaning::Macro(cell) } else { Meaning::Function(cell) }
    } else if let Some(index) = cell.as_fixnum().and_then(|index| usize::try_from(index).ok()) {
        Meaning::Syntax(&SYNTAX[index])
    } else {
        m.heap.set_properties(name, AWAITED);
        Meaning::Undefined
    }
}

pub fn set_function(m: &mut World, name: Value, function: Value) {
    if state(m).used_by_macros.remove(&name) {
        new_epoch(m);
    } else if !m.heap.properties(name).is_nil() {
        state(m).epoch += 1;
        m.break_assumption(name);
    }
    m.heap.set_properties(name, function);
}

pub fn define_named(m: &mut World, name: &str, function: Value) {
    let name = intern(m, name.as_bytes());
    set_function(m, name, function);
}

pub fn new_epoch(m: &mut World) {
    state(m).epoch += 1;
    m.invalidate_code();
}

pub fn operator(m: &World, definition: Value) -> Value {
    m.heap.field(definition, OPERATOR)
}

/// The machine's function.
pub fn function(m: &World, definition: Value) -> Value {
    m.heap.car(m.heap.cdr(operator(m, definition)))
}

pub fn name(m: &World, definition: Value) -> Value {
    m.heap.car(m.heap.field(definition, SOURCE))
}

pub fn passing(m: &World, definition: Value) -> Vec<Passing> {
    let decode = |code| {
        let code = m.number(code);
        Passing { is_evaluated: code & 1 != 0, takes_rest: code & 2 != 0 }
    };
    m.heap.items(m.heap.field(definition, PASSING)).map(decode).collect()
}

/// The source of the body's forms, and their scope.
pub fn body(m: &World, definition: Value) -> (Value, Value) {
    let heap = &m.heap;
    let function = function(m, definition);
    (heap.cdr(heap.cdr(heap.field(definition, SOURCE))), heap.car(function))
}

/// Takes `(NAME FORMALS FORM…)` and whether that is a macro.
pub const DEFINE: Builtin =
    Builtin::function("defun", Signature::exactly(&[Arg::List, Arg::Any]), |m, args| {
        let (source, is_macro) = (args[0], args[1]);
        let name = symbol(m, m.heap.car(source))?;
        // A `defun` inside a function runs on every call, and must not cost a new epoch each time.
        let old = m.heap.properties(name);
        if m.heap.kind(old) != Some(Kind::DEFINITION)
            || [SOURCE, IS_MACRO].map(|field| m.heap.field(old, field)) != [source, is_macro]
        {
            let definition = new_definition(m, source, is_macro)?;
            set_function(m, name, definition);
        }
        Ok(name)
    });

fn new_definition(m: &mut World, source: Value, is_macro: Value) -> Result<Value, Error> {
    let (parts, keywords) = (elements(m, source)?, symbols(m));
    let (mut parameters, mut passing) = (Vec::new(), Vec::new());
    let (mut is_evaluated, mut after_rest_keyword) = (is_macro.is_nil(), None);
    for formal in elements(m, parts[1])? {
        if formal == keywords.no_eval || formal == keywords.eval {
            is_evaluated = formal == keywords.eval;
        } else if formal == keywords.the_rest {
            after_rest_keyword.get_or_insert(parameters.len());
        } else {
            let name = symbol(m, formal)?;
            parameters.push(new_local(m, name));
            let takes_rest = after_rest_keyword.is_some();
            passing.push(Value::fixnum(i64::from(is_evaluated) + 2 * i64::from(takes_rest)));
        }
    }
    if after_rest_keyword.is_some_and(|index| index + 1 != parameters.len()) {
        return Err(error("THE_REST must come before the last formal"));
    }
    let scope = m.heap.list(&parameters);
    let body = if parts.len() > 2 { &parts[2..] } else { &[Value::NIL] };
    let function = [vec![scope], defer_all(m, body, scope)].concat();
    let function = m.heap.list(&function);
    let fields = [source, is_macro, quoted(m, function), m.heap.list(&passing), Value::NIL];
    Ok(m.heap.record(Kind::DEFINITION, &fields))
}
