//! Finding sectors in the bit cells of an FM or MFM track. Clock cells and data cells alternate,
//! and a field starts with a mark whose clock cells break the rules.

use super::fields::{self, CRC_SIZE, ID_MARK, ID_SIZE, LONGEST_GAP};
use super::tracks::Sector;

/// A track with more IDs than this is copy protection or rubbish.
const MOST_SECTORS: usize = 128;

#[derive(Clone, Copy)]
pub(super) struct Encoding {
    pub single_density: bool,
    /// Cells in a byte.
    width: usize,
    /// The 32 cells before a mark.
    lead: u32,
    /// Those cells of a single-density mark that are the same in all, and which they are.
    mark_cells: (u32, u32),
}

/// MFM; FM at twice its rate, where every other cell is empty; and FM at its own rate.
pub(super) const ENCODINGS: [Encoding; 3] = [
    Encoding {
        single_density: false,
        width: 16,
        lead: 0x4489_4489,
        mark_cells: (0x5540_0000, 0xFFC0_0000),
    },
    Encoding {
        single_density: true,
        width: 32,
        lead: 0x4444_4444,
        mark_cells: (0x5511_1444, 0xFFFF_FEEE),
    },
    Encoding {
        single_density: true,
        width: 16,
        lead: 0xAAAA_AAAA,
        mark_cells: (0xF56A_0000, 0xFFEA_0000),
    },
];

/// The 64 cells from `at` on, or at least the first 57 of them. Those beyond the end are empty.
fn cells_at(cells: &[u8], at: usize) -> u64 {
    let rest = cells.get(at / 8..).unwrap_or_default();
    let bytes = rest
        .first_chunk()
        .copied()
        .unwrap_or_else(|| std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0)));
    u64::from_be_bytes(bytes) << (at % 8)
}

/// Every second bit of `bits`, starting with the lowest.
fn halve(bits: u32) -> u32 {
    let steps = [(1, 0x3333_3333), (2, 0x0F0F_0F0F), (4, 0x00FF_00FF), (8, 0xFFFF)];
    steps.iter().fold(bits & 0x5555_5555, |bits, (shift, mask)| (bits | bits >> shift) & mask)
}

impl Encoding {
    fn byte_at(&self, cells: &[u8], at: usize) -> u8 {
        let bits = halve((cells_at(cells, at) >> (64 - self.width)) as u32);
        (if self.width == 32 { halve(bits) } else { bits }) as u8
    }

    /// Up to `count` bytes from `at` on.
    fn bytes_at(&self, cells: &[u8], at: usize, count: usize) -> Vec<u8> {
        let count = count.min((cells.len() * 8).saturating_sub(at) / self.width);
        (0..count).map(|index| self.byte_at(cells, at + index * self.width)).collect()
    }

    /// For each byte of cells, the shifts at which it could lie within the lead of a mark. Most
    /// bytes have none, which spares looking at each cell.
    fn sieve(&self) -> [u8; 256] {
        let mut shifts = [0; 256];
        for shift in 0..8 {
            shifts[usize::from((self.lead >> (16 + shift)) as u8)] |= 1 << shift;
        }
        shifts
    }

    /// The place of the first mark whose lead starts at `from` or later.
    fn next_mark(&self, cells: &[u8], sieve: &[u8; 256], from: usize) -> Option<usize> {
        let (fixed, mask) = self.mark_cells;
        for (index, &byte) in cells.iter().enumerate().skip(from / 8 + 1) {
            let mut shifts = sieve[usize::from(byte)];
            while shifts != 0 {
                let at = (index - 1) * 8 + shifts.trailing_zeros() as usize;
                let word = |at| (cells_at(cells, at) >> 32) as u32;
                if word(at) == self.lead && word(at + 32) & mask == fixed && at >= from {
                    return Some(at + 32);
                }
                shifts &= shifts - 1;
            }
        }
        None
    }
}

pub(super) fn decode(track: &[u8], encoding: &Encoding) -> Vec<Sector> {
    // A track is a circle, and its last sector may run on at its start.
    let cells = &[track, &track[..track.len() / 4]].concat();
    let (width, single_density, sieve) =
        (encoding.width, encoding.single_density, encoding.sieve());
    let mut sectors: Vec<Sector> = Vec::new();
    let (mut at, mut data_is_due_by) = (0, 0);
    while let Some(mark_at) = encoding.next_mark(cells, &sieve, at) {
        let mark = encoding.byte_at(cells, mark_at);
        at = mark_at + width;
        let is_due = mark_at < std::mem::take(&mut data_is_due_by);
        if mark == ID_MARK {
            // The lead of the first ID was whole in the first round, or it is here for the first time.
            if mark_at - 32 >= track.len() * 8 || sectors.len() == MOST_SECTORS {
                break;
            }
            let field = encoding.bytes_at(cells, at, ID_SIZE);
            if let Some(sector) = fields::sector_of(&field, single_density) {
                sectors.push(sector);
                data_is_due_by = at + (ID_SIZE + LONGEST_GAP) * width;
            }
        } else if is_due
            && fields::is_data_mark(mark)
            && let Some(sector) = sectors.last_mut()
        {
            let field = encoding.bytes_at(cells, at, sector.size() + CRC_SIZE);
            let end = at + field.len() * width;
            fields::add_data(sector, mark, field, single_density);
            // A bad field may be shorter than its ID says, and hide the next sector.
            if sector.data.is_some() && !sector.crc_error {
                at = end;
            }
        }
    }
    sectors
}
