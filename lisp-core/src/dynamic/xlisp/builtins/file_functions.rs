//! Input and output as 1.1 has them.

use crate::base::value::Value;
use crate::base::{Error, ErrorKind, Result};
use crate::dynamic::machine::{
    Arg, Builtin, Compiler, Dest, Flow, Form, Machine, Signature, Special, Step, World, error,
    forms,
};
use crate::dynamic::xlisp::files::{self, FILE, Mode};
use crate::dynamic::xlisp::load::{self, TopLevel};
use crate::dynamic::xlisp::{keyboard, printer, reader, state, streams};

/// The original's `fgets` goes wrong on a line that fills its buffer.
const LONGEST_LINE: usize = 99;

pub const FILE_NAME: Signature = Signature::exactly(&[Arg::String]);
const OPTIONAL_FILE: Signature = Signature::exactly(&[FILE]).requiring(0);

pub const VERSION_1_1: &[Builtin] = &[
    Builtin::special("print", &PRINT),
    Builtin::special("princ", &PRINC),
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

static PRINT: Special = Special::compiled(
    |m| start_printing(m, true),
    |c, form, dest| compile_printing(c, form, true, dest),
);
static PRINC: Special = Special::compiled(
    |m| start_printing(m, false),
    |c, form, dest| compile_printing(c, form, false, dest),
);

/// Takes a value that has no object to print itself, and whether to quote. It never breaks an
/// assumption, so no frame is given its result.
const PRINT_PLAIN: Builtin = Builtin::function(
    "print",
    Signature::exactly(&[printer::WITHOUT_OBJECTS, Arg::Any]),
    |m, args| {
        printer::write(m, streams::Stream::Console, args[0], !args[1].is_nil()).map(|()| Value::NIL)
    },
);

fn compile_printing(c: &mut Compiler, form: &Form, quoted: bool, dest: Dest) -> Option<()> {
    let effect = state(c.m).print_plain.unwrap_or_else(|| c.m.add_builtin(PRINT_PLAIN));
    state(c.m).print_plain = Some(effect);
    forms::compile_effects(c, form, &EVALUATED, [effect, c.m.boolean(quoted)], dest)
}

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
