//! The outcomes of a run, counted in each way that a report shows them.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use super::cause;
use super::expected::Standing;
use crate::banner::Banner;
use crate::outcome::{Outcome, Reference};
use crate::transcript::Ending;
use crate::verdict::Verdict;

/// How many transcripts of each verdict are kept, which bounds a long run's memory and page.
const MOST_TRANSCRIPTS: usize = 2000;

/// What the user wants to know about.
#[derive(Default)]
pub enum Scope {
    #[default]
    Native,
    /// The guest that is this reference.
    Guest(Reference),
    /// The command of this name.
    Command(String),
}

pub struct Finding {
    pub outcome: Outcome,
    pub standing: Standing,
    pub is_generated: bool,
    pub fails: bool,
    /// Whether it is a difference to be shown in full, as the first of its cause.
    pub is_first_of_cause: bool,
}

/// The count of each verdict.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub same: usize,
    pub different: usize,
    pub undecided: usize,
}

impl Tally {
    pub fn of(&mut self, verdict: &Verdict) -> &mut usize {
        match verdict {
            Verdict::Same => &mut self.same,
            Verdict::Different(_) => &mut self.different,
            Verdict::Undecided(_) => &mut self.undecided,
        }
    }

    pub fn all(self) -> usize {
        self.same + self.different + self.undecided
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { same, different, undecided } = self;
        write!(f, "{same} same, {different} different, {undecided} no verdict")
    }
}

/// One of the last lines of a report.
pub struct Summary {
    /// What has to be said before it.
    pub heading: Option<String>,
    pub line: String,
    pub tally: Tally,
}

#[derive(Default)]
pub struct Findings {
    pub scope: Scope,
    /// Each guest or command whose banner is left out, with that banner.
    pub banners: Vec<(String, Banner)>,
    /// The name of the list of known differences, and whether it is being written.
    pub list: Option<(String, bool)>,
    pub is_strict: bool,

    pub all: Vec<Finding>,
    pub total: Tally,
    pub failures: usize,
    pub tallies: BTreeMap<Reference, Tally>,
    /// The differences that are shown, by their cause, as indices into `all`.
    pub causes: BTreeMap<(Reference, String), Vec<usize>>,
}

impl Findings {
    pub fn add(
        &mut self,
        mut outcome: Outcome,
        standing: Standing,
        is_generated: bool,
    ) -> &Finding {
        let is_blessing = matches!(self.list, Some((_, true)));
        // No list excuses a fault of our own.
        let has_crashed = outcome.evidence.as_ref().is_some_and(|evidence| {
            let sides = [&evidence.pair.reference, &evidence.pair.subject];
            sides.iter().any(|side| matches!(side.ending, Ending::Crashed(_)))
        });
        let fails = match (&outcome.verdict, standing) {
            (_, Standing::Known) => has_crashed,
            (Verdict::Different(_), _) | (_, Standing::Gone) => true,
            (Verdict::Undecided(_), _) => self.is_strict && !is_blessing,
            (Verdict::Same, _) => false,
        };
        let mut is_first_of_cause = outcome.differs() && (fails || is_blessing);
        if is_first_of_cause && let Some(cause) = cause::of(&outcome) {
            let alike = self.causes.entry((outcome.reference.clone(), cause)).or_default();
            is_first_of_cause = alike.is_empty();
            alike.push(self.all.len());
        }
        *self.tallies.entry(outcome.reference.clone()).or_default().of(&outcome.verdict) += 1;
        let count = self.total.of(&outcome.verdict);
        *count += 1;
        outcome.evidence.take_if(|_| {
            *count > MOST_TRANSCRIPTS && !matches!(outcome.verdict, Verdict::Different(_))
        });
        self.failures += usize::from(fails);
        self.all.push(Finding { outcome, standing, is_generated, fails, is_first_of_cause });
        &self.all[self.all.len() - 1]
    }

    pub fn passes(&self) -> bool {
        let tested = match &self.scope {
            Scope::Guest(guest) => self.tallies.get(guest).copied().unwrap_or_default(),
            _ => self.total,
        };
        self.failures == 0 && tested.same + tested.different > 0
    }

    pub fn count(&self, wanted: impl Fn(&Finding) -> bool) -> usize {
        self.all.iter().filter(|finding| wanted(finding)).count()
    }

    /// Each feature in which a case differs, with its counts. A feature is a case's folder.
    pub fn features(&self) -> Vec<(String, Tally)> {
        let mut features = BTreeMap::<_, Tally>::new();
        for Finding { outcome, .. } in self.all.iter().filter(|finding| !finding.is_generated) {
            *features.entry(feature(outcome)).or_default().of(&outcome.verdict) += 1;
        }
        features.into_iter().filter(|(_, tally)| tally.different > 0).collect()
    }

    /// One for each reference, or for a command just one.
    pub fn summaries(&self) -> Vec<Summary> {
        if let Scope::Command(command) = &self.scope {
            let references = Vec::from_iter(self.tallies.keys().map(Reference::to_string));
            let line = format!("{} ({command}, against {})", self.total, references.join(" and "));
            return Vec::from_iter((!self.all.is_empty()).then_some(Summary {
                heading: None,
                line,
                tally: self.total,
            }));
        }
        let mut tallies = Vec::from_iter(&self.tallies);
        tallies.sort_by_key(|(reference, _)| !self.is_aside(reference));
        let has_aside = tallies.iter().any(|(reference, _)| self.is_aside(reference));
        let summary = |(reference, &tally): (&Reference, &Tally)| {
            let first = self.all.iter().find(|finding| finding.outcome.reference == *reference);
            let heading = first.filter(|_| has_aside).map(|Finding { outcome, .. }| match self.is_aside(reference) {
                true => format!("XLISP {} is not this guest's dialect, so this line says nothing of the guest:", outcome.language),
                false => format!("The guest, on the cases of XLISP {}:", outcome.language),
            });
            Summary { heading, line: format!("{tally} (against {reference})"), tally }
        };
        tallies.into_iter().map(summary).collect()
    }

    /// Whether what was compared with `reference` says nothing of the guest that the run is about.
    pub fn is_aside(&self, reference: &Reference) -> bool {
        matches!(&self.scope, Scope::Guest(guest) if guest != reference)
    }

    /// How the run stands to the known differences, if there is a list of them.
    pub fn expectation(&self) -> Option<String> {
        let (list, is_blessing) = self.list.as_ref()?;
        let known = self.count(|finding| finding.standing == Standing::Known);
        let gone = self.count(|finding| finding.standing == Standing::Gone);
        Some(match is_blessing {
            true if self.passes() => format!("Known differences written to {list}: {known}"),
            true => format!("{list} is not written, since this run cannot pass"),
            false => format!(
                "Differences by {list}: {known} known, {} new, {gone} gone",
                self.total.different - known
            ),
        })
    }
}

fn feature(outcome: &Outcome) -> String {
    let folder = Path::new(&outcome.name).parent().filter(|folder| !folder.as_os_str().is_empty());
    folder.map_or(".".to_owned(), |folder| folder.display().to_string())
}
