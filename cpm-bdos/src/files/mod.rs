//! The disk half of the BDOS.
//!
//! Programs lean on the side effects of Digital Research's BDOS 2.2, so results and FCB bytes
//! follow it exactly, oddities included. This file selects drives, `directory` works on entries and
//! `records` on the data of files.

mod allocation;
mod directory;
mod records;

use allocation::Allocation;
use directory::Search;
pub(crate) use records::set_random_record;

use crate::drive::{DiskParameters, Drive, DriveError, Place, RECORD_SIZE, Record};
use crate::fault::{Fault, letter};
use crate::fcb::{self, EX, Fcb, FileName, MAX_USER, S2, UNUSED, WILD};

/// How many drives CP/M can have.
pub const DRIVE_COUNT: u8 = 16;

/// The result that means that there is no such file, or no room for it.
pub(crate) const NOT_FOUND: u8 = 0xFF;

type Result<T = ()> = std::result::Result<T, Fault>;

/// The BDOS functions that take an FCB and use a disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileCall {
    Open,
    Close,
    SearchFirst,
    SearchNext,
    Delete,
    Read,
    Write,
    Make,
    Rename,
    SetAttributes,
    ReadRandom,
    WriteRandom,
    Size,
    WriteRandomZeroed,
}

pub(crate) struct Mounted {
    pub drive: Box<dyn Drive>,
    pub parameters: DiskParameters,
    pub write_protected: bool,
    last_block: u16,
    last_entry: u16,
    allocation: Allocation,
    /// Entries from this one on have not been used since the disk was logged in.
    entries_used: u32,
    /// False for a disk that was put in after its drive was logged in.
    surveyed: bool,
}

impl Mounted {
    pub fn new(drive: Box<dyn Drive>, write_protected: bool) -> Self {
        let (last_block, last_entry) = drive.limits();
        Self {
            parameters: drive.parameters(),
            write_protected: write_protected || drive.is_read_only(),
            last_block,
            last_entry,
            allocation: Allocation::default(),
            entries_used: 0,
            surveyed: false,
            drive,
        }
    }

    pub fn allocation_vector(&self) -> Vec<u8> {
        self.allocation.vector(&self.parameters)
    }
}

pub(crate) struct Files {
    pub drives: [Option<Mounted>; DRIVE_COUNT as usize],
    pub current: u8,
    pub user: u8,
    pub logged_in: u16,
    /// Drives that a program made read-only until the next reset.
    locked: u16,
    /// The last drive on which a write or a make found no room.
    pub filled: Option<u8>,
    /// The result so far. Logging a disk in can change it during any call.
    result: u8,
    search: Search,
    /// The directory record last read.
    buffer: Record,
}

impl Files {
    pub fn new() -> Self {
        Self {
            drives: Default::default(),
            current: 0,
            user: 0,
            logged_in: 0,
            locked: 0,
            filled: None,
            result: 0,
            search: Search::default(),
            buffer: [0; RECORD_SIZE],
        }
    }

    /// A copy of the BDOS's own state, with no disk in any drive.
    pub fn without_disks(&self) -> Self {
        Self { drives: Default::default(), ..*self }
    }

    /// The numbers of the drives that have a disk.
    pub fn mounted(&self) -> impl Iterator<Item = u8> {
        (0..DRIVE_COUNT).filter(|&drive| self.get(drive).is_some())
    }

    pub fn get(&self, drive: u8) -> Option<&Mounted> {
        self.drives.get(usize::from(drive))?.as_ref()
    }

    pub fn get_mut(&mut self, drive: u8) -> Option<&mut Mounted> {
        self.drives.get_mut(usize::from(drive))?.as_mut()
    }

    /// Drive A or, if it is empty, the first one that is not.
    pub fn home(&self) -> u8 {
        self.mounted().next().unwrap_or(0)
    }

    fn disk(&mut self) -> Result<&mut Mounted> {
        let current = self.current;
        (self.get_mut(current)).ok_or(Fault::NoSuchDrive(letter(current)))
    }

    /// Does something to the current drive, and names the drive if it fails.
    fn with_drive<T>(
        &mut self,
        act: impl FnOnce(&mut dyn Drive) -> std::result::Result<T, DriveError>,
    ) -> Result<T> {
        let drive = letter(self.current);
        act(&mut *self.disk()?.drive).map_err(|error| Fault::Drive(drive, error))
    }

    fn write(&mut self, place: Place, record: &Record) -> Result {
        self.check_not_protected()?;
        self.with_drive(|drive| drive.write(place, record))
    }

    /// Checked only when something is about to change, so that deleting a missing file is harmless.
    fn check_not_protected(&mut self) -> Result {
        match self.disk()?.write_protected {
            true => Err(Fault::ReadOnlyDisk(letter(self.current))),
            false => Ok(()),
        }
    }

    fn is_locked(&self) -> bool {
        self.locked >> self.current & 1 != 0
    }

    fn check_not_locked(&self) -> Result {
        match self.is_locked() {
            true => Err(Fault::ReadOnlyDisk(letter(self.current))),
            false => Ok(()),
        }
    }

    /// Makes every drive's changes permanent. One that fails does not keep the others from it.
    pub fn commit(&mut self) -> Result {
        let mut outcome = Ok(());
        for (number, disk) in (0..).zip(&mut self.drives) {
            if let Some(Err(error)) = disk.as_mut().map(|disk| disk.drive.commit()) {
                outcome = outcome.and(Err(Fault::Drive(letter(number), error)));
            }
        }
        outcome
    }

    /// BDOS 13. The result is FFh if the user has a file that starts with `$`.
    pub fn reset(&mut self) -> Result<u8> {
        (self.logged_in, self.locked, self.result) = (0, 0, 0);
        self.current = self.home();
        if self.get(self.current).is_some() {
            self.log_in()?;
        }
        Ok(self.result)
    }

    /// BDOS 14.
    pub fn select(&mut self, drive: u8) -> Result<u8> {
        self.result = 0;
        self.switch_to(drive)?;
        Ok(self.result)
    }

    /// BDOS 28.
    pub fn lock(&mut self) {
        self.locked |= 1 << self.current;
        if let Ok(disk) = self.disk() {
            disk.entries_used = (disk.entries_used).max(u32::from(disk.parameters.last_entry) + 1);
        }
    }

    /// BDOS 29.
    pub fn read_only_drives(&self) -> u16 {
        let protected = |drive: &u8| self.get(*drive).is_some_and(|disk| disk.write_protected);
        (self.mounted().filter(protected)).fold(self.locked, |all, drive| all | 1 << drive)
    }

    /// BDOS 32, when it sets.
    pub fn set_user(&mut self, user: u8) {
        self.user = user & MAX_USER;
    }

    /// BDOS 37.
    pub fn log_out(&mut self, drives: u16) {
        self.logged_in &= !drives;
        // The genuine BDOS also unlocks each drive that is not logged in.
        self.locked &= self.logged_in;
    }

    fn switch_to(&mut self, drive: u8) -> Result {
        if self.get(drive).is_none() {
            return Err(Fault::NoSuchDrive(letter(drive)));
        }
        if drive != self.current {
            self.current = drive;
            if self.logged_in >> drive & 1 == 0 {
                self.log_in()?;
            }
        }
        Ok(())
    }

    fn log_in(&mut self) -> Result {
        self.with_drive(|drive| drive.refresh(None))?;
        let disk = self.disk()?;
        disk.allocation = Allocation::new(&disk.parameters, disk.last_block);
        (disk.entries_used, disk.surveyed) = (3, true);
        if self.survey()? {
            self.result = NOT_FOUND;
        }
        self.search.position = None;
        self.logged_in |= 1 << self.current;
        Ok(())
    }

    /// Marks all that the directory uses, and says whether a name of this user starts with `$`.
    fn survey(&mut self) -> Result<bool> {
        let mut has_dollar_file = false;
        let last_entry = u32::from(self.disk()?.last_entry);
        let last_entry = last_entry.min(self.disk()?.drive.free_from());
        for index in 0..=last_entry {
            let entry = self.load_entry(index)?;
            if entry[0] == UNUSED {
                continue;
            }
            has_dollar_file |= entry[..2] == [self.user, b'$'];
            let disk = self.disk()?;
            disk.entries_used = disk.entries_used.max(index + 1);
            // Labels and time stamps of later systems hold no blocks.
            if entry[0] <= MAX_USER {
                fcb::blocks_of(&entry, disk.parameters).for_each(|b| disk.allocation.set(b, true));
            }
        }
        Ok(has_dollar_file)
    }

    /// Lets a folder take in what the host did to the files about to be looked up.
    fn refresh(&mut self, wanted: Option<&FileName>) -> Result {
        if self.with_drive(|drive| drive.refresh(wanted))? {
            self.survey()?;
        }
        Ok(())
    }

    /// Runs a call on the drive that the FCB names. `data` stands for the DMA buffer.
    pub fn call(&mut self, call: FileCall, fcb: &mut Fcb, data: &mut Record) -> Result<u8> {
        self.result = 0;
        if call == FileCall::SearchFirst && fcb[0] == WILD {
            self.refresh(None)?;
            self.find_first(fcb, 0)?;
            *data = self.buffer;
            return Ok(self.result);
        }
        if matches!(call, FileCall::Open | FileCall::Make)
            || (call == FileCall::SearchFirst && fcb[EX] != WILD)
        {
            fcb[S2] = 0;
        }

        // During the call the drive byte holds the user, as a directory entry's first byte does.
        let (before, code) = (self.current, fcb[0]);
        let named = matches!(code & 0x1F, 1..=30);
        if named {
            self.switch_to((code & 0x1F) - 1)?;
            fcb[0] &= 0xE0;
        }
        fcb[0] |= self.user;
        let outcome = self.dispatch(call, fcb, data);
        fcb[0] = if named { code } else { 0 };
        let restored = self.switch_to(before);
        outcome.and(restored).map(|()| self.result)
    }

    fn dispatch(&mut self, call: FileCall, fcb: &mut Fcb, data: &mut Record) -> Result {
        use FileCall::*;
        if !self.disk()?.surveyed {
            self.log_in()?;
        }
        if matches!(call, Open | SearchFirst | Delete | Make | Rename | SetAttributes | Size) {
            let user = self.user;
            self.refresh(Some(&FileName { user, ..FileName::of(fcb) }))?;
        }
        match call {
            Open => self.open(fcb).map(drop),
            Close => self.close(fcb).map(drop),
            SearchFirst => self.find_first(fcb, fcb::RC).map(drop),
            SearchNext => self.find_next(fcb).map(drop),
            Delete => self.delete(fcb),
            Make => self.make(fcb).map(drop),
            Rename => self.rename(fcb),
            SetAttributes => self.set_attributes(fcb),
            Size => self.size(fcb),
            Read | ReadRandom => self.read_record(call, fcb, data),
            Write | WriteRandom | WriteRandomZeroed => self.write_record(call, fcb, data),
        }?;
        match call {
            SearchFirst | SearchNext => *data = self.buffer,
            Close | Delete | Make | Rename | SetAttributes => self.with_drive(|d| d.commit())?,
            _ => {}
        }
        Ok(())
    }
}
