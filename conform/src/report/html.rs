//! The report as one page that needs no other file.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffTag, capture_diff_slices_deadline};

use super::expected::Standing;
use super::findings::{Finding, Findings, Scope, Summary, Tally};
use super::screen::{self, Cell};
use super::{excerpt, text};
use crate::escape::visible;
use crate::outcome::Subject;
use crate::transcript::{Transcript, lines};
use crate::verdict::{Pair, Verdict};

const PAGE: &str = include_str!("page.html");

/// The most rows of one comparison, and how many of them come before its first difference.
const MOST_ROWS: usize = 1000;
const CONTEXT_ROWS: usize = 500;

/// After this, two long and unlike texts are aligned roughly.
const ALIGNMENT_TIME: Duration = Duration::from_millis(500);

pub fn render(findings: &Findings) -> String {
    let mut shown = Vec::from_iter(&findings.all);
    shown.retain(|Finding { outcome, .. }| {
        outcome.evidence.is_some() || outcome.verdict != Verdict::Same
    });
    shown.sort_by_key(|Finding { outcome, fails, .. }| {
        (!fails, !outcome.differs(), outcome.verdict == Verdict::Same)
    });
    let mut cases: String = shown.iter().map(|finding| case(finding)).collect();
    if let left_out @ 1.. = findings.all.len() - shown.len() {
        let _ = write!(cases, "<p>{left_out} more cases were the same, and are not shown.</p>");
    }

    let (class, headline) = match (findings.total.different, findings.failures) {
        (0, 0) if findings.passes() => ("same", "The engines agree".to_owned()),
        (_, 0) if findings.passes() => ("same", "Every difference is a known one".to_owned()),
        (_, 0) => ("undecided", "No case has a verdict".to_owned()),
        (1, 1) => ("different", "1 case differs".to_owned()),
        (_, 1) => ("different", "1 case fails".to_owned()),
        (different, failures) if different == failures => {
            ("different", format!("{failures} cases differ"))
        }
        (_, failures) => ("different", format!("{failures} cases fail")),
    };
    let subject = match &findings.scope {
        Scope::Command(command) => markup(command),
        _ => "the native engine".to_owned(),
    };
    let Tally { same, different, undecided } = findings.total;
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
        .replace("<!--subject-->", &subject)
        .replace("<!--summaries-->", &summaries(findings))
        .replace("<!--features-->", &features(findings))
        .replace("<!--shares-->", &kinds.map(share).concat())
        .replace("<!--switches-->", &kinds.map(switch).concat())
        .replace("<!--cases-->", &cases)
}

/// `text` made safe between the tags or quotes of HTML or XML, with control codes spelled out.
pub fn markup(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in visible(text).chars() {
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

fn summaries(findings: &Findings) -> String {
    let counts = findings
        .summaries()
        .into_iter()
        .flat_map(|Summary { heading, line, .. }| [heading, Some(line)]);
    let banners = text::banners(findings, &text::plain);
    let lines =
        counts.flatten().chain(findings.expectation()).chain(banners.lines().map(str::to_owned));
    lines.map(|line| format!("<li>{}</li>", markup(&line))).collect()
}

/// A button for each feature with a difference, which shows its cases alone.
fn features(findings: &Findings) -> String {
    let button = |(name, tally): (String, Tally)| {
        let name = markup(&name);
        format!(
            "<button value=\"{name}\">{name}: {} of {} differ</button>",
            tally.different,
            tally.all()
        )
    };
    findings.features().into_iter().map(button).collect()
}

fn case(finding: &Finding) -> String {
    let outcome = &finding.outcome;
    let (class, word, note) = match &outcome.verdict {
        Verdict::Same => ("same", "same", None),
        Verdict::Undecided(reason) => ("undecided", "no verdict", {
            let opinion = outcome.second_opinion.as_deref().map(text::second_opinion);
            Some(opinion.map_or(reason.clone(), |opinion| format!("{reason}; {opinion}")))
        }),
        Verdict::Different(_) => {
            let input = outcome.evidence.as_ref().and_then(|evidence| evidence.input.as_ref());
            let note = input
                .map(|line| format!("line {}: {}", line.number, excerpt::printable(&line.text)));
            ("different", "different", note)
        }
    };
    let word = match finding.standing {
        Standing::Known => "known",
        Standing::Gone => "gone",
        Standing::Unlisted | Standing::Changed => word,
    };
    let mut html = format!(
        "<details class=\"{class}\"{}><summary><b>{word}</b> <span>{}</span> <small>{}</small></summary>",
        if finding.is_first_of_cause { " open" } else { "" },
        markup(&outcome.name),
        markup(&note.unwrap_or_default()),
    );
    if let Some(evidence) = &outcome.evidence {
        let _ = write!(
            html,
            "<table><tr><th>{}<th>{}",
            markup(&outcome.reference.to_string()),
            if outcome.subject == Subject::Native { "the native engine" } else { "the command" },
        );
        html += &comparison(&evidence.pair, outcome.differs());
        if evidence.has_screen {
            html += &screens(&evidence.pair);
        }
        if !evidence.complaints.is_empty() {
            html += "<tr><th><th>standard error";
            html += &rows(b"", &evidence.complaints, false);
        }
        html += "</table>";
    }
    html + "</details>\n"
}

/// Rows for the consoles, the endings and each file. What follows a break is not marked as different.
fn comparison(pair: &Pair, is_marked: bool) -> String {
    let Pair { reference, subject } = pair;
    let mut html = rows(&reference.console, &subject.console, is_marked);
    let [theirs, ours] = [reference, subject].map(|side| markup(&excerpt::ending(side)));
    let class = if is_marked && theirs != ours { "end changed" } else { "end" };
    let _ = write!(html, "<tr class=\"{class}\"><td>{theirs}<td>{ours}");
    for name in BTreeSet::from_iter(reference.files.keys().chain(subject.files.keys())) {
        let title = |side: &Transcript| {
            let state = if side.files.contains_key(name) { "" } else { " (not written)" };
            format!("<th>file {}{state}", markup(name))
        };
        let _ = write!(html, "<tr>{}{}", title(reference), title(subject));
        let [theirs, ours] =
            [reference, subject].map(|side| side.files.get(name).map_or(&[][..], Vec::as_slice));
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
        [&pair.reference, &pair.subject].map(|side| screen::after(&side.console));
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
