//! `new` and `convert`, which make a host file.

use std::path::{Path, PathBuf};

use disks::{Container, Disk, Geometry, KnownFormat};

use super::{Options, failure, write};
use crate::failure::{Failure, Result, note};

/// The containers that can be written.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Kind {
    /// The sectors alone
    Raw,
    /// ImageDisk
    Imd,
    /// Amstrad DSK
    Dsk,
    /// Extended Amstrad DSK
    Edsk,
}

/// The container asked for, or else the one that the extension of `path` stands for.
/// `.dsk` is used for raw images as well as for Amstrad's, so the caller says which it means.
fn container(path: &Path, asked: Option<Kind>, dsk: Container) -> Container {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    match (asked, extension.to_str()) {
        (Some(Kind::Imd), _) | (None, Some("imd")) => Container::ImageDisk,
        (Some(Kind::Edsk), _) | (None, Some("edsk")) => Container::ExtendedDsk,
        (Some(Kind::Dsk), _) => Container::Dsk,
        (None, Some("dsk")) => dsk,
        (None, Some("td0")) => Container::Teledisk,
        (None, Some("hfe")) => Container::Hfe,
        (None, Some("dmk")) => Container::Dmk,
        (None, Some("dump")) => Container::AnaDisk,
        _ => Container::Raw,
    }
}

/// The smallest format of the machine whose images have names like `path`.
fn geometry_named_by(path: &Path) -> Option<Geometry> {
    let extension = path.extension()?.to_str()?.to_lowercase();
    let known = KnownFormat::all().iter().find(|known| known.extension() == Some(&extension));
    known.map(|known| known.geometry().clone())
}

fn refuse_slice(options: &Options) -> Result<()> {
    let refusal = || Failure::bad_input("--slice does not apply: this makes a whole image");
    options.slice.map_or(Ok(()), |_| Err(refusal()))
}

pub fn new(
    image: &Path,
    files: &[PathBuf],
    bundled: bool,
    kind: Option<Kind>,
    options: &Options,
) -> Result<()> {
    refuse_slice(options)?;
    let geometry = options.geometry()?.or_else(|| geometry_named_by(image)).unwrap_or_default();
    let is_amstrad = ["cpc", "pcw", "cf2"].iter().any(|maker| geometry.name().starts_with(maker));
    let container =
        container(image, kind, if is_amstrad { Container::Dsk } else { Container::Raw });
    let disk = if bundled { bundled_disk(geometry) } else { Disk::formatted(geometry) };
    let mut disk = disk.map_err(failure)?.with_name(&image.display().to_string());
    write::add_files(&mut disk, image, files, options)?;
    let bytes = disk.convert(container).map_err(failure)?;
    disks::save(image, &bytes, options.force).map_err(failure)
}

/// The bundled disk, or its files on a disk of another geometry.
fn bundled_disk(geometry: Geometry) -> disks::Result<Disk> {
    let bundled = disks::bundled::disk()?;
    if geometry == *bundled.geometry() {
        return Ok(bundled);
    }
    let mut disk = Disk::formatted(geometry)?;
    for file in bundled.files()? {
        disk.write_file(file.id, &bundled.read_file(file.id)?)?;
    }
    Ok(disk)
}

pub fn convert(image: &Path, output: &Path, kind: Option<Kind>, options: &Options) -> Result<()> {
    refuse_slice(options)?;
    if disks::Archive::is_at(image) {
        return Err(Failure::unreadable(
            image,
            "it is an archive, not an image; `disk get` unpacks it",
        ));
    }
    let container = container(output, kind, Container::Dsk);
    let warn = |warning| note(format_args!("{}: warning: {warning}", image.display()));
    let bytes = options.to_open()?.convert(image, container, warn).map_err(failure)?;
    disks::save(output, &bytes, options.force).map_err(failure)
}
