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
use crate::transcript::Ending;
use crate::verdict::{Pair, Verdict};

/// This gives a program fuel for some tens of thousands of calls.
const BUDGET: u64 = 20_000_000;

/// It prints a program on which the tiers differ.
fn compare(text: &str, language: Language) -> Verdict {
    let case = Entry::from_text("", text.as_bytes(), language).unwrap().case;
    let settings =
        |tier| native::Settings { budget: BUDGET, tier: Some(tier), ..Default::default() };
    let mut stepped = native::run(&case, settings(Tier::Stepper), None).transcript;
    // As with a guest that has spent its budget, only what it printed until then can be compared.
    if let Ending::Failed(reason) = stepped.ending {
        stepped.ending = Ending::Undefined(reason);
    }
    // With more fuel, it cannot run out where the stepper did not.
    let generous = native::Settings { budget: 4 * BUDGET, ..settings(Tier::Machine) };
    let compiled = native::run(&case, generous, Some(&stepped)).transcript;
    let verdict = Pair::masked(stepped, compiled).verdict();
    if let Verdict::Different(difference) = &verdict {
        println!("{difference:?} in\n{text}");
    }
    verdict
}

/// `XLISP80_TIER_PROGRAMS` is how many are generated. A fifth as many are mutated.
fn compare_programs(language: Language) {
    let generated = env::var("XLISP80_TIER_PROGRAMS").map_or(300, |text| text.parse().unwrap());
    let folder = PathBuf::from(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/corpus"));
    let corpus = Corpus::default().at_paths(&[folder], Language::V11).unwrap().into_iter();
    let parents: Vec<Case> =
        corpus.filter(|entry| entry.language() == language).map(|entry| entry.case).collect();
    let (total, mut same, mut different) = (generated + generated / 5, 0, 0);
    // The mutants have the last seeds but come first, for they find more.
    let work = |nth: usize| match (nth + generated) % total {
        seed if seed < generated => {
            compare(&generate::program(language, seed as u64, Typing::Strict), language)
        }
        seed => compare(&generate::mutant(&parents, seed as u64), language),
    };
    let count = |verdict| {
        same += usize::from(matches!(verdict, Verdict::Same));
        different += usize::from(matches!(verdict, Verdict::Different(_)));
        Ok(ControlFlow::Continue(()))
    };
    assert!(in_parallel(total, None, work, count).unwrap().is_continue());
    println!("Of {total} programs of {language}, {same} were the same and {different} different");
    assert!(different == 0 && same > total / 10 * 9);
}

#[test]
fn programs_of_1_1_do_the_same_as_machine_code_and_on_the_stepper() {
    compare_programs(Language::V11);
}

#[test]
fn programs_of_1_2_do_the_same_as_machine_code_and_on_the_stepper() {
    compare_programs(Language::V12);
}
