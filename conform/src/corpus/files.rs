//! Reading a user's cases from the host, with the files that they need.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use disks::{RECORD_SIZE, Volume};

use super::Entry;
use crate::case::{file_name, source_name};
use crate::error::{Error, Result};
use crate::language::Language;
use crate::recording;
use crate::transcript::CONTROL_Z;

/// More than a CP/M drive holds, and little enough that `/dev/zero` is an error and not a crash.
const LARGEST_FILE: u64 = 16 << 20;

/// Adds the case at `path` to `entries`, or all that are in the folder at `path`.
pub fn read_cases(path: &Path, default: Language, entries: &mut Vec<Entry>) -> Result<()> {
    if !path.is_dir() {
        entries.push(read_case(path, default)?);
        return Ok(());
    }
    for path in list(path)? {
        if path.is_dir() && !path.is_symlink() || path.is_file() && has_type(&path, "lsp") {
            read_cases(&path, default, entries)?;
        }
    }
    Ok(())
}

fn has_type(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|kind| kind.eq_ignore_ascii_case(wanted))
}

fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder).and_then(|entries| entries.map(|e| Ok(e?.path())).collect());
    let mut paths: Vec<_> = paths.map_err(|error| Error::io(folder, error))?;
    paths.sort();
    Ok(paths)
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)) {
        Ok(length) if length as u64 <= LARGEST_FILE => Ok(bytes),
        Ok(_) => Err(Error::io(path, io::ErrorKind::FileTooLarge.into())),
        Err(error) => Err(Error::io(path, error)),
    }
}

fn read_case(path: &Path, default: Language) -> Result<Entry> {
    let not_a_case = |what| Error::NotACase { path: path.to_owned(), what };
    if Volume::is_at(path) {
        return Err(not_a_case("a disk image or an archive"));
    }
    let bytes = read(path)?;
    let text = decoded(&bytes);
    if has_type(path, "com") || is_binary(&bytes, &text) {
        return Err(not_a_case("a program or some other binary file"));
    } else if text.starts_with(recording::MAGIC.as_bytes()) {
        return Err(Error::malformed(
            path,
            "this is a recording; its case is the .lsp file".into(),
        ));
    }
    let whole_path = std::path::absolute(path).map_err(|error| Error::io(path, error))?;
    let corpus_language = Language::of_folder(&whole_path);
    let name = path.display().to_string();
    let mut entry = Entry::from_text(&name, &text, corpus_language.unwrap_or(default))?;
    entry.path = Some(path.to_owned());
    // The cases of a corpus stand alone, but a user's program may read the files beside it.
    if corpus_language.is_none() {
        add_files_read_by(&text, whole_path.parent().unwrap_or(&whole_path), &mut entry)?;
    }
    Ok(entry)
}

/// Whether a file with these `bytes`, which decode to `text`, has more control codes than anybody
/// types. A control-Z may come early in a program, so the bytes after one count unless there is a
/// list before it.
fn is_binary(bytes: &[u8], text: &[u8]) -> bool {
    let has_many_strays = |bytes: &[u8]| {
        let start = &bytes[..bytes.len().min(4096)];
        let strays = start.iter().filter(|byte| matches!(byte, 1..=6 | 0x0e..=0x19 | 0x1c..=0x1f));
        strays.count() > start.len().max(200) / 24
    };
    let is_filler = !bytes.is_empty() && bytes.iter().all(|byte| matches!(byte, 0 | 0xe5));
    is_filler || has_many_strays(text) || !text.contains(&b'(') && has_many_strays(bytes)
}

/// The text of a Lisp file, however it was saved, with LF line ends.
pub fn decoded(bytes: &[u8]) -> Vec<u8> {
    lisp_core::Source::new("", bytes).text().into()
}

/// Puts on the case's disk the files of `folder` that `text` loads or opens for reading by name.
fn add_files_read_by(text: &[u8], folder: &Path, entry: &mut Entry) -> Result<()> {
    let pieces: Vec<_> = text.split(|&byte| byte == b'"').collect();
    for (index, pair) in pieces.windows(2).enumerate() {
        let (call, name) = (pair[0].trim_ascii_end(), pair[1]);
        let loads = call.ends_with(b"(load");
        let is_read_mode = pieces.get(index + 3).is_some_and(|mode| mode.starts_with(b"r"));
        if !(loads || call.ends_with(b"(openi") || call.ends_with(b"(fopen") && is_read_mode) {
            continue;
        }
        let name = if loads { source_name(name) } else { file_name(name) };
        let Some(name) = name.ok().filter(|name| !entry.case.files.contains_key(name)) else {
            continue;
        };
        let is_named =
            |path: &PathBuf| path.file_name().is_some_and(|n| n.eq_ignore_ascii_case(&name));
        let Some(path) = list(folder)?.into_iter().find(is_named).filter(|path| path.is_file())
        else {
            continue;
        };
        let bytes = read(&path)?;
        entry.data_files.push(path);
        if loads {
            let mut source = decoded(&bytes);
            // The original knows a file's end only by this, for which a full record has no room.
            source.extend(source.len().is_multiple_of(RECORD_SIZE).then_some(CONTROL_Z));
            entry.case.files.insert(name, source.clone());
            add_files_read_by(&source, folder, entry)?;
        } else {
            entry.case.files.insert(name, bytes);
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
        let entry = read_case(&folder.path().join("main.lsp"), Language::V11).unwrap();
        let names: Vec<_> = entry.case.files.keys().collect();
        assert_eq!(names, ["IN.TXT", "LIB.LSP"]);
    }
}
