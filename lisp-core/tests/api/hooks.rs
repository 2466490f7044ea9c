//! The hooks.

use super::*;
use lisp_core::{Break, Error, Pair, Rest, Source, Symbol, Value};
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[test]
fn the_host_may_supply_an_undefined_function() {
    everywhere(|lisp, s| {
        exec(lisp, &s.defun("f", "n", "(list (cube n) (count n n) (count))"));
        let usual = failure(lisp, "(nothing 1)");
        let (asked, cube) = (Rc::new(RefCell::new(Vec::new())), s.defun("cube", "n", "(* n n n)"));
        let count = lisp.new_function("count", |_, Rest(all): Rest<i64>| Ok(all.len())).unwrap();
        let log = asked.clone();
        lisp.on_undefined(move |lisp, name| {
            log.borrow_mut().push(name.to_owned());
            match name {
                "cube" => lisp.eval::<()>(&cube).and_then(|()| lisp.function(name)).map(Some),
                "count" => Ok(Some(count.clone())),
                "junk" => lisp.value(5).map(Some),
                "forbidden" => Err(Error::runtime("not that")),
                _ => Ok(None),
            }
        });
        assert_eq!(lisp.eval("(f 2)"), Ok(vec![8, 2, 0]));
        assert_eq!(lisp.eval("(f 3)"), Ok(vec![27, 2, 0]));
        assert_eq!(asked.take(), ["cube", "count", "count", "count", "count"]);
        assert_eq!(lisp.call("count", 1), Ok(1));
        assert_eq!(failure(lisp, "(nothing 1)"), usual);
        assert_eq!(failure(lisp, "(forbidden)").1, "not that");
        assert_eq!(failure(lisp, "(junk)").0, ErrorKind::Runtime);
    });
}

#[test]
fn a_name_that_is_applied_may_be_supplied_too() {
    in_dialects(&[Dialect::Xlisp12, Dialect::Slisp], |lisp, s| {
        lisp.on_undefined(|lisp, _| lisp.function("list").map(Some));
        let map = if s.dialect == Dialect::Slisp { "apply" } else { "mapcar" };
        assert_eq!(lisp.eval(&format!("({map} 'wrap '(1 2))")), Ok(vec![vec![1], vec![2]]));
    });
}

#[test]
fn the_break_hook_hears_of_an_error_once_and_before_the_calls_are_left() {
    everywhere(|lisp, s| {
        let heard = Rc::new(RefCell::new(Vec::new()));
        let log = heard.clone();
        lisp.on_break(move |lisp, cause| {
            let Break::Error(error) = cause else { panic!("{cause:?}") };
            assert!(lisp.eval::<()>("(car 1)").is_err());
            log.borrow_mut().push((error.message().to_owned(), lisp.get::<i64>("n")?));
            Ok(())
        });
        lisp.set("n", 0).unwrap();
        lisp.define_function("through", |lisp, ()| lisp.call::<Value>("f", 7)).unwrap();
        exec(lisp, &s.defun("f", "n", "(list (car n))"));
        let (_, message) = failure(lisp, "(list (through))");
        let is_lexical = matches!(s.dialect, Dialect::Slisp | Dialect::Ll);
        assert_eq!(heard.take(), [(message, if is_lexical { 0 } else { 7 })]);

        lisp.on_break(|_, _| Err(Error::runtime("in other words")));
        assert_eq!(failure(lisp, "(f 1)").1, "in other words");
    });
}

#[test]
fn the_break_flag_pauses_the_program_which_then_goes_on() {
    everywhere(|_, s| {
        let flag = Arc::new(AtomicBool::new(false));
        let mut lisp = s.builder().break_flag(flag.clone()).build();
        let raise = flag.clone();
        lisp.define_function("raise-flag", move |_, ()| Ok(raise.swap(true, Ordering::Relaxed)))
            .unwrap();
        lisp.set("n", 0).unwrap();
        let spin = s.repeat_while(&format!("({} 3 n)", s.greater()), "(list n)");
        exec(&mut lisp, &s.defun("spin", "x", &format!("(raise-flag) {spin} (cons n x)")));
        assert_eq!(failure(&mut lisp, "(spin 0)").0, ErrorKind::Interrupted);

        lisp.on_break(move |lisp, cause| {
            assert!(matches!(cause, Break::Requested));
            lisp.collect_garbage()?;
            let n = lisp.eval::<i64>("(+ n 1)")?;
            flag.store(n < 3, Ordering::Relaxed);
            lisp.set("n", n)
        });
        assert_eq!(lisp.eval("(spin (list 4 5))"), Ok(vec![3, 4, 5]));
    });
}

#[test]
fn a_break_anywhere_neither_repeats_nor_skips_an_effect() {
    everywhere(|_, s| {
        let flag = Arc::new(AtomicBool::new(false));
        let mut lisp = s.builder().break_flag(flag.clone()).build();
        let (breaks, raise) = (Rc::new(Cell::new(0)), flag.clone());
        let count = breaks.clone();
        lisp.on_break(move |_, _| {
            count.set(count.get() + 1);
            raise.store(true, Ordering::Relaxed);
            Ok(())
        });
        let (step, add) = (s.setq("n", "(+ n 1)"), s.setq("sum", "(+ sum 1)"));
        let more = format!("({} last n)", s.greater());
        exec(&mut lisp, &s.defun("step", "", &format!("{step} {more}")));
        let choice = format!("(cond ((step) {add}) ((step) {add}))");
        let loops = [
            (s.repeat_while("(step)", &add), 1),
            (s.repeat_while(&more, &format!("{choice} (cond ({more} {add}) (1 {add}))")), 2),
            (s.repeat_while("going", &format!("{add} {step} {}", s.setq("going", &more))), 1),
        ];
        for (text, per_turn) in loops {
            let last = if s.stress { 30 } else { 5000 };
            let mut run = |is_broken| {
                for (name, value) in [("n", 0), ("sum", 0), ("going", 1), ("last", last)] {
                    lisp.set(name, value).unwrap();
                }
                flag.store(is_broken, Ordering::Relaxed);
                exec(&mut lisp, &text);
                [lisp.get::<i64>("n").unwrap(), lisp.get("sum").unwrap()]
            };
            let undisturbed = run(false);
            assert!(undisturbed[1] >= per_turn * (last - 1));
            assert_eq!(run(true), undisturbed, "{text}");
            assert!(breaks.take() > 3, "{text}");
        }
    });
}

#[test]
fn the_input_hook_rewrites_each_top_level_form() {
    everywhere(|lisp, s| {
        lisp.on_input(|lisp, form| match lisp.convert::<i64>(&form) {
            Ok(n) => {
                let ten: Value = lisp.eval("10")?;
                lisp.value(Pair(Symbol("note"), Pair(n, [ten])))
            }
            Err(_) => Ok(form),
        });
        let notes = Rc::new(RefCell::new(Vec::new()));
        let log = notes.clone();
        lisp.define_function("note", move |_, (a, b): (i64, i64)| {
            log.borrow_mut().push(a * b);
            Ok(a * b)
        })
        .unwrap();
        assert_eq!(lisp.eval("1 (list 0) 2"), Ok(20));
        lisp.run(&[Source::new("a", "3")]).unwrap();
        s.world.add("f.lsp", "5");
        let name = if s.dialect == Dialect::Xlisp12 { "f" } else { "f.lsp" };
        s.world.type_in(&format!("4\n(load \"{name}\")"));
        lisp.interact(&[]).unwrap();
        assert_eq!(notes.take(), [10, 20, 30, 40, 50]);
    });
}

#[test]
fn the_prompt_hook_runs_before_each_prompt_for_a_form() {
    everywhere(|lisp, s| {
        let turns = Cell::new(0);
        lisp.on_prompt(move |lisp| {
            turns.set(turns.get() + 1);
            Ok(Some(format!("[{} {}] ", turns.get(), lisp.eval::<i64>("(+ n 1)")?)))
        });
        lisp.set("n", 0).unwrap();
        s.world.type_in(&format!("{} ; one\n\n(+ 1\n 2) 'a\nn", s.setq("n", "5")));
        lisp.interact(&[]).unwrap();
        let shown = s.world.take_shown();
        let prompted: Vec<_> = shown.lines().filter(|line| line.starts_with('[')).collect();
        let first = format!("[1 1] {} ; one", s.setq("n", "5"));
        assert_eq!(prompted, [&first, "[2 6] ", "[3 6] (+ 1", "[4 6] n", "[5 6] "], "{shown}");
        assert!(shown.contains("\n3\na\n[4"), "{shown}");
    });
}

#[test]
fn a_prompt_hook_that_changes_nothing_leaves_the_session_as_it_was() {
    everywhere(|_, s| {
        let session = |is_hooked: bool| {
            let mut lisp = s.builder().build();
            if is_hooked {
                lisp.on_prompt(|_| Ok(None));
            }
            s.world.type_in("1 2\n\n; so\n'a(list\n1)\n(car 1) 3\n'b");
            lisp.interact(&[Source::new("first", "(list 1)\n; end")]).unwrap();
            s.world.take_shown()
        };
        assert_eq!(session(true), session(false));
    });
}

#[test]
fn a_prompt_hook_that_fails_is_reported_once() {
    everywhere(|lisp, s| {
        lisp.on_prompt(|_| Err(Error::runtime("no prompt today")));
        s.world.type_in("(+ 20 22)");
        lisp.interact(&[]).unwrap();
        let shown = s.world.take_shown();
        assert!(shown.matches("no prompt today").count() == 1 && shown.contains("42"), "{shown}");
    });
}
