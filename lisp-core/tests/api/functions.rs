//! Host functions, forms and macros.

use super::*;
use lisp_core::{Error, HostType, Limit, Reply, Rest, Symbol, Value, ValueKind};
use std::panic::{AssertUnwindSafe, catch_unwind};

fn define_describe(lisp: &mut Interpreter) {
    type Parameters = (i64, Option<String>, Rest<Symbol>);
    lisp.define_function("describe", |_, (count, unit, Rest(more)): Parameters| {
        Ok(format!("{count} {unit:?} {}", more.len()))
    })
    .unwrap();
}

#[test]
fn arguments_are_fixed_optional_or_the_rest() {
    everywhere(|lisp, s| {
        define_describe(lisp);
        assert_eq!(eval::<String>(lisp, "(describe (+ 1 2))"), "3 None 0");
        assert_eq!(eval::<String>(lisp, "(describe 1 \"m\")"), "1 Some(\"m\") 0");
        let many = format!("(describe 1 {} {})", s.pick("nil", "#f"), "'a ".repeat(40));
        exec(lisp, &s.defun("compiled", "", &many));
        assert_eq!(eval::<String>(lisp, "(compiled)"), "1 None 40");
        assert_eq!(lisp.call("describe", 5), Ok("5 None 0".to_owned()));
    });
}

#[test]
fn a_wrong_argument_names_the_function_and_the_argument() {
    everywhere(|lisp, _| {
        define_describe(lisp);
        lisp.define_function("none", |_, ()| Ok(())).unwrap();
        for (text, kind, message) in [
            ("(describe)", ErrorKind::WrongCount, "describe: argument 1 is missing"),
            ("(none 1)", ErrorKind::WrongCount, "none: argument 1 is one too many"),
            (
                "(describe 1 2)",
                ErrorKind::WrongType,
                "describe: argument 2: expected a string, not an integer",
            ),
            (
                "(describe 1 \"\" 'a '(b))",
                ErrorKind::WrongType,
                "describe: argument 4: expected a symbol, not a pair",
            ),
        ] {
            assert_eq!(failure(lisp, text), (kind, message.into()));
        }
    });
}

#[test]
fn a_host_function_calls_back_and_keeps_its_values() {
    everywhere(|lisp, s| {
        lisp.define_function("each", |lisp, (function, items): (Value, Vec<Value>)| {
            let call = |item| {
                lisp.collect_garbage()?;
                lisp.call::<Value>(&function, item)
            };
            items.into_iter().map(call).collect::<Result<Vec<_>, _>>()
        })
        .unwrap();
        exec(lisp, &s.defun("wrap", "x", "(list x (list x))"));
        exec(lisp, &s.defun("main", "n", "(cons (list n) (each 'wrap (list n (list n))))"));
        let result: Value = eval(lisp, "(main 1)");
        assert_eq!(lisp.written(result).unwrap(), "((1) (1 (1)) ((1) ((1))))");
    });
}

#[test]
fn a_function_redefined_from_inside_a_loop_is_seen_at_once() {
    everywhere(|lisp, s| {
        lisp.define_function("next", |lisp, ()| {
            lisp.define_function("next", |_, ()| Ok(10)).map(|()| 1)
        })
        .unwrap();
        lisp.set("sum", 0).unwrap();
        let test = format!("({} 25 sum)", s.greater());
        exec(lisp, &s.repeat_while(&test, &s.setq("sum", "(+ sum (next))")));
        assert_eq!(lisp.get("sum"), Ok(31));
    });
}

#[test]
fn an_error_passes_through_the_host_with_the_whole_backtrace() {
    everywhere(|lisp, s| {
        lisp.define_function("through", |lisp, ()| lisp.call::<Value>("inner", 1)).unwrap();
        lisp.define_function("refuse", |_, ()| Err::<(), _>(Error::runtime("no"))).unwrap();
        exec(lisp, &s.defun("deepest", "", "(list (refuse))"));
        exec(lisp, &s.defun("inner", "n", "(list (deepest))"));
        exec(lisp, &s.defun("outer", "", "(list (through))"));
        let error = lisp.eval::<()>("(list (outer))").unwrap_err();
        assert_eq!((error.kind(), error.message()), (ErrorKind::Runtime, "no"));
        let place = |call| error.backtrace().iter().position(|line| line.starts_with(call));
        let (inside, outside) = (place("(deepest)"), place("(outer)"));
        assert!(inside.is_some() && inside < outside, "{error:?}");

        lisp.define_function("attempt", |lisp, ()| Ok(lisp.call::<()>("outer", ()).is_ok()))
            .unwrap();
        exec(lisp, &s.defun("careful", "n", "(list n (attempt) n)"));
        let results: Vec<Option<i64>> = eval(lisp, "(careful 5)");
        assert_eq!(results, [Some(5), None, Some(5)]);
    });
}

#[test]
fn a_form_sees_and_sets_the_variables_of_its_call() {
    everywhere(|lisp, s| {
        lisp.define_form("times", |lisp, (count, Rest(body)): (Value, Rest<Value>)| {
            let count: usize = lisp.eval_form(count)?;
            body.iter().cycle().take(count * body.len()).try_for_each(|form| lisp.eval_form(form))
        })
        .unwrap();
        let doubling = s.setq("x", "(+ x x)");
        exec(lisp, &s.defun("power", "x n", &format!("(times n (times 2 {doubling})) x")));
        assert_eq!(lisp.eval("(list (power 1 0) (power 1 3) (power 3 1))"), Ok(vec![1, 64, 12]));

        lisp.define_form("spell", |lisp, Rest(forms): Rest<Value>| lisp.written(forms)).unwrap();
        exec(lisp, &s.defun("spelt", "x", "(spell (1 2) x ((let)))"));
        assert_eq!(eval::<String>(lisp, "(spelt 0)"), "((1 2) x ((let)))");
        assert_eq!(failure(lisp, "(times)").1, "times: argument 1 is missing");
    });
}

#[test]
fn a_function_evaluates_among_the_globals_where_scope_is_lexical() {
    in_dialects(&[Dialect::Slisp, Dialect::Ll], |lisp, s| {
        lisp.set("x", 1).unwrap();
        lisp.define_function("global-x", |lisp, ()| lisp.eval_form::<i64>(Symbol("x"))).unwrap();
        lisp.define_form("here", |lisp, form: Value| lisp.eval_form::<Value>(form)).unwrap();
        exec(lisp, &s.defun("f", "x", "(here (list (global-x) x))"));
        assert_eq!(lisp.eval("(f 2)"), Ok(vec![1, 2]));
    });
}

#[test]
fn a_macros_result_is_evaluated_in_its_place() {
    everywhere(|lisp, s| {
        lisp.define_macro("backwards", |_, Rest(mut parts): Rest<Value>| {
            parts.reverse();
            Ok(parts)
        })
        .unwrap();
        exec(lisp, &s.defun("f", "x", "(backwards 1 (backwards x x *) -)"));
        assert_eq!(lisp.eval("(list (f 3) (f 4))"), Ok(vec![8, 15]));
    });
}

#[test]
fn a_function_is_a_value_for_the_host() {
    everywhere(|lisp, s| {
        let negate = lisp.new_function("negate", |_, n: i64| Ok(-n)).unwrap();
        assert_eq!(lisp.kind(&negate), Ok(ValueKind::Function));
        assert_eq!(lisp.call(&negate, 4), Ok(-4));
        exec(lisp, &s.defun("f", "", "1"));
        let old = lisp.function("f").unwrap();
        exec(lisp, &s.defun("f", "", "2"));
        assert_eq!((lisp.call(&old, ()), lisp.call("f", ())), (Ok(1), Ok(2)));
        assert_eq!(lisp.call("list", Symbol("f")), Ok(vec![Symbol("f".to_owned())]));
    });
}

#[test]
fn slisp_is_called_with_values_whatever_its_formals_say() {
    in_dialects(&[Dialect::Slisp], |lisp, s| {
        exec(lisp, "(defun f (NO_EVAL a _EVAL THE_REST b) (cons a b))");
        assert_eq!(lisp.call("f", (1, 2, 3)), Ok(vec![1, 2, 3]));
        let message = lisp.call::<()>("f", ()).unwrap_err().to_string();
        assert_eq!(message, "not enough arguments for call to: f");
        lisp.call::<()>("print", Symbol("a")).unwrap();
        assert_eq!(s.world.take_shown(), "a");
        lisp.define_function("negate", |_, n: i64| Ok(-n)).unwrap();
        assert_eq!(lisp.eval("(apply 'negate '(1 2))"), Ok(vec![-1, -2]));
    });
}

#[test]
fn tail_calls_do_not_nest() {
    everywhere(|lisp, s| {
        lisp.define_function("ping", |lisp, n: i64| match n {
            0 => lisp.value("done").map(Reply::from),
            _ => lisp.tail_call(if n % 2 == 0 { "ping" } else { "pong" }, n - 1),
        })
        .unwrap();
        exec(lisp, &s.defun("pong", "n", "(ping n)"));
        assert_eq!(lisp.eval("(list (ping 300))"), Ok(vec!["done".to_owned()]));
    });
}

#[test]
fn recursion_through_the_host_ends_in_an_error_on_a_small_stack() {
    let case = || {
        everywhere(|lisp, s| {
            lisp.define_function("again", |lisp, ()| lisp.eval::<Value>("(list (f))")).unwrap();
            lisp.define_macro("more", |lisp, ()| lisp.eval::<Value>("(more)")).unwrap();
            exec(lisp, &s.defun("f", "", "(again)"));
            for text in ["(f)", "(more)"] {
                let error = lisp.eval::<()>(text).unwrap_err();
                assert_eq!(error.kind(), ErrorKind::Limit(Limit::Recursion));
                assert!(error.backtrace().len() < 50);
            }
        });
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(case).unwrap().join().unwrap();
}

struct Grenade;

impl HostType for Grenade {
    const NAME: &str = "grenade";

    fn print(&self, _: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        panic!("in print")
    }
}

impl Drop for Grenade {
    fn drop(&mut self) {
        panic!("in drop")
    }
}

#[test]
fn a_panic_in_the_hosts_code_is_an_error() {
    everywhere(|lisp, s| {
        lisp.define_function("boom", |_, n: i64| if n > 0 { panic!("at {n}") } else { Ok(n) })
            .unwrap();
        lisp.set("n", 9).unwrap();
        exec(lisp, &s.defun("f", "n", "(+ 1 (boom n))"));
        assert_eq!(failure(lisp, "(f 1)"), (ErrorKind::Panic, "boom panicked: at 1".into()));
        assert_eq!(lisp.eval("(list n (f 0))"), Ok(vec![9, 1]));
        assert_eq!(lisp.written(Grenade).unwrap(), "#<grenade>");
        lisp.collect_garbage().unwrap();
    });
}

struct Broken;

impl Console for Broken {
    fn write(&mut self, _: &[u8]) -> io::Result<()> {
        panic!("in the console")
    }
}

#[test]
fn after_a_panic_through_the_engine_it_runs_nothing_until_it_is_reset() {
    everywhere(|_, s| {
        let mut lisp = s.builder().console(Broken).build();
        lisp.define_function("swallow", |lisp, ()| {
            Ok(catch_unwind(AssertUnwindSafe(|| lisp.call::<()>("say", ()))).is_err())
        })
        .unwrap();
        exec(&mut lisp, &s.defun("say", "", s.pick("(print 1)", "(write 1)")));
        assert!(catch_unwind(AssertUnwindSafe(|| lisp.eval::<()>("(list (swallow))"))).is_err());
        assert_eq!(failure(&mut lisp, "1").0, ErrorKind::Panic);
        lisp.reset();
        assert_works(&mut lisp);
    });
}
