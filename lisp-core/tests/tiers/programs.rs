//! Programs whose right answers are known, for what random ones seldom reach.

use crate::{builder, on_every_tier};
use lisp_core::{Dialect, IntWidth};

/// The last line of what every tier shows.
fn last_line(dialect: Dialect, width: IntWidth, program: &str) -> String {
    let shown = on_every_tier(|tier| builder(dialect, tier).int_width(width), &[program]);
    shown.lines().last().unwrap().to_owned()
}

fn check_1_2(rows: &[(&str, &str)]) {
    for (program, expected) in rows {
        assert_eq!(last_line(Dialect::Xlisp12, IntWidth::Bits16, program), *expected, "{program}");
    }
}

#[test]
fn a_variable_that_is_kept_in_a_register_is_seen_by_all_that_may_look() {
    let looks = [
        "(peek)",
        "(eval 'x)",
        "(eval name)",
        "(eval form)",
        "(funcall fn)",
        "(car (mapcar '(lambda (y) x) '(0)))",
    ];
    for look in looks {
        let program = format!(
            "(defun peek () x) (setq name 'x) (setq form '(+ x 0)) (setq fn peek) (setq x 'outer)
             (defun f (x &aux sum) (setq sum 0) (repeat 50 (setq x (1+ x)) (setq sum (+ sum {look}))) sum)
             (list (f 0) (f 0) x)"
        );
        check_1_2(&[(&program, "(1275 1275 outer)")]);
    }
    check_1_2(&[
        ("(defun f (u) (boundp 'u)) (repeat 20 (setq r (list (f 1) (boundp 'u))))", "(t nil)"),
        ("(setq v 'x) (defun f (x) (repeat 9 (setq x (1+ x)) (set v (* x 2))) x) (f 0)", "1022"),
        (
            "(defun f (*standard-output*) (princ 7) *standard-output*) (repeat 9 (setq s (f (cons nil nil)))) (car s)",
            "(55)",
        ),
    ]);
}

#[test]
fn forms_that_are_data_stay_true_to_their_lists() {
    check_1_2(&[
        (
            "(setq f (list '+ 1 2)) (setq s 0) (repeat 40 (setq s (+ s (eval f))) (rplaca (cdr f) s)) s",
            "-2",
        ),
        (
            "(setq b (list 1 2)) (repeat 9 (eval (cons 'progn b))) (rplacd b nil) (eval (cons 'progn b))",
            "1",
        ),
        (
            "(defun r (b) (eval (cons 'progn b))) (repeat 9 (r '(1 2))) (setq progn list) (r '(1 2))",
            "(1 2)",
        ),
        ("(ndefun q (a &rest r) r) (defun f () (q 1 2 3)) (repeat 9 (f)) (eq (f) (f))", "t"),
        ("(ndefun q (a) a) (defun f () (q (+ 1 2))) (repeat 9 (f)) (defun q (a) a) (f)", "3"),
        ("(defun g (&rest r) r) (defun f () (g 1 2)) (repeat 9 (f)) (eq (f) (f))", "nil"),
        ("(setq l (list 1 2)) (defun f (&rest r) r) (repeat 9 (setq e (eq l (apply f l))))", "t"),
        (
            "(defun f (l) (mapcar '(lambda (a) (rplacd (cdr l) nil) a) l)) (repeat 9 (f (list 1 2 3)))",
            "(1 2)",
        ),
    ]);
}

#[test]
fn a_form_that_is_built_for_eval_shows_its_own_pairs() {
    // Each is evaluated often enough for an earlier one to stand in, and then twice more.
    let built_forms = [
        "(list 'quote (list 1))",
        "(list 'keep 1 2)",
        "(list 'car (list 'keep (list 'a)))",
        "(list 'cond (list t (list 'quote (cons 1 2))))",
        "(list 'progn '(setq g keep) (list 'g 1))",
        "(list 'let '((g keep)) (list 'g 1))",
        "(list 'repeat 2 (list 'g 1) '(setq r s) '(setq g keep) (list 'setq 's (list 'g 1)))",
        "(cons 'progn (append '(1 2) (list (list 'quote (list 1)))))",
        "(list 'cadr (list 'eval (list 'defun 'h (list 'a) 1)))",
    ];
    for form in built_forms {
        let program = format!(
            "(ndefun keep (&rest forms) forms) (setq s nil) (defun f () (setq g list) (eval {form}))
             (repeat 99 (f)) (list (consp (f)) (eq (f) (f)))"
        );
        check_1_2(&[(&program, "(t nil)")]);
    }
    check_1_2(&[
        (
            "(defun f (x) (eval (list 'g x))) (defun g (a) a) (repeat 99 (f 1))
             (ndefun g (&rest r) r) (list (f 1) (eq (f 1) (f 1)))",
            "((1) nil)",
        ),
        (
            "(defun f (x) (eval (list '+ 1 x))) (setq l (list '* 2 3)) (repeat 99 (f l))
             (rplaca l '-) (list (f l) (f 5))",
            "(0 6)",
        ),
        (
            "(defun f (l) (eval (cons 'list (append l (list (list '1+ 1))))))
             (repeat 99 (f '(1))) (list (f '(1 nil)) (f nil) (f '(3)))",
            "((1 nil 2) (2) (3 2))",
        ),
        // A builtin becomes an `nlambda` while like forms are under way, one within the other.
        (
            "(ndefun keep (&rest forms) forms) (defun note (x) (setq kept (cons x kept)))
             (defun deeper () (setq n (1- n)) (cond ((> n 0) (f)) (is_last (set name keep))))
             (defun f () (note (eval (list 'progn '(deeper) (list 'max 1 2)))))
             (setq name 'max) (setq kept nil) (setq is_last nil) (repeat 99 (setq n 2) (f))
             (setq n 2) (setq is_last t) (f) (setq is_last nil) (set name min) (repeat 99 (setq n 1) (f))
             (setq kept (reverse kept)) (list (nth 198 kept) (eq (nth 198 kept) (nth 199 kept)))",
            "((1 2) nil)",
        ),
    ]);
}

#[test]
fn a_form_that_is_built_for_eval_is_not_compiled_each_time() {
    // Compiling costs fuel.
    let cost = |work: &str| {
        let mut lisp = builder(Dialect::Xlisp12, None).build();
        lisp.set_fuel(Some(1 << 30));
        lisp.eval::<()>(&format!("(setq body '((setq n 1))) (repeat 20000 {work})")).unwrap();
        (1 << 30) - lisp.fuel().unwrap()
    };
    for work in ["(list (car body))", "(append body (list (list 'setq 'n (list '1+ 'n))))"] {
        let built = cost(&format!("(eval (cons 'repeat (cons 3 {work})))"));
        assert!(built < 2 * cost("(repeat 3 (setq n 1))"), "{work}");
    }
}

#[test]
fn a_function_with_a_rest_gets_it_however_it_is_called() {
    for (call, expected) in [
        ("(funcall g 1 2 3)", "(1 (2 3))"),
        ("(funcall 'f 1)", "(1 nil)"),
        ("(g 1 2 3 4 5 6 7 8 9 10)", "(1 (2 3 4 5 6 7 8 9 10))"),
        ("(apply g '(1 2 3 4 5 6 7 8 9 10))", "(1 (2 3 4 5 6 7 8 9 10))"),
        ("(apply eight '(1 2 3 4 5 6 7 8 9))", "(8 (9))"),
        ("(funcall eight 1 2 3 4 5 6 7 8 9 10)", "(8 (9 10))"),
        ("(mapcar g '(1 2) '(3 4))", "((1 (3)) (2 (4)))"),
        ("(mapcar '(lambda (h) (h 1 2)) (list g cons g))", "((1 (2)) (1 . 2) (1 (2)))"),
    ] {
        let program = format!(
            "(defun f (a &rest r) (list a r)) (defun eight (a b c d e i j k &rest r) (list k r))
             (defun run (g) (repeat 99 {call})) (run f)"
        );
        check_1_2(&[(&program, expected)]);
    }
}

#[test]
fn a_form_deeper_than_one_unit_is_evaluated_whole() {
    let program =
        "(defun deep (n) (if (= n 0) 'x (list '+ 1 (deep (1- n))))) (setq form (deep 300))
                   (setq x 0) (repeat 20 (setq x (eval form)))";
    check_1_2(&[(program, "6000")]);
}

#[test]
fn a_change_reaches_the_code_that_has_the_function_in_line() {
    let hot =
        "(defun g () 1) (defun f () (+ (g) (o 'get))) (defun run () (repeat 20000 (setq r (f))))
               (setq C (Class 'new)) (C 'answer 'get '() '(10)) (setq o (C 'new)) (run)";
    for (change, expected) in [
        ("(defun g () 2)", "12"),
        ("(rplaca (cddr g) 3)", "13"),
        ("(C 'answer 'get '() '(20))", "21"),
        ("(setq + -)", "-9"),
        ("(setq D (Class 'new)) (D 'answer 'get '() '(30)) (setq o (D 'new))", "31"),
    ] {
        check_1_2(&[(&format!("{hot} {change} (run)"), expected)]);
    }
    let slisp = "(defun g () 1) (defmacro m () (g)) (defun h () 10) (defun f () (+ (m) (h)))
                 (setq n 0) (while (lt n 50000) (f) (setq n (+ n 1)))
                 (defun h () 20) (setq a (f)) (defun g () 2) (list a (f))";
    assert_eq!(last_line(Dialect::Slisp, IntWidth::Bits64, slisp), "(21 22)");
}

#[test]
fn a_change_to_one_function_has_only_that_compiled_again() {
    // Compiling costs fuel. So does the index of what relies on what, which the first change makes.
    let cost = |change: &str| {
        let mut lisp = builder(Dialect::Xlisp12, None).build();
        let large = "(setq n (+ n 1)) ".repeat(500);
        lisp.eval::<()>(&format!(
            "(setq n 0) (defun large () {large}) (defun small () 1) (large) (small)
             (rplaca (cddr small) 0) (small) (small)"
        ))
        .unwrap();
        lisp.set_fuel(Some(1 << 30));
        lisp.eval::<()>(&format!("{change} (large) (small) (small)")).unwrap();
        (1 << 30) - lisp.fuel().unwrap()
    };
    let whole = cost("(rplaca (cddr large) 0)");
    for change in ["(rplaca (cddr small) 2)", "(defun small () 2)"] {
        assert!(cost(change) < whole / 10, "{change}: {} of {whole}", cost(change));
    }
}

#[test]
fn division_by_a_constant_is_exact() {
    let divisors =
        [1, 2, 3, 7, 10, 641, 4096, 9973, 32_767, 268_435_455, 536_870_911, -3, 4_000_000_007_i64];
    for divisor in divisors {
        let around = [0, divisor.abs(), 536_870_911 / divisor * divisor, 536_870_911, 1 << 40];
        let dividends = Vec::from_iter(around.iter().flat_map(|&n| [n - 1, n, n + 1, -n - 1]));
        let text = |number: &dyn Fn(i64) -> String| {
            Vec::from_iter(dividends.iter().map(|&n| number(n))).join(" ")
        };
        let list = text(&|n| n.to_string());
        let xlisp =
            format!("(mapcar '(lambda (n) (list (/ n {divisor}) (rem n {divisor}))) '({list}))");
        let expected = text(&|n| format!("({} {})", n / divisor, n % divisor));
        assert_eq!(last_line(Dialect::Xlisp12, IntWidth::Bits64, &xlisp), format!("({expected})"));
        let slisp = format!("(defun f (n) (/ n {divisor})) (apply 'f '({list}))");
        let expected = text(&|n| num_integer::div_floor(n, divisor).to_string());
        assert_eq!(last_line(Dialect::Slisp, IntWidth::Bits64, &slisp), format!("({expected})"));
    }
}

#[test]
fn a_pair_can_be_given_a_wide_number_after_its_readers_are_compiled() {
    let program = "(defun f (p) (car p)) (setq n 1) (setq s 0)
                   (repeat 50 (setq n (* n 2)) (setq s (+ s (f (cons n nil)) (f (rplaca (list 0) n))))) s";
    assert_eq!(
        last_line(Dialect::Xlisp12, IntWidth::Bits64, program),
        ((1_i64 << 52) - 4).to_string()
    );
}
