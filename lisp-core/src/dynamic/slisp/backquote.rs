//! Turns a backquoted template into the form that builds it.

use super::symbols;
use crate::base::value::{Immediate, Value};
use crate::base::{Error, ErrorKind, Limit};
use crate::dynamic::machine::World;

/// The reader makes `,FORM` and `,@FORM` pairs of one of these and the form.
pub const COMMA: Value = Value::immediate(Immediate::Constant, 2);
pub const SPLICE: Value = Value::immediate(Immediate::Constant, 3);

/// What a part of a template comes to.
#[derive(Clone, Copy)]
enum Part {
    Constant(Value),
    Form(Value),
    Spliced(Value),
}

/// A list of the template whose elements are being worked out.
struct Level {
    whole: Value,
    rest: Value,
    parts: Vec<Part>,
}

pub fn expand(m: &mut World, template: Value) -> Result<Value, Error> {
    let (mut levels, mut next) = (Vec::<Level>::new(), template);
    loop {
        // Each backquote within another makes the whole larger.
        if !m.heap.has_room(0, 0) {
            return Err(m.limit_error(Limit::Heap));
        }
        m.work(1)?;
        let mut part = match m.heap.pair(next) {
            Some((COMMA, form)) => Part::Form(form),
            Some((SPLICE, form)) => Part::Spliced(form),
            Some((first, rest)) => {
                levels.push(Level { whole: next, rest, parts: Vec::new() });
                next = first;
                continue;
            }
            None => Part::Constant(next),
        };
        next = loop {
            let Some(mut level) = levels.pop() else {
                return match part {
                    Part::Spliced(_) => Err(Error::new(ErrorKind::Syntax, ",@ must be in a list")),
                    part => Ok(form_of(m, part)),
                };
            };
            level.parts.push(part);
            if let Some((element, rest)) = m.heap.pair(level.rest) {
                levels.push(Level { rest, ..level });
                break element;
            }
            part = join(m, &level);
        };
    }
}

fn form_of(m: &mut World, part: Part) -> Value {
    match part {
        Part::Constant(value) => {
            let quote = symbols(m).quote;
            m.heap.list(&[quote, value])
        }
        Part::Form(form) | Part::Spliced(form) => form,
    }
}

/// `(list …)` for each run of single elements, and `(append …)` round those and the splices.
fn join(m: &mut World, level: &Level) -> Part {
    if level.parts.iter().all(|part| matches!(part, Part::Constant(_))) {
        return Part::Constant(level.whole);
    }
    let is_spliced = |part: &Part| matches!(part, Part::Spliced(_));
    let names = symbols(m);
    let mut lists = vec![names.append];
    for run in level.parts.chunk_by(|one, other| is_spliced(one) == is_spliced(other)) {
        let forms: Vec<_> = run.iter().map(|&part| form_of(m, part)).collect();
        if is_spliced(&run[0]) {
            lists.extend(forms);
        } else {
            let forms = m.heap.list(&forms);
            lists.push(m.heap.cons(names.list, forms));
        }
    }
    Part::Form(if level.parts.iter().any(is_spliced) { m.heap.list(&lists) } else { lists[1] })
}
