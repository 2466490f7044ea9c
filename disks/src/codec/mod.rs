//! The decompressors and checksums of the 1980s.

pub(crate) mod lzhuf;
pub(crate) mod lzw;
pub(crate) mod squeeze;

use crate::error::{ErrorKind, KindResult, damaged};
use crc::Crc;

pub(crate) static ARC_CRC: Crc<u16> = Crc::<u16>::new(&crc::CRC_16_ARC);
pub(crate) static XMODEM_CRC: Crc<u16> = Crc::<u16>::new(&crc::CRC_16_XMODEM);
pub(crate) static TELEDISK_CRC: Crc<u16> = Crc::<u16>::new(&crc::CRC_16_TELEDISK);

/// Fails unless a stored checksum is the one computed.
pub(crate) fn verify(stored: u16, computed: u16) -> KindResult<()> {
    match stored == computed {
        true => Ok(()),
        false => {
            Err(damaged!("bad checksum: {stored:04X} is stored, and the data gives {computed:04X}"))
        }
    }
}

/// The error for unpacked data that passes `limit` bytes.
pub(crate) fn over_limit(limit: usize) -> ErrorKind {
    ErrorKind::TooLarge(format!("unpacks to more than the limit of {} MiB", limit >> 20))
}

/// In run-length coding, `RUN n` makes the last byte `n` long, and `RUN 0` is this byte itself.
const RUN: u8 = 0x90;

/// Where a decompressor puts its bytes. It enforces the size limit, and can expand the runs that
/// squeeze, crunch and ARC apply before their main method.
pub(crate) struct Output {
    pub bytes: Vec<u8>,
    limit: usize,
    expands_runs: bool,
    in_run: bool,
    last: u8,
}

impl Output {
    pub fn new(limit: usize) -> Self {
        Self { bytes: Vec::new(), limit, expands_runs: false, in_run: false, last: 0 }
    }

    pub fn expand_runs(&mut self) {
        self.expands_runs = true;
    }

    pub fn push(&mut self, byte: u8) -> KindResult<()> {
        if std::mem::take(&mut self.in_run) {
            match usize::from(byte) {
                0 => self.bytes.push(RUN),
                length => self.bytes.resize(self.bytes.len() + length - 1, self.last),
            }
        } else if byte == RUN && self.expands_runs {
            self.in_run = true;
        } else {
            self.last = byte;
            self.bytes.push(byte);
        }
        match self.bytes.len() <= self.limit {
            true => Ok(()),
            false => Err(over_limit(self.limit)),
        }
    }

    pub fn extend(&mut self, bytes: &[u8]) -> KindResult<()> {
        bytes.iter().try_for_each(|&byte| self.push(byte))
    }
}
