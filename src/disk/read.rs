//! `ls`, `cat`, `get` and `check`, which never change what they read.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use disks::{Fault, FileId, FileInfo, Severity, Volume};

use super::{Options, Selection, failure, text};
use crate::failure::{Failure, Result, note, printable};

/// An open image or archive, with what it holds and what is wrong with it.
struct Source<'a> {
    path: &'a Path,
    options: &'a Options,
    volume: Volume,
    files: Vec<FileInfo>,
    faults: Vec<Fault>,
}

impl<'a> Source<'a> {
    fn open(path: &'a Path, options: &'a Options) -> Result<Self> {
        let volume = options.to_open()?.volume(path).map_err(failure)?;
        let files = volume.files().map_err(failure)?;
        let faults = volume.check().map_err(failure)?;
        Ok(Self { path, options, volume, files, faults })
    }

    fn choose(&self, selection: &Selection) -> Result<Vec<FileId>> {
        let chosen =
            selection.choose(&self.files, self.options, |id| self.volume.read_file(id).is_ok());
        // A file may be missing only because the rest of the archive is.
        chosen.map_err(|missing| {
            self.point_to_images();
            self.require_whole().err().unwrap_or(missing)
        })
    }

    /// Whoever looks into an archive of images most likely wants the files on those.
    fn point_to_images(&self) {
        if let Volume::Archive(archive) = &self.volume
            && let Some(image) = archive.images().first()
        {
            note(format_args!("to open an image in this archive, name it as in '{image}'"));
        }
    }

    /// Warns of what may spoil any of the files, such as a directory that fails its checksum.
    fn warn(&self) {
        let is_doubt =
            |fault: &&Fault| fault.severity == Severity::Conflict && fault.file.is_none();
        if let Some(doubt) = self.faults.iter().find(is_doubt) {
            note(format_args!("{}: warning: {doubt}", self.path.display()));
        }
    }

    /// Fails if something other than a listed file is lost.
    fn require_whole(&self) -> Result<()> {
        let mut losses = self.faults.iter().filter(|fault| fault.severity == Severity::Loss);
        match losses.find(|fault| fault.file.is_none()) {
            Some(loss) => Err(Failure::unreadable(self.path, loss)),
            None => Ok(()),
        }
    }

    fn read(&self, file: FileId) -> Result<Vec<u8>> {
        let bytes = self.volume.read_file(file).map_err(failure)?;
        for fault in self.faults.iter().filter(|fault| fault.file == Some(file)) {
            if fault.severity > Severity::Oddity && !self.options.force {
                return Err(Failure::unreadable(
                    self.path,
                    format_args!("{fault}; --force reads it anyway"),
                ));
            }
            note(format_args!("{}: {fault}", self.path.display()));
        }
        Ok(if self.options.text { text::to_host(&bytes) } else { bytes })
    }

    /// Such as `3 files, 186K free (kpii, ImageDisk)`.
    fn summary(&self, files: usize) -> Result<String> {
        let files = count(files, "file");
        let free = match &self.volume {
            Volume::Archive(_) => String::new(),
            Volume::Image(disk) => {
                format!(", {}K free", disk.free_space().map_err(failure)?.bytes / 1024)
            }
        };
        Ok(format!("{files}{free} ({})", crate::images::describe(&self.volume)))
    }
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn print(bytes: &[u8]) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(Failure::output)
}

pub fn print_lines(lines: &[String]) -> Result<()> {
    print(printable(&(lines.join("\n") + "\n")).as_bytes())
}

/// Reports every failure, and ends with the last.
fn report_all(failures: impl Iterator<Item = Failure>) -> Result<()> {
    let last = failures.reduce(|earlier, later| {
        note(earlier);
        later
    });
    last.map_or(Ok(()), Err)
}

pub fn list(selection: &Selection, options: &Options) -> Result<()> {
    let source = Source::open(&selection.image, options)?;
    let chosen: BTreeSet<_> = source.choose(selection)?.into_iter().collect();
    let is_listed = |fault: &&Fault| fault.file.is_none_or(|file| chosen.contains(&file));
    let faults =
        source.faults.iter().filter(is_listed).filter(|fault| fault.severity > Severity::Oddity);
    let faults: Vec<_> = faults.collect();
    let line = |file: &FileInfo| {
        let marks = [
            (file.attributes.read_only, "  read-only"),
            (file.attributes.system, "  system"),
            (faults.iter().any(|fault| fault.file == Some(file.id)), "  damaged"),
        ];
        let marks: String = marks.iter().filter(|mark| mark.0).map(|mark| mark.1).collect();
        format!("{:15} {:>8}{marks}", file.id, file.size)
    };
    let mut lines: Vec<_> =
        source.files.iter().filter(|file| chosen.contains(&file.id)).map(line).collect();
    lines.push(source.summary(lines.len())?);
    print_lines(&lines)?;
    source.point_to_images();

    let Some(worst) = faults.iter().rev().max_by_key(|fault| fault.severity) else {
        return Ok(());
    };
    let others = if faults.len() > 1 { "; `disk check` lists all the faults" } else { "" };
    let complaint = Failure::unreadable(source.path, format_args!("{worst}{others}"));
    if worst.severity == Severity::Loss {
        return Err(complaint);
    }
    note(complaint);
    Ok(())
}

pub fn cat(selection: &Selection, options: &Options) -> Result<()> {
    let source = Source::open(&selection.image, options)?;
    source.warn();
    source.choose(selection)?.into_iter().try_for_each(|file| print(&source.read(file)?))
}

/// Copies nothing if anything would be overwritten, and otherwise every file that can be read.
pub fn get(selection: &Selection, folder: &Path, options: &Options) -> Result<()> {
    let source = Source::open(&selection.image, options)?;
    source.warn();
    let chosen = source.choose(selection)?;
    let by_user = chosen.iter().any(|file| file.user != chosen[0].user);
    let mut targets = Vec::new();
    let mut taken = BTreeSet::new();
    for &file in &chosen {
        let mut path = folder.to_owned();
        if by_user && file.user > 0 {
            path.push(file.user.to_string());
            refuse_link(&path)?;
        }
        path.push(host_name(file, &selection.names));
        refuse_link(&path)?;
        if !taken.insert(path.to_string_lossy().to_lowercase()) {
            return Err(refusal(&path, "two of the files would have this name"));
        } else if path.exists() && !options.force {
            return Err(refusal(&path, "exists already; --force overwrites it"));
        } else if path.exists() && path.canonicalize().ok() == source.path.canonicalize().ok() {
            return Err(refusal(&path, "this is the file being read"));
        }
        targets.push((file, path));
    }
    let copy = |(file, path): (FileId, PathBuf)| {
        let bytes = source.read(file)?;
        let parent = path.parent().unwrap_or(folder);
        fs::create_dir_all(parent).map_err(|error| refusal(parent, &error.to_string()))?;
        disks::save(&path, &bytes, options.force).map_err(failure)
    };
    let copies = targets.into_iter().map(copy);
    report_all(copies.chain([source.require_whole()]).filter_map(Result::err))
}

/// In lower case, unless the user spelled the name out.
fn host_name(file: FileId, typed: &[String]) -> String {
    let safe = file.name.to_host();
    let mut spellings = typed.iter().filter_map(|name| name.rsplit(':').next());
    spellings.find(|name| name.eq_ignore_ascii_case(&safe)).map_or(safe.clone(), str::to_owned)
}

fn refusal(path: &Path, reason: &str) -> Failure {
    Failure::failed(format_args!("{}: {reason}", path.display()))
}

/// The name comes from the image, so it must not be able to lead out of the folder.
fn refuse_link(path: &Path) -> Result<()> {
    match path.is_symlink() {
        true => Err(refusal(path, "it is a symbolic link, which `get` does not write through")),
        false => Ok(()),
    }
}

pub fn check(image: &Path, options: &Options) -> Result<()> {
    let source = Source::open(image, options)?;
    let is_error = |fault: &&Fault| fault.severity > Severity::Oddity;
    let label = |fault| if is_error(&fault) { "" } else { "note: " };
    let mut lines: Vec<_> = source
        .faults
        .iter()
        .map(|fault| format!("{}: {}{fault}", image.display(), label(fault)))
        .collect();
    let errors = source.faults.iter().filter(is_error).count();
    let verdict = if errors == 0 { "no faults".into() } else { count(errors, "fault") };
    lines.push(format!(
        "{}: {verdict} in {}",
        image.display(),
        source.summary(source.files.len())?
    ));
    print_lines(&lines)?;
    if errors == 0 { Ok(()) } else { Err(Failure::reported()) }
}
