//! Arithmetic and its flags, as pure functions that return `(result, flags)`.
//!
//! The undocumented flags are those that ZEXALL and SingleStepTests/z80 require.

use super::op::{Alu, Shift};

pub const SIGN: u8 = 0x80;
pub const ZERO: u8 = 0x40;
pub const HALF: u8 = 0x10;
/// Parity, or overflow after arithmetic.
pub const PARITY: u8 = 0x04;
pub const SUBTRACT: u8 = 0x02;
pub const CARRY: u8 = 0x01;
/// The undocumented bits 5 and 3, which most instructions copy from their result.
pub const COPIED: u8 = 0x28;
/// The flags that rotations of A and 16-bit additions leave alone.
pub const KEPT: u8 = SIGN | ZERO | PARITY;

/// For each result: its sign, zero, parity and copied flags.
pub static LOGIC: [u8; 256] = {
    let mut table = [0; 256];
    let mut index = 0;
    while index < 256 {
        let byte = index as u8;
        table[index] = sign_zero(byte) | when(byte.count_ones().is_multiple_of(2), PARITY);
        index += 1;
    }
    table
};

#[inline(always)]
pub const fn when(condition: bool, flag: u8) -> u8 {
    if condition { flag } else { 0 }
}

#[inline(always)]
pub const fn sign_zero(result: u8) -> u8 {
    result & (SIGN | COPIED) | when(result == 0, ZERO)
}

#[inline(always)]
pub fn logic(result: u8) -> u8 {
    LOGIC[usize::from(result)]
}

/// The flags of a nine-bit sum or difference `wide` of `a` and `b`.
#[inline(always)]
fn arithmetic(a: u8, b: u8, wide: u32) -> (u8, u8) {
    // Bit n is the carry into bit n. Overflow is the carry into the sign differing from that out.
    let carries = u32::from(a ^ b) ^ wide;
    let overflow = (carries >> 5 ^ carries >> 6) as u8 & PARITY;
    let result = wide as u8;
    let carried = carries as u8 & HALF | (wide >> 8) as u8 & CARRY;
    (result, logic(result) & !PARITY | overflow | carried)
}

#[inline(always)]
pub fn add(a: u8, b: u8, carry: u8) -> (u8, u8) {
    arithmetic(a, b, u32::from(a) + u32::from(b) + u32::from(carry))
}

#[inline(always)]
pub fn subtract(a: u8, b: u8, borrow: u8) -> (u8, u8) {
    let wide = u32::from(a).wrapping_sub(u32::from(b) + u32::from(borrow));
    let (result, flags) = arithmetic(a, b, wide);
    (result, flags | SUBTRACT)
}

#[inline(always)]
pub fn alu(op: Alu, a: u8, b: u8, flags: u8) -> (u8, u8) {
    match op {
        Alu::Add => add(a, b, 0),
        Alu::Adc => add(a, b, flags & CARRY),
        Alu::Sub => subtract(a, b, 0),
        Alu::Sbc => subtract(a, b, flags & CARRY),
        Alu::And => (a & b, logic(a & b) | HALF),
        Alu::Xor => (a ^ b, logic(a ^ b)),
        Alu::Or => (a | b, logic(a | b)),
        // CP copies bits 5 and 3 from its operand.
        Alu::Cp => (a, subtract(a, b, 0).1 & !COPIED | b & COPIED),
    }
}

#[inline(always)]
pub fn increment(byte: u8, flags: u8) -> (u8, u8) {
    let (result, new) = add(byte, 1, 0);
    (result, new & !CARRY | flags & CARRY)
}

#[inline(always)]
pub fn decrement(byte: u8, flags: u8) -> (u8, u8) {
    let (result, new) = subtract(byte, 1, 0);
    (result, new & !CARRY | flags & CARRY)
}

#[inline(always)]
pub fn shift(kind: Shift, byte: u8, flags: u8) -> (u8, u8) {
    let (result, carry) = match kind {
        Shift::Rlc => (byte.rotate_left(1), byte >> 7),
        Shift::Rrc => (byte.rotate_right(1), byte & 1),
        Shift::Rl => (byte << 1 | flags & CARRY, byte >> 7),
        Shift::Rr => (byte >> 1 | flags << 7, byte & 1),
        Shift::Sla => (byte << 1, byte >> 7),
        Shift::Sra => (byte >> 1 | byte & 0x80, byte & 1),
        Shift::Sll => (byte << 1 | 1, byte >> 7),
        Shift::Srl => (byte >> 1, byte & 1),
    };
    (result, logic(result) | carry)
}

/// `ADC HL` or `SBC HL`, given [`add`] or [`subtract`]: the chip makes two passes of eight bits.
#[inline(always)]
pub fn wide(pass: impl Fn(u8, u8, u8) -> (u8, u8), a: u16, b: u16, carry: u8) -> (u16, u8) {
    let (low, flags) = pass(a as u8, b as u8, carry);
    let (high, flags) = pass((a >> 8) as u8, (b >> 8) as u8, flags & CARRY);
    let result = u16::from_le_bytes([low, high]);
    (result, flags & !when(low != 0, ZERO))
}

#[inline(always)]
pub fn add_pair(a: u16, b: u16, flags: u8) -> (u16, u8) {
    let (sum, carry) = a.overflowing_add(b);
    let half = ((a ^ b ^ sum) >> 8) as u8 & HALF;
    let copied = (sum >> 8) as u8 & COPIED;
    (sum, flags & KEPT | half | copied | u8::from(carry))
}

pub fn decimal_adjust(a: u8, flags: u8) -> (u8, u8) {
    let carry = flags & CARRY != 0 || a > 0x99;
    let correction = when(flags & HALF != 0 || a & 0x0F > 9, 0x06) | when(carry, 0x60);
    let result = match flags & SUBTRACT {
        0 => a.wrapping_add(correction),
        _ => a.wrapping_sub(correction),
    };
    let half = (a ^ result) & HALF;
    (result, logic(result) | half | flags & SUBTRACT | u8::from(carry))
}

/// Where the 8080's flags differ from the Z-80's.
pub mod intel {
    use super::{Alu, CARRY, COPIED, HALF, KEPT, SUBTRACT, logic};

    /// Bits 5 and 3 always read 0, and bit 1 always reads 1.
    #[inline(always)]
    pub fn fixed(flags: u8) -> u8 {
        flags & !COPIED | SUBTRACT
    }

    /// Converts the Z-80's `flags` for a sum or difference. P is always parity, and the 8080
    /// subtracts by adding the complement, which inverts the half carry.
    #[inline(always)]
    pub fn arithmetic(result: u8, flags: u8) -> u8 {
        let half = (flags ^ flags << 3) & HALF;
        fixed(logic(result) & KEPT | half | flags & CARRY)
    }

    #[inline(always)]
    pub fn alu(op: Alu, a: u8, b: u8, flags: u8) -> (u8, u8) {
        let (result, flags) = super::alu(op, a, b, flags);
        let flags = match op {
            Alu::And => fixed(logic(result) | (a | b) << 1 & HALF),
            Alu::Cp => arithmetic(a.wrapping_sub(b), flags),
            _ => arithmetic(result, flags),
        };
        (result, flags)
    }
}
