//! `xlisp80 FILE`, where FILE is no Lisp but an image, an archive or a CP/M program.

use std::path::Path;

use disks::{END_OF_TEXT, Volume};

use super::options::{Args, Engine};
use crate::cpm;
use crate::failure::{Failure, Result, note};
use crate::files::read_program;
use crate::guest::{self, Guest, Home};
use crate::images;

pub enum Kind {
    /// An image or an archive.
    Volume,
    Program,
}

impl Kind {
    /// `None` for anything else, which is taken for Lisp.
    pub fn of(path: &Path, args: &Args) -> Option<Self> {
        let has_format = args.image.format.is_some() && args.guest.is_none() && path.is_file();
        if has_format || Volume::is_at(path) {
            return Some(Self::Volume);
        }
        // Machine code has no signature, so a program needs its type or XLISP's banner.
        let bytes = read_program(path.is_file().then_some(path)?).ok()?;
        let is_program = guest::is_com(path) || guest::dialect_in_banner(&bytes).is_some();
        (is_program && !is_text(&bytes)).then_some(Self::Program)
    }
}

fn is_text(bytes: &[u8]) -> bool {
    let text = bytes.split(|&byte| byte == END_OF_TEXT).next().unwrap_or_default();
    let is_typed = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
    let is_plain = text.iter().all(is_typed) && (text.is_ascii() || text.contains(&b'('));
    is_plain || [b"\xFF\xFE", b"\xFE\xFF"].iter().any(|mark| bytes.starts_with(*mark))
}

/// Starts what is at `path`, the first of the files in `args`.
pub fn open(args: &Args, path: &Path, kind: &Kind) -> Result<()> {
    let what = match kind {
        Kind::Volume => "a disk image or an archive",
        Kind::Program => "a CP/M program",
    };
    let native = (args.engine == Some(Engine::Native)).then_some("--engine native");
    if let Some(option) = native.or(args.native_only()) {
        let cause = format_args!(
            "this is {what}, and {option} is only for Lisp files on the native engine"
        );
        return Err(Failure::unreadable(path, cause));
    }
    match kind {
        Kind::Volume => open_volume(args, path),
        Kind::Program if args.guest.is_some() => {
            Err(Failure::unreadable(path, "this is a CP/M program, and --guest names another"))
        }
        Kind::Program if guest::is_xlisp(path) => {
            let guest = Guest::choose(Some(path), args.dialect, &args.image.to_open()?)?;
            start_guest(args, &guest, &format!("starting {guest} on an emulated Z-80"))
        }
        Kind::Program if !args.forms.is_empty() => {
            Err(Failure::unreadable(path, "this program is no XLISP, so it cannot evaluate -e"))
        }
        Kind::Program => {
            note(format_args!(
                "running {} under CP/M, with the current folder as drive A",
                path.display()
            ));
            cpm::run(cpm::Args::for_program(path, &words(args), args.terminal, args.budget))
        }
    }
}

fn open_volume(args: &Args, path: &Path) -> Result<()> {
    let options = args.image.to_open()?;
    if args.guest.is_none()
        && let Some(guest) = Guest::in_volume(path, args.dialect, &options)?
        && let Some(home) = &guest.home
        && let Some(program) = home.program
    {
        let (place, kind) = (home.path.display(), images::describe(&home.volume));
        return start_guest(args, &guest, &format!("starting {program} from {place} ({kind})"));
    }
    let path = images::unwrapped(path)?;
    let volume = options.volume(&path).map_err(Failure::bad_input)?;
    let place = format!("{} ({})", path.display(), images::describe(&volume));
    let is_lisp =
        |file: &Path| file.extension().is_some_and(|kind| kind.eq_ignore_ascii_case("lsp"));
    let wants_lisp = args.guest.is_some()
        || args.engine.is_some()
        || args.dialect.is_some()
        || !args.forms.is_empty()
        || args.files[1..].iter().any(|file| is_lisp(file));
    if wants_lisp {
        let mut guest = Guest::choose(args.guest.as_deref(), args.dialect, &Default::default())?;
        guest.home = Some(Home { path, volume, program: None }.into());
        return start_guest(args, &guest, &format!("starting {guest} with the files of {place}"));
    }
    drop(volume);
    note(format_args!(
        "{place} holds no XLISP, so it is CP/M's drive A, and the current folder is B"
    ));
    cpm::run(cpm::Args::for_volume(&path, &args.image, &words(args), args.terminal, args.budget))
}

fn start_guest(args: &Args, guest: &Guest, announcement: &str) -> Result<()> {
    note(announcement);
    super::run_guest(args, guest, &args.files[1..])
}

/// What follows the first file, as a CP/M command line.
fn words(args: &Args) -> Vec<String> {
    args.files[1..].iter().map(|word| word.to_string_lossy().into_owned()).collect()
}
