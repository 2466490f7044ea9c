//! Each way in which `--dialect 1.1-manual` differs from 1.1, as listed in `docs/xlisp-1.1.md`.

mod common;

use common::Scratch;

/// The session's output, with the two files that the test of `load` needs at hand.
fn session(dialect: &str, input: &str) -> String {
    let scratch = Scratch::new();
    scratch.write("outer.lsp", "(princ 1)\n(load \"inner\")\n(princ 3)\n");
    scratch.write("inner.lsp", "(princ 2)\n");
    scratch.pipe(&["run", "--dialect", dialect], format!("{input}\n")).ok()
}

/// Checks that each dialect's output has a line that starts with its own text, and not the other's.
#[track_caller]
fn differs(input: &str, manual: &str, binary: &str) {
    for (dialect, own, other) in [("1.1-manual", manual, binary), ("1.1", binary, manual)] {
        let output = session(dialect, input);
        let shows = |text: &str| output.contains(&format!("\n{text}"));
        assert!(shows(own) && !shows(other), "{dialect} should give {own}:\n{output}");
    }
}

#[test]
fn the_branches_of_if_are_expressions() {
    differs("(if t 1 2)", "1\n", "error: bad argument type");
    differs("(if nil 1 (+ 2 3))", "5\n", "error: bad argument type");
    differs("(if 0 (1))", "()\n", "0\n");
}

#[test]
fn the_empty_string_is_true() {
    differs("(if \"\" (abs 1) (abs 2))", "1\n", "2\n");
    differs("(setq s \"\") (while s (setq s 0) 'ran)", "ran\n", "()\n");
}

#[test]
fn objects_and_files_evaluate_to_themselves() {
    let refusal = "error: can't evaluate expression";
    differs("(eq (eval Object) Object)", "t\n", refusal);
    differs("(type (eval (fopen \"inner.lsp\" \"r\")))", "FPTR\n", refusal);
}

#[test]
fn nth_past_the_end_is_nil() {
    differs("(list (nth 3 '(a b)) (nth 1 nil))", "(() ())\n", "error: invalid argument");
}

#[test]
fn equal_looks_into_strings() {
    differs("(equal '(\"a\") '(\"a\"))", "t\n", "()\n");
}

#[test]
fn comparisons_do_not_overflow() {
    differs("(list (< 30000 -30000) (>= 30000 -30000))", "(() t)\n", "(t ())\n");
}

#[test]
fn only_integers_and_strings_have_an_order() {
    differs("(list (< nil 1) (> 'a 'b))", "error: bad argument type", "(() t)\n");
}

#[test]
fn a_failed_call_leaves_its_parameters_alone() {
    differs("(defun f (a b) a) (f 1)\n(list a)", "(())\n", "(1)\n");
}

#[test]
fn new_gives_the_object() {
    differs("(type (((Class 'new) 'answer 'isnew '() '(5)) 'new))", "OBJ\n", "INT\n");
}

#[test]
fn a_builtin_method_has_its_arguments_evaluated_in_the_sender() {
    let input = "(setq ivars '(a b)) ((((Class 'new) 'ivars ivars) 'new) 'show)";
    differs(input, "(() ())<", "()<");
}

#[test]
fn load_reads_the_file_before_it_returns() {
    differs("(load \"outer\")", "123\"outer\"", "12>");
}

#[test]
fn control_g_aborts_input() {
    differs("(list 1\n\x07", "error: input aborted", "error: invalid character");
    differs("\"a\x07\"", "error: input aborted", "\"a\\007\"");
    differs("(list 1 ; a\x07\n2)", "error: input aborted", "(1 2)\n");
}

#[test]
fn long_names_and_strings_are_read_whole() {
    let long = "x".repeat(150);
    differs(&format!("(length '({long}))"), "1\n", "2\n");
    differs(&format!("(strlen \"{long}\") ;\"))"), "150\n", "error: bad argument type");
}

#[test]
fn a_handler_may_keep_its_key_string() {
    let input = "(setq C (Class 'new))
        (C 'answer 'keep '(k) '((print (setq kept (cons k kept))) (null (cdr kept))))
        ((((Keymap 'new) 'key \"a\" 'keep) 'key \"b\" 'keep) 'process (list (C 'new)))\nab";
    differs(input, "(\"a\")(\"b\" \"a\")", "(\"a\")(\"b\" \"b\")");
}

#[test]
fn read_takes_a_string_that_ends_in_an_atom() {
    assert!(session("1.1-manual", "(read \"abc\")").contains("\nabc\n"));
}
