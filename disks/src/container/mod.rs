//! Containers: the host file formats that hold a disk's sectors.

use crate::error::{Outcome, damaged};
use crate::geometry::Geometry;

/// What a freshly formatted sector holds, and what marks a free directory entry.
pub(crate) const BLANK: u8 = 0xE5;

#[derive(Clone)]
pub(crate) enum Sectors {
    Raw(Vec<u8>),
}

impl Sectors {
    pub fn read(&self, geometry: &Geometry, sector: usize, at: usize) -> Outcome<&crate::Record> {
        let Self::Raw(bytes) = self;
        let start = geometry.layout.offset + sector * geometry.layout.sector_size + at;
        let record = bytes.get(start..).and_then(<[u8]>::first_chunk);
        record.ok_or_else(|| damaged!("the image is cut at byte {}", bytes.len()))
    }

    pub fn write(
        &mut self,
        geometry: &Geometry,
        sector: usize,
        at: usize,
        record: &crate::Record,
    ) -> Outcome<()> {
        let Self::Raw(bytes) = self;
        let start = geometry.layout.offset + sector * geometry.layout.sector_size + at;
        if bytes.len() < start + record.len() {
            bytes.resize(geometry.layout.image_size(), BLANK);
        }
        bytes[start..start + record.len()].copy_from_slice(record);
        Ok(())
    }
}
