//! Lists of arguments and parameters, and the other shapes that the API's methods accept.

use super::{FromLisp, IntoLisp, Value};
use crate::base::value::Value as Word;
use crate::base::{Error, ErrorKind, Result};
use crate::engine::{Answer, Context, Datum, Target};
use sealed::{Answered, Bare, Gathered, Pending};

/// The parts of the public traits that are ours to change. Nobody outside can name them.
pub(super) mod sealed {
    use crate::{Context, Result, Value};

    /// A value with no handle. Whoever passes it keeps it alive.
    pub struct Bare(pub(crate) crate::base::value::Value);

    pub struct Answered(pub(crate) crate::engine::Answer);

    /// The arguments of a host function, and how many its parameters have asked for.
    pub struct Pending<'a> {
        pub(crate) function: &'a str,
        pub(crate) all: &'a [crate::base::value::Value],
        pub(crate) taken: usize,
    }

    /// The arguments of a call into Lisp. A few numbers need no allocation and no handle.
    #[derive(Default)]
    pub struct Gathered {
        pub(super) few: [crate::base::value::Value; 6],
        pub(super) count: usize,
        /// All of them, once there are more than a few.
        pub(super) many: Vec<crate::base::value::Value>,
        pub(super) handles: Vec<Value>,
    }

    pub trait Take: Sized {
        fn take(pending: &mut Pending, lisp: &mut Context) -> Result<Self>;
    }

    pub trait Spread {
        fn spread(self, values: &mut Gathered, lisp: &mut Context) -> Result<()>;
    }

    pub trait Conclude {
        fn conclude(self, lisp: &mut Context) -> Result<Answered>;
    }

    pub trait Designate {
        /// The handle has been checked.
        fn designate(self, lisp: &mut Context) -> Result<Value>;

        /// The handle that it borrows, if it does, which then need not be copied.
        fn handle(&self) -> Option<&Value> {
            None
        }
    }
}

/// What a host function takes: `()`, one [`FromLisp`] type, a [`Rest`], or a tuple of up to twelve
/// of these. An [`Option`] may be left out by the caller.
pub trait Parameters: sealed::Take {}
impl<T: sealed::Take> Parameters for T {}

/// What a Lisp function is given: `()`, one [`IntoLisp`] value, a [`Rest`], or a tuple of up to
/// twelve of these.
pub trait Arguments: sealed::Spread {}
impl<T: sealed::Spread> Arguments for T {}

/// What a host function gives: an [`IntoLisp`] value, or a [`Reply`].
pub trait Returned: sealed::Conclude {}
impl<T: sealed::Conclude> Returned for T {}

/// A name, as a `&str` or a [`Value`] that is a symbol. Where a function or one of ll's operations
/// is named, the [`Value`] may also be the thing itself.
pub trait Name: sealed::Designate {}
impl<T: sealed::Designate> Name for T {}

/// Any number of arguments: as a parameter it takes all that are left, and as an argument it is
/// spread out.
///
/// ```
/// # use lisp_core::{Dialect, Interpreter, Rest};
/// # let mut lisp = Interpreter::new(Dialect::Xlisp12);
/// lisp.define_function("join", |_, (glue, Rest(words)): (String, Rest<String>)| {
///     Ok(words.join(&glue))
/// })?;
/// assert_eq!(lisp.call::<String>("join", ("-", Rest(vec!["a", "b", "c"])))?, "a-b-c");
/// # Ok::<(), lisp_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rest<T>(pub Vec<T>);

/// The result of a host function that may end in a tail call. It comes from
/// [`Context::tail_call`], from [`Context::tail_send_super`], or with `into` from a plain [`Value`].
#[derive(Clone, Debug)]
#[must_use = "the call is made only if the host function returns this"]
pub struct Reply(pub(crate) Conclusion);

#[derive(Clone, Debug)]
pub(crate) enum Conclusion {
    Value(Value),
    Call { function: Value, arguments: Vec<Value> },
    Send { selector: Value, from: Value, arguments: Vec<Value> },
}

impl From<Value> for Reply {
    fn from(value: Value) -> Self {
        Self(Conclusion::Value(value))
    }
}

impl sealed::Conclude for Reply {
    fn conclude(self, lisp: &mut Context) -> Result<Answered> {
        let (target, arguments) = match self.0 {
            Conclusion::Value(value) => return value.conclude(lisp),
            Conclusion::Call { function, arguments } => {
                (Target::Function(lisp.bare(&function)?), arguments)
            }
            Conclusion::Send { selector, from, arguments } => {
                let (selector, from) = (lisp.bare(&selector)?, Some(lisp.bare(&from)?));
                (Target::Message { selector, from }, arguments)
            }
        };
        Ok(Answered(Answer::Tail(Box::new((target, lisp.all_bare(&arguments)?)))))
    }
}

impl<T: IntoLisp> sealed::Conclude for T {
    #[inline]
    fn conclude(self, lisp: &mut Context) -> Result<Answered> {
        self.into_bare(lisp).map(|bare| Answered(Answer::Value(bare.0)))
    }
}

impl<T: AsRef<str> + ?Sized> sealed::Designate for &T {
    fn designate(self, lisp: &mut Context) -> Result<Value> {
        lisp.0.make(Datum::Symbol(self.as_ref().as_bytes())).map(|word| lisp.hold(word))
    }
}

impl sealed::Designate for Value {
    fn designate(self, lisp: &mut Context) -> Result<Value> {
        lisp.value(self)
    }
}

impl sealed::Designate for &Value {
    #[inline]
    fn handle(&self) -> Option<&Value> {
        Some(self)
    }

    fn designate(self, lisp: &mut Context) -> Result<Value> {
        lisp.value(self)
    }
}

impl Pending<'_> {
    /// Converts all the arguments of a call.
    #[inline]
    pub(super) fn parse<P: Parameters>(
        function: &str,
        all: &[Word],
        lisp: &mut Context,
    ) -> Result<P> {
        let mut pending = Pending { function, all, taken: 0 };
        let parameters = P::take(&mut pending, lisp)?;
        if pending.is_empty() { Ok(parameters) } else { Err(pending.fault("is one too many")) }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.taken == self.all.len()
    }

    #[inline]
    pub(super) fn next<T: FromLisp>(&mut self, lisp: &mut Context) -> Result<T> {
        let word = *self.all.get(self.taken).ok_or_else(|| self.fault("is missing"))?;
        self.taken += 1;
        T::from_bare(Bare(word), lisp).map_err(|error| self.blame(error))
    }

    /// About the argument after those that were taken.
    #[cold]
    fn fault(&self, what: &str) -> Error {
        let message = format!("{}: argument {} {what}", self.function, self.taken + 1);
        Error::new(ErrorKind::WrongCount, message)
    }

    #[cold]
    fn blame(&self, error: Error) -> Error {
        error.within(format_args!("{}: argument {}", self.function, self.taken))
    }
}

impl<T: FromLisp> sealed::Take for T {
    #[inline]
    fn take(pending: &mut Pending, lisp: &mut Context) -> Result<Self> {
        T::from_arguments(pending, lisp)
    }
}

impl<T: FromLisp> sealed::Take for Rest<T> {
    fn take(pending: &mut Pending, lisp: &mut Context) -> Result<Self> {
        let left = pending.taken..pending.all.len();
        left.map(|_| pending.next(lisp)).collect::<Result<_>>().map(Rest)
    }
}

impl Gathered {
    #[inline]
    fn push(&mut self, argument: impl IntoLisp, lisp: &mut Context) -> Result<()> {
        let Bare(word) = argument.into_bare(lisp)?;
        match self.few.get_mut(self.count).filter(|_| word.is_whole()) {
            Some(slot) => *slot = word,
            None => self.push_and_hold(word, lisp)?,
        }
        self.count += 1;
        Ok(())
    }

    fn push_and_hold(&mut self, word: Word, lisp: &mut Context) -> Result<()> {
        match self.few.get_mut(self.count) {
            Some(slot) => *slot = word,
            None if self.many.is_empty() => self.many = [&self.few[..], &[word]].concat(),
            None => self.many.push(word),
        }
        if word.is_whole() {
            return Ok(());
        }
        self.handles.push(lisp.hold(word));
        lisp.collect_if_due()
    }

    #[inline]
    pub(super) fn words(&self) -> &[Word] {
        self.few.get(..self.count).unwrap_or(&self.many)
    }

    pub(super) fn into_values(self, lisp: &Context) -> Vec<Value> {
        self.words().iter().map(|&word| lisp.hold(word)).collect()
    }
}

impl<T: IntoLisp> sealed::Spread for T {
    #[inline]
    fn spread(self, values: &mut Gathered, lisp: &mut Context) -> Result<()> {
        if self.is_argument(Bare(Word::NIL)) {
            values.push(self, lisp)?;
        }
        Ok(())
    }
}

impl<T: IntoLisp> sealed::Spread for Rest<T> {
    #[inline]
    fn spread(self, values: &mut Gathered, lisp: &mut Context) -> Result<()> {
        self.0.into_iter().try_for_each(|item| values.push(item, lisp))
    }
}

/// Implements both traits for the tuple of these types, and for each shorter one.
macro_rules! tuples {
    () => {};
    ($first:ident $($other:ident)*) => {
        impl<$first: Parameters, $($other: Parameters),*> sealed::Take for ($first, $($other,)*) {
            #[inline]
            fn take(pending: &mut Pending, lisp: &mut Context) -> Result<Self> {
                Ok(($first::take(pending, lisp)?, $($other::take(pending, lisp)?,)*))
            }
        }

        impl<$first: Arguments, $($other: Arguments),*> sealed::Spread for ($first, $($other,)*) {
            #[allow(non_snake_case)]
            #[inline]
            fn spread(self, values: &mut Gathered, lisp: &mut Context) -> Result<()> {
                let ($first, $($other,)*) = self;
                $first.spread(values, lisp)?;
                $($other.spread(values, lisp)?;)*
                Ok(())
            }
        }

        tuples!($($other)*);
    };
}

tuples!(A B C D E F G H I J K L);
