//! `put` and `rm`. Each changes the disk in memory and saves once, so it does all or nothing.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use disks::{Access, Disk, FileId, FileInfo};

use super::{Options, Selection, failure, text};
use crate::failure::{Failure, Result};

/// More than any CP/M file holds: reading stops here, and the disk then refuses the file.
const READ_LIMIT: u64 = 33 << 20;

fn open(image: &Path, options: &Options) -> Result<Disk> {
    options.to_open()?.disk(image, Access::Write).map_err(failure)
}

pub fn put(image: &Path, arguments: &[PathBuf], options: &Options) -> Result<()> {
    let mut disk = open(image, options)?;
    add_files(&mut disk, image, arguments, options)?;
    disk.commit().map_err(failure)
}

pub fn remove(selection: &Selection, options: &Options) -> Result<()> {
    let mut disk = open(&selection.image, options)?;
    let files = disk.files().map_err(failure)?;
    for file in selection.choose(&files, options, |_| false)? {
        require_writable(&selection.image, &files, file, options)?;
        disk.remove_file(file).map_err(failure)?;
    }
    disk.commit().map_err(failure)
}

pub fn add_files(
    disk: &mut Disk,
    image: &Path,
    arguments: &[PathBuf],
    options: &Options,
) -> Result<()> {
    let copies = plan(arguments, options)?;
    let present = disk.files().map_err(failure)?;
    // All that is replaced goes first, so that its room counts whatever the order.
    for (index, &(path, file)) in copies.iter().enumerate() {
        if copies[..index].iter().any(|&(_, earlier)| earlier == file) {
            return Err(Failure::unreadable(
                path,
                format_args!("two of the files would be {file}"),
            ));
        }
        if present.iter().any(|old| old.id == file) {
            require_writable(image, &present, file, options)?;
            disk.remove_file(file).map_err(failure)?;
        }
    }
    for (path, file) in copies {
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|host| host.take(READ_LIMIT).read_to_end(&mut bytes));
        read.map_err(|error| Failure::unreadable(path, error))?;
        let bytes = if options.text { text::to_cpm(&bytes) } else { bytes };
        disk.write_file(file, &bytes).map_err(failure)?;
    }
    Ok(())
}

fn require_writable(
    image: &Path,
    files: &[FileInfo],
    file: FileId,
    options: &Options,
) -> Result<()> {
    if !options.force && files.iter().any(|old| old.id == file && old.attributes.read_only) {
        let image = image.display();
        return Err(Failure::failed(format_args!(
            "{image}: {file} is read-only; --force overrules that"
        )));
    }
    Ok(())
}

/// The two halves of an argument such as `3:` or `3:NAME`.
fn split_user(argument: &Path) -> Option<(&str, &str)> {
    let halves = argument.to_str()?.split_once(':');
    halves.filter(|(user, _)| user.parse::<u8>().is_ok())
}

/// Each host file with its name on the disk. As for `cpmcp`, the last argument may say where.
fn plan<'a>(arguments: &'a [PathBuf], options: &Options) -> Result<Vec<(&'a Path, FileId)>> {
    let own_name = |path: &'a Path, user: Option<&str>| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let name = name.parse().map_err(|error| {
            Failure::bad_input(format_args!(
                "{error}; to give it another, follow it with 0:NAME.TYP"
            ))
        })?;
        let file = FileId { user: options.user.unwrap_or(0), name };
        let moved = user.map(|user| format!("{user}:{name}").parse().map_err(failure));
        Ok((path, moved.unwrap_or(Ok(file))?))
    };
    let Some((last, paths)) = arguments.split_last() else {
        return Ok(Vec::new());
    };
    match (paths, split_user(last)) {
        (_, None) => arguments.iter().map(|path| own_name(path, None)).collect(),
        ([_, ..], Some((user, ""))) => {
            paths.iter().map(|path| own_name(path, Some(user))).collect()
        }
        ([], Some((user, path))) => Ok(vec![own_name(Path::new(path), Some(user))?]),
        ([path], Some(_)) => Ok(vec![(path, last.to_string_lossy().parse().map_err(failure)?)]),
        (_, Some(_)) => Err(Failure::unreadable(last, "several files cannot all have this name")),
    }
}
