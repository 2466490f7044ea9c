//! Gary Novosielski's LBR: a directory, itself the first member, and then whole records.

use super::{Collector, packed};
use crate::bytes::Reader;
use crate::codec::{XMODEM_CRC, verify};
use crate::error::KindResult;
use crate::{END_OF_TEXT, FileName, RECORD_SIZE};

const ENTRY_SIZE: usize = 32;
const ACTIVE: u8 = 0;

/// The directory's own entry is active, has a blank name and starts at record 0.
pub(super) fn is_library(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\0           \0\0") && bytes.get(14..16) != Some(&[0, 0])
}

struct Entry {
    status: u8,
    name: FileName,
    start: usize,
    size: usize,
    /// Libraries from before 1983 have 0 here.
    crc: u16,
    padding: usize,
}

impl Entry {
    fn read(bytes: &[u8]) -> KindResult<Self> {
        let mut source = Reader::new(bytes);
        let (status, name) = (source.byte()?, FileName::from_bytes(source.array()?));
        let [start, size] = [source.word()?, source.word()?].map(|n| usize::from(n) * RECORD_SIZE);
        let crc = source.word()?;
        let _dates = source.take(8)?;
        let padding = source.byte()?.into();
        Ok(Self { status, name, start, size, crc, padding })
    }

    fn contents<'a>(&self, library: &'a [u8]) -> KindResult<&'a [u8]> {
        let data = Reader::at(library, self.start).take(self.size)?;
        if self.crc == 0 || data.is_empty() {
            return Ok(data);
        }
        verify(self.crc, XMODEM_CRC.checksum(data))?;
        // Librarians that know no pad count leave that of an earlier member in the entry.
        let (used, padding) = data.split_at(data.len() - self.padding % RECORD_SIZE);
        let is_padded = padding.iter().all(|&byte| byte == END_OF_TEXT) && !packed::is_packed(data);
        Ok(if is_padded { used } else { data })
    }
}

/// The directory's own CRC is not checked. Many librarians left rubbish there or did not update
/// it, and an entry that points to the wrong place fails its member's CRC.
pub(super) fn read(bytes: &[u8], members: &mut Collector) -> KindResult<()> {
    let directory = Entry::read(bytes).and_then(|own| Reader::new(bytes).take(own.size));
    let directory = directory.map_err(|kind| kind.within("the directory"))?;
    for entry in directory.chunks(ENTRY_SIZE).skip(1).map(Entry::read) {
        let entry = entry?;
        if entry.status == ACTIVE {
            members.add(entry.name.typable(), |output| output.extend(entry.contents(bytes)?))?;
        }
    }
    Ok(())
}
