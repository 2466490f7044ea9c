//! Evaluating, converting, reading, printing, handles and host types.

use super::*;
use lisp_core::{
    Bytes, Constant, Host, HostType, IntWidth, Pair, Source, Symbol, Value, ValueKind, Vector,
};
use std::fmt;

#[test]
fn text_forms_and_files_are_evaluated() {
    everywhere(|lisp, s| {
        assert_eq!(lisp.eval("1 (+ 1 1) ; the last value counts"), Ok(2));
        exec(lisp, "");
        let form = lisp.value(Pair(Symbol("+"), [20, 22])).unwrap();
        assert_eq!(lisp.eval_form(&form), Ok(42));
        s.world.add("a.txt", format!("{}\r\n(twice 4)\r\n", s.defun("twice", "n", "(+ n n)")));
        assert_eq!(lisp.load("a.txt"), Ok(8));
        assert_eq!(lisp.call("twice", 5), Ok(10));
        assert!(lisp.file_exists("a.txt") && !lisp.file_exists("b.txt"));
        assert_eq!(kind_of(lisp.load::<()>("b.txt")), ErrorKind::Io);
    });
}

#[test]
fn a_programs_own_load_is_finished_when_the_host_gets_control() {
    everywhere(|lisp, s| {
        let load = if s.dialect == Dialect::Xlisp12 { "(load \"f\")" } else { "(load \"f.lsp\")" };
        s.world.add("f.lsp", s.defun("f", "", "1"));
        assert_eq!(lisp.eval(&format!("{load} (f)")), Ok(1));
        s.world.add("f.lsp", s.defun("f", "", "2"));
        let form = lisp.read(load).unwrap();
        lisp.eval_form::<()>(form).unwrap();
        assert_eq!(lisp.call("f", ()), Ok(2));
    });
}

#[test]
fn what_was_written_to_a_file_is_there_when_the_host_gets_control() {
    in_dialects(&[Dialect::Xlisp11, Dialect::Xlisp12, Dialect::Ll], |lisp, s| {
        let text = match s.dialect {
            Dialect::Xlisp11 => r#"(setq f (fopen "out" "w")) (fputs "hi" f)"#,
            Dialect::Xlisp12 => r#"(setq f (openo "out")) (princ "hi" f)"#,
            _ => r#"(define f (open-output-file "out")) (display "hi" f)"#,
        };
        exec(lisp, text);
        assert_eq!(s.world.files.borrow()["out"], b"hi");
        let file: Value = lisp.get("f").unwrap();
        assert_eq!(lisp.kind(&file), Ok(ValueKind::File));
    });
}

#[test]
fn there_are_no_files_until_the_host_gives_them() {
    for &dialect in Dialect::ALL {
        let mut lisp = Interpreter::new(dialect);
        assert!(!lisp.file_exists("Cargo.toml"));
        assert_eq!(kind_of(lisp.load::<()>("Cargo.toml")), ErrorKind::Io);
    }
}

#[test]
fn an_error_has_its_kind_place_and_backtrace() {
    everywhere(|lisp, s| {
        let text = format!("{}\n\n(list (bad 5))", s.defun("bad", "n", "(list (car n))"));
        let error = lisp.eval_source::<()>(&Source::new("my.lsp", text)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Runtime);
        assert!(error.to_string().starts_with("my.lsp:3: "), "{error}");
        assert!(error.backtrace().iter().any(|line| line.contains("(bad 5)")), "{error:?}");
        assert_eq!(failure(lisp, ")").0, ErrorKind::Syntax);
        assert_eq!(s.world.take_shown(), "");
    });
}

#[test]
fn nothing_of_incomplete_text_is_evaluated() {
    everywhere(|lisp, s| {
        lisp.set("n", 1).unwrap();
        for end in ["(list 1", "\"abc"] {
            let text = format!("{} {end}", s.setq("n", "2"));
            assert_eq!(failure(lisp, &text).0, ErrorKind::Incomplete);
            assert_eq!(kind_of(lisp.read(end)), ErrorKind::Incomplete);
        }
        assert_eq!(lisp.get("n"), Ok(1));
        assert_eq!(failure(lisp, "'").0, ErrorKind::Incomplete);
        assert_eq!(kind_of(lisp.read("1 '")), ErrorKind::Incomplete);
        assert_eq!(kind_of(lisp.read(" ; nothing")), ErrorKind::Incomplete);
        assert_eq!(kind_of(lisp.read("1 2")), ErrorKind::Syntax);
    });
}

#[test]
fn values_come_back_as_they_went() {
    fn check<T>(lisp: &mut Interpreter, sent: T, kind: ValueKind)
    where
        T: lisp_core::IntoLisp + FromLisp + Clone + PartialEq + fmt::Debug,
    {
        let value = lisp.value(sent.clone()).unwrap();
        lisp.collect_garbage().unwrap();
        assert_eq!((lisp.kind(&value), lisp.convert(&value)), (Ok(kind), Ok(sent)));
    }
    everywhere(|lisp, s| {
        check(lisp, -32768, ValueKind::Integer);
        check(lisp, true, s.pick(ValueKind::Symbol, ValueKind::Boolean));
        check(lisp, false, s.pick(ValueKind::Nil, ValueKind::Boolean));
        check(lisp, None::<i64>, s.pick(ValueKind::Nil, ValueKind::Boolean));
        check(lisp, Some(false), s.pick(ValueKind::Nil, ValueKind::Boolean));
        check(lisp, 'é', s.pick(ValueKind::Integer, ValueKind::Character));
        check(lisp, "naïve \"text\"\n".repeat(50), ValueKind::String);
        check(lisp, Bytes(vec![1, 0xFF, 0, 2]), ValueKind::String);
        check(lisp, Symbol("Some-Name".to_owned()), ValueKind::Symbol);
        check(lisp, Vec::<i64>::new(), ValueKind::Nil);
        check(lisp, vec![vec!["a".to_owned()], vec![], vec!["b".into(); 3]], ValueKind::Pair);
        check(lisp, Pair("car".to_owned(), Pair(1, 2)), ValueKind::Pair);
        if matches!(s.dialect, Dialect::Slisp | Dialect::Ll) {
            [i64::MIN, i64::MAX].into_iter().for_each(|n| check(lisp, n, ValueKind::Integer));
            [0.25, -3e30_f32].into_iter().for_each(|x| check(lisp, x, ValueKind::Float));
            assert_eq!(lisp.call("+", (0.5, 1)), Ok(1.5));
        } else {
            assert_eq!(kind_of(lisp.value(0.5)), ErrorKind::Unsupported);
        }
        if s.is_ll() {
            check(lisp, i128::MIN, ValueKind::Integer);
            check(lisp, Vector(vec![1, 2]), ValueKind::Vector);
        } else {
            assert_eq!(kind_of(lisp.value(Vector(vec![1]))), ErrorKind::Unsupported);
        }
    });
}

#[test]
fn an_integer_is_never_wrapped_round() {
    let mut narrow = Interpreter::new(Dialect::Xlisp11);
    assert_eq!(narrow.value(32768).unwrap_err().message(), "32768 does not fit in 16 bits");
    let mut wide = Interpreter::builder(Dialect::Xlisp11).int_width(IntWidth::Bits64).build();
    assert_eq!(wide.call("-", (i64::MAX, 1)), Ok(i64::MAX - 1));
    assert_eq!(kind_of(wide.value(u64::MAX)), ErrorKind::WrongType);
    let message = wide.eval::<u8>("256").unwrap_err().to_string();
    assert_eq!(message, "expected an integer from 0 to 255, not 256");
}

#[test]
fn ll_has_values_of_its_own() {
    in_dialects(&[Dialect::Ll], |lisp, _| {
        let constants = [Constant::Nil, Constant::Undefined, Constant::Unspecified];
        assert_eq!(lisp.written(constants).unwrap(), "(() #u #s)");
        assert_eq!(lisp.call("eof-object?", Constant::EndOfFile), Ok(true));
        assert_eq!(lisp.eval("(/ 1 4)"), Ok(0.25));
        assert_eq!(lisp.eval("(expt 2 100)"), Ok(1_i128 << 100));
        assert_eq!(kind_of(lisp.eval::<i128>("(expt 2 200)")), ErrorKind::WrongType);
        assert_eq!(kind_of(lisp.eval::<i64>("1.0")), ErrorKind::WrongType);
        assert_eq!(lisp.eval("'()"), Ok(true));
        let pair = lisp.immutable_pair(1, 2).unwrap();
        assert!(
            lisp.set_car(&pair, 3).is_err() && lisp.call::<()>("set-car!", (&pair, 3)).is_err()
        );
        assert_eq!(lisp.convert(&pair), Ok(Pair(1, 2)));
    });
}

#[test]
fn a_wrong_value_is_named_with_its_place() {
    everywhere(|lisp, _| {
        let message = lisp.eval::<Vec<Vec<i64>>>("'((1) (2 \"x\"))").unwrap_err().to_string();
        assert_eq!(message, "element 2: element 2: expected an integer, not a string");
        let pair = lisp.value(Pair(1, 2)).unwrap();
        assert_eq!(kind_of(lisp.convert::<Vec<i64>>(&pair)), ErrorKind::WrongType);
        lisp.set_cdr(&pair, &pair).unwrap();
        let message = lisp.convert::<Vec<i64>>(&pair).unwrap_err().to_string();
        assert_eq!(message, "expected a list, not a circular one");
        let bytes = lisp.value(Bytes([0xFF])).unwrap();
        assert_eq!(kind_of(lisp.convert::<String>(&bytes)), ErrorKind::WrongType);
        assert_eq!(kind_of(lisp.set_car(&bytes, 1)), ErrorKind::WrongType);
        assert_eq!(kind_of(lisp.get::<Value>(&bytes)), ErrorKind::WrongType);
        assert!(lisp.call::<()>(&bytes, ()).is_err());
    });
}

#[test]
fn values_are_read_and_written() {
    everywhere(|lisp, s| {
        let forms = lisp.read_all("(a \"b c\" (1)) ; so\n2").unwrap();
        assert_eq!(lisp.written(&forms[..]).unwrap(), "((a \"b c\" (1)) 2)");
        assert_eq!(lisp.displayed(&forms[0]).unwrap(), "(a b c (1))");
        lisp.print("to the console").unwrap();
        assert_eq!(s.world.take_shown(), "to the console");
    });
}

#[test]
fn changing_a_functions_list_changes_the_function() {
    in_dialects(&[Dialect::Xlisp11], |lisp, _| {
        exec(lisp, "(defun f (n) (+ n 1))");
        assert_eq!(lisp.call("f", 1), Ok(2));
        let Pair((), Pair(body, ())): Pair<(), Pair<Value, ()>> = lisp.get("f").unwrap();
        lisp.set_car(&body, Symbol("-")).unwrap();
        assert_eq!(lisp.call("f", 1), Ok(0));
    });
}

#[test]
fn a_form_that_the_host_changes_is_evaluated_as_it_now_stands() {
    everywhere(|lisp, _| {
        let form = lisp.value(Pair(Symbol("+"), [5, 3])).unwrap();
        assert_eq!(lisp.eval_form(&form), Ok(8));
        lisp.set_car(&form, Symbol("-")).unwrap();
        assert_eq!(lisp.eval_form(&form), Ok(2));
    });
}

#[test]
fn a_variable_is_shared_even_with_running_code() {
    everywhere(|lisp, s| {
        let level = lisp.define_variable("level", 0).unwrap();
        let inner = level.clone();
        lisp.define_function("raise-level", move |lisp, ()| {
            let now = inner.get(lisp)?;
            inner.set(lisp, now + 1)
        })
        .unwrap();
        let step = format!("(raise-level) {}", s.setq("level", "(+ level 2)"));
        exec(lisp, &s.repeat_while(&format!("({} 30 level)", s.greater()), &step));
        assert_eq!(level.get(lisp), Ok(30));
        exec(lisp, &s.setq("level", "'high"));
        let message = level.get(lisp).unwrap_err().to_string();
        assert_eq!(message, "level: expected an integer, not a symbol");
    });
}

#[test]
fn a_handle_works_only_in_its_own_interpreter() {
    everywhere(|lisp, s| {
        let mut other = s.builder().build();
        for text in ["1", "(list 1)"] {
            let value: Value = eval(lisp, text);
            assert_eq!(kind_of(other.set("x", &value)), ErrorKind::ForeignHandle);
            assert_eq!(kind_of(other.call::<()>("list", [&value])), ErrorKind::ForeignHandle);
            assert_eq!(kind_of(other.convert::<Value>(&value)), ErrorKind::ForeignHandle);
            other.define_function("leak", move |_, ()| Ok(value.clone())).unwrap();
            assert_eq!(failure(&mut other, "(leak)").0, ErrorKind::ForeignHandle);
        }
        let orphan: Value = eval(&mut other, "'a");
        drop(other);
        assert_eq!(kind_of(lisp.written(orphan.clone())), ErrorKind::StaleHandle);
    });
}

#[test]
fn a_reset_forgets_all_but_the_console_and_the_files() {
    everywhere(|lisp, s| {
        exec(lisp, &s.defun("f", "", "1"));
        let old: Value = eval(lisp, "(list 1)");
        lisp.reset();
        assert_eq!(kind_of(lisp.kind(&old)), ErrorKind::StaleHandle);
        assert_eq!(lisp.function("f").unwrap_err().message(), "there is no function f");
        s.world.add("a", "7");
        assert_eq!(lisp.load("a"), Ok(7));
        lisp.print("still here").unwrap();
        assert_eq!(s.world.take_shown(), "still here");
    });
}

/// The count of its `Rc` tells whether it has been dropped.
struct Token(Rc<i64>);

impl HostType for Token {
    const NAME: &str = "token";

    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[token {}]", self.0)
    }
}

struct Plain;

impl HostType for Plain {
    const NAME: &str = "plain";
}

#[test]
fn a_host_value_prints_itself_and_is_dropped_when_collected() {
    everywhere(|lisp, s| {
        let alive = Rc::new(7);
        lisp.set("kept", Token(alive.clone())).unwrap();
        let held = lisp.value(Token(alive.clone())).unwrap();
        lisp.value(Token(alive.clone())).unwrap();
        lisp.collect_garbage().unwrap();
        assert_eq!(Rc::strong_count(&alive), 3);

        assert_eq!(lisp.kind(&held), Ok(ValueKind::Host));
        assert_eq!(lisp.eval_form(&held), Ok(held.clone()));
        assert_eq!(lisp.written(Pair(&held, [Plain])).unwrap(), "([token 7] #<plain>)");
        exec(lisp, s.pick("(print kept)", "(write kept)"));
        assert_eq!(s.world.take_shown().trim(), "[token 7]");

        drop(held);
        lisp.set("kept", 0).unwrap();
        lisp.collect_garbage().unwrap();
        assert_eq!(Rc::strong_count(&alive), 1);
        lisp.set("kept", Token(alive.clone())).unwrap();
        lisp.reset();
        assert_eq!(Rc::strong_count(&alive), 1);
    });
}

#[test]
fn a_host_value_is_checked_and_lent_safely() {
    everywhere(|lisp, _| {
        lisp.define_function("both", |lisp, (a, b): (Host<Token>, Host<Token>)| {
            let _changing = a.borrow_mut()?;
            assert_eq!(lisp.written(a.value())?, "#<token>");
            Ok(*b.borrow()?.0)
        })
        .unwrap();
        lisp.set("a", Token(1.into())).unwrap();
        lisp.set("b", Token(2.into())).unwrap();
        lisp.set("p", Plain).unwrap();
        assert_eq!(lisp.eval("(both a b)"), Ok(2));
        assert_eq!(failure(lisp, "(both a a)").1, "this token is in use");
        assert_eq!(
            failure(lisp, "(both a p)").1,
            "both: argument 2: expected a value of the type token, not a value of the type plain"
        );
    });
}
