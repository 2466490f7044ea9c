//! `--command`: programs of the host, through pipes.

use super::{Scratch, failing, last_line, material};

const XLISP80: &str = env!("CARGO_BIN_EXE_xlisp80");

/// The report on the shell script `script`, in which `$1` is our own command.
fn run_script(script: &str, case: &str, options: &[&str]) -> super::Finished {
    let scratch = Scratch::new();
    scratch.write("my lisp.sh", script).write("case.lsp", case);
    let command = format!("sh 'my lisp.sh' '{XLISP80}'");
    scratch.run(&[&["conform", "case.lsp", "--command", &command], options].concat())
}

#[test]
fn the_native_engine_on_a_pipe_matches_every_recording_that_a_pipe_can_judge() {
    for dialect in ["1.1", "1.2"] {
        let command = format!("'{XLISP80}' run --dialect {dialect}");
        let report = Scratch::new().run(&["conform", "--command", &command]).ok();
        let summaries = Vec::from_iter(report.lines().filter(|line| line.contains(" same, ")));
        let [summary] = summaries[..] else { panic!("{report}") };
        assert!(summary.split(' ').next().unwrap().parse::<usize>().unwrap() > 350, "{summary}");
        assert!(summary.contains("(the command `") && summary.contains("against recordings of"));
        let mut unjudged = report.lines().filter(|line| line.starts_with("NO VERDICT"));
        assert!(unjudged.all(|line| line.contains(": a pipe cannot judge it: ")), "{report}");
    }
}

#[test]
fn echoes_line_ends_and_banners_make_no_difference() {
    let case = ";: file IN.TXT\n;| text\n(fgets (fopen \"in.txt\" \"r\"))\n(list\n1)\n\
                (fputs \"a\\n\" (setq f (fopen \"out\" \"w\")))\n(fclose f)\n";
    let without_echo = r#"awk '/^[0-9]*> /{ printf "%s ", $1; next } 1'"#;
    for filter in ["cat", without_echo, r#"awk '{ print $0 "\r\r\r" }'"#, "sed 1d"] {
        let report = run_script(&format!("\"$1\" | {filter}"), case, &[]).ok();
        assert!(last_line(&report).ends_with("against the native engine)"), "{report}");
    }
    run_script("echo Mine, of $$; \"$1\"; echo Goodbye", case, &[]).ok();
}

#[test]
fn a_command_with_a_banner_of_its_own_is_still_known_as_1_2() {
    let report = run_script("echo Mine 3.1.1; \"$1\" --dialect 1.2 | sed 1d", "(list)\n", &[]).ok();
    assert!(last_line(&report).starts_with("1 same"), "{report}");
}

#[test]
fn a_wrong_answer_or_file_is_a_difference() {
    let report = failing(run_script("\"$1\" | sed s/^3$/4/", "(+ 1 1)\n(+ 1 2)\n", &[]));
    assert!(
        report.contains("case.lsp:2: console") && report.contains("native | 3\n   command | 4\n"),
        "{report}"
    );
    assert!(failing(run_script("\"$1\"; echo >stray", "1\n", &[])).contains("file STRAY"));
}

#[test]
fn a_crash_is_that_case_s_result_at_the_line_that_causes_it() {
    let script = "input=$(cat); case $input in *fatal*) echo Ouch >&2; kill -SEGV $$;; esac\n\
                  echo \"$input\" | \"$1\"";
    let report = failing(run_script(script, "1\n2\n'fatal\n3\n", &[]));
    for part in ["case.lsp:3: ending", "crashed with signal: 11", "stderr | Ouch", "1 different"] {
        assert!(report.contains(part), "{report}");
    }
}

#[test]
fn time_and_output_are_bounded_and_nothing_is_left_running() {
    let report = failing(run_script("sleep 1000 & sleep 1000", "1\n", &["--timeout", "1"]));
    assert!(report.contains("it ran out of time"), "{report}");
    assert!(failing(run_script("yes", "1\n", &[])).len() < 2000);
    // This ends only if what the script has left behind is killed.
    run_script("sleep 1000 & exec \"$1\"", "1\n", &["--timeout", "1000"]).ok();
}

#[test]
fn a_command_that_cannot_start_is_bad_input() {
    for (command, cause) in [("./absent", "`./absent`"), ("sh 'x", "quote"), ("", "empty")] {
        Scratch::new().run(&["conform", "--command", command]).fails(2, cause);
    }
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL and XLISP80_NTVCM"]
fn the_original_under_ntvcm_differs_only_in_showing_the_printer() {
    let [ntvcm, original] = ["XLISP80_NTVCM", "XLISP80_ORIGINAL"].map(material);
    let command = format!("'{}' '{}'", ntvcm.display(), original.display());
    let report = failing(Scratch::new().run(&["conform", "--command", &command]));
    assert!(report.contains("DIFFERS 1.1/files/printer.lsp"), "{report}");
    assert!(last_line(&report).contains(" 1 different"), "{report}");
}
