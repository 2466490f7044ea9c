//! Containers: the host file formats that hold a disk's sectors.

mod anadisk;
mod cells;
mod dmk;
mod dsk;
mod fields;
mod hfe;
mod imd;
mod raw;
pub(crate) mod teledisk;
mod tracks;

pub(crate) use raw::RawImage;

use crate::error::{ErrorKind, KindResult, damaged};
use crate::geometry::Geometry;
use crate::{RECORD_SIZE, Record};
use std::borrow::Cow;
use std::fmt;
use tracks::Diskette;

/// What a freshly formatted sector holds, and what marks a free directory entry.
pub(crate) const BLANK: u8 = 0xE5;

const SALVAGE_HINT: &str = " (with --force, `disk` takes its bytes as they are stored)";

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
    /// The bit cells that the HxC and Gotek drive emulators play, which are only read.
    Hfe,
    /// David Keil's whole tracks, which are only read.
    Dmk,
    /// The dump of Sydex's AnaDisk, which is only read.
    AnaDisk,
}

impl Container {
    /// Why an image of this kind cannot be written, if it cannot.
    pub(crate) fn why_only_read(self) -> Option<&'static str> {
        match self {
            Self::Raw | Self::ImageDisk | Self::Dsk | Self::ExtendedDsk => None,
            Self::Teledisk => Some("Teledisk images are only read"),
            Self::Hfe => Some("HFE images are only read"),
            Self::Dmk => Some("DMK images are only read"),
            Self::AnaDisk => Some("AnaDisk images are only read"),
        }
    }
}

impl fmt::Display for Container {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Raw => "raw",
            Self::ImageDisk => "ImageDisk",
            Self::Dsk => "DSK",
            Self::ExtendedDsk => "extended DSK",
            Self::Teledisk => "Teledisk",
            Self::Hfe => "HFE",
            Self::Dmk => "DMK",
            Self::AnaDisk => "AnaDisk",
        })
    }
}

/// The contents of an image.
pub(crate) enum Sectors {
    Raw(RawImage),
    Tracks(Diskette),
}

impl Sectors {
    pub fn parse(bytes: Vec<u8>) -> KindResult<Self> {
        if bytes.is_empty() {
            return Err(ErrorKind::Unrecognised("not a disk image: the file is empty".into()));
        }
        let diskette = match signature(&bytes) {
            Container::Raw => return Ok(Self::Raw(RawImage::new(bytes))),
            Container::ImageDisk => imd::parse(&bytes)?,
            container @ (Container::Dsk | Container::ExtendedDsk) => dsk::parse(bytes, container)?,
            Container::Teledisk => teledisk::parse(&bytes)?,
            Container::Hfe => hfe::parse(&bytes)?,
            Container::Dmk => dmk::parse(&bytes)?,
            Container::AnaDisk => anadisk::parse(&bytes)?,
        };
        Ok(Self::Tracks(diskette))
    }

    /// Sets whether sectors that fail their checksums are read as they are stored.
    pub fn salvaging(mut self, salvages: bool) -> Self {
        match &mut self {
            Self::Raw(raw) => raw.salvages = salvages,
            Self::Tracks(diskette) => diskette.salvages = salvages,
        }
        self
    }

    pub fn salvages(&self) -> bool {
        match self {
            Self::Raw(raw) => raw.salvages,
            Self::Tracks(diskette) => diskette.salvages,
        }
    }

    /// A warning, if a sector is read although it fails its checksum.
    pub fn salvaged(&self, geometry: &Geometry, sector: usize) -> Option<String> {
        let place = match self {
            Self::Raw(raw) => raw.spoiled(&geometry.layout, sector),
            Self::Tracks(diskette) => diskette.spoiled(geometry, sector),
        };
        place.filter(|_| self.salvages()).map(salvage_warning)
    }

    /// The warnings for all such sectors.
    pub fn all_salvaged(&self) -> Vec<String> {
        match self {
            Self::Tracks(diskette) if diskette.salvages => {
                diskette.all_spoiled().map(salvage_warning).collect()
            }
            // A raw image that has checksums converts only to itself, and keeps them.
            _ => Vec::new(),
        }
    }

    /// The start of the disk, as a raw image of all its sectors would have it.
    pub fn first_bytes(&self, count: usize) -> Vec<u8> {
        match self {
            Self::Raw(raw) => raw.bytes[..count.min(raw.bytes.len())].to_vec(),
            Self::Tracks(diskette) => {
                let mut bytes = Vec::new();
                let mut sectors = diskette.sectors_in_order();
                while let Some(data) = sectors.next().filter(|_| bytes.len() < count) {
                    bytes.extend(data);
                }
                bytes.truncate(count);
                bytes
            }
        }
    }

    /// The start of the boot sector.
    pub fn first_record(&self) -> Option<&Record> {
        match self {
            Self::Raw(raw) => raw.bytes.first_chunk(),
            Self::Tracks(diskette) => diskette.sectors_in_order().next()?.first_chunk(),
        }
    }

    /// The first slice of a hard disk's CP/M partition, and the byte at which that partition ends.
    pub fn partition(&self) -> Option<(Geometry, usize)> {
        match self {
            Self::Raw(raw) => Geometry::from_partition_table(&raw.bytes),
            Self::Tracks(_) => None,
        }
    }

    pub fn comment(&self) -> &[u8] {
        match self {
            Self::Raw(_) => &[],
            Self::Tracks(diskette) => &diskette.comment,
        }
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
            Self::Raw(raw) => raw.bytes.len(),
            Self::Tracks(diskette) => diskette.size(),
        }
    }

    pub fn is_short(&self, geometry: &Geometry) -> bool {
        matches!(self, Self::Raw(raw) if raw.bytes.len() < geometry.layout.image_size())
    }

    /// `geometry` with the sides and sector numbers that this image really has.
    pub fn adapt(&self, geometry: &Geometry) -> KindResult<Geometry> {
        match self {
            Self::Raw(_) => Ok(geometry.clone()),
            Self::Tracks(diskette) => diskette.adapt(geometry),
        }
    }

    /// The record at byte `at` of a sector counted in raw-image order.
    pub fn read(&self, geometry: &Geometry, sector: usize, at: usize) -> KindResult<&Record> {
        match self {
            Self::Raw(raw) => raw.read(&geometry.layout, sector, at),
            Self::Tracks(diskette) => {
                Ok(&diskette.read(geometry, sector)?.as_chunks().0[at / RECORD_SIZE])
            }
        }
    }

    pub fn write(
        &mut self,
        geometry: &Geometry,
        sector: usize,
        at: usize,
        record: &Record,
    ) -> KindResult<()> {
        match self {
            Self::Raw(raw) => raw.write(&geometry.layout, sector, at, record)?,
            Self::Tracks(diskette) => {
                diskette.write(geometry, sector)?[at..][..RECORD_SIZE].copy_from_slice(record)
            }
        }
        Ok(())
    }

    /// The host file, in its own container, with all that we do not interpret kept.
    pub fn to_bytes(&self) -> KindResult<Cow<'_, [u8]>> {
        Ok(match self {
            Self::Raw(raw) => (&raw.bytes).into(),
            Self::Tracks(diskette) => match &diskette.dsk_file {
                Some(file) => dsk::update(file, diskette).into(),
                None => encode(diskette, diskette.container)?.into(),
            },
        })
    }

    pub fn convert(
        &self,
        geometry: Option<&Geometry>,
        container: Container,
    ) -> KindResult<Vec<u8>> {
        if let Some(text) = self.damage() {
            return Err(damaged!("{text}"));
        }
        let converted = match (self, geometry, container) {
            (Self::Raw(raw), Some(geometry), Container::Raw) => {
                let mut full = RawImage::new(raw.bytes.clone());
                full.grow(&geometry.layout, geometry.layout.image_size());
                Ok(full.bytes)
            }
            (Self::Raw(raw), Some(geometry), _) => {
                encode(&Diskette::format(geometry, &raw.bytes)?, container)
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
        if container == Container::Raw && matches!(self, Self::Tracks(_)) {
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
    } else if hfe::is_hfe(bytes) {
        Container::Hfe
    } else if dmk::is_dmk(bytes) {
        Container::Dmk
    } else if anadisk::is_anadisk(bytes) {
        Container::AnaDisk
    } else {
        dsk::variant(bytes).unwrap_or(Container::Raw)
    }
}

/// A raw image that began with a signature could never be opened again.
fn ensure_opens_as_raw(start: &[u8]) -> KindResult<()> {
    match signature(start) {
        Container::Raw => Ok(()),
        other => Err(ErrorKind::Unsupported(format!(
            "a raw image cannot hold this first sector, which starts with the signature of {other}"
        ))),
    }
}

fn salvage_warning(place: String) -> String {
    format!("{place} fails its checksum, and its bytes are taken as they are stored")
}

fn encode(diskette: &Diskette, container: Container) -> KindResult<Vec<u8>> {
    match container {
        Container::Raw => diskette.dump(),
        Container::ImageDisk => imd::encode(diskette),
        Container::Dsk | Container::ExtendedDsk => dsk::encode(diskette, container),
        _ => Err(ErrorKind::Unsupported(format!("{container} images are only read"))),
    }
}
