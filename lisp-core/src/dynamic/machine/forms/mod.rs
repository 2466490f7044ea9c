//! The special forms, and the builtins that call functions. Each is written twice, side by side: as steps, which define it, and as a
//! translation, whose shadow frames must be the frames that those steps would have.

mod binding;
mod calling;
mod conditions;
mod loops;
mod mapping;

pub(crate) use binding::{LET, SETQ};
pub(super) use calling::FUNCALL;
pub(crate) use calling::{apply, funcall};
pub(super) use conditions::gives_boolean;
pub(crate) use conditions::{AND, AND_BOOLEAN, COND, IF, IF_LISTS, OR, OR_BOOLEAN};
pub(super) use loops::Loop;
pub(crate) use loops::{FOREACH, REPEAT, WHILE};
pub(super) use mapping::compile_map;
pub(crate) use mapping::map;

use super::code::Op;
use super::compile::{Compiler, Dest, Form, Shadow};
use super::stepper::Role;
use super::{Flow, Machine, Next, Special, Step, error};
use crate::base::value::{Immediate, Value};

/// Evaluates the forms at the cursor, and gives the last value.
static SEQUENCE: Step = Step::new(continue_sequence);
pub(super) static BODY: Step = Step::new(continue_sequence).with_role(Role::Call);

fn continue_sequence(m: &mut Machine, value: Value) -> Flow {
    match m.next_form()? {
        Some(form) => Ok(Next::Eval(form)),
        None => m.finish(value),
    }
}

/// Has the top frame evaluate `forms`. If there are none, its value is `otherwise`.
fn start_sequence(m: &mut Machine, forms: Value, otherwise: Value) -> Flow {
    m.frame().cursor = forms;
    m.then(&SEQUENCE);
    continue_sequence(m, otherwise)
}

/// Compiles `pairs` as `start_sequence` runs them, with nil if there are none.
fn compile_sequence(c: &mut Compiler, form: Value, bindings: usize, pairs: &[Value], dest: Dest) {
    if pairs.is_empty() {
        c.put_constant(dest, Value::NIL);
    }
    c.sequence(Shadow { bindings, ..Shadow::new(&SEQUENCE, form, Value::NIL, &[]) }, pairs, dest);
}

pub(crate) static PROGN: Special = Special {
    enter: |m| {
        let forms = m.frame().cursor;
        start_sequence(m, forms, Value::NIL)
    },
    compile: |c, form, dest| {
        compile_sequence(c, form.whole, 0, &form.pairs, dest);
        Some(())
    },
    branch: None,
};

pub(crate) static QUOTE: Special = Special {
    enter: |m| match m.next_form()? {
        Some(quoted) if m.frame().cursor.is_nil() => m.finish(quoted),
        _ => Err(error("incorrect number of arguments")),
    },
    compile: |c, form, dest| quoted(c.m, form).map(|value| c.put_constant(dest, value)),
    branch: None,
};

pub(super) fn quoted(m: &Machine, form: &Form) -> Option<Value> {
    let &[pair] = &form.pairs[..] else {
        return None;
    };
    Some(m.heap.car(pair))
}

/// Compiles a form that gives each value to the builtin `effect` before it evaluates the next, and
/// whose own value is nil. The stepper does that in `step`, with the one operand `setting`. The
/// builtin takes the value and `setting`, and leaves to the stepper a value that it refuses.
pub(crate) fn compile_effects(
    c: &mut Compiler,
    form: &Form,
    step: &'static Step,
    [effect, setting]: [Value; 2],
    dest: Dest,
) -> Option<()> {
    let (builtin, saved) = (effect.payload(Immediate::Builtin)?, c.temporaries);
    let setting = [c.constant(setting)];
    for &pair in &form.pairs {
        c.element(Shadow::new(step, form.whole, Value::NIL, &setting), pair, |c, argument| {
            let value = c.operand(argument);
            c.retry_with(value);
            let arguments = c.m.code.add_cells(&[value, setting[0]]);
            let op = Op::Builtin { builtin, arguments, is_pure: false };
            c.emit_call(op, Value::NIL, saved, Dest::Discard);
        });
        c.temporaries = saved;
    }
    c.put_constant(dest, Value::NIL);
    Some(())
}
