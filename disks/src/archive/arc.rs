//! SEA's ARC, called ARK on CP/M: a header before each member, and an end mark.

use super::Collector;
use crate::FileName;
use crate::bytes::{HighBits, Reader};
use crate::codec::lzw::{self, Hashed};
use crate::codec::{ARC_CRC, Output, squeeze, verify};
use crate::error::{ErrorKind, KindResult, damaged};

const MARK: u8 = 0x1A;
const END: u8 = 0;
const NAME_SIZE: usize = 13;

fn is_header(bytes: &[u8]) -> bool {
    let Some([MARK, 1..=11, name @ ..]) = bytes.get(..2 + NAME_SIZE) else {
        return false;
    };
    let is_in_name = |byte: &&u8| byte.is_ascii_graphic() || **byte == b' ' || **byte > 0xA0;
    let length = name.iter().take_while(is_in_name).count();
    length > 0 && name.get(length) == Some(&0)
}

/// Where the first header is. A self-unpacking archive has up to three bytes of a jump before it.
pub(super) fn start(bytes: &[u8]) -> Option<usize> {
    let is_empty = bytes.len() <= crate::RECORD_SIZE && bytes.starts_with(&[MARK, END]);
    (0..bytes.len().min(4)).find(|&at| is_header(&bytes[at..])).or(is_empty.then_some(0))
}

pub(super) fn read(bytes: &[u8], members: &mut Collector) -> KindResult<()> {
    let mut source = Reader::at(bytes, start(bytes).unwrap_or(0));
    loop {
        let mut at = source.position();
        // As ARC does, look for the next header after junk.
        if source.rest().first() != Some(&MARK)
            && let Some(next) = (at..bytes.len()).find(|&next| is_header(&bytes[next..]))
        {
            members.skipped.push(format!(
                "{} bytes at byte {at} belong to no member, and were skipped",
                next - at
            ));
            (at, source) = (next, Reader::at(bytes, next));
        }
        let in_header = |kind: ErrorKind| kind.within(format!("the header at byte {at}"));
        let Some(header) = Header::read(&mut source).map_err(in_header)? else {
            return Ok(());
        };
        let data = source.take(header.packed_size);
        let is_cut = data.is_err();
        members.add(header.name, |output| header.unpack(data?, output))?;
        if is_cut {
            return Ok(());
        }
    }
}

struct Header {
    method: u8,
    name: FileName,
    packed_size: usize,
    crc: u16,
    size: usize,
}

impl Header {
    fn read(source: &mut Reader) -> KindResult<Option<Self>> {
        let method = match source.array()? {
            [MARK, END] => return Ok(None),
            [MARK, method] => method,
            _ => return Err(damaged!("its mark is missing")),
        };
        let name = source.take(NAME_SIZE)?.iter().take_while(|&&byte| byte != 0);
        let name = FileName::nearest(&name.map(|byte| byte & 0x7F).collect::<Vec<_>>());
        let packed_size = source.long()? as usize;
        let _date_and_time = source.long()?;
        let crc = source.word()?;
        let size = if method == 1 { packed_size } else { source.long()? as usize };
        Ok(Some(Self { method, name, packed_size, crc, size }))
    }

    fn unpack(&self, data: &[u8], output: &mut Output) -> KindResult<()> {
        if matches!(self.method, 3 | 6..=8) {
            output.expand_runs();
        }
        let mut source = Reader::new(data);
        match self.method {
            1..=3 => output.extend(data)?,
            4 => squeeze::decode(source, output)?,
            5 | 6 => lzw::decode_hashed(&mut HighBits::new(source), Hashed::Arc, output)?,
            7 => lzw::decode_hashed(&mut HighBits::new(source), Hashed::FastArc, output)?,
            8 => match source.byte()? {
                widest @ 9..=16 => lzw::decode_compress(source, widest.into(), output)?,
                widest => return Err(damaged!("it claims {widest}-bit LZW codes")),
            },
            9 => lzw::decode_compress(source, 13, output)?,
            method => {
                return Err(ErrorKind::Unsupported(format!(
                    "ARC method {method} is not supported"
                )));
            }
        }
        // One CP/M packer adds a stray run at the end, which its CRC leaves out.
        output.bytes.truncate(self.size);
        if output.bytes.len() != self.size {
            return Err(damaged!("it unpacks to {} bytes, not {}", output.bytes.len(), self.size));
        }
        verify(self.crc, ARC_CRC.checksum(&output.bytes))
    }
}
