//! Conformance testing of XLISP: two engines get the same keys and files, and what comes out is
//! compared. `docs/conformance.md` gives the method.
//!
//! An [`Entry`] is a case, with its recording if it has one. A [`Judge`] compares the native engine
//! with that recording or with a [`Guest`], or else a host [`Command`] with the recording or the
//! native engine. A [`Search`] makes cases of its own. Each [`Outcome`] goes into a [`Report`].
//!
//! ```
//! use conform::{Entry, Guest, Judge, Language, Report, Settings};
//!
//! let judge = Judge::new(Settings::default()).with_spare_guest(Guest::bundled(Language::V11));
//! let entry = Entry::from_text("sum.lsp", b"(+ 1 2)\n", Language::V11)?;
//! let mut report = Report::new(&judge);
//! for outcome in judge.judge(&entry)? {
//!     report.add(outcome, &conform::plain);
//! }
//! assert!(report.passes());
//! # Ok::<(), conform::Error>(())
//! ```

mod banner;
#[cfg(test)]
mod bundled_tests;
mod case;
mod command;
mod corpus;
mod emulated;
mod error;
mod escape;
mod forms;
mod generate;
mod judge;
mod language;
pub mod live;
mod mask;
mod memory;
mod native;
mod outcome;
mod parallel;
mod record;
mod recording;
mod report;
mod search;
mod shard;
mod shrink;
mod store;
#[cfg(test)]
mod tier_tests;
mod transcript;
mod verdict;

pub use command::Command;
pub use corpus::{Corpus, Entry};
pub use emulated::Guest;
pub use error::{Error, Result};
pub use judge::{Judge, Settings};
pub use language::Language;
pub use outcome::Outcome;
pub use recording::ORIGINAL_SHA256;
pub use report::{Expected, Paint, Report, Tone, plain};
pub use search::Search;
pub use shard::Shard;
