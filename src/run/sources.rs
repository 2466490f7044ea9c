//! The Lisp text named on the command line.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use disks::{FileName, Volume};
use lisp_core::{Dialect, Source};

use crate::failure::{Failure, Result};
use crate::files::find_in_any_case;
use crate::guest::HomeFiles;

/// Far more than any program, and little enough that `/dev/zero` is an error and not a crash.
const LARGEST_SOURCE: u64 = 256 << 20;

/// Each of `files`, then all the `forms` as one more.
pub fn read(files: &[impl AsRef<Path>], forms: &[String]) -> Result<Vec<Source>> {
    read_beside(&HomeFiles::new(), files, forms)
}

/// Like [`read`], where a file that the host does not have may be one of those `on_disk`.
pub fn read_beside(
    on_disk: &HomeFiles,
    files: &[impl AsRef<Path>],
    forms: &[String],
) -> Result<Vec<Source>> {
    let read = |path: &Path| read_from_disk(on_disk, path).unwrap_or_else(|| read_file(path));
    let mut sources = files.iter().map(|path| read(path.as_ref())).collect::<Result<Vec<_>>>()?;
    if !forms.is_empty() {
        sources.push(Source::new("-e", forms.join("\n")));
    }
    Ok(sources)
}

/// Finds a file as the original would: in any letter case, and with `.lsp` understood.
pub fn find(given: &Path) -> Option<PathBuf> {
    let with_type = || find_in_any_case(&given.with_added_extension("lsp"));
    find_in_any_case(given).filter(|path| !path.is_dir()).or_else(with_type)
}

fn read_from_disk(on_disk: &HomeFiles, given: &Path) -> Option<Result<Source>> {
    let named = |name: String| on_disk.get_key_value(&name.parse::<FileName>().ok()?);
    let (name, contents) =
        named(given.to_str()?.to_owned()).or_else(|| named(format!("{}.lsp", given.display())))?;
    find(given).is_none().then(|| {
        let bytes = contents.as_ref().map_err(Failure::bad_input)?;
        require_text(given, Source::new(name.to_string(), bytes))
    })
}

fn read_file(given: &Path) -> Result<Source> {
    if given == Path::new("-") {
        let bytes = read_all(io::stdin()).map_err(|error| Failure::unreadable(given, error))?;
        return Ok(Source::new("<stdin>", bytes));
    }
    let found = find(given);
    let path = found.as_deref().unwrap_or(given);
    let bytes =
        File::open(path).and_then(read_all).map_err(|error| Failure::unreadable(path, error))?;
    // An image may well start with text, or with a control-Z that would hide the rest.
    if Volume::is_at(path) {
        return Err(Failure::unreadable(path, "this is a disk image or an archive, not Lisp"));
    }
    require_text(path, Source::new(path.to_string_lossy(), &bytes))
}

fn require_text(path: &Path, source: Source) -> Result<Source> {
    match looks_binary(&source) {
        true => Err(Failure::unreadable(path, "this is not a text file")),
        false => Ok(source),
    }
}

pub fn read_all(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if input.take(LARGEST_SOURCE + 1).read_to_end(&mut bytes)? as u64 > LARGEST_SOURCE {
        return Err(io::Error::other(format!("larger than {} MiB", LARGEST_SOURCE >> 20)));
    }
    Ok(bytes)
}

/// Whether `source` is something other than a program: it has control codes and no list, or more
/// control codes than anybody types.
pub fn looks_binary(source: &Source) -> bool {
    let is_stray = |byte: &&u8| matches!(byte, 1..=6 | 0x0e..=0x19 | 0x1c..=0x1f | 0x7f);
    let start = &source.text().as_bytes()[..source.text().len().min(4096)];
    let strays = start.iter().filter(is_stray).count();
    strays > start.len().max(200) / 16 || !start.contains(&b'(') && strays > 0
}

/// The one file that the original is started with, which holds all of `sources`. Its name is the
/// word on the CP/M command line, and never that of another file in the current folder.
pub fn join(sources: &[Source]) -> Option<Source> {
    let holder = |stem: &str| find_in_any_case(Path::new(&format!("{stem}.LSP")));
    let own_name = match sources {
        [] => return None,
        [only] => cpm_stem(only.name()).filter(|stem| {
            // The guest's drive does not follow a link out of the folder.
            holder(stem).is_none_or(|held| !held.is_symlink() && is_same_file(&held, only.name()))
        }),
        _ => None,
    };
    let mut spare_names = (80..1000).map(|number| format!("XLISP{number}"));
    let name = own_name.or_else(|| spare_names.find(|stem| holder(stem).is_none()));
    let text: String = sources.iter().map(Source::text).collect();
    Some(Source::new(name.unwrap_or_default(), text))
}

fn is_same_file(path: &Path, other: &str) -> bool {
    path.canonicalize()
        .is_ok_and(|path| Path::new(other).canonicalize().is_ok_and(|other| path == other))
}

fn cpm_stem(path: &str) -> Option<String> {
    let name = Path::new(path).file_name()?.to_str()?.parse::<FileName>().ok()?.to_string();
    name.strip_suffix(".LSP").map(str::to_owned)
}

/// Fails on the first source that ends inside a list or a string, where the original would go on
/// reading from the keyboard.
pub fn check_complete(sources: &[Source], dialect: Dialect) -> Result<()> {
    let checked = sources.iter().try_for_each(|source| source.check_complete(dialect));
    checked.map_err(Failure::failed)
}
