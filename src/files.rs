//! Reading and writing the command's own files.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use emulator::cpu::MEMORY_SIZE;

use crate::failure::{Failure, Result};

/// Gives `path` the contents `bytes`, making its folder if need be. A failure or a kill leaves the
/// old file or none, never a part of the new one.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    disks::save(path, bytes, true).map_err(|error| io::Error::other(error.kind().to_string()))
}

/// Reads a `.COM` file, but no more than it takes to know that it is too large.
pub fn read_program(path: &Path) -> Result<Vec<u8>> {
    let mut program = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(MEMORY_SIZE as u64).read_to_end(&mut program));
    read.map(|_| program).map_err(|error| Failure::unreadable(path, error))
}

/// `path` itself if it exists, or else the first file in its folder whose name differs only in case.
pub fn find_in_any_case(path: &Path) -> Option<PathBuf> {
    if path.exists() {
        return Some(path.to_owned());
    }
    let wanted = path.file_name()?.to_str()?.to_lowercase();
    let entries = fs::read_dir(Path::new(".").join(path.parent()?)).ok()?;
    let names = entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    names.filter(|name| name.to_lowercase() == wanted).min().map(|name| path.with_file_name(name))
}
