//! The `conform` command.

mod generate;
mod language;

pub use language::Language;
