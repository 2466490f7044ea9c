//! The back end for AArch64.

use super::Assembler;
use crate::dynamic::machine::Machine;
use crate::dynamic::machine::machine_code::low::{
    A, Address, B, Condition, FloatSum, Label, Low, Operand, REGISTERS, Register, Shift, Sum,
    TICKS, Width,
};
use crate::dynamic::machine::machine_code::shared::{EXIT, FIRST_FRAME, LAST_FRAME, WAY_BACK};
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

pub(super) use dynasmrt::aarch64::Aarch64Relocation as Relocation;

pub(in crate::dynamic::machine) type Doorway = unsafe extern "C" fn(*mut Machine, usize);
pub(in crate::dynamic::machine) type Helper = unsafe extern "C" fn(*mut Machine, u64) -> u64;
/// What a call of a region takes of the processor's stack.
pub(in crate::dynamic::machine) const FRAME_BYTES: usize = 16;

macro_rules! helper {
    (|$machine:ident, $operand:ident| $body:expr) => {{
        unsafe extern "C" fn helper($machine: *mut Machine, $operand: u64) -> u64 {
            $body
        }
        helper
    }};
}
pub(in crate::dynamic::machine) use helper;

/// Values are in x2 to x9, `A` and `B` are x10 and x11, and the other five are x19 to x23.
const NUMBERS: [u8; REGISTERS] = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 19, 20, 21, 22, 23];
/// The back end's own registers: for a number that fits no instruction, and for an address.
const OPERAND: u8 = 16;
const ADDRESS: u8 = 17;
/// The numbers that `add`, `sub` and `cmp` hold themselves.
const SMALL: i32 = 4095;

fn number(register: Register) -> u8 {
    NUMBERS[usize::from(register.0)]
}

macro_rules! emit {
    ($assembler:expr; $($code:tt)*) => { dynasmrt::dynasm!($assembler.out; .arch aarch64; $($code)*) };
}

/// An address as a load or a store can hold it.
enum Near {
    Scaled(u8, u32),
    Unscaled(u8, i32),
    Indexed(u8, u8),
}

/// Emits a load or a store, which has one name for an unscaled offset and another for the rest.
macro_rules! emit_at {
    ($assembler:expr, $near:expr; $name:ident $unscaled:ident $($register:tt)*) => {
        match $near {
            Near::Scaled(base, offset) => emit!($assembler; $name $($register)*, [XSP(base), #offset]),
            Near::Unscaled(base, offset) => {
                emit!($assembler; $unscaled $($register)*, [XSP(base), #offset])
            }
            Near::Indexed(base, index) => emit!($assembler; $name $($register)*, [XSP(base), X(index)]),
        }
    };
}

impl Assembler {
    pub(super) fn operation(&mut self, operation: Low) {
        match operation {
            Low::Place(label) => {
                let label = self.label(label);
                emit!(self; =>label);
            }
            Low::Align => {}
            Low::Copy { to, from } if to == from => {}
            Low::Copy { to, from } => emit!(self; mov X(number(to)), X(number(from))),
            Low::Set { to, bits } => self.set(number(to), bits),
            Low::Load { to, from, width } => self.load(number(to), from, width),
            Low::Store { to, from, width } => {
                let from = self.in_register(from);
                self.store(to, from, width);
            }
            Low::Calculate { sum, to, left, right } => {
                self.calculate(sum, number(to), number(left), right)
            }
            Low::CalculateExactly { sum, right, on_overflow } => {
                let (right, on_overflow) = (self.in_register(right), self.label(on_overflow));
                self.calculate_exactly(sum, right, on_overflow);
            }
            Low::Shift { shift, to, from, bits } => {
                self.shift(shift, number(to), number(from), bits.into())
            }
            Low::Extend { to, from, bits } => {
                emit!(self; sbfm X(number(to)), X(number(from)), 0, u32::from(bits) - 1)
            }
            Low::Divide { left, right, .. } => {
                let [quotient, remainder, left, right] = [A, B, left, right].map(number);
                emit!(self; sdiv X(quotient), X(left), X(right));
                emit!(self; msub X(remainder), X(quotient), X(right), X(left));
            }
            Low::ToFloat { is_right, from, is_integer } => {
                let (to, from) = (u8::from(is_right), number(from));
                if is_integer {
                    emit!(self; scvtf S(to), X(from));
                } else {
                    emit!(self; fmov D(to), X(from); fcvt S(to), D(to));
                }
            }
            Low::CalculateFloats(sum) => self.calculate_floats(sum),
            Low::BranchOnFloats { condition, to, if_unordered } => {
                let (to, if_unordered) = (self.label(to), self.label(if_unordered));
                emit!(self; fcmp s0, s1; b.vs =>if_unordered);
                self.branch_on_flags(condition, to);
            }
            Low::Jump(to) => {
                let to = self.label(to);
                emit!(self; b =>to);
            }
            Low::Branch { condition, left, right, to } => {
                let to = self.label(to);
                self.compare(condition, number(left), right);
                self.branch_on_flags(condition, to);
            }
            Low::Tick { count, if_spent } => {
                let (count, if_spent) = (self.in_register(count.into()), self.label(if_spent));
                emit!(self; subs X(number(TICKS)), X(number(TICKS)), X(count); b.lt =>if_spent);
            }
            Low::Call => emit!(self; str x30, [sp, -16]!; blr x10; ldr x30, [sp], 16),
            Low::CallItself => {
                let start = self.label(Label(0));
                self.call(start);
            }
            Low::Return => emit!(self; ret),
            Low::CallHelper => self.call(self.call_helper),
            Low::Exit(snapshot) => {
                self.set(number(A), snapshot.into());
                emit!(self; b =>self.exit);
            }
        }
    }

    fn call(&mut self, routine: DynamicLabel) {
        emit!(self; str x30, [sp, -16]!; bl =>routine; ldr x30, [sp], 16);
    }

    /// Starts from all zeros or all ones, and then sets each quarter that differs.
    fn set(&mut self, to: u8, bits: i64) {
        let quarter = |index: u32| u32::from((bits >> (16 * index)) as u16);
        let background = if bits < 0 {
            emit!(self; movn X(to), quarter(0) ^ 0xFFFF);
            0xFFFF
        } else {
            emit!(self; movz X(to), quarter(0));
            0
        };
        for index in (1..4).filter(|&index| quarter(index) != background) {
            emit!(self; movk X(to), quarter(index), lsl 16 * index);
        }
    }

    fn in_register(&mut self, operand: Operand) -> u8 {
        match operand {
            Operand::Register(register) => number(register),
            Operand::Immediate(bits) => {
                self.set(OPERAND, bits.into());
                OPERAND
            }
        }
    }

    fn near(&mut self, Address { base, index, offset }: Address, width: Width) -> Near {
        let size = match width {
            Width::Byte => 1,
            Width::Half => 4,
            Width::Word => 8,
        };
        let is_scaled = offset % size == 0 && (0..=SMALL).contains(&(offset / size));
        let mut base = number(base);
        if !is_scaled && !(-256..256).contains(&offset) {
            self.set(ADDRESS, offset.into());
            if let Some(index) = index {
                emit!(self; add X(ADDRESS), X(ADDRESS), X(number(index)));
            }
            return Near::Indexed(base, ADDRESS);
        }
        if let Some(index) = index {
            emit!(self; add X(ADDRESS), X(base), X(number(index)));
            base = ADDRESS;
        }
        if is_scaled { Near::Scaled(base, offset as u32) } else { Near::Unscaled(base, offset) }
    }

    fn load(&mut self, to: u8, from: Address, width: Width) {
        let from = self.near(from, width);
        match width {
            Width::Byte => emit_at!(self, from; ldrb ldurb W(to)),
            Width::Half => emit_at!(self, from; ldrsw ldursw X(to)),
            Width::Word => emit_at!(self, from; ldr ldur X(to)),
        }
    }

    fn store(&mut self, to: Address, from: u8, width: Width) {
        let to = self.near(to, width);
        if width == Width::Word {
            emit_at!(self, to; str stur X(from));
        } else {
            emit_at!(self, to; str stur W(from));
        }
    }

    fn calculate(&mut self, sum: Sum, to: u8, left: u8, right: Operand) {
        if let (Sum::Add | Sum::Subtract, Operand::Immediate(right)) = (sum, right)
            && (-SMALL..=SMALL).contains(&right)
        {
            return match (sum == Sum::Add) == (right >= 0) {
                true => emit!(self; add XSP(to), XSP(left), #right.unsigned_abs()),
                false => emit!(self; sub XSP(to), XSP(left), #right.unsigned_abs()),
            };
        }
        let right = self.in_register(right);
        match sum {
            Sum::Add => emit!(self; add X(to), X(left), X(right)),
            Sum::Subtract => emit!(self; sub X(to), X(left), X(right)),
            Sum::Multiply => emit!(self; mul X(to), X(left), X(right)),
            Sum::And => emit!(self; and X(to), X(left), X(right)),
            Sum::Or => emit!(self; orr X(to), X(left), X(right)),
            Sum::Xor => emit!(self; eor X(to), X(left), X(right)),
        }
    }

    fn calculate_exactly(&mut self, sum: Sum, right: u8, on_overflow: DynamicLabel) {
        match sum {
            Sum::Add => emit!(self; adds x10, x10, X(right); b.vs =>on_overflow),
            Sum::Subtract => emit!(self; subs x10, x10, X(right); b.vs =>on_overflow),
            // A product fits if its high word only repeats the sign of its low one.
            _ => emit!(self
                ; smulh x17, x10, X(right)
                ; mul x10, x10, X(right)
                ; cmp x17, x10, asr 63
                ; b.ne =>on_overflow
            ),
        }
    }

    fn shift(&mut self, shift: Shift, to: u8, from: u8, bits: u32) {
        match shift {
            Shift::Left => emit!(self; lsl X(to), X(from), #bits),
            Shift::Right => emit!(self; lsr X(to), X(from), #bits),
            Shift::RightWithSign => emit!(self; asr X(to), X(from), #bits),
            Shift::RotateRight => emit!(self; extr X(to), X(from), X(from), #bits),
        }
    }

    fn calculate_floats(&mut self, sum: FloatSum) {
        match sum {
            FloatSum::Add => emit!(self; fadd s0, s0, s1),
            FloatSum::Subtract => emit!(self; fsub s0, s0, s1),
            FloatSum::Multiply => emit!(self; fmul s0, s0, s1),
            FloatSum::Divide => emit!(self; fdiv s0, s0, s1),
        }
        emit!(self; fcvt d0, s0; fmov x10, d0);
    }

    fn compare(&mut self, condition: Condition, left: u8, right: Operand) {
        match (matches!(condition, Condition::AnyBit | Condition::NoBit), right) {
            (true, Operand::Immediate(bits @ (1 | 3 | 7))) => {
                emit!(self; tst X(left), #bits as u64)
            }
            (false, Operand::Immediate(bits @ 0..=SMALL)) => {
                emit!(self; cmp XSP(left), #bits as u32)
            }
            (tests_bits, _) => {
                let right = self.in_register(right);
                if tests_bits {
                    emit!(self; tst X(left), X(right));
                } else {
                    emit!(self; cmp X(left), X(right));
                }
            }
        }
    }

    fn branch_on_flags(&mut self, condition: Condition, to: DynamicLabel) {
        match condition {
            Condition::Equal | Condition::NoBit => emit!(self; b.eq =>to),
            Condition::Unequal | Condition::AnyBit => emit!(self; b.ne =>to),
            Condition::Less => emit!(self; b.lt =>to),
            Condition::LessOrEqual => emit!(self; b.le =>to),
            Condition::Greater => emit!(self; b.gt =>to),
            Condition::GreaterOrEqual => emit!(self; b.ge =>to),
            Condition::Below => emit!(self; b.lo =>to),
            Condition::NotBelow => emit!(self; b.hs =>to),
        }
    }

    /// Returns to the doorway, as the first region would have.
    pub(super) fn exit_routine(&mut self) {
        emit!(self; =>self.exit);
        self.store(EXIT, number(A), Width::Word);
        self.load(OPERAND, FIRST_FRAME, Width::Word);
        self.load(30, WAY_BACK, Width::Word);
        emit!(self; mov sp, x16; ret);
    }

    pub(super) fn helper_routine(&mut self) {
        emit!(self; =>self.call_helper);
        self.save_registers();
        emit!(self; mov x16, sp);
        self.store(LAST_FRAME, OPERAND, Width::Word);
        emit!(self; mov x0, x19; mov x1, x11);
        self.operation(Low::Call);
        emit!(self; mov x10, x0);
        self.load_registers();
        emit!(self; ret);
    }

    pub(super) fn doorway(&mut self) {
        let way_back = self.out.new_dynamic_label();
        emit!(self
            ; stp x19, x20, [sp, -48]!
            ; stp x21, x22, [sp, 16]
            ; stp x23, x30, [sp, 32]
            ; mov x19, x0
            ; mov x10, x1
            ; mov x16, sp
        );
        self.store(FIRST_FRAME, OPERAND, Width::Word);
        emit!(self; adr x16, =>way_back);
        self.store(WAY_BACK, OPERAND, Width::Word);
        self.load_registers();
        emit!(self; blr x10; =>way_back);
        self.save_registers();
        emit!(self; ldp x23, x30, [sp, 32]; ldp x21, x22, [sp, 16]; ldp x19, x20, [sp], 48; ret);
    }
}
