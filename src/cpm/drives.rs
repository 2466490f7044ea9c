//! The options that name drives, and mounting what they name.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cpm_bdos::{DRIVE_COUNT, Drive, FolderDrive, ImageDrive};
use disks::{Access, Archive, Disk, ErrorKind, Geometry, OpenOptions, Volume};
use emulator::Machine;

use crate::failure::{Failure, Result};
use crate::images::ImageOptions;

/// The name of the disk that is built into the command. A folder of that name is `./bundled`.
const BUNDLED: &str = "bundled";

#[derive(clap::Args, Default)]
pub struct DriveOptions {
    /// Mount a folder, a disk image, an archive or `bundled` as a drive from A to P
    ///
    /// With no drives, A is the bundled disk and B the current folder.
    #[arg(long = "drive", value_name = "A=PATH", value_parser = parse_drive)]
    drives: Vec<(u8, PathBuf)>,

    /// Keep programs from changing this drive
    #[arg(long, value_name = "A", value_parser = parse_letter)]
    read_only: Vec<u8>,

    /// The geometry of every image, or of one drive's, from `disk formats` or cpmtools [default: detected]
    #[arg(long = "format", value_name = "[A=]NAME", value_parser = parse_format)]
    formats: Vec<(Option<u8>, String)>,

    /// The slice, from 0, of every hard disk image, or of one drive's
    #[arg(long = "slice", value_name = "[A=]N", value_parser = parse_slice)]
    slices: Vec<(Option<u8>, usize)>,
}

fn parse_letter(text: &str) -> std::result::Result<u8, String> {
    match text.to_ascii_uppercase().as_bytes() {
        [letter] | [letter, b':'] if letter.wrapping_sub(b'A') < DRIVE_COUNT => Ok(letter - b'A'),
        _ => Err("a drive is a letter from A to P".to_owned()),
    }
}

fn parse_drive(text: &str) -> std::result::Result<(u8, PathBuf), String> {
    match text.split_once('=') {
        Some((letter, path)) if !path.is_empty() => Ok((parse_letter(letter)?, path.into())),
        _ => Err("write the drive's letter and its path, as in A=disk.img".to_owned()),
    }
}

fn parse_format(text: &str) -> std::result::Result<(Option<u8>, String), String> {
    Ok(match text.split_once('=') {
        Some((letter, name)) => (Some(parse_letter(letter)?), name.to_owned()),
        None => (None, text.to_owned()),
    })
}

fn parse_slice(text: &str) -> std::result::Result<(Option<u8>, usize), String> {
    let (drive, number) = parse_format(text)?;
    Ok((drive, number.parse().map_err(|_| "a slice is a number, as in 2 or B=2")?))
}

/// The last of `settings` that is for `drive`, or else the last that is for all.
fn setting<T>(settings: &[(Option<u8>, T)], drive: u8) -> Option<&T> {
    let given_for = |wanted| settings.iter().rfind(|(drive, _)| *drive == wanted);
    given_for(Some(drive)).or(given_for(None)).map(|(_, value)| value)
}

fn misuse(drive: u8, what: &str) -> Failure {
    Failure::bad_input(format_args!("drive {} {what}", char::from(b'A' + drive)))
}

impl DriveOptions {
    /// No drives yet, and the format and slice of `image` for all.
    pub fn reading(image: &ImageOptions) -> Self {
        Self {
            formats: image.format.iter().map(|name| (None, name.clone())).collect(),
            slices: image.slice.iter().map(|&number| (None, number)).collect(),
            ..Self::default()
        }
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.drives.iter().map(|(_, path)| path.as_path())
    }

    pub fn has_drives(&self) -> bool {
        !self.drives.is_empty()
    }

    /// Makes `paths` the drives from A on.
    pub fn set(&mut self, paths: &[&Path]) {
        // A file may have the name of the bundled disk.
        let plain = |path: &Path| {
            if path == Path::new(BUNDLED) { Path::new(".").join(path) } else { path.to_owned() }
        };
        self.drives = (0..).zip(paths.iter().copied().map(plain)).collect();
    }

    pub fn mount(&self, machine: &mut Machine) -> Result<()> {
        let defaults = [(0, PathBuf::from(BUNDLED)), (1, PathBuf::from("."))];
        let mut paths = BTreeMap::new();
        for (drive, path) in if self.drives.is_empty() { &defaults[..] } else { &self.drives } {
            if paths.insert(*drive, path).is_some() {
                return Err(misuse(*drive, "is given twice"));
            }
        }
        let formatted = self.formats.iter().filter_map(|(drive, _)| drive.as_ref());
        let sliced = self.slices.iter().filter_map(|(drive, _)| drive.as_ref());
        let mut named = self.read_only.iter().chain(formatted).chain(sliced);
        if let Some(&drive) = named.find(|drive| !paths.contains_key(drive)) {
            return Err(misuse(drive, "is not mounted: name it with --drive"));
        }
        for (drive, path) in paths {
            if path.is_dir() && path.as_os_str() != BUNDLED {
                self.insert(machine, drive, FolderDrive::open(path).map_err(Failure::bad_input)?);
            } else {
                let disk = self.open_disk(drive, path).map_err(Failure::bad_input)?;
                self.insert(machine, drive, ImageDrive::new(disk));
            }
        }
        Ok(())
    }

    fn insert(&self, machine: &mut Machine, number: u8, drive: impl Drive) {
        match self.read_only.contains(&number) {
            true => machine.mount_read_only(number, drive),
            false => machine.mount(number, drive),
        }
    }

    /// An image that cannot be written is mounted read-only.
    fn open_disk(&self, drive: u8, path: &Path) -> disks::Result<Disk> {
        if path.as_os_str() == BUNDLED {
            return Ok(disks::bundled::disk()?.into_read_only());
        }
        if Archive::is_at(path) {
            return Archive::open(path)?.to_disk();
        }
        let geometry =
            setting(&self.formats, drive).map(|name| Geometry::named(name)).transpose()?;
        let options =
            OpenOptions::default().geometry(geometry).slice(setting(&self.slices, drive).copied());
        if !self.read_only.contains(&drive) {
            match options.disk(path, Access::Write) {
                Err(error) if matches!(error.kind(), ErrorKind::ReadOnly(_)) => {}
                opened => return opened,
            }
        }
        match options.volume(path)? {
            Volume::Image(disk) => Ok(*disk),
            Volume::Archive(archive) => archive.to_disk(),
        }
    }
}
