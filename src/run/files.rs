//! The native engine's files: those of a host folder, named as under CP/M.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use lisp_core::Files;

/// The files of a folder, whose names match in any letter case. Unlike the guest, a program may
/// also use long names and paths.
pub struct FolderFiles {
    folder: PathBuf,
}

impl FolderFiles {
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into() }
    }

    /// The file that `name` means, or else where a new one goes. The folder is the guest's drive A.
    pub fn path(&self, name: &str) -> PathBuf {
        let on_drive_a = name.strip_prefix("a:").or_else(|| name.strip_prefix("A:"));
        let path = self.folder.join(on_drive_a.unwrap_or(name));
        find_in_any_case(&path).unwrap_or(path)
    }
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

impl Files for FolderFiles {
    fn open(&mut self, name: &str) -> io::Result<Box<dyn Read>> {
        let file = File::open(self.path(name))?;
        if file.metadata()?.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        Ok(Box::new(file))
    }

    fn create(&mut self, name: &str) -> io::Result<Box<dyn Write>> {
        Ok(Box::new(File::create(self.path(name))?))
    }

    fn append(&mut self, name: &str) -> io::Result<Box<dyn Write>> {
        Ok(Box::new(File::options().append(true).create(true).open(self.path(name))?))
    }
}
