//! Signs that an image is in a format other than the one it is read in.
//!
//! Directory entries look alike in all formats, so one that we do not know may still show its
//! directory to a geometry that we do. Its files would be listed, but with the wrong bytes.

use super::reading::Reading;
use crate::container::BLANK;
use crate::fs::View;
use crate::fs::entry::Entry;
use crate::geometry::ENTRY_SIZE;
use crate::{MAX_IMAGE_SIZE, RECORD_SIZE, Record};
use std::collections::HashSet;

/// No diskette's directory starts further in.
const LATEST_DIRECTORY: usize = 64 << 10;

impl Reading<'_> {
    pub(super) fn looks_foreign(&self, view: View, directory: &[Entry]) -> bool {
        if self.entries.is_empty() {
            // Data can look like an erased file by chance, but then not in a directory's first slots.
            let is_shown = self.has_traces && self.junk == 0 && !self.starts_late(directory);
            let has_files_elsewhere = || has_directory(&view.sectors.first_bytes(LATEST_DIRECTORY));
            return self.has_traces && self.starts_late(directory)
                || !is_shown && has_files_elsewhere();
        }
        self.starts_late(directory)
            || self.suits_other_blocks(view)
            || self.mostly_lacks_blocks()
            || self.has_files_in_directory()
            || self.is_part_of_directory(view)
            || self.ends_badly(view)
            || self.points_at_nothing(view)
    }

    /// Every block that a file has.
    pub(super) fn used_blocks(&self) -> impl Iterator<Item = usize> {
        let blocks = self.entries.iter().flat_map(|entry| entry.blocks(&self.geometry.layout));
        blocks.filter(|&block| block != 0)
    }

    /// Whether all of `entries` could be files of this disk together.
    pub(super) fn could_hold(&self, entries: &HashSet<Entry>) -> bool {
        let layout = &self.geometry.layout;
        let mut taken: HashSet<_> = self.used_blocks().collect();
        let mut blocks = entries.difference(&self.entries).flat_map(|entry| entry.blocks(layout));
        blocks.all(|block| block == 0 || block < layout.blocks() && taken.insert(block))
    }

    /// Whether too many entries are shorter in blocks than in records for damage to explain it.
    fn mostly_lacks_blocks(&self) -> bool {
        let lacking =
            self.entries.iter().filter(|entry| entry.ends_in_hole(&self.geometry.layout)).count();
        lacking > 1 && lacking * 2 >= self.entries.len()
    }

    /// Whether the junk among the entries is the data of a file, as when the directory is smaller.
    fn has_files_in_directory(&self) -> bool {
        self.junk > 0 && self.used_blocks().any(|block| block < self.geometry.layout.entry_blocks())
    }

    /// Whether there are more entries before the directory, or between it and the first file.
    fn is_part_of_directory(&self, view: View) -> bool {
        let layout = &self.geometry.layout;
        let end = self.used_blocks().min().unwrap_or(0).min(16) * layout.records_per_block();
        let records =
            (layout.directory_records()..end).filter_map(|record| view.record(record).ok());
        !self.starts_at_first_block && {
            let before = view.leading_bytes();
            let more: HashSet<_> =
                before.as_chunks().0.iter().chain(records).flat_map(files_in).collect();
            !more.is_subset(&self.entries) && self.could_hold(&more)
        }
    }

    /// CP/M uses a directory from its start. Some tools wipe erased entries, so an image of just
    /// the right size gets the benefit of the doubt for longer.
    fn starts_late(&self, directory: &[Entry]) -> bool {
        let unused = directory.iter().take_while(|entry| entry.is_unused()).count();
        unused >= if self.is_exact() { 16 } else { 4 }
    }

    /// Whether another size of block, or of block number, explains the files' lengths far better.
    fn suits_other_blocks(&self, view: View) -> bool {
        let layout = &self.geometry.layout;
        // One damaged entry can suit other blocks by chance, so those must then lie in the image.
        let room = match self.mismapped {
            0 => return false,
            1 => view.sectors.size().saturating_sub(layout.boot_sectors * layout.sector_size),
            _ => MAX_IMAGE_SIZE,
        };
        let sizes = (10..=14).map(|log| 1_usize << log);
        sizes.flat_map(|size| [(size, 16), (size, 8)]).any(|(size, pointers)| {
            let suits = |entry: &&Entry| entry.suits_blocks(size, pointers, room / size);
            (self.entries.len() - self.entries.iter().filter(suits).count()) * 2 < self.mismapped
        })
    }

    /// Where a file's length is noted to the byte, padding follows it. If it mostly does not, the
    /// sectors are in another order.
    fn ends_badly(&self, view: View) -> bool {
        if self.is_exact() || self.faults > 0 {
            return false;
        }
        let files = view.files().unwrap_or_default();
        let endings = files.values().filter_map(|entries| view.is_padded(entries.last()?));
        endings.map(|is_padded| if is_padded { -1 } else { 1 }).sum::<isize>() > 0
    }

    /// Whether most files start where nothing was ever written, while something was where no file is.
    fn points_at_nothing(&self, view: View) -> bool {
        let layout = &self.geometry.layout;
        let is_blank =
            |record| view.record(record).is_ok_and(|bytes| *bytes == [BLANK; RECORD_SIZE]);
        let first_entries = self.entries.iter().filter(|entry| entry.ordinal(layout) == 0);
        let starts: Vec<_> = first_entries.filter_map(|entry| entry.place_of(layout, 0)).collect();
        if starts.iter().filter(|&&start| is_blank(start)).count() * 2 <= starts.len() {
            return false;
        }
        // In an image that is short, the rest may be cut off.
        if !self.is_exact() && self.gaps > 0 {
            return true;
        }
        let places = |entry: &Entry| {
            let numbers = entry.first_record(layout)..entry.end_record();
            numbers.filter_map(|number| entry.place_of(layout, number)).collect::<Vec<_>>()
        };
        let owned: HashSet<_> = self.entries.iter().flat_map(places).collect();
        let mut records = layout.directory_blocks * layout.records_per_block()
            ..layout.blocks() * layout.records_per_block();
        records.any(|record| {
            view.record(record).is_ok() && !is_blank(record) && !owned.contains(&record)
        })
    }
}

/// The entries of files with blocks in `record`, if it holds nothing that a directory would not.
fn files_in(record: &Record) -> Vec<Entry> {
    let entries = record.as_chunks::<ENTRY_SIZE>().0.iter().copied().map(Entry);
    let is_other = |entry: &Entry| entry.0[0] == BLANK || entry.is_label() || entry.is_stamps();
    let is_file = |entry: &Entry| entry.0[0] < 16 && entry.is_believable();
    let mut files: Vec<_> = entries.filter(|entry| !is_other(entry)).collect();
    let is_directory = files.iter().all(is_file);
    files.retain(|file| is_directory && file.has_blocks());
    files
}

/// Whether some record of `bytes` holds files' entries and nothing else.
pub(super) fn has_directory(bytes: &[u8]) -> bool {
    bytes.as_chunks().0.iter().any(|record| !files_in(record).is_empty())
}
