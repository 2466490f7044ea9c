//! Choosing what a case is compared with, and comparing it.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use emulator::cpu::Branches;

use crate::command::{self, Command};
use crate::corpus::Entry;
use crate::emulated::{Guest, Manner, distress};
use crate::error::{Error, Result};
use crate::language::Language;
use crate::outcome::{Evidence, Outcome, Reference, Subject};
use crate::parallel::in_parallel;
use crate::shard::Shard;
use crate::transcript::{Ending, Transcript};
use crate::verdict::{Difference, Pair, Verdict};
use crate::{memory, native, record};

/// How cases are run.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The most instructions that a guest gets for one case, if not the default for its kind.
    pub budget: Option<u64>,
    /// Whether the guests' branches are counted, for [`Judge::coverage`].
    pub coverage: bool,
    /// Whether the native engine collects garbage at every chance.
    pub stress_collector: bool,
    /// The tier on which the native engine runs all that it can, if it is not to choose.
    pub tier: Option<lisp_core::Tier>,
    /// Whether a command is given only the cases that have recordings.
    pub recordings_only: bool,
    /// Which part of a run is made.
    pub shard: Shard,
    /// How many cases run at once, if not one for each core.
    pub jobs: Option<NonZeroUsize>,
}

/// Compares the native engine with recordings and guests, or else a command with recordings and
/// the native engine.
pub struct Judge {
    pub(crate) settings: Settings,
    /// Each takes the place of its dialect's recordings.
    pub(crate) guests: Vec<Guest>,
    /// For a case that has no other guest, and for a second opinion.
    spare_guests: Vec<Guest>,
    pub(crate) command: Option<Command>,
}

impl Judge {
    /// One that has only recordings to compare with.
    pub fn new(settings: Settings) -> Self {
        Self { settings, guests: Vec::new(), spare_guests: Vec::new(), command: None }
    }

    /// Adds a guest that takes the place of its dialect's recordings.
    #[must_use]
    pub fn with_guest(mut self, guest: Guest) -> Self {
        self.guests.push(guest);
        self
    }

    /// Adds a guest for the cases that have no recording. With no other guest, it runs every case.
    #[must_use]
    pub fn with_spare_guest(mut self, guest: Guest) -> Self {
        self.spare_guests.push(guest);
        self
    }

    /// Makes `command` the only subject of the run, in place of the native engine.
    #[must_use]
    pub fn with_command(self, command: Command) -> Self {
        Self { command: Some(command), ..self }
    }

    /// The guest that runs cases of `language` for which there is no recording.
    pub fn guest_for(&self, language: Language) -> Option<&Guest> {
        let mut all = self.guests.iter().chain(&self.spare_guests);
        all.find(|guest| guest.language() == language)
    }

    /// For each guest that has run, which of its branches went each way.
    pub fn coverage(&self) -> String {
        self.guests.iter().chain(&self.spare_guests).map(Guest::coverage).collect()
    }

    /// Judges this shard's part of `entries` on every core, and hands each case's outcomes to `take`
    /// in order, until that breaks.
    pub fn judge_all(
        &self,
        entries: &[Entry],
        mut take: impl FnMut(Vec<Outcome>) -> ControlFlow<()>,
    ) -> Result<()> {
        self.for_each(entries, |entry| self.judge(entry), |_, outcomes| take(outcomes))
    }

    /// Has the guest run this shard's part of `entries`, and keeps a recording beside each. `take`
    /// is told of each case, with the reason if its recording can give no verdict.
    pub fn record_all(
        &self,
        entries: &[Entry],
        mut take: impl FnMut(&Entry, Option<&str>) -> ControlFlow<()>,
    ) -> Result<()> {
        let record = |entry: &Entry| {
            let guest = self.guests.iter().find(|guest| guest.language() == entry.language());
            let guest = guest.ok_or(Error::NoReference)?;
            let built_in =
                || Error::malformed(&entry.name, "a built-in case cannot be recorded".into());
            let (path, budget) = (entry.path().ok_or_else(built_in)?, self.budget(entry));
            if self.settings.coverage {
                guest.run(&entry.case, Manner::Covered, budget)?;
            }
            record::record(guest, &entry.case, path, budget)
        };
        self.for_each(entries, record, |entry, made| {
            take(entry, made.transcript.ending.undefined())
        })
    }

    fn for_each<T: Send>(
        &self,
        entries: &[Entry],
        work: impl Fn(&Entry) -> Result<T> + Sync,
        mut take: impl FnMut(&Entry, T) -> ControlFlow<()>,
    ) -> Result<()> {
        let Settings { shard, jobs, .. } = self.settings;
        let work = |nth| (&entries[shard.index(nth)], work(&entries[shard.index(nth)]));
        let count = shard.share_of(entries.len());
        in_parallel(count, jobs, work, |(entry, made)| Ok(take(entry, made?))).map(drop)
    }

    /// One outcome for each reference. With only spare guests, a recorded case has two.
    pub fn judge(&self, entry: &Entry) -> Result<Vec<Outcome>> {
        let (case, language) = (&entry.case, entry.language());
        let runs_live = self.guests.iter().any(|guest| guest.language() == language);
        let recording =
            if runs_live && self.command.is_none() { None } else { entry.recording()? };
        let mut outcomes = Vec::new();
        if let Some(recording) = &recording {
            let reference = Reference::Recorded(recording.guest_name());
            let mut recorded = recording.transcript.clone();
            recorded.console = recording.banner.made_usual(&recorded.console, case);
            let is_current =
                recording.fingerprint == case.fingerprint() && recording.language == language;
            outcomes.push(match &self.command {
                _ if !is_current => {
                    self.undecided(entry, reference, "the case has changed since it was recorded")
                }
                Some(command) => self.judge_command(entry, command, reference, Some(recorded))?,
                None => self.with_second_opinion(
                    entry,
                    self.judge_native(entry, reference, recorded, None),
                )?,
            });
        }
        match (&self.command, self.guest_for(language)) {
            (Some(_), _) if recording.is_some() => {}
            (Some(command), _) if !self.settings.recordings_only => {
                outcomes.push(self.judge_command(entry, command, Reference::Native, None)?);
            }
            (None, Some(guest)) if recording.is_none() || self.guests.is_empty() => {
                outcomes.push(self.judge_live(entry, guest, Manner::Plain)?.0);
            }
            _ if recording.is_none() => {
                let reason = format!("no recording, and no guest for XLISP {language}");
                outcomes.push(self.undecided(entry, Reference::Missing, &reason));
            }
            _ => {}
        }
        Ok(outcomes)
    }

    pub(crate) fn budget(&self, entry: &Entry) -> u64 {
        self.settings.budget.unwrap_or(entry.budget)
    }

    /// Also gives the guest's branches, if it is run in a `manner` that notes them.
    pub(crate) fn judge_live(
        &self,
        entry: &Entry,
        guest: &Guest,
        manner: Manner,
    ) -> Result<(Outcome, Option<Branches>)> {
        let reference = Reference::Live(guest.name().to_owned());
        let manner = if self.settings.coverage { Manner::Covered } else { manner };
        let run = guest.run(&entry.case, manner, self.budget(entry))?;
        let mut outcome =
            self.judge_native(entry, reference.clone(), run.transcript, Some(run.instructions));
        if let Verdict::Different(difference) = &outcome.verdict
            && !guest.is_ours()
        {
            // The guest may have damaged itself in a way that only the slow inspection shows. That
            // cuts its transcript where the damage is done, so an earlier difference still stands.
            let manner = Manner::Inspected(difference.console_line());
            let inspected = guest.run(&entry.case, manner, self.budget(entry))?.transcript;
            if inspected.ending.undefined().is_some() {
                outcome = self.judge_native(entry, reference, inspected, Some(run.instructions));
            }
        }
        let outcome =
            if guest.is_ours() { outcome } else { self.with_second_opinion(entry, outcome)? };
        Ok((outcome, run.branches))
    }

    /// Adds how the native engine compares with our own guest, if the reference lacked the room.
    fn with_second_opinion(&self, entry: &Entry, mut outcome: Outcome) -> Result<Outcome> {
        let serves = |guest: &&Guest| guest.is_ours() && guest.language() == entry.language();
        if outcome.no_verdict().is_some_and(distress::is_lack_of_room)
            && let Some(ours) = self.spare_guests.iter().find(serves)
        {
            let run = ours.run(&entry.case, Manner::Plain, self.budget(entry))?;
            let reference = Reference::Live(ours.name().to_owned());
            outcome.second_opinion = Some(Box::new(self.judge_native(
                entry,
                reference,
                run.transcript,
                Some(run.instructions),
            )));
        }
        Ok(outcome)
    }

    fn native_settings(&self, entry: &Entry) -> native::Settings {
        let (budget, stress_collector) = (self.budget(entry), self.settings.stress_collector);
        native::Settings {
            budget,
            stress_collector,
            tier: self.settings.tier,
            ..Default::default()
        }
    }

    fn judge_native(
        &self,
        entry: &Entry,
        reference: Reference,
        theirs: Transcript,
        spent: Option<u64>,
    ) -> Outcome {
        let with_room = |spare_nodes| {
            let settings = native::Settings { spare_nodes, spent, ..self.native_settings(entry) };
            let ours = native::run(&entry.case, settings, Some(&theirs));
            let pair = Pair::masked(theirs.clone(), ours.transcript.clone());
            self.outcome(entry, reference.clone(), pair, &ours)
        };
        let outcome = with_room(None);
        if !outcome.differs() {
            return outcome;
        }
        let sizes = memory::sizes_to_try(&entry.case, &theirs.console);
        sizes
            .into_iter()
            .map(|size| with_room(Some(size)))
            .find(|other| !other.differs())
            .unwrap_or(outcome)
    }

    pub(crate) fn judge_command(
        &self,
        entry: &Entry,
        command: &Command,
        reference: Reference,
        recorded: Option<Transcript>,
    ) -> Result<Outcome> {
        let expected =
            match command::expectation(&entry.case, recorded, self.native_settings(entry)) {
                Ok(expected) => expected,
                Err(why) => {
                    return Ok(self.undecided(
                        entry,
                        reference,
                        &format!("a pipe cannot judge it: {why}"),
                    ));
                }
            };
        let run = command.run(&entry.case, &expected)?;
        let pair = Pair::masked(expected.transcript, run.transcript);
        // How far the output of a program that died has got says little about where it died.
        let is_cut_off = matches!(pair.subject.ending, Ending::Failed(_))
            && pair.reference.console.starts_with(&pair.subject.console);
        let mut outcome = self.outcome(entry, reference, pair, &expected.native);
        let is_cut_off = is_cut_off && outcome.differs();
        if is_cut_off {
            outcome.verdict = Verdict::Different(Difference::Ending);
        }
        if let Some(evidence) = &mut outcome.evidence {
            evidence.complaints = run.complaints;
            if is_cut_off {
                evidence.input = run.fatal_keys.and_then(|keys| entry.case.line_at(keys)).cloned();
            }
        }
        Ok(outcome)
    }

    fn outcome(
        &self,
        entry: &Entry,
        reference: Reference,
        pair: Pair,
        native: &native::Run,
    ) -> Outcome {
        let (case, verdict) = (&entry.case, pair.verdict());
        if verdict == Verdict::Same
            && case.keys.is_empty()
            && case.start.is_none()
            && case.files.is_empty()
        {
            return self.undecided(entry, reference, "the case is empty");
        }
        let line = match &verdict {
            Verdict::Different(difference) => difference.console_line(),
            _ => None,
        };
        let input = case.line_at(native.keys_read(line)).cloned();
        let evidence =
            Evidence { pair, input, has_screen: native.drove_keymap, complaints: Vec::new() };
        Outcome {
            verdict,
            evidence: Some(Box::new(evidence)),
            ..self.undecided(entry, reference, "")
        }
    }

    fn undecided(&self, entry: &Entry, reference: Reference, reason: &str) -> Outcome {
        Outcome {
            name: entry.name.clone(),
            language: entry.language(),
            reference,
            subject: self.command.as_ref().map_or(Subject::Native, |_| Subject::Command),
            verdict: Verdict::Undecided(reason.to_owned()),
            evidence: None,
            second_opinion: None,
        }
    }
}
