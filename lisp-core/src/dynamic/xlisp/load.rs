//! Program files. In 1.1 `load` only redirects the top level; elsewhere it reads the file itself.

use super::files::{self, Channel, File, Mode};
use super::reader::{self, Bytes};
use super::streams::{Reading, Stream};
use super::{keyboard, state, version};
use crate::base::value::Value;
use crate::base::{Dialect, Error, ErrorKind, Location, Source};
use crate::dynamic::machine::{Flow, Machine, Next, Step, World, error};
use crate::engine::{Notice, hooks};
use std::collections::VecDeque;

/// A source and how far it has been read.
pub(super) struct Program {
    pub source: Source,
    position: usize,
    form_start: usize,
}

impl Program {
    pub fn new(source: Source) -> Self {
        Self { source, position: 0, form_start: 0 }
    }

    pub fn next_byte(&mut self) -> Option<u8> {
        let byte = *self.source.text().as_bytes().get(self.position)?;
        self.position += 1;
        Some(byte)
    }

    /// The byte just taken is the first of a form.
    pub fn form_starts(&mut self) {
        self.form_start = self.position.saturating_sub(1);
    }

    fn location(&self) -> Location {
        self.source.location(self.form_start)
    }

    pub fn has_more_forms(&self) -> bool {
        let rest = self.source.text().get(self.position..).unwrap_or_default();
        rest.lines().map(str::trim_start).any(|line| !line.is_empty() && !line.starts_with(';'))
    }
}

/// What the top level reads before it reads the console.
#[derive(Default)]
pub(super) struct Loading {
    pub programs: VecDeque<Program>,
    /// Where the top-level form began, if it came from one of the programs.
    form_location: Option<Location>,
    /// The console's line on which the last form began.
    pub line_of_form: usize,
    /// A `load` has turned the printing of results off, and its file was then never read.
    is_muted: bool,
}

impl Loading {
    /// Whether it is as it starts.
    pub fn is_idle(&self) -> bool {
        self.shows_results() && self.form_location.is_none() && self.line_of_form == 0
    }

    pub fn shows_results(&self) -> bool {
        self.programs.is_empty() && !self.is_muted
    }

    /// Makes the console the input again.
    pub fn abandon(&mut self) {
        self.programs.clear();
        self.is_muted = false;
    }

    pub fn location(&mut self) -> Option<Location> {
        self.form_location.take().or_else(|| self.programs.front().map(Program::location))
    }
}

/// The programs and then the console, as one input. A byte that was peeked at is lost when the
/// read is over, as in 1.1.
pub(super) struct TopLevel {
    ahead: Option<u8>,
    /// The input ends with the programs.
    programs_only: bool,
    has_met_end: bool,
}

impl TopLevel {
    pub fn new(programs_only: bool) -> Self {
        Self { ahead: None, programs_only, has_met_end: false }
    }

    /// Reads a form. It warns if a file loses a character by that, which can hide the next form.
    pub fn read(mut self, m: &mut World) -> Result<Option<Value>, Error> {
        let form = reader::read(m, &mut self)?;
        // 1.1 exits as soon as it sees a control-Z, even one that only ends a name.
        if self.has_met_end && keyboard::is_at_end_mark(m) {
            return Ok(None);
        }
        if let Some(lost) = self.ahead.filter(u8::is_ascii_graphic).map(char::from)
            && let Some(Location { file, line }) =
                state(m).loading.programs.front().map(Program::location)
        {
            let warning = format!(
                "{file}:{line}: XLISP 1.1 drops the {lost} that follows a name or a number outside any list"
            );
            m.host.console.notice(Notice::Warning(&warning));
        }
        Ok(form)
    }

    fn fetch(&self, m: &mut World) -> Result<Option<u8>, Error> {
        let programs = &mut state(m).loading.programs;
        while let Some(program) = programs.front_mut() {
            match program.next_byte() {
                None if programs.len() == 1 && self.programs_only => return Ok(None),
                None => drop(programs.pop_front()),
                byte => return Ok(byte),
            }
        }
        if self.programs_only { Ok(None) } else { keyboard::byte(m, true) }
    }
}

impl Bytes for TopLevel {
    fn next(&mut self, m: &mut World, consume: bool) -> Result<Option<u8>, Error> {
        let byte = match self.ahead.take() {
            None => self.fetch(m)?,
            ahead => ahead,
        };
        self.has_met_end |= byte.is_none();
        self.ahead = byte.filter(|_| !consume);
        Ok(byte)
    }

    fn form_starts(&mut self, m: &mut World) {
        let state = state(m);
        state.loading.line_of_form = state.keyboard.lines_read;
        state.loading.form_location = None;
        state.loading.programs.front_mut().map(Program::form_starts);
    }
}

/// Reads the file `name`, unless it cannot be opened.
pub(super) fn fetch(m: &mut World, name: &str) -> Result<Option<Source>, Error> {
    if name.len() > version(m).library.longest_load_name {
        m.undefined("loading a file whose name overruns its buffer");
    }
    let name = files::host_name(m, name, Mode::Read);
    files::check_opening(m, &name, Mode::Read);
    let source = m.read_source(&name)?;
    match &source {
        None => files::note_failed_opening(m),
        Some(source) if source.lacks_end_mark() && version(m).library.stops_at_end_mark => {
            m.undefined(files::NO_END_MARK)
        }
        Some(_) => {}
    }
    if let Some(Err(error)) = source.as_ref().map(|it| it.scan(Dialect::default(), || m.work(1))) {
        if state(m).batch || error.kind() != ErrorKind::Incomplete {
            return Err(error);
        }
        m.host.console.notice(Notice::Warning(&error.to_string()));
    }
    Ok(source)
}

/// As 1.1 finds a file: `.lsp` is added to a name with no dot, and a failure is only reported.
fn fetch_or_complain(m: &mut World, string: Value) -> Result<Option<Source>, Error> {
    let mut name = files::file_name(m, string);
    if !name.contains('.') {
        name.push_str(".lsp");
    }
    let source = fetch(m, &name)?;
    if source.is_none() {
        let complaint = format!("can't open \"{name}\" for input");
        if state(m).batch {
            return Err(error(&complaint));
        }
        if !state(m).loading.programs.is_empty() {
            m.undefined("a load that fails while a file is being read");
        }
        m.write(format!("{complaint}\n").as_bytes())?;
    }
    Ok(source)
}

/// The `load` of 1.1.
pub(super) fn switch_to_file(m: &mut World, args: &[Value]) -> Result<Value, Error> {
    let Some(source) = fetch_or_complain(m, args[0])? else {
        return Ok(args[0]);
    };
    state(m).unclosed_files += 1;
    let loading = &mut state(m).loading;
    loading.is_muted = false;
    loading.form_location = loading.location();
    let abandoned =
        std::mem::replace(&mut loading.programs, VecDeque::from([Program::new(source)]));
    if abandoned.iter().any(Program::has_more_forms) {
        let hint = "in XLISP 1.1 load does not return: what follows it in a file is never read";
        m.host.console.notice(Notice::Hint(hint));
    }
    Ok(args[0])
}

/// Notes, before `read` evaluates its argument, whether the top level's input is the console.
pub(super) fn note_start_of_read(m: &mut Machine) -> Result<(), Error> {
    let (variable, is_console) =
        (state(m).read_began_at_console, state(m).loading.programs.is_empty());
    m.bind(variable, m.boolean(is_console));
    Ok(())
}

/// `read` puts back the input that it began with, which undoes half of a `load` in its argument.
pub(super) fn restore_input_of_read(m: &mut World) {
    let variable = state(m).read_began_at_console;
    if !m.heap.value(variable).is_nil() && !state(m).loading.programs.is_empty() {
        let loading = &mut state(m).loading;
        loading.programs.clear();
        loading.is_muted = true;
    }
}

/// The `load` of 1.1's manual.
pub(super) fn load_or_complain(m: &mut Machine) -> Flow {
    let name = m.operand(1);
    match fetch_or_complain(m, name)? {
        Some(source) => start(m, source, name),
        None => m.finish(name),
    }
}

/// The `load` of 1.2, which always adds `.lsp` and gives nil for a missing file.
pub(super) fn load_or_nil(m: &mut Machine) -> Flow {
    let name = m.operand(1);
    let file = files::file_name(m, name) + ".lsp";
    match fetch(m, &file)? {
        Some(source) => start(m, source, name),
        None => m.finish(Value::NIL),
    }
}

/// Has the top frame evaluate each form of `source`, and then give `result`.
pub(super) fn start(m: &mut Machine, source: Source, result: Value) -> Flow {
    m.enter_load()?;
    let file = files::new_file(
        m,
        source.name().to_owned().as_str(),
        Channel::Program(Program::new(source)),
    );
    state(m).unclosed_files += 1;
    m.set_operands(&[file, result]);
    m.then(&LOAD);
    Ok(Next::Value(Value::NIL))
}

static LOAD: Step = Step::new(|m, _| {
    let mut input = Reading { stream: Stream::Of(m.operand(0)), is_code: true };
    if let Some(form) = reader::read(m, &mut input)? {
        return hooks::input(m, form).map(Next::Eval);
    }
    take_program(m);
    m.finish(m.operand(1))
})
.unwinding(|m| {
    let location = take_program(m).map(|program| program.location());
    let innermost = &mut state(m).error_location;
    *innermost = innermost.take().or(location);
});

fn take_program(m: &mut Machine) -> Option<Program> {
    m.leave_load();
    files::count_as_closed(m);
    let file = m.operand(0);
    match std::mem::replace(&mut m.heap.foreign_mut::<File>(file)?.channel, Channel::Closed) {
        Channel::Program(program) => Some(program),
        _ => None,
    }
}
