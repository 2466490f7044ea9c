//! The values of `--dialect`.

use clap::builder::{PossibleValuesParser, TypedValueParser};

pub use lisp_core::Dialect;

/// Parses `--dialect`: use it as the option's `value_parser`.
pub fn dialect_parser() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(Dialect::ALL.iter().map(|dialect| dialect.name()))
        .try_map(|name| Dialect::from_name(&name).ok_or("no such dialect"))
}

/// Whether a CP/M program speaks `dialect`.
pub fn has_guest(dialect: Dialect) -> bool {
    matches!(dialect, Dialect::Xlisp11 | Dialect::Xlisp12)
}
