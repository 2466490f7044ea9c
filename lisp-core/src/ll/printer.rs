//! Data to text. What is left to print waits on a stack of the printer's own.

use super::Vm;
use super::builtins::OutputPort;
use super::fault::Result;
use super::input::InputPort;
use super::number::{self, Number};
use super::reader::{CHARACTER_NAMES, ESCAPES};
use super::text::{Text, encode};
use super::values::*;
use crate::base::value::Value;
use crate::base::{Error, Limit};
use crate::engine::HostObject;
use rustc_hash::FxHashMap;
use std::io::Write;

/// Text longer than this may be the start of a cycle, so it is worth looking for one.
const SURELY_FINITE_BYTES: usize = 4 << 10;
const BRIEF_BYTES: usize = 120;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Display,
    Write,
}

/// Something that is left to print.
enum Piece {
    Whole(Value),
    /// What follows an element of a list.
    Rest(Value),
    /// A vector from this index on.
    Items(Value, usize),
}

/// Printed text, with a gap at each object that prints itself.
#[derive(Default)]
pub struct Printed {
    pub bytes: Vec<u8>,
    pub gaps: Vec<(usize, Value)>,
}

struct Printer<'a> {
    vm: &'a Vm,
    style: Style,
    prints_itself: &'a dyn Fn(Value) -> bool,
    out: Printed,
    /// The pairs and vectors that contain themselves, each with its label once it is written.
    cycles: FxHashMap<Value, Option<usize>>,
    labels: usize,
}

impl Vm {
    fn printer<'a>(
        &'a self,
        style: Style,
        prints_itself: &'a dyn Fn(Value) -> bool,
    ) -> Printer<'a> {
        Printer {
            vm: self,
            style,
            prints_itself,
            out: Printed::default(),
            cycles: FxHashMap::default(),
            labels: 0,
        }
    }

    /// A cycle is written with labels, as in `#0=(a . #0#)`.
    pub(super) fn print_with_gaps(
        &self,
        value: Value,
        style: Style,
        prints_itself: &dyn Fn(Value) -> bool,
    ) -> Result<Printed> {
        let mut printer = self.printer(style, prints_itself);
        if printer.print(value, SURELY_FINITE_BYTES)? {
            return Ok(printer.out);
        }
        printer.out = Printed::default();
        printer.cycles = self.find_cycles(value, usize::MAX)?;
        if printer.print(value, self.rt.settings.limits.string)? {
            Ok(printer.out)
        } else {
            Err(self.rt.limit_error(Limit::String).into())
        }
    }

    pub(super) fn print(&self, value: Value, style: Style) -> Result<Vec<u8>> {
        Ok(self.print_with_gaps(value, style, &|_| false)?.bytes)
    }

    /// `value` as it is written, cut to fit in a message.
    pub(super) fn brief(&self, value: Value) -> String {
        let mut printer = self.printer(Style::Write, &|_| false);
        let printed = printer.print(value, BRIEF_BYTES).and_then(|is_whole| {
            if is_whole || !value.is_pair() {
                return Ok(is_whole);
            }
            (printer.out, printer.cycles) =
                (Printed::default(), self.find_cycles(value, BRIEF_BYTES)?);
            printer.print(value, BRIEF_BYTES)
        });
        // The message is needed even if the host has no more patience for a long number.
        if let Err(error) = printed {
            self.rt.host.meter.take_back(error);
            printer.put("...");
        }
        let mut text = String::from_utf8_lossy(&printer.out.bytes).into_owned();
        if text.len() > BRIEF_BYTES {
            text.truncate(text.floor_char_boundary(BRIEF_BYTES));
            text += "...";
        }
        text
    }

    /// The pairs and vectors that a walk of so many `steps` meets while it is still inside them.
    fn find_cycles(
        &self,
        root: Value,
        steps: usize,
    ) -> Result<FxHashMap<Value, Option<usize>>, Error> {
        let heap = &self.rt.heap;
        let is_nested = |value: Value| value.is_pair() || self.has_items(value);
        let (mut entered, mut left) =
            (crate::base::bits::BitSet::default(), crate::base::bits::BitSet::default());
        let mut cycles = FxHashMap::default();
        let mut pending = vec![(root, false)];
        for _ in 0..steps {
            let Some((value, is_leaving)) = pending.pop() else {
                break;
            };
            self.rt.work(1)?;
            // The low bits of a value are its tag, of which one tells a pair from a record.
            let bit = (value.bits() >> 3 << 1) as usize | usize::from(value.is_pair());
            if is_leaving {
                left.insert(bit);
            } else if !is_nested(value) {
            } else if entered.insert(bit) {
                pending.push((value, true));
                let mut visit = |part| pending.extend(is_nested(part).then_some((part, false)));
                match heap.pair(value) {
                    Some((car, cdr)) => [cdr, car].into_iter().for_each(&mut visit),
                    None => heap.fields(value).rev().for_each(&mut visit),
                }
            } else if !left.contains(bit) {
                cycles.insert(value, None);
            }
        }
        Ok(cycles)
    }

    fn has_items(&self, value: Value) -> bool {
        matches!(self.rt.heap.kind(value), Some(VECTOR | CONSTANT_VECTOR | VALUES))
    }
}

impl Printer<'_> {
    fn put(&mut self, text: impl std::fmt::Display) {
        // Writing to memory cannot fail.
        let _ = write!(self.out.bytes, "{text}");
    }

    /// Returns false if it gave up, after `most` bytes.
    fn print(&mut self, value: Value, most: usize) -> Result<bool, Error> {
        let heap = &self.vm.rt.heap;
        let mut pieces = Vec::new();
        self.start(value, &mut pieces)?;
        while let Some(piece) = pieces.pop() {
            if self.out.bytes.len() > most {
                return Ok(false);
            }
            self.vm.rt.work(1)?;
            match piece {
                Piece::Whole(value) => self.start(value, &mut pieces)?,
                Piece::Rest(Value::NIL) => self.out.bytes.push(b')'),
                Piece::Rest(rest) => match heap.pair(rest) {
                    Some((car, cdr)) if !self.cycles.contains_key(&rest) => {
                        self.out.bytes.push(b' ');
                        pieces.extend([Piece::Rest(cdr), Piece::Whole(car)]);
                    }
                    _ => {
                        self.put(" . ");
                        pieces.extend([Piece::Rest(Value::NIL), Piece::Whole(rest)]);
                    }
                },
                Piece::Items(items, index) if index < heap.length(items) => {
                    self.out.bytes.extend((index > 0).then_some(b' '));
                    pieces.push(Piece::Items(items, index + 1));
                    pieces.push(Piece::Whole(heap.field(items, index)));
                }
                Piece::Items(items, _) => {
                    self.out.bytes.extend(is_vector(heap, items).then_some(b')'))
                }
            }
        }
        Ok(true)
    }

    fn start(&mut self, value: Value, pieces: &mut Vec<Piece>) -> Result<(), Error> {
        let heap = &self.vm.rt.heap;
        if let Some(label) = self.cycles.get_mut(&value) {
            if let Some(number) = *label {
                self.put(format_args!("#{number}#"));
                return Ok(());
            }
            let number = *label.insert(self.labels);
            self.labels += 1;
            self.put(format_args!("#{number}="));
        }
        if let Some((car, cdr)) = heap.pair(value) {
            self.out.bytes.push(b'(');
            pieces.extend([Piece::Rest(cdr), Piece::Whole(car)]);
        } else if self.vm.has_items(value) {
            self.put(if is_vector(heap, value) { "#(" } else { "" });
            pieces.push(Piece::Items(value, 0));
        } else if value.is_symbol() {
            self.out.bytes.extend_from_slice(heap.symbol_text(value));
        } else if let Some(text) = Text::of(heap, value) {
            self.string(text);
        } else if let Some(number) = value.as_fixnum() {
            self.out.bytes.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
        } else if let Some(number) = Number::of(heap, value) {
            self.put(number::format(number, 10, &self.vm.rt)?);
        } else if let Some(code) = as_character(value) {
            self.character(code);
        } else if (self.prints_itself)(value) {
            self.out.gaps.push((self.out.bytes.len(), value));
        } else {
            self.other(value);
        }
        Ok(())
    }

    fn string(&mut self, text: Text) {
        if self.style == Style::Display {
            return text.encode(&mut self.out.bytes);
        }
        self.out.bytes.push(b'"');
        for code in text.codes() {
            match ESCAPES.iter().find(|escape| u32::from(escape.1) == code) {
                Some(escape) => self.out.bytes.extend([b'\\', escape.0]),
                None if is_visible(code) => encode(code, &mut self.out.bytes),
                None => self.put(format_args!("\\x{code:x};")),
            }
        }
        self.out.bytes.push(b'"');
    }

    fn character(&mut self, code: u32) {
        if self.style == Style::Write {
            self.put("#\\");
            if let Some((name, _)) = CHARACTER_NAMES.iter().find(|named| named.1 == code) {
                return self.put(name);
            } else if !is_visible(code) {
                return self.put(format_args!("x{code:x}"));
            }
        }
        encode(code, &mut self.out.bytes);
    }

    fn other(&mut self, value: Value) {
        let (vm, heap) = (self.vm, &self.vm.rt.heap);
        match value {
            Value::NIL => return self.put("()"),
            TRUE => return self.put("#t"),
            FALSE => return self.put("#f"),
            UNDEFINED | UNBOUND => return self.put("#u"),
            UNSPECIFIED => return self.put("#s"),
            _ => {}
        }
        if let Some(object) = heap.foreign::<HostObject>(value) {
            return self.put(object.text());
        }
        let name = (vm.name_of(value))
            .or_else(|| heap.foreign(value).map(|port: &InputPort| port.name.clone()))
            .or_else(|| heap.foreign(value).map(|port: &OutputPort| port.name.clone()))
            .or_else(|| vm.error_message(value));
        match (name, vm.type_name(vm.type_of(value))) {
            (Some(name), _) if has_kind(heap, value, TYPE) => self.put(name),
            (Some(name), type_name) => self.put(format_args!("#<{type_name} {name}>")),
            (None, type_name) => self.put(format_args!("#<{type_name}>")),
        }
    }
}

fn is_visible(code: u32) -> bool {
    char::from_u32(code).is_some_and(|letter| !letter.is_control())
}
