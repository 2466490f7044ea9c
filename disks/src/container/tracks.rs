//! A diskette as the track-wise containers see it: tracks of sectors, each with its own ID.

use super::{BLANK, Container, SALVAGE_HINT};
use crate::bytes::is_uniform;
use crate::codec::over_limit;
use crate::error::{ErrorKind, KindResult, damaged};
use crate::geometry::{Geometry, Mapping, Sides};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

/// The most that a track-wise image may expand to: several times the largest diskette.
pub(super) const MAX_DISKETTE_SIZE: usize = 16 << 20;

/// The controller's clock, in kbit/s of double-density data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rate {
    K250,
    K300,
    K500,
}

pub(super) struct Track {
    pub rate: Rate,
    pub single_density: bool,
    /// In the order in which they pass the head.
    pub sectors: Vec<Sector>,
}

#[derive(Default)]
pub(super) struct Sector {
    /// The ID field. Its cylinder and head need not be the track's: Kaypro's are not.
    pub cylinder: u8,
    pub head: u8,
    pub id: u8,
    pub size_code: u8,
    /// `None` if the sector could not be read when the image was made.
    pub data: Option<Vec<u8>>,
    pub deleted: bool,
    pub crc_error: bool,
    /// Where a DSK file holds the data.
    pub file_offset: usize,
}

impl Sector {
    pub fn size(&self) -> usize {
        128 << self.size_code.min(7)
    }

    fn good_data(&self, salvages: bool) -> KindResult<&[u8]> {
        match &self.data {
            Some(_) if self.crc_error && !salvages => {
                Err(damaged!("it has a CRC error{SALVAGE_HINT}"))
            }
            Some(data) if data.len() == self.size() => Ok(data),
            _ => Err(damaged!("the image holds no data for it")),
        }
    }
}

pub(crate) struct Diskette {
    pub(super) container: Container,
    /// By cylinder and head.
    pub(super) tracks: BTreeMap<(usize, usize), Track>,
    /// ImageDisk's header and comment, or Teledisk's comment.
    pub(super) comment: Vec<u8>,
    /// A DSK file as it was read. Writes are patched into it, which keeps what copy protection put there.
    pub(super) dsk_file: Option<Vec<u8>>,
    pub(super) damage: Option<String>,
    /// Whether sectors with a CRC error are read as they are stored.
    pub(super) salvages: bool,
    size: usize,
    /// 2 if a 40-track diskette was imaged in an 80-track drive, which leaves every odd cylinder empty.
    step: usize,
}

fn place((cylinder, head, id): (usize, usize, usize)) -> String {
    format!("cylinder {cylinder} side {head} sector {id}")
}

/// The value that occurs most often; of those that tie, the least.
fn commonest<T: Ord>(values: impl Iterator<Item = T>) -> Option<T> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0_usize) += 1);
    counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(value, _)| value)
}

impl Track {
    /// How many sectors it has, and the size of the first.
    fn shape(&self) -> Option<(usize, usize)> {
        Some((self.sectors.len(), self.sectors.first()?.size()))
    }

    fn first_id(&self) -> Option<u8> {
        self.sectors.iter().map(|sector| sector.id).min()
    }

    /// Where an ID occurs twice, a controller retries until it meets the good copy.
    fn find(&self, id: usize, size: usize) -> Option<usize> {
        let is_copy = |sector: &Sector| usize::from(sector.id) == id && sector.size() == size;
        let is_good =
            |sector: &Sector| is_copy(sector) && !sector.crc_error && sector.data.is_some();
        self.sectors.iter().position(is_good).or_else(|| self.sectors.iter().position(is_copy))
    }

    fn read(&self, id: usize, size: usize, salvages: bool) -> KindResult<&[u8]> {
        let index = self.find(id, size).ok_or_else(|| damaged!("it is not in the image"))?;
        self.sectors[index].good_data(salvages)
    }
}

impl Diskette {
    /// Collects the tracks that `parse` adds. If it meets damage, those before stay readable.
    pub(super) fn build(
        container: Container,
        parse: impl FnOnce(&mut Self) -> KindResult<()>,
    ) -> KindResult<Self> {
        let mut diskette = Self {
            container,
            tracks: BTreeMap::new(),
            comment: Vec::new(),
            dsk_file: None,
            damage: None,
            salvages: false,
            size: 0,
            step: 1,
        };
        match parse(&mut diskette).map_err(|kind| kind.within(format!("{container} image"))) {
            Err(ErrorKind::Damaged(text)) if !diskette.tracks.is_empty() => {
                diskette.damage = Some(text)
            }
            outcome => outcome?,
        }
        // The IDs tell this from a diskette that has lost its odd cylinders.
        let is_halved = |(at, track): (&(usize, usize), &Track)| {
            usize::from(track.sectors[0].cylinder) * 2 == at.0
        };
        if diskette.formatted().all(is_halved) && diskette.formatted().any(|(at, _)| at.0 > 0) {
            diskette.step = 2;
        }
        Ok(diskette)
    }

    /// Adds a track, whose sectors `read` supplies, at a cylinder and head.
    pub(super) fn add(
        &mut self,
        (cylinder, head): (usize, usize),
        read: impl FnOnce() -> KindResult<Track>,
    ) -> KindResult<()> {
        let within = |kind: ErrorKind| kind.within(format!("cylinder {cylinder} side {head}"));
        if head > 1 || self.tracks.contains_key(&(cylinder, head)) {
            return Err(within(damaged!("no diskette has such a track, or has it twice")));
        }
        let track = read().map_err(within)?;
        self.size += track.sectors.iter().map(Sector::size).sum::<usize>();
        if self.size > MAX_DISKETTE_SIZE {
            return Err(over_limit(MAX_DISKETTE_SIZE));
        }
        self.tracks.insert((cylinder, head), track);
        Ok(())
    }

    /// The diskette that a raw image stands for. What a short image lacks is blank.
    pub(super) fn format(geometry: &Geometry, raw: &[u8]) -> KindResult<Self> {
        let (layout, medium) = (&geometry.layout, &geometry.medium);
        let unfit =
            || ErrorKind::Unsupported(format!("format {} fits only a raw image", geometry.name()));
        if layout.offset > 0 || layout.mapping != Mapping::Plain {
            return Err(unfit());
        }
        let sector = |number: usize| {
            let (cylinder, head, id) = geometry.address(number);
            let rest = raw.get(layout.position(number)..).unwrap_or_default();
            let padded = rest.iter().copied().chain(std::iter::repeat(BLANK));
            Ok(Sector {
                cylinder: cylinder.try_into().map_err(|_| unfit())?,
                // Where side 1 carries on the numbering of side 0, its IDs say side 0 too.
                head: if medium.first_id[0] == medium.first_id[1] { head as u8 } else { 0 },
                id: u8::try_from(id).map_err(|_| unfit())?,
                size_code: (layout.sector_size / 128).ilog2() as u8,
                data: Some(padded.take(layout.sector_size).collect()),
                ..Sector::default()
            })
        };
        Self::build(Container::Raw, |diskette| {
            let per_side = layout.sectors_per_track / medium.sides_per_track;
            for first in (0..layout.sectors()).step_by(per_side) {
                let (cylinder, head, _) = geometry.address(first);
                let sectors = (first..first + per_side).map(sector).collect::<KindResult<_>>()?;
                let rate = if medium.eight_inch { Rate::K500 } else { Rate::K250 };
                diskette.add((cylinder, head), || {
                    Ok(Track { rate, single_density: medium.single_density, sectors })
                })?;
            }
            Ok(())
        })
    }

    fn formatted(&self) -> impl DoubleEndedIterator<Item = (&(usize, usize), &Track)> {
        self.tracks.iter().filter(|(_, track)| !track.sectors.is_empty())
    }

    /// The sectors on a typical track, and their size.
    pub fn shape(&self) -> Option<(usize, usize)> {
        commonest(self.tracks.values().filter_map(Track::shape))
    }

    /// Whether side 1 is formatted like side 0.
    pub fn is_double_sided(&self) -> bool {
        self.first_id(1).is_some()
    }

    fn first_id(&self, head: usize) -> Option<u8> {
        let shape = self.shape();
        let typical =
            self.tracks.iter().filter(|(at, track)| at.1 == head && track.shape() == shape);
        commonest(typical.filter_map(|(_, track)| track.first_id()))
    }

    /// Cylinders up to the last that is formatted.
    pub fn cylinders(&self) -> usize {
        self.formatted().next_back().map_or(0, |(at, _)| at.0 / self.step + 1)
    }

    /// Bytes in all its sectors.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Whether the first track has the sector numbers by which an Amstrad knows `geometry`.
    pub fn is_marked_as(&self, geometry: &Geometry) -> bool {
        let (first, size) = (geometry.medium.first_id[0], geometry.layout.sector_size);
        let has_first = |track: &Track| track.find(first.into(), size).is_some();
        first > 0x40 && self.tracks.get(&(0, 0)).is_some_and(has_first)
    }

    /// Whether every sector that `geometry` leaves out is blank.
    pub fn is_covered_by(&self, geometry: &Geometry) -> bool {
        let addresses = (0..geometry.layout.sectors()).map(|sector| geometry.address(sector));
        let covered: BTreeSet<_> =
            addresses.map(|(at, head, id)| (at * self.step, head, id)).collect();
        self.tracks.iter().all(|(&(cylinder, head), track)| {
            track.sectors.iter().all(|sector| {
                covered.contains(&(cylinder, head, sector.id.into()))
                    || sector.data.as_deref().is_none_or(is_uniform)
            })
        })
    }

    pub(super) fn adapt(&self, geometry: &Geometry) -> KindResult<Geometry> {
        let mut adapted = geometry.clone();
        if self.is_marked_as(geometry) {
            return Ok(adapted);
        }
        let (layout, medium) = (&geometry.layout, &mut adapted.medium);
        if layout.mapping != Mapping::Plain {
            return Err(ErrorKind::BadGeometry(format!(
                "format {} fits only a raw image",
                geometry.name()
            )));
        }
        let (count, size) = self.shape().unwrap_or_default();
        let two_sides = self.is_double_sided();
        medium.sides_per_track =
            if two_sides && layout.sectors_per_track == 2 * count { 2 } else { 1 };
        if (count * medium.sides_per_track, size) != (layout.sectors_per_track, layout.sector_size)
        {
            return Err(ErrorKind::BadGeometry(format!(
                "its tracks have {count} sectors of {size} bytes, and format {} has {} of {}",
                geometry.name(),
                layout.sectors_per_track,
                layout.sector_size
            )));
        }
        let needs_both = layout.tracks * medium.sides_per_track > self.cylinders();
        medium.sides = Some(match medium.sides {
            Some(sides) if two_sides => sides,
            None if two_sides && needs_both => Sides::Alternate,
            _ => Sides::One,
        });
        medium.first_id = [0, 1].map(|head| self.first_id(head).unwrap_or(medium.first_id[head]));
        // An offset stands for leading tracks, usually of another density.
        let mut passed = 0;
        let skipped = self.tracks.values().take_while(|track| {
            passed += track.sectors.iter().map(Sector::size).sum::<usize>().max(1);
            passed <= layout.offset
        });
        medium.skipped_tracks = skipped.count();
        Ok(adapted)
    }

    pub(super) fn read(&self, geometry: &Geometry, sector: usize) -> KindResult<&[u8]> {
        let address @ (cylinder, head, id) = geometry.address(sector);
        let data = match (self.tracks.get(&(cylinder * self.step, head)), &self.damage) {
            (Some(track), _) => track.read(id, geometry.layout.sector_size, self.salvages),
            (None, Some(damage)) => Err(damaged!("it is lost ({damage})")),
            (None, None) => Err(damaged!("its track is not in the image")),
        };
        data.map_err(|kind| kind.within(place(address)))
    }

    /// Where a sector is, if it has a CRC error.
    pub(super) fn spoiled(&self, geometry: &Geometry, sector: usize) -> Option<String> {
        let address @ (cylinder, head, id) = geometry.address(sector);
        let track = self.tracks.get(&(cylinder * self.step, head))?;
        track.sectors[track.find(id, geometry.layout.sector_size)?]
            .crc_error
            .then(|| place(address))
    }

    /// Where each sector with a CRC error is.
    pub(super) fn all_spoiled(&self) -> impl Iterator<Item = String> {
        self.tracks.iter().flat_map(move |(&(cylinder, head), track)| {
            let spoiled = track.sectors.iter().filter(|sector| sector.crc_error);
            spoiled.map(move |sector| place((cylinder / self.step, head, sector.id.into())))
        })
    }

    /// The data that there is, track by track in the order of the IDs.
    pub(super) fn sectors_in_order(&self) -> impl Iterator<Item = &[u8]> {
        self.sectors_before((usize::from(u16::MAX), 0))
    }

    /// The data of the tracks that come before the one at a cylinder and head.
    pub fn sectors_before(&self, (cylinder, head): (usize, usize)) -> impl Iterator<Item = &[u8]> {
        self.tracks.range(..(cylinder * self.step, head)).flat_map(|(_, track)| {
            let mut sectors: Vec<_> = track.sectors.iter().collect();
            sectors.sort_by_key(|sector| sector.id);
            sectors.into_iter().filter_map(|sector| sector.data.as_deref())
        })
    }

    /// The bytes of a sector, to be changed. A bad sector stays bad: a write covers only a record
    /// of it, and the rest must not pass as good.
    pub(super) fn write(&mut self, geometry: &Geometry, sector: usize) -> KindResult<&mut [u8]> {
        self.read(geometry, sector)?;
        let address @ (cylinder, head, id) = geometry.address(sector);
        let data = self.tracks.get_mut(&(cylinder * self.step, head)).and_then(|track| {
            let index = track.find(id, geometry.layout.sector_size)?;
            track.sectors[index].data.as_deref_mut()
        });
        data.ok_or_else(|| damaged!("{} cannot be written", place(address)))
    }

    /// The raw image of `geometry`, which is short if the last tracks were never formatted.
    pub(super) fn dump_as(&self, geometry: &Geometry) -> KindResult<Vec<u8>> {
        let is_formatted = |&sector: &usize| {
            let (cylinder, head, _) = geometry.address(sector);
            self.tracks
                .get(&(cylinder * self.step, head))
                .is_some_and(|track| !track.sectors.is_empty())
        };
        let end = (0..geometry.layout.sectors()).rfind(is_formatted).map_or(0, |last| last + 1);
        let sectors = (0..end).map(|sector| self.read(geometry, sector));
        Ok(sectors.collect::<KindResult<Vec<_>>>()?.concat())
    }

    /// Every track's sectors in the order of their IDs. A gap is an error, since it would shift the rest.
    pub(super) fn dump(&self) -> KindResult<Vec<u8>> {
        let (usual_count, usual_size) = self.shape().unwrap_or_default();
        let heads = if self.is_double_sided() { 2 } else { 1 };
        let formatted = self.formatted().filter(|(at, _)| at.1 < heads);
        let mut bytes = Vec::new();
        for (index, (&(cylinder, head), track)) in formatted.enumerate() {
            let expected = (index / heads * self.step, index % heads);
            if (cylinder, head) != expected {
                return Err(damaged!(
                    "cylinder {} side {} is not in the image",
                    expected.0,
                    expected.1
                ));
            }
            let (count, size) = track.shape().unwrap_or_default();
            let count = if size == usual_size { count.max(usual_count) } else { count };
            let first = usize::from(track.first_id().unwrap_or_default());
            for id in first..first + count {
                bytes.extend(
                    track
                        .read(id, size, self.salvages)
                        .map_err(|kind| kind.within(place((cylinder, head, id))))?,
                );
            }
        }
        Ok(bytes)
    }
}

/// Such as `40 cylinders, 2 sides and 10 sectors of 512 bytes`.
impl fmt::Display for Diskette {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (count, size) = self.shape().unwrap_or_default();
        let sides = if self.is_double_sided() { "2 sides" } else { "1 side" };
        write!(f, "{} cylinders, {sides} and {count} sectors of {size} bytes", self.cylinders())
    }
}
