//! The report as one page that needs no other file.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffTag, capture_diff_slices_deadline};

use super::super::transcript::{Transcript, lines};
use super::super::verdict::{Pair, Verdict};
use super::screen::{self, Cell};
use super::{Outcome, Report, Tally, excerpt, markup};

const PAGE: &str = include_str!("page.html");

/// The most rows of one comparison, and how many of them come before its first difference.
const MOST_ROWS: usize = 1000;
const CONTEXT_ROWS: usize = 500;

/// After this, two long and unlike texts are aligned roughly.
const ALIGNMENT_TIME: Duration = Duration::from_millis(500);

pub fn render(report: &Report) -> String {
    let summary = |line: String| format!("<li>{}</li>", markup(&line));
    let summaries: String = report.summaries().map(summary).collect();

    let mut shown: Vec<_> = report.outcomes.iter().collect();
    shown.retain(|outcome| outcome.evidence.is_some() || outcome.verdict != Verdict::Same);
    shown.sort_by_key(|outcome| (!outcome.differs(), outcome.verdict == Verdict::Same));
    let mut cases: String = shown.iter().map(|outcome| case(outcome)).collect();
    if let left_out @ 1.. = report.outcomes.len() - shown.len() {
        let _ = write!(cases, "<p>{left_out} more cases were the same, and are not shown.</p>");
    }

    let (class, headline) = match report.total.different {
        0 if report.passes() => ("same", "The engines agree".to_owned()),
        0 => ("undecided", "No case has a verdict".to_owned()),
        1 => ("different", "1 case differs".to_owned()),
        count => ("different", format!("{count} cases differ")),
    };
    let Tally { same, different, undecided } = report.total;
    let kinds = [
        ("different", "different", different),
        ("undecided", "no verdict", undecided),
        ("same", "same", same),
    ];
    let share = |(class, _, count)| match count {
        0 => String::new(),
        _ => format!("<i class=\"{class}\" style=\"flex-grow: {count}\"></i>"),
    };
    let switch = |(class, word, count)| {
        format!(
            "<label class=\"{class}\"><input type=\"checkbox\" id=\"{class}\" checked> {count} {word}</label>"
        )
    };
    // The slots are comments, which no escaped text can imitate.
    PAGE.replace("<!--headline-->", &format!("<h1 class=\"{class}\">{headline}</h1>"))
        .replace("<!--summaries-->", &summaries)
        .replace("<!--shares-->", &kinds.map(share).concat())
        .replace("<!--switches-->", &kinds.map(switch).concat())
        .replace("<!--cases-->", &cases)
}

fn case(outcome: &Outcome) -> String {
    let (class, word, note) = match &outcome.verdict {
        Verdict::Same => ("same", "same", None),
        Verdict::Undecided(reason) => ("undecided", "no verdict", Some(reason.clone())),
        Verdict::Different(_) => {
            let input = outcome.evidence.as_ref().and_then(|evidence| evidence.input.as_ref());
            let note = input
                .map(|line| format!("line {}: {}", line.number, excerpt::printable(&line.text)));
            ("different", "different", note)
        }
    };
    let mut html = format!(
        "<details class=\"{class}\"{}><summary><b>{word}</b> <span>{}</span> <small>{}</small></summary>",
        if outcome.differs() { " open" } else { "" },
        markup(&outcome.name),
        markup(&note.unwrap_or_default()),
    );
    if let Some(evidence) = &outcome.evidence {
        let _ = write!(
            html,
            "<table><tr><th>{}<th>the native engine",
            markup(&outcome.reference.to_string())
        );
        html += &comparison(&evidence.pair, outcome.differs());
        if evidence.has_screen {
            html += &screens(&evidence.pair);
        }
        html += "</table>";
    }
    html + "</details>\n"
}

/// Rows for the consoles, the endings and each file. What follows a break is not marked as different.
fn comparison(pair: &Pair, is_marked: bool) -> String {
    let Pair { reference, native } = pair;
    let mut html = rows(&reference.console, &native.console, is_marked);
    let [theirs, ours] = [reference, native].map(|side| markup(&excerpt::ending(side)));
    let class = if is_marked && theirs != ours { "end changed" } else { "end" };
    let _ = write!(html, "<tr class=\"{class}\"><td>{theirs}<td>{ours}");
    for name in BTreeSet::from_iter(reference.files.keys().chain(native.files.keys())) {
        let title = |side: &Transcript| {
            let state = if side.files.contains_key(name) { "" } else { " (not written)" };
            format!("<th>file {}{state}", markup(name))
        };
        let _ = write!(html, "<tr>{}{}", title(reference), title(native));
        let [theirs, ours] =
            [reference, native].map(|side| side.files.get(name).map_or(&[][..], Vec::as_slice));
        html += &rows(theirs, ours, is_marked);
    }
    html
}

/// Two texts side by side, with like lines opposite each other.
fn rows(theirs: &[u8], ours: &[u8], is_marked: bool) -> String {
    let [theirs, ours] = [theirs, ours].map(|text| lines(text).collect::<Vec<_>>());
    let deadline = Instant::now() + ALIGNMENT_TIME;
    let mut aligned = Vec::new();
    for step in capture_diff_slices_deadline(Algorithm::Myers, &theirs, &ours, Some(deadline)) {
        let (tag, old, new) = step.as_tag_tuple();
        for offset in 0..old.len().max(new.len()) {
            let opposite =
                [&theirs[old.clone()], &ours[new.clone()]].map(|run| run.get(offset).copied());
            aligned.push((tag != DiffTag::Equal, opposite.map(Option::unwrap_or_default)));
        }
    }
    let first_change = aligned.iter().position(|&(is_changed, _)| is_changed);
    let from = first_change.unwrap_or(0).saturating_sub(CONTEXT_ROWS);
    let to = aligned.len().min(from + MOST_ROWS);
    let gap = |count: usize| match count {
        0 => String::new(),
        _ => format!("<tr class=\"end\"><td colspan=\"2\">[{count} lines not shown]"),
    };
    let row = |&(is_changed, [theirs, ours]): &(bool, [&[u8]; 2])| {
        if is_changed && is_marked {
            return changed_row(theirs, ours);
        }
        let class = if ours.starts_with(b"> ") { " class=\"typed\"" } else { "" };
        let [theirs, ours] = [theirs, ours].map(|line| markup(&excerpt::printable(line)));
        format!("<tr{class}><td>{theirs}<td>{ours}")
    };
    gap(from) + &aligned[from..to].iter().map(row).collect::<String>() + &gap(aligned.len() - to)
}

/// Two unlike lines, with all between their common start and end marked.
fn changed_row(theirs: &[u8], ours: &[u8]) -> String {
    let mut texts = [theirs, ours].map(excerpt::printable);
    if texts[0] == texts[1] {
        texts = [theirs, ours].map(excerpt::spelled);
    }
    let [a, b] = &texts;
    let start = a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
    let tails = a[start..].bytes().rev().zip(b[start..].bytes().rev());
    let end = tails.take_while(|(a, b)| a == b).count();
    let cell = |text: &String| {
        let parts = [&text[..start], &text[start..text.len() - end], &text[text.len() - end..]];
        let [before, middle, after] = parts.map(markup);
        format!("<td>{before}<mark>{middle}</mark>{after}")
    };
    format!("<tr class=\"changed\">{}{}", cell(a), cell(b))
}

fn screens(pair: &Pair) -> String {
    let [mut theirs, mut ours] =
        [&pair.reference, &pair.native].map(|side| screen::after(&side.console));
    let is_used = |row: &Vec<Cell>| row.iter().any(|cell| cell.inverse || cell.text != " ");
    let last_used = [&theirs, &ours].map(|rows| rows.iter().rposition(is_used).unwrap_or(0));
    for rows in [&mut theirs, &mut ours] {
        rows.truncate(last_used[0].max(last_used[1]) + 1);
    }
    format!(
        "<tr><th>last screen<th>last screen<tr><td><pre>\n{}</pre><td><pre>\n{}</pre>",
        screen(&theirs, &ours),
        screen(&ours, &theirs)
    )
}

/// One screen, with the cells in which `other` differs marked.
fn screen(rows: &[Vec<Cell>], other: &[Vec<Cell>]) -> String {
    let mut html = String::new();
    for (row, other_row) in rows.iter().zip(other) {
        for (cell, other_cell) in row.iter().zip(other_row) {
            let mut text = markup(&cell.text);
            for (applies, tag) in
                [(cell.bold, "b"), (cell.inverse, "i"), (cell != other_cell, "mark")]
            {
                if applies {
                    text = format!("<{tag}>{text}</{tag}>");
                }
            }
            html += &text;
        }
        html.push('\n');
    }
    html
}
