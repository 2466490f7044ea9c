//! The builtin operations. Each has one method, on the type that its row names, until a program
//! gives it more. A name that begins with `%` is for the compiler and `library.scm` alone.

/// Rows of `NAME TYPE FEWEST MOST => FUNCTION;`, and of `NAME TYPE;` for those in `library.scm`.
macro_rules! builtins {
    ($($name:literal $class:ident $($least:literal $most:expr => $native:expr)?;)*) => {
        pub(super) const TABLE: &[super::Builtin] = &[$(builtins!(@row $name $class $($least $most => $native)?)),*];
    };
    (@row $name:literal $class:ident) => {
        super::Builtin { name: $name, class: Class::$class, least: 0, most: usize::MAX, native: None }
    };
    (@row $name:literal $class:ident $least:literal $most:expr => $native:expr) => {
        super::Builtin { name: $name, class: Class::$class, least: $least, most: $most, native: Some($native) }
    };
}

mod control;
mod equality;
mod errors;
mod lists;
mod numbers;
mod objects;
mod ports;
mod strings;
mod vectors;

pub use ports::{OutputPort, Ports};

use super::Vm;
use super::fault::{Result, blame, wrong};
use super::input::InputPort;
use super::objects::Class;
use super::values::*;
use super::vm::INLINES;
use crate::base::heap::{Heap, Tracer};
use crate::base::value::{Immediate, Value};
use std::ops::Range;

const LIBRARY: &str = include_str!("../library.scm");
/// The most arguments of a builtin that takes any number.
const ANY: usize = usize::MAX;
/// Set in a builtin's number, this makes it the bare method, which no other can override.
const PRIMITIVE: u32 = 1 << 20;

const TABLES: &[&[Builtin]] = &[
    control::TABLE,
    equality::TABLE,
    objects::TABLE,
    lists::TABLE,
    errors::TABLE,
    vectors::TABLE,
    numbers::TABLE,
    strings::TABLE,
    ports::TABLE,
];

const ALIASES: &[(&str, &str)] = &[
    ("call/cc", "call-with-current-continuation"),
    ("cons?", "pair?"),
    ("flush", "flush-output"),
    ("*current-input-port*", "current-input-port"),
    ("*current-output-port*", "current-output-port"),
];

const SETTERS: &[(&str, &str)] = &[
    ("car", "set-car!"),
    ("cdr", "set-cdr!"),
    ("caar", "%set-caar!"),
    ("cadr", "%set-cadr!"),
    ("cdar", "%set-cdar!"),
    ("cddr", "%set-cddr!"),
    ("list-ref", "%set-list-ref!"),
    ("vector-ref", "vector-set!"),
    ("string-ref", "string-set!"),
    ("contents", "set-contents!"),
    ("%fluid", "%set-fluid!"),
];

/// The builtins that the engine calls.
#[derive(Clone, Copy)]
pub enum Known {
    Display,
    Equal,
    Eval,
    HandleError,
    Initialize,
    Rewind,
    Write,
}

const KNOWN: [&str; 7] =
    ["display", "equal?", "eval", "handle-error", "initialize", "%rewind", "write"];

/// It is given as many arguments as it takes.
pub type Native = fn(&mut Vm, &[Value]) -> Result;

pub struct Builtin {
    name: &'static str,
    class: Class,
    pub least: usize,
    pub most: usize,
    /// `None` if it is in `library.scm`.
    pub native: Option<Native>,
}

/// A builtin as one interpreter has it.
pub struct Entry {
    builtin: &'static Builtin,
    pub methods: Option<Value>,
    pub setter: Option<Value>,
    /// Its closure, if it is in `library.scm` and has been called.
    compiled: Value,
}

pub(crate) struct Builtins {
    entries: Vec<Entry>,
    known: [Value; KNOWN.len()],
    /// The name and the builtin of each of [`INLINES`].
    inlines: Vec<(Value, Value)>,
}

fn numbered(number: usize) -> Value {
    Value::immediate(Immediate::Builtin, number as u32)
}

/// The index of a builtin or of its bare method.
fn number_of(value: Value) -> Option<usize> {
    Some((value.payload(Immediate::Builtin)? & !PRIMITIVE) as usize)
}

impl Builtins {
    pub fn new(heap: &mut Heap) -> Self {
        let entry = |builtin| Entry { builtin, methods: None, setter: None, compiled: Value::NIL };
        let entries = TABLES.iter().copied().flatten().map(entry).collect();
        let mut new = Self { entries, known: Default::default(), inlines: Vec::new() };
        for (number, entry) in new.entries.iter().enumerate() {
            if !entry.builtin.name.starts_with('%') {
                heap.intern(entry.builtin.name.as_bytes(), numbered(number));
            }
        }
        for (alias, name) in ALIASES {
            heap.intern(alias.as_bytes(), new.operation_named(name));
        }
        for (getter, setter) in SETTERS {
            let number = number_of(new.operation_named(getter)).unwrap_or_default();
            new.entries[number].setter = new.named(setter.as_bytes());
        }
        new.known = KNOWN.map(|name| new.operation_named(name));
        for inline in INLINES {
            let symbol = heap.intern(inline.name.as_bytes(), UNBOUND);
            new.inlines.push((symbol, heap.value(symbol)));
        }
        new
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        for entry in &self.entries {
            tracer.keep_all(&[entry.compiled, entry.methods.unwrap_or_default()]);
        }
    }

    pub fn named(&self, name: &[u8]) -> Option<Value> {
        let is_it = |entry: &Entry| entry.builtin.name.as_bytes() == name;
        self.entries.iter().position(is_it).map(numbered)
    }

    /// For a name that is in the tables.
    pub fn operation_named(&self, name: &str) -> Value {
        let found = self.named(name.as_bytes());
        debug_assert!(found.is_some(), "{name} is not a builtin");
        found.unwrap_or_default()
    }

    /// For a name that is in the tables.
    pub fn primitive_named(&self, name: &str) -> Value {
        self.primitive(self.operation_named(name)).unwrap_or_default()
    }

    /// The method that a builtin operation began with.
    pub fn primitive(&self, operation: Value) -> Option<Value> {
        Some(numbered(number_of(operation)? | PRIMITIVE as usize))
    }

    /// `None` for a bare method too.
    #[inline(always)]
    pub fn get(&self, operation: Value) -> Option<&Entry> {
        self.entries.get(operation.payload(Immediate::Builtin)? as usize)
    }

    /// What a call of `callee` runs, if that needs no search.
    #[inline(always)]
    pub fn directly(&self, callee: Value) -> Option<&'static Builtin> {
        let entry = self.entries.get(number_of(callee)?)?;
        (entry.methods.is_none() || self.get(callee).is_none()).then_some(entry.builtin)
    }

    /// The closure of a builtin of `library.scm` that has been called before.
    #[inline(always)]
    pub fn compiled(&self, value: Value) -> Option<Value> {
        Some(self.entries[number_of(value)?].compiled).filter(|compiled| !compiled.is_nil())
    }

    pub fn is_internal(&self, value: Value) -> bool {
        number_of(value).is_some_and(|number| self.entries[number].builtin.name.starts_with('%'))
    }

    pub fn name(&self, value: Value) -> Option<&'static str> {
        Some(self.entries[number_of(value)?].builtin.name.trim_start_matches('%'))
    }

    /// Gives a builtin a table of methods, and returns the type and the procedure of its own.
    pub fn extend(&mut self, operation: Value, table: Value) -> Option<(Class, Value)> {
        let class = self.get(operation)?.builtin.class;
        self.entries[number_of(operation)?].methods = Some(table);
        Some((class, self.primitive(operation)?))
    }

    #[inline]
    pub fn inline(&self, index: usize) -> (Value, Value) {
        self.inlines[index]
    }

    pub fn inline_named(&self, symbol: Value) -> Option<usize> {
        self.inlines.iter().position(|inline| inline.0 == symbol)
    }

    pub fn inline_of(&self, operation: Value) -> Option<usize> {
        number_of(operation)?;
        self.inlines.iter().position(|inline| inline.1 == operation)
    }
}

impl std::ops::Index<Known> for Builtins {
    type Output = Value;

    #[inline]
    fn index(&self, known: Known) -> &Value {
        &self.known[known as usize]
    }
}

impl Vm {
    pub(super) fn define_constants(&mut self) {
        let most = i64::MAX >> Value::FIXNUM_SHIFT;
        self.define("nil", Value::NIL);
        self.define("*fixnum:max*", Value::fixnum(most));
        self.define("*fixnum:min*", Value::fixnum(-most - 1));
        for (class, name) in objects::INITIALIZERS {
            let method = self.builtins.primitive_named(name);
            let added =
                self.add_method(self.builtins[Known::Initialize], self.types[class], &[], method);
            debug_assert!(added.is_ok());
        }
    }

    /// The closure of a builtin that is in `library.scm`.
    #[inline]
    pub(super) fn library_procedure(&mut self, builtin: Value) -> Result {
        let number = number_of(builtin).unwrap_or_default();
        if self.builtins.entries[number].compiled.is_nil() {
            self.builtins.entries[number].compiled = self.compile_from_library(number)?;
        }
        Ok(self.builtins.entries[number].compiled)
    }

    #[cold]
    fn compile_from_library(&mut self, number: usize) -> Result {
        let name = self.builtins.entries[number].builtin.name;
        let is_it = |text: &&str| {
            let rest = text.strip_prefix("define (").and_then(|header| header.strip_prefix(name));
            rest.is_some_and(|rest| rest.starts_with([' ', ')']))
        };
        let text = format!("({}", LIBRARY.split("\n(").find(is_it).unwrap_or_default());
        // The user's limits are for the user's text.
        let limits = std::mem::take(&mut self.rt.settings.limits);
        let compiled = (self.read(&mut InputPort::code("library.scm", &text)))
            .and_then(|read| self.compile_definition(read.unwrap_or_default().0));
        self.rt.settings.limits = limits;
        compiled
    }

    /// For a builtin to return: another takes its place.
    fn continue_in(&mut self, name: &str, arguments: &[Value]) -> Result {
        self.call_instead(self.builtins.operation_named(name), arguments)
    }

    /// The length of a proper list.
    #[inline]
    fn list_length(&self, list: Value) -> Result<usize> {
        match self.rt.heap.measure(list) {
            Some((length, Value::NIL)) => Ok(length),
            _ => Err(wrong(list, "a list")),
        }
    }

    pub(super) fn items(&self, list: Value) -> Result<Vec<Value>> {
        let mut items = Vec::with_capacity(self.list_length(list)?);
        items.extend(self.rt.heap.items(list));
        Ok(items)
    }

    pub(super) fn new_list(&mut self, items: &[Value]) -> Result {
        self.rt.room_for_pairs(items.len())?;
        Ok(self.heap().list(items))
    }

    pub(super) fn room_for_words(&mut self, words: usize) -> Result<()> {
        if words < 256 || self.rt.heap.has_room(0, words.saturating_mul(size_of::<Value>())) {
            Ok(())
        } else {
            Err(self.rt.limit_error(crate::base::Limit::Heap).into())
        }
    }

    /// An exact integer within `range`.
    #[inline]
    fn index(&self, value: Value, range: Range<usize>) -> Result<usize> {
        match value.as_fixnum().and_then(|index| usize::try_from(index).ok()) {
            Some(index) if range.contains(&index) => Ok(index),
            _ if self.is_a(value, Class::Integer) => Err(self.out_of_range(value)),
            _ => Err(wrong(value, "an exact integer")),
        }
    }

    fn out_of_range(&self, value: Value) -> super::fault::Fault {
        blame(Class::RangeError, format!("{}: out of range:", self.callee_name()), value)
    }
}

/// For a builtin to return.
#[inline(always)]
fn truth(truth: bool) -> Result {
    Ok(boolean(truth))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{Runtime, Services, Settings};

    #[test]
    fn the_tables_and_the_library_agree() {
        let mut vm = Vm::new(Runtime::new(Settings::default(), Services::default()));
        let mut compiled = 0;
        for number in 0..vm.builtins.entries.len() {
            let Builtin { name, native, .. } = *vm.builtins.entries[number].builtin;
            assert_eq!(
                vm.builtins.operation_named(name),
                numbered(number),
                "{name} is there twice"
            );
            if native.is_none() {
                let outcome = vm.library_procedure(numbered(number));
                assert_eq!(
                    outcome.err().map(|fault| vm.for_host(fault).to_string()),
                    None,
                    "{name}"
                );
                compiled += 1;
            }
        }
        assert_eq!(compiled, LIBRARY.matches("\n(define (").count());
    }
}
