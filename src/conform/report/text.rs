//! The report on standard output.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::io::{self, IsTerminal};

use crossterm::style::{Color, Stylize};

use super::super::verdict::{Difference, Verdict};
use super::{Outcome, Report, excerpt};
use crate::cli::printable;

/// Whether text is coloured.
#[derive(Clone, Copy)]
pub struct Palette(bool);

impl Palette {
    pub const PLAIN: Self = Self(false);

    /// Colour only on a terminal, and only if `NO_COLOR` is unset or empty.
    pub fn of_stdout() -> Self {
        let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        Self(io::stdout().is_terminal() && !is_refused)
    }

    /// `text` with its own control codes spelled out.
    fn paint(self, text: &str, color: Color) -> String {
        let text = printable(text).replace('\n', "\\n");
        if self.0 { text.with(color).to_string() } else { text }
    }
}

/// The lines that tell of a case that did not pass; none for one that did.
pub fn outcome(outcome: &Outcome, palette: Palette) -> String {
    let Outcome { name, reference, .. } = outcome;
    let (difference, evidence) = match (&outcome.verdict, &outcome.evidence) {
        (Verdict::Different(difference), Some(evidence)) => (difference, evidence),
        (Verdict::Undecided(reason), _) => {
            return palette.paint(&format!("NO VERDICT {name}: {reason}"), Color::DarkYellow)
                + "\n";
        }
        _ => return String::new(),
    };
    let what = match difference {
        Difference::Console { .. } => "console".to_owned(),
        Difference::Ending => "ending".to_owned(),
        Difference::File(file) => format!("file {file}"),
    };
    let line = evidence.input.as_ref().map(|line| format!(":{}", line.number));
    let title = format!("DIFFERS {name}{}: {what}, against {reference}", line.unwrap_or_default());
    let mut text = palette.paint(&title, Color::Red) + "\n";

    let input = Vec::from_iter(evidence.input.iter().map(|line| excerpt::printable(&line.text)));
    let [theirs, ours] = excerpt::of(&evidence.pair, difference);
    let parts = [
        ("input", input, Color::Reset),
        (reference.side(), theirs, Color::DarkCyan),
        ("native", ours, Color::DarkMagenta),
    ];
    for (label, lines, color) in parts {
        for (index, line) in lines.iter().enumerate() {
            let label = if index == 0 { label } else { "" };
            let _ = writeln!(text, "{label:>10} | {}", palette.paint(line, color));
        }
    }
    text
}

/// How many cases got no verdict for each reason, commonest first.
pub fn reasons(report: &Report, palette: Palette) -> String {
    let mut counts = BTreeMap::<&str, (usize, &str)>::new();
    for outcome in &report.outcomes {
        if let Verdict::Undecided(reason) = &outcome.verdict {
            counts.entry(reason).or_insert((0, &outcome.name)).0 += 1;
        }
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|&(_, (count, _))| std::cmp::Reverse(count));
    let line = |(reason, (count, first))| {
        let line = format!("NO VERDICT x{count}: {reason} (first: {first})");
        palette.paint(&line, Color::DarkYellow) + "\n"
    };
    counts.into_iter().map(line).collect()
}

/// The last lines: one for each reference.
pub fn summary(report: &Report, palette: Palette) -> String {
    let line = |(line, tally): (String, &super::Tally)| {
        let color = match (tally.different, tally.same) {
            (0, 0) => Color::DarkYellow,
            (0, _) => Color::DarkGreen,
            _ => Color::Red,
        };
        palette.paint(&line, color) + "\n"
    };
    report.summaries().zip(report.tallies.values()).map(line).collect()
}
