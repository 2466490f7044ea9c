//! A disk in memory, read and written a record at a time, and saved on request.

use crate::container::{Container, RawImage, Sectors};
use crate::error::{Error, ErrorKind, KindResult, Result, damaged};
use crate::fs::View;
use crate::geometry::Geometry;
use crate::info::Provenance;
use crate::store::LockedFile;
use crate::{FileId, RECORD_SIZE, Record};
use std::collections::BTreeMap;
use std::fmt;

#[derive(Debug)]
pub(crate) enum Backing {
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
    pub(crate) provenance: Provenance,
    /// Records that stand for the damaged members of an archive, with the error of each.
    spoiled: BTreeMap<(usize, usize), (FileId, String)>,
}

impl Disk {
    /// A freshly formatted disk that lives in memory.
    pub fn blank(geometry: Geometry) -> Self {
        let sectors = Sectors::Raw(RawImage::blank(&geometry.layout));
        Self::new(format!("{} disk", geometry.name()), geometry, sectors, Backing::Memory)
    }

    pub(crate) fn new(
        name: String,
        geometry: Geometry,
        sectors: Sectors,
        backing: Backing,
    ) -> Self {
        let (provenance, spoiled) = Default::default();
        Self { name, geometry, sectors, backing, modified: false, provenance, spoiled }
    }

    /// The same disk, called `name` in errors.
    pub fn with_name(mut self, name: &str) -> Self {
        self.name = name.into();
        self
    }

    /// Makes reading the first record of `file` fail with `cause`.
    pub(crate) fn spoil(&mut self, file: FileId, cause: &str) -> Result<()> {
        let layout = &self.geometry.layout;
        let files = self.view().files().map_err(|kind| self.error(kind))?;
        let block = files.get(&file).and_then(|entries| entries[0].blocks(layout).next());
        let place = block.map(|block| layout.locate(block * layout.records_per_block()));
        self.spoiled.extend(place.map(|place| (place, (file, cause.into()))));
        Ok(())
    }

    /// Fails if `file` only stands for a damaged member of an archive.
    pub(crate) fn require_unspoiled(&self, file: FileId) -> KindResult<()> {
        let mut places = self.spoiled.iter().filter(|(_, spoiled)| spoiled.0 == file);
        places.try_for_each(|(&place, _)| self.read(place).map(drop))
    }

    /// The kind of host file that holds it.
    pub fn container(&self) -> Container {
        self.sectors.container()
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
        let read = self.locate_record(record).and_then(|place| self.read(place));
        read.map_err(|kind| self.error(kind))
    }

    /// Writes a record of the data area. A short image grows.
    pub fn write_record(&mut self, record: usize, data: &Record) -> Result<()> {
        let written = self.locate_record(record).and_then(|place| self.write(place, data));
        written.map_err(|kind| self.error(kind))
    }

    /// The BIOS's READ: `track` as given to SETTRK, and `sector` as given to SETSEC, that is,
    /// after [`Geometry::translation`].
    pub fn read_sector(&self, track: usize, sector: usize) -> Result<&Record> {
        let read = self.locate_sector(track, sector).and_then(|place| self.read(place));
        read.map_err(|kind| self.error(kind))
    }

    /// The BIOS's WRITE, addressed as [`read_sector`](Self::read_sector) is.
    pub fn write_sector(&mut self, track: usize, sector: usize, data: &Record) -> Result<()> {
        let written = self.locate_sector(track, sector).and_then(|place| self.write(place, data));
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
            let saved = self.sectors.to_bytes().and_then(|bytes| file.replace(&bytes));
            saved.map_err(|kind| self.error(kind))?;
        }
        self.modified = false;
        Ok(())
    }

    /// The image as its host file would hold it.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let bytes = self.sectors.to_bytes().map_err(|kind| self.error(kind))?;
        Ok(bytes.into_owned())
    }

    /// The same disk, at its full size, as an image in another container.
    pub fn convert(&self, container: Container) -> Result<Vec<u8>> {
        let convert = || {
            self.view().require_uncut()?;
            self.sectors.convert(Some(&self.geometry), container)
        };
        convert().map_err(|kind| self.error(kind))
    }

    pub(crate) fn error(&self, kind: ErrorKind) -> Error {
        Error::new(&self.name, kind)
    }

    pub(crate) fn view(&self) -> View<'_> {
        View { sectors: &self.sectors, geometry: &self.geometry }
    }

    fn locate_record(&self, record: usize) -> KindResult<(usize, usize)> {
        let layout = &self.geometry.layout;
        match record < layout.readable_blocks() * layout.records_per_block() {
            true => Ok(layout.locate(record)),
            false => Err(ErrorKind::OutOfRange(format!("record {record}"))),
        }
    }

    fn locate_sector(&self, track: usize, sector: usize) -> KindResult<(usize, usize)> {
        let layout = &self.geometry.layout;
        let per_sector = layout.records_per_sector();
        let place = match self.geometry.is_translated() {
            true => sector.checked_sub(1),
            false => layout.skew.get(sector / per_sector).copied(),
        };
        match place {
            Some(place) if track < layout.tracks && place < layout.sectors_per_track => {
                Ok((track * layout.sectors_per_track + place, sector % per_sector * RECORD_SIZE))
            }
            _ => Err(ErrorKind::OutOfRange(format!("track {track} sector {sector}"))),
        }
    }

    fn read(&self, (sector, at): (usize, usize)) -> KindResult<&Record> {
        match self.spoiled.get(&(sector, at)) {
            Some((file, cause)) => Err(damaged!("{file}: {cause}")),
            None => self.sectors.read(&self.geometry, sector, at),
        }
    }

    fn write(&mut self, (sector, at): (usize, usize), data: &Record) -> KindResult<()> {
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
