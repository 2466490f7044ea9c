//! Compiles the reading and setting of variables.

use super::{Compiler, Dest};
use crate::base::value::Value;
use crate::dynamic::machine::ABSENT;
use crate::dynamic::machine::code::{Cell, Op, Scope, cell_of};
use crate::dynamic::machine::world::Place;

impl Compiler<'_> {
    pub(super) fn place_of(&self, symbol: Value) -> Place {
        let Scope { class, size, msgclass, .. } = self.scope;
        // There is a scope only for a class in which no lookup fails.
        let place = (size > 0).then(|| self.m.find_variable(class, size, msgclass, symbol).ok());
        place.flatten().unwrap_or(Place::Cell)
    }

    /// Whether `symbol` will keep its value unless the code is dropped, should that be asked.
    pub(super) fn is_steady(&self, symbol: Value) -> bool {
        self.place_of(symbol) == Place::Cell
            && !self.m.is_volatile(symbol)
            && !self.m.selects_variables(symbol)
    }

    fn is_surely_bound(&self, symbol: Value) -> bool {
        let m = &*self.m;
        let is_global = || !m.was_ever_bound(symbol) && m.heap.value(symbol) != m.names.unbound;
        m.names.unbound == ABSENT
            || !m.unbound_escaped && (self.known.contains(&symbol) || is_global())
    }

    /// The cell of a variable that can be read with no operation. With `may_be_unbound`, the
    /// reader promises to fail on the unbound marker.
    pub(super) fn plain_variable(&self, form: Value, may_be_unbound: bool) -> Option<Cell> {
        let is_plain = form.is_symbol() && self.place_of(form) == Place::Cell;
        (is_plain && (may_be_unbound || self.is_surely_bound(form))).then(|| cell_of(form))
    }

    pub(super) fn variable(&mut self, symbol: Value, dest: Dest) {
        if let Some(cell) = self.plain_variable(symbol, false) {
            return self.put(dest, cell);
        }
        let place = self.place_of(symbol);
        self.note_value(symbol);
        self.produce(dest, |c, to| {
            let op = match place {
                Place::Cell => Op::MoveBound { to, from: cell_of(symbol) },
                Place::Field(field) => Op::LoadField { to, field: field as u32 },
                Place::Car(pair) => Op::Car { to, list: c.constant(pair), of_nil: false },
            };
            c.emit(op);
        });
    }

    /// The symbol's own cell, for compiled code to write, unless only the stepper may.
    pub fn writable_cell(&mut self, symbol: Value) -> Option<Cell> {
        (symbol.is_symbol() && !self.m.selects_variables(symbol)).then(|| {
            self.m.note_assignment(symbol);
            cell_of(symbol)
        })
    }

    /// Compiles the setting of `symbol` to the value of `form`, and gives a cell that then holds
    /// the value. The innermost frame must be the one that does the same in the stepper.
    pub fn assignment(&mut self, symbol: Value, form: Value) -> Option<Cell> {
        match self.place_of(symbol) {
            Place::Cell => {
                let cell = self.writable_cell(symbol)?;
                self.expression(form, Dest::Cell(cell));
                self.note_value(symbol);
                Some(cell)
            }
            Place::Field(_) if self.scope.is_class => None,
            Place::Field(field) => {
                let value = self.operand(form);
                self.emit(Op::StoreField { field: field as u32, from: value });
                Some(value)
            }
            Place::Car(pair) => {
                let (value, pair) = (self.operand(form), self.constant(pair));
                self.retry_with(value);
                self.emit(Op::Replace { pair, half: 0, value });
                Some(value)
            }
        }
    }
}
