//! Writing the command's own files.

use std::io::{self, Write};
use std::path::Path;

/// Gives `path` the contents `bytes`, making its folder if need be. A failure or a kill leaves the
/// old file or none, never a part of the new one.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new(""));
    std::fs::create_dir_all(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}
