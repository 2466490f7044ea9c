//! The report as JUnit XML: a suite for each reference, and a case with no verdict as skipped.

use std::fmt::Write;

use super::super::verdict::Verdict;
use super::text::{self, Palette};
use super::{Report, Tally, markup};

pub fn render(report: &Report) -> String {
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    let _ = writeln!(xml, "<testsuites name=\"xlisp80 conform\" {}>", counts(report.total));
    for (reference, &tally) in &report.tallies {
        let suite = markup(&format!("against {reference}"));
        let _ = writeln!(xml, "  <testsuite name=\"{suite}\" {}>", counts(tally));
        for outcome in report.outcomes.iter().filter(|outcome| outcome.reference == *reference) {
            let name = markup(&outcome.name);
            let _ = write!(xml, "    <testcase classname=\"{suite}\" name=\"{name}\"");
            let _ = match &outcome.verdict {
                Verdict::Same => writeln!(xml, "/>"),
                Verdict::Undecided(reason) => {
                    writeln!(
                        xml,
                        "><skipped message=\"no verdict: {}\"/></testcase>",
                        markup(reason)
                    )
                }
                Verdict::Different(_) => writeln!(
                    xml,
                    "><failure message=\"the engines differ\">{}</failure></testcase>",
                    markup(&text::outcome(outcome, Palette::PLAIN))
                ),
            };
        }
        xml.push_str("  </testsuite>\n");
    }
    xml + "</testsuites>\n"
}

fn counts(tally: Tally) -> String {
    format!(
        "tests=\"{}\" failures=\"{}\" errors=\"0\" skipped=\"{}\"",
        tally.all(),
        tally.different,
        tally.undecided
    )
}
