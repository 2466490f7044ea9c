//! Classes, methods and messages, and what only ll has.

use super::*;
use lisp_core::{Error, Host, HostType, Rest, Symbol, Value, ValueKind};

const WITH_OBJECTS: &[Dialect] =
    &[Dialect::Xlisp11, Dialect::Xlisp11Manual, Dialect::Xlisp12, Dialect::Ll];

impl Setup {
    fn send(&self, receiver: &str, selector: &str, arguments: &str) -> String {
        self.pick(
            format!("({receiver} '{selector} {arguments})"),
            format!("({selector} {receiver} {arguments})"),
        )
    }
}

fn define_account(lisp: &mut Interpreter, s: &Setup) -> Value {
    let class = lisp.define_class("Account", &[], &["balance"]).unwrap();
    let initialize = s.pick("isnew", "initialize");
    lisp.define_method(&class, initialize, |lisp, (this, start): (Value, i64)| {
        lisp.set_slot(&this, "balance", start).map(|()| this)
    })
    .unwrap();
    lisp.define_method(&class, "deposit", |lisp, (this, Rest(sums)): (Value, Rest<i64>)| {
        let balance = lisp.slot::<i64>(&this, "balance")? + sums.iter().sum::<i64>();
        lisp.set_slot(&this, "balance", balance).map(|()| balance)
    })
    .unwrap();
    class
}

#[test]
fn a_host_class_is_used_from_both_sides() {
    in_dialects(WITH_OBJECTS, |lisp, s| {
        let (class, new) = (define_account(lisp, s), s.pick("new", "make"));
        let account: Value = lisp.send(&class, new, 10).unwrap();
        assert_eq!(lisp.kind(&account), Ok(ValueKind::Object));
        assert_eq!(lisp.send(&account, "deposit", (1, 2)), Ok(13));
        exec(lisp, &s.defun("pay", "a n", &s.send("a", "deposit", "n n")));
        assert_eq!(lisp.call("pay", (&account, 5)), Ok(23));
        assert_eq!(lisp.eval(&format!("(pay {} 1)", s.send("Account", new, "100"))), Ok(102));

        let error = lisp.send::<()>(&account, "deposit", Symbol("all")).unwrap_err();
        assert_eq!(error.message(), "deposit: argument 2: expected an integer, not a symbol");
        assert!(lisp.send::<()>(&account, "withdraw", ()).is_err());
        assert!(lisp.send::<()>(5, "deposit", ()).is_err());
        assert!(lisp.slot::<()>(&account, "owner").is_err());
        assert!(lisp.define_method(&account, "odd", |_, ()| Ok(())).is_err());
        assert!(lisp.define_class("Odd", &[account], &[]).is_err());
    });
}

#[test]
fn a_program_extends_a_host_class() {
    in_dialects(WITH_OBJECTS, |lisp, s| {
        define_account(lisp, s);
        exec(
            lisp,
            s.pick(
                "(setq Saver (Class 'new Account))
                 (Saver 'ivars '(rate))
                 (Saver 'answer 'grow '(n) '((setq rate n) (self 'deposit rate)))
                 (setq saver (Saver 'new 50))",
                "(define Saver (make <type> (list Account) '(rate)))
                 (define grow (make <operation>))
                 (add-method (grow (Saver rate) self n) (set! rate n) (deposit self rate))
                 (define saver (make Saver 50))",
            ),
        );
        let saver: Value = lisp.get("saver").unwrap();
        assert_eq!(lisp.send(&saver, "grow", 3), Ok(53));
        assert_eq!((lisp.slot(&saver, "rate"), lisp.slot(&saver, "balance")), (Ok(3), Ok(53)));
    });
}

#[test]
fn a_method_reaches_the_one_that_it_overrides() {
    in_dialects(WITH_OBJECTS, |lisp, s| {
        let account = define_account(lisp, s);
        let taxed = lisp.define_class("Taxed", std::slice::from_ref(&account), &[]).unwrap();
        let bonus = lisp.define_class("Bonus", std::slice::from_ref(&taxed), &[]).unwrap();
        lisp.define_method(&taxed, "deposit", move |lisp, (this, sum): (Value, i64)| {
            lisp.tail_send_super(&account, this, "deposit", sum / 2)
        })
        .unwrap();
        lisp.define_method(&bonus, "deposit", move |lisp, (this, sum): (Value, i64)| {
            Ok([lisp.send_super::<i64>(&taxed, this, "deposit", sum + 2)?])
        })
        .unwrap();
        let object: Value = lisp.send(&bonus, s.pick("new", "make"), 100).unwrap();
        assert_eq!(lisp.send(&object, "deposit", 8), Ok(vec![105]));
    });
}

struct Counter(i64);

impl HostType for Counter {
    const NAME: &str = "counter";
}

#[test]
fn a_host_type_answers_messages() {
    in_dialects(WITH_OBJECTS, |lisp, s| {
        lisp.set("c", Counter(0)).unwrap();
        let class = lisp.define_type(Counter::NAME).unwrap();
        assert_eq!(lisp.define_type(Counter::NAME), lisp.get(s.pick("counter", "<counter>")));
        lisp.define_method(&class, "bump", |_, (this, by): (Host<Counter>, i64)| {
            this.borrow_mut()?.0 += by;
            Ok(this.borrow()?.0)
        })
        .unwrap();
        exec(
            lisp,
            s.pick(
                "(counter 'answer 'twice '(n) '((self 'bump n) (self 'bump n)))",
                "(define twice (make <operation>))
                 (add-method (twice (<counter>) self n) (bump self n) (bump self n))",
            ),
        );
        exec(lisp, &s.defun("f", "x n", &s.send("x", "twice", "(+ n 1)")));
        assert_eq!(lisp.eval("(list (f c 1) (f c 2))"), Ok(vec![4, 10]));
        assert_eq!(lisp.send(Counter(5), "bump", 1), Ok(6));
        assert!(lisp.eval::<()>(&s.send("c", "deposit", "")).is_err());
    });
}

#[test]
fn what_a_dialect_lacks_is_unsupported() {
    in_dialects(&[Dialect::Slisp], |lisp, _| {
        assert_eq!(kind_of(lisp.define_class("A", &[], &[])), ErrorKind::Unsupported);
        assert_eq!(kind_of(lisp.send::<()>(1, "show", ())), ErrorKind::Unsupported);
    });
    in_dialects(&[Dialect::Xlisp12], |lisp, _| {
        let object: Value = lisp.get("Object").unwrap();
        let supers = [object.clone(), object.clone()];
        assert_eq!(kind_of(lisp.define_class("A", &supers, &[])), ErrorKind::Unsupported);
        assert_eq!(kind_of(lisp.catch::<(), _>(&object, |_, _| Ok(()))), ErrorKind::Unsupported);
    });
}

#[test]
fn ll_has_several_supertypes_setters_and_methods_on_builtin_types() {
    in_dialects(&[Dialect::Ll], |lisp, s| {
        let supers =
            [define_account(lisp, s), lisp.define_class("<named>", &[], &["name"]).unwrap()];
        lisp.define_class("<both>", &supers, &[]).unwrap();
        let named = &supers[1];
        lisp.define_method(named, "name", |lisp, this: Value| lisp.slot::<Value>(&this, "name"))
            .unwrap();
        lisp.define_method(named, "set-name!", |lisp, (this, name): (Value, Value)| {
            lisp.set_slot(&this, "name", name)
        })
        .unwrap();
        exec(lisp, "(define b (make <both> 1)) (set! (name b) 7)");
        assert_eq!(lisp.eval("(list (name b) (deposit b 1))"), Ok(vec![7, 2]));

        let (string, plus): (Value, Value) = (eval(lisp, "<string>"), eval(lisp, "+"));
        lisp.define_method(&string, &plus, |_, (a, b): (String, String)| Ok(a + &b)).unwrap();
        assert_eq!(eval::<String>(lisp, "(+ \"a\" \"b\")"), "ab");
    });
}

#[test]
fn ll_catches_by_type_across_the_host() {
    in_dialects(&[Dialect::Ll], |lisp, _| {
        let (number, error): (Value, Value) = (eval(lisp, "<number>"), eval(lisp, "<error>"));
        assert_eq!(lisp.catch(&number, |_, _| Ok(1)), Ok(1));
        exec(lisp, "(define left #f)");
        exec(
            lisp,
            "(define (throw k) (dynamic-wind list (lambda () (k 2)) (lambda () (set! left #t))))",
        );
        let caught = lisp.catch(&number, |lisp, escape| {
            let error = lisp.call::<()>("throw", escape).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Escape);
            Err::<(), _>(error)
        });
        assert_eq!((caught, lisp.get("left")), (Ok(2), Ok(true)));

        let raised: Value =
            lisp.catch(&error, |lisp, _| lisp.eval::<()>("(error \"so\")")).unwrap();
        assert_eq!(lisp.call("error-message", raised), Ok("so".to_owned()));
        lisp.define_function("refuse", |_, ()| Err::<(), _>(Error::runtime("no"))).unwrap();
        assert_eq!(
            eval::<String>(lisp, "(catch <error> (lambda (k) (refuse)) error-message)"),
            "no"
        );
    });
}

#[test]
fn a_continuation_leaves_a_host_function_but_cannot_come_back() {
    in_dialects(&[Dialect::Ll], |lisp, _| {
        lisp.define_function("run", |lisp, f: Value| lisp.call::<Value>(f, ())).unwrap();
        lisp.define_function("hush", |lisp, f: Value| Ok(lisp.call::<()>(f, ()).is_ok())).unwrap();
        assert_eq!(lisp.eval("(+ 1 (call/cc (lambda (k) (run (lambda () (k 1))) 5)))"), Ok(2));
        assert_eq!(lisp.eval("(call/cc (lambda (k) (hush (lambda () (k 1))) 5))"), Ok(5));
        exec(lisp, "(define inside (run (lambda () (call/cc values))))");
        assert_eq!(failure(lisp, "(inside 1)").0, ErrorKind::Runtime);
    });
}
