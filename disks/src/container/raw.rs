//! A raw image: the sectors with no record of where they were, so that only a geometry finds them.

use super::{BLANK, ensure_opens_as_raw};
use crate::error::{KindResult, damaged};
use crate::geometry::Layout;
use crate::{RECORD_SIZE, Record};

/// A short raw image reaches at least this far beyond each write, so a floppy or a CP/M 2.2 hard
/// disk gets its full size at the first. That size then tells its geometry, and cpmtools, which
/// reads whole blocks, finds all of the last one.
const GROWTH: usize = 8 << 20;

pub(crate) struct RawImage {
    pub bytes: Vec<u8>,
    /// Whether sectors that fail their checksums are read as they are stored.
    pub(super) salvages: bool,
}

impl RawImage {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self { bytes, salvages: false }
    }

    pub fn blank(layout: &Layout) -> Self {
        let mut bytes = vec![BLANK; layout.image_size()];
        layout.format(&mut bytes);
        Self::new(bytes)
    }

    /// Where a sector is, if it fails its checksum.
    pub(super) fn spoiled(&self, layout: &Layout, sector: usize) -> Option<String> {
        let place = || format!("the sector at byte {}", layout.position(sector));
        layout.is_spoiled(&self.bytes, sector).then(place)
    }

    pub(super) fn read(&self, layout: &Layout, sector: usize, at: usize) -> KindResult<&Record> {
        if let Some(place) = self.spoiled(layout, sector).filter(|_| !self.salvages) {
            return Err(damaged!("{place}: it has a bad checksum{}", super::SALVAGE_HINT));
        }
        let start = layout.position(sector) + at;
        self.bytes.get(start..).and_then(<[u8]>::first_chunk).ok_or_else(|| {
            let (track, end) = (sector / layout.sectors_per_track, self.bytes.len());
            damaged!("the image is cut at byte {end}, and this is on track {track} at byte {start}")
        })
    }

    pub(super) fn write(
        &mut self,
        layout: &Layout,
        sector: usize,
        at: usize,
        record: &Record,
    ) -> KindResult<()> {
        // The rest of a bad sector must not pass as good.
        if layout.sector_size > RECORD_SIZE && layout.is_spoiled(&self.bytes, sector) {
            self.read(layout, sector, at)?;
        }
        let start = layout.position(sector) + at;
        if start == 0 {
            ensure_opens_as_raw(record)?;
        }
        let end = (start + GROWTH).next_multiple_of(1 << 20).min(layout.image_size());
        self.grow(layout, end.max(start + RECORD_SIZE));
        self.bytes[start..start + RECORD_SIZE].copy_from_slice(record);
        layout.seal(&mut self.bytes, sector);
        Ok(())
    }

    /// Adds blank sectors, if need be, up to byte `end`.
    pub(super) fn grow(&mut self, layout: &Layout, end: usize) {
        let old_end = self.bytes.len();
        if old_end < end {
            self.bytes.resize(end, BLANK);
            let is_new = |&sector: &usize| (old_end..end).contains(&layout.position(sector));
            (0..layout.sectors()).filter(is_new).for_each(|new| layout.seal(&mut self.bytes, new));
        }
    }
}
