//! `LDIR` and its fifteen relatives.
//!
//! The flags between rounds are those of SingleStepTests/z80, `ed b0.json` to `ed bb.json`.

use super::Core;
use crate::fast::flags::{self, CARRY, COPIED, HALF, PARITY, SIGN, SUBTRACT, ZERO, when};
use crate::fast::memory::Memory;
use crate::fast::op::Block;
use crate::fast::state::Working;

impl<const I8080: bool> Core<'_, I8080> {
    /// Runs in bulk the rounds of a copy or search that will be followed by another. Their flags
    /// would be overwritten, so they need none.
    #[inline(always)]
    pub(super) fn skip_rounds(&mut self, kind: Block, step: i16, t_states: u64) {
        let Working { a, bc, de, hl, .. } = self.cpu;
        let most = u64::from(bc.wrapping_sub(1)).min(self.remaining) as u16;
        let memory = &mut self.state.memory;
        let rounds = match kind {
            Block::Load => copy(memory, hl, de, step, most, self.start),
            Block::Compare => search(memory, hl, a, step, most),
            Block::Input | Block::Output => 0,
        };
        if rounds == 0 {
            return;
        }
        let distance = rounds.wrapping_mul(step.cast_unsigned());
        self.cpu.bc = bc.wrapping_sub(rounds);
        self.cpu.hl = hl.wrapping_add(distance);
        if kind == Block::Load {
            self.cpu.de = de.wrapping_add(distance);
        }
        self.state.memptr = self.start.wrapping_add(1);
        self.state.refresh_offset = self.state.refresh_offset.wrapping_add(rounds as u8);
        self.remaining -= u64::from(rounds);
        self.t_states += u64::from(rounds) * t_states;
    }

    /// Runs one round, and returns whether the instruction is to run again.
    #[inline(always)]
    pub(super) fn block(&mut self, kind: Block, step: i16, repeat: bool) -> bool {
        let (a, f, address) = (self.cpu.a, self.cpu.f, self.cpu.hl);
        let mut byte = self.state.memory.read(address);
        self.cpu.hl = address.wrapping_add_signed(step);
        let moves_port = matches!(kind, Block::Input | Block::Output);
        let port = self.cpu.bc;
        self.cpu.bc = port.wrapping_sub(if moves_port { 0x100 } else { 1 });
        let [b, c] = self.cpu.bc.to_be_bytes();
        let more = when(self.cpu.bc != 0, PARITY);
        let (mut new, unfinished) = match kind {
            Block::Load => {
                self.state.memory.write(self.cpu.de, byte);
                self.cpu.de = self.cpu.de.wrapping_add_signed(step);
                let kept = f & (SIGN | ZERO | CARRY);
                (kept | more | scattered(byte.wrapping_add(a)), more != 0)
            }
            Block::Compare => {
                self.state.memptr = self.state.memptr.wrapping_add_signed(step);
                let (difference, new) = flags::subtract(a, byte, 0);
                let copied = scattered(difference.wrapping_sub(u8::from(new & HALF != 0)));
                let new = new & (SIGN | ZERO | HALF | SUBTRACT) | f & CARRY;
                (new | more | copied, more != 0 && difference != 0)
            }
            Block::Input => {
                byte = self.state.port_input;
                self.state.memory.write(address, byte);
                self.state.memptr = port.wrapping_add_signed(step);
                (port_flags(byte, c.wrapping_add(step as u8), b), b != 0)
            }
            Block::Output => {
                self.state.memptr = self.cpu.bc.wrapping_add_signed(step);
                (port_flags(byte, self.cpu.hl as u8, b), b != 0)
            }
        };
        let again = repeat && unfinished;
        if again {
            self.cpu.pc = self.start;
            self.state.memptr = self.start.wrapping_add(1);
            new = new & !COPIED | (self.start >> 8) as u8 & COPIED;
            if moves_port {
                new = repeating_port_flags(new, b);
            }
        }
        self.set_flags(new);
        again
    }
}

/// Copies at most `most` bytes, stopping short of the instruction at `own`, and says how many.
fn copy(memory: &mut Memory, mut from: u16, mut to: u16, step: i16, most: u16, own: u16) -> u16 {
    for done in 0..most {
        if to.wrapping_sub(own) < 2 {
            return done;
        }
        memory.write(to, memory.read(from));
        (from, to) = (from.wrapping_add_signed(step), to.wrapping_add_signed(step));
    }
    most
}

/// How many of the next `most` bytes come before `wanted`.
fn search(memory: &Memory, from: u16, wanted: u8, step: i16, most: u16) -> u16 {
    let address = |done: u16| from.wrapping_add(done.wrapping_mul(step.cast_unsigned()));
    let found = (0..most).find(|&done| memory.read(address(done)) == wanted);
    found.unwrap_or(most)
}

/// Bit 3 stays where it is, and bit 1 shows as bit 5.
fn scattered(byte: u8) -> u8 {
    byte & 0x08 | byte << 4 & 0x20
}

fn port_flags(byte: u8, addend: u8, b: u8) -> u8 {
    let (sum, carry) = byte.overflowing_add(addend);
    let parity = flags::logic(sum & 7 ^ b) & PARITY;
    flags::sign_zero(b) | parity | when(carry, HALF | CARRY) | when(byte >= 0x80, SUBTRACT)
}

fn repeating_port_flags(old: u8, b: u8) -> u8 {
    let stepped = match (old & CARRY, old & SUBTRACT) {
        (0, _) => b,
        (_, 0) => b.wrapping_add(1),
        _ => b.wrapping_sub(1),
    };
    let odd = !flags::logic(stepped & 7) & PARITY;
    (old & !HALF | (b ^ stepped) & HALF) ^ odd
}
