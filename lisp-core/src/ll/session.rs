//! Running files, and the session at the prompt.

use super::Vm;
use super::builtins::{Known, OutputPort};
use super::fault::{Cause, Fault, Result};
use super::input::{InputPort, input_ended};
use super::text::new_string;
use super::values::*;
use crate::base::value::Value;
use crate::base::{Error, ErrorKind, Source};
use crate::engine::hooks;

const BANNER: &str = "ll, an object-oriented Scheme (xlisp80 edition)\n";

impl Vm {
    pub(super) fn hold_session(&mut self, sources: &[Source]) -> Result<(), Error> {
        let was_interactive = std::mem::replace(&mut self.is_interactive, true);
        let outcome = self.converse(sources);
        self.is_interactive = was_interactive;
        self.come_to_rest().and(outcome)
    }

    pub(super) fn run_in_silence(&mut self, sources: &[Source]) -> Result<(), Error> {
        let outcome = match sources {
            [] => self.evaluate_all(|vm| vm.reading_code(Self::read_form)).map(drop),
            _ => self.run_all(sources),
        };
        let outcome = outcome.map_err(|fault| self.for_host(fault));
        self.come_to_rest().and(outcome)
    }

    fn run_all(&mut self, sources: &[Source]) -> Result<()> {
        sources.iter().try_for_each(|source| self.evaluate_source(source).map(drop))
    }

    pub(super) fn evaluate_source(&mut self, source: &Source) -> Result {
        let mut input = InputPort::code(source.name(), source.text());
        self.evaluate_all(|vm| vm.read_form(&mut input))
    }

    /// Returns the value of the last form that `read` gives.
    fn evaluate_all(&mut self, mut read: impl FnMut(&mut Self) -> Result<Option<Value>>) -> Result {
        let pinned = self.pinned.len();
        self.pinned.push(self.machine.location);
        let mut result = UNSPECIFIED;
        let outcome = loop {
            let form = match read(self) {
                Ok(Some(form)) => hooks::input(self, form),
                Ok(None) => break Ok(result),
                Err(fault) => Err(self.for_host(fault)),
            };
            match form.map(|form| self.call(self.builtins[Known::Eval], &[form])) {
                Ok(Ok(value)) => result = value,
                Ok(Err(fault)) => break Err(fault),
                Err(mut error) => {
                    error.0.location = error.0.location.or(self.location_of(self.machine.location));
                    break Err(hooks::before_error(self, error).into());
                }
            }
        };
        self.machine.location = self.pinned[pinned];
        self.pinned.truncate(pinned);
        outcome
    }

    /// Reads a form to evaluate, and notes where it is, or where reading failed.
    pub(super) fn read_form(&mut self, input: &mut InputPort) -> Result<Option<Value>> {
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

    pub(super) fn for_host(&mut self, fault: Fault) -> Error {
        match *self.stop_for(fault).0 {
            Cause::Stop(error) => return error,
            Cause::Leave => {}
            _ if self.machine.is_running() => self.machine.leaving = UNSPECIFIED,
            _ => return Error::runtime("the evaluation was given up"),
        }
        Error::new(ErrorKind::Escape, "a continuation is leaving the host's function")
    }

    /// For when no evaluation is in progress.
    pub(super) fn come_to_rest(&mut self) -> Result<(), Error> {
        self.ports.reset();
        self.hosted.forget_error();
        (self.has_fatal_error, self.machine.leaving) = (false, Value::NIL);
        self.flush_files()
    }

    fn flush_files(&mut self) -> Result<(), Error> {
        if !std::mem::take(&mut self.ports.holds_output) {
            return Ok(());
        }
        let collected = self.rt.lost_write.report();
        self.rt.heap.all_foreign::<OutputPort>().map(OutputPort::flush).fold(collected, Result::and)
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
            _ if std::mem::take(&mut self.has_fatal_error) => return Err(error),
            ErrorKind::Interrupted => {
                self.drop_typed_ahead();
                return self.say("interrupted\n");
            }
            _ => {}
        }
        self.say(&format!("error: {error}\n"))?;
        error.backtrace().iter().try_for_each(|line| self.say(&format!("  {line}\n")))
    }

    fn drop_typed_ahead(&mut self) {
        self.rt.heap.foreign_mut(self.ports.console_input).map(InputPort::drop_unread);
    }

    /// Writes `text` on the console, at the start of a line.
    pub(super) fn say(&mut self, text: &str) -> Result<(), Error> {
        if !self.ports.is_line_fresh {
            self.show(b"\n")?;
        }
        self.show(text.as_bytes())
    }

    /// Lends the console's input to read forms from.
    fn reading_code<T>(
        &mut self,
        read: impl FnOnce(&mut Self, &mut InputPort) -> Result<T>,
    ) -> Result<T> {
        self.reading(Some(&{ self.ports.console_input }), |vm, input| {
            input.is_code = true;
            let outcome = read(vm, input);
            input.is_code = false;
            outcome
        })
    }

    /// The next form that is typed, with `level` debuggers in progress.
    pub(super) fn read_at_prompt(&mut self, level: usize) -> Result {
        self.machine.location = Value::NIL;
        self.flush_files()?;
        loop {
            let error = match self.read_after_prompt(level) {
                Ok(Some(form)) => return Ok(hooks::input(self, form)?),
                Ok(None) => continue,
                Err(fault) => self.for_host(fault),
            };
            self.drop_typed_ahead();
            match error.kind() {
                ErrorKind::Interrupted => {}
                ErrorKind::Incomplete => return Err(input_ended().into()),
                ErrorKind::Syntax | ErrorKind::Limit(_) => {
                    self.say(&format!("error: {error}\n"))?
                }
                _ => return Err(error.into()),
            }
        }
    }

    /// What follows the form on its line is dropped if it is blank, so that the program's own
    /// reading begins on the next. `None` for a blank line.
    fn read_after_prompt(&mut self, level: usize) -> Result<Option<Value>> {
        let drop_if_blank = |input: &mut InputPort| {
            let is_blank = matches!(input.unread().trim_ascii_start(), [] | [b';', ..]);
            if is_blank {
                input.drop_unread();
            }
            is_blank
        };
        if self.reading_code(|_, input| Ok(drop_if_blank(input)))? {
            let prompt = match level {
                0 => hooks::prompt(self)?.unwrap_or_else(|| "> ".into()),
                _ => format!("{level}> "),
            };
            self.say(&prompt)?;
            self.ports.is_line_fresh = true;
        }
        self.reading_code(|vm, input| {
            input.listen_again();
            input.peek(&mut vm.rt)?.ok_or_else(input_ended)?;
            if drop_if_blank(input) {
                return Ok(None);
            }
            let (form, _) = vm.read(input)?.ok_or_else(input_ended)?;
            drop_if_blank(input);
            Ok(Some(form))
        })
    }
}
