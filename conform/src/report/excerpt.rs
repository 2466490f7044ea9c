//! The part of two transcripts that shows their first difference.

use crate::transcript::{Transcript, lines};
use crate::verdict::{Difference, Pair};

const MOST_LINES: usize = 12;
const CONTEXT_LINES: usize = 3;
const MOST_BYTES: usize = 300;
const CONTEXT_BYTES: usize = 100;

/// Printable lines from the reference and from the subject.
pub fn of(pair: &Pair, difference: &Difference) -> [Vec<String>; 2] {
    let sides = [&pair.reference, &pair.subject];
    match difference {
        Difference::Ending => sides.map(|side| vec![ending(side)]),
        Difference::Console { .. } => {
            let rests = from_first_difference(sides.map(|side| &side.console[..]));
            let mut ends = sides.into_iter().map(ending);
            rests.map(|rest| rest.shown(ends.next().unwrap_or_default()))
        }
        Difference::File(name) => match sides.map(|side| side.files.get(name)) {
            [Some(theirs), Some(ours)] => from_first_difference([theirs, ours])
                .map(|rest| rest.shown("[end of file]".to_owned())),
            files => files.map(|file| match file {
                Some(bytes) => vec![format!("[{} bytes written]", bytes.len())],
                None => vec!["[not written]".to_owned()],
            }),
        },
    }
}

pub fn ending(transcript: &Transcript) -> String {
    format!("[{}]", transcript.ending)
}

/// `line` with its line end dropped, and all but printable ASCII spelled out.
pub fn printable(line: &[u8]) -> String {
    let ends = line.iter().rev().take_while(|byte| b"\r\n".contains(byte)).count();
    spelled(&line[..line.len() - ends])
}

/// `bytes` with all but printable ASCII spelled out.
pub fn spelled(bytes: &[u8]) -> String {
    let spell = |&byte: &u8| match byte {
        0x1b => "\\e".to_owned(),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => byte.escape_ascii().to_string(),
    };
    bytes.iter().map(spell).collect()
}

/// One side's lines around the first difference.
struct Rest {
    lines: Vec<String>,
    /// Whether the text ends within them.
    is_last: bool,
}

impl Rest {
    fn shown(mut self, end: String) -> Vec<String> {
        self.lines.extend(self.is_last.then_some(end));
        self.lines
    }
}

/// The lines from just before the first difference to the next prompt.
fn from_first_difference(texts: [&[u8]; 2]) -> [Rest; 2] {
    let [theirs, ours] = texts.map(|text| lines(text).collect::<Vec<_>>());
    let at = theirs.iter().zip(&ours).take_while(|(a, b)| a == b).count();
    let is_prompt = |line: &&[u8]| line.starts_with(b"> ");
    // Both sides have been given the usual banner, whatever they printed.
    let banner = usize::from(at > 0 && ours[0].starts_with(b"XLISP version "));
    let context =
        ours[banner..at].iter().rev().take(CONTEXT_LINES).take_while(|line| !is_prompt(line));
    let from = at - context.count();

    let [their_line, our_line] =
        [&theirs, &ours].map(|side| side.get(at).copied().unwrap_or_default());
    let agreed = their_line.iter().zip(our_line).take_while(|(a, b)| a == b).count();
    let only_ends_differ = printable(their_line) == printable(our_line);
    let show = |index: usize, line: &[u8]| {
        let is_long = index == at && agreed > MOST_BYTES - CONTEXT_BYTES;
        let start = if is_long { agreed - CONTEXT_BYTES } else { 0 };
        let end = line.len().min(start + MOST_BYTES);
        let spell = if index == at && only_ends_differ { spelled } else { printable };
        let dots = |is_cut| if is_cut { "..." } else { "" };
        [dots(start > 0), &spell(&line[start..end]), dots(end < line.len())].concat()
    };
    [&theirs, &ours].map(|side| {
        let after = side.iter().skip(at + 1).take(MOST_LINES).take_while(|line| !is_prompt(line));
        let to = side.len().min(at + 1 + after.count());
        Rest {
            lines: (from..to).map(|index| show(index, side[index])).collect(),
            is_last: to == side.len(),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn excerpt(theirs: &str, ours: &str) -> [String; 2] {
        let rests = from_first_difference([theirs.as_bytes(), ours.as_bytes()]);
        rests.map(|rest| rest.shown("[end]".to_owned()).join("|"))
    }

    #[test]
    fn it_shows_one_exchange() {
        let shown = excerpt("> a\n1\n> b\nx\ny\nz\n> c\n", "> a\n1\n> b\nx\nY\x1b");
        assert_eq!(shown, ["x|y|z", "x|Y\\e|[end]"]);
    }

    #[test]
    fn a_difference_in_line_ends_is_visible() {
        assert_eq!(excerpt("a\r\n> ", "a\n> "), ["a\\r\\n", "a\\n"]);
    }

    #[test]
    fn a_long_line_is_shown_where_it_differs() {
        let long = "x".repeat(1000);
        let [theirs, _] = excerpt(&format!("{long}A{long}"), &format!("{long}B"));
        assert!(theirs.starts_with("...x") && theirs.contains('A') && theirs.len() < 400);
    }
}
