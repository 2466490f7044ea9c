//! What the inner loop leaves undone, and the safe points.
#![allow(unsafe_op_in_unsafe_fn)]

use super::run::Pause;
use super::{Call, INLINES, Instr, Op, closure, frame};
use crate::base::Limit;
use crate::base::value::Value;
use crate::engine::hooks;
use crate::ll::Vm;
use crate::ll::fault::{Fault, Result, blame};
use crate::ll::objects::Class;
use crate::ll::values::*;

impl Vm {
    /// Returns the result when the oldest frame of the run has returned.
    ///
    /// # Safety
    ///
    /// The machine is **ready**: `next` is an instruction of the closure in the frame at `base`, or
    /// is the underflow. `apply`, `enter` and `return_value` leave it so.
    pub(super) unsafe fn execute(&mut self) -> Result {
        loop {
            // SAFETY: it was ready at first, and each arm leaves it ready or returns.
            match unsafe { self.run_chain() } {
                Pause::ChainEnded => {}
                Pause::Builtin(native) => {
                    // A builtin may take long, so the next tick must not be far off.
                    if self.rt.host.meter.is_interrupted() {
                        self.machine.ticks = 1;
                    }
                    match self.run_native(native) {
                        Ok(CALL_AGAIN) if self.enter_at_once() => {}
                        Ok(CALL_AGAIN) => self.apply()?,
                        Ok(result) => self.return_value(result),
                        Err(fault) => self.signal(fault).and_then(|()| self.apply())?,
                    }
                }
                Pause::Slow => {
                    // SAFETY: that is how the inner loop leaves the machine with this pause.
                    if let Some(result) = unsafe { self.step_slowly() }? {
                        return Ok(result);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn register(&mut self, register: impl Into<usize>) -> &mut Value {
        &mut self.machine.stack[self.machine.base + register.into()]
    }

    /// Does the instruction before `next`.
    ///
    /// # Safety
    ///
    /// The inner loop has just given up on that instruction. The other `unsafe fn`s of this file
    /// ask the same, and that `i` is the instruction.
    #[inline(never)]
    unsafe fn step_slowly(&mut self) -> Result<Option<Value>> {
        let i = self.machine.caller(self.machine.next);
        self.machine.call =
            Call { base: self.machine.base + usize::from(i.top), ..Call::default() };
        match i.op {
            Op::Call | Op::TailCall => {
                let callee = *self.register(i.c as u16);
                self.call_from(i, callee, i.b.into())?;
            }
            Op::CallGlobal | Op::TailCallGlobal => self.call_global(i)?,
            Op::Underflow => return self.underflow(),
            _ if i.inline != 0 => self.send_inlined(i)?,
            _ => self.step_rarely(i)?,
        }
        Ok(None)
    }

    #[inline(always)]
    unsafe fn call_global(&mut self, i: Instr) -> Result<()> {
        match self.rt.heap.value(i.constant()) {
            UNBOUND => self.call_undefined(i),
            callee => self.call_from(i, callee, i.b.into()),
        }
    }

    #[cold]
    unsafe fn call_undefined(&mut self, i: Instr) -> Result<()> {
        self.begin_call_here();
        self.machine.call.count = i.b.into();
        match hooks::undefined(self, i.constant()) {
            Ok(Some(callee)) => self.call_from(i, callee, i.b.into()),
            Ok(None) => self.fail_here(self.unbound(i.constant())),
            Err(error) => self.fail_here(self.fault_of_host(error)),
        }
    }

    /// Makes the call whose arguments are in place, on behalf of the instruction `i`.
    #[inline(always)]
    unsafe fn call_from(&mut self, i: Instr, callee: Value, count: usize) -> Result<()> {
        let machine = &mut self.machine;
        let after = *machine.instruction(machine.next);
        machine.begin_call(machine.call.base, machine.next);
        machine.call.count = count;
        machine.call.is_tail = after.op == Op::Return && after.b == i.d;
        machine.stack[machine.call.base + frame::CALLEE] = callee;
        self.apply()
    }

    unsafe fn send_inlined(&mut self, i: Instr) -> Result<()> {
        let (index, has_constant) = i.inlined().unwrap_or_default();
        let (symbol, mut callee) = self.builtins.inline(index);
        let running = *self.register(frame::CALLEE);
        if self.rt.heap.value(symbol) != callee
            && !self.code_of(running).is_some_and(|code| code.is_library)
        {
            callee = self.rt.heap.value(symbol);
        }
        let count = INLINES[index].arity;
        let operands = [
            *self.register(i.b),
            if has_constant { i.constant() } else { *self.register(i.c as u16) },
            if count == 3 { *self.register(i.third()) } else { Value::NIL },
        ];
        let first = self.machine.call.base + frame::ARGUMENTS;
        self.machine.stack[first..first + 3].copy_from_slice(&operands);
        self.call_from(i, callee, count)
    }

    #[inline(never)]
    unsafe fn step_rarely(&mut self, i: Instr) -> Result<()> {
        match i.op {
            Op::Loop | Op::LoopOwn => {
                self.begin_call_here();
                self.safe_point()?;
                self.machine.next = self.machine.next.offset(i.c as isize);
            }
            Op::RepeatGlobal | Op::RepeatOwn => {
                let first = self.machine.base + frame::ARGUMENTS;
                let to = self.machine.call.base + frame::ARGUMENTS;
                self.machine.stack.copy_within(first..first + usize::from(i.b), to);
                match *self.register(frame::CALLEE) {
                    own if i.op == Op::RepeatOwn => self.call_from(i, own, i.b.into())?,
                    _ => self.call_global(i)?,
                }
            }
            Op::SetGlobal if self.rt.heap.value(i.constant()) == UNBOUND => {
                self.fail_here(self.unbound(i.constant()))?;
            }
            Op::SetGlobal | Op::Define => {
                let value = *self.register(i.b);
                self.name_if_anonymous(value, i.constant());
                self.assign_global(i.constant(), value);
            }
            // The slots of a pair are its halves, where an instance has its first two.
            Op::Slot | Op::SetSlot => {
                let (pair, running) = (*self.register(i.b), *self.register(frame::CALLEE));
                let half =
                    to_size(self.rt.heap.field(running, closure::CAPTURED + i.c as usize)) - 1;
                if i.op == Op::SetSlot {
                    let value = *self.register(i.third());
                    self.rt.heap.set_half(pair, half, value);
                } else {
                    *self.register(i.d) = [self.rt.heap.car(pair), self.rt.heap.cdr(pair)][half];
                }
            }
            Op::Global => self.fail_here(self.unbound(i.constant()))?,
            _ => {
                let message = "variable used before its definition:";
                self.fail_here(blame(Class::UndefinedVariableError, message, i.constant()))?;
            }
        }
        Ok(())
    }

    pub(in crate::ll) fn unbound(&self, symbol: Value) -> Fault {
        let message = match self.rt.heap.properties(symbol) {
            Value::NIL => "unbound variable:",
            _ => "keyword used as a variable:",
        };
        blame(Class::UndefinedVariableError, message, symbol)
    }

    /// Lays out a call of nothing, so that the running frame is seen by the collector and in backtraces.
    unsafe fn begin_call_here(&mut self) {
        let machine = &mut self.machine;
        machine.begin_call(machine.call.base, machine.next);
        machine.stack[machine.call.base + frame::CALLEE] = Value::NIL;
    }

    /// What `handle-error` returns will be the result of the current instruction.
    #[cold]
    unsafe fn fail_here(&mut self, fault: Fault) -> Result<()> {
        self.begin_call_here();
        self.signal(fault)?;
        self.apply()
    }

    /// Lets the host stop the program, and the collector run.
    #[inline(never)]
    pub(in crate::ll) fn safe_point(&mut self) -> Result<()> {
        let steps = self.machine.granted - self.machine.ticks + 1;
        self.machine.ticks = self.machine.granted;
        self.rt.spend(steps.into())?;
        if self.rt.wants_break() {
            hooks::take_break(self)?;
        }
        if self.rt.heap.wants_collection() {
            self.collect()?;
        }
        Ok(())
    }

    /// Makes sure that a frame may begin anywhere up to `end`.
    #[inline(always)]
    pub(super) fn reserve_stack(&mut self, end: usize) -> Result<()> {
        if end + self.machine.widest > self.machine.stack.len() {
            self.grow_stack(end)?;
        }
        Ok(())
    }

    #[cold]
    fn grow_stack(&mut self, end: usize) -> Result<()> {
        let stack = &mut self.machine.stack;
        let length = end + end / 2 + self.machine.widest + 256;
        if end > self.rt.settings.limits.heap / size_of::<Value>()
            || stack.try_reserve_exact(length - stack.len()).is_err()
        {
            return Err(self.rt.limit_error(Limit::Heap).into());
        }
        stack.resize(length, Value::NIL);
        Ok(())
    }
}
