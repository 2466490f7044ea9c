//! Four kinds of LZW, which differ in how a new string gets its code.

use super::Output;
use crate::bytes::{HighBits, LowBits, Reader};
use crate::error::{KindResult, damaged};

/// Each code's string, as an earlier code and one more byte.
struct Strings {
    table: Vec<Option<(Option<u16>, u8)>>,
    /// The string last spelled, backwards.
    spelling: Vec<u8>,
    previous: Option<u16>,
}

/// The string that a code gives the decoder to learn: the code before it, and its own first byte.
type Lesson = Option<(u16, u8)>;

impl Strings {
    fn new(codes: usize) -> Self {
        Self { table: vec![None; codes], spelling: Vec::new(), previous: None }
    }

    /// A table whose first 256 codes are the bytes.
    fn with_bytes(codes: usize) -> Self {
        let mut strings = Self::new(codes);
        for byte in 0..=255 {
            strings.table[usize::from(byte)] = Some((None, byte));
        }
        strings
    }

    /// Outputs the string of `code`. An undefined code can only be the one about to be defined,
    /// whose string is the previous one followed by its own first byte.
    fn emit(&mut self, code: usize, output: &mut Output) -> KindResult<Lesson> {
        let broken = || damaged!("its LZW codes make no sense");
        let mut link = Some(code as u16);
        if self.table[code].is_none() {
            let first = self.spelling.last().copied().ok_or_else(broken)?;
            self.spelling.clear();
            self.spelling.push(first);
            link = self.previous;
        } else {
            self.spelling.clear();
        }
        while let Some(at) = link {
            let (prefix, byte) = self.table[usize::from(at)].ok_or_else(broken)?;
            if self.spelling.len() > self.table.len() {
                return Err(broken());
            }
            self.spelling.push(byte);
            link = prefix;
        }
        self.spelling.iter().rev().try_for_each(|&byte| output.push(byte))?;
        let previous = self.previous.replace(code as u16);
        Ok(previous.zip(self.spelling.last().copied()))
    }
}

/// Unix `compress`, as in ARC methods 8 and 9: codes in order, growing from 9 to `widest` bits.
pub(crate) fn decode_compress(source: Reader, widest: u32, output: &mut Output) -> KindResult<()> {
    const CLEAR: usize = 256;
    let mut bits = LowBits::new(source);
    let mut strings = Strings::with_bytes(1 << widest);
    let (mut width, mut next, mut codes_read) = (9, CLEAR + 1, 0_usize);
    while let Ok(code) = bits.take(width) {
        codes_read += 1;
        if code == CLEAR {
            // Codes are written in groups of eight, and the rest of this group is filler.
            while !codes_read.is_multiple_of(8) && bits.take(width).is_ok() {
                codes_read += 1;
            }
            strings.table[CLEAR..next].fill(None);
            strings.spelling.clear();
            (strings.previous, width, next) = (None, 9, CLEAR + 1);
        } else if let Some((prefix, byte)) = strings.emit(code, output)?
            && next < 1 << widest
        {
            strings.table[next] = Some((Some(prefix), byte));
            next += 1;
            width += u32::from(next == 1 << width && width < widest);
        }
    }
    Ok(())
}

/// The variants of the oldest scheme.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Hashed {
    /// ARC methods 5 and 6.
    Arc,
    /// ARC method 7, with a cheaper hash.
    FastArc,
    /// CRUNCH 1, which ends at code 0.
    Crunch,
}

const TWELVE_BITS: usize = 1 << 12;

/// LZW with 12-bit codes, where a string's code is its slot in the packer's hash table.
pub(crate) fn decode_hashed(
    bits: &mut HighBits,
    kind: Hashed,
    output: &mut Output,
) -> KindResult<()> {
    let mut strings = Strings::new(TWELVE_BITS);
    let mut collisions = vec![None; TWELVE_BITS];
    let mut free = TWELVE_BITS;
    if kind == Hashed::Crunch {
        strings.table[0] = Some((None, 0));
        free -= 1;
    }
    let mut learn = |strings: &mut Strings, prefix: Option<u16>, byte: u8| {
        if free == 0 {
            return;
        }
        free -= 1;
        let key = u32::from(prefix.unwrap_or(0xFFFF).wrapping_add(byte.into()));
        let mut slot = match kind {
            Hashed::Crunch if prefix.is_none() && byte == 0 => 0x800,
            Hashed::FastArc => key * 15073,
            _ => (key | 0x800).pow(2) >> 6,
        } as usize
            % TWELVE_BITS;
        if strings.table[slot].is_some() {
            while let Some(further) = collisions[slot] {
                slot = further;
            }
            let last = slot;
            slot = (slot + 101) % TWELVE_BITS;
            while strings.table[slot].is_some() {
                slot = (slot + 1) % TWELVE_BITS;
            }
            collisions[last] = Some(slot);
        }
        strings.table[slot] = Some((prefix, byte));
    };
    for byte in 0..=255 {
        learn(&mut strings, None, byte);
    }
    loop {
        let code = match (bits.take(12), kind) {
            (Ok(0), Hashed::Crunch) | (Err(_), Hashed::Arc | Hashed::FastArc) => return Ok(()),
            (code, _) => code?,
        };
        if let Some((prefix, byte)) = strings.emit(code, output)? {
            learn(&mut strings, Some(prefix), byte);
        }
    }
}

/// The table of CRUNCH 2. Once it is full, a new string takes over the first code on its hash
/// chain that has never been used, so the decoder has to keep the packer's hash table too.
#[derive(Clone)]
struct Recycler {
    slots: Vec<Option<u16>>,
    used: Vec<bool>,
    next: usize,
}

impl Recycler {
    const SLOTS: usize = 5003;

    fn new() -> Self {
        let mut recycler =
            Self { slots: vec![None; Self::SLOTS], used: vec![false; TWELVE_BITS], next: 0 };
        // The bytes and the four control codes are hashed as if they had these prefixes.
        let fixed = (0..=255).map(|byte| (0x6FFF, byte)).chain([(0x7FFF, 0); 4]);
        for (prefix, byte) in fixed {
            recycler.assign(prefix, byte);
        }
        recycler.used[..recycler.next].fill(true);
        recycler
    }

    /// The code for a new string, if there is one to be had.
    fn assign(&mut self, prefix: u16, byte: u8) -> Option<usize> {
        let step = usize::from(((prefix >> 4 & 0xFF) ^ u16::from(byte)) | (prefix & 0xF) << 8) + 1;
        let is_full = self.next == TWELVE_BITS;
        let mut slot = step;
        // The size is prime and larger than the table, so an empty slot always ends the chain.
        while let Some(code) = self.slots[slot].map(usize::from) {
            if is_full && !self.used[code] {
                return Some(code);
            }
            slot = (slot + step) % Self::SLOTS;
        }
        (!is_full).then(|| {
            self.slots[slot] = Some(self.next as u16);
            self.next += 1;
            self.next - 1
        })
    }

    /// The packer is one string ahead of us.
    fn width(&self) -> u32 {
        ((self.next + 1).ilog2() + 1).min(12)
    }
}

/// Steven Greenberg's CRUNCH 2.
pub(crate) fn decode_crunch(bits: &mut HighBits, output: &mut Output) -> KindResult<()> {
    const END: usize = 0x100;
    const RESET: usize = 0x101;
    const FILLERS: [usize; 2] = [0x102, 0x103];
    let fresh = Recycler::new();
    let (mut strings, mut recycler) = (Strings::with_bytes(TWELVE_BITS), fresh.clone());
    loop {
        match bits.take(recycler.width())? {
            END => return Ok(()),
            RESET if strings.previous.is_some() => {
                (strings, recycler) = (Strings::with_bytes(TWELVE_BITS), fresh.clone());
            }
            code if code == RESET || FILLERS.contains(&code) => {}
            code => {
                recycler.used[code] = true;
                if let Some((prefix, byte)) = strings.emit(code, output)?
                    && let Some(new) = recycler.assign(prefix, byte)
                {
                    strings.table[new] = Some((Some(prefix), byte));
                }
            }
        }
    }
}

/// Teledisk 1: blocks of 12-bit codes in order, each with a table of its own, after its length in
/// half bytes.
pub(crate) fn decode_teledisk(mut source: Reader, output: &mut Output) -> KindResult<()> {
    const CODES: usize = 1 << 12;
    while !source.rest().is_empty() {
        let length = usize::from(source.word()?).div_ceil(2).min(source.rest().len());
        let mut bits = LowBits::new(Reader::new(source.take(length)?));
        let mut strings = Strings::with_bytes(CODES);
        let mut free = 256..CODES;
        while let Ok(code) = bits.take(12) {
            if let Some((prefix, byte)) = strings.emit(code, output)?
                && let Some(next) = free.next()
            {
                strings.table[next] = Some((Some(prefix), byte));
            }
        }
    }
    Ok(())
}
