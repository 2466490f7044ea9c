//! Geometries that an image describes itself, in a header, a boot sector or a partition table.

use super::{Geometry, Layout, Medium, Sides, skew_table};
use crate::bytes::Reader;
use crate::error::{KindResult, damaged};
use crate::{RECORD_SIZE, Record};

pub(crate) const YAZE_SIGNATURE: &[u8] = b"<CPM_Disk>";

impl Geometry {
    /// The geometry in the header of a yaze image, which holds a parameter block from byte 32 on.
    pub(crate) fn from_yaze_header(image: &[u8]) -> KindResult<Self> {
        let read = || {
            let mut block = Reader::at(Reader::new(image).take(RECORD_SIZE)?, 32);
            let sectors_per_track = usize::from(block.word()?);
            let [shift, _mask, extent_mask] = block.array()?;
            let [blocks, directory_entries] =
                [block.word()?, block.word()?].map(|n| usize::from(n) + 1);
            let reserved = u16::from_be_bytes(block.array()?);
            let _checked = block.word()?;
            let boot_sectors = usize::from(block.word()?) * sectors_per_track;
            if sectors_per_track == 0 || !(3..=7).contains(&shift) {
                return Err(damaged!("no disk has these tracks or blocks"));
            }
            let sectors = boot_sectors as u64 + ((blocks as u64) << shift);
            let layout = Layout {
                sector_size: RECORD_SIZE,
                tracks: sectors.div_ceil(sectors_per_track as u64).min(1 << 16) as usize,
                sectors_per_track,
                block_size: RECORD_SIZE << shift,
                directory_entries,
                directory_blocks: reserved.leading_ones() as usize,
                boot_sectors,
                skew: skew_table(sectors_per_track, 1),
                offset: RECORD_SIZE,
                logical_extents: usize::from(extent_mask) + 1,
                block_limit: blocks,
                ends_with_last_block: true,
                ..Layout::default()
            };
            Self::new("yaze", layout, Medium::PLAIN).map_err(|fault| damaged!("{fault}"))
        };
        read().map_err(|kind| kind.within("its yaze header"))
    }

    /// The geometry in the first bytes of an Amstrad PCW's or Spectrum +3's boot sector, if they are one.
    pub(crate) fn from_amstrad_boot_sector(record: &Record) -> Option<Self> {
        let [
            kind,
            sidedness,
            cylinders,
            sectors_per_track,
            size_code,
            boot_tracks,
            shift,
            directory_blocks,
        ] = record.first_chunk()?.map(usize::from);
        let sides = *[Sides::One, Sides::Alternate, Sides::OutBack].get(sidedness & 0x7F)?;
        let is_possible = matches!(kind, 0 | 3)
            && (35..=86).contains(&cylinders)
            && (8..=10).contains(&sectors_per_track)
            && size_code == 2
            && boot_tracks > 0
            && (3..=5).contains(&shift);
        let block_size = is_possible.then(|| RECORD_SIZE << shift)?;
        let layout = Layout {
            sector_size: 512,
            tracks: cylinders * if sides == Sides::One { 1 } else { 2 },
            sectors_per_track,
            block_size,
            directory_entries: directory_blocks * block_size / super::ENTRY_SIZE,
            boot_sectors: boot_tracks * sectors_per_track,
            skew: skew_table(sectors_per_track, 1),
            cpm3: true,
            ..Layout::default()
        };
        let own =
            Self::new("amstrad", layout, Medium { sides: Some(sides), ..Medium::PLAIN }).ok()?;
        let is_twin = |twin: &&Self| (&twin.layout, twin.medium) == (&own.layout, own.medium);
        Some(Self::built_in().iter().find(is_twin).cloned().unwrap_or(own))
    }

    /// The first slice of the partition that RomWBW claims in a master boot record, and the byte at
    /// which that partition ends.
    pub(crate) fn from_partition_table(image: &[u8]) -> Option<(Self, usize)> {
        const ROMWBW: u8 = 0x2E;
        let table = image.get(446..512)?.strip_suffix(&[0x55, 0xAA])?;
        let mut entry = Reader::at(table.chunks(16).find(|entry| entry[4] == ROMWBW)?, 8);
        let mut bytes = || (entry.long().ok()? as usize).checked_mul(512);
        let (start, length) = (bytes()?, bytes()?);
        let mut geometry = Self::listed("wbw_hd1k")?.clone();
        geometry.layout.offset = start;
        (start < image.len()).then_some((geometry, start.saturating_add(length)))
    }
}
