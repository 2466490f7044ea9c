//! One 32-byte directory entry.

use super::Attributes;
use crate::container::BLANK;
use crate::error::{KindResult, damaged};
use crate::geometry::{ENTRY_SIZE, EXTENT_SIZE, Layout};
use crate::name::MAX_USER;
use crate::{FileId, FileName, RECORD_SIZE};

const RECORDS_PER_EXTENT: usize = EXTENT_SIZE / RECORD_SIZE;

// Offsets, under Digital Research's names.
const EX: usize = 12;
const S1: usize = 13;
const S2: usize = 14;
const RC: usize = 15;
const MAP: usize = 16;

/// The status bytes of CP/M 3's disk label and date stamps.
const LABEL: u8 = 0x20;
pub(super) const STAMPS: u8 = 0x21;
/// That of the label that Cromemco's CDOS puts on a CP/M disk.
const CDOS_LABEL: u8 = 0x81;

/// The name in a [signature](Entry::signature). Its last character is the version of that format.
const SIGNATURE_NAME: &[u8; 11] = b"XLISP80 DF1";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Entry(pub [u8; ENTRY_SIZE]);

/// What a directory entry is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Free,
    File,
    /// A label, date stamps, a password, or nothing but zeros: no blocks.
    Metadata,
    Unknown,
}

impl Entry {
    /// An entry as formatting leaves it.
    pub const UNUSED: Self = Self([BLANK; ENTRY_SIZE]);

    /// The entry that maps `blocks` and ends after byte `end` of its file.
    pub fn new(layout: &Layout, file: FileId, end: usize, blocks: &[usize]) -> Self {
        let records = end.div_ceil(RECORD_SIZE);
        let extent = records.saturating_sub(1) / RECORDS_PER_EXTENT;
        let mut bytes = [0; ENTRY_SIZE];
        bytes[0] = file.user;
        bytes[1..EX].copy_from_slice(file.name.as_bytes());
        bytes[EX] = (extent % 32) as u8;
        let unused = records * RECORD_SIZE - end;
        bytes[S1] = if layout.counts_unused_bytes { unused } else { end % RECORD_SIZE } as u8;
        bytes[S2] = (extent / 32) as u8;
        bytes[RC] = (records - extent * RECORDS_PER_EXTENT) as u8;
        let width = 16 / layout.pointers();
        for (slot, block) in bytes[MAP..].chunks_mut(width).zip(blocks) {
            slot.copy_from_slice(&block.to_le_bytes()[..width]);
        }
        Self(bytes)
    }

    /// A CP/M 3 disk label, or else an erased empty file.
    pub fn marker(is_label: bool) -> Self {
        let mut bytes = [0; ENTRY_SIZE];
        bytes[0] = if is_label { LABEL } else { BLANK };
        bytes[1..EX].copy_from_slice(b"UNLABELED  ");
        // The bit that says that a label exists.
        bytes[EX] = is_label.into();
        Self(bytes)
    }

    /// An erased file that shows which layout a disk was formatted in. In place of its blocks it
    /// has the CRC-32 of the layout's figures, each taken as four bytes, low byte first.
    pub fn signature(layout: &Layout) -> Self {
        let figures = [
            layout.sector_size,
            layout.boot_sectors,
            layout.block_size,
            layout.blocks(),
            layout.directory_entries,
            layout.directory_blocks,
            layout.logical_extents,
        ];
        let figures = figures.iter().chain(&layout.skew).flat_map(|&n| (n as u32).to_le_bytes());
        let mut sum = flate2::Crc::new();
        sum.update(&figures.collect::<Vec<_>>());
        let mut bytes = Self::marker(false).0;
        bytes[1..EX].copy_from_slice(SIGNATURE_NAME);
        bytes[MAP..MAP + 4].copy_from_slice(&sum.sum().to_le_bytes());
        Self(bytes)
    }

    pub fn is_signature(&self) -> bool {
        self.0[0] == BLANK && self.0[1..EX] == *SIGNATURE_NAME
    }

    /// Whether it is a CP/M 3 password, on whatever disk. That has its mode in the top bits of the
    /// extent byte, no records, and eight bytes of password where a file has its blocks.
    fn is_password(&self) -> bool {
        let has_password =
            self.0[MAP..MAP + 8].iter().all(|&byte| byte != 0) && self.0[MAP + 8..] == [0; 8];
        self.0[EX] & 0x1E == 0 && self.0[S2..MAP] == [0, 0] && (self.0[EX] >= 0x20 || has_password)
    }

    pub fn role(&self, layout: &Layout) -> Role {
        match self.0[0] {
            BLANK => Role::Free,
            0 if self.is_zeroed() => Role::Metadata,
            16..=MAX_USER if layout.cpm3 || self.is_password() => Role::Metadata,
            0..=MAX_USER => Role::File,
            LABEL | STAMPS | CDOS_LABEL => Role::Metadata,
            _ => Role::Unknown,
        }
    }

    /// Text is full of spaces, which is also the status of a label.
    pub fn is_believable_metadata(&self) -> bool {
        let is_text = |bytes: &[u8]| bytes.iter().all(|byte| (b' '..=b'~').contains(byte));
        let is_named = is_text(&self.file().name.as_bytes()[..8]);
        self.0[0] == STAMPS || is_named && !is_text(&self.0[EX..MAP])
    }

    pub fn is_label(&self) -> bool {
        self.0[0] == LABEL && self.is_believable_metadata()
    }

    pub fn is_zeroed(&self) -> bool {
        self.0 == [0; ENTRY_SIZE]
    }

    pub fn is_stamps(&self) -> bool {
        self.0[0] == STAMPS
    }

    pub fn is_erased_file(&self) -> bool {
        self.0[0] == BLANK && self.is_believable()
    }

    /// Whether it is as formatting left it.
    pub fn is_unused(&self) -> bool {
        *self == Self::UNUSED
    }

    /// Whether its name and counters could be a file's.
    pub fn is_believable(&self) -> bool {
        self.file().name.is_plausible() && self.check_counters().is_ok()
    }

    pub fn file(&self) -> FileId {
        let name = FileName::from_bytes(std::array::from_fn(|at| self.0[1 + at]));
        FileId { user: self.0[0], name }
    }

    pub fn attributes(&self) -> Attributes {
        let [read_only, system, archived] = [9, 10, 11].map(|at| self.0[at] >= 0x80);
        Attributes { read_only, system, archived }
    }

    /// The number of the last logical extent that this entry holds.
    pub fn extent(&self) -> usize {
        usize::from(self.0[S2] & 0x3F) * 32 + usize::from(self.0[EX] & 0x1F)
    }

    /// This entry's place among those of its file.
    pub fn ordinal(&self, layout: &Layout) -> usize {
        self.extent() / layout.logical_extents
    }

    pub fn first_record(&self, layout: &Layout) -> usize {
        self.ordinal(layout) * layout.logical_extents * RECORDS_PER_EXTENT
    }

    /// The file's length in records, if this is its last entry.
    pub fn end_record(&self) -> usize {
        self.extent() * RECORDS_PER_EXTENT + usize::from(self.0[RC]).min(RECORDS_PER_EXTENT)
    }

    /// Whether it has as many records as an entry can, so that its file may go on.
    pub fn is_full(&self, layout: &Layout) -> bool {
        self.end_record() == self.first_record(layout) + layout.logical_extents * RECORDS_PER_EXTENT
    }

    /// Bytes used in the last record, where CP/M 3, ISX or cpmtools has noted them.
    pub fn last_record_bytes(&self, layout: &Layout) -> Option<usize> {
        let count = Some(self.0[S1].into()).filter(|count| (1..RECORD_SIZE).contains(count))?;
        Some(if layout.counts_unused_bytes { RECORD_SIZE - count } else { count })
    }

    /// The record of the data area that holds record `number` of its file, unless that is a hole.
    pub fn place_of(&self, layout: &Layout, number: usize) -> Option<usize> {
        let (index, per_block) = (number - self.first_record(layout), layout.records_per_block());
        // Blocks hold a power of two of records, and this runs for each record of each reading.
        let (slot, map) = (index >> per_block.ilog2(), &self.0[MAP..]);
        let block = match layout.pointers() {
            16 => (*map.get(slot)?).into(),
            _ => usize::from(u16::from_le_bytes(*map.as_chunks().0.get(slot)?)),
        };
        (block != 0).then_some(block * per_block + (index & (per_block - 1)))
    }

    /// Whether it has records and a first block, be the numbers of blocks bytes or words.
    pub fn has_blocks(&self) -> bool {
        self.end_record() > 0 && self.0[MAP..MAP + 2] != [0, 0]
    }

    /// Every block pointer; 0 is a hole.
    pub fn blocks(&self, layout: &Layout) -> impl Iterator<Item = usize> {
        self.block_numbers(layout.pointers())
    }

    fn block_numbers(&self, pointers: usize) -> impl Iterator<Item = usize> {
        let number =
            |bytes: &[u8]| bytes.iter().rfold(0, |high, &low| high << 8 | usize::from(low));
        self.0[MAP..].chunks(16 / pointers).map(number)
    }

    /// Fails if the extent number or the record count is impossible.
    pub fn check_counters(&self) -> KindResult<()> {
        match (self.0[EX], self.0[S2] & 0x7F, self.0[RC]) {
            (ex @ 32.., _, _) => Err(damaged!("its extent byte is {ex}, above 31")),
            (_, s2 @ 64.., _) => Err(damaged!("its module byte is {s2}, above 63")),
            (_, _, rc @ 129..) => Err(damaged!("its record count is {rc}, above 128")),
            _ => Ok(()),
        }
    }

    /// Whether it uses a block between the directory's entries and the first block for files.
    /// Kaypro keeps part of its BIOS there, and data disks from other systems use the room.
    pub fn uses_reserved_block(&self, layout: &Layout) -> bool {
        let reserved = layout.entry_blocks()..layout.directory_blocks;
        self.blocks(layout).any(|block| reserved.contains(&block))
    }

    /// Whether the blocks reach just as far as the record count, as in any file written in order.
    pub fn is_exactly_mapped(&self, layout: &Layout) -> bool {
        self.maps_exactly(layout.block_size, layout.pointers(), layout.logical_extents)
    }

    /// Whether its last record has no block. CP/M never leaves an entry so, whatever holes it has.
    pub fn ends_in_hole(&self, layout: &Layout) -> bool {
        self.end_record() > self.first_record(layout)
            && self.place_of(layout, self.end_record() - 1).is_none()
    }

    /// Whether it would be exactly mapped on a disk of `count` blocks of `size` bytes.
    pub fn suits_blocks(&self, size: usize, pointers: usize, count: usize) -> bool {
        // CP/M has no blocks of 1K with two-byte numbers, but cpmtools makes such disks.
        let most_extents = (pointers * size / EXTENT_SIZE).max(1);
        self.block_numbers(pointers).all(|block| block <= count)
            && [most_extents, 1].iter().any(|&extents| self.maps_exactly(size, pointers, extents))
    }

    fn maps_exactly(&self, block_size: usize, pointers: usize, extents: usize) -> bool {
        let records = self.end_record() - self.extent() / extents * extents * RECORDS_PER_EXTENT;
        let needed = (records * RECORD_SIZE).div_ceil(block_size);
        self.block_numbers(pointers).enumerate().all(|(at, block)| (block != 0) == (at < needed))
    }
}
