//! The prompt and the debugger.

use super::World;
use lisp_core::{Ending, Error};

fn type_lines(
    lines: impl Iterator<Item = impl ToString>,
    stress: bool,
) -> (String, Result<Ending, Error>) {
    let world = World::default();
    world.typed.borrow_mut().extend(lines.map(|line| line.to_string()));
    let ending = world.builder().stress_collector(stress).build().interact(&[]);
    (world.shown().split_once('\n').unwrap().1.into(), ending)
}

/// What follows a prompt is typed, and the rest must be what comes of it.
fn check(transcript: &str) {
    let transcript = transcript.trim_start();
    let typed = transcript
        .lines()
        .filter_map(|line| line.trim_start_matches(char::is_numeric).strip_prefix("> "));
    for stress in [false, true] {
        let (shown, ending) = type_lines(typed.clone(), stress);
        assert_eq!(shown, format!("{transcript}> "));
        assert_eq!(ending, Ok(Ending::EndOfInput));
    }
}

#[test]
fn a_recoverable_error_resumes_with_a_value() {
    check(
        "
> (+ 1 (car 5))
error: car: 5 is not a pair
debugger: (db exit VALUE) resumes, (db exit) gives up, (db help) lists the rest
1> (db error)
#<<method-not-found-error> car: 5 is not a pair>
1> nowhere
error: unbound variable: nowhere
debugger: (db exit VALUE) resumes, (db exit) gives up, (db help) lists the rest
2> (db exit)
1> (db exit 41)
42
> (db exit)
not in the debugger
",
    );
}

#[test]
fn any_other_error_returns_to_the_top_level() {
    check(
        r#"
> (dynamic-wind list (lambda () (raise <error> "plain")) (lambda () (display "out")))
error: plain
debugger: (db exit) gives up, (db help) lists the rest
1> (db exit 1)
out
> (catch <error> (lambda (leave) (debugger)))
debugger: (db exit [VALUE]) goes on, (db help) lists the rest
1> (if)
error: expected (if TEST THEN [ELSE]), not (if)
debugger: (db exit) gives up, (db help) lists the rest
2> (top-level)
"#,
    );
}

#[test]
fn the_debugger_walks_the_pending_calls() {
    check(
        r#"
> (define (inner x) (let ((y (* x 2))) (set! y (+ y 1)) (debugger)))
> (define (outer n) (map (lambda (x) (+ n (inner x))) '(3)))
> (list (outer 10))
debugger: (db exit [VALUE]) goes on, (db help) lists the rest
1> (db bt)
* 0: (debugger) in inner
  1: (inner x)
  2: (outer 10)
1> (db get y)
7
1> (db up)
* 1: (inner x)
    x = 3
    n = 10
1> (db up 9)
* 2: (outer 10)
1> (db bt 1)
  0: (debugger) in inner
1> (db down 0)
* 0: (debugger) in inner
    y = 7
    x = 3
1> (db up 'far)
db up needs a count, not far
1> (db exit 5)
((15))
"#,
    );
}

#[test]
fn the_debugger_uses_the_console_and_gives_the_ports_back() {
    check(
        r#"
> (with-output-to-string (lambda () (display (debugger))))
debugger: (db exit [VALUE]) goes on, (db help) lists the rest
1> (display "here")
here
1> (db exit 'there)
"there"
> (map car 5)
error: map: 5 is not a list
debugger: (db exit VALUE) resumes, (db exit) gives up, (db help) lists the rest
1> (db bt)
no call is pending
1> (db exit)
"#,
    );
}

#[test]
fn help_names_each_command() {
    let (shown, _) = type_lines(["(debugger)", "(db help)"].iter(), false);
    for command in ["bt", "up", "down", "pf", "get", "error", "exit", "help"] {
        assert!(shown.contains(&format!("  (db {command}")), "{shown}");
    }
}

#[test]
fn the_prompt_reads_forms_and_lends_its_input() {
    let lines = [
        "1 \"a\" (display 2)",
        "",
        "(list ; c",
        " 3)",
        "(read-line)",
        "data",
        ") 4",
        "(open",
        "^C",
        "(values 5 6)",
        "(exit)",
        "7",
    ];
    let expected = "> 1 \"a\" (display 2)\n1\n\"a\"\n2\n> \n> (list ; c\n 3)\n(3)\n> (read-line)\ndata\n\"data\"\n\
        > ) 4\nerror: unexpected closing parenthesis\n> (open\n^C\n> (values 5 6)\n5 6\n> (exit)\n";
    assert_eq!(type_lines(lines.iter(), false), (expected.into(), Ok(Ending::Exited)));
}

#[test]
fn a_program_that_waits_past_the_end_of_input_ends() {
    let (shown, ending) =
        type_lines(["(begin (write (read)) (do () (#f) (read-char)))"].iter(), false);
    assert!(shown.ends_with("\n#<<eof-object>>"), "{shown}");
    assert_eq!(ending, Ok(Ending::EndOfInput));
}

#[test]
fn a_fatal_error_or_a_failing_exit_ends_the_session() {
    for (line, message) in
        [("(raise <fatal-error> \"the end\")", "the end"), ("(exit 3)", "exit with status 3")]
    {
        let (_, ending) = type_lines([line, "1"].iter(), false);
        assert_eq!(ending.unwrap_err().to_string(), message);
    }
}
