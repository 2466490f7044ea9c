//! Operations and their methods, and the search for the method that answers a message.
//!
//! A method that names slots is a closure whose first captured values are the positions of those
//! slots. They depend on the receiver's type, so the search makes a copy of the closure with the
//! positions filled in. After that, a send is an ordinary call.

use super::methods::Methods;
use super::{Class, type_field};
use crate::base::value::{Immediate, Value};
use crate::ll::Vm;
use crate::ll::builtins::Known;
use crate::ll::embedding::HostProcedure;
use crate::ll::fault::{Result, blame, wrong};
use crate::ll::values::*;
use crate::ll::vm::{Code, closure};

/// The fields of an operation, after its type and before its slots.
pub mod field {
    pub const NAME: usize = 1;
    /// Its `Methods`, or nil until it has one.
    pub const METHODS: usize = 2;
    pub const SETTER: usize = 3;
    /// In the table of a closure that was given more methods: the one that it began with.
    pub const FIRST_METHOD: usize = 4;
    pub const COUNT: usize = 5;
}

const METHOD_TYPE: usize = 0;
const METHOD_PROCEDURE: usize = 1;
const METHOD_SLOTS: usize = 2;

impl Vm {
    /// Fills the fields of a new operation.
    pub(super) fn start_operation(&mut self, operation: Value) {
        self.rt.heap.set_field(operation, field::METHODS, Value::NIL);
        if self.is_a(operation, Class::SettableOperation) {
            let setter = self.new_operation();
            self.rt.heap.set_field(operation, field::SETTER, setter);
        }
    }

    pub(in crate::ll) fn new_operation(&mut self) -> Value {
        let of = self.types[Class::Operation];
        self.heap().record(OPERATION, &[of, UNDEFINED, Value::NIL, UNDEFINED, UNDEFINED])
    }

    pub(in crate::ll) fn is_procedure(&self, value: Value) -> bool {
        matches!(self.rt.heap.kind(value), Some(CLOSURE | OPERATION | CONTINUATION))
            || value.payload(Immediate::Builtin).is_some()
    }

    #[inline(always)]
    pub(in crate::ll) fn setter_of(&self, operation: Value) -> Option<Value> {
        if has_kind(&self.rt.heap, operation, OPERATION) {
            Some(self.rt.heap.field(operation, field::SETTER)).filter(|&setter| setter != UNDEFINED)
        } else {
            self.builtins.get(operation)?.setter
        }
    }

    /// The record that holds the methods of `procedure`, if it has one. A closure and a builtin
    /// get theirs with their second method.
    #[inline]
    pub(in crate::ll) fn method_table(&self, procedure: Value) -> Option<Value> {
        let heap = &self.rt.heap;
        match heap.kind(procedure) {
            Some(OPERATION) => Some(procedure),
            Some(CLOSURE) => Some(heap.field(procedure, closure::CODE))
                .filter(|&code| has_kind(heap, code, OPERATION)),
            _ => self.builtins.get(procedure)?.methods,
        }
    }

    fn ensure_method_table(&mut self, procedure: Value) -> Result {
        if let Some(table) = self.method_table(procedure) {
            return Ok(table);
        }
        let table = self.new_operation();
        let (class, first) = if has_kind(&self.rt.heap, procedure, CLOSURE) {
            let first = self.hand_calls_to_table(procedure, table);
            self.rt.heap.set_field(table, field::FIRST_METHOD, first);
            (Class::Object, first)
        } else {
            let extended = self.builtins.extend(procedure, table);
            extended.ok_or_else(|| wrong(procedure, "an operation"))?
        };
        self.insert_method(table, &[self.types[class], first]);
        Ok(table)
    }

    /// `fields` are those of a `METHOD`.
    fn insert_method(&mut self, table: Value, fields: &[Value]) {
        let heap = &mut self.rt.heap;
        if heap.field(table, field::METHODS).is_nil() {
            let methods = heap.new_foreign(Methods::default());
            heap.set_field(table, field::METHODS, methods);
        }
        let (method, methods) = (heap.record(METHOD, fields), heap.field(table, field::METHODS));
        heap.claim(Methods::ENTRY_BYTES);
        heap.foreign_mut(methods)
            .map(|Methods(methods)| methods.insert(fields[METHOD_TYPE], method));
    }

    /// `procedure` is a bare builtin, a [`HostProcedure`], or a closure that no program holds and
    /// that has one captured value for each of `slots`, before any others.
    pub(in crate::ll) fn add_method(
        &mut self,
        operation: Value,
        to: Value,
        slots: &[Value],
        procedure: Value,
    ) -> Result<()> {
        self.check_type(to)?;
        let mut fields = vec![to, procedure];
        for &slot in slots {
            let Some(index) = self.own_slot(to, slot) else {
                let message = format!("{} has no slot of its own named", self.type_name(to));
                return Err(blame(Class::InvalidSlotError, message, slot));
            };
            fields.push(from_size(index));
        }
        let table = self.ensure_method_table(operation)?;
        self.remove_method(operation, to)?;
        self.insert_method(table, &fields);
        Ok(())
    }

    pub(in crate::ll) fn remove_method(&mut self, operation: Value, from: Value) -> Result<()> {
        let table = self.ensure_method_table(operation)?;
        let methods = self.rt.heap.field(table, field::METHODS);
        if let Some(Methods(methods)) = self.rt.heap.foreign_mut(methods) {
            methods.remove(&from);
            self.methods.clear();
        }
        self.method_changed(operation, from);
        Ok(())
    }

    /// The first method in `table` among the ancestors of the type `from`.
    fn find_method(&self, table: Value, from: Value) -> Option<Value> {
        let heap = &self.rt.heap;
        let Methods(methods) = heap.foreign(heap.field(table, field::METHODS))?;
        let mut types = self.ancestors(from).chain([self.types[Class::Object]]);
        types.find_map(|of| methods.get(&of).copied())
    }

    /// The procedure with which a program has made `object` answer a builtin operation.
    pub(in crate::ll) fn own_method(&self, operation: Known, object: Value) -> Option<Value> {
        let table = self.method_table(self.builtins[operation])?;
        let method = self.find_method(table, self.type_of(object))?;
        let procedure = self.rt.heap.field(method, METHOD_PROCEDURE);
        self.builtins.primitive(procedure).is_none().then_some(procedure)
    }

    /// What to call for a receiver of the type `of`, which inherits from `from`.
    #[inline]
    pub(in crate::ll) fn resolve(&mut self, table: Value, of: Value, from: Value) -> Option<Value> {
        (self.methods.get(table, of, from)).or_else(|| self.search(table, of, from))
    }

    #[inline(never)]
    fn search(&mut self, table: Value, of: Value, from: Value) -> Option<Value> {
        if of == from
            && let Some(procedure) = self.found_for_ancestor(table, of)
        {
            self.methods.insert(table, of, from, procedure);
            return Some(procedure);
        }
        let method = self.find_method(table, from)?;
        let mut procedure = self.rt.heap.field(method, METHOD_PROCEDURE);
        let slots = self.rt.heap.length(method) - METHOD_SLOTS;
        if slots > 0 {
            let block = self.block(of, self.rt.heap.field(method, METHOD_TYPE))?;
            let heap = self.heap();
            procedure = heap.copy_record(procedure);
            for slot in 0..slots {
                let position = block + to_size(heap.field(method, METHOD_SLOTS + slot));
                heap.set_field(procedure, closure::CAPTURED + slot, from_size(position));
            }
        }
        self.methods.insert(table, of, from, procedure);
        Some(procedure)
    }

    /// What a recent search found for an ancestor whose layout `of` only extends, if no method lies
    /// between them. It spares a long chain of types a search from each to the top.
    fn found_for_ancestor(&self, table: Value, of: Value) -> Option<Value> {
        let heap = &self.rt.heap;
        let Methods(methods) = heap.foreign(heap.field(table, field::METHODS))?;
        heap.pairs(heap.field(of, type_field::ANCESTRY))
            .map(|ancestry| (heap.car(heap.car(ancestry)), ancestry))
            .take_while(|(ancestor, _)| !methods.contains_key(ancestor))
            .filter(|&(ancestor, ancestry)| heap.field(ancestor, type_field::ANCESTRY) == ancestry)
            .find_map(|(ancestor, _)| self.methods.get(table, ancestor, ancestor))
    }

    /// The code of a closure, even one that has been given more methods.
    pub(in crate::ll) fn code_of(&self, mut procedure: Value) -> Option<&Code> {
        let heap = &self.rt.heap;
        if !matches!(heap.kind(procedure)?, CLOSURE | FIRST_METHOD) {
            return None;
        }
        if let Some(table) = self.method_table(procedure) {
            procedure = heap.field(table, field::FIRST_METHOD);
        }
        heap.foreign(heap.field(procedure, closure::CODE))
    }

    /// Types and operations are anonymous, but they print with the name first defined as them.
    pub(in crate::ll) fn name_if_anonymous(&mut self, value: Value, name: Value) {
        const _: () = assert!(field::NAME == type_field::NAME);
        if matches!(self.rt.heap.kind(value), Some(TYPE | OPERATION))
            && self.rt.heap.field(value, field::NAME) == UNDEFINED
        {
            self.rt.heap.set_field(value, field::NAME, name);
        }
    }

    pub(in crate::ll) fn name_of(&self, value: Value) -> Option<String> {
        let heap = &self.rt.heap;
        let name = match heap.kind(value) {
            Some(TYPE | OPERATION) => heap.field(value, field::NAME),
            Some(CLOSURE | FIRST_METHOD) => self.code_of(value)?.name,
            Some(CONTINUATION) => return Some("continuation".into()),
            None if let Some(procedure) = heap.foreign::<HostProcedure>(value) => {
                return Some(procedure.0.name.to_string());
            }
            _ => return self.builtins.name(value).map(str::to_owned),
        };
        name.is_symbol().then(|| String::from_utf8_lossy(heap.symbol_text(name)).into_owned())
    }
}
