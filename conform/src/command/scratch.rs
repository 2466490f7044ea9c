//! The folder in which a command runs one case.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use tempfile::TempDir;

use crate::case::Files;
use crate::transcript::{files_written, with_plain_line_ends};

/// No more of a written file is read than twice what a CP/M drive holds.
const LARGEST_FILE: u64 = 16 << 20;
const MOST_FILES: usize = 1024;

pub struct Scratch {
    folder: TempDir,
    /// What it began with.
    files: Files,
}

impl Scratch {
    /// A new folder with `files` in it. Text gets the host's line ends. CP/M ignores letter case,
    /// so each file is there in capitals and in small letters.
    pub fn holding(files: &Files) -> io::Result<Self> {
        let folder = TempDir::with_prefix("xlisp80-")?;
        for (name, bytes) in files {
            let is_text =
                bytes.iter().all(|byte| matches!(byte, b' '..=b'~' | b'\t' | b'\r' | b'\n'));
            let bytes = if is_text && cfg!(unix) { &with_plain_line_ends(bytes) } else { bytes };
            let [path, twin] = [name, &name.to_lowercase()].map(|name| folder.path().join(name));
            fs::write(&path, bytes)?;
            if !twin.exists() {
                fs::hard_link(&path, &twin).or_else(|_| fs::write(&twin, bytes))?;
            }
        }
        Ok(Self { folder, files: with_plain_lines(files.clone()) })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// The files that have been made or changed, by their names in capitals, with LF line ends.
    pub fn written(&self) -> Files {
        let mut written = Files::new();
        // What a program has made unreadable shows as a file that is missing.
        let entries = fs::read_dir(self.path()).into_iter().flatten().flatten();
        let is_file = |entry: &fs::DirEntry| entry.file_type().is_ok_and(|kind| kind.is_file());
        for entry in entries.filter(is_file).take(MOST_FILES) {
            let mut bytes = Vec::new();
            let read = |file: File| file.take(LARGEST_FILE).read_to_end(&mut bytes);
            if File::open(entry.path()).and_then(read).is_ok() {
                let name = entry.file_name().to_string_lossy().to_uppercase();
                let file = with_plain_lines(Files::from([(name, bytes)]));
                written.extend(files_written(&self.files, file));
            }
        }
        written
    }
}

pub fn with_plain_lines(mut files: Files) -> Files {
    files.values_mut().for_each(|bytes| *bytes = with_plain_line_ends(bytes));
    files
}
