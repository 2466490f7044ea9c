//! What a run found, and the three ways to show it: as text, as JUnit XML and as a page.

mod cause;
mod excerpt;
mod expected;
mod findings;
mod html;
mod junit;
mod screen;
mod text;

use crate::banner::Banner;
use crate::error::Result;
use crate::judge::Judge;
use crate::outcome::{Outcome, Reference};
pub use expected::Expected;
use expected::Standing;
use findings::{Finding, Findings, Scope};
pub use text::{Paint, Tone, plain};

/// What a run has found so far.
pub struct Report {
    findings: Findings,
    expected: Option<Expected>,
}

impl Report {
    /// An empty report on what `judge` does.
    pub fn new(judge: &Judge) -> Self {
        let mut findings = Findings::default();
        let guests = judge.guests.iter().filter(|guest| !guest.is_ours());
        let guests = guests.filter(|guest| *guest.banner() != Banner::usual(guest.language()));
        findings.banners =
            guests.map(|guest| (guest.name().to_owned(), guest.banner().clone())).collect();
        if let Some(command) = &judge.command {
            findings.banners = vec![(command.name().to_owned(), command.banner().clone())];
            findings.scope = Scope::Command(command.name().to_owned());
        }
        Self { findings, expected: None }
    }

    /// Makes it a report on the guest that `judge` has been given. That guest must get a verdict for
    /// the run to pass, and the cases of any other dialect are kept apart.
    #[must_use]
    pub fn on_guest_of(mut self, judge: &Judge) -> Self {
        if let Some(guest) = judge.guests.first() {
            self.findings.scope = Scope::Guest(Reference::Live(guest.name().to_owned()));
        }
        self
    }

    /// Has the run fail only for a difference that is not `expected`, or for one that has gone.
    #[must_use]
    pub fn expecting(mut self, expected: Expected) -> Self {
        self.findings.list = Some((expected.path.display().to_string(), expected.is_blessing));
        Self { expected: Some(expected), ..self }
    }

    /// Has a case with no verdict fail the run.
    #[must_use]
    pub fn strict(mut self) -> Self {
        self.findings.is_strict = true;
        self
    }

    /// The lines that come before any case: each banner that is not compared.
    pub fn opening(&self, paint: Paint) -> String {
        text::banners(&self.findings, paint)
    }

    /// Takes in `outcome`, and gives the lines to show for it now, if any.
    pub fn add(&mut self, outcome: Outcome, paint: Paint) -> String {
        text::finding(self.take_in(outcome, false), paint)
    }

    /// As [`Report::add`], for a generated program. Those with no verdict are only counted.
    pub fn add_generated(&mut self, outcome: Outcome, paint: Paint) -> String {
        text::finding(self.take_in(outcome, true), paint)
    }

    fn take_in(&mut self, outcome: Outcome, is_generated: bool) -> &Finding {
        // A case that has a recording and a spare guest has two outcomes, each with its own line.
        let is_second = self.findings.all.last().is_some_and(|last| {
            last.outcome.name == outcome.name && last.outcome.reference != outcome.reference
        });
        let name =
            if is_second { format!("{} (live)", outcome.name) } else { outcome.name.clone() };
        let expected = self.expected.as_mut().filter(|_| !is_generated);
        let standing =
            expected.map_or(Standing::Unlisted, |expected| expected.standing(&name, &outcome));
        self.findings.add(outcome, standing, is_generated)
    }

    /// How many cases have failed the run so far.
    pub fn failures(&self) -> usize {
        self.findings.failures
    }

    /// Whether no case has been taken in.
    pub fn is_empty(&self) -> bool {
        self.findings.all.is_empty()
    }

    /// Whether no case has failed the run, and its subject has had a verdict.
    pub fn passes(&self) -> bool {
        self.findings.passes()
    }

    /// The last lines: the differences by cause and by feature, and a count for each reference.
    pub fn conclusion(&self, paint: Paint) -> String {
        text::conclusion(&self.findings, paint)
    }

    /// The report as one page that needs no other file.
    pub fn html(&self) -> String {
        html::render(&self.findings)
    }

    /// The report as JUnit XML.
    pub fn junit(&self) -> String {
        junit::render(&self.findings)
    }

    /// Writes the known differences, if the run was to bless them and has had a verdict.
    pub fn bless(&self) -> Result<()> {
        let expected = self.expected.as_ref().filter(|expected| expected.is_blessing);
        expected.filter(|_| self.passes()).map_or(Ok(()), Expected::save)
    }
}
