//! Finds out what kind a value is, as far as that is not known, and remembers it.

use super::output::bits;
use super::state::Held;
use super::types::{ANY, FIXNUM, FLOAT, Kinds, NIL, OTHER, PAIR, RECORD, SYMBOL, Type};
use super::{Onward, Translator};
use crate::base::value::{Tag, Value};
use crate::dynamic::machine::code::{Cell, Offset};
use crate::dynamic::machine::machine_code::low::{
    B, Condition, Label, Low, Operand, Register, Sum,
};
use crate::dynamic::machine::machine_code::snapshot::Reason;

/// The kinds that one test finds, with their tags. `OTHER` is what is left.
const TESTS: [(Kinds, u8); 6] = [
    (PAIR, Tag::Pair as u8),
    (FIXNUM, 0),
    (NIL, Value::NIL.bits() as u8),
    (SYMBOL, Tag::Symbol as u8),
    (RECORD, Tag::Record as u8),
    (FLOAT, Value::FLOAT_TAG as u8),
];

impl Translator<'_> {
    /// The type of a value of these kinds. Integers of 16 bits are narrow.
    pub(super) fn type_of(&self, kinds: Kinds) -> Type {
        let has_narrow_integers = self.m.int_bits + Value::FIXNUM_SHIFT <= i32::BITS;
        if kinds == FIXNUM && has_narrow_integers { Type::narrow(kinds) } else { kinds.into() }
    }

    pub(super) fn read_as(&mut self, cell: Cell, kinds: Kinds, reason: Reason) -> Onward<Held> {
        let value = self.read(cell);
        self.expect(value, kinds, reason)
    }

    /// Exits unless `value` is of one of `kinds`.
    pub(super) fn expect(&mut self, value: Held, kinds: Kinds, reason: Reason) -> Onward<Held> {
        if !value.type_.may_be(kinds) {
            return self.leave(reason);
        }
        if !value.type_.is(kinds) {
            let exit = self.exit(reason);
            self.branch_unless(value, kinds, exit);
        }
        Some(self.learn(value, kinds))
    }

    /// To be called where `value` has been found to be of one of `kinds`.
    pub(super) fn learn(&mut self, value: Held, kinds: Kinds) -> Held {
        let type_ = value.type_.and(self.type_of(value.type_.kinds & kinds));
        self.state.learn(value.operand, type_);
        Held { type_, ..value }
    }

    pub(super) fn branch_unless(&mut self, value: Held, kinds: Kinds, to: Label) {
        self.branch_if(value, ANY & !kinds, to);
    }

    /// It may change `B`.
    pub(super) fn branch_if(&mut self, value: Held, kinds: Kinds, to: Label) {
        let (wanted, others) = (value.type_.kinds & kinds, value.type_.kinds & !kinds);
        let register = match value.operand {
            _ if wanted == 0 => return,
            Operand::Register(register) if others != 0 => register,
            _ => return self.emit(Low::Jump(to)),
        };
        let cost = |kinds: Kinds| match kinds {
            NIL | FIXNUM => 0,
            _ if kinds & OTHER != 0 => u32::MAX,
            _ => kinds.count_ones(),
        };
        if cost(wanted) <= cost(others) {
            for test in TESTS.into_iter().filter(|test| test.0 & wanted != 0) {
                self.test_kind(register, test, true, to);
            }
            return;
        }
        let (past, mut left) = (self.label(), others);
        for test in TESTS.into_iter().filter(|test| test.0 & others != 0) {
            left &= !test.0;
            self.test_kind(register, test, left != 0, if left != 0 { past } else { to });
        }
        self.place(past);
    }

    /// Branches if whether the value is of the kind is `when`.
    fn test_kind(&mut self, value: Register, (kind, tag): (Kinds, u8), when: bool, to: Label) {
        let (left, condition, right) = match kind {
            NIL => (value, Condition::Equal, bits(Value::NIL)),
            FIXNUM => (value, Condition::NoBit, 3.into()),
            _ => {
                self.calculate(B, value, Sum::Subtract, i32::from(tag));
                (B, Condition::NoBit, 7.into())
            }
        };
        self.branch(left, if when { condition } else { condition.opposite() }, right, to);
    }

    /// Jumps if `value` is of one of `kinds`.
    pub(super) fn jump_on_kinds(&mut self, value: Held, kinds: Kinds, target: Offset) -> Onward {
        if value.type_.is(kinds) {
            return self.jump(target);
        }
        if value.type_.may_be(kinds) {
            let mut taken = self.state.clone();
            taken.learn(value.operand, self.type_of(value.type_.kinds & kinds));
            let edge = self.edge(target, taken);
            self.branch_if(value, kinds, edge);
            self.learn(value, !kinds);
        }
        Some(())
    }

    /// `tags` is the operand of `Op::IfTag`.
    pub(super) fn jump_on_tags(&mut self, value: Cell, tags: u8, target: Offset) -> Onward {
        let has_tag = |&(_, tag): &(Kinds, u8)| tags >> (tag & 7) & 1 != 0;
        let kinds = TESTS.into_iter().filter(has_tag).fold(0, |kinds, test| kinds | test.0);
        let value = self.read(value);
        self.jump_on_kinds(value, if kinds & NIL != 0 { kinds | OTHER } else { kinds }, target)
    }

    pub(super) fn expect_same(&mut self, value: Held, expected: Held, reason: Reason) -> Onward {
        match value.operand {
            _ if value.operand == expected.operand => {}
            Operand::Immediate(_) if expected.constant().is_some() => return self.leave(reason),
            _ => {
                let register = self.in_register(value);
                self.exit_if(register, Condition::Unequal, expected.operand, reason);
                if expected.constant().is_some() {
                    self.state.learn_constant(value.operand, expected);
                }
            }
        }
        Some(())
    }
}
