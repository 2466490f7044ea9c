//! Reading and writing the command's own files.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use emulator::cpu::MEMORY_SIZE;

use super::{Failure, Result};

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
