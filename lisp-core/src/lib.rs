//! Embeddable XLISP, SLisp and ll on one heap.

mod api;
mod bits;
mod dialect;
mod embedded;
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

pub use api::{
    Arguments, Break, Builder, Bytes, Constant, Context, Ending, FromLisp, Host, HostType,
    Interpreter, IntoLisp, Name, Pair, Parameters, Reply, Rest, Returned, Symbol, Value, ValueKind,
    Variable, Vector,
};
pub use dialect::{Dialect, IntWidth};
pub use error::{Error, ErrorKind, Location, Result};
pub use host::{Console, Files, Input, LineRequest, Notice};
pub use limits::{Limit, Limits};
pub use source::Source;
