//! Input and output as 1.1 has them.

use crate::base::value::Value;
use crate::base::{Error, ErrorKind, Result};
use crate::dynamic::machine::{
    Arg, Builtin, Flow, Machine, Signature, Special, Step, World, error,
};
use crate::dynamic::xlisp::files::{self, FILE, Mode};
use crate::dynamic::xlisp::load::{self, TopLevel};
use crate::dynamic::xlisp::{keyboard, printer, reader, streams};

/// The original's `fgets` goes wrong on a line that fills its buffer.
const LONGEST_LINE: usize = 99;

pub const FILE_NAME: Signature = Signature::exactly(&[Arg::String]);
const OPTIONAL_FILE: Signature = Signature::exactly(&[FILE]).requiring(0);

pub const VERSION_1_1: &[Builtin] = &[
    Builtin::special("print", &Special::stepped(|m| start_printing(m, true))),
    Builtin::special("princ", &Special::stepped(|m| start_printing(m, false))),
    Builtin::function("read", Signature::exactly(&[Arg::String]).requiring(0), read)
        .starting_with(load::note_start_of_read),
    Builtin::function("load", FILE_NAME, load::switch_to_file),
    Builtin::function("fopen", Signature::exactly(&[Arg::String, Arg::String]), open),
    Builtin::function("fclose", Signature::exactly(&[FILE]), files::close),
    Builtin::function("getc", OPTIONAL_FILE, |m, args| {
        let file = open_file(m, args.first())?;
        Ok(read_byte(m, file)?.map_or(Value::NIL, |byte| Value::fixnum(byte.into())))
    }),
    Builtin::function("fgets", OPTIONAL_FILE, read_line),
    Builtin::function("putc", Signature::exactly(&[Arg::Integer, FILE]).requiring(1), |m, args| {
        let byte = [m.number(args[0]) as u8];
        match open_file(m, args.get(1))? {
            Some(file) => files::write_raw(m, file, &byte)?,
            None => m.write(&byte)?,
        }
        Ok(args[0])
    }),
    Builtin::function("fputs", Signature::exactly(&[Arg::String, FILE]).requiring(1), |m, args| {
        let text = m.heap.text(args[0]).to_vec();
        match open_file(m, args.get(1))? {
            Some(file) => files::write_text(m, file, &text)?,
            None => streams::Stream::Console.write(m, &text)?,
        }
        Ok(args[0])
    }),
];

/// Each argument is printed before the next is evaluated. The operand is whether to quote.
fn start_printing(m: &mut Machine, quoted: bool) -> Flow {
    m.push(m.boolean(quoted));
    print_next(m, Value::NIL)
}

static PRINTED: Step = Step::new(print_next);
static EVALUATED: Step = Step::new(|m, value| {
    m.then(&PRINTED);
    printer::start(m, value, !m.operand(0).is_nil())
});

fn print_next(m: &mut Machine, _: Value) -> Flow {
    match m.next_form()? {
        Some(form) => m.eval_then(form, &EVALUATED),
        None => m.finish(Value::NIL),
    }
}

fn read(m: &mut World, args: &[Value]) -> Result<Value> {
    let Some(&string) = args.first() else {
        let form = TopLevel::new(false).read(m)?;
        return form.ok_or_else(|| Error::new(ErrorKind::Exited, "the input has ended"));
    };
    load::restore_input_of_read(m);
    // The original exits if it looks at the end of the string outside a list, which the space shows.
    let text = [m.heap.text(string), b" "].concat();
    let mut rest = &text[..];
    let form = reader::read(m, &mut rest)?;
    let is_closed = text[..text.len() - rest.len()].ends_with(b")")
        || text[..text.len() - rest.len()].ends_with(b"\"");
    if rest.is_empty() || rest.len() == 1 && !is_closed {
        m.undefined("read reaching the end of its string");
    }
    Ok(form.unwrap_or_default())
}

fn open(m: &mut World, args: &[Value]) -> Result<Value> {
    let mode = match m.heap.text(args[1]).first() {
        Some(b'r') => Mode::Read,
        Some(b'w') => Mode::Write,
        Some(b'a') => Mode::Append,
        _ => return Ok(Value::NIL),
    };
    let is_both_ways = m.heap.text(args[1]).get(1) == Some(&b'+');
    if is_both_ways && files::is_one_way_device(m, args[0]) {
        return Ok(Value::NIL);
    }
    let file = files::open(m, args[0], mode);
    if let Some(file) = m.heap.foreign_mut::<files::File>(file) {
        file.is_for_update = is_both_ways && mode == Mode::Read;
    }
    Ok(file)
}

/// `None` stands for the console.
fn open_file(m: &World, file: Option<&Value>) -> Result<Option<Value>, Error> {
    match file {
        Some(&file) if !files::is_open(m, file) => Err(error("file not open")),
        file => Ok(file.copied()),
    }
}

fn read_byte(m: &mut World, file: Option<Value>) -> Result<Option<u8>, Error> {
    match file {
        Some(file) => files::read_byte(m, file),
        None => keyboard::raw_byte(m, false),
    }
}

fn read_line(m: &mut World, args: &[Value]) -> Result<Value> {
    let file = open_file(m, args.first())?;
    let (mut line, has_newline) = streams::read_line(m, |m| read_byte(m, file))?;
    if line.len() >= LONGEST_LINE {
        m.undefined("fgets on a line that fills its buffer");
    }
    line.extend(has_newline.then_some(b'\n'));
    Ok(if line.is_empty() { Value::NIL } else { m.heap.string(&line) })
}
