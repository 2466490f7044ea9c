//! Amstrad DSK and extended DSK: a 256-byte disk header, then a 256-byte header and the data of
//! each track. In the first every track has the same size; the second has a table of sizes.

use super::tracks::{Diskette, Rate, Sector, Track};
use super::{BLANK, Container};
use crate::bytes::Reader;
use crate::error::{ErrorKind, KindResult, damaged};

const STANDARD: &[u8; 34] = b"MV - CPCEMU Disk-File\r\nDisk-Info\r\n";
const EXTENDED: &[u8; 34] = b"EXTENDED CPC DSK File\r\nDisk-Info\r\n";
const CREATOR: &[u8; 14] = b"xlisp80\0\0\0\0\0\0\0";
const TRACK_MARK: &[u8; 16] = b"Track-Info\r\n\0\0\0\0";
const HEADER_SIZE: usize = 256;
const MOST_SECTORS: usize = 29;
const MOST_EXTENDED_TRACKS: usize = 204;
const FORMAT_GAP: u8 = 0x4E;

// Bits of the floppy controller's status registers 1 and 2, which are stored with each sector.
const MISSING_MARK: u8 = 0x01;
/// In register 1 alone: the controller did not find the sector.
const NO_DATA: u8 = 0x04;
const DATA_ERROR: u8 = 0x20;
const DELETED_MARK: u8 = 0x40;

// A track header's data rate and recording mode.
const HIGH_DENSITY: u8 = 2;
const FM: u8 = 1;

/// Writers differ in all but the first eight bytes.
pub(super) fn variant(bytes: &[u8]) -> Option<Container> {
    let variants = [(STANDARD, Container::Dsk), (EXTENDED, Container::ExtendedDsk)];
    variants
        .into_iter()
        .find_map(|(mark, container)| bytes.starts_with(&mark[..8]).then_some(container))
}

pub(super) fn parse(bytes: Vec<u8>, container: Container) -> KindResult<Diskette> {
    let is_extended = container == Container::ExtendedDsk;
    let mut diskette = Diskette::build(container, |diskette| {
        let mut header = Reader::at(&bytes, STANDARD.len() + CREATOR.len());
        let [cylinders, sides] = header.array()?.map(usize::from);
        let common_size = usize::from(header.word()?);
        let sizes = header.take(MOST_EXTENDED_TRACKS)?;
        let tracks = cylinders * sides;
        if !(1..=2).contains(&sides) || is_extended && tracks > sizes.len() {
            return Err(damaged!("its header claims {cylinders} cylinders and {sides} sides"));
        }
        let size = |track: usize| {
            if is_extended { usize::from(sizes[track]) * 256 } else { common_size }
        };
        let mut start = HEADER_SIZE;
        for track in (0..tracks).filter(|&track| size(track) > 0) {
            let end = start + size(track);
            diskette.add((track / sides, track % sides), || {
                read_track(Reader::at(&bytes, start), end, is_extended)
            })?;
            start = end;
        }
        Ok(())
    })?;
    diskette.dsk_file = Some(bytes);
    Ok(diskette)
}

fn header_size(sectors: usize) -> usize {
    (24 + 8 * sectors).next_multiple_of(HEADER_SIZE)
}

/// Reads the track whose space in the file ends at `end`.
fn read_track(mut source: Reader, end: usize, is_extended: bool) -> KindResult<Track> {
    let start = source.position();
    let mut header = Reader::new(source.rest());
    source.take(HEADER_SIZE)?;
    let mark = header.take(TRACK_MARK.len())?;
    let [_cylinder, _head, rate, mode, track_size_code, count, _gap, _filler] = header.array()?;
    if !mark.starts_with(b"Track-Info") || !is_extended && usize::from(count) > MOST_SECTORS {
        return Err(damaged!("no proper track header at byte {start}"));
    }
    // The header of an extended track grows to hold its list of sectors.
    source.take(header_size(count.into()) - HEADER_SIZE)?;
    let mut sectors = Vec::new();
    for _ in 0..count {
        let [cylinder, head, id, size_code, status1, status2] = header.array()?;
        let length = usize::from(header.word()?);
        let length = if is_extended { length } else { 128 << track_size_code.min(7) };
        let file_offset = source.position();
        // Protected disks declare sectors that are longer than their track.
        let stored = source.take(length.min(end.saturating_sub(file_offset)))?;
        let mut sector = Sector {
            cylinder,
            head,
            id,
            size_code,
            data: None,
            deleted: status2 & DELETED_MARK != 0,
            crc_error: (status1 | status2) & DATA_ERROR != 0,
            file_offset,
        };
        // A weak sector is stored several times over.
        let data = &stored[..stored.len().min(sector.size())];
        let was_found = status1 & (NO_DATA | MISSING_MARK) == 0 && status2 & MISSING_MARK == 0;
        sector.data = (was_found && !data.is_empty()).then(|| data.to_vec());
        sectors.push(sector);
    }
    let rate = if rate == HIGH_DENSITY { Rate::K500 } else { Rate::K250 };
    Ok(Track { rate, single_density: mode == FM, sectors })
}

/// `file` with the diskette's present data in place of what it held.
pub(super) fn update(file: &[u8], diskette: &Diskette) -> Vec<u8> {
    let mut file = file.to_vec();
    for sector in diskette.tracks.values().flat_map(|track| &track.sectors) {
        if let Some(data) = &sector.data {
            file[sector.file_offset..][..data.len()].copy_from_slice(data);
        }
    }
    file
}

pub(super) fn encode(diskette: &Diskette, container: Container) -> KindResult<Vec<u8>> {
    let is_extended = container == Container::ExtendedDsk;
    let unfit = |what: &str| ErrorKind::Unsupported(format!("{container} cannot hold {what}"));
    let sides = diskette.tracks.keys().map(|&(_, head)| head + 1).max().unwrap_or(1);
    let cylinders = diskette.tracks.keys().next_back().map_or(0, |at| at.0 + 1);
    let count = cylinders * sides;
    if cylinders > 255 || is_extended && count > MOST_EXTENDED_TRACKS {
        return Err(unfit("so many tracks"));
    }
    let unformatted = Track { rate: Rate::K250, single_density: false, sectors: Vec::new() };
    let mut tracks = Vec::new();
    for at in (0..count).map(|track| (track / sides, track % sides)) {
        tracks.push(match diskette.tracks.get(&at) {
            None if is_extended => Vec::new(),
            track => encode_track(at, track.unwrap_or(&unformatted), is_extended).map_err(unfit)?,
        });
    }
    let largest = tracks.iter().map(Vec::len).max().unwrap_or(HEADER_SIZE);
    let largest = u16::try_from(largest).map_err(|_| unfit("such long tracks"))?;
    let mut bytes = [if is_extended { &EXTENDED[..] } else { STANDARD }, CREATOR].concat();
    bytes.extend([cylinders as u8, sides as u8]);
    if is_extended {
        bytes
            .extend([0, 0].into_iter().chain(tracks.iter().map(|track| (track.len() / 256) as u8)));
    } else {
        bytes.extend(largest.to_le_bytes());
        tracks.iter_mut().for_each(|track| track.resize(largest.into(), 0));
    }
    bytes.resize(HEADER_SIZE, 0);
    bytes.extend(tracks.concat());
    Ok(bytes)
}

fn encode_track(
    (cylinder, head): (usize, usize),
    track: &Track,
    is_extended: bool,
) -> Result<Vec<u8>, &'static str> {
    let sectors = &track.sectors;
    if sectors.len() > if is_extended { u8::MAX.into() } else { MOST_SECTORS } {
        return Err(if is_extended {
            "so many sectors on a track"
        } else {
            "more than 29 sectors on a track; extended DSK can"
        });
    }
    let mut bytes = TRACK_MARK.to_vec();
    bytes.extend([
        cylinder as u8,
        head as u8,
        if track.rate == Rate::K500 { HIGH_DENSITY } else { 1 },
        if track.single_density { FM } else { 2 },
        sectors.first().map_or(0, |first| first.size_code),
        sectors.len() as u8,
        FORMAT_GAP,
        BLANK,
    ]);
    let mut data = Vec::<u8>::new();
    for sector in sectors {
        let stored = sector.data.as_deref().unwrap_or_default();
        if !is_extended
            && (stored.len() != sector.size() || sector.size_code != sectors[0].size_code)
        {
            return Err("unreadable sectors or mixed sizes on a track; extended DSK can");
        }
        let status1 = if sector.crc_error { DATA_ERROR } else { 0 }
            | if stored.is_empty() { MISSING_MARK } else { 0 };
        let status2 = status1 | if sector.deleted { DELETED_MARK } else { 0 };
        bytes.extend([sector.cylinder, sector.head, sector.id, sector.size_code, status1, status2]);
        bytes.extend(if is_extended { stored.len() as u16 } else { 0 }.to_le_bytes());
        data.extend(stored);
    }
    bytes.resize(header_size(sectors.len()), 0);
    bytes.extend(data);
    bytes.resize(bytes.len().next_multiple_of(256), 0);
    Ok(bytes)
}
