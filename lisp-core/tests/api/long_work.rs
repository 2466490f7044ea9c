//! The limits hold inside one long step: reading, expanding, compiling and arithmetic.

use super::*;
use lisp_core::Limit;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const NESTED_CLOSURES: &str = "
    (define names (do ((i 0 (+ i 1)) (l '() (cons (gensym) l))) ((= i 5000) l)))
    (define form (do ((l names (cdr l)) (e (cons 'list names) (list 'lambda (list (car l)) e)))
                     ((null? l) e)))";

/// A form of 2 to the 60th parts, in 180 cells.
const SHARED_FORM: &str = "(define form (do ((i 0 (+ i 1)) (e 1 (list '+ e e))) ((= i 60) e)))";

const LONG_NUMBERS: &str = "(define digits (make-string 60000 #\\7))
    (define large (- (expt 2 400000) 1)) (define half (+ (expt 2 200000) (expt 3 100000)))";

/// Each is a dialect, what to evaluate first, and a form that makes few calls but does much.
const CASES: &[(Dialect, &str, &str)] = &[
    (Dialect::Xlisp12, "(setq b (list 32)) (rplacd b b) 0", "(read (cons b b))"),
    (Dialect::Xlisp12, "(setq b (list 32)) (rplacd b b) 0", "(peek-char t (cons b b))"),
    (Dialect::Ll, NESTED_CLOSURES, "(eval form)"),
    (Dialect::Ll, SHARED_FORM, "(eval form)"),
    (Dialect::Ll, "(define-macro (again) '(again))", "(eval '(again))"),
    (Dialect::Ll, LONG_NUMBERS, "(string->number digits)"),
    (Dialect::Ll, LONG_NUMBERS, "(number->string large)"),
    (Dialect::Ll, LONG_NUMBERS, "(* large large)"),
    (Dialect::Ll, LONG_NUMBERS, "(quotient large half)"),
    (Dialect::Ll, LONG_NUMBERS, "(gcd large half)"),
    (Dialect::Ll, LONG_NUMBERS, "(sqrt large)"),
    (Dialect::Ll, "0", "(expt 3 4000000)"),
];

#[test]
fn long_work_uses_fuel() {
    for &(dialect, set_up, form) in CASES {
        let mut lisp = Setup::plain(dialect).builder().build();
        exec(&mut lisp, set_up);
        lisp.set_fuel(Some(300));
        assert_eq!(failure(&mut lisp, form).0, ErrorKind::OutOfFuel, "{form}");
        lisp.set_fuel(None);
        assert_works(&mut lisp);
    }
}

#[test]
fn long_work_answers_an_interrupt() {
    for &(dialect, set_up, form) in CASES {
        let flag = Arc::new(AtomicBool::new(false));
        let mut lisp = Setup::plain(dialect).builder().interrupt(flag.clone()).build();
        exec(&mut lisp, set_up);
        lisp.define_function("interrupt", move |_, ()| {
            flag.store(true, Ordering::Relaxed);
            Ok(())
        })
        .unwrap();
        lisp.set("finished", 0).unwrap();
        let finish = Setup::plain(dialect).setq("finished", "1");
        let text = format!("(list (interrupt) {form} {finish})");
        assert_eq!(failure(&mut lisp, &text).0, ErrorKind::Interrupted, "{form}");
        assert_eq!(lisp.get("finished"), Ok(0), "{form}");
    }
}

#[test]
fn reading_a_long_text_uses_fuel() {
    for &dialect in Dialect::ALL {
        for filling in [" ", "1 ", "; a comment\n"] {
            let mut lisp = Setup::plain(dialect).builder().build();
            lisp.set_fuel(Some(300));
            let text = format!("'(1 {} 1)", filling.repeat(100_000));
            assert_eq!(failure(&mut lisp, &text).0, ErrorKind::OutOfFuel, "{dialect} {filling:?}");
        }
    }
}

#[test]
fn what_lls_compiler_takes_counts_against_the_heap() {
    for set_up in [NESTED_CLOSURES, SHARED_FORM] {
        let mut lisp = with_heap(&Setup::plain(Dialect::Ll), 2 << 20);
        exec(&mut lisp, set_up);
        assert_eq!(failure(&mut lisp, "(eval form)").0, ErrorKind::Limit(Limit::Heap));
        assert_works(&mut lisp);
    }
}

#[test]
fn a_form_of_shared_parts_is_not_compiled_without_end() {
    for dialect in [Dialect::Xlisp11, Dialect::Xlisp12, Dialect::Slisp] {
        let mut lisp = with_heap(&Setup::plain(dialect), 2 << 20);
        exec(&mut lisp, &format!("(setq e 1) {}", "(setq e (list '+ e e)) 0".repeat(60)));
        exec(&mut lisp, "(eval (list 'defun 'f '() e))");
        lisp.set_fuel(Some(20_000));
        let kind = failure(&mut lisp, "(f)").0;
        assert!(matches!(kind, ErrorKind::OutOfFuel | ErrorKind::Limit(Limit::Heap)), "{kind:?}");
    }
}

#[test]
fn too_many_digits_are_out_of_range() {
    let mut lisp = Setup::plain(Dialect::Ll).builder().build();
    let (_, message) = failure(&mut lisp, "(string->number (make-string 5100000 #\\7))");
    assert!(message.starts_with("number too large"), "{message}");
}
