//! SLisp's functions.

mod comparison;
pub mod evaluation;
pub mod lists;
pub(super) mod numbers;
pub mod system;

use super::definitions::define_named;
use super::printer::should_be;
use crate::base::value::Value;
use crate::base::{Error, Result};
use crate::dynamic::machine::{Arg, Signature, World};

// Each function checks its own arguments, so that its message can show the one at fault.
const NONE: Signature = Signature::exactly(&[]);
const ONE: Signature = Signature::exactly(&[Arg::Any]);
const TWO: Signature = Signature::exactly(&[Arg::Any; 2]);
const MANY: Signature = Signature::any_number(Arg::Any);

pub fn install(m: &mut World) {
    for &builtin in [comparison::ALL, lists::ALL, numbers::ALL, system::ALL].into_iter().flatten() {
        let function = m.add_builtin(builtin);
        define_named(m, builtin.name, function);
    }
    evaluation::install(m);
    system::install(m);
}

pub fn text(m: &mut World, value: Value) -> Result<&[u8], Error> {
    if m.heap.as_string(value).is_none() {
        return Err(should_be(m, value, "a string"));
    }
    Ok(m.heap.text(value))
}

fn list(m: &mut World, value: Value) -> Result<Value> {
    if value.is_list() { Ok(value) } else { Err(should_be(m, value, "a list")) }
}
