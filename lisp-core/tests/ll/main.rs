//! The ll dialect through the public API.

mod embedding;
mod limits;
mod outside;
mod session;

use lisp_core::{
    Builder, Console, Dialect, Error, Files, Input, Interpreter, LineRequest, Rest, Source, Value,
};
use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};
use std::io;
use std::rc::Rc;

const HARNESS: &str = include_str!("harness.scm");

#[derive(Clone, Default)]
struct Bytes(Rc<RefCell<Vec<u8>>>);

impl io::Write for Bytes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A console and a folder, in memory.
#[derive(Clone, Default)]
struct World {
    screen: Bytes,
    typed: Rc<RefCell<VecDeque<String>>>,
    files: Rc<RefCell<HashMap<String, Bytes>>>,
}

impl Console for World {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        io::Write::write_all(&mut self.screen, bytes)
    }

    fn read_line(&mut self, _request: &LineRequest<'_>) -> Input<Vec<u8>> {
        let Some(line) = self.typed.borrow_mut().pop_front() else {
            return Input::Ended;
        };
        self.write(format!("{line}\n").as_bytes()).unwrap();
        if line == "^C" { Input::Interrupted } else { Input::Typed(line.into()) }
    }
}

impl Files for World {
    fn open(&mut self, name: &str) -> io::Result<Box<dyn io::Read>> {
        let file = self.files.borrow().get(name).cloned().ok_or(io::ErrorKind::NotFound)?;
        Ok(Box::new(io::Cursor::new(file.0.borrow().clone())))
    }

    fn create(&mut self, name: &str) -> io::Result<Box<dyn io::Write>> {
        Ok(Box::new(self.add(name, "")))
    }
}

impl World {
    fn builder(&self) -> Builder {
        Interpreter::builder(Dialect::Ll).console(self.clone()).files(self.clone())
    }

    fn add(&self, name: &str, bytes: impl Into<Vec<u8>>) -> Bytes {
        let file = Bytes(Rc::new(RefCell::new(bytes.into())));
        self.files.borrow_mut().insert(name.into(), file.clone());
        file
    }

    /// What has been shown since the last call.
    fn shown(&self) -> String {
        String::from_utf8(self.screen.0.take()).unwrap()
    }

    fn run(&self, lisp: &mut Interpreter, text: &str) -> Result<String, Error> {
        lisp.run(&[Source::new("test.scm", text)]).map(|_| self.shown())
    }
}

/// Runs a file of checks, with and without stress on the collector.
fn check(program: &str) {
    for stress in [false, true] {
        let world = World::default();
        let mut lisp = world.builder().stress_collector(stress).build();
        world.run(&mut lisp, HARNESS).unwrap();
        assert_eq!(world.run(&mut lisp, program).unwrap(), "");
        let counts = world.run(&mut lisp, "(test-end)").unwrap();
        let words: Vec<_> = counts.split(' ').collect();
        let written = program.matches("\n(test ").count() + program.matches("\n(fails ").count();
        assert!(words[0] == words[2] && words[0].parse::<usize>().unwrap() >= written, "{counts}");
    }
}

#[test]
fn the_examples_of_the_manual() {
    check(include_str!("programs/manual.scm"));
}

#[test]
fn the_report_by_its_sections() {
    check(include_str!("programs/report.scm"));
}

#[test]
fn objects() {
    check(include_str!("programs/objects.scm"));
}

#[test]
fn errors() {
    check(include_str!("programs/errors.scm"));
}

#[test]
fn control() {
    check(include_str!("programs/control.scm"));
}

#[test]
fn data() {
    check(include_str!("programs/data.scm"));
}

/// The names that are bound or are syntax when ll starts, as a line editor is told them.
fn builtin_names() -> Vec<String> {
    struct Names(Rc<RefCell<Vec<String>>>);
    impl Console for Names {
        fn write(&mut self, _bytes: &[u8]) -> io::Result<()> {
            Ok(())
        }

        fn read_line(&mut self, request: &LineRequest<'_>) -> Input<Vec<u8>> {
            self.0.replace(request.symbols());
            Input::Ended
        }
    }
    let names = Rc::default();
    let mut lisp = World::default().builder().console(Names(Rc::clone(&names))).build();
    lisp.run(&[]).unwrap();
    let is_builtin = |name: &String| match lisp.eval::<()>(name) {
        Ok(()) => true,
        Err(error) => error.message().starts_with("keyword"),
    };
    names.take().into_iter().filter(is_builtin).collect()
}

#[test]
fn the_reference_names_every_builtin() {
    let page = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/ll.md");
    let page = std::fs::read_to_string(page).unwrap();
    let code = page.lines().flat_map(|line| line.split('`').skip(1).step_by(2));
    let words: Vec<_> = code.flat_map(|code| code.split([' ', '(', ')'])).collect();
    let mut names = builtin_names();
    assert!(names.len() > 300, "{names:?}");
    // The page gives `caar` to `cddddr` as a range.
    names.retain(|name| !words.contains(&&**name) && name.replace(['a', 'd'], "") != "cr");
    assert_eq!(names, [""; 0]);
}

/// Each builtin is given values of every sort, and may fail in any way but a panic.
#[test]
fn no_argument_makes_a_builtin_panic() {
    let mut lisp = World::default().builder().build();
    let samples = "(list 0 -1 *fixnum:max* (expt 2 70) 1/2 +nan.0 #\\é \"é\" 'a '() '(1 . 2) (list 1) (vector 1) list
              <pair> (make <type> (list <error> <vector>) '()) (make <object>) (values))";
    let samples: Vec<Value> = lisp.eval(samples).unwrap();
    let mut calls = 0;
    for name in builtin_names() {
        let Ok(builtin) = lisp.get::<Value>(&name) else { continue };
        for (index, first) in samples.iter().enumerate() {
            let mut call = |arguments: Vec<&Value>| {
                lisp.set_fuel(Some(10_000));
                calls += usize::from(lisp.call::<()>(&builtin, Rest(arguments)).is_ok());
            };
            call(vec![first]);
            for (other, second) in samples.iter().enumerate() {
                call(vec![first, second]);
                call(vec![first, second, &samples[(index + other) % samples.len()]]);
            }
        }
    }
    assert!(calls > 1000, "only {calls} calls succeeded");
}

#[test]
fn symbols_are_folded_only_on_request() {
    let world = World::default();
    let text = "(write (list (eq? 'a 'A) 'Martin #\\A \"B\" (string->symbol \"C\")))";
    let run = |fold| world.run(&mut world.builder().fold_case(fold).build(), text).unwrap();
    assert_eq!(run(false), "(#f Martin #\\A \"B\" C)");
    assert_eq!(run(true), "(#t martin #\\A \"B\" C)");
}

#[test]
fn any_bytes_survive_a_copy_by_characters() {
    let world = World::default();
    let bytes: Vec<u8> = (0..=255).chain("é€😀\r\n\x1a".bytes().cycle().take(20_000)).collect();
    world.add("in", bytes.clone());
    let copy = r#"(define in (open-input-file "in")) (define out (open-output-file "out"))
        (do ((c (read-char in) (read-char in))) ((eof-object? c)) (write-char c out))"#;
    let mut lisp = world.builder().build();
    world.run(&mut lisp, copy).unwrap();
    assert_eq!(world.files.borrow()["out"].0.take(), bytes);
}

#[test]
fn an_unhandled_error_has_its_file_line_and_backtrace() {
    let world = World::default();
    world.add("inner.scm", "(define (f x)\n  (+ 1 (car x)))\n\n(display\n (f 5))");
    let mut lisp = world.builder().build();
    let error = world.run(&mut lisp, "1\n(load \"inner\")").unwrap_err();
    assert_eq!(error.to_string(), "inner.scm:4: car: 5 is not a pair");
    assert_eq!(error.backtrace(), ["(car x) in f [inner.scm:1]", "(f 5) [inner.scm:4]"]);
    let mut message = |text| world.run(&mut lisp, text).unwrap_err().to_string();
    assert_eq!(message("1\n\n(f '(1)) )"), "test.scm:3: unexpected closing parenthesis");
    assert_eq!(message("1\n(if)"), "test.scm:2: expected (if TEST THEN [ELSE]), not (if)");
    assert_eq!(
        message("1\n(f\n\"a)"),
        "test.scm:3: the text ends inside the string that opens here"
    );
    assert_eq!(
        message("(add-method (handle-error (<error>)) 1) (f 5)"),
        "test.scm:1: handle-error takes 0 arguments, not 1"
    );
}

#[test]
fn with_no_source_the_program_comes_from_the_console() {
    let run = |lines: &[&str]| {
        let world = World::default();
        world.typed.borrow_mut().extend(lines.iter().map(|&line| line.to_owned()));
        let outcome = world.builder().build().run(&[]).map_err(|error| error.to_string());
        outcome.map(|_| world.shown())
    };
    assert_eq!(run(&["(write (read)) x", "; end"]).as_deref(), Ok("(write (read)) x\nx; end\n"));
    assert_eq!(run(&["1", "", "(car", "5)"]), Err("<stdin>:3: car: 5 is not a pair".into()));
    let unfinished = "<stdin>:2: the text ends inside the list that opens here";
    assert_eq!(run(&["1", "(car", "5"]), Err(unfinished.into()));
}

#[test]
fn an_unfinished_file_is_found_before_it_runs() {
    let check = |text| {
        Source::new("f", text).check_complete(Dialect::Ll).map_err(|error| error.to_string())
    };
    assert_eq!(check("(a #\\( #\\\" #;b) #| ( #| \" |# |# ; (\n\"\\\"(\""), Ok(()));
    assert_eq!(
        check("()\n(a #\\)"),
        Err("f:2: the text ends inside the list that opens here".into())
    );
    assert_eq!(
        check("\n\n#| #| |#"),
        Err("f:3: the text ends inside the comment that opens here".into())
    );
}
