//! Embeddable XLISP, SLisp and ll on one heap.

mod api;
mod bits;
mod dialect;
mod error;
#[allow(dead_code)]
mod heap;
mod host;
mod limits;
mod ll;
mod runtime;
mod slisp;
mod source;
#[allow(dead_code)]
mod value;
mod vm;
mod xlisp;

pub use api::{Builder, Ending, Interpreter};
pub use dialect::{Dialect, IntWidth};
pub use error::{Error, ErrorKind, Location};
pub use host::{Console, Files, Input, LineRequest, Notice};
pub use limits::{Limit, Limits};
pub use source::Source;
