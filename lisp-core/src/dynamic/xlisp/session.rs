//! The top level: start-up, and the loop that reads, evaluates and prints.

use super::load::{self, Program, TopLevel};
use super::streams::{Reading, Stream};
use super::{keyboard, reader, report, state, version};
use crate::base::value::Value;
use crate::base::{Error, ErrorKind, Source};
use crate::dynamic::machine::{Failure, Machine};
use crate::engine::hooks;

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

pub(super) fn interact(m: &mut Machine, sources: &[Source]) -> Result<(), Error> {
    let version = version(m);
    if sources.is_empty() || version.session.announces_files {
        m.write(format!("{}\n", version.banner).as_bytes())?;
    }
    load_init_file(m).or_else(|failure| report::show(m, failure))?;
    start_files(m, sources).or_else(|failure| report::show(m, failure))?;
    loop {
        let prompted = prompt_for_host(m).map_err(Failure::from);
        let outcome = prompted.and_then(|()| evaluate_next(m, false)).and_then(|value| {
            let value =
                value.ok_or_else(|| Error::new(ErrorKind::Exited, "the input has ended"))?;
            if state(m).loading.shows_results() { report::print_line(m, value) } else { Ok(()) }
        });
        outcome.or_else(|failure| report::show(m, failure))?;
    }
}

/// With no sources, the forms come from the console.
pub(super) fn run(m: &mut Machine, sources: &[Source]) -> Result<(), Failure> {
    sources
        .iter()
        .try_for_each(|source| source.scan(crate::base::Dialect::default(), || m.work(1)))?;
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
pub(super) fn evaluate_next(
    m: &mut Machine,
    programs_only: bool,
) -> Result<Option<Value>, Failure> {
    let form = match Stream::input(m, None) {
        Stream::Console => TopLevel::new(programs_only).read(m),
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
    let form = form.map(|form| hooks::input(m, form)).transpose()?;
    form.map(|form| m.evaluate(form)).transpose()
}

/// With a prompt hook, the prompts for a new form are shown here and not by the reader, in the
/// middle of which no Lisp may run.
fn prompt_for_host(m: &mut Machine) -> Result<(), Error> {
    while m.hooks.prompt.is_some()
        && !state(m).loading.programs.iter().any(Program::has_more_forms)
        && Stream::input(m, None).is_keyboard(m)
        && Stream::input(m, None).peeked(m).is_none_or(|byte| byte.is_ascii_whitespace())
        && keyboard::is_line_blank(m)
    {
        state(m).loading.programs.clear();
        keyboard::forget_line(m);
        let prompt = hooks::prompt(m)?;
        keyboard::start_line(m, prompt.as_deref().unwrap_or("> "))?;
    }
    Ok(())
}
