//! Standard input that is a pipe or a file.

use std::collections::VecDeque;
use std::io::{self, Read};

/// The bytes that have come and not been asked for, as keys: a line's end is one CR.
#[derive(Default)]
pub struct Script {
    bytes: VecDeque<u8>,
    /// The last byte given out, as it came.
    last: Option<u8>,
    /// Whether that byte was read as part of a line, which it did not end.
    mid_line: bool,
    ended: bool,
    /// Whether this is Lisp text, which may begin with a byte-order mark and lack its last newline.
    is_source: bool,
}

impl Script {
    pub fn treat_as_source(&mut self) {
        self.is_source = true;
    }

    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// Takes the next key, if one has come. `for_line` says that it is not for a keymap.
    pub fn take(&mut self, for_line: bool) -> Option<u8> {
        loop {
            let byte = self.bytes.pop_front()?;
            self.mid_line = for_line && !b"\r\n".contains(&byte);
            match (self.last.replace(byte), byte) {
                (Some(b'\r'), b'\n') => {}
                (_, b'\n') => return Some(b'\r'),
                _ => return Some(byte),
            }
        }
    }

    /// After the end of the input, gives the CR that its last line lacks.
    pub fn take_missing_line_end(&mut self) -> Option<u8> {
        (self.is_source && std::mem::take(&mut self.mid_line)).then_some(b'\r')
    }

    /// Reads whatever `input` has, waiting if it has nothing.
    pub fn fill(&mut self, mut input: impl Read) -> io::Result<()> {
        let mut chunk = vec![0; 16 * 1024];
        let count = match input.read(&mut chunk) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(()),
            other => other?,
        };
        chunk.truncate(count);
        self.ended = count == 0;
        if self.is_source && self.last.is_none() {
            match chunk[..] {
                [0xEF, 0xBB, 0xBF, ..] => drop(chunk.drain(..3)),
                [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => {
                    input.read_to_end(&mut chunk)?;
                    chunk = lisp_core::Source::new("", chunk).text().into();
                }
                _ => {}
            }
        }
        self.bytes.extend(chunk);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keys(is_source: bool, parts: &[&[u8]]) -> Vec<u8> {
        let (mut script, mut keys) = (Script { is_source, ..Script::default() }, Vec::new());
        for &part in parts {
            script.fill(part).unwrap();
            keys.extend(std::iter::from_fn(|| script.take(true)));
        }
        keys.extend(std::iter::from_fn(|| script.take_missing_line_end()));
        keys
    }

    #[test]
    fn each_kind_of_line_end_is_one_return() {
        assert_eq!(keys(false, &[b"a\nb\r", b"\nc\r\n\nd"]), b"a\rb\rc\r\rd");
    }

    #[test]
    fn lisp_text_loses_its_mark_and_gains_its_last_line_end() {
        assert_eq!(keys(true, &[b"\xEF\xBB\xBFa\nb"]), b"a\rb\r");
        assert_eq!(keys(true, &[b"\xFF\xFEa\0\r\0\n\0"]), b"a\r");
        assert_eq!(keys(true, &[b""]), b"");
    }
}
