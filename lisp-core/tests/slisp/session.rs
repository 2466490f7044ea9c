//! The prompt, and errors as a host gets them.

use super::World;
use lisp_core::Ending;

#[test]
fn the_prompt_carries_on_after_an_error() {
    let typed = ["(defun f (x)", "(car x)) 1", "(f 5) 2", "(f '(a))"].into();
    let world = World { typed, ..World::default() };
    assert_eq!(world.builder().build().interact(&[]), Ok(Ending::EndOfInput));
    let expected = "SLisp (xlisp80 edition)\n-> (defun f (x)\n.. (car x)) 1\nf\n1\n\
                    -> (f 5) 2\nerror: 5 should be a list\n  (car x)\n  (f 5)\n-> (f '(a))\na\n-> ";
    assert_eq!(world.take(), expected);
}

#[test]
fn with_no_source_a_run_reads_the_console() {
    for (last, message) in [("(car 1)", "1 should be a list"), ("(car", "the text ends inside")] {
        let world = World { typed: ["(print", "1)", last].into(), ..World::default() };
        let error = world.builder().build().run(&[]).unwrap_err();
        assert!(error.to_string().starts_with(&format!("<stdin>:3: {message}")), "{error}");
    }
}

#[test]
fn a_backtrace_has_the_source_forms_also_from_compiled_code() {
    let world = World::default();
    let program = "(defun f (n) (let ((m (- n 1))) (if (eq n 0) (+ 1 (/ 1 n)) (f m))))\n(f 1)";
    let error = world.run(&mut world.builder().build(), program).unwrap_err();
    assert_eq!(error.to_string(), "test:2: divide by 0");
    let choice = "(if (eq n 0) (+ 1 (/ 1 n)) (f m))";
    let body = &format!("(let ((m (- n 1))) {choice})");
    let forms = ["(/ 1 n)", "(+ 1 (/ 1 n))", choice, body, "(f m)", choice, body, "(f 1)"];
    assert_eq!(error.backtrace(), forms);
}
