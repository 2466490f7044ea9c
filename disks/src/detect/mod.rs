//! Telling a disk's geometry from its contents.
//!
//! CP/M stores no description of a disk, and a short image's size says little. So the directory
//! is read under each known format (`reading`). A reading goes if its directory belongs to another
//! format (`foreign`), or if its files are better in another order of sectors (`order`). The rest
//! are narrowed down by evidence, and what is left must still stand on its own.

mod choice;
mod foreign;
mod order;
mod pairs;
mod reading;
mod refusal;
mod systems;
mod writing;

pub(crate) use choice::Choice;

use crate::Record;
use crate::bytes::is_uniform;
use crate::container::Sectors;
use crate::error::{ErrorKind, KindResult};
use crate::fs::View;
use crate::geometry::{Geometry, KnownFormat, Slices, YAZE_SIGNATURE};
use choice::Doubt;
use order::Judge;
use reading::{Fit, Reading, Verdict, fit};

/// `extension` is the type in the image's name, which only breaks ties.
pub(crate) fn detect(
    sectors: &Sectors,
    extension: &str,
    slice: Option<usize>,
) -> KindResult<Choice> {
    let no_slices = |choice: Choice| match slice {
        None | Some(0) => Ok(choice),
        Some(_) => Err(ErrorKind::BadGeometry(format!(
            "it has no slices: its format is {}",
            choice.geometry.name()
        ))),
    };
    if let Some(choice) = declared(sectors)? {
        return no_slices(choice);
    }
    let described = described(sectors);
    let search = Search::new(sectors, extension, described.as_ref(), KnownFormat::all());
    let (mut choice, reading) = match (search.conclude(), slice) {
        (Err(cause), Some(number @ 1..)) => return detect_on_slice(sectors, number).ok_or(cause),
        (found, _) => found?,
    };
    if choice.geometry.medium.slices == Slices::None {
        return no_slices(choice);
    }
    choice.move_to_slice(sectors, slice.unwrap_or(0))?;
    if slice.is_some_and(|number| number > 0) {
        choice.check_slice(sectors, &reading)?;
    }
    Ok(choice)
}

/// The format of a hard disk whose first slice shows nothing, by the files of slice `number`.
fn detect_on_slice(sectors: &Sectors, number: usize) -> Option<Choice> {
    let geometries = KnownFormat::all().iter().map(KnownFormat::geometry);
    let sliced = geometries.filter(|geometry| geometry.medium.slices != Slices::None);
    let choices: Vec<_> =
        sliced.filter_map(|first| Choice::named(sectors, first, Some(number)).ok()).collect();
    let formats: Vec<_> = choices
        .iter()
        .map(|choice| KnownFormat::unlisted(choice.geometry.clone(), false))
        .collect();
    let (mut found, reading) = Search::new(sectors, "", None, &formats).conclude().ok()?;
    found.slices = choices.iter().find(|choice| choice.geometry == found.geometry)?.slices;
    found.check_slice(sectors, &reading).ok()?;
    Some(found)
}

/// Whether `sectors` are those of a disk, be it one that cannot be opened.
pub(crate) fn is_image(sectors: &Sectors, extension: &str) -> bool {
    // A few programs carry a directory, which they write to a disk. But they start with code.
    let is_code = |first: &Record| !is_uniform(first) && !foreign::has_directory(first);
    let may_be_program = extension == "com"
        && sectors.size() < 1 << 16
        && sectors.first_record().is_some_and(is_code);
    !may_be_program && refusal::seems_to_be_image(sectors)
        || !matches!(detect(sectors, extension, None), Err(ErrorKind::Unrecognised(_)))
}

/// The geometry that the machine itself would take, whatever the rest of the disk is like.
fn declared(sectors: &Sectors) -> KindResult<Option<Choice>> {
    Ok(match sectors {
        Sectors::Raw(raw) if raw.bytes.starts_with(YAZE_SIGNATURE) => Some(Choice::certain(
            Geometry::from_yaze_header(&raw.bytes)?,
            "its header gives the layout",
        )),
        Sectors::Raw(_) => None,
        Sectors::Tracks(diskette) => {
            let marked = Geometry::built_in().iter().find(|known| diskette.is_marked_as(known));
            marked.map(|known| {
                Choice::certain(
                    known.clone(),
                    "an Amstrad knows it by the sector numbers of its first track",
                )
            })
        }
    })
}

/// The format that the first sector describes. Other bytes may look so by chance, so it has to
/// stand the same tests as the rest.
fn described(sectors: &Sectors) -> Option<KnownFormat> {
    let partitioned = sectors.partition().map(|(geometry, _)| geometry);
    let geometry =
        partitioned.or_else(|| Geometry::from_amstrad_boot_sector(sectors.first_record()?));
    geometry.map(|geometry| KnownFormat::unlisted(geometry, true))
}

/// The readings of one image that are still in question.
struct Search<'a> {
    sectors: &'a Sectors,
    extension: &'a str,
    readings: Vec<Reading<'a>>,
    /// Whether the image is just the size of a format that its name stands for.
    has_named_format: bool,
    /// Why the directory cannot be read in the format that fits best.
    unreadable: Option<(Fit, ErrorKind)>,
}

impl<'a> Search<'a> {
    fn new(
        sectors: &'a Sectors,
        extension: &'a str,
        described: Option<&'a KnownFormat>,
        formats: &'a [KnownFormat],
    ) -> Self {
        let mut search = Self {
            sectors,
            extension,
            readings: Vec::new(),
            has_named_format: false,
            unreadable: None,
        };
        let own =
            described.and_then(|format| Some((format, fit(sectors, format)?.0, Fit::Labelled)));
        let known = formats.iter().filter_map(|format| {
            fit(sectors, format).map(|(geometry, fit)| (format, geometry, fit))
        });
        for (format, geometry, fit) in own.into_iter().chain(known) {
            search.has_named_format |= format.extension == Some(extension) && fit >= Fit::Exact;
            match Reading::new(sectors, format, geometry, fit) {
                Ok(reading) if reading.is_believable() => search.readings.push(reading),
                Err(cause)
                    if (format.is_common || fit >= Fit::Exact)
                        && search.unreadable.as_ref().is_none_or(|best| fit > best.0) =>
                {
                    search.unreadable = Some((fit, cause));
                }
                _ => {}
            }
        }
        search
    }

    fn conclude(mut self) -> KindResult<(Choice, Reading<'a>)> {
        let sectors = self.sectors;
        let has_files = |reading: &Reading| !reading.entries.is_empty();
        Judge::new(sectors).judge_all(&mut self.readings);
        // An empty directory beside one with files is only a blank part of that disk.
        let has_foreign =
            self.readings.iter().any(|reading| reading.is_foreign && has_files(reading));
        let mut readings = std::mem::take(&mut self.readings);
        readings.retain(|reading| match has_files(reading) {
            true => !reading.is_foreign,
            false => {
                !reading.is_foreign
                    && (!has_foreign || reading.has_traces)
                    && self.may_be_empty(reading)
            }
        });
        narrow(&mut readings);
        keep_least(&mut readings, |reading| !self.is_named_as(reading));
        keep_least(&mut readings, |reading| !reading.format.is_common && !reading.is_exact());

        // A rare format in an image of the wrong size has only its files to show for itself.
        let stands = |reading: &Reading| {
            reading.format.is_common
                || reading.is_exact()
                || reading.doubts() == 0
                    && reading.starts_at_first_block
                    && reading.order > Verdict::Open
        };
        if !readings.first().is_some_and(stands) {
            let has_directory = has_foreign || !readings.is_empty();
            return Err(refusal::explain(
                sectors,
                has_directory,
                self.unreadable.map(|(_, cause)| cause),
            ));
        }
        self.choose(readings)
    }

    /// The first of `readings`, if the others give the same files.
    fn choose(&self, mut readings: Vec<Reading<'a>>) -> KindResult<(Choice, Reading<'a>)> {
        let sectors = self.sectors;
        let names = || readings.iter().map(|reading| reading.geometry.name().to_owned()).collect();
        let (first, others) = (&readings[0], &readings[1..]);
        let is_named_so = self.is_named_as(first);
        let agree = |test: fn(View, View) -> bool| {
            let view = |geometry| View { sectors, geometry };
            others.iter().all(|other| test(view(&first.geometry), view(&other.geometry)))
        };
        if !agree(same_files) {
            return Err(ErrorKind::Ambiguous(names()));
        }
        // Readings that agree on today's files may still put tomorrow's in different places.
        let doubt = match agree(same_disk) {
            true => first.doubt_about_writing(sectors, is_named_so).map(Doubt::Because),
            false => Some(Doubt::Several(names())),
        };
        let reason = choice::reason(sectors, first, is_named_so);
        let choice = Choice { geometry: first.geometry.clone(), reason, slices: None, doubt };
        Ok((choice, readings.swap_remove(0)))
    }

    fn is_named_as(&self, reading: &Reading) -> bool {
        reading.format.extension == Some(self.extension)
    }

    /// Whether a directory with no files is that of this format. Any blank stretch looks like one.
    fn may_be_empty(&self, reading: &Reading) -> bool {
        let is_named_so = self.is_named_as(reading);
        let is_named_otherwise = !is_named_so && self.has_named_format;
        let is_presumed =
            reading.format.is_common && !is_named_otherwise || is_named_so && reading.is_exact();
        if reading.is_signed
            || reading.erased > 0 && (reading.is_exact() || reading.format.is_common)
        {
            return true;
        }
        if reading.junk > 0 && !reading.has_traces {
            return false;
        }
        match reading.fit {
            Fit::Labelled => true,
            _ if reading.has_traces => is_presumed && reading.fit > Fit::Possible,
            Fit::Exact => {
                is_presumed
                    && systems::other_system(&self.sectors.first_bytes(systems::REACH)).is_none()
                    && is_blank(self.sectors, &reading.geometry)
            }
            Fit::Fresh => is_presumed,
            Fit::Possible => false,
        }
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
        let more = whole.entries.len().saturating_sub(part.entries.len());
        more > 0
            && part.entries.is_subset(&whole.entries)
            && (!part.is_exact()
                || whole.is_exact() && whole.doubts() <= part.doubts() + more / 4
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
        Fit::Labelled => 0,
        Fit::Exact => 1,
        Fit::Fresh if reading.entries.is_empty() => 2,
        _ => 3,
    });
    keep_least(readings, |reading| (reading.doubts(), reading.gaps));
    keep_least(readings, |reading| reading.entries.is_empty() && !reading.has_traces);
}

/// Whether nothing was ever written to the blocks after the directory.
fn is_blank(sectors: &Sectors, geometry: &Geometry) -> bool {
    let view = View { sectors, geometry };
    let layout = &geometry.layout;
    let mut data = (layout.directory_blocks * layout.records_per_block()
        ..layout.blocks() * layout.records_per_block())
        .filter_map(|record| view.record(record).ok());
    data.all(|record| is_uniform(record))
}

fn same_files(one: View, other: View) -> bool {
    let (Ok(ours), Ok(theirs)) = (one.files(), other.files()) else {
        return false;
    };
    ours == theirs
        && ours.values().all(|entries| one.contents(entries).ok() == other.contents(entries).ok())
}

/// Whether two formats differ in nothing but their names and their system tracks.
fn same_disk(one: View, other: View) -> bool {
    let [ours, theirs] = [one, other].map(|view| {
        let dpb = view.geometry.dpb();
        (dpb.bsh, dpb.exm, dpb.dsm, dpb.drm, dpb.al0, dpb.al1)
    });
    let layout = &one.geometry.layout;
    let place = |view: View, record| view.record(record).ok().map(|bytes| bytes.as_ptr());
    ours == theirs
        && (0..layout.blocks() * layout.records_per_block())
            .all(|record| place(one, record) == place(other, record))
}
