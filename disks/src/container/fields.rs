//! The ID and data fields of IBM's track format, for the containers that store whole tracks.

use super::tracks::Sector;
use crc::{Crc, Table};

static FIELD_CRC: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&crc::CRC_16_IBM_3740);

pub(super) const ID_MARK: u8 = 0xFE;
/// The bytes of an ID field after its mark: the ID and the checksum.
pub(super) const ID_SIZE: usize = 6;
pub(super) const CRC_SIZE: usize = 2;
/// In double density, three of these come before each mark.
pub(super) const SYNC: u8 = 0xA1;
/// A controller gives up if a data mark does not come within this many bytes of its ID.
pub(super) const LONGEST_GAP: usize = 64;

pub(super) fn is_data_mark(mark: u8) -> bool {
    (0xF8..=0xFB).contains(&mark)
}

/// Whether `field`, which ends with its checksum, is as it was written after `mark`.
fn is_intact(mark: u8, field: &[u8], single_density: bool) -> bool {
    let mut digest = FIELD_CRC.digest();
    digest.update(&[SYNC, SYNC, SYNC, mark][if single_density { 3 } else { 0 }..]);
    digest.update(field);
    digest.finalize() == 0
}

/// The sector that an ID field announces, as yet without data, unless the field is spoiled.
pub(super) fn sector_of(field: &[u8], single_density: bool) -> Option<Sector> {
    let &[cylinder, head, id, size_code, _, _] = field else {
        return None;
    };
    let sector = Sector { cylinder, head, id, size_code, ..Sector::default() };
    is_intact(ID_MARK, field, single_density).then_some(sector)
}

/// Gives `sector` the data in `field`, unless the track ended before that did.
pub(super) fn add_data(sector: &mut Sector, mark: u8, mut field: Vec<u8>, single_density: bool) {
    if field.len() == sector.size() + CRC_SIZE {
        sector.crc_error = !is_intact(mark, &field, single_density);
        sector.deleted = mark == 0xF8;
        field.truncate(sector.size());
        sector.data = Some(field);
    }
}
