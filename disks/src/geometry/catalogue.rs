//! The formats that are detected and need no `diskdefs` file. A machine is one row.

use super::{Geometry, Layout, Mapping, Medium, Sides, Slices, skew_table};
use std::sync::LazyLock;

/// A format that is detected, with the machine that it is from.
#[derive(Clone, Debug)]
pub struct KnownFormat {
    geometry: Geometry,
    machine: &'static str,
    /// The type of file name that only this family's images have, in lower case.
    pub(crate) extension: Option<&'static str>,
    /// Bytes by which the machine labels this format, and their place in the image.
    pub(crate) label: Option<(usize, &'static [u8])>,
    /// The common formats have the benefit of the doubt: a blank image of their size, or a short
    /// one that suits them, is taken to be theirs.
    pub(crate) is_common: bool,
}

#[derive(Clone, Copy)]
enum Skew {
    Step(usize),
    Table(&'static [usize]),
}
use Skew::{Step, Table};

/// Name; machine; tracks × sectors × bytes; skew; boot tracks; block size; directory entries; the rest.
type Row = (&'static str, &'static str, [usize; 3], Skew, usize, usize, usize, Rest);

/// What most formats leave as it is. A figure of 0 is worked out from the others.
#[derive(Clone, Copy)]
struct Rest {
    medium: Medium,
    mapping: Mapping,
    offset: usize,
    directory_blocks: usize,
    block_limit: usize,
    logical_extents: usize,
    cpm3: bool,
    wraps_round: bool,
    extension: Option<&'static str>,
    label: Option<(usize, &'static [u8])>,
}

const ONE_SIDE: Rest = Rest {
    medium: Medium::PLAIN,
    mapping: Mapping::Plain,
    offset: 0,
    directory_blocks: 0,
    block_limit: 0,
    logical_extents: 0,
    cpm3: false,
    wraps_round: false,
    extension: None,
    label: None,
};
const TWO_SIDES: Rest = ONE_SIDE.sides(Sides::Alternate);
const HEATH: Rest = ONE_SIDE.single_density().named("h8d");
const HEATH_DOUBLE: Rest = HEATH.sides(Sides::Alternate);
/// Track 0 is single density, and the offset passes over it and the other system track.
const CROMEMCO: Rest =
    Rest { offset: 26 * 128 + 16 * 512, logical_extents: 1, ..ONE_SIDE.eight_inch() };
const CROMEMCO_DOUBLE: Rest = CROMEMCO.sides(Sides::Alternate).labelled(0x78, b"LGDSDD");
const COMMODORE: Rest = Rest { mapping: Mapping::Commodore, cpm3: true, ..ONE_SIDE };
const APPLE: Rest = Rest { wraps_round: true, ..ONE_SIDE };
const AMSTRAD: Rest = Rest { cpm3: true, ..ONE_SIDE };
const MICROBEE: Skew = Table(&[1, 4, 7, 0, 3, 6, 9, 2, 5, 8]);
const APPLE_DOS: Skew = Table(&[0, 6, 12, 3, 9, 15, 14, 5, 11, 2, 8, 7, 13, 4, 10, 1]);
const APPLE_PRODOS: Skew = Table(&[0, 9, 3, 12, 6, 15, 1, 10, 4, 13, 7, 8, 2, 11, 5, 14]);
const MITS: Skew = Table(&[
    0, 8, 16, 24, 2, 10, 18, 26, 4, 12, 20, 28, 6, 14, 22, 30, 1, 9, 17, 25, 3, 11, 19, 27, 5, 13,
    21, 29, 7, 15, 23, 31,
]);

impl Rest {
    const fn sides(mut self, sides: Sides) -> Self {
        self.medium.sides = Some(sides);
        self
    }

    const fn first_ids(mut self, side_0: u8, side_1: u8) -> Self {
        self.medium.first_id = [side_0, side_1];
        self
    }

    const fn single_density(mut self) -> Self {
        self.medium.single_density = true;
        self
    }

    const fn eight_inch(mut self) -> Self {
        self.medium.eight_inch = true;
        self
    }

    const fn sliced(mut self, slices: Slices) -> Self {
        self.medium.slices = slices;
        self
    }

    const fn named(self, extension: &'static str) -> Self {
        Self { extension: Some(extension), ..self }
    }

    const fn labelled(self, at: usize, bytes: &'static [u8]) -> Self {
        Self { label: Some((at, bytes)), ..self }
    }
}

#[rustfmt::skip]
const COMMON: &[Row] = &[
    ("ibm-3740",      "8-inch standard",               [  77,  26,  128], Step(6),  2, 1024,   64, ONE_SIDE.single_density().eight_inch()),
    ("kpii",          "Kaypro II",                     [  40,  10,  512], Step(1),  1, 1024,   64, Rest { directory_blocks: 4, ..ONE_SIDE.first_ids(0, 0) }),
    ("kpiv",          "Kaypro 4",                      [  80,  10,  512], Step(1),  1, 2048,   64, Rest { directory_blocks: 2, ..TWO_SIDES.first_ids(0, 10) }),
    ("osb1sssd",      "Osborne 1",                     [  40,  10,  256], Step(2),  3, 2048,   64, ONE_SIDE.single_density()),
    ("osborne1",      "Osborne 1, double density",     [  40,   5, 1024], Step(1),  3, 1024,   64, ONE_SIDE),
    ("cpcdata",       "Amstrad CPC, data",             [  40,   9,  512], Step(1),  0, 1024,   64, AMSTRAD.first_ids(0xC1, 0xC1)),
    ("cpcsys",        "Amstrad CPC, system",           [  40,   9,  512], Step(1),  2, 1024,   64, AMSTRAD.first_ids(0x41, 0x41)),
    ("pcw",           "Amstrad PCW, Spectrum +3",      [  40,   9,  512], Step(1),  1, 1024,   64, AMSTRAD),
    ("cf2dd",         "Amstrad PCW, 720K",             [ 160,   9,  512], Step(1),  1, 2048,  256, AMSTRAD.sides(Sides::Alternate)),
    ("mds-dd",        "Intel MDS, 8-inch",             [  77,  52,  128], Step(1),  2, 2048,  128, ONE_SIDE.eight_inch()),
    ("z80pack-hd",    "z80pack, hard disk",            [ 255, 128,  128], Step(1),  0, 2048, 1024, ONE_SIDE),
];

#[rustfmt::skip]
const OTHERS: &[Row] = &[
    // Heath's label holds the disk's parameter block.
    ("h17",           "Heath H17, 100K",               [  40,  10,  256], Step(4),  3, 1024,   64, HEATH.labelled(13, b"\x14\0\x03\x07\0\x5B\0\x3F\0\xC0\0")),
    ("h17-200",       "Heath H17, 200K",               [  80,  10,  256], Step(4),  3, 1024,   64, HEATH_DOUBLE.labelled(13, b"\x14\0\x03\x07\0\xBF\0\x3F\0\xC0\0")),
    ("h17-400",       "Heath H17, 400K",               [ 160,  10,  256], Step(4),  3, 2048,  128, HEATH_DOUBLE.labelled(13, b"\x14\0\x04\x0F\x01\xC3\0\x7F\0\xC0\0")),
    ("altair-137",    "Altair 88-DCDD",                [  77,  32,  128], MITS,     2, 2048,   64, Rest { mapping: Mapping::Mits, directory_blocks: 2, logical_extents: 1, ..ONE_SIDE }),
    ("simh-137",      "SIMH AltairZ80, diskette",      [ 254,  32,  128], Step(17), 6, 2048,  256, Rest { mapping: Mapping::Simh, ..ONE_SIDE }),
    ("8megAltairSIMH", "SIMH AltairZ80, hard disk",    [2048,  32,  128], Step(1),  6, 4096, 1024, ONE_SIDE),
    ("apple-do",      "Apple II, DOS order",           [  35,  16,  256], APPLE_DOS,    3, 1024, 64, APPLE.named("do")),
    ("apple-po",      "Apple II, ProDOS order",        [  35,  16,  256], APPLE_PRODOS, 3, 1024, 64, APPLE.named("po")),
    ("c128",          "Commodore 128, one side",       [  40,  17,  256], Step(1),  0, 1024,   64, COMMODORE.named("d64")),
    ("c128-ds",       "Commodore 128, two sides",      [  80,  17,  256], Step(1),  0, 2048,  128, COMMODORE.named("d71")),
    ("cromemco-ssdd", "Cromemco, one side",            [  75,  16,  512], Step(11), 0, 2048,  128, Rest { block_limit: 254, ..CROMEMCO.labelled(0x78, b"LGSSDD") }),
    ("cromemco-dsdd", "Cromemco, two sides",           [ 152,  16,  512], Step(11), 0, 2048,  256, CROMEMCO_DOUBLE),
    ("cromemco-itc",  "Cromemco, ITC's CP/M",          [ 152,  16,  512], Step(4),  0, 2048,  256, CROMEMCO_DOUBLE),
    ("mdsad175",      "North Star, one side",          [  35,  10,  512], Step(5),  2, 1024,   64, ONE_SIDE.named("nsi")),
    ("mdsad350",      "North Star, two sides",         [  70,  10,  512], Step(5),  2, 2048,   64, ONE_SIDE.sides(Sides::OutBack).named("nsi")),
    // The first four tracks of a QX-10's system disk, or only the first, have 16 sectors of 256 bytes.
    ("epsqx10",       "Epson QX-10",                   [  40,  20,  512], Step(1),  2, 2048,  128, Rest { medium: Medium { sides_per_track: 2, ..TWO_SIDES.medium }, ..TWO_SIDES }),
    ("epsqx10-396",   "Epson QX-10, raw 396K",         [  76,  10,  512], Step(1),  0, 2048,  128, Rest { offset: 4 * 4096, ..TWO_SIDES }),
    ("epsqx10-399",   "Epson QX-10, raw 399K",         [  76,  10,  512], Step(1),  0, 2048,  128, Rest { offset: 4096 + 3 * 5120, ..TWO_SIDES }),
    ("microbee40",    "Microbee DS40",                 [  80,  10,  512], MICROBEE, 2, 2048,  128, TWO_SIDES),
    ("microbee-ss80", "Microbee SS80",                 [  80,  10,  512], MICROBEE, 2, 2048,  128, ONE_SIDE),
    ("microbee-ds80", "Microbee DS80",                 [ 160,  10,  512], MICROBEE, 4, 4096,  128, TWO_SIDES.first_ids(21, 21)),
    ("dreamdisk80",   "Microbee DS82",                 [ 160,  10,  512], MICROBEE, 2, 2048,  256, TWO_SIDES),
    ("microbee-ds84", "Microbee DS84",                 [ 160,  10,  512], MICROBEE, 2, 4096,  128, TWO_SIDES),
    ("genie3s",       "Genie IIIs",                    [ 160,  10,  512], Step(1),  4, 2048,  192, TWO_SIDES.first_ids(0, 0)),
    ("genie3s-128",   "Genie IIIs, 128 entries",       [ 160,  10,  512], Step(1),  4, 2048,  128, TWO_SIDES.first_ids(0, 0)),
    ("genie3s-1k",    "Genie IIIs, 1K sectors",        [ 160,   5, 1024], Step(1),  6, 4096,  256, TWO_SIDES.first_ids(0, 0)),
    ("17153",         "Robotron, 780K",                [ 160,   5, 1024], Step(1),  4, 2048,  128, Rest { cpm3: true, ..TWO_SIDES }),
    ("z9001",         "Robotron, 800K",                [ 160,   5, 1024], Step(1),  0, 2048,  192, TWO_SIDES),
    ("robotron-624",  "Robotron, 624K",                [ 160,  16,  256], Step(1),  4, 2048,  128, TWO_SIDES),
    ("wbw_fd720",     "RomWBW, 720K",                  [ 160,   9,  512], Step(1),  4, 2048,  128, TWO_SIDES),
    ("wbw_fd144",     "RomWBW, 1.44M",                 [ 160,  18,  512], Step(1),  2, 2048,  256, TWO_SIDES.eight_inch()),
    ("wbw_hd512",     "RomWBW, hard disk",             [1040,  16,  512], Step(1), 16, 4096,  512, ONE_SIDE.sliced(Slices::Alike)),
    ("wbw_hd1k",      "RomWBW, hard disk",             [1024,  16,  512], Step(1),  2, 4096, 1024, ONE_SIDE.sliced(Slices::Alike)),
    ("searle",        "Grant Searle's, RC2014",        [ 512,  32,  512], Step(1),  1, 4096,  512, ONE_SIDE.sliced(Slices::SystemOnFirst)),
    ("cpm-ide",       "RC2014 CP/M-IDE",               [  64, 256,  512], Step(1),  0, 4096, 2048, ONE_SIDE),
];

static KNOWN: LazyLock<Vec<KnownFormat>> = LazyLock::new(|| {
    let common = COMMON.iter().map(|row| from_row(row, true));
    common.chain(OTHERS.iter().map(|row| from_row(row, false))).collect()
});

static BUILT_IN: LazyLock<Vec<Geometry>> =
    LazyLock::new(|| KNOWN[..COMMON.len()].iter().map(|known| known.geometry.clone()).collect());

fn from_row(row: &Row, is_common: bool) -> KnownFormat {
    let &(name, machine, shape, skew, boot_tracks, block_size, directory_entries, rest) = row;
    let [tracks, sectors_per_track, sector_size] = shape;
    let layout = Layout {
        sector_size,
        tracks,
        sectors_per_track,
        block_size,
        directory_entries,
        directory_blocks: rest.directory_blocks,
        boot_sectors: boot_tracks * sectors_per_track,
        skew: match skew {
            Step(step) => skew_table(sectors_per_track, step),
            Table(table) => table.to_vec(),
        },
        offset: rest.offset,
        logical_extents: rest.logical_extents,
        cpm3: rest.cpm3,
        block_limit: rest.block_limit,
        wraps_round: rest.wraps_round,
        mapping: rest.mapping,
        ..Layout::default()
    };
    let geometry = Geometry::new(name, layout, rest.medium).expect("every row is a possible disk");
    KnownFormat { geometry, machine, extension: rest.extension, label: rest.label, is_common }
}

impl KnownFormat {
    /// Every format that is detected.
    pub fn all() -> &'static [Self] {
        &KNOWN
    }

    /// A format from elsewhere, to be weighed like these.
    pub(crate) fn unlisted(geometry: Geometry, is_common: bool) -> Self {
        Self { geometry, machine: "", extension: None, label: None, is_common }
    }

    /// Its geometry.
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// The type of file name, such as `h8d`, that only the images of its machine have.
    pub fn extension(&self) -> Option<&'static str> {
        self.extension
    }

    /// The machine that uses it, in a few words.
    pub fn machine(&self) -> &'static str {
        self.machine
    }
}

impl Geometry {
    /// The common geometries, `ibm-3740` first. They are detected in every container, and even in
    /// a short image. [`KnownFormat::all`] has these and the rest.
    pub fn built_in() -> &'static [Self] {
        &BUILT_IN
    }
}
