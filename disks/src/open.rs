//! Opening an image: from a path or bytes to a disk whose geometry is settled.

use crate::container::{Container, Sectors};
use crate::detect::{self, Choice};
use crate::disk::Backing;
use crate::error::{Error, ErrorKind, KindResult, Result};
use crate::source::{IN_ARCHIVE, Source, split_member};
use crate::store::LockedFile;
use crate::{Archive, Disk, Geometry, Volume};
use std::path::Path;

/// Whether [`Disk::open`] may change the host file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Takes no lock, and refuses writes.
    Read,
    /// Holds the single-writer lock until the disk is dropped.
    Write,
}

/// How to open an image. Each path may be that of a gzip file, or name a member of an archive as
/// `disks.zip!/work.img` does. Such an image is only read.
#[derive(Clone, Debug, Default)]
pub struct OpenOptions {
    geometry: Option<Geometry>,
    slice: Option<usize>,
    salvages: bool,
}

impl OpenOptions {
    /// The geometry, or `None` to have it detected.
    #[must_use]
    pub fn geometry(self, geometry: Option<Geometry>) -> Self {
        Self { geometry, ..self }
    }

    /// The slice of a hard disk, from 0. `None` is the first, or the whole of any other disk.
    #[must_use]
    pub fn slice(self, slice: Option<usize>) -> Self {
        Self { slice, ..self }
    }

    /// Whether a sector that fails its checksum is read as it is stored. [`Disk::check`] then says
    /// what rests on one. It has no effect on a disk that is opened for writing.
    #[must_use]
    pub fn salvage(self, salvages: bool) -> Self {
        Self { salvages, ..self }
    }

    /// Opens the image at `path`.
    pub fn disk(&self, path: &Path, access: Access) -> Result<Disk> {
        let name = path.display().to_string();
        let open = || match access {
            Access::Read => self.load(
                &name,
                Source::read(path)?,
                Backing::ReadOnly("it was opened for reading"),
            ),
            Access::Write if split_member(path).is_some() => Err(ErrorKind::ReadOnly(IN_ARCHIVE)),
            Access::Write => {
                let file = LockedFile::open(path)?;
                self.load(&name, Source::new(&name, file.read()?)?, Backing::File(file))
            }
        };
        open().map_err(|kind| Error::new(&name, kind))
    }

    /// Opens the image or archive at `path` for reading.
    pub fn volume(&self, path: &Path) -> Result<Volume> {
        let name = path.display().to_string();
        let source = Source::read(path).map_err(|kind| Error::new(&name, kind))?;
        if Archive::is_archive(&source.bytes) {
            return Archive::from_bytes(&name, &source.bytes).map(Volume::Archive);
        }
        let disk = self.load(&name, source, Backing::ReadOnly("it is write-protected"));
        disk.map(Volume::from).map_err(|kind| Error::new(&name, kind))
    }

    /// The image at `path` as the bytes of another container, as [`convert`] gives it. `warn` is
    /// told of each sector that was salvaged.
    pub fn convert(
        &self,
        path: &Path,
        container: Container,
        warn: impl FnMut(String),
    ) -> Result<Vec<u8>> {
        let convert = || {
            let source = Source::read(path)?;
            let sectors = self.parse(source.bytes, self.salvages)?;
            let geometry = self.choose(&sectors, &source.extension).map(|choice| choice.geometry);
            let geometry = match (&sectors, geometry) {
                (Sectors::Tracks(diskette), found)
                    if self.geometry.is_none()
                        && !found.as_ref().is_ok_and(|found| diskette.is_covered_by(found)) =>
                {
                    None
                }
                (_, found) => Some(found?),
            };
            if let Some(geometry) = &geometry {
                crate::fs::View { sectors: &sectors, geometry }.require_uncut()?;
            }
            let bytes = sectors.convert(geometry.as_ref(), container)?;
            sectors.all_salvaged().into_iter().for_each(warn);
            Ok(bytes)
        };
        convert().map_err(|kind| Error::new(path.display(), kind))
    }

    fn parse(&self, bytes: Vec<u8>, salvages: bool) -> KindResult<Sectors> {
        if Archive::is_archive(&bytes) {
            return Err(ErrorKind::ReadOnly("it is an archive, not a disk image"));
        }
        Ok(Sectors::parse(bytes)?.salvaging(salvages))
    }

    fn choose(&self, sectors: &Sectors, extension: &str) -> KindResult<Choice> {
        match &self.geometry {
            Some(geometry) => Choice::named(sectors, geometry, self.slice),
            None => detect::detect(sectors, extension, self.slice),
        }
    }

    fn load(&self, name: &str, source: Source, mut backing: Backing) -> KindResult<Disk> {
        let is_writer = matches!(backing, Backing::File(_));
        let sectors = self.parse(source.bytes, self.salvages && !is_writer)?;
        let unwritable = source.wrapping.or(sectors.container().why_only_read());
        if let Some(reason) = unwritable.filter(|_| is_writer) {
            return Err(ErrorKind::ReadOnly(reason));
        }
        let choice = self.choose(&sectors, &source.extension)?;
        let view = crate::fs::View { sectors: &sectors, geometry: &choice.geometry };
        view.directory()?;
        // Growing a cut image would pass blank sectors off as the lost ones.
        let cut = view.require_uncut().err();
        let hindrance = cut.as_ref().map(|_| "the image is cut").or(choice.doubt());
        match (&backing, hindrance) {
            (Backing::File(_), Some(_)) => {
                return Err(cut.unwrap_or_else(|| choice.refusal_to_write()));
            }
            (_, Some(reason)) => backing = Backing::ReadOnly(reason),
            _ => {}
        }
        let mut disk = Disk::new(name.into(), choice.geometry, sectors, backing);
        disk.provenance = crate::info::Provenance {
            reason: choice.reason,
            slices: choice.slices,
            unwritable: unwritable.or(hindrance),
        };
        Ok(disk)
    }
}

impl Disk {
    /// Opens the image at `path`. The container is detected, and so is the geometry unless given.
    pub fn open(path: &Path, geometry: Option<Geometry>, access: Access) -> Result<Self> {
        OpenOptions::default().geometry(geometry).disk(path, access)
    }

    /// A disk in memory from the bytes of an image. It is writable unless the image is cut or its
    /// geometry in doubt. Errors call it `name`.
    pub fn from_bytes(name: &str, bytes: Vec<u8>, geometry: Option<Geometry>) -> Result<Self> {
        let options = OpenOptions::default().geometry(geometry);
        let disk =
            Source::new(name, bytes).and_then(|source| options.load(name, source, Backing::Memory));
        disk.map_err(|kind| Error::new(name, kind))
    }
}

/// The image at `path` as the bytes of another container.
///
/// Only a raw source needs a geometry, so a disk of another operating system converts too. With a
/// `geometry`, a raw result has only the sectors of that; without, it loses none that is in use.
pub fn convert(path: &Path, geometry: Option<Geometry>, container: Container) -> Result<Vec<u8>> {
    OpenOptions::default().geometry(geometry).convert(path, container, drop)
}
