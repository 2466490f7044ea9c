//! The options of `run`.

use std::path::PathBuf;

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lisp_core::{Builder, Dialect, IntWidth, Limit, Limits, Tier};

use crate::dialect::{dialect_parser, tier_parser};
use crate::images::ImageOptions;
use crate::terminal::TerminalKind;

const EXAMPLES: &str = "\
Examples:
  xlisp80 run game.lsp                       load a file, then prompt
  xlisp80 run xlisp.imd                      the XLISP on a disk image, with its files
  xlisp80 run --batch -e '(princ (+ 1 2))'   print 3 and exit
  xlisp80 run --engine guest                 XLISP.COM on an emulated Z-80
  xlisp80 run --dialect 1.2 --int 64         the 1984 language, with wide integers

Control-\\ leaves any program. Control-D leaves the native prompt.";

/// The options of `run`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Lisp files to load, in order; - is standard input
    ///
    /// The first may be a disk image, an archive or a .COM file. The XLISP in it is started. If
    /// there is none, a program is run, and a disk gives CP/M's A> prompt.
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Forms to evaluate after the files; may be repeated
    #[arg(short = 'e', long = "eval", value_name = "TEXT", allow_hyphen_values = true)]
    pub forms: Vec<String>,

    /// Print only what the program prints, and stop at the first error (native engine)
    ///
    /// With no FILE or -e, the program is standard input.
    #[arg(long)]
    pub batch: bool,

    /// The language [default: 1.1, or the one that --guest speaks]
    #[arg(long, value_parser = dialect_parser())]
    pub dialect: Option<Dialect>,

    /// What runs the Lisp [default: native, or guest if --guest is given]
    #[arg(long, value_enum)]
    pub engine: Option<Engine>,

    /// The XLISP for CP/M [default: the installed original, or else the bundled one]
    ///
    /// PATH is a .COM file, or a folder, disk image or archive that holds one.
    #[arg(long, value_name = "PATH|bundled")]
    pub guest: Option<PathBuf>,

    /// The screen codes and keys that the program uses
    #[arg(long, value_enum, default_value_t)]
    pub terminal: TerminalKind,

    /// Stop the guest after this many Z-80 instructions
    #[arg(long, value_name = "N")]
    pub budget: Option<u64>,

    #[command(flatten)]
    pub image: ImageOptions,

    #[command(flatten)]
    pub native: NativeOptions,
}

impl Args {
    /// The first option given that only the native engine can obey.
    pub fn native_only(&self) -> Option<&'static str> {
        self.batch.then_some("--batch").or(self.native.beyond_a_guest())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    /// The language in Rust
    Native,
    /// A CP/M program on an emulated Z-80
    Guest,
}

/// The options that only the native engine has.
#[derive(clap::Args)]
#[command(next_help_heading = "Native engine")]
pub struct NativeOptions {
    /// Bits in an integer [default: 16 in XLISP, 64 in SLisp]
    #[arg(long, value_name = "BITS", value_parser = int_width_parser())]
    pub int: Option<IntWidth>,

    /// Read the letters of symbols as lower case
    #[arg(long)]
    fold_case: bool,

    /// Levels of parentheses in text that is read
    #[arg(long, value_name = "N", value_parser = amount, default_value_t = Limits::default().nesting)]
    max_nesting: usize,

    /// Calls in progress at one time
    #[arg(long, value_name = "N", value_parser = amount, default_value_t = Limits::default().recursion)]
    max_recursion: usize,

    /// Bytes of live data; K, M or G may follow the number
    #[arg(long, value_name = "SIZE", value_parser = amount, default_value = in_mebibytes(Limits::default().heap))]
    max_heap: usize,

    /// Bytes in one string
    #[arg(long, value_name = "SIZE", value_parser = amount, default_value = in_mebibytes(Limits::default().string))]
    max_string: usize,

    /// Run all that can be on this tier from its first call [default: code moves up as it grows hot]
    #[arg(long, value_name = "TIER", value_parser = tier_parser())]
    tier: Option<Tier>,

    /// Collect garbage at every chance, to test the collector (very slow)
    #[arg(long)]
    gc_stress: bool,
}

impl NativeOptions {
    pub fn configure(&self, builder: Builder) -> Builder {
        let builder = builder.limits(self.limits()).fold_case(self.fold_case);
        let builder = builder.stress_collector(self.gc_stress);
        let builder = self.tier.into_iter().fold(builder, Builder::tier);
        self.int.into_iter().fold(builder, Builder::int_width)
    }

    fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.nesting = self.max_nesting;
        limits.recursion = self.max_recursion;
        limits.heap = self.max_heap;
        limits.string = self.max_string;
        limits
    }

    /// The first option given that a guest cannot obey.
    fn beyond_a_guest(&self) -> Option<&'static str> {
        let given = [
            (self.int.is_some_and(|width| width != IntWidth::Bits16), "--int"),
            (self.fold_case, "--fold-case"),
            (self.tier.is_some(), "--tier"),
            (self.gc_stress, "--gc-stress"),
            (self.limits() != Limits::default(), "a --max limit"),
        ];
        given.into_iter().find_map(|(given, name)| given.then_some(name))
    }
}

/// How to raise `limit`.
pub fn advice(limit: Limit) -> Option<&'static str> {
    match limit {
        Limit::Nesting => Some("--max-nesting sets this limit"),
        Limit::Recursion => Some("--max-recursion sets this limit"),
        Limit::Heap => Some("--max-heap sets this limit"),
        Limit::String => Some("--max-string sets this limit"),
        _ => None,
    }
}

fn int_width_parser() -> impl TypedValueParser<Value = IntWidth> {
    PossibleValuesParser::new(["16", "32", "64"]).map(|bits| match bits.as_str() {
        "16" => IntWidth::Bits16,
        "32" => IntWidth::Bits32,
        _ => IntWidth::Bits64,
    })
}

/// A default size as `--help` shows it. The parser needs text that lasts.
fn in_mebibytes(bytes: usize) -> &'static str {
    format!("{}M", bytes >> 20).leak()
}

/// Parses `250`, `64K`, `512M` or `2G`, in which a K is 1,024.
fn amount(text: &str) -> Result<usize, &'static str> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let shift = match text[digits.len()..].to_ascii_uppercase().as_str() {
        "" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        _ => None,
    };
    let number = digits.parse::<usize>().ok().filter(|&number| number > 0);
    let amount = number.zip(shift).and_then(|(number, shift)| number.checked_mul(1 << shift));
    amount.ok_or("expected a number above zero, such as 5000, 64K or 512M")
}
