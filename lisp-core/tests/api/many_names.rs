//! Indexes that stand in for a linear search give what the search would have found.

use super::*;

fn xlisp12() -> Interpreter {
    Setup::plain(Dialect::Xlisp12).builder().build()
}

#[test]
fn the_oblist_stays_sorted_and_obeys_changes_while_names_are_interned() {
    let mut lisp = xlisp12();
    let before: usize = eval(&mut lisp, "(setq i 0) (length *oblist*)");
    exec(&mut lisp, "(repeat 500 (implode (cons 113 (explode i))) (setq i (+ i 1)))");
    let names: Vec<String> = eval(&mut lisp, "(mapcar symbol-name *oblist*)");
    assert_eq!(names.len(), before + 500);
    assert!(names.is_sorted());
    exec(&mut lisp, "(setq old 'q250) (setq *oblist* (delq old *oblist*)) 0");
    assert!(!eval::<bool>(&mut lisp, "(eq old 'q250)"));
    let next: String = eval(&mut lisp, "(symbol-name (cadr (memq 'q25 *oblist*)))");
    assert_eq!(next, "q250");
}

#[test]
fn a_wide_class_finds_its_methods_and_variables_after_changes() {
    for dialect in [Dialect::Xlisp11, Dialect::Xlisp12] {
        let mut lisp = Setup::plain(dialect).builder().build();
        let variables: String = (0..200).map(|n| format!(" v{n}")).collect();
        exec(&mut lisp, &format!("(setq C (Class 'new)) (C 'ivars '({variables}))"));
        for n in 0..200 {
            exec(&mut lisp, &format!("(C 'answer 'm{n} '() '((setq v{n} {n})))"));
        }
        exec(&mut lisp, "(C 'answer 'sum '() '((+ v3 v199))) (setq o (C 'new))");
        assert_eq!(lisp.eval("(list (o 'm3) (o 'm199) (o 'sum))"), Ok(vec![3, 199, 202]));
        assert_eq!(lisp.eval("(C 'answer 'm3 '() '(0)) (o 'm3)"), Ok(0));
    }
}

#[test]
fn a_long_chain_of_classes_sees_a_method_added_in_its_middle() {
    let mut lisp = xlisp12();
    exec(&mut lisp, "(setq last (Class 'new)) (last 'answer 'm '() '(1))");
    let grow = "(repeat 100 (setq last (Class 'new last)) ((last 'new) 'm))";
    exec(&mut lisp, &format!("{grow} (setq middle last) {grow} (setq o (last 'new))"));
    assert_eq!(lisp.eval("(o 'm)"), Ok(1));
    assert_eq!(lisp.eval("(middle 'answer 'm '() '(2)) (o 'm)"), Ok(2));
}
