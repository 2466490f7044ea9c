//! What each operation does.
//!
//! What each leaves in MEMPTR is checked by the `wz` field of SingleStepTests/z80.

use std::mem;

use super::{Core, Flow};
use crate::fast::flags::{self, CARRY, COPIED, HALF, KEPT, PARITY, SUBTRACT, intel, when};
use crate::fast::op::{Change, Condition, Instruction, Op, Pair, Place, Pointer};

impl<const I8080: bool> Core<'_, I8080> {
    #[inline(always)]
    pub(super) fn execute(&mut self, instruction: &Instruction, displacement: i8) -> Flow {
        match instruction.op {
            Op::Halt => return Flow::Halt,
            Op::Prefix => return Flow::Prefix,
            _ => {}
        }
        self.t_states += u64::from(instruction.t_states);
        let flags_were_fresh = mem::take(&mut self.state.flags_fresh);
        let (a, f) = (self.cpu.a, self.cpu.f);
        match instruction.op {
            Op::Nop | Op::IdlePrefix | Op::Halt | Op::Prefix => {}
            Op::Load(to, from) => {
                let byte = self.get(from, displacement);
                self.put(to, displacement, byte);
            }
            Op::LoadA(pointer) => {
                let address = self.pointer(pointer);
                self.cpu.a = self.state.memory.read(address);
            }
            Op::StoreA(pointer) => {
                let address = self.pointer(pointer);
                self.state.memory.write(address, a);
                self.state.memptr = u16::from_be_bytes([a, (address as u8).wrapping_add(1)]);
            }
            Op::LoadPairImmediate(pair) => {
                let word = self.fetch_word();
                self.set_pair(pair, word);
            }
            Op::LoadPair(pair) => {
                let address = self.pointer(Pointer::Immediate);
                self.set_pair(pair, self.state.memory.read_word(address));
            }
            Op::StorePair(pair) => {
                let (address, word) = (self.pointer(Pointer::Immediate), self.pair(pair));
                self.state.memory.write_word(address, word);
            }
            Op::LoadSp(pair) => self.cpu.sp = self.pair(pair),
            Op::Push(Pair::Af) if I8080 => self.push(u16::from_be_bytes([a, intel::fixed(f)])),
            Op::Push(pair) => self.push(self.pair(pair)),
            Op::Pop(pair) => {
                let word = self.pop();
                self.set_pair(pair, word);
            }
            Op::ExchangeAf => {
                let af = self.pair(Pair::Af);
                let other = mem::replace(&mut self.state.af_alt, af);
                self.set_pair(Pair::Af, other);
            }
            Op::ExchangeDeHl => (self.cpu.de, self.cpu.hl) = (self.cpu.hl, self.cpu.de),
            Op::ExchangeAll => {
                self.cpu.bc = mem::replace(&mut self.state.bc_alt, self.cpu.bc);
                self.cpu.de = mem::replace(&mut self.state.de_alt, self.cpu.de);
                self.cpu.hl = mem::replace(&mut self.state.hl_alt, self.cpu.hl);
            }
            Op::ExchangeTop(pair) => {
                let (top, word) = (self.state.memory.read_word(self.cpu.sp), self.pair(pair));
                self.state.memory.write_word(self.cpu.sp, word);
                self.set_pair(pair, top);
                self.state.memptr = top;
            }
            Op::Alu(op, from) => {
                let b = self.get(from, displacement);
                self.set_a(match I8080 {
                    true => intel::alu(op, a, b, f),
                    false => flags::alu(op, a, b, f),
                });
            }
            Op::Change(change, place, copy) => {
                let byte = self.get(place, displacement);
                let byte = self.changed(change, byte);
                self.put(place, displacement, byte);
                if let Some(register) = copy {
                    self.put(register, 0, byte);
                }
            }
            Op::Test(mask, place) => {
                let byte = self.get(place, displacement);
                let copied = match place {
                    Place::AtHl | Place::Indexed(_) => (self.state.memptr >> 8) as u8,
                    _ => byte,
                };
                let tested = flags::logic(byte & mask) & KEPT;
                self.set_flags(tested | copied & COPIED | HALF | f & CARRY);
            }
            Op::RotateA(kind) => {
                let (result, new) = flags::shift(kind, a, f);
                self.cpu.a = result;
                self.set_carry_flags(f & KEPT | new & (COPIED | CARRY));
            }
            Op::DecimalAdjust if I8080 => {
                let (result, new) = flags::decimal_adjust(a, f & !SUBTRACT);
                self.set_a((result, intel::fixed(new)));
            }
            Op::DecimalAdjust => self.set_a(flags::decimal_adjust(a, f)),
            Op::Complement if I8080 => self.cpu.a = !a,
            Op::Complement => self.set_a((!a, f & !COPIED | !a & COPIED | HALF | SUBTRACT)),
            Op::Negate => self.set_a(flags::subtract(0, a, 0)),
            Op::SetCarry | Op::ComplementCarry => {
                // Old bits 5 and 3 survive unless flags were just computed (SingleStepTests' `q`).
                let copied = (a | when(!flags_were_fresh, f)) & COPIED;
                let clears = matches!(instruction.op, Op::ComplementCarry) && f & CARRY != 0;
                self.set_carry_flags(f & KEPT | copied | if clears { HALF } else { CARRY });
            }
            Op::StepPair(pair, step) => {
                self.set_pair(pair, self.pair(pair).wrapping_add_signed(step.into()));
            }
            Op::AddPair(to, from) => {
                self.state.memptr = self.pair(to).wrapping_add(1);
                let (sum, new) = flags::add_pair(self.pair(to), self.pair(from), f);
                self.set_pair(to, sum);
                self.set_carry_flags(new);
            }
            Op::AdcHl(pair) | Op::SbcHl(pair) => {
                let (hl, operand) = (self.cpu.hl, self.pair(pair));
                let (result, new) = match instruction.op {
                    Op::AdcHl(_) => flags::wide(flags::add, hl, operand, f & CARRY),
                    _ => flags::wide(flags::subtract, hl, operand, f & CARRY),
                };
                self.state.memptr = hl.wrapping_add(1);
                self.cpu.hl = result;
                self.set_flags(new);
            }
            Op::Jump(condition) | Op::Call(condition) => {
                let target = self.fetch_word();
                self.state.memptr = target;
                if self.holds(condition, instruction) {
                    if matches!(instruction.op, Op::Call(_)) {
                        self.push(self.cpu.pc);
                    }
                    return self.jump(target);
                }
            }
            Op::JumpRelative(condition) => {
                let target = self.relative_target();
                if self.holds(condition, instruction) {
                    return self.jump(target);
                }
            }
            Op::JumpTo(pair) => {
                self.cpu.pc = self.pair(pair);
                return Flow::Jumped;
            }
            Op::Djnz => {
                let target = self.relative_target();
                self.cpu.bc = self.cpu.bc.wrapping_sub(0x100);
                if self.branch(self.cpu.bc >= 0x100, instruction) {
                    return self.jump(target);
                }
            }
            Op::Restart(target) => {
                self.push(self.cpu.pc);
                return self.jump(target.into());
            }
            Op::Return(condition) => {
                if self.holds(condition, instruction) {
                    let target = self.pop();
                    return self.jump(target);
                }
            }
            Op::ReturnFromInterrupt => {
                self.state.iff1 = self.state.iff2;
                let target = self.pop();
                return self.jump(target);
            }
            Op::EnableInterrupts(on) => (self.state.iff1, self.state.iff2) = (on, on),
            Op::InterruptMode(mode) => self.state.interrupt_mode = mode,
            Op::LoadI => self.state.i = a,
            Op::LoadR => {
                let instructions = self.instructions();
                self.state.set_refresh(a, instructions);
            }
            Op::LoadAFromI | Op::LoadAFromR => {
                let byte = match instruction.op {
                    Op::LoadAFromI => self.state.i,
                    _ => self.state.refresh(self.instructions()),
                };
                let enabled = when(self.state.iff2, PARITY);
                self.set_a((byte, flags::sign_zero(byte) | enabled | f & CARRY));
            }
            Op::RotateDigitLeft | Op::RotateDigitRight => {
                let address = self.pointer(Pointer::In(Pair::Hl));
                let byte = self.state.memory.read(address);
                let (stored, digit) = match instruction.op {
                    Op::RotateDigitLeft => (byte << 4 | a & 0x0F, byte >> 4),
                    _ => (a << 4 | byte >> 4, byte & 0x0F),
                };
                self.state.memory.write(address, stored);
                let result = a & 0xF0 | digit;
                self.set_a((result, flags::logic(result) | f & CARRY));
            }
            Op::InputA => {
                self.state.memptr = u16::from_be_bytes([a, self.fetch()]).wrapping_add(1);
                self.cpu.a = self.state.port_input;
            }
            Op::OutputA => {
                self.state.memptr = u16::from_be_bytes([a, self.fetch().wrapping_add(1)]);
            }
            Op::Input(register) => {
                self.state.memptr = self.cpu.bc.wrapping_add(1);
                let byte = self.state.port_input;
                self.set_flags(flags::logic(byte) | f & CARRY);
                if let Some(register) = register {
                    self.put(register, 0, byte);
                }
            }
            Op::Output => self.state.memptr = self.cpu.bc.wrapping_add(1),
            Op::Block { kind, step, repeat } => {
                if repeat {
                    let round = instruction.t_states + instruction.if_taken;
                    self.skip_rounds(kind, step.into(), round.into());
                }
                if self.block(kind, step.into(), repeat) {
                    self.t_states += u64::from(instruction.if_taken);
                }
            }
        }
        Flow::Next
    }

    #[inline(always)]
    fn set_a(&mut self, (a, flags): (u8, u8)) {
        self.cpu.a = a;
        self.set_flags(flags);
    }

    /// Sets the flags for an instruction that on the 8080 changes only the carry.
    #[inline(always)]
    fn set_carry_flags(&mut self, flags: u8) {
        self.set_flags(match I8080 {
            true => self.cpu.f & !CARRY | flags & CARRY,
            false => flags,
        });
    }

    #[inline(always)]
    fn changed(&mut self, change: Change, byte: u8) -> u8 {
        let (result, new) = match change {
            Change::Increment => flags::increment(byte, self.cpu.f),
            Change::Decrement => flags::decrement(byte, self.cpu.f),
            Change::Shift(kind) => flags::shift(kind, byte, self.cpu.f),
            Change::Reset(mask) => return byte & !mask,
            Change::Set(mask) => return byte | mask,
        };
        self.set_flags(match I8080 {
            true => intel::arithmetic(result, new),
            false => new,
        });
        result
    }

    #[inline(always)]
    fn pointer(&mut self, pointer: Pointer) -> u16 {
        let address = match pointer {
            Pointer::In(pair) => self.pair(pair),
            Pointer::Immediate => self.fetch_word(),
        };
        self.state.memptr = address.wrapping_add(1);
        address
    }

    #[inline(always)]
    fn relative_target(&mut self) -> u16 {
        let offset = self.fetch().cast_signed();
        self.cpu.pc.wrapping_add_signed(offset.into())
    }

    #[inline(always)]
    fn holds(&mut self, condition: Option<Condition>, instruction: &Instruction) -> bool {
        match condition {
            Some(Condition { flag, set }) => {
                self.branch((self.cpu.f & flag != 0) == set, instruction)
            }
            None => true,
        }
    }

    /// Accounts for a conditional branch, and passes on whether it is `taken`.
    #[inline(always)]
    fn branch(&mut self, taken: bool, instruction: &Instruction) -> bool {
        if let Some(branches) = &mut self.state.branches {
            branches.record(self.start, taken);
        }
        if taken {
            self.t_states += u64::from(instruction.if_taken);
        }
        taken
    }

    #[inline(always)]
    fn jump(&mut self, target: u16) -> Flow {
        self.cpu.pc = target;
        self.state.memptr = target;
        Flow::Jumped
    }
}
