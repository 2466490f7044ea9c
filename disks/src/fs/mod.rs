//! The CP/M file system, a whole file at a time.

mod check;
pub(crate) mod entry;
mod write;

pub use check::{Fault, Severity};
pub use write::FreeSpace;

use crate::container::{BLANK, Sectors};
use crate::error::{ErrorKind, KindResult, Result, damaged};
use crate::geometry::{ENTRY_SIZE, Geometry, Layout};
use crate::{Disk, END_OF_TEXT, FileId, RECORD_SIZE, Record};
use entry::{Entry, Role};
use std::collections::BTreeMap;

/// The three attribute bits of a file's type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attributes {
    /// It may not be changed or erased.
    pub read_only: bool,
    /// `DIR` does not list it.
    pub system: bool,
    /// It has been backed up since it last changed.
    pub archived: bool,
}

/// A file of an image or an archive.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileInfo {
    /// Its user area and name.
    pub id: FileId,
    /// Its length in bytes.
    pub size: usize,
    /// Its attributes.
    pub attributes: Attributes,
}

/// Sectors seen through a geometry, which during detection may be the wrong one.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub sectors: &'a Sectors,
    pub geometry: &'a Geometry,
}

/// Each file's directory entries, in the order of their extents.
type Files = BTreeMap<FileId, Vec<Entry>>;

impl<'a> View<'a> {
    fn layout(self) -> &'a Layout {
        &self.geometry.layout
    }

    pub fn record(self, record: usize) -> KindResult<&'a Record> {
        let (sector, at) = self.layout().locate(record);
        self.sectors.read(self.geometry, sector, at)
    }

    pub fn directory(self) -> KindResult<Vec<Entry>> {
        let mut entries = Vec::new();
        for record in 0..self.layout().directory_records() {
            let record = self.record(record).map_err(|kind| kind.within("the directory"))?;
            entries.extend(record.as_chunks::<ENTRY_SIZE>().0.iter().copied().map(Entry));
        }
        entries.truncate(self.layout().directory_entries);
        Ok(entries)
    }

    pub fn files(self) -> KindResult<Files> {
        let mut files = Files::new();
        for entry in self.directory()? {
            if entry.role(self.layout()) == Role::File {
                files.entry(entry.file()).or_default().push(entry);
            }
        }
        for entries in files.values_mut() {
            entries.sort_by_key(Entry::extent);
        }
        Ok(files)
    }

    /// Record number `record` of the file that `entry` maps, or `None` in a hole.
    fn file_record(self, entry: &Entry, record: usize) -> KindResult<Option<&'a Record>> {
        let layout = self.layout();
        let read = |place| {
            check_block(layout, place / layout.records_per_block())?;
            self.record(place)
        };
        entry.place_of(layout, record).map(read).transpose()
    }

    /// What lies before the directory, as far as it can be read.
    pub fn leading_bytes(self) -> Vec<u8> {
        let layout = self.layout();
        if let Sectors::Tracks(diskette) = self.sectors {
            let (cylinder, head, _) = self.geometry.address(layout.boot_sectors);
            return diskette.sectors_before((cylinder, head)).flatten().copied().collect();
        }
        // A small offset is for tracks of another density, and a large one for other slices.
        let own_offset = if (1024..1 << 16).contains(&layout.offset) { layout.offset } else { 0 };
        let mut bytes = self.sectors.first_bytes(own_offset);
        let read = |sector| {
            let places = (0..layout.sector_size).step_by(RECORD_SIZE);
            places.filter_map(move |at| self.sectors.read(self.geometry, sector, at).ok()).flatten()
        };
        bytes.extend((0..layout.boot_sectors).flat_map(read));
        bytes
    }

    /// The length of the file whose last entry is `last`.
    fn size(self, last: &Entry) -> usize {
        let whole = last.end_record() * RECORD_SIZE;
        let holds_records = last.end_record() > last.first_record(self.layout());
        let Some(used) = last.last_record_bytes(self.layout()).filter(|_| holds_records) else {
            return whole;
        };
        // CP/M 2.2 leaves a byte count as it was when it appends to a file. So the count is
        // believed only when it cuts off nothing but padding.
        let is_stale = self.is_padded(last) == Some(false);
        if is_stale { whole } else { whole - RECORD_SIZE + used }
    }

    /// Whether only padding follows the byte count in a file's `last` entry, if there is a count
    /// and its record can be read.
    pub fn is_padded(self, last: &Entry) -> Option<bool> {
        let used = last.last_record_bytes(self.layout())?;
        let number = last.end_record().checked_sub(1);
        let number = number.filter(|&number| number >= last.first_record(self.layout()))?;
        let record = self.file_record(last, number).ok()??;
        Some(is_padded_after(record, used))
    }

    /// Gives `take` the number and bytes of each written record in entry `index` of a file.
    fn visit(
        self,
        entries: &[Entry],
        index: usize,
        mut take: impl FnMut((usize, &Record)),
    ) -> KindResult<()> {
        let (layout, entry) = (self.layout(), &entries[index]);
        let in_extent = |kind: ErrorKind| kind.within(format!("extent {}", entry.extent()));
        entry.check_counters().map_err(in_extent)?;
        if index > 0 && entries[index - 1].ordinal(layout) == entry.ordinal(layout) {
            return Err(in_extent(damaged!("it is in the directory twice")));
        }
        let mut blocks = entry.blocks(layout).filter(|&block| block != 0);
        blocks.try_for_each(|block| check_block(layout, block)).map_err(in_extent)?;
        for record in entry.first_record(layout)..entry.end_record() {
            let data = self.file_record(entry, record);
            if let Some(data) = data.map_err(|kind| kind.within(format!("record {record}")))? {
                take((record, data));
            }
        }
        Ok(())
    }

    /// The bytes of one file. Holes, which random writes leave, read as zeros.
    pub fn contents(self, entries: &[Entry]) -> KindResult<Vec<u8>> {
        let mut bytes = Vec::new();
        for index in 0..entries.len() {
            self.visit(entries, index, |(record, data)| {
                bytes.resize(record * RECORD_SIZE, 0);
                bytes.extend(data);
            })?;
        }
        bytes.resize(entries.last().map_or(0, |last| self.size(last)), 0);
        Ok(bytes)
    }

    /// Fails, naming the file and the place, if the image ends before something that it needs.
    pub fn require_uncut(self) -> KindResult<()> {
        if let Some(text) = self.sectors.damage() {
            return Err(damaged!("{text}"));
        }
        if !self.sectors.is_short(self.geometry) {
            return Ok(());
        }
        let layout = self.layout();
        for (file, entries) in self.files()? {
            let is_mapped = |entry: &&Entry| {
                entry.blocks(layout).all(|block| block == 0 || check_block(layout, block).is_ok())
            };
            for entry in
                entries.iter().filter(is_mapped).filter(|entry| entry.check_counters().is_ok())
            {
                self.visit(&[*entry], 0, |_| ()).map_err(|kind| kind.within(file))?;
            }
        }
        Ok(())
    }
}

/// Whether only padding follows the first `used` bytes. Some tools leave what the formatter wrote.
pub(crate) fn is_padded_after(record: &Record, used: usize) -> bool {
    let is_untouched = |bytes: &[u8]| bytes.iter().all(|&byte| byte == BLANK);
    record[used..].iter().all(|&byte| byte == 0 || byte == END_OF_TEXT)
        || is_untouched(&record[used..]) && !is_untouched(&record[used - 1..])
}

/// Fails unless a file may own `block`.
fn check_block(layout: &Layout, block: usize) -> KindResult<()> {
    let last = layout.readable_blocks() - 1;
    if block > last {
        Err(damaged!("block {block} is out of range: the disk's last is {last}"))
    } else if block < layout.entry_blocks() {
        Err(damaged!("block {block} is cross-linked with the directory"))
    } else {
        Ok(())
    }
}

impl Disk {
    /// Every file of every user, sorted by user and name.
    pub fn files(&self) -> Result<Vec<FileInfo>> {
        let files = self.view().files().map_err(|kind| self.error(kind))?;
        let describe = |(id, entries): (FileId, Vec<Entry>)| FileInfo {
            id,
            size: self.view().size(&entries[entries.len() - 1]),
            attributes: entries[0].attributes(),
        };
        Ok(files.into_iter().map(describe).collect())
    }

    /// The exact bytes of a file: whole records, unless the directory holds a byte count.
    pub fn read_file(&self, file: FileId) -> Result<Vec<u8>> {
        let read = || {
            self.require_unspoiled(file)?;
            let files = self.view().files()?;
            let entries = files.get(&file).ok_or_else(|| ErrorKind::NotFound(file.to_string()))?;
            self.view().contents(entries).map_err(|kind| kind.within(file))
        };
        read().map_err(|kind| self.error(kind))
    }
}
