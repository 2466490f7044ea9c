//! `if` in its two shapes, `cond`, and the two kinds of `and` and `or`.

use super::{compile_sequence, start_sequence};
use crate::base::value::Value;
use crate::dynamic::machine::builtin::TOO_FEW;
use crate::dynamic::machine::compile::{Compiler, Dest, Form, Jump, MOST_FORMS, Shadow};
use crate::dynamic::machine::{Arg, Flow, Machine, PASS, Special, Step, error};

/// `(if TEST THEN [ELSE])`.
pub(crate) static IF: Special = Special {
    enter: |m| {
        let (test, then) = (m.required_form()?, m.required_form()?);
        let otherwise = m.next_form()?.unwrap_or_default();
        m.no_more_forms()?;
        m.set_operands(&[then, otherwise]);
        m.eval_then(test, &IF_TEST)
    },
    compile: |c, form, dest| {
        let forms: Vec<_> = form.pairs.iter().map(|&pair| c.m.heap.car(pair)).collect();
        let (test, arms) = match forms[..] {
            [test, then] => (test, [then, Value::NIL]),
            [test, then, otherwise] => (test, [then, otherwise]),
            _ => return None,
        };
        let operands = arms.map(|arm| c.constant(arm));
        let frame = Shadow::new(&IF_TEST, form.whole, Value::NIL, &operands);
        let decide = |c: &mut Compiler, jump| c.within(frame, |c| c.branch_as_if(test, jump));
        choose(c, dest, arms[1].is_nil(), decide, |c, arm| {
            c.within(Shadow::new(&PASS, form.whole, Value::NIL, &[]), |c| {
                c.expression(arms[arm], dest)
            });
        });
        Some(())
    },
    branch: None,
};

/// The operands are the two arms.
static IF_TEST: Step =
    Step::new(|m, test| m.eval_then(m.operand(usize::from(!m.is_true(test))), &PASS));

/// Compiles arm 0 for a true test and arm 1 for a false one.
fn choose(
    c: &mut Compiler,
    dest: Dest,
    second_is_empty: bool,
    decide: impl FnOnce(&mut Compiler, Jump),
    mut arm: impl FnMut(&mut Compiler, usize),
) {
    let (second, end) = (c.label(), c.label());
    decide(c, Jump { when: false, to: second });
    arm(c, 0);
    if !(second_is_empty && dest == Dest::Discard) {
        c.join(dest, end);
    }
    c.place(second);
    arm(c, 1);
    c.place(end);
}

/// `(if TEST (FORM…) [(FORM…)])`. An empty arm gives the test's value.
pub(crate) static IF_LISTS: Special = Special {
    enter: |m| {
        let test = m.required_form()?;
        m.eval_then(test, &IF_LISTS_TEST)
    },
    compile: compile_if_lists,
    branch: None,
};

static IF_LISTS_TEST: Step = Step::new(|m, test| {
    let then = m.literal_form(Arg::List)?;
    let otherwise = if m.frame().cursor.is_nil() { Value::NIL } else { m.literal_form(Arg::List)? };
    m.no_more_forms()?;
    start_sequence(m, if m.is_true(test) { then } else { otherwise }, test)
});

fn compile_if_lists(c: &mut Compiler, form: &Form, dest: Dest) -> Option<()> {
    let (test_pair, arms) = match form.pairs[..] {
        [test, then] => (test, [then, Value::NIL]),
        [test, then, otherwise] => (test, [then, otherwise]),
        _ => return None,
    };
    let [then, otherwise] = arms.map(|pair| c.m.watch_list(c.m.heap.car(pair), MOST_FORMS));
    let arms = [then?, otherwise?];
    let frame = Shadow::new(&IF_LISTS_TEST, form.whole, Value::NIL, &[]);
    let needs_value = dest != Dest::Discard
        && arms.iter().any(Vec::is_empty)
        && !c.is_boolean(c.m.heap.car(test_pair));
    let saved = c.temporaries;
    let value = std::cell::Cell::new(None);
    let decide = |c: &mut Compiler, jump| {
        c.element(frame, test_pair, |c, test| {
            if !needs_value {
                return c.branch_as_if(test, jump);
            }
            let cell = c.operand(test);
            value.set(Some(cell));
            c.retry_with(cell);
            c.branch_as_if_on(cell, jump);
        });
        c.temporaries = saved;
    };
    choose(c, dest, arms[1].is_empty(), decide, |c, arm| match value.get() {
        _ if !arms[arm].is_empty() => compile_sequence(c, form.whole, 0, &arms[arm], dest),
        Some(cell) => c.put(dest, cell),
        None => c.put_constant(dest, c.m.boolean(arm == 0)),
    });
    Some(())
}

/// A clause with only a test gives nil.
pub(crate) static COND: Special =
    Special { enter: next_clause, compile: compile_cond, branch: None };

/// The operand is the rest of the clause.
static COND_TEST: Step = Step::new(|m, test| {
    if test.is_nil() { next_clause(m) } else { start_sequence(m, m.operand(0), Value::NIL) }
});

fn next_clause(m: &mut Machine) -> Flow {
    if m.frame().cursor.is_nil() {
        return m.finish(Value::NIL);
    }
    let clause = m.literal_form(Arg::List)?;
    let (test, body) = m.heap.pair(clause).ok_or_else(|| error(TOO_FEW))?;
    m.set_operands(&[body]);
    m.eval_then(test, &COND_TEST)
}

fn compile_cond(c: &mut Compiler, form: &Form, dest: Dest) -> Option<()> {
    let parse = |&pair: &Value| {
        c.m.watch_list(c.m.heap.car(pair), MOST_FORMS).filter(|parts| !parts.is_empty())
    };
    let clauses: Vec<_> = form.pairs.iter().map(parse).collect::<Option<_>>()?;
    let end = c.label();
    for (index, (&pair, parts)) in form.pairs.iter().zip(&clauses).enumerate() {
        let (test, body) = c.m.heap.pair(parts[0]).unwrap_or_default();
        if c.known_value(test).is_some_and(|value| !value.is_nil()) {
            compile_sequence(c, form.whole, 0, &parts[1..], dest);
            c.place(end);
            return Some(());
        }
        let (next, operands) = (c.label(), [c.constant(body)]);
        let frame = Shadow::new(&COND_TEST, form.whole, c.m.heap.cdr(pair), &operands);
        c.within(frame, |c| c.branch(test, Jump { when: false, to: next }));
        compile_sequence(c, form.whole, 0, &parts[1..], dest);
        if index + 1 < clauses.len() || dest != Dest::Discard {
            c.join(dest, end);
        }
        c.place(next);
    }
    c.put_constant(dest, Value::NIL);
    c.place(end);
    Some(())
}

/// `and` stops at a false value and `or` at a true one. The result is that value, or with
/// `BOOLEAN` only its truth.
struct Logic<const STOPS_AT: bool, const BOOLEAN: bool>;

pub(crate) static AND: Special = Logic::<false, false>::SPECIAL;
pub(crate) static OR: Special = Logic::<true, false>::SPECIAL;
pub(crate) static AND_BOOLEAN: Special = Logic::<false, true>::SPECIAL;
pub(crate) static OR_BOOLEAN: Special = Logic::<true, true>::SPECIAL;

pub(in crate::dynamic::machine) fn gives_boolean(special: &Special) -> bool {
    std::ptr::eq(special, &AND_BOOLEAN) || std::ptr::eq(special, &OR_BOOLEAN)
}

impl<const STOPS_AT: bool, const BOOLEAN: bool> Logic<STOPS_AT, BOOLEAN> {
    const SPECIAL: Special = Special {
        enter: |m| Self::resume(m, m.boolean(!STOPS_AT)),
        compile: Self::compile,
        branch: Some(Self::branch),
    };
    const STEP: &'static Step = &Step::new(Self::resume);

    fn resume(m: &mut Machine, value: Value) -> Flow {
        if value.is_nil() == STOPS_AT
            && let Some(form) = m.next_form()?
        {
            return m.eval_then(form, Self::STEP);
        }
        m.finish(if BOOLEAN { m.boolean(!value.is_nil()) } else { value })
    }

    fn compile(c: &mut Compiler, form: &Form, dest: Dest) -> Option<()> {
        let Some((&last, others)) = form.pairs.split_last().filter(|_| !BOOLEAN) else {
            c.truth_value(dest, |c, jump| Self::branch(c, form, jump));
            return Some(());
        };
        let frame = Shadow::new(Self::STEP, form.whole, Value::NIL, &[]);
        let (stop, end, value) = (c.label(), c.label(), c.temporaries);
        let jump = Jump { when: STOPS_AT, to: stop };
        let needs_value = STOPS_AT && dest != Dest::Discard;
        for &pair in others {
            c.element(frame, pair, |c, form| {
                if !needs_value {
                    return c.branch(form, jump);
                }
                c.expression(form, Dest::Cell(value));
                c.retry_with(value);
                c.branch_on(value, jump);
            });
        }
        c.element(frame, last, |c, form| c.expression(form, dest));
        if dest != Dest::Discard {
            c.join(dest, end);
        }
        c.place(stop);
        if needs_value {
            c.put(dest, value)
        } else {
            c.put_constant(dest, Value::NIL)
        }
        c.place(end);
        Some(())
    }

    fn branch(c: &mut Compiler, form: &Form, jump: Jump) {
        let frame = Shadow::new(Self::STEP, form.whole, Value::NIL, &[]);
        let past = c.label();
        let stop = Jump { when: STOPS_AT, to: if jump.when == STOPS_AT { jump.to } else { past } };
        for (index, &pair) in form.pairs.iter().enumerate() {
            c.element(frame, pair, |c, test| {
                c.branch(test, if index + 1 == form.pairs.len() { jump } else { stop })
            });
        }
        if form.pairs.is_empty() && jump.when != STOPS_AT {
            c.jump(jump.to);
        }
        c.place(past);
    }
}
