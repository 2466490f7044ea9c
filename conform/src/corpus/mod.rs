//! Finding cases and their recordings: in a built-in corpus, or at the paths that a user names.

mod files;

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::case::Case;
use crate::error::{Error, Result};
use crate::language::Language;
use crate::recording::{self, Recording};
use crate::store;

/// The default budgets, in instructions. `(fib 18)` takes the original 176 million, and a user's
/// Mandelbrot picture over 2,000 million.
const BUILT_IN_BUDGET: u64 = 2_000_000_000;
const NAMED_BUDGET: u64 = 8_000_000_000;

/// A case, and where it came from.
#[derive(Clone)]
pub struct Entry {
    pub(crate) name: String,
    path: Option<PathBuf>,
    pub(crate) case: Case,
    /// The recording, unless it is in a file beside `path`.
    recording: Option<&'static str>,
    /// The most instructions that a guest gets for it, unless the user says.
    pub(crate) budget: u64,
    /// The other files that it was given.
    data_files: Vec<PathBuf>,
}

impl Entry {
    /// The case whose lines, ended by LF, are `text`. It is in `language` unless it says otherwise.
    pub fn from_text(name: &str, text: &[u8], language: Language) -> Result<Self> {
        let case = Case::parse(text, language).map_err(|cause| Error::malformed(name, cause))?;
        Ok(Self::new(name.to_owned(), case, NAMED_BUDGET))
    }

    pub(crate) fn new(name: String, case: Case, budget: u64) -> Self {
        Self { name, path: None, case, recording: None, budget, data_files: Vec::new() }
    }

    /// What reports call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its dialect.
    pub fn language(&self) -> Language {
        self.case.language
    }

    /// Its file, unless it is built in or generated.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Every file that it is read from.
    pub fn inputs(&self) -> impl Iterator<Item = PathBuf> {
        self.path.iter().chain(&self.data_files).cloned().chain(self.recording_path())
    }

    /// One line for each comment that looks like a misspelt directive.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.case.warnings.iter().map(|warning| format!("{}:{warning}", self.name))
    }

    fn recording_path(&self) -> Option<PathBuf> {
        self.path.as_ref().map(|case| case.with_extension(recording::EXTENSION))
    }

    pub(crate) fn recording(&self) -> Result<Option<Recording>> {
        let parse = |text: &str, path: &Path| {
            Recording::parse(text).map_err(|cause| Error::malformed(path, cause))
        };
        let Some(path) = self.recording_path() else {
            return self.recording.map(|text| parse(text, self.name.as_ref())).transpose();
        };
        match fs::read_to_string(&path) {
            Ok(text) => parse(&text, &path).map(Some),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Error::io(&path, error)),
        }
    }
}

/// A built-in case: its path in the corpus, its text and its recording.
type BuiltIn = (&'static str, &'static [u8], Option<&'static str>);

/// The cases that are built into a program.
#[derive(Clone, Copy, Default)]
pub struct Corpus(&'static [BuiltIn]);

impl Corpus {
    /// The corpus in which each case has this path, such as `1.1/lists/car.lsp`, text and recording.
    pub const fn new(
        cases: &'static [(&'static str, &'static [u8], Option<&'static str>)],
    ) -> Self {
        Self(cases)
    }

    /// Every case.
    pub fn all(self) -> Result<Vec<Entry>> {
        self.0.iter().map(built_in).collect()
    }

    /// The files that `paths` name, and the `.lsp` files in the folders that they name. A path that
    /// names no file may name a built-in case, or a folder of them.
    ///
    /// A case is in the dialect that it states, else that of a folder above it, else `default`.
    pub fn at_paths(self, paths: &[PathBuf], default: Language) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for path in paths {
            let is_named = |(name, ..): &&BuiltIn| {
                Path::new(name).starts_with(path) || Path::new(name).with_extension("") == *path
            };
            if path.exists() || !self.0.iter().any(|case| is_named(&case)) {
                files::read_cases(path, default, &mut entries)?;
                continue;
            }
            for case in self.0.iter().filter(is_named) {
                entries.push(built_in(case)?);
            }
        }
        Ok(entries)
    }

    /// Writes the built-in ones of `entries` and their recordings under `folder`, and counts them.
    /// It writes nothing if that would change a file.
    pub fn export(self, entries: &[Entry], folder: &Path) -> Result<usize> {
        let is_chosen =
            |name| entries.iter().any(|entry| entry.path.is_none() && entry.name == name);
        let chosen = Vec::from_iter(self.0.iter().filter(|(name, ..)| is_chosen(*name)));
        let mut files = Vec::new();
        for &&(name, text, recording) in &chosen {
            let path = folder.join(name);
            let beside = path.with_extension(recording::EXTENSION);
            files.extend(recording.map(|recording| (beside, recording.as_bytes())));
            files.push((path, text));
        }
        files.retain(|(path, bytes)| !fs::read(path).is_ok_and(|old| old == *bytes));
        if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
            return Err(Error::InTheWay { path: path.clone(), what: "not as it is built in" });
        }
        files.iter().try_for_each(|(path, bytes)| store::write(path, bytes))?;
        Ok(chosen.len())
    }
}

fn built_in(&(name, text, recording): &BuiltIn) -> Result<Entry> {
    let language = Language::of_folder(Path::new(name)).unwrap_or(Language::V11);
    let entry = Entry::from_text(name, &files::decoded(text), language)?;
    Ok(Entry { recording, budget: BUILT_IN_BUDGET, ..entry })
}
