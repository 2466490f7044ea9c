//! `setq` and `let`.

use super::{compile_sequence, start_sequence};
use crate::base::value::Value;
use crate::dynamic::machine::code::cell_of;
use crate::dynamic::machine::compile::{Compiler, Dest, Form, MOST_FORMS, Parameters, Shadow};
use crate::dynamic::machine::stepper::BINDING_NO_SYMBOL;
use crate::dynamic::machine::{Arg, Flow, Machine, Special, Step, error};

/// The operand is the symbol.
static ASSIGN: Step = Step::new(|m, value| {
    m.no_more_forms()?;
    let symbol = m.operand(0);
    m.assign(symbol, value)?;
    m.finish(value)
});

pub(crate) static SETQ: Special = Special {
    enter: |m| {
        let symbol = m.literal_form(Arg::Symbol)?;
        m.push(symbol);
        let form = m.required_form()?;
        m.eval_then(form, &ASSIGN)
    },
    compile: |c, form, dest| {
        let &[name, value] = &form.pairs[..] else {
            return None;
        };
        let symbol = Some(c.m.heap.car(name)).filter(|symbol| symbol.is_symbol())?;
        let operands = [c.constant(symbol)];
        let frame = Shadow::new(&ASSIGN, form.whole, Value::NIL, &operands);
        let cell = c.element(frame, value, |c, value| c.assignment(symbol, value))?;
        c.put(dest, cell);
        Some(())
    },
    branch: None,
};

/// The operands are the body, each name so far with its value, and the name that is waiting for
/// one. The cursor is the pair that holds that name's binding.
static LET_VALUE: Step = Step::new(|m, value| {
    m.take_argument(value);
    next_binding(m)
})
.unwinding(|m| {
    let start = prepare_bindings(m);
    m.abandon_bindings(start);
});

pub(crate) static LET: Special = Special {
    enter: |m| {
        let bindings = m.literal_form(Arg::List)?;
        let body = std::mem::replace(&mut m.frame().cursor, bindings);
        m.push(body);
        next_binding(m)
    },
    compile: compile_let,
    branch: None,
};

fn next_binding(m: &mut Machine) -> Flow {
    let cursor = m.frame().cursor;
    let Some(binding) = m.heap.try_car(cursor) else {
        let start = prepare_bindings(m);
        m.activate_bindings(start);
        let body = m.operand(0);
        return start_sequence(m, body, Value::NIL);
    };
    m.then(&LET_VALUE);
    let (name, rest) = match m.heap.pair(binding) {
        None if binding.is_symbol() => (binding, Value::NIL),
        None => return Err(error("bad binding")),
        Some((name, _)) if !name.is_symbol() => {
            return Err(m.undefined_error(BINDING_NO_SYMBOL, "bad binding"));
        }
        Some((name, rest)) => {
            if !rest.is_pair() {
                m.undefined("a let binding with no value in its list");
            }
            (name, rest)
        }
    };
    m.push(name);
    m.eval_then(m.heap.car(rest), &LET_VALUE)
}

/// Enters the frame's names and values, not yet in effect, and gives the index of the first.
fn prepare_bindings(m: &mut Machine) -> usize {
    let (start, first) = (m.bindings.len(), m.operands_start() + 1);
    m.bindings.extend(m.values[first..].as_chunks().0.iter().map(|&[name, value]| (name, value)));
    start
}

fn compile_let(c: &mut Compiler, form: &Form, dest: Dest) -> Option<()> {
    const MOST_NAMES: usize = 24;
    let (&first, body) = form.pairs.split_first()?;
    let (list, body_list) = c.m.heap.pair(first)?;
    let pairs = c.m.watch_list(list, MOST_NAMES)?;
    let (mut names, mut forms) = (Vec::new(), Vec::new());
    for &pair in &pairs {
        let binding = c.m.heap.car(pair);
        let parts =
            if binding.is_symbol() { None } else { Some(c.m.watch_list(binding, MOST_FORMS)?) };
        names.push(if parts.is_some() { c.m.heap.car(binding) } else { binding });
        forms.push(match parts {
            Some(parts) => c.m.heap.car(*parts.get(1)?),
            None => Value::NIL,
        });
    }
    if !Parameters::can_bind(c.m, &names) || !c.can_bind(names.len()) {
        return None;
    }

    let saved = c.temporaries;
    let (mut operands, mut values) = (vec![c.constant(body_list)], Vec::new());
    for (index, &pair) in pairs.iter().enumerate() {
        operands.push(c.constant(names[index]));
        let frame = Shadow::new(&LET_VALUE, form.whole, pair, &operands);
        let is_last = index + 1 == pairs.len();
        let value =
            c.within(
                frame,
                |c| {
                    if is_last { c.operand(forms[index]) } else { c.held(forms[index]) }
                },
            );
        operands.push(value);
        values.push(value);
    }
    let cells: Vec<_> = names.iter().copied().map(cell_of).collect();
    c.emit_bind(&cells, &values);
    c.scoped(|c| {
        c.note_bound(&names);
        c.temporaries = saved;
        // A variable as the destination may be one of those bound here.
        let inner = if let Dest::Cell(_) = dest { Dest::Cell(saved) } else { dest };
        compile_sequence(c, form.whole, cells.len(), body, inner);
        if dest != Dest::Return {
            c.emit_unbind(&cells);
        }
    });
    if dest != Dest::Return {
        c.put(dest, saved);
    }
    Some(())
}
