//! `xlisp80 original`.

use crate::cli::{Failure, Result};

/// The options of `original`.
#[derive(clap::Args)]
pub struct Args {}

/// Runs one action.
pub fn run(_args: Args) -> Result<()> {
    Err(Failure::failed("original is not built yet"))
}
