//! Large programs work, and runaway ones are stopped.

use super::World;
use lisp_core::{ErrorKind, Limit, Limits};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

fn tight() -> Limits {
    let mut limits = Limits::default();
    (limits.heap, limits.recursion, limits.nesting, limits.string) = (1 << 20, 50, 100, 10_000);
    limits
}

fn run(limits: Limits, text: &str) -> Result<String, ErrorKind> {
    let world = World::default();
    let mut lisp = world.builder().limits(limits).build();
    let outcome = world.run(&mut lisp, text).map_err(|error| error.kind());
    assert_eq!(world.run(&mut lisp, "(display (map + '(1) '(2)))").unwrap(), "(3)");
    outcome
}

#[test]
fn ten_million_tail_calls_need_no_more_memory_than_one() {
    let text = "(define (loop n) (if (= n 0) 'done (loop (- n 1)))) (display (loop 10000000))";
    assert_eq!(run(tight(), text).as_deref(), Ok("done"));
}

#[test]
fn every_tail_position_is_one() {
    for again in [
        "(other n)",
        "(cond (#f) (n => loop))",
        "(case 1 ((1) (and 1 (or #f (when 1 (let* () (letrec () (do () (#t (loop n))))))))))",
        "(apply loop (list n))",
        "(call/cc (lambda (k) (loop n)))",
        "(call-with-values (lambda () n) loop)",
        "(eval `(loop ,n))",
        "(make <looper> n)",
        "(+ looper n)",
        "(again looper n)",
        "(begin (list (call/cc (lambda (k) (k k)))) (loop n))",
    ] {
        let text = format!(
            "(define (other . rest) (loop (car rest)))
             (define <looper> (make <type> (list <object>) '()))
             (define looper (make <looper>))
             (define again (make <operation>))
             (add-method (initialize (<looper>) self n) (loop n))
             (add-method (+ (<looper>) self n) (loop n))
             (add-method (again (<object>) self n) (loop n))
             (add-method (again (<looper>) self n) (super <object> again n))
             (define (loop left) (let ((n (- left 1))) (if (= n 0) 'done {again})))
             (display (loop 20000))"
        );
        assert_eq!(run(tight(), &text).as_deref(), Ok("done"), "{again}");
    }
}

#[test]
fn each_limit_stops_its_runaway_and_the_interpreter_goes_on() {
    let deep = format!("'{}{}", "(".repeat(101), ")".repeat(101));
    for (limit, text) in [
        (Limit::Recursion, "(define (f) (+ 1 (f))) (f)"),
        (Limit::Recursion, "(define (f) (+ 1 (call/cc (lambda (k) (f))))) (f)"),
        (
            Limit::Recursion,
            "(add-method (handle-error (<range-error>) self) (list (vector-ref '#() 0))) (vector-ref '#() 0)",
        ),
        (Limit::Recursion, "(define-macro (m) (eval '(m))) (m)"),
        (Limit::Heap, "(do ((l '() (cons 1 l))) (#f))"),
        (Limit::Heap, "(do ((l '(1) (append l l))) (#f))"),
        (Limit::Heap, "(make-vector 1000000000000)"),
        (Limit::String, "(do ((s \"a\" (string-append s s))) (#f))"),
        (Limit::String, "(make-string 1000000000000)"),
        (Limit::String, "(do ((l '(1) (list l l)) (n 0 (+ n 1))) ((= n 80) (write l)))"),
        (Limit::Nesting, &deep),
        (Limit::Nesting, "(define-macro (m) '(m)) (m)"),
        (Limit::Nesting, "(define-macro (m) '(list (m))) (m)"),
        (
            Limit::Nesting,
            "(let ((form (list 'begin 1))) (set-car! (cdr form) form) (eval (list 'lambda '() form)))",
        ),
    ] {
        assert_eq!(run(tight(), text), Err(ErrorKind::Limit(limit)), "{text}");
    }
}

#[test]
fn runaway_recursion_has_a_short_backtrace() {
    let world = World::default();
    let error = world.run(&mut world.builder().build(), "(define (f) (+ 1 (f)))\n(f)").unwrap_err();
    assert_eq!(error.to_string(), "test.scm:2: recursion too deep (the limit is 1000000 calls)");
    assert_eq!(error.backtrace()[11..13], ["(f) in f [test.scm:1]", "... 999984 more"]);
    assert_eq!(error.backtrace().len(), 17);
}

#[test]
fn fuel_and_the_interrupt_stop_any_loop() {
    for text in [
        "(do () (#f))",
        "(define (f) (f)) (f)",
        "(define (f . r) (f)) (f)",
        "((call/cc call/cc) (call/cc call/cc))",
        "(catch <error> (lambda (leave) (let loop () (loop))))",
    ] {
        let (world, flag) = (World::default(), Arc::new(AtomicBool::new(true)));
        let mut lisp = world.builder().interrupt(flag).build();
        assert_eq!(
            world.run(&mut lisp, text).unwrap_err().kind(),
            ErrorKind::Interrupted,
            "{text}"
        );
        lisp.set_fuel(Some(10_000));
        assert_eq!(world.run(&mut lisp, text).unwrap_err().kind(), ErrorKind::OutOfFuel, "{text}");
    }
}

#[test]
fn long_and_deep_data_work() {
    let text = "(define (count n) (if (= n 0) '() (cons n (count (- n 1)))))
        (define (nest n) (do ((n n (- n 1)) (l '() (vector (list l)))) ((= n 0) l)))
        (define long (map - (vector->list (make-vector 1000000 1))))
        (define (ring . items) (set-cdr! (last-pair items) items) items)
        (define text (with-output-to-string (lambda () (write (nest 100000)))))
        (display (list (length (count 100000)) (apply + long) (equal? (ring 1 1) (ring 1 1 1))
                       (equal? (nest 100000) (read (open-input-string text)))))";
    assert_eq!(run(Limits::default(), text).as_deref(), Ok("(100000 -1000000 #t #t)"));
}

#[test]
fn deep_code_compiles() {
    for (opening, closing) in [
        ("(+ 1 ", ")"),
        ("(next ", ")"),
        ("(let ((a 1)) (+ a ", "))"),
        ("((lambda () (if 1 (+ 1 ", "))))"),
    ] {
        let form = format!("{}0{}", opening.repeat(20_000), closing.repeat(20_000));
        let text = format!("(define (next n) (+ n 1)) (display {form})");
        assert_eq!(run(Limits::default(), &text).as_deref(), Ok("20000"), "{opening}");
    }
    let far = format!(
        "(define (f x) (if (< x 0) (begin {} 'far) 'near)) (display (map f '(-1 1)))",
        "(list)".repeat(40_000)
    );
    assert_eq!(run(Limits::default(), &far).as_deref(), Ok("(far near)"));
}

#[test]
fn code_may_hold_more_values_at_once_than_a_frame_can() {
    let deep = |opening: &str| format!("{}0{}", opening.repeat(9_000), ")".repeat(9_000));
    for (form, length) in [
        (format!("(list {})", "1 ".repeat(70_000)), "70000"),
        (deep("(list 1 2 3 4 5 6 "), "7"),
        (format!("`{}", deep("(1 2 3 4 5 6 ")), "7"),
    ] {
        let text = format!("(display (length {form}))");
        assert_eq!(run(Limits::default(), &text).as_deref(), Ok(length));
    }
}

#[test]
fn a_long_run_of_instructions_takes_little_of_rusts_stack() {
    let text = format!(
        "(define (f x) {} x) (define (g n) (if (= n 0) (f 0) (+ 1 (g (- n 1))))) (display (g 50000))",
        "(set! x (+ x 1))".repeat(10_000)
    );
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    let shown = thread.spawn(move || run(Limits::default(), &text)).unwrap().join().unwrap();
    assert_eq!(shown.as_deref(), Ok("60000"));
}

#[test]
fn long_fractions_and_long_cycles_compare() {
    let text = "(define (golden n) (do ((n n (- n 1)) (a 1 b) (b 1 (+ a b))) ((= n 0) (/ b a))))
        (define (ring n) (let ((items (vector->list (make-vector n 0)))) (set-cdr! (last-pair items) items) items))
        (display (list (< (golden 20000) (golden 20001)) (equal? (ring 10007) (ring 10009))))";
    assert_eq!(run(Limits::default(), text).as_deref(), Ok("(#t #t)"));
}
