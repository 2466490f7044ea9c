//! The `conform` command, whose work is done by the crate of that name.

mod args;
mod built_in;
mod live;
mod screen;
mod setup;

use std::ops::ControlFlow;
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use conform::{Expected, Language, Outcome, Report, Search};

use crate::failure::{Failure, Result, note, printable};
use crate::files::replace_file;
use crate::guest::{Guest, Origin};
use crate::outputs;
pub use args::Args;
use screen::{Progress, paint, print};
use setup::{CORPUS, Setup};

pub fn run(args: Args) -> Result<()> {
    let asked = setup::asked_language(&args)?;
    if args.live {
        CORPUS.at_paths(&args.paths, Language::V11).err().filter(is_no_case).map_or(Ok(()), Err)?;
        let guest = Guest::choose(args.guest.as_deref(), args.dialect, &Default::default())?;
        return live::run(&guest, &args.paths, args.terminal);
    }
    if args.list || args.export.is_some() {
        return list_or_export(&args, asked.unwrap_or(Language::V11));
    }
    let setup = Setup::new(&args)?;
    if args.record {
        return record(&args, &setup);
    }
    let outputs = [("--html", args.html.as_deref()), ("--junit", args.junit.as_deref())];
    outputs::check(&outputs, &setup.inputs)?;

    let mut report = empty_report(&args, &setup)?;
    print(&report.opening(&paint))?;
    judge_cases(&args, &setup, &mut report)?;
    if args.is_search() {
        search(&args, &setup, &mut report)?;
    }
    finish(&args, &setup, &report)
}

fn is_no_case(error: &conform::Error) -> bool {
    matches!(error, conform::Error::NotACase { .. })
}

fn list_or_export(args: &Args, language: Language) -> Result<()> {
    let entries = setup::cases(args, language)?;
    let Some(folder) = &args.export else {
        let names =
            args.shard.part_of(&entries).map(|entry| entry.name().replace('\n', "\\n") + "\n");
        return print(&printable(&names.collect::<String>()));
    };
    if let Some(path) = entries.iter().find_map(conform::Entry::path) {
        return Err(Failure::unreadable(
            path,
            "only built-in cases are exported, and this is a file",
        ));
    }
    let count = CORPUS.export(&Vec::from_iter(args.shard.part_of(&entries).cloned()), folder)?;
    print(&printable(&format!("{count} cases and their recordings are in {}\n", folder.display())))
}

fn empty_report(args: &Args, setup: &Setup) -> Result<Report> {
    let mut report = Report::new(&setup.judge);
    if args.guest.is_some() {
        report = report.on_guest_of(&setup.judge);
    }
    if let Some(path) = &args.expected {
        if args.bless {
            outputs::check(&[("--bless", Some(path))], &[])?;
        }
        report = report.expecting(if args.bless {
            Expected::to_bless(path)?
        } else {
            Expected::read(path)?
        });
    }
    Ok(if args.strict { report.strict() } else { report })
}

/// Shows `text` for the case that `report` has just taken in, and says whether to go on.
fn advance(args: &Args, report: &Report, progress: &mut Progress, text: &str) -> ControlFlow<()> {
    progress.advance(text, report.failures())?;
    if must_stop(args, report) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

fn must_stop(args: &Args, report: &Report) -> bool {
    args.fail_fast && report.failures() > 0
}

fn judge_cases(args: &Args, setup: &Setup, report: &mut Report) -> Result<()> {
    let is_left_to_us = args.guest.is_none() && args.command.is_none() && !args.recorded;
    let needs_original = setup.entries.iter().any(|entry| entry.language() == Language::V11);
    if is_left_to_us && setup.guest.is_none() && needs_original {
        note(
            "the original is not installed; to compare with it live, run `xlisp80 original download` or use --guest PATH",
        );
    }
    let mut progress = Progress::new(args.shard.share_of(setup.entries.len()));
    let ended = setup.judge.judge_all(&setup.entries, |outcomes| {
        let text: String =
            outcomes.into_iter().map(|outcome| report.add(outcome, &paint)).collect();
        advance(args, report, &mut progress, &text)
    });
    progress.finish(ended)
}

fn search(args: &Args, setup: &Setup, report: &mut Report) -> Result<()> {
    let language = setup.language;
    let seed = args.seed.unwrap_or_else(|| {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        note(format_args!("--seed {} gives these programs again", now.as_millis()));
        now.as_millis() as u64
    });
    let mut search = Search::new(&setup.judge, language, seed, &args.save).ok_or_else(|| {
        Failure::bad_input(format_args!(
            "generated programs need a guest for XLISP {language}: use --guest PATH"
        ))
    })?;
    let has_guest = setup.guest.as_ref().is_some_and(|guest| guest.dialect == language.dialect());
    if args.guest.is_none() && args.command.is_none() && !has_guest {
        note(format_args!(
            "using the bundled guest for XLISP {language}; --guest PATH names another"
        ));
    }
    for (total, mutates) in [(args.generate, false), (args.mutate, true)] {
        let Some(total) = total.filter(|_| !must_stop(args, report)) else { continue };
        let mut progress = Progress::new(args.shard.share_of(total.get()));
        let take = |outcome: Outcome| {
            let text = report.add_generated(outcome, &paint);
            advance(args, report, &mut progress, &text)
        };
        let ended = match mutates {
            true => {
                search.mutate(total.get(), &[CORPUS.all()?, setup.entries.clone()].concat(), take)
            }
            false => search.generate(total.get(), take),
        };
        progress.finish(ended)?;
        if mutates {
            print(&format!(
                "Mutants kept for reaching new branches of the guest: {}\n",
                search.kept()
            ))?;
        }
    }
    Ok(())
}

fn finish(args: &Args, setup: &Setup, report: &Report) -> Result<()> {
    print(&setup.judge.coverage())?;
    if report.is_empty() {
        note("no case falls to this shard");
    }
    report.bless()?;
    print(&report.conclusion(&paint))?;
    if let Some(path) = &args.junit {
        write_report(path, &report.junit())?;
    }
    if let Some(path) = &args.html {
        write_report(path, &report.html())?;
    }
    if report.passes() { Ok(()) } else { Err(Failure::reported()) }
}

fn record(args: &Args, setup: &Setup) -> Result<()> {
    let guest = setup.guest.as_ref().filter(|guest| guest.origin != Origin::Bundled);
    let name = setup::for_judging(guest.ok_or(conform::Error::NoReference)?)?.name().to_owned();
    let count = args.shard.share_of(setup.entries.len());
    let mut progress = Progress::new(count);
    let ended = setup.judge.record_all(&setup.entries, |entry, no_verdict| {
        let told = no_verdict.map(|reason| format!("NO VERDICT {}: {reason}\n", entry.name()));
        progress.advance(&printable(&told.unwrap_or_default()), 0)
    });
    progress.finish(ended)?;
    print(&setup.judge.coverage())?;
    print(&printable(&format!("{count} recorded (from {name})\n")))
}

fn write_report(path: &Path, text: &str) -> Result<()> {
    // A device or a pipe, such as /dev/stdout, must be written to and not replaced.
    let written = match path.exists() && (!path.is_file() || path.is_symlink()) {
        true => std::fs::write(path, text),
        false => replace_file(path, text.as_bytes()),
    };
    written.map_err(|error| Failure::unreadable(path, error))
}
