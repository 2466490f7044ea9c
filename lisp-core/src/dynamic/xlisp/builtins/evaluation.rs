//! Defining and calling functions, and the control forms that every version has.

use super::lists::measure;
use crate::base::value::Value;
use crate::dynamic::machine::{
    Arg, BAD_TYPE, Builtin, Flow, Inline, Machine, Next, Signature, Special, Step, forms,
};

pub const COMMON: &[Builtin] = &[
    Builtin::special("quote", &forms::QUOTE),
    Builtin::special("setq", &forms::SETQ),
    Builtin::special("cond", &forms::COND),
    Builtin::special("while", &forms::WHILE),
    Builtin::special("repeat", &forms::REPEAT),
    Builtin::control("eval", Signature::exactly(&[Arg::Any]), |m| Ok(Next::Eval(m.operand(1))))
        .inlined(Inline::Eval),
    Builtin::function("set", Signature::exactly(&[Arg::Symbol, Arg::Any]), |m, args| {
        m.assign(args[0], args[1]).map(|()| args[1])
    }),
];

pub const VERSION_1_1: &[Builtin] = &[
    Builtin::special("defun", &Special::stepped(|m| define(m, None))),
    Builtin::special("if", &forms::IF_LISTS),
    Builtin::special("foreach", &forms::FOREACH),
    Builtin::special("&&", &forms::AND_BOOLEAN),
    Builtin::special("||", &forms::OR_BOOLEAN),
];

const FUNCTION_AND_LISTS: Signature =
    Signature::exactly(&[Arg::Any, Arg::List]).and_more(Arg::List);

pub const VERSION_1_2: &[Builtin] = &[
    Builtin::special("defun", &Special::stepped(|m| define(m, Some(m.names.lambda)))),
    Builtin::special("ndefun", &Special::stepped(|m| define(m, Some(m.names.nlambda)))),
    Builtin::special("if", &forms::IF),
    Builtin::special("and", &forms::AND),
    Builtin::special("or", &forms::OR),
    Builtin::special("let", &forms::LET),
    Builtin::special("progn", &forms::PROGN),
    Builtin::control("apply", Signature::exactly(&[Arg::Any, Arg::Any]), apply),
    Builtin::control("funcall", Signature::exactly(&[Arg::Any]).and_more(Arg::Any), funcall)
        .inlined(Inline::Funcall),
    Builtin::control("mapcar", FUNCTION_AND_LISTS, |m| start_mapping(m, true)),
    Builtin::control("maplist", FUNCTION_AND_LISTS, |m| start_mapping(m, false)),
];

fn define(m: &mut Machine, tag: Option<Value>) -> Flow {
    let (name, parameters) = (m.literal_form(Arg::Symbol)?, m.literal_form(Arg::List)?);
    let body = m.frame().cursor;
    let definition = m.heap.cons(parameters, body);
    let function = tag.map_or(definition, |tag| m.heap.cons(tag, definition));
    m.assign(name, function)?;
    m.finish(name)
}

/// The first argument, or its value if it is a symbol.
fn function_argument(m: &mut Machine) -> Result<Value, crate::base::Error> {
    let function = m.operand(1);
    if function.is_symbol() { m.function_named(function) } else { Ok(function) }
}

fn apply(m: &mut Machine) -> Flow {
    let (function, mut list) = (function_argument(m)?, m.operand(2));
    if !measure(m, list)?.1.is_nil() {
        return Err(
            m.undefined_error("applying a function to something other than a list", BAD_TYPE)
        );
    }
    m.apply(function, Some(list), |m| {
        while let Some((argument, rest)) = m.heap.pair(list) {
            m.push(argument);
            list = rest;
        }
    })
}

fn funcall(m: &mut Machine) -> Flow {
    let function = function_argument(m)?;
    m.apply_to_operands(function, 2..m.operands().len())
}

// The operands while mapping. The lists follow them, and then the arguments of the current call.
const TAKES_ITEMS: usize = 0;
const FUNCTION: usize = 1;
const FIRST_LIST: usize = 2;

/// The cursor is a pair whose car is the results and whose cdr is their last pair.
static MAPPING: Step = Step::new(|m, value| {
    let results = m.frame().cursor;
    crate::dynamic::xlisp::streams::append(m, results, value)?;
    map_next(m)
});

fn start_mapping(m: &mut Machine, takes_items: bool) -> Flow {
    let function = function_argument(m)?;
    m.set_operand(TAKES_ITEMS, m.boolean(takes_items));
    m.set_operand(FUNCTION, function);
    (FIRST_LIST..m.operands().len()).for_each(|_| m.push(Value::NIL));
    m.frame().cursor = m.heap.cons(Value::NIL, Value::NIL);
    m.then(&MAPPING);
    map_next(m)
}

fn map_next(m: &mut Machine) -> Flow {
    let (end, takes_items) = (m.operands().len(), !m.operand(TAKES_ITEMS).is_nil());
    let count = (end - FIRST_LIST) / 2;
    for index in (FIRST_LIST..FIRST_LIST + count).rev() {
        let list = m.operand(index);
        let Some((item, rest)) = m.heap.pair(list) else {
            if !list.is_nil() {
                m.undefined("mapping over a dotted list");
            }
            let results = m.frame().cursor;
            return m.finish(m.heap.car(results));
        };
        m.set_operand(index, rest);
        m.set_operand(index + count, if takes_items { item } else { list });
    }
    m.apply_to_operands(m.operand(FUNCTION), end - count..end)
}
