//! The embedding API. A case runs in every dialect, with the collector's stress switch off and on,
//! and as machine code.

mod dead_things;
mod functions;
mod hooks;
mod limits;
mod long_work;
mod many_names;
mod objects;
mod outside;
mod values;

use lisp_core::{
    Builder, Console, Dialect, ErrorKind, Files, FromLisp, Input, Interpreter, Limits, LineRequest,
    Tier,
};
use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};
use std::io;
use std::rc::Rc;

/// The console and the files of one test.
#[derive(Clone, Default)]
struct World {
    shown: Rc<RefCell<Vec<u8>>>,
    typed: Rc<RefCell<VecDeque<String>>>,
    files: Rc<RefCell<HashMap<String, Vec<u8>>>>,
}

impl World {
    fn add(&self, name: &str, text: impl Into<Vec<u8>>) {
        self.files.borrow_mut().insert(name.into(), text.into());
    }

    fn type_in(&self, lines: &str) {
        self.typed.borrow_mut().extend(lines.lines().map(String::from));
    }

    fn take_shown(&self) -> String {
        String::from_utf8(self.shown.take()).unwrap()
    }
}

impl Console for World {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.shown.borrow_mut().extend(bytes);
        Ok(())
    }

    fn read_line(&mut self, _: &LineRequest<'_>) -> Input<Vec<u8>> {
        let Some(line) = self.typed.borrow_mut().pop_front() else { return Input::Ended };
        self.shown.borrow_mut().extend(format!("{line}\n").bytes());
        Input::Typed(line.into())
    }
}

impl Files for World {
    fn open(&mut self, name: &str) -> io::Result<Box<dyn io::Read>> {
        let bytes = self.files.borrow().get(name).cloned().ok_or(io::ErrorKind::NotFound)?;
        Ok(Box::new(io::Cursor::new(bytes)))
    }

    fn create(&mut self, name: &str) -> io::Result<Box<dyn io::Write>> {
        self.add(name, "");
        Ok(Box::new(Created(self.clone(), name.into())))
    }
}

struct Created(World, String);

impl io::Write for Created {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.files.borrow_mut().entry(self.1.clone()).or_default().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// One way to run a case, and the dialect's own words for what the cases say.
#[derive(Clone)]
struct Setup {
    dialect: Dialect,
    stress: bool,
    tier: Option<Tier>,
    world: World,
}

impl Setup {
    /// For a case that is too long to run with stress.
    fn plain(dialect: Dialect) -> Self {
        Self { dialect, stress: false, tier: None, world: World::default() }
    }

    fn builder(&self) -> Builder {
        let builder = Interpreter::builder(self.dialect).stress_collector(self.stress);
        let builder = self.tier.into_iter().fold(builder, Builder::tier);
        builder.console(self.world.clone()).files(self.world.clone())
    }

    fn is_ll(&self) -> bool {
        self.dialect == Dialect::Ll
    }

    /// `other`, unless the dialect is ll.
    fn pick<T>(&self, other: T, ll: T) -> T {
        if self.is_ll() { ll } else { other }
    }

    fn defun(&self, name: &str, parameters: &str, body: &str) -> String {
        self.pick(
            format!("(defun {name} ({parameters}) {body})"),
            format!("(define ({name} {parameters}) {body})"),
        )
    }

    fn setq(&self, name: &str, form: &str) -> String {
        format!("({} {name} {form})", self.pick("setq", "set!"))
    }

    fn greater(&self) -> &str {
        if self.dialect == Dialect::Slisp { "gt" } else { ">" }
    }

    fn repeat_while(&self, test: &str, body: &str) -> String {
        self.pick(format!("(while {test} {body})"), format!("(do () ((not {test})) {body})"))
    }
}

fn with_heap(s: &Setup, bytes: usize) -> Interpreter {
    let mut limits = Limits::default();
    limits.heap = bytes;
    s.builder().limits(limits).build()
}

fn in_dialects(dialects: &[Dialect], case: impl Fn(&mut Interpreter, &Setup)) {
    for &dialect in dialects {
        for (stress, tier) in [(false, None), (true, None), (false, Some(Tier::Machine))] {
            println!("in {dialect}, stress {stress}, tier {tier:?}");
            let setup = Setup { dialect, stress, tier, world: World::default() };
            let mut lisp = setup.builder().build();
            case(&mut lisp, &setup);
            assert_works(&mut lisp);
        }
    }
}

fn everywhere(case: impl Fn(&mut Interpreter, &Setup)) {
    in_dialects(Dialect::ALL, case);
}

#[track_caller]
fn assert_works(lisp: &mut Interpreter) {
    assert_eq!(lisp.eval("(list (+ 1 2) (car '(4)))"), Ok(vec![3, 4]));
}

#[track_caller]
fn eval<T: FromLisp>(lisp: &mut Interpreter, text: &str) -> T {
    lisp.eval(text).unwrap_or_else(|error| panic!("{text}: {error:?}"))
}

#[track_caller]
fn exec(lisp: &mut Interpreter, text: &str) {
    eval(lisp, text)
}

/// The kind and the message of the error that `text` must end in.
#[track_caller]
fn failure(lisp: &mut Interpreter, text: &str) -> (ErrorKind, String) {
    let error = lisp.eval::<()>(text).expect_err(text);
    (error.kind(), error.message().to_owned())
}

#[track_caller]
fn kind_of<T>(result: lisp_core::Result<T>) -> ErrorKind {
    result.err().expect("an error").kind()
}
