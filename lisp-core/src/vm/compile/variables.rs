//! Compiles the reading and setting of variables.

use super::{Compiler, Dest};
use crate::value::Value;
use crate::vm::ABSENT;
use crate::vm::objects::Place;
use crate::vm::op::{Cell, Op, Opcode, cell_of};
use crate::vm::variables::{ASSUMED, REBOUND, VOLATILE};

impl Compiler<'_> {
    pub(super) fn place_of(&self, symbol: Value) -> Place {
        self.scope.places.get(&symbol).copied().unwrap_or(Place::Cell)
    }

    /// Whether `symbol` will keep its value unless the code is dropped, should that be asked.
    pub(super) fn is_steady(&self, symbol: Value) -> bool {
        self.place_of(symbol) == Place::Cell
            && self.m.heap.flags(symbol) & VOLATILE == 0
            && !self.m.selects_variables(symbol)
    }

    /// Relies on the present value of a steady symbol.
    pub(super) fn assume(&mut self, symbol: Value) {
        let flags = self.m.heap.flags(symbol);
        if flags & ASSUMED == 0 {
            self.m.heap.set_flags(symbol, flags | ASSUMED);
            self.m.code.assumed.push(symbol);
            self.m.code.roots.push(symbol);
        }
    }

    fn is_surely_bound(&self, symbol: Value) -> bool {
        let m = &*self.m;
        let is_global =
            || m.heap.flags(symbol) & REBOUND == 0 && m.heap.value(symbol) != m.names.unbound;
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
        let op = match self.place_of(symbol) {
            Place::Cell => Op::new(Opcode::MoveBound, 0, cell_of(symbol), 0),
            Place::Field(field) => Op::new(Opcode::LoadField, 0, 0, field as u32),
            Place::Car(pair) => Op::new(Opcode::Car, 0, self.constant(pair), 0),
        };
        self.known.push(symbol);
        self.produce(dest, |c, a| c.emit(Op { a, ..op }));
    }

    /// The symbol's own cell, for compiled code to write, unless only the stepper may.
    pub fn writable_cell(&mut self, symbol: Value) -> Option<Cell> {
        (symbol.is_symbol() && !self.m.selects_variables(symbol)).then(|| {
            self.m.make_volatile(symbol, 0);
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
                self.known.push(symbol);
                Some(cell)
            }
            Place::Field(_) if self.scope.is_class => None,
            Place::Field(field) => {
                let value = self.operand(form);
                self.emit(Op::new(Opcode::StoreField, 0, value, field as u32));
                Some(value)
            }
            Place::Car(pair) => {
                let (value, pair) = (self.operand(form), self.constant(pair));
                self.retry_with(value);
                self.emit(Op::new(Opcode::Replace, 0, pair, value));
                Some(value)
            }
        }
    }
}
