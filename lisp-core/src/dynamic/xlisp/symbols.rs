//! Interning, and the list of all symbols that programs can see.
//!
//! A hash table finds the symbols for as long as no program can have changed the list. After that
//! the list is the truth, as in the original. A sorted one has an index, which lasts until a program
//! changes the list; any other is searched.

use super::{state, version};
use crate::base::heap::Tracer;
use crate::base::value::Value;
use crate::dynamic::machine::{ABSENT, World};
use std::collections::BTreeMap;
use std::ops::Bound;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Oblist {
    /// `oblist`, with the newest symbol first.
    NewestFirst,
    /// `*oblist*`, in order of name. It is made when a program first names it.
    Sorted,
}

#[derive(Default)]
pub(super) struct Symbols {
    /// The variable that holds the list, once there is a list.
    variable: Option<Value>,
    /// Its value as last set here.
    list: Value,
    /// Each pair of `indexed` by the name of its symbol, while the world watches those pairs.
    index: BTreeMap<Box<[u8]>, Value>,
    indexed: Value,
}

impl Symbols {
    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.keep_all(&[self.variable.unwrap_or_default(), self.list, self.indexed]);
    }
}

/// What a new symbol's cell holds.
pub(super) fn initial_value(m: &World) -> Value {
    if m.names.unbound == ABSENT { Value::NIL } else { m.names.unbound }
}

pub(super) fn intern(m: &mut World, name: &[u8]) -> Value {
    find(m, name).unwrap_or_else(|| {
        let (name, value) = (m.heap.string(name), initial_value(m));
        let symbol = m.heap.new_symbol(name, value);
        enter(m, symbol);
        symbol
    })
}

/// A symbol that the interpreter itself uses, whatever a program has done to the list.
pub(super) fn own(m: &mut World, name: &[u8]) -> Value {
    m.heap.find_symbol(name).unwrap_or_else(|| intern(m, name))
}

/// The list, if a program may have changed it and it can still be searched.
fn changed_list(m: &mut World) -> Option<Value> {
    let Symbols { variable, list: as_set, .. } = state(m).symbols;
    let list = m.heap.value(variable?);
    // Only a version with a sorted list can change a list in place.
    if list == as_set && version(m).oblist == Oblist::NewestFirst {
        return None;
    }
    if is_indexed(m, list) {
        return Some(list);
    }
    let measured = m.heap.measure(list);
    m.host.meter.owe(measured.map_or(m.heap.pair_bound(), |(length, _)| length));
    let is_sound = matches!(measured, Some((_, Value::NIL)))
        && m.heap.items(list).all(Value::is_symbol)
        && m.heap.items(list).any(|symbol| symbol == m.names.self_);
    if !is_sound {
        m.undefined("looking up a name after the list of symbols was spoilt");
    } else if version(m).oblist == Oblist::Sorted {
        index(m, list);
    }
    is_sound.then_some(list)
}

/// A change to any watched pair ends the watch on all.
fn is_indexed(m: &mut World, list: Value) -> bool {
    state(m).symbols.indexed == list && m.indexed_list.has(list, 0)
}

/// Makes an index of `list`, if its names are in order.
fn index(m: &mut World, list: Value) {
    let name = |pair| m.heap.symbol_text(m.heap.car(pair));
    if !m.heap.pairs(list).map(name).is_sorted_by(|one, next| one < next) {
        return;
    }
    let index: BTreeMap<_, _> = m.heap.pairs(list).map(|pair| (name(pair).into(), pair)).collect();
    m.indexed_list.clear();
    index.values().for_each(|&pair| m.indexed_list.add_both(pair));
    let symbols = &mut state(m).symbols;
    (symbols.index, symbols.indexed) = (index, list);
}

/// The pair of `list` at which the search for `name` stops, and the pair before that.
fn search(m: &mut World, list: Value, name: &[u8]) -> (Option<Value>, Value) {
    if is_indexed(m, list) {
        let earlier = (Bound::Unbounded, Bound::Excluded(name));
        let before = state(m).symbols.index.range::<[u8], _>(earlier).next_back().map(|it| *it.1);
        return (before, before.map_or(list, |before| m.heap.cdr(before)));
    }
    let is_sorted = version(m).oblist == Oblist::Sorted;
    let (mut before, mut at) = (None, list);
    while let Some((symbol, rest)) = m.heap.pair(at) {
        let text = m.heap.symbol_text(symbol);
        if text == name || is_sorted && text > name {
            break;
        }
        (before, at) = (Some(at), rest);
    }
    (before, at)
}

/// The symbol, or nil, that `name` stands for already.
pub(super) fn find(m: &mut World, name: &[u8]) -> Option<Value> {
    if name == b"nil" {
        return Some(Value::NIL);
    }
    if let Some(list) = changed_list(m) {
        let (_, at) = search(m, list, name);
        return m.heap.try_car(at).filter(|&symbol| m.heap.symbol_text(symbol) == name);
    }
    let symbol = m.heap.find_symbol(name)?;
    if symbol == m.names.unbound {
        m.let_unbound_escape();
    } else if name == b"*oblist*"
        && state(m).symbols.variable.is_none()
        && version(m).oblist == Oblist::Sorted
    {
        let mut symbols: Vec<_> = m.heap.interned().collect();
        symbols.sort_by_key(|&symbol| m.heap.symbol_text(symbol));
        let list = m.heap.list(&symbols);
        m.let_unbound_escape();
        publish(m, symbol, list);
    }
    Some(symbol)
}

pub(super) fn publish(m: &mut World, variable: Value, list: Value) {
    if state(m)
        .symbols
        .variable
        .is_none_or(|variable| m.heap.value(variable) == state(m).symbols.list)
    {
        m.set_cell(variable, list);
    }
    let symbols = &mut state(m).symbols;
    (symbols.variable, symbols.list) = (Some(variable), list);
}

/// Interns a symbol whose name is new.
pub(super) fn enter(m: &mut World, symbol: Value) {
    let Symbols { variable, list: as_set, .. } = state(m).symbols;
    let is_sorted = version(m).oblist == Oblist::Sorted;
    let changed = changed_list(m);
    let name = m.heap.symbol_text(symbol).to_vec();
    // The table of an unsorted version stays that of the list as set, which a program may put back.
    if changed.is_none() || is_sorted && m.heap.find_symbol(&name).is_none() {
        m.heap.enter_symbol(symbol);
    }
    let Some(variable) = variable else { return };
    match changed {
        None => {
            let pair = m.heap.cons(symbol, as_set);
            publish(m, variable, pair);
        }
        Some(list) => {
            let (before, after) = if is_sorted { search(m, list, &name) } else { (None, list) };
            let (pair, was_indexed) = (m.heap.cons(symbol, after), is_indexed(m, list));
            // The index is brought up to date here, so its own watch must not see this change.
            let mut watch = std::mem::take(&mut m.indexed_list);
            match before {
                Some(before) => m.set_half(before, 1, pair),
                None => m.set_cell(variable, pair),
            }
            if was_indexed {
                watch.add_both(pair);
                m.indexed_list = watch;
                let symbols = &mut state(m).symbols;
                symbols.index.insert(name.into(), pair);
                symbols.indexed = if before.is_some() { list } else { pair };
            }
        }
    }
}
