//! `info` and `formats`, which tell about images and not about their files.

use std::path::Path;

use disks::{Archive, Disk, KnownFormat, Volume};

use super::read::{count, print_lines};
use super::{Options, failure};
use crate::failure::Result;

pub fn info(path: &Path, options: &Options) -> Result<()> {
    let facts = match options.to_open()?.volume(path).map_err(failure)? {
        Volume::Image(disk) => of_image(&disk)?,
        Volume::Archive(archive) => of_archive(&archive),
    };
    let line = |(label, text): &(&str, String)| {
        format!("{:11}{}", format!("{label}:"), text.replace('\n', &format!("\n{:11}", "")))
    };
    print_lines(&Vec::from_iter(facts.iter().map(line)))
}

fn of_image(disk: &Disk) -> Result<Vec<(&'static str, String)>> {
    let (info, geometry) = (disk.info(), disk.geometry());
    let known = KnownFormat::all().iter().find(|known| known.geometry().name() == geometry.name());
    let machine = known.map(|known| format!(" ({})", known.machine())).unwrap_or_default();
    let files = count(disk.files().map_err(failure)?.len(), "file");
    let free = disk.free_space().map_err(failure)?.bytes / 1024;
    let slices = |(number, all): (usize, usize)| format!("{number}, of 0 to {}", all - 1);
    let facts = [
        ("container", Some(disk.container().to_string())),
        ("format", Some(format!("{}{machine}", geometry.name()))),
        ("layout", Some(geometry.to_string())),
        ("slice", info.slices.map(slices)),
        ("chosen", Some(info.reason)),
        ("system", info.system.or(Some("none".to_owned()))),
        ("holds", Some(format!("{files}, {free}K free"))),
        ("read-only", info.unwritable.map(str::to_owned)),
        ("comment", info.comment),
    ];
    Ok(facts.into_iter().filter_map(|(label, text)| Some((label, text?))).collect())
}

fn of_archive(archive: &Archive) -> Vec<(&'static str, String)> {
    let mut facts = vec![
        ("container", archive.description().to_owned()),
        ("holds", count(archive.files().len(), "file")),
        ("read-only", "archives are only read".to_owned()),
    ];
    facts.extend(archive.images().into_iter().map(|image| ("image", image)));
    facts
}

const OTHER_KINDS: &str = "
A yaze image and an Amstrad PCW disk give their own layout. --format also takes cpmtools' names.
Images that can be written: raw, ImageDisk, DSK, extended DSK
Images that are only read:  Teledisk, HFE, DMK, AnaDisk, and any in gzip or in an archive
Archives:                   ARC, LBR, LHA, PMA, ZIP; squeezed, crunched and CrLZH files";

pub fn formats() -> Result<()> {
    let line = |known: &KnownFormat| {
        format!("{:15} {:26} {}", known.geometry().name(), known.machine(), known.geometry())
    };
    let mut lines = vec![format!("{:15} {:26} tracks × sectors × bytes", "name", "machine")];
    lines.extend(KnownFormat::all().iter().map(line));
    lines.push(OTHER_KINDS.to_owned());
    print_lines(&lines)
}
