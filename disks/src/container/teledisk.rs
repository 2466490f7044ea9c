//! Teledisk: a 12-byte header, then a comment and the tracks, which `td` files compress:
//! with LZW in Teledisk 1, and with LZHUF in Teledisk 2.

use super::Container;
use super::tracks::{Diskette, MAX_DISKETTE_SIZE, Rate, Sector, Track};
use crate::bytes::{HighBits, Reader};
use crate::codec::lzhuf::{self, Dialect};
use crate::codec::{Output, TELEDISK_CRC, lzw, verify};
use crate::error::{ErrorKind, KindResult, damaged};

const HEADER_SIZE: usize = 12;
const LAST_TRACK: u8 = 0xFF;
/// In the header's stepping byte.
const HAS_COMMENT: u8 = 0x80;
/// In the header's rate byte and a track's head byte.
const SINGLE_DENSITY: u8 = 0x80;

// Sector flags.
const CRC_ERROR: u8 = 0x02;
const DELETED: u8 = 0x04;
const NO_DATA: u8 = 0x30;
const NO_ID: u8 = 0x40;

/// Two letters are little to go by, so the volume must be the first and the version a real one.
pub(crate) fn is_teledisk(bytes: &[u8]) -> bool {
    matches!(bytes, [b'T', b'D', 0, _, 10..=21, ..] | [b't', b'd', 0, _, 10..=21, ..])
}

/// What the next volume adds to the `first`, if it belongs to it: all but its own header.
pub(crate) fn continuation<'a>(first: &[u8], next: &'a [u8]) -> Option<&'a [u8]> {
    let (header, rest) = next.split_first_chunk::<HEADER_SIZE>()?;
    // Byte 2 may count the volumes. Byte 3 is the same in all of a set.
    let is_same_set = [0, 1, 3].iter().all(|&at| first.get(at) == Some(&header[at]));
    let (fields, sum) = header.split_at(HEADER_SIZE - 2);
    (is_same_set && sum == TELEDISK_CRC.checksum(fields).to_le_bytes()).then_some(rest)
}

pub(super) fn parse(bytes: &[u8]) -> KindResult<Diskette> {
    Diskette::build(Container::Teledisk, |diskette| {
        let mut source = Reader::new(bytes);
        let header @ [first, _, _, _, version, rate, _, stepping, ..] =
            source.array::<{ HEADER_SIZE - 2 }>()?;
        verify(source.word()?, TELEDISK_CRC.checksum(&header))
            .map_err(|kind| kind.within("its header"))?;
        let mut expanded = Output::new(MAX_DISKETTE_SIZE);
        if first == b't' {
            let decoded = match version {
                ..20 => lzw::decode_teledisk(source, &mut expanded),
                _ => lzhuf::decode(&mut HighBits::new(source), Dialect::Teledisk, &mut expanded),
            };
            // The stream has no end code. If it is cut, the end of the tracks will be missing.
            match decoded {
                Ok(()) | Err(ErrorKind::Damaged(_)) => source = Reader::new(&expanded.bytes),
                Err(kind) => return Err(kind),
            }
        }
        if stepping & HAS_COMMENT != 0 {
            diskette.comment =
                read_comment(&mut source).map_err(|kind| kind.within("its comment"))?;
        }
        while let Some(count) = Some(source.byte()?).filter(|&count| count != LAST_TRACK) {
            let [cylinder, head, check] = source.array()?;
            diskette.add((cylinder.into(), (head & !SINGLE_DENSITY).into()), || {
                verify(check.into(), TELEDISK_CRC.checksum(&[count, cylinder, head]) & 0xFF)?;
                let sectors = (0..count).filter_map(|_| read_sector(&mut source).transpose());
                Ok(Track {
                    rate: [Rate::K250, Rate::K300, Rate::K500, Rate::K500][usize::from(rate & 3)],
                    single_density: (rate | head) & SINGLE_DENSITY != 0,
                    sectors: sectors.collect::<KindResult<_>>()?,
                })
            })?;
        }
        Ok(())
    })
}

fn read_comment(source: &mut Reader) -> KindResult<Vec<u8>> {
    const LENGTH_AND_DATE: usize = 8;
    let stored = source.word()?;
    let length = usize::from(source.clone().word()?);
    let block = source.take(LENGTH_AND_DATE + length)?;
    verify(stored, TELEDISK_CRC.checksum(block))?;
    let lines = block[LENGTH_AND_DATE..].split(|&byte| byte == 0).filter(|line| !line.is_empty());
    Ok(lines.flat_map(|line| [line, b"\r\n"].concat()).collect())
}

/// `None` for data that had no ID field, under a number that Teledisk made up.
fn read_sector(source: &mut Reader) -> KindResult<Option<Sector>> {
    let [cylinder, head, id, size_code, flags, check] = source.array()?;
    let mut sector = Sector {
        cylinder,
        head,
        id,
        size_code,
        deleted: flags & DELETED != 0,
        crc_error: flags & CRC_ERROR != 0,
        ..Sector::default()
    };
    if flags & NO_DATA == 0 && size_code < 8 {
        let length = source.word()?.into();
        sector.data = expand(Reader::new(source.take(length)?), sector.size());
        let sum = sector.data.as_ref().map(|data| TELEDISK_CRC.checksum(data) as u8);
        sector.crc_error |= sum != Some(check);
    }
    Ok((flags & NO_ID == 0).then_some(sector))
}

/// The data of a sector, unless its coding is broken.
fn expand(mut source: Reader, size: usize) -> Option<Vec<u8>> {
    let coding = source.byte().ok()?;
    let mut piece = || -> KindResult<(&[u8], usize)> {
        match coding {
            0 => Ok((source.take(size)?, 1)),
            1 => source.word().and_then(|count| Ok((source.take(2)?, count.into()))),
            2 => match source.array()? {
                [0, length] => Ok((source.take(length.into())?, 1)),
                [log, count] => Ok((source.take(1 << log.min(16))?, count.into())),
            },
            _ => Err(damaged!("unknown coding {coding}")),
        }
    };
    let mut data = Vec::with_capacity(size);
    while data.len() < size {
        let (pattern, count) = piece().ok()?;
        if data.len() + pattern.len() * count > size {
            return None;
        }
        data.extend(pattern.repeat(count));
    }
    Some(data)
}
