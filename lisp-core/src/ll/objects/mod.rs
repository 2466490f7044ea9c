//! Types, operations and methods.

mod classes;
mod methods;
mod operations;
mod types;

pub use classes::Class;
pub use methods::MethodCache;
pub(crate) use types::{Types, field as type_field};
