//! The interpreter as its host sees it.

use crate::runtime::{Engine, Host, Runtime, Settings};
use crate::{Console, Dialect, Error, ErrorKind, Files, IntWidth, Limits, Source};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// How a run ended, when no error ended it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// There was nothing more to read.
    EndOfInput,
    /// The program called `exit`.
    Exited,
}

/// The choices for a new [`Interpreter`].
#[must_use]
pub struct Builder {
    dialect: Dialect,
    settings: Settings,
    host: Host,
}

impl Builder {
    /// Gives the program a console. Without one, output is dropped and there is no input.
    pub fn console(mut self, console: impl Console + 'static) -> Self {
        self.host.console = Box::new(console);
        self
    }

    /// Gives the program files. Without this it can open none.
    pub fn files(mut self, files: impl Files + 'static) -> Self {
        self.host.files = Box::new(files);
        self
    }

    /// Sets the width of integers. By default XLISP's have 16 bits and SLisp's 64.
    pub fn int_width(mut self, width: IntWidth) -> Self {
        self.settings.int_width = Some(width);
        self
    }

    /// Makes the reader fold the letters of symbols to lower case.
    pub fn fold_case(mut self, fold: bool) -> Self {
        self.settings.fold_case = fold;
        self
    }

    /// Sets the limits.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.settings.limits = limits;
        self
    }

    /// Shares a flag that any thread or signal handler may set to stop the evaluation. The
    /// interpreter clears it when it obeys.
    pub fn interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.host.interrupt = flag;
        self
    }

    /// Collects garbage at every safe point and overwrites what is freed. Very slow; for tests.
    pub fn stress_collector(mut self, stress: bool) -> Self {
        self.settings.stress = stress;
        self
    }

    /// Makes the interpreter.
    pub fn build(self) -> Interpreter {
        let runtime = Runtime::new(self.settings, self.host);
        let engine = match self.dialect {
            Dialect::Xlisp11 => crate::xlisp::start(&crate::xlisp::VERSION_1_1, runtime),
            Dialect::Xlisp11Manual => crate::xlisp::start(&crate::xlisp::MANUAL_1_1, runtime),
            Dialect::Xlisp12 => crate::xlisp::start(&crate::xlisp::VERSION_1_2, runtime),
            Dialect::Slisp => crate::slisp::start(runtime),
            Dialect::Ll => crate::ll::start(runtime),
        };
        Interpreter { engine }
    }
}

/// One Lisp world. A process may have any number.
pub struct Interpreter {
    engine: Box<dyn Engine>,
}

impl Interpreter {
    /// Starts to build an interpreter.
    pub fn builder(dialect: Dialect) -> Builder {
        Builder { dialect, settings: Settings::default(), host: Host::default() }
    }

    /// Allows about so many more calls and loop turns, or any number with `None`. When the fuel
    /// runs out the evaluation fails with [`ErrorKind::OutOfFuel`].
    pub fn set_fuel(&mut self, fuel: Option<u64>) {
        self.engine.runtime().host.fuel = fuel;
    }

    /// Holds a session on the console as the original does: the banner, `sources` as if named on
    /// its command line, then prompts, results and errors until the input ends or the program
    /// exits. An interrupt returns to the prompt. It fails only when the fuel runs out or the
    /// console cannot be written.
    pub fn interact(&mut self, sources: &[Source]) -> Result<Ending, Error> {
        let outcome = self.engine.interact(sources);
        self.finish(outcome)
    }

    /// Runs `sources` with no banner, prompt or results, up to the first error.
    pub fn run(&mut self, sources: &[Source]) -> Result<Ending, Error> {
        let outcome = self.engine.run(sources);
        self.finish(outcome)
    }

    fn finish(&mut self, outcome: Result<(), Error>) -> Result<Ending, Error> {
        let flushed = self.engine.runtime().flush();
        let ending = match outcome {
            Ok(()) => Ending::EndOfInput,
            Err(error) if error.kind() == ErrorKind::InputEnded => Ending::EndOfInput,
            Err(error) if error.kind() == ErrorKind::Exited => Ending::Exited,
            Err(error) => return Err(error),
        };
        flushed.map(|()| ending)
    }
}
