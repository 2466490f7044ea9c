//! A Z-80 machine that runs CP/M programs.
//!
//! ```
//! use cpm_bdos::MemoryConsole;
//! use emulator::{CpuKind, Ending, Limits, Machine};
//!
//! // LD DE,text; LD C,9; JP BDOS
//! let program = b"\x11\x08\x01\x0e\x09\xc3\x05\x00Hello$";
//! let mut machine = Machine::new(CpuKind::Fast);
//! machine.load(program, "")?;
//! let mut console = MemoryConsole::default();
//! assert!(matches!(machine.run(&mut console, &Limits::default()), Ending::Exited));
//! assert_eq!(console.output, b"Hello");
//! # Ok::<(), cpm_bdos::Fault>(())
//! ```

pub mod cpu;
mod disassemble;
mod ending;
pub mod fast;
mod idle;
mod machine;
mod pace;
mod reference;
mod trace;

pub use ending::{Ending, Limits};
pub use machine::{CpuKind, Machine, Observer, Snapshot};
pub use reference::Iz80Cpu;
pub use trace::Tracer;
