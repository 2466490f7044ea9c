//! File objects, and text as the originals' C library reads and writes it.

use super::keyboard::{self, CONTROL_Z};
use super::{load::Program, version};
use crate::Error;
use crate::heap::Foreign;
use crate::runtime::io_error;
use crate::value::Value;
use crate::vm::{Arg, BAD_TYPE, Machine, error};
use std::io::{BufRead, BufReader, BufWriter, Read, Write};

const RECORD_BYTES: u64 = 128;
const BUFFER_BYTES: usize = 4096;
/// What an open file counts for on the heap, so that a loop which drops files unclosed has them
/// collected long before the system runs out of handles.
const OPEN_FILE_BYTES: usize = 16 << 10;

pub(super) const FILE: Arg =
    Arg::Checked(|m, value| m.heap.foreign::<File>(value).map(drop).ok_or(BAD_TYPE));

pub(super) enum Channel {
    Closed,
    Keyboard,
    Screen,
    Reading { bytes: BufReader<Box<dyn Read>>, count: u64 },
    Writing(BufWriter<Box<dyn Write>>),
    Program(Program),
}

pub(super) struct File {
    pub name: String,
    pub channel: Channel,
    /// A byte that was peeked at.
    pub ahead: Option<u8>,
}

impl Foreign for File {
    fn size(&self) -> usize {
        match &self.channel {
            Channel::Reading { .. } | Channel::Writing(_) => OPEN_FILE_BYTES,
            Channel::Program(program) => program.source.text().len(),
            Channel::Closed | Channel::Keyboard | Channel::Screen => 0,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Read,
    Write,
    Append,
}

pub(super) fn new_file(m: &mut Machine, name: &str, channel: Channel) -> Value {
    m.heap.new_foreign(File { name: name.to_owned(), channel, ahead: None })
}

pub(super) fn file_name(m: &Machine, string: Value) -> String {
    String::from_utf8_lossy(m.heap.text(string)).into_owned()
}

/// Notes what the original would make of opening `name` now.
pub(super) fn check_opening(m: &mut Machine, name: &str, mode: Mode) {
    let (mut count, mut clashes) = (0, false);
    for file in m.heap.all_foreign::<File>() {
        let writes = matches!(file.channel, Channel::Writing(_));
        let is_open =
            writes || matches!(file.channel, Channel::Reading { .. } | Channel::Program(_));
        count += usize::from(is_open);
        clashes |=
            is_open && (writes || mode != Mode::Read) && file.name.eq_ignore_ascii_case(name);
    }
    if clashes {
        m.undefined("opening a file twice to write it");
    } else if count >= version(m).library.most_open_files {
        m.undefined("opening more files than the original has buffers for");
    }
}

/// A new file object, or nil.
pub(super) fn open(m: &mut Machine, name: &str, mode: Mode) -> Value {
    if name.eq_ignore_ascii_case("con:") {
        return new_file(
            m,
            name,
            if mode == Mode::Read { Channel::Keyboard } else { Channel::Screen },
        );
    }
    check_opening(m, name, mode);
    let files = &mut m.host.files;
    let writing = |file| Channel::Writing(BufWriter::with_capacity(BUFFER_BYTES, file));
    let channel = match mode {
        Mode::Read => files.open(name).map(|file| Channel::Reading {
            bytes: BufReader::with_capacity(BUFFER_BYTES, file),
            count: 0,
        }),
        Mode::Write => files.create(name).map(writing),
        Mode::Append => files.append(name).map(writing),
    };
    channel.map_or(Value::NIL, |channel| new_file(m, name, channel))
}

pub(super) fn is_open(m: &Machine, file: Value) -> bool {
    m.heap.foreign::<File>(file).is_some_and(|file| !matches!(file.channel, Channel::Closed))
}

pub(super) fn close(m: &mut Machine, args: &[Value]) -> Result<Value, Error> {
    let file = m.heap.foreign_mut::<File>(args[0]).ok_or_else(|| error(BAD_TYPE))?;
    match std::mem::replace(&mut file.channel, Channel::Closed) {
        Channel::Closed => return Err(error("file not open")),
        Channel::Writing(mut bytes) => {
            bytes.flush().map_err(|cause| io_error("write", &file.name, &cause))?
        }
        Channel::Keyboard | Channel::Screen if file.name.is_empty() => {
            m.undefined("closing the console")
        }
        _ => {}
    }
    Ok(Value::NIL)
}

/// Writes out what all open files hold back.
pub(super) fn flush_all(m: &mut Machine) -> Result<(), Error> {
    let flush = |file: &mut File| match &mut file.channel {
        Channel::Writing(bytes) => {
            bytes.flush().map_err(|cause| io_error("write", &file.name, &cause))
        }
        _ => Ok(()),
    };
    m.heap.all_foreign().map(flush).fold(Ok(()), Result::and)
}

/// The next byte of text: seven bits, with no CR or NUL, up to a control-Z. The console shows no prompt.
pub(super) fn read_byte(m: &mut Machine, file: Value) -> Result<Option<u8>, Error> {
    let Some(File { name, channel, .. }) = m.heap.foreign_mut(file) else {
        return Ok(None);
    };
    let (bytes, count) = match channel {
        Channel::Program(program) => return Ok(program.next_byte()),
        Channel::Keyboard => return keyboard::raw_byte(m, false),
        Channel::Reading { bytes, count } => (bytes, count),
        Channel::Closed | Channel::Screen | Channel::Writing(_) => {
            m.undefined("reading a file that is not open for it");
            return Ok(None);
        }
    };
    while let Some(byte) = bytes
        .fill_buf()
        .map_err(|cause| io_error("read", name, &cause))?
        .first()
        .map(|byte| byte & 0x7F)
    {
        if byte == CONTROL_Z {
            return Ok(None);
        }
        bytes.consume(1);
        *count += 1;
        if byte != 0 && byte != b'\r' {
            return Ok(Some(byte));
        }
    }
    if count.is_multiple_of(RECORD_BYTES) && version(m).library.needs_end_mark {
        m.undefined("reading to the end of a file that has no control-Z");
    }
    Ok(None)
}

/// Writes `text`, with CR LF for each newline unless it goes to the console.
pub(super) fn write_text(m: &mut Machine, file: Value, text: &[u8]) -> Result<(), Error> {
    if m.heap.foreign::<File>(file).is_some_and(|file| matches!(file.channel, Channel::Screen)) {
        return m.write(text);
    }
    let bits = if version(m).library.writes_seven_bits { 0x7F } else { 0xFF };
    let mut bytes = Vec::with_capacity(text.len() + 1);
    for byte in text.iter().map(|byte| byte & bits) {
        bytes.extend((byte == b'\n').then_some(b'\r'));
        bytes.push(byte);
    }
    write_raw(m, file, &bytes)
}

pub(super) fn write_raw(m: &mut Machine, file: Value, bytes: &[u8]) -> Result<(), Error> {
    match m.heap.foreign_mut(file) {
        Some(File { channel: Channel::Screen, .. }) => m.write(bytes),
        Some(File { channel: Channel::Writing(out), name, .. }) => {
            out.write_all(bytes).map_err(|cause| io_error("write", name, &cause))
        }
        _ => Err(m.undefined_error(
            "writing a file that is not open for it",
            "file not open for writing",
        )),
    }
}
