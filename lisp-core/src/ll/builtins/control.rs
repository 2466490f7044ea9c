//! Calling, evaluating and comparing.

use super::{ANY, Class, truth};
use crate::ll::Vm;
use crate::ll::compile::Keyword;
use crate::ll::fault::{Cause, Outcome, blame, wrong};
use crate::ll::number::Number;
use crate::ll::text::Text;
use crate::ll::values::*;
use crate::value::Value;
use crate::{Error, ErrorKind, Limit};
use rustc_hash::FxHashSet;

/// After so many steps `equal?` begins to remember what it has compared, in case of a cycle.
const FORGETFUL_STEPS: usize = 1 << 22;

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
    "apply" Procedure 1 ANY => |vm, a| match a {
        [procedure, fixed @ .., list] => vm.call_instead(*procedure, &[fixed, &vm.items(*list)?].concat()),
        _ => vm.call_instead(a[0], &[]),
    };
    "call-with-current-continuation" Procedure 1 1 => |vm, a| {
        let continuation = vm.capture()?;
        vm.call_instead(a[0], &[continuation])
    };
    "values" Object 0 ANY => |vm, a| Ok(several(vm.heap(), a));
    "call-with-values" Procedure;
    "%apply-values" Object 2 2 => |vm, a| match vm.rt.heap.kind(a[1]) {
        Some(VALUES) => vm.call_instead(a[0], &vm.rt.heap.fields(a[1]).collect::<Vec<_>>()),
        _ => vm.call_instead(a[0], &a[1..]),
    };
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
        _ => Error::new(ErrorKind::Runtime, format!("exit with status {}", vm.brief(a[0]))),
    }.into());
    "procedure?" Object 1 1 => |vm, a| truth(vm.is_procedure(a[0]));

    "force" Object;
    "promise?" Object 1 1 => |vm, a| truth(has_kind(&vm.rt.heap, a[0], PROMISE));
    "%make-promise" Object 1 1 => |vm, a| {
        let state = vm.heap().cons(FALSE, a[0]);
        Ok(vm.heap().record(PROMISE, &[state]))
    };
    "%promise-state" Object 1 1 => |vm, a| Ok(vm.rt.heap.field(a[0], 0));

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
    "eq?" Object 2 2 => |_, a| truth(a[0] == a[1]);
    "eqv?" Object 2 2 => |vm, a| truth(vm.is_eqv(a[0], a[1]));
    "equal?" Object 2 2 => |vm, a| truth(vm.is_equal(a[0], a[1]));
}

impl Vm {
    /// The forms of a `begin` are compiled one by one, so that each may use macros of the last.
    fn eval(&mut self, mut form: Value) -> Outcome {
        for _ in 0..=self.rt.settings.limits.nesting {
            let (syntax, forms) = (self.syntax_of(form), self.rt.heap.cdr(form));
            match Keyword::from_syntax(syntax) {
                Some(Keyword::Begin) if matches!(self.list_length(forms), Ok(1..)) => {
                    return self.continue_in("%eval-each", &[forms]);
                }
                None if !syntax.is_nil()
                    && let Ok(operands) = self.items(forms) =>
                {
                    form = self.call(syntax, &operands)?
                }
                _ => {
                    let thunk = self.compile(form)?;
                    return self.call_instead(thunk, &[]);
                }
            }
        }
        Err(self.rt.limit_error(Limit::Nesting).into())
    }

    fn procedure(&self, value: Value) -> Outcome {
        self.is_procedure(value).then_some(value).ok_or_else(|| wrong(value, "an operation"))
    }

    fn through_locative(&mut self, arguments: &[Value], field: usize) -> Outcome {
        if !has_kind(&self.rt.heap, arguments[0], LOCATIVE) {
            return Err(wrong(arguments[0], "a locative"));
        }
        self.call_instead(self.rt.heap.field(arguments[0], field), &arguments[1..])
    }

    fn fluid(&self, name: Value) -> Option<Value> {
        let heap = &self.rt.heap;
        heap.items(self.fluids).find(|&binding| heap.car(binding) == name)
    }

    #[inline]
    pub(super) fn is_eqv(&self, left: Value, right: Value) -> bool {
        let number = |value| Number::of(&self.rt.heap, value);
        left == right
            || may_be_boxed_number(left)
                && number(left).zip(number(right)).is_some_and(|(left, right)| left.is_eqv(right))
    }

    pub(super) fn is_equal(&self, mut left: Value, mut right: Value) -> bool {
        let heap = &self.rt.heap;
        let (mut pending, mut compared, mut steps) = (Vec::new(), FxHashSet::default(), 0);
        loop {
            let is_nested = left.is_pair() || is_vector(heap, left);
            steps += 1;
            // Remembering one step in a few is enough to end a cycle, and takes less memory.
            let is_remembered = is_nested && steps > FORGETFUL_STEPS;
            if left == right || is_remembered && compared.contains(&(left, right)) {
            } else if let (Some(lefts), Some(rights)) = (heap.pair(left), heap.pair(right)) {
                compared.extend((is_remembered && steps % 7 == 0).then_some((left, right)));
                if lefts.0 == rights.0 {
                    (left, right) = (lefts.1, rights.1);
                } else {
                    pending.extend((lefts.1 != rights.1).then_some((lefts.1, rights.1)));
                    (left, right) = (lefts.0, rights.0);
                }
                continue;
            } else if is_vector(heap, left) && is_vector(heap, right) {
                if heap.length(left) != heap.length(right) {
                    return false;
                }
                compared.extend(is_remembered.then_some((left, right)));
                steps += heap.length(left);
                pending.extend(
                    heap.fields(left).zip(heap.fields(right)).filter(|both| both.0 != both.1),
                );
            } else if let (Some(left), Some(right)) = (Text::of(heap, left), Text::of(heap, right))
            {
                if left.compare(right).is_ne() {
                    return false;
                }
            } else if !self.is_eqv(left, right) {
                return false;
            }
            match pending.pop() {
                Some(next) => (left, right) = next,
                None => return true,
            }
        }
    }
}
