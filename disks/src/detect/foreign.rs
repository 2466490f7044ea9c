//! Signs that an image is in a format other than the one it is read in.
//!
//! Directory entries look alike in all formats, so one that we do not know may still show its
//! directory to a geometry that we do. Its files would be listed, but with the wrong bytes.

use super::{Fit, Reading};
use crate::container::BLANK;
use crate::fs::View;
use crate::fs::entry::{Entry, Role};
use crate::geometry::ENTRY_SIZE;
use crate::{MAX_IMAGE_SIZE, RECORD_SIZE};

/// No diskette's directory starts further in.
const LATEST_DIRECTORY: usize = 64 << 10;

impl Reading {
    pub(super) fn is_foreign(&self, view: View, directory: &[Entry]) -> bool {
        if self.entries.is_empty() {
            return !self.has_traces && has_directory_elsewhere(view);
        }
        self.starts_late(directory)
            || self.suits_other_blocks(view)
            || self.ends_badly(view)
            || self.points_at_nothing(view)
    }

    /// CP/M uses a directory from its start. Some tools wipe erased entries, so an image of just
    /// the right size gets the benefit of the doubt for longer.
    fn starts_late(&self, directory: &[Entry]) -> bool {
        let unused = directory.iter().take_while(|entry| entry.is_unused()).count();
        unused >= if self.fit == Fit::Exact { 16 } else { 4 }
    }

    /// Whether another size of block, or of block number, explains the files' lengths far better.
    fn suits_other_blocks(&self, view: View) -> bool {
        let layout = &self.geometry.layout;
        // One damaged entry can suit other blocks by chance, so those must then lie in a short image.
        let room = match self.mismapped {
            0 => return false,
            1 if self.fit == Fit::Exact => return false,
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
        if self.fit == Fit::Exact || self.faults > 0 {
            return false;
        }
        let files = view.files().unwrap_or_default();
        let endings = files.values().filter_map(|entries| view.is_padded(entries.last()?));
        endings.map(|is_padded| if is_padded { -1 } else { 1 }).sum::<isize>() > 0
    }

    /// Whether the files start in an odd place, and nothing was ever written there.
    fn points_at_nothing(&self, view: View) -> bool {
        let layout = &self.geometry.layout;
        let blocks = self.entries.iter().flat_map(|entry| entry.blocks(layout));
        let first = |block: usize| view.record(block * layout.records_per_block()).ok();
        let mut records = blocks.filter(|&block| block != 0).map(first).peekable();
        self.fit < Fit::Exact
            && self.gaps > 0
            && self.faults == 0
            && records.peek().is_some()
            && records.all(|record| record == Some(&[BLANK; RECORD_SIZE]))
    }
}

/// Whether a record near the start of the disk holds files' entries and nothing else.
fn has_directory_elsewhere(view: View) -> bool {
    let layout = &view.geometry.layout;
    let is_file = |entry: &Entry| {
        entry.role(layout) == Role::File
            && entry.is_believable()
            && entry.blocks(layout).any(|block| block != 0)
    };
    let places = (0..LATEST_DIRECTORY.min(layout.image_size())).step_by(RECORD_SIZE);
    let read =
        |at| view.sectors.read(view.geometry, at / layout.sector_size, at % layout.sector_size);
    places.filter_map(|at| read(at).ok()).any(|record| {
        let entries: Vec<_> =
            record.as_chunks::<ENTRY_SIZE>().0.iter().map(|e| Entry(*e)).collect();
        let is_other = |entry: &Entry| entry.0[0] == BLANK || entry.is_label();
        entries.iter().any(is_file) && entries.iter().all(|entry| is_file(entry) || is_other(entry))
    })
}
