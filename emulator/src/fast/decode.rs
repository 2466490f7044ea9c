//! Opcode tables, built at compile time from the fields `xxyyyzzz` of each opcode.

use super::flags::{CARRY, PARITY, SIGN, ZERO};
use super::op::{Alu, Block, Change, Condition, Instruction, Op, Pair, Place, Pointer, Shift};
use crate::cpu::{HALT, MEMORY_SIZE};

macro_rules! table {
    (|$opcode:ident| $entry:expr) => {{
        let mut table = [timed(Op::Nop, 0); 256];
        let mut index = 0;
        while index < 256 {
            let $opcode = index as u8;
            table[index] = $entry;
            index += 1;
        }
        table
    }};
}

/// The Z-80's instructions with no prefix.
pub const Z80: [Instruction; 256] = table!(|opcode| main_page(opcode, Pair::Hl));
/// The 8080's instructions.
pub const INTEL: [Instruction; 256] = table!(|opcode| intel_page(opcode));
static PLAIN: [Instruction; 256] = Z80;
static WITH_IX: [Instruction; 256] = table!(|opcode| index_page(opcode, Pair::Ix));
static WITH_IY: [Instruction; 256] = table!(|opcode| index_page(opcode, Pair::Iy));
static BITS: [Instruction; 256] = table!(|opcode| bit_page(opcode));
static EXTENDED: [Instruction; 256] = table!(|opcode| extended_page(opcode));

/// An instruction as it stands in memory.
#[derive(Clone, Copy, Debug)]
pub struct Decoded {
    pub instruction: Instruction,
    /// The bytes before any immediate operand.
    pub length: u8,
    /// The `d` of [`Place::Indexed`].
    pub displacement: i8,
    /// Whether a second opcode fetch advances the refresh register.
    pub second_fetch: bool,
}

/// Decodes the Z-80 instruction at `address`.
#[inline(always)]
pub fn z80(ram: &[u8; MEMORY_SIZE], address: u16) -> Decoded {
    let byte = |offset| ram[usize::from(address.wrapping_add(offset))];
    let opcode = usize::from(byte(1));
    let (instruction, length) = match (byte(0), byte(1)) {
        (first, _) if !matches!(first, 0xCB | 0xDD | 0xED | 0xFD) => (PLAIN[usize::from(first)], 1),
        (0xCB, _) => (BITS[opcode], 2),
        (0xED, _) => (EXTENDED[opcode], 2),
        (_, 0xDD | 0xED | 0xFD | HALT) => (timed(Op::IdlePrefix, 4), 1),
        (0xDD, 0xCB) => (indexed_bit(byte(3), Pair::Ix), 4),
        (_, 0xCB) => (indexed_bit(byte(3), Pair::Iy), 4),
        (prefix, _) => {
            let page = if prefix == 0xDD { &WITH_IX } else { &WITH_IY };
            (page[opcode], 2 + u8::from(is_indexed(page[opcode].op)))
        }
    };
    Decoded { instruction, length, displacement: byte(2).cast_signed(), second_fetch: length > 1 }
}

const fn timed(op: Op, t_states: u8) -> Instruction {
    branching(op, t_states, 0)
}

const fn branching(op: Op, t_states: u8, if_taken: u8) -> Instruction {
    Instruction { op, t_states, if_taken }
}

const fn fields(opcode: u8) -> (u8, u8, u8) {
    (opcode >> 6, opcode >> 3 & 7, opcode & 7)
}

/// `hl` is the pair that stands for HL: itself, or an index register after a prefix.
const fn place(code: u8, hl: Pair) -> Place {
    match (code, hl) {
        (7, _) => Place::A,
        (6, Pair::Hl) => Place::AtHl,
        (6, _) => Place::Indexed(hl),
        (0 | 2 | 4, _) => Place::High(pair(code, hl, Pair::Sp)),
        _ => Place::Low(pair(code, hl, Pair::Sp)),
    }
}

const fn pair(y: u8, hl: Pair, last: Pair) -> Pair {
    [Pair::Bc, Pair::De, hl, last][y as usize / 2]
}

const fn condition(y: u8) -> Option<Condition> {
    Some(Condition { flag: [ZERO, CARRY, PARITY, SIGN][y as usize / 2], set: y & 1 == 1 })
}

const fn alu(y: u8) -> Alu {
    use Alu::*;
    [Add, Adc, Sub, Sbc, And, Xor, Or, Cp][y as usize]
}

const fn shift(y: u8) -> Shift {
    use Shift::*;
    [Rlc, Rrc, Rl, Rr, Sla, Sra, Sll, Srl][y as usize]
}

/// Picks a timing by whether the operand `code` is a register or memory.
const fn by_operand(code: u8, register: u8, memory: u8) -> u8 {
    if code == 6 { memory } else { register }
}

const fn main_page(opcode: u8, hl: Pair) -> Instruction {
    let (x, y, z) = fields(opcode);
    let (data, stacked) = (pair(y, hl, Pair::Sp), pair(y, hl, Pair::Af));
    match (x, y, z) {
        (0, 0, 0) => timed(Op::Nop, 4),
        (0, 1, 0) => timed(Op::ExchangeAf, 4),
        (0, 2, 0) => branching(Op::Djnz, 8, 5),
        (0, 3, 0) => timed(Op::JumpRelative(None), 12),
        (0, _, 0) => branching(Op::JumpRelative(condition(y - 4)), 7, 5),
        (0, 0 | 2 | 4 | 6, 1) => timed(Op::LoadPairImmediate(data), 10),
        (0, _, 1) => timed(Op::AddPair(hl, data), 11),
        (0, 0 | 2, 2) => timed(Op::StoreA(Pointer::In(data)), 7),
        (0, 1 | 3, 2) => timed(Op::LoadA(Pointer::In(data)), 7),
        (0, 4, 2) => timed(Op::StorePair(hl), 16),
        (0, 5, 2) => timed(Op::LoadPair(hl), 16),
        (0, 6, 2) => timed(Op::StoreA(Pointer::Immediate), 13),
        (0, _, 2) => timed(Op::LoadA(Pointer::Immediate), 13),
        (0, _, 3) => timed(Op::StepPair(data, if y & 1 == 0 { 1 } else { -1 }), 6),
        (0, _, 4 | 5) => {
            let change = [Change::Increment, Change::Decrement][z as usize - 4];
            timed(Op::Change(change, place(y, hl), None), by_operand(y, 4, 11))
        }
        (0, _, 6) => timed(Op::Load(place(y, hl), Place::Immediate), by_operand(y, 7, 10)),
        (0, 0..=3, _) => timed(Op::RotateA(shift(y)), 4),
        (0, 4, _) => timed(Op::DecimalAdjust, 4),
        (0, 5, _) => timed(Op::Complement, 4),
        (0, 6, _) => timed(Op::SetCarry, 4),
        (0, _, _) => timed(Op::ComplementCarry, 4),
        (1, 6, 6) => timed(Op::Halt, 0),
        // Beside (IX+d), H and L are themselves and not halves of IX.
        (1, 6, _) => timed(Op::Load(place(y, hl), place(z, Pair::Hl)), 7),
        (1, _, 6) => timed(Op::Load(place(y, Pair::Hl), place(z, hl)), 7),
        (1, _, _) => timed(Op::Load(place(y, hl), place(z, hl)), 4),
        (2, _, _) => timed(Op::Alu(alu(y), place(z, hl)), by_operand(z, 4, 7)),
        (_, _, 0) => branching(Op::Return(condition(y)), 5, 6),
        (_, 1, 1) => timed(Op::Return(None), 10),
        (_, 3, 1) => timed(Op::ExchangeAll, 4),
        (_, 5, 1) => timed(Op::JumpTo(hl), 4),
        (_, 7, 1) => timed(Op::LoadSp(hl), 6),
        (_, _, 1) => timed(Op::Pop(stacked), 10),
        (_, _, 2) => timed(Op::Jump(condition(y)), 10),
        (_, 0, 3) => timed(Op::Jump(None), 10),
        (_, 1, 3) | (_, 3 | 5 | 7, 5) => timed(Op::Prefix, 0),
        (_, 2, 3) => timed(Op::OutputA, 11),
        (_, 3, 3) => timed(Op::InputA, 11),
        (_, 4, 3) => timed(Op::ExchangeTop(hl), 19),
        (_, 5, 3) => timed(Op::ExchangeDeHl, 4),
        (_, _, 3) => timed(Op::EnableInterrupts(y == 7), 4),
        (_, _, 4) => branching(Op::Call(condition(y)), 10, 7),
        (_, 1, 5) => timed(Op::Call(None), 17),
        (_, _, 5) => timed(Op::Push(stacked), 11),
        (_, _, 6) => timed(Op::Alu(alu(y), Place::Immediate), 7),
        _ => timed(Op::Restart(y * 8), 11),
    }
}

#[inline(always)]
const fn is_indexed(op: Op) -> bool {
    matches!(
        op,
        Op::Load(Place::Indexed(_), _)
            | Op::Load(_, Place::Indexed(_))
            | Op::Alu(_, Place::Indexed(_))
            | Op::Change(_, Place::Indexed(_), _)
    )
}

const fn index_page(opcode: u8, index: Pair) -> Instruction {
    let mut instruction = main_page(opcode, index);
    instruction.t_states += match instruction.op {
        // The address is added up while the immediate byte is fetched.
        Op::Load(Place::Indexed(_), Place::Immediate) => 9,
        op if is_indexed(op) => 12,
        _ => 4,
    };
    instruction
}

const fn bit_op(opcode: u8, place: Place, copy: Option<Place>) -> Op {
    match fields(opcode) {
        (0, y, _) => Op::Change(Change::Shift(shift(y)), place, copy),
        (1, y, _) => Op::Test(1 << y, place),
        (2, y, _) => Op::Change(Change::Reset(1 << y), place, copy),
        (_, y, _) => Op::Change(Change::Set(1 << y), place, copy),
    }
}

const fn bit_page(opcode: u8) -> Instruction {
    let (x, _, z) = fields(opcode);
    let t_states = by_operand(z, 8, if x == 1 { 12 } else { 15 });
    timed(bit_op(opcode, place(z, Pair::Hl), None), t_states)
}

const fn register(code: u8) -> Option<Place> {
    match code {
        6 => None,
        _ => Some(place(code, Pair::Hl)),
    }
}

const fn indexed_bit(opcode: u8, index: Pair) -> Instruction {
    let (x, _, z) = fields(opcode);
    let op = bit_op(opcode, Place::Indexed(index), register(z));
    timed(op, if x == 1 { 20 } else { 23 })
}

const fn extended_page(opcode: u8) -> Instruction {
    let (x, y, z) = fields(opcode);
    let data = pair(y, Pair::Hl, Pair::Sp);
    match (x, y, z) {
        (1, _, 0) => timed(Op::Input(register(y)), 12),
        (1, _, 1) => timed(Op::Output, 12),
        (1, 0 | 2 | 4 | 6, 2) => timed(Op::SbcHl(data), 15),
        (1, _, 2) => timed(Op::AdcHl(data), 15),
        (1, 0 | 2 | 4 | 6, 3) => timed(Op::StorePair(data), 20),
        (1, _, 3) => timed(Op::LoadPair(data), 20),
        (1, _, 4) => timed(Op::Negate, 8),
        (1, _, 5) => timed(Op::ReturnFromInterrupt, 14),
        (1, _, 6) => timed(Op::InterruptMode([0, 0, 1, 2][y as usize % 4]), 8),
        (1, 0, 7) => timed(Op::LoadI, 9),
        (1, 1, 7) => timed(Op::LoadR, 9),
        (1, 2, 7) => timed(Op::LoadAFromI, 9),
        (1, 3, 7) => timed(Op::LoadAFromR, 9),
        (1, 4, 7) => timed(Op::RotateDigitRight, 18),
        (1, 5, 7) => timed(Op::RotateDigitLeft, 18),
        (2, 4..=7, 0..=3) => {
            let op = Op::Block {
                kind: [Block::Load, Block::Compare, Block::Input, Block::Output][z as usize],
                step: if y & 1 == 0 { 1 } else { -1 },
                repeat: y >= 6,
            };
            branching(op, 16, 5)
        }
        _ => timed(Op::Nop, 8),
    }
}

const fn intel_page(opcode: u8) -> Instruction {
    // The opcodes that Zilog later filled are aliases of NOP, JMP, RET and CALL.
    let opcode = match opcode {
        _ if opcode & 0xC7 == 0 => 0x00,
        0xCB => 0xC3,
        0xD9 => 0xC9,
        0xDD | 0xED | 0xFD => 0xCD,
        _ => opcode,
    };
    let zilog = main_page(opcode, Pair::Hl);
    match zilog.op {
        Op::Call(Some(_)) => branching(zilog.op, 11, 6),
        Op::ExchangeTop(_) => timed(zilog.op, 18),
        Op::Change(_, Place::AtHl, _) | Op::AddPair(..) | Op::InputA | Op::OutputA => {
            timed(zilog.op, 10)
        }
        Op::Change(..) | Op::StepPair(..) | Op::JumpTo(_) | Op::LoadSp(_) => timed(zilog.op, 5),
        Op::Load(..) if zilog.t_states == 4 => timed(zilog.op, 5),
        _ => zilog,
    }
}
