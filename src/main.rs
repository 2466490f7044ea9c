//! The `xlisp80` command.

mod cli;
mod conform;
mod cpm;
mod dialect;
mod disk;
mod failure;
mod files;
mod guest;
mod images;
mod original;
mod outputs;
mod run;
mod terminal;

use std::process::ExitCode;

fn main() -> ExitCode {
    // With a handler, passing the host's file size limit is an error that can be tidied up after.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
    let code = cli::dispatch().map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS);
    terminal::end_if_terminated();
    code
}
