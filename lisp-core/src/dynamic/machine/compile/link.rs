//! Finding or making the code for a function, a method or a loop.

use super::{Compiler, Parameters};
use crate::base::CHECKED;
use crate::base::heap::Kind;
use crate::base::value::Value;
use crate::dynamic::machine::code::{
    Offset, Request, RequestId, STEPPED, Scope, Target, Unit, UnitKey, YOURSELF,
};
use crate::dynamic::machine::forms::Loop;
use crate::dynamic::machine::world::Method;
use crate::dynamic::machine::{ClassField, Inline, Machine};

/// An instance with more variables than this is made by the stepper, which minds the heap's limit.
const MOST_FIELDS: i64 = 256;

impl Machine {
    /// The code for a body whose variables the stepper has just bound.
    #[inline]
    pub(in crate::dynamic::machine) fn compiled_body(
        &mut self,
        definition: Value,
        is_method: bool,
    ) -> Option<Offset> {
        let scope = self.current_scope()?;
        Some(self.function_unit(definition, is_method, scope)?.body)
    }

    /// The code for the rest of the top frame's loop.
    pub(in crate::dynamic::machine) fn compiled_loop(
        &mut self,
        kind: &'static Loop,
        usage: Value,
    ) -> Option<Offset> {
        let key = UnitKey { source: self.operand(0), usage, scope: self.current_scope()? };
        Some(self.unit(key, |compiler| compiler.whole_loop(kind, key.source, usage))?.body)
    }

    #[inline]
    pub(in crate::dynamic::machine) fn function_unit(
        &mut self,
        definition: Value,
        is_method: bool,
        scope: u32,
    ) -> Option<Unit> {
        let key = UnitKey { source: definition, usage: Value::fixnum(is_method.into()), scope };
        self.unit(key, |compiler| compiler.function(definition, is_method))
    }

    /// Compiling can itself break an assumption. Then there is no code until the old is dropped.
    #[inline]
    fn unit(
        &mut self,
        key: UnitKey,
        compile: impl FnOnce(&mut Compiler) -> Option<Unit>,
    ) -> Option<Unit> {
        let unit =
            self.code.units.get(&key).copied().unwrap_or_else(|| self.new_unit(key, compile));
        unit.filter(|_| !self.is_code_stale())
    }

    #[cold]
    fn new_unit(
        &mut self,
        key: UnitKey,
        compile: impl FnOnce(&mut Compiler) -> Option<Unit>,
    ) -> Option<Unit> {
        self.invalidate_code_if_full();
        if self.is_code_stale() {
            return None;
        }
        let mut compiler = Compiler::new(self, key.scope);
        let (unit, is_method) = (compile(&mut compiler), compiler.is_method);
        if CHECKED && let Some(unit) = unit {
            self.verify(unit, is_method);
        }
        self.code.units.insert(key, unit);
        self.code.roots.push(key.usage);
        self.account_for_code(key.source);
        unit
    }

    /// Both halves of a pair on which compiled code will depend.
    pub(in crate::dynamic::machine) fn watch(&mut self, pair: Value) -> Option<(Value, Value)> {
        let halves = self.heap.pair(pair)?;
        self.assumptions.pairs.add_both(pair);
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
    fn current_scope(&mut self) -> Option<u32> {
        if self.is_code_stale() || !self.code.open() {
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

    /// Makes any change to the shape or the methods of `class` or its superclasses drop the code.
    fn watch_classes(&mut self, mut class: Value) {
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
        self.find_method(class, selector).ok()?
    }

    pub(in crate::dynamic::machine) fn is_inlined_as(
        &self,
        method: Method,
        inline: Inline,
    ) -> bool {
        self.builtin(method.code).is_some_and(|builtin| builtin.inline == inline)
    }

    /// The definition of `function`, if compiled code can call it with `count` arguments.
    pub(in crate::dynamic::machine) fn callable(
        &mut self,
        function: Value,
        count: usize,
    ) -> Option<Value> {
        let (tag, rest) = self.watch(function)?;
        let definition = match self.rules.tagged_functions {
            true => Some(rest).filter(|_| tag == self.names.lambda)?,
            false => function,
        };
        let has_body = self.watch(definition)?.1.is_pair();
        (has_body && Parameters::of(self, definition)?.takes(count)).then_some(definition)
    }

    /// Enters in the table what `request` finds for `head`, which is a function or a receiver.
    /// Says whether there is now an entry.
    #[cold]
    pub(in crate::dynamic::machine) fn resolve(&mut self, head: Value, request: RequestId) -> bool {
        let is_object = self.is_object(head);
        let class = if is_object { self.heap.field(head, 0) } else { Value::NIL };
        let (subject, target) = match self.code.requests[request as usize] {
            // An entry for each receiver would only fill the table.
            Request::Call { .. } if is_object => return false,
            Request::Call { scope, count } => (head, self.function_target(head, scope, count)),
            _ if !is_object => return false,
            Request::Send { selector, count } => {
                (class, self.method_target(class, class, selector, count))
            }
            Request::SendSuper { selector, count } => {
                (class, self.super_target(class, selector, count))
            }
            Request::New { count } => (head, self.new_target(head, class, count)),
        };
        self.invalidate_code_if_full();
        self.code.targets.insert(Target {
            subject,
            request,
            ..target.unwrap_or(Target::stepped(subject, request))
        });
        self.account_for_code(subject);
        !self.is_code_stale()
    }

    fn function_target(&mut self, function: Value, scope: u32, count: usize) -> Option<Target> {
        let definition = self.callable(function, count)?;
        Some(Target {
            entry: self.function_unit(definition, false, scope)?.entry,
            ..Target::stepped(function, 0)
        })
    }

    /// For an instance of `class`, with the search starting at `first`.
    fn method_target(
        &mut self,
        class: Value,
        first: Value,
        selector: Value,
        count: usize,
    ) -> Option<Target> {
        let method = self.watched_method(first, selector).filter(|_| selector != self.names.new)?;
        let scope = self.scope(class, method.class)?;
        let entry = if count == 0 && self.is_inlined_as(method, Inline::Yourself) {
            YOURSELF
        } else if Parameters::of(self, method.code)?.takes(count) {
            self.function_unit(method.code, true, scope)?.entry
        } else {
            STEPPED
        };
        let header = Kind::INSTANCE.header(self.code.scopes[scope as usize].size);
        Some(Target {
            subject: class,
            request: 0,
            entry,
            header,
            method: method.code,
            class: method.class,
        })
    }

    fn super_target(&mut self, class: Value, selector: Value, count: usize) -> Option<Target> {
        self.watch_classes(class);
        self.method_target(
            class,
            self.class_field(class, ClassField::Superclass).ok()?,
            selector,
            count,
        )
    }

    fn new_target(&mut self, class: Value, metaclass: Value, count: usize) -> Option<Target> {
        let new = self.watched_method(metaclass, self.names.new);
        let new = new.filter(|new| new.class == self.names.class_class)?;
        let is_small =
            self.class_count(class, ClassField::TotalCount).is_ok_and(|total| total <= MOST_FIELDS);
        let target = self.method_target(class, class, self.names.isnew, count);
        target.filter(|_| {
            is_small && self.is_inlined_as(new, Inline::New) && !self.rules.new_gives_instance
        })
    }
}
