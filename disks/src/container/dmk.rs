//! David Keil's DMK: a 16-byte header, then each track as a controller would read it, after a
//! table of where its ID fields are.

use super::Container;
use super::fields::{self, CRC_SIZE, ID_MARK, ID_SIZE, LONGEST_GAP, SYNC};
use super::tracks::{Diskette, Rate, Sector, Track};
use crate::bytes::Reader;
use crate::error::KindResult;

const HEADER_SIZE: usize = 16;
const TABLE_SIZE: usize = 128;
/// A longer track is from an 8-inch or high-density diskette.
const LONGEST_SLOW_TRACK: usize = 8000;

// Flags in the header. Unless one of the last two is set, each single-density byte is stored twice.
const ONE_SIDE: u8 = 0x10;
const NO_DOUBLING: u8 = 0xC0;

/// In an entry of the table, above the field's offset.
const DOUBLE_DENSITY: u16 = 0x8000;
const OFFSET: u16 = 0x3FFF;

/// There is no signature, so the header must be possible and lead to an ID field.
pub(super) fn is_dmk(bytes: &[u8]) -> bool {
    let [0 | 0xFF, 1..=96, _, 0x04..=0x40, flags, rest @ ..] = bytes else {
        return false;
    };
    let first =
        Reader::at(bytes, HEADER_SIZE).word().map_or(0, |entry| usize::from(entry & OFFSET));
    flags & !(ONE_SIDE | NO_DOUBLING) == 0
        && rest.starts_with(&[0; 11])
        && first >= TABLE_SIZE
        && bytes.get(HEADER_SIZE + first) == Some(&ID_MARK)
}

pub(super) fn parse(bytes: &[u8]) -> KindResult<Diskette> {
    Diskette::build(Container::Dmk, |diskette| {
        let mut source = Reader::new(bytes);
        let [_, cylinders, low, high, flags, ..] = source.array::<HEADER_SIZE>()?;
        let length = usize::from(u16::from_le_bytes([low, high]));
        let sides = if flags & ONE_SIDE == 0 { 2 } else { 1 };
        let repeats = if flags & NO_DOUBLING == 0 { 2 } else { 1 };
        for track in 0..usize::from(cylinders) * sides {
            diskette.add((track / sides, track % sides), || {
                Ok(read_track(source.take(length)?, repeats))
            })?;
        }
        Ok(())
    })
}

fn read_track(track: &[u8], repeats: usize) -> Track {
    let table = track[..TABLE_SIZE].as_chunks().0.iter().map(|&entry| u16::from_le_bytes(entry));
    let entries: Vec<_> = table.take_while(|&entry| entry != 0).collect();
    // A track is a circle, and its last sector may run on at its start.
    let round = [track, &track[TABLE_SIZE..]].concat();
    let read = |&entry: &u16| {
        let single_density = entry & DOUBLE_DENSITY == 0;
        let start = Some(usize::from(entry & OFFSET)).filter(|&start| start < track.len())?;
        let bytes = round[start..].iter().copied();
        read_sector(bytes.step_by(if single_density { repeats } else { 1 }), single_density)
    };
    Track {
        rate: if track.len() > LONGEST_SLOW_TRACK { Rate::K500 } else { Rate::K250 },
        single_density: entries.iter().all(|entry| entry & DOUBLE_DENSITY == 0),
        sectors: entries.iter().filter_map(read).collect(),
    }
}

fn read_sector(mut bytes: impl Iterator<Item = u8>, single_density: bool) -> Option<Sector> {
    bytes.next().filter(|&mark| mark == ID_MARK)?;
    let id: Vec<_> = bytes.by_ref().take(ID_SIZE).collect();
    let mut sector = fields::sector_of(&id, single_density)?;
    let before_mark = if single_density { 0 } else { SYNC };
    let mut previous = ID_MARK;
    let is_mark = |&byte: &u8| {
        std::mem::replace(&mut previous, byte) == before_mark
            && (byte == ID_MARK || fields::is_data_mark(byte))
    };
    // Another ID field means that this one has no data.
    let mark = bytes.by_ref().take(LONGEST_GAP).find(is_mark).filter(|&mark| mark != ID_MARK);
    if let Some(mark) = mark {
        let field = bytes.take(sector.size() + CRC_SIZE).collect();
        fields::add_data(&mut sector, mark, field, single_density);
    }
    Some(sector)
}
