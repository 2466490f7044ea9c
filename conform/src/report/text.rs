//! The report as text.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::excerpt;
use super::expected::Standing;
use super::findings::{Finding, Findings, Summary, Tally};
use crate::escape::visible;
use crate::outcome::Outcome;
use crate::transcript::lines;
use crate::verdict::{Difference, Verdict};

/// The most cases that are named for one cause, and the most lines of a command's standard error.
const MOST_NAMES: usize = 500;
const MOST_GENERATED_NAMES: usize = 10;
const MOST_COMPLAINTS: usize = 5;
const WIDTH: usize = 100;

const OUR_GUEST: &str = "the bundled guest, which is not the reference,";

/// What a piece of a report stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tone {
    /// Nothing in particular.
    Plain,
    /// A pass.
    Same,
    /// A failure.
    Different,
    /// No verdict.
    Undecided,
    /// What the reference printed.
    Reference,
    /// What the subject printed.
    Subject,
}

/// Dresses a piece of a report, which has no control codes, for wherever it is shown.
pub type Paint<'a> = &'a dyn Fn(&str, Tone) -> String;

/// The [`Paint`] that leaves text as it is.
pub fn plain(text: &str, _tone: Tone) -> String {
    text.to_owned()
}

fn line(text: &str, tone: Tone, paint: Paint) -> String {
    paint(&visible(text), tone) + "\n"
}

/// Some lines, with `label` before the first.
fn labelled(label: &str, lines: &[String], tone: Tone, paint: Paint) -> String {
    let labels = std::iter::once(label).chain(std::iter::repeat(""));
    labels
        .zip(lines)
        .map(|(label, text)| format!("{label:>10} | {}", line(text, tone, paint)))
        .collect()
}

pub fn banners(findings: &Findings, paint: Paint) -> String {
    let told = |(name, banner): &(String, crate::banner::Banner)| {
        let shown = Vec::from_iter(lines(&banner.0).map(excerpt::printable));
        let title = match shown.is_empty() {
            true => format!("No banner comes from {name}"),
            false => format!("The banner of {name}, which is not compared:"),
        };
        line(&title, Tone::Plain, paint) + &labelled("", &shown, Tone::Plain, paint)
    };
    findings.banners.iter().map(told).collect()
}

/// The lines that are shown for a case as soon as it has been judged.
pub fn finding(finding: &Finding, paint: Paint) -> String {
    let outcome = &finding.outcome;
    let doubted = outcome.second_opinion.as_ref().is_some_and(|opinion| opinion.differs());
    match outcome.verdict {
        Verdict::Different(_) if !finding.is_first_of_cause => String::new(),
        Verdict::Undecided(_) if finding.is_generated && !doubted => String::new(),
        _ => in_full(finding, paint),
    }
}

/// All that there is to say of a case; nothing for one that passed.
pub fn in_full(finding: &Finding, paint: Paint) -> String {
    let Finding { outcome: outcome @ Outcome { name, reference, .. }, standing, .. } = finding;
    let mut text = match &outcome.verdict {
        Verdict::Same => String::new(),
        Verdict::Undecided(reason) => {
            line(&format!("NO VERDICT {name}: {reason}"), Tone::Undecided, paint)
        }
        Verdict::Different(difference) => {
            let number = outcome.evidence.as_ref().and_then(|evidence| evidence.input.as_ref());
            let number = number.map(|line| format!(":{}", line.number)).unwrap_or_default();
            let change =
                if *standing == Standing::Changed { ", and not in the known way" } else { "" };
            let title =
                format!("DIFFERS {name}{number}: {difference}, against {reference}{change}");
            line(&title, Tone::Different, paint) + &excerpts(outcome, difference, paint)
        }
    };
    if let Some(opinion) = &outcome.second_opinion {
        text += &line(&format!("  {}", second_opinion(opinion)), Tone::Plain, paint);
        if let Verdict::Different(difference) = &opinion.verdict {
            text += &excerpts(opinion, difference, paint);
        }
    }
    if *standing == Standing::Gone {
        let now = if outcome.verdict == Verdict::Same { "is the same" } else { "has no verdict" };
        text += &line(
            &format!("GONE {name}: it is listed as a known difference, but {now}"),
            Tone::Different,
            paint,
        );
    }
    text
}

/// What our own guest makes of a case for which the reference had no room.
pub fn second_opinion(opinion: &Outcome) -> String {
    let says = match &opinion.verdict {
        Verdict::Same => "agrees with the native engine".to_owned(),
        Verdict::Different(_) => "differs from the native engine".to_owned(),
        Verdict::Undecided(reason) => format!("cannot say either: {reason}"),
    };
    format!("{OUR_GUEST} {says}")
}

fn excerpts(outcome: &Outcome, difference: &Difference, paint: Paint) -> String {
    let Some(evidence) = &outcome.evidence else {
        return String::new();
    };
    let input = Vec::from_iter(evidence.input.iter().map(|line| excerpt::printable(&line.text)));
    let complaints =
        Vec::from_iter(lines(&evidence.complaints).take(MOST_COMPLAINTS).map(excerpt::printable));
    let ([theirs, ours], [reference, subject]) =
        (excerpt::of(&evidence.pair, difference), outcome.sides());
    let parts = [
        ("input", input, Tone::Plain),
        (reference, theirs, Tone::Reference),
        (subject, ours, Tone::Subject),
        ("stderr", complaints, Tone::Subject),
    ];
    parts.iter().map(|(label, lines, tone)| labelled(label, lines, *tone, paint)).collect()
}

pub fn conclusion(findings: &Findings, paint: Paint) -> String {
    let mut text = causes(findings, paint) + &features(findings, paint) + &reasons(findings, paint);
    text.extend(findings.expectation().map(|told| line(&told, Tone::Plain, paint)));
    for Summary { heading, line: counts, tally } in findings.summaries() {
        let tone = match (tally.different, tally.same) {
            (0, 0) => Tone::Undecided,
            (0, _) => Tone::Same,
            _ if findings.passes() => Tone::Same,
            _ => Tone::Different,
        };
        text.extend(heading.map(|heading| line(&heading, Tone::Plain, paint)));
        text += &line(&counts, tone, paint);
    }
    text
}

/// The differences that were not shown, under the one of their cause that was.
fn causes(findings: &Findings, paint: Paint) -> String {
    let mut causes =
        Vec::from_iter(findings.causes.values().filter_map(|alike| alike.split_first()));
    causes.sort_by_key(|(_, others)| Reverse(others.len()));
    let mut text = String::new();
    for (&first, others) in causes.into_iter().filter(|(_, others)| !others.is_empty()) {
        let Finding { outcome, is_generated, .. } = &findings.all[first];
        let title = format!("SAME CAUSE as {}, in {} more:", outcome.name, others.len());
        text += &line(&title, Tone::Different, paint);
        let most = if *is_generated { MOST_GENERATED_NAMES } else { MOST_NAMES };
        let names =
            others.iter().take(most).map(|&other| findings.all[other].outcome.name.as_str());
        let mut rows = vec![String::from(" ")];
        for name in names.chain((others.len() > most).then_some("...")) {
            match rows.last_mut() {
                Some(row) if row.len() == 1 || row.len() + name.len() < WIDTH => {
                    row.extend([" ", name])
                }
                _ => rows.push(format!("  {name}")),
            }
        }
        text.extend(rows.iter().map(|row| line(row, Tone::Plain, paint)));
    }
    text
}

fn features(findings: &Findings, paint: Paint) -> String {
    let features = findings.features();
    if findings.count(|finding| finding.outcome.differs() && !finding.is_generated) < 2 {
        return String::new();
    }
    let width = features.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    let rows = features
        .iter()
        .map(|(name, tally)| format!("  {name:width$} {:>4} of {}", tally.different, tally.all()));
    let rows = std::iter::once("Differences by feature:".to_owned()).chain(rows);
    rows.map(|row| line(&row, Tone::Plain, paint)).collect()
}

/// How many generated programs got no verdict for each reason, commonest first.
fn reasons(findings: &Findings, paint: Paint) -> String {
    let mut reasons = BTreeMap::<_, Vec<&Outcome>>::new();
    for Finding { outcome, .. } in findings.all.iter().filter(|finding| finding.is_generated) {
        if let Some(reason) = outcome.no_verdict() {
            reasons.entry(reason).or_default().push(outcome);
        }
    }
    let mut reasons = Vec::from_iter(reasons);
    reasons.sort_by_key(|(_, outcomes)| Reverse(outcomes.len()));
    let told = |(reason, outcomes): (_, Vec<&Outcome>)| {
        let title =
            format!("NO VERDICT x{}: {reason} (first: {})", outcomes.len(), outcomes[0].name);
        let mut opinions = Tally::default();
        for opinion in outcomes.iter().filter_map(|outcome| outcome.second_opinion.as_ref()) {
            *opinions.of(&opinion.verdict) += 1;
        }
        let Tally { same, different, undecided } = opinions;
        let opinion = format!(
            "  {OUR_GUEST} agrees with the native engine on {same}, differs on {different}, and cannot say for {undecided}"
        );
        let opinion =
            if opinions.all() == 0 { String::new() } else { line(&opinion, Tone::Plain, paint) };
        line(&title, Tone::Undecided, paint) + &opinion
    };
    reasons.into_iter().map(told).collect()
}
