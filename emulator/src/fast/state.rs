//! Everything that an instruction can change, laid out for both the interpreter and native code.

use super::memory::Memory;
use crate::cpu::{Branches, Counts, Registers};

/// The registers that nearly every instruction uses. Both engines keep them in host registers.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Working {
    pub a: u8,
    pub f: u8,
    pub bc: u16,
    pub de: u16,
    pub hl: u16,
    pub sp: u16,
    pub pc: u16,
}

#[derive(Default)]
#[repr(C)]
pub struct State {
    pub working: Working,
    pub ix: u16,
    pub iy: u16,
    pub af_alt: u16,
    pub bc_alt: u16,
    pub de_alt: u16,
    pub hl_alt: u16,
    /// The hidden address latch, also known as WZ. It shows in the flags of `BIT n,(HL)`.
    pub memptr: u16,
    /// Whether the last instruction computed flags, which shows in those of `SCF` and `CCF`.
    pub flags_fresh: bool,
    /// The low seven bits of R, less the count of instructions, so that only prefixes change it.
    pub refresh_offset: u8,
    /// The top bit of R, which counting leaves alone.
    pub refresh_top: u8,
    pub i: u8,
    pub iff1: bool,
    pub iff2: bool,
    pub interrupt_mode: u8,
    /// What every port reads as.
    pub port_input: u8,
    pub counts: Counts,
    pub branches: Option<Branches>,
    pub memory: Memory,
}

impl State {
    pub fn new() -> Box<Self> {
        let mut state = Box::<Self>::default();
        state.port_input = 0xFF;
        state
    }

    /// R as it is once `instructions` have been fetched.
    pub fn refresh(&self, instructions: u64) -> u8 {
        self.refresh_offset.wrapping_add(instructions as u8) & 0x7F | self.refresh_top
    }

    pub fn set_refresh(&mut self, r: u8, instructions: u64) {
        self.refresh_offset = r.wrapping_sub(instructions as u8);
        self.refresh_top = r & 0x80;
    }

    pub fn registers(&self) -> Registers {
        let working = self.working;
        Registers {
            af: u16::from_be_bytes([working.a, working.f]),
            bc: working.bc,
            de: working.de,
            hl: working.hl,
            ix: self.ix,
            iy: self.iy,
            sp: working.sp,
            pc: working.pc,
            af_alt: self.af_alt,
            bc_alt: self.bc_alt,
            de_alt: self.de_alt,
            hl_alt: self.hl_alt,
            i: self.i,
            r: self.refresh(self.counts.instructions),
            iff1: self.iff1,
            iff2: self.iff2,
            interrupt_mode: self.interrupt_mode,
        }
    }

    pub fn set_registers(&mut self, registers: &Registers) {
        let [a, f] = registers.af.to_be_bytes();
        self.working = Working {
            a,
            f,
            bc: registers.bc,
            de: registers.de,
            hl: registers.hl,
            sp: registers.sp,
            pc: registers.pc,
        };
        self.ix = registers.ix;
        self.iy = registers.iy;
        self.af_alt = registers.af_alt;
        self.bc_alt = registers.bc_alt;
        self.de_alt = registers.de_alt;
        self.hl_alt = registers.hl_alt;
        self.i = registers.i;
        self.set_refresh(registers.r, self.counts.instructions);
        self.iff1 = registers.iff1;
        self.iff2 = registers.iff2;
        self.interrupt_mode = registers.interrupt_mode;
    }
}
