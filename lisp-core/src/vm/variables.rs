//! Reading, setting and binding variables, and every other change that compiled code must hear of.

use super::objects::Place;
use super::{Arg, Machine, error};
use crate::Error;
use crate::value::{Tag, Value};

/// Compiled code relies on the symbol's present value.
pub(super) const ASSUMED: u8 = 1;
/// The symbol's cell may be written with no notice, so nothing may be assumed of it.
pub(super) const VOLATILE: u8 = 2;
/// The symbol has been bound, so its present value says nothing about its global one.
pub(super) const REBOUND: u8 = 4;

impl Machine {
    /// Where `symbol` lives: a variable of `self` hides the symbol's own cell, parameter or not.
    #[inline]
    fn place(&mut self, symbol: Value) -> Result<Place, Error> {
        let object = self.heap.value(self.names.self_);
        if Arg::Object.check(self, object).is_err() {
            return Ok(Place::Cell);
        }
        let (class, size) = (self.heap.field(object, 0), self.heap.length(object));
        let place = self.find_variable(class, size, self.heap.value(self.names.msgclass), symbol);
        place.map_err(|fault| self.raise(fault))
    }

    #[inline]
    pub fn variable(&mut self, symbol: Value) -> Result<Value, Error> {
        match self.place(symbol)? {
            Place::Field(field) => Ok(self.heap.field(self.heap.value(self.names.self_), field)),
            Place::Car(pair) => Ok(self.heap.car(pair)),
            Place::Cell => match self.heap.value(symbol) {
                value if value == self.names.unbound => Err(error("unbound variable")),
                value => Ok(value),
            },
        }
    }

    pub fn assign(&mut self, symbol: Value, value: Value) -> Result<(), Error> {
        match self.place(symbol)? {
            Place::Field(field) => self.set_field(self.heap.value(self.names.self_), field, value),
            Place::Car(pair) => self.set_half(pair, 0, value),
            Place::Cell => self.set_cell(symbol, value),
        }
        Ok(())
    }

    /// Sets the symbol's own cell, whatever `self` is.
    pub fn set_cell(&mut self, symbol: Value, value: Value) {
        if self.heap.flags(symbol) & ASSUMED != 0 {
            self.make_volatile(symbol, 0);
        }
        // Running code was compiled for the variables that these two made visible.
        self.stale |= self.selects_variables(symbol) && !self.stack.is_empty();
        self.heap.set_value(symbol, value);
    }

    pub(super) fn selects_variables(&self, symbol: Value) -> bool {
        symbol == self.names.self_ || symbol == self.names.msgclass
    }

    #[inline]
    pub(super) fn make_volatile(&mut self, symbol: Value, more_flags: u8) {
        let flags = self.heap.flags(symbol);
        self.stale |= flags & ASSUMED != 0;
        self.heap.set_flags(symbol, flags & !ASSUMED | VOLATILE | more_flags);
    }

    /// Binds `symbol` until the top frame ends.
    pub fn bind(&mut self, symbol: Value, value: Value) {
        self.bindings.push((symbol, value));
        self.activate_bindings(self.bindings.len() - 1);
    }

    /// The entries from `start` on hold new values: exchanges each with its symbol's. Going from
    /// the last to the first decides what a name that is bound twice gets.
    #[inline]
    pub(super) fn activate_bindings(&mut self, start: usize) {
        for index in (start..self.bindings.len()).rev() {
            let (symbol, value) = self.bindings[index];
            self.make_volatile(symbol, REBOUND);
            self.bindings[index].1 = self.heap.value(symbol);
            self.heap.set_value(symbol, value);
        }
    }

    /// Drops the entries from `start` on, which hold new values, after an error. The original
    /// "restores" those values, so they stay.
    pub(super) fn abandon_bindings(&mut self, start: usize) {
        while self.bindings.len() > start
            && let Some((symbol, value)) = self.bindings.pop()
        {
            if self.rules.leaks_bindings {
                self.set_cell(symbol, value);
            }
        }
    }

    /// Changes half 0 (the car) or 1 (the cdr) of a pair that the program can reach.
    #[inline]
    pub fn set_half(&mut self, pair: Value, half: usize, value: Value) {
        self.stale |= self.code.watches_half(pair, half);
        self.heap.set_half(pair, half, value);
    }

    /// Changes a field of an object, which may be a class.
    pub fn set_field(&mut self, object: Value, field: usize, value: Value) {
        self.stale |= self.code.watched_classes.contains(object.index(Tag::Record));
        self.heap.set_field(object, field, value);
    }

    /// To be called before the program gets hold of the unbound marker.
    pub fn let_unbound_escape(&mut self) {
        self.stale |= !self.unbound_escaped;
        self.unbound_escaped = true;
    }
}
