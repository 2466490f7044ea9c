//! A disk in memory, read and written a record at a time, and saved on request.

use crate::container::{BLANK, Sectors};
use crate::error::{Error, ErrorKind, Outcome, Result};
use crate::geometry::Geometry;
use crate::store::{self, LockedFile};
use crate::{RECORD_SIZE, Record};
use std::fmt;
use std::path::Path;

/// Whether [`Disk::open`] may change the host file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Takes no lock, and refuses writes.
    Read,
    /// Holds the single-writer lock until the disk is dropped.
    Write,
}

#[derive(Debug)]
enum Backing {
    Memory,
    ReadOnly(&'static str),
    File(LockedFile),
}

/// A CP/M disk. Writes change only memory; the host file changes at [`commit`](Self::commit),
/// and never on drop.
pub struct Disk {
    name: String,
    geometry: Geometry,
    sectors: Sectors,
    backing: Backing,
    modified: bool,
}

impl Disk {
    /// A freshly formatted disk that lives in memory.
    pub fn blank(geometry: Geometry) -> Self {
        Self {
            name: format!("{} disk", geometry.name()),
            sectors: Sectors::Raw(vec![BLANK; geometry.layout.image_size()]),
            geometry,
            backing: Backing::Memory,
            modified: false,
        }
    }

    /// Opens the image at `path`. The container is detected, and so is the geometry unless given.
    pub fn open(path: &Path, geometry: Option<Geometry>, access: Access) -> Result<Self> {
        let name = path.display().to_string();
        let open = || match access {
            Access::Read => {
                let backing = Backing::ReadOnly("it was opened for reading");
                Self::load(&name, store::read(path)?, geometry, backing)
            }
            Access::Write => {
                let file = LockedFile::open(path)?;
                Self::load(&name, file.read()?, geometry, Backing::File(file))
            }
        };
        open().map_err(|kind| Error::new(&name, kind))
    }

    /// A writable disk in memory, from the bytes of an image. Errors call it `name`.
    pub fn from_bytes(name: &str, bytes: Vec<u8>, geometry: Option<Geometry>) -> Result<Self> {
        Self::load(name, bytes, geometry, Backing::Memory).map_err(|kind| Error::new(name, kind))
    }

    fn load(
        name: &str,
        bytes: Vec<u8>,
        geometry: Option<Geometry>,
        backing: Backing,
    ) -> Outcome<Self> {
        Ok(Self {
            name: name.into(),
            geometry: geometry.unwrap_or_default(),
            sectors: Sectors::Raw(bytes),
            backing,
            modified: false,
        })
    }

    /// The geometry given or detected.
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// Whether writes are refused.
    pub fn is_read_only(&self) -> bool {
        matches!(self.backing, Backing::ReadOnly(_))
    }

    /// Refuses all further writes, and gives up the lock and any changes not committed to the host.
    pub fn into_read_only(mut self) -> Self {
        self.backing = Backing::ReadOnly("it is write-protected");
        self
    }

    /// Reads a record of the data area. Record 0 starts the directory, and block `b` starts at
    /// record `b << dpb.bsh`.
    pub fn read_record(&self, record: usize) -> Result<&Record> {
        let read = self
            .locate_record(record)
            .and_then(|place| self.read(place));
        read.map_err(|kind| self.error(kind))
    }

    /// Writes a record of the data area. A short image grows.
    pub fn write_record(&mut self, record: usize, data: &Record) -> Result<()> {
        let written = self
            .locate_record(record)
            .and_then(|place| self.write(place, data));
        written.map_err(|kind| self.error(kind))
    }

    /// The BIOS's READ: `track` as given to SETTRK, and `sector` as given to SETSEC, that is,
    /// after [`Geometry::translation`].
    pub fn read_sector(&self, track: usize, sector: usize) -> Result<&Record> {
        let read = self
            .locate_sector(track, sector)
            .and_then(|place| self.read(place));
        read.map_err(|kind| self.error(kind))
    }

    /// The BIOS's WRITE, addressed as [`read_sector`](Self::read_sector) is.
    pub fn write_sector(&mut self, track: usize, sector: usize, data: &Record) -> Result<()> {
        let written = self
            .locate_sector(track, sector)
            .and_then(|place| self.write(place, data));
        written.map_err(|kind| self.error(kind))
    }

    /// The system tracks in physical sector order, as a boot loader reads them.
    pub fn system_area(&self) -> Result<Vec<u8>> {
        let layout = &self.geometry.layout;
        let mut bytes = Vec::new();
        for sector in 0..layout.boot_sectors {
            for at in (0..layout.sector_size).step_by(RECORD_SIZE) {
                bytes.extend(self.read((sector, at)).map_err(|kind| self.error(kind))?);
            }
        }
        Ok(bytes)
    }

    /// Saves every write so far. Whatever happens meanwhile, the host file holds all of them or
    /// none. Does nothing if there were none, or for a disk in memory.
    pub fn commit(&mut self) -> Result<()> {
        if let (true, Backing::File(file)) = (self.modified, &mut self.backing) {
            let Sectors::Raw(bytes) = &self.sectors;
            file.replace(bytes).map_err(|kind| self.error(kind))?;
        }
        self.modified = false;
        Ok(())
    }

    /// Writes the disk to a new host file, which appears whole or not at all.
    pub fn save_as(&self, path: &Path, overwrite: bool) -> Result<()> {
        store::create(path, &self.to_bytes()?, overwrite)
            .map_err(|kind| Error::new(path.display(), kind))
    }

    /// The image as its host file would hold it.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let Sectors::Raw(bytes) = &self.sectors;
        Ok(bytes.clone())
    }

    pub(crate) fn error(&self, kind: ErrorKind) -> Error {
        Error::new(&self.name, kind)
    }

    pub(crate) fn view(&self) -> crate::fs::View<'_> {
        crate::fs::View {
            sectors: &self.sectors,
            geometry: &self.geometry,
        }
    }

    fn locate_record(&self, record: usize) -> Outcome<(usize, usize)> {
        let layout = &self.geometry.layout;
        match record < layout.blocks() * layout.records_per_block() {
            true => Ok(layout.locate(record)),
            false => Err(ErrorKind::OutOfRange(format!("record {record}"))),
        }
    }

    fn locate_sector(&self, track: usize, sector: usize) -> Outcome<(usize, usize)> {
        let layout = &self.geometry.layout;
        let per_sector = layout.records_per_sector();
        let place = match self.geometry.is_translated() {
            true => sector.checked_sub(1),
            false => layout.skew.get(sector / per_sector).copied(),
        };
        match place {
            Some(place) if track < layout.tracks && place < layout.sectors_per_track => Ok((
                track * layout.sectors_per_track + place,
                sector % per_sector * RECORD_SIZE,
            )),
            _ => Err(ErrorKind::OutOfRange(format!(
                "track {track} sector {sector}"
            ))),
        }
    }

    fn read(&self, (sector, at): (usize, usize)) -> Outcome<&Record> {
        self.sectors.read(&self.geometry, sector, at)
    }

    fn write(&mut self, (sector, at): (usize, usize), data: &Record) -> Outcome<()> {
        if let Backing::ReadOnly(reason) = self.backing {
            return Err(ErrorKind::ReadOnly(reason));
        }
        self.sectors.write(&self.geometry, sector, at, data)?;
        self.modified = true;
        Ok(())
    }
}

impl fmt::Debug for Disk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Disk({}, {})", self.name, self.geometry.name())
    }
}
