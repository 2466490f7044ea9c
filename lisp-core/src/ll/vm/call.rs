//! Any call of anything, from Lisp or from Rust, and what becomes of one that fails.

use super::{Call, Entry, Run, frame};
use crate::base::value::Value;
use crate::base::{Error, ErrorKind, Limit};
use crate::engine::hooks;
use crate::ll::Vm;
use crate::ll::builtins::{Builtin, Known, Native};
use crate::ll::embedding::{HostProcedure, call_host};
use crate::ll::fault::{Cause, Fault, Result, blame, raise};
use crate::ll::objects::Class;
use crate::ll::values::*;

/// Each run inside another takes a little of Rust's stack.
const MOST_RUNS: usize = 100;
/// A `handle-error` that fails this often before it has begun will never begin.
const MOST_FAILURES: usize = 4;

impl Vm {
    /// Calls `callee` and runs until it returns. A builtin may use this, but continuations cannot
    /// re-enter it afterwards, so [`Vm::call_instead`] is better where it serves.
    pub(in crate::ll) fn call(&mut self, callee: Value, arguments: &[Value]) -> Result {
        self.call_with_rest(callee, arguments, Value::NIL)
    }

    /// Like [`Vm::call`]. If `rest` is not nil, `callee` is a closure that takes a list after just
    /// these arguments, and it is given `rest` itself.
    pub(in crate::ll) fn call_with_rest(
        &mut self,
        callee: Value,
        arguments: &[Value],
        rest: Value,
    ) -> Result {
        let machine = &mut self.machine;
        if machine.runs.len() >= MOST_RUNS {
            let message = format!("recursion too deep (the limit is {MOST_RUNS} calls from Rust)");
            return Err(Error::new(ErrorKind::Limit(Limit::Recursion), message).into());
        }
        let outer = (machine.floor, machine.call, machine.room, machine.base, machine.next);
        machine.floor = machine.top();
        machine.call = Call { base: machine.floor, ..Call::default() };
        machine.runs_started += 1;
        let run = Run {
            number: if machine.is_running() { machine.runs_started } else { 0 },
            below: std::mem::take(&mut machine.below),
            dynamic: machine.dynamic,
            leaving: std::mem::take(&mut machine.leaving),
        };
        machine.runs.push(run);

        let outcome =
            self.run_to_the_end(callee, arguments, rest).map_err(|fault| self.ending(fault));

        let machine = &mut self.machine;
        machine.runs.pop();
        (machine.floor, machine.call, machine.room, machine.base, machine.next) = outer;
        (machine.below, machine.dynamic) = (run.below, run.dynamic);
        if !matches!(&outcome, Err(Fault(cause)) if matches!(**cause, Cause::Leave)) {
            machine.leaving = run.leaving;
        }
        outcome
    }

    /// Describes what ends the run, and tells the host's hook, while its calls are still pending.
    #[cold]
    fn ending(&mut self, fault: Fault) -> Fault {
        match *fault.0 {
            Cause::Stop(mut error) => {
                self.describe_place(&mut error);
                hooks::before_error(self, error).into()
            }
            _ => fault,
        }
    }

    fn run_to_the_end(&mut self, callee: Value, arguments: &[Value], rest: Value) -> Result {
        let base = self.machine.floor;
        // Until there is a frame, there is nothing for a backtrace to read.
        self.machine
            .stack
            .resize(self.machine.stack.len().max(base + frame::ARGUMENTS), Value::NIL);
        self.machine.begin_call_at_floor();
        self.call_instead(callee, arguments)?;
        match self.entry_of(callee).filter(|_| !rest.is_nil()) {
            Some(entry) => {
                assert!(entry.least == arguments.len() && entry.most > entry.least);
                self.enter(entry)?;
                self.machine.stack[base + frame::ARGUMENTS + entry.least] = rest;
            }
            None => self.apply()?,
        }
        // SAFETY: both arms leave the machine ready.
        unsafe { self.execute() }
    }

    /// For a builtin to return: its call is replaced by this one, which is a proper tail call.
    #[inline]
    pub(in crate::ll) fn call_instead(&mut self, callee: Value, arguments: &[Value]) -> Result {
        let first = self.replace_call(callee, arguments.len())?;
        self.machine.stack[first..][..arguments.len()].copy_from_slice(arguments);
        Ok(CALL_AGAIN)
    }

    /// Like [`Vm::call_instead`], with the `length` elements of `list` for more arguments.
    pub(in crate::ll) fn spread_instead(
        &mut self,
        callee: Value,
        arguments: &[Value],
        (list, length): (Value, usize),
    ) -> Result {
        let first = self.replace_call(callee, arguments.len() + length)?;
        let all = arguments.iter().copied().chain(self.rt.heap.items(list));
        all.zip(&mut self.machine.stack[first..]).for_each(|(argument, word)| *word = argument);
        Ok(CALL_AGAIN)
    }

    /// Like [`Vm::call_instead`], with what `values` returned for the arguments.
    pub(in crate::ll) fn consume_instead(&mut self, callee: Value, values: Value) -> Result {
        if !has_kind(&self.rt.heap, values, VALUES) {
            return self.call_instead(callee, &[values]);
        }
        let first = self.replace_call(callee, self.rt.heap.length(values))?;
        let all = self.rt.heap.fields(values);
        all.zip(&mut self.machine.stack[first..]).for_each(|(argument, word)| *word = argument);
        Ok(CALL_AGAIN)
    }

    /// Returns where the arguments must be put.
    #[inline(always)]
    fn replace_call(&mut self, callee: Value, count: usize) -> Result<usize> {
        let call = Call { count, ..self.machine.call };
        self.reserve_stack(call.end())?;
        self.machine.call.count = count;
        self.machine.stack[call.base + frame::CALLEE] = callee;
        Ok(call.base + frame::ARGUMENTS)
    }

    /// Like [`Vm::call_instead`], with the builtin's own arguments but for the first.
    pub(in crate::ll) fn forward(&mut self, callee: Value, receiver: Value) -> Result {
        let base = self.machine.call.base;
        self.machine.stack[base + frame::CALLEE] = callee;
        self.machine.stack[base + frame::ARGUMENTS] = receiver;
        Ok(CALL_AGAIN)
    }

    pub(in crate::ll) fn callee(&self) -> Value {
        self.machine.stack[self.machine.call.base + frame::CALLEE]
    }

    pub(super) fn arguments(&self) -> &[Value] {
        let call = self.machine.call;
        &self.machine.stack[call.base + frame::ARGUMENTS..call.end()]
    }

    /// Begins the call that is laid out. Afterwards the machine is ready for [`Vm::execute`],
    /// either in the callee or in the caller with the result.
    pub(super) fn apply(&mut self) -> Result<()> {
        let mut failures = 0;
        loop {
            if self.machine.ticks > 1
                && !self.rt.heap.wants_collection()
                && !self.rt.host.meter.is_interrupted()
            {
                self.machine.ticks -= 1;
            } else {
                self.safe_point()?;
            }
            match self.dispatch() {
                Ok(CALL_AGAIN) => {}
                Ok(ENTERED) => return Ok(()),
                Ok(result) => {
                    self.return_value(result);
                    return Ok(());
                }
                Err(fault) if failures == MOST_FAILURES => return Err(self.stop_for(fault)),
                Err(fault) => {
                    failures += 1;
                    self.signal(fault)?;
                }
            }
        }
    }

    /// The commonest case of [`Vm::apply`] after a builtin: a closure that takes the arguments as
    /// they are. Returns whether it was that.
    #[inline(always)]
    pub(super) fn enter_at_once(&mut self) -> bool {
        let (callee, call) = (self.callee(), self.machine.call);
        let Some(entry) = self.entry_of(callee) else {
            return false;
        };
        let may_enter = entry.most == call.count
            && entry.closure == callee
            && self.machine.room > 0
            && call.end() + self.machine.widest <= self.machine.stack.len();
        if may_enter {
            self.drop_finished_caller();
            self.begin_procedure(entry);
        }
        may_enter
    }

    /// Makes the call that is laid out the running frame.
    #[inline(always)]
    fn begin_procedure(&mut self, entry: Entry) {
        let machine = &mut self.machine;
        machine.room -= 1;
        (machine.base, machine.next) = (machine.call.base, entry.first);
    }

    /// Gives `result` to the caller of the call that is laid out.
    #[inline(always)]
    pub(super) fn return_value(&mut self, result: Value) {
        let machine = &mut self.machine;
        let caller = machine.calling_instruction();
        (machine.next, machine.call.can_return) = (machine.return_address(), false);
        machine.base = machine.call.base - usize::from(caller.top);
        machine.stack[machine.base + usize::from(caller.d)] = result;
    }

    #[inline(always)]
    fn dispatch(&mut self) -> Result {
        let callee = self.callee();
        if let Some(builtin) = self.builtins.directly(callee) {
            return self.call_builtin(callee, builtin);
        }
        self.dispatch_rarely(callee)
    }

    #[inline(never)]
    fn dispatch_rarely(&mut self, callee: Value) -> Result {
        let Some(table) = self.method_table(callee) else {
            return match self.rt.heap.kind(callee) {
                _ if let Some(entry) = self.entry_of(callee) => self.enter(entry),
                Some(CONTINUATION) => self.run_native(Self::resume),
                None if self.rt.heap.foreign::<HostProcedure>(callee).is_some() => {
                    self.run_native(call_host)
                }
                _ => Err(blame(Class::TypecheckError, "not an operation:", callee)),
            };
        };
        let receiver = self.arguments().first().copied();
        let of = receiver.map_or(self.types[Class::Object], |receiver| self.type_of(receiver));
        let method = self.method_for(callee, table, of, of)?;
        self.machine.stack[self.machine.call.base + frame::CALLEE] = method;
        match self.builtins.directly(method) {
            Some(builtin) => self.call_builtin(method, builtin),
            None if let Some(entry) = self.entry_of(method) => self.enter(entry),
            None => Ok(CALL_AGAIN),
        }
    }

    /// What answers `operation` for a receiver of the type `of`, searching from the type `from`.
    #[inline]
    pub(in crate::ll) fn method_for(
        &mut self,
        operation: Value,
        table: Value,
        of: Value,
        from: Value,
    ) -> Result {
        // A builtin's own method has the best words for a wrong receiver.
        let found = self.resolve(table, of, from).or_else(|| self.builtins.primitive(operation));
        found.ok_or_else(|| {
            let message = format!("{} has no method for", self.label(operation));
            blame(Class::MethodNotFoundError, message, from)
        })
    }

    #[inline(always)]
    fn call_builtin(&mut self, callee: Value, builtin: &'static Builtin) -> Result {
        let Some(native) = builtin.native else {
            let procedure = self.library_procedure(callee)?;
            self.machine.stack[self.machine.call.base + frame::CALLEE] = procedure;
            return self.entry_of(procedure).map_or(Ok(CALL_AGAIN), |entry| self.enter(entry));
        };
        let count = self.machine.call.count;
        if !(builtin.least..=builtin.most).contains(&count) {
            return Err(self.wrong_count(builtin.least, builtin.most));
        }
        self.run_native(native)
    }

    /// The arguments are copied, because the builtin may move the stack.
    #[inline(always)]
    pub(super) fn run_native(&mut self, native: Native) -> Result {
        match *self.arguments() {
            [a] => native(self, &[a]),
            [a, b] => native(self, &[a, b]),
            [a, b, c] => native(self, &[a, b, c]),
            _ => self.run_native_with_any(native),
        }
    }

    #[inline(never)]
    fn run_native_with_any(&mut self, native: Native) -> Result {
        let (arguments, mut few) = (self.arguments(), [Value::NIL; 16]);
        match few.get_mut(..arguments.len()) {
            Some(few) => {
                few.copy_from_slice(arguments);
                native(self, few)
            }
            None => native(self, &Vec::from(arguments)),
        }
    }

    #[inline(always)]
    fn enter(&mut self, entry: Entry) -> Result {
        let (Entry { least, most, .. }, call) = (entry, self.machine.call);
        self.machine.stack[call.base + frame::CALLEE] = entry.closure;
        if !(least..=most).contains(&call.count) {
            return Err(self.wrong_count(least, most));
        }
        self.reserve_stack(call.end())?;
        if least != most {
            self.rt.room_for_pairs(call.count)?;
            let rest = call.base + frame::ARGUMENTS + least;
            self.machine.stack[rest] = self.rt.heap.list(&self.machine.stack[rest..call.end()]);
            self.machine.call.count = least + 1;
        }
        self.drop_finished_caller();
        if self.machine.room == 0 {
            return Err(self.rt.limit_error(Limit::Recursion).into());
        }
        self.begin_procedure(entry);
        Ok(ENTERED)
    }

    /// Moves a tail call down over its caller's frame.
    #[inline(always)]
    pub(super) fn drop_finished_caller(&mut self) {
        let machine = &mut self.machine;
        let call = machine.call;
        if call.is_tail {
            let base = call.base - usize::from(machine.calling_instruction().top);
            machine.stack.copy_within(call.base + frame::CALLEE..call.end(), base + frame::CALLEE);
            machine.call = Call { base, is_tail: false, ..call };
            machine.room += 1;
        }
    }

    /// A helper of `library.scm` goes by the name of the builtin that it helps.
    pub(in crate::ll) fn callee_name(&self) -> String {
        let is_helper = self.builtins.is_internal(self.callee());
        let helped = is_helper.then(|| self.builtin_in_progress()).flatten();
        self.label(helped.unwrap_or(self.callee()))
    }

    fn label(&self, procedure: Value) -> String {
        self.name_of(procedure).unwrap_or_else(|| self.brief(procedure))
    }

    #[cold]
    pub(in crate::ll) fn wrong_count(&self, least: usize, most: usize) -> Fault {
        let (wanted, last) = match most {
            _ if least == most => (least.to_string(), most),
            usize::MAX => (format!("at least {least}"), least),
            _ => (format!("{least} to {most}"), most),
        };
        let (name, count) = (self.callee_name(), self.machine.call.count);
        let noun = if last == 1 { "argument" } else { "arguments" };
        raise(Class::ArgCountError, format!("{name} takes {wanted} {noun}, not {count}"))
    }

    /// The type, the message and the value at fault, for a fault that a program may handle.
    fn explain(&self, fault: Fault) -> Result<(Class, String, Option<Value>), Fault> {
        match *fault.0 {
            Cause::Raise { class, message, culprit: None } => Ok((class, message, None)),
            Cause::Raise { class, message, culprit: Some(culprit) } => {
                Ok((class, format!("{message} {}", self.brief(culprit)), Some(culprit)))
            }
            Cause::Wrong { culprit, expected } => {
                let mut message = format!("{} is not {expected}", self.brief(culprit));
                let mut class = Class::TypecheckError;
                if self.machine.is_running() {
                    message = format!("{}: {message}", self.callee_name());
                    if self.arguments().first() == Some(&culprit) {
                        class = Class::MethodNotFoundError;
                    }
                }
                Ok((class, message, Some(culprit)))
            }
            _ => Err(fault),
        }
    }

    /// Makes of `fault` an error that no program can handle.
    #[cold]
    pub(in crate::ll) fn stop_for(&self, fault: Fault) -> Fault {
        if let Cause::Host(error) = *fault.0 {
            return error.into();
        }
        match self.explain(fault) {
            Ok((class, message, _)) => Error::new(class.error_kind(), message).into(),
            Err(fault) => fault,
        }
    }

    /// Puts a call of `handle-error` in place of the call that failed, if a program may handle it.
    #[cold]
    #[inline(never)]
    pub(super) fn signal(&mut self, fault: Fault) -> Result<()> {
        // The caller's frame stays, for the debugger to show.
        self.machine.call.is_tail = false;
        match *fault.0 {
            Cause::Leave => return self.go_on_leaving(),
            Cause::Host(error) => return self.signal_host_error(error),
            _ => {}
        }
        let (class, message, culprit) = self.explain(fault)?;
        let properties = match culprit {
            Some(culprit) => {
                let key = self.symbol("value");
                let property = self.heap().cons(key, culprit);
                self.heap().list(&[property])
            }
            None => Value::NIL,
        };
        let error = self.new_error(class, &message, properties)?;
        self.send_error(error).map(drop)
    }

    /// For a builtin to return: `error` is sent `handle-error` in place of the builtin's call.
    pub(in crate::ll) fn send_error(&mut self, error: Value) -> Result {
        self.keep_caller();
        self.call_instead(self.builtins[Known::HandleError], &[error])
    }

    /// Keeps the frame that made the current call, even if that was a tail call.
    pub(in crate::ll) fn keep_caller(&mut self) {
        self.machine.call.is_tail = false;
    }
}
