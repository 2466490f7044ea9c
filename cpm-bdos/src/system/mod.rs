//! The operating system as a whole: how it starts, and what happens at each trap.

mod bdos;
mod bios;
mod boot;

use std::any::Any;
use std::time::Duration;

use self::bios::Transfer;
use self::boot::BootedSystem;
use crate::calls::{CallRegisters, Entry};
use crate::ccp::{self, Ccp};
use crate::console::Console;
use crate::devices::{Activity, ConsoleState, Devices};
use crate::drive::Drive;
use crate::fault::{Exit, Fault, LoadError, letter};
use crate::files::{Files, Mounted};
use crate::layout::{DEFAULT_DMA, DRIVE_AND_USER, IOBYTE, Layout, PROGRAM_START, Trap};
use crate::memory::Memory;

const WARM_START: Trap = Trap::Bios(1);

/// What the system is started for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Start<'a> {
    /// One `.COM` program, with what follows its name on the command line. It starts on the first
    /// drive that can be written.
    Program(&'a [u8], &'a str),
    /// One line for our CCP, and the `$$$.SUB` that it may leave.
    Command(&'a str),
    /// Our CCP's prompt.
    Prompt,
    /// The CCP and BDOS on drive A's system tracks: for one command, or for their prompt.
    Boot(Option<&'a str>),
}

#[derive(Clone, Debug, Default)]
enum Mode {
    #[default]
    Program,
    Ccp(Ccp),
    Booted(BootedSystem),
}

/// A guest at a trap.
pub(crate) struct Guest<'a> {
    pub registers: &'a mut CallRegisters,
    pub memory: &'a mut dyn Memory,
    pub console: &'a mut dyn Console,
}

impl Guest<'_> {
    fn return_to_caller(&mut self) {
        self.registers.pc = u16::from_le_bytes(self.memory.array(self.registers.sp));
        self.registers.sp = self.registers.sp.wrapping_add(2);
    }
}

/// Where a call leaves the guest.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Destination {
    /// Back with its caller, with this result.
    Return(u16),
    WarmStart,
}

/// CP/M 2.2, apart from the processor.
///
/// The machine calls [`System::start`] and runs the guest. At each `HALT` for which
/// [`System::is_trap`] holds, it calls [`System::enter`] and goes on from the registers that it left.
pub struct System {
    pub(crate) files: Files,
    pub(crate) console: ConsoleState,
    pub(crate) layout: Layout,
    devices: Devices,
    mode: Mode,
    dma: u16,
    transfer: Transfer,
    /// The FCB that BDOS 18 goes on with.
    search_fcb: u16,
    /// The drive whose allocation vector a program has asked to see.
    shown_allocation: Option<u8>,
}

impl Default for System {
    fn default() -> Self {
        Self {
            files: Files::new(),
            console: ConsoleState::default(),
            layout: Layout::default(),
            devices: Devices::default(),
            mode: Mode::default(),
            dma: DEFAULT_DMA,
            transfer: Transfer::default(),
            search_fcb: 0,
            shown_allocation: None,
        }
    }
}

impl System {
    /// Puts a disk in drive `number`, from 0 for A to 15 for P. Mount drives before
    /// [`System::start`]; after it, only exchange a disk for one of the same format.
    ///
    /// # Panics
    /// If there is no such drive.
    pub fn mount(&mut self, number: u8, drive: Box<dyn Drive>, read_only: bool) {
        self.files.drives[usize::from(number)] = Some(Mounted::new(drive, read_only));
    }

    /// The disk in a drive, if it is a `D`.
    pub fn drive<D: Drive>(&self, number: u8) -> Option<&D> {
        let drive: &dyn Any = &*self.files.get(number)?.drive;
        drive.downcast_ref()
    }

    /// The printer, the punch and the reader.
    pub fn devices(&mut self) -> &mut Devices {
        &mut self.devices
    }

    /// A copy of the system's state, without its disks and devices.
    pub fn snapshot(&self) -> Self {
        Self {
            files: self.files.without_disks(),
            console: self.console.clone(),
            layout: self.layout.clone(),
            devices: Devices::default(),
            mode: self.mode.clone(),
            ..*self
        }
    }

    /// Takes the state of `snapshot`, and keeps the disks and devices.
    pub fn restore(&mut self, snapshot: &Self) {
        let old = std::mem::replace(self, snapshot.snapshot());
        (self.files.drives, self.devices) = (old.files.drives, old.devices);
    }

    /// Puts the system in memory, and gives the registers with which the guest begins.
    pub fn start(&mut self, memory: &mut dyn Memory, start: Start) -> Result<CallRegisters, Fault> {
        self.restore(&Self::default());
        let (mode, booted_bdos) = match start {
            Start::Program(..) => (Mode::Program, None),
            Start::Command(line) => (Mode::Ccp(Ccp::for_command(line)?), None),
            Start::Prompt => (Mode::Ccp(Ccp::default()), None),
            Start::Boot(command) => {
                let system = BootedSystem::find(&mut self.files, command)?;
                let bdos = system.bdos();
                (Mode::Booted(system), Some(bdos))
            }
        };
        self.mode = mode;
        self.layout = Layout::new(&self.files, booted_bdos)?;
        self.layout.install_bios(memory);
        memory.write(IOBYTE, &[0]);
        memory.write(DRIVE_AND_USER, &[self.files.home()]);
        let mut registers = CallRegisters::default();
        self.restart(&mut registers, memory)?;
        if let Start::Program(program, arguments) = start {
            let tail = ccp::tail_of(arguments)?;
            let protected = self.files.read_only_drives();
            let writable = (self.files.mounted()).find(|drive| protected >> drive & 1 == 0);
            if let Some(drive) = writable {
                self.files.select(drive)?;
                memory.write(DRIVE_AND_USER, &[drive]);
            }
            self.launch(&mut registers, memory, program, &tail)?;
        }
        Ok(registers)
    }

    /// Loads a program and its command tail, and sets the guest off on it.
    pub(crate) fn launch(
        &mut self,
        registers: &mut CallRegisters,
        memory: &mut dyn Memory,
        program: &[u8],
        tail: &[u8],
    ) -> Result<(), LoadError> {
        match program.len() {
            0 => return Err(LoadError::Empty),
            size if size > self.program_room() => {
                return Err(LoadError::TooLarge(self.program_room()));
            }
            _ => memory.write(PROGRAM_START, program),
        }
        ccp::pass_tail(memory, tail);
        self.dma = DEFAULT_DMA;
        (registers.pc, registers.sp) = (PROGRAM_START, self.layout.bdos - 2);
        // A program that returns goes straight to the CCP, so that one which stays resident can.
        memory.write(registers.sp, &self.layout.address_of(Trap::Ccp).to_le_bytes());
        Ok(())
    }

    /// The size of the largest program: all below the BDOS but a record for the first stack.
    pub(crate) fn program_room(&self) -> usize {
        usize::from(self.layout.bdos - PROGRAM_START - 0x80)
    }

    /// A warm start.
    fn restart(
        &mut self,
        registers: &mut CallRegisters,
        memory: &mut dyn Memory,
    ) -> Result<(), Fault> {
        self.layout.install_bdos(memory);
        (self.dma, self.transfer) = (DEFAULT_DMA, Transfer::default());
        (self.shown_allocation, self.console.raw) = (None, false);
        if let Mode::Booted(system) = &mut self.mode {
            return system.load(&mut self.files, registers, memory);
        }
        self.files.set_user(memory.byte(DRIVE_AND_USER) >> 4);
        registers.pc = self.layout.address_of(Trap::Ccp);
        self.files.reset().map(drop)
    }

    /// Whether a `HALT` at `address` is the system's.
    pub fn is_trap(&self, address: u16) -> bool {
        self.layout.trap_at(address).is_some()
            || matches!(&self.mode, Mode::Booted(system) if system.is_prompt(address))
    }

    /// The call that the guest is about to make, if it is at one.
    pub fn entry(&self, registers: &CallRegisters) -> Option<Entry> {
        match self.layout.trap_at(registers.pc)? {
            Trap::Bdos => Some(Entry::Bdos(registers.bc as u8)),
            Trap::Bios(number) => Some(Entry::Bios(number)),
            Trap::Ccp | Trap::Recover => None,
        }
    }

    /// Does the work of the trap at which the guest is.
    ///
    /// After the end of input the same call can be made again. After some faults the guest
    /// [can go on](System::is_recovering) to the CCP.
    pub fn enter(
        &mut self,
        registers: &mut CallRegisters,
        memory: &mut dyn Memory,
        console: &mut dyn Console,
    ) -> Result<Activity, Exit> {
        self.console.activity = Activity::None;
        let mut guest = Guest { registers, memory, console };
        let outcome = self.dispatch(&mut guest);
        if let Err(Exit::Fault(fault)) = &outcome
            && self.survives(fault)
        {
            self.announce(fault, &mut guest)?;
        }
        let printed = self.console.teletype.take_printer_copy();
        if !printed.is_empty() {
            self.devices.print(&printed)?;
        }
        outcome.map(|()| self.console.activity)
    }

    /// Whether a guest at `pc` can go on from a fault: after a disk error under our own prompt.
    pub fn is_recovering(&self, pc: u16) -> bool {
        self.layout.trap_at(pc) == Some(Trap::Recover) && !matches!(self.mode, Mode::Program)
    }

    fn survives(&self, fault: &Fault) -> bool {
        matches!(&self.mode, Mode::Ccp(ccp) if ccp.prompts()) && fault.bdos_message().is_some()
    }

    fn announce(&mut self, fault: &Fault, guest: &mut Guest) -> Result<(), Exit> {
        if let Some((drive, cause)) = fault.bdos_message() {
            let message = format!("\r\nBdos Err On {drive}: {cause}\r\n");
            (self.console.teletype).write_all(guest.console, message.as_bytes())?;
        }
        guest.registers.pc = self.layout.address_of(Trap::Recover);
        Ok(())
    }

    fn dispatch(&mut self, guest: &mut Guest) -> Result<(), Exit> {
        let trap = self.layout.trap_at(guest.registers.pc);
        let outcome = match trap {
            Some(Trap::Bdos) => self.bdos(guest)?,
            Some(Trap::Bios(entry)) => self.bios(entry, guest)?,
            Some(Trap::Recover) => self.recover(guest)?,
            Some(Trap::Ccp) | None => return self.next_command(guest),
        };
        match outcome {
            Destination::Return(result) => {
                guest.registers.a = result as u8;
                if trap == Some(Trap::Bdos) {
                    guest.registers.hl = result;
                    guest.registers.bc = result & 0xFF00 | guest.registers.bc & 0xFF;
                }
                guest.return_to_caller();
            }
            // By way of the BIOS table, which a resident program may have taken over.
            Destination::WarmStart if trap == Some(Trap::Bdos) => guest.registers.pc = 0,
            Destination::WarmStart if matches!(self.mode, Mode::Program) => {
                return Err(Exit::Finished);
            }
            Destination::WarmStart => {
                self.console.activity = Activity::Transfer;
                self.commit()?;
                self.restart(guest.registers, guest.memory)?;
            }
        }
        Ok(())
    }

    /// Waits for the key that acknowledges an error. A script cannot know that it should send one.
    fn recover(&mut self, guest: &mut Guest) -> Result<Destination, Exit> {
        if !guest.console.is_scripted() {
            self.console.read_key(guest.console, false)?;
        }
        let user = guest.memory.byte(DRIVE_AND_USER) & 0xF0;
        if self.files.logged_in >> (guest.memory.byte(DRIVE_AND_USER) & 0x0F) & 1 == 0 {
            guest.memory.write(DRIVE_AND_USER, &[user | self.files.home()]);
        }
        // An error in the restart itself would come round for ever, so it ends the run.
        let mode = std::mem::take(&mut self.mode);
        self.files.reset()?;
        self.mode = mode;
        Ok(Destination::WarmStart)
    }

    fn next_command(&mut self, guest: &mut Guest) -> Result<(), Exit> {
        self.console.activity = Activity::Transfer;
        self.commit()?;
        match &mut self.mode {
            Mode::Program => Err(Exit::Finished),
            Mode::Booted(system) => system.at_prompt(&mut self.files, guest.registers),
            Mode::Ccp(ccp) => {
                let mut ccp = ccp.clone();
                let outcome = ccp.step(self, guest);
                self.mode = Mode::Ccp(ccp);
                outcome
            }
        }
    }

    /// Sends the guest to the warm start, as control-C at the prompt does.
    pub(crate) fn warm_start(&self, guest: &mut Guest) {
        guest.registers.pc = self.layout.address_of(WARM_START);
    }

    /// Sleeps on behalf of a guest that only polls, until a key comes or `timeout` passes.
    /// From a script the key comes at once.
    pub fn await_key(&mut self, console: &mut dyn Console, timeout: Duration) -> Result<(), Exit> {
        if self.console.pending.is_none() {
            self.console.pending = console.read_within(timeout)?;
        }
        Ok(())
    }

    /// Saves what drives and devices hold back. Call it when a run ends, however it ends.
    pub fn commit(&mut self) -> Result<(), Fault> {
        self.files.commit().and(self.devices.flush())
    }

    /// The letter of the last drive on which a program ran out of blocks or directory entries.
    pub fn filled_drive(&self) -> Option<char> {
        self.files.filled.map(letter)
    }
}
