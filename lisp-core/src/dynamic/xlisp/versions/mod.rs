//! The tables and rules that make each version.

mod manual_1_1;
mod version_1_1;
mod version_1_2;

pub(in crate::dynamic::xlisp) use manual_1_1::MANUAL_1_1;
pub(in crate::dynamic::xlisp) use version_1_1::VERSION_1_1;
pub(in crate::dynamic::xlisp) use version_1_2::VERSION_1_2;
