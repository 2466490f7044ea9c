//! The command line of `conform`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use conform::Shard;
use lisp_core::Tier;

use crate::dialect::{Dialect, dialect_parser, tier_parser};

const EXAMPLES: &str = "\
Examples:
  xlisp80 conform                               the built-in corpus
  xlisp80 conform mine.lsp --guest XLISP.COM    your own file, on both engines
  xlisp80 conform --guest MYLISP.COM            your own build for CP/M
  xlisp80 conform --command ./xlisp             your own build for this computer
  xlisp80 conform --command ./xlisp --expected known.txt --bless
                                                accept its differences, so that only changes fail
  xlisp80 conform --record cases/               keep what the original does with each case
  xlisp80 conform --generate 500 --mutate 500   look for differences in programs made for it
  xlisp80 conform --html report.html            each case side by side

The exit code is 1 if a case differs, or if none gets a verdict.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group(clap::ArgGroup::new("search").args(["generate", "mutate"]).multiple(true)))]
#[command(group(clap::ArgGroup::new("judging").multiple(true).conflicts_with_all(["record", "live", "list", "export"])
    .args(["generate", "mutate", "command", "html", "junit", "expected", "strict"])))]
pub struct Args {
    /// Cases (.lsp files), folders of them, or names of built-in ones [default: the built-in corpus]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,

    /// Judge only this dialect's cases, and take it for those that name none
    #[arg(long, value_name = "D", value_parser = dialect_parser())]
    pub dialect: Option<Dialect>,

    /// The XLISP to compare with: a .COM, a folder, image or archive that holds one, or `bundled`
    #[arg(long, value_name = "PATH|bundled")]
    pub guest: Option<PathBuf>,

    /// Judge this program, in place of the native engine. It is split into words as by a shell
    ///
    /// It runs in a scratch folder with the case's files, and gets the keys on its standard input,
    /// followed by (exit). A word that names a file here is given as a whole path.
    #[arg(long, value_name = "CMD", conflicts_with_all = ["guest", "coverage"])]
    pub command: Option<String>,

    /// How long the command may take over one case [default: 5 or more, by the size of the case]
    #[arg(long, value_name = "SECONDS", requires = "command", value_parser = clap::value_parser!(u64).range(1..))]
    pub timeout: Option<u64>,

    /// Take only the cases with this text in their names; it may be given again
    #[arg(long, value_name = "TEXT", conflicts_with = "live")]
    pub only: Vec<String>,

    /// Print the names of the cases, and judge none
    #[arg(long, conflicts_with_all = ["record", "live", "export"])]
    pub list: bool,

    /// Copy the built-in cases and their recordings into this folder, and judge none
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["record", "live"])]
    pub export: Option<PathBuf>,

    /// The known differences: the run fails only for a new one, or for one that has gone
    #[arg(long, value_name = "FILE")]
    pub expected: Option<PathBuf>,

    /// Write the differences of this run to the file of --expected, and pass
    #[arg(long, requires = "expected", conflicts_with = "search")]
    pub bless: bool,

    /// Fail for a case that gets no verdict, too
    #[arg(long)]
    pub strict: bool,

    /// Run each case on the guest alone, and keep a recording beside it
    #[arg(long, requires = "paths", conflicts_with = "live")]
    pub record: bool,

    /// Compare with the recordings only, even if a guest is at hand
    #[arg(long, conflicts_with_all = ["guest", "record", "search", "live", "coverage"])]
    pub recorded: bool,

    /// Judge N generated programs, as well as any PATH
    #[arg(long, value_name = "N")]
    pub generate: Option<NonZeroUsize>,

    /// Judge N programs made by splicing and damaging the corpus's cases and any PATH
    #[arg(long, value_name = "N")]
    pub mutate: Option<NonZeroUsize>,

    /// Which programs to generate or mutate [default: new ones each time]
    #[arg(long, value_name = "S", requires = "search")]
    pub seed: Option<u64>,

    /// Where generated programs that differ are saved, once shrunk
    #[arg(long, value_name = "FOLDER", default_value = "differences")]
    pub save: PathBuf,

    /// Type at both engines at once, in two panes. Each PATH is loaded first
    #[arg(long, conflicts_with_all = ["coverage", "shard"])]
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

    /// Stop at the first case that fails
    #[arg(long)]
    pub fail_fast: bool,

    /// How many cases run at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,

    /// Millions of guest instructions for one case, after which it has no verdict
    /// [default: 8000; 2000 for a built-in case, and 100 for a generated one]
    #[arg(long, value_name = "MILLIONS", value_parser = clap::value_parser!(u32).range(1..))]
    pub budget: Option<u32>,

    /// Make the native engine run all that it can on this tier from its first call
    #[arg(long, value_name = "TIER", value_parser = tier_parser())]
    pub tier: Option<Tier>,

    /// Make the native engine collect garbage at every chance (slow)
    #[arg(long)]
    pub gc_stress: bool,
}

impl Args {
    /// Whether the run makes programs of its own.
    pub fn is_search(&self) -> bool {
        self.generate.is_some() || self.mutate.is_some()
    }
}
