//! `while`, `repeat` and `foreach`.
//!
//! A loop's operands are the forms to go round, the last value, and then its own state. At the
//! start of each turn the stepper offers the rest of the loop to compiled code.

use crate::base::value::Value;
use crate::dynamic::machine::code::{Cell, Op, TEMPORARIES, Usage};
use crate::dynamic::machine::compile::{Compiler, Dest, Form, Jump, Label, Shadow, UNPLACED};
use crate::dynamic::machine::stepper::Role;
use crate::dynamic::machine::{Arg, Flow, Machine, Next, Special, Step, error};

const FORMS: usize = 0;
const LAST: usize = 1;
/// The turns or the items that are left.
const LEFT: usize = 2;
const OLD_VALUE: usize = 3;
const VARIABLE: usize = 4;

/// How to compile a loop from the start of a turn.
pub(in crate::dynamic::machine) struct Loop {
    pub operands: usize,
    /// Takes the forms, the cells of the operands, and the usage, which may name a variable.
    pub compile: fn(&mut Compiler, &Form, &[Cell], Usage, Dest) -> Option<()>,
}

/// Evaluates the next form of the body, or else starts another turn.
fn continue_body(m: &mut Machine, value: Value, turn: fn(&mut Machine) -> Flow) -> Flow {
    m.set_operand(LAST, value);
    match m.next_form()? {
        Some(form) => Ok(Next::Eval(form)),
        None => {
            m.ticks -= 1;
            turn(m)
        }
    }
}

/// Starts on the forms from `cursor`. It goes back to the stepper's loop, in case there are none.
fn start_body(m: &mut Machine, cursor: Value, step: &'static Step) -> Flow {
    m.frame().cursor = cursor;
    m.then(step);
    Ok(Next::Value(m.operand(LAST)))
}

/// Compiles a body, and gives the operands with the last value in its place.
fn compile_body(c: &mut Compiler, frame: Shadow, pairs: &[Value], dest: Dest) -> Vec<Cell> {
    let mut operands = frame.operands.to_vec();
    match pairs.split_last().filter(|_| dest != Dest::Discard) {
        Some((&last, others)) => {
            c.sequence(frame, others, Dest::Discard);
            operands[LAST] = c.element(frame, last, Compiler::final_operand);
        }
        None => c.sequence(frame, pairs, Dest::Discard),
    }
    operands
}

/// Lays out a loop with its test both before and after the body, so that a turn takes one jump.
/// `test` jumps to the label for another turn, and `finish` gives the last value to `dest`.
fn compile_turns(
    c: &mut Compiler,
    frame: Shadow,
    pairs: &[Value],
    dest: Dest,
    mut test: impl FnMut(&mut Compiler, &mut [Cell], Label),
    mut finish: impl FnMut(&mut Compiler, Cell),
) {
    let (top, end) = (c.label(), c.label());
    let saved = c.temporaries;
    let mut operands = frame.operands.to_vec();
    test(c, &mut operands, top);
    finish(c, operands[LAST]);
    c.join(dest, end);
    c.temporaries = saved;
    c.within(Shadow { cursor: pairs.first().copied().unwrap_or_default(), ..frame }, |c| {
        c.retry_with(frame.operands[LAST]);
        c.emit(Op::TurnStart);
    });
    c.place(top);
    let mut operands = compile_body(c, frame, pairs, dest);
    test(c, &mut operands, top);
    finish(c, operands[LAST]);
    c.place(end);
}

/// The first two operands of a loop that compiled code starts, with these forms.
fn fresh_operands(c: &mut Compiler, pairs: &[Value]) -> Vec<Cell> {
    vec![c.constant(pairs.first().copied().unwrap_or_default()), c.constant(Value::NIL)]
}

pub(crate) static WHILE: Special = Special {
    enter: |m| {
        let forms = m.frame().cursor;
        m.set_operands(&[forms, Value::NIL]);
        while_turn(m)
    },
    compile: |c, form, dest| {
        let operands = fresh_operands(c, &form.pairs);
        compile_while(c, form, &operands, Usage::While, dest)
    },
    branch: None,
};

static WHILE_LOOP: Loop = Loop { operands: 2, compile: compile_while };
static WHILE_BODY: Step =
    Step::new(|m, value| continue_body(m, value, while_turn)).with_role(Role::Turn);
static WHILE_TEST: Step = Step::new(|m, test| {
    let body = m.frame().cursor;
    if m.is_true(test) { start_body(m, body, &WHILE_BODY) } else { m.finish(m.operand(LAST)) }
})
.with_role(Role::Turn);

fn while_turn(m: &mut Machine) -> Flow {
    if let Some(offset) = m.compiled_loop(&WHILE_LOOP, Usage::While) {
        return m.enter_compiled(offset);
    }
    m.frame().cursor = m.operand(FORMS);
    let test = m.required_form()?;
    m.eval_then(test, &WHILE_TEST)
}

fn compile_while(
    c: &mut Compiler,
    form: &Form,
    operands: &[Cell],
    _: Usage,
    dest: Dest,
) -> Option<()> {
    let (&test_pair, body) = form.pairs.split_first()?;
    let has_effects = c.count_with_effects(&[test_pair]) > 0;
    let test = |c: &mut Compiler, operands: &mut [Cell], top| {
        if has_effects && dest != Dest::Discard && operands[LAST] >= TEMPORARIES {
            operands[LAST] = c.own_copy(operands[LAST]);
        }
        let frame = Shadow::new(&WHILE_TEST, form.whole, Value::NIL, operands);
        c.element(frame, test_pair, |c, test| c.branch_as_if(test, Jump { when: true, to: top }));
    };
    let frame = Shadow::new(&WHILE_BODY, form.whole, Value::NIL, operands);
    compile_turns(c, frame, body, dest, test, |c, last| c.put(dest, last));
    Some(())
}

pub(crate) static REPEAT: Special = Special {
    enter: |m| {
        let count = m.required_form()?;
        m.eval_then(count, &REPEAT_COUNT)
    },
    compile: |c, form, dest| {
        let (&count, body) = form.pairs.split_first()?;
        let mut operands = fresh_operands(c, body);
        let left = c.temporaries;
        c.element(Shadow::new(&REPEAT_COUNT, form.whole, Value::NIL, &[]), count, |c, count| {
            let cell = c.operand(count);
            c.retry_with(cell);
            c.emit(Op::MoveInteger { to: left, from: cell });
        });
        c.temporaries = left + 1;
        operands.push(left);
        compile_repeat(
            c,
            &Form { whole: form.whole, pairs: body.to_vec() },
            &operands,
            Usage::Repeat,
            dest,
        )
    },
    branch: None,
};

static REPEAT_LOOP: Loop = Loop { operands: 3, compile: compile_repeat };
static REPEAT_BODY: Step =
    Step::new(|m, value| continue_body(m, value, repeat_turn)).with_role(Role::Turn);
static REPEAT_COUNT: Step = Step::new(|m, count| {
    Arg::Integer.check(m, count).map_err(error)?;
    // No loop lives to tell a count beyond the fixnums from the largest of them.
    let count = m.number(count).clamp(0, i64::MAX >> Value::FIXNUM_SHIFT);
    let forms = m.frame().cursor;
    m.set_operands(&[forms, Value::NIL, Value::fixnum(count)]);
    repeat_turn(m)
});

fn repeat_turn(m: &mut Machine) -> Flow {
    let left = m.number(m.operand(LEFT));
    if left <= 0 {
        return m.finish(m.operand(LAST));
    }
    if let Some(offset) = m.compiled_loop(&REPEAT_LOOP, Usage::Repeat) {
        return m.enter_compiled(offset);
    }
    m.set_operand(LEFT, Value::fixnum(left - 1));
    start_body(m, m.operand(FORMS), &REPEAT_BODY)
}

/// Emits the operation that starts another turn, at the point where the body has just ended.
fn emit_turn(c: &mut Compiler, frame: Shadow, op: Op, top: Label) {
    c.within(frame, |c| {
        c.retry_with(frame.operands[LAST]);
        c.emit_jump(op, top);
    });
}

fn compile_repeat(
    c: &mut Compiler,
    form: &Form,
    operands: &[Cell],
    _: Usage,
    dest: Dest,
) -> Option<()> {
    let frame = Shadow::new(&REPEAT_BODY, form.whole, Value::NIL, operands);
    let test = |c: &mut Compiler, operands: &mut [Cell], top| {
        emit_turn(
            c,
            Shadow { operands, ..frame },
            Op::Repeat { count: operands[LEFT], target: UNPLACED },
            top,
        );
    };
    compile_turns(c, frame, &form.pairs, dest, test, |c, last| c.put(dest, last));
    Some(())
}

/// It sets its variable's own cell rather than binding it, so an error leaves the item there.
pub(crate) static FOREACH: Special = Special {
    enter: |m| {
        let variable = m.literal_form(Arg::Symbol)?;
        m.set_operands(&[m.heap.value(variable), variable]);
        let list = m.required_form()?;
        m.eval_then(list, &FOREACH_LIST)
    },
    compile: |c, form, dest| {
        let [name, list, body @ ..] = &form.pairs[..] else {
            return None;
        };
        let variable = c.m.heap.car(*name);
        let cell = c.writable_cell(variable)?;
        let header = [c.own_copy(cell), c.constant(variable)];
        let left = c.temporaries;
        c.element(Shadow::new(&FOREACH_LIST, form.whole, Value::NIL, &header), *list, |c, list| {
            c.expression(list, Dest::Cell(left));
            c.temporary();
            c.retry_with(left);
            c.emit(Op::ExpectList { value: left });
        });
        let operands = [&fresh_operands(c, body)[..], &[left], &header].concat();
        compile_foreach(
            c,
            &Form { whole: form.whole, pairs: body.to_vec() },
            &operands,
            Usage::Foreach(variable),
            dest,
        )
    },
    branch: None,
};

static FOREACH_LOOP: Loop = Loop { operands: 5, compile: compile_foreach };
static FOREACH_BODY: Step =
    Step::new(|m, value| continue_body(m, value, foreach_turn)).with_role(Role::Turn);
/// The operands are the variable's old value and the variable.
static FOREACH_LIST: Step = Step::new(|m, list| {
    Arg::List.check(m, list).map_err(error)?;
    let forms = m.frame().cursor;
    m.set_operands(&[forms, Value::NIL, list, m.operand(0), m.operand(1)]);
    foreach_turn(m)
});

fn foreach_turn(m: &mut Machine) -> Flow {
    let (left, variable) = (m.operand(LEFT), m.operand(VARIABLE));
    if left.is_nil() {
        let old_value = m.operand(OLD_VALUE);
        m.set_cell(variable, old_value);
        return m.finish(m.operand(LAST));
    }
    let (item, rest) = m.heap.pair(left).ok_or_else(|| error("bad node type in list"))?;
    if let Some(offset) = m.compiled_loop(&FOREACH_LOOP, Usage::Foreach(variable)) {
        return m.enter_compiled(offset);
    }
    m.set_cell(variable, item);
    m.set_operand(LEFT, rest);
    start_body(m, m.operand(FORMS), &FOREACH_BODY)
}

fn compile_foreach(
    c: &mut Compiler,
    form: &Form,
    operands: &[Cell],
    usage: Usage,
    dest: Dest,
) -> Option<()> {
    let Usage::Foreach(variable) = usage else { return None };
    let cell = c.writable_cell(variable)?;
    let frame = Shadow::new(&FOREACH_BODY, form.whole, Value::NIL, operands);
    let test = |c: &mut Compiler, operands: &mut [Cell], top| {
        emit_turn(
            c,
            Shadow { operands, ..frame },
            Op::NextItem { list: operands[LEFT], item: cell, target: UNPLACED },
            top,
        );
    };
    compile_turns(c, frame, &form.pairs, dest, test, |c, last| {
        let last = if last == cell { c.own_copy(last) } else { last };
        c.put(Dest::Cell(cell), operands[OLD_VALUE]);
        c.put(dest, last);
    });
    Some(())
}
