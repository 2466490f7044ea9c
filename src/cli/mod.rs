//! The command line: the list of subcommands, and the option types that they share.
//! Each subcommand keeps its own `Args` beside its code.

mod dialect;
mod failure;
mod files;
mod manual;

use clap::{CommandFactory, Parser, Subcommand};

pub use dialect::{Dialect, dialect_parser, has_guest};
pub use failure::{Failure, Result, note, printable};
pub use files::{read_program, replace_file};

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

/// Parses the command line and runs what it names.
pub fn dispatch() -> Result<()> {
    let cli = Cli::parse();
    match cli.command.unwrap_or(Command::Run(cli.run)) {
        Command::Run(args) => crate::run::run(args),

        Command::Cpm(args) => crate::cpm::run(args),

        Command::Conform(args) => crate::conform::run(args),
        Command::Disk(args) => crate::disk::run(args),
        Command::Original(args) => crate::original::run(args),
        Command::Completions(args) => manual::completions(&args, Cli::command()),
        Command::Man(args) => manual::man(&args, Cli::command()),
    }
}
