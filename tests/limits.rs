//! The native engine's limits, in a process whose memory and processor time are capped.
#![cfg(unix)]

mod common;

use common::{Finished, Scratch, XLISP80};

const RECURSION: &str = "(defun f (n) (+ 1 (f n))) (f 1)";
const HEAP: &str = "(while t (setq l (list l l l l l l l l l l l l l l l l)))";
const STRING: &str = "(setq s \"x\") (while t (setq s (strcat s s)))";

/// Runs `program` from a file, with 2 GiB of memory and a minute of processor time.
fn capped(args: &[&str], program: &str, input: &str) -> Finished {
    let scratch = Scratch::new();
    scratch.write("program.lsp", program);
    let line = r#"ulimit -d 2097152 && ulimit -t 60 && exec "$0" program.lsp "$@""#;
    Finished::of(scratch.command("sh").args(["-c", line, XLISP80]).args(args), input.as_bytes())
}

fn nested(depth: usize) -> String {
    format!("(setq l (quote {}{}))", "(".repeat(depth), ")".repeat(depth))
}

#[track_caller]
fn stops_briefly(program: &str, cause: &str, option: &str) {
    let outcome = capped(&["--batch"], program, "").fails(1, cause).fails(1, option);
    assert!(
        outcome.stderr.contains("program.lsp:1: ") && outcome.stderr.len() < 4000,
        "{}",
        outcome.stderr
    );
}

#[test]
fn endless_recursion_stops() {
    stops_briefly(RECURSION, "recursion too deep", "--max-recursion");
}

#[test]
fn recursion_through_a_builtin_that_calls_takes_no_stack_of_the_host() {
    for program in [
        "(defun f (x) (mapcar f (list x))) (f 1)",
        "(defun f (x) (apply f (list x))) (f 1)",
        "(setq l (list apply nil)) (rplaca (cdr l) l) (apply apply l)",
    ] {
        capped(&["--batch", "--dialect", "1.2"], program, "").fails(1, "recursion too deep");
    }
}

#[test]
fn endless_allocation_stops() {
    stops_briefly(HEAP, "out of memory", "--max-heap");
}

#[test]
fn an_endless_string_stops() {
    stops_briefly(STRING, "string too long", "--max-string");
}

#[test]
fn nesting_past_the_limit_stops() {
    stops_briefly(&nested(2_000_000), "nesting too deep", "--max-nesting");
}

#[test]
fn a_file_that_loads_itself_stops_and_leaves_room_for_later_loads() {
    for (dialect, name) in [("1.1-manual", "program"), ("1.2", "program"), ("slisp", "program.lsp")]
    {
        let program = format!("(load \"{name}\")");
        capped(&["--batch", "--dialect", dialect], &program, "").fails(1, "loads nested too deep");
        let program = format!("(cond ((eq stop 1) nil) (t {program}))");
        let input = format!("(setq stop 1)\n{}", format!("(load \"{name}\")\n").repeat(200));
        let args = ["--max-recursion=5000", "--dialect", dialect];
        let scratch = Scratch::new();
        scratch.write("program.lsp", &program);
        let output = scratch.pipe(&args, format!("(setq stop 0)\n(load \"{name}\")\n{input}")).ok();
        assert_eq!(output.matches("error").count(), 1, "{output}");
    }
}

#[test]
fn each_limit_can_be_set_and_the_prompt_carries_on() {
    for (option, program, message) in [
        ("--max-recursion=500", RECURSION, "the limit is 500 calls"),
        ("--max-heap=2M", HEAP, "limit is 2097152 bytes"),
        ("--max-string=1k", STRING, "the limit is 1024 bytes"),
        ("--max-nesting=50", &nested(60), "the limit is 50 levels"),
    ] {
        let output = capped(&[option], program, "(setq l ())\n(list 1 2)\n").ok();
        assert!(output.contains(message) && output.len() < 8000, "{output}");
        assert!(output.ends_with("> (list 1 2)\n(1 2)\n> "), "{output}");
    }
    capped(&["--max-heap=lots"], "", "").fails(2, "such as");
}

#[test]
fn real_use_is_far_below_the_limits() {
    let run = |program: &str| capped(&["--batch", "--int", "32"], program, "").ok();
    assert_eq!(run("(repeat 1000000 (setq l (cons 1 l))) (princ (length (reverse l)))"), "1000000");
    let deep = "(defun f (n) (cond ((== n 0) 0) (t (+ 1 (f (- n 1)))))) (princ (f 100000))";
    assert_eq!(run(deep), "100000");
    assert_eq!(run(&(nested(100_000) + "(gc) (princ l)")).len(), 200_000);
}

#[test]
fn printing_a_circular_list_ends() {
    for change in ["(rplacd (cdr l) l)", "(rplaca l l)"] {
        let program = format!("(setq l (list 1 2)) {change}");
        let output = capped(&["--dialect", "1.2"], &program, "l\n(+ 1 2)\n").ok();
        assert!(output.ends_with("> (+ 1 2)\n3\n> ") && output.len() < 100_000);
    }
}
