//! Reading and printing.

use super::{World, check};
use lisp_core::{ErrorKind, IntWidth};

#[test]
fn atoms_print_as_they_read() {
    check(&[
        ("'(1 -2 +3 16_ff -2_101)", "(1 -2 3 255 -5)"),
        ("'(3.0 .5 -0.25 1e3 1.2687e2 2d0 1x1)", "(3.0 0.5 -0.25 1000.0 126.87 2.0 10.0)"),
        ("'(100000.0 1000000.0 1234567.0)", "(100000.0 1.0e6 1.234567e6)"),
        ("'(0.00001 0.000001 0.0)", "(0.00001 1.0e-6 0.0)"),
        ("'(Abc a_1 + - <= my-name 1+ nil)", "(Abc a_1 + - <= my-name 1+ nil)"),
        (r"'(|a| |a b| |1| || |\||)", r"(a |a b| |1| || |\||)"),
        (r#""a\n\t\\\"\'\101\001é\351""#, r#""a\n\t\\\"'A\001éé""#),
        ("'(a ; comment (\n b\"s\"c)", "(a b \"s\" c)"),
    ]);
}

#[test]
fn backquote_builds_lists() {
    check(&[
        (
            "(setq a 1) (setq l '(2 3)) `(a ,a ,l ,@l (,a (,@l)) () x)",
            "(a 1 (2 3) 2 3 (1 (2 3)) () x)",
        ),
        ("(setq a 1) (list `a `,a `() `(,@nil) `',a)", "(a 1 () () (quote 1))"),
        ("(setq a 1) `(x ,(car `(,a)))", "(x 1)"),
        ("(setq a 'b) (setq b 2) (eval ``(,b ,,a))", "(2 2)"),
    ]);
}

#[test]
fn bad_text_is_named_with_its_line() {
    let rows = [
        ("1\n)", ErrorKind::Syntax, "test:2: misplaced right parenthesis"),
        ("(a ')", ErrorKind::Syntax, "test:1: misplaced right parenthesis"),
        ("(a ,b)", ErrorKind::Syntax, "test:1: comma outside a backquote"),
        ("`,@a", ErrorKind::Syntax, "test:1: ,@ must be in a list"),
        ("\x01", ErrorKind::Syntax, "test:1: bad character '\\001'"),
        ("1e50", ErrorKind::Syntax, "test:1: number out of range: 1e50"),
        (
            "9223372036854775808",
            ErrorKind::Syntax,
            "test:1: number out of range: 9223372036854775808",
        ),
        ("\"\\q\"", ErrorKind::Syntax, "test:1: bad escape"),
        (
            "1\n(a\nb",
            ErrorKind::Incomplete,
            "test:2: the text ends inside the list that opens here",
        ),
        ("(a\n\"b)", ErrorKind::Incomplete, "test:2: the text ends inside the string that opens"),
        ("'", ErrorKind::Incomplete, "test:1: the text ends inside the quotation"),
    ];
    for (text, kind, message) in rows {
        let world = World::default();
        let error = world.run(&mut world.builder().build(), text).unwrap_err();
        assert!(error.to_string().starts_with(message), "{text}: {error}");
        assert_eq!(error.kind(), kind, "{text}");
    }
}

#[test]
fn case_can_be_folded_and_integers_narrowed() {
    let world = World::default();
    let lisp = &mut world.builder().fold_case(true).int_width(IntWidth::Bits16).build();
    let program = "(DEFUN F (THE_REST R) R) (Print (f 'Ab '|Ab| (* 200 200)))";
    assert_eq!(world.run(lisp, program).unwrap(), "(ab Ab -25536)");
}
