//! The `xlisp80` command.

mod cli;
mod conform;
mod cpm;
mod disk;
mod guest;
mod live;
mod original;
mod run;
mod terminal;

use std::process::ExitCode;

fn main() -> ExitCode {
    match cli::dispatch() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
