//! Output, properties, random numbers and stopping.

use super::{NONE, ONE, TWO};
use crate::base::Result;
use crate::base::heap::{Foreign, Heap, Tracer};
use crate::base::value::Value;
use crate::dynamic::machine::{Builtin, Flow, Machine, World, error};
use crate::dynamic::slisp::printer::{self, should_be};
use crate::dynamic::slisp::translate::SOURCE;
use crate::dynamic::slisp::{state, symbols};
use fastrand::Rng;
use rustc_hash::FxHashMap;
use std::hash::{BuildHasher, RandomState};

const FIXED_SEED: u64 = 1992;
/// What one property takes. A table that has just grown is half empty.
const ENTRY_BYTES: usize = 2 * size_of::<(Key, Value)>();

/// The value of `stdout`.
pub struct Writer;

impl Foreign for Writer {}

pub struct Generator(Rng);

impl Foreign for Generator {}

impl Default for Generator {
    /// `Rng::new` would leave a thread's handle behind in a C host, which leak checkers report.
    fn default() -> Self {
        Self(Rng::with_seed(RandomState::new().hash_one(0)))
    }
}

/// A value as `eq` knows it. Each list is a key of its own.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Integer(i64),
    Float(u64),
    Text(Box<[u8]>),
    Identity(Value),
}

#[derive(Default)]
struct Properties {
    table: FxHashMap<Key, Value>,
    bytes: usize,
}

impl Foreign for Properties {
    fn trace(&self, tracer: &mut Tracer) {
        for (key, &value) in &self.table {
            match key {
                &Key::Identity(key) => tracer.keep_while(key, value),
                _ => tracer.keep(value),
            }
        }
    }

    /// Nobody can ask for the property of a list that nobody has.
    fn forget_dead(&mut self, heap: &Heap) {
        let before = self.table.len();
        self.table.retain(|key, _| !matches!(key, &Key::Identity(key) if !heap.is_marked(key)));
        self.bytes -= (before - self.table.len()) * ENTRY_BYTES;
    }

    fn size(&self) -> usize {
        self.bytes
    }
}

/// Takes the value and the writer.
pub const PRINT: Builtin = Builtin::function("print", TWO, |m, args| {
    if m.heap.foreign::<Writer>(args[1]).is_none() {
        return Err(should_be(m, args[1], "a writer, as the value of stdout"));
    }
    printer::write(m, args[0]).map(|()| args[0])
});

pub const ALL: &[Builtin] = &[
    Builtin::function("abort", NONE, |_, _| Err(error("abort"))),
    Builtin::control("backtrace", NONE, backtrace),
    Builtin::function("get_prop", ONE, |m, args| {
        let (key, properties) = (key(m, args[0]), state(m).properties);
        let value = m.heap.foreign::<Properties>(properties).and_then(|all| all.table.get(&key));
        Ok(value.copied().unwrap_or_default())
    }),
    Builtin::function("set_prop", TWO, set_property),
    Builtin::function("random", NONE, |m, _| {
        let number = state(m).random.0.f32();
        Ok(m.heap.float(number.into()))
    }),
    Builtin::function("randomgen", ONE, |m, args| {
        let generator = if args[0].is_nil() {
            Generator::default()
        } else {
            Generator(Rng::with_seed(FIXED_SEED))
        };
        Ok(m.heap.new_foreign(generator))
    }),
    Builtin::function("randomnext", ONE, |m, args| {
        let number = m.heap.foreign_mut(args[0]).map(|Generator(generator)| generator.f32());
        let number = number.ok_or_else(|| should_be(m, args[0], "a random generator"))?;
        Ok(m.heap.float(number.into()))
    }),
];

pub fn install(m: &mut World) {
    let (stdout, writer) = (symbols(m).stdout, m.heap.new_foreign(Writer));
    m.set_cell(stdout, writer);
    let properties = m.heap.new_foreign(Properties::default());
    state(m).properties = properties;
}

fn key(m: &World, value: Value) -> Key {
    let heap = &m.heap;
    (heap.as_integer(value).map(Key::Integer))
        .or_else(|| heap.as_float(value).map(|number| Key::Float(number.to_bits())))
        .or_else(|| heap.as_string(value).map(|text| Key::Text(text.into())))
        .unwrap_or(Key::Identity(value))
}

fn set_property(m: &mut World, args: &[Value]) -> Result<Value> {
    let bytes = ENTRY_BYTES + m.heap.text(args[0]).len();
    let (key, properties) = (key(m, args[0]), state(m).properties);
    if let Some(all) = m.heap.foreign_mut::<Properties>(properties)
        && all.table.insert(key, args[1]).is_none()
    {
        all.bytes += bytes;
        m.heap.claim(bytes);
    }
    Ok(args[1])
}

/// A line for each call in progress: the function's name and the values of its parameters.
fn backtrace(m: &mut Machine) -> Flow {
    for (form, arguments) in m.pending_calls() {
        let (name, arguments) = (m.heap.car(m.heap.field(form, SOURCE)), m.heap.list(&arguments));
        let call = m.heap.cons(name, arguments);
        printer::write(m, call)?;
        m.write(b"\n")?;
    }
    m.finish(m.names.t)
}
