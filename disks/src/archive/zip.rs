//! ZIP, with the shrink, reduce and implode methods of PKZIP 1 as well as deflate.

use super::{Collector, MAX_MEMBER_SIZE, MAX_UNPACKED_SIZE};
use crate::codec::over_limit;
use crate::error::{ErrorKind, KindResult, damaged};
use crate::{FileName, MAX_IMAGE_SIZE};
use std::io::{Cursor, Read};
use zip::ZipArchive;
use zip::result::ZipError;

const LARGEST_PROGRAM: usize = 64 << 10;

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    // A member, the end record of an empty archive, or the mark of one that was to be split.
    [b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08", b"PK00"]
        .iter()
        .any(|mark| bytes.starts_with(*mark))
}

type Zip<'a> = ZipArchive<Cursor<&'a [u8]>>;

fn open(bytes: &[u8]) -> KindResult<Zip<'_>> {
    ZipArchive::new(Cursor::new(bytes)).map_err(|error| {
        damaged!("cut or damaged: no ZIP directory ends at byte {} ({error})", bytes.len())
    })
}

/// A member that is a file.
struct Entry {
    index: usize,
    path: Vec<u8>,
    size: u64,
}

fn entries(archive: &Zip) -> KindResult<Vec<Entry>> {
    let mut entries = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(explain)?;
        let path = entry.name_raw().to_vec();
        if !entry.is_dir() && !entry.is_symlink() && !path.starts_with(b"__MACOSX/") {
            entries.push(Entry { index, path, size: entry.size() });
        }
    }
    Ok(entries)
}

impl Entry {
    /// Its name without its folders, which a CP/M drive does not have.
    fn name(&self) -> &[u8] {
        self.path.rsplit(|byte| b"/\\".contains(byte)).next().unwrap_or_default()
    }
}

pub(super) fn read(bytes: &[u8], members: &mut Collector) -> KindResult<()> {
    let mut archive = open(bytes)?;
    let entries = entries(&archive)?;
    // A set of images may be larger than all that is unpacked at once. Each can still be named.
    let sizes =
        entries.iter().map(|entry| entry.size).filter(|&size| size <= MAX_MEMBER_SIZE as u64);
    let is_too_much = sizes.sum::<u64>() > MAX_UNPACKED_SIZE as u64;
    let limit = if is_too_much { LARGEST_PROGRAM } else { MAX_MEMBER_SIZE };
    for entry in entries {
        let name = FileName::nearest(entry.name());
        let listed = if (limit as u64 + 1..=MAX_IMAGE_SIZE as u64).contains(&entry.size) {
            let cause = match entry.size > MAX_MEMBER_SIZE as u64 {
                true => over_limit(MAX_MEMBER_SIZE),
                false => over_limit(MAX_UNPACKED_SIZE).within("the archive"),
            };
            let listed = members.add(name, |_| Err(cause))?;
            members.oversized.insert(listed, entry.size as usize);
            listed
        } else {
            members.add(name, |output| {
                unpack(&mut archive, &entry, MAX_MEMBER_SIZE, &mut output.bytes)
            })?
        };
        members.paths.insert(listed, String::from_utf8_lossy(&entry.path).into_owned());
    }
    Ok(())
}

/// The member whose path is `wanted`, or else the only one whose path or name is, in any letter case.
pub(super) fn member(bytes: &[u8], wanted: &str) -> KindResult<Option<Vec<u8>>> {
    let mut archive = open(bytes)?;
    let entries = entries(&archive)?;
    let is_like = |entry: &&Entry| {
        [&entry.path, entry.name()].iter().any(|name| name.eq_ignore_ascii_case(wanted.as_bytes()))
    };
    let alike: Vec<_> = entries.iter().filter(is_like).collect();
    let exact = entries.iter().find(|entry| String::from_utf8_lossy(&entry.path) == wanted);
    let Some(entry) = exact.or_else(|| alike.first().copied().filter(|_| alike.len() == 1)) else {
        return Ok(None);
    };
    let mut contents = Vec::new();
    unpack(&mut archive, entry, MAX_IMAGE_SIZE, &mut contents)?;
    Ok(Some(contents))
}

fn unpack(archive: &mut Zip, entry: &Entry, limit: usize, output: &mut Vec<u8>) -> KindResult<()> {
    let &Entry { index, size, .. } = entry;
    if size > limit as u64 {
        return Err(over_limit(limit));
    }
    // One byte more, so that the end is met and the CRC checked.
    let mut member = archive.by_index(index).map_err(explain)?.take(size + 1);
    let read = member.read_to_end(output).map_err(|error| damaged!("{error}"))?;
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
