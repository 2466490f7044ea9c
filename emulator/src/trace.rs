//! A log of a guest's calls and, on request, its instructions.

use std::io::{self, Write};
use std::ops::ControlFlow::{self, Break, Continue};

use cpm_bdos::{CallRegisters, Entry};

use crate::cpu::Cpu;
use crate::disassemble::disassemble;
use crate::machine::Observer;

/// An [`Observer`] that writes a line for each BDOS and BIOS call, with its argument and result.
///
/// A line that repeats, as in a polling loop, is written once and then counted.
pub struct Tracer<W: Write> {
    log: W,
    instructions: bool,
    /// The call under way, and the registers at its start.
    call: (String, CallRegisters),
    /// The last line, and how often it has come again.
    last: (String, u64),
    failure: Option<io::Error>,
}

impl<W: Write> Tracer<W> {
    /// Logs the calls to `log`, and with `instructions` each of those too, with the registers.
    pub fn new(log: W, instructions: bool) -> Self {
        Self {
            log,
            instructions,
            call: Default::default(),
            last: Default::default(),
            failure: None,
        }
    }

    /// Completes the log. An error in writing it stops the run, and is reported here.
    pub fn finish(mut self) -> io::Result<()> {
        self.failure.take().map_or(Ok(()), Err)?;
        self.write_repeats()?;
        self.log.flush()
    }

    fn write_repeats(&mut self) -> io::Result<()> {
        match std::mem::take(&mut self.last.1) {
            0 => Ok(()),
            count => writeln!(self.log, "      (and {count} more of the same)"),
        }
    }

    fn write_line(&mut self, line: String) -> io::Result<()> {
        if line == self.last.0 {
            self.last.1 += 1;
            return Ok(());
        }
        self.write_repeats()?;
        self.last.0 = line;
        writeln!(self.log, "{}", self.last.0)
    }

    fn check(&mut self, written: io::Result<()>) -> ControlFlow<()> {
        self.failure = self.failure.take().or(written.err());
        if self.failure.is_some() { Break(()) } else { Continue(()) }
    }
}

impl<W: Write> Observer for Tracer<W> {
    fn before_call(&mut self, entry: Entry, cpu: &dyn Cpu) -> ControlFlow<()> {
        let registers = CallRegisters::from(&cpu.registers());
        let stacked = [0, 1].map(|at| cpu.memory()[usize::from(registers.sp.wrapping_add(at))]);
        let text = entry.describe_call(&registers, cpu.memory());
        self.call = (format!("{:04X}  {text}", u16::from_le_bytes(stacked)), registers);
        // The call may wait for a key, and the log is most wanted then.
        let may_wait = matches!(entry, Entry::Bdos(1 | 10) | Entry::Bios(3));
        let flushed = if may_wait { self.log.flush() } else { Ok(()) };
        self.check(flushed)
    }

    fn after_call(&mut self, entry: Entry, cpu: &dyn Cpu, returned: bool) -> ControlFlow<()> {
        let (mut line, before) = std::mem::take(&mut self.call);
        let after = CallRegisters::from(&cpu.registers());
        if returned && let Some(result) = entry.describe_result(&before, &after, cpu.memory()) {
            line = format!("{line} -> {result}");
        }
        let written = self.write_line(line);
        self.check(written)
    }

    fn wants_instructions(&self) -> bool {
        self.instructions
    }

    fn before_instruction(&mut self, cpu: &dyn Cpu) -> ControlFlow<()> {
        let r = cpu.registers();
        let text = disassemble(cpu.memory(), r.pc);
        let written = self.write_line(format!(
            "{:04X}  {text:<18} AF={:04X} BC={:04X} DE={:04X} HL={:04X} IX={:04X} IY={:04X} SP={:04X}",
            r.pc, r.af, r.bc, r.de, r.hl, r.ix, r.iy, r.sp
        ));
        self.check(written)
    }
}
