//! What an interpreter asks of its host. The core itself does no input or output.

use crate::base::heap::Heap;
use std::io;

/// The answer to a request for console input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input<T> {
    /// What was typed.
    Typed(T),
    /// The user gave up on it: the evaluation stops and the prompt comes back.
    Interrupted,
    /// There will be no more input.
    Ended,
}

/// Something that the host may want to know, which is no part of the program's output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice<'a> {
    /// One line of advice about a known surprise of the dialect.
    Hint(&'a str),
    /// One line about a fault that the original would pass over in silence.
    Warning(&'a str),
    /// The program is about to do something after which the original's behaviour is an
    /// accident of its memory. The text names the operation.
    Undefined(&'a str),
    /// A keymap has no use for the key that it has just read.
    UnboundKey(u8),
}

/// What a line editor may ask while it reads a line.
pub struct LineRequest<'a> {
    pub(crate) heap: &'a Heap,
    pub(crate) is_code: bool,
}

impl LineRequest<'_> {
    /// Whether the reader wants the line, rather than a program that reads data.
    pub fn is_code(&self) -> bool {
        self.is_code
    }

    /// The names of all interned symbols, sorted, for completion.
    pub fn symbols(&self) -> Vec<String> {
        let text = |symbol| String::from_utf8_lossy(self.heap.symbol_text(symbol)).into_owned();
        let mut names: Vec<_> = self.heap.interned().map(text).collect();
        names.sort();
        names
    }
}

/// The keyboard and the screen. By default there is no input.
pub trait Console {
    /// Shows what the program prints, prompts included. A line ends with `\n` alone.
    /// An error ends the run.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Reads a line, without its end. The console echoes it and moves to the next line.
    fn read_line(&mut self, _request: &LineRequest<'_>) -> Input<Vec<u8>> {
        Input::Ended
    }

    /// Waits for one byte of a key, with no echo.
    fn read_key(&mut self) -> Input<u8> {
        Input::Ended
    }

    /// Shows what `write` has held back. It is called now and then during a long computation,
    /// and before the interpreter returns to its host.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Receives a notice, in its place among the writes.
    fn notice(&mut self, _notice: Notice<'_>) {}
}

/// The files that a program may use. Names come as the program spelt them, and bytes pass
/// untranslated.
pub trait Files {
    /// Opens a file to read it.
    fn open(&mut self, name: &str) -> io::Result<Box<dyn io::Read>>;

    /// Opens a file to write it, emptied or new.
    fn create(&mut self, _name: &str) -> io::Result<Box<dyn io::Write>> {
        Err(io::ErrorKind::PermissionDenied.into())
    }

    /// Opens a file to write at its end, creating it if need be.
    fn append(&mut self, _name: &str) -> io::Result<Box<dyn io::Write>> {
        Err(io::ErrorKind::PermissionDenied.into())
    }

    /// Whether there is such a file.
    fn exists(&mut self, name: &str) -> bool {
        self.open(name).is_ok()
    }
}

/// The console and the files of an interpreter whose host gave it none.
pub(crate) struct Nothing;

impl Console for Nothing {
    fn write(&mut self, _bytes: &[u8]) -> io::Result<()> {
        Ok(())
    }
}

impl Files for Nothing {
    fn open(&mut self, _name: &str) -> io::Result<Box<dyn io::Read>> {
        Err(io::ErrorKind::PermissionDenied.into())
    }
}
