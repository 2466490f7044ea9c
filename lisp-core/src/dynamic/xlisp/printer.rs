//! Turns values into text, without recursion.

use super::files::{self, File};
use super::streams::Stream;
use super::{cycles, state, symbols, version};
use crate::base::Error;
use crate::base::heap::Kind;
use crate::base::value::{Immediate, Tag, Value};
use crate::dynamic::machine::{Arg, BAD_TYPE, Behaviour, Flow, Machine, Step, World};
use crate::engine::HostObject;

/// How many elements of a circular list are shown.
const CIRCULAR_ELEMENTS: usize = 100;
const CHUNK_BYTES: usize = 4096;
const SHORT_BYTES: usize = 96;

/// A value that is small enough to be seen at a glance to have no object in it.
pub(super) const WITHOUT_OBJECTS: Arg = Arg::Checked(|m, value| {
    let is_plain = cycles::is_small_tree_of(&m.heap, value, |atom| !m.is_object(atom));
    if is_plain { Ok(()) } else { Err(BAD_TYPE) }
});

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub nil: &'static str,
    pub dot: &'static str,
    pub octal_addresses: bool,
    /// What a special form is called; other builtins are `Subr`.
    pub special: &'static str,
    /// What `type` says of a special form.
    pub special_type: &'static str,
    /// What comes before and after the figures of `mem`.
    pub memory_margin: &'static str,
    /// An object is sent `print` to show itself.
    pub objects_print_themselves: bool,
}

pub(super) struct Printer {
    style: Style,
    /// Strings get their quotes and escapes.
    quoted: bool,
    /// What is left of each list that is open.
    open: Vec<Value>,
    text: Vec<u8>,
    /// What follows the value.
    ending: &'static [u8],
    pub showed_address: bool,
}

type Sink<'a> = &'a mut dyn FnMut(&mut World, &[u8]) -> Result<(), Error>;

impl Printer {
    pub fn new(m: &mut World, quoted: bool) -> Self {
        Self {
            style: version(m).style,
            quoted,
            open: Vec::new(),
            text: Vec::new(),
            ending: b"",
            showed_address: false,
        }
    }

    /// Gives the text of `value` to `sink`, piece by piece. No Lisp runs.
    pub fn print(&mut self, m: &mut World, value: Value, sink: Sink) -> Result<(), Error> {
        self.style.objects_print_themselves = false;
        let value = finite(m, value);
        self.advance(m, Some(value), sink).map(drop)
    }

    /// Prints `item`, if any, and goes on with the open lists. It stops at an object that is to
    /// print itself, and gives that.
    fn advance(
        &mut self,
        m: &mut World,
        mut item: Option<Value>,
        sink: Sink,
    ) -> Result<Option<Value>, Error> {
        let object = loop {
            if self.text.len() >= CHUNK_BYTES {
                sink(m, &self.text)?;
                self.text.clear();
                m.spend(1)?;
            }
            if let Some(value) = item.take() {
                if let Some((first, rest)) = m.heap.pair(value) {
                    self.text.push(b'(');
                    self.open.push(rest);
                    item = Some(first);
                } else if self.style.objects_print_themselves
                    && m.heap.kind(value) == Some(Kind::INSTANCE)
                {
                    break Some(value);
                } else {
                    self.atom(m, value);
                }
                continue;
            }
            let Some(rest) = self.open.pop() else {
                self.text.extend(self.ending);
                break None;
            };
            let (separator, next, rest) = match m.heap.pair(rest) {
                Some((next, rest)) => (" ", next, rest),
                None if rest.is_nil() => {
                    self.text.push(b')');
                    continue;
                }
                None => (self.style.dot, rest, Value::NIL),
            };
            self.text.extend(separator.as_bytes());
            self.open.push(rest);
            item = Some(next);
        };
        sink(m, &self.text)?;
        self.text.clear();
        Ok(object)
    }

    /// An address that has gone to `stream` can come back as digits, which nothing masks.
    fn note_address(&self, m: &mut World, stream: Stream) {
        match stream {
            Stream::Of(list) if self.showed_address && list.is_pair() => {
                m.undefined(files::ADDRESS_TAKEN_APART)
            }
            Stream::Of(file) if self.showed_address && files::is_on_disk(m, file) => {
                state(m).has_filed_address = true
            }
            _ => {}
        }
    }

    fn atom(&mut self, m: &World, value: Value) {
        if value.is_nil() {
            self.text.extend(self.style.nil.as_bytes());
        } else if value.is_symbol() {
            self.text.extend(m.heap.symbol_text(value));
        } else if let Some(number) = m.heap.as_integer(value) {
            self.text.extend(itoa::Buffer::new().format(number).as_bytes());
        } else if let Some(text) = m.heap.as_string(value) {
            self.string(text);
        } else if let Some(object) = m.heap.foreign::<HostObject>(value) {
            self.text.extend(object.text().as_bytes());
        } else {
            self.opaque(m, value);
        }
    }

    fn string(&mut self, text: &[u8]) {
        if !self.quoted {
            return self.text.extend(text);
        }
        self.text.push(b'"');
        for &byte in text {
            match byte {
                0x1B => self.text.extend(b"\\e"),
                b'\n' => self.text.extend(b"\\n"),
                b'\r' => self.text.extend(b"\\r"),
                b'\t' => self.text.extend(b"\\t"),
                b'\\' => self.text.extend(b"\\\\"),
                ..b' ' => self.text.extend(format!("\\{byte:03o}").as_bytes()),
                _ => self.text.push(byte),
            }
        }
        self.text.push(b'"');
    }

    /// Shows what has no text by its kind and a number that looks like the original's addresses.
    fn opaque(&mut self, m: &World, value: Value) {
        let (kind, index) = match (m.builtin(value), m.heap.kind(value)) {
            (Some(builtin), _) => {
                let is_special = matches!(builtin.behaviour, Behaviour::Special(_));
                (
                    if is_special { self.style.special } else { "Subr" },
                    value.payload(Immediate::Builtin).map(u64::from),
                )
            }
            (_, Some(kind)) => (
                if kind == Kind::KEY_TABLE { "Kmap" } else { "Object" },
                Some(value.index(Tag::Record) as u64),
            ),
            _ if m.heap.foreign::<File>(value).is_some() => {
                ("File", value.payload(Immediate::Foreign).map(u64::from))
            }
            _ => ("Foreign", value.payload(Immediate::Foreign).map(u64::from)),
        };
        let address = 0x8000 + index.unwrap_or_default();
        let text = if self.style.octal_addresses {
            format!("<{kind}: #{address:o}>")
        } else {
            format!("<{kind}: #{address:x}>")
        };
        self.text.extend(text.as_bytes());
        self.showed_address = true;
    }
}

fn finite(m: &mut World, value: Value) -> Value {
    if !cycles::is_circular(&m.heap, value) {
        return value;
    }
    m.undefined("printing a circular list");
    cycles::abridge(&mut m.heap, value, CIRCULAR_ELEMENTS)
}

/// Writes `value` to `stream`. No Lisp runs, so an object shows as its address.
pub(super) fn write(
    m: &mut World,
    stream: Stream,
    value: Value,
    quoted: bool,
) -> Result<(), Error> {
    write_with_ending(m, stream, value, quoted, b"")
}

/// The value and `ending` go to the stream in one piece.
#[inline]
pub(super) fn write_with_ending(
    m: &mut World,
    stream: Stream,
    value: Value,
    quoted: bool,
    ending: &'static [u8],
) -> Result<(), Error> {
    let mut room = [0; SHORT_BYTES];
    if let Some(text) = short_atom(m, value, quoted, ending, &mut room) {
        return stream.write(m, text);
    }
    let text = std::mem::take(&mut state(m).print_buffer);
    let mut printer = Printer { text, ending, ..Printer::new(m, quoted) };
    printer.print(m, value, &mut |m, text| stream.write(m, text))?;
    printer.note_address(m, stream);
    if printer.text.capacity() <= 2 * CHUNK_BYTES {
        state(m).print_buffer = printer.text;
    }
    Ok(())
}

/// Most of what is printed is a number, a name or a short string, which needs no printer.
#[inline]
fn short_atom<'a>(
    m: &World,
    value: Value,
    quoted: bool,
    ending: &[u8],
    room: &'a mut [u8; SHORT_BYTES],
) -> Option<&'a [u8]> {
    let mut digits = itoa::Buffer::new();
    let text = match value.as_fixnum() {
        Some(number) => digits.format(number).as_bytes(),
        None if value.is_symbol() => m.heap.symbol_text(value),
        None => m.heap.as_string(value).filter(|_| !quoted)?,
    };
    let whole = room.get_mut(..text.len() + ending.len())?;
    whole[..text.len()].copy_from_slice(text);
    whole[text.len()..].iter_mut().zip(ending).for_each(|(byte, &last)| *byte = last);
    Some(whole)
}

/// Prints `value` on the standard output in a frame of its own, which gives nil. Objects print
/// themselves where the version has them do so.
pub(super) fn start(m: &mut Machine, value: Value, quoted: bool) -> Flow {
    let value = finite(m, value);
    m.push_frame(Value::NIL, &PRINTING, Value::NIL);
    m.push(m.boolean(quoted));
    resume(m, Some(value))
}

/// The operands are whether to quote, and the open lists.
static PRINTING: Step = Step::new(|m, _| resume(m, None));

fn resume(m: &mut Machine, item: Option<Value>) -> Flow {
    let quoted = !m.operand(0).is_nil();
    let mut printer = Printer::new(m, quoted);
    let stream = Stream::output(m, None);
    printer.open.extend(std::iter::from_fn(|| m.pop_above(1)));
    printer.open.reverse();
    let object = printer.advance(m, item, &mut |m, text| stream.write(m, text))?;
    printer.note_address(m, stream);
    let Some(object) = object else {
        return m.finish(Value::NIL);
    };
    printer.open.into_iter().for_each(|rest| m.push(rest));
    let (selector, class) = (symbols::own(m, b"print"), m.heap.field(object, 0));
    let method = m.require_method(class, selector, "no print message")?;
    m.send(object, method, Value::NIL)
}
