//! Telling which differences have one cause, by how they first show.

use std::collections::BTreeSet;

use super::excerpt;
use crate::outcome::Outcome;
use crate::transcript::{Ending, Transcript, common_length, find, lines};
use crate::verdict::{Difference, Verdict};

const ERROR: &[u8] = b"error: ";
const FAILED_LOAD: &[u8] = b"can't open";

/// The most bytes of a line that go into a cause.
const LONGEST_PART: usize = 60;

/// A key that is the same for the differences of one cause. `None` if nothing shows that
/// `outcome` has its cause in common with any other.
pub fn of(outcome: &Outcome) -> Option<String> {
    let (Verdict::Different(difference), Some(evidence)) = (&outcome.verdict, &outcome.evidence)
    else {
        return None;
    };
    let (sides, [theirs, ours]) =
        ([&evidence.pair.reference, &evidence.pair.subject], outcome.sides());
    let contrast = |[a, b]: [String; 2]| format!("{theirs} {a}, {ours} {b}");
    let called = evidence.input.as_ref().map(|line| BTreeSet::from_iter(heads(&line.text)));
    let at = match difference {
        Difference::Ending => {
            return Some(format!("{} after {called:?}", contrast(sides.map(excerpt::ending))));
        }
        Difference::File(_) => return None,
        Difference::Console { line } => *line,
    };
    let line = |side: &Transcript, offset| {
        lines(&side.console).nth(at + offset).unwrap_or_default().to_vec()
    };
    let [a, b] = sides.map(|side| line(side, 0));
    let agreed = common_length(&a, &b);
    let has_stopped = |side: &&Transcript| matches!(side.ending, Ending::Failed(_) | Ending::Exit);
    if let Some(index) = [&a, &b].iter().position(|line| line.len() == agreed)
        && has_stopped(&sides[index])
    {
        return Some(format!(
            "{} stops short {}",
            [theirs, ours][index],
            excerpt::ending(sides[index])
        ));
    }
    match [&a, &b].map(|line| error_in(line)) {
        [Some(a), Some(b)] => Some(contrast([a, b])),
        [None, None] => {
            let words = [&a, &b].map(|line| word_around(line, agreed));
            let is_nil = |word: &[u8]| matches!(word, b"()" | b"nil");
            let is_common = |word: &[u8]| is_nil(word) || is_number(word) || word == b"t";
            if words.into_iter().all(is_nil) || !words.into_iter().any(is_common) {
                return Some(contrast(words.map(quoted)));
            }
            // Many faults give a wrong number or truth value, so the same functions must be called.
            called.map(|called| format!("another value from {called:?}"))
        }
        [a, b] => {
            let index = usize::from(a.is_none());
            let (side, error) = ([theirs, ours][index], a.or(b)?);
            // The first form of a backtrace is the one that failed. If it has no name at its head,
            // it was not meant as a call, and the form around it is at fault.
            let name = |offset| {
                let form = line(sides[index], offset);
                heads(&form).next().filter(|head| {
                    form.get(1..).is_some_and(|rest| rest.starts_with(head.as_bytes()))
                })
            };
            Some(match (name(1), name(2).filter(|_| line(sides[index], 1).starts_with(b"("))) {
                (Some(failed), _) => format!("only {side} {error} in {failed}"),
                (None, Some(around)) => format!("only {side} fails inside {around}"),
                (None, None) => format!("only {side} {error}"),
            })
        }
    }
}

fn quoted(text: &[u8]) -> String {
    format!("`{}`", excerpt::printable(&text[..text.len().min(LONGEST_PART)]))
}

fn error_in(line: &[u8]) -> Option<String> {
    let error = find(line, ERROR).map(|at| &line[at..]);
    error.or(find(line, FAILED_LOAD).map(|_| FAILED_LOAD)).map(quoted)
}

/// Each name in `text` that follows an opening parenthesis.
fn heads(text: &[u8]) -> impl Iterator<Item = String> {
    let after = text.split(|&byte| byte == b'(').skip(1);
    let words = after.filter_map(|rest| rest.split(|byte| b" \t\n)'\"".contains(byte)).next());
    words.filter(|word| !word.is_empty() && !is_number(word)).map(excerpt::spelled)
}

fn is_number(word: &[u8]) -> bool {
    str::from_utf8(word).is_ok_and(|word| word.parse::<i64>().is_ok())
}

/// The word of `line` that byte `at` is in, or else the mark that is there.
fn word_around(line: &[u8], at: usize) -> &[u8] {
    let is_part = |byte: &&u8| !b" \n()".contains(byte);
    let start = at - line[..at].iter().rev().take_while(is_part).count();
    let end = at + line[at..].iter().take_while(is_part).count();
    let marks = if line[at..].starts_with(b"()") { 2 } else { 1 };
    &line[start..if start < end { end } else { line.len().min(at + marks) }]
}
