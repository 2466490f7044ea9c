//! Interning, and the list of all symbols that programs can see.
//!
//! A hash table finds the symbols. The list is kept only to be looked at.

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

/// The symbol, or nil, that `name` stands for already.
pub(super) fn find(m: &mut Machine, name: &[u8]) -> Option<Value> {
    if name == b"nil" {
        return Some(Value::NIL);
    }
    let Symbols { variable, list } = state(m).symbols;
    if variable.is_some_and(|variable| m.heap.value(variable) != list) {
        m.undefined("looking up a name after the list of symbols was set or bound");
    }
    let symbol = m.heap.find_symbol(name)?;
    if symbol == m.names.unbound {
        m.let_unbound_escape();
    } else if variable.is_none() && name == b"*oblist*" && version(m).oblist == Oblist::Sorted {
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
    m.heap.enter_symbol(symbol);
    let Symbols { variable: Some(variable), list } = state(m).symbols else {
        return;
    };
    let (mut before, mut after) = (None, list);
    if version(m).oblist == Oblist::Sorted {
        let name = m.heap.symbol_text(symbol);
        for _ in m
            .heap
            .items(list)
            .take_while(|&other| other.is_symbol() && m.heap.symbol_text(other) < name)
        {
            (before, after) = (Some(after), m.heap.cdr(after));
        }
    }
    let pair = m.heap.cons(symbol, after);
    match before {
        Some(before) => m.set_half(before, 1, pair),
        None => publish(m, variable, pair),
    }
}
