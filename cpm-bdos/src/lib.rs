//! A CP/M 2.2 BDOS, BIOS and CCP over traits for memory, console and drives.

mod console;
#[allow(dead_code)]
mod teletype;

pub use console::{Console, Hangup, MemoryConsole};
pub use teletype::Teletype;
