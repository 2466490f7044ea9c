//! What a name refers to, and that keeping translations never shows.

use super::{check, outcome};

#[test]
fn a_function_sees_its_own_variables_and_then_the_globals() {
    check(&[
        ("(setq x 1) (defun f () x) (defun g (x) (f)) (list (g 2) (let ((x 3)) (f)))", "(1 1)"),
        ("(defun f () (setq x 9)) (defun g (x) (f) x) (list (g 2) x)", "(2 9)"),
        ("(let ((x 1)) (defun f () x) (f))", "()"),
        ("(defun f (t nil) (list t nil (lt 1 2))) (f 1 2)", "(1 2 t)"),
        ("(defun f (list) (list list)) (f 1)", "(1)"),
        (
            "(defun f (n) (if (gt n 0) (let ((m n)) (list (f (- n 1)) m n)))) (f 2)",
            "((() 1 1) 2 2)",
        ),
        ("(setq f 1) (defun f () 2) (list f (f))", "(1 2)"),
    ]);
}

#[test]
fn eval_and_expansions_see_the_scope_that_they_stand_in() {
    check(&[
        ("(defun f (x) (eval '(setq x (+ x 1))) x) (list (f 1) (f 5) x)", "(2 6 ())"),
        ("(setq x 0) (defun f (NO_EVAL e) (eval e)) (let ((x 1)) (f x))", "0"),
        ("(setq e '(+ x 0)) (list (let ((x 1)) (eval e)) (let ((x 2)) (eval e)))", "(1 2)"),
        ("(setq x 0) (defmacro m () x) (defmacro n () 'x) (let ((x 1)) (list (m) (n)))", "(0 1)"),
    ]);
}

#[test]
fn a_redefinition_reaches_running_code() {
    let turns = |change| {
        format!(
            "(defun f (a) a) (setq all nil) (setq i 0)
             (while (lt i 3) (setq all (cons (f (+ i 1)) all)) {change} (setq i (+ i 1))) all"
        )
    };
    check(&[
        (&turns("(defun f (a) (- a))"), "(-3 -2 1)"),
        (&turns("(defun f (NO_EVAL a) a)"), "((+ i 1) (+ i 1) 1)"),
        (&turns("(defmacro f (a) (cadr a))"), "(2 1 1)"),
        (&turns("(eval `(defun f () ,i))"), "(1 0 1)"),
        (&turns("(defun cons (a b) a)"), "3"),
        ("(defun f () (defun g () 1) (g)) (list (f) (f))", "(1 1)"),
        ("(defun f () (defun f () 2) (list 1 (f))) (list (f) (f))", "((1 2) 2)"),
        ("(defun append (a) 0) (defun list (a) 0) `(1 ,@'(2) ,3)", "(1 2 3)"),
    ]);
}

#[test]
fn a_macro_is_expanded_every_time_where_that_can_be_seen() {
    let sum = |definitions, step| {
        format!(
            "(setq k 0) {definitions} (setq sum 0) (setq i 0)
             (while (lt i 600) (setq sum (+ sum (m))) (setq i (+ i 1)) {step}) (print sum)"
        )
    };
    let rows = [
        (sum("(defmacro m () '(* i 1))", ""), "179700"),
        (sum("(defmacro m () i)", ""), "179700"),
        (sum("(defmacro m () (setq k (+ k 1)) 1)", "(setq sum k)"), "600"),
        (sum("(defun h () `(+ ,i)) (defmacro m () (h))", ""), "179700"),
        (sum("(defmacro m () (let ((i i)) i))", ""), "179700"),
        (sum("(defmacro m () (eval 'i))", ""), "179700"),
        (sum("(set_prop 'p 0) (defmacro m () (get_prop 'p))", "(set_prop 'p i)"), "179700"),
        (sum("(defun h () 1) (defmacro m () (h))", "(if (eq i 500) (defun h () 2))"), "700"),
        (sum("(defmacro m () (if t 1 2))", "(if (eq i 500) (eval '(setq t nil)))"), "700"),
    ];
    for (program, expected) in rows {
        assert_eq!(outcome(&program, false), expected, "{program}");
    }
}
