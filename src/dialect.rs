//! The values of `--dialect` and `--tier`.

use clap::builder::{PossibleValuesParser, TypedValueParser};

pub use lisp_core::Dialect;
use lisp_core::Tier;

/// Parses `--dialect`: use it as the option's `value_parser`.
pub fn dialect_parser() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(Dialect::ALL.iter().map(|dialect| dialect.name()))
        .try_map(|name| Dialect::from_name(&name).ok_or("no such dialect"))
}

/// Parses `--tier`.
pub fn tier_parser() -> impl TypedValueParser<Value = Tier> {
    PossibleValuesParser::new(Tier::ALL.iter().map(|tier| tier.name()))
        .try_map(|name| Tier::from_name(&name).ok_or("no such tier"))
}

/// Whether a CP/M program speaks `dialect`.
pub fn has_guest(dialect: Dialect) -> bool {
    matches!(dialect, Dialect::Xlisp11 | Dialect::Xlisp12)
}
