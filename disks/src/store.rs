//! Host files: bounded reading, the single-writer lock, and saving that is all or nothing.
//!
//! A save writes a complete sibling file, flushes it and renames it over the image. The lock is
//! the host's advisory lock on the image itself, so a killed writer leaves none behind.

use crate::MAX_IMAGE_SIZE;
use crate::error::{Error, ErrorKind, KindResult, Result};
use std::fs::{self, File, Metadata, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

/// The whole of a host file, up to the size limit.
pub(crate) fn read(path: &Path) -> KindResult<Vec<u8>> {
    read_all(&File::open(path)?)
}

fn read_all(file: &File) -> KindResult<Vec<u8>> {
    let too_large = || ErrorKind::TooLarge("larger than the limit of 1 GiB".into());
    let limit = MAX_IMAGE_SIZE as u64;
    let size = file.metadata()?.len();
    if size > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize);
    // A pipe or a device reports no size.
    file.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_IMAGE_SIZE {
        return Err(too_large());
    }
    Ok(bytes)
}

/// A host file that this process alone may replace.
#[derive(Debug)]
pub(crate) struct LockedFile {
    /// With symbolic links resolved, so that a save replaces the image and not the link.
    path: PathBuf,
    file: File,
    seen: Metadata,
}

impl LockedFile {
    pub fn open(path: &Path) -> KindResult<Self> {
        let path = path.canonicalize()?;
        let read_only = |reason| {
            move |error: io::Error| match error.kind() {
                io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
                    ErrorKind::ReadOnly(reason)
                }
                _ => error.into(),
            }
        };
        // Another writer may save between our opening and our locking: we then hold a file that
        // is no longer the image, and try again.
        for _ in 0..100 {
            const PROTECTED: &str = "the file is write-protected";
            let found = fs::metadata(&path)?;
            if found.is_dir() {
                return Err(io::Error::from(io::ErrorKind::IsADirectory).into());
            } else if !found.is_file() {
                return Err(ErrorKind::ReadOnly("it is not a regular file"));
            } else if found.permissions().readonly() {
                return Err(ErrorKind::ReadOnly(PROTECTED));
            }
            let file = File::options().read(true).write(true).open(&path);
            let file = file.map_err(read_only(PROTECTED))?;
            lock(&file)?;
            let seen = file.metadata()?;
            if is_unchanged(&seen, &fs::metadata(&path)?) {
                let locked = Self { path, file, seen };
                // Learn now, not after the user's work, whether a save can be made here.
                let folder = read_only("its folder is write-protected");
                drop(locked.create_draft().map_err(folder)?);
                fs::remove_file(locked.draft_path())?;
                return Ok(locked);
            }
        }
        Err(ErrorKind::Locked)
    }

    pub fn read(&self) -> KindResult<Vec<u8>> {
        read_all(&self.file)
    }

    /// Replaces the contents, keeping the permissions, the owner and the lock.
    pub fn replace(&mut self, bytes: &[u8]) -> KindResult<()> {
        self.try_replace(bytes).map_err(|error| {
            let _ = fs::remove_file(self.draft_path());
            ErrorKind::NotSaved(error)
        })
    }

    fn try_replace(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut draft = self.create_draft()?;
        draft.try_lock()?;
        copy_access(&self.file.metadata()?, &draft)?;
        draft.write_all(bytes)?;
        // A full disk may show only now.
        draft.sync_all()?;
        let seen = draft.metadata()?;
        if !is_unchanged(&self.seen, &fs::metadata(&self.path)?) {
            return Err(io::Error::other("another program has changed it"));
        }
        fs::rename(self.draft_path(), &self.path)?;
        (self.file, self.seen) = (draft, seen);
        Ok(())
    }

    /// Only the lock's holder uses this name, so what a killed writer left there can go.
    fn create_draft(&self) -> io::Result<File> {
        let _ = fs::remove_file(self.draft_path());
        File::create_new(self.draft_path())
    }

    fn draft_path(&self) -> PathBuf {
        let mut name = std::ffi::OsString::from(".");
        name.push(self.path.file_name().unwrap_or_default());
        name.push(".xlisp80-new");
        self.path.with_file_name(name)
    }
}

fn lock(file: &File) -> KindResult<()> {
    file.try_lock().map_err(|error| match error {
        TryLockError::WouldBlock => ErrorKind::Locked,
        TryLockError::Error(error) => error.into(),
    })
}

fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        if (before.dev(), before.ino()) != (now.dev(), now.ino()) {
            return false;
        }
    }
    before.len() == now.len() && before.modified().ok() == now.modified().ok()
}

fn copy_access(from: &Metadata, to: &File) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away; anyone may keep a group that they are in.
        let _ = fchown(to, Some(from.uid()), Some(from.gid()))
            .or_else(|_| fchown(to, None, Some(from.gid())));
    }
    to.set_permissions(from.permissions())
}

/// Makes the host file `path` appear whole or not at all. One that is there already is an error,
/// or with `overwrite` is replaced under the writer's lock.
pub fn save(path: &Path, bytes: &[u8], overwrite: bool) -> Result<()> {
    create(path, bytes, overwrite).map_err(|kind| Error::new(path.display(), kind))
}

fn create(path: &Path, bytes: &[u8], overwrite: bool) -> KindResult<()> {
    if overwrite && path.exists() {
        return LockedFile::open(path)?.replace(bytes);
    }
    let mut builder = tempfile::Builder::new();
    builder.prefix(".xlisp80-new");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    // Asked first for the plain message: tempfile's would name the draft.
    fs::metadata(folder)?;
    let mut draft = builder.tempfile_in(folder)?;
    let file = draft.as_file_mut();
    file.write_all(bytes).and_then(|()| file.sync_all()).map_err(ErrorKind::NotSaved)?;
    match draft.persist_noclobber(path) {
        Ok(_) => Ok(()),
        Err(failed) if failed.error.kind() == io::ErrorKind::AlreadyExists => {
            Err(ErrorKind::Exists)
        }
        Err(failed) => Err(failed.error.into()),
    }
}
