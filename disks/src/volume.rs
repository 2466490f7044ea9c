//! One way to read the files of whatever a user names.

use crate::detect::with_suggestions;
use crate::error::{Error, Result};
use crate::{Archive, Disk, Fault, FileId, FileInfo, Geometry, store};
use std::path::Path;

/// An image or an archive, open for reading.
#[derive(Debug)]
pub enum Volume {
    /// A disk image in any container.
    Image(Box<Disk>),
    /// An archive.
    Archive(Archive),
}

impl Volume {
    /// Opens `path` by what it holds, not by its name. `geometry` matters only for an image.
    pub fn open(path: &Path, geometry: Option<Geometry>) -> Result<Self> {
        let bytes = store::read(path).map_err(|kind| Error::new(path.display(), kind))?;
        Self::from_bytes(&path.display().to_string(), bytes, geometry)
            .map_err(|error| with_suggestions(error, path))
    }

    fn from_bytes(name: &str, bytes: Vec<u8>, geometry: Option<Geometry>) -> Result<Self> {
        Ok(match Archive::is_archive(&bytes) {
            true => Self::Archive(Archive::from_bytes(name, &bytes)?),
            false => Disk::from_bytes(name, bytes, geometry)?.into_read_only().into(),
        })
    }

    /// Every file, sorted by user and name.
    pub fn files(&self) -> Result<Vec<FileInfo>> {
        match self {
            Self::Image(disk) => disk.files(),
            Self::Archive(archive) => Ok(archive.files()),
        }
    }

    /// The exact bytes of a file.
    pub fn read_file(&self, file: FileId) -> Result<Vec<u8>> {
        match self {
            Self::Image(disk) => disk.read_file(file),
            Self::Archive(archive) => archive.read_file(file).map(<[u8]>::to_vec),
        }
    }

    /// Everything that is wrong with it.
    pub fn check(&self) -> Result<Vec<Fault>> {
        match self {
            Self::Image(disk) => disk.check(),
            Self::Archive(archive) => Ok(archive.check()),
        }
    }
}

impl From<Disk> for Volume {
    fn from(disk: Disk) -> Self {
        Self::Image(Box::new(disk))
    }
}
