//! `run` on the native engine.

use std::cell::RefCell;
use std::fmt::Write;
use std::io::{self, IsTerminal};
use std::rc::Rc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use cpm_bdos::{Console as _, Hangup};
use disks::END_OF_TEXT;
use lisp_core::{
    Console, Dialect, Error, ErrorKind, Input, Interpreter, LineRequest, Notice, Source,
};

use super::console::{NativeConsole, typed};
use super::files::FolderFiles;
use super::options::Args;
use super::prompt::Prompt;
use crate::failure::{Failure, Result, note};
use crate::terminal::{Screen, Terminal, catch_termination};

/// The engine obeys an interrupt far sooner than this, unless the system keeps it waiting, as on a FIFO.
const LEAVING_TIME: Duration = Duration::from_millis(400);

/// Runs `sources`, then the prompt unless `--batch` was given.
pub fn run(args: &Args, dialect: Dialect, sources: &[Source]) -> Result<()> {
    let open = if args.batch { Terminal::for_text } else { Terminal::open };
    let mut terminal = open(args.terminal)?;
    terminal.expect_source();
    terminal.leave_within(LEAVING_TIME);
    let style = match terminal.keyboard() {
        _ if args.batch => Style::Batch,
        Some(_) if io::stdout().is_terminal() => {
            Style::Editing(Box::new(Prompt::new(dialect, args.terminal)))
        }
        _ => Style::Teletype,
    };
    terminal.keyboard().inspect(|keyboard| keyboard.set_busy());
    let builder = args.native.configure(Interpreter::builder(dialect));
    let builder = builder.interrupt(terminal.interrupt_flag()).files(FolderFiles::new("."));
    let terminal = Rc::new(RefCell::new(terminal));
    let bdos = NativeConsole::new(Rc::clone(&terminal), dialect);
    let mut interpreter =
        builder.console(Session { terminal: Rc::clone(&terminal), bdos, style }).build();
    let outcome = if args.batch { interpreter.run(sources) } else { interpreter.interact(sources) };
    // Dropping the interpreter closes the program's files.
    drop(interpreter);
    if outcome.is_err() {
        terminal.borrow_mut().make_way_for_message();
    }
    let was_left = terminal.borrow().was_left();
    let closed = terminal.borrow_mut().close();
    match outcome {
        // Whoever stops a run must still learn that a file was not written.
        Err(error) if was_left && error.kind() == ErrorKind::Io => Err(failure(&error)),
        _ => closed.and(outcome.map(drop).map_err(|error| failure(&error))),
    }
}

fn failure(error: &Error) -> Failure {
    if error.kind() == ErrorKind::Interrupted {
        return Failure::interrupted();
    }
    let place = error.location().map(|at| format!("{}:{}: ", at.file, at.line));
    let mut message = format!("{}error: {}", place.unwrap_or_default(), error.message());
    for form in error.backtrace() {
        let _ = write!(message, "\n  {form}");
    }
    let advice = match error.kind() {
        ErrorKind::Limit(limit) => super::options::advice(limit),
        _ => error.hint(),
    };
    if let Some(advice) = advice {
        let _ = write!(message, "\nhint: {advice}");
    }
    Failure::failed(message)
}

/// The terminal as the interpreter sees it.
struct Session {
    terminal: Rc<RefCell<Terminal>>,
    bdos: NativeConsole<Terminal>,
    style: Style,
}

enum Style {
    /// Bytes pass as they are, with no echo.
    Batch,
    /// Just as the guest's console.
    Teletype,
    /// The guest's output, with a modern line editor.
    Editing(Box<Prompt>),
}

impl Session {
    /// Turns an interrupt into the end of the input if the user meant to leave.
    fn settle<T>(&self, input: Input<T>) -> Input<T> {
        let terminal = self.terminal.borrow();
        match input {
            Input::Interrupted if terminal.was_left() => Input::Ended,
            Input::Interrupted => {
                terminal.interrupt_flag().store(false, Ordering::Relaxed);
                input
            }
            _ => input,
        }
    }
}

fn read_unechoed_line(terminal: &mut Terminal) -> std::result::Result<Vec<u8>, Hangup> {
    let bytes = std::iter::repeat_with(|| terminal.read());
    bytes.take_while(|byte| !matches!(byte, Ok(b'\r'))).collect()
}

/// A piped line of program in UTF-8, as it would be if it came from a file.
fn decoded(mut line: Vec<u8>) -> Vec<u8> {
    let end = line.iter().position(|byte| [0, END_OF_TEXT].contains(byte)).unwrap_or(line.len());
    if str::from_utf8(&line[..end]).is_err() {
        let source = Source::new("", &line[..end]);
        line.splice(..end, source.text().trim_end_matches('\n').bytes());
    }
    line
}

impl Console for Session {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &mut self.style {
            Style::Batch => {
                catch_termination();
                return self.terminal.borrow_mut().write_all(bytes);
            }
            // The interpreter answers an interrupt with a message and a prompt, which nobody wants now.
            _ if self.terminal.borrow().was_left() => return Ok(()),
            Style::Teletype => {}
            Style::Editing(prompt) => prompt.watch(bytes),
        }
        self.bdos.write(bytes)
    }

    fn read_line(&mut self, request: &LineRequest<'_>) -> Input<Vec<u8>> {
        let input = match &mut self.style {
            Style::Batch if self.terminal.borrow().is_scripted() => {
                let line = read_unechoed_line(&mut self.terminal.borrow_mut());
                typed(if request.is_code() { line.map(decoded) } else { line })
            }
            Style::Batch | Style::Teletype => self.bdos.read_line(request),
            Style::Editing(prompt) => {
                self.bdos.start_line();
                typed(prompt.read_line(&mut self.terminal.borrow_mut(), request))
            }
        };
        let is_typed = self.terminal.borrow().keyboard().inspect(|keys| keys.set_busy()).is_some();
        if is_typed {
            // The line's echo must show even if its first call is a long one. The terminal keeps
            // any failure for the end of the run.
            let _ = self.flush();
        }
        self.settle(input)
    }

    fn read_key(&mut self) -> Input<u8> {
        if matches!(self.style, Style::Batch)
            && let Err(failure) = self.terminal.borrow_mut().take_keyboard(Screen::Text)
        {
            note(failure);
            return Input::Ended;
        }
        let input = self.bdos.read_key();
        self.settle(input)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.bdos.flush()
    }

    fn notice(&mut self, notice: Notice<'_>) {
        let (label, text) = match notice {
            Notice::Hint(text) => ("hint", text),
            Notice::Warning(text) => ("warning", text),
            _ => return self.bdos.notice(notice),
        };
        self.terminal.borrow_mut().make_way_for_message();
        note(format_args!("{label}: {text}"));
    }
}
