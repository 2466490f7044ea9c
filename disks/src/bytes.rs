//! Reading bytes and bits from untrusted input, where running out is an error and not a panic.

use crate::error::{KindResult, damaged};

/// Whether all of `bytes` are the same, as in a sector that was only formatted.
pub(crate) fn is_uniform(bytes: &[u8]) -> bool {
    bytes.split_last().is_none_or(|(_, all_but_last)| bytes[1..] == *all_but_last)
}

/// A position in a byte string.
#[derive(Clone)]
pub(crate) struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::at(bytes, 0)
    }

    pub fn at(bytes: &'a [u8], position: usize) -> Self {
        Self { bytes, position }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.position..).unwrap_or_default()
    }

    pub fn take(&mut self, count: usize) -> KindResult<&'a [u8]> {
        let taken = self.rest().get(..count);
        let taken = taken.ok_or_else(|| damaged!("cut at byte {}", self.bytes.len()))?;
        self.position += count;
        Ok(taken)
    }

    /// The bytes before the next `end`, which is passed too.
    pub fn take_until(&mut self, end: u8) -> KindResult<&'a [u8]> {
        let count = self.rest().iter().take_while(|&&byte| byte != end).count();
        Ok(&self.take(count + 1)?[..count])
    }

    pub fn array<const N: usize>(&mut self) -> KindResult<[u8; N]> {
        let bytes = self.take(N)?;
        Ok(std::array::from_fn(|at| bytes[at]))
    }

    pub fn byte(&mut self) -> KindResult<u8> {
        Ok(self.take(1)?[0])
    }

    pub fn word(&mut self) -> KindResult<u16> {
        self.array().map(u16::from_le_bytes)
    }

    pub fn long(&mut self) -> KindResult<u32> {
        self.array().map(u32::from_le_bytes)
    }
}

/// Reads bits from the top of each byte down, or from the bottom up.
pub(crate) struct Bits<'a, const HIGH_FIRST: bool> {
    source: Reader<'a>,
    held: u32,
    count: u32,
}

pub(crate) type HighBits<'a> = Bits<'a, true>;
pub(crate) type LowBits<'a> = Bits<'a, false>;

impl<'a, const HIGH_FIRST: bool> Bits<'a, HIGH_FIRST> {
    pub fn new(source: Reader<'a>) -> Self {
        Self { source, held: 0, count: 0 }
    }

    /// The next `width` bits, at most 16, as a number.
    pub fn take(&mut self, width: u32) -> KindResult<usize> {
        while self.count < width {
            let byte = u32::from(self.source.byte()?);
            self.held =
                if HIGH_FIRST { self.held << 8 | byte } else { self.held | byte << self.count };
            self.count += 8;
        }
        self.count -= width;
        let mut value = self.held;
        if HIGH_FIRST {
            value >>= self.count;
        } else {
            self.held >>= width;
        }
        Ok(value as usize & ((1 << width) - 1))
    }

    /// The bytes after the one last used.
    pub fn finish(self) -> Reader<'a> {
        self.source
    }
}
