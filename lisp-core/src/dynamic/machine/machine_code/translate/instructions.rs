//! Says which function translates each instruction, and has those for variables.

use super::output::bits;
use super::state::Held;
use super::types::{FIXNUM, NIL, PAIR, SYMBOL, Type};
use super::{Onward, Translator};
use crate::base::value::{Tag, Value};
use crate::dynamic::machine::Operator;
use crate::dynamic::machine::code::{Cell, Offset, Op, cell_of};
use crate::dynamic::machine::machine_code::low::{A, CELLS, Condition, Sum};
use crate::dynamic::machine::machine_code::snapshot::Reason;

pub(super) const NIL_CONSTANT: Held = Held { operand: bits(Value::NIL), type_: Type::narrow(NIL) };

impl Translator<'_> {
    pub(super) fn instruction(&mut self, index: usize) -> Onward {
        self.at = index;
        self.tidy_state();
        self.region.work += 1;
        let (code, op) = (&self.m.code, self.m.code.instructions[index].op);
        // Until its locals are bound, an activation is not as its sites say.
        if self.region.work > self.most_work && !matches!(op, Op::BindNil { .. }) {
            return self.leave(Reason::Unavoidable);
        }
        match op {
            Op::Move { to, from } => {
                let value = self.read(from);
                self.give(to, value)
            }
            Op::MoveBound { to, from } => self.move_bound(to, from),
            Op::MoveInteger { to, from } => {
                let value = self.read_as(from, FIXNUM, Reason::Unavoidable)?;
                self.give(to, value)
            }
            Op::MoveFunction { to, from, reads_cell } => self.move_function(to, from, reads_cell),
            Op::ExpectArgument { value, builtin, position } => {
                self.expect_argument(value, builtin, position)
            }
            Op::ExpectList { value } => {
                self.read_as(value, NIL | PAIR, Reason::Unavoidable).map(drop)
            }
            Op::ExpectSame { value, expected } => {
                let (value, expected) = (self.read(value), self.read(expected));
                self.expect_same(value, expected, Reason::Unavoidable)
            }
            Op::LoadField { to, field } => self.load_field(to, field),
            Op::StoreField { field, from } => self.store_field(field, from),
            Op::Car { to, list, of_nil } => self.take_half(to, list, 0, of_nil),
            Op::Cdr { to, list, of_nil } => self.take_half(to, list, 1, of_nil),
            Op::Replace { pair, half, value } => self.replace(pair, half, value),
            Op::Cons { to, car, cdr } => self.cons(to, car, cdr),
            Op::Reverse { to, list } => self.reverse(to, list),
            Op::StandIn { to, form, pattern } => self.stand_in(to, form, pattern),

            Op::Add(it) => self.arithmetic(Operator::Add, it),
            Op::Subtract(it) => self.arithmetic(Operator::Subtract, it),
            Op::Multiply(it) => self.arithmetic(Operator::Multiply, it),
            Op::Divide(it) => self.arithmetic(Operator::Divide, it),
            Op::FloorDivide(it) => self.arithmetic(Operator::FloorDivide, it),
            Op::Remainder(it) => self.arithmetic(Operator::Remainder, it),
            Op::BitAnd(it) => self.arithmetic(Operator::BitAnd, it),
            Op::BitOr(it) => self.arithmetic(Operator::BitOr, it),
            Op::BitXor(it) => self.arithmetic(Operator::BitXor, it),

            Op::Jump { target } => self.jump(target),
            Op::IfLess(it) => self.order(Condition::Less, it),
            Op::IfLessOrEqual(it) => self.order(Condition::LessOrEqual, it),
            Op::IfGreater(it) => self.order(Condition::Greater, it),
            Op::IfGreaterOrEqual(it) => self.order(Condition::GreaterOrEqual, it),
            Op::IfEqual(it) => self.equality(Condition::Equal, it),
            Op::IfUnequal(it) => self.equality(Condition::Unequal, it),
            Op::IfSame { left, right, target } => {
                self.identity(Condition::Equal, left, right, target)
            }
            Op::IfDifferent { left, right, target } => {
                self.identity(Condition::Unequal, left, right, target)
            }
            Op::IfTruth { value, when, target } => self.truth(value, when, target),
            Op::IfTag { value, tags, target } => self.jump_on_tags(value, tags, target),
            Op::Repeat { count, target } => self.repeat(count, target),
            Op::NextItem { list, item, target } => self.next_item(list, item, target),

            Op::Bind { variables, values } => self.bind(code.cells(variables), code.cells(values)),
            Op::BindOne { variable, value } => self.bind(&[variable], &[value]),
            Op::BindNil { variables } => {
                (0..variables.length).for_each(|_| self.push(NIL_CONSTANT));
                self.bind(code.cells(variables), &[])
            }
            Op::Unbind { variables } => {
                code.cells(variables).iter().rev().for_each(|&variable| self.unbind(variable));
                Some(())
            }

            Op::Call0 { entry } => self.call_entry(entry, &[]),
            Op::Call1 { entry, arguments } => self.call_entry(entry, &arguments),
            Op::Call2 { entry, arguments } => self.call_entry(entry, &arguments),
            Op::Call3 { entry, arguments } => self.call_entry(entry, &arguments),
            Op::Call { entry, arguments } => self.call_entry(entry, code.cells(arguments)),
            Op::CallValue { head, request, arguments } => {
                self.call_value(head, request, code.cells(arguments), false)
            }
            Op::Funcall { function, request, arguments } => {
                self.call_value(function, request, code.cells(arguments), true)
            }
            Op::Apply { function, list, requests, .. } => self.apply(function, list, requests),
            Op::Eval { form, request, atoms, .. } => self.eval(form, request, atoms),
            Op::Send0 { receiver, request } => self.send(receiver, request, &[]),
            Op::Send1 { receiver, request, arguments } => self.send(receiver, request, &arguments),
            Op::Send2 { receiver, request, arguments } => self.send(receiver, request, &arguments),
            Op::Send { receiver, request, arguments } => {
                self.send(receiver, request, code.cells(arguments))
            }
            Op::FindFunction(it) => self.find_function(it),
            Op::FindMethod(it) => self.find_method(it),
            Op::New(it) => self.new_instance(it),
            Op::Builtin { builtin, arguments, .. } => self.builtin(builtin, code.cells(arguments)),
            Op::Return0 { value, .. }
            | Op::Return1 { value, .. }
            | Op::Return2 { value, .. }
            | Op::Return3 { value, .. }
            | Op::Return { value, .. } => self.finish_call(value),

            Op::Link { .. } => self.leave(Reason::Unforeseen),
            Op::Invoke { .. } | Op::Evaluate | Op::Entry { .. } | Op::TurnStart | Op::Leave => {
                self.leave(Reason::Unavoidable)
            }
        }
    }

    /// Ends an instruction whose result is `value`.
    pub(super) fn give(&mut self, to: Cell, value: Held) -> Onward {
        self.write(to, value);
        Some(())
    }

    pub(super) fn move_bound(&mut self, to: Cell, from: Cell) -> Onward {
        let value = self.read(from);
        self.expect_bound(value);
        self.give(to, value)
    }

    pub(super) fn expect_bound(&mut self, value: Held) {
        let unbound = self.m.names.unbound;
        let may_be_unbound = value.constant().is_none_or(|constant| constant == unbound);
        if unbound.is_symbol() && value.type_.may_be(SYMBOL) && may_be_unbound {
            let register = self.in_register(value);
            self.exit_if(register, Condition::Equal, bits(unbound), Reason::Unavoidable);
        }
    }

    fn move_function(&mut self, to: Cell, from: Cell, reads_cell: bool) -> Onward {
        let function = if reads_cell { self.read_function(from) } else { self.read(from) };
        let function = self.expect(function, !SYMBOL, Reason::Unavoidable)?;
        self.give(to, function)
    }

    /// The value of `cell`, or if that is a symbol, the value in the symbol's own cell.
    pub(super) fn read_function(&mut self, cell: Cell) -> Held {
        let value = self.read(cell);
        match value.constant() {
            _ if !value.type_.may_be(SYMBOL) => value,
            Some(name) => self.read(cell_of(name)),
            None => {
                self.save_variables();
                let (name, function, done) =
                    (self.in_register(value), self.allocate(), self.label());
                self.copy(function, name);
                self.branch_unless(value, SYMBOL, done);
                self.load(function, CELLS.indexed(name, -(Tag::Symbol as i32)));
                self.place(done);
                Held::new(function, Type::UNKNOWN)
            }
        }
    }

    fn bind(&mut self, variables: &[Cell], values: &[Cell]) -> Onward {
        self.push_values(values);
        self.bind_pushed(variables);
        Some(())
    }

    fn repeat(&mut self, count: Cell, target: Offset) -> Onward {
        let left = self.read_as(count, FIXNUM, Reason::Unavoidable)?;
        let (register, done) = (self.in_register(left), self.fork());
        self.branch(register, Condition::LessOrEqual, 0, done.label);
        self.calculate(A, register, Sum::Subtract, bits(Value::fixnum(1)));
        self.write_for_turn(count, left.type_);
        let onward = self.jump(target);
        self.switch_to(done, onward);
        Some(())
    }

    /// Gives `cell` what is in `A`, in an instruction that is about to jump.
    pub(super) fn write_for_turn(&mut self, cell: Cell, type_: Type) {
        self.pinned = 0;
        let register = self.own_register(cell, &[]);
        self.copy(register, A);
        self.write(cell, Held::new(register, type_));
    }
}
