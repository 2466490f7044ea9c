//! Between Rust's types and Lisp's.

use super::Value;
use super::arguments::sealed::{Bare, Pending};
use crate::base::value::{Immediate, Value as Word};
use crate::base::{Error, Result};
use crate::engine::{Context, Datum, ValueKind};

/// A Rust value that can become a Lisp value.
///
/// | Rust | Lisp |
/// |---|---|
/// | [`Value`], `&Value` | itself |
/// | `()` | nil; in ll `#s` |
/// | `bool` | `t` or nil; in ll `#t` or `#f` |
/// | any integer | an integer, or an error if the dialect's are too narrow for it |
/// | `f32`, `f64` | a float, which XLISP lacks |
/// | `char` | its code; in ll a character |
/// | `&str`, `String`, [`Bytes`] | a string |
/// | `Option<T>` | the value, or false |
/// | `Vec<T>`, `[T; N]`, `&[T]` | a list |
/// | [`Symbol`], [`Pair`], [`Vector`], [`Constant`] | what they say |
/// | a [`HostType`](crate::HostType), [`Host<T>`](crate::Host) | a value of the host's |
///
/// ```
/// # use lisp_core::*;
/// struct Point(i32, i32);
///
/// impl IntoLisp for Point {
///     fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
///         lisp.value(Pair(self.0, self.1))
///     }
/// }
///
/// # let mut lisp = Interpreter::new(Dialect::Xlisp12);
/// assert_eq!(lisp.written([Point(1, 2)])?, "((1 . 2))");
/// # Ok::<(), Error>(())
/// ```
pub trait IntoLisp: Sized {
    /// Makes the Lisp value.
    fn into_lisp(self, lisp: &mut Context) -> Result<Value>;

    /// Lets a number be returned with no handle.
    #[doc(hidden)]
    #[inline]
    fn into_bare(self, lisp: &mut Context) -> Result<Bare> {
        lisp.value(self).map(|value| Bare(value.word()))
    }

    /// Lets `()` stand for no arguments.
    #[doc(hidden)]
    fn is_argument(&self, _: Bare) -> bool {
        true
    }
}

/// A Rust value that a Lisp value can become. Anything else is an error of the kind
/// [`WrongType`](crate::ErrorKind::WrongType).
///
/// | Rust | Lisp |
/// |---|---|
/// | [`Value`] | anything |
/// | `()` | anything, which is dropped |
/// | `bool` | anything: whether the dialect's `if` takes it as true |
/// | any integer | an exact integer that fits |
/// | `f32`, `f64` | any number |
/// | `char` | a character or its code |
/// | `String`, [`Bytes`] | a string, which for `String` must be UTF-8 |
/// | `Option<T>` | what `T` accepts; else false for `None` |
/// | `Vec<T>` | a proper list |
/// | [`Symbol`], [`Pair`], [`Vector`] | what they say |
/// | [`Host<T>`](crate::Host) | a value of the host type `T` |
pub trait FromLisp: Sized {
    /// Takes the Lisp value apart.
    fn from_lisp(value: Value, lisp: &mut Context) -> Result<Self>;

    /// Lets a number be passed with no handle.
    #[doc(hidden)]
    #[inline]
    fn from_bare(bare: Bare, lisp: &mut Context) -> Result<Self> {
        Self::from_lisp(lisp.hold(bare.0), lisp)
    }

    /// Lets `()` and `Option` do without an argument.
    #[doc(hidden)]
    #[inline]
    fn from_arguments(pending: &mut Pending, lisp: &mut Context) -> Result<Self> {
        pending.next(lisp)
    }
}

/// An interned symbol, by its name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol<T = String>(pub T);

/// A string that need not be UTF-8.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bytes<T = Vec<u8>>(pub T);

/// A cons cell: its car and its cdr.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pair<A = Value, D = Value>(pub A, pub D);

/// A vector of ll's.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Vector<T = Value>(pub Vec<T>);

/// A value of which there is only one. XLISP and SLisp have nil for each of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Constant {
    /// The empty list.
    Nil,
    /// ll's `#u`.
    Undefined,
    /// ll's `#s`.
    Unspecified,
    /// ll's end-of-file object.
    EndOfFile,
}

/// Implements `IntoLisp` for a type that is one [`Datum`].
macro_rules! into_datum {
    ($($type:ty: |$it:pat_param| $datum:expr;)*) => {$(
        impl IntoLisp for $type {
            fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
                let $it = self;
                lisp.make($datum)
            }

            #[inline]
            fn into_bare(self, lisp: &mut Context) -> Result<Bare> {
                let $it = self;
                lisp.0.make($datum).map(Bare)
            }
        }
    )*};
}

/// Implements `FromLisp` for a type that holds no handle.
macro_rules! from_word {
    ($($type:ty: |$word:ident, $lisp:ident| $result:expr;)*) => {$(
        impl FromLisp for $type {
            fn from_lisp(value: Value, lisp: &mut Context) -> Result<Self> {
                Self::from_bare(Bare(lisp.bare(&value)?), lisp)
            }

            #[inline]
            fn from_bare(Bare($word): Bare, $lisp: &mut Context) -> Result<Self> {
                $result
            }
        }
    )*};
}

macro_rules! integers {
    ($($type:ty)*) => {
        $(impl IntoLisp for $type {
            fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
                lisp.make(Datum::Integer(self as i128))
            }

            #[inline]
            fn into_bare(self, lisp: &mut Context) -> Result<Bare> {
                let number = i64::try_from(self).ok().filter(|&number| lisp.0.has_integer(number));
                let quick = number.and_then(Word::try_fixnum);
                quick.map_or_else(|| lisp.0.make(Datum::Integer(self as i128)), Ok).map(Bare)
            }
        })*
        from_word! { $($type: |word, lisp| {
            let quick = word.as_fixnum().and_then(|number| Self::try_from(number).ok());
            quick.map_or_else(|| integer(word, lisp, Self::MIN as i128, Self::MAX as i128).map(|number| number as Self), Ok)
        };)* }
    };
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 usize);

#[cold]
fn integer(word: Word, lisp: &Context, least: i128, most: i128) -> Result<i128> {
    match lisp.0.as_integer(word) {
        Some(number) if (least..=most).contains(&number) => Ok(number),
        None if lisp.kind(&lisp.hold(word))? != ValueKind::Integer => {
            Err(lisp.expected("an integer", word))
        }
        found => {
            let found = found.map_or("a larger one".to_owned(), |number| number.to_string());
            Err(Error::wrong_type(format!(
                "expected an integer from {least} to {most}, not {found}"
            )))
        }
    }
}

into_datum! {
    bool: |truth| Datum::Boolean(truth);
    f32: |number| Datum::Float(number.into());
    f64: |number| Datum::Float(number);
    char: |letter| Datum::Character(letter);
    &str: |text| Datum::String(text.as_bytes());
    &String: |text| Datum::String(text.as_bytes());
    String: |text| Datum::String(text.as_bytes());
}

from_word! {
    bool: |word, lisp| Ok(lisp.0.is_true(word));
    f32: |word, lisp| f64::from_bare(Bare(word), lisp).map(|number| number as f32);
    f64: |word, lisp| lisp.0.as_float(word).ok_or_else(|| lisp.expected("a number", word));
    char: |word, lisp| {
        let code = word.payload(Immediate::Character).or_else(|| word.as_fixnum()?.try_into().ok());
        code.and_then(char::from_u32).ok_or_else(|| lisp.expected("a character", word))
    };
    Bytes: |word, lisp| match lisp.0.as_string(word) {
        Some(bytes) => Ok(Bytes(bytes.into_owned())),
        None => Err(lisp.expected("a string", word)),
    };
    String: |word, lisp| {
        let text = String::from_utf8(Bytes::from_bare(Bare(word), lisp)?.0);
        text.map_err(|_| Error::wrong_type("expected a string in UTF-8, not other bytes"))
    };
    Symbol: |word, lisp| match word.is_symbol() {
        true => Ok(Symbol(lisp.name_of(word))),
        false => Err(lisp.expected("a symbol", word)),
    };
}

impl<T: AsRef<str>> IntoLisp for Symbol<T> {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        lisp.make(Datum::Symbol(self.0.as_ref().as_bytes()))
    }
}

impl<T: AsRef<[u8]>> IntoLisp for Bytes<T> {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        lisp.make(Datum::String(self.0.as_ref()))
    }
}

impl IntoLisp for Constant {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        match self {
            Self::Nil => Ok(lisp.hold(Word::NIL)),
            Self::Undefined => lisp.make(Datum::Undefined),
            Self::Unspecified => lisp.make(Datum::Unspecified),
            Self::EndOfFile => lisp.make(Datum::EndOfFile),
        }
    }
}

impl IntoLisp for () {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        lisp.make(Datum::Unspecified)
    }

    #[inline]
    fn into_bare(self, lisp: &mut Context) -> Result<Bare> {
        lisp.0.make(Datum::Unspecified).map(Bare)
    }

    fn is_argument(&self, _: Bare) -> bool {
        false
    }
}

impl FromLisp for () {
    fn from_lisp(_: Value, _: &mut Context) -> Result<Self> {
        Ok(())
    }

    #[inline]
    fn from_arguments(_: &mut Pending, _: &mut Context) -> Result<Self> {
        Ok(())
    }
}

impl IntoLisp for Value {
    #[inline]
    fn into_lisp(self, _: &mut Context) -> Result<Value> {
        Ok(self)
    }
}

impl IntoLisp for &Value {
    #[inline]
    fn into_lisp(self, _: &mut Context) -> Result<Value> {
        Ok(self.clone())
    }
}

impl FromLisp for Value {
    #[inline]
    fn from_lisp(value: Value, _: &mut Context) -> Result<Self> {
        Ok(value)
    }
}

impl<T: IntoLisp> IntoLisp for Option<T> {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        match self {
            Some(value) => value.into_lisp(lisp),
            None => false.into_lisp(lisp),
        }
    }
}

impl<T: FromLisp> FromLisp for Option<T> {
    fn from_lisp(value: Value, lisp: &mut Context) -> Result<Self> {
        let is_false = lisp.bare(&value)? == lisp.0.make(Datum::Boolean(false))?;
        match T::from_lisp(value, lisp) {
            Err(error) if is_false && error.is_catchable() => Ok(None),
            converted => converted.map(Some),
        }
    }

    #[inline]
    fn from_arguments(pending: &mut Pending, lisp: &mut Context) -> Result<Self> {
        if pending.is_empty() { Ok(None) } else { pending.next(lisp) }
    }
}

impl<A: IntoLisp, D: IntoLisp> IntoLisp for Pair<A, D> {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        let (car, cdr) = (lisp.value(self.0)?, lisp.value(self.1)?);
        lisp.collect_if_due()?;
        let pair = lisp.0.runtime_mut().heap.cons(car.word(), cdr.word());
        Ok(lisp.hold(pair))
    }
}

impl<A: FromLisp, D: FromLisp> FromLisp for Pair<A, D> {
    fn from_lisp(value: Value, lisp: &mut Context) -> Result<Self> {
        let word = lisp.bare(&value)?;
        let halves =
            lisp.0.runtime().heap.pair(word).ok_or_else(|| lisp.expected("a pair", word))?;
        let (car, cdr) = (lisp.hold(halves.0), lisp.hold(halves.1));
        Ok(Pair(A::from_lisp(car, lisp)?, D::from_lisp(cdr, lisp)?))
    }
}

/// Makes a list or a vector with `build`, holding the items until then.
fn sequence(
    items: impl IntoIterator<Item: IntoLisp>,
    lisp: &mut Context,
    build: fn(&mut Context, &[Word]) -> Result<Word>,
) -> Result<Value> {
    let held: Vec<_> = items.into_iter().map(|item| lisp.value(item)).collect::<Result<_>>()?;
    lisp.collect_if_due()?;
    let words = lisp.all_bare(&held)?;
    build(lisp, &words).map(|word| lisp.hold(word))
}

fn list(lisp: &mut Context, items: &[Word]) -> Result<Word> {
    let runtime = lisp.0.runtime_mut();
    runtime.room_for_pairs(items.len()).map(|()| runtime.heap.list(items))
}

/// All are held first, for a conversion may run Lisp that takes them out of their list.
fn elements<T: FromLisp>(words: Vec<Word>, lisp: &mut Context) -> Result<Vec<T>> {
    let held: Vec<_> = words.into_iter().map(|word| lisp.hold(word)).collect();
    let convert = |(value, number)| {
        T::from_lisp(value, lisp).map_err(|error| error.within(format_args!("element {number}")))
    };
    held.into_iter().zip(1_usize..).map(convert).collect()
}

impl<T: IntoLisp> IntoLisp for Vec<T> {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        sequence(self, lisp, list)
    }
}

impl<T: IntoLisp, const N: usize> IntoLisp for [T; N] {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        sequence(self, lisp, list)
    }
}

impl<T: IntoLisp + Clone> IntoLisp for &[T] {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        sequence(self.iter().cloned(), lisp, list)
    }
}

impl<T: FromLisp> FromLisp for Vec<T> {
    fn from_lisp(value: Value, lisp: &mut Context) -> Result<Self> {
        let (word, heap) = (lisp.bare(&value)?, &lisp.0.runtime().heap);
        match heap.measure(word) {
            Some((_, Word::NIL)) => elements(heap.items(word).collect(), lisp),
            Some((0, _)) => Err(lisp.expected("a list", word)),
            Some(_) => Err(Error::wrong_type("expected a list, not one that ends in a dot")),
            None => Err(Error::wrong_type("expected a list, not a circular one")),
        }
    }
}

impl<T: IntoLisp> IntoLisp for Vector<T> {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        sequence(self.0, lisp, |lisp, items| lisp.0.make(Datum::Vector(items)))
    }
}

impl<T: FromLisp> FromLisp for Vector<T> {
    fn from_lisp(value: Value, lisp: &mut Context) -> Result<Self> {
        let word = lisp.bare(&value)?;
        let words = lisp.0.as_vector(word).ok_or_else(|| lisp.expected("a vector", word))?;
        elements(words, lisp).map(Vector)
    }
}
