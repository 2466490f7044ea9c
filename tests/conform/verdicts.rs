//! What gets a verdict, and what does not.

use std::path::Path;

use super::{Scratch, failing, material};

fn recorded() -> &'static str {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/recorded")).to_str().unwrap()
}

#[test]
fn both_of_our_engines_match_the_recordings_that_are_not_built_in() {
    let report = Scratch::new().run(&["conform", recorded(), "--strict"]).ok();
    assert!(report.contains("12 same, 0 different, 0 no verdict (against the bundled"), "{report}");
}

#[test]
fn a_misspelt_directive_is_named_with_the_nearest() {
    let scratch = Scratch::new();
    scratch.write("case.lsp", ";: key q\n;: dialekt 1.2\n;:-)\n1\n");
    let outcome = scratch.run(&["conform", "case.lsp", "--guest", "bundled"]);
    let warnings = Vec::from_iter(outcome.stderr.lines());
    let [first, second] = warnings[..] else { panic!("{warnings:?}") };
    assert!(first.contains("case.lsp:1: `key`") && first.ends_with("`keys`"), "{first}");
    assert!(second.contains("case.lsp:2: `dialekt`") && second.ends_with("`dialect`"), "{second}");
}

#[test]
fn slow_steps_do_not_keep_the_native_engine_going_after_the_guest_has_broken() {
    let scratch = Scratch::new();
    let doubling = "(setq l '(1)) (repeat 18 (setq l (append l l))) (while t (length l))\n";
    scratch.write("gc.lsp", "(defun f () (gc) (f))\n(f)\n").write("length.lsp", doubling);
    let report = failing(scratch.run(&["conform", ".", "--guest", "bundled"]));
    assert!(
        report.ends_with("0 same, 0 different, 2 no verdict (against the bundled guest, live)\n")
    );
}

#[test]
fn under_run_a_file_never_loses_a_form_in_silence() {
    let scratch = Scratch::new();
    scratch
        .write("star.lsp", b"(prin\xe3 1)\x8d\n(princ 2)\r\n")
        .write("odd.lsp", b"(princ 1)\x80(princ 2)\n");
    assert_eq!(scratch.run(&["--batch", "star.lsp"]).ok(), "12");
    let outcome = scratch.run(&["--batch", "odd.lsp"]);
    assert!(outcome.stderr.contains("odd.lsp:1: XLISP 1.1 drops the ("), "{}", outcome.stderr);
}

fn against_the_original(case: &str) -> String {
    let (scratch, original) = (Scratch::new(), material("XLISP80_ORIGINAL"));
    scratch.write("case.lsp", case);
    scratch.run(&["conform", "case.lsp", "--guest", original.to_str().unwrap()]).stdout
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL"]
fn damage_by_the_collector_of_the_original_is_no_difference() {
    let lost_text = format!("(read (strcat \"(\" \"{}\" \")\"))\n", "ab 1 ".repeat(16)).repeat(6);
    for (case, cause) in [
        ("(setq n 0)\n(while (cond ((gc)) (t (< n 1))) (setq n 1) (list n))\n", "freed a value"),
        (
            "(list 1 2 3 4 5 6 7 8 9)\n(setq km (Keymap 'new))\n(gc)\n(km 'key \"abc\" 'a)\n(setq km nil)\n(gc)\n",
            "table twice",
        ),
        (&lost_text, "freed a value"),
    ] {
        let (scratch, original) = (Scratch::new(), material("XLISP80_ORIGINAL"));
        scratch.write("case.lsp", case);
        let made = scratch.run(&[
            "conform",
            "--record",
            "case.lsp",
            "--guest",
            original.to_str().unwrap(),
        ]);
        assert!(made.ok().contains(cause), "{case}");
        assert!(against_the_original(case).contains(" 0 different"), "{case}");
    }
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL"]
fn where_the_original_has_no_room_the_bundled_guest_is_asked() {
    let report =
        against_the_original("(defun down (n) (cond ((> n 0) (down (- n 1)))))\n(down 200)\n");
    assert!(report.contains("the bundled guest, which is not the reference, agrees"), "{report}");
    assert!(report.contains("0 same, 0 different, 1 no verdict"), "{report}");
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL"]
fn a_named_case_may_take_the_original_thousands_of_millions_of_instructions() {
    let case = "(expand 5)\n(repeat 40 (repeat 10000 (setq n (* 3 (+ 1 2)))))\n";
    assert!(against_the_original(case).starts_with("1 same"));
}
