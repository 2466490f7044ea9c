//! Sums. One that has met only fixnums exits on anything else, and gives a fixnum.

use super::state::Held;
use super::types::{FIXNUM, FLOAT, Type};
use super::{Onward, Translator};
use crate::base::value::Value;
use crate::dynamic::machine::Operator;
use crate::dynamic::machine::code::Arithmetic;
use crate::dynamic::machine::machine_code::helpers::ASK;
use crate::dynamic::machine::machine_code::low::{
    A, B, Condition, FloatSum, Label, Low, Operand, Register, Shift, Sum,
};
use crate::dynamic::machine::machine_code::snapshot::Reason;

/// A sum with a constant below this seldom wraps round, so a test is quicker than wrapping it.
const SMALL_STEP: u32 = 256;

impl Translator<'_> {
    /// How many bits a fixnum's word has, if integers are narrower than that allows.
    pub(super) fn wrapping_bits(&self) -> Option<u32> {
        Some(self.m.int_bits + Value::FIXNUM_SHIFT).filter(|&bits| bits < u64::BITS)
    }

    pub(super) fn wrap(&mut self, to: Register, from: Register) {
        match self.wrapping_bits() {
            Some(bits) => self.emit(Low::Extend { to, from, bits: bits as u8 }),
            None => self.copy(to, from),
        }
    }

    pub(super) fn arithmetic(&mut self, operator: Operator, it: Arithmetic) -> Onward {
        let (left, right) = (self.read(it.left), self.read(it.right));
        if self.is_unusual() {
            return self.any_arithmetic(operator, left, right, it);
        }
        let left = self.expect(left, FIXNUM, Reason::Unforeseen)?;
        let right = self.read_as(it.right, FIXNUM, Reason::Unforeseen)?;
        let type_ = self.type_of(FIXNUM);
        let (left, right) = match sum_of(operator) {
            Some(sum) if sum != Sum::Subtract && left.constant().is_some() => (right, left),
            _ => (left, right),
        };
        let register = self.in_register(left);
        if let Some(sum) = sum_of(operator).filter(|_| self.wrapping_bits().is_some()) {
            let to = self.register_for(it.to, &[register.into(), right.operand]);
            self.wrapping_sum(sum, to, register, right.operand);
            return self.give(it.to, Held::new(to, type_));
        }
        let divisor = self.register_for_divisor(operator, right);
        let exit = self.exit(Reason::Unforeseen);
        self.fixnum_arithmetic(operator, register, right.operand, divisor, exit);
        self.write_from(it.to, A, type_);
        Some(())
    }

    /// Tries fixnums, then floats, and then asks the builtin, as the bytecode does.
    fn any_arithmetic(
        &mut self,
        operator: Operator,
        left: Held,
        right: Held,
        it: Arithmetic,
    ) -> Onward {
        let [left, right] =
            [left, right].map(|value| Held::new(self.in_register(value), value.type_));
        let [first, second] = [left, right].map(|value| self.in_register(value));
        let (exit, done) = (self.exit(Reason::Unavoidable), self.label());
        let ask = self.aside(|t| {
            t.call_helper(ASK, it.builtin.into(), &[left.operand, right.operand], exit);
            t.emit(Low::Jump(done));
        });
        let float_sum = float_sum_of(operator).filter(|_| self.m.rules.has_floats);
        let others = if float_sum.is_some() { self.label() } else { ask };
        self.branch_unless(left, FIXNUM, others);
        self.branch_unless(right, FIXNUM, others);
        self.fixnum_arithmetic(operator, first, second.into(), second, ask);
        if let Some(sum) = float_sum {
            self.emit(Low::Jump(done));
            self.place(others);
            self.convert_floats(left, right, ask);
            self.emit(Low::CalculateFloats(sum));
            self.pack_flonum(ask);
        }
        self.place(done);
        self.write_from(it.to, A, Type::UNKNOWN);
        Some(())
    }

    /// For integers that are narrower than fixnums, whose sums cannot overflow a word unnoticed.
    fn wrapping_sum(&mut self, sum: Sum, to: Register, left: Register, right: Operand) {
        match (sum, right) {
            (Sum::Multiply, Operand::Immediate(bits)) => {
                self.calculate(to, left, sum, bits >> Value::FIXNUM_SHIFT)
            }
            (Sum::Multiply, _) => {
                self.shift(B, left, Shift::RightWithSign, Value::FIXNUM_SHIFT);
                self.calculate(to, B, sum, right);
            }
            _ => self.calculate(to, left, sum, right),
        }
        match (sum, right, self.wrapping_bits()) {
            (Sum::And | Sum::Or | Sum::Xor, ..) => {}
            (Sum::Add | Sum::Subtract, Operand::Immediate(step), Some(bits))
                if step.unsigned_abs() < SMALL_STEP =>
            {
                let done = self.label();
                let wraps = self.aside(|t| {
                    t.wrap(to, to);
                    t.emit(Low::Jump(done));
                });
                if bits < i32::BITS - 1 {
                    self.calculate(B, to, Sum::Add, 1 << (bits - 1));
                    self.branch(B, Condition::NotBelow, 1 << bits, wraps);
                } else {
                    self.wrap(B, to);
                    self.branch(B, Condition::Unequal, to, wraps);
                }
                self.place(done);
            }
            _ => self.wrap(to, to),
        }
    }

    /// A register that `divide` may put a constant divisor in.
    fn register_for_divisor(&mut self, operator: Operator, right: Held) -> Register {
        match right.operand {
            Operand::Register(register) => register,
            Operand::Immediate(_) if sum_of(operator).is_none() => self.allocate(),
            Operand::Immediate(_) => B,
        }
    }

    /// Leaves the result in `A`, unless it goes to `otherwise`.
    fn fixnum_arithmetic(
        &mut self,
        operator: Operator,
        left: Register,
        right: Operand,
        divisor: Register,
        otherwise: Label,
    ) {
        match sum_of(operator) {
            None => self.divide(operator, left, right, divisor, otherwise),
            Some(sum) if self.wrapping_bits().is_some() => self.wrapping_sum(sum, A, left, right),
            Some(sum @ (Sum::And | Sum::Or | Sum::Xor)) => self.calculate(A, left, sum, right),
            Some(sum) => {
                let bits = if sum == Sum::Multiply { Value::FIXNUM_SHIFT } else { 0 };
                self.shift(A, left, Shift::RightWithSign, bits);
                self.emit(Low::CalculateExactly { sum, right, on_overflow: otherwise });
            }
        }
    }

    /// Most dividends are small and not negative, and those have quicker ways.
    fn divide(
        &mut self,
        operator: Operator,
        left: Register,
        right: Operand,
        divisor: Register,
        otherwise: Label,
    ) {
        let done = self.label();
        let any_size = self.aside(|t| {
            t.copy(divisor, right);
            t.emit(Low::Divide { left, right: divisor, are_small: false });
            if operator == Operator::FloorDivide {
                // The remainder is negative just if the quotient has been rounded up.
                t.shift(B, B, Shift::RightWithSign, 63);
                t.calculate(A, A, Sum::Add, B);
            }
            t.keep_quotient_or_remainder(operator);
            t.emit(Low::Jump(done));
        });
        match right {
            Operand::Immediate(..=0) => self.emit(Low::Jump(otherwise)),
            Operand::Immediate(bits) => {
                self.branch(left, Condition::NotBelow, i32::MAX, any_size);
                self.divide_by_constant(operator, left, bits);
            }
            Operand::Register(right) => {
                self.branch(right, Condition::LessOrEqual, 0, otherwise);
                self.calculate(B, left, Sum::Or, right);
                self.branch(B, Condition::NotBelow, i32::MAX, any_size);
                self.emit(Low::Divide { left, right, are_small: true });
                self.keep_quotient_or_remainder(operator);
            }
        }
        self.place(done);
    }

    fn keep_quotient_or_remainder(&mut self, operator: Operator) {
        match operator {
            Operator::Remainder => self.copy(A, B),
            _ => self.shift(A, A, Shift::Left, Value::FIXNUM_SHIFT),
        }
    }

    /// Multiplies by the reciprocal, rounded up, which is exact for a dividend below 2³¹ ("Division
    /// by Invariant Integers using Multiplication", Granlund and Montgomery).
    fn divide_by_constant(&mut self, operator: Operator, left: Register, divisor: i32) {
        let width = divisor.unsigned_abs().next_power_of_two().ilog2();
        if divisor.unsigned_abs().is_power_of_two() {
            if operator == Operator::Remainder {
                return self.calculate(A, left, Sum::And, divisor - 1);
            }
            self.shift(A, left, Shift::Right, width);
        } else {
            let reciprocal = (1_u64 << (31 + width)).div_ceil(divisor.unsigned_abs().into());
            self.emit(Low::Set { to: A, bits: reciprocal as i64 });
            self.calculate(A, A, Sum::Multiply, left);
            self.shift(A, A, Shift::Right, 31 + width);
        }
        if operator == Operator::Remainder {
            self.calculate(A, A, Sum::Multiply, -divisor);
            self.calculate(A, A, Sum::Add, left);
        } else {
            self.shift(A, A, Shift::Left, Value::FIXNUM_SHIFT);
        }
    }

    /// Makes the two floats from values that are in registers and are not both fixnums.
    pub(super) fn convert_floats(&mut self, left: Held, right: Held, otherwise: Label) {
        for (is_right, value) in [(false, left), (true, right)] {
            let (register, done) = (self.in_register(value), self.label());
            let other = self.aside(|t| {
                t.branch_unless(value, FIXNUM, otherwise);
                t.shift(A, register, Shift::RightWithSign, Value::FIXNUM_SHIFT);
                t.emit(Low::ToFloat { is_right, from: A, is_integer: true });
                t.emit(Low::Jump(done));
            });
            self.branch_unless(value, FLOAT, other);
            self.shift(A, register, Shift::RotateRight, Value::FLOAT_ROTATION);
            self.emit(Low::Set { to: B, bits: Value::FLOAT_BIAS as i64 });
            self.calculate(A, A, Sum::Subtract, B);
            self.emit(Low::ToFloat { is_right, from: A, is_integer: false });
            self.place(done);
        }
    }

    /// Makes a value of the double in `A`, unless that is not finite or needs a record.
    fn pack_flonum(&mut self, otherwise: Label) {
        const EXPONENT_BITS: u32 = 11;
        self.shift(B, A, Shift::Left, 1);
        self.shift(B, B, Shift::Right, u64::BITS - EXPONENT_BITS);
        self.branch(B, Condition::Equal, (1 << EXPONENT_BITS) - 1, otherwise);
        self.emit(Low::Set { to: B, bits: Value::FLOAT_BIAS as i64 });
        self.calculate(A, A, Sum::Add, B);
        self.shift(A, A, Shift::RotateRight, u64::BITS - Value::FLOAT_ROTATION);
        self.branch_unless(Held::new(A, Type::UNKNOWN), FLOAT, otherwise);
    }
}

/// `None` for a division.
fn sum_of(operator: Operator) -> Option<Sum> {
    match operator {
        Operator::Add => Some(Sum::Add),
        Operator::Subtract => Some(Sum::Subtract),
        Operator::Multiply => Some(Sum::Multiply),
        Operator::BitAnd => Some(Sum::And),
        Operator::BitOr => Some(Sum::Or),
        Operator::BitXor => Some(Sum::Xor),
        Operator::Divide | Operator::FloorDivide | Operator::Remainder => None,
    }
}

fn float_sum_of(operator: Operator) -> Option<FloatSum> {
    match operator {
        Operator::Add => Some(FloatSum::Add),
        Operator::Subtract => Some(FloatSum::Subtract),
        Operator::Multiply => Some(FloatSum::Multiply),
        Operator::FloorDivide => Some(FloatSum::Divide),
        _ => None,
    }
}
