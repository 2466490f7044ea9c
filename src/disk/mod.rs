//! The `disk` command: the files of images and archives, and making and converting images.

mod describe;
mod images;
mod read;
mod text;
mod write;

use std::path::{Path, PathBuf};

use disks::{ErrorKind, FileId, FileInfo, Geometry, OpenOptions, Pattern};

use crate::failure::{Failure, Result};

const EXAMPLES: &str = "\
A NAME may hold * and ?, and start with a user number: '*.COM', 3:NOTES.TXT, '*:*.BAK'.
An image in an archive is named as 'disks.zip!/work.img'.

Examples:
  xlisp80 disk ls kaypro.imd
  xlisp80 disk info games.h8d
  xlisp80 disk cat XLISP11.ARK XLISP.DOC --text
  xlisp80 disk get work.img '*.LSP' --text
  xlisp80 disk new work.img --format kpiv
  xlisp80 disk put work.img hanoi.lsp --text
  xlisp80 disk convert old.td0 old.imd";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the files of an image or an archive
    Ls(Selection),

    /// Write files to standard output
    #[command(mut_arg("names", |names| names.required(true)))]
    Cat(Selection),

    /// Copy files to a host folder
    Get {
        #[command(flatten)]
        selection: Selection,
        /// The folder to copy into, made if need be
        #[arg(long, short = 'o', value_name = "FOLDER", default_value = ".")]
        into: PathBuf,
    },

    /// Copy host files onto an image: all of them, or none
    Put {
        /// The image
        image: PathBuf,
        /// Host files, then perhaps where they go: a user (3:) or a new name (0:NEW.TXT)
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },

    /// Erase files from an image
    #[command(mut_arg("names", |names| names.required(true)))]
    Rm(Selection),

    /// Make a formatted image, ibm-3740 unless --format or a name such as .h8d says otherwise
    New {
        /// The image to make
        image: PathBuf,
        /// Host files to put on it
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Start from the bundled disk, which holds our XLISP for CP/M
        #[arg(long)]
        bundled: bool,
        /// The kind of file to write [default: by its extension]
        #[arg(long, value_name = "KIND")]
        container: Option<images::Kind>,
    },

    /// Say what an image is: its container, its format and why, its system and its comment
    Info {
        /// An image or an archive
        image: PathBuf,
    },

    /// List the formats that are detected
    Formats,

    /// Look for cross-linked and out-of-range blocks, lost sectors and bad checksums
    Check {
        /// An image or an archive
        image: PathBuf,
    },

    /// Copy an image into another kind of file
    Convert {
        /// The image to read
        image: PathBuf,
        /// The image to make
        output: PathBuf,
        /// The kind of file to write [default: by its extension]
        #[arg(long, value_name = "KIND")]
        container: Option<images::Kind>,
    },
}

#[derive(clap::Args)]
struct Selection {
    /// An image or an archive
    image: PathBuf,
    /// The files meant
    #[arg(value_name = "NAME")]
    names: Vec<String>,
}

#[derive(clap::Args)]
struct Options {
    /// The image's geometry, from `disk formats` or cpmtools [default: detected]
    #[arg(long, short, global = true, value_name = "NAME")]
    format: Option<String>,

    /// Look for --format in this file [default: ./diskdefs, then cpmtools' own]
    #[arg(long, global = true, value_name = "FILE", requires = "format")]
    diskdefs: Option<PathBuf>,

    /// The slice of a hard disk, from 0
    #[arg(long, global = true, value_name = "N")]
    slice: Option<usize>,

    /// Convert between host text and CP/M text, with its CR LF and closing control-Z
    #[arg(long, short, global = true)]
    text: bool,

    /// The user area of names that give none [default: 0]
    #[arg(long, short, global = true, value_name = "N", value_parser = clap::value_parser!(u8).range(..32))]
    user: Option<u8>,

    /// Overwrite host files, change read-only CP/M files, and read cross-linked files and bad sectors
    #[arg(long, global = true)]
    force: bool,
}

pub fn run(Args { action, options }: Args) -> Result<()> {
    match action {
        Action::Ls(selection) => read::list(&selection, &options),
        Action::Cat(selection) => read::cat(&selection, &options),
        Action::Get { selection, into } => read::get(&selection, &into, &options),
        Action::Check { image } => read::check(&image, &options),
        Action::Info { image } => describe::info(&image, &options),
        Action::Formats => describe::formats(),
        Action::Put { image, files } => write::put(&image, &files, &options),
        Action::Rm(selection) => write::remove(&selection, &options),
        Action::New { image, files, bundled, container } => {
            images::new(&image, &files, bundled, container, &options)
        }
        Action::Convert { image, output, container } => {
            images::convert(&image, &output, container, &options)
        }
    }
}

/// Exit code 1 when sound input could not be written, 2 when the input is at fault.
fn failure(error: disks::Error) -> Failure {
    match error.kind() {
        ErrorKind::Exists => Failure::failed(format_args!("{error}; --force overwrites it")),
        ErrorKind::Full(_)
        | ErrorKind::Locked
        | ErrorKind::ReadOnly(_)
        | ErrorKind::NotSaved(_) => Failure::failed(error),
        _ => Failure::bad_input(error),
    }
}

impl Options {
    fn geometry(&self) -> Result<Option<Geometry>> {
        let find = |name: &String| match &self.diskdefs {
            None => Geometry::named(name).map_err(failure),
            Some(path) => {
                Geometry::from_diskdefs_file(path, name).map_err(failure)?.ok_or_else(|| {
                    Failure::unreadable(path, format_args!("it defines no format {name}"))
                })
            }
        };
        self.format.as_ref().map(find).transpose()
    }

    fn to_open(&self) -> Result<OpenOptions> {
        Ok(OpenOptions::default().geometry(self.geometry()?).slice(self.slice).salvage(self.force))
    }

    /// `name` with the user of `--user`, unless it has its own.
    fn qualify(&self, name: &str) -> String {
        match self.user {
            Some(user) if !name.contains(':') => format!("{user}:{name}"),
            _ => name.to_owned(),
        }
    }
}

impl Selection {
    /// The files meant, once each, in the order of their names. No names mean every file.
    /// `is_unlisted` tells of a file that can be read by its exact name although it is not listed.
    fn choose(
        &self,
        files: &[FileInfo],
        options: &Options,
        is_unlisted: impl Fn(FileId) -> bool,
    ) -> Result<Vec<FileId>> {
        let ids = || files.iter().map(|file| file.id);
        if self.names.is_empty() {
            return Ok(ids()
                .filter(|id| options.user.is_none_or(|user| user == id.user))
                .collect());
        }
        let mut chosen = Vec::new();
        for name in &self.names {
            let name = options.qualify(name);
            let pattern: Pattern = name.parse().map_err(failure)?;
            let mut found: Vec<_> = ids().filter(|&id| pattern.matches(id)).collect();
            if found.is_empty() {
                found.extend(name.parse().ok().filter(|&id| is_unlisted(id)));
            }
            if found.is_empty() {
                return Err(no_match(&self.image, &name, files));
            }
            found.retain(|id| !chosen.contains(id));
            chosen.extend(found);
        }
        Ok(chosen)
    }
}

fn no_match(image: &Path, name: &str, files: &[FileInfo]) -> Failure {
    let bare = name.rsplit(':').next().unwrap_or(name);
    let in_any_user = format!("*:{bare}").parse::<Pattern>().ok();
    let elsewhere =
        in_any_user.and_then(|pattern| files.iter().find(|file| pattern.matches(file.id)));
    let hint = elsewhere.map(|file| format!(" (there is {}:{})", file.id.user, file.id.name));
    Failure::unreadable(
        image,
        format_args!("no file {}{}", name.to_uppercase(), hint.unwrap_or_default()),
    )
}
