//! `Keymap`: turns sequences of keys into messages.
//!
//! Its variable holds a table with an entry for each byte: nil, a selector, or a further table.

use super::classes;
use crate::base::Result;
use crate::base::heap::Kind;
use crate::base::value::Value;
use crate::dynamic::machine::{Arg, Builtin, Flow, Machine, Signature, Step, World, error};
use crate::dynamic::xlisp::{state, symbols, version};
use crate::engine::Notice;

const LONGEST_SEQUENCE: usize = 20;
/// After the entries: whether any key has been defined.
const IN_USE: usize = 256;

const METHODS: [Builtin; 3] = [
    Builtin::function("isnew", Signature::exactly(&[]), |m, _| {
        let (keymap, table) = (keymap(m)?, new_table(m));
        m.set_field(keymap, 1, table);
        Ok(keymap)
    }),
    Builtin::function("key", Signature::exactly(&[Arg::String, Arg::Symbol]), define_key)
        .starting_with(note_table),
    Builtin::control("process", Signature::exactly(&[Arg::List]), process)
        .starting_with(note_table),
];

pub fn install(m: &mut World) {
    classes::define_class(m, "Keymap", &["keymap"], &METHODS);
}

fn new_table(m: &mut World) -> Value {
    m.heap.filled_record(Kind::KEY_TABLE, IN_USE + 1, Value::NIL)
}

fn keymap(m: &mut World) -> Result<Value> {
    let keymap = classes::receiver(m)?;
    if m.heap.length(keymap) < 2 {
        Err(m.undefined_error("using a malformed keymap", "bad keymap object"))
    } else {
        Ok(keymap)
    }
}

fn root_table(m: &mut World) -> Result<Value> {
    let keymap = keymap(m)?;
    match m.heap.field(keymap, 1) {
        table if m.heap.kind(table) == Some(Kind::KEY_TABLE) => Ok(table),
        Value::NIL => Err(error("bad keymap object")),
        _ => Err(m.undefined_error("using a malformed keymap", "bad keymap object")),
    }
}

/// The original finds its table before it evaluates any argument.
fn note_table(m: &mut Machine) -> Result<(), crate::base::Error> {
    let (variable, table) = (state(m).table_of_keymap, root_table(m)?);
    m.bind(variable, table);
    Ok(())
}

fn noted_table(m: &mut World) -> Result<Value> {
    let variable = state(m).table_of_keymap;
    match m.heap.value(variable) {
        Value::NIL => root_table(m),
        table => Ok(table),
    }
}

fn define_key(m: &mut World, args: &[Value]) -> Result<Value> {
    let mut table = noted_table(m)?;
    if let Some((&last, prefix)) = m.heap.text(args[0]).to_vec().split_last() {
        m.room_for_pairs(prefix.len().saturating_mul(IN_USE))?;
        m.heap.set_field(table, IN_USE, args[1]);
        for &key in prefix {
            let mut next = m.heap.field(table, key.into());
            if m.heap.kind(next) != Some(Kind::KEY_TABLE) {
                next = new_table(m);
                m.heap.set_field(table, key.into(), next);
            }
            table = next;
        }
        m.heap.set_field(table, last.into(), args[1]);
    }
    classes::receiver(m)
}

// The operands while processing.
const TABLE: usize = 0;
const CURRENT_ENV: usize = 1;
/// The string that the last handler was given.
const KEYS: usize = 2;

fn process(m: &mut Machine) -> Flow {
    let (table, receivers, current_env) =
        (noted_table(m)?, m.operand(1), symbols::own(m, b"currentenv"));
    m.bind(current_env, receivers);
    if m.heap.field(table, IN_USE).is_nil() {
        return Err(error("empty keymap"));
    }
    m.set_operands(&[table, current_env, Value::NIL]);
    m.then(&HANDLED);
    dispatch(m)
}

static HANDLED: Step = Step::new(|m, result| {
    if !result.is_nil() {
        return dispatch(m);
    }
    let keys = m.operand(KEYS);
    m.set_operand(KEYS, Value::NIL);
    check_keys_are_dropped(m, keys)?;
    m.finish(m.heap.value(m.names.self_))
})
.unwinding(|m| state(m).abandoned_keys = m.operand(KEYS));

/// The original's string of `keys` is a part of its stack, which is gone when `process` is.
pub fn check_keys_are_dropped(m: &mut Machine, keys: Value) -> Result<(), crate::base::Error> {
    if version(m).reuses_key_string && !keys.is_nil() {
        m.collect_garbage(true)?;
        if m.heap.is_marked(keys) {
            m.undefined("keeping a handler's string of keys after process has returned");
        }
    }
    Ok(())
}

/// Reads keys until they make a sequence that some receiver answers, and sends its message.
fn dispatch(m: &mut Machine) -> Flow {
    loop {
        let (selector, keys) = read_sequence(m)?;
        let old = m.operand(KEYS);
        if !(version(m).reuses_key_string && m.heap.overwrite_string(old, &keys)) {
            let string = m.heap.string(&keys);
            m.set_operand(KEYS, string);
        }
        let receivers = m.heap.items(m.heap.value(m.operand(CURRENT_ENV)));
        let found = receivers.filter(|&receiver| Arg::Object.check(m, receiver).is_ok()).find_map(
            |receiver| {
                m.find_method(m.heap.field(receiver, 0), selector)
                    .transpose()
                    .map(|method| (receiver, method))
            },
        );
        if let Some((receiver, method)) = found {
            let (method, string) = (method.map_err(|fault| m.raise(fault))?, m.operand(KEYS));
            let forms = m.heap.cons(string, Value::NIL);
            return m.send(receiver, method, forms);
        }
    }
}

fn read_sequence(m: &mut Machine) -> Result<(Value, Vec<u8>), crate::base::Error> {
    let (mut table, mut keys) = (m.operand(TABLE), Vec::new());
    loop {
        m.spend(1)?;
        let key = m.read_key()?;
        if keys.len() == LONGEST_SEQUENCE {
            return Err(error("key sequence too long"));
        }
        keys.push(key);
        match m.heap.field(table, key.into()) {
            Value::NIL => {
                m.host.console.notice(Notice::UnboundKey(key));
                (table, keys) = (m.operand(TABLE), Vec::new());
            }
            selector if selector.is_symbol() => return Ok((selector, keys)),
            next => table = next,
        }
    }
}
