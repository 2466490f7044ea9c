//! Evaluating the forms of a file, as if they stood where it is loaded.

use super::builtins::text;
use super::reader::Reader;
use super::state;
use super::translate::defer;
use crate::base::value::Value;
use crate::base::{Dialect, Source};
use crate::dynamic::machine::{Arg, Builtin, Flow, Machine, Next, Signature, Step, World, error};
use crate::engine::hooks;

/// Takes the scope and the file's name.
pub const LOAD: Builtin = Builtin::control("load", Signature::exactly(&[Arg::Any; 2]), |m| {
    let name = m.operand(2);
    let name = String::from_utf8_lossy(text(m, name)?).into_owned();
    let source = m.read_source(&name)?;
    let source = source.ok_or_else(|| error(&format!("Could not load file: {name}")))?;
    source.scan(Dialect::Slisp, || m.work(1))?;
    start(m, &source, m.operand(1))
});

/// Has the top frame evaluate each form of `source`, and give the last value.
pub fn start(m: &mut Machine, source: &Source, scope: Value) -> Flow {
    m.enter_load()?;
    let reader = m.heap.new_foreign(Reader::of_source(source));
    m.set_operands(&[reader, scope]);
    m.then(&LOADING);
    Ok(Next::Value(Value::NIL))
}

/// The operands are the reader and the scope.
static LOADING: Step = Step::new(|m, last| match with_reader(m, Reader::read)? {
    Some(form) => {
        let (form, scope) = (hooks::input(m, form)?, m.operand(1));
        Ok(Next::Eval(defer(m, form, scope)))
    }
    None => {
        m.leave_load();
        m.finish(last)
    }
})
.unwinding(|m| {
    m.leave_load();
    let location = with_reader(m, |reader, _| reader.location());
    let innermost = &mut state(m).error_location;
    *innermost = innermost.take().or(location);
});

fn with_reader<T>(m: &mut Machine, act: impl FnOnce(&mut Reader, &mut World) -> T) -> T {
    let holder = m.operand(0);
    let mut reader = m.heap.foreign_mut(holder).map(std::mem::take).unwrap_or_default();
    let result = act(&mut reader, m);
    if let Some(place) = m.heap.foreign_mut(holder) {
        *place = reader;
    }
    result
}
