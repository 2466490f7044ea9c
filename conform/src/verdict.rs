//! The comparison of two transcripts.
//!
//! Either may end [`Undefined`](crate::transcript::Ending::Undefined): the guest's because it broke,
//! the native engine's because it was asked for an operation on the documented list. Each finds that
//! out alone, without a look at the other. What both printed until then must still agree.

use std::fmt;

use crate::mask;
use crate::transcript::{Ending, Transcript, common_length, line_ends, with_plain_line_ends};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Same,
    Different(Difference),
    /// There is no verdict, for this reason.
    Undecided(String),
}

/// The first thing in which two runs differ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Difference {
    /// The console, on the line that this many come before.
    Console {
        line: usize,
    },
    Ending,
    /// The file of this name.
    File(String),
}

impl Difference {
    /// How many lines of the console come before it, if it is there.
    pub fn console_line(&self) -> Option<usize> {
        match self {
            Self::Console { line } => Some(*line),
            _ => None,
        }
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Console { .. } => f.write_str("console"),
            Self::Ending => f.write_str("ending"),
            Self::File(name) => write!(f, "file {name}"),
        }
    }
}

/// The reference's transcript and the subject's, both masked.
#[derive(Clone, Debug)]
pub struct Pair {
    pub reference: Transcript,
    pub subject: Transcript,
}

impl Pair {
    pub fn masked(reference: Transcript, subject: Transcript) -> Self {
        let masked = |mut transcript: Transcript| {
            // A run that broke may have been cut in the middle of a line end.
            let is_cut = transcript.ending.undefined().is_some();
            while transcript.console.pop_if(|last| is_cut && *last == b'\r').is_some() {}
            transcript.console = mask::console(&with_plain_line_ends(&transcript.console));
            for bytes in transcript.files.values_mut() {
                *bytes = mask::addresses(bytes);
            }
            transcript
        };
        Self { reference: masked(reference), subject: masked(subject) }
    }

    pub fn verdict(&self) -> Verdict {
        let Self { reference, subject } = self;
        if [reference, subject].iter().any(|side| matches!(side.ending, Ending::Crashed(_))) {
            return Verdict::Different(Difference::Ending);
        }
        let agreed = common_length(&reference.console, &subject.console);
        // An undefined operation names the cause, where a broken guest shows only the effect.
        for side in [subject, reference] {
            if let Some(reason) = side.ending.undefined()
                && side.console.len() == agreed
            {
                return Verdict::Undecided(reason.to_owned());
            }
        }
        if reference.console != subject.console {
            let line = line_ends(&subject.console[..agreed]);
            return Verdict::Different(Difference::Console { line });
        }
        if reference.ending != subject.ending {
            return Verdict::Different(Difference::Ending);
        }
        let mut names = reference.files.keys().chain(subject.files.keys());
        match names.find(|&name| reference.files.get(name) != subject.files.get(name)) {
            Some(name) => Verdict::Different(Difference::File(name.clone())),
            None => Verdict::Same,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ran(console: &str, ending: Ending) -> Transcript {
        Transcript { console: console.into(), files: Default::default(), ending }
    }

    fn whole(console: &str) -> Transcript {
        ran(console, Ending::EndOfInput)
    }

    fn broke(console: &str) -> Transcript {
        ran(console, Ending::Undefined("broke".to_owned()))
    }

    fn verdict(reference: Transcript, subject: Transcript) -> Verdict {
        Pair::masked(reference, subject).verdict()
    }

    fn on_line(line: usize) -> Verdict {
        Verdict::Different(Difference::Console { line })
    }

    #[test]
    fn every_byte_counts() {
        assert_eq!(verdict(whole("a\r\r\n"), whole("a\n")), Verdict::Same);
        assert_eq!(verdict(whole("a\rb"), whole("ab")), on_line(0));
        assert_eq!(verdict(whole("a\nb"), whole("a\nb ")), on_line(1));
    }

    #[test]
    fn a_break_is_never_a_pass() {
        let undecided = Verdict::Undecided("broke".to_owned());
        assert_eq!(verdict(broke("a\n"), whole("a\n")), undecided);
        assert_eq!(verdict(broke("a\n"), whole("a\nb")), undecided);
        assert_eq!(verdict(broke("a\r"), whole("a\nb")), undecided);
        assert_eq!(verdict(whole("a\nb"), broke("a\n")), undecided);
    }

    #[test]
    fn a_difference_before_the_break_stands() {
        assert_eq!(verdict(broke("a\nb\n"), whole("a\nc\nd")), on_line(1));
        assert_eq!(verdict(broke("a\nb\n"), whole("a\n")), on_line(1));
        assert_eq!(verdict(whole("a\nb\n"), broke("x\n")), on_line(0));
    }

    #[test]
    fn a_crash_of_the_native_engine_is_a_difference_wherever_the_guest_broke() {
        for console in ["a\n", "a\nb\n"] {
            let crashed = ran(console, Ending::Crashed("a panic".to_owned()));
            assert_eq!(verdict(broke("a\n"), crashed), Verdict::Different(Difference::Ending));
        }
    }

    #[test]
    fn endings_and_files_are_compared() {
        let hung = ran("a", Ending::Failed("out of fuel".to_owned()));
        assert_eq!(verdict(whole("a"), hung), Verdict::Different(Difference::Ending));
        let mut wrote = whole("a");
        wrote.files.insert("X".to_owned(), Vec::new());
        let on_file = Verdict::Different(Difference::File("X".to_owned()));
        assert_eq!(verdict(whole("a"), wrote.clone()), on_file);
        assert_eq!(verdict(wrote, whole("a")), on_file);
    }
}
