//! Lists, strings and symbols.

use super::{MANY, ONE, TWO, list, text};
use crate::base::Result;
use crate::base::heap::ListBuilder;
use crate::base::value::Value;
use crate::dynamic::machine::{Builtin, Inline, World, error};
use crate::dynamic::slisp::printer::should_be;
use crate::dynamic::slisp::{intern, translate};

macro_rules! path {
    ($name:literal, $halves:expr) => {
        Builtin::function($name, ONE, |m, args| follow(m, $name, args[0], $halves))
            .inlined(Inline::Path { halves: $halves, of_nil: false })
    };
}

pub const CAR: Builtin = path!("car", &[0]);
pub const CDR: Builtin = path!("cdr", &[1]);
pub const CONS: Builtin = Builtin::function("cons", TWO, |m, args| {
    let rest = list(m, args[1])?;
    Ok(m.heap.cons(args[0], rest))
})
.inlined(Inline::ConsOntoList);
pub const LIST: Builtin =
    Builtin::function("list", MANY, |m, args| Ok(m.heap.list(args))).inlined(Inline::List);
pub const APPEND: Builtin = Builtin::pure("append", MANY, append);

/// For a list that nothing else holds, which it turns round where it lies.
pub const REVERSE: Builtin =
    Builtin::function("reverse", ONE, |m, args| Ok(m.heap.reverse_in_place(args[0])));

pub const ALL: &[Builtin] = &[
    CAR,
    CDR,
    path!("caar", &[0, 0]),
    path!("cadr", &[1, 0]),
    path!("cdar", &[0, 1]),
    path!("cddr", &[1, 1]),
    CONS,
    LIST,
    APPEND,
    Builtin::pure("length", ONE, length),
    Builtin::pure("concat", MANY, concat),
    Builtin::pure("intern", ONE, |m, args| {
        let name = text(m, args[0])?.to_vec();
        m.room_for_string(name.len())?;
        Ok(intern(m, &name))
    }),
    Builtin::pure("printname", ONE, |m, args| {
        translate::symbol(m, args[0]).map(|symbol| m.heap.symbol_name(symbol))
    }),
];

fn follow(m: &mut World, name: &str, start: Value, halves: &[u8]) -> Result<Value> {
    halves.iter().try_fold(start, |value, &half| {
        let value = list(m, value)?;
        let Some((car, cdr)) = m.heap.pair(value) else {
            let what = if start.is_nil() { "empty" } else { "too short" };
            return Err(error(&format!("\"{name}\" of {what} list")));
        };
        Ok(if half == 0 { car } else { cdr })
    })
}

/// Only a host can make a list that has no end.
#[inline]
fn count(m: &mut World, list: Value) -> Result<usize, crate::base::Error> {
    let length = m.heap.measure(list).map(|(length, _)| length);
    length.ok_or_else(|| should_be(m, list, "a list that ends"))
}

/// Lists never change, so the last can be shared.
fn append(m: &mut World, lists: &[Value]) -> Result<Value> {
    let mut joined = ListBuilder::default();
    for (index, &next) in lists.iter().enumerate() {
        let mut rest = list(m, next)?;
        if index + 1 == lists.len() {
            joined.end_with(&mut m.heap, rest);
            break;
        }
        let pairs = count(m, rest)?;
        m.room_for_pairs(pairs)?;
        while let Some((item, next)) = m.heap.pair(rest) {
            joined.push(&mut m.heap, item);
            rest = next;
        }
    }
    Ok(joined.first)
}

fn length(m: &mut World, args: &[Value]) -> Result<Value> {
    let starts_character = |byte: &&u8| *byte & 0xC0 != 0x80;
    let length = match m.heap.as_string(args[0]) {
        Some(text) if text.is_ascii() => text.len(),
        Some(text) => text.iter().filter(starts_character).count(),
        None if args[0].is_list() => count(m, args[0])?,
        None => 1,
    };
    Ok(m.integer(length as i64))
}

fn concat(m: &mut World, strings: &[Value]) -> Result<Value> {
    let mut length = 0_usize;
    for &string in strings {
        length = length.saturating_add(text(m, string)?.len());
    }
    m.room_for_string(length)?;
    Ok(m.heap.joined_string(strings, length))
}
