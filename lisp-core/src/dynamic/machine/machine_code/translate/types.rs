//! What is known of a value.

use crate::base::value::{Tag, Value};

/// A set of the kinds of value.
pub(super) type Kinds = u8;
pub(super) const FIXNUM: Kinds = 1;
pub(super) const NIL: Kinds = 2;
pub(super) const PAIR: Kinds = 4;
pub(super) const SYMBOL: Kinds = 8;
pub(super) const RECORD: Kinds = 16;
pub(super) const FLOAT: Kinds = 32;
/// A builtin, a Rust object or a marker.
pub(super) const OTHER: Kinds = 64;
pub(super) const ANY: Kinds = 127;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Type {
    /// It is of one of these.
    pub kinds: Kinds,
    /// It fits in half a pair.
    pub is_narrow: bool,
    /// Unless this is nil, it is an instance of this class, with all of its variables.
    pub class: Value,
}

impl Type {
    pub const UNKNOWN: Self = Self { kinds: ANY, is_narrow: false, class: Value::NIL };

    pub const fn narrow(kinds: Kinds) -> Self {
        Self { kinds, is_narrow: true, class: Value::NIL }
    }

    pub const fn instance_of(class: Value) -> Self {
        Self { class, ..Self::narrow(RECORD) }
    }

    pub fn of(value: Value) -> Self {
        let kinds = match () {
            _ if value.is_fixnum() => FIXNUM,
            _ if value.is_nil() => NIL,
            _ if value.is_pair() => PAIR,
            _ if value.is_symbol() => SYMBOL,
            _ if value.has_tag(Tag::Record) => RECORD,
            _ if value.as_flonum().is_some() => FLOAT,
            _ => OTHER,
        };
        Self { kinds, is_narrow: i32::try_from(value.bits() as i64).is_ok(), class: Value::NIL }
    }

    pub fn is(self, kinds: Kinds) -> bool {
        self.kinds & !kinds == 0
    }

    pub fn may_be(self, kinds: Kinds) -> bool {
        self.kinds & kinds != 0
    }

    /// What is known of a value that has this type or the other.
    pub fn or(self, other: Self) -> Self {
        Self {
            kinds: self.kinds | other.kinds,
            is_narrow: self.is_narrow && other.is_narrow,
            class: if self.class == other.class { self.class } else { Value::NIL },
        }
    }

    /// What is known of a value that has both.
    pub fn and(self, other: Self) -> Self {
        let kinds = self.kinds & other.kinds;
        Self {
            kinds,
            is_narrow: self.is_narrow || other.is_narrow || kinds & !(NIL | PAIR | RECORD) == 0,
            class: if other.class.is_nil() { self.class } else { other.class },
        }
    }
}

impl From<Kinds> for Type {
    fn from(kinds: Kinds) -> Self {
        Self::UNKNOWN.and(Self { kinds, ..Self::UNKNOWN })
    }
}
