//! The state that every engine has: the heap, the host, and the means to stop a program.

use super::function::Crossings;
use super::hooks::Hooks;
use super::host::{Console, Files, Input, LineRequest, Nothing};
use super::meter::{Meter, interrupted};
use super::object::HostTypes;
use super::output_file::LostWrite;
use crate::base::heap::Heap;
use crate::base::{Dialect, Error, ErrorKind, IntWidth, Limit, Limits, Source, Tier};
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Calls and loop turns between two flushes of the console: a few milliseconds.
const FLUSH_STEPS: u64 = 1 << 18;

/// What the host chose when it built the interpreter.
#[derive(Clone, Copy, Default)]
pub(crate) struct Settings {
    pub dialect: Dialect,
    pub limits: Limits,
    /// `None` leaves the choice to the dialect.
    pub int_width: Option<IntWidth>,
    /// `None` moves code up as it grows hot.
    pub tier: Option<Tier>,
    pub fold_case: bool,
    pub stress: bool,
    pub as_on_cpm: bool,
    /// How many nodes `expand` can add in all, if there is an end to them.
    pub spare_nodes: Option<u32>,
}

/// What the host has given the interpreter. It outlasts a reset.
pub(crate) struct Services {
    pub console: Box<dyn Console>,
    pub files: Box<dyn Files>,
    pub meter: Meter,
    pub break_flag: Arc<AtomicBool>,
}

impl Default for Services {
    fn default() -> Self {
        Self {
            console: Box::new(Nothing),
            files: Box::new(Nothing),
            meter: Meter::default(),
            break_flag: Arc::default(),
        }
    }
}

pub(crate) struct Runtime {
    pub heap: Heap,
    pub host: Services,
    pub settings: Settings,
    pub hooks: Hooks,
    pub host_types: HostTypes,
    pub(super) crossings: Crossings,
    pub lost_write: LostWrite,
    unflushed_steps: u64,
    loads_in_progress: usize,
}

impl Runtime {
    pub fn new(settings: Settings, host: Services) -> Self {
        Self {
            heap: Heap::new(settings.limits.heap, settings.stress),
            host,
            settings,
            hooks: Hooks::default(),
            host_types: HostTypes::default(),
            crossings: Crossings::default(),
            lost_write: LostWrite::default(),
            unflushed_steps: 0,
            loads_in_progress: 0,
        }
    }

    /// Accounts for `steps` calls and loop turns, and fails if the host wants the program stopped.
    pub fn spend(&mut self, steps: u64) -> Result<(), Error> {
        self.host.meter.spend(steps)?;
        self.unflushed_steps += steps;
        if self.unflushed_steps >= FLUSH_STEPS { self.flush() } else { Ok(()) }
    }

    /// Whether [`Runtime::spend`] would only count so many steps, unless it is interrupted.
    #[cfg(machine_code)]
    pub fn can_spend(&self, steps: u64) -> bool {
        self.unflushed_steps + steps < FLUSH_STEPS
    }

    /// Accounts for work in Rust, as [`Meter::work`] does.
    #[inline]
    pub fn work(&self, units: usize) -> Result<(), Error> {
        self.host.meter.work(units)
    }

    /// To be asked while Rust holds so many bytes outside the heap on a program's behalf.
    #[inline]
    pub fn room_for_scratch(&self, bytes: usize) -> Result<(), Error> {
        if self.heap.could_hold(bytes) { Ok(()) } else { Err(self.limit_error(Limit::Heap)) }
    }

    #[cold]
    pub fn limit_error(&self, limit: Limit) -> Error {
        Error::new(ErrorKind::Limit(limit), self.settings.limits.describe(limit))
    }

    /// To be asked before making this many pairs in one step.
    #[inline]
    pub fn room_for_pairs(&mut self, pairs: usize) -> Result<(), Error> {
        if pairs < 256 || self.heap.has_room(pairs, 0) {
            Ok(())
        } else {
            Err(self.limit_error(Limit::Heap))
        }
    }

    /// To be asked before making a string of this length.
    #[inline]
    pub fn room_for_string(&mut self, bytes: usize) -> Result<(), Error> {
        if bytes > self.settings.limits.string {
            Err(self.limit_error(Limit::String))
        } else if bytes < 2048 || self.heap.has_room(0, bytes) {
            Ok(())
        } else {
            Err(self.limit_error(Limit::Heap))
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.host.console.write(bytes).map_err(|cause| io_error("write to", "the console", &cause))
    }

    pub fn flush(&mut self) -> Result<(), Error> {
        self.unflushed_steps = 0;
        self.host.console.flush().map_err(|cause| io_error("write to", "the console", &cause))
    }

    pub fn read_line(&mut self, is_code: bool) -> Result<Vec<u8>, Error> {
        typed(self.host.console.read_line(&LineRequest { heap: &self.heap, is_code }))
    }

    pub fn read_key(&mut self) -> Result<u8, Error> {
        typed(self.host.console.read_key())
    }

    /// Counts a `load` until [`Runtime::leave_load`]. One costs as much as a thousand calls, so a
    /// file that loads itself is stopped that much sooner.
    pub fn enter_load(&mut self) -> Result<(), Error> {
        let most = (self.settings.limits.recursion / 1000).max(100);
        if self.loads_in_progress >= most {
            let message = format!("loads nested too deep (the limit is {most} files)");
            return Err(Error::new(ErrorKind::Limit(Limit::Recursion), message));
        }
        self.loads_in_progress += 1;
        Ok(())
    }

    pub fn leave_load(&mut self) {
        self.loads_in_progress = self.loads_in_progress.saturating_sub(1);
    }

    /// Reads and decodes a program file. `None` if it cannot be opened.
    pub fn read_source(&mut self, name: &str) -> Result<Option<Source>, Error> {
        self.host.files.open(name).ok().map(|file| self.decode_source(name, file)).transpose()
    }

    /// Reads and decodes a program file that must be there.
    pub fn require_source(&mut self, name: &str) -> Result<Source, Error> {
        let file = self.host.files.open(name).map_err(|cause| io_error("open", name, &cause))?;
        self.decode_source(name, file)
    }

    fn decode_source(&self, name: &str, mut file: Box<dyn Read>) -> Result<Source, Error> {
        let (mut bytes, most) = (Vec::new(), self.settings.limits.heap);
        // A device such as /dev/zero has no end, so the file is read a piece at a time.
        loop {
            let piece = file.by_ref().take(64 << 10).read_to_end(&mut bytes);
            match piece.map_err(|cause| io_error("read", name, &cause))? {
                0 => break,
                _ if bytes.len() > most => return Err(self.limit_error(Limit::Heap)),
                length => self.work(length)?,
            }
        }
        Ok(if self.settings.as_on_cpm {
            Source::as_on_cpm(name, bytes)
        } else {
            Source::new(name, bytes)
        })
    }
}

fn typed<T>(input: Input<T>) -> Result<T, Error> {
    match input {
        Input::Typed(typed) => Ok(typed),
        Input::Interrupted => Err(interrupted()),
        Input::Ended => Err(Error::new(ErrorKind::InputEnded, "the input has ended")),
    }
}

pub(crate) fn io_error(verb: &str, what: &str, cause: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot {verb} {what}: {cause}"))
}
