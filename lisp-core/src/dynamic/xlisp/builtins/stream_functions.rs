//! Input and output as 1.2 has them.

use super::file_functions::FILE_NAME;
use crate::base::Result;
use crate::base::value::Value;
use crate::dynamic::machine::{Arg, Builtin, Signature, World};
use crate::dynamic::xlisp::files::{self, FILE, Mode};
use crate::dynamic::xlisp::printer::{self, Printer};
use crate::dynamic::xlisp::streams::{self, Reading, STREAM, Stream};
use crate::dynamic::xlisp::{load, reader, version};

const VALUE: Signature = Signature::exactly(&[Arg::Any]);
const VALUE_AND_STREAM: Signature = Signature::exactly(&[Arg::Any, STREAM]).requiring(1);
const OPTIONAL_STREAM: Signature = Signature::exactly(&[STREAM]).requiring(0);

pub const VERSION_1_2: &[Builtin] = &[
    Builtin::function("print", VALUE_AND_STREAM, |m, args| print(m, args, true, b"\n")),
    Builtin::function("prin1", VALUE_AND_STREAM, |m, args| print(m, args, true, b"")),
    Builtin::function("princ", VALUE_AND_STREAM, |m, args| print(m, args, false, b"")),
    Builtin::function("terpri", OPTIONAL_STREAM, |m, args| {
        Stream::output(m, args.first()).write(m, b"\n").map(|()| Value::NIL)
    }),
    Builtin::function(
        "write-char",
        Signature::exactly(&[Arg::Integer, STREAM]).requiring(1),
        write_character,
    ),
    Builtin::function("flatsize", VALUE, |m, args| printed_size(m, args[0], true)),
    Builtin::function("flatc", VALUE, |m, args| printed_size(m, args[0], false)),
    Builtin::function("explode", VALUE, |m, args| explode(m, args[0], true)),
    Builtin::function("explodec", VALUE, |m, args| explode(m, args[0], false)),
    Builtin::function("read", Signature::exactly(&[STREAM, Arg::Any]).requiring(0), |m, args| {
        let mut input = Reading { is_code: true, ..reading(m, args.first()) };
        Ok(reader::read(m, &mut input)?.or(args.get(1).copied()).unwrap_or_default())
    }),
    Builtin::function("read-char", OPTIONAL_STREAM, |m, args| {
        let character = reading(m, args.first()).character(m, true)?;
        Ok(character.map_or(Value::NIL, |code| m.integer(code)))
    }),
    Builtin::function("peek-char", VALUE_AND_STREAM.requiring(0), peek_character),
    Builtin::function("readline", OPTIONAL_STREAM, read_line),
    Builtin::function("openi", FILE_NAME, |m, args| Ok(files::open(m, args[0], Mode::Read))),
    Builtin::function("openo", FILE_NAME, |m, args| Ok(files::open(m, args[0], Mode::Write))),
    Builtin::function("close", Signature::exactly(&[FILE]), files::close),
    Builtin::control("load", FILE_NAME, load::load_or_nil),
];

fn reading(m: &mut World, stream: Option<&Value>) -> Reading {
    Reading { stream: Stream::input(m, stream), is_code: false }
}

fn print(m: &mut World, args: &[Value], quoted: bool, end: &'static [u8]) -> Result<Value> {
    let stream = Stream::output(m, args.get(1));
    printer::write_with_ending(m, stream, args[0], quoted, end).map(|()| args[0])
}

fn write_character(m: &mut World, args: &[Value]) -> Result<Value> {
    match Stream::output(m, args.get(1)) {
        Stream::Of(list) if list.is_pair() => streams::append(m, list, args[0])?,
        stream => stream.write(m, &[m.number(args[0]) as u8])?,
    }
    Ok(args[0])
}

fn printed_size(m: &mut World, value: Value, quoted: bool) -> Result<Value> {
    let mut size = 0;
    Printer::new(m, quoted).print(m, value, &mut |_, text| {
        size += text.len();
        Ok(())
    })?;
    Ok(m.integer(size as i64))
}

fn explode(m: &mut World, value: Value, quoted: bool) -> Result<Value> {
    let stream = m.heap.cons(Value::NIL, Value::NIL);
    printer::write(m, Stream::Of(stream), value, quoted)?;
    Ok(m.heap.car(stream))
}

fn peek_character(m: &mut World, args: &[Value]) -> Result<Value> {
    let (input, skips_spaces) =
        (reading(m, args.get(1)), args.first().is_some_and(|flag| !flag.is_nil()));
    let spaces = version(m).syntax.spaces;
    loop {
        match input.character(m, false)? {
            Some(code)
                if skips_spaces && u8::try_from(code).is_ok_and(|byte| spaces.contains(&byte)) =>
            {
                input.character(m, true)?
            }
            character => return Ok(character.map_or(Value::NIL, |code| m.integer(code))),
        };
    }
}

fn read_line(m: &mut World, args: &[Value]) -> Result<Value> {
    let input = reading(m, args.first());
    let (line, has_newline) = streams::read_line(m, |m| input.character(m, true))?;
    Ok(if line.is_empty() && !has_newline {
        Value::NIL
    } else {
        m.heap.string(super::strings::before_nul(&line))
    })
}
