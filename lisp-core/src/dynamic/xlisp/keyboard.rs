//! The console's input as the C library hands it out: a line at a time, with prompts.

use super::{state, version};
use crate::base::Error;
use crate::dynamic::machine::{World, error};
use std::collections::VecDeque;

const LONGEST_LINE: usize = 253;
const BELL: u8 = 7;
pub(super) const CONTROL_Z: u8 = 0x1A;

#[derive(Default)]
pub(super) struct Keyboard {
    /// What is left of the last line, with its newline.
    line: VecDeque<u8>,
    /// A prompt has been shown, and the newline that ends its line has not been taken.
    pub prompted: bool,
    /// The parentheses that the reader has open, for the prompt.
    pub level: usize,
    pub lines_read: usize,
}

/// A typed line with its newline.
pub(super) fn next_line(m: &mut World, is_code: bool) -> Result<VecDeque<u8>, Error> {
    let line = m.read_line(is_code)?;
    state(m).keyboard.lines_read += 1;
    if line.first() == Some(&CONTROL_Z) && version(m).library.stops_at_end_mark {
        m.undefined("a control-Z at the start of a typed line");
    } else if line.len() > LONGEST_LINE {
        m.undefined("a typed line that fills the original's buffer");
    }
    Ok(line.into_iter().filter(|&byte| byte != 0 && byte != b'\r').chain(*b"\n").collect())
}

/// The next byte, with no prompt. A control-Z is the end of the input for good.
pub(super) fn raw_byte(m: &mut World, is_code: bool) -> Result<Option<u8>, Error> {
    fill_line(m, is_code)?;
    Ok(state(m).keyboard.line.pop_front_if(|byte| *byte != CONTROL_Z))
}

/// Shows `prompt` in place of the usual one, and waits for the line.
pub(super) fn start_line(m: &mut World, prompt: &str) -> Result<(), Error> {
    m.write(prompt.as_bytes())?;
    state(m).keyboard.prompted = true;
    fill_line(m, true)
}

/// Whether no form begins in what is left of the line.
pub(super) fn is_line_blank(m: &mut World) -> bool {
    let mut rest = state(m).keyboard.line.iter();
    rest.find(|&&byte| !byte.is_ascii_whitespace()).is_none_or(|&byte| byte == b';')
}

fn fill_line(m: &mut World, is_code: bool) -> Result<(), Error> {
    if state(m).keyboard.line.is_empty() {
        state(m).keyboard.line = next_line(m, is_code)?;
    }
    Ok(())
}

/// The next byte, after a prompt if it begins a line.
pub(super) fn byte(m: &mut World, is_code: bool) -> Result<Option<u8>, Error> {
    let state_now = state(m);
    if !std::mem::replace(&mut state_now.keyboard.prompted, true) && !state_now.batch {
        let prompt = match state_now.keyboard.level {
            0 => "> ".to_owned(),
            level => format!("{level}> "),
        };
        m.write(prompt.as_bytes())?;
    }
    let byte = raw_byte(m, is_code)?;
    if byte == Some(b'\n') {
        state(m).keyboard.prompted = false;
    } else if byte == Some(BELL) && version(m).syntax.bell_aborts {
        return Err(abort_input(m));
    }
    Ok(byte)
}

pub(super) fn abort_input(m: &mut World) -> Error {
    let written = if state(m).batch { Ok(()) } else { m.write(b"\n") };
    written.err().unwrap_or_else(|| error("input aborted"))
}

/// Drops the rest of the line on which an error happened.
pub(super) fn skip_line(m: &mut World) -> Result<(), Error> {
    while state(m).keyboard.prompted {
        if byte(m, true)?.is_none() {
            m.undefined("an error before a control-Z on the same line");
            forget_line(m);
        }
    }
    Ok(())
}

pub(super) fn forget_line(m: &mut World) {
    let keyboard = &mut state(m).keyboard;
    keyboard.line.clear();
    keyboard.prompted = false;
}

/// Whether the end of the input that was just met is the console's.
pub(super) fn is_at_end_mark(m: &mut World) -> bool {
    state(m).keyboard.line.front() == Some(&CONTROL_Z)
}
