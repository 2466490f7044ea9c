//! The native engine's files: those of a host folder, named as under CP/M.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::PathBuf;

use lisp_core::Files;

use crate::files::find_in_any_case;
use crate::terminal::catch_termination;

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

impl Files for FolderFiles {
    fn open(&mut self, name: &str) -> io::Result<Box<dyn Read>> {
        let file = File::open(self.path(name))?;
        if file.metadata()?.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        Ok(Box::new(file))
    }

    fn create(&mut self, name: &str) -> io::Result<Box<dyn Write>> {
        catch_termination();
        Ok(Box::new(File::create(self.path(name))?))
    }

    fn append(&mut self, name: &str) -> io::Result<Box<dyn Write>> {
        catch_termination();
        Ok(Box::new(File::options().append(true).create(true).open(self.path(name))?))
    }
}
