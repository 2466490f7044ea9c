//! SLisp, through the public interface.

mod limits;
mod operators;
mod scope;
mod session;
mod text;

use lisp_core::{Builder, Console, Dialect, Error, Files, Input, Interpreter, LineRequest, Source};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::io;
use std::rc::Rc;

/// A console that echoes the lines it is to type, and a few files.
#[derive(Clone, Default)]
struct World {
    shown: Rc<RefCell<Vec<u8>>>,
    typed: VecDeque<&'static str>,
    files: &'static [(&'static str, &'static str)],
}

impl Console for World {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.shown.borrow_mut().extend(bytes);
        Ok(())
    }

    fn read_line(&mut self, _: &LineRequest<'_>) -> Input<Vec<u8>> {
        let Some(line) = self.typed.pop_front() else {
            return Input::Ended;
        };
        self.shown.borrow_mut().extend(format!("{line}\n").bytes());
        Input::Typed(line.into())
    }
}

impl Files for World {
    fn open(&mut self, name: &str) -> io::Result<Box<dyn io::Read>> {
        let file = self.files.iter().find(|file| file.0 == name);
        Ok(Box::new(file.ok_or(io::ErrorKind::NotFound)?.1.as_bytes()))
    }
}

impl World {
    fn builder(&self) -> Builder {
        Interpreter::builder(Dialect::Slisp).console(self.clone()).files(self.clone())
    }

    /// What has been shown since the last time.
    fn take(&self) -> String {
        String::from_utf8(self.shown.take()).unwrap()
    }

    fn run(&self, lisp: &mut Interpreter, program: &str) -> Result<String, Error> {
        lisp.run(&[Source::new("test", program)]).map(|_| self.take())
    }
}

/// What `program` prints, or its error's message after a `!`.
fn outcome(program: &str, stress: bool) -> String {
    let world = World::default();
    let mut lisp = world.builder().stress_collector(stress).build();
    world.run(&mut lisp, program).unwrap_or_else(|error| format!("!{}", error.message()))
}

/// Checks the value of each row's forms: stepped, compiled, and with the collector under stress.
#[track_caller]
fn check(rows: &[(&str, &str)]) {
    for (forms, expected) in rows {
        let stepped = format!("(print (progn {forms}))");
        let compiled = format!("(defun whole () {forms}) (print (whole))");
        for program in [stepped, compiled] {
            assert_eq!(outcome(&program, false), *expected, "{program}");
            assert_eq!(outcome(&program, true), *expected, "under stress: {program}");
        }
    }
}
