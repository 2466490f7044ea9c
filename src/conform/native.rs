//! Running a case on the native engine, behind the console and disk that a CP/M program has.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Cursor, Read, Write};
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;

use cpm_bdos::{MemoryConsole, Teletype};
use lisp_core::{Input, Interpreter, Limits, LineRequest, Notice, Source};

use super::case::{Case, Files};
use super::transcript::{Ending, Transcript, files_written, lines};

/// The longest line that XLISP asks BDOS 10 for.
const LINE_CAPACITY: usize = 255;

/// No guest makes a call or a loop turn in fewer instructions, so fuel outlasts the same budget.
const INSTRUCTIONS_PER_FUEL: u64 = 20;

/// How far the console may run past the reference's before the run is stopped.
const SURPLUS_OUTPUT: usize = 64 << 10;

/// Far more than 64K can hold, yet soon reached by a runaway on every core at once.
const MOST_BYTES: usize = 16 << 20;
const MOST_CALLS: usize = 100_000;

/// How the native engine is run.
#[derive(Clone, Copy)]
pub struct Settings {
    /// The guest's budget of instructions.
    pub budget: u64,
    pub stress_collector: bool,
}

pub struct Run {
    pub transcript: Transcript,
    pub drove_keymap: bool,
    /// For each console line, how many keys had been read when it ended.
    keys_by_line: Vec<usize>,
}

impl Run {
    /// How many keys had been read by the end of a console line; `None` for the end of the run.
    pub fn keys_read(&self, line: Option<usize>) -> usize {
        let at_line = line.and_then(|line| self.keys_by_line.get(line));
        at_line.or(self.keys_by_line.last()).copied().unwrap_or(0)
    }
}

/// Runs `case`. All that it knows of the reference is the size of its console.
pub fn run(case: &Case, settings: Settings, reference_size: usize) -> Run {
    let shared = |bytes: &Vec<u8>| {
        SharedFile(Rc::new(RefCell::new(DiskFile { bytes: bytes.clone(), is_open: false })))
    };
    let world = Host(Rc::new(RefCell::new(World {
        console: MemoryConsole::new(case.keys.clone()),
        teletype: Teletype::new(),
        most_output: reference_size + SURPLUS_OUTPUT,
        all_keys: case.keys.len(),
        keys_by_line: Vec::new(),
        disk: case.files.iter().map(|(name, bytes)| (name.clone(), shared(bytes))).collect(),
        left_open: Vec::new(),
        drove_keymap: false,
        ending: None,
    })));
    // A panic in one case is that case's result, and must not cost a long run the others.
    let ended = panic::catch_unwind(AssertUnwindSafe(|| interact(case, settings, &world)));
    let ended = ended.unwrap_or_else(|_| Ending::Failed("the native engine panicked".to_owned()));

    let world = &mut *world.0.borrow_mut();
    world.keys_by_line.push(world.keys_read());
    let contents = |(name, file): (&String, &SharedFile)| {
        let mut bytes = file.0.take().bytes;
        if world.left_open.contains(name) {
            bytes.truncate(kept_unclosed(bytes.len()));
        }
        (name.clone(), bytes)
    };
    let disk: Files = world.disk.iter().map(contents).collect();
    Run {
        transcript: Transcript {
            console: std::mem::take(&mut world.console.output),
            files: files_written(&case.files, disk),
            ending: world.ending.take().unwrap_or(ended),
        },
        drove_keymap: world.drove_keymap,
        keys_by_line: std::mem::take(&mut world.keys_by_line),
    }
}

/// How much CP/M keeps of a file that is never closed. The C library passes on a buffer, and the
/// BDOS enters an extent in the directory, only when the next one is begun.
fn kept_unclosed(written: usize) -> usize {
    const BUFFER: usize = 1 << 10;
    const EXTENT: usize = 16 << 10;
    [BUFFER, EXTENT].iter().fold(written, |bytes, unit| bytes.saturating_sub(1) / unit * unit)
}

fn interact(case: &Case, settings: Settings, host: &Host) -> Ending {
    let mut limits = Limits::default();
    (limits.heap, limits.string, limits.recursion) = (MOST_BYTES, MOST_BYTES, MOST_CALLS);
    let mut lisp = Interpreter::builder(case.language.dialect())
        .console(host.clone())
        .files(host.clone())
        .limits(limits)
        .stress_collector(settings.stress_collector)
        .build();
    lisp.set_fuel(Some(settings.budget / INSTRUCTIONS_PER_FUEL));
    let start = case
        .start
        .iter()
        .map(|name| Source::new(name, &case.files[name]).announced_as(case.command_tail()));
    match lisp.interact(&Vec::from_iter(start)) {
        Ok(lisp_core::Ending::Exited) => Ending::Exit,
        Ok(_) => Ending::EndOfInput,
        Err(error) => Ending::Failed(error.to_string()),
    }
}

/// All that lies outside the interpreter.
struct World {
    console: MemoryConsole,
    teletype: Teletype,
    most_output: usize,
    all_keys: usize,
    keys_by_line: Vec<usize>,
    disk: BTreeMap<String, SharedFile>,
    /// The files that were open for writing when the machine was stopped.
    left_open: Vec<String>,
    drove_keymap: bool,
    /// Set when the host ends the run. The console takes nothing after that.
    ending: Option<Ending>,
}

impl World {
    fn keys_read(&self) -> usize {
        self.all_keys - self.console.keys.len()
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.console.output.len() > self.most_output {
            self.end(Ending::Failed("it printed far more than the reference".to_owned()));
        }
        if self.ending.is_some() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        let from = self.console.output.len();
        for &byte in bytes {
            let written = self.teletype.write(&mut self.console, byte);
            written.map_err(io::Error::other)?;
        }
        self.count_lines(from);
        Ok(())
    }

    fn count_lines(&mut self, from: usize) {
        let ended = lines(&self.console.output[from..]).filter(|line| line.ends_with(b"\n"));
        self.keys_by_line.resize(self.keys_by_line.len() + ended.count(), self.keys_read());
    }

    fn end(&mut self, ending: Ending) {
        self.ending.get_or_insert(ending);
    }

    /// Ends the input, which to a CP/M program is like the machine being switched off.
    fn stop<T>(&mut self) -> Input<T> {
        let open = self.disk.iter().filter(|(_, file)| file.0.borrow().is_open);
        self.left_open = open.map(|(name, _)| name.clone()).collect();
        Input::Ended
    }
}

#[derive(Clone)]
struct Host(Rc<RefCell<World>>);

impl lisp_core::Console for Host {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.borrow_mut().write(bytes)
    }

    fn read_line(&mut self, _request: &LineRequest<'_>) -> Input<Vec<u8>> {
        let world = &mut *self.0.borrow_mut();
        if world.ending.is_some() {
            return Input::Ended;
        }
        let from = world.console.output.len();
        let line = world.teletype.read_line(&mut world.console, LINE_CAPACITY);
        world.count_lines(from);
        match line {
            Ok(Some(line)) if world.write(b"\n").is_ok() => Input::Typed(line),
            Ok(_) => {
                // Control-C at the start of a line is a warm boot.
                world.end(Ending::Exit);
                world.stop()
            }
            Err(_) => world.stop(),
        }
    }

    fn read_key(&mut self) -> Input<u8> {
        let world = &mut *self.0.borrow_mut();
        world.drove_keymap = true;
        match world.console.keys.pop_front() {
            Some(key) if world.ending.is_none() => Input::Typed(key),
            _ => world.stop(),
        }
    }

    fn notice(&mut self, notice: Notice<'_>) {
        if let Notice::Undefined(operation) = notice {
            self.0.borrow_mut().end(Ending::Undefined(format!("undefined operation: {operation}")));
        }
    }
}

impl lisp_core::Files for Host {
    fn open(&mut self, name: &str) -> io::Result<Box<dyn Read>> {
        let world = self.0.borrow();
        let file = world.disk.get(&disk_name(name)).ok_or(io::ErrorKind::NotFound)?;
        Ok(Box::new(Cursor::new(file.0.borrow().bytes.clone())))
    }

    fn create(&mut self, name: &str) -> io::Result<Box<dyn Write>> {
        self.0.borrow_mut().disk.remove(&disk_name(name));
        self.append(name)
    }

    fn append(&mut self, name: &str) -> io::Result<Box<dyn Write>> {
        let mut world = self.0.borrow_mut();
        let file = world.disk.entry(disk_name(name)).or_default().clone();
        file.0.borrow_mut().is_open = true;
        Ok(Box::new(file))
    }
}

/// The file that a CP/M program means by `name`: upper case, and cut to 8.3.
fn disk_name(name: &str) -> String {
    let name = name.to_ascii_uppercase();
    let name = name.strip_prefix("A:").unwrap_or(&name);
    let (stem, extension) = name.split_once('.').unwrap_or((name, ""));
    format!("{stem:.8}.{extension:.3}").trim_end_matches('.').to_owned()
}

#[derive(Default)]
struct DiskFile {
    bytes: Vec<u8>,
    is_open: bool,
}

#[derive(Clone, Default)]
struct SharedFile(Rc<RefCell<DiskFile>>);

impl Write for SharedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let file = &mut self.0.borrow_mut().bytes;
        if file.len() > MOST_BYTES {
            return Err(io::ErrorKind::StorageFull.into());
        }
        file.write(bytes)
    }

    /// The engine flushes a file only to close it.
    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().is_open = false;
        Ok(())
    }
}
