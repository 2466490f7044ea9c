//! Flags on demand.
//!
//! Most flags are overwritten unread. So an instruction only leaves its operands in [`LEFT`] and
//! [`RIGHT`], and the translator remembers which instruction it was. A branch redoes the sum on
//! the host and uses the host's flags. F itself is worked out only when something needs all of it.

use super::frame::{F, LEFT, REGION, RIGHT, SCRATCH};
use super::x64::{Assembler, Binary, Binary::*, Cc, Mem, Reg, Rotate, Size, Size::*};
use crate::fast::flags::{self, CARRY, COPIED, HALF, KEPT, PARITY, SIGN, SUBTRACT, ZERO, when};

/// An instruction whose flags depend on its result alone, which is in [`LEFT`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Or,
    And,
    // For these three, the new carry is already in F.
    Shift,
    Increment,
    Decrement,
}

impl Unary {
    const ALL: [Self; 5] = [Self::Or, Self::And, Self::Shift, Self::Increment, Self::Decrement];

    fn carry_in_f(self) -> bool {
        !matches!(self, Self::Or | Self::And)
    }

    fn flags(self, result: u8) -> u8 {
        match self {
            Self::Or | Self::Shift => flags::logic(result),
            Self::And => flags::logic(result) | HALF,
            Self::Increment => flags::increment(result.wrapping_sub(1), 0).1,
            Self::Decrement => flags::decrement(result.wrapping_add(1), 0).1,
        }
    }
}

/// The instruction whose flags have not yet been put in F.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pending {
    Unary(Unary),
    /// `LEFT op RIGHT`. Any carry that goes in is still in F.
    Arithmetic(Binary, Size),
    /// `ADD HL`, which keeps the sign, zero and parity that are in F.
    PairSum,
}

/// Where the look-up tables are in the region.
pub struct Tables {
    unary: [usize; Unary::ALL.len()],
    sign_zero: usize,
    /// By the nine carries into each bit of a sum: the half carry, overflow and carry.
    carries: usize,
    /// By the top nine bits of a 17-bit sum: the copied flags and carry.
    pair_sum: usize,
}

impl Tables {
    pub fn assemble(asm: &mut Assembler) -> Self {
        let mut table = |length: u16, entry: &dyn Fn(u8, bool) -> u8| {
            let position = asm.position();
            let entries = (0..length).map(|index| entry(index as u8, index > 0xFF));
            asm.bytes.extend(entries);
            position
        };
        Self {
            unary: Unary::ALL.map(|kind| table(256, &|result, _| kind.flags(result))),
            sign_zero: table(256, &|result, _| flags::sign_zero(result)),
            carries: table(512, &|carries, out| {
                carries & HALF | when((carries >= 0x80) != out, PARITY) | when(out, CARRY)
            }),
            pair_sum: table(512, &|high, out| high & COPIED | when(out, CARRY)),
        }
    }

    pub fn unary(&self, kind: Unary, result: Reg) -> Mem {
        entry(self.unary[kind as usize], result)
    }
}

fn entry(table: usize, index: Reg) -> Mem {
    Mem::at(REGION, table).plus(index)
}

/// `op to, RIGHT`, with the carry from F if the operation takes one.
pub fn apply(asm: &mut Assembler, op: Binary, size: Size, to: Reg) {
    if matches!(op, Adc | Sbb) {
        asm.carry_from(F);
    }
    asm.op(op, size, to, RIGHT);
}

impl Pending {
    pub fn all() -> impl Iterator<Item = Self> {
        let bytes = [Add, Adc, Sub, Sbb, Cmp].map(|op| Self::Arithmetic(op, Byte));
        let words = [Adc, Sbb].map(|op| Self::Arithmetic(op, Word));
        let unary = Unary::ALL.map(Self::Unary);
        unary.into_iter().chain(bytes).chain(words).chain([Self::PairSum])
    }

    /// Puts all the flags in F. Destroys [`LEFT`], [`RIGHT`] and [`SCRATCH`].
    pub fn settle(self, asm: &mut Assembler, tables: &Tables) {
        match self {
            Self::Unary(kind) if kind.carry_in_f() => {
                asm.op_value(And, Long, F, CARRY.into());
                asm.op(Or, Byte, F, tables.unary(kind, LEFT));
            }
            Self::Unary(kind) => asm.widen(Byte, F, tables.unary(kind, LEFT)),
            Self::Arithmetic(op, size) => settle_arithmetic(asm, tables, op, size),
            Self::PairSum => {
                sum_and_carries(asm, Add);
                asm.rotate(Rotate::Shr, Long, LEFT, 8);
                asm.rotate(Rotate::Shr, Long, SCRATCH, 8);
                asm.op_value(And, Long, LEFT, HALF.into());
                asm.op_value(And, Long, F, KEPT.into());
                asm.op(Or, Long, F, LEFT);
                asm.op(Or, Byte, F, entry(tables.pair_sum, SCRATCH));
            }
        }
    }

    /// Puts only the carry in F, for an instruction that sets all the rest. Destroys [`LEFT`].
    pub fn settle_carry(self, asm: &mut Assembler) {
        let (op, size) = match self {
            Self::Unary(kind) if kind.carry_in_f() => return,
            Self::Unary(_) => return asm.op(Xor, Long, F, F),
            Self::Arithmetic(op, size) => (op, size),
            Self::PairSum => (Add, Word),
        };
        apply(asm, op, size, LEFT);
        asm.set_if(Cc::CARRY, F);
    }

    /// Tests `flag` without settling, if that can be done. The condition holds when it is set.
    pub fn test(self, asm: &mut Assembler, flag: u8) -> Option<Cc> {
        let mut replay = |op, size| match op {
            Sub | Cmp => asm.op(Cmp, size, LEFT, RIGHT),
            _ => {
                asm.copy(SCRATCH, LEFT);
                apply(asm, op, size, SCRATCH);
            }
        };
        match (self, flag) {
            (Self::Arithmetic(op, size), _) => replay(op, size),
            (Self::PairSum, CARRY) => replay(Add, Word),
            (Self::PairSum, _) => return Some(test_settled(asm, flag)),
            (Self::Unary(_), ZERO | SIGN) => asm.test(Byte, LEFT, LEFT),
            (Self::Unary(kind), CARRY) if kind.carry_in_f() => {
                return Some(test_settled(asm, flag));
            }
            (Self::Unary(_), _) => return None,
        }
        Some(match flag {
            ZERO => Cc::ZERO,
            SIGN => Cc::SIGN,
            CARRY => Cc::CARRY,
            _ => Cc::OVERFLOW,
        })
    }
}

pub fn test_settled(asm: &mut Assembler, flag: u8) -> Cc {
    asm.test_bits(F, flag);
    Cc::NOT_ZERO
}

/// Leaves the full-width result in [`SCRATCH`], and the carry into each bit in [`LEFT`].
fn sum_and_carries(asm: &mut Assembler, op: Binary) {
    asm.copy(SCRATCH, LEFT);
    apply(asm, op, Long, SCRATCH);
    asm.op(Xor, Long, LEFT, RIGHT);
    asm.op(Xor, Long, LEFT, SCRATCH);
}

fn settle_arithmetic(asm: &mut Assembler, tables: &Tables, op: Binary, size: Size) {
    sum_and_carries(asm, if op == Cmp { Sub } else { op });
    if size == Word {
        // The flags are those of the high byte, except that a low byte above 0 denies zero.
        asm.test(Byte, SCRATCH, SCRATCH);
        asm.set_if(Cc::NOT_ZERO, RIGHT);
        asm.rotate(Rotate::Shr, Long, LEFT, 8);
        asm.rotate(Rotate::Shr, Long, SCRATCH, 8);
        asm.op(Or, Byte, SCRATCH, RIGHT);
    }
    asm.widen(Byte, SCRATCH, SCRATCH);
    asm.op_value(And, Long, LEFT, 0x1FF);
    asm.widen(Byte, F, entry(tables.sign_zero, SCRATCH));
    if op == Cmp {
        asm.op_value(And, Long, F, (SIGN | ZERO).into());
        asm.op_value(And, Long, RIGHT, COPIED.into());
        asm.op(Or, Long, F, RIGHT);
    }
    asm.op(Or, Byte, F, entry(tables.carries, LEFT));
    if !matches!(op, Add | Adc) {
        asm.op_value(Or, Long, F, SUBTRACT.into());
    }
}
