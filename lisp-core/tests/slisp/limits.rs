//! Large programs work, and endless ones are stopped.

use super::{World, outcome};
use lisp_core::{ErrorKind, Limit, Limits};

#[test]
fn long_and_deep_things_work() {
    let deep = 100_000;
    let rows = [
        (format!("(defun f (n) (if (eq n 0) 0 (+ 1 (f (- n 1))))) (print (f {deep}))"), deep),
        (format!("(print {}0{})", "(+ 1 ".repeat(deep), ")".repeat(deep)), deep),
        (format!("(defun f () {}0{}) (print (f))", "(+ 1 ".repeat(deep), ")".repeat(deep)), deep),
        (format!("(print (length `({}{}{})))", "(".repeat(deep), ",1", ")".repeat(deep)), 1),
        (format!("(defun f () (letstar ({}) a)) (print (f))", "(a 7)".repeat(1000)), 7),
        (
            "(defmacro m (n) (if (eq n 0) 7 `(m ,(- n 1)))) (defun f () (m 20000))
          (f) (defun m2 () 1) (defun m2 () 2) (print (f))"
                .to_owned(),
            7,
        ),
        (
            "(setq i 0) (while (lt i 1000000) (setq l (cons i l)) (setq i (+ i 1)))
          (print (length (apply 'not (append l nil))))"
                .to_owned(),
            1_000_000,
        ),
    ];
    for (program, expected) in rows {
        assert_eq!(outcome(&program, false), expected.to_string(), "{:.60}", program);
    }
}

#[test]
fn each_limit_is_an_error_and_the_interpreter_goes_on() {
    let mut limits = Limits::default();
    (limits.nesting, limits.recursion, limits.heap, limits.string) = (100, 1000, 4 << 20, 1000);
    let past = ErrorKind::Limit;
    let rows = [
        ("(".repeat(101) + &")".repeat(101), past(Limit::Nesting)),
        ("(defun f () (f)) (f)".into(), past(Limit::Recursion)),
        ("(let (l) (while t (setq l (cons 1.5 l))))".into(), past(Limit::Heap)),
        ("(let ((l '(1))) (while t (setq l (append l l))))".into(), past(Limit::Heap)),
        ("(setq s \"a\") (while t (setq s (concat s s)))".into(), past(Limit::String)),
        ("(while t)".into(), ErrorKind::OutOfFuel),
    ];
    let world = World::default();
    let lisp = &mut world.builder().limits(limits).build();
    for (program, kind) in rows {
        lisp.set_fuel(Some(5_000_000));
        assert_eq!(world.run(lisp, &program).map_err(|error| error.kind()), Err(kind), "{program}");
        lisp.set_fuel(None);
        assert_eq!(world.run(lisp, "(print (list 1 2))").unwrap(), "(1 2)", "after {program}");
    }
}
