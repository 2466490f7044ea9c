//! A disk image as a drive.

use disks::Disk;

use super::{DiskParameters, Drive, DriveError, Place, Record};

/// A disk image, or an archive made into one. Its host file is replaced whole at each commit.
pub struct ImageDrive {
    disk: Disk,
}

impl ImageDrive {
    /// Puts `disk` in a drive.
    pub fn new(disk: Disk) -> Self {
        Self { disk }
    }

    /// The disk, with all that was written to it.
    pub fn disk(&self) -> &Disk {
        &self.disk
    }
}

impl Drive for ImageDrive {
    fn parameters(&self) -> DiskParameters {
        let dpb = self.disk.geometry().dpb();
        DiskParameters {
            records_per_track: dpb.spt,
            block_shift: dpb.bsh,
            extent_mask: dpb.exm,
            last_block: dpb.dsm,
            last_entry: dpb.drm,
            directory_blocks: u16::from_be_bytes([dpb.al0, dpb.al1]),
            checked_records: dpb.cks,
            system_tracks: dpb.off,
        }
    }

    fn sector_numbers(&self) -> Option<Vec<u8>> {
        self.disk.geometry().translation()
    }

    fn system_area(&self) -> Result<Vec<u8>, DriveError> {
        Ok(self.disk.system_area()?)
    }

    fn is_read_only(&self) -> bool {
        self.disk.is_read_only()
    }

    fn read(&mut self, place: Place) -> Result<Record, DriveError> {
        Ok(*match place {
            Place::Sector(track, sector) => self.disk.read_sector(track.into(), sector.into()),
            Place::Directory(n) | Place::Data(n) => self.disk.read_record(n as usize),
        }?)
    }

    fn write(&mut self, place: Place, record: &Record) -> Result<(), DriveError> {
        Ok(match place {
            Place::Sector(track, at) => self.disk.write_sector(track.into(), at.into(), record),
            Place::Directory(n) | Place::Data(n) => self.disk.write_record(n as usize, record),
        }?)
    }

    fn commit(&mut self) -> Result<(), DriveError> {
        Ok(self.disk.commit()?)
    }
}
