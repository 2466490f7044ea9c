//! `xlisp80 original`: keeps the 1983 XLISP.COM in the user's data folder.

mod download;

use std::io::{self, Write};
use std::path::PathBuf;

use crate::dialect::Dialect;
use crate::failure::{Failure, Result, printable};
use crate::files::replace_file;
use crate::guest::{Guest, ORIGINAL_SHA256, installed_path};

/// Two public copies of SIG/M volume 118, each at a fixed commit.
const SOURCES: [&str; 2] = [
    "https://raw.githubusercontent.com/kyo-ta04/XLISP11/82166946b6c33178c2315b381cad2085038e8221/original/XLISP.COM",
    "https://raw.githubusercontent.com/jblang/walnut-cpm/3c7641449500ba18e7033a4bba0b0106324181ec/SIMTEL/SIGM/VOLS100/VOL118/XLISP.COM",
];

const EXAMPLES: &str = "\
Examples:
  xlisp80 original download             fetch it from a public archive
  xlisp80 original install XLISP11.ARK  take it from a file that you have
  xlisp80 original status";

/// The options of `original`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Say whether the original is installed, and where
    Status,
    /// Install it from a .COM file, or a folder, disk image or archive that holds it
    Install {
        /// Where to look for it
        path: PathBuf,
    },
    /// Fetch it from a public archive, check its SHA-256 and install it
    Download {
        /// Fetch it from here instead; repeat to give fallbacks
        #[arg(long, value_name = "URL", default_values = SOURCES, hide_default_value = true)]
        from: Vec<String>,
    },
}

/// Carries out one action.
pub fn run(args: Args) -> Result<()> {
    let path = installed_path().ok_or_else(|| {
        Failure::failed("there is no home folder to keep the original in; set XDG_DATA_HOME")
    })?;
    let program = match args.action {
        Action::Status if Guest::installed()?.is_none() => {
            return say("The original XLISP.COM is not installed.\n\
                 Get it with `xlisp80 original download` or `xlisp80 original install PATH`.");
        }
        Action::Status => None,
        Action::Install { path } => {
            let guest = Guest::named(&path, Dialect::Xlisp11)?;
            if !guest.is_original() {
                let cause = format!(
                    "this is not the 1983 XLISP.COM (its SHA-256 is {}); run other builds with --guest",
                    guest.sha256()
                );
                return Err(Failure::unreadable(&path, cause));
            }
            Some(guest.program)
        }
        Action::Download { from } => {
            Some(download::fetch(&from, ORIGINAL_SHA256).map_err(|faults| {
                Failure::failed(format!("cannot download the original: {}", faults.join("; ")))
            })?)
        }
    };
    if let Some(program) = program {
        replace_file(&path, &program).map_err(|error| {
            Failure::failed(format!("cannot write {}: {error}", path.display()))
        })?;
    }
    say(&format!(
        "The original XLISP.COM is installed at {}\nSHA-256 {ORIGINAL_SHA256}",
        path.display()
    ))
}

fn say(text: &str) -> Result<()> {
    writeln!(io::stdout(), "{}", printable(text)).map_err(Failure::output)
}
