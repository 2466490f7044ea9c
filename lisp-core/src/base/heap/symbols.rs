//! Symbols: a name, a property list and a value cell. Interned ones live for ever.

use super::{Heap, POISON};
use crate::base::bits::BitSet;
use crate::base::check;
use crate::base::value::{Tag, Value};
use rustc_hash::FxHashMap;

/// What a symbol costs outside the arenas, its share of the tables included.
pub(super) const SYMBOL_BYTES: usize = 64;

#[derive(Clone, Copy, Default)]
pub(super) struct Symbol {
    pub name: Value,
    pub properties: Value,
    pub flags: u8,
}

#[derive(Default)]
pub(super) struct Symbols {
    pub entries: Vec<Symbol>,
    pub by_name: FxHashMap<Box<[u8]>, Value>,
    pub marks: BitSet,
    pub free: Vec<usize>,
}

impl Heap {
    /// An uninterned symbol whose cell holds `value`. With nil for a name it is a bare cell.
    pub fn new_symbol(&mut self, name: Value, value: Value) -> Value {
        self.other_claimed += SYMBOL_BYTES;
        let index = self.symbols.free.pop().unwrap_or_else(|| {
            self.symbols.entries.push(Symbol::default());
            self.cells.push(Value::NIL);
            self.cells.len() - 1
        });
        self.symbols.entries[index] = Symbol { name, ..Symbol::default() };
        self.cells[index] = value;
        Value::indexed(Tag::Symbol, index)
    }

    pub fn find_symbol(&self, name: &[u8]) -> Option<Value> {
        self.symbols.by_name.get(name).copied()
    }

    /// Makes `symbol` the one that its name finds.
    pub fn enter_symbol(&mut self, symbol: Value) {
        let name = self.symbol_text(symbol).into();
        self.symbols.by_name.insert(name, symbol);
    }

    /// The symbol of this name. If it is new, its cell holds `initial`.
    pub fn intern(&mut self, name: &[u8], initial: Value) -> Value {
        self.find_symbol(name).unwrap_or_else(|| {
            let name = self.string(name);
            let symbol = self.new_symbol(name, initial);
            self.enter_symbol(symbol);
            symbol
        })
    }

    /// Every interned symbol, in no order.
    pub fn interned(&self) -> impl Iterator<Item = Value> {
        self.symbols.by_name.values().copied()
    }

    #[inline]
    fn symbol(&self, symbol: Value) -> &Symbol {
        &self.symbols.entries[symbol.index(Tag::Symbol)]
    }

    /// The string that names `symbol`.
    pub fn symbol_name(&self, symbol: Value) -> Value {
        self.symbol(symbol).name
    }

    pub fn symbol_text(&self, symbol: Value) -> &[u8] {
        self.text(self.symbol_name(symbol))
    }

    #[inline(always)]
    pub fn value(&self, symbol: Value) -> Value {
        let value = self.cells[symbol.index(Tag::Symbol)];
        check!(value != POISON, "a freed symbol is read");
        value
    }

    /// Every symbol's value cell, by the symbol's index.
    #[inline(always)]
    pub fn cells(&self) -> &[Value] {
        &self.cells
    }

    #[inline(always)]
    pub fn cells_mut(&mut self) -> &mut [Value] {
        &mut self.cells
    }

    #[inline(always)]
    pub fn set_value(&mut self, symbol: Value, value: Value) {
        check!(self.cells[symbol.index(Tag::Symbol)] != POISON, "a freed symbol is set");
        self.cells[symbol.index(Tag::Symbol)] = value;
    }

    #[inline]
    pub fn properties(&self, symbol: Value) -> Value {
        self.symbol(symbol).properties
    }

    pub fn set_properties(&mut self, symbol: Value, properties: Value) {
        self.symbols.entries[symbol.index(Tag::Symbol)].properties = properties;
    }

    /// Eight bits, clear at first, that are the engine's to use.
    #[inline]
    pub fn flags(&self, symbol: Value) -> u8 {
        self.symbol(symbol).flags
    }

    #[inline]
    pub fn set_flags(&mut self, symbol: Value, flags: u8) {
        self.symbols.entries[symbol.index(Tag::Symbol)].flags = flags;
    }
}
