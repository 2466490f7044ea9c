//! From the host to the directory.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::{FolderDrive, HostFile, Stamp, host_error, names};
use crate::drive::DriveError;
use crate::drive::virtual_disk::{BLOCK_SIZE, LIMITS, MAX_FILE_SIZE};
use crate::fcb::{FileName, MAX_USER, WILD};

/// A huge folder fills only part of the disk, which leaves room for writing. A file that is asked
/// for by its full name pushes others out.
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
        found
            .keys()
            .filter(|name| self.fallbacks.contains_key(name))
            .for_each(|name| self.disk.remove(name));
        let exact = wanted.filter(|wanted| !wanted.name.contains(&WILD));
        if let Some(name) = exact {
            if let Some((_, stamp)) = found.get(name) {
                self.make_room(stamp);
            }
            self.lookups += 1;
            self.last_wanted.insert(*name, self.lookups);
        }
        let lent = exact.is_some_and(|name| !found.contains_key(name) && self.lend(name));
        Ok(self.take_in(found) || lent || !stale.is_empty())
    }

    /// Puts the fallback for `name` on the disk, unless a file of that name is there already.
    fn lend(&mut self, name: &FileName) -> bool {
        let bytes = self.fallbacks.get(name).filter(|_| self.disk.layout(name).is_none());
        bytes.is_some_and(|bytes| self.disk.store(name, bytes).is_ok())
    }

    fn has_room(&self, stamp: &Stamp) -> bool {
        let blocks = self.homes.len() + stamp.size as usize / BLOCK_SIZE;
        blocks <= LISTED_BLOCKS && self.files.len() < LISTED_FILES
    }

    /// Takes off the disk the files that are least likely to be open.
    fn make_room(&mut self, stamp: &Stamp) {
        while !self.has_room(stamp) {
            let names = self.files.keys().copied();
            match names.min_by_key(|name| self.last_wanted.get(name)) {
                Some(name) => self.forget(&name),
                None => return,
            }
        }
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
        // What a guest made under a lower-case name is on the disk already, under that name.
        let lower_case: Vec<PathBuf> = (self.files.iter())
            .filter(|(name, _)| name.name.iter().any(u8::is_ascii_lowercase))
            .map(|(_, file)| file.path.clone())
            .collect();
        // Of names that differ only in letter case, the first in byte order wins.
        candidates.sort();
        for (name, path) in candidates {
            if self.shadowed.contains(&path) || lower_case.contains(&path) {
                continue;
            }
            let holder = self.files.get(&name).map(|file| &file.path);
            if holder == Some(&path) {
                continue;
            }
            if holder.is_some_and(|path| path.exists()) || found.contains_key(&name) {
                self.shadowed.insert(path);
            } else if let Some(stamp) = self.stamp_if_shown(&path) {
                self.forget(&name);
                found.insert(name, (path, stamp));
            }
        }
        Ok(())
    }

    /// The stamp of a plain file that is inside the folder and not too large for CP/M.
    fn stamp_if_shown(&self, path: &Path) -> Option<Stamp> {
        let mut metadata = path.symlink_metadata().ok()?;
        if metadata.is_symlink() {
            let real = path.canonicalize().ok()?;
            metadata = real.starts_with(&self.root).then(|| real.metadata())?.ok()?;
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

    fn take_in(&mut self, found: Listing) -> bool {
        if found.is_empty() {
            return false;
        }
        let mut free = self.disk.free_blocks();
        for (name, (path, stamp)) in found {
            if !self.has_room(&stamp) {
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
            let file = HostFile { path, stamp, layout, converted: converted.is_some() };
            self.files.insert(name, file);
        }
        true
    }

    /// Notes that the host file of `name` holds these blocks. One that has a home keeps it: this
    /// file may share only a part of it.
    pub(super) fn settle(&mut self, name: &FileName, blocks: &[u16]) {
        let placed = blocks.iter().enumerate().filter(|(_, block)| **block != 0);
        for (index, &block) in placed {
            self.homes.entry(block).or_insert((*name, index));
        }
    }
}
