//! `xlisp80 run`.

use crate::cli::{Failure, Result};

/// The options of `run`.
#[derive(clap::Args)]
pub struct Args {}

/// Runs the files, then the prompt.
pub fn run(_args: Args) -> Result<()> {
    Err(Failure::failed("run is not built yet"))
}
