//! Looking for differences in programs that are made for it, and what becomes of one that differs.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use emulator::cpu::Branches;

use crate::case::Case;
use crate::corpus::Entry;
use crate::emulated::{Guest, Manner};
use crate::error::{Error, Result};
use crate::generate::{self, Typing};
use crate::judge::Judge;
use crate::language::Language;
use crate::outcome::{Outcome, Reference};
use crate::parallel::in_parallel;
use crate::{record, shrink, store};

/// The instructions that a guest gets for a program, unless the user says.
const BUDGET: u64 = 100_000_000;

/// A case that takes longer would make every program that comes from it slow.
const LONGEST_PARENT: u64 = 4_000_000;

/// Programs that reach new branches become parents only after this many, so that the same ones are
/// made on any number of cores.
const ROUND: usize = 500;

/// One in this many of the mutated programs is written afresh, with no discipline of types.
const UNTYPED_ONE_IN: usize = 4;

/// One fault can show in thousands of programs, so only the first of them are shrunk and saved.
const MOST_SHRUNK: usize = 10;

/// The address of a branch, and whether it was taken.
type Way = (u16, bool);

/// The programs of one seed, for one dialect.
pub struct Search<'a> {
    judge: &'a Judge,
    guest: &'a Guest,
    seed: u64,
    folder: PathBuf,
    /// How many programs that differ have come by. The workers share the search, so it is atomic.
    differences: AtomicUsize,
    kept: usize,
}

impl<'a> Search<'a> {
    /// A search that saves what differs under `folder`. `None` if `judge` has no guest for `language`.
    pub fn new(judge: &'a Judge, language: Language, seed: u64, folder: &Path) -> Option<Self> {
        let (guest, folder) = (judge.guest_for(language)?, folder.join(language.to_string()));
        Some(Self { judge, guest, seed, folder, differences: AtomicUsize::new(0), kept: 0 })
    }

    /// Judges this shard's part of `total` generated programs, and hands each outcome to `take` in
    /// order, until that breaks.
    pub fn generate(
        &mut self,
        total: usize,
        mut take: impl FnMut(Outcome) -> ControlFlow<()>,
    ) -> Result<()> {
        let (shard, jobs, language) =
            (self.judge.settings.shard, self.judge.settings.jobs, self.language());
        let work = |nth| {
            let (name, seed) = self.name_and_seed("program", shard.index(nth));
            let text = generate::program(language, seed, Typing::Strict);
            self.judge_text(name, &text, Manner::Plain).map(|(outcome, _)| (outcome, text))
        };
        in_parallel(shard.share_of(total), jobs, work, |judged| {
            let (outcome, text) = judged?;
            Ok(take(self.shrunk_if_due(outcome, &text)?))
        })
        .map(drop)
    }

    /// As [`Search::generate`], for programs that are made by splicing and damaging `parents`. Those
    /// that reach new branches of the guest become parents too.
    pub fn mutate(
        &mut self,
        total: usize,
        parents: &[Entry],
        mut take: impl FnMut(Outcome) -> ControlFlow<()>,
    ) -> Result<()> {
        let (shard, jobs) = (self.judge.settings.shard, self.judge.settings.jobs);
        let (mut parents, mut known) = self.survey(parents)?;
        let count = shard.share_of(total);
        for first in (0..count).step_by(ROUND) {
            let work = |nth| {
                let (name, text) = self.mutant(shard.index(first + nth), &parents);
                let (outcome, branches) = self.judge_text(name, &text, Manner::Traced)?;
                Ok((
                    outcome,
                    text,
                    branches.map(|seen| new_ways(&seen, &known)).unwrap_or_default(),
                ))
            };
            let (mut kept, mut found) = (Vec::new(), BTreeSet::new());
            let flow = in_parallel(ROUND.min(count - first), jobs, work, |judged: Result<_>| {
                let (outcome, text, ways) = judged?;
                let is_sound = !outcome.differs() && outcome.no_verdict().is_none();
                if is_sound && ways.iter().any(|way| !found.contains(way)) {
                    found.extend(ways);
                    kept.push(self.parse("", &text)?.case);
                }
                Ok(take(self.shrunk_if_due(outcome, &text)?))
            })?;
            self.kept += kept.len();
            parents.extend(kept);
            known.extend(found);
            if flow.is_break() {
                break;
            }
        }
        Ok(())
    }

    /// How many mutated programs have reached new branches of the guest.
    pub fn kept(&self) -> usize {
        self.kept
    }

    fn language(&self) -> Language {
        self.guest.language()
    }

    /// Those of `entries` that can be parents, and the ways that the guest goes for them.
    fn survey(&self, entries: &[Entry]) -> Result<(Vec<Case>, BTreeSet<Way>)> {
        let own =
            Vec::from_iter(entries.iter().filter(|entry| entry.language() == self.language()));
        let work =
            |nth: usize| (&own[nth].case, self.guest.run(&own[nth].case, Manner::Traced, BUDGET));
        let (mut parents, mut all) = (Vec::new(), Branches::default());
        let _ = in_parallel(own.len(), self.judge.settings.jobs, work, |(case, run)| {
            let run = run?;
            if let Some(branches) = run.branches {
                all.merge(&branches);
                parents.extend((run.instructions <= LONGEST_PARENT).then(|| case.clone()));
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok((parents, BTreeSet::from_iter(new_ways(&all, &BTreeSet::new()))))
    }

    fn mutant(&self, index: usize, parents: &[Case]) -> (String, String) {
        let (name, seed) = self.name_and_seed("mutant", index);
        match parents.is_empty() || index % UNTYPED_ONE_IN == UNTYPED_ONE_IN - 1 {
            true => (name, generate::program(self.language(), seed, Typing::Loose)),
            false => (name, generate::mutant(parents, seed)),
        }
    }

    fn name_and_seed(&self, kind: &str, index: usize) -> (String, u64) {
        // Odd multipliers, so that neighbouring seeds share no programs.
        let seed = self.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(index as u64);
        (
            format!("seed-{}-{kind}-{}", self.seed, index + 1),
            seed.wrapping_mul(0xbf58_476d_1ce4_e5b9),
        )
    }

    fn parse(&self, name: &str, text: &str) -> Result<Entry> {
        let case = Case::parse(text.as_bytes(), self.language());
        Ok(Entry::new(
            name.to_owned(),
            case.map_err(|cause| Error::malformed(name, cause))?,
            BUDGET,
        ))
    }

    fn judge_text(
        &self,
        name: String,
        text: &str,
        manner: Manner,
    ) -> Result<(Outcome, Option<Branches>)> {
        let entry = self.parse(&name, text)?;
        let Some(command) = &self.judge.command else {
            return self.judge.judge_live(&entry, self.guest, manner);
        };
        let traced =
            (manner == Manner::Traced).then(|| self.guest.run(&entry.case, manner, BUDGET));
        let branches = traced.transpose()?.and_then(|run| run.branches);
        Ok((self.judge.judge_command(&entry, command, Reference::Native, None)?, branches))
    }

    /// `outcome`, or if it is one of the first that differ, that of its program `text` once it has
    /// been shrunk and saved as the corpus would hold it.
    fn shrunk_if_due(&self, outcome: Outcome, text: &str) -> Result<Outcome> {
        if !outcome.differs() || self.differences.fetch_add(1, Ordering::Relaxed) >= MOST_SHRUNK {
            return Ok(outcome);
        }
        let judged =
            |name, text: &str| self.judge_text(name, text, Manner::Plain).map(|judged| judged.0);
        let small =
            shrink::shrink(text, |text| judged(String::new(), text).is_ok_and(|o| o.differs()));
        let text = format!(";: dialect {}\n{small}", self.language());

        let path = self.folder.join(outcome.name + ".lsp");
        store::write(&path, text.as_bytes())?;
        if self.judge.command.is_none() && !self.guest.is_ours() {
            let entry = self.parse("", &text)?;
            record::record(self.guest, &entry.case, &path, self.judge.budget(&entry))?;
        }
        judged(path.display().to_string(), &text)
    }
}

/// The ways in `seen` that are not `known`.
fn new_ways(seen: &Branches, known: &BTreeSet<Way>) -> Vec<Way> {
    let ways = (0..=u16::MAX).flat_map(|address| [(address, false), (address, true)]);
    ways.filter(|way| seen.went(way.0, way.1) && !known.contains(way)).collect()
}
