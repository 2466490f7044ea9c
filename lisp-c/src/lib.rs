//! The C interface to `lisp-core`, built on its public API alone.
//!
//! `include/xlisp.h` is generated from these files. Its first comment, in `cbindgen.toml`, is the
//! safety contract of every exported function. Those only pass their pointers on to `pointers`,
//! where each use gives its reason.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn, non_camel_case_types, clippy::missing_safety_doc)]

mod callbacks;
mod evaluation;
mod flags;
mod handles;
mod hooks;
mod host_types;
mod interpreter;
mod io;
mod objects;
mod per_thread;
mod pointers;
mod state;
mod status;
#[cfg(test)]
mod tests;
mod values;
mod version;
