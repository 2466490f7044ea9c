//! cpmtools' `diskdefs` files, as diskdefs(5) describes them.

use super::{Geometry, Layout, Medium, Sides, skew_table};
use crate::error::{Error, ErrorKind, KindResult, Result};
use std::collections::{BTreeMap, HashMap};
use std::path::Path;

/// Where cpmtools looks: the current folder, then where its packages install the file.
const SEARCH_PATH: [&str; 6] = [
    "diskdefs",
    "/etc/cpmtools/diskdefs",
    "/usr/local/share/diskdefs",
    "/usr/share/diskdefs",
    "/opt/homebrew/share/diskdefs",
    "/opt/local/share/diskdefs",
];

impl Geometry {
    /// The geometry that cpmtools calls `name`: from `diskdefs` in the current folder, from an
    /// installed cpmtools, or else built in.
    pub fn named(name: &str) -> Result<Self> {
        for path in SEARCH_PATH.map(Path::new).into_iter().filter(|path| path.is_file()) {
            if let Some(geometry) = Self::from_diskdefs_file(path, name)? {
                return Ok(geometry);
            }
        }
        Self::listed(name).cloned().ok_or_else(|| {
            let text = "unknown format: it is in no diskdefs file, nor among those that \
                        `xlisp80 disk formats` lists, such as ibm-3740";
            Error::new(name.escape_debug(), ErrorKind::BadGeometry(text.into()))
        })
    }

    /// Every usable geometry that [`named`](Self::named) would find in a file.
    pub(crate) fn installed() -> Vec<Self> {
        let mut found = BTreeMap::new();
        let paths = SEARCH_PATH.map(Path::new).into_iter().filter(|path| path.is_file());
        for text in paths.filter_map(|path| crate::store::read(path).ok()) {
            let text = String::from_utf8_lossy(&text);
            let all: Vec<_> = statements(&text).collect();
            for definition in all.chunk_by(|_, next| next.0 != "diskdef") {
                let (_, (_, name)) = definition[0];
                let geometry = || find_among(definition.iter().cloned(), name).ok().flatten();
                found.entry(name.to_owned()).or_insert_with(geometry);
            }
        }
        found.into_values().flatten().collect()
    }

    /// The geometry `name` in the `diskdefs` file at `path`, if it is defined there.
    pub fn from_diskdefs_file(path: &Path, name: &str) -> Result<Option<Self>> {
        let text = crate::store::read(path);
        let found = text.and_then(|text| find(&String::from_utf8_lossy(&text), name));
        found.map_err(|kind| Error::new(path.display(), kind))
    }

    /// The geometry `name` in the text of a `diskdefs` file, if it is defined there.
    pub fn from_diskdefs(text: &str, name: &str) -> Result<Option<Self>> {
        find(text, name).map_err(|kind| Error::new("diskdefs", kind))
    }
}

/// One definition: each keyword with its line number and value.
struct Definition<'a>(HashMap<String, (usize, &'a str)>);

/// A line's keyword, with its line number and value.
type Statement<'a> = (String, (usize, &'a str));

fn statements(text: &str) -> impl Iterator<Item = Statement<'_>> {
    let lines = text.trim_start_matches('\u{FEFF}').lines().zip(1..);
    lines.map(|(line, number)| {
        let line = line.split(['#', ';']).next().unwrap_or_default().trim();
        let (keyword, value) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        (keyword.to_ascii_lowercase(), (number, value.trim()))
    })
}

/// Only the definition asked for is judged, so a fault elsewhere in the file does no harm.
fn find(text: &str, name: &str) -> KindResult<Option<Geometry>> {
    find_among(statements(text), name)
}

fn find_among<'a>(
    mut lines: impl Iterator<Item = Statement<'a>>,
    name: &str,
) -> KindResult<Option<Geometry>> {
    if !lines.any(|(keyword, (_, value))| keyword == "diskdef" && value == name) {
        return Ok(None);
    }
    // cpmtools' own file has a definition that lacks its `end`.
    let body = lines.take_while(|(keyword, _)| keyword != "end" && keyword != "diskdef");
    let definition = Definition(body.collect());
    let faulty = |fault| ErrorKind::BadGeometry(format!("format {name}: {fault}"));
    let layout = definition.layout().map_err(faulty)?;
    let medium = definition.medium(&layout).map_err(faulty)?;
    let mut geometry = Geometry::new(name, layout, medium)?;
    // A diskdef cannot say how sectors are numbered, or that blocks wrap round; our table can.
    if let Some(twin) = Geometry::listed(name)
        && twin.layout
            == (Layout { wraps_round: twin.layout.wraps_round, ..geometry.layout.clone() })
    {
        geometry = Geometry { name: geometry.name, ..twin.clone() };
    }
    Ok(Some(geometry))
}

impl Definition<'_> {
    fn value<T>(&self, key: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>, String> {
        let parsed = self.0.get(key).map(|&(line, text)| {
            let fault = || format!("line {line}: {text:?} is no value for {key}");
            parse(&text.to_ascii_lowercase()).ok_or_else(fault)
        });
        parsed.transpose()
    }

    fn required(&self, key: &str) -> Result<usize, String> {
        self.value(key, count)?.ok_or_else(|| format!("{key} is missing"))
    }

    fn layout(&self) -> Result<Layout, String> {
        let sector_size = self.required("seclen")?;
        let sectors_per_track = self.required("sectrk")?;
        let table = |text: &str| text.split(',').map(|item| count(item.trim())).collect();
        let skew = match self.value("skewtab", table)? {
            Some(table) => table,
            None => skew_table(sectors_per_track, self.value("skew", count)?.unwrap_or(0)),
        };
        let boot_sectors = match self.value("bootsec", count)? {
            Some(sectors) => sectors,
            None => self.required("boottrk")? * sectors_per_track,
        };
        let offset = |text: &str| {
            let digits = text.find(|c: char| !c.is_ascii_digit());
            let (number, unit) = text.split_at(digits.unwrap_or(text.len()));
            let unit = match unit.chars().next() {
                None => 1,
                Some('k') => 1 << 10,
                Some('m') => 1 << 20,
                Some('s') => sector_size,
                Some('t') => sector_size * sectors_per_track,
                Some(_) => return None,
            };
            let bytes = number.parse::<usize>().ok()?.checked_mul(unit)?;
            (bytes <= crate::MAX_IMAGE_SIZE).then_some(bytes)
        };
        let is_cpm3 = |os: &str| match os {
            "3" => Some(true),
            "2.2" | "isx" | "p2dos" | "zsys" => Some(false),
            _ => None,
        };
        Ok(Layout {
            sector_size,
            tracks: self.required("tracks")?,
            sectors_per_track,
            block_size: self.required("blocksize")?,
            directory_entries: self.required("maxdir")?,
            directory_blocks: self.value("dirblks", count)?.unwrap_or(0),
            boot_sectors,
            skew,
            offset: self.value("offset", offset)?.unwrap_or(0),
            logical_extents: self.value("logicalextents", count)?.unwrap_or(0),
            cpm3: self.value("os", is_cpm3)?.unwrap_or(false),
            counts_unused_bytes: self.value("os", |os| Some(os == "isx"))?.unwrap_or(false),
            ..Layout::default()
        })
    }

    /// The likeliest diskette. An image that records its own tracks overrules the guess.
    fn medium(&self, layout: &Layout) -> Result<Medium, String> {
        let order = |text: &str| match text {
            "alt" => Some(Sides::Alternate),
            "outout" => Some(Sides::OutOut),
            "outback" => Some(Sides::OutBack),
            _ => None,
        };
        let is_fm = self.value("fm", |text| Some(text == "yes"))?;
        Ok(Medium {
            sides: self.value("sides", order)?,
            single_density: is_fm.unwrap_or(layout.track_size() <= 26 * 128),
            eight_inch: layout.tracks.is_multiple_of(77) || layout.track_size() > 6 * 1024,
            ..Medium::PLAIN
        })
    }
}

/// A 16-bit count in decimal or `0x` hexadecimal.
fn count(text: &str) -> Option<usize> {
    let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |hex| (hex, 16));
    u16::from_str_radix(digits, radix).ok().map(usize::from)
}
