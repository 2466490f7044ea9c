//! Adding and removing files.

use super::entry::{Entry, Role, STAMPS};
use crate::container::BLANK;
use crate::error::{ErrorKind, Result};
use crate::geometry::{ENTRY_SIZE, EXTENT_SIZE, Geometry, Layout};
use crate::name::MAX_USER;
use crate::{Disk, END_OF_TEXT, FileId, RECORD_SIZE};

const ENTRIES_PER_RECORD: usize = RECORD_SIZE / ENTRY_SIZE;

/// What a new file may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FreeSpace {
    /// Bytes in free blocks.
    pub bytes: usize,
    /// Free directory entries.
    pub entries: usize,
}

/// The free directory slots and blocks, counting those of `replaced` as free.
fn vacancies(layout: &Layout, directory: &[Entry], replaced: Option<FileId>) -> [Vec<usize>; 2] {
    let mut slots = Vec::new();
    let mut used = vec![false; layout.blocks()];
    for (slot, entry) in directory.iter().enumerate() {
        match entry.role(layout) {
            Role::Free => slots.push(slot),
            Role::File if Some(entry.file()) == replaced => slots.push(slot),
            Role::Metadata => {}
            // Like the BDOS, keep clear of whatever an unknown entry may own.
            Role::File | Role::Unknown => {
                for block in entry.blocks(layout).filter(|&block| block < layout.blocks()) {
                    used[block] = true;
                }
            }
        }
    }
    if layout.starts_with_directory() && slots.first() == Some(&0) {
        slots.rotate_left(1);
    }
    let blocks = (layout.directory_blocks..used.len()).filter(|&block| !used[block]);
    [slots, blocks.collect()]
}

impl Disk {
    /// A blank disk that is to be saved. Blank images of one size look alike, so unless it is the
    /// standard one, its first directory entry is marked to show detection where the directory is.
    /// Unless it is a common one, its second and last entries say which layout it has.
    pub fn formatted(geometry: Geometry) -> Result<Self> {
        let layout = &geometry.layout;
        // A label, as from `mkfs.cpm`, also keeps a guest's files out of the first entry.
        let marker = Entry::marker(layout.cpm3 && layout.starts_with_directory());
        let is_standard = geometry == Geometry::default();
        let is_common = Geometry::built_in().iter().any(|common| common.layout == *layout);
        let (signature, last) = (Entry::signature(layout), layout.directory_entries - 1);
        let mut disk = Self::blank(geometry);
        // Any format with its directory here sees the first, and the last outlives the first files.
        for slot in [1.min(last), last].into_iter().filter(|_| !is_common) {
            disk.edit_directory_record(slot, |entries, at| entries[at] = signature.0)?;
        }
        if !is_standard {
            disk.edit_directory_record(0, |entries, at| entries[at] = marker.0)?;
        }
        Ok(disk)
    }

    /// The room left.
    pub fn free_space(&self) -> Result<FreeSpace> {
        let layout = &self.geometry().layout;
        let [slots, blocks] = vacancies(layout, &self.directory()?, None);
        Ok(FreeSpace { bytes: blocks.len() * layout.block_size, entries: slots.len() })
    }

    /// Stores `bytes` as `file`, in place of any file of that name. If it does not fit, nothing
    /// changes. The last record is padded with control-Z, and its byte count noted as cpmtools does.
    pub fn write_file(&mut self, file: FileId, bytes: &[u8]) -> Result<()> {
        let layout = self.geometry().layout.clone();
        let (top_user, most_bytes) = if layout.cpm3 { (15, 32 << 20) } else { (MAX_USER, 8 << 20) };
        if file.user > top_user {
            let fault = format!("{file}: this disk's last user is {top_user}");
            return Err(self.error(ErrorKind::BadName(fault)));
        }
        let directory = self.directory()?;
        let [slots, blocks] = vacancies(&layout, &directory, Some(file));
        let entry_size = layout.logical_extents * EXTENT_SIZE;
        let slots_needed = bytes.len().div_ceil(entry_size).max(1);
        let blocks_needed = bytes.len().div_ceil(layout.block_size);
        let shortage = if blocks_needed > blocks.len() {
            let [needed, free] =
                [blocks_needed, blocks.len()].map(|n| n * layout.block_size / 1024);
            Some(format!("disk full: {file} needs {needed}K, and {free}K is free"))
        } else if slots_needed > slots.len() {
            let free = slots.len();
            Some(format!(
                "directory full: {file} needs {slots_needed} of its entries, and {free} are free"
            ))
        } else if bytes.len() > most_bytes {
            Some(format!("{file} is larger than a CP/M file can be, {} MiB", most_bytes >> 20))
        } else {
            None
        };
        if let Some(shortage) = shortage {
            return Err(self.error(ErrorKind::Full(shortage)));
        }

        let blocks = &blocks[..blocks_needed];
        let per_block = layout.records_per_block();
        for (index, data) in bytes.chunks(RECORD_SIZE).enumerate() {
            let mut record = [END_OF_TEXT; RECORD_SIZE];
            record[..data.len()].copy_from_slice(data);
            self.write_record(blocks[index / per_block] * per_block + index % per_block, &record)?;
        }
        self.erase(&directory, file)?;
        let mut maps = blocks.chunks(entry_size / layout.block_size);
        for (ordinal, &slot) in slots[..slots_needed].iter().enumerate() {
            let end = bytes.len().min((ordinal + 1) * entry_size);
            let entry = Entry::new(&layout, file, end, maps.next().unwrap_or_default());
            self.edit_directory_record(slot, |entries, at| {
                entries[at] = entry.0;
                // The dates of the slot's last owner are not this file's.
                if entries[3][0] == STAMPS {
                    entries[3][1 + at * 10..][..10].fill(0);
                }
            })?;
        }
        Ok(())
    }

    /// Erases `file`, read-only or not.
    pub fn remove_file(&mut self, file: FileId) -> Result<()> {
        match self.erase(&self.directory()?, file)? {
            true => Ok(()),
            false => Err(self.error(ErrorKind::NotFound(file.to_string()))),
        }
    }

    fn directory(&self) -> Result<Vec<Entry>> {
        self.view().directory().map_err(|kind| self.error(kind))
    }

    /// Frees the entries of `file` and of its CP/M 3 password, and says whether there were any.
    fn erase(&mut self, directory: &[Entry], file: FileId) -> Result<bool> {
        let layout = self.geometry().layout.clone();
        let password = (file.user < 16).then(|| FileId { user: file.user + 16, ..file });
        let mut found = false;
        for (slot, entry) in directory.iter().enumerate() {
            let owner = if entry.role(&layout) == Role::Metadata { password } else { Some(file) };
            if Some(entry.file()) == owner {
                self.edit_directory_record(slot, |entries, at| entries[at][0] = BLANK)?;
                found = true;
            }
        }
        Ok(found)
    }

    /// Gives `edit` the four entries of the record that holds `slot`, and the slot's place in them.
    fn edit_directory_record(
        &mut self,
        slot: usize,
        edit: impl FnOnce(&mut [[u8; ENTRY_SIZE]], usize),
    ) -> Result<()> {
        let mut record = *self.read_record(slot / ENTRIES_PER_RECORD)?;
        edit(record.as_chunks_mut().0, slot % ENTRIES_PER_RECORD);
        self.write_record(slot / ENTRIES_PER_RECORD, &record)
    }
}
