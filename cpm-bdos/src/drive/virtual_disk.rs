//! A made-up disk that takes only the memory its files need. Folder and memory drives build on it.

use std::collections::{BTreeSet, HashMap};

use super::{DiskParameters, DriveError, END_OF_TEXT, Place, RECORD_SIZE, Record};
use crate::fcb::{self, ATTRIBUTE, EX, Entry, FileName, RC, READ_ONLY, S2, UNUSED};

/// One entry holds one extent, as on an 8-inch disk. The size shown to guests, 3.5M, is the most
/// whose allocation vector fits above a BDOS at FE00h.
pub(super) const PARAMETERS: DiskParameters = DiskParameters {
    records_per_track: 64,
    block_shift: 4,
    extent_mask: 0,
    last_block: 1791,
    last_entry: 1023,
    directory_blocks: 0xFFFF,
    checked_records: 0,
    system_tracks: 0,
};
/// The true last block and last entry: 128M in 16,384 entries.
pub(super) const LIMITS: (u16, u16) = (u16::MAX, 0x3FFF);
pub(super) const RECORDS_PER_BLOCK: usize = 16;
pub(super) const BLOCK_SIZE: usize = RECORDS_PER_BLOCK * RECORD_SIZE;
/// CP/M 2.2 numbers a file's records with 16 bits.
pub(super) const MAX_FILE_SIZE: usize = 0x1_0000 * RECORD_SIZE;
const FIRST_DATA_BLOCK: u16 = 16;
const BLOCKS_PER_ENTRY: usize = 8;
const RECORDS_PER_ENTRY: usize = BLOCKS_PER_ENTRY * RECORDS_PER_BLOCK;
const FREE_ENTRY: Entry = [UNUSED; 32];

pub(super) type Block = Box<[u8; BLOCK_SIZE]>;

pub(super) fn empty_block() -> Block {
    Box::new([0; BLOCK_SIZE])
}

/// A block that holds `bytes`, with the rest of their last record marked as the end of text.
pub(super) fn padded_block(bytes: &[u8]) -> Block {
    let mut block = empty_block();
    block[..bytes.len()].copy_from_slice(bytes);
    block[bytes.len()..bytes.len().next_multiple_of(RECORD_SIZE)].fill(END_OF_TEXT);
    block
}

/// A place, in this disk's terms.
pub(super) enum Spot {
    /// The number of the first of four entries.
    Entries(usize),
    /// A block and a record in it.
    Record(u16, usize),
}

impl TryFrom<Place> for Spot {
    type Error = DriveError;

    fn try_from(place: Place) -> Result<Self, DriveError> {
        let first_data = u32::from(FIRST_DATA_BLOCK) * RECORDS_PER_BLOCK as u32;
        match place {
            Place::Directory(n) if n <= u32::from(LIMITS.1 / 4) => {
                Ok(Self::Entries(n as usize * 4))
            }
            Place::Data(n) if n < first_data => Ok(Self::Entries(n as usize * 4)),
            Place::Data(n) => u16::try_from(n as usize / RECORDS_PER_BLOCK)
                .map(|block| Self::Record(block, n as usize % RECORDS_PER_BLOCK))
                .map_err(|_| DriveError::NoSuchRecord),
            Place::Sector(track, sector) if sector < PARAMETERS.records_per_track => {
                let first = u32::from(track) * u32::from(PARAMETERS.records_per_track);
                Place::Data(first + u32::from(sector)).try_into()
            }
            _ => Err(DriveError::NoSuchRecord),
        }
    }
}

/// What the directory says of one file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Layout {
    /// The block for each 2K of the file; 0 where there is a hole.
    pub blocks: Vec<u16>,
    pub records: usize,
    pub read_only: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct VirtualDisk {
    /// Entries past the end are free.
    directory: Vec<Entry>,
    /// No entry before this one is free.
    first_free: usize,
    /// The blocks that are in memory.
    pub blocks: HashMap<u16, Block>,
}

impl VirtualDisk {
    pub fn entry(&self, index: usize) -> &Entry {
        self.directory.get(index).unwrap_or(&FREE_ENTRY)
    }

    pub fn free_from(&self) -> u32 {
        self.directory.len() as u32
    }

    fn set_entry(&mut self, index: usize, entry: Entry) {
        if index >= self.directory.len() {
            self.directory.resize(index + 1, FREE_ENTRY);
        }
        self.directory[index] = entry;
        self.first_free = self.first_free.min(index);
    }

    pub fn read(&self, spot: &Spot) -> Record {
        match *spot {
            Spot::Entries(first) => std::array::from_fn(|i| self.entry(first + i / 32)[i % 32]),
            Spot::Record(block, record) => (self.blocks.get(&block))
                .map_or([0; RECORD_SIZE], |block| block.as_chunks().0[record]),
        }
    }

    pub fn write(&mut self, spot: &Spot, data: &Record) {
        match *spot {
            Spot::Entries(first) => {
                for (index, entry) in (first..).zip(data.as_chunks().0) {
                    self.set_entry(index, *entry);
                }
            }
            Spot::Record(block, record) => {
                let block = self.blocks.entry(block).or_insert_with(empty_block);
                block.as_chunks_mut().0[record] = *data;
            }
        }
    }

    pub fn names(&self) -> BTreeSet<FileName> {
        let entries = self.directory.iter();
        entries.filter_map(FileName::of_file).collect()
    }

    /// The names of the files that hold any block for which `chosen` is true.
    pub fn owners(&self, chosen: impl Fn(u16) -> bool) -> impl Iterator<Item = FileName> {
        (self.directory.iter())
            .filter(move |entry| fcb::blocks_of(entry, PARAMETERS).any(&chosen))
            .filter_map(FileName::of_file)
    }

    /// The file as a guest would read it: where an extent is there twice, the first counts.
    pub fn layout(&self, name: &FileName) -> Option<Layout> {
        let mut layout = Layout::default();
        let mut extents = BTreeSet::new();
        for entry in self.directory.iter().filter(|e| FileName::of(*e) == *name) {
            let extent = fcb::extent_number(entry) as usize;
            if !extents.insert(extent) {
                continue;
            }
            let first = extent * BLOCKS_PER_ENTRY;
            let length = layout.blocks.len().max(first + BLOCKS_PER_ENTRY);
            layout.blocks.resize(length, 0);
            for slot in 0..BLOCKS_PER_ENTRY {
                layout.blocks[first + slot] = fcb::block_at(entry, slot, &PARAMETERS);
            }
            let end = extent * RECORDS_PER_ENTRY + usize::from(entry[RC]).min(RECORDS_PER_ENTRY);
            layout.records = layout.records.max(end);
            layout.read_only |= entry[READ_ONLY] & ATTRIBUTE != 0;
        }
        (layout.blocks).truncate(layout.records.div_ceil(RECORDS_PER_BLOCK));
        (!extents.is_empty()).then_some(layout)
    }

    /// Frees a file's entries, and leaves its blocks as they are.
    pub fn remove(&mut self, name: &FileName) {
        for index in 0..self.directory.len() {
            if FileName::of(self.entry(index)) == *name {
                self.set_entry(index, FREE_ENTRY);
            }
        }
    }

    /// The blocks that neither a file nor an unclosed FCB can be using, lowest first.
    pub fn free_blocks(&self) -> impl Iterator<Item = u16> + use<> {
        let mut used = vec![false; usize::from(LIMITS.0) + 1];
        let files = self.directory.iter().filter(|entry| entry[0] != UNUSED);
        let held = files.flat_map(|entry| fcb::blocks_of(entry, PARAMETERS));
        for block in held.chain(self.blocks.keys().copied()) {
            used[usize::from(block)] = true;
        }
        (FIRST_DATA_BLOCK..=LIMITS.0).filter(move |&block| !used[usize::from(block)])
    }

    /// Makes the entries of a file of `size` bytes, in blocks taken from `free`.
    pub fn add(
        &mut self,
        name: &FileName,
        size: usize,
        read_only: bool,
        free: &mut impl Iterator<Item = u16>,
    ) -> Result<Layout, DriveError> {
        let records = size.min(MAX_FILE_SIZE).div_ceil(RECORD_SIZE);
        let entries = records.div_ceil(RECORDS_PER_ENTRY).max(1);
        let slots =
            (self.first_free..=usize::from(LIMITS.1)).filter(|&slot| self.entry(slot)[0] == UNUSED);
        let slots: Vec<usize> = slots.take(entries).collect();
        let blocks: Vec<u16> = free.take(records.div_ceil(RECORDS_PER_BLOCK)).collect();
        if slots.len() < entries || blocks.len() * BLOCK_SIZE < size {
            return Err(DriveError::NoRoom(*name));
        }
        for (extent, slot) in slots.into_iter().enumerate() {
            let mut entry = [0; 32];
            entry[0] = name.user;
            entry[1..EX].copy_from_slice(&name.name);
            entry[READ_ONLY] |= if read_only { ATTRIBUTE } else { 0 };
            (entry[EX], entry[S2]) = ((extent % 32) as u8, (extent / 32) as u8);
            entry[RC] = (records - extent * RECORDS_PER_ENTRY).min(RECORDS_PER_ENTRY) as u8;
            let own = blocks.iter().skip(extent * BLOCKS_PER_ENTRY);
            for (place, &block) in own.take(BLOCKS_PER_ENTRY).enumerate() {
                fcb::set_block_at(&mut entry, place, block, &PARAMETERS);
            }
            self.set_entry(slot, entry);
            self.first_free = slot + 1;
        }
        Ok(Layout { blocks, records, read_only })
    }

    /// Puts `bytes` in the blocks of `layout`.
    pub fn fill(&mut self, layout: &Layout, bytes: &[u8]) {
        let contents = bytes.chunks(BLOCK_SIZE).map(padded_block);
        (self.blocks).extend(layout.blocks.iter().copied().zip(contents));
    }

    /// Makes or replaces a file that is all in memory.
    pub fn store(&mut self, name: &FileName, bytes: &[u8]) -> Result<(), DriveError> {
        self.remove(name);
        let layout = self.add(name, bytes.len(), false, &mut self.free_blocks())?;
        self.fill(&layout, bytes);
        Ok(())
    }
}
