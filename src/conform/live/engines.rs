//! The two engines of the live view, each on a thread of its own.

use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel};

use conform::live::{INTERVAL, Watch};
use cpm_bdos::{Console, Hangup};
use emulator::{Ending, Limits, Machine};
use lisp_core::{Dialect, Files, Interpreter, Source};

use crate::run::{FolderFiles, NativeConsole};
use crate::terminal::keys::Key;

const LARGEST_PIECE: usize = 4096;

/// Something that the display must know. Engines have the numbers of their sides.
pub enum Event {
    Keys(Vec<Key>),
    TerminalClosed,
    Output(usize, Vec<u8>),
    /// The engine wants a key, having read so many bytes.
    Waiting(usize, usize),
    /// The engine has stopped; if not by the program's own wish, for this reason.
    Ended(usize, Option<String>),
    /// What the engine prints from now on proves nothing, for this reason.
    Broke(usize, String),
    /// The difference that is shown comes from the guest having damaged itself, for this reason.
    Excused(String),
    /// The program read the file of this name.
    Opened(String),
}

/// An engine's console. It counts as a script: a keymap waits for each key and never finds none, so
/// both engines see the same input whatever their speed, and so does a saved case.
pub struct Port {
    side: usize,
    keys: Receiver<u8>,
    keys_read: usize,
    output: Vec<u8>,
    events: SyncSender<Event>,
}

impl Port {
    /// A console for `side`, and the way to type on it.
    pub fn new(side: usize, events: SyncSender<Event>) -> (Self, Sender<u8>) {
        let (keyboard, keys) = channel();
        (Self { side, keys, keys_read: 0, output: Vec::new(), events }, keyboard)
    }

    fn tell(&self, event: Event) -> Result<(), Hangup> {
        self.events.send(event).map_err(|_| Hangup::EndOfInput)
    }

    fn give_up(&mut self, reason: String) {
        let _ = self.flush().and_then(|()| self.tell(Event::Broke(self.side, reason)));
    }

    fn end(&mut self, fault: Option<String>) {
        // These fail only when the display has gone.
        let _ = self.flush().and_then(|()| self.tell(Event::Ended(self.side, fault)));
    }
}

impl Console for Port {
    fn read(&mut self) -> Result<u8, Hangup> {
        let key = self.keys.try_recv().or_else(|_| {
            self.flush()?;
            self.tell(Event::Waiting(self.side, self.keys_read))?;
            self.keys.recv().map_err(|_| Hangup::EndOfInput)
        })?;
        self.keys_read += 1;
        Ok(key)
    }

    fn write(&mut self, byte: u8) -> Result<(), Hangup> {
        self.output.push(byte);
        if self.output.len() >= LARGEST_PIECE { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<(), Hangup> {
        match std::mem::take(&mut self.output) {
            output if output.is_empty() => Ok(()),
            output => self.tell(Event::Output(self.side, output)),
        }
    }

    fn is_scripted(&self) -> bool {
        true
    }
}

/// Runs the guest to its end, and tells of the first damage that `watch` sees.
pub fn run_guest(mut machine: Machine, mut watch: Option<Watch>, mut port: Port) {
    let ending = loop {
        let slice = Limits { instructions: watch.as_ref().map(|_| INTERVAL), ..Limits::default() };
        let ending = machine.run(&mut port, &slice);
        if let Some(damage) = watch.as_mut().and_then(|watch| watch.look(machine.cpu_mut())) {
            port.give_up(damage.to_owned());
            watch = None;
        }
        if !matches!(ending, Ending::BudgetSpent) {
            break ending;
        }
    };
    port.end((!matches!(ending, Ending::Exited)).then(|| ending.to_string()));
}

pub fn run_native(dialect: Dialect, folder: PathBuf, start: Option<Source>, port: Port) {
    let files = WatchedFiles { files: FolderFiles::new(folder), events: port.events.clone() };
    let port = Rc::new(RefCell::new(port));
    let console = NativeConsole::new(Rc::clone(&port), dialect)
        .on_undefined(|port, operation| port.give_up(format!("undefined operation: {operation}")));
    let mut interpreter = Interpreter::builder(dialect).console(console).files(files).build();
    let outcome = interpreter.interact(start.as_slice());
    port.borrow_mut().end(outcome.err().map(|error| error.to_string()));
}

/// Reports the files that a program depends on, which a saved case must carry.
struct WatchedFiles {
    files: FolderFiles,
    events: SyncSender<Event>,
}

impl WatchedFiles {
    fn report(&self, name: &str) {
        let path = self.files.path(name);
        let name = Path::new(path.file_name().unwrap_or_default()).to_string_lossy();
        let _ = self.events.send(Event::Opened(name.to_ascii_uppercase()));
    }
}

impl Files for WatchedFiles {
    fn open(&mut self, name: &str) -> io::Result<Box<dyn io::Read>> {
        self.report(name);
        self.files.open(on_the_disk(name)?)
    }

    fn create(&mut self, name: &str) -> io::Result<Box<dyn io::Write>> {
        self.files.create(on_the_disk(name)?)
    }

    fn append(&mut self, name: &str) -> io::Result<Box<dyn io::Write>> {
        self.report(name);
        self.files.append(on_the_disk(name)?)
    }
}

/// Refuses a path, which would lead out of the engine's own copy of the files.
fn on_the_disk(name: &str) -> io::Result<&str> {
    let is_path = name.contains(std::path::is_separator);
    if is_path { Err(io::ErrorKind::NotFound.into()) } else { Ok(name) }
}
