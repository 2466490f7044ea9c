//! Other people's builds for CP/M: banners, choosing cases, known differences and reports.

use super::{Scratch, failing, last_line, text, with_typo};

/// Our own guest with `banner` as its first words, which must be as many bytes as its own.
fn with_banner(banner: &str) -> Vec<u8> {
    const OWN: &[u8] = b"XLISP version 1.1 (xlisp80 edition)\n";
    let mut program = disks::bundled::XLISP_11.to_vec();
    let at = program.windows(OWN.len()).position(|text| text == OWN).unwrap();
    program[at..][..OWN.len()].copy_from_slice(banner.as_bytes());
    program
}

const BANNER: &str = "Somebody's own Lisp\nsecond edition!\n";

/// A folder with a sound build, `MINE.COM`, and one with a misspelt message, `TYPO.COM`.
fn builds() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("MINE.COM", with_banner(BANNER))
        .write("TYPO.COM", with_typo(with_banner(BANNER)));
    scratch
}

#[test]
fn a_banner_is_reported_once_and_not_compared() {
    let args = ["conform", "--guest", "MINE.COM", "1.1/load", "--generate", "5", "--seed", "1"];
    let report = builds().run(&args).ok();
    assert_eq!(report.matches("second edition!").count(), 1, "{report}");
    assert!(last_line(&report).contains(" 0 different, 0 no verdict"), "{report}");
}

#[test]
fn a_recording_of_another_build_keeps_its_banner_apart() {
    let scratch = builds();
    scratch.write("case.lsp", "(+ 1 2)\n");
    scratch.run(&["conform", "--record", "case.lsp", "--guest", "MINE.COM"]).ok();
    assert!(text(&scratch, "case.rec").contains("| Somebody's own Lisp\n"));
    assert!(scratch.run(&["conform", "--recorded", "case.lsp"]).ok().starts_with("1 same"));
}

#[test]
fn cases_are_listed_chosen_and_exported() {
    let scratch = Scratch::new();
    let list = |args: &[&str]| scratch.run(&[&["conform", "--list"], args].concat()).ok();
    assert!(list(&[]).lines().count() > 800);
    let chosen = list(&["--only", "arithmetic/ab", "--dialect", "1.1"]);
    assert_eq!(chosen, "1.1/arithmetic/abs.lsp\n");
    for name in [chosen.trim(), "1.1/arithmetic/abs"] {
        assert!(scratch.run(&["conform", "--recorded", name]).ok().starts_with("1 same"));
    }
    scratch.run(&["conform", "--only", "no such thing"]).fails(2, "no case has `no such thing`");

    let export = ["conform", "--export", "out", "--only", "arithmetic/abs"];
    assert!(scratch.run(&export).ok().starts_with("2 cases"));
    scratch.run(&export).ok();
    assert_eq!(scratch.run(&["conform", "--recorded", "out"]).ok().matches("1 same").count(), 2);
    scratch.write("out/1.1/arithmetic/abs.lsp", "mine");
    scratch.run(&export).fails(2, "not replaced");
    assert_eq!(text(&scratch, "out/1.1/arithmetic/abs.lsp"), "mine");
}

#[test]
fn differences_of_one_cause_are_shown_once_and_counted_by_feature() {
    let report =
        failing(builds().run(&["conform", "--guest", "TYPO.COM", "1.1/lists", "1.1/strings"]));
    assert_eq!(report.matches("bad argument typo").count(), 1, "{report}");
    assert!(report.contains("SAME CAUSE as 1.1/lists/"), "{report}");
    let features = report.split("Differences by feature:\n").nth(1).unwrap();
    assert!(
        features.starts_with("  1.1/lists ") && features.contains("\n  1.1/strings "),
        "{report}"
    );
}

#[test]
fn the_other_dialect_is_kept_apart_and_cannot_pass_for_the_guest() {
    let scratch = builds();
    scratch.write("spin.lsp", "(while t)\n");
    let args = ["conform", "--guest", "MINE.COM", "--budget", "1", "1.2/arithmetic/abs.lsp"];
    scratch.run(&args).fails(2, "nothing to test");
    let report = failing(scratch.run(&[&args[..], &["spin.lsp"]].concat()));
    assert!(report.contains("says nothing of the guest:\n1 same"), "{report}");
    assert!(last_line(&report).starts_with("0 same, 0 different, 1 no verdict"), "{report}");
}

#[test]
fn a_run_fails_only_for_a_difference_that_is_new_changed_or_gone() {
    let scratch = builds();
    scratch.write("cases/a#1.lsp", "(car 1)\n").write("cases/b.lsp", "(+ 1 2)\n");
    let run = |guest, more: &[&str]| {
        scratch.run(&[&["conform", "--guest", guest, "--expected", "known.txt"], more].concat())
    };
    run("TYPO.COM", &["cases"]).fails(2, "known.txt");
    run("TYPO.COM", &["cases", "--bless"]).ok();
    assert!(
        text(&scratch, "known.txt")
            .starts_with("xlisp80 expected differences 1\ncases/a\\x231.lsp\t")
    );
    assert!(run("TYPO.COM", &["./cases"]).ok().contains("1 known, 0 new, 0 gone"));
    assert!(failing(run("MINE.COM", &["cases"])).contains("GONE cases/a#1.lsp"));

    // A part of the cases neither misses the others nor drops them from the list.
    run("TYPO.COM", &["cases/b.lsp"]).ok();
    run("TYPO.COM", &["cases/b.lsp", "--bless"]).ok();
    run("TYPO.COM", &["cases"]).ok();

    scratch.write("cases/b.lsp", "(cdr 1)\n");
    assert!(failing(run("TYPO.COM", &["cases"])).contains("DIFFERS cases/b.lsp"));
    scratch.write("cases/a#1.lsp", "(car 2)\n");
    assert!(failing(run("TYPO.COM", &["cases/a#1.lsp"])).contains("not in the known way"));

    scratch
        .write("known.txt", "xlisp80 expected differences 1\r\n# mine\r\ncases/b.lsp # a typo\r\n");
    run("TYPO.COM", &["cases/b.lsp"]).ok();
    scratch.write("known.txt", "xlisp80 expected differences 2\n");
    run("TYPO.COM", &["cases"]).fails(2, "needs a newer xlisp80");
}

#[test]
fn strict_fails_a_case_with_no_verdict_and_junit_says_so() {
    let scratch = Scratch::new();
    scratch.write("good.lsp", "1\n").write("odd.lsp", "(length '(1 . 2))\n");
    let args = ["conform", "good.lsp", "odd.lsp", "--junit", "junit.xml"];
    scratch.run(&args).ok();
    let junit = text(&scratch, "junit.xml");
    // The schema has no count of skipped cases for the whole run.
    assert!(
        junit.contains(r#"<testsuites name="xlisp80 conform" tests="2" failures="0" errors="0">"#)
    );
    assert!(junit.contains(r#"skipped="1">"#), "{junit}");
    failing(scratch.run(&[&args[..], &["--strict"]].concat()));
    assert!(text(&scratch, "junit.xml").contains(r#"<failure message="no verdict: "#));
}

#[test]
fn mutants_of_a_seed_are_the_same_on_any_number_of_cores() {
    let scratch = Scratch::new();
    let page = |jobs| {
        scratch
            .run(&["conform", "--mutate", "60", "--seed", "7", "-j", jobs, "--html", "page.html"])
            .ok();
        text(&scratch, "page.html")
    };
    let first = page("1");
    assert!(first.contains("seed-7-mutant-60") && first == page("3"));
}

#[test]
fn a_mutant_that_differs_is_shrunk_and_saved() {
    let scratch = builds();
    let search =
        ["conform", "--mutate", "200", "--seed", "1", "--guest", "TYPO.COM", "--fail-fast"];
    assert!(failing(scratch.run(&search)).contains("error: bad argument typo"));
    let again = failing(scratch.run(&["conform", "--recorded", "differences"]));
    assert!(again.contains("recorded | error: bad argument typo"), "{again}");
}
