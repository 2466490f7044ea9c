//! The Rust functions that machine code calls for what is too long to do in line.
//!
//! None runs Lisp, collects, or looks at the machine's stack, which is not up to date. A helper finds
//! its values in `Shared::arguments`, and gives [`FAILED`] to make its region exit.

use super::back_end::{Helper, helper};
use crate::base::Error;
use crate::base::heap::Kind;
use crate::base::value::Value;
use crate::dynamic::machine::code::{BuiltinId, DependentId, RequestId};
use crate::dynamic::machine::execute::{Exit, builtins, calls, fresh_forms, stand_ins};
use crate::dynamic::machine::world::Level;
use crate::dynamic::machine::{ABSENT, Behaviour, Machine};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

pub(super) const FAILED: Value = ABSENT;

/// What a helper has met that the bytecode must not meet a second time.
pub(super) enum Trouble {
    Exit(Exit),
    /// A panic, perhaps in the host's console, cannot unwind through machine code.
    Panic(Box<dyn Any + Send>),
}

impl Trouble {
    pub fn into_exit(self) -> Exit {
        match self {
            Self::Exit(exit) => exit,
            Self::Panic(panic) => resume_unwind(panic),
        }
    }
}

/// Packs two numbers into a helper's one operand.
pub(super) fn operand(first: u32, second: usize) -> i64 {
    i64::from(first) | (second as i64) << 32
}

fn halves(operand: u64) -> (u32, usize) {
    (operand as u32, (operand >> 32) as usize)
}

/// Defines a helper from the body of a closure that gives `None` for a failure.
macro_rules! helpers {
    ($($(#[$comment:meta])* $name:ident = |$m:ident, $operand:pat_param| $body:expr;)*) => {$(
        $(#[$comment])*
        pub(super) const $name: Helper = helper!(|machine, operand| {
            // SAFETY: a region passes on the machine that entered it, and Rust is not using that.
            guarded(unsafe { &mut *machine }, operand, |$m, $operand| $body)
        });
    )*};
}

#[inline(always)]
fn guarded(
    m: &mut Machine,
    operand: u64,
    work: impl Fn(&mut Machine, u64) -> Option<Value>,
) -> u64 {
    let answer = catch_unwind(AssertUnwindSafe(|| work(m, operand))).unwrap_or_else(|panic| {
        m.machine_code.trouble = Some(Trouble::Panic(panic));
        None
    });
    answer.unwrap_or(FAILED).bits()
}

helpers! {
    MORE_TICKS = |m, _| m.grant_ticks_in_passing().then_some(Value::NIL);

    /// Takes the car and the cdr.
    CONS = |m, _| {
        let [car, cdr, ..] = m.machine_code.shared.arguments;
        let pair = m.heap.cons(car, cdr);
        m.after_allocating(Some(pair))
    };

    /// The operand is the header. The caller sets every field.
    NEW_RECORD = |m, header| {
        let record = m.heap.blank_record(Kind(header as u8), header as usize >> 8);
        m.after_allocating(Some(record))
    };

    /// The operand is the half. Takes the pair and the value.
    REPLACE = |m, half| {
        let ([pair, value, ..], half) = (m.machine_code.shared.arguments, half as usize & 1);
        let is_allowed = m.machine_code.expects_spills || i32::try_from(value.bits() as i64).is_ok();
        if !is_allowed || m.is_watched(pair, half) {
            return None;
        }
        m.heap.set_half(pair, half, value);
        m.after_allocating(Some(pair))
    };

    REVERSE = |m, _| {
        let list = m.machine_code.shared.arguments[0];
        Some(m.heap.reverse_in_place(list))
    };

    /// The operand has the pattern, and the words of the stack that its region has. Takes the form.
    STAND_IN = |m, operand| {
        let ((pattern, own_words), shared) = (halves(operand), &m.machine_code.shared);
        let words = (shared.stack - m.stack.as_ptr().addr()) / size_of::<Value>() + own_words;
        let (pattern, level) = (&m.code.patterns[pattern as usize], Level { frames: m.frames.len(), words });
        Some(stand_ins::stand_in(&mut m.world, shared.arguments[0], pattern, level))
    };

    /// The operand has the builtin and the position. Takes the value.
    EXPECT_ARGUMENT = |m, operand| {
        let ((builtin, position), value) = (halves(operand), m.machine_code.shared.arguments[0]);
        builtins::takes_argument(m, builtin, position as u8, value).then_some(value)
    };

    /// The operand is the builtin of a sum or a comparison. Takes its two arguments.
    ASK = |m, builtin| {
        let [left, right, ..] = m.machine_code.shared.arguments;
        let answer = builtins::ask_builtin(m, builtin as BuiltinId, left, right);
        m.after_pure_builtin(answer)
    };

    /// The operand has the builtin and the number of its arguments.
    PURE_BUILTIN = |m, operand| m.call_builtin(operand, true);
    BUILTIN = |m, operand| m.call_builtin(operand, false);
    /// The same for a pure one, when the region has checked the arguments itself.
    CHECKED_PURE_BUILTIN = |m, operand| {
        let (builtin, count) = halves(operand);
        let Behaviour::Function(function) = m.builtins[builtin as usize].behaviour else { return None };
        let answer = function(&mut m.world, &m.machine_code.shared.arguments[..count]);
        match answer.map_err(|error| m.note_failure(error)).ok() {
            Some(value) if m.heap.may_be_full() => m.after_effects(Err(Exit::Stale(value))),
            answer => m.after_pure_builtin(answer),
        }
    };

    /// The operand is the number of arguments, which follow the function.
    FUNCALL_BUILTIN = |m, count| {
        let (&function, arguments) = m.machine_code.shared.arguments.split_first()?;
        let answer = builtins::call_on_values(&mut m.world, function, &arguments[..count as usize]);
        m.after_pure_builtin(answer)
    };

    /// Takes the function and the list.
    APPLY_BUILTIN = |m, _| {
        let [function, list, ..] = m.machine_code.shared.arguments;
        let answer = builtins::apply_pure_builtin(m, function, list);
        m.after_pure_builtin(answer)
    };

    /// The operand is the request of an `Op::Eval`. Takes a form that is not in the table of targets.
    EVAL_WITHOUT_CODE = |m, request| {
        let (form, request) = (m.machine_code.shared.arguments[0], m.code.requests[request as usize]);
        let answer = fresh_forms::eval_without_code(m, form, request);
        m.after_effects(answer)
    };

    /// The operand is the request for an empty list. Takes the function and the list, and puts the
    /// list's elements in their place. It gives no value, but the address of the function's region or 0.
    SPREAD = |m, requests| {
        let [function, list, ..] = m.machine_code.shared.arguments;
        let (target, has_rest) =
            calls::applied_target(m, &m.code, function, list, requests as RequestId).ok()?;
        let unit = if has_rest { target.unit_with_rest } else { target.unit };
        let required = if has_rest { m.code.required_at(target.entry_with_rest) } else { usize::MAX };
        let (arguments, mut list) = (&mut m.machine_code.shared.arguments, list);
        let mut count = 0;
        while count < required && let Some(halves) = m.world.heap.pair(list) {
            (arguments[count], list) = halves;
            count += 1;
        }
        arguments[count] = list;
        Some(m.address_of_region(unit))
    };

    /// Like `SPREAD`, for a function with `&rest` that is followed by its arguments. The operand has
    /// the request and their number.
    GATHER = |m, operand| {
        let ((request, count), arguments) = (halves(operand), &mut m.machine_code.shared.arguments);
        let target = m.code.targets.find(arguments[0], request).filter(|it| it.unit_with_rest != 0)?;
        let required = m.code.required_at(target.entry_with_rest);
        let rest = m.world.heap.list(&arguments[1 + required..=count]);
        arguments.copy_within(1..=required, 0);
        arguments[required] = rest;
        m.after_allocating(Some(m.address_of_region(target.unit_with_rest)))
    };
}

impl Machine {
    /// As a helper's answer; 0 if `unit` has no region.
    #[inline(always)]
    fn address_of_region(&self, unit: DependentId) -> Value {
        Value::from_bits(self.machine_code.functions[unit as usize] as u64)
    }

    #[inline(always)]
    fn call_builtin(&mut self, operand: u64, is_pure: bool) -> Option<Value> {
        let (builtin, count) = halves(operand);
        let arguments = &self.machine_code.shared.arguments[..count];
        let answer = builtins::call_builtin(&mut self.world, builtin, arguments, is_pure);
        self.after_effects(answer)
    }

    /// For work that must not be done again, whatever has come of it.
    #[inline(always)]
    fn after_effects(&mut self, answer: Result<Value, Exit>) -> Option<Value> {
        self.share_watches();
        let exit = match answer {
            Ok(value) if self.after_pure_builtin(Some(value)).is_some() => return Some(value),
            Ok(value) => Exit::Stale(value),
            Err(exit) => exit,
        };
        self.machine_code.trouble = Some(Trouble::Exit(exit));
        None
    }

    /// Fails once the heap has its first wide half of a pair, which the regions cannot read.
    #[inline(always)]
    fn after_allocating(&mut self, answer: Option<Value>) -> Option<Value> {
        self.share_heap();
        answer.filter(|_| self.heap.has_spilled() == self.machine_code.expects_spills)
    }

    #[inline(always)]
    fn after_pure_builtin(&mut self, answer: Option<Value>) -> Option<Value> {
        if self.wants_safe_point() {
            self.granted -= std::mem::take(&mut self.machine_code.shared.ticks) as i32;
        }
        self.after_allocating(answer)
    }

    /// For an error in a pure builtin.
    #[cold]
    fn note_failure(&mut self, error: Error) {
        self.machine_code.trouble = Some(Trouble::Exit(builtins::exit_for_pure_builtin(error)));
    }
}
