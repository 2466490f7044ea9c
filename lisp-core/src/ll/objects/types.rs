//! Types, and how their instances are laid out: one block of slots for each ancestor.

use super::classes::{ALIASES, CLASSES, Class};
use super::operations;
use crate::base::heap::{Kind, Tracer};
use crate::base::value::{Immediate, Value};
use crate::ll::Vm;
use crate::ll::builtins::OutputPort;
use crate::ll::fault::{Result, blame, wrong};
use crate::ll::input::InputPort;
use crate::ll::number::Number;
use crate::ll::values::*;

/// The fields of a type, after its own type and before its slots.
pub mod field {
    pub const NAME: usize = 1;
    /// Each ancestor in the order of lookup, with the position of its block in an instance.
    pub const ANCESTRY: usize = 2;
    pub const SLOT_NAMES: usize = 3;
    /// The header of an instance, or `#f` if `make` cannot allocate one as a record.
    pub const HEADER: usize = 4;
    pub const COERCER: usize = 5;
    pub const SUPERS: usize = 6;
    pub(super) const COUNT: usize = 7;
}

/// The builtin types, by their [`Class`].
pub(crate) struct Types([Value; CLASSES.len()]);

impl Default for Types {
    fn default() -> Self {
        Self([Value::NIL; CLASSES.len()])
    }
}

impl Types {
    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.keep_all(&self.0);
    }

    pub fn contains(&self, value: Value) -> bool {
        self.0.contains(&value)
    }
}

impl std::ops::Index<Class> for Types {
    type Output = Value;

    #[inline(always)]
    fn index(&self, class: Class) -> &Value {
        &self.0[class as usize]
    }
}

impl Vm {
    pub(in crate::ll) fn define_types(&mut self) {
        for &(class, ..) in CLASSES {
            self.types.0[class as usize] =
                self.heap().filled_record(TYPE, field::COUNT + 2, UNDEFINED);
        }
        for &(class, name, parents, slots) in CLASSES {
            let (new, name) = (self.types[class], self.symbol(name));
            let parents: Vec<_> = parents.iter().map(|&parent| self.types[parent]).collect();
            let slots: Vec<_> = slots.iter().map(|slot| self.symbol(slot)).collect();
            self.rt.heap.set_field(new, 0, self.types[Class::Type]);
            self.rt.heap.set_field(new, field::NAME, name);
            self.rt.heap.set_value(name, new);
            let (parents, slots) = self.lay_out(new, &parents, &slots);
            self.rt.heap.set_field(new, field::COUNT, parents);
            self.rt.heap.set_field(new, field::COUNT + 1, slots);
            let bases = [Class::Type, Class::Operation, Class::Error];
            if class != Class::Object
                && !bases.iter().any(|&base| self.inherits(new, self.types[base]))
            {
                self.rt.heap.set_field(new, field::HEADER, FALSE);
            }
        }
        for &(name, class) in ALIASES {
            self.define(name, self.types[class]);
        }
    }

    /// What `initialize` does to a new type.
    pub(in crate::ll) fn initialize_type(
        &mut self,
        new: Value,
        supers: Value,
        slots: Value,
    ) -> Result<()> {
        if self.rt.heap.field(new, field::ANCESTRY) != UNDEFINED {
            return Err(wrong(new, "a new type"));
        }
        let (supers, slots) = (self.items(supers)?, self.items(slots)?);
        supers.iter().try_for_each(|&parent| self.check_type(parent))?;
        let mut seen = rustc_hash::FxHashSet::default();
        for &slot in &slots {
            if !slot.is_symbol() || !seen.insert(slot) {
                return Err(wrong(slot, "a name of its own for a slot"));
            }
        }
        let has_base = |base| supers.iter().any(|&parent| self.inherits(parent, self.types[base]));
        if has_base(Class::Type) && has_base(Class::Operation) {
            let message = "no type can descend from both <type> and";
            return Err(blame(Class::TypecheckError, message, self.types[Class::Operation]));
        }
        let (supers, slots) = self.lay_out(new, &supers, &slots);
        self.set_builtin_slot(new, Class::Type, 0, supers);
        self.set_builtin_slot(new, Class::Type, 1, slots);
        Ok(())
    }

    /// Returns `supers` and `slots` as lists.
    fn lay_out(&mut self, new: Value, supers: &[Value], slots: &[Value]) -> (Value, Value) {
        let mut ancestors = vec![new];
        let mut seen = rustc_hash::FxHashSet::from_iter([new]);
        let inherited = supers.iter().flat_map(|&parent| self.ancestors(parent));
        ancestors.extend(inherited.filter(|&ancestor| seen.insert(ancestor)));
        let (kind, mut size) = if seen.contains(&self.types[Class::Type]) {
            (TYPE, field::COUNT)
        } else if seen.contains(&self.types[Class::Operation]) {
            (OPERATION, operations::field::COUNT)
        } else {
            (INSTANCE, 1)
        };
        let lists = (self.constant_list(supers), self.constant_list(slots));
        let heap = self.heap();
        let names = heap.record(PART, slots);
        heap.set_field(new, field::SLOT_NAMES, names);
        let ancestry = heap.filled_record(PART, 2 * ancestors.len(), Value::NIL);
        for (index, &ancestor) in ancestors.iter().enumerate().rev() {
            heap.set_field(ancestry, 2 * index, ancestor);
            heap.set_field(ancestry, 2 * index + 1, from_size(size));
            size += heap.length(heap.field(ancestor, field::SLOT_NAMES));
        }
        heap.set_field(new, field::ANCESTRY, ancestry);
        heap.set_field(new, field::HEADER, from_size(kind.header(size) as usize));
        heap.set_field(new, field::COERCER, FALSE);
        heap.set_field(new, field::SUPERS, lists.0);
        lists
    }

    fn constant_list(&mut self, items: &[Value]) -> Value {
        items.iter().rfold(Value::NIL, |rest, &item| {
            let pair = self.heap().cons(item, rest);
            self.freeze_pair(pair);
            pair
        })
    }

    pub(in crate::ll) fn check_type(&self, value: Value) -> Result<()> {
        let heap = &self.rt.heap;
        if has_kind(heap, value, TYPE) && heap.field(value, field::ANCESTRY) != UNDEFINED {
            Ok(())
        } else {
            Err(wrong(value, "a type"))
        }
    }

    /// A type and its supertypes, depth first and left to right, each once.
    pub(in crate::ll) fn ancestors(&self, of: Value) -> impl Iterator<Item = Value> {
        let heap = &self.rt.heap;
        heap.fields(heap.field(of, field::ANCESTRY)).step_by(2)
    }

    /// Where the slots of `ancestor` begin in an instance of the type `of`.
    pub(in crate::ll) fn block(&self, of: Value, ancestor: Value) -> Option<usize> {
        let index = self.ancestors(of).position(|found| found == ancestor)?;
        let ancestry = self.rt.heap.field(of, field::ANCESTRY);
        Some(to_size(self.rt.heap.field(ancestry, 2 * index + 1)))
    }

    /// Even a type without supertypes answers what `<object>` does.
    pub(in crate::ll) fn inherits(&self, of: Value, ancestor: Value) -> bool {
        ancestor == self.types[Class::Object] || self.block(of, ancestor).is_some()
    }

    pub(in crate::ll) fn is_a(&self, value: Value, class: Class) -> bool {
        self.inherits(self.type_of(value), self.types[class])
    }

    fn builtin_slot_position(&self, object: Value, class: Class, slot: usize) -> Option<usize> {
        Some(self.block(self.stated_type(object)?, self.types[class])? + slot)
    }

    /// A slot that `object` inherits from a builtin type.
    pub(in crate::ll) fn builtin_slot(
        &self,
        object: Value,
        class: Class,
        slot: usize,
    ) -> Option<Value> {
        let position = self.builtin_slot_position(object, class, slot)?;
        Some(self.rt.heap.field(object, position))
    }

    /// Returns whether `object` has the slot.
    pub(in crate::ll) fn set_builtin_slot(
        &mut self,
        object: Value,
        class: Class,
        slot: usize,
        value: Value,
    ) -> bool {
        let position = self.builtin_slot_position(object, class, slot);
        position.inspect(|&position| self.rt.heap.set_field(object, position, value)).is_some()
    }

    /// An instance of a type whose slots all hold `#u`.
    #[inline]
    pub(in crate::ll) fn allocate(&mut self, of: Value) -> Result {
        if !has_kind(&self.rt.heap, of, TYPE) {
            return Err(wrong(of, "a type"));
        }
        let Some(header) = self.rt.heap.field(of, field::HEADER).as_fixnum() else {
            return self.allocate_builtin(of);
        };
        let (kind, size) = (Kind(header as u8), (header >> 8) as usize);
        self.room_for_words(size)?;
        let object = self.heap().filled_record(kind, size, UNDEFINED);
        self.rt.heap.set_field(object, 0, of);
        if kind == OPERATION {
            self.start_operation(object);
        }
        Ok(object)
    }

    fn allocate_builtin(&mut self, of: Value) -> Result {
        let pair = self.heap().cons(UNDEFINED, UNDEFINED);
        if of == self.types[Class::Pair] {
            self.freeze_pair(pair);
        } else if of != self.types[Class::MutablePair] {
            return Err(blame(Class::TypecheckError, "cannot make an instance of", of));
        }
        Ok(pair)
    }

    /// The type of an object that has slots.
    #[inline(always)]
    pub(in crate::ll) fn stated_type(&self, value: Value) -> Option<Value> {
        let heap = &self.rt.heap;
        matches!(heap.kind(value)?, INSTANCE | TYPE | OPERATION).then(|| heap.field(value, 0))
    }

    #[inline(always)]
    pub(in crate::ll) fn type_of(&self, value: Value) -> Value {
        self.stated_type(value).unwrap_or_else(|| self.unstated_type(value))
    }

    fn unstated_type(&self, value: Value) -> Value {
        match self.class_of(value) {
            Class::Object => self.rt.host_class(value).unwrap_or(self.types[Class::Object]),
            class => self.types[class],
        }
    }

    fn class_of(&self, value: Value) -> Class {
        let heap = &self.rt.heap;
        match (value, heap.kind(value)) {
            _ if value.is_fixnum() => Class::Fixnum,
            _ if self.is_mutable_pair(value) => Class::MutablePair,
            _ if value.is_pair() => Class::Pair,
            _ if value.is_symbol() => Class::Symbol,
            (_, Some(CLOSURE | CONTINUATION)) => Class::Operation,
            (_, Some(VECTOR)) => Class::MutableVector,
            (_, Some(CONSTANT_VECTOR)) => Class::Vector,
            (_, Some(STRING)) => Class::MutableString,
            (_, Some(CONSTANT_STRING)) => Class::String,
            (_, Some(VALUES)) => Class::Values,
            (_, Some(PROMISE)) => Class::Promise,
            (_, Some(LOCATIVE)) => Class::Locative,
            (_, Some(METHOD)) => Class::Method,
            (Value::NIL, _) => Class::Null,
            (TRUE | FALSE, _) => Class::Boolean,
            (UNDEFINED, _) => Class::Undefined,
            (UNSPECIFIED, _) => Class::Unspecified,
            (EOF, _) => Class::EofObject,
            (ENVIRONMENT, _) => Class::Environment,
            _ if as_character(value).is_some() => Class::Char,
            _ if self.setter_of(value).is_some() => Class::SettableOperation,
            _ if value.payload(Immediate::Builtin).is_some() => Class::Operation,
            _ if heap.foreign::<InputPort>(value).is_some() => Class::InputPort,
            _ if heap.foreign::<OutputPort>(value).is_some() => Class::OutputPort,
            _ => match Number::of(heap, value) {
                Some(Number::Float(_)) => Class::Flonum,
                Some(Number::Ratio(_)) => Class::Ratnum,
                Some(_) => Class::Bignum,
                None => Class::Object,
            },
        }
    }

    pub(in crate::ll) fn type_name(&self, of: Value) -> String {
        self.name_of(of).unwrap_or_else(|| "<anonymous>".into())
    }
}
