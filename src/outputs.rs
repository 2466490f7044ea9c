//! Keeping a report, a trace or a log from taking the place of something that the user needs.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use disks::Volume;

use crate::failure::{Failure, Result};
use crate::images::has_image_type;

/// Fails if an option would write to one of the run's `inputs`, to a Lisp file, a program, a
/// recording or a disk image, or to the same file as another option.
pub fn check(outputs: &[(&str, Option<&Path>)], inputs: &[PathBuf]) -> Result<()> {
    let given = Vec::from_iter(outputs.iter().filter_map(|&(option, path)| Some((option, path?))));
    for (index, &(option, path)) in given.iter().enumerate() {
        let refusal = |what: &str| {
            Err(Failure::unreadable(
                path,
                format_args!("this is {what}, so {option} will not write to it"),
            ))
        };
        if let Some((other, _)) = given[..index].iter().find(|(_, other)| is_same(other, path)) {
            return refusal(&format!("also the file of {other}"));
        } else if inputs.iter().any(|input| is_same(input, path)) {
            return refusal("an input of this run");
        } else if let Some(what) = precious(path) {
            return refusal(what);
        }
    }
    Ok(())
}

/// Whether two paths lead to one file, or would once it is made. A device may be shared.
fn is_same(a: &Path, b: &Path) -> bool {
    if a.is_file() && b.is_file() {
        return same_file::is_same_file(a, b).unwrap_or(false);
    }
    !a.exists()
        && std::path::absolute(a).is_ok_and(|a| std::path::absolute(b).is_ok_and(|b| a == b))
}

/// What the file at `path` is, if it is of a kind that no such option writes.
fn precious(path: &Path) -> Option<&'static str> {
    let target = path.canonicalize().ok().filter(|target| target.is_file())?;
    let names = [path, &target];
    let has_type = |wanted: &str| {
        names
            .iter()
            .any(|name| name.extension().is_some_and(|kind| kind.eq_ignore_ascii_case(wanted)))
    };
    let mut start = Vec::new();
    File::open(path).and_then(|file| file.take(64).read_to_end(&mut start)).ok()?;
    match () {
        () if has_type("lsp") => Some("a Lisp file"),
        () if has_type("com") => Some("a program"),
        () if start.starts_with(b"xlisp80 recording ") => Some("a recording"),
        () if names.into_iter().any(has_image_type) || Volume::is_at(path) => {
            Some("a disk image or an archive")
        }
        () => None,
    }
}
