//! Runs compiled code: the ways into it and out of it.
//!
//! The inner loop is a [`runner::Runner`], with a small function for each operation in [`data`],
//! [`arithmetic`] and [`calls`]. It stops with an [`Exit`] for all that is not quick, and this file
//! deals with that. [`deoptimize`] hands an activation over to the stepper.
#![allow(unsafe_code)]

mod arithmetic;
mod calls;
mod data;
mod deoptimize;
mod runner;

use super::code::{Action, Cell, Offset, Op, Request, index_of, offset_of};
use super::stepper::{HEAD, Role};
use super::{Flow, Machine, Next, PASS, Step};
use crate::base::value::Value;
use crate::base::{CHECKED, Error, Limit};

/// Why the inner loop stopped at an instruction.
enum Exit {
    /// The activation that the stepper started has returned this.
    Finished(Value),
    /// The ticks have run out; the operation is yet to be done.
    SafePoint,
    /// The operation met something that it leaves to the stepper.
    Failed,
    /// A call has no code, so the stepper does it and returns here.
    Declined,
    /// A call or a send is not in the table of targets yet.
    Unresolved,
    /// The function of a `Link` is yet to be compiled.
    Unlinked,
    /// A builtin gave this value, and broke an assumption on the way.
    Stale(Value),
    /// A builtin failed after it may have had effects.
    Raised(Error),
}

/// A value for this frame is the result of the call that its top activation waits for.
static COMPILED: Step = Step::new(|m, value| {
    let index = index_of(m.stack.pop().unwrap_or_default().bits() as Offset);
    let call = m.code.instructions[index];
    let (start, cells) = (m.stack.len() - usize::from(call.saved), m.world.heap.cells_mut());
    cells[..call.saved.into()].copy_from_slice(&m.stack[start..]);
    cells[call.result as usize] = value;
    m.stack.truncate(start);
    // SAFETY: this frame is on the stack only while its activations are, for dropping the code
    // replaces it. The top one has just been put back as it was before its call.
    unsafe { m.execute(offset_of(index + 1)) }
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
        self.depth += 1;
        self.then(&COMPILED);
        // SAFETY: it is an instruction of a unit, and its activation has just been pushed.
        unsafe { self.execute(offset_of(index)) }
    }

    /// # Safety
    ///
    /// `offset` is that of an instruction, and the activation that it expects is on top of the stack.
    unsafe fn execute(&mut self, mut offset: Offset) -> Flow {
        loop {
            let room = (self.ticks.max(0) as usize + 2) * self.code.largest_activation;
            if self.stack.try_reserve(room).is_err() {
                self.deoptimize(index_of(offset));
                return Err(self.limit_error(Limit::Recursion));
            }
            let exit;
            // SAFETY: it is the caller's offset or where the loop stopped, and no arm below that
            // goes on drops the code or changes the stack. The room has just been reserved.
            (exit, offset) = unsafe { runner::run(self, offset) };
            let index = index_of(offset);
            match exit {
                Exit::Finished(value) => return self.finish(value),
                Exit::SafePoint if let Some(flow) = self.safe_point_at(index) => return flow,
                Exit::SafePoint => {}
                Exit::Unlinked if self.link(index).is_some() => {}
                Exit::Unresolved if self.resolve_at(index) => {}
                Exit::Unresolved if self.is_code_stale() => return Ok(self.deoptimize(index)),
                Exit::Failed | Exit::Unlinked => return Ok(self.deoptimize(index)),
                Exit::Declined | Exit::Unresolved => return self.call_stepper(index),
                Exit::Stale(value) => {
                    self.suspend(index);
                    return Ok(Next::Value(value));
                }
                Exit::Raised(error) => {
                    self.suspend(index);
                    self.push_frame(self.code.sites[index].form, &PASS, Value::NIL);
                    return Err(error);
                }
            }
        }
    }

    /// Gives what the stepper is to do, unless the code can go on at `index`.
    fn safe_point_at(&mut self, index: usize) -> Option<Flow> {
        match self.safe_point(Value::NIL) {
            Ok(false) => None,
            Ok(true) => {
                // If the stepper cannot take over here, the next instruction that counts tries again.
                (self.ticks, self.granted) = (1, 1);
                let next = self.resumable_site(index).map(|site| self.deoptimize(site))?;
                Some(self.pause(next))
            }
            Err(error) => {
                self.deoptimize(index);
                Some(Err(error))
            }
        }
    }

    /// Where the stepper can carry on from the call or the jump at `index`, which is yet to be
    /// made. The site of a plain jump will not do, for it may lie before something with effects.
    #[cold]
    fn resumable_site(&self, index: usize) -> Option<usize> {
        let mut op = self.code.instructions[index].op;
        match op
            .target()
            .copied()
            .filter(|_| !matches!(op, Op::Repeat { .. } | Op::NextItem { .. }))
        {
            Some(target) => Some(index_of(target) - 1)
                .filter(|&before| matches!(self.code.instructions[before].op, Op::TurnStart)),
            None => Some(index),
        }
    }

    /// Compiles the function of the `Link` at `index`, and makes that a direct call.
    #[cold]
    fn link(&mut self, index: usize) -> Option<()> {
        let Op::Link { function, request, arguments } = self.code.instructions[index].op else {
            return None;
        };
        let Request::Call { scope, .. } = self.code.requests[request as usize] else {
            return None;
        };
        let entry = self.function_unit(self.definition(self.cell(function)), false, scope)?.entry;
        self.code.instructions[index].op = self.code.direct_call(entry, arguments);
        if CHECKED {
            self.verify_instruction(index);
        }
        Some(())
    }

    /// Enters in the table of targets what the instruction at `index` looks for. Says whether it
    /// will now find it.
    #[cold]
    fn resolve_at(&mut self, index: usize) -> bool {
        let (head, request) = match self.code.instructions[index].op {
            Op::CallValue { head, request, arguments } => {
                let send = calls::computed_send(self, self.cell(head), self.code.cells(arguments));
                (self.cell(head), send.map_or(request, |send| self.code.request(send)))
            }
            Op::Funcall { function, request, .. } => {
                (calls::function_of_funcall(self, self.cell(function)), request)
            }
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
    fn call_stepper(&mut self, index: usize) -> Flow {
        let (mut first, retry) = (self.code.instructions[index].op, self.code.sites[index].retry);
        let index = first.finder().map_or(index, |finder| index_of(finder.call));
        let form = self.code.sites[index].form;
        self.suspend(index);
        let (builtin, first_argument, arguments) = match self.code.instructions[index].op {
            Op::Invoke { builtin, arguments } => (builtin, None, arguments),
            Op::Lookup { eval, form } => (eval, Some(form), Default::default()),
            Op::Funcall { funcall, function, arguments, .. } => {
                (funcall, Some(function), arguments)
            }
            // A head that has had its effects must not be evaluated again.
            _ if let (Some(pending), Action::Deliver(head)) = retry
                && std::ptr::eq(self.code.pending[pending as usize].step, &HEAD) =>
            {
                self.push_frame(form, &HEAD, self.heap.cdr(form));
                return Ok(Next::Value(self.cell(head)));
            }
            _ => return Ok(Next::Eval(form)),
        };
        self.push_frame(form, &PASS, Value::NIL);
        let (builtin, cells) = (self.cell(builtin), self.world.heap.cells());
        self.values.push(builtin);
        self.values.extend(first_argument.map(|cell| cells[cell as usize]));
        self.code.cells(arguments).iter().for_each(|&cell| self.values.push(cells[cell as usize]));
        // A host function checks its own arguments.
        if self.host_entry(builtin).is_some() { self.call_host() } else { self.invoke_builtin() }
    }

    #[inline]
    fn cell(&self, cell: Cell) -> Value {
        self.heap.cells()[cell as usize]
    }
}
