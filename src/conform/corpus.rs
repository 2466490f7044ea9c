//! Finding cases and their recordings: in the built-in corpus, or at the paths that a user names.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::Language;
use super::case::{Case, file_name, source_name};
use super::recording::{self, Recording};
use crate::cli::{Failure, Result};

/// Each case of `tests/corpus`: its path there, its text and its recording.
const BUILT_IN: &[(&str, &[u8], Option<&str>)] = include!(concat!(env!("OUT_DIR"), "/corpus.rs"));

/// A case, and where it came from.
pub struct Entry {
    pub name: String,
    /// Its file, unless it is built in or generated.
    pub path: Option<PathBuf>,
    pub case: Case,
    pub recording: Option<Recording>,
}

impl Entry {
    /// Reads the recording beside the case, if there is one.
    pub fn read_recording(&mut self) -> Result<()> {
        let Some(path) = self.path.as_ref().map(|case| case.with_extension(recording::EXTENSION))
        else {
            return Ok(());
        };
        self.recording = match fs::read_to_string(&path) {
            Ok(text) => Some(Recording::parse(&text).map_err(|e| Failure::unreadable(&path, e))?),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(Failure::unreadable(&path, error)),
        };
        Ok(())
    }
}

/// The project's own corpus.
pub fn built_in() -> Result<Vec<Entry>> {
    let entry = |&(name, text, recording): &(&str, &[u8], Option<&str>)| {
        let unreadable = |cause| Failure::unreadable(Path::new(name), cause);
        let language = language_of_folder(Path::new(name)).unwrap_or(Language::V11);
        Ok(Entry {
            name: name.to_owned(),
            path: None,
            case: Case::parse(&decoded(text), language).map_err(unreadable)?,
            recording: recording.map(Recording::parse).transpose().map_err(unreadable)?,
        })
    };
    BUILT_IN.iter().map(entry).collect()
}

/// The files that `paths` name, and the `.lsp` files in the folders that they name.
///
/// A case is in the dialect that it states, else that of a folder above it, else `default`.
pub fn at_paths(paths: &[PathBuf], default: Language) -> Result<Vec<Entry>> {
    let mut files = Vec::new();
    for path in paths {
        if path.is_dir() {
            find_cases(path, &mut files)?;
        } else {
            files.push(path.clone());
        }
    }
    files.into_iter().map(|path| read_case(path, default)).collect()
}

fn find_cases(folder: &Path, cases: &mut Vec<PathBuf>) -> Result<()> {
    for path in list(folder)? {
        if path.is_dir() && !path.is_symlink() {
            find_cases(&path, cases)?;
        } else if path.is_file() && path.extension().is_some_and(|e| e.eq_ignore_ascii_case("lsp"))
        {
            cases.push(path);
        }
    }
    Ok(())
}

fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder).and_then(|entries| entries.map(|e| Ok(e?.path())).collect());
    let mut paths: Vec<_> = paths.map_err(|error| Failure::unreadable(folder, error))?;
    paths.sort();
    Ok(paths)
}

fn read_case(path: PathBuf, default: Language) -> Result<Entry> {
    let text = read_source(&path)?;
    let whole_path =
        std::path::absolute(&path).map_err(|error| Failure::unreadable(&path, error))?;
    let corpus_language = language_of_folder(&whole_path);
    let mut case = Case::parse(&text, corpus_language.unwrap_or(default))
        .map_err(|cause| Failure::unreadable(&path, cause))?;
    // The cases of a corpus stand alone, but a user's program may read the files beside it.
    if corpus_language.is_none() {
        add_files_read_by(&text, whole_path.parent().unwrap_or(&whole_path), &mut case)?;
    }
    Ok(Entry { name: path.display().to_string(), path: Some(path), case, recording: None })
}

/// The text of a Lisp file, however it was saved, with LF line ends.
fn decoded(bytes: &[u8]) -> Vec<u8> {
    lisp_core::Source::new("", bytes).text().into()
}

fn read_source(path: &Path) -> Result<Vec<u8>> {
    let bytes = fs::read(path).map_err(|error| Failure::unreadable(path, error))?;
    Ok(decoded(&bytes))
}

fn language_of_folder(path: &Path) -> Option<Language> {
    let mut folders = path.parent()?.iter().rev();
    folders.find_map(|name| Language::named(name.to_str()?))
}

/// Puts on the case's disk the files of `folder` that `text` loads or opens for reading by name.
fn add_files_read_by(text: &[u8], folder: &Path, case: &mut Case) -> Result<()> {
    let pieces: Vec<_> = text.split(|&byte| byte == b'"').collect();
    for (index, pair) in pieces.windows(2).enumerate() {
        let (call, name) = (pair[0].trim_ascii_end(), pair[1]);
        let loads = call.ends_with(b"(load");
        let is_read_mode = pieces.get(index + 3).is_some_and(|mode| mode.starts_with(b"r"));
        if !(loads || call.ends_with(b"(openi") || call.ends_with(b"(fopen") && is_read_mode) {
            continue;
        }
        let name = if loads { source_name(name) } else { file_name(name) };
        let Some(name) = name.ok().filter(|name| !case.files.contains_key(name)) else {
            continue;
        };
        let is_named =
            |path: &PathBuf| path.file_name().is_some_and(|n| n.eq_ignore_ascii_case(&name));
        let Some(path) = list(folder)?.into_iter().find(is_named).filter(|path| path.is_file())
        else {
            continue;
        };
        if loads {
            let source = read_source(&path)?;
            case.files.insert(name, source.clone());
            add_files_read_by(&source, folder, case)?;
        } else {
            let bytes = fs::read(&path).map_err(|error| Failure::unreadable(&path, error))?;
            case.files.insert(name, bytes);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_gets_the_files_that_it_reads_and_no_others() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
        write("main.lsp", "(load \"lib\") (load \"absent\") (fopen \"out.txt\" \"w\")\n");
        write("Lib.lsp", "(fopen \"in.txt\" \"r\") (load \"lib\")\n");
        write("in.txt", "data");
        write("out.txt", "old");
        let entries = at_paths(&[folder.path().join("main.lsp")], Language::V11).unwrap();
        let names: Vec<_> = entries[0].case.files.keys().collect();
        assert_eq!(names, ["IN.TXT", "LIB.LSP"]);
    }
}
