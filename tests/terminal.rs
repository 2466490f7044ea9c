//! Both engines on a real pseudo-terminal.
#![cfg(unix)]

mod common;

use common::pty::Pty;
use common::{KEYMAP, Scratch, XLISP80, material};
use rustix::process::Signal;

const NATIVE: &[&str] = &["run"];
const BUNDLED: &[&str] = &["run", "--guest", "bundled"];
const UP: &str = "\x1b[A";
const LEAVE: &str = "\x1c";

/// Starts an engine on the keymap program, and waits for its prompt.
fn start(scratch: &Scratch, engine: &[&str], args: &[&str]) -> Pty {
    scratch.write("keys.lsp", KEYMAP);
    let mut pty = Pty::start(scratch, &[engine, &["keys.lsp"], args].concat());
    pty.expect_last(">");
    pty
}

fn same_keys_give_the_same_screen(guest: &[&str]) {
    // Each terminal's codes to clear the screen and go to row 3, column 5, then its keys for
    // Up, Delete and F1.
    for (kind, codes, keys) in [
        ("ansi", r"\e[H\e[J\e[3;5H", "[27 91 65][27 91 51 126][27 79 80]"),
        ("vt52", r#"\eH\eJ\eY\"$"#, "[27 65][127][27 80]"),
        ("adm3a", r#"\032\e=\"$"#, "[11][127][1][13]"),
    ] {
        for engine in [NATIVE, guest] {
            let scratch = Scratch::new();
            let mut pty = start(&scratch, engine, &["--terminal", kind]);
            pty.send(&format!("(princ \"{codes}hello\")\r")).expect_last("hello()\n>");
            pty.send("(+ 12\x7f\t3\r4)\r(go)\r\x1b[A\x1b[3~\x1bOP\x7f\x01\rxq")
                .expect_last("done\n>");
            let shown = format!(
                "\n\n    hello()\n> (+ 1  3\n1> 4)\n8\n> (go)\n{keys}[8][1][13][120]done\n>"
            );
            assert_eq!(pty.text(), shown, "{kind} {engine:?}");
        }
    }
}

fn quick_keys_all_arrive_and_escape_alone_is_a_key(engine: &[&str]) {
    let scratch = Scratch::new();
    let mut pty = start(&scratch, engine, &["--terminal", "vt52"]);
    pty.send("(go)\r");
    for _ in 0..20 {
        pty.send(UP);
    }
    pty.send("q").expect_last("done\n>");
    assert_eq!(pty.text().replace('\n', "").matches("[27 65]").count(), 20);
    pty.send("(map 'key \"\\e\" 'show) (map 'key \"\\003\" 'show) (go)\r\x1b").expect_last("[27]");
    pty.send("\x03").expect_last("[27][3]").send(LEAVE);
    assert_eq!(pty.finish().exit_code(), 130);
    assert!(pty.has_first_modes());
}

#[test]
fn the_native_and_the_bundled_screens_are_the_same() {
    same_keys_give_the_same_screen(BUNDLED);
}

#[test]
fn keymaps_get_every_key() {
    [NATIVE, BUNDLED].into_iter().for_each(quick_keys_all_arrive_and_escape_alone_is_a_key);
}

#[test]
#[ignore = "needs XLISP80_ORIGINAL"]
fn the_original_shows_the_same_screen_and_gets_every_key() {
    let path = material("XLISP80_ORIGINAL");
    let original = ["run", "--guest", path.to_str().unwrap()];
    same_keys_give_the_same_screen(&original);
    quick_keys_all_arrive_and_escape_alone_is_a_key(&original);
}

#[test]
fn the_modes_come_back_on_every_way_out() {
    let scratch = Scratch::new();
    for engine in [NATIVE, BUNDLED] {
        for signal in [Signal::TERM, Signal::HUP] {
            let mut pty = start(&scratch, engine, &[]);
            pty.send("(princ \"\\e[?25l\") (go)\rx").expect("[120]");
            assert!(!pty.has_first_modes() && pty.screen().hide_cursor());
            assert!(pty.signal(signal).finish().signal().is_some());
            assert!(pty.has_first_modes());
            pty.wait_until("the cursor", |pty| !pty.screen().hide_cursor());
        }
        let mut pty = start(&scratch, engine, &[]);
        pty.signal(Signal::TSTP).wait_until("the shell's modes", |pty| pty.has_first_modes());
        // The process may not have stopped yet, so one signal could come too soon.
        pty.wait_until("raw mode", |pty| !pty.signal(Signal::CONT).has_first_modes());
        assert!(pty.send("(exit)\r").finish().success() && pty.has_first_modes());
    }
    scratch.write("halts.com", [0x76]);
    let mut pty = Pty::start(&scratch, &["--guest", "halts.com"]);
    assert!(pty.finish().exit_code() == 1 && pty.has_first_modes());
}

#[test]
fn control_z_suspends_the_prompt_under_a_shell() {
    let scratch = Scratch::new();
    let script = ["-mc", "\"$0\"; echo stopped; read line; fg; echo again; read line; fg", XLISP80];
    let mut pty = Pty::start_program(&scratch, "sh", &script, (24, 80));
    pty.expect_last(">").send("(+ 1\x1a").expect("stopped");
    assert!(pty.has_first_modes());
    pty.send("\r").expect_last("> (+ 1").send(" 2)\r").expect_last("3\n>");
    pty.send("(|| (princ (* 11 11)) (while t))\r").expect("121").send("\x1a").expect("again");
    pty.send("\r").wait_until("raw mode", |pty| !pty.has_first_modes());
    pty.send("\x03").expect_last("interrupted\n>");
    assert!(pty.send("\x04").finish().success());
}

#[test]
fn control_c_stops_an_evaluation_and_keeps_the_definitions() {
    let scratch = Scratch::new();
    let mut pty = start(&scratch, NATIVE, &[]);
    for (start, sign) in [
        ("(|| (princ (* 11 11)) (while t))\r", "121"),
        ("(go)\rx", "[120]"),
        ("(list 1\r2", "1> 2"),
    ] {
        pty.send(start).expect_last(sign).send("\x03").expect_last("\n>");
    }
    pty.send("(go)\rq").expect_last("done\n>");
    assert!(pty.send("\x04").finish().success());
}

#[test]
fn control_c_ends_a_busy_guest_and_a_batch() {
    for engine in [BUNDLED, &["--batch"]] {
        let args = [engine, &["-e", "(princ \"busy\") (while t)"]].concat();
        let scratch = Scratch::new();
        let mut pty = Pty::start(&scratch, &args);
        assert_eq!(pty.expect("busy").send("\x03").finish().exit_code(), 130);
    }
}

#[test]
fn the_prompt_edits_completes_matches_and_remembers() {
    let scratch = Scratch::new();
    let mut pty = start(&scratch, NATIVE, &[]);
    pty.send("(setq favourite 7)\r(+ favo\t").expect_last("(+ favourite");
    pty.send(" (* 2 3)");
    let marked = |pty: &mut Pty, column| pty.screen().cell(2, column).unwrap().inverse();
    pty.wait_until("the matching parenthesis", |pty| marked(pty, 15));
    pty.send(")").wait_until("the outer one", |pty| marked(pty, 2) && !marked(pty, 15));
    pty.send("\r(str\t").expect("strcat").expect_last("> (str");
    assert!(pty.send("\x15\x04").finish().success());

    let mut again = start(&scratch, NATIVE, &[]);
    again
        .send(&format!("{UP}{UP}\r{UP}{UP}\x01\x06\x1b[3~*\r"))
        .expect_last("(* favourite (* 2 3))\n42\n>");
}

#[test]
fn a_form_of_several_lines_is_matched_and_recalled_whole() {
    let scratch = Scratch::new();
    let mut pty = start(&scratch, NATIVE, &[]);
    let marked = |pty: &mut Pty| pty.screen().cell(0, 2).unwrap().inverse();
    pty.send("(* 6 ; six\r  7)").wait_until("the mark on the line above", marked);
    pty.send("\r").expect_last("42\n>").wait_until("no mark", |pty| !marked(pty));
    pty.send("1\r\x12* 6").expect_last("search '* 6': (* 6 7)");
    pty.send("\r").expect_last("1\n> (* 6 7)\n42\n>");
    pty.send("(load \"ke\t").expect_last("(load \"keys.lsp");
}

#[test]
fn every_dialect_has_the_editor_and_survives_control_c() {
    for (dialect, endless) in [
        ("1.2", "(and (princ (* 11 11)) (while t))"),
        ("slisp", "(progn (print (* 11 11)) (while t))"),
        ("ll", "(do ((n (display (* 11 11)))) (#f))"),
    ] {
        let scratch = Scratch::new();
        let mut pty = Pty::start(&scratch, &["--dialect", dialect]);
        pty.expect_last(">").send("(lengt\t").expect_last("(length");
        pty.send(" '(a\rb))\r").expect("b))\n2\n");
        pty.send(&format!("{endless}\r")).expect("121");
        pty.send("\x03").expect("interrupted").expect_last(">");
        pty.send(&format!("{UP}{UP}\r")).expect("> (length '(a b))\n2\n");
    }
}

#[test]
fn the_full_screen_example_looks_the_same_on_both_engines() {
    let scratch = Scratch::new();
    scratch.write("crates.lsp", include_str!("../examples/crates.lsp"));
    let [native, guest] = [NATIVE, BUNDLED].map(|engine| {
        let mut pty = Pty::start(&scratch, &[engine, &["crates.lsp"]].concat());
        pty.expect("Moves: 0").send("\x1b[C\x1b[Du\x1b[Dq").expect("Moves: 2").expect_last(">");
        pty.screen().contents_formatted()
    });
    assert_eq!(native, guest);
}

#[test]
fn wordstar_keys_replace_the_arrows() {
    let scratch = Scratch::new();
    scratch.write("keys.lsp", KEYMAP).run(&["disk", "new", "x.img", "--bundled"]).ok();
    let args =
        ["cpm", "--wordstar-keys", "--drive", "A=.", "--drive", "B=x.img", "b:xlisp", "keys"];
    let mut pty = Pty::start(&scratch, &args);
    pty.expect_last(">")
        .send("(map 'key \"\\005\" 'show) (go)\r\x1b[A\x7fq")
        .expect("[5][127]done");
}

#[test]
fn a_long_paste_arrives_whole() {
    let scratch = Scratch::new();
    for engine in [NATIVE, BUNDLED] {
        let mut pty = start(&scratch, engine, &[]);
        let lines = "(setq n\t(+ n 1))\r".repeat(400);
        pty.send(&format!("(setq n 0)\r{lines}(list n)\r")).expect_last("(400)\n>");
    }
}
