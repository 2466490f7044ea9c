//! A host folder as a drive.
//!
//! The guest works on a made-up disk whose blocks stand for parts of host files. `scan` brings the
//! host's changes into its directory, and `save` brings the guest's changes out.

mod names;
mod save;
mod scan;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::virtual_disk::{
    BLOCK_SIZE, Block, LIMITS, Layout, PARAMETERS, Spot, VirtualDisk, padded_block,
};
use super::{DiskParameters, Drive, DriveError, Place, Record};
use crate::fcb::FileName;

type Converter = Box<dyn Fn(&Path) -> Option<Vec<u8>> + Send + Sync>;

/// Enough about a host file to notice that someone else changed it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    size: u64,
    modified: Option<SystemTime>,
    read_only: bool,
}

impl From<Metadata> for Stamp {
    fn from(metadata: Metadata) -> Self {
        Self {
            size: metadata.len(),
            modified: metadata.modified().ok(),
            read_only: metadata.permissions().readonly(),
        }
    }
}

/// A host file as it was when it last agreed with the directory.
struct HostFile {
    path: PathBuf,
    stamp: Stamp,
    layout: Layout,
    /// The guest sees other bytes than the host has, and they are all in memory.
    converted: bool,
}

/// A folder of the host. User 0 is the folder itself, and user N its subfolder `N`.
pub struct FolderDrive {
    root: PathBuf,
    disk: VirtualDisk,
    files: BTreeMap<FileName, HostFile>,
    /// For each block whose bytes are on the host: the file, and which of its blocks it is.
    homes: HashMap<u16, (FileName, usize)>,
    /// The block last read from the host.
    cached: Option<(u16, Block)>,
    /// For each block, a bit for each record that was written and is not yet on the host.
    unsaved_records: HashMap<u16, u16>,
    /// Files whose entries changed since the last commit.
    unsaved_names: BTreeSet<FileName>,
    /// Old and new names since the last commit, oldest first.
    renames: Vec<(FileName, FileName)>,
    /// Files that exist only in memory.
    overlays: BTreeSet<FileName>,
    /// Files that stand in where the host has none of the name, until the guest changes them.
    fallbacks: HashMap<FileName, Vec<u8>>,
    /// Host files that lost a name to another. They stay hidden when the winner is deleted.
    shadowed: HashSet<PathBuf>,
    /// Where deleted files were, so that one made again keeps its letter case.
    former_paths: HashMap<FileName, PathBuf>,
    /// When each file was last asked for by its full name, by a count of such times.
    last_wanted: HashMap<FileName, u64>,
    lookups: u64,
    converter: Option<Converter>,
}

fn host_error(path: &Path) -> impl Fn(io::Error) -> DriveError {
    move |source| DriveError::Host { path: path.to_owned(), source }
}

impl FolderDrive {
    /// Serves the folder at `path`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, DriveError> {
        let path = path.as_ref();
        fs::read_dir(path).map_err(host_error(path))?;
        Ok(Self {
            root: path.canonicalize().map_err(host_error(path))?,
            disk: VirtualDisk::default(),
            files: BTreeMap::new(),
            homes: HashMap::new(),
            cached: None,
            unsaved_records: HashMap::new(),
            unsaved_names: BTreeSet::new(),
            renames: Vec::new(),
            overlays: BTreeSet::new(),
            fallbacks: HashMap::new(),
            shadowed: HashSet::new(),
            former_paths: HashMap::new(),
            last_wanted: HashMap::new(),
            lookups: 0,
            converter: None,
        })
    }

    /// Adds a file of user 0 that exists only in memory. It hides a host file of the same name.
    pub fn overlay(&mut self, name: &str, bytes: &[u8]) -> Result<(), DriveError> {
        let name = FileName::parse(name)?;
        self.forget(&name);
        self.overlays.insert(name);
        self.disk.store(&name, bytes)
    }

    /// Adds a file of user 0 that a program finds by its full name, as long as the host has none of
    /// that name. If the program changes it, it is saved to the host like any other.
    pub fn fall_back_on(&mut self, name: &str, bytes: Vec<u8>) -> Result<(), DriveError> {
        self.fallbacks.insert(FileName::parse(name)?, bytes);
        Ok(())
    }

    /// Asks `convert` about each new or changed host file, and shows the guest the bytes that it
    /// returns, if any, in place of the file's own. The host file changes only if the guest writes it.
    pub fn convert_with(
        &mut self,
        convert: impl Fn(&Path) -> Option<Vec<u8>> + Send + Sync + 'static,
    ) {
        self.converter = Some(Box::new(convert));
    }

    fn user_folder(&self, user: u8) -> PathBuf {
        match user {
            0 => self.root.clone(),
            _ => self.root.join(user.to_string()),
        }
    }

    /// Where a new file of this name goes.
    fn path_for(&self, name: &FileName) -> PathBuf {
        let former = self.former_paths.get(name).cloned();
        former.unwrap_or_else(|| self.user_folder(name.user).join(names::host_name(name)))
    }

    /// Opens a host file, unless a symbolic link now takes its path out of the folder.
    fn open_inside(&self, path: &Path, write: bool) -> io::Result<File> {
        let real = path.canonicalize()?;
        if !real.starts_with(&self.root) {
            return Err(io::Error::other("it leads out of the drive's folder"));
        }
        File::options().read(!write).write(write).open(real)
    }

    /// A block's bytes from the host, if that is where they are.
    fn fetch(&self, block: u16) -> Result<Option<Block>, DriveError> {
        let home = (self.homes.get(&block)).filter(|_| !self.disk.blocks.contains_key(&block));
        let Some((file, index)) = home.and_then(|(name, at)| Some((self.files.get(name)?, at)))
        else {
            return Ok(None);
        };
        let read = || {
            let mut host = self.open_inside(&file.path, false)?;
            host.seek(SeekFrom::Start((index * BLOCK_SIZE) as u64))?;
            let mut bytes = Vec::with_capacity(BLOCK_SIZE);
            host.take(BLOCK_SIZE as u64).read_to_end(&mut bytes)?;
            Ok(Some(padded_block(&bytes)))
        };
        read().map_err(host_error(&file.path))
    }

    fn bring_into_memory(&mut self, block: u16) -> Result<(), DriveError> {
        if let Some(bytes) = self.fetch(block)? {
            self.disk.blocks.insert(block, bytes);
        }
        Ok(())
    }

    fn note_new_entries(&mut self, first: usize, record: &Record) {
        for (index, new) in (first..).zip(record.as_chunks().0) {
            let old = self.disk.entry(index);
            if old == new {
                continue;
            }
            let names = [old, new].map(FileName::of_file);
            self.unsaved_names.extend(names.into_iter().flatten());
            if let [Some(from), Some(to)] = names
                && from != to
            {
                self.renames.push((from, to));
            }
        }
    }
}

impl Drive for FolderDrive {
    fn parameters(&self) -> DiskParameters {
        PARAMETERS
    }

    fn limits(&self) -> (u16, u16) {
        LIMITS
    }

    fn free_from(&self) -> u32 {
        self.disk.free_from()
    }

    fn read(&mut self, place: Place) -> Result<Record, DriveError> {
        let spot = place.try_into()?;
        if let Spot::Record(block, record) = spot {
            if self.cached.as_ref().is_none_or(|cached| cached.0 != block) {
                self.cached = self.fetch(block)?.map(|bytes| (block, bytes));
            }
            if let Some((_, bytes)) = &self.cached {
                return Ok(bytes.as_chunks().0[record]);
            }
        }
        Ok(self.disk.read(&spot))
    }

    fn write(&mut self, place: Place, record: &Record) -> Result<(), DriveError> {
        let spot = place.try_into()?;
        match spot {
            Spot::Entries(first) => self.note_new_entries(first, record),
            Spot::Record(block, index) => {
                self.cached = None;
                self.bring_into_memory(block)?;
                *self.unsaved_records.entry(block).or_default() |= 1 << index;
            }
        }
        self.disk.write(&spot, record);
        Ok(())
    }

    fn commit(&mut self) -> Result<(), DriveError> {
        self.save()
    }

    fn refresh(&mut self, wanted: Option<&FileName>) -> Result<bool, DriveError> {
        self.save()?;
        self.cached = None;
        self.scan(wanted)
    }

    fn admits(&self, name: &FileName, renamed: Option<&FileName>) -> bool {
        if let Some(renamed) = renamed {
            // One host name cannot hold two files, and neither may be lost.
            let names = self.disk.names().into_iter();
            if names.filter(|n| n == name || renamed.matches(n)).count() > 1 {
                return false;
            }
        }
        let folder = self.user_folder(name.user).symlink_metadata();
        self.files.contains_key(name)
            || self.overlays.contains(name)
            || (folder.map_or(true, |folder| folder.is_dir())
                && self.path_for(name).symlink_metadata().is_err())
    }
}
