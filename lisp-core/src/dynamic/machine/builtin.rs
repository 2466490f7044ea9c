//! How a dialect describes a builtin: its arguments, its Rust function, and what the compiler may
//! put in place of a call.

use super::compile::{Compiler, Dest, Form, Jump};
use super::{Flow, Machine, World};
use crate::base::Error;
use crate::base::heap::Kind;
use crate::base::value::Value;
use std::cmp::Ordering;

pub(crate) const TOO_FEW: &str = "too few arguments";
pub(crate) const TOO_MANY: &str = "too many arguments";
pub(crate) const BAD_TYPE: &str = "bad argument type";

/// What one argument must be.
#[derive(Clone, Copy)]
pub(crate) enum Arg {
    Any,
    Integer,
    String,
    Symbol,
    /// A pair or nil.
    List,
    Object,
    /// Whatever this accepts. It gives the message for what it does not.
    Checked(fn(&World, Value) -> Result<(), &'static str>),
}

impl Arg {
    #[inline]
    pub fn check(self, m: &World, value: Value) -> Result<(), &'static str> {
        let fits = match self {
            Self::Any => true,
            Self::Integer => m.heap.as_integer(value).is_some(),
            Self::String => m.heap.kind(value) == Some(Kind::STRING),
            Self::Symbol => value.is_symbol(),
            Self::List => value.is_list(),
            Self::Object => m.is_object(value),
            Self::Checked(check) => return check(m, value),
        };
        if fits { Ok(()) } else { Err(BAD_TYPE) }
    }
}

/// What becomes of arguments beyond the named ones.
#[derive(Clone, Copy)]
pub(super) enum Rest {
    Refused,
    Ignored,
    Each(Arg),
}

#[derive(Clone, Copy)]
pub(crate) struct Signature {
    named: &'static [Arg],
    required: usize,
    pub(super) rest: Rest,
}

impl Signature {
    pub const fn exactly(named: &'static [Arg]) -> Self {
        Self { named, required: named.len(), rest: Rest::Refused }
    }

    /// Any number of arguments, all of one kind.
    pub const fn any_number(each: Arg) -> Self {
        Self::exactly(&[]).and_more(each)
    }

    /// Only the first `required` of the named arguments must be there.
    pub const fn requiring(self, required: usize) -> Self {
        Self { required, ..self }
    }

    pub const fn and_more(self, each: Arg) -> Self {
        Self { rest: Rest::Each(each), ..self }
    }

    pub const fn ignoring_more(self) -> Self {
        Self { rest: Rest::Ignored, ..self }
    }

    /// The kind of argument `index`, if the builtin uses one there.
    #[inline]
    pub(super) fn kind(&self, index: usize) -> Option<Arg> {
        match (self.named.get(index), self.rest) {
            (Some(&kind), _) | (None, Rest::Each(kind)) => Some(kind),
            (None, _) => None,
        }
    }

    /// Whether `count` arguments are enough and all are used.
    pub(super) fn fits(&self, count: usize) -> bool {
        count >= self.required && (count == 0 || self.kind(count - 1).is_some())
    }

    /// Whether `count` arguments are too few (`Less`), too many, or allowed.
    pub fn compare_count(&self, count: usize) -> Ordering {
        match self.rest {
            Rest::Refused if count > self.named.len() => Ordering::Greater,
            _ => count.min(self.required).cmp(&self.required),
        }
    }

    /// Finds the first fault from the left, as the original does.
    #[inline]
    pub(super) fn check(&self, m: &World, args: &[Value]) -> Result<(), &'static str> {
        for (index, &arg) in args.iter().enumerate() {
            match self.kind(index) {
                Some(kind) => kind.check(m, arg)?,
                None if matches!(self.rest, Rest::Refused) => return Err(TOO_MANY),
                None => break,
            }
        }
        if args.len() < self.required { Err(TOO_FEW) } else { Ok(()) }
    }
}

pub(crate) type Function = fn(&mut World, &[Value]) -> Result<Value, Error>;

#[derive(Clone, Copy)]
pub(crate) enum Behaviour {
    /// Computes a value from checked arguments. Compiled code calls it directly.
    Function(Function),
    /// Takes over the top frame, whose operands are the builtin and its checked arguments.
    Control(fn(&mut Machine) -> Flow),
    /// Evaluates its own arguments.
    Special(&'static Special),
}

/// A special form, as the stepper runs it and as the compiler translates it.
pub(crate) struct Special {
    /// Takes over the top frame, which has no operands and the arguments at its cursor.
    pub(super) enter: fn(&mut Machine) -> Flow,
    /// Gives `None`, before it has emitted anything, for a form that it leaves to the stepper.
    pub(super) compile: fn(&mut Compiler, &Form, Dest) -> Option<()>,
    /// Compiles the form where only its truth matters.
    pub(super) branch: Option<fn(&mut Compiler, &Form, Jump)>,
}

impl Special {
    /// A special form that compiled code hands to the stepper.
    pub const fn stepped(enter: fn(&mut Machine) -> Flow) -> Self {
        Self { enter, compile: |_, _, _| None, branch: None }
    }

    pub const fn compiled(
        enter: fn(&mut Machine) -> Flow,
        compile: fn(&mut Compiler, &Form, Dest) -> Option<()>,
    ) -> Self {
        Self { enter, compile, branch: None }
    }
}

/// What the compiler knows of a builtin. Where the operands are not the usual ones, the inlined
/// code falls back on the builtin itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Inline {
    /// Nothing: it may have effects.
    Opaque,
    /// It has no effect, so calling it twice does no harm. Nor does it look at any variable.
    Pure,
    /// It has no effect, but looks at the variable that it is given.
    ReadsVariable,
    /// It folds this operation over its arguments.
    Fold(Operator),
    /// It adds this to its argument.
    Offset(i8),
    /// It gives `t` or nil.
    Test(Test),
    /// It takes these halves in turn: 0 the car, 1 the cdr.
    Path {
        halves: &'static [u8],
        of_nil: bool,
    },
    Cons,
    /// A `Cons` whose second argument must be a list.
    ConsOntoList,
    List,
    /// It copies each of its lists into one.
    Append,
    /// It replaces this half of a pair and gives the pair.
    Replace(u8),
    /// It calls its first argument with the others.
    Funcall,
    /// It calls its first argument with the elements of the second.
    Apply,
    /// It calls its first argument with the elements or the tails of the others, and lists the results.
    Map {
        takes_items: bool,
    },
    /// It evaluates its last argument. One before that is a translator's scope.
    Eval,
    /// It sets the variable that it is given. Only machine code does this and the next seven in line.
    Set,
    /// It finds a property of a symbol.
    Get,
    /// It takes a symbol, a value and a name, and sets that property.
    Put,
    /// It gives `t` or nil, and only two pairs or two records can be equal without being the same.
    Equal,
    Absolute,
    Negate,
    Minimum,
    Maximum,
    /// The method that makes an instance.
    New,
    /// The method that does nothing and gives its receiver.
    Yourself,
    /// The method that sends its arguments on to the superclass.
    SendSuper,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    /// It rounds towards zero.
    Divide,
    FloorDivide,
    Remainder,
    BitAnd,
    BitOr,
    BitXor,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Unequal,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Test {
    Compare(Relation),
    Same,
    Null,
    Atom,
    Pair,
    List,
    Symbol,
    Integer,
}

#[derive(Clone, Copy)]
pub(crate) struct Builtin {
    pub name: &'static str,
    pub signature: Signature,
    pub behaviour: Behaviour,
    pub inline: Inline,
    /// What it does before any argument is evaluated. Compiled code leaves its calls to the stepper.
    pub prelude: Option<Prelude>,
}

pub(crate) type Prelude = fn(&mut Machine) -> Result<(), Error>;

impl Builtin {
    const fn new(name: &'static str, signature: Signature, behaviour: Behaviour) -> Self {
        Self { name, signature, behaviour, inline: Inline::Opaque, prelude: None }
    }

    pub const fn function(name: &'static str, signature: Signature, function: Function) -> Self {
        Self::new(name, signature, Behaviour::Function(function))
    }

    /// A function with no effect.
    pub const fn pure(name: &'static str, signature: Signature, function: Function) -> Self {
        Self::function(name, signature, function).inlined(Inline::Pure)
    }

    pub const fn control(
        name: &'static str,
        signature: Signature,
        control: fn(&mut Machine) -> Flow,
    ) -> Self {
        Self::new(name, signature, Behaviour::Control(control))
    }

    pub const fn special(name: &'static str, special: &'static Special) -> Self {
        Self::new(name, Signature::any_number(Arg::Any), Behaviour::Special(special))
    }

    pub const fn starting_with(self, prelude: Prelude) -> Self {
        Self { prelude: Some(prelude), ..self }
    }

    pub const fn inlined(self, inline: Inline) -> Self {
        Self { inline, ..self }
    }

    pub const fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    pub fn is_pure(&self) -> bool {
        matches!(self.behaviour, Behaviour::Function(_))
            && !matches!(
                self.inline,
                Inline::Opaque
                    | Inline::Replace(_)
                    | Inline::Set
                    | Inline::Put
                    | Inline::New
                    | Inline::Yourself
            )
    }
}
