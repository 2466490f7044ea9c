//! The `conform` command.

mod language;

pub use language::Language;
