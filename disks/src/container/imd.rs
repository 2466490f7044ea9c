//! ImageDisk: a text header, then each track with its sector maps and data.

use super::Container;
use super::tracks::{Diskette, Rate, Sector, Track};
use crate::END_OF_TEXT;
use crate::bytes::{Reader, is_uniform};
use crate::error::{ErrorKind, KindResult, damaged};

/// The rate of each mode. Modes 0 to 2 are single density, 3 to 5 double.
const RATES: [Rate; 3] = [Rate::K500, Rate::K300, Rate::K250];

// Flags in the head byte.
const HAS_CYLINDER_MAP: u8 = 0x80;
const HAS_HEAD_MAP: u8 = 0x40;

// Flags in a data record's type, less one. Type 0 is a sector that could not be read.
const FILLED: u8 = 1;
const DELETED: u8 = 2;
const CRC_ERROR: u8 = 4;

const LARGEST_SIZE_CODE: u8 = 6;
/// In place of a size code: a table of sizes follows the maps.
const MIXED_SIZES: u8 = 0xFF;

/// Readers expect a version and a date. The date is fixed so that equal disks give equal files.
const HEADER: &[u8] = b"IMD 1.18: 01/01/1980 00:00:00\r\n";

/// Some tools write `IMDU` or their own name where the version belongs.
pub(super) fn is_imd(bytes: &[u8]) -> bool {
    bytes.starts_with(b"IMD")
}

pub(super) fn parse(bytes: &[u8]) -> KindResult<Diskette> {
    Diskette::build(Container::ImageDisk, |diskette| {
        let mut source = Reader::new(bytes);
        diskette.comment = source.take_until(END_OF_TEXT)?.to_vec();
        // A file that has passed through CP/M is padded to a whole record.
        while !source.rest().iter().all(|&byte| byte == END_OF_TEXT) {
            let header @ [_, cylinder, head, _, _] = source.array()?;
            let head = head & !(HAS_CYLINDER_MAP | HAS_HEAD_MAP);
            diskette.add((cylinder.into(), head.into()), || read_track(&mut source, header))?;
        }
        Ok(())
    })
}

fn read_track(source: &mut Reader, header: [u8; 5]) -> KindResult<Track> {
    let [mode, cylinder, head, count, size_code] = header;
    if mode > 5 {
        return Err(damaged!("unknown mode {mode} before byte {}", source.position()));
    }
    let count = usize::from(count);
    let ids = source.take(count)?;
    let mut map = |flag| (head & flag != 0).then(|| source.take(count)).transpose();
    let (cylinders, heads) = (map(HAS_CYLINDER_MAP)?, map(HAS_HEAD_MAP)?);
    let mut size_codes = vec![size_code; count];
    if size_code == MIXED_SIZES {
        for code in &mut size_codes {
            let size = source.word()?;
            *code = (0..=LARGEST_SIZE_CODE).find(|code| 128 << code == size).unwrap_or(MIXED_SIZES);
        }
    }
    let mut sectors = Vec::new();
    for (index, size_code) in size_codes.into_iter().enumerate() {
        let mut sector = Sector {
            cylinder: cylinders.map_or(cylinder, |map| map[index]),
            head: heads.map_or(head & 1, |map| map[index]),
            id: ids[index],
            size_code,
            ..Sector::default()
        };
        let kind = source.byte()?;
        if kind > 8 || size_code > LARGEST_SIZE_CODE {
            return Err(damaged!("impossible sector record at byte {}", source.position() - 1));
        }
        if let Some(flags) = kind.checked_sub(1) {
            sector.deleted = flags & DELETED != 0;
            sector.crc_error = flags & CRC_ERROR != 0;
            sector.data = Some(match flags & FILLED {
                0 => source.take(sector.size())?.to_vec(),
                _ => vec![source.byte()?; sector.size()],
            });
        }
        sectors.push(sector);
    }
    Ok(Track { rate: RATES[usize::from(mode % 3)], single_density: mode < 3, sectors })
}

pub(super) fn encode(diskette: &Diskette) -> KindResult<Vec<u8>> {
    let mut bytes = if is_imd(&diskette.comment) { Vec::new() } else { HEADER.to_vec() };
    bytes.extend(diskette.comment.iter().filter(|&&byte| byte != END_OF_TEXT));
    bytes.push(END_OF_TEXT);
    for (&(cylinder, head), track) in &diskette.tracks {
        write_track(&mut bytes, [cylinder as u8, head as u8], track)?;
    }
    Ok(bytes)
}

fn write_track(bytes: &mut Vec<u8>, [cylinder, head]: [u8; 2], track: &Track) -> KindResult<()> {
    let sectors = &track.sectors;
    let column = |field: fn(&Sector) -> u8| sectors.iter().map(field).collect::<Vec<_>>();
    let unless_all =
        |usual, values: Vec<u8>| Some(values).filter(|all| all.iter().any(|&v| v != usual));
    let cylinders = unless_all(cylinder, column(|sector| sector.cylinder));
    let heads = unless_all(head, column(|sector| sector.head));
    let size_code = sectors.first().map_or(0, |first| first.size_code);
    let is_mixed = sectors.iter().any(|sector| sector.size_code != size_code);
    let is_odd = |sector: &Sector| {
        sector.size_code > LARGEST_SIZE_CODE
            || sector.data.as_ref().is_some_and(|data| data.len() != sector.size())
    };
    let (Ok(count), false) = (u8::try_from(sectors.len()), sectors.iter().any(is_odd)) else {
        let text = format!("ImageDisk cannot hold the sectors of cylinder {cylinder} side {head}");
        return Err(ErrorKind::Unsupported(text));
    };
    let rate = RATES.iter().take_while(|&&rate| rate != track.rate).count() as u8;
    let flag = |is_set: bool, flag: u8| if is_set { flag } else { 0 };
    bytes.extend([
        rate + flag(!track.single_density, 3),
        cylinder,
        head | flag(cylinders.is_some(), HAS_CYLINDER_MAP) | flag(heads.is_some(), HAS_HEAD_MAP),
        count,
        size_code | flag(is_mixed, MIXED_SIZES),
    ]);
    bytes.extend(column(|sector| sector.id));
    bytes.extend(cylinders.into_iter().chain(heads).flatten());
    if is_mixed {
        bytes.extend(sectors.iter().flat_map(|sector| (sector.size() as u16).to_le_bytes()));
    }
    for sector in sectors {
        let Some(data) = &sector.data else {
            bytes.push(0);
            continue;
        };
        let is_filled = is_uniform(data);
        bytes.push(
            1 + flag(is_filled, FILLED)
                + flag(sector.deleted, DELETED)
                + flag(sector.crc_error, CRC_ERROR),
        );
        bytes.extend(if is_filled { &data[..1] } else { data });
    }
    Ok(())
}
