//! Taking pairs apart, changing them and making them.

use super::output::bits;
use super::state::Held;
use super::types::{ANY, NIL, PAIR, Type};
use super::{Onward, Translator};
use crate::base::value::{Tag, Value};
use crate::dynamic::machine::code::{Cell, Offset};
use crate::dynamic::machine::machine_code::helpers::{CONS, REPLACE, REVERSE};
use crate::dynamic::machine::machine_code::low::{
    A, Address, B, Condition, Label, Low, PAIRS, Register, Shift, Sum, Width,
};
use crate::dynamic::machine::machine_code::shared::{GAP_OF_PAIRS, WATCHED_BOUND};
use crate::dynamic::machine::machine_code::snapshot::Reason;

/// A value's bits are the offset in bytes of what it refers to, plus its tag.
fn half_of(pair: Register, half: u8) -> Address {
    PAIRS.indexed(pair, i32::from(half) * size_of::<i32>() as i32 - Tag::Pair as i32)
}

impl Translator<'_> {
    pub(super) fn load_narrow_half(&mut self, to: Register, pair: Register, half: u8) {
        self.emit(Low::Load { to, from: half_of(pair, half), width: Width::Half });
    }

    /// Gives the type of what it loads. It may change `B`.
    pub(super) fn load_half(&mut self, to: Register, pair: Register, half: u8) -> Type {
        self.load_narrow_half(to, pair, half);
        if !self.m.machine_code.expects_spills {
            return Type::narrow(ANY);
        }
        let done = self.label();
        let spilled = self.aside(|t| {
            t.load(to, PAIRS.indexed(to, -(Tag::Spilled as i32)));
            t.emit(Low::Jump(done));
        });
        self.calculate(B, to, Sum::Subtract, Tag::Spilled as i32);
        self.branch(B, Condition::NoBit, 7, spilled);
        self.place(done);
        Type::UNKNOWN
    }

    pub(super) fn take_half(&mut self, to: Cell, list: Cell, half: u8, of_nil: bool) -> Onward {
        let list = match (of_nil, self.is_unusual()) {
            (true, true) => self.read_as(list, PAIR | NIL, Reason::Unavoidable)?,
            (true, false) => self.read_as(list, PAIR, Reason::Unforeseen)?,
            (false, _) => self.read_as(list, PAIR, Reason::Unavoidable)?,
        };
        let (pair, done) = (self.in_register(list), self.label());
        let result = self.register_for(to, &[pair.into()]);
        if list.type_.may_be(NIL) {
            let empty = self.aside(|t| {
                t.copy(result, bits(Value::NIL));
                t.emit(Low::Jump(done));
            });
            self.branch_if(list, NIL, empty);
        }
        let type_ = self.load_half(result, pair, half);
        self.place(done);
        self.give(to, Held::new(result, type_))
    }

    pub(super) fn next_item(&mut self, list: Cell, item: Cell, target: Offset) -> Onward {
        let rest = self.read_as(list, PAIR | NIL, Reason::Unavoidable)?;
        let (pair, first, done) = (self.in_register(rest), self.allocate(), self.fork());
        self.branch_if(rest, NIL, done.label);
        let type_ = self.load_half(first, pair, 0);
        self.load_half(A, pair, 1);
        self.write(item, Held::new(first, type_));
        self.write_for_turn(list, type_);
        let onward = self.jump(target);
        self.switch_to(done, onward);
        Some(())
    }

    /// Goes to `wide` unless `value` fits in half a pair.
    fn branch_if_wide(&mut self, value: Held, wide: Label) {
        if !value.type_.is_narrow {
            let register = self.in_register(value);
            self.emit(Low::Extend { to: B, from: register, bits: i32::BITS as u8 });
            self.branch(B, Condition::Unequal, register, wide);
        }
    }

    pub(super) fn replace(&mut self, pair: Cell, half: u8, value: Cell) -> Onward {
        let pair = self.read_as(pair, PAIR, Reason::Unavoidable)?;
        let (pair, value) = (self.in_register(pair), self.read(value));
        let exit = self.exit(Reason::Unavoidable);
        self.store_half(pair, half, value, exit);
        Some(())
    }

    /// Goes to `if_watched`, with nothing changed, if a cache relies on the half.
    pub(super) fn store_half(&mut self, pair: Register, half: u8, value: Held, if_watched: Label) {
        let done = self.label();
        let carefully = self.aside(|t| {
            t.call_helper(REPLACE, half.into(), &[pair.into(), value.operand], if_watched);
            t.emit(Low::Jump(done));
        });
        self.branch_if_wide(value, carefully);
        self.load(B, WATCHED_BOUND);
        self.branch(pair, Condition::Below, B, carefully);
        self.emit(Low::Store { to: half_of(pair, half), from: value.operand, width: Width::Half });
        self.place(done);
    }

    pub(super) fn cons(&mut self, to: Cell, car: Cell, cdr: Cell) -> Onward {
        let halves = [self.read(car), self.read(cdr)];
        let (exit, done) = (self.exit(Reason::Unavoidable), self.label());
        let slowly = self.aside(|t| {
            t.call_helper(CONS, 0, &halves.map(|half| half.operand), exit);
            t.emit(Low::Jump(done));
        });
        halves.iter().for_each(|&half| self.branch_if_wide(half, slowly));
        self.take_words(GAP_OF_PAIRS, 1, Tag::Pair, slowly);
        for (half, value) in (0..).zip(halves) {
            self.emit(Low::Store { to: half_of(A, half), from: value.operand, width: Width::Half });
        }
        self.place(done);
        self.write_from(to, A, PAIR);
        Some(())
    }

    /// Puts in `A` a value with `tag` for the next `size` words of an arena's gap.
    pub(super) fn take_words(
        &mut self,
        [next, end]: [Address; 2],
        size: i32,
        tag: Tag,
        if_full: Label,
    ) {
        self.load(A, next);
        self.load(B, end);
        self.calculate(A, A, Sum::Add, size);
        self.branch(B, Condition::Below, A, if_full);
        self.store(next, A);
        self.shift(A, A, Shift::Left, 3);
        self.calculate(A, A, Sum::Add, tag as i32 - (size << 3));
    }

    pub(super) fn reverse(&mut self, to: Cell, list: Cell) -> Onward {
        let (list, exit) = (self.read(list), self.exit(Reason::Unavoidable));
        self.call_helper(REVERSE, 0, &[list.operand], exit);
        self.write_from(to, A, PAIR | NIL);
        Some(())
    }
}
