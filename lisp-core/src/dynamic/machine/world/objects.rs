//! Finding methods and variables in classes.
//!
//! A class is an ordinary object whose variables a program can see and set, so nothing here trusts
//! their shape. Each lookup is defined by a search, as the original makes it. For a well-formed
//! class the index answers instead, and the checked build compares the two.

use super::class_index::{Member, Name};
use super::watch::Watch;
use super::{World, error};
use crate::base::heap::Kind;
use crate::base::value::{Tag, Value};
use crate::base::{Error, check};

/// The instance variables of a class, by their field in its record. Field 0 of any object is its class.
#[derive(Clone, Copy)]
pub(crate) enum ClassField {
    /// A list of `(SELECTOR . METHOD)`.
    Messages = 1,
    InstanceNames,
    ClassNames,
    ClassValues,
    Superclass,
    /// How many instance variables this class adds.
    OwnCount,
    /// How many its instances have.
    TotalCount,
}

/// Why a lookup failed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BadClass {
    /// The original notices, and has this message.
    Error(&'static str),
    /// The original would follow stray pointers, or go round for ever.
    Malformed,
}

/// Where a variable's value is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::dynamic::machine) enum Place {
    /// The symbol's own cell.
    Cell,
    /// This field of `self`.
    Field(usize),
    /// A class variable: the car of this pair.
    Car(Value),
}

/// A method, and the class that has it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Method {
    pub selector: Value,
    pub code: Value,
    pub class: Value,
}

/// The parts of a class.
impl World {
    pub fn raise(&mut self, fault: BadClass) -> Error {
        match fault {
            BadClass::Error(message) => error(message),
            BadClass::Malformed => self.undefined_error("using a malformed class", "bad class"),
        }
    }

    #[inline(always)]
    pub fn is_object(&self, value: Value) -> bool {
        self.heap.kind(value) == Some(Kind::INSTANCE)
    }

    /// Whether `value` is an instance of `Class`, or of one of its subclasses.
    pub fn is_class(&self, value: Value) -> bool {
        let is_root = |ancestor| Ok((ancestor == self.names.class_class).then_some(()));
        self.is_object(value)
            && self.search_classes(self.heap.field(value, 0), is_root) == Ok(Some(()))
    }

    #[inline]
    pub fn class_field(&self, class: Value, field: ClassField) -> Result<Value, BadClass> {
        if self.is_object(class) && within(field as usize, self.heap.length(class))? {
            Ok(self.heap.field(class, field as usize))
        } else {
            Err(BadClass::Malformed)
        }
    }

    pub fn class_count(&self, class: Value, field: ClassField) -> Result<i64, BadClass> {
        const BAD_COUNT: BadClass = BadClass::Error("bad value for instance variable count");
        match self.class_field(class, field)? {
            Value::NIL => Ok(0),
            count => count.as_fixnum().ok_or(BAD_COUNT),
        }
    }

    /// A field that holds a list, which must be a proper one.
    pub(super) fn class_list(
        &self,
        class: Value,
        field: ClassField,
    ) -> Result<impl Iterator<Item = Value>, BadClass> {
        let list = self.class_field(class, field)?;
        match self.heap.measure(list) {
            Some((length, Value::NIL)) => {
                self.host.meter.owe(length);
                Ok(self.heap.items(list))
            }
            _ => Err(BadClass::Malformed),
        }
    }

    /// Tries `class` and then each of its superclasses, until `visit` finds something.
    pub(super) fn search_classes<T>(
        &self,
        mut class: Value,
        mut visit: impl FnMut(Value) -> Result<Option<T>, BadClass>,
    ) -> Result<Option<T>, BadClass> {
        // If the chain is a circle, it comes back to a class that is noted ever more seldom.
        let (mut noted, mut steps) = (Value::NIL, 0_usize);
        while !class.is_nil() {
            if let Some(found) = visit(class)? {
                return Ok(Some(found));
            }
            steps += 1;
            if class == noted {
                return Err(BadClass::Malformed);
            } else if steps.is_power_of_two() {
                noted = class;
            }
            class = self.class_field(class, ClassField::Superclass)?;
        }
        Ok(None)
    }

    /// Adds to `watch` the pairs that say what methods and variables `class` has, but not those
    /// halves that hold its methods' code. Gives their number.
    pub(super) fn watch_lists_of_class(&self, class: Value, watch: &mut Watch) -> usize {
        let pairs = |field| self.heap.pairs(self.class_field(class, field).unwrap_or_default());
        let mut count = 0;
        for field in [ClassField::Messages, ClassField::InstanceNames, ClassField::ClassNames] {
            count += pairs(field).inspect(|&pair| watch.add_both(pair)).count();
        }
        let entries = pairs(ClassField::Messages).map(|pair| self.heap.car(pair));
        entries.filter(|entry| entry.is_pair()).for_each(|entry| watch.add(entry, 0));
        // The cars are the values of the class variables, which may change.
        pairs(ClassField::ClassValues).for_each(|pair| watch.add(pair, 1));
        count
    }

    /// Makes the code stale if the variables or the selectors of `class` change. Gives the number of
    /// pairs that this watches, or `None` if it is watched already or is no object.
    pub(in crate::dynamic::machine) fn assume_class(&mut self, class: Value) -> Option<usize> {
        if !self.is_object(class) || !self.assumptions.classes.insert(class.index(Tag::Record)) {
            return None;
        }
        let mut watch = std::mem::take(&mut self.assumptions.pairs);
        let count = self.watch_lists_of_class(class, &mut watch);
        self.assumptions.pairs = watch;
        let mut watch = std::mem::take(&mut self.assumptions.class_pairs);
        self.watch_lists_of_class(class, &mut watch);
        self.assumptions.class_pairs = watch;
        Some(count)
    }
}

/// Methods.
impl World {
    pub fn find_method(&self, class: Value, selector: Value) -> Result<Option<Method>, BadClass> {
        let method = |class, entry| Method { selector, code: self.heap.cdr(entry), class };
        let search = || {
            self.search_classes(class, |class| {
                Ok(self.search_messages(class, selector)?.map(|entry| method(class, entry)))
            })
        };
        let mut index = self.classes.borrow_mut();
        let Some(id) = index.id(self, class) else {
            return search();
        };
        let found = match index.find(id, Name::Selector(selector)) {
            Some((owner, Member::Method(entry))) => Some(method(owner.class, entry)),
            _ => None,
        };
        check!(search() == Ok(found), "the index of the classes has the wrong method");
        Ok(found)
    }

    /// Like `find_method`, with the error `missing` if there is none.
    pub fn require_method(
        &mut self,
        class: Value,
        selector: Value,
        missing: &str,
    ) -> Result<Method, Error> {
        let method = self.find_method(class, selector).map_err(|fault| self.raise(fault))?;
        method.ok_or_else(|| error(missing))
    }

    /// Gives `class` a method, in place of any of its own for `selector`.
    pub fn add_method(&mut self, class: Value, selector: Value, code: Value) -> Result<(), Error> {
        let found = self.own_message(class, selector).and_then(|entry| {
            self.class_field(class, ClassField::Messages).map(|messages| (entry, messages))
        });
        match found.map_err(|fault| self.raise(fault))? {
            (Some(entry), _) => self.set_half(entry, 1, code),
            (None, others) => {
                let entry = self.heap.cons(selector, code);
                let messages = self.heap.cons(entry, others);
                self.classes.get_mut().add_method(class, selector, entry, messages);
                self.set_field_past_index(class, ClassField::Messages as usize, messages);
            }
        }
        Ok(())
    }

    /// The `(SELECTOR . METHOD)` pair of `class` itself.
    pub(in crate::dynamic::machine) fn own_message(
        &self,
        class: Value,
        selector: Value,
    ) -> Result<Option<Value>, BadClass> {
        let mut index = self.classes.borrow_mut();
        match index.id(self, class).map(|id| index.own_member(id, Name::Selector(selector))) {
            Some(Some(Member::Method(entry))) => Ok(Some(entry)),
            Some(_) => Ok(None),
            None => self.search_messages(class, selector),
        }
    }

    fn search_messages(&self, class: Value, selector: Value) -> Result<Option<Value>, BadClass> {
        let mut entries = self.class_list(class, ClassField::Messages)?;
        Ok(entries.find(|&entry| self.heap.try_car(entry) == Some(selector)))
    }
}

/// Variables.
impl World {
    /// Whether `class` or a superclass has an instance or class variable of this name.
    pub fn has_variable(&self, class: Value, name: Value) -> Result<bool, BadClass> {
        let mut index = self.classes.borrow_mut();
        if let Some(id) = index.id(self, class) {
            return Ok(index.find(id, Name::Variable(name)).is_some());
        }
        let found = self.search_classes(class, |class| {
            let names = self.class_list(class, ClassField::InstanceNames)?;
            Ok(names
                .chain(self.class_list(class, ClassField::ClassNames)?)
                .find(|&own| own == name))
        });
        found.map(|found| found.is_some())
    }

    /// If no variable of `class` can fail to be found: the size of an instance's record, and
    /// whether an instance is itself a class.
    pub(in crate::dynamic::machine) fn instance_shape(
        &self,
        class: Value,
    ) -> Option<(usize, bool)> {
        let mut index = self.classes.borrow_mut();
        let node = index.id(self, class).map(|id| index.node(id))?;
        let total = usize::try_from(self.class_count(class, ClassField::TotalCount).ok()?).ok()?;
        (total >= node.fields).then_some((1 + total, node.is_metaclass))
    }

    /// Where `symbol` lives for an object of `class` whose record has `size` fields. Only the
    /// variables of `msgclass` and its superclasses are visible.
    pub(in crate::dynamic::machine) fn find_variable(
        &self,
        class: Value,
        size: usize,
        msgclass: Value,
        symbol: Value,
    ) -> Result<Place, BadClass> {
        let total = self.class_count(class, ClassField::TotalCount)?;
        let search = || self.search_variables(class, total, msgclass, symbol);
        let indexed = self.indexed_variable(class, total, msgclass, symbol);
        check!(
            indexed.is_none_or(|place| search() == Ok(place)),
            "the index of the classes has the wrong variable"
        );
        match indexed.map_or_else(search, Ok)? {
            Place::Field(field) if !within(field, size)? => Ok(Place::Cell),
            place => Ok(place),
        }
    }

    #[inline]
    fn indexed_variable(
        &self,
        class: Value,
        total: i64,
        msgclass: Value,
        symbol: Value,
    ) -> Option<Place> {
        let mut index = self.classes.borrow_mut();
        let id = index.id(self, class)?;
        let unnamed_fields = usize::try_from(total).ok()?.checked_sub(index.node(id).fields)?;
        let found = (index.known_id(msgclass).filter(|&first| index.descends_from(id, first)))
            .and_then(|first| index.find(first, Name::Variable(symbol)));
        Some(found.map_or(Place::Cell, |(_, member)| member.place(1 + unnamed_fields)))
    }

    /// Each class's variables lie just before its subclass's, and the last ends at `total`.
    fn search_variables(
        &self,
        class: Value,
        total: i64,
        msgclass: Value,
        symbol: Value,
    ) -> Result<Place, BadClass> {
        let (mut base, mut is_visible) = (total, false);
        let place = self.search_classes(class, |class| {
            base = base.saturating_sub(self.class_count(class, ClassField::OwnCount)?);
            let base = usize::try_from(base)
                .map_err(|_| BadClass::Error("error finding instance variable"))?;
            is_visible |= class == msgclass;
            if !is_visible {
                return Ok(None);
            }
            let position = |field| Ok(self.class_list(class, field)?.position(|own| own == symbol));
            if let Some(index) = position(ClassField::InstanceNames)? {
                return Ok(Some(Place::Field(base.saturating_add(1 + index))));
            }
            let index = position(ClassField::ClassNames)?;
            index.map(|index| self.class_variable(class, index)).transpose()
        })?;
        Ok(place.unwrap_or(Place::Cell))
    }

    fn class_variable(&self, class: Value, index: usize) -> Result<Place, BadClass> {
        if index > self.class_list(class, ClassField::ClassValues)?.count() {
            return Err(BadClass::Error("bad class variable list"));
        }
        let mut pairs = self.heap.pairs(self.class_field(class, ClassField::ClassValues)?);
        Ok(pairs.nth(index).map_or(Place::Cell, Place::Car))
    }
}

/// Whether a record of `size` fields has `field`. The original notices only when it runs past the
/// end by more than one.
#[inline]
fn within(field: usize, size: usize) -> Result<bool, BadClass> {
    if field > size { Err(BadClass::Error("bad instance variable list")) } else { Ok(field < size) }
}
