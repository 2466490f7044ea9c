//! The back end for x86-64. It uses the System V convention on every system.

use super::Assembler;
use crate::dynamic::machine::Machine;
use crate::dynamic::machine::machine_code::low::{
    A, Address, Condition, FloatSum, Label, Low, Operand, REGISTERS, Register, Shift, Sum, Width,
};
use crate::dynamic::machine::machine_code::shared::{EXIT, FIRST_FRAME, LAST_FRAME};
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

pub(super) use dynasmrt::x64::X64Relocation as Relocation;

pub(in crate::dynamic::machine) type Doorway = unsafe extern "sysv64" fn(*mut Machine, usize);
pub(in crate::dynamic::machine) type Helper = unsafe extern "sysv64" fn(*mut Machine, u64) -> u64;
/// What a call of a region takes of the processor's stack.
pub(in crate::dynamic::machine) const FRAME_BYTES: usize = 8;

macro_rules! helper {
    (|$machine:ident, $operand:ident| $body:expr) => {{
        unsafe extern "sysv64" fn helper($machine: *mut Machine, $operand: u64) -> u64 {
            $body
        }
        helper
    }};
}
pub(in crate::dynamic::machine) use helper;

/// Values are in rcx, rsi, rdi, r8 to r11 and r15, and `A` and `B` are rax and rdx, which division
/// needs. The machine is in rbx, and the other four in rbp and r12 to r14.
const NUMBERS: [u8; REGISTERS] = [1, 6, 7, 8, 9, 10, 11, 15, 0, 2, 3, 5, 12, 13, 14];

fn number(register: Register) -> u8 {
    NUMBERS[usize::from(register.0)]
}

macro_rules! emit {
    ($assembler:expr; $($code:tt)*) => { dynasmrt::dynasm!($assembler.out; .arch x64; $($code)*) };
}

/// Emits an instruction that has an address between the two groups of tokens, in its shortest form.
macro_rules! emit_at {
    ($assembler:expr, $address:expr; ($($before:tt)*) ($($after:tt)*)) => {{
        let Address { base, index, offset } = $address;
        let base = number(base);
        match (index.map(number), i8::try_from(offset)) {
            (None, Ok(offset)) => emit!($assembler; $($before)* [BYTE Rq(base) + offset] $($after)*),
            (None, Err(_)) => emit!($assembler; $($before)* [Rq(base) + offset] $($after)*),
            (Some(index), Ok(offset)) => {
                emit!($assembler; $($before)* [BYTE Rq(base) + Rq(index) + offset] $($after)*)
            }
            (Some(index), Err(_)) => {
                emit!($assembler; $($before)* [Rq(base) + Rq(index) + offset] $($after)*)
            }
        }
    }};
}

/// Emits an instruction on a register and an operand, in its shortest form.
macro_rules! emit_on {
    ($assembler:expr; $name:ident $to:expr, $operand:expr) => {
        match $operand {
            Operand::Register(right) => emit!($assembler; $name Rq($to), Rq(number(right))),
            Operand::Immediate(right) => match i8::try_from(right) {
                Ok(_) => emit!($assembler; $name Rq($to), BYTE right as _),
                Err(_) => emit!($assembler; $name Rq($to), right),
            },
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
            Low::Align => self.align(),
            Low::Copy { to, from } => self.copy(to, from),
            Low::Set { to, bits } => match (u32::try_from(bits), i32::try_from(bits)) {
                (Ok(bits), _) => emit!(self; mov Rd(number(to)), bits as i32),
                (_, Ok(bits)) => emit!(self; mov Rq(number(to)), bits),
                _ => emit!(self; mov Rq(number(to)), QWORD bits),
            },
            Low::Load { to, from, width } => self.load(number(to), from, width),
            Low::Store { to, from, width } => self.store(to, from, width),
            Low::Calculate { sum, to, left, right } => self.calculate(sum, to, left, right),
            Low::CalculateExactly { sum, right, on_overflow } => {
                self.calculate_in_place(sum, number(A), right);
                let on_overflow = self.label(on_overflow);
                emit!(self; jo =>on_overflow);
            }
            Low::Shift { shift, to, from, bits } => self.shift(shift, to, from, bits),
            Low::Extend { to, from, bits: 32 } => {
                emit!(self; movsxd Rq(number(to)), Rd(number(from)))
            }
            Low::Extend { to, from, bits } => {
                self.shift(Shift::Left, to, from, 64 - bits);
                self.shift(Shift::RightWithSign, to, to, 64 - bits);
            }
            Low::Divide { left, right, are_small: true } => {
                emit!(self; mov eax, Rd(number(left)); xor edx, edx; div Rd(number(right)));
            }
            Low::Divide { left, right, are_small: false } => {
                emit!(self; mov rax, Rq(number(left)); cqo; idiv Rq(number(right)));
            }
            Low::ToFloat { is_right, from, is_integer } => {
                let (to, from) = (u8::from(is_right), number(from));
                if is_integer {
                    emit!(self; xorps Rx(to), Rx(to); cvtsi2ss Rx(to), Rq(from));
                } else {
                    emit!(self; movq Rx(to), Rq(from); cvtsd2ss Rx(to), Rx(to));
                }
            }
            Low::CalculateFloats(sum) => self.calculate_floats(sum),
            Low::BranchOnFloats { condition, to, if_unordered } => {
                let (to, if_unordered) = (self.label(to), self.label(if_unordered));
                emit!(self; ucomiss xmm0, xmm1; jp =>if_unordered);
                match condition {
                    Condition::Less => emit!(self; jb =>to),
                    Condition::LessOrEqual => emit!(self; jbe =>to),
                    Condition::Greater => emit!(self; ja =>to),
                    _ => emit!(self; jae =>to),
                }
            }
            Low::Jump(to) => {
                let to = self.label(to);
                emit!(self; jmp =>to);
            }
            Low::Branch { condition, left, right, to } => {
                let to = self.label(to);
                self.branch(condition, number(left), right, to);
            }
            Low::Tick { count, if_spent } => {
                let if_spent = self.label(if_spent);
                emit_on!(self; sub 14, Operand::Immediate(count));
                emit!(self; jl =>if_spent);
            }
            Low::Call => emit!(self; call rax),
            Low::CallItself => {
                let start = self.label(Label(0));
                emit!(self; call =>start);
            }
            Low::Return => emit!(self; ret),
            Low::CallHelper => emit!(self; call =>self.call_helper),
            Low::Exit(snapshot) => emit!(self; mov eax, snapshot as i32; jmp =>self.exit),
        }
    }

    /// Pads to 16 bytes with as few instructions as will do.
    fn align(&mut self) {
        let mut missing = self.out.offset().0.wrapping_neg() % 16;
        while missing > 0 {
            let length = missing.min(4);
            self.out.extend(std::iter::repeat_n(0x66, length - 1).chain([0x90]));
            missing -= length;
        }
    }

    fn copy(&mut self, to: Register, from: Register) {
        if to != from {
            emit!(self; mov Rq(number(to)), Rq(number(from)));
        }
    }

    fn load(&mut self, to: u8, from: Address, width: Width) {
        match width {
            Width::Byte => emit_at!(self, from; (movzx Rd(to), BYTE) ()),
            Width::Half => emit_at!(self, from; (movsxd Rq(to), DWORD) ()),
            Width::Word => emit_at!(self, from; (mov Rq(to), QWORD) ()),
        }
    }

    fn store(&mut self, to: Address, from: Operand, width: Width) {
        match (from, width == Width::Word) {
            (Operand::Register(from), true) => emit_at!(self, to; (mov QWORD) (, Rq(number(from)))),
            (Operand::Register(from), false) => {
                emit_at!(self, to; (mov DWORD) (, Rd(number(from))))
            }
            (Operand::Immediate(bits), true) => emit_at!(self, to; (mov QWORD) (, bits)),
            (Operand::Immediate(bits), false) => emit_at!(self, to; (mov DWORD) (, bits)),
        }
    }

    fn calculate(&mut self, sum: Sum, to: Register, left: Register, right: Operand) {
        let destination = number(to);
        match (sum, right) {
            _ if to == left => self.calculate_in_place(sum, destination, right),
            (Sum::Add, Operand::Immediate(right)) => {
                emit_at!(self, left.at(right); (lea Rq(destination),) ())
            }
            (Sum::Subtract, Operand::Immediate(right)) if right != i32::MIN => {
                emit_at!(self, left.at(-right); (lea Rq(destination),) ())
            }
            (Sum::Multiply, Operand::Immediate(right)) => {
                emit!(self; imul Rq(destination), Rq(number(left)), right)
            }
            (Sum::Subtract, _) if right == to.into() => {
                emit!(self; neg Rq(destination); add Rq(destination), Rq(number(left)))
            }
            _ if right == to.into() => self.calculate_in_place(sum, destination, left.into()),
            _ => {
                self.copy(to, left);
                self.calculate_in_place(sum, destination, right);
            }
        }
    }

    fn calculate_in_place(&mut self, sum: Sum, to: u8, right: Operand) {
        match (sum, right) {
            (Sum::Add, _) => emit_on!(self; add to, right),
            (Sum::Subtract, _) => emit_on!(self; sub to, right),
            (Sum::And, _) => emit_on!(self; and to, right),
            (Sum::Or, _) => emit_on!(self; or to, right),
            (Sum::Xor, _) => emit_on!(self; xor to, right),
            (Sum::Multiply, Operand::Register(right)) => {
                emit!(self; imul Rq(to), Rq(number(right)))
            }
            (Sum::Multiply, Operand::Immediate(right)) => emit!(self; imul Rq(to), Rq(to), right),
        }
    }

    fn shift(&mut self, shift: Shift, to: Register, from: Register, bits: u8) {
        self.copy(to, from);
        let (to, bits) = (number(to), bits as i8);
        match shift {
            Shift::Left => emit!(self; shl Rq(to), bits),
            Shift::Right => emit!(self; shr Rq(to), bits),
            Shift::RightWithSign => emit!(self; sar Rq(to), bits),
            Shift::RotateRight => emit!(self; ror Rq(to), bits),
        }
    }

    fn calculate_floats(&mut self, sum: FloatSum) {
        match sum {
            FloatSum::Add => emit!(self; addss xmm0, xmm1),
            FloatSum::Subtract => emit!(self; subss xmm0, xmm1),
            FloatSum::Multiply => emit!(self; mulss xmm0, xmm1),
            FloatSum::Divide => emit!(self; divss xmm0, xmm1),
        }
        emit!(self; cvtss2sd xmm0, xmm0; movq rax, xmm0);
    }

    fn branch(&mut self, condition: Condition, left: u8, right: Operand, to: DynamicLabel) {
        match (matches!(condition, Condition::AnyBit | Condition::NoBit), right) {
            (true, Operand::Immediate(bits @ 0..=127)) => emit!(self; test Rb(left), bits as i8),
            (true, Operand::Immediate(bits)) => emit!(self; test Rq(left), bits),
            (true, Operand::Register(right)) => emit!(self; test Rq(left), Rq(number(right))),
            (false, Operand::Immediate(0)) => emit!(self; test Rq(left), Rq(left)),
            (false, _) => emit_on!(self; cmp left, right),
        }
        match condition {
            Condition::Equal | Condition::NoBit => emit!(self; je =>to),
            Condition::Unequal | Condition::AnyBit => emit!(self; jne =>to),
            Condition::Less => emit!(self; jl =>to),
            Condition::LessOrEqual => emit!(self; jle =>to),
            Condition::Greater => emit!(self; jg =>to),
            Condition::GreaterOrEqual => emit!(self; jge =>to),
            Condition::Below => emit!(self; jb =>to),
            Condition::NotBelow => emit!(self; jae =>to),
        }
    }

    /// Returns to the doorway, as the first region would have.
    pub(super) fn exit_routine(&mut self) {
        emit!(self; =>self.exit; mov [rbx + EXIT.offset], rax; mov rsp, [rbx + FIRST_FRAME.offset]; ret);
    }

    pub(super) fn helper_routine(&mut self) {
        emit!(self; =>self.call_helper);
        self.save_registers();
        emit!(self
            ; mov [rbx + LAST_FRAME.offset], rsp
            ; and rsp, -16
            ; mov rdi, rbx
            ; mov rsi, rdx
            ; call rax
            ; mov rsp, [rbx + LAST_FRAME.offset]
        );
        self.load_registers();
        emit!(self; ret);
    }

    pub(super) fn doorway(&mut self) {
        emit!(self
            ; push rbx; push rbp; push r12; push r13; push r14; push r15
            ; mov rbx, rdi
            ; mov rax, rsi
            ; lea rdx, [rsp - 8]
            ; mov [rbx + FIRST_FRAME.offset], rdx
        );
        self.load_registers();
        emit!(self; call rax);
        self.save_registers();
        emit!(self; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; ret);
    }
}
