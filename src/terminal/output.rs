//! Standard output: translated, with the right line ends, and gathered into few writes.

use std::io::{self, Write};

use super::TerminalKind;
use super::screen_codes::Translator;

const BUFFER_SIZE: usize = 32 * 1024;

/// A buffer in front of standard output.
pub struct Output {
    translator: Translator,
    /// `None` if line ends pass as they are.
    line_ends: Option<LineEnds>,
    buffer: Vec<u8>,
    /// The last byte that went out.
    last: u8,
}

impl Output {
    pub fn new(kind: TerminalKind, plain_line_ends: bool) -> Self {
        Self {
            translator: Translator::new(kind),
            line_ends: plain_line_ends.then(LineEnds::default),
            buffer: Vec::new(),
            last: b'\n',
        }
    }

    /// Takes bytes meant for the program's kind of terminal.
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.translator.translate(bytes, &mut self.buffer);
        if self.buffer.len() >= BUFFER_SIZE { self.flush() } else { Ok(()) }
    }

    /// Takes bytes meant for the real terminal.
    pub fn write_ansi(&mut self, text: &str) {
        self.buffer.extend_from_slice(text.as_bytes());
    }

    pub fn flush(&mut self) -> io::Result<()> {
        if let Some(line_ends) = &mut self.line_ends {
            self.buffer = line_ends.convert(&self.buffer);
        }
        let Some(&last) = self.buffer.last() else {
            return Ok(());
        };
        self.last = last;
        if self.buffer.contains(&0x1b) {
            super::modes::expect_leftovers();
        }
        let mut stdout = io::stdout().lock();
        let written = stdout.write_all(&self.buffer).and_then(|()| stdout.flush());
        self.buffer.clear();
        written
    }

    /// Whether what has been flushed stops in the middle of a line.
    pub fn is_mid_line(&self) -> bool {
        self.last != b'\n'
    }

    /// Writes all that is left.
    pub fn finish(&mut self) -> io::Result<()> {
        self.flush()?;
        let held = self.line_ends.take().map_or(0, |line_ends| line_ends.held_returns);
        self.buffer.resize(held, b'\r');
        self.flush()
    }
}

/// Turns a console's line ends into a text file's: any CRs just before an LF are dropped.
#[derive(Default)]
struct LineEnds {
    held_returns: usize,
}

impl LineEnds {
    fn convert(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut text = Vec::with_capacity(bytes.len());
        for &byte in bytes {
            if byte == b'\r' {
                self.held_returns += 1;
                continue;
            }
            let held = std::mem::take(&mut self.held_returns);
            if byte != b'\n' {
                text.extend(std::iter::repeat_n(b'\r', held));
            }
            text.push(byte);
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_return_before_a_line_feed_is_dropped() {
        let mut line_ends = LineEnds::default();
        assert_eq!(line_ends.convert(b"a\r"), b"a");
        assert_eq!(line_ends.convert(b"\r\nb\rc\n\r"), b"\nb\rc\n");
        assert_eq!(line_ends.convert(b"d"), b"\rd");
    }
}
