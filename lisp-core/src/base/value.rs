//! The tagged word that every dialect computes with.
//!
//! | low bits | the rest |
//! |---|---|
//! | `x00` | a 62-bit integer |
//! | `001` | index of a pair |
//! | `010` | index of a symbol |
//! | `011` | index of a record: a string, an object, a vector |
//! | `101` | only inside a pair: index of a cell that holds a value too wide for it |
//! | `110` | an [`Immediate`] kind and its payload |
//! | `111` | a float of ordinary magnitude |

use std::fmt;

/// A Lisp value. Equality is identity; anything but a number needs its heap to be understood.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Value(u64);

/// The low three bits of a value that indexes the heap.
#[derive(Clone, Copy)]
pub(crate) enum Tag {
    Pair = 1,
    Symbol = 2,
    Record = 3,
    Spilled = 5,
}

/// The kinds of value that are only a number with a label.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Immediate {
    /// The empty list (0) and each dialect's own markers.
    Constant,
    /// An index into the engine's table of builtins.
    Builtin,
    /// An index into the heap's table of Rust objects.
    Foreign,
    /// A character of ll, by its code point.
    Character,
}

const IMMEDIATE_TAG: u64 = 6;

impl Value {
    pub const NIL: Self = Self::immediate(Immediate::Constant, 0);
    /// How far a fixnum's bits lie above its number.
    pub const FIXNUM_SHIFT: u32 = 2;
    pub const FLOAT_TAG: u64 = 7;
    /// Added to a float's bits, and rotated left, this turns the exponents of zero, of 1e-19 to 1e19
    /// and of infinity into the float tag ("Float Self-Tagging", Melançon, Feeley and Serrano).
    pub const FLOAT_BIAS: u64 = (1 + 2 * Self::FLOAT_TAG) << 58;
    pub const FLOAT_ROTATION: u32 = 5;

    #[inline(always)]
    pub const fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub const fn indexed(tag: Tag, index: usize) -> Self {
        Self((index as u64) << 3 | tag as u64)
    }

    /// The index under `tag`. With any other tag it is huge, so one bounds check tests both.
    #[inline(always)]
    pub const fn index(self, tag: Tag) -> usize {
        let index = self.0.wrapping_sub(tag as u64).rotate_right(3);
        if index > usize::MAX as u64 { usize::MAX } else { index as usize }
    }

    #[inline(always)]
    pub const fn has_tag(self, tag: Tag) -> bool {
        self.0 & 7 == tag as u64
    }

    #[inline(always)]
    pub const fn immediate(kind: Immediate, payload: u32) -> Self {
        Self((payload as u64) << 6 | (kind as u64) << 3 | IMMEDIATE_TAG)
    }

    #[inline(always)]
    pub const fn payload(self, kind: Immediate) -> Option<u32> {
        if self.0 & 63 == (kind as u64) << 3 | IMMEDIATE_TAG {
            Some((self.0 >> 6) as u32)
        } else {
            None
        }
    }

    /// `number` must fit in 62 bits; `Heap::integer` takes any.
    #[inline(always)]
    pub const fn fixnum(number: i64) -> Self {
        Self((number << Self::FIXNUM_SHIFT) as u64)
    }

    #[inline(always)]
    pub const fn try_fixnum(number: i64) -> Option<Self> {
        let value = Self::fixnum(number);
        if value.0 as i64 >> Self::FIXNUM_SHIFT == number { Some(value) } else { None }
    }

    #[inline(always)]
    pub const fn as_fixnum(self) -> Option<i64> {
        if self.is_fixnum() { Some(self.0 as i64 >> Self::FIXNUM_SHIFT) } else { None }
    }

    /// `None` for the rare magnitudes that need a record; `Heap::float` takes any.
    #[inline(always)]
    pub const fn try_flonum(number: f64) -> Option<Self> {
        let bits =
            number.to_bits().wrapping_add(Self::FLOAT_BIAS).rotate_left(Self::FLOAT_ROTATION);
        if bits & 7 == Self::FLOAT_TAG { Some(Self(bits)) } else { None }
    }

    #[inline(always)]
    pub const fn as_flonum(self) -> Option<f64> {
        if self.0 & 7 == Self::FLOAT_TAG {
            Some(f64::from_bits(
                self.0.rotate_right(Self::FLOAT_ROTATION).wrapping_sub(Self::FLOAT_BIAS),
            ))
        } else {
            None
        }
    }

    #[inline(always)]
    pub const fn is_fixnum(self) -> bool {
        self.0 & 3 == 0
    }

    #[inline(always)]
    pub const fn is_nil(self) -> bool {
        self.0 == Self::NIL.0
    }

    #[inline(always)]
    pub const fn is_pair(self) -> bool {
        self.has_tag(Tag::Pair)
    }

    /// Whether it refers to nothing that the collector could free.
    #[inline(always)]
    pub const fn is_whole(self) -> bool {
        self.is_fixnum() || self.is_nil() || self.as_flonum().is_some()
    }

    /// A pair or the empty list.
    #[inline(always)]
    pub const fn is_list(self) -> bool {
        self.is_nil() || self.is_pair()
    }

    #[inline(always)]
    pub const fn is_symbol(self) -> bool {
        self.has_tag(Tag::Symbol)
    }
}

impl Default for Value {
    fn default() -> Self {
        Self::NIL
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_fixnum() {
            Some(number) => write!(f, "{number}"),
            None => write!(f, "#{}:{}", self.0 & 7, self.0 >> 3),
        }
    }
}
