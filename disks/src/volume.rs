//! One way to read the files of whatever a user names.

use crate::container::Sectors;
use crate::error::{Error, Result};
use crate::source::{MEMBER_MARK, Source, split_member};
use crate::{Archive, Disk, Fault, FileId, FileInfo, Geometry, OpenOptions, detect};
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
        OpenOptions::default().geometry(geometry).volume(path)
    }

    /// Whether `path` is an image or an archive, be it one that cannot be opened. Text is not, and
    /// nor is a program, even an archive that unpacks itself and is named as a program.
    pub fn is_at(path: &Path) -> bool {
        if !path.is_file() {
            return split_member(path).is_some();
        }
        let Ok(bytes) = crate::store::read(path) else {
            return false;
        };
        let is_run = Archive::unpacks_itself(&bytes)
            && path.extension().is_none_or(|kind| kind.eq_ignore_ascii_case("com"));
        crate::source::is_gzip(&bytes)
            || Archive::is_archive(&bytes) && bytes.contains(&0) && !is_run
            || Source::new(&path.to_string_lossy(), bytes).is_ok_and(is_image)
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

impl Archive {
    /// Unpacks the archive at `path`.
    pub fn open(path: &Path) -> Result<Self> {
        let source = Source::read(path).map_err(|kind| Error::new(path.display(), kind))?;
        Self::from_bytes(&path.display().to_string(), &source.bytes)
    }

    /// The path, such as `disks.zip!/work.img`, of each member that is a disk image, or is too large
    /// to be anything else. It opens as that of a host file does.
    pub fn images(&self) -> Vec<String> {
        let images = self
            .possible_images()
            .filter(|(path, bytes)| bytes.is_none_or(|bytes| is_image(Source::peek(path, bytes))));
        images.map(|(path, _)| format!("{}{MEMBER_MARK}{path}", self.name)).collect()
    }
}

/// Whether `source` is a disk image, be it one that cannot be opened.
fn is_image(Source { bytes, extension, .. }: Source) -> bool {
    // Every directory has zeros or blank entries. So most text is passed over at once.
    if Archive::is_archive(&bytes)
        || !bytes.contains(&0) && !bytes.windows(8).any(|run| run == [crate::container::BLANK; 8])
    {
        return false;
    }
    match Sectors::parse(bytes) {
        Ok(raw @ Sectors::Raw(_)) => detect::is_image(&raw, &extension),
        _ => true,
    }
}
