//! Writing files so that nothing is lost.

use std::path::Path;
use std::{fs, io};

use crate::error::{Error, Result};

/// Gives `path` the contents `bytes`, whole or not at all, and makes its folder if need be.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let save =
        |()| disks::save(path, bytes, true).map_err(|e| io::Error::other(e.kind().to_string()));
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder).and_then(save).map_err(|cause| Error::io(path, cause))
}

/// Fails if `path` holds anything that does not start with `magic`, which marks a format of ours.
pub fn check_replaceable(path: &Path, magic: &str, what: &'static str) -> Result<()> {
    match fs::read(path) {
        Ok(old) if !old.is_empty() && !old.starts_with(magic.as_bytes()) => {
            Err(Error::InTheWay { path: path.to_owned(), what })
        }
        _ => Ok(()),
    }
}
