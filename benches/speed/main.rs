//! The benchmark: `cargo bench`. `docs/performance.md` gives the method.
//!
//! A program is a folder under `benches/programs/`, with one file for each language and a
//! `sizes.txt`. A file named after a dialect gets a row as soon as `benches/drivers/` has a file of
//! the same name, which calls the program and prints its answer.

mod disk;
mod guest;
mod host_calls;
mod measure;
mod native;
mod peers;
mod program;
mod scaling;
mod table;
mod warm_up;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Measures xlisp80 against its peers, and checks every answer.
#[derive(Parser)]
#[command(bin_name = "cargo bench --")]
struct Options {
    /// Run only the rows whose full name has this text, such as `native/1.2`, `fib` or `scaling`
    filter: Option<String>,

    /// Do a tenth of the work, once: the answers are checked, but the figures are rough
    #[arg(long)]
    quick: bool,

    /// How many times each contender runs
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,

    /// Compare processor time in place of elapsed time, as on a busy machine
    #[arg(long)]
    cpu_time: bool,

    /// The command to measure
    #[arg(long, value_name = "PATH", default_value = env!("CARGO_BIN_EXE_xlisp80"))]
    xlisp80: PathBuf,

    /// Be our contender for the host calls
    #[arg(long, hide = true, num_args = 3)]
    host_calls: Vec<String>,

    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

impl Options {
    fn wants(&self, row: &str) -> bool {
        self.filter.as_ref().is_none_or(|text| row.contains(text))
    }
}

fn main() -> ExitCode {
    let mut options = Options::parse();
    if options.quick {
        options.runs = 1;
    }
    let contending: [fn(&Options) -> Result<()>; 1] =
        [|options| host_calls::contend(&options.host_calls)];
    let sections = [
        native::dialects,
        native::start_up,
        warm_up::short_runs,
        warm_up::restless_programs,
        scaling::run,
        host_calls::against_lua,
        disk::listing,
        guest::against_ntvcm,
        guest::bundled_t_states,
    ];
    let mut code = ExitCode::SUCCESS;
    for section in if options.host_calls.is_empty() { &sections[..] } else { &contending } {
        if let Err(error) = section(&options) {
            eprintln!("error: {error}");
            code = ExitCode::FAILURE;
        }
    }
    code
}
