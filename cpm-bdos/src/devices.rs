//! The character devices: console, printer, punch and reader.

use std::io::{self, Read, Write};
use std::time::Duration;

use crate::console::{Console, Hangup};
use crate::drive::END_OF_TEXT;
use crate::fault::{Exit, Fault};
use crate::teletype::{CONTROL_C, Teletype};

const CONTROL_S: u8 = 0x13;

/// Where the printer, the punch and the reader lead. One that is `None` discards what it is
/// given, or is at its end.
#[derive(Default)]
#[non_exhaustive]
pub struct Devices {
    /// `LST:`
    pub list: Option<Box<dyn Write + Send + Sync>>,
    /// `PUN:`
    pub punch: Option<Box<dyn Write + Send + Sync>>,
    /// `RDR:`
    pub reader: Option<Box<dyn Read + Send + Sync>>,
}

impl Devices {
    pub(crate) fn print(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        let written = self.list.as_mut().map_or(Ok(()), |to| to.write_all(bytes));
        written.map_err(|error| Fault::Device("list", error))
    }

    pub(crate) fn punch(&mut self, byte: u8) -> Result<(), Fault> {
        let written = self.punch.as_mut().map_or(Ok(()), |to| to.write_all(&[byte]));
        written.map_err(|error| Fault::Device("punch", error))
    }

    pub(crate) fn read(&mut self) -> Result<u8, Fault> {
        let mut byte = [0];
        match self.reader.as_mut().map(|from| from.read_exact(&mut byte)) {
            Some(Ok(())) => Ok(byte[0]),
            Some(Err(error)) if error.kind() != io::ErrorKind::UnexpectedEof => {
                Err(Fault::Device("reader", error))
            }
            _ => Ok(END_OF_TEXT),
        }
    }

    pub(crate) fn flush(&mut self) -> Result<(), Fault> {
        for (name, device) in [("list", &mut self.list), ("punch", &mut self.punch)] {
            let flushed = device.as_mut().map_or(Ok(()), |to| to.flush());
            flushed.map_err(|error| Fault::Device(name, error))?;
        }
        Ok(())
    }
}

/// What a call did, as far as it tells a working guest from a waiting one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Activity {
    /// Nothing that shows outside the machine.
    #[default]
    None,
    /// It asked for a key, and got none.
    EmptyPoll,
    /// It read or wrote something.
    Transfer,
}

/// The system's own state for the console.
#[derive(Clone, Debug, Default)]
pub(crate) struct ConsoleState {
    pub teletype: Teletype,
    /// A key that a status check took from the host. Every kind of read gets it first, so unlike in
    /// the genuine BDOS none is lost to a program that mixes them.
    pub pending: Option<u8>,
    /// The last key went to a program that reads them raw, so control-S is not ours to act on.
    pub raw: bool,
    pub activity: Activity,
}

/// The host's console, behind the key that is already taken from it.
pub(crate) struct Keys<'a> {
    host: &'a mut dyn Console,
    pending: &'a mut Option<u8>,
}

impl Console for Keys<'_> {
    fn read(&mut self) -> Result<u8, Hangup> {
        self.pending.take().map_or_else(|| self.host.read(), Ok)
    }

    fn write(&mut self, byte: u8) -> Result<(), Hangup> {
        self.host.write(byte)
    }

    fn is_scripted(&self) -> bool {
        self.host.is_scripted()
    }
}

impl ConsoleState {
    /// Whether a key is there. A script's keys are not: programs that check for a break as they
    /// work would eat them. The machine hands one over when it sees that the guest is waiting.
    pub fn has_key(&mut self, host: &mut dyn Console) -> Result<bool, Hangup> {
        if self.pending.is_none() && !host.is_scripted() {
            self.pending = host.read_within(Duration::ZERO)?;
        }
        if self.pending.is_none() && self.activity == Activity::None {
            self.activity = Activity::EmptyPoll;
        }
        Ok(self.pending.is_some())
    }

    /// Takes a key if there is one. A script always has one, until its end.
    pub fn take_key(&mut self, host: &mut dyn Console) -> Result<Option<u8>, Hangup> {
        let key = match self.pending.take() {
            Some(key) => Some(key),
            None => match host.read_within(Duration::ZERO) {
                Err(Hangup::EndOfInput) if host.is_scripted() => None,
                other => other?,
            },
        };
        self.raw = true;
        self.activity = key.map_or(Activity::EmptyPoll, |_| Activity::Transfer);
        Ok(key)
    }

    pub fn read_key(&mut self, host: &mut dyn Console, raw: bool) -> Result<u8, Hangup> {
        (self.raw, self.activity) = (raw, Activity::Transfer);
        self.pending.take().map_or_else(|| host.read(), Ok)
    }

    /// `None` means control-C.
    pub fn read_line(
        &mut self,
        host: &mut dyn Console,
        size: u8,
    ) -> Result<Option<Vec<u8>>, Hangup> {
        (self.raw, self.activity) = (false, Activity::Transfer);
        let pending = &mut self.pending;
        (self.teletype).read_line(&mut Keys { host, pending }, size.into())
    }

    /// Writes as BDOS 2 does. Control-S holds the output at a line's end until another key comes;
    /// the result is false if that key was control-C.
    pub fn write(&mut self, host: &mut dyn Console, byte: u8) -> Result<bool, Exit> {
        self.activity = Activity::Transfer;
        self.teletype.write(host, byte)?;
        if byte != b'\n' || self.raw {
            return Ok(true);
        }
        self.has_key(host)?;
        self.pause_if_asked(host)
    }

    /// Acts on a control-S that is waiting. The result is false if control-C ended the pause.
    pub fn pause_if_asked(&mut self, host: &mut dyn Console) -> Result<bool, Exit> {
        let asked = self.pending.take_if(|key| *key == CONTROL_S && !self.raw);
        Ok(asked.is_none() || host.read()? != CONTROL_C)
    }
}
