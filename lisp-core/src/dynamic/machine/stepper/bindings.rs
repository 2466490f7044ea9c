//! The stepper's bindings. Each entry keeps the value that its symbol gets back when its frame ends.

use crate::base::value::Value;
use crate::dynamic::machine::Machine;

impl Machine {
    /// Binds `symbol` until the top frame ends.
    pub fn bind(&mut self, symbol: Value, value: Value) {
        self.bindings.push((symbol, value));
        self.activate_bindings(self.bindings.len() - 1);
    }

    /// The entries from `start` on hold new values: exchanges each with its symbol's. Going from
    /// the last to the first decides what a name that is bound twice gets.
    #[inline]
    pub(in crate::dynamic::machine) fn activate_bindings(&mut self, start: usize) {
        for index in (start..self.bindings.len()).rev() {
            let (symbol, value) = self.bindings[index];
            self.note_binding(symbol);
            self.bindings[index].1 = self.heap.value(symbol);
            self.heap.set_value(symbol, value);
        }
    }

    /// Drops the entries from `start` on, which hold new values, after an error. The original
    /// "restores" those values, so they stay.
    pub(in crate::dynamic::machine) fn abandon_bindings(&mut self, start: usize) {
        while self.bindings.len() > start
            && let Some((symbol, value)) = self.bindings.pop()
        {
            if self.rules.leaks_bindings {
                self.set_cell(symbol, value);
            }
        }
    }
}
