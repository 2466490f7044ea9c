//! Choosing what a case is compared with, and comparing it.

use emulator::CpuKind;

use super::Language;
use super::case::Case;
use super::corpus::Entry;
use super::emulated::LiveGuest;
use super::native;
use super::report::{Evidence, Outcome, Reference};
use super::transcript::Transcript;
use super::verdict::{Difference, Pair, Verdict};
use crate::cli::Result;

pub struct Judge {
    /// The guests that were named or installed. Each takes the place of its dialect's recordings.
    pub guests: Vec<LiveGuest>,
    /// Our own guests, for a case that has no other.
    pub bundled: Vec<LiveGuest>,
    pub native: native::Settings,
}

impl Judge {
    /// The guest that runs cases of `language` for which there is no recording.
    pub fn guest_for(&self, language: Language) -> Option<&LiveGuest> {
        let mut all = self.guests.iter().chain(&self.bundled);
        all.find(|guest| guest.language == language)
    }

    /// Whether recordings of `language` are passed over for a live guest.
    pub fn runs_live(&self, language: Language) -> bool {
        self.guests.iter().any(|guest| guest.language == language)
    }

    /// One outcome for each reference. With no guest named or installed, a recorded case has two.
    pub fn judge(&self, entry: &Entry) -> Result<Vec<Outcome>> {
        let Entry { name, case, .. } = entry;
        let mut outcomes = Vec::new();
        let recording = entry.recording.as_ref().filter(|_| !self.runs_live(case.language));
        if let Some(recording) = recording {
            let reference = Reference::Recorded(recording.guest_name());
            let is_current =
                recording.fingerprint == case.fingerprint() && recording.language == case.language;
            outcomes.push(match is_current {
                true => self.compare(name, case, reference, recording.transcript.clone()),
                false => undecided(name, reference, "the case has changed since it was recorded"),
            });
        }
        match self.guest_for(case.language) {
            Some(guest) if recording.is_none() || self.guests.is_empty() => {
                outcomes.push(self.live(name, case, guest)?);
            }
            None if recording.is_none() => {
                let reason = format!("no recording, and no guest for XLISP {}", case.language);
                outcomes.push(undecided(name, Reference::Missing, &reason));
            }
            _ => {}
        }
        Ok(outcomes)
    }

    pub fn live(&self, name: &str, case: &Case, guest: &LiveGuest) -> Result<Outcome> {
        Ok(self.compare(name, case, Reference::Live(guest.name()), guest.run(case, CpuKind::Fast)?))
    }

    fn compare(
        &self,
        name: &str,
        case: &Case,
        reference: Reference,
        theirs: Transcript,
    ) -> Outcome {
        let ours = native::run(case, self.native, theirs.console.len());
        let pair = Pair::masked(theirs, ours.transcript.clone());
        let verdict = pair.verdict();
        let keys_read = ours.keys_read(match verdict {
            Verdict::Different(Difference::Console { line }) => Some(line),
            _ => None,
        });
        let evidence = Evidence {
            pair,
            input: case.line_at(keys_read).cloned(),
            has_screen: ours.drove_keymap,
        };
        Outcome { name: name.to_owned(), reference, verdict, evidence: Some(Box::new(evidence)) }
    }
}

fn undecided(name: &str, reference: Reference, reason: &str) -> Outcome {
    Outcome {
        name: name.to_owned(),
        reference,
        verdict: Verdict::Undecided(reason.to_owned()),
        evidence: None,
    }
}
