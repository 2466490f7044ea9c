//! An image as one format sees it: how well it fits, and what is odd about its directory.

use crate::Severity;
use crate::container::Sectors;
use crate::error::KindResult;
use crate::fs::View;
use crate::fs::entry::{Entry, Role};
use crate::geometry::{Geometry, KnownFormat, Layout, Mapping, Sides, Slices};
use std::collections::HashSet;

/// An image may be this much longer than its geometry: a trailer, or a few spare tracks.
const SLACK_PERCENT: usize = 8;

/// How well a container matches a format, worst first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Possible,
    /// A short image that ends where `mkfs.cpm` ends one.
    Fresh,
    /// The full size; or the same sides and sector numbers.
    Exact,
    /// The disk says that it is of this format.
    Labelled,
}

/// What the contents say about a reading's order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    /// Another order is clearly better.
    Wrong,
    /// Some order that gives other bytes is as good.
    Open,
    /// None is as good, but some skew would give the same bytes for the files that there are now.
    Unproven,
    Best,
}

pub(super) struct Reading<'a> {
    pub format: &'a KnownFormat,
    /// That of the format, with the image's own sides and sector numbers.
    pub geometry: Geometry,
    pub fit: Fit,
    /// The entries that look like files.
    pub entries: HashSet<Entry>,
    /// Entries of erased files, whose blocks match their length.
    pub erased: usize,
    /// Erased files or a label show that the directory is here.
    pub has_traces: bool,
    /// Whether some file has or had the first block, as on any disk that CP/M has filled.
    pub starts_at_first_block: bool,
    pub is_in_order: bool,
    /// CP/M fills a disk from its start. So it is a little odd if a directory slot that was never
    /// used precedes a used one, and again if no file has ever had the first block. So it is if an
    /// erased file's blocks do not match its length.
    pub gaps: usize,
    /// Entries that are neither free nor believable.
    pub junk: usize,
    /// Entries whose blocks do not match their length.
    pub mismapped: usize,
    /// Entries that use blocks which are reserved for the system.
    pub trespassers: usize,
    /// What a check would report as an error.
    pub faults: usize,
    /// Whether we formatted the disk ourselves, in this very layout.
    pub is_signed: bool,
    /// The directory is real, but belongs to another format.
    pub is_foreign: bool,
    /// What the files say about the order of sectors, once they have been asked.
    pub order: Verdict,
}

/// `format` as it would lie in the image, unless it cannot.
pub(super) fn fit(sectors: &Sectors, format: &KnownFormat) -> Option<(Geometry, Fit)> {
    let known = format.geometry();
    let geometry = sectors.adapt(known).ok()?;
    let layout = &known.layout;
    let fit = match sectors {
        Sectors::Raw(raw) => match (raw.bytes.len(), layout.image_size()) {
            (size, full) if size >= full && known.medium.slices != Slices::None => Fit::Exact,
            (size, full) if size > full + full / 100 * SLACK_PERCENT => return None,
            (size, full) if size >= full && is_trailer(size - full, format) => Fit::Exact,
            (size, _) if layout.mapping == Mapping::Plain && size == fresh_size(layout) => {
                Fit::Fresh
            }
            _ => Fit::Possible,
        },
        Sectors::Tracks(diskette) => {
            let medium = &geometry.medium;
            let wanted = layout.tracks * medium.sides_per_track + medium.skipped_tracks;
            let two_sided = known.medium.sides != Some(Sides::One);
            if two_sided && !diskette.is_double_sided() && diskette.cylinders() < wanted {
                return None;
            }
            let same_numbers = medium.first_id[0] == known.medium.first_id[0];
            let tracks = diskette.cylinders() * if two_sided { 2 } else { 1 };
            let is_longer = tracks > wanted * (100 + SLACK_PERCENT) / 100;
            let is_shorter = tracks < wanted * (100 - SLACK_PERCENT) / 100 && !format.is_common;
            let same_shape = same_numbers && two_sided == diskette.is_double_sided();
            if same_shape && !is_longer && !is_shorter { Fit::Exact } else { Fit::Possible }
        }
    };
    let has_label = |(at, label): (usize, &[u8])| {
        sectors.first_record().is_some_and(|record| record[at..].starts_with(label))
    };
    // No two machines start their sectors with the same high number.
    let is_labelled = format.label.is_some_and(has_label)
        || matches!(sectors, Sectors::Tracks(_)) && known.medium.first_id[0] > 1;
    Some((geometry, if fit == Fit::Exact && is_labelled { Fit::Labelled } else { fit }))
}

/// Whether so many bytes after a full image can be padding or an emulator's notes.
fn is_trailer(length: usize, format: &KnownFormat) -> bool {
    let layout = &format.geometry().layout;
    let has_error_codes =
        layout.mapping == Mapping::Commodore && length == layout.image_size() / layout.sector_size;
    has_error_codes || length <= if format.is_common { 1024 } else { 256 }
}

/// The boot tracks and the whole tracks that hold the directory.
fn fresh_size(layout: &Layout) -> usize {
    let (last_sector, _) = layout.locate(layout.directory_records() - 1);
    (last_sector / layout.sectors_per_track + 1) * layout.track_size()
}

/// The entries that look like files, and how many others are neither free nor believable.
pub(super) fn sift(directory: &[Entry], layout: &Layout) -> (HashSet<Entry>, usize) {
    let (mut entries, mut junk) = (HashSet::new(), 0);
    // Some tools make a smaller directory, and leave zeros in the rest of its block.
    let zeroed = directory.iter().rev().take_while(|entry| entry.is_zeroed()).count();
    let excused = if zeroed * 4 <= directory.len() { zeroed } else { 0 };
    for &entry in &directory[..directory.len() - excused] {
        match entry.role(layout) {
            Role::Free => {}
            Role::File if entry.is_believable() => drop(entries.insert(entry)),
            Role::Metadata if entry.is_believable_metadata() => {}
            _ => junk += 1,
        }
    }
    (entries, junk)
}

/// Whether no slot that was never used comes before a used one. The first does not count, since
/// we leave it for last on some disks, and date stamps are in every fourth from the start.
pub(super) fn is_in_order(directory: &[Entry]) -> bool {
    let counts = |entry: &&Entry| !entry.is_stamps() && !entry.is_zeroed() && !entry.is_signature();
    directory[1..].iter().filter(counts).is_sorted_by_key(Entry::is_unused)
}

impl<'a> Reading<'a> {
    pub fn new(
        sectors: &Sectors,
        format: &'a KnownFormat,
        geometry: Geometry,
        fit: Fit,
    ) -> KindResult<Self> {
        let view = View { sectors, geometry: &geometry };
        let layout = &geometry.layout;
        let mut directory = view.directory()?;
        let signatures = directory.iter_mut().filter(|entry| entry.is_signature());
        let signatures: Vec<_> =
            signatures.map(|entry| std::mem::replace(entry, Entry::UNUSED)).collect();
        let is_signed = signatures.contains(&Entry::signature(layout));
        let (entries, junk) = sift(&directory, layout);
        let erased: Vec<_> = directory.iter().filter(|entry| entry.is_erased_file()).collect();
        let has_first =
            |entry: &Entry| entry.blocks(layout).any(|block| block == layout.directory_blocks);
        let starts_at_first_block = entries.iter().chain(erased.iter().copied()).any(has_first);
        let is_in_order = is_in_order(&directory);
        let had_other_blocks = erased.iter().any(|entry| !entry.is_exactly_mapped(layout));
        let had_blocks = |entry: &Entry| entry.end_record() > 0 && entry.is_exactly_mapped(layout);
        let mut reading = Reading {
            format,
            geometry: geometry.clone(),
            fit: if is_signed { Fit::Labelled } else { fit },
            erased: erased.iter().filter(|entry| had_blocks(entry)).count(),
            has_traces: !erased.is_empty() || directory.iter().any(Entry::is_label),
            starts_at_first_block,
            is_in_order,
            gaps: [!is_in_order, !starts_at_first_block, had_other_blocks]
                .map(usize::from)
                .iter()
                .sum(),
            junk,
            mismapped: entries.iter().filter(|entry| !entry.is_exactly_mapped(layout)).count(),
            trespassers: entries.iter().filter(|entry| entry.uses_reserved_block(layout)).count(),
            entries,
            faults: 0,
            is_signed,
            order: Verdict::Unproven,
            is_foreign: !signatures.is_empty() && !is_signed,
        };
        if reading.is_believable() {
            let faults = view.faults()?;
            reading.faults =
                faults.iter().filter(|fault| fault.severity > Severity::Oddity).count();
            reading.is_foreign |= !is_signed && reading.looks_foreign(view, &directory);
        }
        Ok(reading)
    }

    pub fn is_exact(&self) -> bool {
        self.fit >= Fit::Exact
    }

    pub fn doubts(&self) -> usize {
        self.junk + self.mismapped + self.trespassers + self.faults
    }

    /// Some damage is allowed, or `check` could never be told about it.
    pub fn is_believable(&self) -> bool {
        let allowance = if self.is_exact() { 4 } else { 0 };
        self.junk <= self.entries.len() + allowance
    }
}
