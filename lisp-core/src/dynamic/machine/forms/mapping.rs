//! `mapcar` and `maplist`.
//!
//! The operands are these three, what is left of each list, and the arguments of the next call.

use super::calling::function_argument;
use crate::base::value::{Tag, Value};
use crate::dynamic::machine::code::{Cell, Op};
use crate::dynamic::machine::compile::{Compiler, Dest, Label, Shadow, UNPLACED};
use crate::dynamic::machine::{Flow, Machine, Step};

/// Whether the function is given the elements of the lists, rather than their tails.
const TAKES_ITEMS: usize = 0;
const FUNCTION: usize = 1;
/// The results so far, the last one first. No program can see them until they are turned round.
const RESULTS: usize = 2;
const FIRST_LIST: usize = 3;

static NEXT_CALL: Step = Step::new(|m, _| take_arguments(m));
static CALL: Step = Step::new(|m, _| call(m));
static RESULT: Step = Step::new(|m, value| {
    let results = m.operand(RESULTS);
    let results = m.heap.cons(value, results);
    m.set_operand(RESULTS, results);
    take_arguments(m)
});

/// The frame's operands are the builtin, the function and the lists.
pub(crate) fn map(m: &mut Machine, takes_items: bool) -> Flow {
    let function = function_argument(m)?;
    let lists = m.operands().len() - 2;
    m.set_operand(TAKES_ITEMS, m.boolean(takes_items));
    m.set_operand(FUNCTION, function);
    m.values.insert(m.operands_start() + RESULTS, Value::NIL);
    (0..lists).for_each(|_| m.push(Value::NIL));
    take_arguments(m)
}

fn list_count(m: &Machine) -> usize {
    (m.operands().len() - FIRST_LIST) / 2
}

fn take_arguments(m: &mut Machine) -> Flow {
    let (count, takes_items) = (list_count(m), !m.operand(TAKES_ITEMS).is_nil());
    for index in (FIRST_LIST..FIRST_LIST + count).rev() {
        let list = m.operand(index);
        let Some((item, rest)) = m.heap.pair(list) else {
            if !list.is_nil() {
                m.undefined("mapping over a dotted list");
            }
            let results = m.operand(RESULTS);
            let results = m.heap.reverse_in_place(results);
            return m.finish(results);
        };
        m.set_operand(index, rest);
        m.set_operand(index + count, if takes_items { item } else { list });
    }
    call(m)
}

fn call(m: &mut Machine) -> Flow {
    m.then(&RESULT);
    m.apply_to_operands(m.operand(FUNCTION), FIRST_LIST + list_count(m)..m.operands().len())
}

/// Compiles the call `form`, whose function and lists are in `arguments`, into a loop.
pub(in crate::dynamic::machine) fn compile_map(
    c: &mut Compiler,
    form: Value,
    arguments: &[Cell],
    takes_items: bool,
    dest: Dest,
) {
    let (nil, count) = (c.constant(Value::NIL), arguments.len() - 1);
    arguments[1..].iter().for_each(|&value| c.emit(Op::ExpectList { value }));
    let mut operands = vec![c.constant(c.m.boolean(takes_items)), c.held_function(arguments[0])];
    for &first_value in [nil].iter().chain(&arguments[1..]) {
        operands.push(c.own_copy(first_value));
    }
    let (results, lists) = (operands[RESULTS], operands[FIRST_LIST..].to_vec());
    let between_calls = [operands.clone(), vec![nil; count]].concat();
    let between_calls = Shadow::new(&NEXT_CALL, form, Value::NIL, &between_calls);
    let (top, end, saved) = (c.label(), c.label(), c.temporaries);

    c.within(between_calls, |c| {
        c.retry_with(nil);
        go_on_if_pairs(c, &lists, top, end);
        c.jump(end);
        c.emit(Op::TurnStart);
        c.place(top);
        for &list in &lists {
            let to = c.temporary();
            operands.push(to);
            c.emit(match takes_items {
                true => Op::Car { to, list, of_nil: false },
                false => Op::Move { to, from: list },
            });
            c.emit(Op::Cdr { to: list, list, of_nil: false });
        }
    });
    c.within(Shadow::new(&CALL, form, Value::NIL, &operands), |c| c.retry_with(nil));
    c.within(Shadow { step: &RESULT, ..between_calls }, |c| {
        let op = c.funcall_op(operands[FUNCTION], &operands[FIRST_LIST + count..]);
        c.emit_call(op, Value::NIL, saved, Dest::Cell(saved));
    });
    c.temporaries = saved;
    c.within(between_calls, |c| {
        c.retry_with(nil);
        c.emit(Op::Cons { to: results, car: saved, cdr: results });
        go_on_if_pairs(c, &lists, top, end);
        c.place(end);
        lists.iter().for_each(|&value| c.emit(Op::ExpectList { value }));
        c.produce(dest, |c, to| c.emit(Op::Reverse { to, list: results }));
    });
}

/// Jumps to `top` if all `lists` are pairs. Otherwise it jumps to `end` or carries straight on.
fn go_on_if_pairs(c: &mut Compiler, lists: &[Cell], top: Label, end: Label) {
    const PAIR: u8 = 1 << Tag::Pair as u8;
    for (index, &value) in lists.iter().enumerate() {
        let (tags, to) = if index + 1 == lists.len() { (PAIR, top) } else { (!PAIR, end) };
        c.emit_jump(Op::IfTag { value, tags, target: UNPLACED }, to);
    }
}
