//! What the BDOS needs from a drive.
//!
//! Every drive is a CP/M disk: a directory of 32-byte entries and numbered blocks of 128-byte
//! records. A folder makes one up from its files. So there is one BDOS for all of them, it keeps
//! no state for an open file, and a genuine BDOS can use any of them through sector calls.

mod folder;
mod image;
mod in_memory;
mod virtual_disk;

use std::any::Any;
use std::io;
use std::path::PathBuf;

pub use folder::FolderDrive;
pub use image::ImageDrive;
pub use in_memory::MemoryDrive;

use crate::fcb::FileName;

pub(crate) use disks::END_OF_TEXT;
pub use disks::{RECORD_SIZE, Record};

/// Why a drive could not do something.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DriveError {
    /// The place is beyond the disk, or not one where that can be done.
    #[error("a sector was asked for that is not on the disk")]
    NoSuchRecord,
    /// The name does not fit CP/M's form.
    #[error("{0:?} is not a CP/M file name (8 + 3 ASCII characters)")]
    BadName(String),
    /// The file is too large for CP/M, or for the room that is left.
    #[error("there is no room for {0}")]
    NoRoom(FileName),
    /// A file or folder of the host failed.
    #[error("{}: {source}", path.display())]
    Host {
        /// Which one.
        path: PathBuf,
        /// What the host said.
        source: io::Error,
    },
    /// An image is damaged, or could not be saved.
    #[error(transparent)]
    Image(#[from] disks::Error),
}

/// Where a record is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// A track and a sector, as they are given to the BIOS.
    Sector(u16, u16),
    /// In the directory, four entries to a record.
    Directory(u32),
    /// Counted from the start of block 0.
    Data(u32),
}

/// The disk parameter block, with the field names of Digital Research's manual in brackets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DiskParameters {
    /// Records on a track (SPT).
    pub records_per_track: u16,
    /// The base-2 logarithm of the records in a block, from 3 to 7 (BSH).
    pub block_shift: u8,
    /// One less than the 16K extents that a directory entry holds (EXM).
    pub extent_mask: u8,
    /// The highest block number (DSM).
    pub last_block: u16,
    /// The highest directory entry number (DRM).
    pub last_entry: u16,
    /// The blocks that the directory takes, from the top bit down (AL0 and AL1).
    pub directory_blocks: u16,
    /// Directory records that a BDOS checks for a change of disk (CKS).
    pub checked_records: u16,
    /// Tracks before the directory (OFF).
    pub system_tracks: u16,
}

impl DiskParameters {
    pub(crate) fn records_per_block(&self) -> u32 {
        1 << self.block_shift
    }

    pub(crate) fn block_number_size(&self) -> usize {
        if self.last_block < 256 { 1 } else { 2 }
    }

    pub(crate) fn allocation_vector_size(&self) -> u16 {
        self.last_block / 8 + 1
    }

    pub(crate) fn directory_records(&self) -> u32 {
        u32::from(self.last_entry) / 4 + 1
    }

    /// Whether a block holds entries. Kaypro reserves more blocks, but files may lie in those.
    pub(crate) fn is_directory_block(&self, block: u16) -> bool {
        u32::from(block) * self.records_per_block() < self.directory_records()
    }

    /// The block as a guest sees it.
    pub(crate) fn to_bytes(self) -> Vec<u8> {
        let block_mask = (self.records_per_block() - 1) as u8;
        [
            &self.records_per_track.to_le_bytes()[..],
            &[self.block_shift, block_mask, self.extent_mask],
            &self.last_block.to_le_bytes(),
            &self.last_entry.to_le_bytes(),
            &self.directory_blocks.to_be_bytes(),
            &self.checked_records.to_le_bytes(),
            &self.system_tracks.to_le_bytes(),
        ]
        .concat()
    }
}

/// A disk in a drive.
pub trait Drive: Any + Send + Sync {
    /// What guests are told about the disk.
    fn parameters(&self) -> DiskParameters;

    /// The highest block and directory entry numbers that our BDOS may use. They may be above
    /// those of [`Drive::parameters`], whose allocation vector must fit in the guest's memory.
    fn limits(&self) -> (u16, u16) {
        let parameters = self.parameters();
        (parameters.last_block, parameters.last_entry)
    }

    /// A directory entry from which on all are known to be free, so that they need not be read.
    fn free_from(&self) -> u32 {
        u32::MAX
    }

    /// The sector number of each record of a track, for `SECTRAN`. With none they count from 0.
    fn sector_numbers(&self) -> Option<Vec<u8>> {
        None
    }

    /// The system tracks, in the order in which a boot loader reads them.
    fn system_area(&self) -> Result<Vec<u8>, DriveError> {
        Ok(Vec::new())
    }

    /// Whether writing is impossible.
    fn is_read_only(&self) -> bool {
        false
    }

    /// Reads one record.
    fn read(&mut self, place: Place) -> Result<Record, DriveError>;

    /// Writes one record. The host need not see it before [`Drive::commit`].
    fn write(&mut self, place: Place, record: &Record) -> Result<(), DriveError>;

    /// Makes what was written permanent. It is called only while the directory is consistent.
    fn commit(&mut self) -> Result<(), DriveError> {
        Ok(())
    }

    /// Takes in what others did to the files that match `wanted`, or to all of them, and says
    /// whether the directory changed.
    fn refresh(&mut self, wanted: Option<&FileName>) -> Result<bool, DriveError> {
        let _ = wanted;
        Ok(false)
    }

    /// Whether a file may take this name, new or in place of those that match `renamed`.
    fn admits(&self, name: &FileName, renamed: Option<&FileName>) -> bool {
        let _ = (name, renamed);
        true
    }
}
