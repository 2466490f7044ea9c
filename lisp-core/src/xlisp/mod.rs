//! The XLISP dialects. Their engine is not written yet.

use crate::runtime::{Engine, Runtime};
use crate::{Error, ErrorKind, Source};

pub(crate) static VERSION_1_1: () = ();
pub(crate) static MANUAL_1_1: () = ();
pub(crate) static VERSION_1_2: () = ();

pub(crate) fn start(_version: &(), runtime: Runtime) -> Box<dyn Engine> {
    Box::new(runtime)
}

impl Engine for Runtime {
    fn runtime(&mut self) -> &mut Runtime {
        self
    }

    fn interact(&mut self, sources: &[Source]) -> Result<(), Error> {
        self.run(sources)
    }

    fn run(&mut self, _sources: &[Source]) -> Result<(), Error> {
        Err(Error::new(
            ErrorKind::Runtime,
            "the native engine is not written yet",
        ))
    }
}
