//! File control blocks, directory entries and the names in them.

use std::fmt;

use crate::drive::{DiskParameters, DriveError};

/// Byte 0 of a directory entry that is not in use.
pub(crate) const UNUSED: u8 = 0xE5;
pub(crate) const WILD: u8 = b'?';
pub(crate) const MAX_USER: u8 = 31;
pub(crate) const RECORDS_PER_EXTENT: u8 = 128;

// Offsets, with the field names of Digital Research's manual.
pub(crate) const READ_ONLY: usize = 9;
pub(crate) const SYSTEM: usize = 10;
pub(crate) const EX: usize = 12;
pub(crate) const S1: usize = 13;
pub(crate) const S2: usize = 14;
pub(crate) const RC: usize = 15;
pub(crate) const MAP: usize = 16;
pub(crate) const CR: usize = 32;
pub(crate) const R0: usize = 33;

/// The bit of a name byte that holds an attribute.
pub(crate) const ATTRIBUTE: u8 = 0x80;
/// The bit of S2 that says that the FCB has not been written through since it was opened.
pub(crate) const UNMODIFIED: u8 = 0x80;

pub(crate) type Fcb = [u8; 36];
pub(crate) type Entry = [u8; 32];

/// The block number in `slot` of an FCB's or an entry's allocation map; 0 if there is none.
pub(crate) fn block_at(entry: &[u8], slot: usize, parameters: &DiskParameters) -> u16 {
    let width = parameters.block_number_size();
    let bytes = entry.iter().skip(MAP + slot * width).take(width);
    bytes.rfold(0, |block, &byte| block << 8 | u16::from(byte))
}

pub(crate) fn set_block_at(entry: &mut [u8], slot: usize, block: u16, parameters: &DiskParameters) {
    let width = parameters.block_number_size();
    let bytes = entry.iter_mut().skip(MAP + slot * width).take(width);
    bytes.zip(block.to_le_bytes()).for_each(|(to, b)| *to = b);
}

/// The blocks that an entry holds.
pub(crate) fn blocks_of(entry: &Entry, parameters: DiskParameters) -> impl Iterator<Item = u16> {
    (0..16 / parameters.block_number_size())
        .map(move |slot| block_at(entry, slot, &parameters))
        .filter(|&block| block != 0)
}

/// Which 16K of its file an FCB or an entry describes.
pub(crate) fn extent_number(entry: &[u8]) -> u32 {
    u32::from(entry[S2] & 0x0F) << 5 | u32::from(entry[EX] & 0x1F)
}

/// A user number and a name of 8 + 3 characters, without attributes. `?` matches any character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileName {
    pub(crate) user: u8,
    /// The name and the type, each padded with spaces.
    pub(crate) name: [u8; 11],
}

impl FileName {
    pub(crate) fn of(entry: &[u8]) -> Self {
        Self { user: entry[0], name: std::array::from_fn(|i| entry[1 + i] & !ATTRIBUTE) }
    }

    /// The name of a directory entry that belongs to a file.
    pub(crate) fn of_file(entry: &Entry) -> Option<Self> {
        (entry[0] <= MAX_USER).then(|| Self::of(entry))
    }

    /// Pads a name and a type, if they fit.
    pub(crate) fn from_parts(user: u8, stem: &[u8], extension: &[u8]) -> Option<Self> {
        let mut name = [b' '; 11];
        let (first, last) = name.split_at_mut(8);
        first.get_mut(..stem.len())?.copy_from_slice(stem);
        last.get_mut(..extension.len())?.copy_from_slice(extension);
        Some(Self { user, name })
    }

    /// Reads `NAME.TYP`, in any letter case, as a name of user 0.
    pub(crate) fn parse(text: &str) -> Result<Self, DriveError> {
        let upper = text.to_ascii_uppercase();
        let (stem, extension) = upper.split_once('.').unwrap_or((&upper, ""));
        let plain = |part: &str| part.bytes().all(|b| (b' '..0x7F).contains(&b));
        Self::from_parts(0, stem.as_bytes(), extension.as_bytes())
            .filter(|_| !stem.is_empty() && plain(stem) && plain(extension))
            .ok_or_else(|| DriveError::BadName(text.to_owned()))
    }

    /// The name and the type without their padding.
    pub(crate) fn parts(&self) -> [&[u8]; 2] {
        [&self.name[..8], &self.name[8..]].map(|part| {
            let last = part.iter().rposition(|&b| b != b' ');
            &part[..last.map_or(0, |last| last + 1)]
        })
    }

    pub(crate) fn matches(&self, other: &Self) -> bool {
        let mut pairs = self.name.iter().zip(&other.name);
        self.user == other.user && pairs.all(|(&ours, &theirs)| ours == WILD || ours == theirs)
    }
}

/// `NAME.TYP`, with control characters spelt out and without the user.
impl fmt::Display for FileName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let spell = |part: &[u8]| -> String {
            let spell_one = |&byte: &u8| match byte {
                b' '..0x7F => char::from(byte).to_string(),
                _ => byte.escape_ascii().to_string(),
            };
            part.iter().map(spell_one).collect()
        };
        match self.parts() {
            [stem, []] => write!(f, "{}", spell(stem)),
            [stem, extension] => write!(f, "{}.{}", spell(stem), spell(extension)),
        }
    }
}
