//! Streams: a file, nil, or a pair that holds a list of bytes and that list's last pair.

use super::files::{self, Channel, File};
use super::reader::Bytes;
use super::{State, keyboard, state, version};
use crate::base::Error;
use crate::base::value::Value;
use crate::dynamic::machine::{Arg, World, error};

pub(super) const STREAM: Arg = Arg::Checked(|m, value| match m.heap.foreign::<File>(value) {
    Some(_) if !files::is_open(m, value) => Err("file closed"),
    None if !value.is_list() => Err("bad file or stream"),
    _ => Ok(()),
});

/// Where text goes or comes from.
#[derive(Clone, Copy)]
pub(super) enum Stream {
    Console,
    Of(Value),
}

impl Stream {
    pub fn input(m: &mut World, given: Option<&Value>) -> Self {
        let variable = state(m).standard_input;
        Self::given_or(m, given, variable)
    }

    pub fn output(m: &mut World, given: Option<&Value>) -> Self {
        let State { standard_output: variable, screen, .. } = *state(m);
        if given.is_none() && variable.map(|variable| m.heap.value(variable)) == screen {
            return Self::Console;
        }
        Self::given_or(m, given, variable)
    }

    fn given_or(m: &mut World, given: Option<&Value>, variable: Option<Value>) -> Self {
        match given.copied().or(variable.map(|variable| m.heap.value(variable))) {
            Some(stream) if STREAM.check(m, stream).is_ok() => Self::Of(stream),
            Some(_) => {
                m.undefined("a standard stream that is no stream");
                Self::Console
            }
            None => Self::Console,
        }
    }

    pub fn is_keyboard(self, m: &World) -> bool {
        let Self::Of(stream) = self else { return true };
        m.heap
            .foreign::<File>(stream)
            .is_some_and(|file| matches!(file.channel, Channel::Keyboard) && file.name.is_empty())
    }

    /// The byte of a file that the reader has looked at and not taken.
    pub fn peeked(self, m: &World) -> Option<u8> {
        let Self::Of(stream) = self else { return None };
        m.heap.foreign::<File>(stream)?.ahead?
    }

    pub fn write(self, m: &mut World, text: &[u8]) -> Result<(), Error> {
        match self {
            Self::Console => show(m, text),
            Self::Of(Value::NIL) => Ok(()),
            Self::Of(stream) if stream.is_pair() => {
                m.room_for_pairs(text.len())?;
                text.iter().try_for_each(|&byte| append(m, stream, Value::fixnum(byte.into())))
            }
            Self::Of(file) => files::write_text(m, file, text),
        }
    }
}

/// Writes text on the console. A modern one gets the high bits too.
fn show(m: &mut World, text: &[u8]) -> Result<(), Error> {
    if let Some(high) = text.iter().position(|byte| !byte.is_ascii())
        && version(m).library.writes_seven_bits
    {
        if m.settings.as_on_cpm {
            return m.write(&Vec::from_iter(text.iter().map(|byte| byte & 0x7F)));
        }
        m.write(&text[..high])?;
        m.undefined("printing text outside ASCII, which the original cuts to seven bits");
        return m.write(&text[high..]);
    }
    m.write(text)
}

pub(super) fn append(m: &mut World, stream: Value, character: Value) -> Result<(), Error> {
    let pair = m.heap.cons(character, Value::NIL);
    match m.heap.cdr(stream) {
        Value::NIL => m.set_half(stream, 0, pair),
        last if last.is_pair() => m.set_half(last, 1, pair),
        _ => return Err(m.undefined_error("writing to a malformed stream", "bad stream")),
    }
    m.set_half(stream, 1, pair);
    Ok(())
}

/// A stream that is being read.
pub(super) struct Reading {
    pub stream: Stream,
    pub is_code: bool,
}

impl Reading {
    /// The next character, which in a list may be any integer.
    pub fn character(&self, m: &mut World, consume: bool) -> Result<Option<i64>, Error> {
        let Stream::Of(stream) = self.stream else {
            return Ok(keyboard::byte(m, self.is_code)?.map(i64::from));
        };
        if stream.is_list() {
            return list_character(m, stream, consume);
        }
        let byte = match m.heap.foreign_mut::<File>(stream).and_then(|file| file.ahead.take()) {
            Some(ahead) => ahead,
            None if self.stream.is_keyboard(m) => keyboard::byte(m, self.is_code)?,
            None => files::read_byte(m, stream)?,
        };
        if !consume && let Some(file) = m.heap.foreign_mut::<File>(stream) {
            file.ahead = Some(byte);
        }
        Ok(byte.map(i64::from))
    }
}

fn list_character(m: &mut World, stream: Value, consume: bool) -> Result<Option<i64>, Error> {
    let list = m.heap.car(stream);
    if list.is_nil() {
        return Ok(None);
    }
    let (character, rest) = m.heap.pair(list).unwrap_or_default();
    let character = m.heap.as_integer(character).ok_or_else(|| error("bad stream"))?;
    if consume {
        // The list may be circular.
        m.work(1)?;
        m.set_half(stream, 0, rest);
        if rest.is_nil() {
            m.set_half(stream, 1, Value::NIL);
        }
    }
    // The original cannot tell this from its mark for the end.
    Ok(Some(character).filter(|&character| character != -1))
}

impl Bytes for Reading {
    fn next(&mut self, m: &mut World, consume: bool) -> Result<Option<u8>, Error> {
        let character = self.character(m, consume)?;
        if character.is_some_and(|character| u8::try_from(character).is_err()) {
            m.undefined("reading text from a stream of numbers that are not characters");
        }
        Ok(character.map(|character| character as u8))
    }

    fn form_starts(&mut self, m: &mut World) {
        match self.stream {
            Stream::Of(stream) if !self.stream.is_keyboard(m) => {
                if let Some(File { channel: Channel::Program(program), .. }) =
                    m.heap.foreign_mut(stream)
                {
                    program.form_starts();
                }
            }
            _ => state(m).loading.line_of_form = state(m).keyboard.lines_read,
        }
    }
}

/// Reads up to a newline, and says whether there was one. It keeps eight bits of each character.
pub(super) fn read_line<T: Into<i64>>(
    m: &mut World,
    mut next: impl FnMut(&mut World) -> Result<Option<T>, Error>,
) -> Result<(Vec<u8>, bool), Error> {
    const NEWLINE: i64 = b'\n' as i64;
    let mut line = Vec::new();
    loop {
        match next(m)?.map(T::into) {
            None => return Ok((line, false)),
            Some(NEWLINE) => return Ok((line, true)),
            Some(character) => line.push(character as u8),
        }
        m.room_for_string(line.len())?;
        m.work(1)?;
    }
}
