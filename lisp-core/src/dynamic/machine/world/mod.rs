//! All that a program can see and change: the heap, its variables, classes and builtins.
//!
//! An ordinary builtin is given the [`World`] and not the machine. So it cannot run Lisp, touch a
//! frame, or free the compiled code that called it. If it changes something on which that code
//! relies, the world only notes that the code is stale, and the machine acts on that afterwards.

mod class_index;
mod familiar;
mod host_functions;
mod look_alikes;
mod objects;
mod variables;
mod watch;

pub(super) use look_alikes::{Level, Outline, Terms};
pub(crate) use objects::{BadClass, ClassField};
pub(super) use objects::{Method, Place};
#[cfg(machine_code)]
pub(super) use variables::ASSUMED;
pub(super) use variables::{Assumptions, Validity};

use super::{Builtin, Language, Rules};
use crate::base::heap::{Foreign, Tracer};
use crate::base::value::{Immediate, Value};
use crate::base::{Error, ErrorKind};
use crate::engine::{Notice, Runtime};
use class_index::ClassIndex;
use std::any::Any;
use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use watch::Watch;

/// Stands for a name that the dialect lacks. No program can get hold of it.
pub(crate) const ABSENT: Value = Value::immediate(Immediate::Constant, 1);

/// The symbols and objects that the machine itself must know. A dialect sets those that it has.
pub(crate) struct Names {
    pub t: Value,
    pub self_: Value,
    pub msgclass: Value,
    pub new: Value,
    pub isnew: Value,
    pub lambda: Value,
    pub nlambda: Value,
    /// `&rest`.
    pub rest: Value,
    /// `/` or `&aux`.
    pub locals: Value,
    /// What the cell of an unbound variable holds, if reading one is an error.
    pub unbound: Value,
    pub class_class: Value,
    pub object_class: Value,
}

pub(crate) struct World {
    pub rt: Runtime,
    pub rules: Rules,
    pub names: Names,
    /// Values that Rust holds while Lisp runs. Whoever pushes one pops it.
    pub pinned: Vec<Value>,
    /// The pairs of a list of which the dialect keeps an index.
    pub indexed_list: Watch,
    pub(super) language: &'static Language,
    pub(super) int_bits: u32,
    pub(super) assumptions: Assumptions,
    /// The program may have got hold of the unbound marker, and so can unbind any variable.
    pub(super) unbound_escaped: bool,
    /// By the number in a builtin's value.
    pub(super) builtins: Vec<Builtin>,
    pub(super) host_functions: host_functions::HostFunctions,
    classes: RefCell<ClassIndex>,
    sightings: familiar::Sightings,
    state: Box<dyn Foreign>,
}

impl World {
    /// `rt`'s heap must be new. Its first `temporaries` cells are kept for compiled code.
    pub(super) fn new(language: &'static Language, mut rt: Runtime, temporaries: usize) -> Self {
        let mut new_cell = || rt.heap.new_symbol(Value::NIL, Value::NIL);
        let pinned = (0..temporaries).map(|_| new_cell()).collect();
        let names = Names {
            t: ABSENT,
            self_: new_cell(),
            msgclass: new_cell(),
            new: ABSENT,
            isnew: ABSENT,
            lambda: ABSENT,
            nlambda: ABSENT,
            rest: ABSENT,
            locals: ABSENT,
            unbound: ABSENT,
            class_class: Value::NIL,
            object_class: Value::NIL,
        };
        let mut world = Self {
            int_bits: rt.settings.int_width.unwrap_or(language.int_width) as u32,
            state: (language.new_state)(rt.settings.dialect),
            rt,
            rules: language.rules,
            names,
            pinned,
            indexed_list: Watch::default(),
            language,
            assumptions: Assumptions::default(),
            unbound_escaped: false,
            builtins: Vec::new(),
            host_functions: Default::default(),
            classes: RefCell::default(),
            sightings: Default::default(),
        };
        (language.install)(&mut world);
        world
    }

    /// Makes ready for a collection, and gives the world's own roots. The index of the classes is
    /// dropped, so that it keeps none alive; it costs no more to rebuild than they do to mark.
    pub(super) fn roots_for_collection(&mut self) -> Tracer {
        *self.classes.get_mut() = ClassIndex::default();
        self.sightings.clear();
        let (mut tracer, names) = (Tracer::default(), &self.names);
        tracer.keep_all(&[names.self_, names.msgclass, names.class_class, names.object_class]);
        tracer.keep_all(&self.pinned);
        self.assumptions.look_alikes.trace(&mut tracer);
        self.state.trace(&mut tracer);
        tracer
    }

    /// The dialect's own state, as its [`Language`] made it.
    #[inline]
    pub fn state<T: Any>(&mut self) -> &mut T {
        let state: &mut dyn Any = &mut *self.state;
        state.downcast_mut().expect("a dialect's builtins run only in its own world")
    }

    /// Makes a value of `builtin`.
    pub fn add_builtin(&mut self, builtin: Builtin) -> Value {
        self.builtins.push(builtin);
        Value::immediate(Immediate::Builtin, self.builtins.len() as u32 - 1)
    }

    #[inline]
    pub fn builtin(&self, value: Value) -> Option<&Builtin> {
        self.builtins.get(value.payload(Immediate::Builtin)? as usize)
    }

    /// After a builtin, which may have taken long or allocated much.
    #[inline]
    pub(super) fn wants_safe_point(&self) -> bool {
        self.heap.wants_collection() || self.host.meter.is_interrupted()
    }

    #[inline]
    pub fn boolean(&self, truth: bool) -> Value {
        if truth { self.names.t } else { Value::NIL }
    }

    /// Whether `if` and `while` take `value` as true.
    #[inline]
    pub fn is_true(&self, value: Value) -> bool {
        !(value.is_nil()
            || self.rules.zero_is_false && value == Value::fixnum(0)
            || self.rules.empty_string_is_false
                && self.heap.as_string(value).is_some_and(<[u8]>::is_empty))
    }

    /// `number`, cut to the width of the machine's integers.
    #[inline]
    pub fn wrap(&self, number: i64) -> i64 {
        number << (64 - self.int_bits) >> (64 - self.int_bits)
    }

    #[inline]
    pub fn integer(&mut self, number: i64) -> Value {
        let wrapped = self.wrap(number);
        self.heap.integer(wrapped)
    }

    /// The number in an argument that its signature has checked.
    #[inline]
    pub fn number(&self, value: Value) -> i64 {
        self.heap.as_integer(value).unwrap_or_default()
    }

    /// `eq`: the same thing, or equal integers.
    #[inline]
    pub fn same(&self, left: Value, right: Value) -> bool {
        left == right
            || self.int_bits == 64
                && self
                    .heap
                    .as_integer(left)
                    .is_some_and(|n| self.heap.as_integer(right) == Some(n))
    }

    /// How many pairs `list` has, and the atom that ends it.
    #[inline]
    pub fn measure(&mut self, list: Value) -> Result<(usize, Value), Error> {
        self.heap.measure(list).ok_or_else(|| self.circular_list())
    }

    #[cold]
    pub fn circular_list(&mut self) -> Error {
        self.undefined_error("walking a circular list", "circular list")
    }

    /// Tells the host that the original's behaviour from here on is an accident.
    #[cold]
    pub fn undefined(&mut self, operation: &str) {
        self.host.console.notice(Notice::Undefined(operation));
    }

    /// An error where the original would have gone on with stray memory.
    #[cold]
    pub fn undefined_error(&mut self, operation: &str, message: &str) -> Error {
        self.undefined(operation);
        error(message)
    }
}

impl Deref for World {
    type Target = Runtime;

    #[inline(always)]
    fn deref(&self) -> &Runtime {
        &self.rt
    }
}

impl DerefMut for World {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Runtime {
        &mut self.rt
    }
}

/// A mistake of the program's.
#[cold]
pub(crate) fn error(message: &str) -> Error {
    Error::new(ErrorKind::Runtime, message)
}
