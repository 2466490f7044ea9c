//! The options that name drives, and mounting what they name.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cpm_bdos::{DRIVE_COUNT, Drive, FolderDrive, ImageDrive};
use disks::{Access, Archive, Disk, ErrorKind, Geometry};
use emulator::Machine;

use crate::cli::{Failure, Result};

/// The name of the disk that is built into the command. A folder of that name is `./bundled`.
const BUNDLED: &str = "bundled";

#[derive(clap::Args)]
pub struct DriveOptions {
    /// Mount a folder, a disk image, an archive or `bundled` as a drive from A to P
    ///
    /// With no drives, A is the bundled disk and B the current folder.
    #[arg(long = "drive", value_name = "A=PATH", value_parser = parse_drive)]
    drives: Vec<(u8, PathBuf)>,

    /// Keep programs from changing this drive
    #[arg(long, value_name = "A", value_parser = parse_letter)]
    read_only: Vec<u8>,

    /// The geometry of every image, or of one drive's, by cpmtools' name [default: detected]
    #[arg(long = "format", value_name = "[A=]NAME", value_parser = parse_format)]
    formats: Vec<(Option<u8>, String)>,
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

fn misuse(drive: u8, what: &str) -> Failure {
    Failure::bad_input(format_args!("drive {} {what}", char::from(b'A' + drive)))
}

impl DriveOptions {
    pub fn mount(&self, machine: &mut Machine) -> Result<()> {
        let defaults = [(0, PathBuf::from(BUNDLED)), (1, PathBuf::from("."))];
        let mut paths = BTreeMap::new();
        for (drive, path) in if self.drives.is_empty() { &defaults[..] } else { &self.drives } {
            if paths.insert(*drive, path).is_some() {
                return Err(misuse(*drive, "is given twice"));
            }
        }
        let formatted = self.formats.iter().filter_map(|(drive, _)| drive.as_ref());
        let mut named = self.read_only.iter().chain(formatted);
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
        let format_of = |wanted| self.formats.iter().rfind(|(drive, _)| *drive == wanted);
        let format = format_of(Some(drive)).or(format_of(None));
        let geometry = format.map(|(_, name)| Geometry::named(name)).transpose()?;
        if !self.read_only.contains(&drive) {
            match Disk::open(path, geometry.clone(), Access::Write) {
                Err(error) if matches!(error.kind(), ErrorKind::ReadOnly(_)) => {}
                opened => return opened,
            }
        }
        Disk::open(path, geometry, Access::Read)
    }
}
