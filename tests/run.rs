//! `xlisp80 run` through pipes: sessions, source files, the program's own files and bad input.

mod common;

use common::{Finished, Scratch, XLISP80, material};

/// The arguments that choose an engine.
type Engine<'a> = &'a [&'a str];

/// Makes a test of `$check` for the native engine, the bundled guest and the original.
macro_rules! on_each_engine {
    ($($check:ident),* $(,)?) => {$(
        mod $check {
            #[test]
            fn native() {
                super::$check(&["run"]);
            }

            #[test]
            fn bundled() {
                super::$check(&["run", "--engine", "guest", "--guest", "bundled"]);
            }

            #[test]
            #[ignore = "needs XLISP80_ORIGINAL"]
            fn original() {
                let path = super::material("XLISP80_ORIGINAL");
                super::$check(&["run", "--engine", "guest", "--guest", path.to_str().unwrap()]);
            }
        }
    )*};
}

on_each_engine!(
    a_pipe_shows_what_a_terminal_would,
    a_keymap_reads_the_bytes_after_its_line,
    files_and_forms_load_in_order,
    every_way_of_saving_a_file_gives_one_result,
    an_unfinished_file_names_its_line,
    data_files_match_in_any_case_and_are_not_converted,
);

fn run(scratch: &Scratch, engine: Engine, args: &[&str], input: &str) -> Finished {
    scratch.pipe(&[engine, args].concat(), input)
}

/// The output of a session, after its banner.
fn session(scratch: &Scratch, engine: Engine, input: &str) -> String {
    let output = run(scratch, engine, &[], input).ok();
    output.split_once('\n').unwrap().1.to_owned()
}

fn a_pipe_shows_what_a_terminal_would(engine: Engine) {
    let scratch = Scratch::new();
    for (input, shown) in [
        ("", "> "),
        ("(+ 1\n2)\n", "> (+ 1\n1> 2)\n3\n> "),
        ("1\r\n2\r3", "> 1\n1\n> 2\n2\n> 3\n3\n> "),
        ("(list 1\n", "> (list 1\n1> "),
        ("\t(princ \"a\\tb\")\n", ">       (princ \"a\\tb\")\na       b()\n> "),
        ("12\x083\n", "> 12\x08 \x083\n13\n> "),
        ("(exit)\n1\n", "> (exit)\n"),
    ] {
        assert_eq!(session(&scratch, engine, input), shown, "{input:?}");
    }
    let longest = format!("{:>253}", 12);
    assert_eq!(session(&scratch, engine, &format!("{longest}\n")), format!("> {longest}\n12\n> "));
}

fn a_keymap_reads_the_bytes_after_its_line(engine: Engine) {
    let scratch = Scratch::new();
    scratch.write("keys.lsp", common::KEYMAP);
    let args = ["keys.lsp", "--terminal", "vt52"];
    let output = run(&scratch, engine, &args, "(go)\n\x1b[Az\x1bAq(+ 1 1)\n(go)\nx").ok();
    assert_eq!(output, "> (go)\n[27 91 65][27 65]done\n> (+ 1 1)\n2\n> (go)\n[120]");
    assert_eq!(run(&scratch, engine, &args, "(go)\nq").ok(), "> (go)\ndone\n> ");
}

fn files_and_forms_load_in_order(engine: Engine) {
    let scratch = Scratch::new();
    scratch.write("My Long Name.LSP", "(princ 1) ; no newline").write("sub/two.lsp", "(princ 2)");
    let args = ["-e", "(princ 3) (princ 4)", "My Long Name.LSP", "sub/TWO", "-e", "(princ 5)"];
    assert_eq!(run(&scratch, engine, &args, "6\n").ok(), "12345> 6\n6\n> ");
    assert_eq!(std::fs::read_dir(scratch.folder()).unwrap().count(), 2);
}

fn every_way_of_saving_a_file_gives_one_result(engine: Engine) {
    // The guest drops the high bit, which would make a line feed of the second byte of Ê.
    let clean = "; Ê café’s\n(defun f (x) ; comment\n  (+ x 1))\n(princ (f (strlen \"é\nb\")))\n";
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{clean}").encode_utf16().flat_map(unit).collect::<Vec<_>>()
    };
    let forms = [
        clean.into(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        format!("\u{feff}{clean}").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        clean.chars().map(|c| u8::try_from(c).unwrap_or(0x92)).collect(),
        [clean.as_bytes(), b"\x1a(junk \xe5\xe5\x01"].concat(),
        [clean.as_bytes(), &[0; 100]].concat(),
        clean.trim_end().into(),
        [" ".repeat(128 - clean.len()), clean.into()].concat().into(),
        [" ".repeat(123 - clean.len()), clean.into()].concat().into(),
    ];
    let scratch = Scratch::new();
    for form in forms {
        scratch.write("Prog.lsp", &form);
        assert_eq!(run(&scratch, engine, &["Prog.lsp"], "").ok(), "5> ", "{form:?}");
        assert_eq!(run(&scratch, engine, &["-e", "(load \"prog\")"], "").ok(), "5> ", "{form:?}");
        assert_eq!(scratch.read("Prog.lsp"), form);
    }
}

fn an_unfinished_file_names_its_line(engine: Engine) {
    let scratch = Scratch::new();
    scratch.write("list.lsp", "1\r(a\r(b)\r").write("string.lsp", "(a\n\n \"b)\n\n");
    run(&scratch, engine, &["list.lsp"], "").fails(1, "list.lsp:2: the text ends inside the list");
    run(&scratch, engine, &["string.lsp"], "")
        .fails(1, "string.lsp:3: the text ends inside the string");
    let loaded = run(&scratch, engine, &[], "(load \"list\")\n");
    assert!(loaded.stderr.contains("list.lsp:2: the text ends inside the list"), "{loaded:?}");
    assert_eq!(loaded.stderr.lines().count(), 1);
}

fn data_files_match_in_any_case_and_are_not_converted(engine: Engine) {
    let scratch = Scratch::new();
    scratch.write("Data.TXT", b"\xef\xbb\xbfa\rb").write("Old.txt", "old");
    let program = r#"(setq f (fopen "data.txt" "r")) (repeat 6 (princ (getc f) " "))
        (setq f (fopen "NEW.TXT" "w")) (fputs "new" f) (fclose f)
        (setq f (fopen "OLD.TXT" "w")) (fputs "again" f) (fclose f)"#;
    assert_eq!(run(&scratch, engine, &["-e", program], "").ok(), "111 59 63 97 98 () > ");
    assert!(scratch.read("NEW.TXT").starts_with(b"new"));
    assert!(scratch.read("Old.txt").starts_with(b"again"));
}

#[test]
fn version_1_2_announces_its_file_alike_on_both_engines() {
    let scratch = Scratch::new();
    scratch.write("prog.lsp", "(princ 1)").write("sub/prog.lsp", "(princ 2)");
    for engine in [&["run"][..], &["run", "--guest", "bundled"]] {
        for (file, shown) in [
            ("prog.lsp", "[ loading \"PROG\" ]\n1> "),
            ("sub/prog.lsp", "[ loading \"XLISP80\" ]\n2> "),
        ] {
            let output = run(&scratch, engine, &["--dialect", "1.2", file], "").ok();
            assert_eq!(output.split_once('\n').unwrap().1, shown);
        }
    }
}

#[test]
fn a_native_line_has_any_length_and_any_characters() {
    let line = format!("\"{}é\"", "x".repeat(90));
    let line = format!("(list {line} {line} {line})");
    let shown = session(&Scratch::new(), &[], &format!("{line}\n"));
    assert_eq!(shown, format!("> {line}\n({}\n> ", &line[6..]));
}

#[test]
fn batch_prints_only_what_the_program_prints() {
    let scratch = Scratch::new();
    let forms = r#"(+ 1 2) (princ "é\t\r\n")"#;
    assert_eq!(scratch.pipe(&["--batch", "-e", forms], "(princ 1)\n").ok(), "é\t\r\n");
    assert_eq!(scratch.pipe(&["--batch"], forms).ok(), "é\t\r\n");
    assert_eq!(scratch.pipe(&["--batch", "-", "-e", "(princ 1)"], forms).ok(), "é\t\r\n1");
    assert_eq!(scratch.pipe(&["--batch"], b"(princ \"\x80\")\x1a\xe5\n(junk").ok(), "€");
    let keys = format!("{}(go)\nxq(princ 1)\n", common::KEYMAP);
    assert_eq!(scratch.pipe(&["--batch"], keys).ok(), "[120]1");
}

#[test]
fn batch_stops_at_the_first_error_and_says_where() {
    let scratch = Scratch::new();
    let program = "(princ 1)\n\n(car 2)\n(princ 3)\n";
    scratch.write("bad.lsp", program).write("open.lsp", "\n(princ 1\n");
    let outcome =
        scratch.run(&["--batch", "bad.lsp"]).fails(1, "bad.lsp:3: error: bad argument type");
    assert_eq!(outcome.stdout, "1");
    scratch.pipe(&["--batch"], program).fails(1, "<stdin>:3: error");
    scratch.run(&["--batch", "open.lsp"]).fails(1, "open.lsp:2: ");
    scratch.pipe(&["--batch"], "\n(princ 1\n").fails(1, "<stdin>:2: ");
}

#[test]
fn hints_go_to_standard_error_alone() {
    for (form, advice) in
        [("(if t 1 2)", "list"), ("(CAR '(1))", "car"), ("(mapcar car ())", "1.2")]
    {
        let outcome = Scratch::new().pipe(&[], format!("{form}\n"));
        assert!(
            outcome.stderr.contains("hint: ") && outcome.stderr.contains(advice),
            "{outcome:?}"
        );
        assert_eq!(outcome.stderr.lines().count(), 1);
        assert!(!outcome.ok().contains("hint"));
    }
}

#[test]
fn the_bundled_guest_says_that_it_stands_in() {
    let outcome = Scratch::new().pipe(&["--engine", "guest"], "(+ 1 2)\n");
    assert!(outcome.stderr.contains("bundled") && outcome.stderr.lines().count() == 1);
    assert!(outcome.ok().ends_with("> (+ 1 2)\n3\n> "));
}

#[test]
fn a_guest_is_found_in_a_folder_or_an_image() {
    let scratch = Scratch::new();
    scratch.run(&["disk", "new", "x.img", "--bundled"]).ok();
    scratch.write("disk/Xlisp.Com", scratch.run(&["disk", "cat", "x.img", "XLISP12.COM"]).bytes);
    let nth = |args: &[&str]| {
        scratch.pipe(args, "(nth 1 '(7 8))\n").ok().lines().nth(2).unwrap().to_owned()
    };
    assert_eq!(nth(&["--guest", "x.img"]), "7");
    assert_eq!(nth(&["--guest", "x.img", "--dialect", "1.2"]), "8");
    assert_eq!(nth(&["--guest", "disk"]), "8");
    scratch.run(&["--guest", "disk", "--dialect", "1.1"]).fails(2, "this guest is XLISP 1.2");
}

#[test]
fn bad_input_gets_one_line_and_the_right_exit_code() {
    let scratch = Scratch::new();
    scratch
        .write("empty.com", "")
        .write("huge.com", vec![0; 70_000])
        .write("large.com", vec![0; 65_400]);
    scratch
        .write("halts.com", [0x76])
        .write("spins.com", [0x18, 0xfe])
        .write("counts.com", [0x03, 0x18, 0xfd]);
    scratch
        .write("notes.txt", "no image")
        .write("folder/a.txt", "")
        .write("binary.lsp", b"\x7fELF\x02\x01\x01\0\0");
    scratch.run(&["disk", "new", "blank.img"]).ok();
    scratch.run(&["disk", "new", "whole.img", "--bundled"]).ok();
    scratch.write("cut.img", &scratch.read("whole.img")[..12_000]);
    for (args, code, cause) in [
        ("missing.lsp", 2, "missing.lsp: No such file or directory\n"),
        ("confrom", 2, "did you mean `xlisp80 conform`?"),
        ("--batch run", 2, "run must come before the options"),
        ("--dialect ll --int 16", 2, "--int does not apply"),
        ("folder", 2, "folder: Is a directory"),
        ("binary.lsp", 2, "binary.lsp: this is not a text file"),
        ("a\x1b[2J", 2, "a\\e[2J"),
        ("--guest missing.com", 2, "missing.com: No such file"),
        ("--guest empty.com", 2, "empty"),
        ("--guest huge.com", 2, "too large"),
        ("--guest large.com", 2, "large.com"),
        ("--guest notes.txt", 2, "notes.txt"),
        ("--guest folder", 2, "no XLISP.COM"),
        ("--guest blank.img", 2, "no XLISP.COM"),
        ("--guest cut.img", 2, "cut.img"),
        ("--guest halts.com", 1, "halted"),
        ("--guest spins.com", 1, "0100"),
        ("--guest counts.com --budget 100000", 1, "budget"),
        ("--engine guest --batch", 2, "--batch"),
        ("--engine guest --int 32", 2, "--int"),
        ("--engine guest --dialect 1.1-manual", 2, "no guest"),
        ("--engine native --guest bundled", 2, "--guest"),
    ] {
        let outcome = scratch.run(&Vec::from_iter(args.split(' '))).fails(code, cause);
        assert_eq!(outcome.stderr.lines().count(), 1, "{args}");
    }
}

#[cfg(unix)]
#[test]
fn a_closed_or_full_output_ends_an_endless_program() {
    for engine in ["--batch", "", "--guest bundled"] {
        let shell = |redirection: &str| {
            let line = format!(
                "{{ \"$0\" {engine} -e '(while t (princ 1))'; echo $? >&2; }} {redirection}"
            );
            Finished::of(Scratch::new().command("sh").args(["-c", &line, XLISP80]), b"").stderr
        };
        assert_eq!(shell("| head -c 1"), "1\n");
        if cfg!(target_os = "linux") {
            assert!(shell("> /dev/full").contains("cannot write the output: No space left"));
        }
    }
}

#[test]
fn help_the_man_page_and_completions_cover_every_subcommand() {
    let scratch = Scratch::new();
    scratch.run(&["man", "pages"]).ok();
    let (help, completions) =
        (scratch.run(&["--help"]).ok(), scratch.run(&["completions", "bash"]).ok());
    for name in ["run", "cpm", "conform", "disk", "original"] {
        assert!(
            help.contains(&format!("\n  {name} "))
                && completions.contains(&format!("xlisp80,{name})"))
        );
        assert!(scratch.run(&[name, "--help"]).ok().contains("Examples:"), "{name}");
        assert!(scratch.path(&format!("pages/xlisp80-{name}.1")).exists());
    }
    assert!(scratch.run(&["man"]).ok().contains(".TH xlisp80 1"));
}
