//! Single packed files: squeezed (`.?Q?`), crunched (`.?Z?`) and CrLZH (`.?Y?`).

use crate::bytes::{HighBits, Reader};
use crate::codec::lzhuf::{self, Dialect};
use crate::codec::lzw::{self, Hashed};
use crate::codec::{Output, XMODEM_CRC, squeeze, verify};
use crate::error::{ErrorKind, KindResult};

const MAGIC: u8 = 0x76;
const SQUEEZED: u8 = 0xFF;
const CRUNCHED: u8 = 0xFE;
const LZH: u8 = 0xFD;

pub(super) fn is_packed(bytes: &[u8]) -> bool {
    matches!(bytes, [MAGIC, SQUEEZED | CRUNCHED | LZH, ..])
}

/// The name that the file had before it was packed.
pub(super) fn original_name(bytes: &[u8]) -> Vec<u8> {
    let start = if bytes.get(1) == Some(&SQUEEZED) { 4 } else { 2 };
    let field = Reader::at(bytes, start).rest().iter();
    // A date stamp, which starts with 01, or a note in brackets may follow the name.
    let name = field.take_while(|&&byte| byte > 1 && byte != b'[');
    let mut name: Vec<u8> = name.take(64).map(|byte| byte & 0x7F).collect();
    if let Some(dot) = name.iter().position(|&byte| byte == b'.') {
        name.truncate(dot + 4);
    }
    name
}

pub(super) fn unpack(bytes: &[u8], output: &mut Output) -> KindResult<()> {
    let sum = |bytes: &[u8]| bytes.iter().fold(0_u16, |sum, &byte| sum.wrapping_add(byte.into()));
    let mut source = Reader::new(bytes);
    let [_, method] = source.array()?;
    if method == SQUEEZED {
        let stored = source.word()?;
        source.take_until(0)?;
        squeeze::decode(source, output)?;
        return verify(stored, sum(&output.bytes));
    }
    source.take_until(0)?;
    let [_made_by, version, check, _spare] = source.array()?;
    let mut bits = HighBits::new(source);
    if method == CRUNCHED {
        output.expand_runs();
    }
    match (method, version >> 4) {
        (CRUNCHED, 1) => lzw::decode_hashed(&mut bits, Hashed::Crunch, output)?,
        (CRUNCHED, 2) => lzw::decode_crunch(&mut bits, output)?,
        (LZH, 1) => lzhuf::decode(&mut bits, Dialect::CrLzh1, output)?,
        (LZH, 2) => lzhuf::decode(&mut bits, Dialect::CrLzh2, output)?,
        _ => {
            return Err(ErrorKind::Unsupported(format!("packed by unknown version {version:02X}")));
        }
    }
    let stored = bits.finish().word()?;
    match check {
        0 => verify(stored, sum(&output.bytes)),
        1 => verify(stored, XMODEM_CRC.checksum(&output.bytes)),
        _ => Err(ErrorKind::Unsupported(format!("unknown kind of checksum {check}"))),
    }
}
