//! Stopping a program that would never stop.

use super::*;
use lisp_core::{HostType, Limit, Value};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[test]
fn an_endless_loop_runs_out_of_fuel() {
    everywhere(|lisp, s| {
        let endless = s.repeat_while("1", "1");
        lisp.define_function("forever", |lisp, ()| lisp.tail_call("forever", ())).unwrap();
        lisp.define_function("stubborn", |lisp, text: String| Ok(lisp.eval::<()>(&text).is_ok()))
            .unwrap();
        let stubborn = s.repeat_while("1", &format!("(stubborn {endless:?})"));
        for text in [&endless, "(forever)", &stubborn] {
            lisp.set_fuel(Some(if s.stress { 300 } else { 20_000 }));
            assert_eq!(failure(lisp, text).0, ErrorKind::OutOfFuel);
            assert_eq!(lisp.fuel(), Some(0));
        }
        lisp.set_fuel(None);
    });
}

#[test]
fn an_endless_loop_is_interrupted_from_another_thread() {
    everywhere(|_, s| {
        let flag = Arc::new(AtomicBool::new(false));
        let mut lisp = s.builder().interrupt(flag.clone()).build();
        lisp.define_function("start-timer", move |_, ()| {
            let flag = flag.clone();
            std::thread::spawn(move || flag.store(true, Ordering::Relaxed));
            Ok(())
        })
        .unwrap();
        let text = format!("(start-timer) {}", s.repeat_while("1", "1"));
        assert_eq!(failure(&mut lisp, &text).0, ErrorKind::Interrupted);
        assert_works(&mut lisp);
    });
}

struct Block;

impl HostType for Block {
    const NAME: &str = "block";

    fn size(&self) -> usize {
        10_000
    }
}

#[test]
fn endless_allocation_meets_the_limit() {
    everywhere(|_, s| {
        let mut lisp = with_heap(s, 200_000);
        lisp.define_function("block", |_, ()| Ok(Block)).unwrap();
        lisp.define_function("text", |_, ()| Ok("x".repeat(1000))).unwrap();
        let pairs = format!("(list {})", "all ".repeat(if s.stress { 20 } else { 1 }));
        let pairs = if s.stress { format!("(list (text) {pairs})") } else { pairs };
        for item in [&pairs, "(block)", "(text)"] {
            let grow = s.setq("all", &format!("(cons {item} all)"));
            exec(&mut lisp, &s.defun("hoard", "all", &s.repeat_while("1", &grow)));
            assert_eq!(failure(&mut lisp, "(hoard '())").0, ErrorKind::Limit(Limit::Heap));
            assert_works(&mut lisp);
        }
    });
}

#[test]
fn a_heap_that_a_global_fills_can_be_cleared() {
    everywhere(|_, s| {
        let mut lisp = with_heap(s, 200_000);
        lisp.define_function("block", |_, ()| Ok(Block)).unwrap();
        lisp.set("all", Vec::<Value>::new()).unwrap();
        let hoard = s.repeat_while("1", &s.setq("all", "(cons (block) all)"));
        assert_eq!(failure(&mut lisp, &hoard).0, ErrorKind::Limit(Limit::Heap));
        lisp.set("all", 0).unwrap();
        assert_works(&mut lisp);
    });
}

#[test]
fn the_hosts_own_garbage_is_collected_and_what_it_holds_counts() {
    everywhere(|_, s| {
        let mut lisp = with_heap(s, 200_000);
        for _ in 0..100 {
            lisp.value("x".repeat(10_000)).unwrap();
        }
        let held: Result<Vec<_>, _> = (0..100).map(|_| lisp.value(Block)).collect();
        assert_eq!(kind_of(held), ErrorKind::Limit(Limit::Heap));
        assert_eq!(kind_of(lisp.value("x".repeat(300_000))), ErrorKind::Limit(Limit::Heap));
        assert_works(&mut lisp);
    });
}

#[test]
fn endless_recursion_meets_the_limit() {
    everywhere(|_, s| {
        let mut limits = Limits::default();
        limits.recursion = 200;
        let mut lisp = s.builder().limits(limits).build();
        exec(&mut lisp, &s.defun("f", "n", "(+ 1 (f n))"));
        assert_eq!(kind_of(lisp.call::<()>("f", 0)), ErrorKind::Limit(Limit::Recursion));
        assert_works(&mut lisp);
    });
}

#[test]
fn a_circular_list_of_the_hosts_does_not_hang_a_program() {
    everywhere(|_, s| {
        let mut limits = Limits::default();
        (limits.heap, limits.string) = (1 << 20, 1 << 16);
        let mut lisp = s.builder().limits(limits).build();
        let ring = lisp.value([1]).unwrap();
        lisp.set_cdr(&ring, &ring).unwrap();
        assert!(lisp.call::<()>("length", &ring).is_err());
        assert!(lisp.call::<()>("append", (&ring, [1])).is_err());
        assert!(lisp.written(&ring).map_or(true, |text| text.len() < 1000));
        assert_works(&mut lisp);
    });
}
