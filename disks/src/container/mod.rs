//! Containers: the host file formats that hold a disk's sectors.

mod dsk;
mod imd;
mod teledisk;
mod tracks;

use crate::detect::with_suggestions;
use crate::error::{Error, ErrorKind, Outcome, Result, damaged};
use crate::geometry::Geometry;
use crate::{Disk, RECORD_SIZE, Record, store};
use std::borrow::Cow;
use std::fmt;
use std::path::Path;
use tracks::Diskette;

/// What a freshly formatted sector holds, and what marks a free directory entry.
pub(crate) const BLANK: u8 = 0xE5;

/// A short raw image reaches at least this far beyond each write, so a floppy or a CP/M 2.2 hard
/// disk gets its full size at the first. That size then tells its geometry, and cpmtools, which
/// reads whole blocks, finds all of the last one.
const GROWTH: usize = 8 << 20;

/// A kind of image file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Container {
    /// The sectors and nothing else.
    Raw,
    /// Dave Dunfield's ImageDisk.
    ImageDisk,
    /// The Amstrad CPC emulators' DSK.
    Dsk,
    /// Its successor, whose tracks may differ in size.
    ExtendedDsk,
    /// Sydex's Teledisk, which is only read.
    Teledisk,
}

impl fmt::Display for Container {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Raw => "raw",
            Self::ImageDisk => "ImageDisk",
            Self::Dsk => "DSK",
            Self::ExtendedDsk => "extended DSK",
            Self::Teledisk => "Teledisk",
        })
    }
}

/// The image at `path` as the bytes of another container.
///
/// Only a raw source needs a geometry, so a disk of another operating system converts too. With a
/// `geometry`, a raw result has only the sectors of that; without, it loses none that is in use.
pub fn convert(path: &Path, geometry: Option<Geometry>, container: Container) -> Result<Vec<u8>> {
    let named = |kind| Error::new(path.display(), kind);
    let bytes = store::read(path).map_err(named)?;
    let disk = Disk::from_bytes(&path.display().to_string(), bytes.clone(), geometry.clone());
    let sectors = Sectors::parse(bytes).map_err(named)?;
    match (&sectors, geometry) {
        (Sectors::Tracks(diskette), None)
            if !disk.as_ref().is_ok_and(|disk| diskette.is_covered_by(disk.geometry())) =>
        {
            sectors.convert(None, container).map_err(named)
        }
        _ => disk.map_err(|error| with_suggestions(error, path))?.convert(container),
    }
}

/// The contents of an image.
pub(crate) enum Sectors {
    Raw(Vec<u8>),
    Tracks(Diskette),
}

impl Sectors {
    pub fn parse(bytes: Vec<u8>) -> Outcome<Self> {
        if bytes.is_empty() {
            return Err(ErrorKind::Unrecognised("not a disk image: the file is empty".into()));
        }
        let diskette = match signature(&bytes) {
            Container::Raw => return Ok(Self::Raw(bytes)),
            Container::ImageDisk => imd::parse(&bytes)?,
            container @ (Container::Dsk | Container::ExtendedDsk) => dsk::parse(bytes, container)?,
            Container::Teledisk => teledisk::parse(&bytes)?,
        };
        Ok(Self::Tracks(diskette))
    }

    pub fn container(&self) -> Container {
        match self {
            Self::Raw(_) => Container::Raw,
            Self::Tracks(diskette) => diskette.container,
        }
    }

    /// Why the container could not be read to its end.
    pub fn damage(&self) -> Option<&str> {
        match self {
            Self::Raw(_) => None,
            Self::Tracks(diskette) => diskette.damage.as_deref(),
        }
    }

    /// Bytes in the sectors that it holds.
    pub fn size(&self) -> usize {
        match self {
            Self::Raw(bytes) => bytes.len(),
            Self::Tracks(diskette) => diskette.size(),
        }
    }

    pub fn is_short(&self, geometry: &Geometry) -> bool {
        matches!(self, Self::Raw(bytes) if bytes.len() < geometry.layout.image_size())
    }

    /// `geometry` with the sides and sector numbers that this image really has.
    pub fn adapt(&self, geometry: &Geometry) -> Outcome<Geometry> {
        match self {
            Self::Raw(_) => Ok(geometry.clone()),
            Self::Tracks(diskette) => diskette.adapt(geometry),
        }
    }

    /// The record at byte `at` of a sector counted in raw-image order.
    pub fn read(&self, geometry: &Geometry, sector: usize, at: usize) -> Outcome<&Record> {
        let (bytes, start) = match self {
            Self::Raw(bytes) => (&bytes[..], raw_offset(geometry, sector) + at),
            Self::Tracks(diskette) => (diskette.read(geometry, sector)?, at),
        };
        bytes.get(start..).and_then(<[u8]>::first_chunk).ok_or_else(|| {
            let (track, end) = (sector / geometry.layout.sectors_per_track, bytes.len());
            damaged!("the image is cut at byte {end}, and this is on track {track} at byte {start}")
        })
    }

    pub fn write(
        &mut self,
        geometry: &Geometry,
        sector: usize,
        at: usize,
        record: &Record,
    ) -> Outcome<()> {
        let (bytes, start) = match self {
            Self::Raw(bytes) => {
                let start = raw_offset(geometry, sector) + at;
                if start == 0 {
                    ensure_opens_as_raw(record)?;
                }
                let end =
                    (start + GROWTH).next_multiple_of(1 << 20).min(geometry.layout.image_size());
                bytes.resize(bytes.len().max(end), BLANK);
                (&mut bytes[..], start)
            }
            Self::Tracks(diskette) => (diskette.write(geometry, sector)?, at),
        };
        bytes[start..start + RECORD_SIZE].copy_from_slice(record);
        Ok(())
    }

    /// The host file, in its own container, with all that we do not interpret kept.
    pub fn to_bytes(&self) -> Outcome<Cow<'_, [u8]>> {
        Ok(match self {
            Self::Raw(bytes) => bytes.into(),
            Self::Tracks(diskette) => match &diskette.dsk_file {
                Some(file) => dsk::update(file, diskette).into(),
                None => encode(diskette, diskette.container)?.into(),
            },
        })
    }

    pub fn convert(&self, geometry: Option<&Geometry>, container: Container) -> Outcome<Vec<u8>> {
        if let Some(text) = self.damage() {
            return Err(damaged!("{text}"));
        }
        let converted = match (self, geometry, container) {
            (Self::Raw(bytes), Some(geometry), Container::Raw) => {
                let mut full = bytes.clone();
                full.resize(bytes.len().max(geometry.layout.image_size()), BLANK);
                Ok(full)
            }
            (Self::Raw(bytes), Some(geometry), _) => {
                encode(&Diskette::format(geometry, bytes)?, container)
            }
            (Self::Raw(_), None, _) => {
                Err(ErrorKind::BadGeometry("a raw image needs a format".into()))
            }
            (Self::Tracks(diskette), Some(geometry), Container::Raw)
                if geometry.layout.offset == 0 =>
            {
                diskette.dump_as(geometry)
            }
            (Self::Tracks(diskette), ..) => encode(diskette, container),
        }?;
        if container == Container::Raw {
            ensure_opens_as_raw(&converted)?;
        }
        Ok(converted)
    }
}

/// Whatever has no container's signature is a raw image.
fn signature(bytes: &[u8]) -> Container {
    if imd::is_imd(bytes) {
        Container::ImageDisk
    } else if teledisk::is_teledisk(bytes) {
        Container::Teledisk
    } else {
        dsk::variant(bytes).unwrap_or(Container::Raw)
    }
}

/// A raw image that began with a signature could never be opened again.
fn ensure_opens_as_raw(start: &[u8]) -> Outcome<()> {
    match signature(start) {
        Container::Raw => Ok(()),
        other => Err(ErrorKind::Unsupported(format!(
            "a raw image cannot hold this first sector, which starts with the signature of {other}"
        ))),
    }
}

fn raw_offset(geometry: &Geometry, sector: usize) -> usize {
    geometry.layout.offset + sector * geometry.layout.sector_size
}

fn encode(diskette: &Diskette, container: Container) -> Outcome<Vec<u8>> {
    match container {
        Container::Raw => diskette.dump(),
        Container::ImageDisk => imd::encode(diskette),
        Container::Dsk | Container::ExtendedDsk => dsk::encode(diskette, container),
        Container::Teledisk => Err(ErrorKind::Unsupported("Teledisk images are only read".into())),
    }
}
