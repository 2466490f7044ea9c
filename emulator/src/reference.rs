//! The iz80 crate as a core: slow and plain, the one that recordings are made on.

use iz80::Reg16;

use crate::cpu::{Branches, Counts, Cpu, HALT, MEMORY_SIZE, Registers, Stop};

// Offsets in iz80's serialized state, the only way to its shadow registers.
const SHADOW: usize = 16;
const I: usize = 8;
const R: usize = 9;
const PC: usize = 32;
const IFF1: usize = 34;
const IFF2: usize = 35;
const INTERRUPT_MODE: usize = 36;
const HALTED: usize = 46;

/// Memory, and ports with nothing on them.
struct Bus(Box<[u8; MEMORY_SIZE]>);

impl Default for Bus {
    fn default() -> Self {
        Self(Box::new([0; MEMORY_SIZE]))
    }
}

impl iz80::Machine for Bus {
    fn peek(&mut self, address: u16) -> u8 {
        self.0[usize::from(address)]
    }

    fn poke(&mut self, address: u16, value: u8) {
        self.0[usize::from(address)] = value;
    }

    fn port_in(&mut self, _: u16) -> u8 {
        0xFF
    }

    fn port_out(&mut self, _: u16, _: u8) {}
}

/// A Z-80 on the iz80 crate. Its T-states are iz80's own, a few of which are wrong.
pub struct Iz80Cpu {
    core: iz80::Cpu,
    bus: Bus,
    instructions: u64,
    lowest_sp: u16,
    branches: Option<Branches>,
}

/// Each register pair, and where iz80 keeps it.
fn pairs(r: &mut Registers) -> [(&mut u16, usize); 11] {
    let at = |pair: Reg16| pair as usize;
    [
        (&mut r.af, at(Reg16::AF)),
        (&mut r.bc, at(Reg16::BC)),
        (&mut r.de, at(Reg16::DE)),
        (&mut r.hl, at(Reg16::HL)),
        (&mut r.ix, at(Reg16::IX)),
        (&mut r.iy, at(Reg16::IY)),
        (&mut r.sp, at(Reg16::SP)),
        (&mut r.af_alt, SHADOW + at(Reg16::AF)),
        (&mut r.bc_alt, SHADOW + at(Reg16::BC)),
        (&mut r.de_alt, SHADOW + at(Reg16::DE)),
        (&mut r.hl_alt, SHADOW + at(Reg16::HL)),
    ]
}

/// Whether the instruction is a conditional branch that these registers make it take.
fn branch_outcome(opcode: u8, registers: &iz80::Registers) -> Option<bool> {
    let condition = match opcode {
        0x10 => return Some(registers.get8(iz80::Reg8::B) != 1),
        0x20 | 0x28 | 0x30 | 0x38 => opcode >> 3 & 3,
        _ if matches!(opcode & 0xC7, 0xC0 | 0xC2 | 0xC4) => opcode >> 3 & 7,
        _ => return None,
    };
    let zero_carry_parity_sign = [0x40, 0x01, 0x04, 0x80];
    let flag = registers.get8(iz80::Reg8::F) & zero_carry_parity_sign[usize::from(condition / 2)];
    Some((flag != 0) == (condition & 1 != 0))
}

/// Whether the instruction is a push, a call or a restart.
fn may_push(opcode: u8) -> bool {
    opcode == 0xCD || opcode & 0xCF == 0xC5 || matches!(opcode & 0xC7, 0xC4 | 0xC7)
}

impl Iz80Cpu {
    /// One with all registers and memory at zero.
    pub fn new() -> Self {
        let mut cpu = Self {
            core: iz80::Cpu::new_z80(),
            bus: Bus::default(),
            instructions: 0,
            lowest_sp: u16::MAX,
            branches: None,
        };
        cpu.set_registers(&Registers::default());
        cpu
    }

    /// The next opcode and its address, past any index prefixes.
    fn next_opcode(&self) -> (u16, u8) {
        let mut address = self.core.immutable_registers().pc();
        for _ in 0..u16::MAX {
            if self.bus.0[usize::from(address)] & 0xDF != 0xDD {
                break;
            }
            address = address.wrapping_add(1);
        }
        (address, self.bus.0[usize::from(address)])
    }
}

impl Default for Iz80Cpu {
    fn default() -> Self {
        Self::new()
    }
}

impl Cpu for Iz80Cpu {
    fn registers(&self) -> Registers {
        let state = self.core.serialize();
        let mut registers = Registers {
            pc: u16::from_le_bytes([state[PC], state[PC + 1]]),
            i: state[I],
            r: state[R],
            iff1: state[IFF1] != 0,
            iff2: state[IFF2] != 0,
            interrupt_mode: state[INTERRUPT_MODE],
            ..Registers::default()
        };
        for (pair, at) in pairs(&mut registers) {
            *pair = u16::from_be_bytes([state[at], state[at + 1]]);
        }
        registers
    }

    fn set_registers(&mut self, registers: &Registers) {
        let mut state = self.core.serialize();
        for (pair, at) in pairs(&mut { *registers }) {
            state[at..at + 2].copy_from_slice(&pair.to_be_bytes());
        }
        state[PC..PC + 2].copy_from_slice(&registers.pc.to_le_bytes());
        (state[I], state[R]) = (registers.i, registers.r);
        (state[IFF1], state[IFF2]) = (registers.iff1.into(), registers.iff2.into());
        (state[INTERRUPT_MODE], state[HALTED]) = (registers.interrupt_mode, 0);
        (self.core.deserialize(&state)).expect("iz80 reads the state that it wrote");
    }

    fn memory(&self) -> &[u8; MEMORY_SIZE] {
        &self.bus.0
    }

    fn write(&mut self, address: u16, bytes: &[u8]) {
        cpm_bdos::Memory::write(&mut *self.bus.0, address, bytes);
    }

    fn run(&mut self, instructions: u64) -> Stop {
        for _ in 0..instructions {
            let (address, opcode) = self.next_opcode();
            if opcode == HALT {
                self.core.registers().set_pc(address);
                return Stop::Halt;
            }
            let registers = self.core.immutable_registers();
            if let Some(branches) = &mut self.branches
                && let Some(taken) = branch_outcome(opcode, registers)
            {
                branches.record(address, taken);
            }
            let sp_before = registers.get16(Reg16::SP);
            self.core.execute_instruction(&mut self.bus);
            self.instructions += 1;
            let sp = self.core.immutable_registers().get16(Reg16::SP);
            if sp < self.lowest_sp && sp != sp_before && may_push(opcode) {
                self.lowest_sp = sp;
            }
        }
        Stop::Budget
    }

    fn counts(&self) -> Counts {
        Counts { instructions: self.instructions, t_states: self.core.cycle_count() }
    }

    fn lowest_sp(&self) -> u16 {
        self.lowest_sp
    }

    fn reset_lowest_sp(&mut self) {
        self.lowest_sp = u16::MAX;
    }

    fn record_branches(&mut self) {
        self.branches.get_or_insert_default();
    }

    fn forget_branches(&mut self) {
        self.branches.iter_mut().for_each(Branches::clear);
    }

    fn branches(&self) -> Option<&Branches> {
        self.branches.as_ref()
    }
}
