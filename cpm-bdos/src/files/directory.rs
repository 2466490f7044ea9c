//! Finding and changing directory entries.

use super::{Files, NOT_FOUND, Result};
use crate::drive::Place;
use crate::fault::{Fault, letter};
use crate::fcb::{
    self, ATTRIBUTE, CR, EX, Entry, Fcb, FileName, MAP, MAX_USER, R0, RC, READ_ONLY,
    RECORDS_PER_EXTENT, S1, S2, UNMODIFIED, UNUSED, WILD,
};

/// The one search in progress. Every call that looks at the directory starts a new one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Search {
    /// How many bytes of the FCB must match.
    length: usize,
    /// The entry last found. With none, the search goes on from the start.
    pub position: Option<u32>,
}

/// How a close went.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Closed {
    /// The entry was written, and is the one last found.
    Stored,
    /// There was nothing to write, or the FCB and the entry disagree.
    Unchanged,
    Missing,
}

fn matches(pattern: &[u8], entry: &Entry, extent_mask: u8) -> bool {
    let mut pairs = pattern.iter().zip(entry).enumerate();
    pairs.all(|(at, (&wanted, &found))| {
        let compared = match at {
            S1 => 0,
            EX => !extent_mask & 0x1F,
            _ => !ATTRIBUTE,
        };
        wanted == WILD || (wanted ^ found) & compared == 0
    })
}

impl Files {
    /// Steps to an entry. Entries are taken in order, so a record is read at its first one.
    pub(super) fn load_entry(&mut self, index: u32) -> Result<Entry> {
        if index.is_multiple_of(4) {
            self.buffer = self.with_drive(|drive| drive.read(Place::Directory(index / 4)))?;
        }
        Ok(self.buffer.as_chunks().0[index as usize % 4])
    }

    /// The entry last found.
    pub(super) fn found_entry(&self) -> Entry {
        self.buffer.as_chunks().0[self.search.position.unwrap_or(0) as usize % 4]
    }

    /// Replaces the entry last found.
    fn store_entry(&mut self, entry: &Entry) -> Result {
        let index = self.search.position.unwrap_or(0);
        self.buffer.as_chunks_mut().0[index as usize % 4] = *entry;
        self.write(Place::Directory(index / 4), &{ self.buffer })
    }

    pub(super) fn find_first(&mut self, pattern: &[u8], length: usize) -> Result<Option<Entry>> {
        self.search = Search { length, position: None };
        self.find_next(pattern)
    }

    /// Also sets the result: the entry's place in its record, or FFh.
    pub(super) fn find_next(&mut self, pattern: &[u8]) -> Result<Option<Entry>> {
        let first = self.search.position.take().map_or(0, |last| last + 1);
        let disk = self.disk()?;
        let (last, used) = (u32::from(disk.last_entry), disk.entries_used);
        let extent_mask = disk.parameters.extent_mask;
        for index in first..=last {
            let entry = self.load_entry(index)?;
            if index >= used && pattern[0] != UNUSED {
                break;
            }
            if matches(&pattern[..self.search.length], &entry, extent_mask) {
                self.search.position = Some(index);
                self.result = (index % 4) as u8;
                return Ok(Some(entry));
            }
        }
        self.result = NOT_FOUND;
        Ok(None)
    }

    /// Visits every entry of the named files. The result is 0 if there was any.
    fn for_each_entry(
        &mut self,
        fcb: &Fcb,
        mut visit: impl FnMut(&mut Self, Entry) -> Result,
    ) -> Result {
        let mut found = self.find_first(fcb, EX)?;
        let result = if found.is_some() { 0 } else { NOT_FOUND };
        while let Some(entry) = found {
            visit(self, entry)?;
            found = self.find_next(fcb)?;
        }
        self.result = result;
        Ok(())
    }

    pub(super) fn check_file_writable(&self, entry: &[u8]) -> Result {
        match entry[READ_ONLY] & ATTRIBUTE {
            0 => Ok(()),
            _ => Err(Fault::ReadOnlyFile(letter(self.current), FileName::of(entry))),
        }
    }

    pub(super) fn open(&mut self, fcb: &mut Fcb) -> Result<bool> {
        let found = self.find_first(fcb, RC)?;
        Ok(found.inspect(|entry| adopt(fcb, entry)).is_some())
    }

    pub(super) fn close(&mut self, fcb: &mut Fcb) -> Result<Closed> {
        (self.result, self.search.position) = (0, Some(0));
        if self.is_locked() || self.disk()?.write_protected || fcb[S2] & UNMODIFIED != 0 {
            return Ok(Closed::Unchanged);
        }
        let Some(mut entry) = self.find_first(fcb, RC)? else {
            return Ok(Closed::Missing);
        };
        // Each learns the blocks of the other, since several FCBs may have written the extent.
        let width = self.disk()?.parameters.block_number_size();
        for (ours, theirs) in (fcb[MAP..CR].chunks_mut(width)).zip(entry[MAP..].chunks_mut(width)) {
            if ours.iter().all(|&byte| byte == 0) {
                ours.copy_from_slice(theirs);
            } else if theirs.iter().all(|&byte| byte == 0) {
                theirs.copy_from_slice(ours);
            } else if ours != theirs {
                // The genuine BDOS takes one from the entry's place, so this is seldom FFh.
                self.result = self.result.wrapping_sub(1);
                return Ok(Closed::Unchanged);
            }
        }
        // RC is stored even if it fell: that is how the CCP uses up $$$.SUB.
        if fcb[EX] >= entry[EX] {
            (entry[EX], entry[RC]) = (fcb[EX], fcb[RC]);
        }
        self.store_entry(&entry)?;
        Ok(Closed::Stored)
    }

    pub(super) fn make(&mut self, fcb: &mut Fcb) -> Result<bool> {
        self.check_not_locked()?;
        self.check_not_protected()?;
        if !self.disk()?.drive.admits(&FileName::of(fcb), None) {
            self.result = NOT_FOUND;
            return Ok(false);
        }
        if self.find_first(&[UNUSED], 1)?.is_none() {
            self.filled = Some(self.current);
            return Ok(false);
        }
        fcb[S1] = 0;
        fcb[RC..CR].fill(0);
        let used = self.search.position.map_or(0, |index| index + 1);
        let disk = self.disk()?;
        disk.entries_used = disk.entries_used.max(used);
        self.store_entry(&std::array::from_fn(|at| fcb[at]))?;
        fcb[S2] |= UNMODIFIED;
        Ok(true)
    }

    pub(super) fn delete(&mut self, fcb: &Fcb) -> Result {
        self.check_not_locked()?;
        self.for_each_entry(fcb, |files, mut entry| {
            files.check_not_protected()?;
            files.check_file_writable(&entry)?;
            let disk = files.disk()?;
            if entry[0] <= MAX_USER {
                fcb::blocks_of(&entry, disk.parameters).for_each(|b| disk.allocation.set(b, false));
            }
            entry[0] = UNUSED;
            files.store_entry(&entry)
        })
    }

    pub(super) fn rename(&mut self, fcb: &mut Fcb) -> Result {
        self.check_not_locked()?;
        fcb[MAP] = fcb[0];
        let (old, new) = (FileName::of(fcb), FileName::of(&fcb[MAP..]));
        let user = self.user;
        self.refresh(Some(&FileName { user, ..new }))?;
        if !self.disk()?.drive.admits(&new, Some(&old)) {
            self.result = NOT_FOUND;
            return Ok(());
        }
        self.for_each_entry(fcb, |files, mut entry| {
            files.check_file_writable(&entry)?;
            entry[..EX].copy_from_slice(&fcb[MAP..MAP + EX]);
            files.store_entry(&entry)
        })
    }

    /// The whole name is stored, so a `?` in it renames the files that it matches.
    pub(super) fn set_attributes(&mut self, fcb: &Fcb) -> Result {
        let name = FileName::of(fcb);
        if !self.disk()?.drive.admits(&name, Some(&name)) {
            self.result = NOT_FOUND;
            return Ok(());
        }
        self.for_each_entry(fcb, |files, mut entry| {
            entry[..EX].copy_from_slice(&fcb[..EX]);
            files.store_entry(&entry)
        })
    }

    pub(super) fn size(&mut self, fcb: &mut Fcb) -> Result {
        let mut records = 0;
        self.for_each_entry(fcb, |_, entry| {
            records = records.max(super::records::record_number(&entry, entry[RC]));
            Ok(())
        })?;
        fcb[R0..].copy_from_slice(&records.to_le_bytes()[..3]);
        // What the last search left, whether or not the file exists.
        self.result = NOT_FOUND;
        Ok(())
    }
}

/// Fills an FCB from the entry that holds its extent.
pub(super) fn adopt(fcb: &mut Fcb, entry: &Entry) {
    let extent = fcb[EX];
    fcb[..CR].copy_from_slice(entry);
    fcb[EX] = extent;
    fcb[S2] |= UNMODIFIED;
    fcb[RC] = match extent.cmp(&entry[EX]) {
        std::cmp::Ordering::Less => RECORDS_PER_EXTENT,
        std::cmp::Ordering::Equal => entry[RC],
        std::cmp::Ordering::Greater => 0,
    };
}
