//! What a run found, and the three ways to show it: as text, as JUnit XML and as a page.

mod excerpt;
pub mod html;
pub mod junit;
mod screen;
pub mod text;

use std::collections::BTreeMap;
use std::fmt;

use super::case::TypedLine;
use super::verdict::{Pair, Verdict};

/// What the native engine was compared with. Summaries come in this order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reference {
    /// Nothing: the case has no recording and its dialect no guest.
    Missing,
    /// Recordings of the guest of this name.
    Recorded(String),
    /// The guest of this name, run now.
    Live(String),
}

impl Reference {
    /// One word for the reference's side of a comparison.
    fn side(&self) -> &'static str {
        match self {
            Self::Live(_) => "guest",
            _ => "recorded",
        }
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing => write!(f, "nothing: no guest and no recording"),
            Self::Recorded(guest) => write!(f, "recordings of {guest}"),
            Self::Live(guest) => write!(f, "{guest}, live"),
        }
    }
}

/// One case, judged against one reference.
pub struct Outcome {
    pub name: String,
    pub reference: Reference,
    pub verdict: Verdict,
    pub evidence: Option<Box<Evidence>>,
}

/// What a verdict rests on.
pub struct Evidence {
    pub pair: Pair,
    /// The line that had just been typed when the runs parted.
    pub input: Option<TypedLine>,
    /// Whether the case drives a keymap, so that its last screen is worth showing.
    pub has_screen: bool,
}

impl Outcome {
    pub fn differs(&self) -> bool {
        matches!(self.verdict, Verdict::Different(_))
    }
}

/// The count of each verdict.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub same: usize,
    pub different: usize,
    pub undecided: usize,
}

impl Tally {
    fn add(&mut self, verdict: &Verdict) {
        *match verdict {
            Verdict::Same => &mut self.same,
            Verdict::Different(_) => &mut self.different,
            Verdict::Undecided(_) => &mut self.undecided,
        } += 1;
    }

    fn all(self) -> usize {
        self.same + self.different + self.undecided
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { same, different, undecided } = self;
        write!(f, "{same} same, {different} different, {undecided} no verdict")
    }
}

#[derive(Default)]
pub struct Report {
    outcomes: Vec<Outcome>,
    tallies: BTreeMap<Reference, Tally>,
    pub total: Tally,
}

impl Report {
    /// How many transcripts of each verdict are kept, which bounds a long run's memory and page.
    const MOST_TRANSCRIPTS: usize = 2000;

    pub fn add(&mut self, mut outcome: Outcome) {
        let earlier = match outcome.verdict {
            Verdict::Same => self.total.same,
            Verdict::Different(_) => 0,
            Verdict::Undecided(_) => self.total.undecided,
        };
        if earlier >= Self::MOST_TRANSCRIPTS {
            outcome.evidence = None;
        }
        self.total.add(&outcome.verdict);
        let tally = self.tallies.entry(outcome.reference.clone()).or_default();
        tally.add(&outcome.verdict);
        self.outcomes.push(outcome);
    }

    pub fn is_empty(&self) -> bool {
        self.outcomes.is_empty()
    }

    /// A run passes when no case differs and at least one has a verdict.
    pub fn passes(&self) -> bool {
        self.total.different == 0 && self.total.same > 0
    }

    /// One line for each reference.
    fn summaries(&self) -> impl Iterator<Item = String> {
        let line = |(reference, tally)| format!("{tally} (against {reference})");
        self.tallies.iter().map(line)
    }
}

/// `text` made safe between the tags or quotes of HTML or XML, with control codes spelled out.
fn markup(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in crate::cli::printable(text).chars() {
        match c {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\u{fffe}' | '\u{ffff}' => safe.push(char::REPLACEMENT_CHARACTER),
            c => safe.push(c),
        }
    }
    safe
}
