//! Other people's test suites, from the folder that `XLISP80_OUTSIDE` names.

use super::{HARNESS, World};
use std::fs;
use std::path::Path;

fn outside(path: &str) -> String {
    let root = std::env::var_os("XLISP80_OUTSIDE").expect("XLISP80_OUTSIDE must name a folder");
    fs::read_to_string(Path::new(&root).join(path))
        .unwrap_or_else(|cause| panic!("{path}: {cause}"))
}

fn ll_test(name: &str) -> String {
    outside(&format!("ll/src/ll/lib/ll/test/{name}"))
}

/// Runs an edition of Jaffer's suite, and returns how many checks it made.
fn jaffer(name: &str, text: String, extras: &str, stress: bool) -> usize {
    let world = World::default();
    world.add(name, text);
    let mut lisp = world.builder().fold_case(true).stress_collector(stress).build();
    let shown = world.run(&mut lisp, &format!("(load {name:?}) {extras}")).unwrap();
    assert!(!shown.contains("BUT EXPECTED") && shown.ends_with("Passed all tests\n"), "{shown}");
    shown.matches("  ==> ").count()
}

#[test]
#[ignore = "needs XLISP80_OUTSIDE with LittleScheme"]
fn outside_jaffer_reports_no_error() {
    for stress in [false, true] {
        let text = outside("LittleScheme/r4rstest.scm");
        assert_eq!(
            jaffer("r4rstest.scm", text, "(test-cont) (test-sc4) (test-delay)", stress),
            576
        );
    }
}

#[test]
#[ignore = "needs XLISP80_OUTSIDE with chibi-scheme"]
fn outside_chibi_passes_but_for_hygienic_macros() {
    let text = outside("chibi-scheme/tests/r5rs-tests.scm");
    let checks = &text[text.find("\n(test-begin ").unwrap()..];
    let world = World::default();
    let shown = world.run(&mut world.builder().build(), &format!("{HARNESS}{checks}")).unwrap();
    let (failures, counts) = shown.trim_end().rsplit_once('\n').unwrap();
    assert_eq!(counts, "184 of 189 passed", "{shown}");
    for failure in failures.lines() {
        assert!(
            failure.contains("(let-syntax ") || failure.contains("(letrec-syntax "),
            "{failure}"
        );
    }
}

#[test]
#[ignore = "needs XLISP80_OUTSIDE with ll"]
fn outside_tests_of_ll_itself_pass() {
    let names = "body_define.scm closed.scm lambda.scm let.scm locative.scm mycons.scm prime.scm \
        slot_closure.ll string.scm tak_test.scm";
    for name in names.split(' ') {
        let world = World::default();
        world.add("ll_test.scm", ll_test("ll_test.scm"));
        let outcome = world.run(&mut world.builder().build(), &ll_test(name));
        assert!(outcome.is_ok(), "{name}: {outcome:?}");
    }
    assert_eq!(jaffer("test.scm", ll_test("test.scm"), "(test-sc4)", false), 535);
}

/// The file lacks a closing quote, and so cannot be read as it is.
#[test]
#[ignore = "needs XLISP80_OUTSIDE with ll"]
fn outside_number_test_of_ll_itself_differs_in_three_known_checks() {
    let world = World::default();
    let harness = "(define *bignum:max* *fixnum:max*) (define (ll:test:assert a b) (judge '- a b))";
    world.add("ll_test.scm", format!("{HARNESS}{harness}"));
    let text = ll_test("number.scm").replace("1))'\n", "1))\"\n") + " (test-end)";
    let shown = world.run(&mut world.builder().build(), &text).unwrap();
    let failures: Vec<_> =
        shown.lines().filter_map(|line| line.strip_prefix("FAIL - gave ")).collect();
    assert_eq!(failures, ["ff, not FF", "-a, not -A", "<bignum>, not <fixnum>"]);
    assert!(shown.ends_with("105 of 108 passed\n"), "{shown}");
}
