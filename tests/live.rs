//! `conform --live` on a real pseudo-terminal.
#![cfg(unix)]

mod common;

use common::pty::Pty;
use common::{KEYMAP, Scratch, XLISP80, material};

const SAVE: &str = "\x13";
const LEAVE: &str = "\x1c";

fn live(scratch: &Scratch, args: &[&str]) -> Pty {
    let mut pty =
        Pty::start_program(scratch, XLISP80, &[&["conform", "--live"], args].concat(), (24, 101));
    expect_in_both(&mut pty, ">");
    pty
}

/// Waits for a row on which each pane shows just `text`.
fn expect_in_both(pty: &mut Pty, text: &str) {
    pty.expect(&format!("\n{text:50}│{text}\n"));
}

#[test]
fn both_panes_get_the_keys_and_the_session_is_saved_as_a_case() {
    let scratch = Scratch::new();
    scratch
        .write("keys.lsp", KEYMAP)
        .write("data.txt", "old")
        .write("log.txt", "mine")
        .write("unused.txt", "");
    let mut pty = live(&scratch, &["--guest", "bundled", "--terminal", "vt52", "keys.lsp"]);
    pty.send("(setq f (fopen \"log.txt\" \"w\")) (fputs \"!\" f) (fclose f)\r");
    pty.send("(fgets (fopen \"data.txt\" \"r\"))\r(go)\r\x1b[Axq");
    expect_in_both(&mut pty, "\"old\"");
    expect_in_both(&mut pty, "[27 65][120]done");
    pty.expect("Same so far").send(SAVE).expect("Saved as live-1.lsp").send(LEAVE);
    assert!(pty.finish().success() && pty.has_first_modes());
    pty.expect("1 same, 0 different, 0 no verdict (against the bundled guest");

    assert_eq!(scratch.read("log.txt"), b"mine");
    let case = String::from_utf8(scratch.read("live-1.lsp")).unwrap();
    assert!(
        case.contains(";: file DATA.TXT") && case.contains(r"\eAxq") && !case.contains("UNUSED"),
        "{case}"
    );
    let replay = scratch.run(&["conform", "--guest", "bundled", "live-1.lsp"]).ok();
    assert!(replay.contains("1 same, 0 different"), "{replay}");
}

#[test]
fn the_first_difference_is_marked_in_both_panes() {
    let scratch = Scratch::new();
    // A guest that prints "> ", and answers any key with "?".
    let program =
        b"\x11\x15\x01\x0e\x09\xcd\x05\x00\x0e\x01\xcd\x05\x00\x1e?\x0e\x02\xcd\x05\x00\x76> $";
    scratch.write("fake.com", program).write("empty.lsp", "");
    let mut pty = live(&scratch, &["--guest", "fake.com", "empty.lsp"]);
    pty.expect("Same so far").send("ab").expect("DIFFERENT from line 1").expect("> ab");
    let marked = |pty: &mut Pty, column| pty.screen().cell(1, column).unwrap().inverse();
    pty.wait_until("the marks", |pty| marked(pty, 3) && marked(pty, 51 + 3));
    assert!(!marked(&mut pty, 2) && !marked(&mut pty, 51 + 2));
    assert_eq!(pty.send(LEAVE).finish().exit_code(), 1);
}

#[test]
fn a_banner_of_its_own_is_no_difference() {
    let mut program = disks::bundled::XLISP_11.to_vec();
    let at = program.windows(9).position(|text| text == b" (xlisp80").unwrap();
    program[at..][..9].copy_from_slice(b" (another");
    let scratch = Scratch::new();
    let mut pty = live(scratch.write("MINE.COM", program), &["--guest", "MINE.COM"]);
    expect_in_both(pty.send("(+ 100 23)\r"), "123");
    assert!(pty.expect("Same so far").send(LEAVE).finish().success());
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL"]
fn damage_by_the_collector_of_the_original_is_no_difference() {
    let (scratch, original) = (Scratch::new(), common::material("XLISP80_ORIGINAL"));
    let mut pty = live(&scratch, &["--guest", original.to_str().unwrap()]);
    pty.send("(setq n 0) (while (cond ((gc)) (t (< n 1))) (setq n 1) (list n))\r");
    pty.expect("NO VERDICT: the guest's collector freed");
}

#[test]
fn an_undefined_operation_gives_no_verdict() {
    let scratch = Scratch::new();
    let mut pty = live(&scratch, &["--guest", "bundled"]);
    pty.send("(length '(1 . 2))\r").expect("NO VERDICT: undefined operation");
    assert_eq!(pty.send(LEAVE).finish().exit_code(), 1);
    pty.expect("0 same, 0 different, 1 no verdict");
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL"]
fn the_original_agrees_until_its_stack_reaches_its_heap() {
    let (scratch, original) = (Scratch::new(), material("XLISP80_ORIGINAL"));
    let mut pty = live(&scratch, &["--guest", original.to_str().unwrap()]);
    pty.send("(defun f (n) (if n ((+ 1 (f (- n 1)))) (0)))\r(f 12)\r");
    expect_in_both(&mut pty, "12");
    pty.expect("Same so far").send("(f 200)\r").expect("NO VERDICT: the guest's stack");
}

#[test]
fn it_needs_a_terminal() {
    Scratch::new().run(&["conform", "--live"]).fails(2, "needs a terminal");
}
