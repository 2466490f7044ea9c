//! Deferred forms: those that a dialect's `Translator` turns into the machine's own when they are
//! first needed.

use super::Role;
use crate::base::heap::Kind;
use crate::base::value::Value;
use crate::dynamic::machine::Machine;
use rustc_hash::FxHashMap;

impl Machine {
    #[inline]
    pub fn is_deferred(&self, form: Value) -> bool {
        self.heap.kind(form) == Some(Kind::DEFERRED)
    }

    /// What `form` stands for, if it is deferred.
    #[inline]
    pub(in crate::dynamic::machine) fn translation(&mut self, form: Value) -> Option<Value> {
        let translator = self.language.translator.filter(|_| self.is_deferred(form))?;
        Some((translator.translate)(self, form))
    }

    /// The calls in progress, innermost first: the deferred form that made each, and the values
    /// that its parameters have now.
    pub fn pending_calls(&mut self) -> Vec<(Value, Vec<Value>)> {
        self.drop_code();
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
