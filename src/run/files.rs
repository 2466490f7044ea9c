//! The native engine's files: those of a host folder, named as under CP/M.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use disks::FileName;
use lisp_core::{Dialect, Files};

/// The files of a folder, whose names match in any letter case. Unlike the guest, a program may
/// also use long names and paths.
pub struct FolderFiles {
    folder: PathBuf,
    /// Whether a name that fits CP/M means the file that it would mean to the guest.
    cpm_names: bool,
}

impl FolderFiles {
    pub fn new(folder: impl Into<PathBuf>, dialect: Dialect) -> Self {
        use Dialect::{Xlisp11, Xlisp11Manual, Xlisp12};
        Self {
            folder: folder.into(),
            cpm_names: matches!(dialect, Xlisp11 | Xlisp11Manual | Xlisp12),
        }
    }

    /// The file that `name` means, or else where a new one goes.
    pub fn path(&self, name: &str) -> PathBuf {
        let on_drive_a = name.strip_prefix("a:").or_else(|| name.strip_prefix("A:"));
        let cpm_name = on_drive_a.unwrap_or(name).parse::<FileName>().ok();
        let cpm_name = cpm_name.filter(|_| self.cpm_names && !name.contains(['/', '\\']));
        let path = self
            .folder
            .join(cpm_name.map_or_else(|| name.to_owned(), |name| name.to_host()));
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
    names
        .filter(|name| name.to_lowercase() == wanted)
        .min()
        .map(|name| path.with_file_name(name))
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
        Ok(Box::new(
            File::options()
                .append(true)
                .create(true)
                .open(self.path(name))?,
        ))
    }
}
