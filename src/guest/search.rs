//! Picking the XLISP out of a file, a folder, an image or an archive.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use disks::{ErrorKind, FileId, OpenOptions, Volume};

use super::home::{self, Home};
use super::{LARGEST_PROGRAM, ORIGINAL_SHA256, sha256};
use crate::dialect::Dialect;
use crate::failure::{Failure, Result};
use crate::files::read_program;

/// A `.COM` file that may be the one.
struct Candidate {
    /// In upper case.
    name: String,
    program: Result<Vec<u8>>,
    /// Which file of an image or an archive it is.
    file: Option<FileId>,
}

/// A program, with the image or archive that it is from.
pub type Found = (Vec<u8>, Option<Home>);

/// The program at `path`, or the XLISP in it that best serves `dialect`.
pub fn program_at(path: &Path, dialect: Dialect, options: &OpenOptions) -> Result<Found> {
    let unreadable = |error: io::Error| Failure::unreadable(path, error);
    let missing = || Failure::unreadable(path, "there is no XLISP.COM in it");
    let program = if path.is_dir() {
        best(in_folder(path).map_err(unreadable)?, dialect).ok_or_else(missing)?.program?
    } else if is_com(path) && !Volume::is_at(path) {
        read_program(path)?
    } else {
        match options.volume(path) {
            Ok(volume) => return in_volume(path, volume, dialect, options)?.ok_or_else(missing),
            // A program under another name is known by its banner.
            Err(error) => read_program(path)
                .ok()
                .filter(|_| matches!(error.kind(), ErrorKind::Unrecognised(_)))
                .filter(|program| dialect_in_banner(program).is_some() && !Volume::is_at(path))
                .ok_or_else(|| Failure::bad_input(error))?,
        }
    };
    Ok((loadable(path, program)?, None))
}

fn loadable(path: &Path, program: Vec<u8>) -> Result<Vec<u8>> {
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

/// The version that a program announces, or else 1.2 if it has a name that came with that.
pub fn dialect_of(program: &[u8]) -> Option<Dialect> {
    const NAME: &[u8] = b"*standard-input*";
    let has_name = || program.windows(NAME.len()).any(|text| text == NAME);
    dialect_in_banner(program).or_else(|| has_name().then_some(Dialect::Xlisp12))
}

pub fn is_com(path: &Path) -> bool {
    path.extension().is_some_and(|kind| kind.eq_ignore_ascii_case("com"))
}

/// Whether the program at `path` is an XLISP, by its banner or its name.
pub fn is_xlisp(path: &Path) -> bool {
    Candidate::on_host(path).is_xlisp()
}

impl Candidate {
    fn on_host(path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        Self { name, program: read_program(path), file: None }
    }

    fn dialect(&self) -> Option<Dialect> {
        dialect_in_banner(self.program.as_ref().ok()?)
    }

    fn is_xlisp(&self) -> bool {
        self.name.starts_with("XLISP") || self.dialect().is_some()
    }

    /// Least for the right dialect, then for the original, then for the plainest name.
    fn rank(&self, dialect: Dialect) -> (bool, bool, bool, String) {
        let is_original = self.program.as_ref().is_ok_and(|bytes| sha256(bytes) == ORIGINAL_SHA256);
        let is_wrong_dialect = self.dialect().is_some_and(|spoken| spoken != dialect);
        (is_wrong_dialect, !is_original, !self.name.starts_with("XLISP"), self.name.clone())
    }
}

fn in_folder(folder: &Path) -> io::Result<Vec<Candidate>> {
    let mut candidates = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if is_com(&path) && path.is_file() {
            candidates.push(Candidate::on_host(&path));
        }
    }
    Ok(candidates)
}

/// The best XLISP in `volume`, or else in the images that it holds.
pub fn in_volume(
    path: &Path,
    volume: Volume,
    dialect: Dialect,
    options: &OpenOptions,
) -> Result<Option<Found>> {
    let own = best_of(path, &volume, dialect)?;
    let chosen = match (own, volume) {
        (Some(candidate), volume) => Some((candidate, path.to_owned(), volume)),
        (None, Volume::Image(_)) => None,
        (None, Volume::Archive(archive)) => {
            // An image that does not open is passed over: another may be the one.
            let within = |path: String| {
                let volume = options.volume(path.as_ref()).ok()?;
                Some((best_of(path.as_ref(), &volume, dialect).ok()??, path.into(), volume))
            };
            archive
                .images()
                .into_iter()
                .filter_map(within)
                .min_by_key(|found| found.0.rank(dialect))
        }
    };
    let found = |(Candidate { program, file, .. }, path, volume): (_, PathBuf, _)| {
        Ok((loadable(&path, program?)?, Some(Home { path, volume, program: file })))
    };
    chosen.map(found).transpose()
}

fn best_of(path: &Path, volume: &Volume, dialect: Dialect) -> Result<Option<Candidate>> {
    let read = home::reader(path, volume)?;
    let files = volume.files().map_err(Failure::bad_input)?.into_iter().map(|file| file.id);
    let candidates = files.filter(|file| file.name.has_type("COM")).map(|file| Candidate {
        name: file.name.to_string(),
        program: read(file),
        file: Some(file),
    });
    Ok(best(candidates.collect(), dialect))
}

fn best(candidates: Vec<Candidate>, dialect: Dialect) -> Option<Candidate> {
    candidates
        .into_iter()
        .filter(Candidate::is_xlisp)
        .min_by_key(|candidate| candidate.rank(dialect))
}
