//! The builtins, by subject. The tables that name them are in `versions`.
//!
//! Each has had its arguments checked against the signature that the table gives it.

pub(super) mod classes;
pub(super) mod evaluation;
pub(super) mod file_functions;
pub(super) mod keymap;
pub(super) mod lists;
pub(super) mod numbers;
pub(super) mod searching;
pub(super) mod stream_functions;
pub(super) mod strings;
pub(super) mod symbols;
pub(super) mod system;
