//! Whole programs: the examples, and the samples that came with XLISP.

mod common;

use std::path::{Path, PathBuf};

use common::{Scratch, material};

/// The shortest solution of `crates.lsp`.
const SOLUTION: &str = "llkkhhhkhhjllllkljjjhkjhhhkklll";

struct Example {
    name: &'static str,
    dialect: &'static str,
    input: &'static str,
    shows: &'static str,
}

const EXAMPLES: [Example; 5] = [
    Example { name: "hanoi", dialect: "1.1", input: "(hanoi 4)\n", shows: "====|====\n15\n" },
    Example { name: "queens", dialect: "1.1", input: "(queens 6)\n", shows: "\n(5 3 1 6 4 2)\n" },
    Example {
        name: "bank",
        dialect: "1.1",
        input: "(savings 'transfer 50 current)\n",
        shows: "\n<account 2 of Ada: -65>\n",
    },
    Example {
        name: "deriv",
        dialect: "1.2",
        input: "(deriv '(* x (sin x)) 'x)\n",
        shows: "\n(+ (sin x) (* x (cos x)))\n",
    },
    Example {
        name: "crates",
        dialect: "1.1",
        input: "h\x1b[D\x1bAzuuq",
        shows: "Moves: 3   Crates left: 2",
    },
];

fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("examples/{name}.lsp"))
}

fn run(program: &Path, dialect: &str, input: &str, engine: &[&str]) -> String {
    let args = ["run", program.to_str().unwrap(), "--dialect", dialect];
    Scratch::new().pipe(&[&args, engine].concat(), input).ok()
}

/// Checks that both engines print the same, and gives that.
#[track_caller]
fn on_both_engines(program: &Path, dialect: &str, input: &str) -> String {
    let guest = material(if dialect == "1.1" { "XLISP80_ORIGINAL" } else { "XLISP80_REBUILD" });
    let native = run(program, dialect, input, &[]);
    let engine = ["--engine", "guest", "--guest", guest.to_str().unwrap()];
    assert_eq!(native, run(program, dialect, input, &engine), "{}", program.display());
    assert!(!native.contains("error: "), "{native}");
    native
}

#[test]
fn the_examples_give_their_answers() {
    for Example { name, dialect, input, shows } in EXAMPLES {
        let output = run(&example(name), dialect, input, &[]);
        assert!(output.contains(shows) && !output.contains("error: "), "{name}:\n{output}");
    }
}

#[test]
fn integers_wrap_at_the_width_that_is_asked_for() {
    let program = "(defun fact (n) (cond ((< n 1) 1) (t (* n (fact (- n 1))))))
        (princ (list (fact 8) (fact 13) (fact 21) (eq (fact 20) (fact 20)) (atoi \"70000\")))";
    for dialect in ["1.1", "1.1-manual", "1.2"] {
        for (bits, values) in [
            ("16", "(-25216 -13312 0 t 4464)"),
            ("32", "(40320 1932053504 -1195114496 t 70000)"),
            ("64", "(40320 6227020800 -4249290049419214848 t 70000)"),
        ] {
            let args = ["run", "--batch", "--dialect", dialect, "--int", bits, "-e", program];
            assert_eq!(Scratch::new().run(&args).ok(), values);
        }
    }
}

#[test]
fn crates_can_be_solved_and_undone() {
    let status_after = |keys: String| {
        let output = run(&example("crates"), "1.1", &(keys + "q"), &[]);
        output.rsplit("Moves: ").next().unwrap().split('\x1b').next().unwrap().to_owned()
    };
    assert_eq!(status_after(SOLUTION.into()), "31   Solved!");
    assert_eq!(status_after(format!("{SOLUTION}{}", "u".repeat(40))), "0   Crates left: 3");
}

fn compare_examples(wanted: &str) {
    for Example { name, dialect, input, .. } in EXAMPLES {
        if dialect == wanted {
            on_both_engines(&example(name), dialect, input);
        }
    }
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL"]
fn the_examples_run_the_same_on_the_original() {
    compare_examples("1.1");
    on_both_engines(&example("crates"), "1.1", &format!("{SOLUTION}uq"));
}

#[test]
#[ignore = "needs XLISP80_REBUILD"]
fn the_examples_run_the_same_on_the_rebuild() {
    compare_examples("1.2");
}

/// Steps the turtles of `PT.LSP`. `null` keeps their addresses out of the output.
const STEPS: &str = "(null (t1 'char \"o\"))\n(null (turtles 'step: 6))\n";

#[test]
#[ignore = "needs XLISP80_ORIGINAL and XLISP80_OUTSIDE"]
fn the_outside_turtles_of_1983_run_the_same_on_the_original() {
    let folder = material("XLISP80_OUTSIDE").join("XLISP11/original");
    let output = on_both_engines(&folder.join("PT.LSP"), "1.1", STEPS);
    assert!(output.contains("\x1b[9;40Ho"), "{output:?}");

    let walk =
        "(null (repeat 5 (t1 'forward) (t1 'forward) (t1 'right) (t2 'left) (t2 'backward)))\n";
    let output = on_both_engines(&folder.join("T.LSP"), "1.1", walk);
    assert!(output.contains("\x1b[8;42Hv"), "{output:?}");
}

#[test]
#[ignore = "needs XLISP80_REBUILD and XLISP80_OUTSIDE"]
fn the_outside_turtles_of_1984_run_the_same_on_the_rebuild() {
    let archive = material("XLISP80_OUTSIDE").join("walnut-cpm/CPM/LANGUAGS/XLISP/XLISP12.ARK");
    let scratch = Scratch::new();
    let text = scratch.run(&["disk", "cat", archive.to_str().unwrap(), "PT.LSP"]).ok();
    let output = on_both_engines(&scratch.write("pt.lsp", text).path("pt.lsp"), "1.2", STEPS);
    assert!(output.contains("\x1b[9;40Ho"), "{output:?}");
}
