//! Running files, and the session at the prompt.

use super::Vm;
use super::builtins::{Known, Output};
use super::fault::{Cause, Fault, Outcome};
use super::input::Input;
use super::text::new_string;
use super::values::*;
use crate::runtime::{Engine, Runtime};
use crate::value::Value;
use crate::{Error, ErrorKind, Source};

const BANNER: &str = "ll, an object-oriented Scheme (xlisp80 edition)\n";

impl Engine for Vm {
    fn runtime(&mut self) -> &mut Runtime {
        &mut self.rt
    }

    fn interact(&mut self, sources: &[Source]) -> Result<(), Error> {
        let was_interactive = std::mem::replace(&mut self.is_interactive, true);
        let outcome = self.converse(sources);
        self.is_interactive = was_interactive;
        self.flush_files().and(outcome)
    }

    fn run(&mut self, sources: &[Source]) -> Result<(), Error> {
        let outcome = self.run_all(sources).map_err(|fault| self.for_host(fault));
        self.ports.reset();
        self.flush_files().and(outcome)
    }
}

impl Vm {
    fn run_all(&mut self, sources: &[Source]) -> Outcome<()> {
        let run = |source: &Source| {
            self.evaluate_all(&mut Input::code(source.name(), source.text())).map(drop)
        };
        sources.iter().try_for_each(run)
    }

    /// Returns the value of the last form.
    pub(super) fn evaluate_all(&mut self, input: &mut Input) -> Outcome {
        let pinned = self.pinned.len();
        self.pinned.push(self.machine.location);
        let mut result = UNSPECIFIED;
        let outcome = loop {
            match self.read_form(input) {
                Ok(Some(form)) => match self.call(self.builtins[Known::Eval], &[form]) {
                    Ok(value) => result = value,
                    Err(fault) => break Err(fault),
                },
                Ok(None) => break Ok(result),
                Err(fault) => {
                    let mut error = self.for_host(fault);
                    error.0.location = error.0.location.or(self.location_of(self.machine.location));
                    break Err(error.into());
                }
            }
        };
        self.machine.location = self.pinned[pinned];
        self.pinned.truncate(pinned);
        outcome
    }

    /// Reads a form to evaluate, and notes where it is, or where reading failed.
    pub(super) fn read_form(&mut self, input: &mut Input) -> Outcome<Option<Value>> {
        let read = self.read(input);
        let line = match read {
            Ok(Some((_, line))) => line,
            _ => input.lines + 1,
        };
        if !input.name.is_empty() {
            let name = new_string(self.heap(), CONSTANT_STRING, input.name.as_bytes());
            self.machine.location = self.heap().cons(name, from_size(line));
        }
        Ok(read?.map(|read| read.0))
    }

    pub(super) fn for_host(&self, fault: Fault) -> Error {
        match *self.stop_for(fault).0 {
            Cause::Stop(error) => error,
            Cause::Leave => {
                Error::new(ErrorKind::Runtime, "a continuation is leaving the host's function")
            }
            _ => Error::new(ErrorKind::Runtime, "the evaluation was given up"),
        }
    }

    pub(super) fn flush_files(&mut self) -> Result<(), Error> {
        let outcomes = self.rt.heap.all_foreign::<Output>().map(Output::flush);
        outcomes.collect::<Vec<_>>().into_iter().collect()
    }

    fn converse(&mut self, sources: &[Source]) -> Result<(), Error> {
        if sources.is_empty() {
            self.say(BANNER)?;
        }
        let turn = self.builtins.operation_named("%read-eval-print");
        let mut outcome = self.run_all(sources);
        loop {
            if let Err(fault) = outcome {
                self.report(fault)?;
            }
            self.ports.reset();
            outcome = self.call(turn, &[from_size(0)]).map(drop);
        }
    }

    /// Shows why an evaluation stopped, or fails if the session must end too.
    fn report(&mut self, fault: Fault) -> Result<(), Error> {
        if matches!(*fault.0, Cause::Abandon) {
            return Ok(());
        }
        let error = self.for_host(fault);
        match error.kind() {
            ErrorKind::Exited | ErrorKind::InputEnded | ErrorKind::OutOfFuel => return Err(error),
            _ if std::mem::take(&mut self.is_doomed) => return Err(error),
            ErrorKind::Interrupted => self.drop_typed_ahead(),
            _ => {}
        }
        self.say(&format!("error: {error}\n"))?;
        error.backtrace().iter().try_for_each(|line| self.say(&format!("  {line}\n")))
    }

    fn drop_typed_ahead(&mut self) {
        self.rt.heap.foreign_mut(self.ports.console_input).map(Input::drop_unread);
    }

    /// Writes `text` on the console, at the start of a line.
    pub(super) fn say(&mut self, text: &str) -> Result<(), Error> {
        if !self.ports.is_line_fresh {
            self.show(b"\n")?;
        }
        self.show(text.as_bytes())
    }

    /// The next form that is typed, with `level` debuggers in progress.
    pub(super) fn read_at_prompt(&mut self, level: usize) -> Outcome {
        self.machine.location = Value::NIL;
        self.flush_files()?;
        let prompt = if level == 0 { "> ".into() } else { format!("{level}> ") };
        loop {
            let read = self.reading(Some(&{ self.ports.console_input }), |vm, input| {
                input.is_code = true;
                let read = vm.read_after_prompt(input, &prompt);
                input.is_code = false;
                read
            });
            match read {
                Ok(Some(form)) => return Ok(form),
                Ok(None) => {}
                Err(fault) => {
                    let error = self.for_host(fault);
                    self.drop_typed_ahead();
                    match error.kind() {
                        ErrorKind::Interrupted => {}
                        ErrorKind::Syntax | ErrorKind::Limit(_) => {
                            self.say(&format!("error: {error}\n"))?
                        }
                        _ => return Err(error.into()),
                    }
                }
            }
        }
    }

    /// What follows the form on its line is dropped if it is blank, so that the program's own
    /// reading begins on the next.
    fn read_after_prompt(&mut self, input: &mut Input, prompt: &str) -> Outcome<Option<Value>> {
        let is_blank = |input: &Input| matches!(input.unread().trim_ascii_start(), [] | [b';', ..]);
        while is_blank(input) {
            input.drop_unread();
            self.say(prompt)?;
            self.ports.is_line_fresh = true;
            input.peek(&mut self.rt)?;
        }
        let read = self.read(input)?;
        if is_blank(input) {
            input.drop_unread();
        }
        Ok(read.map(|read| read.0))
    }
}
