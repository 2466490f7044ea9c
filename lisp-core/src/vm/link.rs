//! Finding or making the code for a function, a method or a loop.

use super::code::{Request, Scope, Unit, UnitKey};
use super::compile::{Compiler, Parameters};
use super::forms::Loop;
use super::objects::{ClassField, Fault, Method, Place};
use super::targets::{STEPPED, Target};
use super::{Arg, Inline, Machine};
use crate::heap::Kind;
use crate::value::{Tag, Value};
use std::rc::Rc;

/// As a target's entry: the method only gives its receiver, so nothing need be called.
pub(super) const YOURSELF: u32 = 1;
/// An instance with more variables than this is made by the stepper, which minds the heap's limit.
const MOST_FIELDS: i64 = 256;

impl Machine {
    /// The code for a body whose variables the stepper has just bound.
    #[inline]
    pub(super) fn compiled_body(&mut self, definition: Value, is_method: bool) -> Option<u32> {
        let scope = self.current_scope()?;
        Some(self.function_unit(definition, is_method, scope)?.body)
    }

    /// The code for the rest of the top frame's loop.
    pub(super) fn compiled_loop(&mut self, kind: &'static Loop, usage: Value) -> Option<u32> {
        let key = UnitKey { source: self.operand(0), usage, scope: self.current_scope()? };
        Some(self.unit(key, |compiler| compiler.whole_loop(kind, key.source, usage))?.body)
    }

    #[inline]
    pub(super) fn function_unit(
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
        let unit = self.code.units.get(&key).copied().unwrap_or_else(|| {
            self.stale |= self.code.is_full();
            self.code.roots.extend([key.source, key.usage]);
            let unit = compile(&mut Compiler::new(self, key.scope));
            self.code.units.insert(key, unit);
            unit
        });
        unit.filter(|_| !self.stale)
    }

    #[inline]
    fn current_scope(&mut self) -> Option<u32> {
        if self.stale || !self.code.open() {
            return None;
        }
        let object = self.heap.value(self.names.self_);
        if Arg::Object.check(self, object).is_err() {
            return Some(0);
        }
        let scope = self.scope(self.heap.field(object, 0), self.heap.value(self.names.msgclass))?;
        (self.code.scopes[scope as usize].size == self.heap.length(object)).then_some(scope)
    }

    pub(super) fn scope(&mut self, class: Value, msgclass: Value) -> Option<u32> {
        if let Some(&id) = self.code.scope_ids.get(&(class, msgclass)) {
            return id;
        }
        self.watch_classes(class);
        self.code.roots.push(msgclass);
        let id = self.describe_scope(class, msgclass).ok().map(|scope| {
            self.code.scopes.push(Rc::new(scope));
            self.code.scopes.len() as u32 - 1
        });
        self.code.scope_ids.insert((class, msgclass), id);
        id
    }

    /// Fails if looking up any name could.
    fn describe_scope(&self, class: Value, msgclass: Value) -> Result<Scope, Fault> {
        let total = self.class_count(class, ClassField::TotalCount)?;
        let size = 1 + usize::try_from(total).map_err(|_| Fault::Malformed)?;
        let mut scope =
            Scope { id: self.code.scopes.len() as u32, class, size, ..Scope::default() };
        self.find_variable(class, size, msgclass, super::ABSENT)?;
        self.search_classes(class, |ancestor| {
            scope.is_class |= ancestor == self.names.class_class;
            let instance_names = self.class_list(ancestor, ClassField::InstanceNames)?;
            for name in instance_names.chain(self.class_list(ancestor, ClassField::ClassNames)?) {
                match self.find_variable(class, size, msgclass, name)? {
                    Place::Cell => {}
                    place => drop(scope.places.insert(name, place)),
                }
            }
            Ok(None::<()>)
        })?;
        Ok(scope)
    }

    /// Makes any change to the shape or the methods of `class` or its superclasses drop the code.
    fn watch_classes(&mut self, mut class: Value) {
        while Arg::Object.check(self, class).is_ok()
            && self.code.watched_classes.insert(class.index(Tag::Record))
        {
            self.code.roots.push(class);
            let field = |m: &Self, field| m.class_field(class, field).unwrap_or_default();
            let most = self.heap.pair_bound();
            for names in [ClassField::InstanceNames, ClassField::ClassNames] {
                self.watch_list(field(self, names), most);
            }
            for pair in self.watch_list(field(self, ClassField::Messages), most).unwrap_or_default()
            {
                self.watch(self.heap.car(pair));
            }
            let mut values = field(self, ClassField::ClassValues);
            for _ in 0..self.heap.items(values).count() {
                self.code.watch_half(values, 1);
                values = self.heap.cdr(values);
            }
            class = field(self, ClassField::Superclass);
        }
    }

    pub(super) fn watched_method(&mut self, class: Value, selector: Value) -> Option<Method> {
        self.watch_classes(class);
        self.find_method(class, selector).ok()?
    }

    pub(super) fn is_inlined_as(&self, method: Method, inline: Inline) -> bool {
        self.builtin(method.code).is_some_and(|builtin| builtin.inline == inline)
    }

    /// The definition of `function`, if compiled code can call it with `count` arguments.
    pub(super) fn callable(&mut self, function: Value, count: usize) -> Option<Value> {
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
    pub(super) fn resolve(&mut self, head: Value, request: u32) -> bool {
        let is_object = Arg::Object.check(self, head).is_ok();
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
        self.stale |= self.code.is_full();
        self.code.roots.push(subject);
        self.code.targets.insert(Target {
            subject,
            request,
            ..target.unwrap_or(Target::stepped(subject, request))
        });
        !self.stale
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
