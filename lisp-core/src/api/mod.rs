//! The interpreter as its host sees it.

mod arguments;
mod context;
mod convert;
mod functions;
mod hooks;
mod host_types;
mod objects;
mod value;

pub use arguments::{Arguments, Name, Parameters, Reply, Rest, Returned};
pub use convert::{Bytes, Constant, FromLisp, IntoLisp, Pair, Symbol, Vector};
pub use functions::Variable;
pub use host_types::Host;
pub use value::Value;

use crate::base::{Dialect, Error, ErrorKind, IntWidth, Limits, Source, Tier};
use crate::dynamic;
use crate::engine::{self, Console, Context, Engine, Files, Runtime, Services, Settings};
use std::fmt;
use std::ops::{Deref, DerefMut};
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
    settings: Settings,
    host: Services,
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
    /// interpreter clears it when it obeys, so if it is set while nothing runs, it stops the next
    /// evaluation.
    pub fn interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.host.meter.interrupt = flag;
        self
    }

    /// Shares a flag that any thread or signal handler may set to have the
    /// [break hook](Context::on_break) called, after which the evaluation goes on. With no hook it
    /// is an interrupt. The interpreter clears it when it obeys.
    pub fn break_flag(mut self, flag: Arc<AtomicBool>) -> Self {
        self.host.break_flag = flag;
        self
    }

    /// Runs all that can run on `tier` there from the first, so that tiers can be compared. By
    /// default a program starts as bytecode, and what it runs most becomes machine code.
    pub fn tier(mut self, tier: Tier) -> Self {
        self.settings.tier = Some(tier);
        self
    }

    /// Collects garbage at every safe point and overwrites what is freed. Very slow; for tests.
    pub fn stress_collector(mut self, stress: bool) -> Self {
        self.settings.stress = stress;
        self
    }

    /// Has XLISP treat text and file names as it did under CP/M, where it would otherwise suit a
    /// modern host. A loaded file is read as by [`Source::as_on_cpm`], 1.1 prints seven bits, and
    /// the host is given each file's name in capitals and cut to 8.3.
    pub fn as_on_cpm(mut self, as_on_cpm: bool) -> Self {
        self.settings.as_on_cpm = as_on_cpm;
        self
    }

    /// Has XLISP's `expand` answer as if memory had room for only this many more nodes.
    pub fn spare_nodes(mut self, most: u32) -> Self {
        self.settings.spare_nodes = Some(most);
        self
    }

    /// Makes the interpreter.
    pub fn build(self) -> Interpreter {
        let runtime = Runtime::new(self.settings, self.host);
        let engine = match self.settings.dialect {
            Dialect::Xlisp11 => dynamic::start(&dynamic::XLISP_1_1, runtime),
            Dialect::Xlisp11Manual => dynamic::start(&dynamic::XLISP_1_1_MANUAL, runtime),
            Dialect::Xlisp12 => dynamic::start(&dynamic::XLISP_1_2, runtime),
            Dialect::Slisp => dynamic::start(&dynamic::SLISP, runtime),
            Dialect::Ll => crate::ll::start(runtime),
        };
        Interpreter { engine }
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("dialect", &self.settings.dialect).finish_non_exhaustive()
    }
}

/// One Lisp world. A process may have any number, and each stays on the thread that made it.
///
/// Most of its methods are those of [`Context`], to which it dereferences.
pub struct Interpreter {
    engine: Box<dyn Engine>,
}

impl Interpreter {
    /// An interpreter with no console, no files and the default limits.
    pub fn new(dialect: Dialect) -> Self {
        Self::builder(dialect).build()
    }

    /// Starts to build an interpreter.
    pub fn builder(dialect: Dialect) -> Builder {
        let settings = Settings { dialect, ..Settings::default() };
        Builder { settings, host: Services::default() }
    }

    /// Starts afresh with what the [`Builder`] was given and the fuel that is left. All definitions
    /// and hooks go, the host's too, and every [`Value`] becomes stale.
    pub fn reset(&mut self) {
        let runtime = self.engine.runtime_mut();
        *self =
            Builder { settings: runtime.settings, host: std::mem::take(&mut runtime.host) }.build();
    }

    /// Holds a session on the console as the original does: the banner, `sources` as if named on
    /// its command line, then prompts, results and errors until the input ends or the program
    /// exits. An interrupt returns to the prompt. It fails only when the fuel runs out or the
    /// console cannot be written.
    pub fn interact(&mut self, sources: &[Source]) -> Result<Ending, Error> {
        let outcome = engine::enter(&mut *self.engine, |engine, _| engine.interact(sources));
        self.finish(outcome)
    }

    /// Runs `sources` with no banner, prompt or results, up to the first error.
    pub fn run(&mut self, sources: &[Source]) -> Result<Ending, Error> {
        let outcome = engine::enter(&mut *self.engine, |engine, _| engine.run(sources));
        self.finish(outcome)
    }

    fn finish(&mut self, outcome: Result<(), Error>) -> Result<Ending, Error> {
        let flushed = self.engine.runtime_mut().flush();
        let ending = match outcome {
            Ok(()) => Ending::EndOfInput,
            Err(error) if error.kind() == ErrorKind::InputEnded => Ending::EndOfInput,
            Err(error) if error.kind() == ErrorKind::Exited => Ending::Exited,
            Err(error) => return Err(error),
        };
        flushed.map(|()| ending)
    }
}

impl Deref for Interpreter {
    type Target = Context;

    fn deref(&self) -> &Context {
        Context::of_shared(&*self.engine)
    }
}

impl DerefMut for Interpreter {
    fn deref_mut(&mut self) -> &mut Context {
        Context::of(&mut *self.engine)
    }
}

impl Drop for Interpreter {
    fn drop(&mut self) {
        self.engine.runtime().heap.handles.retired.set(true);
    }
}

impl fmt::Debug for Interpreter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interpreter").field("dialect", &self.dialect()).finish_non_exhaustive()
    }
}
