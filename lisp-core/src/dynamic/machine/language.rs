//! The one way in which a dialect plugs into the machine: a [`Language`], given to `start`.

use super::{Failure, Flow, Machine, World};
use crate::base::heap::Foreign;
use crate::base::value::Value;
use crate::base::{Dialect, Error, IntWidth, Result, Source};
use crate::engine::ValueKind;

/// All that a dialect supplies.
#[derive(Clone, Copy)]
pub(crate) struct Language {
    pub rules: Rules,
    /// The width of integers, unless the host chooses another.
    pub int_width: IntWidth,
    /// Makes what [`World::state`] gives. The collector keeps the values that it traces.
    pub new_state: fn(Dialect) -> Box<dyn Foreign>,
    /// Defines the builtins, and those of [`World::names`] that the dialect has.
    pub install: fn(&mut World),
    /// For a dialect whose forms are not the machine's own.
    pub translator: Option<&'static Translator>,

    pub intern: fn(&mut World, &[u8]) -> Value,
    /// Reads every form of a text.
    pub read_all: fn(&mut World, &str) -> Result<Vec<Value>>,
    /// Prints a value, with quotes round its strings or without.
    pub text_of: fn(&mut World, Value, bool) -> Result<Vec<u8>>,
    /// Names a value that is no number, string, builtin or object.
    pub kind: fn(&World, Value) -> ValueKind,

    /// Called at an error, while the bindings that it will undo still hold.
    pub before_unwinding: fn(&mut World),
    /// Gives an error its place and its backtrace.
    pub describe: fn(&mut World, &Failure) -> Error,

    // The top level. Each of these is the method of the same name in `Engine`.
    pub interact: fn(&mut Machine, &[Source]) -> Result<()>,
    pub run: fn(&mut Machine, &[Source]) -> Result<()>,
    pub eval_source: fn(&mut Machine, &Source) -> Result<Value>,
    pub settle: fn(&mut Machine) -> Result<()>,
}

/// What a dialect with other scoping, function cells or macros does in the machine's place.
///
/// Its forms reach the machine as *deferred* records, and are translated when they are first
/// needed. Backtraces then show only the deferred forms.
pub(crate) struct Translator {
    /// Gives the form that a deferred one stands for, which may be deferred too. A dialect that
    /// changes its mind about one calls [`World::invalidate_code`].
    pub translate: fn(&mut World, Value) -> Value,
    /// The name at the head of a deferred form. If only its meaning changes, the dialect calls
    /// [`World::break_assumption`] instead.
    pub operator: fn(&World, Value) -> Value,
    /// The host has changed a pair.
    pub pair_changed: fn(&mut World),
    /// The host is about to set this global variable.
    pub before_setting: fn(&mut World, Value),
    /// What a call with this symbol at its head would run.
    pub function: fn(&mut World, Value) -> Option<Value>,
    pub set_function: fn(&mut World, Value, Value),
    /// Gives the machine's form for one of the host's, in a scope. The dialect puts the scope before
    /// the arguments of a host's form, and gets it back here. Outside such a form it is nil.
    pub form_in_scope: fn(&mut World, Value, Value) -> Value,
    /// The machine's function for one of the host's, if it takes the same arguments.
    pub plain_function: fn(&World, Value) -> Option<Value>,
    /// Calls a function for the top frame.
    pub call: fn(&mut Machine, Value, &[Value]) -> Flow,
}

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
