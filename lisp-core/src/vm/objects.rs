//! Finding methods and variables in classes.
//!
//! A class is an ordinary object whose variables a program can see and set, so nothing here
//! trusts their shape.

use super::{Arg, Machine, error};
use crate::Error;
use crate::value::Value;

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

/// No program builds a taller tree, so a longer chain of superclasses is a circle.
const MOST_ANCESTORS: usize = 100_000;

/// Why a lookup failed.
#[derive(Clone, Copy)]
pub(crate) enum Fault {
    Error(&'static str),
    /// The original would follow stray pointers, or go round for ever.
    Malformed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// The symbol's own cell.
    Cell,
    /// This field of `self`.
    Field(usize),
    /// A class variable: the car of this pair.
    Car(Value),
}

/// A method, and the class that has it.
#[derive(Clone, Copy)]
pub(crate) struct Method {
    pub selector: Value,
    pub code: Value,
    pub class: Value,
}

impl Machine {
    pub fn raise(&mut self, fault: Fault) -> Error {
        match fault {
            Fault::Error(message) => error(message),
            Fault::Malformed => self.undefined_error("using a malformed class", "bad class"),
        }
    }

    #[inline]
    pub fn class_field(&self, class: Value, field: ClassField) -> Result<Value, Fault> {
        Arg::Object.check(self, class).map_err(|_| Fault::Malformed)?;
        match within(field as usize, self.heap.length(class))? {
            true => Ok(self.heap.field(class, field as usize)),
            false => Err(Fault::Malformed),
        }
    }

    pub fn class_count(&self, class: Value, field: ClassField) -> Result<i64, Fault> {
        match self.class_field(class, field)? {
            Value::NIL => Ok(0),
            count => count.as_fixnum().ok_or(Fault::Error("bad value for instance variable count")),
        }
    }

    /// A field that holds a list, which must be a proper one.
    #[inline]
    pub fn class_list(
        &self,
        class: Value,
        field: ClassField,
    ) -> Result<impl Iterator<Item = Value>, Fault> {
        let list = self.class_field(class, field)?;
        match self.heap.measure(list) {
            Some((_, Value::NIL)) => Ok(self.heap.items(list)),
            _ => Err(Fault::Malformed),
        }
    }

    /// Tries `class` and then each of its superclasses, until `visit` finds something.
    #[inline]
    pub fn search_classes<T>(
        &self,
        mut class: Value,
        mut visit: impl FnMut(Value) -> Result<Option<T>, Fault>,
    ) -> Result<Option<T>, Fault> {
        for _ in 0..MOST_ANCESTORS {
            if class.is_nil() {
                return Ok(None);
            }
            if let Some(found) = visit(class)? {
                return Ok(Some(found));
            }
            class = self.class_field(class, ClassField::Superclass)?;
        }
        Err(Fault::Malformed)
    }

    /// The `(SELECTOR . METHOD)` pair of `class` itself.
    pub fn message_entry(&self, class: Value, selector: Value) -> Result<Option<Value>, Fault> {
        Ok(self
            .class_list(class, ClassField::Messages)?
            .find(|&entry| self.heap.try_car(entry) == Some(selector)))
    }

    pub fn find_method(&self, class: Value, selector: Value) -> Result<Option<Method>, Fault> {
        self.search_classes(class, |class| {
            let entry = self.message_entry(class, selector)?;
            Ok(entry.map(|entry| Method { selector, code: self.heap.cdr(entry), class }))
        })
    }

    /// Where `symbol` lives for an object of `class` whose record has `size` fields. Only the
    /// variables of `msgclass` and its superclasses are visible.
    pub(super) fn find_variable(
        &self,
        class: Value,
        size: usize,
        msgclass: Value,
        symbol: Value,
    ) -> Result<Place, Fault> {
        let mut base = self.class_count(class, ClassField::TotalCount)?;
        let mut visible = false;
        let place = self.search_classes(class, |class| {
            base = base.saturating_sub(self.class_count(class, ClassField::OwnCount)?);
            let base = usize::try_from(base)
                .map_err(|_| Fault::Error("error finding instance variable"))?;
            visible |= class == msgclass;
            if !visible {
                return Ok(None);
            }
            if let Some(index) =
                self.class_list(class, ClassField::InstanceNames)?.position(|name| name == symbol)
            {
                let field = base.saturating_add(1 + index);
                return Ok(Some(if within(field, size)? {
                    Place::Field(field)
                } else {
                    Place::Cell
                }));
            }
            let index =
                self.class_list(class, ClassField::ClassNames)?.position(|name| name == symbol);
            index.map(|index| self.class_variable(class, index)).transpose()
        })?;
        Ok(place.unwrap_or(Place::Cell))
    }

    fn class_variable(&self, class: Value, index: usize) -> Result<Place, Fault> {
        let count = self.class_list(class, ClassField::ClassValues)?.count();
        if index > count {
            return Err(Fault::Error("bad class variable list"));
        }
        let values = self.class_field(class, ClassField::ClassValues)?;
        let pair = (0..index).fold(values, |pair, _| self.heap.cdr(pair));
        Ok(if index < count { Place::Car(pair) } else { Place::Cell })
    }
}

/// Whether a record of `size` fields has `field`. The original notices only when it runs past the
/// end by more than one.
#[inline]
fn within(field: usize, size: usize) -> Result<bool, Fault> {
    if field > size { Err(Fault::Error("bad instance variable list")) } else { Ok(field < size) }
}
