//! Native code for each instruction that is not a branch.

use super::frame::{self, A, BC, DE, F, HL, LEFT, MEMPTR, RIGHT, SCRATCH, SP, field};
use super::instruction::Instruction;
use super::lazy_flags::{self, Pending, Unary};
use super::trace::Trace;
use super::x64::{Binary, Binary::*, Cc, Mem, Operand, Reg, Rotate, Size::*};
use crate::fast::flags::{CARRY, COPIED, HALF, KEPT, SUBTRACT};
use crate::fast::memory::{CODE, EDGE};
use crate::fast::op::{Alu, Change, Op, Pair, Place, Pointer, Shift};

impl Trace<'_> {
    /// Compiles `step`. Returns false, having added nothing, if it is left to the interpreter.
    pub fn straight(&mut self, instruction: &Instruction) -> bool {
        let computed_flags = if self.move_data(instruction) {
            false
        } else if self.compute(instruction) {
            true
        } else {
            return false;
        };
        self.count(instruction, computed_flags);
        true
    }

    /// The instructions that compute no flags.
    fn move_data(&mut self, instruction: &Instruction) -> bool {
        match instruction.op() {
            Op::Nop | Op::IdlePrefix => {}
            Op::Load(to, from) => self.load(instruction, to, from),
            Op::LoadA(pointer) => {
                let address = self.pointer(instruction, pointer);
                self.asm.widen(Byte, A, address);
            }
            Op::StoreA(pointer) => {
                let address = self.pointer(instruction, pointer);
                self.guard(instruction, address);
                self.asm.op(Mov, Byte, address, A);
                self.settle_memptr();
                self.join(MEMPTR, MEMPTR);
            }
            Op::LoadPairImmediate(pair) => {
                self.fill_pair(pair, |trace, reg| match instruction.variable_operand() {
                    Some(operand) => trace.asm.widen(Word, reg, operand),
                    None => trace.asm.set(reg, instruction.word),
                })
            }
            Op::LoadPair(pair) => {
                let address = self.pointer(instruction, Pointer::Immediate);
                self.fill_pair(pair, |trace, reg| trace.asm.widen(Word, reg, address));
            }
            Op::StorePair(pair) => {
                let address = self.pointer(instruction, Pointer::Immediate);
                self.guard_word(instruction, address);
                let word = self.pair_in_register(pair);
                self.asm.op(Mov, Word, address, word);
            }
            Op::LoadSp(pair) => self.load_pair(SP, pair),
            Op::Push(pair) => {
                let slot = self.make_room_on_stack(instruction);
                let word = self.pair_in_register(pair);
                self.asm.op(Mov, Word, slot, word);
            }
            Op::Pop(pair) => self.fill_pair(pair, Self::pop_into),
            Op::ExchangeAf => self.exchange(Pair::Af, field!(af_alt), RIGHT),
            Op::ExchangeDeHl => self.asm.exchange(DE, HL),
            Op::ExchangeAll => {
                self.exchange(Pair::Bc, field!(bc_alt), SCRATCH);
                self.exchange(Pair::De, field!(de_alt), SCRATCH);
                self.exchange(Pair::Hl, field!(hl_alt), SCRATCH);
            }
            Op::ExchangeTop(pair) => {
                let top = field!(memory.ram).plus(SP);
                self.guard_word(instruction, top);
                self.exchange(pair, top, MEMPTR);
                self.known.memptr = None;
            }
            Op::StepPair(pair, by) => self.asm.op_value(Add, Word, home(pair), by.into()),
            Op::Change(Change::Reset(mask), place, None) => {
                let byte = self.destination(instruction, place);
                self.asm.op_value(And, Byte, byte, (!mask).into());
            }
            Op::Change(Change::Set(mask), place, None) => {
                let byte = self.destination(instruction, place);
                self.asm.op_value(Or, Byte, byte, mask.into());
            }
            Op::EnableInterrupts(on) => {
                self.asm.op_value(Mov, Byte, field!(iff1), on.into());
                self.asm.op_value(Mov, Byte, field!(iff2), on.into());
            }
            _ => return false,
        }
        true
    }

    /// The instructions that compute flags.
    fn compute(&mut self, instruction: &Instruction) -> bool {
        match instruction.op() {
            Op::Alu(op, from) => self.alu(instruction, op, from),
            Op::Negate => {
                self.asm.copy(RIGHT, A);
                self.asm.set(A, 0);
                self.arithmetic(Sub);
            }
            Op::Change(change, place, None) => self.change(instruction, change, place),
            Op::Test(mask, place) => self.test_bit(instruction, mask, place),
            Op::RotateA(kind) => {
                self.settle();
                self.shift(kind, A.into());
                self.asm.set_if(Cc::CARRY, LEFT);
                self.asm.op_value(And, Long, F, KEPT.into());
                self.asm.op(Or, Byte, F, LEFT);
                self.copy_flags_from(A);
            }
            Op::Complement => {
                self.settle();
                self.asm.op_value(Xor, Long, A, 0xFF);
                self.asm.op_value(And, Long, F, (KEPT | CARRY).into());
                self.asm.op_value(Or, Long, F, (HALF | SUBTRACT).into());
                self.copy_flags_from(A);
            }
            Op::SetCarry | Op::ComplementCarry => self.carry(instruction.op() == Op::SetCarry),
            Op::AddPair(to, from) => {
                if self.known.pending != Some(Pending::PairSum) {
                    self.settle();
                }
                self.pair_operands(to, from);
                self.asm.op(Add, Word, home(to), RIGHT);
                self.known.pending = Some(Pending::PairSum);
            }
            Op::AdcHl(from) | Op::SbcHl(from) => {
                let op = if instruction.op() == Op::AdcHl(from) { Adc } else { Sbb };
                self.settle_carry();
                self.pair_operands(Pair::Hl, from);
                lazy_flags::apply(&mut self.asm, op, Word, HL);
                self.known.pending = Some(Pending::Arithmetic(op, Word));
            }
            _ => return false,
        }
        true
    }

    fn load(&mut self, instruction: &Instruction, to: Place, from: Place) {
        let to = self.destination(instruction, to);
        if is_constant(instruction, from) {
            return match to {
                Operand::Reg(A) => self.asm.set(A, instruction.word as u8),
                _ => self.asm.op_value(Mov, Byte, to, instruction.word.into()),
            };
        }
        match (to, self.source(instruction, from)) {
            (Operand::Reg(A), from) => self.asm.widen(Byte, A, from),
            // Neither is an indexed address, so SCRATCH is free.
            (Operand::Mem(_), Operand::Mem(from)) => {
                self.asm.widen(Byte, SCRATCH, from);
                self.asm.op(Mov, Byte, to, SCRATCH);
            }
            (_, from) => self.asm.op(Mov, Byte, to, from),
        }
    }

    fn alu(&mut self, instruction: &Instruction, op: Alu, from: Place) {
        let (op, logic) = match op {
            Alu::Add => (Add, None),
            Alu::Adc => (Adc, None),
            Alu::Sub => (Sub, None),
            Alu::Sbc => (Sbb, None),
            Alu::Cp => (Cmp, None),
            Alu::And => (And, Some(Unary::And)),
            Alu::Xor => (Xor, Some(Unary::Or)),
            Alu::Or => (Or, Some(Unary::Or)),
        };
        if matches!(op, Adc | Sbb) {
            self.settle_carry();
        }
        let operand = (!is_constant(instruction, from)).then(|| self.source(instruction, from));
        let Some(kind) = logic else {
            match operand {
                Some(operand) => self.load_byte(RIGHT, operand),
                None => self.asm.set(RIGHT, instruction.word as u8),
            }
            return self.arithmetic(op);
        };
        match operand {
            Some(Operand::Reg(A)) if op == Xor => self.asm.op(Xor, Long, A, A),
            Some(Operand::Reg(A)) => {}
            Some(operand) => self.asm.op(op, Byte, A, operand),
            None => self.asm.op_value(op, Byte, A, instruction.word.into()),
        }
        self.asm.copy(LEFT, A);
        self.known.pending = Some(Pending::Unary(kind));
    }

    fn arithmetic(&mut self, op: Binary) {
        self.asm.copy(LEFT, A);
        if op != Cmp {
            lazy_flags::apply(&mut self.asm, op, Byte, A);
        }
        self.known.pending = Some(Pending::Arithmetic(op, Byte));
    }

    fn pair_operands(&mut self, left: Pair, right: Pair) {
        self.load_pair(LEFT, left);
        self.load_pair(RIGHT, right);
        self.memptr_after(LEFT);
    }

    fn change(&mut self, instruction: &Instruction, change: Change, place: Place) {
        let byte = self.destination(instruction, place);
        self.settle_carry();
        let kind = match change {
            Change::Shift(kind) => {
                self.shift(kind, byte);
                self.asm.set_if(Cc::CARRY, F);
                Unary::Shift
            }
            Change::Increment => {
                self.asm.op_value(Add, Byte, byte, 1);
                Unary::Increment
            }
            _ => {
                self.asm.op_value(Sub, Byte, byte, 1);
                Unary::Decrement
            }
        };
        self.load_byte(LEFT, byte);
        self.known.pending = Some(Pending::Unary(kind));
    }

    /// Shifts `byte`, and leaves the bit that fell out in the host's carry.
    fn shift(&mut self, kind: Shift, byte: Operand) {
        match kind {
            Shift::Rl | Shift::Rr => self.asm.carry_from(F),
            Shift::Sll => self.asm.set_carry(),
            _ => {}
        }
        let rotate = match kind {
            Shift::Rlc => Rotate::Rol,
            Shift::Rrc => Rotate::Ror,
            Shift::Rl | Shift::Sll => Rotate::Rcl,
            Shift::Rr => Rotate::Rcr,
            Shift::Sla => Rotate::Shl,
            Shift::Sra => Rotate::Sar,
            Shift::Srl => Rotate::Shr,
        };
        self.asm.rotate(rotate, Byte, byte, 1);
    }

    fn test_bit(&mut self, instruction: &Instruction, mask: u8, place: Place) {
        self.settle_carry();
        let byte = self.source(instruction, place);
        self.load_byte(LEFT, byte);
        if matches!(place, Place::AtHl | Place::Indexed(_)) {
            self.settle_memptr();
            self.asm.copy(RIGHT, MEMPTR);
            self.asm.rotate(Rotate::Shr, Long, RIGHT, 8);
        } else {
            self.asm.copy(RIGHT, LEFT);
        }
        self.asm.op_value(And, Long, LEFT, mask.into());
        self.asm.op_value(And, Long, F, CARRY.into());
        self.asm.op(Or, Byte, F, self.prelude.tables.unary(Unary::And, LEFT));
        self.asm.op_value(And, Long, F, (!COPIED).into());
        self.copy_flags_from(RIGHT);
    }

    /// `SCF`, or else `CCF`.
    fn carry(&mut self, set: bool) {
        self.settle();
        let kept = KEPT | CARRY | if self.known.flags_fresh { 0 } else { COPIED };
        self.asm.op_value(And, Long, F, kept.into());
        if set {
            self.asm.op_value(Or, Long, F, CARRY.into());
        } else {
            // The old carry becomes the half carry.
            self.asm.copy(LEFT, F);
            self.asm.rotate(Rotate::Shl, Long, LEFT, 4);
            self.asm.op_value(And, Long, LEFT, HALF.into());
            self.asm.op(Or, Long, F, LEFT);
            self.asm.op_value(Xor, Long, F, CARRY.into());
        }
        self.copy_flags_from(A);
    }

    fn copy_flags_from(&mut self, byte: Reg) {
        self.asm.copy(SCRATCH, byte);
        self.asm.op_value(And, Long, SCRATCH, COPIED.into());
        self.asm.op(Or, Long, F, SCRATCH);
    }

    /// Makes the carry in F right and spoils the rest, so no exit may come before new flags do.
    fn settle_carry(&mut self) {
        if let Some(pending) = self.known.pending.take() {
            pending.settle_carry(&mut self.asm);
        }
    }

    /// Where the byte is. An indexed address is left in [`SCRATCH`].
    fn source(&mut self, instruction: &Instruction, place: Place) -> Operand {
        match place {
            Place::A => A.into(),
            Place::Low(pair) => home(pair),
            Place::High(pair) => match home(pair) {
                Operand::Reg(reg) => reg.high().into(),
                Operand::Mem(index) => index.moved(1).into(),
            },
            Place::AtHl => field!(memory.ram).plus(HL).into(),
            Place::Indexed(pair) => {
                self.load_pair(SCRATCH, pair);
                self.asm.op_value(Add, Word, SCRATCH, instruction.decoded.displacement.into());
                self.asm.copy(MEMPTR, SCRATCH);
                self.known.memptr = None;
                field!(memory.ram).plus(SCRATCH).into()
            }
            Place::Immediate => {
                instruction.variable_operand().expect("a constant is compiled in").into()
            }
        }
    }

    fn destination(&mut self, instruction: &Instruction, place: Place) -> Operand {
        let byte = self.source(instruction, place);
        if let (Place::AtHl | Place::Indexed(_), Operand::Mem(address)) = (place, byte) {
            self.guard(instruction, address);
        }
        byte
    }

    /// Leaves a store to the interpreter when it is not a plain one.
    fn guard(&mut self, instruction: &Instruction, address: Mem) {
        self.asm.test_bits(frame::mark_of(address), CODE | EDGE);
        self.bail_out_unless_zero(instruction);
    }

    fn guard_word(&mut self, instruction: &Instruction, address: Mem) {
        self.asm.widen(Word, SCRATCH, frame::mark_of(address));
        let marks = u16::from_le_bytes([CODE | EDGE; 2]);
        self.asm.op_value(And, Long, SCRATCH, marks.into());
        self.bail_out_unless_zero(instruction);
    }

    fn pointer(&mut self, instruction: &Instruction, pointer: Pointer) -> Mem {
        let Pointer::In(pair) = pointer else {
            self.known.memptr = Some(instruction.word.wrapping_add(1));
            return field!(memory.ram).moved(instruction.word.into());
        };
        let address = self.pair_in_register(pair);
        self.memptr_after(address);
        field!(memory.ram).plus(address)
    }

    /// This may carry into bit 16, which is harmless: only a freshly loaded one serves as an address.
    fn memptr_after(&mut self, address: Reg) {
        self.asm.lea(MEMPTR, Mem::at(address, 1));
        self.known.memptr = None;
    }

    fn load_byte(&mut self, to: Reg, from: Operand) {
        if matches!(from, Operand::Reg(reg) if reg.is_high()) {
            self.asm.widen(Byte, SCRATCH, from);
            self.asm.copy(to, SCRATCH);
        } else {
            self.asm.widen(Byte, to, from);
        }
    }

    /// Makes the word in `to` from A and the byte in `low`.
    fn join(&mut self, to: Reg, low: Reg) {
        self.asm.copy(SCRATCH, A);
        self.asm.rotate(Rotate::Shl, Long, SCRATCH, 8);
        self.asm.op(Mov, Byte, SCRATCH, low);
        if to != SCRATCH {
            self.asm.copy(to, SCRATCH);
        }
    }

    pub fn load_pair(&mut self, to: Reg, pair: Pair) {
        match home(pair) {
            Operand::Reg(from) => self.asm.copy(to, from),
            index => self.asm.widen(Word, to, index),
        }
    }

    /// The pair's own register, or [`SCRATCH`] with a copy.
    pub fn pair_in_register(&mut self, pair: Pair) -> Reg {
        if pair == Pair::Af {
            self.settle();
            self.join(SCRATCH, F);
        } else if let Operand::Reg(reg) = home(pair) {
            return reg;
        } else {
            self.load_pair(SCRATCH, pair);
        }
        SCRATCH
    }

    /// Sets a pair to the word that `fill` puts in the register it is given.
    fn fill_pair(&mut self, pair: Pair, fill: impl FnOnce(&mut Self, Reg)) {
        if pair == Pair::Af {
            fill(self, A);
            self.asm.widen(Byte, F, A);
            self.asm.rotate(Rotate::Shr, Long, A, 8);
            self.known.pending = None;
        } else if let Operand::Reg(reg) = home(pair) {
            fill(self, reg);
        } else {
            fill(self, SCRATCH);
            self.asm.op(Mov, Word, home(pair), SCRATCH);
        }
    }

    /// Swaps a pair with a word in memory, which is also left in `through`.
    fn exchange(&mut self, pair: Pair, word: Mem, through: Reg) {
        let old = self.pair_in_register(pair);
        self.asm.widen(Word, through, word);
        self.asm.op(Mov, Word, word, old);
        self.fill_pair(pair, |trace, reg| trace.asm.copy(reg, through));
    }

    pub fn pop_into(&mut self, reg: Reg) {
        self.asm.widen(Word, reg, field!(memory.ram).plus(SP));
        self.asm.op_value(Add, Word, SP, 2);
    }
}

fn is_constant(instruction: &Instruction, place: Place) -> bool {
    place == Place::Immediate && instruction.variable_operand().is_none()
}

fn home(pair: Pair) -> Operand {
    match pair {
        Pair::Bc => BC.into(),
        Pair::De => DE.into(),
        Pair::Hl => HL.into(),
        Pair::Sp => SP.into(),
        Pair::Ix => field!(ix).into(),
        Pair::Iy => field!(iy).into(),
        Pair::Af => unreachable!("A and F are kept apart"),
    }
}
