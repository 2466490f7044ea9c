//! Our own XLISP for CP/M, as the bytes of its files.
//!
//! The programs are built from the C and assembly beside this crate, and are committed, so that
//! only a change to them needs a Z-80 compiler.
//!
//! ```
//! assert!(guest::TEXTS.iter().any(|(name, _)| *name == "README.TXT"));
//! ```

/// `XLISP.COM`, which speaks XLISP 1.1.
pub const XLISP_11: &[u8] = include_bytes!("../XLISP.COM");

/// `XLISP12.COM`, which speaks XLISP 1.2.
pub const XLISP_12: &[u8] = include_bytes!("../XLISP12.COM");

/// The name of each example program and of `README.TXT`, with its text as CP/M keeps it.
pub const TEXTS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));
