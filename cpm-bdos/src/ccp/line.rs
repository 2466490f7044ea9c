//! Command lines: their words as file names, and the tail that a program is given.

use crate::fault::LoadError;
use crate::fcb::{EX, Fcb, MAP, WILD};
use crate::layout::{DEFAULT_DMA, DEFAULT_FCB};
use crate::memory::Memory;

pub(super) const LONGEST_LINE: u8 = 127;

fn is_delimiter(byte: u8) -> bool {
    byte <= b' ' || b"=_.:;<>".contains(&byte)
}

/// A file name from a command line.
pub(super) struct Word {
    /// With the drive, the name and the type filled in.
    pub fcb: Fcb,
    /// As it was typed, up to the next space, for messages.
    pub text: Vec<u8>,
}

impl Word {
    pub fn drive(&self) -> u8 {
        self.fcb[0]
    }

    pub fn name(&self) -> &[u8] {
        &self.fcb[1..EX]
    }

    pub fn is_blank(&self) -> bool {
        self.fcb[1] == b' '
    }

    pub fn wildcards(&self) -> usize {
        self.name().iter().filter(|&&byte| byte == WILD).count()
    }
}

/// What is left of a command line.
pub(super) struct Scanner<'a>(pub &'a [u8]);

impl Scanner<'_> {
    fn skip_spaces(&mut self) {
        self.0 = self.0.trim_ascii_start();
    }

    /// Steps over the next character that is not a space, if it is one of `wanted`.
    pub fn accept(&mut self, wanted: &[u8]) -> bool {
        self.skip_spaces();
        let found = self.0.first().is_some_and(|byte| wanted.contains(byte));
        self.0 = &self.0[usize::from(found)..];
        found
    }

    /// Reads a name as the CCP does: what does not fit is dropped, and `*` fills with `?`.
    pub fn word(&mut self) -> Word {
        self.skip_spaces();
        let text = self.0.iter().copied().take_while(|&b| b != b' ').collect();
        let mut fcb = [0; 36];
        if let [drive, b':', rest @ ..] = self.0 {
            (fcb[0], self.0) = (drive.wrapping_sub(b'A' - 1), rest);
        }
        fcb[1..EX].fill(b' ');
        self.field(&mut fcb[1..9]);
        if let [b'.', rest @ ..] = self.0 {
            self.0 = rest;
            self.field(&mut fcb[9..EX]);
        }
        Word { fcb, text }
    }

    fn field(&mut self, field: &mut [u8]) {
        let length = self.0.iter().take_while(|&&b| !is_delimiter(b)).count();
        let (text, rest) = self.0.split_at(length);
        self.0 = rest;
        for (at, &byte) in text.iter().enumerate().take(field.len()) {
            if byte == b'*' {
                return field[at..].fill(WILD);
            }
            field[at] = byte;
        }
    }
}

/// A line in upper case, if CP/M can take it.
pub(crate) fn checked_line(line: &str) -> Result<Vec<u8>, LoadError> {
    match line.len() <= usize::from(LONGEST_LINE) {
        true => Ok(line.as_bytes().to_ascii_uppercase()),
        false => Err(LoadError::LineTooLong(LONGEST_LINE.into())),
    }
}

/// The command tail for `arguments`, with its leading space.
pub(crate) fn tail_of(arguments: &str) -> Result<Vec<u8>, LoadError> {
    match arguments.trim_start_matches(' ') {
        "" => Ok(Vec::new()),
        arguments => checked_line(&format!(" {arguments}")),
    }
}

/// Puts a command tail at 80h, and its first two names in the default FCBs.
pub(crate) fn pass_tail(memory: &mut dyn Memory, tail: &[u8]) {
    let mut scanner = Scanner(tail);
    let mut fcb = scanner.word().fcb;
    fcb[MAP..MAP + EX].copy_from_slice(&scanner.word().fcb[..EX]);
    memory.write(DEFAULT_FCB, &fcb);
    let mut buffer = [&[tail.len() as u8], tail].concat();
    buffer.resize(128, 0);
    memory.write(DEFAULT_DMA, &buffer);
}
