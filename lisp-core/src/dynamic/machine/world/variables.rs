//! Reading and setting variables, pairs and fields: every change that compiled code must hear of.

use super::look_alikes::LookAlikes;
use super::watch::Watch;
use super::{Place, World, error};
use crate::base::Error;
use crate::base::bits::BitSet;
use crate::base::value::{Tag, Value};

// The flags of a symbol.
/// Compiled code relies on the symbol's present value.
pub(in crate::dynamic::machine) const ASSUMED: u8 = 1;
/// The symbol's cell may be written with no notice, so nothing may be assumed of it.
const VOLATILE: u8 = 2;
/// The symbol has been bound, so its present value says nothing about its global one.
const REBOUND: u8 = 4;

/// Whether compiled code may still be run.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::dynamic::machine) enum Validity {
    #[default]
    Valid,
    /// No code that has begun may go on, and what relied on the broken keys must be dropped.
    Broken,
    Stale,
}

/// What compiled code relies on.
#[derive(Default)]
pub(in crate::dynamic::machine) struct Assumptions {
    pub validity: Validity,
    /// Symbols that keep their values.
    pub symbols: Vec<Value>,
    /// Pairs that stay as they are.
    pub pairs: Watch,
    /// Those of them that give a class its shape. All the code relies on these.
    pub class_pairs: Watch,
    /// The pairs and symbols that have changed since the code was last brought up to date.
    broken_keys: Vec<Value>,
    /// Classes whose fields stay as they are, by the indices of their records.
    pub classes: BitSet,
    /// Forms that stand in for others.
    pub look_alikes: LookAlikes,
}

impl World {
    /// Where `symbol` lives: a variable of `self` hides the symbol's own cell, parameter or not.
    #[inline]
    fn place(&mut self, symbol: Value) -> Result<Place, Error> {
        let object = self.heap.value(self.names.self_);
        if !self.is_object(object) {
            return Ok(Place::Cell);
        }
        let (class, size) = (self.heap.field(object, 0), self.heap.length(object));
        let place = self.find_variable(class, size, self.heap.value(self.names.msgclass), symbol);
        place.map_err(|fault| self.raise(fault))
    }

    #[inline]
    pub fn variable(&mut self, symbol: Value) -> Result<Value, Error> {
        match self.place(symbol)? {
            Place::Field(field) => Ok(self.heap.field(self.heap.value(self.names.self_), field)),
            Place::Car(pair) => Ok(self.heap.car(pair)),
            Place::Cell => match self.heap.value(symbol) {
                value if value == self.names.unbound => Err(error("unbound variable")),
                value => Ok(value),
            },
        }
    }

    pub fn assign(&mut self, symbol: Value, value: Value) -> Result<(), Error> {
        match self.place(symbol)? {
            Place::Field(field) => self.set_field(self.heap.value(self.names.self_), field, value),
            Place::Car(pair) => self.set_half(pair, 0, value),
            Place::Cell => self.set_cell(symbol, value),
        }
        Ok(())
    }

    /// Sets the symbol's own cell, whatever `self` is.
    pub fn set_cell(&mut self, symbol: Value, value: Value) {
        if self.heap.flags(symbol) & ASSUMED != 0 {
            self.note_assignment(symbol);
        }
        // Running code was compiled for the variables that these two made visible.
        if self.selects_variables(symbol) {
            self.assumptions.validity = self.assumptions.validity.max(Validity::Broken);
        }
        self.heap.set_value(symbol, value);
    }

    /// Changes half 0 (the car) or 1 (the cdr) of a pair that the program can reach.
    #[inline]
    pub fn set_half(&mut self, pair: Value, half: usize, value: Value) {
        if self.is_watched(pair, half) {
            self.drop_caches_of(pair, half);
        }
        self.heap.set_half(pair, half, value);
    }

    /// Whether any cache relies on this half of a pair.
    #[inline(always)]
    pub(in crate::dynamic::machine) fn is_watched(&mut self, pair: Value, half: usize) -> bool {
        self.assumptions.pairs.has(pair, half)
            || self.classes.get_mut().pairs.has(pair, half)
            || self.indexed_list.has(pair, half)
    }

    /// No cache relies on a pair whose index is this or more.
    #[cfg(machine_code)]
    #[inline]
    pub(in crate::dynamic::machine) fn watched_bound(&mut self) -> usize {
        let classes = self.classes.get_mut().pairs.bound();
        self.assumptions.pairs.bound().max(classes).max(self.indexed_list.bound())
    }

    #[cold]
    fn drop_caches_of(&mut self, pair: Value, half: usize) {
        if self.assumptions.class_pairs.has(pair, half) {
            self.invalidate_code();
        } else if self.assumptions.pairs.has(pair, half) {
            self.break_assumption(pair);
        }
        if self.classes.get_mut().pairs.has(pair, half) {
            self.classes.take();
        }
        if self.indexed_list.has(pair, half) {
            self.indexed_list.clear();
        }
    }

    /// Changes a field of an object, which may be a class.
    pub fn set_field(&mut self, object: Value, field: usize, value: Value) {
        self.classes.get_mut().forget(object);
        self.set_field_past_index(object, field, value);
    }

    /// For a caller that keeps the index of the classes up to date itself.
    pub(super) fn set_field_past_index(&mut self, object: Value, field: usize, value: Value) {
        if self.assumptions.classes.contains(object.index(Tag::Record)) {
            self.invalidate_code();
        }
        self.heap.set_field(object, field, value);
    }

    /// To be called before the program gets hold of the unbound marker.
    pub fn let_unbound_escape(&mut self) {
        if !std::mem::replace(&mut self.unbound_escaped, true) {
            self.invalidate_code();
        }
    }

    /// Has the machine drop the code that relies on this pair or symbol as soon as it can.
    #[cold]
    pub fn break_assumption(&mut self, key: Value) {
        let assumptions = &mut self.assumptions;
        assumptions.validity = assumptions.validity.max(Validity::Broken);
        assumptions.broken_keys.push(key);
    }

    /// Has the machine drop all compiled code as soon as it can.
    #[inline]
    pub fn invalidate_code(&mut self) {
        self.assumptions.validity = Validity::Stale;
    }
}

/// What the compiler and the stepper ask and tell of symbols.
impl World {
    #[inline(always)]
    pub(in crate::dynamic::machine) fn is_code_stale(&self) -> bool {
        self.assumptions.validity != Validity::Valid
    }

    /// Whether `symbol` is `self` or `msgclass`, which decide what instance variables are visible.
    #[inline]
    pub(in crate::dynamic::machine) fn selects_variables(&self, symbol: Value) -> bool {
        symbol == self.names.self_ || symbol == self.names.msgclass
    }

    pub(in crate::dynamic::machine) fn is_volatile(&self, symbol: Value) -> bool {
        self.heap.flags(symbol) & VOLATILE != 0
    }

    pub(in crate::dynamic::machine) fn was_ever_bound(&self, symbol: Value) -> bool {
        self.heap.flags(symbol) & REBOUND != 0
    }

    /// Makes the code stale if a symbol that is not volatile gets another value.
    pub(in crate::dynamic::machine) fn assume_constant(&mut self, symbol: Value) {
        let flags = self.heap.flags(symbol);
        if flags & ASSUMED == 0 {
            self.heap.set_flags(symbol, flags | ASSUMED);
            self.assumptions.symbols.push(symbol);
        }
    }

    /// From now on the cell of `symbol` may be set with no notice.
    #[inline]
    pub(in crate::dynamic::machine) fn note_assignment(&mut self, symbol: Value) {
        self.make_volatile(symbol, 0);
    }

    /// From now on `symbol` may be bound with no notice.
    #[inline]
    pub(in crate::dynamic::machine) fn note_binding(&mut self, symbol: Value) {
        self.make_volatile(symbol, REBOUND);
    }

    #[inline]
    fn make_volatile(&mut self, symbol: Value, more_flags: u8) {
        let flags = self.heap.flags(symbol);
        if flags & ASSUMED != 0 {
            self.break_assumption(symbol);
        }
        self.heap.set_flags(symbol, flags & !ASSUMED | VOLATILE | more_flags);
    }

    /// For the caller to drop what relied on them. Nothing will then, so they may change freely.
    pub(in crate::dynamic::machine) fn take_broken_keys(&mut self) -> Vec<Value> {
        let assumptions = &mut self.assumptions;
        assumptions.validity = Validity::Valid;
        for &pair in assumptions.broken_keys.iter().filter(|key| key.is_pair()) {
            assumptions.pairs.remove_both(pair);
            for half in (0..2).filter(|&half| assumptions.class_pairs.has(pair, half)) {
                assumptions.pairs.add(pair, half);
            }
        }
        if assumptions.broken_keys.iter().any(|key| key.is_symbol()) {
            assumptions.look_alikes.forget_stand_ins();
        }
        std::mem::take(&mut assumptions.broken_keys)
    }

    /// For when there is no compiled code any more.
    pub(in crate::dynamic::machine) fn forget_assumptions(&mut self) {
        for symbol in std::mem::take(&mut self.assumptions).symbols {
            let flags = self.heap.flags(symbol);
            self.heap.set_flags(symbol, flags & !ASSUMED);
        }
    }
}
