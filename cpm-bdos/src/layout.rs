//! Where the system sits in the guest's memory.
//!
//! ```text
//! 0000 JP WBOOT, IOBYTE, drive and user, JP BDOS     005C default FCBs     0080 command tail
//! 0100 the program, with its first stack just below the BDOS
//! FE00 the BDOS's entry; the allocation vector of the current drive
//! FF00 the BIOS table; its traps; each drive's header, parameters and skew table
//! ```
//!
//! The system's code is in the host, so each entry is one `HALT`. Drives whose tables need more room
//! push the BDOS down by whole pages. Under a booted system the tables all follow its BIOS.

use std::collections::HashMap;

use crate::calls::BIOS_ENTRIES;
use crate::drive::RECORD_SIZE;
use crate::fault::LoadError;
use crate::files::{DRIVE_COUNT, Files};
use crate::memory::Memory;

pub(crate) const IOBYTE: u16 = 3;
pub(crate) const DRIVE_AND_USER: u16 = 4;
pub(crate) const DEFAULT_FCB: u16 = 0x5C;
pub(crate) const DEFAULT_DMA: u16 = 0x80;
pub(crate) const PROGRAM_START: u16 = 0x100;
pub(crate) const HALT: u8 = 0x76;
pub(crate) const JUMP: u8 = 0xC3;
/// Where the code starts in Digital Research's BDOS, after its error vectors.
pub(crate) const BDOS_CODE: u16 = 0x11;
pub(crate) const BDOS_SIZE: u16 = 0xE00;

const OWN_BIOS: u16 = 0xFF00;
/// Room for CP/M 3's 33 entries. The spare ones just return, and programs may store there: those for
/// the Kaypro keep their key tables after the 17th.
const TABLE_SIZE: u16 = 3 * 33;
const RETURN: u8 = 0xC9;
/// One for each BIOS entry, then [`Trap::Ccp`] and [`Trap::Recover`].
const TRAP_COUNT: u16 = BIOS_ENTRIES as u16 + 2;

/// An address at which the host takes over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trap {
    Bdos,
    Bios(u8),
    /// The CCP wants its next command.
    Ccp,
    /// A BDOS error was shown, and a key will restart the CCP.
    Recover,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DriveTables {
    pub header: u16,
    pub parameters: u16,
    pub allocation: u16,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub bdos: u16,
    bios: u16,
    booted: bool,
    pub drives: [DriveTables; DRIVE_COUNT as usize],
    /// The tables, by address.
    contents: Vec<(u16, Vec<u8>)>,
}

/// Hands out the memory above the BIOS table and, if allowed, that below it.
struct Space {
    next_above: usize,
    lowest: Option<u16>,
    contents: Vec<(u16, Vec<u8>)>,
    shared: HashMap<Vec<u8>, u16>,
}

impl Space {
    fn reserve(&mut self, size: usize) -> Result<u16, LoadError> {
        if self.next_above + size.max(1) <= 0x1_0000 {
            self.next_above += size;
            return Ok((self.next_above - size) as u16);
        }
        self.reserve_below(size)
    }

    fn reserve_below(&mut self, size: usize) -> Result<u16, LoadError> {
        self.lowest = self.lowest.map(|lowest| lowest - size as u16);
        self.lowest.ok_or(LoadError::NoRoomForTables)
    }

    fn place(&mut self, bytes: Vec<u8>) -> Result<u16, LoadError> {
        let address = self.reserve(bytes.len())?;
        self.contents.push((address, bytes));
        Ok(address)
    }

    /// Drives of one format share their constant tables.
    fn share(&mut self, bytes: Vec<u8>) -> Result<u16, LoadError> {
        if let Some(&address) = self.shared.get(&bytes) {
            return Ok(address);
        }
        let address = self.place(bytes.clone())?;
        self.shared.insert(bytes, address);
        Ok(address)
    }
}

fn jump(to: u16) -> [u8; 3] {
    let [low, high] = to.to_le_bytes();
    [JUMP, low, high]
}

impl Layout {
    /// For our own BDOS, or for a genuine one that starts at `booted_bdos`.
    pub fn new(files: &Files, booted_bdos: Option<u16>) -> Result<Self, LoadError> {
        let booted = booted_bdos.is_some();
        let bios = booted_bdos.map_or(OWN_BIOS, |bdos| bdos + BDOS_SIZE);
        let mut space = Space {
            next_above: usize::from(bios) + usize::from(TABLE_SIZE + TRAP_COUNT),
            lowest: (!booted).then_some(bios),
            contents: Vec::new(),
            shared: HashMap::new(),
        };
        let disks = || files.drives.iter().flatten();
        // Our BDOS keeps the real vectors and buffer in the host, so one area can stand for all.
        let scratch = if booted {
            space.reserve(RECORD_SIZE)?
        } else {
            let largest = disks().map(|disk| disk.parameters.allocation_vector_size()).max();
            space.reserve_below(usize::from(largest.unwrap_or(0)).max(RECORD_SIZE))?
        };
        let mut drives = [DriveTables::default(); DRIVE_COUNT as usize];
        for (number, disk) in files.mounted().zip(disks()) {
            let mut own_area = |size: u16| match booted {
                true => space.reserve(size.into()),
                false => Ok(scratch),
            };
            let checksums = own_area(disk.parameters.checked_records)?;
            let allocation = own_area(disk.parameters.allocation_vector_size())?;
            let parameters = space.share(disk.parameters.to_bytes())?;
            let skew = disk.drive.sector_numbers();
            let skew = skew.map_or(Ok(0), |table| space.share(table))?;
            let words = [skew, 0, 0, 0, scratch, parameters, checksums, allocation];
            drives[usize::from(number)] = DriveTables {
                header: space.place(words.map(u16::to_le_bytes).concat())?,
                parameters,
                allocation,
            };
        }
        let own_bdos = space.lowest.map(|lowest| (lowest - BDOS_CODE - 1) & 0xFF00);
        Ok(Self {
            bdos: booted_bdos.or(own_bdos).unwrap_or_default(),
            bios,
            booted,
            drives,
            contents: space.contents,
        })
    }

    pub fn address_of(&self, trap: Trap) -> u16 {
        let first = self.bios + TABLE_SIZE;
        match trap {
            Trap::Bdos => self.bdos + BDOS_CODE,
            Trap::Bios(entry) => first + u16::from(entry),
            Trap::Ccp => first + TRAP_COUNT - 2,
            Trap::Recover => first + TRAP_COUNT - 1,
        }
    }

    pub fn trap_at(&self, address: u16) -> Option<Trap> {
        let entry = address.wrapping_sub(self.address_of(Trap::Bios(0)));
        if entry < BIOS_ENTRIES.into() {
            return Some(Trap::Bios(entry as u8));
        }
        let own = [Trap::Bdos, Trap::Ccp, Trap::Recover].into_iter();
        own.filter(|_| !self.booted).find(|&trap| self.address_of(trap) == address)
    }

    /// Writes what a cold start puts in memory. A warm one leaves it, so programs can patch it.
    pub fn install_bios(&self, memory: &mut dyn Memory) {
        let entries = (0..BIOS_ENTRIES).map(|entry| jump(self.address_of(Trap::Bios(entry))));
        let mut table = Vec::from_iter(entries.flatten());
        table.resize(TABLE_SIZE.into(), RETURN);
        table.extend([HALT; TRAP_COUNT as usize]);
        memory.write(self.bios, &table);
        for (address, bytes) in &self.contents {
            memory.write(*address, bytes);
        }
    }

    /// Writes what each warm start restores.
    pub fn install_bdos(&self, memory: &mut dyn Memory) {
        let warm_start = self.bios + 3;
        memory.write(0, &jump(warm_start));
        memory.write(5, &jump(self.bdos + 6));
        if !self.booted {
            let serial_number = [0, 22, 0, 0, 0, 0];
            let error_vectors = [warm_start.to_le_bytes(); 4].concat();
            let entry = jump(self.address_of(Trap::Bdos));
            let head = [&serial_number[..], &entry, &error_vectors, &[HALT]];
            memory.write(self.bdos, &head.concat());
        }
    }
}
