//! The `conform` command: both engines get the same case, and what comes out is compared.
//!
//! A [`case`] comes from the [`corpus`] or from a [`search`] through generated programs. The [`judge`]
//! gets one [`transcript`] from an [`emulated`] guest or a [`recording`], and one from the [`native`]
//! engine, and reaches a [`verdict`] for the [`report`]. docs/conformance.md gives the method.

mod args;
#[cfg(test)]
mod bundled_tests;
mod case;
mod corpus;
mod coverage;
mod driver;
mod emulated;
mod escape;
mod generate;
mod judge;
mod language;
pub mod mask;
mod native;
mod record;
mod recording;
mod report;
mod search;
mod shard;
mod shrink;
mod transcript;
mod verdict;
pub mod watch;

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

pub use args::Args;
pub use case::text_of_case;
pub use emulated::{LOAD_ADDRESS, first_distress};
pub use language::Language;
pub use transcript::with_plain_line_ends;

use crate::cli::{Failure, Result, note, printable, replace_file};
use crate::guest::{Guest, Origin};
use corpus::Entry;
use driver::{Progress, in_parallel};
use emulated::LiveGuest;
use judge::Judge;
use report::text::{self, Palette};
use report::{Outcome, Report};
use search::Search;
use verdict::Verdict;

/// The default budgets, in millions of instructions. `(fib 18)` takes the original 176.
const CASE_BUDGET: u32 = 2000;
const GENERATED_BUDGET: u32 = 100;

/// One fault can show in thousands of programs, so only the first of them are shrunk and saved.
const MOST_SHRUNK: usize = 10;

pub fn run(args: Args) -> Result<()> {
    let asked = args.dialect.map(|dialect| {
        Language::of(dialect).ok_or_else(|| {
            Failure::bad_input(format_args!(
                "dialect {dialect} has no guest and no recordings, so there is nothing to compare it with"
            ))
        })
    });
    let asked = asked.transpose()?;
    if args.live {
        let guest = Guest::choose(args.guest.as_deref(), args.dialect, &Default::default())?;
        return crate::live::run(&guest, &args.paths, args.terminal);
    }
    let judge = judge_for(&args, asked)?;
    let language =
        asked.or(judge.guests.first().map(|guest| guest.language)).unwrap_or(Language::V11);

    let mut entries = match (args.paths.is_empty(), args.generate) {
        (true, None) => corpus::built_in()?,
        _ => corpus::at_paths(&args.paths, language)?,
    };
    entries.retain(|entry| asked.is_none_or(|asked| entry.case.language == asked));
    if entries.is_empty() && args.generate.is_none() {
        let which = asked.map(|asked| format!(" of dialect {asked}")).unwrap_or_default();
        return Err(Failure::bad_input(format_args!(
            "no case{which} was found; a case is a .lsp file"
        )));
    }
    if args.record {
        return record_all(&args, &judge, &entries);
    }
    for entry in entries.iter_mut().filter(|entry| !judge.runs_live(entry.case.language)) {
        entry.read_recording()?;
    }

    let mut report = Report::default();
    let needs_original = entries.iter().any(|entry| entry.case.language == Language::V11);
    if args.guest.is_none() && !args.recorded && judge.guests.is_empty() && needs_original {
        note(
            "the original is not installed; to compare with it live, run `xlisp80 original download` or use --guest PATH",
        );
    }
    judge_entries(&args, &judge, &entries, &mut report)?;
    if let Some(count) = args.generate.filter(|_| !args.fail_fast || report.total.different == 0) {
        judge_generated(&args, &judge, language, count.get(), &mut report)?;
    }
    finish(&args, &judge, &report)
}

/// The judge, with the guests that the command line and the user's data folder provide.
fn judge_for(args: &Args, asked: Option<Language>) -> Result<Judge> {
    let bundled =
        || Vec::from_iter(Language::ALL.iter().filter_map(|l| Guest::bundled(l.dialect())));
    let guests = match args.guest.as_deref() {
        None if args.recorded => Vec::new(),
        None => Vec::from_iter(Guest::installed()?),
        Some(spec) if spec == Path::new("bundled") && asked.is_none() => bundled(),
        Some(spec) => vec![Guest::choose(Some(spec), args.dialect, &Default::default())?],
    };
    let is_search = args.generate.is_some() && args.paths.is_empty();
    let millions = args.budget.unwrap_or(if is_search { GENERATED_BUDGET } else { CASE_BUDGET });
    let budget = u64::from(millions) * 1_000_000;
    let settings = emulated::Settings { budget, coverage: args.coverage };
    let live = |guests: Vec<Guest>| -> Result<_> {
        guests.into_iter().map(|guest| LiveGuest::new(guest, settings)).collect()
    };
    Ok(Judge {
        guests: live(guests)?,
        bundled: live(if args.recorded { Vec::new() } else { bundled() })?,
        native: native::Settings { budget, stress_collector: args.gc_stress },
    })
}

fn judge_entries(args: &Args, judge: &Judge, entries: &[Entry], report: &mut Report) -> Result<()> {
    let count = args.shard.share_of(entries.len());
    let mut progress = Progress::new(count);
    let work = |nth| judge.judge(&entries[args.shard.index(nth)]);
    in_parallel(count, args.jobs, work, |outcomes| {
        for outcome in outcomes? {
            announce(&outcome, &progress)?;
            report.add(outcome);
        }
        Ok(advance(args, report, &mut progress))
    })
}

fn judge_generated(
    args: &Args,
    judge: &Judge,
    language: Language,
    total: usize,
    report: &mut Report,
) -> Result<()> {
    let guest = judge.guest_for(language).ok_or_else(|| {
        Failure::bad_input(format_args!(
            "generated programs need a guest for XLISP {language}: use --guest PATH"
        ))
    })?;
    if args.guest.is_none() && guest.guest.origin == Origin::Bundled {
        note(format_args!(
            "using the bundled guest for XLISP {language}; --guest PATH names another"
        ));
    }
    let seed = args.seed.unwrap_or_else(|| {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        note(format_args!("--seed {} gives these programs again", now.as_millis()));
        now.as_millis() as u64
    });
    let search = Search { judge, guest, seed };
    let count = args.shard.share_of(total);
    let mut progress = Progress::new(count);
    let mut shrunk = 0;
    let work = |nth| (args.shard.index(nth), search.judge(args.shard.index(nth)));
    in_parallel(count, args.jobs, work, |(index, outcome)| {
        let mut outcome = outcome?;
        if outcome.differs() && shrunk < MOST_SHRUNK {
            shrunk += 1;
            outcome = search.shrink_and_save(index, &args.save)?;
        }
        if outcome.differs() {
            announce(&outcome, &progress)?;
        }
        report.add(outcome);
        Ok(advance(args, report, &mut progress))
    })
}

fn announce(outcome: &Outcome, progress: &Progress) -> Result<()> {
    match outcome.verdict {
        Verdict::Same => Ok(()),
        _ => progress.printing(|| print(&text::outcome(outcome, Palette::of_stdout()))),
    }
}

fn advance(args: &Args, report: &Report, progress: &mut Progress) -> ControlFlow<()> {
    progress.advance(report.total.different);
    match args.fail_fast && report.total.different > 0 {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    }
}

fn finish(args: &Args, judge: &Judge, report: &Report) -> Result<()> {
    let palette = Palette::of_stdout();
    if args.generate.is_some() {
        print(&text::reasons(report, palette))?;
    }
    print_coverage(args, judge)?;
    if report.is_empty() {
        note("no case falls to this shard");
    }
    print(&text::summary(report, palette))?;
    if let Some(path) = &args.junit {
        write_file(path, &report::junit::render(report))?;
    }
    if let Some(path) = &args.html {
        write_file(path, &report::html::render(report))?;
    }
    if report.passes() { Ok(()) } else { Err(Failure::reported()) }
}

fn print_coverage(args: &Args, judge: &Judge) -> Result<()> {
    let mut guests = judge.guests.iter().chain(&judge.bundled).filter(|_| args.coverage);
    guests.try_for_each(|guest| print(&coverage::render(guest)))
}

/// Records the cases of the guest's own dialect.
fn record_all(args: &Args, judge: &Judge, entries: &[Entry]) -> Result<()> {
    let guest = judge.guests.first().filter(|guest| !guest.is_ours);
    let guest = guest.ok_or_else(record::no_reference)?;
    let (own, other): (Vec<_>, Vec<_>) =
        entries.iter().partition(|entry| entry.case.language == guest.language);
    let serves = format!("{} serves only dialect {}", guest.name(), guest.language);
    if own.is_empty() {
        return Err(Failure::bad_input(format_args!("nothing to record: {serves}")));
    } else if !other.is_empty() {
        note(format_args!("{} cases are left alone: {serves}", other.len()));
    }
    let count = args.shard.share_of(own.len());
    let mut progress = Progress::new(count);
    let work = |nth| {
        let entry = own[args.shard.index(nth)];
        (entry, record::record(guest, &entry.case, Path::new(&entry.name)))
    };
    in_parallel(count, args.jobs, work, |(entry, recording)| {
        if let Some(reason) = recording?.transcript.ending.undefined() {
            progress.printing(|| {
                print(&printable(&format!("NO VERDICT {}: {reason}\n", entry.name)))
            })?;
        }
        progress.advance(0);
        Ok(ControlFlow::Continue(()))
    })?;
    drop(progress);
    print_coverage(args, judge)?;
    print(&printable(&format!("{count} recorded (from {})\n", guest.name())))
}

fn print(text: &str) -> Result<()> {
    io::stdout().write_all(text.as_bytes()).map_err(Failure::output)
}

fn write_file(path: &Path, text: &str) -> Result<()> {
    // A device or a pipe, such as /dev/stdout, must be written to and not replaced.
    let written = match path.exists() && (!path.is_file() || path.is_symlink()) {
        true => std::fs::write(path, text),
        false => replace_file(path, text.as_bytes()),
    };
    written.map_err(|error| Failure::unreadable(path, error))
}
