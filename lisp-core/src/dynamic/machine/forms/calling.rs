//! `funcall` and `apply`.

use crate::base::Error;
use crate::base::value::Value;
use crate::dynamic::machine::{BAD_TYPE, Flow, Machine, PASS, Step};

/// The frame's operands are those of a call of `funcall`, which is yet to be made.
pub(in crate::dynamic::machine) static FUNCALL: Step = Step::new(|m, _| {
    m.then(&PASS);
    funcall(m)
});

/// The first argument, or its value if it is a symbol.
pub(super) fn function_argument(m: &mut Machine) -> Result<Value, Error> {
    let function = m.operand(1);
    if function.is_symbol() { m.function_named(function) } else { Ok(function) }
}

pub(crate) fn funcall(m: &mut Machine) -> Flow {
    let function = function_argument(m)?;
    m.apply_to_operands(function, 2..m.operands().len())
}

pub(crate) fn apply(m: &mut Machine) -> Flow {
    let (function, mut list) = (function_argument(m)?, m.operand(2));
    if !m.measure(list)?.1.is_nil() {
        return Err(
            m.undefined_error("applying a function to something other than a list", BAD_TYPE)
        );
    }
    m.apply(function, Some(list), |m| {
        while let Some((argument, rest)) = m.heap.pair(list) {
            m.push(argument);
            list = rest;
        }
    })
}
