//! Finding what is wrong with a file system.

use super::entry::{Entry, Role};
use super::{Files, View, check_block};
use crate::error::{KindResult, Result};
use crate::geometry::Layout;
use crate::{Disk, FileId};
use std::collections::BTreeMap;
use std::fmt;

/// How much a [`Fault`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// Odd, but CP/M itself can leave a disk so: a file with holes, a name with control characters.
    Oddity,
    /// A file may be missing or give wrong bytes: the directory contradicts itself, or a bad sector
    /// is read as it is stored.
    Conflict,
    /// Data cannot be read.
    Loss,
}

/// One finding of a check, shown as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The file concerned, if it is about one.
    pub file: Option<FileId>,
    /// How much it matters.
    pub severity: Severity,
    text: String,
}

impl Fault {
    fn new(severity: Severity, file: Option<FileId>, text: impl fmt::Display) -> Self {
        Self { file, severity, text: text.to_string() }
    }

    pub(crate) fn oddity(file: Option<FileId>, text: impl fmt::Display) -> Self {
        Self::new(Severity::Oddity, file, text)
    }

    pub(crate) fn doubt(text: impl fmt::Display) -> Self {
        Self::new(Severity::Conflict, None, text)
    }

    pub(crate) fn loss(file: Option<FileId>, text: impl fmt::Display) -> Self {
        Self::new(Severity::Loss, file, text)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.file {
            Some(file) => write!(f, "{file}: {}", self.text),
            None => f.write_str(&self.text),
        }
    }
}

impl View<'_> {
    /// The faults of the directory and the files.
    pub fn faults(self) -> KindResult<Vec<Fault>> {
        let layout = self.layout();
        let mut faults = Vec::new();
        for (slot, entry) in self.directory()?.iter().enumerate() {
            if entry.role(layout) == Role::Unknown {
                let text =
                    format!("directory entry {slot} has the impossible status {:02X}", entry.0[0]);
                faults.push(Fault::new(Severity::Conflict, None, text));
            }
        }
        let files = self.files()?;
        for (&file, entries) in &files {
            let mut note = |text| faults.push(Fault::new(Severity::Oddity, Some(file), text));
            if !file.name.is_plausible() {
                note("its name cannot be typed");
            }
            if entries.iter().any(|entry| entry.uses_reserved_block(layout)) {
                note("it lies partly in blocks that this format reserves for the system");
            }
            if has_holes(layout, entries)
                && entries.iter().all(|entry| entry.check_counters().is_ok())
            {
                note("it has records that were never written, which read as zeros");
            }
            let losses =
                (0..entries.len()).filter_map(|index| self.visit(entries, index, |_| ()).err());
            faults.extend(losses.map(|cause| Fault::loss(Some(file), cause)));
        }
        faults.extend(cross_links(layout, &files));
        Ok(faults)
    }

    /// The directory and the files that rest on sectors which fail their checksums.
    fn salvaged(self) -> KindResult<Vec<Fault>> {
        let layout = self.layout();
        let fault = |file, record| {
            let text = self.sectors.salvaged(self.geometry, layout.locate(record).0)?;
            let whose = if Option::is_none(&file) { "the directory: " } else { "" };
            Some(Fault::new(Severity::Conflict, file, format_args!("{whose}{text}")))
        };
        let mut faults =
            Vec::from_iter((0..layout.directory_records()).find_map(|record| fault(None, record)));
        let end = layout.blocks() * layout.records_per_block();
        for (file, entries) in self.files()? {
            let places = entries.iter().flat_map(|entry| {
                (entry.first_record(layout)..entry.end_record())
                    .filter_map(|n| entry.place_of(layout, n))
            });
            faults.extend(
                places.filter(|&place| place < end).find_map(|place| fault(Some(file), place)),
            );
        }
        Ok(faults)
    }
}

fn has_holes(layout: &Layout, entries: &[Entry]) -> bool {
    let records = entries.last().map_or(0, Entry::end_record);
    let mapped = |entry: &Entry| {
        let wanted = records.saturating_sub(entry.first_record(layout));
        let blocks = entry.blocks(layout).take(wanted.div_ceil(layout.records_per_block()));
        blocks.filter(|&block| block != 0).count()
    };
    entries.iter().map(mapped).sum::<usize>() * layout.records_per_block() < records
}

/// The first shared block of each pair of files. Either may have overwritten the other, so both
/// get a fault.
fn cross_links(layout: &Layout, files: &Files) -> Vec<Fault> {
    let mut owners = vec![None; layout.readable_blocks()];
    let mut pairs = BTreeMap::new();
    for (&file, entries) in files {
        let blocks = entries.iter().flat_map(|entry| entry.blocks(layout));
        for block in blocks.filter(|&block| check_block(layout, block).is_ok()) {
            if let Some(other) = owners[block].replace(file) {
                pairs.entry((file, other)).or_insert(block);
                pairs.entry((other, file)).or_insert(block);
            }
        }
    }
    let fault = |((file, other), block)| {
        let text = match other == file {
            true => format!("block {block} is cross-linked with another part of the same file"),
            false => format!("block {block} is cross-linked with {other}"),
        };
        Fault::new(Severity::Conflict, Some(file), text)
    };
    pairs.into_iter().map(fault).collect()
}

impl Disk {
    /// Everything that is wrong with the container, the directory and the files.
    pub fn check(&self) -> Result<Vec<Fault>> {
        let mut faults = self.view().faults().map_err(|kind| self.error(kind))?;
        if self.view().sectors.salvages() {
            faults.extend(self.view().salvaged().map_err(|kind| self.error(kind))?);
        }
        faults.extend(self.view().sectors.damage().map(|text| Fault::loss(None, text)));
        Ok(faults)
    }
}
