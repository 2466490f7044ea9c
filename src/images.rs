//! Choosing what to open when a user names an image, or an archive that may hold some.

use std::path::{Path, PathBuf};

use disks::{Archive, Geometry, OpenOptions, Volume};

use crate::failure::{Failure, Result};

/// How to read an image that detection does not settle.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Disk images")]
pub struct ImageOptions {
    /// The image's geometry, from `disk formats` or cpmtools [default: detected]
    #[arg(long, value_name = "NAME")]
    pub format: Option<String>,

    /// The slice of a hard disk, from 0
    #[arg(long, value_name = "N")]
    pub slice: Option<usize>,
}

impl ImageOptions {
    pub fn are_given(&self) -> bool {
        self.format.is_some() || self.slice.is_some()
    }

    pub fn to_open(&self) -> Result<OpenOptions> {
        let geometry = self.format.as_deref().map(Geometry::named).transpose();
        Ok(OpenOptions::default().geometry(geometry.map_err(Failure::bad_input)?).slice(self.slice))
    }
}

/// What to mount for `path`: the image in it, if it is an archive that is only the wrapping of one.
pub fn unwrapped(path: &Path) -> Result<PathBuf> {
    let Ok(archive) = Archive::open(path) else {
        return Ok(path.to_owned());
    };
    let images = archive.images();
    let programs = archive.files().iter().filter(|file| file.id.name.has_type("COM")).count();
    // A ZIP of images often has a program for the PC that made them, which alone does not count.
    if programs > images.len() {
        return Ok(path.to_owned());
    }
    match &images[..] {
        [] => Ok(path.to_owned()),
        [only] => Ok(only.into()),
        several => Err(Failure::unreadable(
            path,
            format_args!("it holds {} images; name one, as in '{}'", several.len(), several[0]),
        )),
    }
}

/// Such as `kpii, ImageDisk` or `ZIP archive`.
pub fn describe(volume: &Volume) -> String {
    match volume {
        Volume::Archive(archive) => archive.description().to_owned(),
        Volume::Image(disk) => format!("{}, {}", disk.geometry().name(), disk.container()),
    }
}

/// Whether `path` is named as images and archives commonly are.
pub fn has_image_type(path: &Path) -> bool {
    let kinds = ["img", "dsk", "imd", "td0", "h8d", "hfe", "dmk", "zip", "gz", "lbr", "arc", "ark"];
    path.extension().is_some_and(|own| kinds.iter().any(|kind| own.eq_ignore_ascii_case(kind)))
}
