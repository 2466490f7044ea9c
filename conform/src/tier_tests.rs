//! The programs that are made for a guest, on the machine tier against the stepper.

use std::env;
use std::ops::ControlFlow;
use std::path::PathBuf;

use lisp_core::Tier;

use crate::case::Case;
use crate::corpus::{Corpus, Entry};
use crate::generate::{self, Typing};
use crate::language::Language;
use crate::native;
use crate::parallel::in_parallel;
use crate::verdict::{Pair, Verdict};

/// This gives a program fuel for some tens of thousands of calls.
const BUDGET: u64 = 20_000_000;

/// Whether both tiers came to the end. It panics if they differ on the way.
fn compare(text: &str, language: Language) -> bool {
    let case = Entry::from_text("", text.as_bytes(), language).unwrap().case;
    let settings =
        |tier| native::Settings { budget: BUDGET, tier: Some(tier), ..Default::default() };
    let stepped = native::run(&case, settings(Tier::Stepper), None).transcript;
    // With more fuel, it cannot run out where the stepper did not.
    let generous = native::Settings { budget: 4 * BUDGET, ..settings(Tier::Machine) };
    let compiled = native::run(&case, generous, Some(&stepped)).transcript;
    let pair = Pair::masked(stepped, compiled);
    match pair.verdict() {
        Verdict::Same => true,
        Verdict::Undecided(_) => false,
        Verdict::Different(difference) => panic!("{difference:?} in\n{text}"),
    }
}

/// `XLISP80_TIER_PROGRAMS` is how many are generated. A fifth as many are mutated.
fn compare_programs(language: Language) {
    let generated = env::var("XLISP80_TIER_PROGRAMS").map_or(300, |text| text.parse().unwrap());
    let folder = PathBuf::from(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/corpus"));
    let corpus = Corpus::default().at_paths(&[folder], Language::V11).unwrap().into_iter();
    let parents: Vec<Case> =
        corpus.filter(|entry| entry.language() == language).map(|entry| entry.case).collect();
    let (total, mut judged) = (generated + generated / 5, 0);
    // The mutants have the last seeds but come first, for they find more.
    let work = |nth: usize| match (nth + generated) % total {
        seed if seed < generated => {
            compare(&generate::program(language, seed as u64, Typing::Strict), language)
        }
        seed => compare(&generate::mutant(&parents, seed as u64), language),
    };
    let count = |has_verdict| {
        judged += usize::from(has_verdict);
        Ok(ControlFlow::Continue(()))
    };
    assert!(in_parallel(total, None, work, count).unwrap().is_continue());
    println!("{judged} of {total} programs of {language} were the same; the others had no verdict");
    assert!(judged > total / 10 * 9);
}

#[test]
fn programs_of_1_1_do_the_same_as_machine_code_and_on_the_stepper() {
    compare_programs(Language::V11);
}

#[test]
fn programs_of_1_2_do_the_same_as_machine_code_and_on_the_stepper() {
    compare_programs(Language::V12);
}
