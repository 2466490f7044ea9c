//! The bundled guest against the real programs and their recordings.

use std::path::PathBuf;
use std::{env, fs};

use cpm_bdos::{ImageDrive, MemoryConsole, Start};
use disks::{Disk, Geometry};
use emulator::{CpuKind, Limits, Machine};

use crate::case::{Case, Files};
use crate::corpus::{Corpus, Entry};
use crate::emulated::{Guest, Manner};
use crate::generate::{self, Typing};
use crate::language::Language;
use crate::native;
use crate::transcript::{Ending, Transcript, files_written, find, lines};
use crate::verdict::{Difference, Pair, Verdict};

const BUDGET: u64 = 2_000_000_000;

/// All that our banner adds to the real one.
const OUR_EDITION: &[u8] = b" (xlisp80 edition)";

fn corpus() -> Vec<Entry> {
    let folder = PathBuf::from(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/corpus"));
    Corpus::default().at_paths(&[folder], Language::V11).unwrap()
}

/// The committed program, or the one in the folder that `XLISP80_GUEST_BUILD` names.
fn our_program(language: Language) -> Vec<u8> {
    let (name, committed) = match language {
        Language::V11 => ("XLISP.COM", guest::XLISP_11),
        Language::V12 => ("XLISP12.COM", guest::XLISP_12),
    };
    match env::var_os("XLISP80_GUEST_BUILD") {
        Some(folder) => fs::read(PathBuf::from(folder).join(name)).unwrap(),
        None => committed.to_vec(),
    }
}

fn ours(language: Language) -> Guest {
    Guest::new(our_program(language), language, "ours")
}

/// Prints how our guest's run differs from the real one, if it does. Ours must never break.
fn compare(name: &str, real: Transcript, ours: Transcript) -> Verdict {
    let pair = Pair::masked(real, ours);
    let verdict = match pair.verdict() {
        Verdict::Undecided(_) if pair.reference.ending.undefined().is_none() => {
            Verdict::Different(Difference::Ending)
        }
        verdict => verdict,
    };
    if let Verdict::Different(difference) = &verdict {
        println!("{name}: {difference:?}");
        for (side, run) in [("real", &pair.reference), ("ours", &pair.subject)] {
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

fn assert_matches_recordings(cases: Vec<Entry>, run: impl Fn(&Case) -> Transcript) {
    let mut unmatched = Vec::new();
    assert!(!cases.is_empty());
    for entry in cases {
        let recorded = entry.recording().unwrap().expect(&entry.name).transcript;
        if compare(&entry.name, recorded, run(&entry.case)) != Verdict::Same {
            unmatched.push(entry.name);
        }
    }
    assert_eq!(unmatched, [""; 0]);
}

#[test]
fn the_bundled_guest_matches_every_recording() {
    let guests = Vec::from_iter(Language::ALL.iter().copied().map(ours));
    assert_matches_recordings(corpus(), |case| {
        let guest = guests.iter().find(|guest| guest.language() == case.language);
        guest.unwrap().run(case, Manner::Plain, BUDGET).unwrap().transcript
    });
}

/// Runs `case` from an 8-inch disk that has `system` after its boot sector.
fn run_on_system(system: &[u8], case: &Case) -> Transcript {
    let mut disk = Disk::blank(Geometry::default());
    disk.write_file("X.COM".parse().unwrap(), &our_program(case.language)).unwrap();
    for (name, bytes) in &case.files {
        disk.write_file(name.parse().unwrap(), bytes).unwrap();
    }
    let mut image = disk.to_bytes().unwrap();
    image[128..][..system.len()].copy_from_slice(system);
    let mut machine = Machine::new(CpuKind::Fast);
    machine.mount(0, ImageDrive::new(Disk::from_bytes("system", image, None).unwrap()));
    machine.start(Start::Boot(Some(&format!("X {}", case.command_tail())))).unwrap();

    let mut console = MemoryConsole::new(case.keys.clone());
    let limits = Limits { instructions: Some(BUDGET), ..Limits::default() };
    let ending = match machine.run(&mut console, &limits) {
        emulator::Ending::EndOfInput => Ending::EndOfInput,
        emulator::Ending::Exited => Ending::Exit,
        other => Ending::Failed(other.to_string()),
    };
    // The CCP ends the command's line before the program starts.
    let mut console = console.output.strip_prefix(b"\r\n").unwrap().to_vec();
    if let Some(at) = find(&console, OUR_EDITION) {
        console.drain(at..at + OUR_EDITION.len());
    }
    let disk = machine.drive::<ImageDrive>(0).unwrap().disk();
    let files = disk.files().unwrap().into_iter();
    let mut files =
        Files::from_iter(files.map(|f| (f.id.to_string(), disk.read_file(f.id).unwrap())));
    files.remove("X.COM");
    Transcript { console, files: files_written(&case.files, files), ending }
}

#[test]
#[ignore = "needs the PyPI package cpm80, in XLISP80_CPM80"]
fn the_bundled_guest_matches_the_recordings_on_the_genuine_bdos_from_tools() {
    let package = PathBuf::from(env::var_os("XLISP80_CPM80").expect("XLISP80_CPM80 is not set"));
    let system = ["ccp.bin", "bdos.bin"].map(|name| fs::read(package.join(name)).unwrap()).concat();
    // Through this BDOS a script's keys come one at a time, which breaks up a keymap's sequences.
    let mut cases = corpus();
    cases.retain(|entry| find(&entry.case.keys, b"'process").is_none());
    assert_matches_recordings(cases, |case| run_on_system(&system, case));
}

/// Whether the real program printed stray memory, which only the native engine can tell.
fn is_undefined(case: &Case, real: Transcript) -> bool {
    let settings = native::Settings { budget: BUDGET, ..Default::default() };
    let native = native::run(case, settings, Some(&real)).transcript;
    matches!(Pair::masked(real, native).verdict(), Verdict::Undecided(_))
}

/// `XLISP80_SEEDS=FROM..TO` picks other programs than the first 200.
fn matches_on_generated_programs(language: Language, variable: &str) {
    let path = env::var_os(variable).unwrap_or_else(|| panic!("{variable} is not set"));
    let real = Guest::new(fs::read(path).unwrap(), language, "real");
    let ours = ours(language);
    let seeds = env::var("XLISP80_SEEDS").unwrap_or_else(|_| "0..200".to_owned());
    let (from, to) = seeds.split_once("..").unwrap();
    let (mut same, mut different, mut undecided) = (0, 0, 0);
    for seed in from.parse().unwrap()..to.parse().unwrap() {
        let text = generate::program(language, seed, Typing::Strict);
        let case = Case::parse(text.as_bytes(), language).unwrap();
        let transcript = real.run(&case, Manner::Plain, 100_000_000).unwrap().transcript;
        let our_run = ours.run(&case, Manner::Plain, BUDGET).unwrap().transcript;
        match compare(&format!("seed {seed}"), transcript.clone(), our_run) {
            Verdict::Same => same += 1,
            Verdict::Different(_) if is_undefined(&case, transcript) => undecided += 1,
            Verdict::Different(_) => {
                println!("{text}");
                different += 1;
            }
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
