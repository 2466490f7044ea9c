//! What the embedding API needs of XLISP.

use super::builtins::classes;
use super::files::File;
use super::printer::Printer;
use super::{files, reader, report, session, state, symbols};
use crate::embedded::hooks;
use crate::value::Value;
use crate::vm::{Failure, Language, Machine};
use crate::{Error, ErrorKind, Limit, Source, ValueKind};

pub(super) struct Xlisp;

impl Language for Xlisp {
    fn interact(&self, m: &mut Machine, sources: &[Source]) -> Result<(), Error> {
        state(m).batch = false;
        let mut outcome = session::interact(m, sources);
        if outcome.as_ref().is_err_and(|end| end.kind() == ErrorKind::Exited) {
            outcome = files::show_all_held(m).and(outcome);
        }
        end_session(m).and(outcome)
    }

    fn run(&self, m: &mut Machine, sources: &[Source]) -> Result<(), Error> {
        let outcome = session::run(m, sources).map_err(|failure| report::describe(m, &failure));
        end_session(m).and(files::show_all_held(m)).and(outcome)
    }

    fn eval_source(&self, m: &mut Machine, source: &Source) -> Result<Value, Error> {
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

    fn read_all(&self, m: &mut Machine, text: &str) -> Result<Vec<Value>, Error> {
        let mut text = Text::new(text);
        std::iter::from_fn(|| text.read(m).transpose()).collect()
    }

    fn text_of(&self, m: &mut Machine, value: Value, quoted: bool) -> Result<Vec<u8>, Error> {
        let mut text = Vec::new();
        Printer::new(m, quoted).print(m, value, &mut |m, piece| {
            text.extend_from_slice(piece);
            let fits = text.len() <= m.settings.limits.string;
            if fits { Ok(()) } else { Err(m.limit_error(Limit::String)) }
        })?;
        Ok(text)
    }

    fn intern(&self, m: &mut Machine, name: &[u8]) -> Value {
        symbols::intern(m, name)
    }

    fn describe(&self, m: &mut Machine, failure: &Failure) -> Error {
        report::describe(m, failure)
    }

    fn kind(&self, m: &Machine, value: Value) -> ValueKind {
        if m.heap.foreign::<File>(value).is_some() { ValueKind::File } else { ValueKind::Other }
    }

    fn settle(&self, m: &mut Machine) -> Result<(), Error> {
        let loaded = finish_loading(m).map_err(|failure| report::describe(m, &failure));
        end_session(m).and(loaded)
    }

    fn add_method(
        &self,
        m: &mut Machine,
        class: Value,
        selector: Value,
        code: Value,
    ) -> Result<(), Error> {
        classes::add_method(m, class, selector, code)
    }
}

/// Leaves the interpreter as the host's own calls want it: with no prompts and nothing pending.
fn end_session(m: &mut Machine) -> Result<(), Error> {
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
    fn read(&mut self, m: &mut Machine) -> Result<Option<Value>, Error> {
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
    fn next(&mut self, m: &mut Machine, consume: bool) -> Result<Option<u8>, Error> {
        self.rest.next(m, consume)
    }

    fn form_starts(&mut self, _: &mut Machine) {
        self.left_at_form = self.rest.len();
    }
}

fn evaluate_all(m: &mut Machine, text: &mut Text) -> Result<Value, Failure> {
    let mut result = Value::NIL;
    while let Some(form) = text.read(m)? {
        let form = hooks::input(m, form)?;
        result = m.evaluate(form)?;
        m.roots.push(result);
        let loaded = finish_loading(m);
        m.roots.pop();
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
