//! The command line of `conform`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::shard::Shard;
use crate::cli::{Dialect, dialect_parser};

const EXAMPLES: &str = "\
Examples:
  xlisp80 conform                               the built-in corpus
  xlisp80 conform mine.lsp --guest XLISP.COM    your own file, on both engines
  xlisp80 conform --record cases/               keep what the original does with each case
  xlisp80 conform --generate 500 --seed 1       look for differences in generated programs
  xlisp80 conform --html report.html            each case side by side

The exit code is 1 if a case differs, or if none gets a verdict.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Cases (.lsp files) or folders of them [default: the built-in corpus]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,

    /// Judge only this dialect's cases, and take it for those that name none
    #[arg(long, value_name = "D", value_parser = dialect_parser())]
    pub dialect: Option<Dialect>,

    /// The XLISP to compare with: a .COM, a folder, image or archive that holds one, or `bundled`
    #[arg(long, value_name = "PATH|bundled")]
    pub guest: Option<PathBuf>,

    /// Run each case on the guest alone, and keep a recording beside it
    #[arg(long, requires = "paths", conflicts_with_all = ["generate", "live", "html", "junit"])]
    pub record: bool,

    /// Compare with the recordings only, even if a guest is at hand
    #[arg(long, conflicts_with_all = ["guest", "record", "generate", "live", "coverage"])]
    pub recorded: bool,

    /// Judge N generated programs, as well as any PATH
    #[arg(long, value_name = "N")]
    pub generate: Option<NonZeroUsize>,

    /// Which programs to generate [default: new ones each time]
    #[arg(long, value_name = "S", requires = "generate")]
    pub seed: Option<u64>,

    /// Where generated programs that differ are saved, once shrunk
    #[arg(long, value_name = "FOLDER", default_value = "differences")]
    pub save: PathBuf,

    /// Type at both engines at once, in two panes. Each PATH is loaded first
    #[arg(long, conflicts_with_all = ["generate", "coverage", "html", "junit", "shard"])]
    pub live: bool,

    /// The screen codes and keys that the program in the live view uses
    #[arg(long, value_enum, default_value_t, requires = "live")]
    pub terminal: crate::terminal::TerminalKind,

    /// Show which of the guest's conditional branches went each way
    #[arg(long)]
    pub coverage: bool,

    /// Also write the report as one web page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,

    /// Also write the report as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,

    /// Run only the Ith of N equal parts, counted from 1
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    pub shard: Shard,

    /// Stop at the first difference
    #[arg(long)]
    pub fail_fast: bool,

    /// How many cases run at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,

    /// Millions of guest instructions for one case, after which it has no verdict
    /// [default: 2000, or 100 for a generated program]
    #[arg(long, value_name = "MILLIONS", value_parser = clap::value_parser!(u32).range(1..))]
    pub budget: Option<u32>,

    /// Make the native engine collect garbage at every chance (slow)
    #[arg(long)]
    pub gc_stress: bool,
}
