//! The operators that do not simply evaluate their arguments, or that need the scope.

use super::definitions::{define_named, new_epoch};
use super::scopes::new_local;
use super::translate::{defer, defer_all, elements, quoted, symbol};
use super::{Core, state, symbols};
use crate::base::Error;
use crate::base::value::Value;
use crate::dynamic::machine::{Arg, Signature, World, error};

/// Takes the whole form, its arguments and the scope.
type Translator = fn(&mut World, Value, &[Value], Value) -> Result<Value, Error>;

pub struct Syntax {
    name: &'static str,
    pub signature: Signature,
    pub shape: Shape,
    pub translate: Translator,
}

/// Where an operator's forms are, for a walk over source.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Quote,
    /// Each argument is a form, and the operator has no effect of its own.
    Forms,
    Setq,
    Cond,
    Let {
        in_turn: bool,
    },
    /// It has effects, or runs code that is not in sight.
    Open,
}

const ANY: &[Arg] = &[Arg::Any; 2];

const fn exactly(count: usize) -> Signature {
    Signature::exactly(ANY.split_at(count).0)
}

const fn at_least(count: usize) -> Signature {
    exactly(count).and_more(Arg::Any)
}

const fn syntax(
    name: &'static str,
    signature: Signature,
    shape: Shape,
    translate: Translator,
) -> Syntax {
    Syntax { name, signature, shape, translate }
}

/// The same operator of the machine, on the translated arguments.
macro_rules! like {
    ($core:ident) => {
        |m, _, forms, scope| Ok(on_forms(m, Core::$core, forms, scope))
    };
}

/// A builtin that is given the scope before the arguments.
macro_rules! in_scope {
    ($core:ident) => {
        |m, _, forms, scope| {
            let arguments = [vec![quoted(m, scope)], defer_all(m, forms, scope)].concat();
            Ok(Core::$core.form(m, &arguments))
        }
    };
}

pub static SYNTAX: &[Syntax] = &[
    syntax("quote", exactly(1), Shape::Quote, |m, _, forms, _| Ok(quoted(m, forms[0]))),
    syntax("progn", at_least(0), Shape::Forms, like!(Progn)),
    syntax("and", at_least(0), Shape::Forms, like!(And)),
    syntax("or", at_least(0), Shape::Forms, like!(Or)),
    syntax("while", at_least(1), Shape::Forms, like!(While)),
    syntax("if", at_least(2), Shape::Forms, translate_if),
    syntax("cond", at_least(0), Shape::Cond, translate_cond),
    syntax("setq", exactly(2), Shape::Setq, translate_setq),
    syntax("let", at_least(1), Shape::Let { in_turn: false }, translate_let),
    syntax("letstar", at_least(1), Shape::Let { in_turn: true }, translate_letstar),
    syntax("defun", at_least(2), Shape::Open, |m, whole, _, _| Ok(definition(m, whole, false))),
    syntax("defmacro", at_least(2), Shape::Open, |m, whole, _, _| Ok(definition(m, whole, true))),
    syntax("eval", exactly(1), Shape::Open, in_scope!(Eval)),
    syntax("apply", exactly(2), Shape::Open, in_scope!(Apply)),
    syntax("load", exactly(1), Shape::Open, in_scope!(Load)),
    syntax("print", at_least(0), Shape::Open, translate_print),
];

pub fn install(m: &mut World) {
    for (index, syntax) in (0..).zip(SYNTAX) {
        define_named(m, syntax.name, Value::fixnum(index));
    }
}

fn on_forms(m: &mut World, core: Core, forms: &[Value], scope: Value) -> Value {
    let forms = defer_all(m, forms, scope);
    core.form(m, &forms)
}

fn definition(m: &mut World, whole: Value, is_macro: bool) -> Value {
    let arguments = [m.heap.cdr(whole), m.boolean(is_macro)].map(|value| quoted(m, value));
    Core::Define.form(m, &arguments)
}

fn translate_if(m: &mut World, _: Value, forms: &[Value], scope: Value) -> Result<Value, Error> {
    if forms.len() <= 3 {
        return Ok(on_forms(m, Core::If, forms, scope));
    }
    let otherwise = on_forms(m, Core::Progn, &forms[2..], scope);
    let arguments = [defer(m, forms[0], scope), defer(m, forms[1], scope), otherwise];
    Ok(Core::If.form(m, &arguments))
}

fn translate_cond(
    m: &mut World,
    _: Value,
    clauses: &[Value],
    scope: Value,
) -> Result<Value, Error> {
    let mut translated = Vec::new();
    for &clause in clauses {
        let forms = elements(m, clause)?;
        if forms.is_empty() {
            return Err(error("a clause of cond cannot be empty"));
        }
        let forms = defer_all(m, &forms, scope);
        translated.push(m.heap.list(&forms));
    }
    Ok(Core::Cond.form(m, &translated))
}

fn translate_setq(m: &mut World, _: Value, forms: &[Value], scope: Value) -> Result<Value, Error> {
    let name = symbol(m, forms[0])?;
    let variable = defer(m, name, scope);
    note_assignment(m, variable);
    let value = defer(m, forms[1], scope);
    Ok(Core::Setq.form(m, &[variable, value]))
}

/// Macros that were expanded once and for all have relied on the values of `t` and `nil`.
pub fn note_assignment(m: &mut World, variable: Value) {
    if (variable == m.names.t || variable == symbols(m).nil)
        && !std::mem::replace(&mut state(m).constants_vary, true)
    {
        new_epoch(m);
    }
}

/// The name and the form of each binding: `NAME`, `(NAME)` or `(NAME FORM)`.
pub fn bindings(m: &mut World, list: Value) -> Result<Vec<(Value, Value)>, Error> {
    let parse = |m: &mut World, binding: Value| {
        let (name, rest) = m.heap.pair(binding).unwrap_or((binding, Value::NIL));
        Ok((symbol(m, name)?, m.heap.car(rest)))
    };
    elements(m, list)?.into_iter().map(|binding| parse(m, binding)).collect()
}

/// A binding for the machine's `let`, and its variable. `form` is evaluated in `scope`.
fn binding(m: &mut World, (name, form): (Value, Value), scope: Value) -> (Value, Value) {
    let parts = [new_local(m, name), defer(m, form, scope)];
    (m.heap.list(&parts), parts[0])
}

fn translate_let(m: &mut World, _: Value, forms: &[Value], scope: Value) -> Result<Value, Error> {
    let (translated, locals): (Vec<_>, Vec<_>) =
        bindings(m, forms[0])?.into_iter().map(|parts| binding(m, parts, scope)).unzip();
    let inner = locals.iter().rfold(scope, |inner, &local| m.heap.cons(local, inner));
    let arguments = [vec![m.heap.list(&translated)], defer_all(m, &forms[1..], inner)].concat();
    Ok(Core::Let.form(m, &arguments))
}

fn translate_letstar(
    m: &mut World,
    _: Value,
    forms: &[Value],
    mut scope: Value,
) -> Result<Value, Error> {
    let mut levels = Vec::new();
    for parts in bindings(m, forms[0])? {
        let (translated, local) = binding(m, parts, scope);
        levels.push(m.heap.list(&[translated]));
        scope = m.heap.cons(local, scope);
    }
    let body = on_forms(m, Core::Progn, &forms[1..], scope);
    Ok(levels.into_iter().rfold(body, |body, level| Core::Let.form(m, &[level, body])))
}

/// Each value is printed before the next is worked out.
fn translate_print(m: &mut World, _: Value, forms: &[Value], scope: Value) -> Result<Value, Error> {
    let stdout = symbols(m).stdout;
    let steps: Vec<_> =
        forms.iter().map(|&form| on_forms(m, Core::Print, &[form, stdout], scope)).collect();
    Ok(Core::Progn.form(m, &steps))
}
