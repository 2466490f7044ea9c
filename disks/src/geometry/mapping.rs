//! Where a raw image keeps each sector, for the few machines whose images are not a plain row of them.

use super::Layout;
use crate::RECORD_SIZE;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Mapping {
    #[default]
    Plain,
    /// The Altair's controller has 137-byte sectors. MITS frames the data with a header and a checksum.
    Mits,
    /// The same sectors with the data at byte 3, and no checksum.
    Simh,
    /// The 1541 and 1571: tracks of four lengths, less three sectors of each side that CP/M leaves alone.
    Commodore,
}

const FRAME_SIZE: usize = 137;
/// The tracks before this one have the frame that the boot PROM reads. The others have BASIC's,
/// and their sectors are shuffled once more.
const FIRST_BASIC_TRACK: usize = 6;
const STOP_BYTE: u8 = 0xFF;

/// Sectors on a side of a Commodore disk: all of them, and those that CP/M uses.
const SIDE_SECTORS: usize = 683;
const USED_SIDE_SECTORS: usize = 680;
/// The first sector of track 18, which holds Commodore DOS's map of the disk.
const DOS_MAP_SECTOR: usize = 357;

/// A MITS frame in an image.
struct Frame {
    start: usize,
    track: usize,
    is_basic: bool,
    /// Its number in its own header.
    number: usize,
}

impl Frame {
    fn of(sector: usize) -> Self {
        let (track, number) = (sector / 32, sector % 32);
        let is_basic = track >= FIRST_BASIC_TRACK;
        let place = if is_basic { number * 17 % 32 } else { number };
        Self { start: (track * 32 + place) * FRAME_SIZE, track, is_basic, number }
    }

    /// Where the data, the checksum and the stop byte are in the image.
    fn places(&self) -> [usize; 3] {
        if self.is_basic { [7, 4, 135] } else { [3, 132, 131] }.map(|at| self.start + at)
    }

    fn checksum(&self, image: &[u8]) -> u8 {
        let header: &[usize] = if self.is_basic { &[2, 3, 5, 6] } else { &[] };
        let data = image[self.places()[0]..][..RECORD_SIZE].iter().copied();
        data.chain(header.iter().map(|at| image[self.start + at])).fold(0, u8::wrapping_add)
    }
}

/// The place in the image, counted in sectors, of one that a Commodore 128 uses.
fn commodore_place(sector: usize) -> usize {
    let (side, mut number) = (sector / USED_SIDE_SECTORS, sector % USED_SIDE_SECTORS);
    // The first two in the order of skew belong to the boot loader.
    number += 2;
    number += usize::from(number >= DOS_MAP_SECTOR);
    let zones = [(0, 21), (DOS_MAP_SECTOR, 19), (490, 18), (598, 17)];
    let (start, count) = zones[zones.iter().take_while(|zone| zone.0 <= number).count() - 1];
    let on_track = (number - start) % count;
    side * SIDE_SECTORS + number - on_track + on_track * 5 % count
}

impl Layout {
    /// The byte of a raw image at which a sector starts.
    pub fn position(&self, sector: usize) -> usize {
        self.offset
            + match self.mapping {
                Mapping::Plain => sector * self.sector_size,
                Mapping::Mits => Frame::of(sector).places()[0],
                Mapping::Simh => sector * FRAME_SIZE + 3,
                Mapping::Commodore => commodore_place(sector) * self.sector_size,
            }
    }

    /// The size of a full raw image.
    pub fn image_size(&self) -> usize {
        self.offset
            + match self.mapping {
                Mapping::Plain if self.ends_with_last_block => {
                    self.boot_sectors * self.sector_size + self.blocks() * self.block_size
                }
                Mapping::Plain => self.sectors() * self.sector_size,
                Mapping::Mits | Mapping::Simh => self.sectors() * FRAME_SIZE,
                Mapping::Commodore => {
                    self.sectors() / USED_SIDE_SECTORS * SIDE_SECTORS * self.sector_size
                }
            }
    }

    /// Where a Commodore image has the drive's error code for a sector, if it has those.
    fn error_code_at(&self, image: &[u8], sector: usize) -> Option<usize> {
        let size = self.image_size();
        (image.len() == size + size / self.sector_size).then(|| size + commodore_place(sector))
    }

    /// Whether the image itself says that a sector's bytes are wrong.
    pub fn is_spoiled(&self, image: &[u8], sector: usize) -> bool {
        match self.mapping {
            Mapping::Plain | Mapping::Simh => false,
            Mapping::Mits => {
                let frame = Frame::of(sector);
                frame.start + FRAME_SIZE <= image.len()
                    && image[frame.places()[1]] != frame.checksum(image)
            }
            Mapping::Commodore => self.error_code_at(image, sector).is_some_and(|at| image[at] > 1),
        }
    }

    /// Makes what surrounds a sector of a full image agree with its new bytes.
    pub fn seal(&self, image: &mut [u8], sector: usize) {
        if self.mapping != Mapping::Mits {
            return;
        }
        let frame = Frame::of(sector);
        let [_, checksum, stop] = frame.places();
        image[frame.start] = 0x80 | frame.track as u8;
        if frame.is_basic {
            image[frame.start + 1] = frame.number as u8;
        }
        image[stop] = STOP_BYTE;
        image[checksum] = frame.checksum(image);
    }

    /// Adds to a blank image what the machine's own formatter puts between the sectors.
    pub fn format(&self, image: &mut [u8]) {
        if self.mapping == Mapping::Commodore {
            // The BIOS wants this boot sector, whose last byte says whether there are two sides.
            // It loads nothing, and its program only returns.
            image[..self.sector_size].fill(0);
            image[..10].copy_from_slice(b"CBM\0\0\0\0\0\0\x60");
            image[self.sector_size - 1] = if self.sectors() > USED_SIDE_SECTORS { 0xFF } else { 0 };
        }
        (0..self.sectors()).for_each(|sector| self.seal(image, sector));
    }
}
