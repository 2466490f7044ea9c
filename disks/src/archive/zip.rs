//! ZIP, with the shrink, reduce and implode methods of PKZIP 1 as well as deflate.

use super::{Collector, MAX_MEMBER_SIZE};
use crate::FileName;
use crate::codec::{Output, over_limit};
use crate::error::{ErrorKind, Outcome, damaged};
use std::io::{Cursor, Read};
use zip::ZipArchive;
use zip::result::ZipError;

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    // A member, the end record of an empty archive, or the mark of one that was to be split.
    [b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08", b"PK00"]
        .iter()
        .any(|mark| bytes.starts_with(*mark))
}

pub(super) fn read(bytes: &[u8], members: &mut Collector) -> Outcome<()> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| {
        damaged!("cut or damaged: no ZIP directory ends at byte {} ({error})", bytes.len())
    })?;
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(explain)?;
        let path = entry.name_raw();
        if entry.is_dir() || entry.is_symlink() || path.starts_with(b"__MACOSX/") {
            continue;
        }
        // A CP/M drive has no folders.
        let name = path.rsplit(|byte| b"/\\".contains(byte)).next().unwrap_or_default();
        let (name, size) = (FileName::nearest(name), entry.size());
        members.add(name, |output| unpack(&mut archive, index, size, output))?;
    }
    Ok(())
}

fn unpack(
    archive: &mut ZipArchive<Cursor<&[u8]>>,
    index: usize,
    size: u64,
    output: &mut Output,
) -> Outcome<()> {
    if size > MAX_MEMBER_SIZE as u64 {
        return Err(over_limit(MAX_MEMBER_SIZE));
    }
    // One byte more, so that the end is met and the CRC checked.
    let mut member = archive.by_index(index).map_err(explain)?.take(size + 1);
    let read = member.read_to_end(&mut output.bytes).map_err(|error| damaged!("{error}"))?;
    match read as u64 == size {
        true => Ok(()),
        false => Err(damaged!("it does not unpack to the {size} bytes that it claims")),
    }
}

fn explain(error: ZipError) -> ErrorKind {
    match error {
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            ErrorKind::Unsupported(error.to_string())
        }
        _ => damaged!("{error}"),
    }
}
