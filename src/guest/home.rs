//! The image or archive that a guest is started from, whose files it can load.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use disks::{FileId, FileName, Severity, Volume};

use crate::failure::{Failure, Result};

#[derive(Debug)]
pub struct Home {
    pub path: PathBuf,
    pub volume: Volume,
    /// The guest itself, if it is one of these files.
    pub program: Option<FileId>,
}

/// The files of a [`Home`] by their plain names, each with its bytes or why it has none.
pub type HomeFiles = BTreeMap<FileName, Result<Vec<u8>>>;

impl Home {
    /// Where several users have a name, the guest's own comes first, and then the lowest.
    pub fn files(&self) -> Result<HomeFiles> {
        let mut listed = self.volume.files().map_err(Failure::bad_input)?;
        listed.sort_by_key(|file| Some(file.id.user) != self.program.map(|program| program.user));
        let read = reader(&self.path, &self.volume)?;
        let mut files = HomeFiles::new();
        for file in listed {
            files.entry(file.id.name).or_insert_with(|| read(file.id));
        }
        Ok(files)
    }
}

/// Reads the files of `volume`, but none whose bytes may be another's.
pub fn reader(path: &Path, volume: &Volume) -> Result<impl Fn(FileId) -> Result<Vec<u8>>> {
    let faults = volume.check().map_err(Failure::bad_input)?;
    Ok(move |file| {
        let bytes = volume.read_file(file).map_err(Failure::bad_input)?;
        match faults
            .iter()
            .find(|fault| fault.file == Some(file) && fault.severity > Severity::Oddity)
        {
            Some(fault) => Err(Failure::unreadable(path, fault)),
            None => Ok(bytes),
        }
    })
}
