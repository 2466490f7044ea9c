//! A processor and CP/M together, and the loop that runs them.

use std::ops::ControlFlow::{self, Continue};
use std::time::{Duration, Instant};

use cpm_bdos::{
    Activity, CallRegisters, Console, Devices, Drive, Entry, Exit, Fault, Memory, Start, System,
};

use crate::cpu::{Cpu, MEMORY_SIZE, Registers, Stop};
use crate::ending::{Ending, Limits};
use crate::idle::{Advice, PollWatch, Repetition};
use crate::pace::Pacer;
use crate::reference::Iz80Cpu;

/// Instructions between two looks at the interrupt flag, a few milliseconds' worth.
const SLICE: u64 = 1 << 20;
/// The longest sleep between two such looks.
const DOZE: Duration = Duration::from_millis(20);

/// The processors on offer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CpuKind {
    /// The tuned Z-80.
    #[default]
    Fast,
    /// The iz80 crate's Z-80, the reference.
    Iz80,
    /// An Intel 8080.
    I8080,
}

/// Watches a run. `Break` ends it with [`Ending::Stopped`].
pub trait Observer {
    /// The guest is about to call the system.
    fn before_call(&mut self, entry: Entry, cpu: &dyn Cpu) -> ControlFlow<()> {
        let _ = (entry, cpu);
        Continue(())
    }

    /// That call is over. It may have `returned` to its caller, or not.
    fn after_call(&mut self, entry: Entry, cpu: &dyn Cpu, returned: bool) -> ControlFlow<()> {
        let _ = (entry, cpu, returned);
        Continue(())
    }

    /// Whether [`Observer::before_instruction`] is wanted, which makes the run far slower.
    fn wants_instructions(&self) -> bool {
        false
    }

    /// The guest is about to run an instruction.
    fn before_instruction(&mut self, cpu: &dyn Cpu) -> ControlFlow<()> {
        let _ = cpu;
        Continue(())
    }
}

impl Observer for () {}

/// A moment of a run: registers, memory and the system's state, but not the disks.
pub struct Snapshot {
    registers: Registers,
    memory: Box<[u8; MEMORY_SIZE]>,
    system: System,
}

/// A CP/M computer.
pub struct Machine {
    cpu: Box<dyn Cpu>,
    system: System,
    polls: PollWatch,
}

struct CpuMemory<'a>(&'a mut dyn Cpu);

impl Memory for CpuMemory<'_> {
    fn bytes(&self) -> &[u8; MEMORY_SIZE] {
        self.0.memory()
    }

    fn write(&mut self, address: u16, bytes: &[u8]) {
        self.0.write(address, bytes);
    }
}

impl From<&Registers> for CallRegisters {
    fn from(registers: &Registers) -> Self {
        let Registers { af, bc, de, hl, sp, pc, .. } = *registers;
        let a = (af >> 8) as u8;
        Self { a, bc, de, hl, sp, pc }
    }
}

impl Registers {
    fn after_call(self, call: CallRegisters) -> Self {
        let CallRegisters { a, bc, de, hl, sp, pc } = call;
        let af = u16::from(a) << 8 | self.af & 0xFF;
        Self { af, bc, de, hl, sp, pc, ..self }
    }
}

fn heed(flow: ControlFlow<()>) -> Result<(), Ending> {
    flow.continue_value().ok_or(Ending::Stopped)
}

/// Sleeps, unless or until the run is interrupted.
fn sleep(time: Duration, limits: &Limits) -> Result<(), Ending> {
    let start = Instant::now();
    while !limits.is_interrupted() {
        match time.checked_sub(start.elapsed()) {
            Some(left) => std::thread::sleep(left.min(DOZE)),
            None => return Ok(()),
        }
    }
    Err(Ending::Interrupted)
}

impl Machine {
    /// One with no disks and nothing in memory.
    pub fn new(kind: CpuKind) -> Self {
        let cpu: Box<dyn Cpu> = match kind {
            CpuKind::Fast => Box::new(crate::fast::FastCpu::z80()),
            CpuKind::Iz80 => Box::new(Iz80Cpu::new()),
            CpuKind::I8080 => Box::new(crate::fast::FastCpu::i8080()),
        };
        Self { cpu, system: System::default(), polls: PollWatch::default() }
    }

    /// Puts a disk in drive `number`, from 0 for A to 15 for P. Mount drives before starting;
    /// afterwards, only exchange a disk for one of the same format.
    ///
    /// # Panics
    /// If there is no such drive.
    pub fn mount(&mut self, number: u8, drive: impl Drive) {
        self.system.mount(number, Box::new(drive), false);
    }

    /// As [`Machine::mount`], but the guest cannot change the disk.
    pub fn mount_read_only(&mut self, number: u8, drive: impl Drive) {
        self.system.mount(number, Box::new(drive), true);
    }

    /// The disk in a drive, if it is a `D`.
    pub fn drive<D: Drive>(&self, number: u8) -> Option<&D> {
        self.system.drive(number)
    }

    /// The printer, the punch and the reader.
    pub fn devices(&mut self) -> &mut Devices {
        self.system.devices()
    }

    /// The operating system.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The processor, with the memory and the counts.
    pub fn cpu(&self) -> &dyn Cpu {
        &*self.cpu
    }

    /// The processor, to change it.
    pub fn cpu_mut(&mut self) -> &mut dyn Cpu {
        &mut *self.cpu
    }

    /// Gets ready to run one `.COM` program, with `arguments` after its name on the command line.
    pub fn load(&mut self, program: &[u8], arguments: &str) -> Result<(), Fault> {
        self.start(Start::Program(program, arguments))
    }

    /// Gets ready to run a program, a command, the prompt or a disk's own system.
    pub fn start(&mut self, start: Start) -> Result<(), Fault> {
        let call = self.system.start(&mut CpuMemory(&mut *self.cpu), start)?;
        (self.cpu).set_registers(&Registers::default().after_call(call));
        self.cpu.reset_lowest_sp();
        self.polls.forget();
        Ok(())
    }

    /// Keeps this moment, so that many runs can start from it.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            registers: self.cpu.registers(),
            memory: Box::new(*self.cpu.memory()),
            system: self.system.snapshot(),
        }
    }

    /// Goes back to a moment of this machine or another. The disks stay as they are, the counts
    /// run on, and the lowest SP starts afresh.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        // Only what differs is written, so that a core keeps the code it has decoded.
        const CHUNK: usize = 64;
        for (start, wanted) in (0..).step_by(CHUNK).zip(snapshot.memory.chunks(CHUNK)) {
            if self.cpu.memory()[start..start + CHUNK] == *wanted {
                continue;
            }
            for (address, &byte) in (start..).zip(wanted) {
                if self.cpu.memory()[address] != byte {
                    self.cpu.write(address as u16, &[byte]);
                }
            }
        }
        self.cpu.set_registers(&snapshot.registers);
        self.cpu.reset_lowest_sp();
        self.system.restore(&snapshot.system);
        self.polls.forget();
    }

    /// Runs the guest until it ends or reaches a limit, and saves what it wrote to its disks.
    pub fn run(&mut self, console: &mut dyn Console, limits: &Limits) -> Ending {
        self.run_observed(console, limits, &mut ())
    }

    /// As [`Machine::run`], with an observer.
    pub fn run_observed(
        &mut self,
        console: &mut dyn Console,
        limits: &Limits,
        observer: &mut dyn Observer,
    ) -> Ending {
        let Err(ending) = self.run_slices(console, limits, observer);
        let flushed = console.flush().map_err(Exit::from);
        match (ending, self.system.commit(), flushed) {
            (ending @ Ending::Failed(_), ..) => ending,
            (_, Err(fault), _) | (.., Err(Exit::Fault(fault))) => Ending::Failed(fault),
            (ending, ..) => ending,
        }
    }

    fn run_slices(
        &mut self,
        console: &mut dyn Console,
        limits: &Limits,
        observer: &mut dyn Observer,
    ) -> Result<std::convert::Infallible, Ending> {
        let mut budget = limits.instructions.unwrap_or(u64::MAX);
        let mut pacer = (limits.mhz).map(|mhz| Pacer::new(mhz, self.cpu.counts().t_states));
        let mut endless = Repetition::default();
        while budget > 0 {
            let slice = pacer.as_ref().map_or(SLICE, Pacer::slice).min(SLICE).min(budget);
            budget -= slice;
            if self.run_slice(slice, console, limits, observer)? {
                endless.forget();
            }
            console.flush().map_err(Exit::from)?;
            if let Some(patience) = limits.patience
                && endless.observe(&*self.cpu)
            {
                sleep(patience, limits)?;
                let address = self.cpu.registers().pc;
                return Err(Ending::Stuck { address });
            }
            if let Some(pacer) = &mut pacer {
                sleep(pacer.lead(self.cpu.counts().t_states), limits)?;
            }
        }
        Err(Ending::BudgetSpent)
    }

    /// Runs some instructions, and says whether the guest did or awaited any input or output.
    fn run_slice(
        &mut self,
        mut left: u64,
        console: &mut dyn Console,
        limits: &Limits,
        observer: &mut dyn Observer,
    ) -> Result<bool, Ending> {
        let stepping = observer.wants_instructions();
        let mut active = false;
        while left > 0 {
            if limits.is_interrupted() {
                return Err(Ending::Interrupted);
            }
            if stepping && !self.system.is_trap(self.cpu.registers().pc) {
                heed(observer.before_instruction(&*self.cpu))?;
            }
            let before = self.cpu.counts().instructions;
            let stop = self.cpu.run(if stepping { 1 } else { left });
            let done = self.cpu.counts().instructions - before;
            if stop == Stop::Halt {
                active |= self.enter_system(console, observer)? != Activity::None;
            }
            // One trap may lead straight to another, and that too must use the budget up.
            left -= done.clamp(1, left);
        }
        Ok(active)
    }

    fn enter_system(
        &mut self,
        console: &mut dyn Console,
        observer: &mut dyn Observer,
    ) -> Result<Activity, Ending> {
        let registers = self.cpu.registers();
        if !self.system.is_trap(registers.pc) {
            let address = registers.pc;
            return Err(Ending::Halted { address });
        }
        let mut call = CallRegisters::from(&registers);
        let entry = self.system.entry(&call);
        if let Some(entry) = entry {
            heed(observer.before_call(entry, &*self.cpu))?;
        }
        let outcome = (self.system).enter(&mut call, &mut CpuMemory(&mut *self.cpu), console);
        self.cpu.set_registers(&registers.after_call(call));
        if let Some(entry) = entry {
            let returned = outcome.is_ok() && call.sp == registers.sp.wrapping_add(2);
            heed(observer.after_call(entry, &*self.cpu, returned))?;
        }
        let activity = outcome?;
        match activity {
            Activity::None => {}
            Activity::Transfer => self.polls.forget(),
            Activity::EmptyPoll => self.wait_if_idle(console)?,
        }
        Ok(activity)
    }

    fn wait_if_idle(&mut self, console: &mut dyn Console) -> Result<(), Exit> {
        match self.polls.advise(&*self.cpu, console.is_scripted()) {
            Advice::CarryOn => Ok(()),
            Advice::Wait(time) => self.system.await_key(console, time),
            Advice::Offer => match self.system.await_key(console, Duration::ZERO) {
                Err(Exit::EndOfInput) => Ok(()),
                other => other,
            },
        }
    }
}
