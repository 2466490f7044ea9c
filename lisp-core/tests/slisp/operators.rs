//! Each operator of the manual.

use super::{World, check};

#[test]
fn values() {
    check(&[("nil", "()"), ("t", "t"), ("()", "()"), ("stdout", "<writer>"), ("never_set", "()")]);
}

#[test]
fn control() {
    check(&[
        ("(abort)", "!abort"),
        ("(list (and 1 2) (and 1 nil (abort)) (and))", "(2 () t)"),
        ("(list (or nil 2 (abort)) (or nil nil) (or))", "(2 () ())"),
        ("(list (not nil) (not 0) (not \"\"))", "(t () ())"),
        ("(cond (nil (abort)) (0 1 2) (t (abort)))", "2"),
        ("(list (cond) (cond (nil 1)) (cond (5)))", "(() () ())"),
        ("(cond ())", "!a clause of cond cannot be empty"),
        ("(cond 5)", "!5 should be a list"),
        ("(list (if 0 1 2) (if nil 1) (if nil 1 2 3) (if t 1 (abort) (abort)))", "(1 () 3 1)"),
        ("(if t)", "!not enough arguments for: if"),
        ("(if t 1 (setq 5))", "1"),
        ("(list (progn) (progn 1 2))", "(() 2)"),
        ("(setq i 0) (while (lt i 3) (setq i (+ i 1)) (* i 10))", "30"),
        ("(while nil 1)", "()"),
        ("(list (quote (a b)) 'c ''d)", "((a b) c (quote d))"),
        ("(quote a b)", "!too many arguments for: quote"),
        ("(list (setq a 5) a)", "(5 5)"),
        ("(setq 1 2)", "!1 should be a symbol"),
        ("(list (eval '(+ 1 2)) (eval ''a) (eval 4))", "(3 a 4)"),
        ("(nothing (abort))", "!undefined: nothing"),
        ("((car) 1)", "!(car) should be a symbol"),
    ]);
}

#[test]
fn binding() {
    check(&[
        ("(setq a 1) (list (let ((a 2) (b a)) (list a b)) a)", "((2 1) 1)"),
        ("(setq a 1) (list (letstar ((a 2) (b a)) (list a b)) a)", "((2 2) 1)"),
        ("(letstar ((a 1) (a (+ a 1))) a)", "2"),
        ("(list (let (a (b)) (list a b)) (let ()) (letstar () 1))", "((() ()) () 1)"),
        ("(let ((1 2)) 3)", "!1 should be a symbol"),
        ("(let 5 3)", "!5 should be a list"),
    ]);
}

#[test]
fn functions() {
    check(&[
        ("(list (defun f (a b) a (- a b)) (f 5 3))", "(f 2)"),
        ("(defun f ()) (f)", "()"),
        ("(defun f (a) a) (f 1 (abort))", "1"),
        ("(defun f (a b) a) (f 1)", "!not enough arguments for call to: f"),
        ("(defun f (a THE_REST r) (list a r)) (list (f 1) (f 1 (+ 1 1) 3))", "((1 ()) (1 (2 3)))"),
        ("(defun f (a NO_EVAL b _EVAL c) (list a b c)) (f (+ 1) (+ 2) (+ 3))", "(1 (+ 2) 3)"),
        ("(defun f (NO_EVAL THE_REST r) r) (f (+ 1) b)", "((+ 1) b)"),
        ("(defun f (NO_EVAL a _EVAL THE_REST r) (cons a r)) (f x (+ 1 1))", "(x 2)"),
        ("(defun f (THE_REST a b) a)", "!THE_REST must come before the last formal"),
        ("(defun f (THE_REST) 1)", "!THE_REST must come before the last formal"),
        ("(defun f (1) 1)", "!1 should be a symbol"),
        ("(defun f 1 1)", "!1 should be a list"),
    ]);
}

#[test]
fn macros() {
    check(&[
        (
            "(list (defmacro inc (v) (list 'setq v (list '+ v 1))) (setq a 1) (inc a) a)",
            "(inc 1 2 2)",
        ),
        (
            "(defmacro when (c THE_REST b) `(if ,c (progn ,@b))) (list (when t 1 2) (when nil (abort)))",
            "(2 ())",
        ),
        ("(defmacro m (_EVAL n) (list '+ n n)) (setq a 2) (m (* a a))", "8"),
        ("(defmacro m (a) a) (m)", "!not enough arguments for call to: m"),
        ("(defmacro same (a) a) (let ((x 3)) (+ (same x) (same (same 4))))", "7"),
    ]);
}

#[test]
fn apply_maps() {
    check(&[
        ("(defun twice (n) (* n 2)) (apply 'twice '(1 2 3))", "(2 4 6)"),
        (
            "(list (apply 'car '((a) (b))) (apply 'car nil) (apply 'list '(x (y))))",
            "((a b) () ((x) ((y))))",
        ),
        (
            "(defun deep (x) (if (listp x) (apply 'deep x) (- x))) (deep '(1 (2 (3)) 4))",
            "(-1 (-2 (-3)) -4)",
        ),
        ("(apply 'print '(1 2))", "12(1 2)"),
        ("(apply 'quote '(a b))", "(a b)"),
        ("(defun same (NO_EVAL x) x) (apply 'same '(a (b)))", "(a (b))"),
        (r#"(apply 'progn '("\240" "\200"))"#, r#"("\240" "\200")"#),
        ("(let ((a 7)) (apply 'eval '(a (+ a 1))))", "(7 8)"),
        ("(defmacro m (x) `(cons 0 ,x)) (apply 'm '((1) (2)))", "((0 1) (0 2))"),
        (
            "(defun f (x) 1) (setq a (apply 'f '(0))) (defun f (x) 2) (list a (apply 'f '(0)))",
            "((1) (2))",
        ),
        ("(apply 'nothing '(1))", "!undefined: nothing"),
        ("(apply 5 '(1))", "!5 should be a symbol"),
        ("(apply 'car 5)", "!5 should be a list"),
    ]);
}

#[test]
fn lists() {
    check(&[
        ("(setq l '((1 2) 3 4)) (list (car l) (cdr l))", "((1 2) (3 4))"),
        ("(setq l '((1 2) 3 4)) (list (caar l) (cadr l) (cdar l) (cddr l))", "(1 3 (2) (4))"),
        ("(car nil)", "!\"car\" of empty list"),
        ("(cdr nil)", "!\"cdr\" of empty list"),
        ("(cadr '(1))", "!\"cadr\" of too short list"),
        ("(caar '(1))", "!1 should be a list"),
        ("(car)", "!not enough arguments for: car"),
        ("(list (cons 1 nil) (cons '(1) '(2)) (list))", "((1) ((1) 2) ())"),
        ("(cons 1 2)", "!2 should be a list"),
        ("(list (append) (append '(1) nil '(2 3) '((4))) (append nil nil))", "(() (1 2 3 (4)) ())"),
        ("(append '(1) 2)", "!2 should be a list"),
        ("(apply 'length '(() (1 (2 3)) \"abc\" \"é€\" a 100 1.5))", "(0 2 3 2 1 1 1)"),
    ]);
}

#[test]
fn strings_and_symbols() {
    check(&[
        (
            "(list (concat) (concat \"a\" \"b\") (concat \"a\" \"\" \"bc\"))",
            "(\"\" \"ab\" \"abc\")",
        ),
        ("(concat \"a\" 1)", "!1 should be a string"),
        (
            "(list (eq (intern \"abc\") 'abc) (intern \"a b\") (eval (intern \"new\")))",
            "(t |a b| ())",
        ),
        ("(setq kept 1) (intern \"kept\") kept", "1"),
        ("(printname 'Abc)", "\"Abc\""),
        ("(printname \"a\")", "!\"a\" should be a symbol"),
    ]);
}

#[test]
fn tests_of_type() {
    let tested = |test| {
        let calls = ["()", "'(1)", "1", "4611686018427387904", "1.0", "\"s\"", "'s"]
            .map(|value| format!("(if ({test} {value}) 1 0)"));
        format!("(list {})", calls.join(" "))
    };
    check(&[
        (&tested("listp"), "(1 1 0 0 0 0 0)"),
        (&tested("integerp"), "(0 0 1 1 0 0 0)"),
        (&tested("floatp"), "(0 0 0 0 1 0 0)"),
        (&tested("stringp"), "(0 0 0 0 0 1 0)"),
        (&tested("symbolp"), "(0 0 0 0 0 0 1)"),
    ]);
}

#[test]
fn comparisons() {
    let compared = |a, b| {
        let calls = ["eq", "ne", "lt", "le", "gt", "ge"].map(|test| format!("({test} a b)"));
        format!("(setq a {a}) (setq b {b}) (list {})", calls.join(" "))
    };
    let ordered = [
        ("1", "2"),
        ("-30000", "30000"),
        ("1", "1.5"),
        ("-0.5", "0"),
        ("1e-30", "1e30"),
        ("-9223372036854775808", "9223372036854775807"),
        ("\"ab\"", "\"b\""),
        ("'ab", "'b"),
    ];
    for (low, high) in ordered {
        check(&[
            (&compared(low, high), "(() t t t () ())"),
            (&compared(high, low), "(() t () () t t)"),
            (&compared(low, low), "(t () () t () t)"),
        ]);
    }
    check(&[
        (&compared("2", "2.0"), "(t () () t () t)"),
        (&compared("(sqrt -1)", "1.0"), "(() t () () () ())"),
        (
            "(list (eq nil nil) (eq '(1) nil) (eq 'a \"a\") (eq 1 nil) (ne 1 '(1)))",
            "(t () () () t)",
        ),
        ("(eq stdout stdout)", "t"),
        ("(setq l '(1)) (eq l l)", "!Cannot compare lists: (1), (1)"),
        ("(lt 1 \"a\")", "!Cannot compare: 1, \"a\""),
    ]);
}

#[test]
fn arithmetic() {
    check(&[
        ("(list (+) (+ 1) (+ 1 2 3) (+ 1 2.5) (+ 1.5 1.5))", "(0 1 6 3.5 3.0)"),
        ("(list (-) (- 5) (- 2.5) (- 0.0) (- 10 1 2) (- 1 0.5))", "(0 -5 -2.5 -0.0 7 0.5)"),
        ("(list (*) (* 2) (* 200 200) (* 2 0.25))", "(1 2 40000 0.5)"),
        ("(list (/ 7 2) (/ -7 2) (/ 7 -2) (/ -7 -2) (/ 100 5 2))", "(3 -4 -4 3 10)"),
        ("(list (/ 2) (/ 2.0) (/ 7 2.0) (/ 7 2 2.0) (/ 7 2.0 2))", "(0 0.5 3.5 1.5 1.75)"),
        ("(/ 1 0)", "!divide by 0"),
        ("(/ 1.0 0)", "!divide by 0.0"),
        ("(/ 0.0 0.0)", "!divide by 0.0"),
        ("(+ 1 nil)", "!() should be a number"),
        ("(* 3000000000 3000000000)", "9000000000000000000"),
        ("(+ 9223372036854775807 1)", "-9223372036854775808"),
        ("(/ -9223372036854775808 -1)", "-9223372036854775808"),
        ("(list (+ 0.1 0.2) (/ 1.0 3) (+ 16777216.0 1))", "(0.3 0.33333334 1.6777216e7)"),
        ("(list (* 1e20 1e10) (* 1e30 1e30) (* 1e-20 1e-10))", "(1.0e30 1.0/0.0 1.0e-30)"),
    ]);
}

#[test]
fn conversions_and_real_functions() {
    check(&[
        ("(list (float 3) (float 2.5))", "(3.0 2.5)"),
        ("(apply 'round '(2.4 2.5 -2.6 7))", "(2 3 -3 7)"),
        ("(apply 'truncate '(2.9 -2.9 7))", "(2 -2 7)"),
        ("(round 1e30)", "!1.0e30 does not fit in an integer"),
        ("(list (sqrt 16) (sqrt 2.0) (sin 0) (cos 0))", "(4.0 1.4142135 0.0 1.0)"),
        ("(list (sin 1) (cos 1.0))", "(0.84147096 0.5403023)"),
        ("(float \"1\")", "!\"1\" should be a number"),
    ]);
}

#[test]
fn properties() {
    check(&[
        (
            "(list (get_prop 'a) (set_prop 'a 1) (set_prop 'a (list 2)) (get_prop 'a))",
            "(() 1 (2) (2))",
        ),
        (
            "(set_prop 7 'i) (set_prop \"s\" 's) (list (get_prop (+ 3 4)) (get_prop (concat \"s\")))",
            "(i s)",
        ),
        ("(setq l (list 1)) (set_prop l 'l) (list (get_prop l) (get_prop (list 1)))", "(l ())"),
        ("(defun a () 1) (set_prop 'a 2) (setq a 3) (list (a) (get_prop 'a) a)", "(1 2 3)"),
    ]);
}

#[test]
fn random_numbers() {
    let draws = |generator| {
        format!(
            "(defun draws (g) (list (randomnext g) (randomnext g) (randomnext g)))
             (defun same (a b) (or (not a) (and (eq (car a) (car b)) (same (cdr a) (cdr b)))))
             (same (draws {generator}) (draws {generator}))"
        )
    };
    check(&[
        (&draws("(randomgen t)"), "t"),
        (&draws("(randomgen nil)"), "()"),
        ("(setq g (randomgen t)) (ne (randomnext g) (randomnext g))", "t"),
        (
            "(setq i 0) (setq sum 0)
             (while (lt (setq i (+ i 1)) 200)
               (setq r (random)) (if (or (lt r 0) (gt r 1)) (abort)) (setq sum (+ sum r)))
             (list (floatp r) (gt sum 50) (lt sum 150))",
            "(t t t)",
        ),
        ("(randomnext 1)", "!1 should be a random generator"),
    ]);
}

#[test]
fn printing() {
    check(&[
        ("(print 1 \"a\" 'b nil)", "1\"a\"b()()"),
        ("(print 1 (print 2))", "1222"),
        ("(print)", "()"),
        ("(let ((stdout 5)) (print 1))", "!5 should be a writer, as the value of stdout"),
    ]);
}

#[test]
fn backtrace_shows_each_call_with_its_values() {
    let world = World::default();
    let program = "(defun down (n tag) (let ((m (- n 1))) (if (lt m 0) (backtrace) (down m n))))
                   (defmacro start () '(down 2 \"x\"))
                   (defun outer () (start))
                   (print (outer))";
    let shown = world.run(&mut world.builder().build(), program);
    assert_eq!(shown.unwrap(), "(down 0 1)\n(down 1 2)\n(down 2 \"x\")\n(outer)\nt");
}

#[test]
fn load_is_like_the_text_in_its_place() {
    let files = &[("a.sl", "(setq x (+ x 1)) (load \"b.sl\") x"), ("b.sl", "(setq x (* x 2))")];
    let world = World { files, ..World::default() };
    let lisp = &mut world.builder().stress_collector(true).build();
    assert_eq!(world.run(lisp, "(print (let ((x 1)) (load \"a.sl\")) x)").unwrap(), "4()");
    let error = world.run(lisp, "\n(load \"c.sl\")").unwrap_err();
    assert_eq!(error.to_string(), "test:2: Could not load file: c.sl");
    let error = world.run(lisp, "\n(load \"a.sl\")").unwrap_err();
    assert_eq!(error.to_string(), "a.sl:1: () should be a number");
}
