//! Picking the XLISP out of a file, a folder, an image or an archive.

use std::fs;
use std::io;
use std::path::Path;

use disks::{ErrorKind, Volume};

use super::{LARGEST_PROGRAM, ORIGINAL_SHA256, sha256};
use crate::cli::{Dialect, Failure, Result, read_program};

/// A `.COM` file that may be the one.
struct Candidate {
    /// In upper case.
    name: String,
    program: Result<Vec<u8>>,
}

/// The program at `path`, or the XLISP in it that best serves `dialect`.
pub fn program_at(path: &Path, dialect: Dialect) -> Result<Vec<u8>> {
    let unreadable = |error: io::Error| Failure::unreadable(path, error);
    let program = if fs::metadata(path).map_err(unreadable)?.is_dir() {
        best(in_folder(path).map_err(unreadable)?, path, dialect)?
    } else if is_com(path) {
        read_program(path)?
    } else {
        match in_volume(path) {
            Ok(candidates) => best(candidates, path, dialect)?,
            // A program under another name is known by its banner.
            Err(error) => read_program(path)
                .ok()
                .filter(|_| matches!(error.kind(), ErrorKind::Unrecognised(_)))
                .filter(|program| dialect_in_banner(program).is_some())
                .ok_or_else(|| Failure::bad_input(error))?,
        }
    };
    match program.len() as u64 {
        0 => Err(Failure::unreadable(path, "the program is empty")),
        LARGEST_PROGRAM.. => {
            Err(Failure::unreadable(path, "the program is too large for 64K of memory"))
        }
        _ => Ok(program),
    }
}

/// The version that a program announces.
pub fn dialect_in_banner(program: &[u8]) -> Option<Dialect> {
    program.windows(17).find_map(|text| match text {
        b"XLISP version 1.1" => Some(Dialect::Xlisp11),
        b"XLISP version 1.2" => Some(Dialect::Xlisp12),
        _ => None,
    })
}

fn is_com(path: &Path) -> bool {
    path.extension().is_some_and(|kind| kind.eq_ignore_ascii_case("com"))
}

fn in_folder(folder: &Path) -> io::Result<Vec<Candidate>> {
    let mut candidates = Vec::new();
    for entry in fs::read_dir(folder)? {
        let (name, path) = entry.map(|entry| (entry.file_name(), entry.path()))?;
        if is_com(&path) && path.is_file() {
            let name = name.to_string_lossy().to_uppercase();
            candidates.push(Candidate { name, program: read_program(&path) });
        }
    }
    Ok(candidates)
}

fn in_volume(path: &Path) -> disks::Result<Vec<Candidate>> {
    let volume = Volume::open(path, None)?;
    let programs = volume.files()?.into_iter().filter(|file| file.id.name.has_type("COM"));
    let candidates = programs.map(|file| Candidate {
        name: file.id.name.to_string(),
        program: volume.read_file(file.id).map_err(Failure::bad_input),
    });
    Ok(candidates.collect())
}

/// Prefers the right dialect, then the original, then the plainest name.
fn best(mut candidates: Vec<Candidate>, place: &Path, dialect: Dialect) -> Result<Vec<u8>> {
    let speaks = |candidate: &Candidate| dialect_in_banner(candidate.program.as_ref().ok()?);
    candidates
        .retain(|candidate| candidate.name.starts_with("XLISP") || speaks(candidate).is_some());
    let chosen = candidates.into_iter().min_by_key(|candidate| {
        let original =
            candidate.program.as_ref().is_ok_and(|bytes| sha256(bytes) == ORIGINAL_SHA256);
        let wrong_dialect = speaks(candidate).is_some_and(|spoken| spoken != dialect);
        (wrong_dialect, !original, !candidate.name.starts_with("XLISP"), candidate.name.clone())
    });
    chosen.ok_or_else(|| Failure::unreadable(place, "there is no XLISP.COM in it"))?.program
}
