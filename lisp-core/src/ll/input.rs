//! The bytes behind an input port.

use super::text::decode;
use crate::base::heap::Foreign;
use crate::base::{Error, ErrorKind};
use crate::engine::{Runtime, io_error};
use std::io::{self, Read};

const CHUNK_BYTES: usize = 8 << 10;
/// A program that is told this often that the console's input has ended is waiting for more.
const MOST_ENDS: u8 = 100;

#[derive(Default)]
enum Supply {
    #[default]
    Nothing,
    File(Box<dyn Read>),
    Console,
    /// The console has ended, and the program has been told so many times.
    EndedConsole(u8),
}

#[derive(Default)]
pub struct InputPort {
    pub name: String,
    buffer: Vec<u8>,
    position: usize,
    /// The line ends that have been read.
    pub lines: usize,
    supply: Supply,
    /// Whether what is read will be evaluated.
    pub is_code: bool,
    pub is_closed: bool,
    /// Whether the console has read a line, and so moved to the next.
    pub has_echoed: bool,
}

impl Foreign for InputPort {
    fn size(&self) -> usize {
        let waiting = matches!(self.supply, Supply::File(_));
        size_of::<Self>() + self.buffer.len() + usize::from(waiting) * CHUNK_BYTES
    }
}

impl InputPort {
    pub fn text(name: &str, bytes: Vec<u8>) -> Self {
        Self { name: name.into(), buffer: bytes, ..Self::default() }
    }

    pub fn code(name: &str, text: &str) -> Self {
        Self { is_code: true, ..Self::text(name, text.into()) }
    }

    pub fn file(name: &str, file: Box<dyn Read>) -> Self {
        Self { supply: Supply::File(file), ..Self::text(name, Vec::new()) }
    }

    pub fn console() -> Self {
        Self { supply: Supply::Console, ..Self::text("<stdin>", Vec::new()) }
    }

    /// The console stays open, for the prompt needs it.
    pub fn close(&mut self) {
        if !self.is_console() {
            *self = Self::text(&self.name, Vec::new());
            self.is_closed = true;
        }
    }

    pub fn is_console(&self) -> bool {
        matches!(self.supply, Supply::Console | Supply::EndedConsole(_))
    }

    /// A terminal has more to give after the key that ends its input.
    pub fn listen_again(&mut self) {
        if self.is_console() {
            self.supply = Supply::Console;
        }
    }

    /// What can be read without waiting.
    #[inline]
    pub fn unread(&self) -> &[u8] {
        &self.buffer[self.position..]
    }

    pub fn is_ready(&self) -> bool {
        !self.unread().is_empty() || !matches!(self.supply, Supply::Console)
    }

    pub fn drop_unread(&mut self) {
        self.position = self.buffer.len();
    }

    #[inline]
    pub fn skip(&mut self, bytes: usize) {
        self.lines += usize::from(self.unread().first() == Some(&b'\n'));
        self.position += bytes;
    }

    #[inline]
    pub fn peek(&mut self, rt: &mut Runtime) -> Result<Option<u8>, Error> {
        if self.unread().is_empty() {
            self.refill(rt)?;
        }
        Ok(self.unread().first().copied())
    }

    #[inline]
    pub fn next(&mut self, rt: &mut Runtime) -> Result<Option<u8>, Error> {
        rt.work(1)?;
        Ok(self.peek(rt)?.inspect(|_| self.skip(1)))
    }

    /// The next character, and its length for [`InputPort::skip`].
    pub fn peek_character(&mut self, rt: &mut Runtime) -> Result<Option<(u32, usize)>, Error> {
        if self.peek(rt)?.is_some_and(|byte| !byte.is_ascii()) {
            while self.unread().len() < 4 && matches!(self.supply, Supply::File(_)) {
                self.refill(rt)?;
            }
        }
        Ok(decode(self.unread()))
    }

    fn refill(&mut self, rt: &mut Runtime) -> Result<(), Error> {
        self.buffer.drain(..self.position);
        self.position = 0;
        match &mut self.supply {
            Supply::Nothing => {}
            Supply::File(file) => {
                let mut chunk = [0; CHUNK_BYTES];
                let length = loop {
                    rt.spend(1)?;
                    match file.read(&mut chunk) {
                        Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                        other => {
                            break other.map_err(|cause| io_error("read", &self.name, &cause))?;
                        }
                    }
                };
                self.buffer.extend_from_slice(&chunk[..length]);
                if length == 0 {
                    self.supply = Supply::Nothing;
                }
            }
            Supply::Console => match rt.read_line(self.is_code) {
                Ok(line) => {
                    self.buffer.extend(line.into_iter().chain([b'\n']));
                    self.has_echoed = true;
                }
                Err(error) if error.kind() == ErrorKind::InputEnded => {
                    self.supply = Supply::EndedConsole(0);
                }
                Err(error) => return Err(error),
            },
            Supply::EndedConsole(told) if *told < MOST_ENDS => *told += 1,
            Supply::EndedConsole(_) => {
                self.supply = Supply::Console;
                return Err(input_ended());
            }
        }
        Ok(())
    }
}

pub fn input_ended() -> Error {
    Error::new(ErrorKind::InputEnded, "the input has ended")
}
