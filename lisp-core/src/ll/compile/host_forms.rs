//! Calls of the host's forms, which get their operands unevaluated and may evaluate them later.
//!
//! The frame is out of their reach by then, so the call hands over its scope: a list with three
//! elements for each name. They are the name, a getter and a setter; or the name of a macro, its
//! expander and `#f`.

use super::Keyword;
use super::expand::*;
use super::tree::*;
use crate::base::value::Value;
use crate::ll::fault::Result;
use crate::ll::values::*;

impl Expander<'_> {
    pub fn host_form(&mut self, procedure: Value, form: Value, at: Position) -> Result<Node> {
        // No variable can hide these two.
        let [set, new] = [(); 2].map(|()| self.vm.heap().new_symbol(Value::NIL, UNBOUND));
        self.vm.rt.heap.set_properties(set, from_size(Keyword::Set as usize));
        let (formals, operands) = (self.vm.heap().list(&[new]), self.vm.rt.heap.cdr(form));
        self.vm.pinned.extend([procedure, formals, operands]);
        let mut scope = Vec::new();
        for name in self.lexical_names() {
            scope.push(self.constant(name));
            if let Meaning::Macro(expander) = self.meaning(name) {
                scope.extend([self.constant(expander), self.constant(FALSE)]);
                continue;
            }
            let assignment = self.vm.heap().list(&[set, name, new]);
            self.vm.pinned.push(assignment);
            for (formals, body) in [(Value::NIL, name), (formals, assignment)] {
                let lambda = self.lambda(formals, &[body], at)?;
                scope.push(self.add(Node::Lambda(lambda)));
            }
        }
        let scope = self.primitive_call("list", scope, form);
        let arguments = vec![self.constant(procedure), self.constant(operands), self.add(scope)];
        Ok(self.primitive_call("%host-form", arguments, form))
    }

    pub fn enter_scope(&mut self, scope: Value) -> Result<()> {
        for &[name, getter, setter] in self.items(scope)?.as_chunks().0 {
            let meaning = match setter {
                FALSE => Meaning::Macro(getter),
                _ => Meaning::Remote { getter, setter },
            };
            self.bind(name, meaning);
        }
        Ok(())
    }
}
