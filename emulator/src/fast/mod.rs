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

#![cfg_attr(
    not(all(target_arch = "x86_64", unix)),
    allow(dead_code, reason = "some parts serve only the translator")
)]

mod decode;
mod flags;
mod interpret;
mod memory;
#[cfg_attr(not(all(target_arch = "x86_64", unix)), path = "portable.rs")]
mod native;
mod op;
#[cfg(test)]
mod single_step_tests;
mod state;

use crate::cpu::{Branches, Counts, Cpu, MEMORY_SIZE, Registers, Stop};
use interpret::Flow;
use native::Translator;
use state::State;

/// The tuned core.
pub struct FastCpu {
    state: Box<State>,
    engine: Engine,
}

enum Engine {
    Intel,
    Zilog(Translator),
}

impl FastCpu {
    /// A Zilog Z-80.
    pub fn z80() -> Self {
        Self::with(Engine::Zilog(Translator::default()))
    }

    /// An Intel 8080.
    pub fn i8080() -> Self {
        Self::with(Engine::Intel)
    }

    fn with(engine: Engine) -> Self {
        Self { state: State::new(), engine }
    }

    fn forget_translations(&mut self) {
        if let Engine::Zilog(translator) = &mut self.engine {
            translator.forget(&mut self.state.memory);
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
        self.state.memory.write_all(address, bytes);
        if self.state.memory.changed_code.is_some() {
            self.forget_translations();
        }
    }

    fn run(&mut self, instructions: u64) -> Stop {
        let flow = match &mut self.engine {
            Engine::Intel => interpret::intel(&mut self.state, instructions),
            Engine::Zilog(translator) => translator.run(&mut self.state, instructions),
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
        if self.state.branches.is_none() {
            self.state.branches = Some(Branches::default());
            self.forget_translations();
        }
    }

    fn forget_branches(&mut self) {
        self.state.branches.iter_mut().for_each(Branches::clear);
    }

    fn branches(&self) -> Option<&Branches> {
        self.state.branches.as_ref()
    }
}
