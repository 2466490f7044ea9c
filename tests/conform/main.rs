//! `xlisp80 conform`, end to end.

mod builds;
#[cfg(unix)]
mod command;
#[path = "../common/mod.rs"]
mod common;
mod safety;
mod verdicts;

use std::fs;
use std::path::Path;

use common::{Finished, Scratch, material};

const ADD: &str = "1.1/arithmetic/add";

fn corpus() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/corpus"))
}

fn last_line(text: &str) -> &str {
    text.lines().last().unwrap_or_default()
}

fn text(scratch: &Scratch, name: &str) -> String {
    String::from_utf8(scratch.read(name)).unwrap()
}

/// The report of a run that must exit with 1.
fn failing(outcome: Finished) -> String {
    assert_eq!(outcome.code, Some(1), "{}{}", outcome.stdout, outcome.stderr);
    outcome.stdout
}

/// A folder that holds one case of the corpus as `add.lsp`, with its recording.
fn recorded_case() -> Scratch {
    let scratch = Scratch::new();
    for extension in ["lsp", "rec"] {
        let bytes = fs::read(corpus().join(ADD).with_extension(extension)).unwrap();
        scratch.write(&format!("add.{extension}"), bytes);
    }
    scratch
}

/// A guest that prints `said`, and then runs `code`, which lies at 0108h.
fn toy_guest(said: &str, code: &[u8]) -> Vec<u8> {
    // LD DE,0200h; LD C,9; CALL 5
    let mut program = [&[0x11, 0x00, 0x02, 0x0e, 9, 0xcd, 5, 0], code].concat();
    program.resize(0x100, 0);
    program.extend(said.bytes().chain(*b"$"));
    program
}

/// Judges the case `(+ 1 2)` against a toy guest.
fn against_toy(said: &str, code: &[u8], options: &[&str]) -> (Scratch, String) {
    let scratch = Scratch::new();
    scratch.write("case.lsp", "(+ 1 2)\n").write("TOY.COM", toy_guest(said, code));
    let args = [&["conform", "case.lsp", "--guest", "TOY.COM", "--budget", "1"], options].concat();
    let report = failing(scratch.run(&args));
    (scratch, report)
}

const BANNER: &str = "XLISP version 1.1\r\n";
const SPIN: &[u8] = &[0x18, 0xfe];
const HALT: &[u8] = &[0x76];

#[test]
fn the_built_in_corpus_matches_its_recordings_from_any_folder() {
    let report = Scratch::new().run(&["conform", "--recorded"]).ok();
    let lines: Vec<_> = report.lines().collect();
    let [rebuild, original] = lines[..] else {
        panic!("{report}");
    };
    for (line, guest) in [(rebuild, "a rebuild of XLISP 1.2"), (original, "the original XLISP.COM")]
    {
        let (same, rest) = line.split_once(' ').unwrap();
        assert!(same.parse::<usize>().unwrap() >= 200, "{line}");
        let expected = format!("same, 0 different, 0 no verdict (against recordings of {guest}");
        assert!(rest.starts_with(&expected), "{line}");
    }
}

#[test]
fn the_corpus_holds_on_every_tier_and_while_the_collector_runs_at_every_step() {
    for tier in ["stepper", "bytecode", "machine"] {
        for stress in [&[][..], &["--gc-stress"]] {
            let arguments = [&["conform", "--recorded", "--tier", tier], stress].concat();
            let report = Scratch::new().run(&arguments).ok();
            assert_eq!(report.matches(" 0 different, 0 no verdict").count(), 2, "{report}");
        }
    }
}

#[test]
fn with_no_original_the_two_references_are_reported_apart() {
    let outcome = recorded_case().run(&["conform", "add.lsp"]);
    assert!(outcome.stderr.contains("xlisp80 original download"));
    assert_eq!(
        outcome.ok(),
        "1 same, 0 different, 0 no verdict (against recordings of the original XLISP.COM)\n\
         1 same, 0 different, 0 no verdict (against the bundled guest, live)\n"
    );
}

#[test]
fn any_file_is_a_case_however_it_was_saved() {
    let scratch = Scratch::new();
    scratch.write("My Long Name.LSP", "\u{feff}(load \"lib\")\r\n(twice 4)");
    scratch.write("lib.lsp", "(defun twice (n) (* 2 n))\n");
    let report = scratch.run(&["conform", "My Long Name.LSP", "--html", "page.html"]).ok();
    assert_eq!(report, "1 same, 0 different, 0 no verdict (against the bundled guest, live)\n");
    assert!(text(&scratch, "page.html").contains("<td>8<td>8"));
}

#[test]
fn a_difference_shows_the_case_the_input_and_both_outputs() {
    let said = format!("{BANNER}> (+ 1 2)\r\n4\r\n> ");
    let (_, report) = against_toy(&said, SPIN, &[]);
    let guest = "the guest TOY.COM, another build of XLISP 1.1, live";
    let expected = [
        &format!("DIFFERS case.lsp:1: console, against {guest}"),
        "     input | (+ 1 2)",
        "     guest | 4",
        "    native | 3",
        &format!("0 same, 1 different, 0 no verdict (against {guest})"),
    ];
    assert_eq!(report.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn a_guest_that_breaks_gives_no_verdict() {
    let grow_heap_then_stack = [
        &[0x21, 0, 0x80, 0x74][..],            // LD HL,8000h; LD (HL),H
        &[0x01, 0, 0x50],                      // LD BC,5000h
        &[0xc5, 0x0b, 0x78, 0xb1, 0x20, 0xfa], // PUSH BC until it is 0, to below 8000h
        SPIN,
    ]
    .concat();
    let out_of_memory = "> (+ 1 2)\r\nerror: insufficient node space\r\n";
    let breaks: [(&str, &[u8], &str); 6] = [
        ("", &grow_heap_then_stack, "stack reached its heap"),
        ("", SPIN, "spent its budget"),
        ("", HALT, "halted at 0108h"),
        ("", &[0xc3, 0, 0], "exited unasked"),
        ("", &[0x32, 2, 0, 0x18, 0xfe], "null pointer"),
        (out_of_memory, SPIN, "out of memory"),
    ];
    for (said, code, reason) in breaks {
        let (_, report) = against_toy(&format!("{BANNER}{said}"), code, &[]);
        assert!(report.starts_with("NO VERDICT case.lsp: ") && report.contains(reason), "{report}");
        assert!(last_line(&report).starts_with("0 same, 0 different, 1 no verdict"), "{report}");
    }
}

#[test]
fn a_changed_case_is_not_judged_by_its_old_recording() {
    let scratch = recorded_case();
    scratch.write("add.lsp", "(+ 2 2)\n");
    let report = failing(scratch.run(&["conform", "--recorded", "add.lsp"]));
    assert!(report.contains("the case has changed since it was recorded"), "{report}");
}

#[test]
fn what_a_case_prints_stays_text_in_every_report() {
    let said = format!("{BANNER}<script>alert(1)</script>\x1b[2J\x07]]>&\r\n");
    let (scratch, report) =
        against_toy(&said, HALT, &["--html", "page.html", "--junit", "junit.xml"]);
    assert!(report.contains(r"<script>alert(1)</script>\e[2J\x07]]>&"), "{report}");
    for shown in [report, text(&scratch, "page.html"), text(&scratch, "junit.xml")] {
        assert!(!shown.contains(['\x1b', '\x07']));
    }
    for name in ["page.html", "junit.xml"] {
        let markup = text(&scratch, name);
        assert!(
            markup.contains(r"&lt;script&gt;alert(1)&lt;/script&gt;\e[2J\x07]]&gt;&amp;"),
            "{markup}"
        );
    }
    assert!(text(&scratch, "junit.xml").contains(r#"tests="1" failures="1""#));
}

#[test]
fn recordings_never_come_from_our_own_engines() {
    let scratch = Scratch::new();
    scratch.write("case.lsp", "1\n");
    // One byte more or less must not make a copy of our guest pass for a reference.
    let mut copy = disks::bundled::XLISP_11.to_vec();
    *copy.last_mut().unwrap() ^= 1;
    scratch.write("COPY.COM", copy);
    for guest in [&[][..], &["--guest", "bundled"], &["--guest", "COPY.COM"]] {
        let args = [&["conform", "--record", "case.lsp"], guest].concat();
        scratch.run(&args).fails(2, "never from the bundled guest or the native engine");
    }
    assert!(!scratch.path("case.rec").exists());
}

#[test]
fn bad_input_is_named() {
    let scratch = recorded_case();
    scratch
        .write("empty/readme.txt", "")
        .write("keys.lsp", ";: keys \\q\n")
        .write("add.rec", "junk");
    for (args, cause) in [
        (&["absent.lsp"][..], "absent.lsp"),
        (&["empty"], "no case was found"),
        (&["keys.lsp"], "keys.lsp: line 1: unknown escape \\q"),
        (&["add.lsp"], "add.rec: not a recording"),
        (&["--dialect", "1.1-manual"], "has no guest"),
    ] {
        scratch.run(&[&["conform"], args].concat()).fails(2, cause);
    }
}

#[test]
fn shards_of_a_seed_add_up_to_the_same_programs() {
    let scratch = Scratch::new();
    let programs = |shard: &str| {
        let args =
            ["conform", "--generate", "5", "--seed", "7", "--shard", shard, "--html", "page.html"];
        scratch.run(&args).ok();
        let page = text(&scratch, "page.html");
        Vec::from_iter(page.lines().filter(|line| line.starts_with("<details")).map(str::to_owned))
    };
    let mut parts = [programs("1/2"), programs("2/2")].concat();
    let mut whole = programs("1/1");
    parts.sort();
    whole.sort();
    assert_eq!((whole.len(), parts), (5, whole));
}

/// `program` with one letter of the message `bad argument type` changed.
fn with_typo(mut program: Vec<u8>) -> Vec<u8> {
    const MESSAGE: &[u8] = b"bad argument type";
    while let Some(at) = program.windows(MESSAGE.len()).position(|text| text == MESSAGE) {
        program[at + MESSAGE.len() - 1] = b'o';
    }
    program
}

#[test]
fn a_generated_difference_is_shrunk_and_saved() {
    let scratch = Scratch::new();
    scratch.write("TYPO.COM", with_typo(disks::bundled::XLISP_11.to_vec()));
    let search =
        ["conform", "--generate", "200", "--seed", "1", "--guest", "TYPO.COM", "--fail-fast"];
    assert!(failing(scratch.run(&search)).contains("error: bad argument typo"));

    let saved = fs::read_dir(scratch.path("differences/1.1")).unwrap();
    let saved: Vec<_> =
        saved.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    assert!(saved.len() == 1 && saved[0].len() < 120, "{saved:?}");
    let again = failing(scratch.run(&["conform", "differences", "--guest", "TYPO.COM"]));
    assert!(last_line(&again).starts_with("0 same, 1 different"), "{again}");
}

#[test]
fn coverage_counts_each_way_of_each_branch() {
    let code = [
        &[0x06, 2, 0x10, 0xfe][..],         // 0108 LD B,2; DJNZ 010A
        &[0xaf, 0x20, 7],                   // 010C XOR A; JR NZ,0116
        &[0x0e, 1, 0xcd, 5, 0, 0x18, 0xf9], // 010F read keys for ever
        &[0xc8, 0xc9],                      // 0116 RET Z; RET
    ]
    .concat();
    let (_, report) = against_toy(BANNER, &code, &["--coverage"]);
    let expected = "Branches never reached (1):\n  0116\nBranches never taken (1):\n  010D\n\
                    Branches always taken (0):\nBranch coverage 50.0%: 3 of 6 ways, 1 of 3 conditional";
    assert!(report.contains(expected), "{report}");
}

/// Checks that a guest's recordings are true, by making them again, and that the engines agree live.
fn check_reference(variable: &str, dialect: &str, sample: &str) {
    let (scratch, guest) = (Scratch::new(), material(variable));
    let with_guest = ["conform", "--dialect", dialect, "--guest", guest.to_str().unwrap()];
    let corpus_report = scratch.run(&with_guest).ok();
    assert!(
        corpus_report.contains(" 0 different, 0 no verdict")
            && corpus_report.ends_with(", live)\n")
    );
    scratch.run(&[&with_guest[..], &["--generate", "300", "--seed", "1"]].concat()).ok();

    let sample = corpus().join(dialect).join(sample);
    let names =
        fs::read_dir(&sample).unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    let (cases, recordings): (Vec<_>, Vec<_>) = names.partition(|name| name.ends_with(".lsp"));
    for name in cases {
        scratch.write(&format!("{dialect}/{name}"), fs::read(sample.join(name)).unwrap());
    }
    scratch.run(&[&with_guest[..], &["--record", dialect]].concat()).ok();
    assert!(!recordings.is_empty());
    for name in recordings {
        assert_eq!(
            text(&scratch, &format!("{dialect}/{name}")),
            fs::read_to_string(sample.join(name)).unwrap()
        );
    }
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL"]
fn the_original_agrees_live_and_gives_the_same_recordings() {
    check_reference("XLISP80_ORIGINAL", "1.1", "files");
}

#[test]
#[ignore = "needs XLISP80_REBUILD"]
fn the_rebuild_agrees_live_and_gives_the_same_recordings() {
    check_reference("XLISP80_REBUILD", "1.2", "files");
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL"]
fn one_changed_letter_in_the_original_is_shown() {
    let scratch = Scratch::new();
    scratch.write("TYPO.COM", with_typo(fs::read(material("XLISP80_ORIGINAL")).unwrap()));
    let report = failing(scratch.run(&["conform", "--guest", "TYPO.COM"]));
    assert!(report.contains("guest | error: bad argument typo"), "{report}");
    assert!(!last_line(&report).contains(" 0 different"), "{report}");
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL"]
fn where_the_original_breaks_there_is_no_verdict() {
    let (scratch, original) = (Scratch::new(), material("XLISP80_ORIGINAL"));
    for (case, reason) in [
        (
            "(defun down (n) (cond ((> n 0) (down (- n 1)))))\n(down 500)\n",
            "stack reached its heap",
        ),
        ("(repeat 9000 (setq all (cons 1 all)))\n", "out of memory"),
        ("(while t)\n", "spent its budget"),
        ("(read \"abc\")\n", "undefined operation"),
        ("(length '(1 . 2))\n", "undefined operation"),
    ] {
        scratch.write("case.lsp", case);
        let args =
            ["conform", "case.lsp", "--budget", "200", "--guest", original.to_str().unwrap()];
        let report = failing(scratch.run(&args));
        assert!(report.starts_with("NO VERDICT") && report.contains(reason), "{case}{report}");
    }
}
