//! From the command line to a judge and its cases.

use std::path::{Path, PathBuf};
use std::time::Duration;

use conform::{Command, Entry, Error, Judge, Language, Settings};

use super::args::Args;
use crate::failure::{Failure, Result, note};
use crate::guest::{Guest, installed_path};
use crate::terminal;

pub use super::built_in::CORPUS;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Interrupted => Self::interrupted(),
            Error::NotACase { .. } => Self::bad_input(format_args!(
                "{error}; name an XLISP to test with --guest, or with --command if it runs on this computer"
            )),
            Error::NoReference => Self::bad_input(format_args!(
                "{error}: name it with --guest, or run `xlisp80 original download`"
            )),
            _ => Self::bad_input(error),
        }
    }
}

/// What a run is to judge, and how.
pub struct Setup {
    pub judge: Judge,
    /// The dialect of the generated programs, and of a case that names none.
    pub language: Language,
    pub entries: Vec<Entry>,
    /// The guest that was named or installed, unless that is ours for every dialect.
    pub guest: Option<Guest>,
    /// Every file that the run reads.
    pub inputs: Vec<PathBuf>,
}

/// The dialect that `--dialect` names.
pub fn asked_language(args: &Args) -> Result<Option<Language>> {
    args.dialect.map(language_of).transpose()
}

fn language_of(dialect: lisp_core::Dialect) -> Result<Language> {
    Language::of(dialect).ok_or_else(|| {
        Failure::bad_input(format_args!(
            "dialect {dialect} has no guest and no recordings, so there is nothing to compare it with"
        ))
    })
}

/// `guest`, as the judge takes it.
pub fn for_judging(guest: &Guest) -> Result<conform::Guest> {
    Ok(conform::Guest::new(guest.program.clone(), language_of(guest.dialect)?, &guest.to_string()))
}

/// The cases that the command line names, where one that states no dialect is of `language`.
pub fn cases(args: &Args, language: Language) -> Result<Vec<Entry>> {
    let mut entries = match args.paths.is_empty() {
        true if args.is_search() => return Ok(Vec::new()),
        true => CORPUS.all()?,
        false => CORPUS.at_paths(&args.paths, language)?,
    };
    let asked = asked_language(args)?;
    entries.retain(|entry| asked.is_none_or(|asked| entry.language() == asked));
    if entries.is_empty() {
        let which = asked.map(|asked| format!(" of dialect {asked}")).unwrap_or_default();
        return Err(Failure::bad_input(format_args!(
            "no case{which} was found; a case is a .lsp file"
        )));
    }
    let is_wanted = |entry: &Entry| args.only.iter().any(|text| entry.name().contains(text));
    entries.retain(|entry| args.only.is_empty() || is_wanted(entry));
    if entries.is_empty() {
        let texts = args.only.join("` or `");
        return Err(Failure::bad_input(format_args!(
            "no case has `{texts}` in its name; --list shows the names"
        )));
    }
    entries
        .iter()
        .flat_map(Entry::warnings)
        .for_each(|warning| note(format_args!("warning: {warning}")));
    Ok(entries)
}

impl Setup {
    pub fn new(args: &Args) -> Result<Self> {
        let asked = asked_language(args)?;
        let mut judge = Judge::new(settings(args));
        let guest = match args.guest.as_deref() {
            None if args.recorded || args.command.is_some() && args.mutate.is_none() => None,
            None => Guest::installed()?,
            Some(spec) if spec == Path::new("bundled") && asked.is_none() => None,
            Some(spec) => Some(Guest::choose(Some(spec), args.dialect, &Default::default())?),
        };
        let mut spoken = guest.as_ref().and_then(|guest| Language::of(guest.dialect));
        if let Some(guest) = &guest {
            judge = judge.with_guest(for_judging(guest)?);
        }
        for &language in Language::ALL.iter().filter(|_| !args.recorded) {
            let ours = conform::Guest::bundled(language);
            let is_named = args.guest.is_some() && guest.is_none();
            judge = if is_named { judge.with_guest(ours) } else { judge.with_spare_guest(ours) };
        }
        if let Some(line) = &args.command {
            let timeout = args.timeout.map(Duration::from_secs);
            terminal::catch_termination();
            let command = Command::start(line, timeout, terminal::raised_by_interrupt()?)?;
            spoken = command.language();
            judge = judge.with_command(command);
        }

        let language = asked.or(spoken).unwrap_or(Language::V11);
        let mut entries = cases(args, language)?;
        let mut inputs = Vec::from_iter(entries.iter().flat_map(Entry::inputs));
        inputs.extend(args.guest.iter().chain(&args.expected).cloned().chain(installed_path()));
        inputs.extend(
            args.command
                .iter()
                .flat_map(|line| line.split([' ', '\'', '"']))
                .map(PathBuf::from)
                .filter(|word| word.is_file()),
        );

        let is_known = asked.or(spoken).is_some() || args.paths.is_empty();
        if args.command.is_some() && is_known {
            keep_only(&mut entries, language, "the command", args)?;
        } else if let Some(guest) = guest.as_ref().filter(|_| args.record) {
            keep_only(&mut entries, language, &guest.to_string(), args)?;
        } else if let Some(guest) = guest.as_ref().filter(|_| args.guest.is_some()) {
            require_some(&entries, language, &guest.to_string(), args)?;
        }
        Ok(Self { judge, language, entries, guest, inputs })
    }
}

fn settings(args: &Args) -> Settings {
    let mut settings = Settings::default();
    settings.budget = args.budget.map(|millions| u64::from(millions) * 1_000_000);
    settings.tier = args.tier;
    (settings.coverage, settings.stress_collector) = (args.coverage, args.gc_stress);
    (settings.shard, settings.jobs, settings.recordings_only) =
        (args.shard, args.jobs, args.recorded);
    settings
}

/// Fails if the run would give `subject`, which speaks `language`, nothing to do.
fn require_some(entries: &[Entry], language: Language, subject: &str, args: &Args) -> Result<()> {
    if args.is_search() || entries.iter().any(|entry| entry.language() == language) {
        return Ok(());
    }
    let verb = if args.record { "record" } else { "test" };
    Err(Failure::bad_input(format_args!(
        "nothing to {verb}: {subject} serves only dialect {language}"
    )))
}

fn keep_only(
    entries: &mut Vec<Entry>,
    language: Language,
    subject: &str,
    args: &Args,
) -> Result<()> {
    require_some(entries, language, subject, args)?;
    let all = entries.len();
    entries.retain(|entry| entry.language() == language);
    if let others @ 1.. = all - entries.len() {
        note(format_args!(
            "{others} cases are left alone: {subject} serves only dialect {language}"
        ));
    }
    Ok(())
}
