//! `xlisp80 run`: files and a prompt, on either engine.

mod console;
mod files;
pub mod guest;
mod native;
mod options;
mod prompt;
pub mod sources;

use crate::cli::{Dialect, Failure, Result, has_guest};
use crate::guest::Guest;
pub use console::NativeConsole;
pub use files::FolderFiles;
pub use options::Args;
use options::Engine;

/// Runs the files, then the prompt.
pub fn run(args: Args) -> Result<()> {
    match (args.engine, &args.guest) {
        (Some(Engine::Native), Some(_)) => Err(Failure::bad_input("--guest needs --engine guest")),
        (Some(Engine::Guest), _) | (None, Some(_)) => run_guest(&args),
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

fn run_guest(args: &Args) -> Result<()> {
    if let Some(option) = args.batch.then_some("--batch").or(args.native.beyond_a_guest()) {
        return Err(Failure::bad_input(format_args!("{option} works only with the native engine")));
    }
    let sources = sources::read(&args.files, &args.forms)?;
    let guest = Guest::choose(args.guest.as_deref(), args.dialect)?;
    sources::check_complete(&sources, guest.dialect)?;
    guest::run(args, &guest, sources::join(&sources).as_ref())
}
