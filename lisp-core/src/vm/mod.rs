//! The machine that runs XLISP and its relatives.
//!
//! Variables are shallow-bound: a symbol's cell holds its current value. The machine has two
//! halves that hand work to each other at any point, and neither recurses on Rust's stack.
//!
//! - The **stepper** (`step`, `call`, `send`, `forms`) evaluates lists as they stand, on a stack of
//!   [`Frame`]s. It defines the language, oddities and errors included.
//! - Functions and loops are **compiled** (`compile`) when first run, to operations (`op`) that
//!   `execute` runs. Compiled code checks little and assumes much: that its lists, the classes,
//!   and the functions it names stay as they are.
//!
//! Each operation knows the frames that the stepper would have had at that point. When one meets
//! something unusual, or an assumption is broken, `deoptimize` builds those frames and the
//! stepper carries on. So backtraces cost nothing until there is an error.

mod builtin;
mod call;
mod code;
mod compile;
mod deferred;
mod deoptimize;
mod execute;
mod floats;
pub(crate) mod forms;
mod frame;
mod host;
mod link;
pub(crate) mod objects;
mod op;
mod send;
mod step;
mod targets;
mod variables;

pub(crate) use builtin::{Arg, Behaviour, Builtin, Inline, Signature, Special, Test};
pub(crate) use frame::{Flow, Next, PASS, Step};
pub(crate) use host::Language;
pub(crate) use op::Opcode;
pub(crate) use step::{Backtrace, Failure};

use crate::runtime::Runtime;
use crate::value::{Immediate, Value};
use crate::{Error, ErrorKind, IntWidth, Notice};
use code::Code;
use frame::Frame;
use std::any::Any;
use std::ops::{Deref, DerefMut};

/// Where the dialects differ, beyond their tables of builtins.
#[derive(Clone, Copy)]
pub(crate) struct Rules {
    /// Each argument is checked as soon as it is evaluated, and surplus ones are not evaluated.
    /// Otherwise all are evaluated first.
    pub checks_while_evaluating: bool,
    /// A function is `(lambda PARAMETERS FORM…)` or `(nlambda …)`, not `(PARAMETERS FORM…)`.
    pub tagged_functions: bool,
    /// A backtrace includes the atom whose evaluation failed.
    pub traces_atoms: bool,
    /// An error makes permanent the bindings of a call that was still collecting its arguments.
    pub leaks_bindings: bool,
    /// Objects and files evaluate to themselves.
    pub objects_evaluate: bool,
    /// A builtin method's arguments are evaluated with `self` already the receiver.
    pub binds_self_first: bool,
    /// `new` gives the instance, not whatever `isnew` gives.
    pub new_gives_instance: bool,
    /// Integers are ordered by the sign of their wrapped difference.
    pub compares_by_subtraction: bool,
    /// What `if` and `while` take as false, besides nil.
    pub zero_is_false: bool,
    pub empty_string_is_false: bool,
    /// Arithmetic and comparisons take floats.
    pub has_floats: bool,
}

/// The symbols and objects that the machine itself must know. A dialect sets those that it has.
pub(crate) struct Names {
    pub t: Value,
    pub self_: Value,
    pub msgclass: Value,
    pub new: Value,
    pub isnew: Value,
    pub lambda: Value,
    pub nlambda: Value,
    /// `&rest`.
    pub rest: Value,
    /// `/` or `&aux`.
    pub locals: Value,
    /// What the cell of an unbound variable holds, if reading one is an error.
    pub unbound: Value,
    pub class_class: Value,
    pub object_class: Value,
}

/// Stands for a name that the dialect lacks. No program can get hold of it.
pub(crate) const ABSENT: Value = Value::immediate(Immediate::Constant, 1);

/// The index in `roots` of one that the dialect may set as it likes.
pub(crate) const DIALECT_ROOT: usize = op::TEMPORARIES as usize;

pub(crate) struct Machine {
    pub rt: Runtime,
    pub rules: Rules,
    pub names: Names,
    pub builtins: Vec<Builtin>,
    /// Values that stay alive as long as the machine.
    pub roots: Vec<Value>,
    /// For a dialect whose forms are not the machine's.
    pub translate: Option<deferred::Translate>,
    pub language: &'static dyn Language,
    host_functions: host::HostFunctions,
    /// Called at an error, while the bindings that it will undo still hold.
    pub before_unwinding: fn(&mut Machine),
    /// Whatever else the dialect keeps.
    state: Box<dyn Any>,
    int_bits: u32,

    frames: Vec<Frame>,
    /// The operands of all frames.
    values: Vec<Value>,
    /// Each symbol that the stepper has bound, with the value to give it back.
    bindings: Vec<(Value, Value)>,
    /// The activations of compiled code, laid out as `deoptimize` describes.
    stack: Vec<Value>,
    code: Code,
    /// An assumption of the compiled code no longer holds.
    stale: bool,
    /// The program may have got hold of the unbound marker, and so can unbind any variable.
    unbound_escaped: bool,

    /// Calls in progress.
    depth: usize,
    /// Runs in progress: more than one when a host function has called back.
    runs: usize,
    /// Steps until the next poll, and how many were granted at the last.
    ticks: i32,
    granted: i32,
}

impl Machine {
    /// `rt`'s heap must be new, since the first cells are the compiler's temporaries.
    pub fn new(
        mut rt: Runtime,
        rules: Rules,
        default_width: IntWidth,
        language: &'static dyn Language,
        state: impl Any,
    ) -> Self {
        let temporaries = (0..op::TEMPORARIES).map(|_| rt.heap.new_symbol(Value::NIL, Value::NIL));
        let roots = temporaries.chain([Value::NIL]).collect();
        let names = Names {
            t: ABSENT,
            self_: rt.heap.new_symbol(Value::NIL, Value::NIL),
            msgclass: rt.heap.new_symbol(Value::NIL, Value::NIL),
            new: ABSENT,
            isnew: ABSENT,
            lambda: ABSENT,
            nlambda: ABSENT,
            rest: ABSENT,
            locals: ABSENT,
            unbound: ABSENT,
            class_class: Value::NIL,
            object_class: Value::NIL,
        };
        Self {
            int_bits: rt.settings.int_width.unwrap_or(default_width) as u32,
            rt,
            rules,
            names,
            builtins: Vec::new(),
            roots,
            translate: None,
            language,
            host_functions: Default::default(),
            before_unwinding: |_| {},
            state: Box::new(state),
            frames: Vec::new(),
            values: Vec::new(),
            bindings: Vec::new(),
            stack: Vec::new(),
            code: Code::default(),
            stale: false,
            unbound_escaped: false,
            depth: 0,
            runs: 0,
            ticks: 0,
            granted: 0,
        }
    }

    /// The dialect's own state, as given to `new`.
    #[inline]
    pub fn state<T: Any>(&mut self) -> &mut T {
        self.state.downcast_mut().expect("a dialect's builtins run only on its own machine")
    }

    #[inline]
    pub fn boolean(&self, truth: bool) -> Value {
        if truth { self.names.t } else { Value::NIL }
    }

    /// Whether `if` and `while` take `value` as true.
    #[inline]
    pub fn is_true(&self, value: Value) -> bool {
        !(value.is_nil()
            || self.rules.zero_is_false && value == Value::fixnum(0)
            || self.rules.empty_string_is_false
                && self.heap.as_string(value).is_some_and(<[u8]>::is_empty))
    }

    /// `number`, cut to the width of the machine's integers.
    #[inline]
    pub fn wrap(&self, number: i64) -> i64 {
        number << (64 - self.int_bits) >> (64 - self.int_bits)
    }

    #[inline]
    pub fn integer(&mut self, number: i64) -> Value {
        let wrapped = self.wrap(number);
        self.heap.integer(wrapped)
    }

    /// The number in an argument that its signature has checked.
    #[inline]
    pub fn number(&self, value: Value) -> i64 {
        self.heap.as_integer(value).unwrap_or_default()
    }

    /// `eq`: the same thing, or equal integers.
    #[inline]
    pub fn same(&self, left: Value, right: Value) -> bool {
        left == right
            || self.int_bits == 64
                && self
                    .heap
                    .as_integer(left)
                    .is_some_and(|n| self.heap.as_integer(right) == Some(n))
    }

    /// Tells the host that the original's behaviour from here on is an accident.
    #[cold]
    pub fn undefined(&mut self, operation: &str) {
        self.host.console.notice(Notice::Undefined(operation));
    }

    /// An error where the original would have gone on with stray memory.
    #[cold]
    pub fn undefined_error(&mut self, operation: &str, message: &str) -> Error {
        self.undefined(operation);
        error(message)
    }
}

impl Deref for Machine {
    type Target = Runtime;

    #[inline(always)]
    fn deref(&self) -> &Runtime {
        &self.rt
    }
}

impl DerefMut for Machine {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Runtime {
        &mut self.rt
    }
}

/// A mistake of the program's.
#[cold]
pub(crate) fn error(message: &str) -> Error {
    Error::new(ErrorKind::Runtime, message)
}

pub(crate) const TOO_FEW: &str = "too few arguments";
pub(crate) const TOO_MANY: &str = "too many arguments";
pub(crate) const BAD_TYPE: &str = "bad argument type";
