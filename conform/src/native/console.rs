//! The native engine's console: the case's keys, through the BDOS's line editor.

use std::cell::RefCell;
use std::io;
use std::mem::take;
use std::rc::Rc;

use cpm_bdos::{MemoryConsole, Teletype};
use lisp_core::{Input, LineRequest, Notice};

use super::disk::Disk;
use super::watchdog::Watchdog;
use crate::transcript::{Ending, line_ends};

/// The longest line that XLISP asks BDOS 10 for.
const LINE_CAPACITY: usize = 255;

/// A typed line, as the console showed it.
pub struct Echo {
    /// How many console lines come before the one that it ends.
    pub line: usize,
    pub typed: Vec<u8>,
    pub shown: Vec<u8>,
    /// Whether a file was being written when it was typed.
    pub has_open_file: bool,
}

/// What a run has left on its console.
#[derive(Default)]
pub struct Log {
    pub output: Vec<u8>,
    pub echoes: Vec<Echo>,
    pub keys_by_line: Vec<usize>,
    /// The files that were open for writing when the machine was stopped.
    pub left_open: Vec<String>,
    pub drove_keymap: bool,
    /// Set when the host ends the run. The console takes nothing after that.
    pub ending: Option<Ending>,
}

struct Console {
    device: MemoryConsole,
    teletype: Teletype,
    all_keys: usize,
    most_output: usize,
    disk: Disk,
    watchdog: Watchdog,
    log: Log,
}

impl Console {
    fn keys_read(&self) -> usize {
        self.all_keys - self.device.keys.len()
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.device.output.len() > self.most_output {
            self.end(Ending::Failed("it printed far more than the reference".to_owned()));
        } else if self.watchdog.is_overdue() {
            self.end(Ending::Failed("it ran out of time".to_owned()));
        }
        if self.log.ending.is_some() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        let from = self.device.output.len();
        self.teletype.write_all(&mut self.device, bytes).map_err(io::Error::other)?;
        self.count_lines(from);
        Ok(())
    }

    fn count_lines(&mut self, from: usize) {
        let count = self.log.keys_by_line.len() + line_ends(&self.device.output[from..]);
        let keys_read = self.keys_read();
        self.log.keys_by_line.resize(count, keys_read);
        self.watchdog.note_lines(count);
    }

    fn read_line(&mut self) -> Input<Vec<u8>> {
        if self.log.ending.is_some() {
            return Input::Ended;
        }
        let from = self.device.output.len();
        let line = self.teletype.read_line(&mut self.device, LINE_CAPACITY);
        self.count_lines(from);
        if let Ok(Some(typed)) = &line {
            let shown = &self.device.output[from..];
            self.log.echoes.push(Echo {
                line: self.log.keys_by_line.len(),
                typed: typed.clone(),
                shown: shown.strip_suffix(b"\r").unwrap_or(shown).to_vec(),
                has_open_file: !self.disk.open_files().is_empty(),
            });
        }
        match line {
            Ok(Some(line)) if self.write(b"\n").is_ok() => Input::Typed(line),
            Ok(_) => {
                // Control-C at the start of a line is a warm boot.
                self.end(Ending::Exit);
                self.stop()
            }
            Err(_) => self.stop(),
        }
    }

    fn end(&mut self, ending: Ending) {
        self.log.ending.get_or_insert(ending);
    }

    /// Ends the input, which to a CP/M program is like the machine being switched off.
    fn stop<T>(&mut self) -> Input<T> {
        self.log.left_open = self.disk.open_files();
        Input::Ended
    }
}

/// Its clones are the same console.
#[derive(Clone)]
pub struct SharedConsole(Rc<RefCell<Console>>);

impl SharedConsole {
    pub fn new(keys: &[u8], most_output: usize, disk: Disk, watchdog: Watchdog) -> Self {
        Self(Rc::new(RefCell::new(Console {
            device: MemoryConsole::new(keys.to_vec()),
            teletype: Teletype::new(),
            all_keys: keys.len(),
            most_output,
            disk,
            watchdog,
            log: Log::default(),
        })))
    }

    pub fn take(self) -> Log {
        let console = &mut *self.0.borrow_mut();
        let keys_read = console.keys_read();
        console.log.keys_by_line.push(keys_read);
        Log { output: take(&mut console.device.output), ..take(&mut console.log) }
    }
}

impl lisp_core::Console for SharedConsole {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.borrow_mut().write(bytes)
    }

    fn read_line(&mut self, _request: &LineRequest<'_>) -> Input<Vec<u8>> {
        self.0.borrow_mut().read_line()
    }

    fn read_key(&mut self) -> Input<u8> {
        let console = &mut *self.0.borrow_mut();
        console.log.drove_keymap = true;
        match console.device.keys.pop_front() {
            Some(key) if console.log.ending.is_none() => Input::Typed(key),
            _ => console.stop(),
        }
    }

    fn notice(&mut self, notice: Notice<'_>) {
        if let Notice::Undefined(operation) = notice {
            self.0.borrow_mut().end(Ending::Undefined(format!("undefined operation: {operation}")));
        }
    }
}
