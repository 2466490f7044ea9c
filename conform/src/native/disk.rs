//! The native engine's disk, which keeps what CP/M would keep.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Cursor, Read, Write};
use std::rc::Rc;

use disks::RECORD_SIZE;

use crate::case::Files;
use crate::transcript::CONTROL_Z;

/// Twice what a CP/M drive holds.
const MOST_BYTES: usize = 16 << 20;

/// Its clones are the same disk. The engine gives it names as CP/M spells them.
#[derive(Clone)]
pub struct Disk(Rc<RefCell<BTreeMap<String, SharedFile>>>);

impl Disk {
    pub fn holding(files: &Files) -> Self {
        let shared = |bytes: &Vec<u8>| {
            SharedFile(Rc::new(RefCell::new(DiskFile {
                bytes: bytes.clone(),
                ..DiskFile::default()
            })))
        };
        let files = files.iter().map(|(name, bytes)| (name.clone(), shared(bytes)));
        Self(Rc::new(RefCell::new(files.collect())))
    }

    /// The names of the files that are being written.
    pub fn open_files(&self) -> Vec<String> {
        let files = self.0.borrow();
        files
            .iter()
            .filter(|(_, file)| file.0.borrow().is_open)
            .map(|(name, _)| name.clone())
            .collect()
    }

    /// Takes every file, less what CP/M loses of those that were `left_open`.
    pub fn take_files(&self, left_open: &[String]) -> Files {
        let contents = |(name, file): (String, SharedFile)| {
            let DiskFile { mut bytes, opened_at, .. } = file.0.take();
            if left_open.contains(&name) {
                bytes.truncate(kept_unclosed(opened_at, bytes.len()));
            }
            (as_listed(&name), bytes)
        };
        self.0.take().into_iter().map(contents).collect()
    }
}

/// How much CP/M keeps of a file that is never closed. The C library passes on a buffer, and the
/// BDOS enters an extent in the directory, only when the next one is begun.
fn kept_unclosed(opened_at: usize, length: usize) -> usize {
    const BUFFER: usize = 1 << 10;
    const EXTENT: usize = 16 << 10;
    let whole = |bytes: usize, unit: usize| bytes.saturating_sub(1) / unit * unit;
    whole(opened_at + whole(length - opened_at, BUFFER), EXTENT).max(opened_at)
}

/// `name` as a guest's drive lists it, with any control codes spelled out.
fn as_listed(name: &str) -> String {
    let spell = |c: char| {
        if c.is_ascii_control() { (c as u8).escape_ascii().to_string() } else { c.to_string() }
    };
    name.chars().map(spell).collect()
}

impl lisp_core::Files for Disk {
    fn open(&mut self, name: &str) -> io::Result<Box<dyn Read>> {
        let files = self.0.borrow();
        let file = files.get(name).ok_or(io::ErrorKind::NotFound)?;
        Ok(Box::new(Cursor::new(file.0.borrow().padded())))
    }

    fn create(&mut self, name: &str) -> io::Result<Box<dyn Write>> {
        self.0.borrow_mut().remove(name);
        self.append(name)
    }

    /// The original goes on after the last record, and so after its padding.
    fn append(&mut self, name: &str) -> io::Result<Box<dyn Write>> {
        let file = self.0.borrow_mut().entry(name.to_owned()).or_default().clone();
        let bytes = file.0.borrow().padded();
        file.0.replace(DiskFile { opened_at: bytes.len(), bytes, is_open: true });
        Ok(Box::new(file))
    }
}

#[derive(Default)]
struct DiskFile {
    bytes: Vec<u8>,
    is_open: bool,
    /// Its length when it was last opened for writing.
    opened_at: usize,
}

impl DiskFile {
    /// Its bytes in whole records.
    fn padded(&self) -> Vec<u8> {
        let mut bytes = self.bytes.clone();
        bytes.resize(bytes.len().next_multiple_of(RECORD_SIZE), CONTROL_Z);
        bytes
    }
}

#[derive(Clone, Default)]
struct SharedFile(Rc<RefCell<DiskFile>>);

impl Write for SharedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let file = &mut self.0.borrow_mut().bytes;
        if file.len() > MOST_BYTES {
            return Err(io::ErrorKind::StorageFull.into());
        }
        file.write(bytes)
    }

    /// The engine flushes a file only to close it.
    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().is_open = false;
        Ok(())
    }
}
