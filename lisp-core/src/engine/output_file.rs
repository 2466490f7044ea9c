//! A file that a program writes. No failure to write it goes unreported, even if the program
//! never closes it and the collector does.

use super::io_error;
use crate::base::Error;
use std::cell::RefCell;
use std::io::{self, BufWriter, Write};
use std::rc::Rc;

/// The first failure to write a file that was then collected. It waits here for the engine to
/// flush the files that are still open, and is reported as theirs are.
#[derive(Clone, Default)]
pub(crate) struct LostWrite(Rc<RefCell<Option<Error>>>);

impl LostWrite {
    #[inline]
    pub fn report(&self) -> Result<(), Error> {
        self.0.take().map_or(Ok(()), Err)
    }
}

pub(crate) struct OutputFile {
    name: String,
    bytes: BufWriter<Box<dyn Write>>,
    /// Something has been written whose fate nobody has been told of.
    is_in_doubt: bool,
    lost: LostWrite,
}

impl OutputFile {
    pub const BUFFER_BYTES: usize = 8 << 10;

    pub fn new(name: &str, file: Box<dyn Write>, lost: &LostWrite) -> Self {
        let bytes = BufWriter::with_capacity(Self::BUFFER_BYTES, file);
        Self { name: name.to_owned(), bytes, is_in_doubt: false, lost: lost.clone() }
    }

    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let written = self.bytes.write_all(bytes);
        self.is_in_doubt = written.is_ok();
        written.map_err(|cause| self.failure(&cause))
    }

    pub fn flush(&mut self) -> Result<(), Error> {
        self.is_in_doubt = false;
        self.bytes.flush().map_err(|cause| self.failure(&cause))
    }

    /// Flushes unless nothing is new, so that one failure is not reported after every evaluation.
    pub fn flush_news(&mut self) -> Result<(), Error> {
        if self.is_in_doubt { self.flush() } else { Ok(()) }
    }

    fn failure(&self, cause: &io::Error) -> Error {
        io_error("write", &self.name, cause)
    }
}

impl Drop for OutputFile {
    fn drop(&mut self) {
        if !std::thread::panicking()
            && let Err(error) = self.flush_news()
        {
            self.lost.0.borrow_mut().get_or_insert(error);
        }
    }
}
