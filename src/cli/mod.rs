//! The command line: the list of subcommands. Each subcommand keeps its own `Args` beside its code.

mod manual;

use std::path::Path;

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::failure::{Failure, Result};

const EXAMPLES: &str = "\
Examples:
  xlisp80                       the prompt of the native XLISP 1.1
  xlisp80 game.lsp              load a file, then prompt
  xlisp80 xlisp.imd             start what is on a disk image or in an archive
  xlisp80 original download     install the 1983 XLISP.COM
  xlisp80 --engine guest        its prompt, on an emulated Z-80
  xlisp80 conform               check that the two agree
  xlisp80 conform --live        type at both at once

Control-\\ leaves any program. `xlisp80 COMMAND --help` has more examples.";

/// XLISP of 1983, on an emulated CP/M machine and natively, with side-by-side conformance testing.
#[derive(Parser)]
#[command(name = "xlisp80", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: crate::run::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Run Lisp files, or give a prompt (the default)
    Run(crate::run::Args),

    /// Run a CP/M program, or give the A> prompt
    Cpm(crate::cpm::Args),

    /// Check that the native engine behaves as the original does
    Conform(crate::conform::Args),

    /// List, read and change disk images, and read archives
    Disk(crate::disk::Args),

    /// Install the 1983 XLISP.COM, or show whether it is installed
    Original(crate::original::Args),

    /// Print a shell's completion script
    Completions(manual::CompletionsArgs),

    /// Print the man page
    Man(manual::ManArgs),
}

fn definition() -> clap::Command {
    Cli::command().after_help(EXAMPLES)
}

/// A sound command line for `run`. Defining the other subcommands takes a tenth of the start-up, so
/// that is left until help, an error or another first word asks for it.
fn plain_run() -> Option<Cli> {
    let words = Vec::from_iter(std::env::args_os());
    let first = words.get(1).map_or(Some("-"), |word| word.to_str())?;
    let is_named = first == "run";
    if !is_named && !first.contains(['-', '.', '/']) {
        return None;
    }
    let definition = crate::run::Args::augment_args(clap::Command::new("xlisp80"));
    let matches = definition.try_get_matches_from(words.get(usize::from(is_named)..)?).ok()?;
    let parse = || crate::run::Args::from_arg_matches(&matches).ok();
    Some(Cli { command: if is_named { Some(Command::Run(parse()?)) } else { None }, run: parse()? })
}

/// Parses the command line and runs what it names.
pub fn dispatch() -> Result<()> {
    let cli = plain_run().unwrap_or_else(|| {
        Cli::from_arg_matches(&definition().get_matches()).unwrap_or_else(|error| error.exit())
    });
    if let (None, Some(word)) = (&cli.command, cli.run.files.first()) {
        reject_misplaced_command(word)?;
    }
    match cli.command.unwrap_or(Command::Run(cli.run)) {
        Command::Run(args) => crate::run::run(args),
        Command::Cpm(args) => crate::cpm::run(args),
        Command::Conform(args) => crate::conform::run(args),
        Command::Disk(args) => crate::disk::run(args),
        Command::Original(args) => crate::original::run(args),
        Command::Completions(args) => manual::completions(&args, definition()),
        Command::Man(args) => manual::man(&args, definition()),
    }
}

/// Fails if `word`, taken for a FILE, names no file and looks meant as a subcommand.
fn reject_misplaced_command(word: &Path) -> Result<()> {
    let is_word = |text: &&str| text.bytes().all(|byte| byte.is_ascii_lowercase());
    let is_missing = |_: &&str| !word.exists() && crate::run::sources::find(word).is_none();
    let Some(word) = word.to_str().filter(is_word).filter(is_missing) else {
        return Ok(());
    };
    let definition = definition();
    let names = definition.get_subcommands().map(clap::Command::get_name);
    let likeness = |name: &str| strsim::normalized_damerau_levenshtein(word, name);
    match names
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
        .filter(|name| likeness(name) >= 0.7)
    {
        Some(name) if name == word => Err(Failure::bad_input(format_args!(
            "{name} must come before the options: xlisp80 {name} [OPTIONS]"
        ))),
        Some(name) => Err(Failure::bad_input(format_args!(
            "{word}: No such file or command; did you mean `xlisp80 {name}`?"
        ))),
        None => Ok(()),
    }
}
