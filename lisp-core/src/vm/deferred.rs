//! Forms that a dialect translates into the machine's own only when they are needed.
//!
//! This is how a dialect with other scoping or with macros runs here. The machine treats a
//! deferred form as its translation, and its backtraces then show deferred forms alone. A dialect
//! that changes its mind about a translation calls [`Machine::forget_translations`].

use super::Machine;
use super::frame::Role;
use crate::heap::Kind;
use crate::value::Value;
use rustc_hash::FxHashMap;

/// Gives the form that a deferred one stands for, which may be deferred too. It must not run Lisp.
pub(crate) type Translate = fn(&mut Machine, Value) -> Value;

impl Machine {
    #[inline]
    pub fn is_deferred(&self, form: Value) -> bool {
        self.heap.kind(form) == Some(Kind::DEFERRED)
    }

    /// What `form` stands for, if it is deferred.
    #[inline]
    pub(super) fn translation(&mut self, form: Value) -> Option<Value> {
        self.translate.filter(|_| self.is_deferred(form)).map(|translate| translate(self, form))
    }

    /// Drops the code that was compiled from translations.
    pub fn forget_translations(&mut self) {
        self.stale = true;
    }

    /// The calls in progress, innermost first: the deferred form that made each, and the values
    /// that its parameters have now. Not for a `Function` builtin.
    pub fn pending_calls(&mut self) -> Vec<(Value, Vec<Value>)> {
        self.discard_code();
        let (mut calls, mut arguments) = (Vec::new(), None);
        let (mut outer_values, mut end) = (FxHashMap::default(), self.bindings.len());
        for frame in self.frames.iter().rev() {
            let bindings = &self.bindings[frame.bindings as usize..end];
            end = frame.bindings as usize;
            let values: Vec<_> = (bindings.iter())
                .map(|&(name, old)| outer_values.insert(name, old).unwrap_or(self.heap.value(name)))
                .collect();
            if frame.step.role == Role::Call {
                arguments = Some(values);
            } else if self.is_deferred(frame.form) {
                calls.extend(arguments.take().map(|arguments| (frame.form, arguments)));
            }
        }
        calls
    }
}
