//! The jumps on order, equality, identity and truth.

use super::output::bits;
use super::state::Held;
use super::types::{FIXNUM, NIL, PAIR, RECORD, SYMBOL};
use super::{Onward, Translator};
use crate::base::heap::Kind;
use crate::base::value::{Tag, Value};
use crate::dynamic::machine::code::{Cell, Comparison, Offset};
use crate::dynamic::machine::machine_code::helpers::ASK;
use crate::dynamic::machine::machine_code::low::{
    A, B, Condition, Label, Low, Operand, Register, Shift, Sum,
};
use crate::dynamic::machine::machine_code::shared::FIRST_RECORD;
use crate::dynamic::machine::machine_code::snapshot::Reason;

impl Translator<'_> {
    pub(super) fn order(&mut self, condition: Condition, it: Comparison) -> Onward {
        let (left, right) = (self.read(it.left), self.read(it.right));
        if !self.is_unusual() {
            let left = self.expect(left, FIXNUM, Reason::Unforeseen)?;
            let right = self.read_as(it.right, FIXNUM, Reason::Unforeseen)?;
            let (left, taken) = (self.in_register(left), self.edge(it.target, self.state.clone()));
            self.order_fixnums(left, condition, right.operand, taken);
            return Some(());
        }
        let [left, right] =
            [left, right].map(|value| Held::new(self.in_register(value), value.type_));
        let (taken, done) = (self.edge(it.target, self.state.clone()), self.label());
        let ask = self.ask_whether(left, right, it, taken, done);
        let others = if self.m.rules.has_floats { self.label() } else { ask };
        self.branch_unless(left, FIXNUM, others);
        self.branch_unless(right, FIXNUM, others);
        let register = self.in_register(left);
        self.order_fixnums(register, condition, right.operand, taken);
        if self.m.rules.has_floats {
            self.emit(Low::Jump(done));
            self.place(others);
            self.convert_floats(left, right, ask);
            self.emit(Low::BranchOnFloats { condition, to: taken, if_unordered: ask });
        }
        self.place(done);
        Some(())
    }

    fn order_fixnums(&mut self, left: Register, condition: Condition, right: Operand, to: Label) {
        let Some(bits) = self.wrapping_bits().filter(|_| self.m.rules.compares_by_subtraction)
        else {
            return self.branch(left, condition, right, to);
        };
        let mut difference = left;
        if right != 0.into() {
            self.calculate(B, left, Sum::Subtract, right);
            difference = B;
        }
        match condition {
            Condition::Less if bits < i32::BITS => {
                self.branch(difference, Condition::AnyBit, 1 << (bits - 1), to)
            }
            Condition::GreaterOrEqual if bits < i32::BITS => {
                self.branch(difference, Condition::NoBit, 1 << (bits - 1), to)
            }
            _ => {
                self.shift(B, difference, Shift::Left, u64::BITS - bits);
                self.branch(B, condition, 0, to);
            }
        }
    }

    /// A side path that has the builtin decide between `taken` and `done`.
    fn ask_whether(
        &mut self,
        left: Held,
        right: Held,
        it: Comparison,
        taken: Label,
        done: Label,
    ) -> Label {
        let exit = self.exit(Reason::Unavoidable);
        self.aside(|t| {
            t.call_helper(ASK, it.builtin.into(), &[left.operand, right.operand], exit);
            let condition = if it.when { Condition::Unequal } else { Condition::Equal };
            t.branch(A, condition, bits(Value::NIL), taken);
            t.emit(Low::Jump(done));
        })
    }

    pub(super) fn equality(&mut self, condition: Condition, it: Comparison) -> Onward {
        let (left, right) = (self.read(it.left), self.read(it.right));
        let is_plain = |value: Held| value.type_.is(SYMBOL | NIL);
        if is_plain(left) || is_plain(right) || left.type_.is(FIXNUM) && right.type_.is(FIXNUM) {
            return self.identity(condition, it.left, it.right, it.target);
        }
        if !self.is_unusual() {
            self.expect(left, FIXNUM, Reason::Unforeseen)?;
            self.read_as(it.right, FIXNUM, Reason::Unforeseen)?;
            return self.identity(condition, it.left, it.right, it.target);
        }
        let register = self.in_register(left);
        let left = Held::new(register, left.type_);
        let (taken, done) = (self.edge(it.target, self.state.clone()), self.label());
        let (ask, by_identity) = (self.ask_whether(left, right, it, taken, done), self.label());
        self.branch_if(left, SYMBOL | NIL, by_identity);
        self.branch_if(right, SYMBOL | NIL, by_identity);
        let same = self.aside(|t| {
            t.branch_if(left, PAIR, ask);
            t.branch(register, Condition::Unequal, right.operand, ask);
            t.emit(Low::Jump(by_identity));
        });
        self.branch_unless(left, FIXNUM, same);
        self.branch_unless(right, FIXNUM, ask);
        self.place(by_identity);
        self.branch(register, condition, right.operand, taken);
        self.place(done);
        Some(())
    }

    /// Jumps if the two are the same, or with `Condition::Unequal` if they are not.
    pub(super) fn identity(
        &mut self,
        condition: Condition,
        left: Cell,
        right: Cell,
        target: Offset,
    ) -> Onward {
        let (left, right) = (self.read(left), self.read(right));
        let (left, right) = if left.constant().is_some() { (right, left) } else { (left, right) };
        let jumps_if_same = condition == Condition::Equal;
        if right.constant() == Some(Value::NIL) {
            return self.jump_on_kinds(left, if jumps_if_same { NIL } else { !NIL }, target);
        }
        let are_same = left.operand == right.operand;
        match left.operand {
            Operand::Register(register) if !are_same && left.type_.may_be(right.type_.kinds) => {
                let taken = self.edge(target, self.state.clone());
                self.branch(register, condition, right.operand, taken);
                Some(())
            }
            _ if are_same == jumps_if_same => self.jump(target),
            _ => Some(()),
        }
    }

    /// Jumps if the truth of `value`, as `if` sees it, is `when`.
    pub(super) fn truth(&mut self, value: Cell, when: bool, target: Offset) -> Onward {
        let (value, rules) = (self.read(value), self.m.rules);
        let may_be_zero = rules.zero_is_false && value.type_.may_be(FIXNUM);
        let may_be_empty = rules.empty_string_is_false && value.type_.may_be(RECORD);
        if !may_be_zero && !may_be_empty {
            return self.jump_on_kinds(value, if when { !NIL } else { NIL }, target);
        }
        let register = self.in_register(value);
        let (mut truth, done) = (self.state.clone(), self.label());
        if when {
            truth.learn(value.operand, (!NIL).into());
        }
        let taken = self.edge(target, truth);
        let (if_true, if_false) = if when { (taken, done) } else { (done, taken) };
        self.branch_if(value, NIL, if_false);
        if may_be_empty {
            let record = self.aside(|t| {
                t.load(B, FIRST_RECORD);
                t.load(B, B.indexed(register, -(Tag::Record as i32)));
                t.branch(B, Condition::Equal, Kind::STRING.header(0) as i32, if_false);
                t.emit(Low::Jump(if_true));
            });
            self.branch_if(value, RECORD, record);
        }
        match (may_be_zero, when) {
            (true, true) => self.branch(register, Condition::Unequal, 0, taken),
            (true, false) => self.branch(register, Condition::Equal, 0, taken),
            (false, true) => self.emit(Low::Jump(taken)),
            (false, false) => {}
        }
        self.place(done);
        Some(())
    }
}
