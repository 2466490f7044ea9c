//! Tells of an error: on the console as the original does, or to the host.

use super::builtins::keymap;
use super::printer::{self, Printer};
use super::reader::Bytes;
use super::streams::{self, Reading, Stream};
use super::{cycles, hints, keyboard, state, symbols, version};
use crate::base::value::Value;
use crate::base::{Error, ErrorKind, Limit, Location};
use crate::dynamic::machine::{Backtrace, Failure, Machine, World};
use crate::engine::Notice;

/// A shortened backtrace shows this much of each form.
const FORM_ELEMENTS: usize = 24;
const FORM_CHARACTERS: usize = 200;

/// The error with its place, a short backtrace and any hint.
pub(super) fn describe(m: &mut World, failure: &Failure) -> Error {
    let mut error = failure.error.clone();
    let state = state(m);
    let location = state.error_location.take().or_else(|| state.loading.location());
    let line = state.loading.line_of_form;
    let typed = || (line > 0).then(|| Location { file: "<stdin>".to_owned(), line });
    error.0.location = error.0.location.or(location).or_else(typed);
    error.extend_backtrace(failure.backtrace.shortened(|form| short_form(m, form)));
    error.0.hint =
        failure.backtrace.innermost.first().and_then(|&form| hints::hint(m, error.message(), form));
    error
}

fn short_form(m: &mut World, form: Value) -> String {
    let form = cycles::abridge(&mut m.heap, form, FORM_ELEMENTS);
    let mut bytes = Vec::new();
    let mut keep = |_: &mut World, text: &[u8]| {
        bytes.extend(text.iter().take((4 * FORM_CHARACTERS + 1).saturating_sub(bytes.len())));
        Ok(())
    };
    // Only the host's wish to stop can fail this, and the run is stopping.
    let _ = Printer::new(m, true).print(m, form, &mut keep);
    let text = String::from_utf8_lossy(&bytes);
    match text.char_indices().nth(FORM_CHARACTERS) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into_owned(),
    }
}

/// Prints `value` and a newline on the standard output.
pub(super) fn print_line(m: &mut Machine, value: Value) -> Result<(), Failure> {
    m.run(|m| printer::start(m, value, true))?;
    Ok(Stream::output(m, None).write(m, b"\n")?)
}

/// Shows the error and makes ready for the next prompt. Fails if the session cannot go on.
pub(super) fn show(m: &mut Machine, failure: Failure) -> Result<(), Error> {
    let kind = failure.error.kind();
    if matches!(kind, ErrorKind::Exited | ErrorKind::InputEnded | ErrorKind::OutOfFuel) {
        return Err(failure.error);
    }
    let input = state(m).input_at_error.take();
    let error = describe(m, &failure);
    state(m).loading.abandon();
    if kind == ErrorKind::Interrupted {
        // An interrupt at the prompt only drops what was typed.
        let was_running = failure.backtrace.length > 0;
        drop_input(m);
        return if was_running { m.write(b"\ninterrupted\n") } else { Ok(()) };
    }
    m.write(format!("error: {}\n", error.message()).as_bytes())?;
    if let ErrorKind::Limit(limit) = kind {
        drop_input(m);
        error.backtrace().iter().try_for_each(|line| m.write(format!("{line}\n").as_bytes()))?;
        if limit == Limit::Heap {
            // If variables still fill the heap, the user must get the chance to clear them.
            let _ = m.collect_garbage(true);
        }
        return Ok(());
    }

    if let Err(error) = skip_line(m, input) {
        return show(m, Failure { error, ..failure });
    }
    let keys = std::mem::take(&mut state(m).abandoned_keys);
    let traced = trace(m, &failure.backtrace)
        .and_then(|()| keymap::check_keys_are_dropped(m, keys).map_err(Failure::from));
    if let Some(hint) = error.hint() {
        m.host.console.notice(Notice::Hint(hint));
    }
    traced.or_else(|failure| {
        if failure.error.kind() == ErrorKind::Runtime {
            m.undefined("an error while a backtrace is printed");
        }
        show(m, failure.error.into())
    })
}

/// Forgets what the reader has peeked at on the standard input.
fn forget_peeked(m: &mut World) {
    if let Stream::Of(stream) = Stream::input(m, None)
        && let Some(file) = m.heap.foreign_mut::<super::files::File>(stream)
    {
        file.ahead = None;
    }
}

fn drop_input(m: &mut World) {
    forget_peeked(m);
    keyboard::forget_line(m);
}

pub(super) fn note_input(m: &mut World) {
    state(m).input_at_error = state(m).standard_input.map(|variable| m.heap.value(variable));
}

/// The original drops a line of whatever was the standard input, if the console is within one.
fn skip_line(m: &mut World, input: Option<Value>) -> Result<(), Error> {
    if !state(m).keyboard.prompted {
        return Ok(());
    }
    let stream = Stream::input(m, input.as_ref());
    if !stream.is_keyboard(m) {
        let mut input = Reading { stream, is_code: false };
        if let Ok((_, true)) = streams::read_line(m, |m| input.next(m, true)) {
            return Ok(());
        }
        m.undefined("an error while the standard input has no line end left");
    }
    forget_peeked(m);
    keyboard::skip_line(m)
}

fn trace(m: &mut Machine, backtrace: &Backtrace) -> Result<(), Failure> {
    if let Some(switch) = version(m).session.trace_switch {
        let switch = symbols::own(m, switch.as_bytes());
        if m.heap.value(switch).is_nil() {
            return Ok(());
        }
    }
    let kept = m.pinned.len();
    m.pinned.extend(&backtrace.outermost);
    let printed = backtrace.outermost.iter().try_for_each(|&form| print_line(m, form));
    m.pinned.truncate(kept);
    printed
}
