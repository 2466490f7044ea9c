//! What the embedding API needs of XLISP.

use super::files::File;
use super::printer::Printer;
use super::{files, reader, report, session, state};
use crate::base::value::Value;
use crate::base::{Error, ErrorKind, Limit, Source};
use crate::dynamic::machine::{Failure, Machine, World};
use crate::engine::{ValueKind, hooks};

pub(super) fn interact(m: &mut Machine, sources: &[Source]) -> Result<(), Error> {
    state(m).batch = false;
    let mut outcome = session::interact(m, sources);
    if outcome.as_ref().is_err_and(|end| end.kind() == ErrorKind::Exited) {
        outcome = files::show_all_held(m).and(outcome);
    }
    end_session(m).and(outcome)
}

pub(super) fn run(m: &mut Machine, sources: &[Source]) -> Result<(), Error> {
    let outcome = session::run(m, sources).map_err(|failure| report::describe(m, &failure));
    end_session(m).and(files::show_all_held(m)).and(outcome)
}

pub(super) fn eval_source(m: &mut Machine, source: &Source) -> Result<Value, Error> {
    // The files that a session is loading are none of this evaluation's business.
    let outer = std::mem::take(&mut state(m).loading);
    let mut text = Text::new(source.text());
    let outcome = evaluate_all(m, &mut text).map_err(|failure| {
        let mut error = report::describe(m, &failure);
        let offset = source.text().len().saturating_sub(text.left_at_form);
        error.0.location.get_or_insert_with(|| source.location(offset));
        error
    });
    state(m).loading = outer;
    outcome
}

pub(super) fn read_all(m: &mut World, text: &str) -> Result<Vec<Value>, Error> {
    let mut text = Text::new(text);
    std::iter::from_fn(|| text.read(m).transpose()).collect()
}

pub(super) fn text_of(m: &mut World, value: Value, quoted: bool) -> Result<Vec<u8>, Error> {
    let mut text = Vec::new();
    Printer::new(m, quoted).print(m, value, &mut |m, piece| {
        text.extend_from_slice(piece);
        let fits = text.len() <= m.settings.limits.string;
        if fits { Ok(()) } else { Err(m.limit_error(Limit::String)) }
    })?;
    Ok(text)
}

pub(super) fn kind(m: &World, value: Value) -> ValueKind {
    if m.heap.foreign::<File>(value).is_some() { ValueKind::File } else { ValueKind::Other }
}

pub(super) fn settle(m: &mut Machine) -> Result<(), Error> {
    // This follows each of the host's calls, and mostly there is nothing to do.
    let state = state(m);
    if state.batch && state.loading.is_idle() && !state.has_written_files {
        return Ok(());
    }
    let loaded = finish_loading(m).map_err(|failure| report::describe(m, &failure));
    end_session(m).and(loaded)
}

/// Leaves the interpreter as the host's own calls want it: with no prompts and nothing pending.
fn end_session(m: &mut World) -> Result<(), Error> {
    let state = state(m);
    state.batch = true;
    state.loading = Default::default();
    if state.has_written_files { files::flush_all(m) } else { Ok(()) }
}

/// The host's text, and how much of it was left when the last form began.
struct Text<'a> {
    rest: &'a [u8],
    left_at_form: usize,
}

impl<'a> Text<'a> {
    fn new(text: &'a str) -> Self {
        Self { rest: text.as_bytes(), left_at_form: text.len() + 1 }
    }

    /// 1.1 itself passes over a quote with nothing after it.
    fn read(&mut self, m: &mut World) -> Result<Option<Value>, Error> {
        let before = self.left_at_form;
        match reader::read(m, self)? {
            None if self.left_at_form != before => {
                Err(Error::new(ErrorKind::Incomplete, "the text ends after a quote"))
            }
            form => Ok(form),
        }
    }
}

impl reader::Bytes for Text<'_> {
    fn next(&mut self, m: &mut World, consume: bool) -> Result<Option<u8>, Error> {
        self.rest.next(m, consume)
    }

    fn form_starts(&mut self, _: &mut World) {
        self.left_at_form = self.rest.len();
    }
}

fn evaluate_all(m: &mut Machine, text: &mut Text) -> Result<Value, Failure> {
    let mut result = Value::NIL;
    while let Some(form) = text.read(m)? {
        let form = hooks::input(m, form)?;
        result = m.evaluate(form)?;
        m.pinned.push(result);
        let loaded = finish_loading(m);
        m.pinned.pop();
        loaded?;
    }
    Ok(result)
}

/// The `load` of 1.1 leaves its file for the top level to read.
fn finish_loading(m: &mut Machine) -> Result<(), Failure> {
    if !state(m).loading.programs.is_empty() {
        while session::evaluate_next(m, true)?.is_some() {}
        state(m).loading = Default::default();
    }
    Ok(())
}
