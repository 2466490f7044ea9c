//! The top level: running files, and the loop that reads, evaluates and prints.

use super::reader::{Reader, Supply};
use super::translate::{SOURCE, defer};
use super::{load, printer, state};
use crate::base::value::Value;
use crate::base::{Dialect, Error, ErrorKind, Limit, Source};
use crate::dynamic::machine::{Failure, Machine, World};
use crate::engine::hooks;

const BANNER: &str = "SLisp (xlisp80 edition)\n";

pub struct Session<'a> {
    m: &'a mut Machine,
    console: Reader,
}

pub fn with_session<T>(m: &mut Machine, work: impl FnOnce(&mut Session) -> T) -> T {
    let mut session = Session { console: std::mem::take(&mut state(m).console), m };
    let outcome = work(&mut session);
    state(session.m).console = session.console;
    outcome
}

impl Session<'_> {
    pub fn interact(&mut self, sources: &[Source]) -> Result<(), Error> {
        self.console.set_console(Supply::PromptingConsole);
        if sources.is_empty() {
            self.m.write(BANNER.as_bytes())?;
        }
        let mut outcome = self.load_all(sources);
        loop {
            outcome.or_else(|failure| self.show(&failure))?;
            outcome = self.evaluate_next().and_then(|value| {
                printer::write(self.m, value.unwrap_or_default())?;
                Ok(self.m.write(b"\n")?)
            });
        }
    }

    /// With no sources, the forms come from the console.
    pub fn run(&mut self, sources: &[Source]) -> Result<(), Error> {
        self.load_all(sources).map_err(|failure| describe(self.m, &failure))?;
        self.console.set_console(Supply::Console);
        while sources.is_empty() {
            match self.evaluate_next() {
                Ok(Some(_)) => {}
                Ok(None) => break,
                Err(failure) => {
                    let mut error = describe(self.m, &failure);
                    error.0.location = error.0.location.or(self.console.location());
                    return Err(error);
                }
            }
        }
        Ok(())
    }

    fn load_all(&mut self, sources: &[Source]) -> Result<(), Failure> {
        sources.iter().try_for_each(|source| source.scan(Dialect::Slisp, || self.m.work(1)))?;
        let load = |source| self.m.run(|m| load::start(m, source, Value::NIL)).map(drop);
        sources.iter().try_for_each(load)
    }

    fn evaluate_next(&mut self) -> Result<Option<Value>, Failure> {
        let m = &mut *self.m;
        self.console.prompt_for_host(m)?;
        let form = self.console.read(m)?.map(|form| hooks::input(m, form)).transpose()?;
        let form = form.map(|form| defer(m, form, Value::NIL));
        form.map(|form| m.evaluate(form)).transpose()
    }

    /// Shows the error and makes ready for the next prompt. Fails if the session cannot go on.
    fn show(&mut self, failure: &Failure) -> Result<(), Error> {
        let m = &mut *self.m;
        let error = describe(m, failure);
        self.console.drop_line();
        match error.kind() {
            ErrorKind::Exited | ErrorKind::InputEnded | ErrorKind::OutOfFuel => return Err(error),
            ErrorKind::Interrupted if failure.backtrace.length == 0 => return Ok(()),
            ErrorKind::Interrupted => return m.write(b"\ninterrupted\n"),
            // If variables still fill the heap, the user must get the chance to clear them.
            ErrorKind::Limit(Limit::Heap) => drop(m.collect_garbage(true)),
            _ => {}
        }
        m.write(format!("error: {error}\n").as_bytes())?;
        error.backtrace().iter().try_for_each(|line| m.write(format!("  {line}\n").as_bytes()))
    }
}

/// The error with its place and a short backtrace.
pub fn describe(m: &mut World, failure: &Failure) -> Error {
    let mut error = failure.error.clone();
    error.0.location = error.0.location.or(state(m).error_location.take());
    error.extend_backtrace(
        failure.backtrace.shortened(|form| printer::short(m, m.heap.field(form, SOURCE))),
    );
    error
}
