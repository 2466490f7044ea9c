//! One case, judged against one reference.

use std::fmt;

use crate::case::TypedLine;
use crate::language::Language;
use crate::verdict::{Pair, Verdict};

/// What the subject of a run was compared with. Summaries come in this order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reference {
    /// Nothing: the case has no recording and its dialect no guest.
    Missing,
    /// Recordings of the guest of this name.
    Recorded(String),
    /// The guest of this name, run now.
    Live(String),
    /// The native engine, when the subject is a command.
    Native,
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing => write!(f, "nothing: no guest and no recording"),
            Self::Recorded(guest) => write!(f, "recordings of {guest}"),
            Self::Live(guest) => write!(f, "{guest}, live"),
            Self::Native => write!(f, "the native engine"),
        }
    }
}

/// What is judged: the side of a [`Pair`] that is not the reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Native,
    Command,
}

/// One case, judged against one reference.
pub struct Outcome {
    pub(crate) name: String,
    pub(crate) language: Language,
    pub(crate) reference: Reference,
    pub(crate) subject: Subject,
    pub(crate) verdict: Verdict,
    pub(crate) evidence: Option<Box<Evidence>>,
    /// How the native engine compares with the bundled guest, where the reference ran out of room.
    pub(crate) second_opinion: Option<Box<Outcome>>,
}

/// What a verdict rests on.
pub struct Evidence {
    pub pair: Pair,
    /// The line that had just been typed when the runs parted.
    pub input: Option<TypedLine>,
    /// Whether the case drives a keymap, so that its last screen is worth showing.
    pub has_screen: bool,
    /// What a command wrote to its standard error.
    pub complaints: Vec<u8>,
}

impl Outcome {
    /// Whether the two sides differ.
    pub fn differs(&self) -> bool {
        matches!(self.verdict, Verdict::Different(_))
    }

    /// Why there is no verdict, if there is none.
    pub fn no_verdict(&self) -> Option<&str> {
        match &self.verdict {
            Verdict::Undecided(reason) => Some(reason),
            _ => None,
        }
    }

    /// One word for the reference and one for the subject.
    pub(crate) fn sides(&self) -> [&'static str; 2] {
        let reference = match self.reference {
            Reference::Live(_) => "guest",
            Reference::Native => "native",
            Reference::Missing | Reference::Recorded(_) => "recorded",
        };
        [reference, if self.subject == Subject::Native { "native" } else { "command" }]
    }
}
