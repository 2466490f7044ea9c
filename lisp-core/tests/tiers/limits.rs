//! The limits, the fuel and the interrupt stop every tier alike.

use crate::{TIERS, builder, on_every_tier, with_recursion};
use lisp_core::{Console, Dialect, ErrorKind, Input, IntWidth, Limit, Limits, LineRequest, Tier};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Each counts its calls in `n` for ever, through another kind of call.
const RUNAWAYS: [&str; 7] = [
    "(defun f () (setq n (1+ n)) (1+ (f)))",
    "(defun f () (g 1)) (defun g (a) (h a)) (defun h (b) (setq n (+ n b)) (f))",
    "(defun f () (setq n (1+ n)) (repeat 2 (while t (f))))",
    "(defun f () (setq n (1+ n)) (eval '(f)))",
    "(defun f () (mapcar '(lambda (a) (setq n (+ n a)) (apply 'f nil)) '(1)))",
    "(ndefun g (form) (setq n (1+ n)) (eval form)) (defun f () (g (f)))",
    "(setq C (Class 'new)) (C 'answer 'go '() '((setq n (1+ n)) (self 'go))) (defun f () ((C 'new) 'go))",
];

#[test]
fn the_recursion_limit_stops_the_same_call_on_every_tier() {
    for (runaway, calls) in
        RUNAWAYS.into_iter().flat_map(|it| [1, 17, 1000, 30_011].map(|calls| (it, calls)))
    {
        let wide = |tier| {
            with_recursion(builder(Dialect::Xlisp12, tier), calls).int_width(IntWidth::Bits32)
        };
        let shown = on_every_tier(wide, &[runaway, "(setq n 0) (f)", "n", "(setq n 0) (f)", "n"]);
        assert_eq!(shown.matches("recursion too deep").count(), 2, "{runaway}");
    }
    let plain = |tier| with_recursion(builder(Dialect::Xlisp12, tier), 1000);
    assert!(on_every_tier(plain, &[RUNAWAYS[0], "(setq n 0) (f)", "n"]).ends_with("\n1000\n"));
}

#[test]
fn a_million_nested_calls_take_little_of_the_hosts_stack() {
    let deep = |tier| {
        let mut lisp = builder(Dialect::Xlisp12, tier).int_width(IntWidth::Bits32).build();
        lisp.eval::<i64>("(defun f (n) (if (= n 0) 0 (1+ (f (1- n))))) (f 999999)").unwrap()
    };
    for tier in [Some(Tier::Machine), None] {
        let thread = std::thread::Builder::new().stack_size(192 << 10).spawn(move || deep(tier));
        assert_eq!(thread.unwrap().join().unwrap(), 999_999);
    }
}

#[test]
fn fuel_buys_as_many_turns_of_machine_code_as_of_bytecode() {
    const FUEL: i64 = 900_000;
    for (body, steps) in
        [("", 1), ("(id n)", 2), ("(if (id n) (id (id n)))", 4), ("(eval '(id n))", 3)]
    {
        for tier in &TIERS[1..] {
            let mut lisp = builder(Dialect::Xlisp12, *tier).int_width(IntWidth::Bits32).build();
            lisp.set_fuel(Some(FUEL as u64));
            let program = format!("(defun id (x) x) (setq n 0) (while t {body} (setq n (1+ n)))");
            assert_eq!(lisp.eval::<()>(&program).unwrap_err().kind(), ErrorKind::OutOfFuel);
            let spent = steps * lisp.get::<i64>("n").unwrap();
            assert!((spent - FUEL).abs() < 5000, "{spent} steps of {body} on {tier:?}");
        }
    }
}

/// Does `action` when it has been written to so many times.
struct Countdown<F>(u32, F);

impl<F: FnMut()> Console for Countdown<F> {
    fn write(&mut self, _: &[u8]) -> io::Result<()> {
        self.0 = self.0.wrapping_sub(1);
        if self.0 == 0 {
            self.1();
        }
        Ok(())
    }

    fn read_line(&mut self, _: &LineRequest<'_>) -> Input<Vec<u8>> {
        Input::Ended
    }
}

#[test]
fn an_interrupt_stops_each_tier_in_the_turn_in_which_it_comes() {
    for tier in TIERS {
        let flag = Arc::new(AtomicBool::new(false));
        let (raised, turns) = (flag.clone(), 200_000);
        let console = Countdown(turns, move || raised.store(true, Ordering::Relaxed));
        let builder = builder(Dialect::Xlisp12, tier).int_width(IntWidth::Bits32);
        let mut lisp = builder.interrupt(flag).console(console).build();
        let error = lisp.eval::<()>("(setq n 0) (while t (setq n (1+ n)) (terpri))").unwrap_err();
        assert_eq!((error.kind(), lisp.get::<u32>("n").unwrap()), (ErrorKind::Interrupted, turns));
    }
}

#[test]
fn an_interrupt_from_another_thread_stops_a_loop_that_calls_nothing() {
    for (tier, program) in TIERS.into_iter().flat_map(|tier| {
        ["(while t)", "(defun f (n) (cond ((> n 0) (f (- n 1)) (f (- n 1))))) (f 99)"]
            .map(|it| (tier, it))
    }) {
        let flag = Arc::new(AtomicBool::new(false));
        let mut lisp = builder(Dialect::Xlisp12, tier).interrupt(flag.clone()).build();
        let thread = std::thread::spawn(move || {
            std::thread::sleep(std::time::Duration::from_millis(30));
            flag.store(true, Ordering::Relaxed);
        });
        assert_eq!(lisp.eval::<()>(program).unwrap_err().kind(), ErrorKind::Interrupted);
        thread.join().unwrap();
    }
}

#[test]
fn a_panic_in_the_console_passes_through_machine_code() {
    let console = Countdown(100, || panic!("the console is broken"));
    let mut lisp = builder(Dialect::Xlisp12, Some(Tier::Machine)).console(console).build();
    let panic =
        catch_unwind(AssertUnwindSafe(|| lisp.eval::<()>("(while t (terpri))"))).unwrap_err();
    assert_eq!(panic.downcast_ref(), Some(&"the console is broken"));
    assert_eq!(lisp.eval::<()>("1").unwrap_err().kind(), ErrorKind::Panic);
}

#[test]
fn code_never_fills_a_small_heap_but_data_does() {
    let mut limits = Limits::default();
    limits.heap = 1 << 20;
    for tier in TIERS {
        let mut lisp = builder(Dialect::Xlisp12, tier).limits(limits).build();
        let fresh =
            "(setq n 0) (repeat 2000 (eval (list 'repeat 9 (list 'setq 'n (list '+ 'n 1))))) n";
        assert_eq!(lisp.eval::<i64>(fresh).unwrap(), 18_000);
        let error = lisp.eval::<()>("(let (p) (while t (setq p (cons p p))))").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit(Limit::Heap));
    }
}

#[test]
fn a_full_heap_is_blamed_on_the_same_loop_on_every_tier() {
    let mut limits = Limits::default();
    limits.heap = 1 << 20;
    let grow = "(setq p (cons (+ 1 (* 2 3)) p))";
    for (dialect, program) in [
        (
            Dialect::Xlisp12,
            format!("(defun f (p) (while (not (null {grow})) (cond (p 1)))) (f nil)"),
        ),
        (Dialect::Xlisp12, format!("(let (p) (while t {grow}))")),
        (Dialect::Xlisp11, format!("(defun f (p) (while t {grow} {grow})) (f nil)")),
        (Dialect::Slisp, format!("(defun f (p) (while t {grow})) (f nil)")),
    ] {
        let shown = on_every_tier(|tier| builder(dialect, tier).limits(limits), &[&program]);
        assert!(shown.contains("out of memory"), "{program}");
    }
}

#[test]
fn a_limit_that_a_builtin_meets_has_its_whole_backtrace() {
    let mut limits = Limits::default();
    (limits.heap, limits.string) = (1 << 20, 1000);
    for (grow, message) in [
        ("(setq s (car (list (id s (strcat s s)))))", "string too long"),
        ("(setq p (car (list (id p (append p p p p p p p p)))))", "out of memory"),
    ] {
        let program = format!(
            "(defun id (old new) new) (defun f (s p) (while t {grow})) (f \"ab\" (list 1 2))"
        );
        let shown =
            on_every_tier(|tier| builder(Dialect::Xlisp12, tier).limits(limits), &[program]);
        assert!(shown.contains(message) && shown.contains("\"(id "), "{shown}");
    }
}

#[test]
fn data_that_doubles_fills_the_heap_in_the_same_call_on_every_tier() {
    let programs = [
        "(defun f (s) (setq n (1+ n)) (f (id s (strcat s s)))) (f \"abc\")",
        "(defun f (r) (setq n (1+ n)) (setq l (reverse r)) (f (append r nil l))) (f '(1 2 3))",
        "(setq l '(1)) (while t (setq n (1+ n)) (setq l (append l l l)))",
    ];
    for (program, megabytes) in programs.into_iter().flat_map(|it| [1, 2, 5].map(|size| (it, size)))
    {
        let mut limits = Limits::default();
        limits.heap = megabytes << 20;
        let forms = ["(setq n 0) (defun id (old new) new)", program, "n"];
        let shown = on_every_tier(|tier| builder(Dialect::Xlisp12, tier).limits(limits), &forms);
        assert!(shown.contains("out of memory"), "{program}");
    }
}
