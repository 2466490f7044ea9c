//! Gary Novosielski's LBR: a directory, itself the first member, and then whole records.

use super::Collector;
use crate::bytes::Reader;
use crate::codec::{XMODEM_CRC, verify};
use crate::error::Outcome;
use crate::{FileName, RECORD_SIZE};

const ENTRY_SIZE: usize = 32;
const ACTIVE: u8 = 0;
const CRC_AT: usize = 16;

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
    fn read(bytes: &[u8]) -> Outcome<Self> {
        let mut source = Reader::new(bytes);
        let (status, name) = (source.byte()?, FileName::from_bytes(source.array()?));
        let [start, size] = [source.word()?, source.word()?].map(|n| usize::from(n) * RECORD_SIZE);
        let crc = source.word()?;
        let _dates = source.take(8)?;
        let padding = source.byte()?.into();
        Ok(Self {
            status,
            name,
            start,
            size,
            crc,
            padding,
        })
    }

    fn verify(&self, data: &[u8]) -> Outcome<()> {
        match self.crc {
            0 => Ok(()),
            crc => verify(crc, XMODEM_CRC.checksum(data)),
        }
    }
}

pub(super) fn read(bytes: &[u8], members: &mut Collector) -> Outcome<()> {
    let in_directory = |kind: crate::ErrorKind| kind.within("the directory");
    let own = Entry::read(bytes).map_err(in_directory)?;
    let mut directory = Reader::new(bytes)
        .take(own.size)
        .map_err(in_directory)?
        .to_vec();
    for entry in directory.chunks(ENTRY_SIZE).skip(1).map(Entry::read) {
        let entry = entry?;
        if entry.status == ACTIVE {
            members.add(entry.name.typable(), |output| {
                let data = Reader::at(bytes, entry.start).take(entry.size)?;
                output.extend(data)?;
                entry.verify(data)?;
                if entry.padding < RECORD_SIZE {
                    output
                        .bytes
                        .truncate(data.len().saturating_sub(entry.padding));
                }
                Ok(())
            })?;
        }
    }
    directory[CRC_AT..CRC_AT + 2].fill(0);
    own.verify(&directory).map_err(in_directory)
}
