//! The report as JUnit XML, by Jenkins' `junit-10.xsd`: a suite for each reference.
//!
//! A case fails there if it fails the run. One with no verdict, or with a known difference, is skipped.

use std::fmt::Write;

use super::expected::Standing;
use super::findings::{Finding, Findings, Scope};
use super::html::markup;
use super::text;
use crate::verdict::Verdict;

pub fn render(findings: &Findings) -> String {
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    let _ = writeln!(xml, "<testsuites name=\"xlisp80 conform\" {}>", counts(findings.all.iter()));
    for reference in findings.tallies.keys() {
        let subject = match &findings.scope {
            Scope::Command(command) => format!("{command} "),
            _ if findings.is_aside(reference) => "not the guest: the native engine ".to_owned(),
            _ => String::new(),
        };
        let suite = markup(&format!("{subject}against {reference}"));
        let cases = findings.all.iter().filter(|finding| finding.outcome.reference == *reference);
        let skipped = cases
            .clone()
            .filter(|case| !case.fails && case.outcome.verdict != Verdict::Same)
            .count();
        let _ = writeln!(
            xml,
            "  <testsuite name=\"{suite}\" {} skipped=\"{skipped}\">",
            counts(cases.clone())
        );
        for case in cases {
            let name = markup(&case.outcome.name);
            let _ = writeln!(
                xml,
                "    <testcase classname=\"{suite}\" name=\"{name}\"{}",
                rest_of_case(case)
            );
        }
        xml.push_str("  </testsuite>\n");
    }
    xml + "</testsuites>\n"
}

fn rest_of_case(case: &Finding) -> String {
    let message = match (&case.outcome.verdict, case.standing) {
        (_, Standing::Gone) => "a known difference has gone".to_owned(),
        (Verdict::Same, _) => return "/>".to_owned(),
        (Verdict::Undecided(reason), _) => markup(&format!("no verdict: {reason}")),
        (Verdict::Different(_), Standing::Known) => "a known difference".to_owned(),
        (Verdict::Different(_), _) => "the engines differ".to_owned(),
    };
    let tag = if case.fails { "failure" } else { "skipped" };
    let lines = Vec::from_iter(text::in_full(case, &text::plain).lines().map(markup));
    format!("><{tag} message=\"{message}\">{}</{tag}></testcase>", lines.join("\n"))
}

fn counts<'a>(cases: impl Iterator<Item = &'a Finding> + Clone) -> String {
    let failures = cases.clone().filter(|case| case.fails).count();
    format!("tests=\"{}\" failures=\"{failures}\" errors=\"0\"", cases.count())
}
