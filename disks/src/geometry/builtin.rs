//! The geometries that need no `diskdefs` file. These are also the ones that detection tries.

use super::{Geometry, Layout, Medium, Sides, skew_table};
use std::sync::LazyLock;

/// Name; tracks × sectors × bytes; skew; boot tracks; block size; directory entries and blocks;
/// whether cpmtools treats it as CP/M 3; the diskette.
type Row = (&'static str, [usize; 3], usize, usize, usize, [usize; 2], bool, Medium);

#[rustfmt::skip]
const ROWS: &[Row] = &[
    ("ibm-3740",   [ 77,  26,  128], 6, 2, 1024, [  64,  2], false, Medium { single_density: true, eight_inch: true, ..Medium::PLAIN }),
    ("kpii",       [ 40,  10,  512], 1, 1, 1024, [  64,  4], false, Medium { first_id: [0, 0], ..Medium::PLAIN }),
    ("kpiv",       [ 80,  10,  512], 1, 1, 2048, [  64,  2], false, Medium { first_id: [0, 10], sides: Some(Sides::Alternate), ..Medium::PLAIN }),
    ("osb1sssd",   [ 40,  10,  256], 2, 3, 2048, [  64,  1], false, Medium { single_density: true, ..Medium::PLAIN }),
    ("osborne1",   [ 40,   5, 1024], 1, 3, 1024, [  64,  2], false, Medium::PLAIN),
    ("cpcdata",    [ 40,   9,  512], 1, 0, 1024, [  64,  2], true,  Medium { first_id: [0xC1, 0xC1], ..Medium::PLAIN }),
    ("cpcsys",     [ 40,   9,  512], 1, 2, 1024, [  64,  2], true,  Medium { first_id: [0x41, 0x41], ..Medium::PLAIN }),
    ("pcw",        [ 40,   9,  512], 1, 1, 1024, [  64,  2], true,  Medium::PLAIN),
    ("cf2dd",      [160,   9,  512], 1, 1, 2048, [ 256,  4], true,  Medium { sides: Some(Sides::Alternate), ..Medium::PLAIN }),
    ("mds-dd",     [ 77,  52,  128], 1, 2, 2048, [ 128,  2], false, Medium { eight_inch: true, ..Medium::PLAIN }),
    ("z80pack-hd", [255, 128,  128], 1, 0, 2048, [1024, 16], false, Medium::PLAIN),
];

static BUILT_IN: LazyLock<Vec<Geometry>> = LazyLock::new(|| ROWS.iter().map(from_row).collect());

fn from_row(row: &Row) -> Geometry {
    let &(name, shape, skew, boot_tracks, block_size, directory, cpm3, medium) = row;
    let [tracks, sectors_per_track, sector_size] = shape;
    let layout = Layout {
        sector_size,
        tracks,
        sectors_per_track,
        block_size,
        directory_entries: directory[0],
        directory_blocks: directory[1],
        boot_sectors: boot_tracks * sectors_per_track,
        skew: skew_table(sectors_per_track, skew),
        cpm3,
        ..Layout::default()
    };
    Geometry::new(name, layout, medium).expect("the built-in geometries are possible")
}

impl Geometry {
    /// The geometries that are detected, `ibm-3740` first.
    pub fn built_in() -> &'static [Self] {
        &BUILT_IN
    }
}
