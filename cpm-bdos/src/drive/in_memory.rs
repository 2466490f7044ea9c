//! A drive whose files never touch the host: for archives, and for runs that are compared.

use std::collections::BTreeMap;

use super::virtual_disk::{LIMITS, PARAMETERS, RECORDS_PER_BLOCK, Spot, VirtualDisk};
use super::{DiskParameters, Drive, DriveError, Place, Record};
use crate::fcb::FileName;

/// A disk in memory, shaped like a [`FolderDrive`](super::FolderDrive). An empty one costs nothing.
#[derive(Clone, Debug, Default)]
pub struct MemoryDrive {
    disk: VirtualDisk,
}

impl MemoryDrive {
    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes or replaces a file of user 0. A short last record is padded with 1Ah.
    pub fn add(&mut self, name: &str, bytes: &[u8]) -> Result<(), DriveError> {
        self.disk.store(&FileName::parse(name)?, bytes)
    }

    /// A file of user 0 in whole records, as far as it has been closed.
    pub fn file(&self, name: &str) -> Option<Vec<u8>> {
        self.contents(&FileName::parse(name).ok()?)
    }

    /// Every file, as `NAME.TYP` or, outside user 0, as `3:NAME.TYP`.
    pub fn files(&self) -> BTreeMap<String, Vec<u8>> {
        let label = |name: &FileName| match name.user {
            0 => name.to_string(),
            user => format!("{user}:{name}"),
        };
        let names = self.disk.names().into_iter();
        (names.filter_map(|name| Some((label(&name), self.contents(&name)?)))).collect()
    }

    fn contents(&self, name: &FileName) -> Option<Vec<u8>> {
        let layout = self.disk.layout(name)?;
        let spot = |n| Spot::Record(layout.blocks[n / RECORDS_PER_BLOCK], n % RECORDS_PER_BLOCK);
        let records = (0..layout.records).map(|n| self.disk.read(&spot(n)));
        Some(records.collect::<Vec<_>>().into_flattened())
    }
}

impl Drive for MemoryDrive {
    fn parameters(&self) -> DiskParameters {
        PARAMETERS
    }

    fn limits(&self) -> (u16, u16) {
        LIMITS
    }

    fn free_from(&self) -> u32 {
        self.disk.free_from()
    }

    fn read(&mut self, place: Place) -> Result<Record, DriveError> {
        Ok(self.disk.read(&place.try_into()?))
    }

    fn write(&mut self, place: Place, record: &Record) -> Result<(), DriveError> {
        self.disk.write(&place.try_into()?, record);
        Ok(())
    }
}
