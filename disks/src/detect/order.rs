//! Telling from the files' contents whether their sectors are read in the right order.
//!
//! A small directory looks the same under every skew, and any directory under every order of the
//! sides. But in the right order a file runs on from one sector into the next, has no sector that
//! was never written, and ends with its padding. So a reading is set against the same format in
//! other orders. Evidence is counted as the natural logarithm of the odds that it gives.

use super::pairs::Pairs;
use super::reading::{Reading, Verdict, is_in_order, sift};
use crate::container::{BLANK, Sectors};
use crate::fs::View;
use crate::fs::entry::Entry;
use crate::geometry::{ENTRY_SIZE, Geometry, Layout, Mapping, Sides, skew_table};
use crate::{END_OF_TEXT, RECORD_SIZE, Record};
use std::cell::OnceCell;
use std::collections::HashMap;

/// No machine's skew is known to be larger.
const LARGEST_SKEW: usize = 20;
/// Sectors looked at in each end of a directory entry, and in all. More would only take time.
const SECTORS_PER_END: usize = 40;
const MOST_SECTORS: usize = 1000;

const BLANK_START: f32 = 8.0;
const BLANK_SECTOR: f32 = 5.0;
/// A file may well hold a long run of the blank byte, so only its first few sectors of it count.
const MOST_BLANKS: usize = 3;
const PROPER_END: f32 = 3.0;
const ORDERLY_DIRECTORY: f32 = 8.0;
/// A lead counts if it is this much more than some multiple of what chance would give. It takes a
/// larger multiple to overturn a common format than a rare one.
const CLEAR_LEAD: f32 = 4.5;
const CHANCE_IF_COMMON: f32 = 2.5;
const CHANCE_IF_RARE: f32 = 1.5;
/// Once a rival is this far behind, the other files are not looked at. One that leads gets them all.
const SETTLED_LEAD: f32 = 25.0;
const SETTLED_CHANCE: f32 = 3.0;
/// A table or a font repeats the same join, which is then no new evidence.
const MOST_REPEATS: usize = 3;

/// One order of a disk's sectors.
struct Order<'a> {
    view: View<'a>,
    /// Whether it passes over every other track, as a format does that fills one side first.
    keeps_to_one_side: bool,
}

impl<'a> Order<'a> {
    fn record(&self, number: usize) -> Option<&'a Record> {
        let layout = &self.view.geometry.layout;
        let (mut sector, at) = layout.locate(number);
        if self.keeps_to_one_side {
            let passed = (sector - layout.boot_sectors) / layout.sectors_per_track;
            sector += passed * layout.sectors_per_track;
        }
        let is_on_disk = sector < layout.sectors();
        is_on_disk.then(|| self.view.sectors.read(self.view.geometry, sector, at).ok())?
    }

    fn file_record(&self, entry: &Entry, number: usize) -> Option<&'a Record> {
        let layout = &self.view.geometry.layout;
        let number = entry.place_of(layout, number)?;
        (number < layout.blocks() * layout.records_per_block()).then(|| self.record(number))?
    }

    /// The records of its directory, up to the first that cannot be read.
    fn directory_records(&self) -> impl Iterator<Item = &'a Record> {
        (0..self.view.geometry.layout.directory_records()).map_while(|number| self.record(number))
    }

    /// Whether its directory has each of the records at `places`, which are sorted. This rules out
    /// most orders at little cost.
    fn directory_covers(&self, places: &[*const Record]) -> bool {
        let found = self
            .directory_records()
            .filter(|&record| places.binary_search(&std::ptr::from_ref(record)).is_ok());
        found.count() == places.len()
    }

    fn directory(&self) -> Option<Vec<Entry>> {
        let mut entries = Vec::new();
        for number in 0..self.view.geometry.layout.directory_records() {
            entries.extend(
                self.record(number)?.as_chunks::<ENTRY_SIZE>().0.iter().copied().map(Entry),
            );
        }
        Some(entries)
    }

    /// The evidence that record `number` of `entry` really follows the one before it.
    fn join(&self, pairs: &Pairs, entry: &Entry, number: usize) -> f32 {
        let records = self.file_record(entry, number - 1).zip(self.file_record(entry, number));
        records.map_or(0.0, |(before, after)| pairs.join(before, after))
    }

    /// The evidence for this order from some `records` of `entry`, other than how they join.
    fn soundness(&self, entry: &Entry, records: &[usize]) -> f32 {
        let layout = &self.view.geometry.layout;
        let is_blank = |&&number: &&usize| {
            entry.place_of(layout, number).is_some()
                && self
                    .file_record(entry, number)
                    .is_none_or(|record| *record == [BLANK; RECORD_SIZE])
        };
        let blanks = records.iter().filter(is_blank).take(MOST_BLANKS);
        let cost: f32 =
            blanks.map(|&number| if number == 0 { BLANK_START } else { BLANK_SECTOR }).sum();
        let last = records.last().and_then(|&number| self.file_record(entry, number));
        let ending = last.map_or(0.0, |last| match entry.last_record_bytes(layout) {
            Some(used) if crate::fs::is_padded_after(last, used) => PROPER_END,
            Some(_) => -PROPER_END,
            None if is_end_of_text(last) && !entry.is_full(layout) => PROPER_END,
            None => 0.0,
        });
        ending - cost
    }
}

fn is_end_of_text(record: &Record) -> bool {
    let end = record.iter().position(|&byte| byte == END_OF_TEXT);
    end.is_some_and(|end| record[..end].ends_with(b"\r\n"))
}

/// How far the evidence favours one order over another.
#[derive(Default)]
struct Lead {
    size: f32,
    /// The sum of the squares of the small steps that make it up.
    variance: f32,
    /// Whether the two orders take any record from different places.
    differs: bool,
}

/// Weighs the orders of one image.
pub(super) struct Judge<'a> {
    sectors: &'a Sectors,
    pairs: OnceCell<Pairs>,
}

impl<'a> Judge<'a> {
    pub fn new(sectors: &'a Sectors) -> Self {
        Self { sectors, pairs: OnceCell::new() }
    }

    fn order<'b>(&'b self, geometry: &'b Geometry, keeps_to_one_side: bool) -> Order<'b> {
        Order { view: View { sectors: self.sectors, geometry }, keeps_to_one_side }
    }

    /// Gives its verdict to each of `readings` that has files, and calls the wrong ones foreign.
    pub fn judge_all(&self, readings: &mut [Reading]) {
        let with_files = readings.iter().filter(|reading| !reading.entries.is_empty());
        let all: Vec<_> = with_files.map(|reading| reading.geometry.clone()).collect();
        for reading in readings.iter_mut().filter(|reading| !reading.is_foreign) {
            if reading.is_signed {
                reading.order = Verdict::Best;
            } else if !reading.entries.is_empty() {
                let others: Vec<_> =
                    all.iter().filter(|&other| *other != reading.geometry).collect();
                reading.order = self.verdict(reading, &others);
                reading.is_foreign = reading.order == Verdict::Wrong;
            }
        }
    }

    /// Sets `reading` against its own format in the other orders, and against `others`.
    fn verdict(&self, reading: &Reading, others: &[&Geometry]) -> Verdict {
        let ours = self.order(&reading.geometry, false);
        let reordered = variations(self.sectors, reading);
        let rivals =
            reordered.iter().chain(others.iter().copied()).map(|rival| self.order(rival, false));
        let layout = &reading.geometry.layout;
        let is_alternating = reading.geometry.medium.sides == Some(Sides::Alternate)
            && layout.mapping == Mapping::Plain
            && reading.geometry.medium.sides_per_track == 1
            && layout.boot_sectors.is_multiple_of(layout.sectors_per_track);
        let mut entries: Vec<_> = reading.entries.iter().collect();
        entries.sort_by_key(|entry| entry.0);
        let has_file = |record: &&Record| {
            record.as_chunks().0.iter().any(|&entry| reading.entries.contains(&Entry(entry)))
        };
        let mut used: Vec<_> =
            ours.directory_records().filter(has_file).map(std::ptr::from_ref).collect();
        used.sort();
        let mut verdict = Verdict::Best;
        for rival in rivals.chain(is_alternating.then(|| self.order(&reading.geometry, true))) {
            let rival_layout = &rival.view.geometry.layout;
            let Some(directory) =
                rival.directory_covers(&used).then(|| rival.directory()).flatten()
            else {
                continue;
            };
            let (theirs, junk) = sift(&directory, rival_layout);
            let mismapped = entries.iter().filter(|entry| !entry.is_exactly_mapped(rival_layout));
            if junk > reading.junk + theirs.len()
                || !theirs.is_superset(&reading.entries)
                || mismapped.count() > reading.mismapped
            {
                continue;
            }
            let mut lead = self.lead(&entries, &rival, &ours);
            if lead.differs && is_in_order(&directory) != reading.is_in_order {
                lead.size +=
                    if reading.is_in_order { -ORDERLY_DIRECTORY } else { ORDERLY_DIRECTORY };
            }
            let chance = if reading.format.is_common { CHANCE_IF_COMMON } else { CHANCE_IF_RARE };
            let finds_more = theirs.len() > entries.len() && reading.could_hold(&theirs);
            if lead.size > CLEAR_LEAD + chance * lead.variance.sqrt() {
                return Verdict::Wrong;
            } else if junk > reading.junk {
                continue;
            } else if finds_more && lead.size >= 0.0 {
                return Verdict::Wrong;
            } else if lead.differs && lead.size > -PROPER_END {
                verdict = Verdict::Open;
            } else if !lead.differs
                && rival_layout.skew != layout.skew
                && !(rival_layout.skew.is_sorted() && layout.skew.is_sorted())
            {
                verdict = verdict.min(Verdict::Unproven);
            }
        }
        verdict
    }

    fn lead(&self, entries: &[&Entry], one: &Order, other: &Order) -> Lead {
        let layouts = [one, other].map(|order| &order.view.geometry.layout);
        // Within a sector all orders agree, so only the joins between sectors tell.
        let step = layouts[0].records_per_sector().min(layouts[1].records_per_sector());
        // Orders that differ only in their tracks agree on every join within one.
        let is_same_skew = layouts[0] == layouts[1];
        let starts_track = |place: usize| {
            let sector = layouts[0].boot_sectors + place / step;
            sector.is_multiple_of(
                layouts[0].sectors_per_track / one.view.geometry.medium.sides_per_track,
            )
        };
        let can_tell = |entry: &Entry, number| {
            !is_same_skew || entry.place_of(layouts[0], number).is_some_and(starts_track)
        };
        let (mut lead, mut looked_at, mut repeats) = (Lead::default(), 0, HashMap::new());
        for entry in entries {
            let start = entry.first_record(layouts[0]).max(entry.first_record(layouts[1]));
            let mut records: Vec<_> = (start..entry.end_record()).step_by(step).collect();
            if records.len() > 2 * SECTORS_PER_END {
                records.drain(SECTORS_PER_END..records.len() - SECTORS_PER_END);
            }
            let places = |&number: &usize| {
                [one, other].map(|order| order.file_record(entry, number).map(std::ptr::from_ref))
            };
            let is_moved = |number: &usize| places(number)[0] != places(number)[1];
            let last = entry.end_record().checked_sub(1).filter(|&last| last >= start);
            if !records.iter().chain(&last).any(is_moved) {
                continue;
            }
            lead.differs = true;
            let pairs = self.pairs.get_or_init(|| Pairs::learn(other.view));
            for &number in records.iter().skip(1).filter(|&&number| can_tell(entry, number)) {
                let gain = one.join(pairs, entry, number) - other.join(pairs, entry, number);
                if gain == 0.0 {
                    continue;
                }
                let count = repeats.entry(gain.to_bits()).or_insert(0);
                *count += 1;
                if *count <= MOST_REPEATS {
                    lead.size += gain;
                    lead.variance += gain * gain;
                }
            }
            // The last record stands for its sector, and shows the padding too.
            if let (Some(last), Some(slot)) = (last, records.last_mut()) {
                if *slot == 0 && last > 0 { records.push(last) } else { *slot = last }
            }
            lead.size += one.soundness(entry, &records) - other.soundness(entry, &records);
            looked_at += records.len();
            let is_settled = -lead.size > SETTLED_LEAD + SETTLED_CHANCE * lead.variance.sqrt();
            if is_settled || looked_at > MOST_SECTORS {
                break;
            }
        }
        lead
    }
}

/// The format of `reading` with each other skew and size of sector, each other size of block that
/// suits its entries, and each other order of the sides that the image can show.
fn variations(sectors: &Sectors, reading: &Reading) -> Vec<Geometry> {
    let mut all = Vec::new();
    let mut vary = |change: &dyn Fn(&mut Geometry)| {
        let mut other = reading.geometry.clone();
        change(&mut other);
        if other != reading.geometry && !all.contains(&other) {
            all.push(other);
        }
    };
    let layout = &reading.geometry.layout;
    // A raw image does not show the size of its sectors either.
    let is_plain = matches!(sectors, Sectors::Raw(_)) && layout.mapping == Mapping::Plain;
    let boot_size = layout.boot_sectors * layout.sector_size;
    let may_be = |&size: &usize| {
        size == layout.sector_size
            || is_plain
                && [layout.track_size(), boot_size].iter().all(|all| all.is_multiple_of(size))
    };
    for sector_size in [128, 256, 512, 1024].into_iter().filter(may_be) {
        let (count, boot_sectors) = (layout.track_size() / sector_size, boot_size / sector_size);
        let is_own_size = sector_size == layout.sector_size;
        for step in if is_own_size { 1 } else { 2 }..count.min(LARGEST_SKEW + 1) {
            for start in [0, if is_own_size { layout.skew[0] } else { 0 }] {
                let skew: Vec<_> =
                    skew_table(count, step).iter().map(|place| (place + start) % count).collect();
                let varied = Layout {
                    sector_size,
                    sectors_per_track: count,
                    boot_sectors,
                    skew,
                    ..layout.clone()
                };
                vary(&|other| other.layout = varied.clone());
            }
        }
    }
    for block_size in [1024, 2048, 4096] {
        let resized = Layout { block_size, ..layout.clone() };
        if reading.entries.iter().all(|entry| entry.is_exactly_mapped(&resized)) {
            let unskewed = skew_table(layout.sectors_per_track, 1);
            vary(&|other| other.layout = resized.clone());
            vary(&|other| other.layout = Layout { skew: unskewed.clone(), ..resized.clone() });
        }
    }
    if matches!(sectors, Sectors::Tracks(_)) && reading.geometry.medium.sides != Some(Sides::One) {
        for sides in [Sides::Alternate, Sides::OutOut, Sides::OutBack] {
            vary(&|other| other.medium.sides = Some(sides));
        }
    }
    all
}
