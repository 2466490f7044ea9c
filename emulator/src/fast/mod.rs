//! The tuned core: a Z-80 exact to its undocumented flags and T-states, and an 8080.
//!
//! ```
//! use emulator::cpu::{Cpu, Stop};
//! use emulator::fast::FastCpu;
//!
//! let mut cpu = FastCpu::z80();
//! cpu.write(0, &[0x3E, 20, 0x87, 0x76]); // LD A,20; ADD A,A; HALT
//! assert_eq!(cpu.run(1000), Stop::Halt);
//! assert_eq!(cpu.registers().af >> 8, 40);
//! assert_eq!(cpu.counts().t_states, 11);
//! ```

mod decode;
mod flags;
mod interpret;
mod memory;
mod op;
mod state;

use crate::cpu::{Branches, Counts, Cpu, MEMORY_SIZE, Registers, Stop};
use interpret::Flow;
use state::State;

/// The tuned core.
pub struct FastCpu {
    state: Box<State>,
    engine: Engine,
}

enum Engine {
    Intel,
    Interpreter,
}

impl FastCpu {
    /// A Zilog Z-80.
    pub fn z80() -> Self {
        Self::with(Engine::Interpreter)
    }

    /// An Intel 8080.
    pub fn i8080() -> Self {
        Self::with(Engine::Intel)
    }

    fn with(engine: Engine) -> Self {
        Self {
            state: State::new(),
            engine,
        }
    }
}

impl Cpu for FastCpu {
    fn registers(&self) -> Registers {
        self.state.registers()
    }

    fn set_registers(&mut self, registers: &Registers) {
        self.state.set_registers(registers);
    }

    fn memory(&self) -> &[u8; MEMORY_SIZE] {
        self.state.memory.bytes()
    }

    fn write(&mut self, address: u16, bytes: &[u8]) {
        for (offset, &byte) in bytes.iter().enumerate() {
            self.state
                .memory
                .write(address.wrapping_add(offset as u16), byte);
        }
    }

    fn run(&mut self, instructions: u64) -> Stop {
        let flow = match &mut self.engine {
            Engine::Intel => interpret::intel(&mut self.state, instructions),
            Engine::Interpreter => interpret::z80(&mut self.state, instructions, false),
        };
        match flow {
            Flow::Halt => Stop::Halt,
            _ => Stop::Budget,
        }
    }

    fn counts(&self) -> Counts {
        self.state.counts
    }

    fn lowest_sp(&self) -> u16 {
        self.state.memory.lowest_sp
    }

    fn reset_lowest_sp(&mut self) {
        self.state.memory.reset_lowest_sp();
    }

    fn record_branches(&mut self) {
        self.state.branches.get_or_insert_default();
    }

    fn branches(&self) -> Option<&Branches> {
        self.state.branches.as_ref()
    }
}
