//! The manual's C interface, through the embedding API.

use super::World;
use lisp_core::{
    Break, Constant, Context, Error, ErrorKind, Host, HostType, Interpreter, Pair, Reply, Rest,
    Result, Symbol, Value, ValueKind, Vector,
};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Runs `case` with and without stress on the collector.
fn with_lisp(case: impl Fn(&mut Interpreter) -> Result<()>) {
    for stress in [false, true] {
        case(&mut World::default().builder().stress_collector(stress).build()).unwrap();
    }
}

fn shown(lisp: &mut Context, text: &str) -> String {
    let written = lisp.eval::<Value>(text).and_then(|value| lisp.written(value));
    written.unwrap_or_else(|error| format!("error: {}", error.message()))
}

/// `(call F)` calls back, and `(try F)` gives the kind of its error in place of returning that.
fn define_callers(lisp: &mut Context) -> Result<()> {
    lisp.define_function("call", |lisp, thunk: Value| lisp.call::<Value>(thunk, ()))?;
    lisp.define_function("try", |lisp, thunk: Value| {
        lisp.call::<Value>(thunk, ()).or_else(|error| lisp.value(format!("{:?}", error.kind())))
    })
}

#[test]
fn constants_constructors_and_globals() {
    with_lisp(|lisp| {
        use Constant::{EndOfFile, Nil, Undefined, Unspecified};
        let frozen = lisp.immutable_pair(1, 2)?;
        let values = (
            Rest(vec![Nil, Undefined, Unspecified, EndOfFile]),
            (true, false, i128::MAX, 0.5, 'λ', "é"),
            (Symbol("%%+->to-me?"), Pair(1, 2), Vector(vec![1, 2]), &frozen),
        );
        let all: Value = lisp.call("list", values)?;
        lisp.set("all", &all)?;
        let text = format!(
            "(() #u #s #<<eof-object>> #t #f {} 0.5 #\\λ \"é\" %%+->to-me? (1 . 2) #(1 2) (1 . 2))",
            i128::MAX
        );
        assert_eq!(shown(lisp, "all"), text);
        assert_eq!(lisp.set_car(&frozen, 0).unwrap_err().kind(), ErrorKind::WrongType);
        assert_eq!(lisp.eval::<i128>("(expt 2 100)")?, 1 << 100);
        assert_eq!(lisp.eval::<i128>("(expt 2 200)").unwrap_err().kind(), ErrorKind::WrongType);
        assert_eq!(lisp.eval::<f64>("1/4")?, 0.25);

        use ValueKind::{File, Float, Function, Integer, Object, Rational};
        let values: Vec<Value> =
            lisp.eval("(list 1/2 (expt 2 70) 1e300 car (make <object>) (current-input-port))")?;
        let kinds = values.iter().map(|value| lisp.kind(value)).collect::<Result<Vec<_>>>()?;
        assert_eq!(kinds, [Rational, Integer, Float, Function, Object, File]);

        lisp.eval::<()>("(define (first x) (car x))")?;
        let cdr: Value = lisp.get("cdr")?;
        lisp.set("car", cdr)?;
        assert_eq!(shown(lisp, "(first '(1 2))"), "(2)");
        Ok(())
    });
}

#[test]
fn the_manuals_send_of_write_to_a_port() {
    with_lisp(|lisp| {
        let port: Value = lisp.call("open-output-string", ())?;
        lisp.send::<()>(["a"], "write", &port)?;
        assert_eq!(lisp.send::<String>(&port, "get-output-string", ())?, "(\"a\")");
        assert_eq!(
            lisp.send::<()>(1, "nothing", ()).unwrap_err().message(),
            "unbound variable: nothing"
        );
        Ok(())
    });
}

#[test]
fn primitive_types_and_methods_mix_with_those_of_the_program() {
    with_lisp(|lisp| {
        let named = lisp.define_class("<named>", &[], &["name"])?;
        let aged = lisp.define_class("<aged>", &[], &["age"])?;
        let pet = lisp.define_class("<pet>", &[named.clone(), aged], &[])?;
        lisp.define_method(&named, "initialize", |lisp, (this, name): (Value, String)| {
            lisp.set_slot(&this, "name", name).map(|()| this)
        })?;
        lisp.define_method(&named, "set-name!", |lisp, (this, name): (Value, String)| {
            lisp.set_slot(&this, "name", name)
        })?;
        lisp.define_method(&named, "name", |lisp, this: Value| lisp.slot::<Value>(&this, "name"))?;
        let parent = named.clone();
        lisp.define_method(&pet, "name", move |lisp, this: Value| {
            Ok(format!("pet {}", lisp.send_super::<String>(&parent, this, "name", ())?))
        })?;
        lisp.define_method(&pet, "initialize", move |lisp, (this, name): (Value, Value)| {
            lisp.set_slot(&this, "age", 0)?;
            lisp.tail_send_super(&named, this, "initialize", name)
        })?;
        let program = r#"
            (define <dog> (make <type> (list <pet>) '(name)))
            (define own-name (add-method ((make <operation>) (<dog> name) self) name))
            (add-method (name (<dog>) self) (list (own-name self) (super <pet> name)))
            (define dog (make <dog> "Rex"))
            (set! (name dog) "Max")
            (list (name dog) ((add-method ((make <operation>) (<aged> age) self) age) dog))"#;
        assert_eq!(shown(lisp, program), "((#u \"pet Max\") 0)");
        let cat: Value = lisp.send(&pet, "make", "Tom")?;
        assert_eq!(lisp.send::<String>(&cat, "name", ())?, "pet Tom");
        let missing = lisp.slot::<()>(&cat, "tail").unwrap_err();
        assert_eq!(missing.message(), "<pet> has no slot named tail");
        assert!(lisp.define_method(&cat, "name", |_, ()| Ok(())).is_err());
        assert!(lisp.define_method(&pet, "if", |_, ()| Ok(())).is_err());
        Ok(())
    });
}

struct Metres(i64);

impl HostType for Metres {
    const NAME: &str = "metres";
}

#[test]
fn the_hosts_values_answer_builtins() {
    with_lisp(|lisp| {
        lisp.eval::<()>("(define (twice x) (+ x x))")?;
        let metres = lisp.define_type(Metres::NAME)?;
        lisp.define_method(&metres, "+", |_, (a, b): (Host<Metres>, Host<Metres>)| {
            Ok(Metres(a.borrow()?.0 + b.borrow()?.0))
        })?;
        lisp.define_function("size", |_, this: Host<Metres>| Ok(this.borrow()?.0))?;
        lisp.set("step", Metres(2))?;
        let program = "(add-method (size (<string>) self) (string-length self))
            (list (size (twice step)) (size \"abc\") (twice 1) step (get-type step) size)";
        assert_eq!(shown(lisp, program), "(4 3 2 #<metres> <metres> #<<operation> size>)");
        let program =
            "(add-method (write (<metres>) self port) (write (size self) port)) (list step)";
        assert_eq!(shown(lisp, program), "(2)");
        Ok(())
    });
}

#[test]
fn a_tail_call_from_the_host_is_a_proper_one() {
    let mut limits = lisp_core::Limits::default();
    limits.recursion = 20;
    let mut lisp = World::default().builder().limits(limits).build();
    lisp.define_function("ping", |lisp, n: i64| match n {
        0 => lisp.value(Symbol("done")).map(Reply::from),
        _ => lisp.tail_call("pong", n - 1),
    })
    .unwrap();
    assert_eq!(shown(&mut lisp, "(define (pong n) (ping n)) (ping 20000)"), "done");
}

#[test]
fn macros_dispatch_on_their_first_operand() {
    with_lisp(|lisp| {
        lisp.define_macro("sort-of", |_, _: Value| Ok("other"))?;
        let symbol: Value = lisp.get("<symbol>")?;
        lisp.define_method(&symbol, "sort-of", |_, _: Value| Ok("symbol"))?;
        assert_eq!(shown(lisp, "(list (sort-of a) (sort-of (a)))"), r#"("symbol" "other")"#);
        Ok(())
    });
}

#[test]
fn a_form_sees_and_sets_the_variables_of_its_call() {
    with_lisp(|lisp| {
        lisp.define_form("while", |lisp, (test, Rest(body)): (Value, Rest<Value>)| {
            while lisp.eval_form(&test)? {
                body.iter().try_for_each(|form| lisp.eval_form(form))?;
            }
            Ok(())
        })?;
        let program = "
            (define <box> (make <type> '() '(sum)))
            (define fill (add-method ((make <operation>) (<box> sum) self n)
              (define-macro (bump! place) `(set! ,place (+ ,place 1)))
              (set! sum 0)
              (let ((lambda 0))
                (while (< lambda n)
                  (let ((j 0)) (while (< j lambda) (bump! j) (bump! sum)))
                  (bump! lambda))
                (list lambda sum))))
            (fill (make <box>) 4)";
        assert_eq!(shown(lisp, program), "(4 6)");
        assert_eq!(shown(lisp, "(call/cc (lambda (k) (while #t (k 'out))))"), "out");
        assert_eq!(shown(lisp, "while"), "error: keyword used as a variable: while");
        Ok(())
    });
}

#[test]
fn catches_and_continuations_pass_through_the_host() {
    with_lisp(|lisp| {
        define_callers(lisp)?;
        let (string, error): (Value, Value) = (lisp.get("<string>")?, lisp.get("<error>")?);
        let caught: String = lisp.catch(&string, |lisp, escape| {
            lisp.set("escape", escape)?;
            lisp.eval::<i64>("(+ 1 (call (lambda () (escape \"out\"))))")
        })?;
        assert_eq!(caught, "out");
        let caught: Value = lisp.catch(&error, |lisp, _| lisp.eval::<()>("(car 5)"))?;
        assert_eq!(lisp.call::<String>("error-message", caught)?, "car: 5 is not a pair");

        let winds = |caller| {
            format!(
                "(define trail '())
                 (define (wind name thunk) (dynamic-wind list thunk (lambda () (set! trail (cons name trail)))))
                 (let ((result (call/cc (lambda (k)
                         (wind 'outer (lambda () ({caller} (lambda () (wind 'inner (lambda () (k 1)))))))))))
                   (cons result trail))"
            )
        };
        assert_eq!(shown(lisp, &winds("call")), "(1 outer inner)");
        assert_eq!(shown(lisp, &winds("try")), "(\"Escape\" outer inner)");
        let late = "(define k (call (lambda () (call/cc values)))) (k 1)";
        assert!(shown(lisp, late).ends_with("a host's function that has returned"));
        Ok(())
    });
}

#[test]
fn the_hosts_errors_are_recoverable_and_keep_their_kind() {
    with_lisp(|lisp| {
        define_callers(lisp)?;
        lisp.define_function("double", |_, n: i64| Ok(2 * n))?;
        let error = lisp
            .eval::<()>("(define (f x) (list (double x))) (list (call (lambda () (list (f 'a)))))");
        let error = error.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::WrongType);
        let forms: Vec<_> = error.backtrace().iter().map(|line| &line[..5]).collect();
        assert_eq!(forms, ["(doub", "(f (q", "(call"]);
        let types =
            "(map (lambda (f) (get-type (catch <error> f))) (list double (lambda (k) (double))))";
        assert_eq!(shown(lisp, types), "(<typecheck-error> <arg-count-error>)");
        let silenced =
            "(try (lambda () (with-output-to-string (lambda () (car 5))))) (current-output-port)";
        assert_eq!(shown(lisp, silenced), "#<<output-port> console>");
        let fatal = "(set! (fluid error-handler) (lambda (error) 1)) (call (lambda () (raise <fatal-error> \"end\")))";
        assert_eq!(shown(lisp, fatal), "error: end");
        assert_eq!(shown(lisp, "(+ 1 (double 'a))"), "2");

        let stale = Rc::new(RefCell::new(None::<Error>));
        lisp.define_function("replay", move |lisp, thunk: Value| match stale.take() {
            Some(error) => Err(error),
            None => Ok(stale.replace(lisp.call::<()>(thunk, ()).err()).is_some()),
        })?;
        let twice = "(call/cc replay) (replay list)";
        assert_eq!(lisp.eval::<()>(twice).unwrap_err().kind(), ErrorKind::Escape);
        Ok(())
    });
}

#[test]
fn the_hooks_are_called() {
    for stress in [false, true] {
        let (world, flag) = (World::default(), Arc::new(AtomicBool::new(false)));
        let mut lisp = world.builder().stress_collector(stress).break_flag(flag.clone()).build();
        define_callers(&mut lisp).unwrap();
        lisp.define_function("knock", move |_, ()| Ok(flag.swap(true, Ordering::Relaxed))).unwrap();
        lisp.on_undefined(|lisp, name| (name == "join").then(|| lisp.eval("append")).transpose());
        lisp.on_input(|lisp, form| match lisp.convert::<i64>(&form) {
            Ok(number) => lisp.value(number * 10),
            Err(_) => Ok(form),
        });
        lisp.on_prompt(|_| Ok(Some("ll> ".into())));
        lisp.on_break(|lisp, cause| match cause {
            Break::Error(error) => lisp.print(format!("heard {:?}\n", error.backtrace())),
            _ => lisp.eval("(set! waiting #f)"),
        });
        world.add("four", "4");
        let transcript = "\
ll> (list (load \"four\") (join (list 1) (list 2)))
(40 (1 2))
ll> (begin (define waiting #t) (knock) (do () ((not waiting) 'woken)))
woken
ll> (+ 1 (call (lambda () (car 5))))
heard [\"(car 5)\"]
error: car: 5 is not a pair
debugger: (db exit VALUE) resumes, (db exit) gives up, (db help) lists the rest
1> (db exit (cdr 6))
heard [\"(cdr 6)\", \"(call (lambda () (car 5)))\"]
error: cdr: 6 is not a pair
debugger: (db exit VALUE) resumes, (db exit) gives up, (db help) lists the rest
2> (db exit 1)
2
ll> ";
        let typed = transcript.lines().filter_map(|line| line.split_once("> "));
        world.typed.borrow_mut().extend(typed.map(|line| line.1.to_owned()).take(5));
        lisp.interact(&[]).unwrap();
        assert_eq!(world.shown().split_once('\n').unwrap().1, transcript);
    }
}
