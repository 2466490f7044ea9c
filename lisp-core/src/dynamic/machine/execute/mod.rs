//! Runs compiled code: the ways into it and out of it.
//!
//! The inner loop is a [`runner::Runner`], with a small function for each operation in [`data`],
//! [`arithmetic`] and [`calls`]. It stops with an [`Exit`] for all that is not quick, and this file
//! deals with that. [`deoptimize`] hands an activation over to the stepper.
#![allow(unsafe_code)]

mod arithmetic;
pub(super) mod builtins;
pub(super) mod calls;
mod data;
mod deoptimize;
pub(super) mod fresh_forms;
mod runner;
pub(super) mod stand_ins;

use super::code::{Action, Cell, Cells, Offset, Op, Request, index_of, offset_of};
use super::stepper::{HEAD, Role};
use super::{Flow, Machine, Next, PASS, Step, forms};
use crate::base::value::Value;
use crate::base::{Error, Limit};

/// Machine code looks at the ticks only every so many calls.
pub(super) const MOST_UNCHECKED_CALLS: usize = 8;

/// How the code has come to an instruction, which decides whether machine code may take over there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arrival {
    /// The stepper has begun an activation.
    Start,
    /// A body or a turn of a loop has begun, and a safe point has been made.
    SafePoint,
    Midway,
}

/// Why the inner loop stopped at an instruction.
pub(super) enum Exit {
    /// The activation that the stepper started has returned this.
    Finished(Value),
    /// The ticks have run out, and a call or a turn of a loop has just begun.
    SafePoint,
    /// The operation met something that it leaves to the stepper.
    Failed,
    /// A call has no code, so the stepper does it and returns here.
    Declined,
    /// A call or a send is not in the table of targets yet.
    Unresolved,
    /// The function of a `Link` is yet to be compiled.
    Unlinked,
    /// A builtin gave this value, and on the way broke an assumption or perhaps filled the heap.
    Stale(Value),
    /// A builtin failed after it may have had effects.
    Raised(Error),
}

/// A value for this frame is the result of the call that its top activation waits for.
static COMPILED: Step = Step::new(|m, value| {
    let next = m.return_to_caller(value);
    // SAFETY: this frame is on the stack only while its activations are, for dropping the code
    // replaces it. The top one has just been put back as it was before its call.
    unsafe { m.execute(next, Arrival::Midway) }
})
.with_role(Role::Compiled);

impl Machine {
    /// Turns the top frame into an activation that starts at `offset`. The frame's bindings go on
    /// the stack and its operands into the first temporaries.
    ///
    /// It panics unless the frame has the bindings that the code expects there.
    #[inline]
    pub(super) fn enter_compiled(&mut self, offset: Offset) -> Flow {
        let (index, start) = (index_of(offset), self.frame().bindings as usize);
        assert!(
            index > 1
                && self.code.sites[index].bound.length as usize == self.bindings.len() - start
        );
        self.stack.push(Value::from_bits(0));
        self.stack.extend(self.bindings.drain(start..).map(|(_, old_value)| old_value));
        let start = self.operands_start();
        for (cell, operand) in
            self.world.heap.cells_mut().iter_mut().zip(self.values.drain(start..))
        {
            *cell = operand;
        }
        self.depth += self.code.sites[index].activation.calls();
        self.then(&COMPILED);
        // SAFETY: it is an instruction of a unit, and its activation has just been pushed.
        unsafe { self.execute(offset_of(index), Arrival::Start) }
    }

    /// Calls the function whose `Entry` is at `entry`, in a frame of its own.
    ///
    /// It panics unless that takes so many arguments.
    #[inline(always)]
    pub(super) fn call_compiled(&mut self, entry: Offset, arguments: &[Value]) -> Flow {
        let index = index_of(entry);
        let Op::Entry { parameters, .. } = self.code.instructions[index].op else {
            panic!("a target has no entry")
        };
        assert!(parameters.length as usize == arguments.len());
        self.push_frame(Value::NIL, &COMPILED, Value::NIL);
        self.stack.push(Value::from_bits(0));
        let cells = self.world.heap.cells_mut();
        for (&parameter, &argument) in self.code.cells(parameters).iter().zip(arguments) {
            self.stack.push(std::mem::replace(&mut cells[parameter as usize], argument));
        }
        if self.wants_safe_point() || self.wants_break() || self.host.meter.fuel.get().is_some() {
            self.end_ticks();
        }
        (self.depth, self.ticks) = (self.depth + 1, self.ticks - 1);
        let body = self.bind_locals(index + 1);
        if self.ticks < 0
            && let Some(flow) = self.safe_point_at(index)
        {
            return flow;
        }
        // SAFETY: it is an instruction of a unit, and its activation has just been pushed.
        unsafe { self.execute(body, Arrival::Start) }
    }

    /// Gives `value` to the activation that waits on top of the stack, and says where it goes on.
    #[inline]
    pub(super) fn return_to_caller(&mut self, value: Value) -> Offset {
        let index = index_of(self.stack.pop().unwrap_or_default().bits() as Offset);
        let call = &self.code.instructions[index];
        let (start, cells) =
            (self.stack.len() - usize::from(call.saved), self.world.heap.cells_mut());
        for (cell, saved) in cells.iter_mut().zip(self.stack.drain(start..)) {
            *cell = saved;
        }
        cells[call.result as usize] = value;
        offset_of(index + 1)
    }

    /// The words that the stack may grow by in so many ticks.
    #[inline]
    pub(super) fn room_for(&self, ticks: i32) -> usize {
        (ticks.max(0) as usize + 2 + 2 * MOST_UNCHECKED_CALLS) * self.code.largest_activation
    }

    /// # Safety
    ///
    /// `offset` is that of an instruction, and the activation that it expects is on top of the stack.
    unsafe fn execute(&mut self, mut offset: Offset, mut arrival: Arrival) -> Flow {
        loop {
            if self.stack.try_reserve(self.room_for(self.ticks)).is_err() {
                self.deoptimize(index_of(offset));
                return Err(self.limit_error(Limit::Recursion));
            }
            let exit;
            // SAFETY: as for the runner below.
            (exit, offset) = unsafe { self.run_machine_code(offset, arrival) };
            arrival = Arrival::Midway;
            let exit = exit.unwrap_or_else(|| {
                self.stop_soon_for_machine_code();
                // SAFETY: it is the caller's offset or where compiled code stopped, and no arm below
                // that goes on drops the code or leaves the stack unfit for it. The room has just
                // been reserved, and machine code takes no more ticks than it finds room for.
                let (exit, stopped_at) = unsafe { runner::run(self, offset) };
                offset = stopped_at;
                exit
            });
            let index = index_of(offset);
            match exit {
                Exit::Finished(value) => {
                    // The frame has no operands and no bindings of its own.
                    self.frames.pop();
                    return Ok(Next::Value(value));
                }
                Exit::SafePoint => {
                    let start = index - 1;
                    offset = self.bind_locals(index);
                    self.warm_up(offset);
                    if let Some(flow) = self.safe_point_at(start) {
                        return flow;
                    }
                    arrival = Arrival::SafePoint;
                }
                Exit::Unlinked if self.link(offset).is_some() => {}
                Exit::Unresolved if self.resolve_at(index) => {}
                Exit::Unresolved if self.is_code_stale() => return Ok(self.deoptimize(index)),
                Exit::Failed | Exit::Unlinked => {
                    let next = self.deoptimize(index);
                    return Ok(self.collect_before(next));
                }
                Exit::Declined | Exit::Unresolved => return self.call_stepper(index),
                Exit::Stale(value) => {
                    self.suspend(index);
                    return Ok(self.collect_before(Next::Value(value)));
                }
                Exit::Raised(error) => {
                    self.suspend(index);
                    self.push_frame(self.code.sites[index].form, &PASS, Value::NIL);
                    return Err(error);
                }
            }
        }
    }

    /// Has the stepper collect at once if that is due, as it would have had it done all the work. So
    /// a builtin that fills the heap is found out at the same place on every tier.
    fn collect_before(&mut self, next: Next) -> Next {
        if self.heap.wants_collection() {
            self.clear_temporaries();
            self.end_ticks();
        }
        next
    }

    /// Binds the locals of a function that has just been called, if that is what the instruction at
    /// `index` does. Gives where the code goes on.
    #[inline(always)]
    fn bind_locals(&mut self, index: usize) -> Offset {
        let Op::BindNil { variables } = self.code.instructions[index].op else {
            return offset_of(index);
        };
        let cells = self.world.heap.cells_mut();
        let bind = |&variable: &Cell| std::mem::take(&mut cells[variable as usize]);
        self.stack.extend(self.code.cells(variables).iter().map(bind));
        offset_of(index + 1)
    }

    /// Gives what the stepper is to do, unless the code can go on. The instruction at `start` is
    /// the `Entry` or the `TurnStart` of what has just begun.
    #[inline(never)]
    fn safe_point_at(&mut self, start: usize) -> Option<Flow> {
        match self.safe_point(Value::NIL) {
            Ok(false) => None,
            Ok(true) => {
                let next = self.deoptimize(start);
                Some(self.pause(next))
            }
            Err(error) => {
                self.deoptimize(start);
                Some(Err(error))
            }
        }
    }

    /// Enters in the table of targets what the instruction at `index` looks for. Says whether it
    /// will now find it.
    #[inline(never)]
    fn resolve_at(&mut self, index: usize) -> bool {
        let (head, request) = match self.code.instructions[index].op {
            Op::CallValue { head, request, arguments } => {
                let send = calls::computed_send(self, self.cell(head), self.code.cells(arguments));
                (self.cell(head), send.map_or(request, |send| self.code.request(send)))
            }
            Op::Funcall { function, request, .. } => {
                (calls::function_of_funcall(self, self.cell(function)), request)
            }
            Op::Apply { function, list, requests, .. } => {
                let request = calls::applied_request(self, self.cell(list), requests);
                let function = calls::function_of_funcall(self, self.cell(function));
                (function, request.map_or(requests, |(request, _)| request))
            }
            Op::Eval { form, request, .. } => (self.cell(form), request),
            Op::Send0 { receiver, request }
            | Op::Send1 { receiver, request, .. }
            | Op::Send2 { receiver, request, .. }
            | Op::Send { receiver, request, .. } => (self.cell(receiver), request),
            Op::FindFunction(finder) | Op::FindMethod(finder) | Op::New(finder) => {
                (self.cell(finder.subject), finder.request)
            }
            _ => return false,
        };
        self.resolve(head, request)
    }

    /// Has the stepper do the call that the instruction at `index` makes or prepares.
    #[inline(never)]
    fn call_stepper(&mut self, index: usize) -> Flow {
        let (mut first, retry) = (self.code.instructions[index].op, self.code.sites[index].retry);
        let index = first.finder().map_or(index, |finder| index_of(finder.call));
        let form = self.code.sites[index].form;
        self.suspend(index);
        match self.code.instructions[index].op {
            Op::Invoke { builtin, arguments } => {
                let builtin = self.cell(builtin);
                self.push_call(form, &[builtin], arguments);
                // A host function checks its own arguments.
                if self.host_entry(builtin).is_some() {
                    return self.call_host();
                }
            }
            Op::Funcall { function, arguments, .. } => {
                self.push_call(form, &[Value::NIL, self.cell(function)], arguments);
                self.then(&forms::FUNCALL);
                return Ok(Next::Value(Value::NIL));
            }
            Op::Apply { function, list, apply, .. } => {
                let operands = [apply, function, list].map(|cell| self.cell(cell));
                self.push_call(form, &operands, Cells::default());
            }
            Op::Eval { form, eval, .. } if self.cell(eval).is_nil() => {
                return Ok(self.step_into(self.cell(form)));
            }
            Op::Eval { form: subject, eval, request, .. } => {
                let (eval, subject) = (self.cell(eval), self.cell(subject));
                let operands = match self.code.requests[request as usize] {
                    Request::EvalWithHead { head, .. } => {
                        &[eval, self.heap.cons(head, subject)][..]
                    }
                    Request::EvalTranslated { lexical_scope } => &[eval, lexical_scope, subject],
                    _ => &[eval, subject],
                };
                self.push_call(form, operands, Cells::default());
            }
            // A head that has had its effects must not be evaluated again.
            _ if let (Some(pending), Action::Deliver(head)) = retry
                && std::ptr::eq(self.code.pending[pending as usize].step, &HEAD) =>
            {
                self.push_frame(form, &HEAD, self.heap.cdr(form));
                return Ok(Next::Value(self.cell(head)));
            }
            _ => return Ok(self.step_into(form)),
        }
        self.invoke_builtin()
    }

    /// Pushes the frame of `form`, whose operands are `first` and then the values in `others`.
    #[inline]
    fn push_call(&mut self, form: Value, first: &[Value], others: Cells) {
        self.push_frame(form, &PASS, Value::NIL);
        first.iter().for_each(|&value| self.values.push(value));
        let cells = self.world.heap.cells();
        self.code.cells(others).iter().for_each(|&cell| self.values.push(cells[cell as usize]));
    }

    #[inline]
    fn cell(&self, cell: Cell) -> Value {
        self.heap.cells()[cell as usize]
    }
}
