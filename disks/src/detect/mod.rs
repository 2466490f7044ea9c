//! Telling a disk's geometry from its contents.
//!
//! CP/M stores no description of a disk, and a short image's size says little. So the directory
//! is read under each built-in geometry, and the readings are narrowed down by evidence. If those
//! that remain disagree, the user must choose.

mod foreign;

use crate::container::Sectors;
use crate::error::{Error, ErrorKind, Outcome};
use crate::fs::View;
use crate::fs::entry::{Entry, Role};
use crate::geometry::{Geometry, Layout, Sides};
use crate::{RECORD_SIZE, Severity, store};
use std::collections::HashSet;
use std::path::Path;

/// An image may be this much longer than its geometry: a trailer, or a few spare tracks.
const SLACK_PERCENT: usize = 8;

const UNDETECTED: &str = "it has a CP/M directory, but its format is not one that is detected";

/// How well a container matches a geometry, worst first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Possible,
    /// A short image that ends where `mkfs.cpm` ends one.
    Fresh,
    /// The full size; or the same sides and sector numbers.
    Exact,
}

/// An image as one geometry sees it.
struct Reading {
    geometry: Geometry,
    fit: Fit,
    /// The entries that look like files.
    entries: HashSet<Entry>,
    /// Erased files or a label show that the directory is here.
    has_traces: bool,
    /// CP/M fills a disk from its start. So it is a little odd if a directory slot that was never
    /// used precedes a used one, and again if no file has ever had the first block. So it is if an
    /// erased file's blocks do not match its length.
    gaps: usize,
    /// Entries that are neither free nor believable.
    junk: usize,
    /// Entries whose blocks do not match their length.
    mismapped: usize,
    /// Entries that use blocks which are reserved for the system.
    trespassers: usize,
    /// What a check would report as an error.
    faults: usize,
    /// The directory is real, but belongs to another format.
    is_foreign: bool,
}

pub(crate) fn detect(sectors: &Sectors, for_writing: bool) -> Outcome<Geometry> {
    // An Amstrad goes by the sector numbers of the first track, whatever the rest is like.
    if let Sectors::Tracks(diskette) = sectors
        && let Some(known) = Geometry::built_in().iter().find(|known| diskette.is_marked_as(known))
    {
        return Ok(known.clone());
    }
    let mut readings = Vec::new();
    let mut unreadable = Vec::new();
    for known in Geometry::built_in() {
        let Some((geometry, fit)) = fit(sectors, known) else {
            continue;
        };
        match read(sectors, geometry, fit) {
            Ok(reading) if reading.is_believable() => readings.push(reading),
            Ok(_) => {}
            Err(cause) => unreadable.push((fit, cause)),
        }
    }
    let has_foreign = readings.iter().any(|reading| reading.is_foreign);
    // An empty directory beside a foreign one is only a blank part of that disk.
    let has_foreign_files =
        readings.iter().any(|reading| reading.is_foreign && !reading.entries.is_empty());
    readings.retain(|reading| {
        !reading.is_foreign
            && (!has_foreign_files || reading.has_traces || !reading.entries.is_empty())
    });
    narrow(&mut readings);
    // A blank stretch looks like an empty directory to a wrong geometry. That must not hide a
    // better one, nor pass a cut image off as an empty disk.
    if readings.iter().all(|reading| reading.entries.is_empty() && reading.fit == Fit::Possible) {
        readings.retain(|reading| reading.has_traces || is_blank(sectors, &reading.geometry));
    }
    let Some(first) = readings.first() else {
        let likeliest = unreadable.into_iter().rev().max_by_key(|&(fit, _)| fit);
        let cause = likeliest.map(|(_, cause)| cause);
        let may_be_cut = matches!(sectors, Sectors::Raw(_)) && cause.is_some();
        return Err(match has_foreign && sectors.damage().is_none() && !may_be_cut {
            true => ErrorKind::Unrecognised(format!("{UNDETECTED}; name it with --format")),
            false => unrecognised(sectors, cause),
        });
    };
    // Readings that agree on today's files would still put tomorrow's in different places.
    let agrees =
        |other: &Reading| !for_writing && same_files(sectors, &first.geometry, &other.geometry);
    if readings[1..].iter().all(agrees) {
        return Ok(first.geometry.clone());
    }
    Err(ErrorKind::Ambiguous(
        readings.iter().map(|reading| reading.geometry.name().into()).collect(),
    ))
}

/// Where `error` says that the file at `path` is of no known kind, names the formats of cpmtools
/// that fit it. None is simply taken: formats that differ only in their skew look alike.
pub(crate) fn with_suggestions(error: Error, path: &Path) -> Error {
    if !matches!(error.kind(), ErrorKind::Unrecognised(_)) || !path.is_file() {
        return error;
    }
    let Ok(sectors) = store::read(path).and_then(Sectors::parse) else {
        return error;
    };
    let fitting = Geometry::installed().into_iter().filter_map(|known| fit(&sectors, &known));
    let mut readings: Vec<_> = fitting
        .filter_map(|(geometry, fit)| read(&sectors, geometry, fit).ok())
        .filter(|reading| {
            !reading.entries.is_empty() && reading.doubts() == 0 && !reading.is_foreign
        })
        .collect();
    narrow(&mut readings);
    if readings.is_empty() {
        return error;
    }
    let names: Vec<_> = readings.iter().map(|reading| reading.geometry.name()).collect();
    let text = format!("{UNDETECTED}; try --format with one of: {}", names.join(", "));
    Error::new(path.display(), ErrorKind::Unrecognised(text))
}

fn fit(sectors: &Sectors, known: &Geometry) -> Option<(Geometry, Fit)> {
    let geometry = sectors.adapt(known).ok()?;
    let layout = &known.layout;
    let fit = match sectors {
        Sectors::Raw(bytes) => match bytes.len() {
            size if size > layout.image_size() * (100 + SLACK_PERCENT) / 100 => return None,
            size if (layout.image_size()..=layout.image_size() + 1024).contains(&size) => {
                Fit::Exact
            }
            size if size == fresh_size(layout) => Fit::Fresh,
            _ => Fit::Possible,
        },
        Sectors::Tracks(diskette) => {
            let two_sided = known.medium.sides != Some(Sides::One);
            if two_sided && !diskette.is_double_sided() && diskette.cylinders() < layout.tracks {
                return None;
            }
            let same_numbers = geometry.medium.first_id[0] == known.medium.first_id[0];
            let tracks = diskette.cylinders() * if two_sided { 2 } else { 1 };
            let is_longer = tracks > layout.tracks * (100 + SLACK_PERCENT) / 100;
            if same_numbers && two_sided == diskette.is_double_sided() && !is_longer {
                Fit::Exact
            } else {
                Fit::Possible
            }
        }
    };
    Some((geometry, fit))
}

/// The boot tracks and the whole tracks that hold the directory.
fn fresh_size(layout: &Layout) -> usize {
    let (last_sector, _) = layout.locate(layout.directory_records() - 1);
    (last_sector / layout.sectors_per_track + 1) * layout.track_size()
}

fn read(sectors: &Sectors, geometry: Geometry, fit: Fit) -> Outcome<Reading> {
    let view = View { sectors, geometry: &geometry };
    let layout = &geometry.layout;
    let (mut entries, mut junk) = (HashSet::new(), 0);
    let directory = view.directory()?;
    let has_traces = directory.iter().any(|entry| entry.is_erased_file() || entry.is_label());
    let is_in_order = directory[1..].is_sorted_by_key(Entry::is_unused);
    let mut past_and_present =
        directory.iter().filter(|entry| entry.role(layout) == Role::File || entry.is_erased_file());
    let starts_at_first_block = past_and_present
        .any(|entry| entry.blocks(layout).any(|block| block == layout.directory_blocks));
    let mut erased = directory.iter().filter(|entry| entry.is_erased_file());
    let had_other_blocks = erased.any(|entry| !entry.is_exactly_mapped(layout));
    let gaps =
        [!is_in_order, !starts_at_first_block, had_other_blocks].map(usize::from).iter().sum();
    for &entry in &directory {
        match entry.role(layout) {
            Role::Free => {}
            Role::File if entry.is_believable() => {
                entries.insert(entry);
            }
            Role::Metadata if entry.is_believable_metadata() => {}
            _ => junk += 1,
        }
    }
    let mut reading = Reading {
        geometry: geometry.clone(),
        fit,
        mismapped: entries.iter().filter(|entry| !entry.is_exactly_mapped(layout)).count(),
        trespassers: entries.iter().filter(|entry| entry.uses_reserved_block(layout)).count(),
        entries,
        has_traces,
        gaps,
        junk,
        faults: 0,
        is_foreign: false,
    };
    if reading.is_believable() {
        reading.faults =
            view.faults()?.iter().filter(|fault| fault.severity > Severity::Oddity).count();
        reading.is_foreign = reading.is_foreign(view, &directory);
    }
    Ok(reading)
}

impl Reading {
    fn doubts(&self) -> usize {
        self.junk + self.mismapped + self.trespassers + self.faults
    }

    /// Some damage is allowed, or `check` could never be told about it.
    fn is_believable(&self) -> bool {
        let allowance = if self.fit == Fit::Exact { 4 } else { 0 };
        self.junk <= self.entries.len() + allowance
    }
}

/// Keeps the readings with the least `key`.
fn keep_least<K: Ord>(readings: &mut Vec<Reading>, key: impl Fn(&Reading) -> K) {
    let least = readings.iter().map(&key).min();
    readings.retain(|reading| Some(key(reading)) == least);
}

fn narrow(readings: &mut Vec<Reading>) {
    // Seeing only a part of another's directory, or none of it, is what a near miss looks like.
    // But a sound disk of exactly the right size is not overruled by an unsound reading.
    let is_part = |part: &Reading, whole: &Reading| {
        part.entries.len() < whole.entries.len()
            && part.entries.is_subset(&whole.entries)
            && (part.fit < Fit::Exact
                || whole.fit == Fit::Exact
                || whole.doubts() < part.doubts().max(1))
    };
    let partial: Vec<bool> =
        readings.iter().map(|part| readings.iter().any(|whole| is_part(part, whole))).collect();
    let mut partial = partial.into_iter();
    readings.retain(|_| partial.next() == Some(false));
    // First, since a cut image has faults in its own geometry, and may have none with smaller blocks.
    keep_least(readings, |reading| reading.junk + reading.mismapped > 0);
    keep_least(readings, |reading| reading.doubts() > 0);
    // Once there are files, the size that `mkfs.cpm` gives means nothing.
    keep_least(readings, |reading| match reading.fit {
        Fit::Exact => 0,
        Fit::Fresh if reading.entries.is_empty() => 1,
        _ => 2,
    });
    keep_least(readings, |reading| (reading.doubts(), reading.gaps));
    keep_least(readings, |reading| reading.entries.is_empty() && !reading.has_traces);
}

/// Whether nothing was ever written to the blocks after the directory.
fn is_blank(sectors: &Sectors, geometry: &Geometry) -> bool {
    // No tool ends an image within a record, so the rest of this one is lost.
    if matches!(sectors, Sectors::Raw(bytes) if bytes.len() % RECORD_SIZE != 0) {
        return false;
    }
    let view = View { sectors, geometry };
    let layout = &geometry.layout;
    let mut data = (layout.directory_records()..layout.blocks() * layout.records_per_block())
        .filter_map(|record| view.record(record).ok());
    data.all(|record| record.iter().all(|&byte| byte == record[0]))
}

fn same_files(sectors: &Sectors, one: &Geometry, other: &Geometry) -> bool {
    let [one, other] = [one, other].map(|geometry| View { sectors, geometry });
    let (Ok(ours), Ok(theirs)) = (one.files(), other.files()) else {
        return false;
    };
    ours == theirs
        && ours.values().all(|entries| one.contents(entries).ok() == other.contents(entries).ok())
}

fn unrecognised(sectors: &Sectors, unreadable: Option<ErrorKind>) -> ErrorKind {
    ErrorKind::Unrecognised(match (sectors, unreadable) {
        (Sectors::Tracks(_), Some(cause)) => return cause,
        (Sectors::Tracks(diskette), None) => {
            if let Some(text) = sectors.damage() {
                return ErrorKind::Damaged(text.into());
            }
            let (count, size) = diskette.shape().unwrap_or_default();
            let sides = if diskette.is_double_sided() { "2 sides" } else { "1 side" };
            format!(
                "{} image of {} cylinders, {sides} and {count} sectors of {size} bytes, with no CP/M \
                 directory in a known place; if it has one, name its format with --format",
                sectors.container(),
                diskette.cylinders()
            )
        }
        (Sectors::Raw(bytes), _) => format!(
            "not a disk image or archive of a known kind: no whole CP/M directory in its {} bytes \
             (if it is an image, it is cut or needs --format)",
            bytes.len()
        ),
    })
}
