//! Dynamically bound Lisp: one [`machine`], and the dialects that run on it.

mod machine;
mod slisp;
mod xlisp;

pub(crate) use machine::start;
pub(crate) use slisp::SLISP;
pub(crate) use xlisp::{XLISP_1_1, XLISP_1_1_MANUAL, XLISP_1_2};
