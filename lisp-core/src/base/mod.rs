//! What everything else is made of: values, the heap, errors, limits and program text.

pub(crate) mod bits;
mod checked;
mod dialect;
mod error;
pub(crate) mod heap;
mod limits;
pub(crate) mod source;
mod tier;
mod tokens;
pub(crate) mod value;

pub(crate) use checked::{CHECKED, check};
pub use dialect::{Dialect, IntWidth};
pub use error::{Error, ErrorKind, Location, Result};
pub use limits::{Limit, Limits};
pub use source::Source;
pub use tier::Tier;
pub use tokens::Token;
