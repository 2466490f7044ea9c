//! The files that both engines start with, and saving a session as a case.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use conform::Language;
use conform::live::text_of_case;
use disks::FileName;
use lisp_core::Source;
use tempfile::TempDir;

use crate::run::guest::{as_the_guest_sees, start_file};

/// Files are copied smallest first, until they would fill the largest CP/M 2.2 drive.
const MOST_BYTES: u64 = 8 << 20;

/// A copy of the current folder for each engine, so that neither sees what the other writes.
pub struct Workspace {
    /// What each copy began with, by CP/M name.
    files: BTreeMap<String, Vec<u8>>,
    copies: [TempDir; 2],
    /// The names of the files that the program has read.
    pub used: BTreeSet<String>,
}

impl Workspace {
    pub fn copy_of(folder: &Path) -> io::Result<Self> {
        let mut found = Vec::new();
        for entry in fs::read_dir(folder)?.flatten() {
            let name = entry.file_name().to_str().and_then(|name| name.parse::<FileName>().ok());
            if let (Some(name), Ok(about)) = (name, entry.path().metadata())
                && about.is_file()
            {
                found.push((about.len(), name, entry.path()));
            }
        }
        found.sort();
        let copies = [TempDir::new()?, TempDir::new()?];
        let (mut files, mut total) = (BTreeMap::new(), 0);
        for (size, name, path) in found {
            total += size;
            if total > MOST_BYTES {
                break;
            }
            // What cannot be read here could not be read by the program either.
            let Some(bytes) = as_the_guest_sees(&path) else {
                continue;
            };
            for copy in &copies {
                fs::write(copy.path().join(name.to_host()), &bytes)?;
            }
            files.insert(name.to_string(), bytes);
        }
        Ok(Self { files, copies, used: BTreeSet::new() })
    }

    pub fn folder(&self, side: usize) -> &Path {
        self.copies[side].path()
    }

    /// The text of a case that repeats the session.
    pub fn case(&self, language: Language, keys: &[u8], start: Option<&Source>) -> String {
        let mut files = self.files.clone();
        files.retain(|name, _| self.used.contains(name));
        let start = start.map(start_file);
        files.extend(start.clone());
        text_of_case(language, keys, &files, start.as_ref().map(|(name, _)| name.as_str()))
    }
}

/// Writes `case` to a new file in the current folder.
pub fn save(case: &str) -> io::Result<PathBuf> {
    let mut names = (1..).map(|number| PathBuf::from(format!("live-{number}.lsp")));
    let path = names.find(|path| path.symlink_metadata().is_err()).unwrap_or_default();
    File::create_new(&path)?.write_all(case.as_bytes())?;
    Ok(path)
}
