//! An instruction at its address, as the translator sees it.

use super::frame::field;
use super::x64::Mem;
use crate::fast::decode::{self, Decoded};
use crate::fast::memory::Memory;
use crate::fast::op::{Op, Place};

#[derive(Clone, Copy)]
pub struct Instruction {
    pub address: u16,
    pub next: u16,
    pub decoded: Decoded,
    /// The immediate operand: a word, or a byte in the low half.
    pub word: u16,
    /// Whether the program keeps a variable in that operand, as period code often does.
    operand_varies: bool,
}

impl Instruction {
    pub fn at(memory: &Memory, address: u16) -> Self {
        let decoded = decode::z80(memory.bytes(), address);
        let operand = address.wrapping_add(decoded.length.into());
        Self {
            address,
            next: operand.wrapping_add(decoded.instruction.op.immediate_length()),
            decoded,
            word: memory.read_word(operand),
            operand_varies: false,
        }
    }

    pub fn op(&self) -> Op {
        self.decoded.instruction.op
    }

    fn operand_address(&self) -> u16 {
        self.address.wrapping_add(self.decoded.length.into())
    }

    /// This step in a form that depends on no `volatile` byte, if it has one.
    pub fn avoiding(self, volatile: impl Fn(u16) -> bool) -> Option<Self> {
        if !self.source().any(&volatile) {
            return Some(self);
        }
        let operand_varies = match self.op() {
            Op::Load(to, Place::Immediate) => !matches!(to, Place::Indexed(_)),
            Op::Alu(_, Place::Immediate) | Op::LoadPairImmediate(_) => true,
            Op::Jump(None) | Op::Call(None) => true,
            _ => false,
        };
        let step = Self { operand_varies, ..self };
        (!step.source().any(volatile)).then_some(step)
    }

    /// Where native code must read the operand, if `word` cannot be compiled in.
    pub fn variable_operand(&self) -> Option<Mem> {
        let operand = field!(memory.ram).moved(self.operand_address().into());
        self.operand_varies.then_some(operand)
    }

    /// The bytes on which the translation depends.
    pub fn source(self) -> impl Iterator<Item = u16> {
        let end = match self.op() {
            // What a lone prefix means depends on the byte after it.
            Op::IdlePrefix => self.next.wrapping_add(1),
            _ if self.operand_varies => self.operand_address(),
            _ => self.next,
        };
        (0..end.wrapping_sub(self.address)).map(move |offset| self.address.wrapping_add(offset))
    }
}
