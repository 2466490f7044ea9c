//! Comparing lists, and searching and substituting in them.

use super::numbers;
use crate::base::value::Value;
use crate::base::{Error, Result};
use crate::dynamic::machine::{Arg, Builtin, Inline, Signature, World, error};
use crate::dynamic::xlisp::cycles::is_circular;

/// A long walk asks after this many pairs whether it should stop.
const POLL_PAIRS: usize = 1 << 16;

const TWO: Signature = Signature::exactly(&[Arg::Any, Arg::Any]);
const ITEM_AND_LIST: Signature = Signature::exactly(&[Arg::Any, Arg::List]);

pub const EQUAL: Builtin =
    Builtin::pure("equal", TWO, |m, args| equal(m, args[0], args[1]).map(|equal| m.boolean(equal)))
        .inlined(Inline::Equal);

pub const EQUAL_WITH_STRINGS: Builtin = Builtin::pure("equal", TWO, |m, args| {
    equal_by(m, args[0], args[1], |m, left, right| numbers::are_equal(m, left, right))
        .map(|equal| m.boolean(equal))
})
.inlined(Inline::Equal);

pub const VERSION_1_2: &[Builtin] = &[
    EQUAL,
    Builtin::pure("member", ITEM_AND_LIST, |m, args| {
        find(m, args[1], |m, item| equal(m, args[0], item))
    }),
    Builtin::pure("memq", ITEM_AND_LIST, |m, args| {
        find(m, args[1], |m, item| same(m, args[0], item))
    }),
    Builtin::pure("assoc", ITEM_AND_LIST, |m, args| associate(m, args[0], args[1], equal)),
    Builtin::pure("assq", ITEM_AND_LIST, |m, args| associate(m, args[0], args[1], same)),
    Builtin::function("delete", ITEM_AND_LIST, |m, args| delete(m, args[0], args[1], equal)),
    Builtin::function("delq", ITEM_AND_LIST, |m, args| delete(m, args[0], args[1], same)),
    Builtin::pure("subst", Signature::exactly(&[Arg::Any, Arg::Any, Arg::Any]), |m, args| {
        substitute(m, args[2], |m, part| Ok(m.same(part, args[1]).then_some(args[0])))
    }),
    Builtin::pure("sublis", Signature::exactly(&[Arg::List, Arg::Any]), |m, args| {
        let entries = m.heap.items(args[0]).count();
        substitute(m, args[1], |m, part| {
            m.work(entries)?;
            associate(m, part, args[0], same).map(|entry| m.heap.try_cdr(entry))
        })
    }),
];

#[inline]
fn same(m: &mut World, left: Value, right: Value) -> Result<bool, Error> {
    Ok(m.same(left, right))
}

#[inline]
fn equal(m: &mut World, left: Value, right: Value) -> Result<bool, Error> {
    if !left.is_pair() {
        return same(m, left, right);
    }
    equal_by(m, left, right, |m, left, right| m.same(left, right))
}

/// `atoms` decides wherever the two are not both pairs.
fn equal_by(
    m: &mut World,
    left: Value,
    right: Value,
    atoms: impl Fn(&mut World, Value, Value) -> bool,
) -> Result<bool, Error> {
    let (mut pending, mut next) = (Vec::new(), Some((left, right)));
    let mut count = 0_usize;
    while let Some((one, other)) = next.take().or_else(|| pending.pop()) {
        match m.heap.pair(one).zip(m.heap.pair(other)) {
            _ if one == other => {}
            Some((one, other)) if one.0 == other.0 => next = Some((one.1, other.1)),
            Some((one, other)) => {
                pending.push((one.1, other.1));
                next = Some((one.0, other.0));
            }
            None if atoms(m, one, other) => {}
            None => return m.work(count % POLL_PAIRS).map(|()| false),
        }
        count += 1;
        if count.is_multiple_of(POLL_PAIRS) {
            m.spend(POLL_PAIRS as u64)?;
            let is_first_time = count / POLL_PAIRS == 1 + m.heap.pair_bound() / POLL_PAIRS;
            if is_first_time && is_circular(&m.heap, left) && is_circular(&m.heap, right) {
                return Err(m.circular_list());
            }
        }
    }
    m.work(count % POLL_PAIRS).map(|()| true)
}

/// The pair of `list` that holds the first item that `matches`, or nil.
#[inline]
fn find(
    m: &mut World,
    mut list: Value,
    mut matches: impl FnMut(&mut World, Value) -> Result<bool, Error>,
) -> Result<Value> {
    for _ in 0..=m.heap.pair_bound() {
        let Some((item, rest)) = m.heap.pair(list) else {
            return Ok(Value::NIL);
        };
        if matches(m, item)? {
            return Ok(list);
        }
        list = rest;
    }
    Err(m.circular_list())
}

#[inline]
fn associate(
    m: &mut World,
    key: Value,
    list: Value,
    test: impl Fn(&mut World, Value, Value) -> Result<bool, Error>,
) -> Result<Value> {
    let found =
        find(m, list, |m, entry| m.heap.try_car(entry).map_or(Ok(false), |own| test(m, key, own)))?;
    Ok(m.heap.car(found))
}

fn delete(
    m: &mut World,
    unwanted: Value,
    mut list: Value,
    test: impl Fn(&mut World, Value, Value) -> Result<bool, Error>,
) -> Result<Value> {
    m.measure(list)?;
    let (mut first, mut last) = (Value::NIL, Value::NIL);
    while let Some((item, rest)) = m.heap.pair(list) {
        if !test(m, unwanted, item)? {
            (first, last) = (if first.is_nil() { list } else { first }, list);
        } else if !last.is_nil() {
            m.set_half(last, 1, rest);
        }
        list = rest;
    }
    if list.is_nil() { Ok(first) } else { Err(error("bad list")) }
}

/// Copies `tree`, with each part for which `replacement` has something replaced by that.
fn substitute(
    m: &mut World,
    tree: Value,
    replacement: impl Fn(&mut World, Value) -> Result<Option<Value>, Error>,
) -> Result<Value> {
    let holder = m.heap.cons(Value::NIL, Value::NIL);
    let mut pending = vec![(tree, holder, 0)];
    let (mut count, bound) = (0_usize, m.heap.pair_bound());
    while let Some((part, parent, half)) = pending.pop() {
        let copy = match (replacement(m, part)?, m.heap.pair(part)) {
            (None, Some((car, cdr))) => {
                let pair = m.heap.cons(Value::NIL, Value::NIL);
                pending.extend([(cdr, pair, 1), (car, pair, 0)]);
                pair
            }
            (replacement, _) => replacement.unwrap_or(part),
        };
        m.heap.set_half(parent, half, copy);
        count += 1;
        if count.is_multiple_of(POLL_PAIRS) {
            m.spend(POLL_PAIRS as u64)?;
            m.room_for_pairs(POLL_PAIRS)?;
            if count / POLL_PAIRS == 1 + 2 * bound / POLL_PAIRS && is_circular(&m.heap, tree) {
                return Err(m.circular_list());
            }
        }
    }
    Ok(m.heap.car(holder))
}
