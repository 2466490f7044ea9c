//! Calls of the host's functions, and what becomes of their errors.

use crate::base::heap::{Foreign, Heap, Tracer};
use crate::base::value::Value;
use crate::base::{Error, ErrorKind};
use crate::engine::{Answer, HostFunction, Target, hooks};
use crate::ll::Vm;
use crate::ll::fault::{Cause, Fault, Result, wrong};
use crate::ll::objects::Class;
use crate::ll::values::*;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// The procedure of a method, or the meaning of a form. No program sees one.
pub struct HostProcedure(pub Rc<HostFunction>);

impl Foreign for HostProcedure {
    fn size(&self) -> usize {
        self.0.size()
    }
}

/// What is kept on the host's behalf.
#[derive(Default)]
pub struct Hosted {
    /// The variables at the call of the innermost host function, if that is a form.
    pub(super) scope: Value,
    /// The types that the host has defined. This does not keep them alive.
    pub(super) types: FxHashSet<Value>,
    /// The host's last error, and the object that stands for it.
    error: Option<(Error, Value)>,
}

impl Hosted {
    pub(in crate::ll) fn trace(&self, tracer: &mut Tracer) {
        self.error.iter().for_each(|error| tracer.keep(error.1));
    }

    pub(in crate::ll) fn forget_dead_types(&mut self, heap: &Heap) {
        self.types.retain(|&of| heap.is_marked(of));
    }

    pub(in crate::ll) fn original_of(&self, object: Value) -> Option<Error> {
        self.error.as_ref().filter(|error| error.1 == object).map(|error| error.0.clone())
    }

    pub fn forget_error(&mut self) {
        self.error = None;
    }
}

/// The builtin behind every [`HostProcedure`].
pub(in crate::ll) fn call_host(vm: &mut Vm, arguments: &[Value]) -> Result {
    vm.call_host_function(vm.callee(), arguments, Value::NIL)
}

impl Vm {
    /// For a builtin to return. Its own arguments keep `arguments` and `scope` alive.
    #[inline]
    pub(in crate::ll) fn call_host_function(
        &mut self,
        procedure: Value,
        arguments: &[Value],
        scope: Value,
    ) -> Result {
        let function =
            self.rt.heap.foreign(procedure).map(|HostProcedure(function)| function.clone());
        let function = function.ok_or_else(|| wrong(procedure, "a function of the host's"))?;
        let outer = std::mem::replace(&mut self.hosted.scope, scope);
        let answer = function.call(self, arguments);
        self.hosted.scope = outer;
        let answer = answer.map_err(|error| self.fault_of_host(error))?;
        // The host may have ignored an error.
        (self.has_fatal_error, self.machine.leaving) = (false, Value::NIL);
        match answer {
            Answer::Value(value) => Ok(value),
            Answer::Tail(call) => {
                let callee = self.callee_of(call.0, &call.1)?;
                self.call_instead(callee, &call.1)
            }
        }
    }

    pub(super) fn callee_of(&mut self, target: Target, arguments: &[Value]) -> Result {
        let (selector, from) = match target {
            Target::Function(function) => return Ok(function),
            Target::Message { selector, from } => (selector, from),
        };
        let operation = if selector.is_symbol() { self.rt.heap.value(selector) } else { selector };
        match (from, arguments.first()) {
            _ if operation == UNBOUND => Err(self.unbound(selector)),
            (Some(from), Some(&receiver)) => self.super_method(from, operation, receiver),
            _ => Ok(operation),
        }
    }

    #[cold]
    pub(in crate::ll) fn fault_of_host(&self, error: Error) -> Fault {
        Fault::from(match error.kind() {
            ErrorKind::Escape if !self.machine.leaving.is_nil() => Cause::Leave,
            _ if error.is_catchable() && !self.has_fatal_error => Cause::Host(error),
            _ => Cause::Stop(error),
        })
    }

    pub(in crate::ll) fn signal_host_error(&mut self, error: Error) -> Result<()> {
        let class = match error.kind() {
            ErrorKind::WrongType => Class::TypecheckError,
            ErrorKind::WrongCount => Class::ArgCountError,
            _ => Class::RecoverableError,
        };
        let object = self.new_error(class, error.message(), Value::NIL)?;
        self.hosted.error = Some((error, object));
        self.send_error(object).map(drop)
    }

    /// Tells the host's hook of an error that is about to enter the debugger. The hook may have
    /// another to end the evaluation with.
    pub(in crate::ll) fn announce(&mut self, mut error: Error) -> Result<()> {
        if self.rt.hooks.on_break.is_none() {
            return Ok(());
        }
        self.describe_place(&mut error);
        let heard = hooks::before_error(self, error.clone());
        error.0.was_heard = heard.0.was_heard;
        if heard == error { Ok(()) } else { Err(heard.into()) }
    }
}
