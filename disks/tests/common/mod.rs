//! Sample disks and archives. `data/README.md` says how the stored ones were made.
#![allow(dead_code, reason = "each test file uses only some of these")]

pub mod encode;
pub mod exercise;

use disks::{Container, Disk, FileId, Geometry};
use std::io::{Cursor, Write};

/// [`sample_text`] as SQ 1.11, CRUNCH 2.4, CRLZH 1.1 and CRLZH 2.0 pack it, in a library made by LU 3.10.
pub const LIBRARY: &[u8] = include_bytes!("../data/packed.lbr");
/// [`sample_text`] as ARC 5.21 crunches and squashes it, and a run that it packs.
pub const ARC: &[u8] = include_bytes!("../data/sample.ark");
/// An `osb1sssd` disk as libdsk writes it, holding the numbers 1 to 700 in `A.TXT`.
pub const TELEDISK: &[u8] = include_bytes!("../data/osb1sssd.td0");

pub const WRITABLE: [Container; 4] =
    [Container::Raw, Container::ImageDisk, Container::Dsk, Container::ExtendedDsk];

/// Text with runs and the run marker in it, varied enough that 16K of it fills a 12-bit LZW table.
pub fn sample_text(length: usize) -> Vec<u8> {
    let words: [&[u8]; 8] =
        [b"(car ", b"(cdr ", b"(cons ", b"list", b")", b"\r\n", b"        ", b"\x90"];
    let mut state = 1983_u32;
    let mut random = |bound: u32| {
        state = state.wrapping_mul(1_103_515_245).wrapping_add(12345);
        ((state >> 16) % bound) as u8
    };
    let mut text = Vec::new();
    while text.len() < length {
        match words.get(usize::from(random(12))) {
            Some(word) => text.extend(*word),
            None => text.extend([b'a' + random(26), b'a' + random(26)]),
        }
    }
    text.truncate(length);
    text
}

pub fn id(name: &str) -> FileId {
    name.parse().unwrap()
}

pub fn geometry(name: &str) -> Geometry {
    Geometry::built_in().iter().find(|geometry| geometry.name() == name).unwrap().clone()
}

/// A disk that holds sample text of each of these lengths.
pub fn disk_with(format: &str, files: &[(&str, usize)]) -> Disk {
    let mut disk = Disk::blank(geometry(format));
    for &(name, length) in files {
        disk.write_file(id(name), &sample_text(length)).unwrap();
    }
    disk
}

pub fn open(bytes: &[u8]) -> disks::Result<Disk> {
    Disk::from_bytes("image", bytes.to_vec(), None)
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in members {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(contents).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// Checks that `result` is an error whose message holds each of `parts`.
#[track_caller]
pub fn assert_error<T>(result: disks::Result<T>, parts: &[&str]) {
    let message = result.err().expect("an error").to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} lacks one of {parts:?}");
}
