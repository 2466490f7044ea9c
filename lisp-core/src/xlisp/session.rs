//! The top level: start-up, and the loop that reads, evaluates and prints.

use super::load::{self, Program, TopLevel};
use super::streams::{Reading, Stream};
use super::{files, reader, report, state, version};
use crate::runtime::{Engine, Runtime};
use crate::value::Value;
use crate::vm::{Failure, Machine};
use crate::{Error, ErrorKind, Source};

#[derive(Clone, Copy)]
pub(super) struct Habits {
    /// Files on the command line become the top level's input, as `load` makes them.
    pub load_redirects: bool,
    /// With files on the command line there is a banner and a line for each. Otherwise neither.
    pub announces_files: bool,
    /// Loaded first, if it is there.
    pub init_file: Option<&'static str>,
    /// The variable that turns backtraces off when it is nil.
    pub trace_switch: Option<&'static str>,
}

pub(super) struct Session(pub Machine);

impl Engine for Session {
    fn runtime(&mut self) -> &mut Runtime {
        &mut self.0
    }

    fn interact(&mut self, sources: &[Source]) -> Result<(), Error> {
        let m = &mut self.0;
        state(m).batch = false;
        let mut outcome = interact(m, sources);
        if outcome.as_ref().is_err_and(|end| end.kind() == ErrorKind::Exited) {
            outcome = files::show_all_held(m).and(outcome);
        }
        files::flush_all(m).and(outcome)
    }

    fn run(&mut self, sources: &[Source]) -> Result<(), Error> {
        let m = &mut self.0;
        state(m).batch = true;
        let outcome = run(m, sources).map_err(|failure| report::describe(m, &failure));
        state(m).loading.programs.clear();
        files::flush_all(m).and(files::show_all_held(m)).and(outcome)
    }
}

fn interact(m: &mut Machine, sources: &[Source]) -> Result<(), Error> {
    let version = version(m);
    if sources.is_empty() || version.session.announces_files {
        m.write(format!("{}\n", version.banner).as_bytes())?;
    }
    load_init_file(m).or_else(|failure| report::show(m, failure))?;
    start_files(m, sources).or_else(|failure| report::show(m, failure))?;
    loop {
        let outcome = evaluate_next(m, false).and_then(|value| {
            let value =
                value.ok_or_else(|| Error::new(ErrorKind::Exited, "the input has ended"))?;
            if state(m).loading.programs.is_empty() { report::print_line(m, value) } else { Ok(()) }
        });
        outcome.or_else(|failure| report::show(m, failure))?;
    }
}

/// With no sources, the forms come from the console.
fn run(m: &mut Machine, sources: &[Source]) -> Result<(), Failure> {
    sources.iter().try_for_each(|source| source.check_complete(crate::Dialect::default()))?;
    load_init_file(m)?;
    start_files(m, sources)?;
    while (sources.is_empty() || !state(m).loading.programs.is_empty())
        && evaluate_next(m, !sources.is_empty())?.is_some()
    {}
    Ok(())
}

fn load_init_file(m: &mut Machine) -> Result<(), Failure> {
    if let Some(name) = version(m).session.init_file
        && let Some(source) = load::fetch(m, name)?
    {
        m.run(|m| load::start(m, source, Value::NIL))?;
    }
    Ok(())
}

fn start_files(m: &mut Machine, sources: &[Source]) -> Result<(), Failure> {
    let habits = version(m).session;
    for source in sources.iter().cloned() {
        if habits.announces_files && !state(m).batch {
            m.write(format!("[ loading \"{}\" ]\n", source.title()).as_bytes())?;
        }
        if habits.load_redirects {
            // The original is given one file, however many the user named.
            state(m).unclosed_files = 1;
            state(m).loading.programs.push_back(Program::new(source));
        } else {
            m.run(|m| load::start(m, source, Value::NIL))?;
        }
    }
    Ok(())
}

/// Reads one form and gives its value, or `None` at the end of the input.
fn evaluate_next(m: &mut Machine, programs_only: bool) -> Result<Option<Value>, Failure> {
    let form = match Stream::input(m, None) {
        Stream::Console => reader::read(m, &mut TopLevel::new(programs_only)),
        stream @ Stream::Of(_) => reader::read(m, &mut Reading { stream, is_code: true }),
    };
    let form = form.map_err(|error| {
        let state = state(m);
        if error.kind() == ErrorKind::InputEnded && state.batch && state.keyboard.level > 0 {
            return Error::new(
                ErrorKind::Incomplete,
                "the text ends inside the list that opens here",
            );
        }
        error
    })?;
    form.map(|form| m.evaluate(form)).transpose()
}
