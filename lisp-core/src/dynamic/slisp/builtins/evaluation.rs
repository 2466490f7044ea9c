//! `eval` and `apply`. Each is given the scope of its caller before its arguments.

use super::{TWO, list};
use crate::base::heap::Kind;
use crate::base::value::{Tag, Value};
use crate::dynamic::machine::{
    Arg, Behaviour, Builtin, Flow, Inline, Machine, Next, Signature, World,
};
use crate::dynamic::slisp::definitions::{self, Meaning};
use crate::dynamic::slisp::scopes::new_local;
use crate::dynamic::slisp::syntax::Shape;
use crate::dynamic::slisp::translate::{SCOPE, SOURCE, defer, elements, symbol};
use crate::dynamic::slisp::{Core, state, symbols};

/// A form that is evaluated again soon keeps its translation.
const RECENT_FORMS: usize = 127;

pub const EVAL: Builtin = Builtin::control("eval", TWO, |m| {
    let (scope, form) = (m.operand(1), m.operand(2));
    Ok(Next::Eval(defer_again(m, form, scope)))
})
.inlined(Inline::Eval);

pub const APPLY: Builtin = Builtin::control("apply", Signature::exactly(&[Arg::Any; 3]), apply);

pub fn install(m: &mut World) {
    let table = m.heap.filled_record(Kind::INSTANCE, RECENT_FORMS, Value::NIL);
    state(m).recent_forms = table;
}

/// Like `defer`, for a form that may have been seen before.
pub fn defer_again(m: &mut World, form: Value, scope: Value) -> Value {
    if !form.is_pair() {
        return defer(m, form, scope);
    }
    let (table, slot) = (state(m).recent_forms, form.index(Tag::Pair) % RECENT_FORMS);
    let mut deferred = m.heap.field(table, slot);
    if deferred.is_nil() || [SOURCE, SCOPE].map(|f| m.heap.field(deferred, f)) != [form, scope] {
        deferred = defer(m, form, scope);
        m.heap.set_field(table, slot, deferred);
    }
    deferred
}

fn apply(m: &mut Machine) -> Flow {
    let [scope, name, items] = [1, 2, 3].map(|index| m.operand(index));
    let (name, items) = (symbol(m, name)?, list(m, items)?);
    let meaning = definitions::meaning(m, name);
    // What takes its argument as written is given the element itself, and all else the element quoted.
    let takes_it_as_written = match meaning {
        Meaning::Syntax(syntax) => syntax.shape == Shape::Quote,
        Meaning::Function(function) => {
            definitions::passing(m, function).first().is_some_and(|first| !first.is_evaluated)
        }
        _ => false,
    };
    let wants_values = match meaning {
        Meaning::Builtin(_, builtin) => !matches!(builtin.behaviour, Behaviour::Special(_)),
        Meaning::Function(function) => {
            definitions::passing(m, function).iter().all(|passing| passing.is_evaluated)
        }
        _ => false,
    };
    if wants_values {
        let mapper = mapper(m, name);
        return m.apply(mapper, None, |m| m.push(items));
    }
    let (names, items) = (symbols(m), elements(m, items)?);
    m.room_for_pairs(items.len().saturating_mul(5))?;
    let mut parts = vec![names.list];
    for item in items {
        let argument = if takes_it_as_written { item } else { m.heap.list(&[names.quote, item]) };
        parts.push(m.heap.list(&[name, argument]));
    }
    let form = m.heap.list(&parts);
    Ok(Next::Eval(defer(m, form, scope)))
}

/// A function of the machine that calls the function `name` on each element of a list. It is
/// compiled like any other, so mapping costs no more than a loop.
fn mapper(m: &mut World, name: Value) -> Value {
    if let Some(&mapper) = state(m).mappers.get(&name) {
        return mapper;
    }
    let names = symbols(m);
    let (rest, results) = (new_local(m, names.list), new_local(m, names.list));
    let scope = m.heap.list(&[rest]);
    let item = m.heap.list(&[names.car, names.list]);
    let call = m.heap.list(&[name, item]);
    let call = defer(m, call, scope);

    let longer = Core::Cons.form(m, &[call, results]);
    let shorter = Core::Cdr.form(m, &[rest]);
    let steps = [[results, longer], [rest, shorter]].map(|parts| Core::Setq.form(m, &parts));
    let each = Core::While.form(m, &[rest, steps[0], steps[1]]);
    let (locals, in_order) = (m.heap.list(&[results]), Core::Reverse.form(m, &[results]));
    let body = Core::Let.form(m, &[locals, each, in_order]);
    let mapper = m.heap.list(&[scope, body]);
    state(m).mappers.insert(name, mapper);
    mapper
}
