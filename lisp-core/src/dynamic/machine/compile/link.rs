//! Finding or making the code for a function, a method, a loop or a form.

use super::Compiler;
use crate::base::value::Value;
use crate::base::{CHECKED, Tier};
use crate::dynamic::machine::code::{
    Dependent, Offset, Op, Scope, Unit, UnitKey, Usage, index_of, offset_of,
};
use crate::dynamic::machine::forms::Loop;
use crate::dynamic::machine::world::Method;
use crate::dynamic::machine::{ClassField, Inline, Machine};

impl Machine {
    /// The code for a body whose variables the stepper has just bound.
    #[inline]
    pub(in crate::dynamic::machine) fn compiled_body(
        &mut self,
        definition: Value,
        usage: Usage,
    ) -> Option<Offset> {
        let scope = self.current_scope()?;
        Some(self.function_unit(definition, usage, scope)?.body)
    }

    /// The code for the rest of the top frame's loop.
    pub(in crate::dynamic::machine) fn compiled_loop(
        &mut self,
        kind: &'static Loop,
        usage: Usage,
    ) -> Option<Offset> {
        let key = UnitKey { source: self.operand(0), usage, scope: self.current_scope()? };
        Some(self.unit(key, |compiler| compiler.whole_loop(kind, key.source, usage))?.body)
    }

    /// The code for a form that the stepper is about to evaluate.
    #[inline(never)]
    pub(in crate::dynamic::machine) fn compiled_form(&mut self, form: Value) -> Option<Offset> {
        let scope = self.current_scope()?;
        Some(self.form_unit(form, scope)?.body)
    }

    #[inline]
    pub(super) fn function_unit(
        &mut self,
        definition: Value,
        usage: Usage,
        scope: u32,
    ) -> Option<Unit> {
        let key = UnitKey { source: definition, usage, scope };
        self.unit(key, |compiler| compiler.function(definition, usage))
    }

    pub(super) fn form_unit(&mut self, form: Value, scope: u32) -> Option<Unit> {
        let key = UnitKey { source: form, usage: Usage::Form, scope };
        self.unit(key, |compiler| compiler.whole_form(form))
    }

    /// Compiling can itself break an assumption. Then there is no code until the old is dropped.
    #[inline]
    fn unit(
        &mut self,
        key: UnitKey,
        compile: impl FnOnce(&mut Compiler) -> Option<Offset>,
    ) -> Option<Unit> {
        let known = self.code.units_by_key.get(&key).copied();
        known.unwrap_or_else(|| self.new_unit(key, compile)).filter(|_| !self.is_code_stale())
    }

    #[cold]
    fn new_unit(
        &mut self,
        key: UnitKey,
        compile: impl FnOnce(&mut Compiler) -> Option<Offset>,
    ) -> Option<Unit> {
        self.invalidate_code_if_full();
        if self.is_code_stale() || !self.code.may_compile(key, self.now()) {
            return None;
        }
        let (entry, reliances) = (self.code.instructions.len(), self.code.reliances.start());
        let body = compile(&mut Compiler::new(self, key.scope));
        let code = &mut self.code;
        let id = code.reliances.add(Dependent::Unit(key), reliances);
        let (entry, end) = (offset_of(entry), offset_of(code.instructions.len()));
        let unit = body.map(|body| Unit { id, entry, body, end, scope: key.scope });
        code.units.extend(unit);
        code.units_by_key.insert(key, unit);
        if let Usage::Foreach(variable) = key.usage {
            code.roots.push(variable);
        }
        if CHECKED && let Some(unit) = unit {
            self.verify(unit);
        }
        self.account_for_code(key.source);
        unit
    }

    /// Compiles the function of the `Link` at `offset`, and makes that a direct call.
    #[cold]
    pub(in crate::dynamic::machine) fn link(&mut self, offset: Offset) -> Option<()> {
        let index = index_of(offset);
        let link = self.code.instructions[index].op;
        let Op::Link { function, scope, arguments, has_rest } = link else {
            return None;
        };
        let usage = if has_rest { Usage::FunctionWithRest } else { Usage::Function };
        let definition = self.definition(self.heap.cells()[function as usize]);
        let unit = self.function_unit(definition, usage, scope)?;
        let code = &mut self.code;
        code.instructions[index].op = code.direct_call(unit.entry, arguments);
        let start = code.reliances.start();
        code.reliances.note_dependent(unit.id);
        code.reliances.add(Dependent::Call { index: index as u32, link }, start);
        if CHECKED {
            self.verify_instruction(index);
        }
        Some(())
    }

    /// Drops the code that is being made if `symbol`, which is not volatile, gets another value.
    pub(super) fn rely_on_value(&mut self, symbol: Value) {
        self.assume_constant(symbol);
        self.code.reliances.note(symbol);
    }

    /// Both halves of a pair on which compiled code will depend.
    pub(in crate::dynamic::machine) fn watch(&mut self, pair: Value) -> Option<(Value, Value)> {
        let halves = self.heap.pair(pair)?;
        self.assumptions.pairs.add_both(pair);
        self.code.reliances.note(pair);
        Some(halves)
    }

    /// The pairs of a proper list of at most `most` elements, all watched.
    pub(in crate::dynamic::machine) fn watch_list(
        &mut self,
        mut list: Value,
        most: usize,
    ) -> Option<Vec<Value>> {
        let mut pairs = Vec::new();
        while !list.is_nil() {
            pairs.push(list);
            list = self.watch(list).filter(|_| pairs.len() <= most)?.1;
        }
        Some(pairs)
    }

    #[inline]
    pub(super) fn current_scope(&mut self) -> Option<u32> {
        let is_stepped = self.settings.tier == Some(Tier::Stepper);
        if is_stepped || self.is_code_stale() || !self.code.open() {
            return None;
        }
        let object = self.heap.value(self.names.self_);
        if !self.is_object(object) {
            return Some(0);
        }
        let scope = self.scope(self.heap.field(object, 0), self.heap.value(self.names.msgclass))?;
        (self.code.scopes[scope as usize].size == self.heap.length(object)).then_some(scope)
    }

    pub(in crate::dynamic::machine) fn scope(
        &mut self,
        class: Value,
        msgclass: Value,
    ) -> Option<u32> {
        if let Some(&id) = self.code.scope_ids.get(&(class, msgclass)) {
            return id;
        }
        self.invalidate_code_if_full();
        self.watch_classes(class);
        let id = self.instance_shape(class).map(|(size, is_class)| {
            let id = self.code.scopes.len() as u32;
            self.code.scopes.push(Scope { id, class, size, msgclass, is_class });
            id
        });
        self.code.scope_ids.insert((class, msgclass), id);
        self.code.roots.push(msgclass);
        self.account_for_code(class);
        id
    }

    /// Makes any change to the variables or the selectors of `class` or its superclasses drop the code.
    pub(super) fn watch_classes(&mut self, mut class: Value) {
        while let Some(pairs) = self.assume_class(class) {
            self.code.roots.push(class);
            self.code.class_pairs += 1 + pairs;
            class = self.class_field(class, ClassField::Superclass).unwrap_or_default();
        }
    }

    pub(in crate::dynamic::machine) fn watched_method(
        &mut self,
        class: Value,
        selector: Value,
    ) -> Option<Method> {
        self.watch_classes(class);
        let method = self.find_method(class, selector).ok()??;
        self.watch(self.own_message(method.class, selector).ok()??)?;
        Some(method)
    }

    pub(in crate::dynamic::machine) fn is_inlined_as(
        &self,
        method: Method,
        inline: Inline,
    ) -> bool {
        self.builtin(method.code).is_some_and(|builtin| builtin.inline == inline)
    }

    /// The definition of `function`, if it has a body, and `tag` where functions have tags.
    pub(super) fn definition_of(&mut self, function: Value, tag: Value) -> Option<Value> {
        let (own_tag, rest) = self.watch(function)?;
        let definition = match self.rules.tagged_functions {
            true => Some(rest).filter(|_| own_tag == tag)?,
            false => function,
        };
        self.watch(definition)?.1.is_pair().then_some(definition)
    }
}
