//! From the directory to the host.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

use super::{FolderDrive, HostFile, host_error};
use crate::drive::virtual_disk::{Layout, RECORDS_PER_BLOCK, Spot};
use crate::drive::{DriveError, RECORD_SIZE};
use crate::fcb::FileName;

impl FolderDrive {
    pub(super) fn save(&mut self) -> Result<(), DriveError> {
        let mut names = std::mem::take(&mut self.unsaved_names);
        if !self.unsaved_records.is_empty() {
            let unsaved = |block| self.unsaved_records.contains_key(&block);
            names.extend(self.disk.owners(unsaved));
        }
        names.retain(|name| !self.overlays.contains(name));
        self.fallbacks.retain(|name, _| !names.contains(name));
        let saved = self.save_files(&Vec::from_iter(names.iter().copied()));
        if saved.is_err() {
            // The host is the truth: what it refused leaves the disk, and a scan brings back the rest.
            for name in &names {
                self.forget(name);
                self.disk.remove(name);
            }
        }
        saved
    }

    fn save_files(&mut self, names: &[FileName]) -> Result<(), DriveError> {
        for (from, to) in std::mem::take(&mut self.renames) {
            self.rename(&from, &to)?;
        }
        let layouts = Vec::from_iter(names.iter().map(|name| (name, self.disk.layout(name))));
        for (name, layout) in &layouts {
            self.rescue_blocks(name, layout.as_ref());
        }
        // Deleting comes last, so that a failure on the way loses nothing.
        for (name, layout) in &layouts {
            if let Some(layout) = layout {
                self.store(name, layout)?;
            }
        }
        // Only now: an FCB that outlived a disk reset can give one block to two files.
        for (name, layout) in &layouts {
            if let Some(layout) = layout
                && self.files.get(name).is_some_and(|file| !file.converted)
            {
                self.release_blocks(name, layout);
            }
        }
        let mut gone = layouts.iter().filter(|(_, layout)| layout.is_none());
        gone.try_for_each(|(name, _)| self.delete(name))
    }

    /// Renames the host file too, if all of its entries took a name that was free.
    fn rename(&mut self, from: &FileName, to: &FileName) -> Result<(), DriveError> {
        let taken = self.files.contains_key(to) || self.overlays.contains(to);
        if taken || self.disk.layout(from).is_some() {
            return Ok(());
        }
        let Some(mut file) = self.files.remove(from) else {
            return Ok(());
        };
        let path = self.path_for(to);
        let renamed = self.make_way(&path).and_then(|()| fs::rename(&file.path, &path));
        renamed.map_err(host_error(&path))?;
        let former = std::mem::replace(&mut file.path, path);
        self.former_paths.insert(*from, former);
        self.homes.values_mut().filter(|home| home.0 == *from).for_each(|home| home.0 = *to);
        self.files.insert(*to, file);
        Ok(())
    }

    /// Makes sure that nothing is at `path`, and that its user's folder is a real one.
    fn make_way(&self, path: &Path) -> io::Result<()> {
        let folder = path.parent().unwrap_or(&self.root);
        if !folder.symlink_metadata().is_ok_and(|found| found.is_dir()) {
            fs::create_dir(folder)?;
        }
        match path.symlink_metadata() {
            Ok(_) => Err(io::ErrorKind::AlreadyExists.into()),
            Err(_) => Ok(()),
        }
    }

    /// Copies into memory the blocks that a host file is about to lose, whole or in part. As on a
    /// real disk, they stay readable through an FCB that is still open.
    fn rescue_blocks(&mut self, name: &FileName, new: Option<&Layout>) {
        let Some(old) = self.files.get(name).map(|file| file.layout.clone()) else {
            return;
        };
        let (kept, records) = new.map_or((&[][..], 0), |new| (&new.blocks, new.records));
        for (index, &block) in old.blocks.iter().enumerate() {
            let reaches_the_end = (index + 1) * RECORDS_PER_BLOCK >= records.min(old.records);
            let moved = kept.get(index) != Some(&block);
            if moved || (reaches_the_end && records != old.records) {
                // A file that cannot be read can still be deleted.
                let _ = self.bring_into_memory(block);
            }
            if moved {
                self.homes.remove(&block);
            }
        }
        self.cached = None;
    }

    fn delete(&mut self, name: &FileName) -> Result<(), DriveError> {
        let Some(file) = self.files.remove(name) else {
            return Ok(());
        };
        match fs::remove_file(&file.path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                return Err(host_error(&file.path)(error));
            }
            _ => self.former_paths.insert(*name, file.path),
        };
        Ok(())
    }

    /// Whether a record was written since the host last had it.
    fn is_unsaved(&self, layout: &Layout, record: usize) -> bool {
        let mask = (self.unsaved_records).get(&layout.blocks[record / RECORDS_PER_BLOCK]);
        mask.is_some_and(|mask| mask >> (record % RECORDS_PER_BLOCK) & 1 != 0)
    }

    /// The records in which the host file differs from `new`.
    fn differences(&self, file: Option<&HostFile>, new: &Layout) -> Vec<usize> {
        let all = 0..new.records;
        let Some(HostFile { layout: old, .. }) = file else {
            return all.collect();
        };
        // A file that grows gets the padding of its short last record, as the guest saw it.
        let kept = old.records.saturating_sub(usize::from(new.records > old.records));
        let differs = |&record: &usize| {
            let index = record / RECORDS_PER_BLOCK;
            record >= kept || old.blocks[index] != new.blocks[index] || self.is_unsaved(new, record)
        };
        let changed: Vec<usize> = all.clone().filter(differs).collect();
        let touched = !changed.is_empty() || old.records != new.records;
        if touched && file.is_some_and(|file| file.converted) {
            return all.collect();
        }
        changed
    }

    fn store(&mut self, name: &FileName, layout: &Layout) -> Result<(), DriveError> {
        let changed = self.differences(self.files.get(name), layout);
        for record in &changed {
            self.bring_into_memory(layout.blocks[record / RECORDS_PER_BLOCK])?;
        }
        let old = self.files.get(name);
        let path = old.map_or_else(|| self.path_for(name), |file| file.path.clone());
        let resized = old.is_none_or(|file| file.layout.records != layout.records);
        let was_converted = old.is_some_and(|file| file.converted);
        let written = resized || !changed.is_empty();
        let update = || {
            if old.is_none() {
                self.make_way(&path)?;
                File::create_new(&path)?;
            }
            if written {
                set_read_only(&path, false)?;
                let host = self.open_inside(&path, true)?;
                self.write_records(&host, layout, &changed)?;
                if resized || was_converted {
                    host.set_len((layout.records * RECORD_SIZE) as u64)?;
                }
            }
            set_read_only(&path, layout.read_only)?;
            path.metadata()
        };
        let file = HostFile {
            stamp: update().map_err(host_error(&path))?.into(),
            path,
            layout: layout.clone(),
            converted: was_converted && !written,
        };
        if !file.converted {
            self.settle(name, &layout.blocks);
        }
        self.files.insert(*name, file);
        Ok(())
    }

    fn write_records(&self, host: &File, layout: &Layout, records: &[usize]) -> io::Result<()> {
        let mut host = BufWriter::new(host);
        for run in records.chunk_by(|a, b| a + 1 == *b) {
            host.seek(SeekFrom::Start((run[0] * RECORD_SIZE) as u64))?;
            for record in run {
                let block = layout.blocks[record / RECORDS_PER_BLOCK];
                let spot = Spot::Record(block, record % RECORDS_PER_BLOCK);
                host.write_all(&self.disk.read(&spot))?;
            }
        }
        host.flush()
    }

    /// Frees the memory of saved blocks. A part-filled last one stays: an open FCB may have
    /// written past the end that the directory knows.
    fn release_blocks(&mut self, name: &FileName, layout: &Layout) {
        for (index, block) in layout.blocks.iter().enumerate() {
            self.unsaved_records.remove(block);
            if *block != 0 && (index + 1) * RECORDS_PER_BLOCK <= layout.records {
                self.homes.insert(*block, (*name, index));
                self.disk.blocks.remove(block);
            }
        }
    }
}

fn set_read_only(path: &Path, read_only: bool) -> io::Result<()> {
    let metadata = path.symlink_metadata()?;
    let mut permissions = metadata.permissions();
    // A link's own permissions mean nothing, and those of its target belong to another name.
    if metadata.is_symlink() || permissions.readonly() == read_only {
        return Ok(());
    }
    #[cfg(unix)]
    if !read_only {
        // The portable call would let everyone write.
        use std::os::unix::fs::PermissionsExt;
        permissions.set_mode(permissions.mode() | 0o200);
        return fs::set_permissions(path, permissions);
    }
    permissions.set_readonly(read_only);
    fs::set_permissions(path, permissions)
}
