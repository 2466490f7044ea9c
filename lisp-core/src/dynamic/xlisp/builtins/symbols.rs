//! The symbols and property lists of 1.2.

use crate::base::Result;
use crate::base::value::Value;
use crate::dynamic::machine::{Arg, BAD_TYPE, Builtin, Inline, Signature, World, error};
use crate::dynamic::xlisp::{state, symbols, version};

const SYMBOL: Signature = Signature::exactly(&[Arg::Symbol]);
const TWO_SYMBOLS: Signature = Signature::exactly(&[Arg::Symbol, Arg::Symbol]);

pub const VERSION_1_2: &[Builtin] = &[
    // It takes in its first argument before it minds a second.
    Builtin::function("gensym", Signature::any_number(Arg::Any), gensym),
    Builtin::function("intern", SYMBOL, intern),
    Builtin::pure("symbol-name", SYMBOL, |m, args| Ok(m.heap.symbol_name(args[0]))),
    Builtin::pure("symbol-plist", SYMBOL, |m, args| Ok(m.heap.properties(args[0]))),
    Builtin::pure("boundp", SYMBOL.ignoring_more(), |m, args| {
        Ok(m.boolean(m.heap.value(args[0]) != m.names.unbound))
    })
    .inlined(Inline::ReadsVariable),
    Builtin::pure("get", TWO_SYMBOLS, |m, args| {
        let entry = property(m, args[0], args[1]);
        Ok(m.heap.cdr(entry))
    })
    .inlined(Inline::Get),
    Builtin::function(
        "putprop",
        Signature::exactly(&[Arg::Symbol, Arg::Any, Arg::Symbol]),
        put_property,
    )
    .inlined(Inline::Put),
    Builtin::function("remprop", TWO_SYMBOLS, remove_property),
    Builtin::function("implode", Signature::exactly(&[Arg::Any]), |m, args| {
        name_from(m, args[0]).map(|name| symbols::intern(m, &name))
    }),
    Builtin::function("maknam", Signature::exactly(&[Arg::Any]), |m, args| {
        name_from(m, args[0]).map(|name| uninterned(m, &name))
    }),
];

pub struct Gensym {
    prefix: Vec<u8>,
    /// The original counts in one byte.
    number: u8,
}

impl Default for Gensym {
    fn default() -> Self {
        Self { prefix: b"G".to_vec(), number: 1 }
    }
}

fn uninterned(m: &mut World, name: &[u8]) -> Value {
    let (name, value) = (m.heap.string(name), symbols::initial_value(m));
    m.heap.new_symbol(name, value)
}

fn gensym(m: &mut World, args: &[Value]) -> Result<Value> {
    if let Some(&arg) = args.first() {
        let string = if arg.is_symbol() { m.heap.symbol_name(arg) } else { arg };
        match (m.heap.as_string(string).map(<[u8]>::to_vec), m.heap.as_integer(arg)) {
            (Some(prefix), _) => state(m).gensym.prefix = prefix,
            (_, Some(number)) => state(m).gensym.number = number as u8,
            _ if arg.is_nil() => return Err(m.undefined_error("gensym of nil", BAD_TYPE)),
            _ => return Err(error(BAD_TYPE)),
        }
    }
    if args.len() > 1 {
        return Err(error(crate::dynamic::machine::TOO_MANY));
    }
    let gensym = &mut state(m).gensym;
    let name = [&gensym.prefix, itoa::Buffer::new().format(gensym.number).as_bytes()].concat();
    gensym.number = gensym.number.wrapping_add(1);
    if name.len() > version(m).syntax.longest_token {
        m.undefined("gensym with a prefix that overruns its buffer");
    }
    Ok(uninterned(m, &name))
}

fn intern(m: &mut World, args: &[Value]) -> Result<Value> {
    let name = m.heap.symbol_text(args[0]).to_vec();
    Ok(symbols::find(m, &name).unwrap_or_else(|| {
        symbols::enter(m, args[0]);
        args[0]
    }))
}

fn name_from(m: &mut World, characters: Value) -> Result<Vec<u8>, crate::base::Error> {
    m.measure(characters)?;
    let byte = |character| {
        m.heap
            .as_integer(character)
            .map(|code| code as u8)
            .ok_or_else(|| error("bad character list"))
    };
    let mut name = m.heap.items(characters).map(byte).collect::<Result<Vec<_>, _>>()?;
    name.truncate(super::strings::before_nul(&name).len().min(version(m).syntax.longest_token));
    Ok(name)
}

/// The `(NAME . VALUE)` pair, or nil.
#[inline]
fn property(m: &mut World, symbol: Value, name: Value) -> Value {
    let found = m
        .heap
        .items(m.heap.properties(symbol))
        .find(|&entry| m.heap.try_car(entry).is_none_or(|own| own == name));
    if found.is_some_and(|entry| !entry.is_pair()) {
        m.undefined("using a malformed property list");
    }
    found.filter(|entry| entry.is_pair()).unwrap_or_default()
}

fn put_property(m: &mut World, args: &[Value]) -> Result<Value> {
    let (symbol, value, name) = (args[0], args[1], args[2]);
    match property(m, symbol, name) {
        Value::NIL => {
            let (entry, others) = (m.heap.cons(name, value), m.heap.properties(symbol));
            let properties = m.heap.cons(entry, others);
            m.heap.set_properties(symbol, properties);
        }
        entry => m.set_half(entry, 1, value),
    }
    Ok(value)
}

fn remove_property(m: &mut World, args: &[Value]) -> Result<Value> {
    let (mut before, mut list) = (Value::NIL, m.heap.properties(args[0]));
    m.measure(list)?;
    while let Some((entry, rest)) = m.heap.pair(list) {
        match before {
            _ if m.heap.try_car(entry) != Some(args[1]) => {}
            Value::NIL => m.heap.set_properties(args[0], rest),
            before => m.set_half(before, 1, rest),
        }
        (before, list) = (list, rest);
    }
    Ok(Value::NIL)
}
