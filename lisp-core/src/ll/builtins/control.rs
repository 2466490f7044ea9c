//! Calling and evaluating.

use super::{ANY, Class, truth};
use crate::base::value::Value;
use crate::base::{Error, ErrorKind, Limit};
use crate::ll::Vm;
use crate::ll::compile::Keyword;
use crate::ll::fault::{Cause, Result, blame, raise, wrong};
use crate::ll::values::*;

builtins! {
    "eval" Object 1 2 => |vm, a| match a.get(1) {
        None | Some(&ENVIRONMENT) => vm.eval(a[0]),
        Some(&other) => Err(wrong(other, "an environment")),
    };
    "%eval-each" Object;
    "interaction-environment" Object 0 0 => |_, _| Ok(ENVIRONMENT);
    "scheme-report-environment" Integer 1 1 => |vm, a| vm.index(a[0], 5..6).map(|_| ENVIRONMENT);
    "null-environment" Integer 1 1 => |vm, a| vm.index(a[0], 5..6).map(|_| ENVIRONMENT);
    "%define-macro" Symbol 2 2 => |vm, a| {
        let expander = vm.procedure(a[1])?;
        vm.rt.heap.set_properties(a[0], expander);
        Ok(UNSPECIFIED)
    };
    "%refuse-hygiene" Object 0 ANY => |_, _| {
        Err(raise(Class::SyntaxError, "ll has no hygienic macros: use define-macro"))
    };
    "%eval-in" Object 2 2 => |vm, a| vm.compile(a[0], a[1]).and_then(|thunk| vm.call_instead(thunk, &[]));
    "%host-form" Object 3 3 => |vm, a| vm.call_host_function(a[0], &vm.items(a[1])?, a[2]);
    "macro-expand" Object;
    "macro-expand-1" Object 1 1 => |vm, a| match vm.syntax_of(a[0]) {
        expander if vm.is_procedure(expander) => vm.call_instead(expander, &vm.items(a[0])?[1..]),
        _ => Ok(a[0]),
    };
    "apply" Procedure 1 ANY => |vm, a| match a {
        [procedure, fixed @ .., list] => vm.spread_instead(*procedure, fixed, (*list, vm.list_length(*list)?)),
        _ => vm.call_instead(a[0], &[]),
    };
    "call-with-current-continuation" Procedure 1 1 => |vm, a| {
        let continuation = vm.capture()?;
        vm.call_instead(a[0], &[continuation])
    };
    "values" Object 0 ANY => |vm, a| Ok(several(vm.heap(), a));
    "call-with-values" Procedure;
    "%apply-values" Object 2 2 => |vm, a| vm.consume_instead(a[0], a[1]);
    "dynamic-wind" Procedure;
    "%rewind" Object;
    "%dynamic" Object 0 0 => |vm, _| Ok(vm.machine.dynamic);
    "%set-dynamic!" Object 1 1 => |vm, a| Ok(std::mem::replace(&mut vm.machine.dynamic, a[0]));
    "%location" Object 0 0 => |vm, _| Ok(vm.machine.location);
    "%set-location!" Object 1 1 => |vm, a| Ok(std::mem::replace(&mut vm.machine.location, a[0]));
    "%abandon" Object 0 ANY => |_, _| Err(Cause::Abandon.into());
    "exit" Object 0 1 => |vm, a| Err(match a {
        [] | [TRUE] => Error::new(ErrorKind::Exited, "exit"),
        [status] if status.as_fixnum() == Some(0) => Error::new(ErrorKind::Exited, "exit"),
        _ => {
            vm.has_fatal_error = true;
            Error::new(ErrorKind::Runtime, format!("exit with status {}", vm.brief(a[0])))
        }
    }.into());
    "procedure?" Object 1 1 => |vm, a| truth(vm.is_procedure(a[0]));

    "force" Object;
    "promise?" Object 1 1 => |vm, a| truth(has_kind(&vm.rt.heap, a[0], PROMISE));
    "%make-promise" Object 1 1 => |vm, a| {
        let state = vm.heap().cons(FALSE, a[0]);
        Ok(vm.heap().record(PROMISE, &[state]))
    };
    "%promise-state" Object 1 1 => |vm, a| match vm.rt.heap.kind(a[0]) {
        Some(PROMISE) => Ok(vm.rt.heap.field(a[0], 0)),
        _ => Err(wrong(a[0], "a promise that delay made")),
    };

    "%expand-make-locative" Object;
    "locative?" Object 1 1 => |vm, a| truth(has_kind(&vm.rt.heap, a[0], LOCATIVE));
    "%make-locative" Object 2 2 => |vm, a| Ok(vm.heap().record(LOCATIVE, a));
    "contents" Locative 1 1 => |vm, a| vm.through_locative(a, 0);
    "set-contents!" Locative 2 2 => |vm, a| vm.through_locative(a, 1);

    "%expand-fluid" Object;
    "%expand-define-fluid" Object;
    "%fluid" Symbol 1 2 => |vm, a| match (vm.fluid(a[0]), a.get(1)) {
        (Some(binding), _) => Ok(vm.rt.heap.cdr(binding)),
        (None, Some(&default)) => Ok(default),
        (None, None) => Err(blame(Class::UndefinedVariableError, "unbound fluid variable:", a[0])),
    };
    "%set-fluid!" Symbol 2 2 => |vm, a| {
        match vm.fluid(a[0]) {
            Some(binding) => vm.rt.heap.set_cdr(binding, a[1]),
            None => {
                let binding = vm.heap().cons(a[0], a[1]);
                vm.fluids = vm.rt.heap.cons(binding, vm.fluids);
            }
        }
        Ok(UNSPECIFIED)
    };

    "not" Object 1 1 => |_, a| truth(a[0] == FALSE);
    "boolean?" Object 1 1 => |_, a| truth(matches!(a[0], TRUE | FALSE));
}

impl Vm {
    /// The forms of a `begin` are compiled one by one, so that each may use macros of the last.
    fn eval(&mut self, mut form: Value) -> Result {
        for _ in 0..=self.rt.settings.limits.nesting {
            let (syntax, forms) = (self.syntax_of(form), self.rt.heap.cdr(form));
            match Keyword::from_syntax(syntax) {
                Some(Keyword::Begin) if matches!(self.list_length(forms), Ok(1..)) => {
                    return self.continue_in("%eval-each", &[forms]);
                }
                None if let Some(expansion) = self.expand_long_use(syntax, form) => {
                    form = expansion?
                }
                None if self.is_procedure(syntax)
                    && let Ok(operands) = self.items(forms) =>
                {
                    form = self.call(syntax, &operands)?
                }
                _ => {
                    let thunk = self.compile(form, Value::NIL)?;
                    return self.call_instead(thunk, &[]);
                }
            }
        }
        Err(self.rt.limit_error(Limit::Nesting).into())
    }

    fn procedure(&self, value: Value) -> Result {
        self.is_procedure(value).then_some(value).ok_or_else(|| wrong(value, "an operation"))
    }

    fn through_locative(&mut self, arguments: &[Value], field: usize) -> Result {
        if !has_kind(&self.rt.heap, arguments[0], LOCATIVE) {
            return Err(wrong(arguments[0], "a locative"));
        }
        self.call_instead(self.rt.heap.field(arguments[0], field), &arguments[1..])
    }

    fn fluid(&self, name: Value) -> Option<Value> {
        let heap = &self.rt.heap;
        heap.items(self.fluids).find(|&binding| heap.car(binding) == name)
    }
}
