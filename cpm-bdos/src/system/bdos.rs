//! BDOS functions 0 to 40.

use super::{Destination, Guest, System};
use crate::calls::dollar_string;
use crate::devices::Activity;
use crate::drive::Record;
use crate::fault::{Exit, Fault};
use crate::fcb::Fcb;
use crate::files::{FileCall, set_random_record};
use crate::layout::{DEFAULT_DMA, IOBYTE};
use crate::memory::Memory;
use crate::teletype::is_echoed;

const VERSION: u16 = 0x0022;
const NOTHING: Destination = Destination::Return(0);

fn file_call(function: u8) -> Option<FileCall> {
    Some(match function {
        15 => FileCall::Open,
        16 => FileCall::Close,
        17 => FileCall::SearchFirst,
        18 => FileCall::SearchNext,
        19 => FileCall::Delete,
        20 => FileCall::Read,
        21 => FileCall::Write,
        22 => FileCall::Make,
        23 => FileCall::Rename,
        30 => FileCall::SetAttributes,
        33 => FileCall::ReadRandom,
        34 => FileCall::WriteRandom,
        35 => FileCall::Size,
        40 => FileCall::WriteRandomZeroed,
        _ => return None,
    })
}

/// Stores only the bytes that changed: a short FCB may be followed by its own buffer.
fn write_changes(memory: &mut dyn Memory, address: u16, before: &Fcb, after: &Fcb) {
    for (offset, (old, new)) in (0..).zip(before.iter().zip(after)) {
        if old != new {
            memory.write(address.wrapping_add(offset), &[*new]);
        }
    }
}

impl System {
    pub(super) fn bdos(&mut self, guest: &mut Guest) -> Result<Destination, Exit> {
        match guest.registers.bc as u8 {
            0 => Ok(Destination::WarmStart),
            function @ 1..=11 => self.character_function(function, guest),
            function => {
                let result = self.disk_function(function, guest.registers.de, guest.memory)?;
                self.show_allocation(guest.memory);
                Ok(Destination::Return(result))
            }
        }
    }

    fn character_function(&mut self, function: u8, guest: &mut Guest) -> Result<Destination, Exit> {
        let (address, byte) = (guest.registers.de, guest.registers.de as u8);
        let (console, host) = (&mut self.console, &mut *guest.console);
        let result = match (function, byte) {
            (1, _) => {
                let key = console.read_key(host, false)?;
                if is_echoed(key) {
                    console.teletype.write(host, key)?;
                }
                key
            }
            (2, _) if !console.write(host, byte)? => return Ok(Destination::WarmStart),
            (3, _) => return self.bios(7, guest),
            (4, _) => self.punch(byte).map(|()| 0)?,
            (5, _) => self.list(byte, guest).map(|()| 0)?,
            (6, 0xFF) => console.take_key(host)?.unwrap_or(0),
            // CP/M 2.2 asks for the status, and then loses the answer.
            (6, 0xFE) => console.has_key(host).map(|_| 0)?,
            (6, _) => self.write_raw(byte, guest).map(|()| 0)?,
            (7, _) => guest.memory.byte(IOBYTE),
            (8, _) => {
                guest.memory.write(IOBYTE, &[byte]);
                0
            }
            (9, _) => {
                for byte in dollar_string(guest.memory, address) {
                    if !console.write(host, byte)? {
                        return Ok(Destination::WarmStart);
                    }
                }
                0
            }
            (10, _) => {
                let Some(line) = console.read_line(host, guest.memory.byte(address))? else {
                    return Ok(Destination::WarmStart);
                };
                let counted = [&[line.len() as u8], &line[..]].concat();
                guest.memory.write(address.wrapping_add(1), &counted);
                0
            }
            (11, _) => {
                if console.has_key(host)? && !console.pause_if_asked(host)? {
                    return Ok(Destination::WarmStart);
                }
                console.pending.is_some().into()
            }
            _ => return Ok(NOTHING),
        };
        Ok(Destination::Return(result.into()))
    }

    fn disk_function(
        &mut self,
        function: u8,
        word: u16,
        memory: &mut dyn Memory,
    ) -> Result<u16, Fault> {
        if let Some(call) = file_call(function) {
            return self.file_function(call, word, memory).map(u16::from);
        }
        let tables = self.layout.drives[usize::from(self.files.current)];
        match function {
            12 => return Ok(VERSION),
            13 => {
                (self.dma, self.transfer.dma) = (DEFAULT_DMA, DEFAULT_DMA);
                return self.files.reset().map(u16::from);
            }
            14 => return self.files.select(word as u8).map(u16::from),
            24 => return Ok(self.files.logged_in),
            25 => return Ok(self.files.current.into()),
            26 => (self.dma, self.transfer.dma) = (word, word),
            27 => {
                self.shown_allocation = Some(self.files.current);
                return Ok(tables.allocation);
            }
            28 => self.files.lock(),
            29 => return Ok(self.files.read_only_drives()),
            31 => return Ok(tables.parameters),
            32 if word as u8 == 0xFF => return Ok(self.files.user.into()),
            32 => self.files.set_user(word as u8),
            36 => {
                let before = memory.array(word);
                let mut fcb = before;
                set_random_record(&mut fcb);
                write_changes(memory, word, &before, &fcb);
            }
            37 => self.files.log_out(word),
            // Functions of later systems, and 38 and 39.
            _ => {}
        }
        Ok(0)
    }

    fn file_function(
        &mut self,
        call: FileCall,
        address: u16,
        memory: &mut dyn Memory,
    ) -> Result<u8, Fault> {
        use FileCall::*;
        self.console.activity = Activity::Transfer;
        let address = if call == SearchNext { self.search_fcb } else { address };
        if !matches!(call, Read | Write | ReadRandom | WriteRandom | WriteRandomZeroed) {
            self.search_fcb = address;
        }
        let (fcb_before, data_before): (Fcb, Record) =
            (memory.array(address), memory.array(self.dma));
        let (mut fcb, mut data) = (fcb_before, data_before);
        let result = self.files.call(call, &mut fcb, &mut data);
        if data != data_before {
            memory.write(self.dma, &data);
        }
        write_changes(memory, address, &fcb_before, &fcb);
        result
    }

    /// Keeps the guest's copy of an allocation vector current, once it has asked where that is.
    fn show_allocation(&self, memory: &mut dyn Memory) {
        if let Some(drive) = self.shown_allocation
            && let Some(disk) = self.files.get(drive)
        {
            let address = self.layout.drives[usize::from(drive)].allocation;
            memory.write(address, &disk.allocation_vector());
        }
    }
}
