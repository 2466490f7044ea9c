//! A CP/M 2.2 BDOS, BIOS and CCP over traits for memory, console and drives.
//!
//! [`System`] is all of it but the processor. A machine gives it a [`Memory`], a [`Console`] and up
//! to sixteen [`Drive`]s, and enters it whenever the guest reaches one of its traps.
//!
//! ```
//! use cpm_bdos::{MemoryConsole, MemoryDrive, Start, System};
//!
//! let mut drive = MemoryDrive::new();
//! drive.add("hello.txt", b"Hello\r\n")?;
//! let mut system = System::default();
//! system.mount(0, Box::new(drive), false);
//!
//! // A built-in command needs no processor.
//! let (mut memory, mut console) = ([0; 0x1_0000], MemoryConsole::default());
//! let mut registers = system.start(&mut memory, Start::Command("type hello.txt"))?;
//! while system.enter(&mut registers, &mut memory, &mut console).is_ok() {}
//! assert_eq!(console.output, b"Hello\r\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod calls;
mod ccp;
mod console;
mod devices;
mod drive;
mod fault;
mod fcb;
mod files;
mod layout;
mod memory;
mod system;
mod teletype;

pub use calls::{CallRegisters, Entry};
pub use console::{Console, Hangup, MemoryConsole};
pub use devices::{Activity, Devices};
pub use drive::{
    DiskParameters, Drive, DriveError, FolderDrive, ImageDrive, MemoryDrive, Place, RECORD_SIZE,
    Record,
};
pub use fault::{Exit, Fault, LoadError};
pub use fcb::FileName;
pub use files::DRIVE_COUNT;
pub use memory::Memory;
pub use system::{Start, System};
pub use teletype::Teletype;
