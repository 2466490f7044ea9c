//! A run that is told to stop keeps what it has written.
#![cfg(unix)]

mod common;

use std::fs::File;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use common::pty::Pty;
use common::{Scratch, XLISP80};
use rustix::process::{Pid, Signal, kill_process};

/// Each leaves text waiting in the buffers of the console and of a file, makes `ready`, and loops.
const PROGRAMS: [(&str, &str); 3] = [
    (
        "1.1",
        r#"(setq f (fopen "kept" "w")) (fputs "filed" f) (princ "shown") (fopen "ready" "w") (while t)"#,
    ),
    (
        "1.2",
        r#"(setq f (openo "kept")) (princ "filed" f) (princ "shown") (openo "ready") (while t)"#,
    ),
    (
        "ll",
        r#"(define f (open-output-file "kept")) (display "filed" f) (display "shown")
        (open-output-file "ready") (do () (#f))"#,
    ),
];

fn start_and_wait(scratch: &Scratch, command: &mut Command) -> Child {
    let output = File::create(scratch.path("output")).unwrap();
    let child = command.stdin(Stdio::null()).stdout(output).stderr(Stdio::null()).spawn().unwrap();
    let start = Instant::now();
    while !scratch.path("ready").exists() && start.elapsed() < Duration::from_secs(60) {
        std::thread::sleep(Duration::from_millis(5));
    }
    child
}

#[test]
fn every_signal_to_stop_flushes_the_console_and_the_files() {
    for (dialect, program) in PROGRAMS {
        for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
            let scratch = Scratch::new();
            let mut command = scratch.command(XLISP80);
            command.args(["--batch", "--dialect", dialect, "-e", program]);
            let mut child = start_and_wait(&scratch, &mut command);
            kill_process(Pid::from_child(&child), signal).unwrap();
            let status = child.wait().unwrap();
            if signal == Signal::INT {
                assert_eq!(status.code(), Some(130));
            } else {
                assert_eq!(status.signal(), Some(signal.as_raw()));
            }
            assert_eq!(scratch.read("output"), b"shown", "{dialect} {signal:?}");
            assert!(scratch.read("kept").starts_with(b"filed"), "{dialect} {signal:?}");
        }
    }
}

#[test]
fn under_nohup_a_hangup_is_ignored() {
    let scratch = Scratch::new();
    let mut command = scratch.command("nohup");
    command.args([XLISP80, "--batch", "-e", PROGRAMS[0].1]);
    let mut child = start_and_wait(&scratch, &mut command);
    for signal in [Signal::HUP, Signal::TERM] {
        kill_process(Pid::from_child(&child), signal).unwrap();
    }
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));
}

#[test]
fn control_backslash_leaves_a_long_conversion_and_a_blocked_call() {
    for form in ["(string->number (make-string 5000000 #\\7))", "(open-input-file \"fifo\")"] {
        let scratch = Scratch::new();
        assert!(scratch.command("mkfifo").arg("fifo").status().unwrap().success());
        let mut pty = Pty::start(&scratch, &["--dialect", "ll"]);
        pty.expect_last(">").send(&format!("(begin (display (* 11 11)) (flush-output) {form})\r"));
        pty.expect("121").send("\x1c");
        assert_eq!(pty.finish().exit_code(), 130);
        assert!(pty.has_first_modes());
    }
}
