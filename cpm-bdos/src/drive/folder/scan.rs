//! From the host to the directory.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::{FolderDrive, HostFile, Stamp, host_error, names};
use crate::drive::DriveError;
use crate::drive::virtual_disk::{BLOCK_SIZE, LIMITS, MAX_FILE_SIZE};
use crate::fcb::{FileName, MAX_USER, WILD};

/// Listing a huge folder stops at three quarters of the disk. That leaves room for writing, and
/// for any file that is asked for by its full name.
const LISTED_BLOCKS: usize = LIMITS.0 as usize / 4 * 3;
const LISTED_FILES: usize = LIMITS.1 as usize / 2;

type Listing = BTreeMap<FileName, (PathBuf, Stamp)>;

impl FolderDrive {
    pub(super) fn scan(&mut self, wanted: Option<&FileName>) -> Result<bool, DriveError> {
        let is_wanted = |name: &FileName| wanted.is_none_or(|wanted| wanted.matches(name));
        let mut found = Listing::new();
        for user in wanted.map_or(0..=MAX_USER, |wanted| wanted.user..=wanted.user) {
            self.list(user, &is_wanted, &mut found)?;
        }

        let mut stale = Vec::new();
        for (name, file) in self.files.iter().filter(|(name, _)| is_wanted(name)) {
            found.remove(name);
            let now = self.stamp_if_shown(&file.path);
            if now != Some(file.stamp) {
                stale.push(*name);
                found.extend(now.map(|stamp| (*name, (file.path.clone(), stamp))));
            }
        }
        stale.iter().for_each(|name| self.forget(name));
        let by_full_name = wanted.is_some_and(|wanted| !wanted.name.contains(&WILD));
        Ok(self.take_in(found, by_full_name) || !stale.is_empty())
    }

    /// Finds the wanted files of one user that are not yet in the directory.
    fn list(
        &mut self,
        user: u8,
        is_wanted: &dyn Fn(&FileName) -> bool,
        found: &mut Listing,
    ) -> Result<(), DriveError> {
        let folder = self.user_folder(user);
        if user != 0 && !folder.symlink_metadata().is_ok_and(|found| found.is_dir()) {
            return Ok(());
        }
        let mut candidates = Vec::new();
        for entry in fs::read_dir(&folder).map_err(host_error(&folder))? {
            let host = entry.map_err(host_error(&folder))?.file_name();
            let name = host.to_str().and_then(|host| names::guest_name(user, host));
            let name = name.filter(|name| is_wanted(name) && !self.overlays.contains(name));
            candidates.extend(name.map(|name| (name, folder.join(&host))));
        }
        // Of names that differ only in letter case, the first in byte order wins.
        candidates.sort();
        for (name, path) in candidates {
            if self.shadowed.contains(&path) || self.serves(&name, &path) {
                continue;
            }
            let holder = self.files.get(&name).filter(|file| file.path.exists());
            if holder.is_some() || found.contains_key(&name) {
                self.shadowed.insert(path);
            } else if let Some(stamp) = self.stamp_if_shown(&path) {
                self.forget(&name);
                found.insert(name, (path, stamp));
            }
        }
        Ok(())
    }

    /// Whether `path` is already on the disk: as `name`, or under the lower-case name with which
    /// a guest made it.
    fn serves(&self, name: &FileName, path: &Path) -> bool {
        self.files.get(name).is_some_and(|file| file.path == path)
            || (self.files.iter()).any(|(other, file)| {
                other.name.eq_ignore_ascii_case(&name.name) && file.path == path
            })
    }

    /// The stamp of a plain file that is inside the folder and not too large for CP/M.
    fn stamp_if_shown(&self, path: &Path) -> Option<Stamp> {
        let mut metadata = path.symlink_metadata().ok()?;
        if metadata.is_symlink() {
            let real = path.canonicalize().ok()?;
            metadata = real
                .starts_with(&self.root)
                .then(|| real.metadata())?
                .ok()?;
        }
        (metadata.is_file() && metadata.len() <= MAX_FILE_SIZE as u64).then(|| metadata.into())
    }

    /// Takes a file off the disk and leaves the host alone.
    pub(super) fn forget(&mut self, name: &FileName) {
        let Some(file) = self.files.remove(name) else {
            return;
        };
        self.disk.remove(name);
        for block in &file.layout.blocks {
            self.homes.remove(block);
            self.disk.blocks.remove(block);
            self.unsaved_records.remove(block);
        }
    }

    fn take_in(&mut self, found: Listing, by_full_name: bool) -> bool {
        if found.is_empty() {
            return false;
        }
        let mut free = self.disk.free_blocks();
        for (name, (path, stamp)) in found {
            let blocks = self.homes.len() + stamp.size as usize / BLOCK_SIZE;
            if !by_full_name && (blocks > LISTED_BLOCKS || self.files.len() > LISTED_FILES) {
                continue;
            }
            let converted = self.converter.as_ref().and_then(|convert| convert(&path));
            let size = converted.as_ref().map_or(stamp.size as usize, Vec::len);
            // A file for which there is no room stays hidden, like one that is too large.
            let Ok(layout) = self.disk.add(&name, size, stamp.read_only, &mut free) else {
                continue;
            };
            match &converted {
                Some(bytes) => self.disk.fill(&layout, bytes),
                None => self.settle(&name, &layout.blocks),
            }
            let file = HostFile {
                path,
                stamp,
                layout,
                converted: converted.is_some(),
            };
            self.files.insert(name, file);
        }
        true
    }

    /// Notes that the host file of `name` holds these blocks.
    pub(super) fn settle(&mut self, name: &FileName, blocks: &[u16]) {
        let placed = blocks.iter().enumerate().filter(|(_, block)| **block != 0);
        (self.homes).extend(placed.map(|(index, &block)| (block, (*name, index))));
    }
}
