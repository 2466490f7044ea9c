//! Making lists, taking them apart and changing them.

use crate::base::Result;
use crate::base::heap::ListBuilder;
use crate::base::value::Value;
use crate::dynamic::machine::{Arg, BAD_TYPE, Builtin, Inline, Signature, Test, World, error};

const BAD_LIST: &str = "bad list";
const INVALID: &str = "invalid argument";

const LIST: Signature = Signature::exactly(&[Arg::List]);
const PAIR: Arg = Arg::Checked(|_, value| nonempty(value, "null list"));
const LONG_ENOUGH: Arg = Arg::Checked(|_, value| nonempty(value, INVALID));
/// A circular list passes, for the builtin to deal with.
const UNDOTTED: Arg = Arg::Checked(|m, value| match m.heap.measure(value) {
    _ if !value.is_list() => Err(BAD_TYPE),
    Some((_, end)) if !end.is_nil() => Err(BAD_LIST),
    _ => Ok(()),
});

fn nonempty(value: Value, if_empty: &'static str) -> Result<(), &'static str> {
    if value.is_pair() { Ok(()) } else { Err(if value.is_nil() { if_empty } else { BAD_TYPE }) }
}

const FROM_ZERO: Arg = Arg::Checked(at_least::<0>);
const FROM_ONE: Arg = Arg::Checked(at_least::<1>);

fn at_least<const FIRST: i64>(m: &World, value: Value) -> Result<(), &'static str> {
    if m.heap.as_integer(value).ok_or(BAD_TYPE)? < FIRST { Err(INVALID) } else { Ok(()) }
}

/// A test of one value. Further arguments are ignored.
macro_rules! predicate {
    ($name:literal, $test:ident, |$m:pat_param, $value:ident| $holds:expr) => {
        Builtin::function($name, Signature::exactly(&[Arg::Any]).ignoring_more(), |m, args| {
            let ($m, $value) = (&*m, args[0]);
            Ok(m.boolean($holds))
        })
        .inlined(Inline::Test(Test::$test))
    };
}

macro_rules! path {
    ($name:literal, $first:expr, $halves:expr) => {
        Builtin::function($name, Signature::exactly(&[$first]), |m, args| {
            follow(m, args[0], &$halves)
        })
        .inlined(Inline::Path { halves: &$halves, of_nil: matches!($first, Arg::List) })
    };
}

pub const NULL: Builtin = predicate!("null", Null, |_, value| value.is_nil());

pub const COMMON: &[Builtin] = &[
    Builtin::function("cons", Signature::exactly(&[Arg::Any, Arg::Any]), |m, args| {
        Ok(m.heap.cons(args[0], args[1]))
    })
    .inlined(Inline::Cons),
    Builtin::function("list", Signature::any_number(Arg::Any), |m, args| Ok(m.heap.list(args)))
        .inlined(Inline::List),
    Builtin::pure("append", Signature::any_number(UNDOTTED), append).inlined(Inline::Append),
    Builtin::pure("reverse", LIST, reverse),
    Builtin::pure("length", LIST, length),
    NULL,
    predicate!("atom", Atom, |_, value| !value.is_pair()),
    predicate!("listp", List, |_, value| value.is_list()),
    Builtin::function("eq", Signature::exactly(&[Arg::Any, Arg::Any]), |m, args| {
        Ok(m.boolean(m.same(args[0], args[1])))
    })
    .inlined(Inline::Test(Test::Same)),
];

/// Nil has no halves, and `nth` counts from 1.
pub const VERSION_1_1: &[Builtin] = &[
    path!("car", PAIR, [0]),
    path!("head", PAIR, [0]),
    path!("cdr", PAIR, [1]),
    path!("tail", PAIR, [1]),
    Builtin::pure("nth", Signature::exactly(&[FROM_ONE, LONG_ENOUGH]), |m, args| {
        Ok(m.heap.car(nth_pair(m, args, 1)?))
    }),
    Builtin { signature: Signature::exactly(&[Arg::Any]), ..NULL.named("!") },
];

pub const NTH_OR_NIL: Builtin =
    Builtin::pure("nth", Signature::exactly(&[FROM_ONE, Arg::List]), |m, args| {
        Ok(m.heap.car(nth_pair(m, args, 1).unwrap_or_default()))
    });

const INDEX_AND_LIST: Signature = Signature::exactly(&[FROM_ZERO, LONG_ENOUGH]);

macro_rules! replacing {
    ($name:literal, $half:literal) => {
        Builtin::function($name, Signature::exactly(&[PAIR, Arg::Any]), |m, args| {
            m.set_half(args[0], $half, args[1]);
            Ok(args[0])
        })
        .inlined(Inline::Replace($half))
    };
}

pub const VERSION_1_2: &[Builtin] = &[
    path!("car", Arg::List, [0]),
    path!("cdr", Arg::List, [1]),
    path!("caar", Arg::List, [0, 0]),
    path!("cadr", Arg::List, [1, 0]),
    path!("cdar", Arg::List, [0, 1]),
    path!("cddr", Arg::List, [1, 1]),
    Builtin::pure("nth", INDEX_AND_LIST, |m, args| Ok(m.heap.car(nth_pair(m, args, 0)?))),
    Builtin::pure("nthcdr", INDEX_AND_LIST, |m, args| nth_pair(m, args, 0)),
    Builtin::pure("last", LIST, last),
    replacing!("rplaca", 0),
    replacing!("rplacd", 1),
    // It checks each list only after it has joined those before.
    Builtin::function("nconc", Signature::any_number(Arg::Any), join),
    NULL.named("not"),
    predicate!("consp", Pair, |_, value| value.is_pair()),
    predicate!("symbolp", Symbol, |_, value| value.is_symbol()),
    predicate!("numberp", Integer, |m, value| m.heap.as_integer(value).is_some()),
];

fn follow(m: &mut World, list: Value, halves: &[u8]) -> Result<Value> {
    halves.iter().try_fold(list, |list, &half| match m.heap.pair(list) {
        Some((car, cdr)) => Ok(if half == 0 { car } else { cdr }),
        None if list.is_nil() => Ok(list),
        None => Err(m.undefined_error("taking the car or cdr of an atom", BAD_TYPE)),
    })
}

fn append(m: &mut World, lists: &[Value]) -> Result<Value> {
    let mut result = ListBuilder::default();
    for &(mut list) in lists {
        let (length, _) = m.measure(list)?;
        m.room_for_pairs(length)?;
        while let Some((item, rest)) = m.heap.pair(list) {
            result.push(&mut m.heap, item);
            list = rest;
        }
    }
    Ok(result.first)
}

fn reverse(m: &mut World, args: &[Value]) -> Result<Value> {
    let (mut list, mut result) = (args[0], Value::NIL);
    let (length, end) = m.measure(list)?;
    if !end.is_nil() {
        return Err(error(BAD_LIST));
    }
    m.room_for_pairs(length)?;
    while let Some((item, rest)) = m.heap.pair(list) {
        (list, result) = (rest, m.heap.cons(item, result));
    }
    Ok(result)
}

fn length(m: &mut World, args: &[Value]) -> Result<Value> {
    match m.measure(args[0])? {
        (length, Value::NIL) => Ok(m.integer(length as i64)),
        _ => Err(m.undefined_error("the length of a dotted list", BAD_LIST)),
    }
}

#[inline]
fn nth_pair(m: &World, args: &[Value], first: i64) -> Result<Value> {
    let (mut list, mut steps) = (args[1], (m.number(args[0]) - first) as u64);
    if steps > m.heap.pair_bound() as u64 {
        // Only a circular list goes that far, and whole turns of its circle can be left out.
        let lead = m.heap.pair_bound() as u64;
        let inside = (0..lead).fold(list, |list, _| m.heap.cdr(list));
        let turn = std::iter::successors(Some(m.heap.cdr(inside)), |&pair| {
            (pair != inside).then(|| m.heap.cdr(pair))
        })
        .count();
        steps = lead + (steps - lead) % turn as u64;
    }
    for _ in 0..steps {
        list = m.heap.try_cdr(list).ok_or_else(|| error(INVALID))?;
    }
    if list.is_pair() { Ok(list) } else { Err(error(INVALID)) }
}

/// The last pair, or the atom after the dot.
fn last(m: &mut World, args: &[Value]) -> Result<Value> {
    match m.measure(args[0])? {
        (0, _) => Err(error(BAD_LIST)),
        (length, Value::NIL) => Ok((1..length).fold(args[0], |list, _| m.heap.cdr(list))),
        (_, end) => Ok(end),
    }
}

fn join(m: &mut World, lists: &[Value]) -> Result<Value> {
    let mut result = ListBuilder::default();
    for &list in lists.iter().filter(|list| !list.is_nil()) {
        Arg::List.check(m, list).map_err(error)?;
        match result.last {
            Value::NIL => result.first = list,
            last => m.set_half(last, 1, list),
        }
        result.last =
            Some(last(m, &[list])?).filter(|last| last.is_pair()).ok_or_else(|| error(BAD_LIST))?;
    }
    Ok(result.first)
}
