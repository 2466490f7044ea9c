//! Making what a program wrote to a pipe into what CP/M's console would have shown.
//!
//! That console echoes each typed line and turns tabs into blanks. So the output is cut where the
//! reference has an echo, the program's own echo is taken out, and the reference's is put in.
//! Nothing else is dropped, so every other byte is still compared.

use std::ops::Range;

use cpm_bdos::{MemoryConsole, Teletype};

use crate::banner::Banner;
use crate::mask;
use crate::native::Echo;
use crate::transcript::{find, line_ends, line_start, lines, prompt_length};

/// The line that shows how a program behaves, and its answer.
pub const PROBE: &[u8] = b"(+ 12000 345)";
const ANSWER: &[u8] = b"12345\n";

pub const EXIT: &[u8] = b"(exit)";

/// How much longer than the reference's the masked figures of a line may be.
const LONGER_FIGURES: usize = 64;

/// What a program adds to the output that is compared.
pub struct Habits {
    pub banner: Banner,
    echoes_text: bool,
    echoes_line_end: bool,
    /// What it prints when it exits.
    farewell: Vec<u8>,
}

impl Habits {
    /// Those of a program that printed `output` for [`PROBE`] and [`EXIT`].
    pub fn learn(output: &[u8]) -> Self {
        let has_prompt = lines(output).any(|line| line.starts_with(b"> "));
        let banner = if has_prompt { Banner::at_start_of(output) } else { Banner::default() };
        let after_prompt = output[banner.0.len()..].strip_prefix(b"> ").unwrap_or_default();
        let mut habits =
            Self { banner, echoes_text: true, echoes_line_end: true, farewell: Vec::new() };
        if let Some(at) = find(after_prompt, ANSWER) {
            habits.echoes_text = after_prompt.starts_with(PROBE);
            habits.echoes_line_end = after_prompt[..at].ends_with(b"\n");
            if let Some(rest) = after_prompt[at + ANSWER.len()..].strip_prefix(b"> ") {
                habits.farewell = rest[habits.echo_length(rest, &[EXIT])..].to_vec();
            }
        }
        habits
    }

    /// How much of `output` is the echo of a line that may be spelt in any of these ways.
    fn echo_length(&self, output: &[u8], spellings: &[&[u8]]) -> usize {
        let text = spellings.iter().find(|text| self.echoes_text && output.starts_with(text));
        let length = text.map_or(0, |text| text.len());
        let has_end = self.echoes_line_end && output.get(length) == Some(&b'\n');
        length + usize::from(has_end && text.is_some() == self.echoes_text)
    }

    /// `output`, less the banner. That may hold a date, so it is known by its count of lines.
    fn after_banner<'a>(&self, output: &'a [u8]) -> &'a [u8] {
        let (start, rest) = output.split_at(line_start(output, self.banner.line_count()));
        if Banner::at_start_of(start).0 == start { rest } else { output }
    }

    /// The console that goes with `output`, for a `reference` console that has these `echoes` and
    /// starts with `banner`. All of them have LF line ends.
    pub fn console(
        &self,
        output: &[u8],
        reference: &[u8],
        echoes: &[Echo],
        banner: &Banner,
    ) -> Vec<u8> {
        let rest = self.after_banner(output);
        let mut rest = rest.strip_suffix(&self.farewell[..]).unwrap_or(rest);
        let (mut console, mut from) = (banner.0.clone(), banner.length_in(reference).unwrap_or(0));
        for (echo, place) in echoes.iter().zip(places(reference, echoes)) {
            let expected = reference.get(from..place.start).unwrap_or_default();
            let Some(length) = like(rest, expected).or_else(|| up_to_echo(rest, expected)) else {
                break;
            };
            console.extend(&rest[..length]);
            console.extend(&reference[place.clone()]);
            rest = &rest[length..];
            rest = &rest[self.echo_length(rest, &[&echo.typed, &echo.shown])..];
            from = place.end;
        }
        console.extend(rest);
        without_tabs(&console)
    }
}

/// Where each of the native engine's `echoes` is in `reference`, as far as they can be found.
fn places(reference: &[u8], echoes: &[Echo]) -> Vec<Range<usize>> {
    let with_end = |end: &mut usize, line| {
        *end += <[u8]>::len(line);
        Some((line, *end))
    };
    let all: Vec<(&[u8], usize)> = lines(reference).scan(0, with_end).collect();
    let (mut places, mut next, mut drift) = (Vec::new(), 0, 0);
    for echo in echoes {
        let text = [&echo.shown[..], b"\n"].concat();
        let ends_so =
            |&index: &usize| all.get(index).is_some_and(|(line, _)| line.ends_with(&text));
        let is_prompted = |&index: &usize| prompt_length(all[index].0).is_some();
        // A recording of another build may have more or fewer lines than the native engine's run.
        let usual = echo.line.checked_add_signed(drift).filter(|&index| index >= next);
        let mut later = (next..all.len()).filter(ends_so);
        let found = usual.filter(ends_so).or_else(|| later.clone().find(is_prompted));
        let Some(index) = found.or_else(|| later.next()) else { break };
        places.push(all[index].1 - text.len()..all[index].1);
        (next, drift) = (index + 1, index as isize - echo.line as isize);
    }
    places
}

/// How much of `output` is the same as `expected`, if it starts so.
fn like(output: &[u8], expected: &[u8]) -> Option<usize> {
    if output.starts_with(expected) {
        return Some(expected.len());
    }
    let whole_lines = line_ends(expected);
    let (start, expected_start) =
        (line_start(output, whole_lines), line_start(expected, whole_lines));
    let same =
        |ours: &[u8], theirs: &[u8]| mask::console(&without_tabs(ours)) == mask::console(theirs);
    let last = output.len().min(start + expected.len() - expected_start + LONGER_FIGURES);
    if !same(&output[..start], &expected[..expected_start]) {
        return None;
    }
    (start..=last).find(|&end| same(&output[start..end], &expected[expected_start..]))
}

/// Where the next echo belongs in an `output` that is not as `expected`. This only helps to keep
/// the two sides in step, so that a report is easy to read.
fn up_to_echo(output: &[u8], expected: &[u8]) -> Option<usize> {
    let whole_lines = line_ends(expected);
    if !expected.ends_with(b"> ") {
        let start = line_start(output, whole_lines);
        return (start < output.len()).then_some(start);
    }
    let mut start = 0;
    let at_line_start = lines(output).find_map(|line| {
        start += line.len();
        Some(start - line.len() + prompt_length(line)?)
    });
    let anywhere = find(output, b"> ").map(|at| at + 2);
    let is_bare = prompt_length(&expected[line_start(expected, whole_lines)..]).is_some();
    if is_bare { at_line_start.or(anywhere) } else { anywhere }
}

fn without_tabs(text: &[u8]) -> Vec<u8> {
    let mut console = MemoryConsole::default();
    // Writing to memory cannot fail.
    let _ = Teletype::new().write_all(&mut console, text);
    console.output
}

#[cfg(test)]
mod tests {
    use super::*;

    const REFERENCE: &str = "X\n> 1\n1\n> (f)\na       <Subr: #1>\n> (exit)\n";

    fn console(probed: &str, output: &str) -> String {
        let echo = |(line, text): (_, &str)| Echo {
            line,
            typed: text.into(),
            shown: text.into(),
            has_open_file: false,
        };
        let echoes = [(1, "1"), (3, "(f)"), (5, "(exit)")].map(echo);
        let (habits, banner) = (Habits::learn(probed.as_bytes()), Banner(b"X\n".into()));
        let console = habits.console(output.as_bytes(), REFERENCE.as_bytes(), &echoes, &banner);
        String::from_utf8(console).unwrap()
    }

    #[test]
    fn each_way_of_echoing_gives_the_same_console() {
        for (probed, output) in [
            ("> 12345\n> ", "> 1\n> a\t<Subr: #1>\n> "),
            ("At 1\n> \n12345\n> \nBye\n", "At 2\n> \n1\n> \na\t<Subr: #1>\n> \nBye\n"),
            ("> (+ 12000 345)\n12345\n> (exit)\n", "> 1\n1\n> (f)\na\t<Subr: #1>\n> (exit)\n"),
        ] {
            assert_eq!(console(probed, output), REFERENCE);
        }
    }

    #[test]
    fn a_wrong_answer_stays_wrong_and_the_rest_stays_in_step() {
        let shown = console("> 12345\n> ", "> 2\nmore\n> a\t<Subr: #777>\n> ");
        assert_eq!(shown, "X\n> 1\n2\nmore\n> (f)\na       <Subr: #777>\n> (exit)\n");
    }

    #[test]
    fn an_echo_does_not_pass_for_the_answer() {
        assert_ne!(
            console("> (+ 12000 345)\n12345\n> ", "> 1\n> (f)\na\t<Subr: #1>\n> "),
            REFERENCE
        );
    }
}
