//! The bundled guest against the real programs, with the native engine out of the picture.

use std::path::PathBuf;
use std::{env, fs};

use emulator::CpuKind;

use super::case::Case;
use super::emulated::{LiveGuest, Settings};
use super::transcript::{Transcript, lines};
use super::verdict::{Difference, Pair, Verdict};
use super::{Language, corpus, generate};
use crate::guest::{Guest, Origin};

fn live(program: Vec<u8>, language: Language, budget: u64) -> LiveGuest {
    let guest = Guest {
        program,
        origin: Origin::Named(PathBuf::from("XLISP.COM")),
        dialect: language.dialect(),
    };
    let settings = Settings { budget, coverage: false };
    LiveGuest::new(guest, settings).unwrap()
}

/// The committed program, or the one in the folder that `XLISP80_GUEST_BUILD` names.
fn ours(language: Language) -> LiveGuest {
    let (name, committed) = match language {
        Language::V11 => ("XLISP.COM", disks::bundled::XLISP_11),
        Language::V12 => ("XLISP12.COM", disks::bundled::XLISP_12),
    };
    let program = match env::var_os("XLISP80_GUEST_BUILD") {
        Some(folder) => fs::read(PathBuf::from(folder).join(name)).unwrap(),
        None => committed.to_vec(),
    };
    live(program, language, 2_000_000_000)
}

/// Runs `case` on our guest, and prints how that differs from `real`, if it does.
fn compare(name: &str, case: &Case, real: Transcript, ours: &LiveGuest) -> Verdict {
    let pair = Pair::masked(real, ours.run(case, CpuKind::Fast).unwrap());
    let verdict = pair.verdict();
    if let Verdict::Different(difference) = &verdict {
        println!("{name}: {difference:?}");
        for (side, run) in [("real", &pair.reference), ("ours", &pair.native)] {
            match difference {
                Difference::Console { line } => {
                    for text in lines(&run.console).skip(line.saturating_sub(2)).take(4) {
                        println!("  {side} | {}", text.escape_ascii());
                    }
                }
                Difference::Ending => println!("  {side} | {:?}", run.ending),
                Difference::File(file) => println!("  {side} | {:?}", run.files.get(file)),
            }
        }
    }
    verdict
}

#[test]
fn the_bundled_guest_matches_every_recording() {
    let guests = Language::ALL.map(ours);
    let mut unmatched = Vec::new();
    let cases = corpus::built_in().unwrap();
    assert!(!cases.is_empty());
    for entry in cases {
        let language = entry.case.language;
        let guest = guests.iter().find(|guest| guest.language == language);
        let recorded = entry.recording.expect(&entry.name).transcript;
        if compare(&entry.name, &entry.case, recorded, guest.unwrap()) != Verdict::Same {
            unmatched.push(entry.name);
        }
    }
    assert_eq!(unmatched, [""; 0]);
}

/// `XLISP80_SEEDS=FROM..TO` picks other programs than the first 200.
fn matches_on_generated_programs(language: Language, variable: &str) {
    let path = env::var_os(variable).unwrap_or_else(|| panic!("{variable} is not set"));
    let real = live(fs::read(path).unwrap(), language, 100_000_000);
    let ours = ours(language);
    let seeds = env::var("XLISP80_SEEDS").unwrap_or_else(|_| "0..200".to_owned());
    let (from, to) = seeds.split_once("..").unwrap();
    let (mut same, mut different, mut undecided) = (0, 0, 0);
    for seed in from.parse().unwrap()..to.parse().unwrap() {
        let text = generate::program(language, seed);
        let case = Case::parse(text.as_bytes(), language).unwrap();
        let transcript = real.run(&case, CpuKind::Fast).unwrap();
        match compare(&format!("seed {seed}"), &case, transcript, &ours) {
            Verdict::Same => same += 1,
            Verdict::Different(_) => different += 1,
            Verdict::Undecided(_) => undecided += 1,
        }
    }
    println!("{same} same, {different} different, {undecided} no verdict");
    assert!(different == 0 && same > 10 * undecided);
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL"]
fn the_bundled_guest_matches_the_original_on_generated_programs() {
    matches_on_generated_programs(Language::V11, "XLISP80_ORIGINAL");
}

#[test]
#[ignore = "needs XLISP80_REBUILD"]
fn the_bundled_guest_matches_the_rebuild_on_generated_programs() {
    matches_on_generated_programs(Language::V12, "XLISP80_REBUILD");
}
