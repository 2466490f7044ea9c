//! Disk geometries: how CP/M lays its tracks, directory and blocks over a disk's sectors.

mod catalogue;
mod described;
mod diskdefs;
mod mapping;
mod slices;

pub use catalogue::KnownFormat;
pub(crate) use described::YAZE_SIGNATURE;
pub(crate) use mapping::Mapping;
pub(crate) use slices::Slices;

use crate::RECORD_SIZE;
use crate::error::{ErrorKind, KindResult};
use std::fmt;

/// Bytes in a directory entry.
pub(crate) const ENTRY_SIZE: usize = 32;
/// Bytes in a logical extent.
pub(crate) const EXTENT_SIZE: usize = 16 * 1024;

/// A disk format, known by its cpmtools name. Every value of this type is a possible disk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Geometry {
    name: String,
    pub(crate) layout: Layout,
    pub(crate) medium: Medium,
}

/// All that is needed to find files in a raw image. A cpmtools `diskdef` says most of it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Layout {
    pub sector_size: usize,
    /// Both sides counted.
    pub tracks: usize,
    pub sectors_per_track: usize,
    pub block_size: usize,
    pub directory_entries: usize,
    /// At least those that the entries fill; Kaypro reserves more.
    pub directory_blocks: usize,
    /// Sectors before the directory.
    pub boot_sectors: usize,
    /// The place on its track, from 0, of each logical sector.
    pub skew: Vec<usize>,
    /// Bytes before track 0.
    pub offset: usize,
    /// Logical extents in one directory entry.
    pub logical_extents: usize,
    /// Under CP/M 3, "users" 16 to 31 are passwords, and a file may have 32 MiB.
    pub cpm3: bool,
    /// Under ISX, an entry counts the unused bytes of a file's last record, not the used ones.
    pub counts_unused_bytes: bool,
    /// The most blocks that are used, where the tracks would hold more; or else 0.
    pub block_limit: usize,
    /// Whether a full image ends with its last block, even within a track.
    pub ends_with_last_block: bool,
    /// Whether the blocks after the last lie on the system tracks. Apple's CP/M shows its system as
    /// a file there.
    pub wraps_round: bool,
    pub mapping: Mapping,
}

/// How the tracks look on the real diskette, which only the track-wise containers record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Medium {
    /// `None` where a diskdef does not say.
    pub sides: Option<Sides>,
    /// 2 where the layout counts both sides of a cylinder as one track.
    pub sides_per_track: usize,
    /// Physical tracks that the layout's offset passes over.
    pub skipped_tracks: usize,
    /// The lowest sector ID on each side.
    pub first_id: [u8; 2],
    pub single_density: bool,
    pub eight_inch: bool,
    pub slices: Slices,
}

impl Medium {
    /// A single-sided, double-density 5¼-inch diskette.
    const PLAIN: Self = Self {
        sides: Some(Sides::One),
        sides_per_track: 1,
        skipped_tracks: 0,
        first_id: [1, 1],
        single_density: false,
        eight_inch: false,
        slices: Slices::None,
    };
}

/// The order in which logical tracks use the sides of a diskette.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sides {
    One,
    /// Both sides of a cylinder, then the next cylinder.
    Alternate,
    /// All of side 0, then side 1 from the outside in.
    OutOut,
    /// All of side 0, then side 1 from the inside out.
    OutBack,
}

/// The CP/M 2.2 disk parameter block, under Digital Research's names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dpb {
    /// 128-byte records on a track.
    pub spt: u16,
    /// Log 2 of the records in a block.
    pub bsh: u8,
    /// Records in a block, less one.
    pub blm: u8,
    /// Logical extents in a directory entry, less one.
    pub exm: u8,
    /// The highest block number.
    pub dsm: u16,
    /// The highest directory entry number.
    pub drm: u16,
    /// Which of blocks 0 to 7 belong to the directory, from the top bit down.
    pub al0: u8,
    /// Which of blocks 8 to 15 belong to the directory.
    pub al1: u8,
    /// Directory records checked for a changed diskette; 0 on a hard disk.
    pub cks: u16,
    /// Tracks before the directory.
    pub off: u16,
}

/// The table in which each logical sector lies `step` places after the last, or in the next free one.
pub(crate) fn skew_table(sectors: usize, step: usize) -> Vec<usize> {
    let mut taken = vec![false; sectors];
    let mut place = 0;
    let mut next = || {
        while taken[place] {
            place = (place + 1) % sectors;
        }
        taken[place] = true;
        let chosen = place;
        place = (place + step.max(1)) % sectors;
        chosen
    };
    (0..sectors).map(|_| next()).collect()
}

impl Layout {
    pub fn records_per_sector(&self) -> usize {
        self.sector_size / RECORD_SIZE
    }

    pub fn records_per_block(&self) -> usize {
        self.block_size / RECORD_SIZE
    }

    pub fn sectors(&self) -> usize {
        self.tracks * self.sectors_per_track
    }

    pub fn track_size(&self) -> usize {
        self.sectors_per_track * self.sector_size
    }

    pub fn blocks(&self) -> usize {
        let room = (self.sectors() - self.boot_sectors) * self.sector_size / self.block_size;
        if self.block_limit == 0 { room } else { room.min(self.block_limit) }
    }

    /// The blocks that a file may have, though not all are given to new files.
    pub fn readable_blocks(&self) -> usize {
        let wrapped = if self.wraps_round { self.boot_sectors } else { 0 };
        self.blocks() + wrapped * self.sector_size / self.block_size
    }

    /// Block numbers in a directory entry: 16 bytes or 8 words.
    pub fn pointers(&self) -> usize {
        if self.blocks() > 256 { 8 } else { 16 }
    }

    /// Whether the directory lies where a boot sector would. libdsk, and with it cpmtools, takes a
    /// file's entry there for a description of the disk and then misreads it or crashes, so that
    /// entry is best left for last.
    pub fn starts_with_directory(&self) -> bool {
        self.boot_sectors == 0 && self.position(0) == 0
    }

    /// The blocks that the directory's entries fill.
    pub fn entry_blocks(&self) -> usize {
        (self.directory_entries * ENTRY_SIZE).div_ceil(self.block_size)
    }

    pub fn directory_records(&self) -> usize {
        (self.directory_entries * ENTRY_SIZE).div_ceil(RECORD_SIZE)
    }

    /// The sector, counted in raw-image order, that holds a record of the data area, and the
    /// record's offset in it.
    pub fn locate(&self, record: usize) -> (usize, usize) {
        let mut logical = self.boot_sectors + record / self.records_per_sector();
        if self.wraps_round {
            logical %= self.sectors();
        }
        let on_track = logical % self.sectors_per_track;
        let sector = logical - on_track + self.skew[on_track];
        (sector, record % self.records_per_sector() * RECORD_SIZE)
    }

    /// Fills in the two fields that may be left 0, and rejects what no CP/M could use.
    fn complete(&mut self) -> Result<(), &'static str> {
        let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
        let power_in =
            |size: usize, least| size.is_power_of_two() && (least..=16384).contains(&size);
        require(power_in(self.sector_size, 128), "seclen must be 128, 256, 512 …")?;
        require(
            power_in(self.block_size, self.sector_size.max(1024)),
            "blocksize must be 1024, 2048 … 16384, and at least seclen",
        )?;
        require((1..=0xFFFF).contains(&self.tracks), "tracks must be 1 to 65535")?;
        require(
            (1..=0xFFFF / self.records_per_sector()).contains(&self.sectors_per_track),
            "a track must hold 1 to 65535 records",
        )?;
        let size = self.offset as u64 + self.tracks as u64 * self.track_size() as u64;
        require(size <= crate::MAX_IMAGE_SIZE as u64, "it is larger than 1 GiB")?;
        require(self.boot_sectors < self.sectors(), "the boot area fills the disk")?;
        require(self.blocks() <= 0x1_0000, "it has more than 65536 blocks")?;
        let mut places = self.skew.clone();
        places.sort_unstable();
        require(
            places.into_iter().eq(0..self.sectors_per_track),
            "skewtab must name each sector once, counting from 0",
        )?;
        require((1..=8192).contains(&self.directory_entries), "maxdir must be 1 to 8192")?;
        self.directory_blocks = self.directory_blocks.max(self.entry_blocks());
        require(
            self.directory_blocks <= 16 && self.directory_blocks < self.blocks(),
            "the directory must fit in 16 blocks and leave room for files",
        )?;
        let most_extents = self.pointers() * self.block_size / EXTENT_SIZE;
        require(most_extents > 0, "1024-byte blocks allow only 256 blocks")?;
        if self.logical_extents == 0 {
            self.logical_extents = most_extents;
        }
        require(
            self.logical_extents.is_power_of_two() && self.logical_extents <= most_extents,
            "logicalextents does not fit the block size",
        )
    }
}

impl Geometry {
    fn new(name: &str, mut layout: Layout, medium: Medium) -> KindResult<Self> {
        let impossible = |fault| ErrorKind::BadGeometry(format!("format {name}: {fault}"));
        layout.complete().map_err(impossible)?;
        let name = name.to_owned();
        Ok(Self { name, layout, medium })
    }

    /// The detected format of this name.
    fn listed(name: &str) -> Option<&'static Self> {
        let mut all = KnownFormat::all().iter().map(KnownFormat::geometry);
        all.find(|geometry| geometry.name.eq_ignore_ascii_case(name))
    }

    /// A disk of unskewed 16K tracks with no system on it, if CP/M allows those figures.
    pub(crate) fn hard_disk(
        name: &str,
        tracks: usize,
        block_size: usize,
        directory_blocks: usize,
    ) -> Option<Self> {
        let sectors_per_track = EXTENT_SIZE / RECORD_SIZE;
        let layout = Layout {
            sector_size: RECORD_SIZE,
            tracks,
            sectors_per_track,
            block_size,
            directory_entries: directory_blocks * block_size / ENTRY_SIZE,
            skew: skew_table(sectors_per_track, 1),
            ..Layout::default()
        };
        Self::new(name, layout, Medium::PLAIN).ok()
    }

    /// The cylinder, head and ID of a sector counted in raw-image order.
    pub(crate) fn address(&self, sector: usize) -> (usize, usize, usize) {
        let (layout, medium) = (&self.layout, &self.medium);
        let per_side = layout.sectors_per_track / medium.sides_per_track;
        let track = sector / per_side + medium.skipped_tracks;
        let tracks = layout.tracks * medium.sides_per_track + medium.skipped_tracks;
        let cylinders = tracks.div_ceil(2);
        // 84 is as far as the head of any floppy drive steps.
        let likeliest = if tracks > 84 { Sides::Alternate } else { Sides::One };
        let (cylinder, head) = match medium.sides.unwrap_or(likeliest) {
            Sides::Alternate => (track / 2, track % 2),
            Sides::OutOut if track >= cylinders => (track - cylinders, 1),
            Sides::OutBack if track >= cylinders => (2 * cylinders - 1 - track, 1),
            _ => (track, 0),
        };
        (cylinder, head, usize::from(medium.first_id[head]) + sector % per_side)
    }

    /// Its name, which is that of cpmtools where that knows the format.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Tracks, counting both sides.
    pub fn tracks(&self) -> usize {
        self.layout.tracks
    }

    /// The parameter block that a BIOS gives for this disk.
    pub fn dpb(&self) -> Dpb {
        let layout = &self.layout;
        let [al0, al1] = ((0xFFFF_0000_u32 >> layout.directory_blocks) as u16).to_be_bytes();
        let removable = layout.tracks * layout.track_size() < 2_000_000;
        // `Layout::complete` has checked that every figure fits its field.
        Dpb {
            spt: (layout.track_size() / RECORD_SIZE) as u16,
            bsh: layout.records_per_block().ilog2() as u8,
            blm: (layout.records_per_block() - 1) as u8,
            exm: (layout.logical_extents - 1) as u8,
            dsm: (layout.blocks() - 1) as u16,
            drm: (layout.directory_entries - 1) as u16,
            al0,
            al1,
            cks: if removable { layout.directory_records() as u16 } else { 0 },
            off: (layout.boot_sectors / layout.sectors_per_track) as u16,
        }
    }

    /// The table behind the BIOS's SECTRAN: for each record of a track, its sector counted from 1.
    ///
    /// Only skewed disks with 128-byte sectors have one. On the others, as under a deblocking
    /// BIOS, a "sector" is a record number counted from 0 and the skew is applied below it.
    pub fn translation(&self) -> Option<Vec<u8>> {
        let table = self.layout.skew.iter().map(|&place| place as u8 + 1);
        self.is_translated().then(|| table.collect())
    }

    pub(crate) fn is_translated(&self) -> bool {
        let layout = &self.layout;
        layout.sector_size == RECORD_SIZE && layout.skew.len() < 256 && !layout.skew.is_sorted()
    }
}

/// Its figures, such as `77 × 26 × 128, 243 blocks of 1K, 64 entries`.
impl fmt::Display for Geometry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Layout { tracks, sectors_per_track, sector_size, directory_entries, .. } = self.layout;
        let (blocks, kilobytes) = (self.layout.blocks(), self.layout.block_size / 1024);
        write!(f, "{tracks} × {sectors_per_track} × {sector_size}, ")?;
        write!(f, "{blocks} blocks of {kilobytes}K, {directory_entries} entries")
    }
}

/// The 8-inch IBM 3740 diskette, CP/M's distribution format.
impl Default for Geometry {
    fn default() -> Self {
        Self::built_in()[0].clone()
    }
}
