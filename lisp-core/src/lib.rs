//! XLISP, SLisp and ll, to embed in a program, behind one safe API.
//!
//! ```
//! use lisp_core::{Dialect, Interpreter};
//!
//! let mut lisp = Interpreter::new(Dialect::Ll);
//! lisp.define_function("hypot", |_, (x, y): (f64, f64)| Ok(x.hypot(y)))?;
//! let lengths: Vec<f64> = lisp.eval("(map hypot '(3 5) '(4 12))")?;
//! assert_eq!(lengths, [5.0, 13.0]);
//! # Ok::<(), lisp_core::Error>(())
//! ```
//!
//! - [`Interpreter`] is one Lisp world, and [`Builder`] gives it a [`Console`], [`Files`] and
//!   [`Limits`]. Until then it can reach nothing outside itself.
//! - [`Context`] has the methods that evaluate, call and define, for the host and its callbacks.
//! - [`IntoLisp`] and [`FromLisp`] convert values, [`Value`] holds one, and [`HostType`] puts one
//!   of the host's into Lisp.
//! - [`Error`] says what went wrong, and where.
//!
//! The guide is `docs/embedding.md` in the repository.

// Each of these imports only those below it. `docs/architecture.md` has the map.
mod api;

mod dynamic;
mod ll;

mod engine;

mod base;

pub use api::{
    Arguments, Builder, Bytes, Constant, Ending, FromLisp, Host, Interpreter, IntoLisp, Name, Pair,
    Parameters, Reply, Rest, Returned, Symbol, Value, Variable, Vector,
};
pub use base::{
    Dialect, Error, ErrorKind, IntWidth, Limit, Limits, Location, Result, Source, Tier, Token,
};
pub use engine::{Break, Console, Context, Files, HostType, Input, LineRequest, Notice, ValueKind};

#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
struct Guide;
