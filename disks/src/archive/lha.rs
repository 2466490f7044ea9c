//! LHA, and PMarc's PMA, which has its headers: a header before each member. `delharc` unpacks them.

use super::{Collector, MAX_MEMBER_SIZE};
use crate::FileName;
use crate::bytes::Reader;
use crate::codec::{ARC_CRC, Output, over_limit, verify};
use crate::error::{ErrorKind, KindResult, damaged};
use delharc::decode::{Decoder, DecoderAny};
use delharc::{LhaError, LhaHeader, UnexpectedEofError};

/// A program that unpacks itself has its members after no more code than this.
const LONGEST_UNPACKER: usize = 8192;

fn is_header(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [_, _, b'-', b'l', b'h' | b'z', _, b'-', ..]
            | [_, _, b'-', b'p', b'm', b'0'..=b'2', b'-', ..]
    )
}

pub(super) fn unpacks_itself(bytes: &[u8]) -> bool {
    bytes.get(2..7) == Some(b"-pms-")
}

pub(super) fn is_lha(bytes: &[u8]) -> bool {
    // Byte 20 is the level of the header, which tells it from text that mentions a method.
    is_header(bytes) && bytes.get(20).is_none_or(|&level| level <= 3) || unpacks_itself(bytes)
}

pub(super) fn read(bytes: &[u8], members: &mut Collector) -> KindResult<()> {
    let starts_here = |&at: &usize| {
        is_header(&bytes[at..]) && (at == 0 || LhaHeader::read(&mut &bytes[at..]).is_ok())
    };
    let start = (0..bytes.len().min(LONGEST_UNPACKER)).find(starts_here);
    let mut rest = &bytes[start.ok_or_else(|| damaged!("no member follows its program"))?..];
    // Under CP/M, the padding of the last record may stand in for the end mark.
    while !rest.iter().all(|&byte| byte == crate::END_OF_TEXT) {
        let at = bytes.len() - rest.len();
        let header =
            read_header(&mut rest).map_err(|kind| kind.within(format!("the header at byte {at}")));
        let Some((header, has_crc)) = header? else {
            return Ok(());
        };
        let mut source = Reader::at(bytes, bytes.len() - rest.len());
        let data = source.take(header.compressed_size.try_into().unwrap_or(usize::MAX));
        let is_cut = data.is_err();
        if !header.is_directory() {
            // A CP/M drive has no folders.
            let path = header.parse_pathname_to_str();
            let name = FileName::nearest(path.rsplit('/').next().unwrap_or_default().as_bytes());
            members.add(name, |output| {
                unpack(&header, data?, output)?;
                if has_crc {
                    verify(header.file_crc, ARC_CRC.checksum(&output.bytes))
                } else {
                    Ok(())
                }
            })?;
        }
        if is_cut {
            return Ok(());
        }
        rest = source.rest();
    }
    Ok(())
}

/// The next header, and whether it has a CRC. Early packers left that out, and `delharc` wants
/// one, so it is shown such a header with a CRC of 0.
fn read_header(rest: &mut &[u8]) -> KindResult<Option<(LhaHeader, bool)>> {
    const WITHOUT_NAME: usize = 22;
    if let Some(&[length @ 1..=253, .., 0, name_length]) = rest.get(..WITHOUT_NAME)
        && usize::from(length) + 2 == WITHOUT_NAME + usize::from(name_length)
        && let Some((stored, after)) = rest.split_at_checked(usize::from(length) + 2)
    {
        *rest = after;
        let completed = [&[length + 2], &stored[1..], &[0, 0]].concat();
        return Ok(LhaHeader::read(&mut &completed[..])
            .map_err(explain)?
            .map(|header| (header, false)));
    }
    Ok(LhaHeader::read(rest).map_err(explain)?.map(|header| (header, true)))
}

fn unpack(header: &LhaHeader, data: &[u8], output: &mut Output) -> KindResult<()> {
    if header.original_size > MAX_MEMBER_SIZE as u64 {
        return Err(over_limit(MAX_MEMBER_SIZE));
    }
    let mut decoder = DecoderAny::new_from_header(header, data);
    if !decoder.is_supported() {
        let method = header.compression.escape_ascii();
        return Err(ErrorKind::Unsupported(format!("LHA method {method} is not supported")));
    }
    output.bytes.resize(header.original_size as usize, 0);
    decoder.fill_buffer(&mut output.bytes).map_err(explain)
}

fn explain(fault: LhaError<UnexpectedEofError>) -> ErrorKind {
    match fault {
        LhaError::Io(_) => damaged!("it ends too soon"),
        other => damaged!("{other}"),
    }
}
