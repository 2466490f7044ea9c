//! The 17 entries of the BIOS.

use super::{Destination, Guest, Mode, System};
use crate::devices::Activity;
use crate::drive::{DriveError, Place};
use crate::fault::{Exit, Fault, letter};
use crate::layout::{DEFAULT_DMA, IOBYTE};

const READY: u8 = 0xFF;
const DISK_ERROR: u8 = 1;
/// What a BDOS passes to `WRITE` for a directory record.
const DIRECTORY_WRITE: u8 = 1;
/// The top two bits of the IOBYTE after `STAT LST:=CRT:`.
const LIST_ON_CONSOLE: u8 = 1;

/// What the next `READ` or `WRITE` moves, and where to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transfer {
    drive: Option<u8>,
    track: u16,
    sector: u16,
    pub dma: u16,
}

impl Default for Transfer {
    fn default() -> Self {
        Self { drive: None, track: 0, sector: 0, dma: DEFAULT_DMA }
    }
}

impl System {
    pub(super) fn bios(&mut self, entry: u8, guest: &mut Guest) -> Result<Destination, Exit> {
        let (word, byte) = (guest.registers.bc, guest.registers.bc as u8);
        let mut result = guest.registers.a;
        match entry {
            0 | 1 => return Ok(Destination::WarmStart),
            2 => result = if self.console.has_key(guest.console)? { READY } else { 0 },
            3 => result = self.console.read_key(guest.console, true)? & 0x7F,
            4 => self.write_raw(byte, guest)?,
            5 => self.list(byte, guest)?,
            6 => self.punch(byte)?,
            7 => {
                self.console.activity = Activity::Transfer;
                result = self.devices.read()?;
            }
            8 => self.transfer.track = 0,
            9 => {
                let tables = self.layout.drives.get(usize::from(byte));
                guest.registers.hl = tables.map_or(0, |tables| tables.header);
                self.transfer.drive = Some(byte);
            }
            10 => self.transfer.track = word,
            11 => self.transfer.sector = word,
            12 => self.transfer.dma = word,
            13 => result = self.move_sector(guest, None)?,
            14 => result = self.move_sector(guest, Some(byte))?,
            15 => result = READY,
            _ => {
                guest.registers.hl = match guest.registers.de {
                    0 => word,
                    table => guest.memory.byte(table.wrapping_add(word)).into(),
                };
            }
        }
        Ok(Destination::Return(result.into()))
    }

    pub(super) fn write_raw(&mut self, byte: u8, guest: &mut Guest) -> Result<(), Exit> {
        self.console.activity = Activity::Transfer;
        Ok(guest.console.write(byte)?)
    }

    pub(super) fn list(&mut self, byte: u8, guest: &mut Guest) -> Result<(), Exit> {
        if guest.memory.byte(IOBYTE) >> 6 == LIST_ON_CONSOLE {
            return self.write_raw(byte, guest);
        }
        self.console.activity = Activity::Transfer;
        Ok(self.devices.print(&[byte])?)
    }

    pub(super) fn punch(&mut self, byte: u8) -> Result<(), Fault> {
        self.console.activity = Activity::Transfer;
        self.devices.punch(byte)
    }

    /// Reads a sector or, given the kind of write, writes one. The result is the BIOS's.
    fn move_sector(&mut self, guest: &mut Guest, write: Option<u8>) -> Result<u8, Fault> {
        self.console.activity = Activity::Transfer;
        let Transfer { track, dma, .. } = self.transfer;
        let number = self.transfer.drive.unwrap_or(self.files.current);
        let booted = matches!(self.mode, Mode::Booted(_));
        let Some(disk) = self.files.get_mut(number) else {
            return Ok(DISK_ERROR);
        };
        // The BIOS of an 8-inch system takes only C, so its programs often leave junk in B.
        let narrow = disk.parameters.records_per_track < 256;
        let sector = self.transfer.sector & if narrow { 0xFF } else { 0xFFFF };
        let place = Place::Sector(track, sector);
        let moved = match write {
            None => (disk.drive.read(place)).map(|record| guest.memory.write(dma, &record)),
            Some(_) if disk.write_protected => Err(DriveError::NoSuchRecord),
            Some(_) => disk.drive.write(place, &guest.memory.array(dma)),
        };
        if moved.is_ok() && booted && write == Some(DIRECTORY_WRITE) {
            let saved = disk.drive.commit();
            saved.map_err(|error| Fault::Drive(letter(number), error))?;
        }
        Ok(if moved.is_ok() { 0 } else { DISK_ERROR })
    }
}
