//! The man page and the shell completions, made from the definition of the command line.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::failure::{Failure, Result};

/// The options of `completions`.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  xlisp80 completions bash > ~/.local/share/bash-completion/completions/xlisp80"
)]
pub struct CompletionsArgs {
    /// The shell to write them for
    shell: Shell,
}

/// The options of `man`.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  xlisp80 man | man -l -\n  xlisp80 man ~/.local/share/man/man1"
)]
pub struct ManArgs {
    /// Write a page for each subcommand into this folder, instead of printing the main one
    folder: Option<PathBuf>,
}

pub fn completions(args: &CompletionsArgs, mut command: Command) -> Result<()> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "xlisp80", &mut script);
    io::stdout().write_all(&script).map_err(Failure::output)
}

pub fn man(args: &ManArgs, command: Command) -> Result<()> {
    let Some(folder) = &args.folder else {
        return Man::new(command).render(&mut io::stdout()).map_err(Failure::output);
    };
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(command, folder))
        .map_err(|error| {
            Failure::failed(format_args!("cannot write to {}: {error}", folder.display()))
        })
}
