//! Interning, and the list of all symbols that programs can see.
//!
//! A hash table finds the symbols for as long as no program can have changed the list. After that
//! the list is searched, as the original searches it.

use super::{state, version};
use crate::value::Value;
use crate::vm::{ABSENT, Machine};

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
    /// Its value as last set here. It is also a root.
    list: Value,
}

/// What a new symbol's cell holds.
pub(super) fn initial_value(m: &Machine) -> Value {
    if m.names.unbound == ABSENT { Value::NIL } else { m.names.unbound }
}

pub(super) fn intern(m: &mut Machine, name: &[u8]) -> Value {
    find(m, name).unwrap_or_else(|| {
        let (name, value) = (m.heap.string(name), initial_value(m));
        let symbol = m.heap.new_symbol(name, value);
        enter(m, symbol);
        symbol
    })
}

/// A symbol that the interpreter itself uses, whatever a program has done to the list.
pub(super) fn own(m: &mut Machine, name: &[u8]) -> Value {
    m.heap.find_symbol(name).unwrap_or_else(|| intern(m, name))
}

/// The list, if a program may have changed it and it can still be searched.
fn changed_list(m: &mut Machine) -> Option<Value> {
    let Symbols { variable, list: as_set } = state(m).symbols;
    let list = m.heap.value(variable?);
    // Only a version with a sorted list can change a list in place.
    if list == as_set && version(m).oblist == Oblist::NewestFirst {
        return None;
    }
    let is_sound = matches!(m.heap.measure(list), Some((_, Value::NIL)))
        && m.heap.items(list).all(Value::is_symbol)
        && m.heap.items(list).any(|symbol| symbol == m.names.self_);
    if !is_sound {
        m.undefined("looking up a name after the list of symbols was spoilt");
    }
    is_sound.then_some(list)
}

/// The pair of `list` at which the search for `name` stops, and the pair before that.
fn search(m: &mut Machine, list: Value, name: &[u8]) -> (Option<Value>, Value) {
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
pub(super) fn find(m: &mut Machine, name: &[u8]) -> Option<Value> {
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

pub(super) fn publish(m: &mut Machine, variable: Value, list: Value) {
    if state(m)
        .symbols
        .variable
        .is_none_or(|variable| m.heap.value(variable) == state(m).symbols.list)
    {
        m.set_cell(variable, list);
    }
    state(m).symbols = Symbols { variable: Some(variable), list };
    m.roots[crate::vm::DIALECT_ROOT] = list;
}

/// Interns a symbol whose name is new.
pub(super) fn enter(m: &mut Machine, symbol: Value) {
    let Symbols { variable, list: as_set } = state(m).symbols;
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
            let pair = m.heap.cons(symbol, after);
            match before {
                Some(before) => m.set_half(before, 1, pair),
                None => m.set_cell(variable, pair),
            }
        }
    }
}
