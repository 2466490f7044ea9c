//! Memory, types and leaving.

use crate::base::heap::Kind;
use crate::base::value::Value;
use crate::base::{Error, ErrorKind, Result};
use crate::dynamic::machine::{Arg, Behaviour, Builtin, Signature, World};
use crate::dynamic::xlisp::{state, symbols, version};
use crate::engine::HostObject;

const NONE: Signature = Signature::exactly(&[]);

pub const COMMON: &[Builtin] = &[
    Builtin::control("gc", NONE, |m| {
        m.collect_garbage(true)?;
        m.finish(Value::NIL)
    }),
    // The heap grows by itself, so these two only keep up appearances.
    Builtin::function("expand", Signature::exactly(&[Arg::Integer]).requiring(0), |m, args| {
        let wanted = args.first().map_or(1, |&count| m.number(count).max(0));
        let size = state(m).segment_size.max(1);
        let added = match m.settings.spare_nodes {
            Some(most) => wanted.min((i64::from(most) - state(m).nodes_added) / size),
            None => wanted,
        };
        state(m).nodes_added = state(m).nodes_added.saturating_add(added.saturating_mul(size));
        Ok(m.integer(added))
    }),
    Builtin::function("alloc", Signature::exactly(&[Arg::Integer]), |m, args| {
        let size = m.number(args[0]);
        let old = std::mem::replace(&mut state(m).segment_size, size);
        Ok(m.integer(old))
    }),
    Builtin::function("mem", NONE, show_memory),
    Builtin::pure("type", Signature::exactly(&[Arg::Any]).ignoring_more(), type_of),
    Builtin::function("exit", NONE.ignoring_more(), |_, _| {
        Err(Error::new(ErrorKind::Exited, "exit"))
    }),
];

fn show_memory(m: &mut World, _: &[Value]) -> Result<Value> {
    let ((nodes, free), collections) = (m.heap.words(), m.heap.collections());
    let (size, margin) = (state(m).segment_size, version(m).style.memory_margin);
    let segments = nodes.div_ceil(size.max(1) as usize);
    let lines = format!(
        "{margin}Nodes:       {nodes}\nFree nodes:  {free}\nSegments:    {segments}\nAllocate:    {size}\nCollections: {collections}\n{margin}"
    );
    m.write(lines.as_bytes()).map(|()| Value::NIL)
}

fn type_of(m: &mut World, args: &[Value]) -> Result<Value> {
    let (value, special) = (args[0], version(m).style.special_type);
    if let Some(name) = m.heap.foreign::<HostObject>(value).map(|host| host.type_name.clone()) {
        return Ok(symbols::intern(m, name.as_bytes()));
    }
    let name = match (m.builtin(value), m.heap.kind(value)) {
        _ if value.is_nil() => return Ok(value),
        _ if value.is_pair() => "LIST",
        _ if value.is_symbol() => "SYM",
        _ if m.heap.as_integer(value).is_some() => "INT",
        (Some(Builtin { behaviour: Behaviour::Special(_), .. }), _) => special,
        (Some(_), _) => "SUBR",
        (_, Some(Kind::STRING)) => "STR",
        (_, Some(Kind::INSTANCE)) => "OBJ",
        (_, Some(Kind::KEY_TABLE)) => "KMAP",
        _ => "FPTR",
    };
    Ok(symbols::own(m, name.as_bytes()))
}
