//! Strings, which hold any bytes but NUL.

use crate::base::Result;
use crate::base::value::Value;
use crate::dynamic::machine::{Arg, Builtin, Signature, World};
use crate::dynamic::xlisp::{reader, version};

const STRING: Signature = Signature::exactly(&[Arg::String]);
const INTEGER: Signature = Signature::exactly(&[Arg::Integer]);

pub const COMMON: &[Builtin] = &[
    Builtin::pure("strlen", Signature::any_number(Arg::String), |m, args| {
        Ok(m.integer(total_length(m, args) as i64))
    }),
    Builtin::pure("strcat", Signature::any_number(Arg::String), concatenate),
    Builtin::pure(
        "substr",
        Signature::exactly(&[Arg::String, Arg::Integer, Arg::Integer]).requiring(2),
        substring,
    ),
    Builtin::pure("ascii", STRING, |m, args| {
        Ok(Value::fixnum(m.heap.text(args[0]).first().map_or(0, |&byte| byte.into())))
    }),
    Builtin::pure("chr", INTEGER, |m, args| {
        let byte = m.number(args[0]) as u8;
        Ok(m.heap.string(before_nul(&[byte])))
    }),
    Builtin::pure("atoi", STRING, parse_integer),
    Builtin::pure("itoa", INTEGER, |m, args| {
        let number = m.number(args[0]);
        Ok(m.heap.string(itoa::Buffer::new().format(number).as_bytes()))
    }),
];

/// As much of `bytes` as C would see.
pub fn before_nul(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default()
}

fn total_length(m: &World, strings: &[Value]) -> usize {
    strings.iter().map(|&string| m.heap.length(string)).sum()
}

fn concatenate(m: &mut World, args: &[Value]) -> Result<Value> {
    let length = total_length(m, args);
    m.room_for_string(length)?;
    Ok(m.heap.joined_string(args, length))
}

fn substring(m: &mut World, args: &[Value]) -> Result<Value> {
    let (length, start) = (m.heap.length(args[0]) as i64, m.number(args[1]));
    let wanted = args.get(2).map_or(length, |&wanted| m.number(wanted));
    let end = start.saturating_add(wanted);
    if start <= length
        && (wanted < 0 || end != m.wrap(end) || start < 1 && (wanted > 0 || end > length))
    {
        m.undefined("substr outside its string");
    }
    let end = if args.len() > 2 { end } else { i64::MAX };
    let [start, end] =
        [start, end.max(start)].map(|position| (position.clamp(1, length + 1) - 1) as usize);
    m.room_for_string(end - start)?;
    Ok(m.heap.substring(args[0], start..end))
}

fn parse_integer(m: &mut World, args: &[Value]) -> Result<Value> {
    let skips_blanks = version(m).library.skips_blanks;
    let text = m.heap.text(args[0]);
    let blanks = text.iter().take_while(|byte| skips_blanks && b" \t".contains(byte)).count();
    Ok(m.integer(reader::leading_integer(&text[blanks..])))
}
