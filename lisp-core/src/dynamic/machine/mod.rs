//! The machine that runs XLISP and SLisp. `docs/machine.md` follows one evaluation through it.
//!
//! ```text
//!                  a function or a loop is first run
//!    stepper ───────────────> compile ──> code ──> execute
//!       ▲                                             │
//!       └──────────────── deoptimize <────────────────┘
//!                  anything unusual, or a broken assumption
//!
//!    both work on the world: the heap, variables, classes and builtins
//! ```
//!
//! - The [`stepper`] evaluates lists as they stand, on a stack of frames. It defines the language,
//!   oddities and errors included.
//! - Compiled [`code`] is a cache. It checks little and assumes much: that its lists, the classes,
//!   and the functions that it names stay as they are. The [`world`] notices when one does not.
//! - Each instruction knows the frames that the stepper would have had there, so the stepper can
//!   take over at any point, and backtraces cost nothing until there is an error.
//!
//! Variables are shallow-bound: a symbol's cell holds its current value. Nothing here recurses on
//! Rust's stack as deep as a program does. A dialect plugs in through a [`Language`].

mod builtin;
mod code;
mod compile;
mod execute;
pub(crate) mod forms;
mod host;
mod language;
#[cfg_attr(not(machine_code), path = "no_machine_code.rs")]
mod machine_code;
mod safe_point;
mod stepper;
mod world;

pub(crate) use builtin::{
    Arg, BAD_TYPE, Behaviour, Builtin, Inline, Operator, Relation, Signature, Special, TOO_MANY,
    Test,
};
pub(crate) use compile::{Compiler, Dest, Form};
pub(crate) use language::{Language, Rules, Translator};
pub(crate) use stepper::{Backtrace, Failure, Flow, Next, PASS, Step};
pub(crate) use world::{ABSENT, BadClass, ClassField, World, error};

use crate::base::value::Value;
use crate::engine::{Engine, Runtime};
use code::Code;
use std::ops::{Deref, DerefMut};
use stepper::Frame;

/// A [`World`], and the evaluation that is under way in it.
pub(crate) struct Machine {
    world: World,

    frames: Vec<Frame>,
    /// The operands of all frames.
    values: Vec<Value>,
    /// Each symbol that the stepper has bound, with the value to give it back.
    bindings: Vec<(Value, Value)>,
    /// The last look far down a list of parameters.
    last_parameter: stepper::ParameterCursor,
    /// The form that compiled code has just left to the stepper.
    declined_form: Value,

    code: Code,
    machine_code: machine_code::MachineCode,
    /// The activations of compiled code, laid out as `execute::deoptimize` describes.
    stack: Vec<Value>,

    host_call: host::HostCall,
    /// Calls in progress.
    depth: usize,
    /// Runs in progress: more than one when a host function has called back.
    runs: usize,
    /// Steps until the next safe point, and how many were granted at the last.
    ticks: i32,
    granted: i32,
    /// How many of the steps since then were the stepper's own, and neither calls nor turns.
    small_steps: u64,
    /// The last collection left too much, but compiled code may have been what held it.
    is_overfull: bool,
    /// The error that is on its way is that of a collection.
    was_found_full: bool,
}

/// A machine that speaks `language`.
pub(crate) fn start(language: &'static Language, runtime: Runtime) -> Box<dyn Engine> {
    let tier = runtime.settings.tier;
    Box::new(Machine {
        world: World::new(language, runtime, code::TEMPORARIES as usize),
        frames: Vec::new(),
        values: Vec::new(),
        bindings: Vec::new(),
        last_parameter: Default::default(),
        declined_form: Value::NIL,
        code: Code::default(),
        machine_code: machine_code::MachineCode::new(tier),
        stack: Vec::new(),
        host_call: Default::default(),
        depth: 0,
        runs: 0,
        ticks: 0,
        granted: 0,
        small_steps: 0,
        is_overfull: false,
        was_found_full: false,
    })
}

impl Deref for Machine {
    type Target = World;

    #[inline(always)]
    fn deref(&self) -> &World {
        &self.world
    }
}

impl DerefMut for Machine {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut World {
        &mut self.world
    }
}
