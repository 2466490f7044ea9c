//! `xlisp80 run`: files and a prompt, on either engine.

mod console;
mod files;
mod front_door;
pub mod guest;
mod native;
mod options;
mod prompt;
pub mod sources;

use std::path::PathBuf;

use crate::dialect::{Dialect, has_guest};
use crate::failure::{Failure, Result};
use crate::guest::{Guest, HomeFiles};
pub use console::NativeConsole;
pub use files::FolderFiles;
pub use options::Args;
use options::Engine;

/// Runs the files, then the prompt.
pub fn run(args: Args) -> Result<()> {
    let first = args
        .files
        .first()
        .map(|named| crate::files::find_in_any_case(named).unwrap_or(named.clone()));
    if let Some(first) = first
        && let Some(kind) = front_door::Kind::of(&first, &args)
    {
        return front_door::open(&args, &first, &kind);
    }
    if args.image.are_given() && args.guest.is_none() {
        return Err(Failure::bad_input(
            "--format and --slice need a disk image, as the first FILE or --guest",
        ));
    }
    match (args.engine, &args.guest) {
        (Some(Engine::Native), Some(_)) => Err(Failure::bad_input("--guest needs --engine guest")),
        (Some(Engine::Guest), _) | (None, Some(_)) => {
            if let Some(option) = args.native_only() {
                return Err(Failure::bad_input(format_args!(
                    "{option} works only with the native engine"
                )));
            }
            let guest = Guest::choose(args.guest.as_deref(), args.dialect, &args.image.to_open()?)?;
            run_guest(&args, &guest, &args.files)
        }
        (_, None) => run_native(&args),
    }
}

fn run_native(args: &Args) -> Result<()> {
    if args.budget.is_some() {
        return Err(Failure::bad_input(
            "--budget counts Z-80 instructions, so it needs --engine guest",
        ));
    }
    let dialect = args.dialect.unwrap_or_default();
    if dialect == Dialect::Ll && args.native.int.is_some() {
        return Err(Failure::bad_input("--int does not apply to ll, whose integers have any size"));
    }
    let mut sources = sources::read(&args.files, &args.forms)?;
    if !args.batch {
        sources::check_complete(&sources, dialect)?;
        if has_guest(dialect) {
            sources = Vec::from_iter(sources::join(&sources));
        }
    }
    native::run(args, dialect, &sources)
}

fn run_guest(args: &Args, guest: &Guest, files: &[PathBuf]) -> Result<()> {
    let on_disk = guest.home.as_ref().map_or(Ok(HomeFiles::new()), |home| home.files())?;
    let sources = sources::read_beside(&on_disk, files, &args.forms)?;
    sources::check_complete(&sources, guest.dialect)?;
    guest::run(args, guest, sources::join(&sources).as_ref(), &on_disk)
}
