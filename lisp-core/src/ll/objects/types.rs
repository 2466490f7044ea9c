//! Types, and how their instances are laid out: one block of slots for each ancestor.

use super::classes::{ALIASES, CLASSES, Class};
use super::operations;
use crate::base::heap::{Foreign, Kind, Tracer};
use crate::base::value::{Immediate, Value};
use crate::ll::Vm;
use crate::ll::builtins::OutputPort;
use crate::ll::fault::{Result, blame, wrong};
use crate::ll::input::InputPort;
use crate::ll::number::Number;
use crate::ll::values::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// The fields of a type, after its own type and before its slots.
pub mod field {
    pub const NAME: usize = 1;
    /// A list of each ancestor in the order of lookup, paired with the position of its block in an
    /// instance. A type with one supertype shares the rest of the list with that.
    pub const ANCESTRY: usize = 2;
    /// A record of the names of its own slots.
    pub const SLOT_NAMES: usize = 3;
    /// The header of an instance, or `#f` if `make` cannot allocate one as a record.
    pub const HEADER: usize = 4;
    pub const COERCER: usize = 5;
    pub const SUPERS: usize = 6;
    /// A bit for each builtin type that it inherits from, by its `Class`.
    pub(super) const CLASS_BITS: usize = 7;
    /// A `SlotIndex` if it has many slots of its own.
    pub(super) const SLOT_INDEX: usize = 8;
    pub(super) const COUNT: usize = 9;
}

const _: () = assert!(CLASSES.len() < 62, "a fixnum has a bit for each");

/// Up to so many slots are searched for a name.
const MOST_SLOTS_SEARCHED: usize = 16;

/// The number of each of a type's own slots, by its name.
struct SlotIndex(FxHashMap<Value, usize>);

impl Foreign for SlotIndex {
    fn size(&self) -> usize {
        self.0.capacity() * size_of::<(Value, usize)>()
    }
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
            let (parents, slots) = self.lay_out(new, 1 << class as u32, &parents, &slots);
            self.rt.heap.set_field(new, field::COUNT, parents);
            self.rt.heap.set_field(new, field::COUNT + 1, slots);
            let bases = [Class::Type, Class::Operation, Class::Error];
            if class != Class::Object && !bases.iter().any(|&base| self.is_subclass(new, base)) {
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
        let mut seen = FxHashSet::default();
        for &slot in &slots {
            if !slot.is_symbol() || !seen.insert(slot) {
                return Err(wrong(slot, "a name of its own for a slot"));
            }
        }
        let has_base = |base| supers.iter().any(|&parent| self.is_subclass(parent, base));
        if has_base(Class::Type) && has_base(Class::Operation) {
            let message = "no type can descend from both <type> and";
            return Err(blame(Class::TypecheckError, message, self.types[Class::Operation]));
        }
        if supers.len() > 1 {
            for &parent in &supers {
                self.rt.work(self.ancestors(parent).count())?;
            }
        }
        let (supers, slots) = self.lay_out(new, 0, &supers, &slots);
        self.set_builtin_slot(new, Class::Type, 0, supers);
        self.set_builtin_slot(new, Class::Type, 1, slots);
        Ok(())
    }

    /// Returns `supers` and `slots` as lists. `own_bit` is that of a builtin type, or 0.
    fn lay_out(
        &mut self,
        new: Value,
        own_bit: i64,
        supers: &[Value],
        slots: &[Value],
    ) -> (Value, Value) {
        let bits = supers.iter().fold(own_bit, |bits, &parent| bits | self.class_bits(parent));
        let lists = (self.constant_list(supers), self.constant_list(slots));
        let heap = self.heap();
        let names = heap.record(PART, slots);
        heap.set_field(new, field::SLOT_NAMES, names);
        heap.set_field(new, field::CLASS_BITS, Value::fixnum(bits));
        heap.set_field(new, field::COERCER, FALSE);
        heap.set_field(new, field::SUPERS, lists.0);
        if slots.len() > MOST_SLOTS_SEARCHED {
            let index = heap.new_foreign(SlotIndex(slots.iter().copied().zip(0..).collect()));
            heap.set_field(new, field::SLOT_INDEX, index);
        }

        let (kind, first_slot) = self.instance_kind(new);
        let inherited = match *supers {
            [parent] if self.instance_kind(parent).0 == kind => {
                self.rt.heap.field(parent, field::ANCESTRY)
            }
            _ => {
                let mut seen = FxHashSet::default();
                let all = supers.iter().flat_map(|&parent| self.ancestors(parent));
                let ancestors: Vec<_> = all.filter(|&ancestor| seen.insert(ancestor)).collect();
                ancestors
                    .into_iter()
                    .rfold(Value::NIL, |rest, next| self.add_block(next, rest, first_slot))
            }
        };
        let ancestry = self.add_block(new, inherited, first_slot);
        let header = kind.header(self.end_of_blocks(ancestry).unwrap_or(first_slot));
        self.rt.heap.set_field(new, field::ANCESTRY, ancestry);
        self.rt.heap.set_field(new, field::HEADER, from_size(header as usize));
        lists
    }

    /// The kind of record that an instance is, and the field at which its slots begin.
    fn instance_kind(&self, of: Value) -> (Kind, usize) {
        if self.is_subclass(of, Class::Type) {
            (TYPE, field::COUNT)
        } else if self.is_subclass(of, Class::Operation) {
            (OPERATION, operations::field::COUNT)
        } else {
            (INSTANCE, 1)
        }
    }

    /// Puts `owner` at the front of an ancestry, with its block after all the others.
    fn add_block(&mut self, owner: Value, ancestry: Value, first_slot: usize) -> Value {
        let position = self.end_of_blocks(ancestry).unwrap_or(first_slot);
        let entry = self.heap().cons(owner, from_size(position));
        self.heap().cons(entry, ancestry)
    }

    fn end_of_blocks(&self, ancestry: Value) -> Option<usize> {
        let heap = &self.rt.heap;
        let (owner, position) = heap.pair(heap.car(ancestry))?;
        Some(to_size(position) + heap.length(heap.field(owner, field::SLOT_NAMES)))
    }

    /// The number of the slot `name` among those that the type `of` has of its own.
    pub(in crate::ll) fn own_slot(&self, of: Value, name: Value) -> Option<usize> {
        let heap = &self.rt.heap;
        match heap.foreign(heap.field(of, field::SLOT_INDEX)) {
            Some(SlotIndex(index)) => index.get(&name).copied(),
            None => heap.fields(heap.field(of, field::SLOT_NAMES)).position(|slot| slot == name),
        }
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
        heap.items(heap.field(of, field::ANCESTRY)).map(|entry| heap.car(entry))
    }

    /// Where the slots of `ancestor` begin in an instance of the type `of`.
    pub(in crate::ll) fn block(&self, of: Value, ancestor: Value) -> Option<usize> {
        let heap = &self.rt.heap;
        let mut entries = heap.items(heap.field(of, field::ANCESTRY));
        entries.find(|&entry| heap.car(entry) == ancestor).map(|entry| to_size(heap.cdr(entry)))
    }

    /// Even a type without supertypes answers what `<object>` does.
    pub(in crate::ll) fn inherits(&self, of: Value, ancestor: Value) -> bool {
        ancestor == self.types[Class::Object] || self.block(of, ancestor).is_some()
    }

    fn class_bits(&self, of: Value) -> i64 {
        self.rt.heap.field(of, field::CLASS_BITS).as_fixnum().unwrap_or_default()
    }

    /// `inherits` for a builtin type, with no search.
    pub(in crate::ll) fn is_subclass(&self, of: Value, class: Class) -> bool {
        class == Class::Object || self.class_bits(of) >> class as u32 & 1 != 0
    }

    pub(in crate::ll) fn is_a(&self, value: Value, class: Class) -> bool {
        self.is_subclass(self.type_of(value), class)
    }

    fn builtin_slot_position(&self, object: Value, class: Class, slot: usize) -> Option<usize> {
        let of = self.stated_type(object).filter(|&of| self.is_subclass(of, class))?;
        Some(self.block(of, self.types[class])? + slot)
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
