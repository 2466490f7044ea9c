//! The keyboard and screen, as the host provides them.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

/// Why a console cannot go on. Each ends the run.
#[derive(Debug, thiserror::Error)]
pub enum Hangup {
    /// No key will ever come again.
    #[error("the input has ended")]
    EndOfInput,
    /// The user asked to leave.
    #[error("interrupted")]
    Interrupted,
    /// The host could not read or write.
    #[error(transparent)]
    Failed(#[from] io::Error),
}

/// A raw byte stream each way. Echo, tabs and line editing belong to [`Teletype`](crate::Teletype).
pub trait Console {
    /// Waits for the next key.
    fn read(&mut self) -> Result<u8, Hangup>;

    /// Takes the next key, waiting at most `timeout` for it. A zero timeout is a poll.
    ///
    /// Nobody can be late with a scripted key, so a script keeps this default.
    fn read_within(&mut self, timeout: Duration) -> Result<Option<u8>, Hangup> {
        let _ = timeout;
        self.read().map(Some)
    }

    /// Shows one byte. It may be held back until the next read or [`Console::flush`].
    fn write(&mut self, byte: u8) -> Result<(), Hangup>;

    /// Shows what was held back. The machine calls this every few milliseconds while it runs.
    fn flush(&mut self) -> Result<(), Hangup> {
        Ok(())
    }

    /// Whether the keys come from a pipe or a file, and not from a person.
    ///
    /// A script's keys are kept from a program that only checks for a break while it works.
    fn is_scripted(&self) -> bool;
}

/// A console in memory: it gives out fixed keys and keeps the output, both untranslated.
#[derive(Clone, Debug, Default)]
pub struct MemoryConsole {
    /// The keys not yet read.
    pub keys: VecDeque<u8>,
    /// Everything written.
    pub output: Vec<u8>,
}

impl MemoryConsole {
    /// A console on which `keys` are typed.
    pub fn new(keys: impl Into<Vec<u8>>) -> Self {
        Self { keys: keys.into().into(), output: Vec::new() }
    }
}

impl Console for MemoryConsole {
    fn read(&mut self) -> Result<u8, Hangup> {
        self.keys.pop_front().ok_or(Hangup::EndOfInput)
    }

    fn write(&mut self, byte: u8) -> Result<(), Hangup> {
        self.output.push(byte);
        Ok(())
    }

    fn is_scripted(&self) -> bool {
        true
    }
}
