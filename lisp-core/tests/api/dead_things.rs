//! What a long-lived interpreter makes and forgets is collected, whatever its kind.

use super::*;
use lisp_core::Value;

/// Far more than fit in the heap, were any of them kept.
const REQUESTS: i64 = 6000;

fn small(dialect: Dialect) -> Interpreter {
    with_heap(&Setup::plain(dialect), 300_000)
}

/// Evaluates `request` with a fresh number in place of each `#`. Its value must be that number.
fn serve(dialect: Dialect, set_up: &str, request: &str) {
    let mut lisp = small(dialect);
    exec(&mut lisp, set_up);
    for number in 1..=REQUESTS {
        assert_eq!(eval::<i64>(&mut lisp, &request.replace('#', &number.to_string())), number);
    }
}

#[test]
fn loops_are_collected() {
    let request = "(setq i 0) (while (< i 40) (setq i (+ i 1)) (list # # # # # # # #)) #";
    serve(Dialect::Xlisp11, "0", request);
    serve(Dialect::Xlisp12, "0", request);
    serve(Dialect::Slisp, "0", &request.replace('<', "lt"));
    serve(Dialect::Ll, "0", "(do ((i 0 (+ i 1))) ((= i 40) #) '(# # # # # # # #))");
}

#[test]
fn functions_are_collected() {
    for &dialect in Dialect::ALL {
        let defun = Setup::plain(dialect).defun("f", "", "(car '(# # # # # # # #))");
        serve(dialect, "0", &format!("{defun} (f) (f) (f)"));
    }
}

#[test]
fn classes_and_their_methods_are_collected() {
    let request = "(setq C (Class 'new)) (C 'ivars '(a b)) (C 'answer 'm '() '(#)) (ask (C 'new))";
    for dialect in [Dialect::Xlisp11, Dialect::Xlisp12] {
        serve(dialect, "(defun ask (it) (it 'm))", request);
    }
}

#[test]
fn types_and_their_methods_are_collected() {
    let set_up = "(define op (make <operation>))";
    let new_type = "(let ((t (make <type> (list <object>) '(x))))
        (add-method (op (t x) self) #) (op (make t)))";
    serve(Dialect::Ll, set_up, new_type);
    let new_operation = "(let ((op (make <operation>))) (add-method (op (<pair>) p) #) (op '(1)))";
    serve(Dialect::Ll, "0", new_operation);
    serve(Dialect::Ll, set_up, "(add-method (op (<pair>) self) #) (op '(1))");
}

#[test]
fn a_property_goes_with_its_list() {
    serve(Dialect::Slisp, "0", "(let ((key (list 1 2 3 4 5 6))) (set_prop key #) (get_prop key))");
}

#[test]
fn a_replaced_host_function_is_dropped_unless_the_program_holds_it() {
    for &dialect in Dialect::ALL {
        let mut lisp = small(dialect);
        let alive = Rc::new(());
        let define = |lisp: &mut Interpreter, number: i64| {
            let alive = Rc::clone(&alive);
            let answer = move |_: &mut lisp_core::Context, ()| {
                let _ = &alive;
                Ok(number)
            };
            lisp.define_function("answer", answer).unwrap();
        };
        define(&mut lisp, 0);
        // SLisp's functions are not values.
        let first = (dialect != Dialect::Slisp).then(|| lisp.get::<Value>("answer").unwrap());
        for number in 1..=REQUESTS {
            define(&mut lisp, number);
            assert_eq!(eval::<i64>(&mut lisp, "(answer)"), number);
        }
        lisp.collect_garbage().unwrap();
        assert!(Rc::strong_count(&alive) < 10, "{dialect}: {}", Rc::strong_count(&alive));
        assert!(first.is_none_or(|first| lisp.call(&first, ()) == Ok(0)));
    }
}

/// Files that take nothing.
struct FullDisk;

impl Files for FullDisk {
    fn open(&mut self, _: &str) -> io::Result<Box<dyn io::Read>> {
        Err(io::ErrorKind::NotFound.into())
    }

    fn create(&mut self, _: &str) -> io::Result<Box<dyn io::Write>> {
        Ok(Box::new(io::BufWriter::new(io::Cursor::new([0; 0]))))
    }
}

#[test]
fn a_write_error_outlives_its_file() {
    for (dialect, write, forget) in [
        (Dialect::Xlisp11, r#"(setq f (fopen "out" "w")) (fputs "x" f)"#, "(setq f nil) (gc)"),
        (Dialect::Xlisp12, r#"(setq f (openo "out")) (princ "x" f)"#, "(setq f nil) (gc)"),
        (Dialect::Ll, r#"(define f (open-output-file "out")) (write 1 f)"#, "(set! f 0) (list 1)"),
    ] {
        for program in [write.to_owned(), format!("{write} {forget}")] {
            let builder = Interpreter::builder(dialect).console(World::default()).files(FullDisk);
            let mut lisp = builder.stress_collector(true).build();
            let error = lisp.run(&[lisp_core::Source::new("test", &*program)]).unwrap_err();
            assert!(error.message().contains("cannot write out"), "{program}: {error}");
            assert_works(&mut lisp);
        }
    }
}
