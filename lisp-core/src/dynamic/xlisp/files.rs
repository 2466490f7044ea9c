//! File objects, and text as the originals' C library reads and writes it.

use super::keyboard::{self, CONTROL_Z};
use super::load::Program;
use super::{state, version};
use crate::base::Error;
use crate::base::heap::Foreign;
use crate::base::source::RECORD_BYTES;
use crate::base::value::Value;
use crate::dynamic::machine::{Arg, BAD_TYPE, World, error};
use crate::engine::{Notice, OutputFile, io_error};
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};

const BUFFER_BYTES: usize = 4096;
/// How many files the original can have open, and the size of the buffer that each has there.
const ORIGINAL_FILES: usize = 8;
const ORIGINAL_BUFFER: usize = 1024;
/// What an open file counts for on the heap, so that a loop which drops files unclosed has them
/// collected long before the system runs out of handles.
const OPEN_FILE_BYTES: usize = 16 << 10;

const DEVICES: [&str; 5] = ["CON:", "LST:", "PRN:", "PUN:", "RDR:"];

pub(super) const ADDRESS_TAKEN_APART: &str = "taking apart a printed address";
pub(super) const NO_END_MARK: &str = "reading to the end of a file that has no control-Z";

pub(super) const FILE: Arg =
    Arg::Checked(|m, value| m.heap.foreign::<File>(value).map(drop).ok_or(BAD_TYPE));

pub(super) enum Channel {
    Closed,
    Keyboard,
    Screen,
    /// `RDR:`, the paper tape reader.
    NoTape,
    /// `CON:` with a buffer of its own: the rest of a typed line, or text that is not shown yet.
    HeldKeys(VecDeque<u8>),
    HeldText(Vec<u8>),
    /// It gives no more once `count` bytes have reached `end`.
    Reading {
        bytes: BufReader<Box<dyn Read>>,
        count: u64,
        end: u64,
    },
    Writing(OutputFile),
    Program(Program),
}

pub(super) struct File {
    pub name: String,
    pub channel: Channel,
    /// What was peeked at: a byte, or the end.
    pub ahead: Option<Option<u8>>,
    /// The last bytes that were read, the latest last.
    recent: [u8; 3],
    /// It was opened with `r+`, to be written in place.
    pub is_for_update: bool,
    was_read: bool,
    was_written: bool,
}

impl Foreign for File {
    fn size(&self) -> usize {
        match &self.channel {
            Channel::Reading { .. } | Channel::Writing(_) => OPEN_FILE_BYTES,
            Channel::Program(program) => program.source.text().len(),
            Channel::HeldText(text) => text.capacity(),
            _ => 0,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Read,
    Write,
    Append,
}

pub(super) fn new_file(m: &mut World, name: &str, channel: Channel) -> Value {
    m.heap.new_foreign(File {
        name: name.to_owned(),
        channel,
        ahead: None,
        recent: [0; 3],
        is_for_update: false,
        was_read: false,
        was_written: false,
    })
}

pub(super) fn file_name(m: &mut World, string: Value) -> String {
    let skips_blanks = version(m).library.skips_blanks;
    let name = String::from_utf8_lossy(m.heap.text(string));
    let name = if skips_blanks { name.trim_start_matches([' ', '\t']) } else { &name };
    name.to_owned()
}

/// `name` with its two parts cut to these lengths. To CP/M a last dot means nothing, and nor do
/// blanks at the end of either part.
fn cut_name(name: &str, stem_length: usize, type_length: usize) -> String {
    let cut = |part: &str, length| {
        String::from_iter(part.chars().take(length)).trim_end_matches(' ').to_owned()
    };
    let (stem, kind) = name.split_once('.').unwrap_or((name, ""));
    let (stem, kind) = (cut(stem, stem_length), cut(kind, type_length));
    if kind.is_empty() { stem } else { format!("{stem}.{kind}") }
}

/// What the host calls the file `name`. CP/M cuts a long name to 8.3, so a file from a CP/M disk
/// is read under either.
pub(super) fn host_name(m: &mut World, name: &str, mode: Mode) -> String {
    if m.settings.as_on_cpm {
        let on_drive_a = name.strip_prefix("a:").or_else(|| name.strip_prefix("A:"));
        return cut_name(on_drive_a.unwrap_or(name), 8, 3).to_ascii_uppercase();
    }
    let (whole, cut) = (&*cut_name(name, usize::MAX, usize::MAX), cut_name(name, 8, 3));
    let may_be_cut = mode == Mode::Read && cut != whole && !whole.contains(['/', '\\', ':']);
    let files = &mut m.host.files;
    if may_be_cut && !files.exists(whole) && files.exists(&cut) { cut } else { whole.to_owned() }
}

/// Notes what the original would make of opening `name` now.
pub(super) fn check_opening(m: &mut World, name: &str, mode: Mode) {
    let is_device = DEVICES.iter().any(|device| name.eq_ignore_ascii_case(device));
    let clashes = !is_device
        && m.heap.all_foreign::<File>().any(|file| {
            let is_shared = match file.channel {
                Channel::Writing(_) => true,
                Channel::Reading { .. } | Channel::Program(_) => mode != Mode::Read,
                _ => false,
            };
            is_shared && file.name.eq_ignore_ascii_case(name)
        });
    if clashes {
        m.undefined("opening a file twice to write it");
    } else if state(m).unclosed_files >= ORIGINAL_FILES {
        m.undefined("opening more files than the original has buffers for");
    } else if name.contains(['?', '*', '/']) {
        m.undefined("a file name with a wildcard or a slash, which mean other things to CP/M");
    } else if !name.is_ascii() {
        m.undefined("a file name outside ASCII, whose high bits are a file's attributes to CP/M");
    } else if mode == Mode::Append && !m.settings.as_on_cpm && m.host.files.exists(name) {
        m.undefined("appending to a file, which the original does after its padding");
    }
}

pub(super) fn note_failed_opening(m: &mut World) {
    state(m).unclosed_files += usize::from(version(m).library.leaks_failed_files);
}

/// A new file object, or nil.
pub(super) fn open(m: &mut World, string: Value, mode: Mode) -> Value {
    let name = file_name(m, string);
    let on_host = host_name(m, &name, mode);
    check_opening(m, &on_host, mode);
    let channel = match DEVICES.iter().find(|device| is_spelt(&name, device)) {
        Some(name) => device(m, name, mode),
        None if is_on_no_drive(&name) => None,
        None => disk_file(m, &on_host, mode).inspect_err(|_| note_failed_opening(m)).ok(),
    };
    let Some(channel) = channel else {
        return Value::NIL;
    };
    state(m).unclosed_files += 1;
    state(m).has_written_files |= mode != Mode::Read;
    let file = new_file(m, &on_host, channel);
    // The collector closes a file that is dropped. The original's did not, and CP/M then lost its end.
    if m.settings.as_on_cpm && mode != Mode::Read && state(m).never_collected.len() < ORIGINAL_FILES
    {
        state(m).never_collected.push(file);
    }
    file
}

/// The letters of a device's name must be all small or all capitals.
fn is_spelt(name: &str, device: &str) -> bool {
    name == device || name == device.to_ascii_lowercase()
}

pub(super) fn is_one_way_device(m: &mut World, string: Value) -> bool {
    let name = file_name(m, string);
    DEVICES.iter().any(|&device| device != "CON:" && is_spelt(&name, device))
}

/// Whether `name` starts with a drive that is no letter.
fn is_on_no_drive(name: &str) -> bool {
    matches!(name.as_bytes(), [drive, b':', ..] if !drive.is_ascii_alphabetic())
}

fn device(m: &mut World, name: &str, mode: Mode) -> Option<Channel> {
    let is_held = version(m).library.buffers_console_files;
    Some(match (name, mode == Mode::Read) {
        ("CON:", true) if is_held => Channel::HeldKeys(VecDeque::new()),
        ("CON:", true) => Channel::Keyboard,
        ("CON:", false) if is_held => Channel::HeldText(Vec::new()),
        ("CON:", false) => Channel::Screen,
        ("RDR:", true) => Channel::NoTape,
        ("RDR:", false) | (_, true) => return None,
        (_, false) => {
            let device = if name == "PUN:" { "punch" } else { "printer" };
            let hint = format!("there is no {device}, so what goes to {name} is dropped");
            m.host.console.notice(Notice::Hint(&hint));
            Channel::Writing(OutputFile::new(name, Box::new(io::sink()), &m.lost_write))
        }
    })
}

fn disk_file(m: &mut World, name: &str, mode: Mode) -> io::Result<Channel> {
    let (files, lost) = (&mut m.rt.host.files, &m.rt.lost_write);
    let writing = |file| Channel::Writing(OutputFile::new(name, file, lost));
    match mode {
        Mode::Read => files.open(name).map(|file| Channel::Reading {
            bytes: BufReader::with_capacity(BUFFER_BYTES, file),
            count: 0,
            end: u64::MAX,
        }),
        Mode::Write => files.create(name).map(writing),
        Mode::Append => files.append(name).map(writing),
    }
}

pub(super) fn is_open(m: &World, file: Value) -> bool {
    m.heap.foreign::<File>(file).is_some_and(|file| !matches!(file.channel, Channel::Closed))
}

pub(super) fn is_on_disk(m: &World, file: Value) -> bool {
    m.heap.foreign::<File>(file).is_some_and(|file| matches!(file.channel, Channel::Writing(_)))
}

pub(super) fn close(m: &mut World, args: &[Value]) -> Result<Value, Error> {
    let file = m.heap.foreign_mut::<File>(args[0]).ok_or_else(|| error(BAD_TYPE))?;
    match std::mem::replace(&mut file.channel, Channel::Closed) {
        Channel::Closed => return Err(error("file not open")),
        Channel::Writing(mut output) => output.flush()?,
        Channel::HeldText(text) => {
            state(m).held_files.retain(|&held| held != args[0]);
            show_held(m, &text)?;
        }
        Channel::Keyboard | Channel::Screen if file.name.is_empty() => {
            m.undefined("closing the console")
        }
        _ => {}
    }
    state(m).screen.take_if(|screen| *screen == args[0]);
    state(m).never_collected.retain(|&open| open != args[0]);
    count_as_closed(m);
    Ok(Value::NIL)
}

pub(super) fn count_as_closed(m: &mut World) {
    let unclosed = &mut state(m).unclosed_files;
    *unclosed = unclosed.saturating_sub(1);
}

/// The console takes a line end as LF alone.
fn show_held(m: &mut World, text: &[u8]) -> Result<(), Error> {
    text.split_inclusive(|&byte| byte == b'\n').try_for_each(|line| {
        match line.strip_suffix(b"\r\n") {
            Some(line) => m.write(line).and_then(|()| m.write(b"\n")),
            None => m.write(line),
        }
    })
}

/// Shows the text that files open on `CON:` hold back, as the original does when it exits.
pub(super) fn show_all_held(m: &mut World) -> Result<(), Error> {
    let mut held = Vec::new();
    for file in std::mem::take(&mut state(m).held_files) {
        if let Some(File { channel: Channel::HeldText(text), .. }) = m.heap.foreign_mut(file) {
            held.append(text);
        }
    }
    show_held(m, &held)
}

/// Writes out what all open files hold back, and tells of a collected one that could not.
pub(super) fn flush_all(m: &mut World) -> Result<(), Error> {
    let flush = |file: &mut File| match &mut file.channel {
        Channel::Writing(output) => output.flush_news(),
        _ => Ok(()),
    };
    let collected = m.lost_write.report();
    m.heap.all_foreign().map(flush).fold(collected, Result::and)
}

/// The original's files have one buffer and one position for both directions.
fn note_use(m: &mut World, file: Value, writes: bool) {
    if let Some(file) = m.heap.foreign_mut::<File>(file) {
        *(if writes { &mut file.was_written } else { &mut file.was_read }) = true;
        if file.was_read && file.was_written {
            m.undefined("reading and writing through one file object");
        }
    }
}

/// The next byte of text: seven bits, with no CR or NUL, up to a control-Z. The console shows no prompt.
pub(super) fn read_byte(m: &mut World, file: Value) -> Result<Option<u8>, Error> {
    let byte = next_byte(m, file)?;
    if state(m).has_filed_address
        && let Some(File { recent, .. }) = m.heap.foreign_mut(file)
    {
        *recent = [recent[1], recent[2], byte.unwrap_or(0)];
        if recent == b": #" {
            m.undefined(ADDRESS_TAKEN_APART);
        }
    }
    Ok(byte)
}

fn next_byte(m: &mut World, file: Value) -> Result<Option<u8>, Error> {
    note_use(m, file, false);
    let library = &version(m).library;
    let Some(File { name, channel, .. }) = m.rt.heap.foreign_mut(file) else {
        return Ok(None);
    };
    let (bytes, count, end) = match channel {
        Channel::Program(program) => return Ok(program.next_byte()),
        Channel::Keyboard => return keyboard::raw_byte(m, false),
        Channel::HeldKeys(_) => return held_key(m, file),
        Channel::NoTape if !library.stops_at_end_mark => return Ok(None),
        Channel::NoTape => {
            m.undefined("reading from the paper tape reader");
            return Ok(None);
        }
        Channel::Reading { bytes, count, end } => (bytes, count, end),
        Channel::Writing(_) if library.output_reads_as_empty => return Ok(None),
        _ => {
            m.undefined("reading a file that is not open for it");
            return Ok(None);
        }
    };
    while count < end {
        // A device may give nothing but NULs for ever.
        m.rt.host.meter.work(1)?;
        let buffer = bytes.fill_buf().map_err(|cause| io_error("read", name, &cause))?;
        let Some(byte) = buffer.first().map(|byte| byte & 0x7F) else {
            if count.is_multiple_of(RECORD_BYTES as u64) && library.stops_at_end_mark {
                m.undefined(NO_END_MARK);
            }
            break;
        };
        bytes.consume(1);
        *count += 1;
        if byte == CONTROL_Z {
            let step = if library.stops_at_end_mark { 1 } else { ORIGINAL_BUFFER as u64 };
            *end = count.next_multiple_of(step);
            break;
        } else if byte != 0 && byte != b'\r' {
            return Ok(Some(byte));
        }
    }
    Ok(None)
}

fn held_key(m: &mut World, file: Value) -> Result<Option<u8>, Error> {
    fn keys(m: &mut World, file: Value) -> Option<&mut VecDeque<u8>> {
        match &mut m.heap.foreign_mut::<File>(file)?.channel {
            Channel::HeldKeys(keys) => Some(keys),
            _ => None,
        }
    }
    if keys(m, file).is_some_and(|keys| keys.is_empty()) {
        let line = keyboard::next_line(m, false)?;
        keys(m, file).into_iter().for_each(|keys| keys.extend(&line));
    }
    Ok(keys(m, file).and_then(|keys| keys.pop_front_if(|key| *key != CONTROL_Z)))
}

/// Writes `text`, with CR LF for each newline unless it goes to the console.
pub(super) fn write_text(m: &mut World, file: Value, text: &[u8]) -> Result<(), Error> {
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

/// What is written to a file that is open for input goes nowhere.
pub(super) fn write_raw(m: &mut World, file: Value, bytes: &[u8]) -> Result<(), Error> {
    note_use(m, file, true);
    match m.heap.foreign_mut(file) {
        Some(File { channel: Channel::Screen, .. }) => m.write(bytes),
        Some(File { channel: Channel::Writing(output), .. }) => output.write(bytes),
        Some(File { channel: Channel::HeldText(text), .. }) => {
            let begins_to_hold = text.is_empty() && !bytes.is_empty();
            text.extend(bytes);
            let whole_buffers = text.len().saturating_sub(1) / ORIGINAL_BUFFER * ORIGINAL_BUFFER;
            let full = Vec::from_iter(text.drain(..whole_buffers));
            state(m).held_files.extend(begins_to_hold.then_some(file));
            show_held(m, &full)
        }
        Some(File { is_for_update: true, was_read: false, .. }) => {
            Err(m.undefined_error("writing a file in place", "file not open for writing"))
        }
        Some(File { channel: Channel::Reading { .. } | Channel::NoTape, .. }) => Ok(()),
        _ => Err(m.undefined_error(
            "writing a file that is not open for it",
            "file not open for writing",
        )),
    }
}
