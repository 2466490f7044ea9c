//! Defining and calling functions, and the control forms that every version has.

use crate::base::value::Value;
use crate::dynamic::machine::{
    Arg, Builtin, Flow, Inline, Machine, Next, Signature, Special, forms,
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
    })
    .inlined(Inline::Set),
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
    Builtin::control("apply", Signature::exactly(&[Arg::Any, Arg::Any]), forms::apply)
        .inlined(Inline::Apply),
    Builtin::control("funcall", Signature::exactly(&[Arg::Any]).and_more(Arg::Any), forms::funcall)
        .inlined(Inline::Funcall),
    Builtin::control("mapcar", FUNCTION_AND_LISTS, |m| forms::map(m, true))
        .inlined(Inline::Map { takes_items: true }),
    Builtin::control("maplist", FUNCTION_AND_LISTS, |m| forms::map(m, false))
        .inlined(Inline::Map { takes_items: false }),
];

fn define(m: &mut Machine, tag: Option<Value>) -> Flow {
    let (name, parameters) = (m.literal_form(Arg::Symbol)?, m.literal_form(Arg::List)?);
    let body = m.frame().cursor;
    let definition = m.heap.cons(parameters, body);
    let function = tag.map_or(definition, |tag| m.heap.cons(tag, definition));
    m.assign(name, function)?;
    m.finish(name)
}
