//! Calling a builtin from compiled code, whether bytecode or machine code.

use super::Exit;
use crate::base::value::{Immediate, Value};
use crate::base::{Error, ErrorKind};
use crate::dynamic::machine::code::{BuiltinId, Cell, MOST_BUILTIN_ARGUMENTS};
use crate::dynamic::machine::{Behaviour, World};

/// `None` if the arguments do not suit the builtin.
#[inline(always)]
fn run_builtin(
    world: &mut World,
    builtin: BuiltinId,
    arguments: &[Value],
) -> Option<Result<Value, Error>> {
    let builtin = &world.builtins[builtin as usize];
    builtin.signature.check(world, arguments).ok()?;
    let Behaviour::Function(function) = builtin.behaviour else {
        return None;
    };
    Some(function(world, arguments))
}

/// Does the work of `Op::Builtin`.
#[inline(never)]
pub fn call_builtin(
    world: &mut World,
    builtin: BuiltinId,
    arguments: &[Value],
    is_pure: bool,
) -> Result<Value, Exit> {
    match run_builtin(world, builtin, arguments).ok_or(Exit::Failed)? {
        Ok(value) if world.is_code_stale() || world.heap.may_be_full() => Err(Exit::Stale(value)),
        Ok(value) => Ok(value),
        Err(error) if is_pure => Err(exit_for_pure_builtin(error)),
        Err(error) => Err(Exit::Raised(error)),
    }
}

/// A pure builtin's site may lack the frames of the forms around it, so the stepper meets the error
/// again, unless it is one that would not come again at the same place.
#[cold]
pub fn exit_for_pure_builtin(error: Error) -> Exit {
    let comes_again = error.is_catchable() || matches!(error.kind(), ErrorKind::Limit(_));
    if comes_again { Exit::Failed } else { Exit::Raised(error) }
}

/// `None` if it fails in any way, for the stepper to try again.
#[inline(never)]
fn try_pure_builtin(world: &mut World, builtin: BuiltinId, arguments: &[Value]) -> Option<Value> {
    run_builtin(world, builtin, arguments)?.map_err(|error| world.host.meter.take_back(error)).ok()
}

/// The number of `function`, if it is a builtin with no effect that takes `count` arguments.
#[inline]
pub fn pure_builtin(world: &World, function: Value, count: usize) -> Option<BuiltinId> {
    world.builtin(function).filter(|builtin| builtin.is_pure() && builtin.signature.fits(count))?;
    function.payload(Immediate::Builtin)
}

/// This and the next two give `None` unless `function` is a pure builtin and succeeds.
pub fn call_on_values(world: &mut World, function: Value, arguments: &[Value]) -> Option<Value> {
    try_pure_builtin(world, pure_builtin(world, function, arguments.len())?, arguments)
}

#[inline(never)]
pub fn call_on_cells(world: &mut World, function: Value, arguments: &[Cell]) -> Option<Value> {
    let mut values = [Value::NIL; MOST_BUILTIN_ARGUMENTS];
    let values = values.get_mut(..arguments.len())?;
    for (value, &argument) in values.iter_mut().zip(arguments) {
        *value = world.heap.cells()[argument as usize];
    }
    call_on_values(world, function, values)
}

#[inline(never)]
pub fn apply_pure_builtin(world: &mut World, function: Value, list: Value) -> Option<Value> {
    let (count, _) = world.heap.measure(list).filter(|(_, end)| end.is_nil())?;
    let mut few = [Value::NIL; 2 * MOST_BUILTIN_ARGUMENTS];
    let Some(values) = few.get_mut(..count) else {
        let values: Vec<_> = world.heap.items(list).collect();
        return call_on_values(world, function, &values);
    };
    values.iter_mut().zip(world.heap.items(list)).for_each(|(value, item)| *value = item);
    call_on_values(world, function, values)
}

#[cold]
#[inline(never)]
pub fn ask_builtin(
    world: &mut World,
    builtin: BuiltinId,
    left: Value,
    right: Value,
) -> Option<Value> {
    let are_bound = left != world.names.unbound && right != world.names.unbound;
    are_bound.then(|| try_pure_builtin(world, builtin, &[left, right]))?
}

#[inline(never)]
pub fn takes_argument(world: &World, builtin: BuiltinId, position: u8, value: Value) -> bool {
    let kind = world.builtins[builtin as usize].signature.kind(position.into());
    kind.is_some_and(|kind| kind.check(world, value).is_ok())
}
