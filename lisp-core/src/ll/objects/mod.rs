//! Types, operations and methods.

mod classes;
mod operations;
mod types;

pub use classes::Class;
pub use operations::MethodCache;
pub(crate) use types::{Types, field as type_field};
