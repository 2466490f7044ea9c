//! The ways into compiled code and out of it.

use crate::value::Value;
use crate::vm::call::HEAD;
use crate::vm::code::{Action, Request, Span};
use crate::vm::frame::Role;
use crate::vm::op::{CALLS, Opcode, SENDS, index_of, offset_of};
use crate::vm::{Flow, Machine, Next, PASS, Step};
use crate::{Error, Limit};

/// Why the inner loop stopped at an operation.
pub(super) enum Exit {
    /// The activation that the stepper started has returned.
    Finished(Value),
    /// The ticks have run out; the operation is yet to be done.
    Poll,
    /// The operation met something that it leaves to the stepper.
    Failed,
    /// A call has no code, so the stepper does it and returns here.
    Declined,
    /// A call or a send is not in the table of targets yet.
    Unresolved,
    Unlinked,
    /// A builtin gave this value, and broke an assumption on the way.
    Stale(Value),
    Raised(Error),
}

/// A value for this frame is the result of the call that its top activation waits for.
static COMPILED: Step = Step::new(|m, value| {
    let call = index_of(m.stack.pop().unwrap_or_default().bits() as u32);
    let op = m.code.ops[call];
    let start = m.stack.len() - usize::from(op.saved);
    m.rt.heap.cells[..op.saved.into()].copy_from_slice(&m.stack[start..]);
    m.stack.truncate(start);
    m.heap.cells[op.a as usize] = value;
    m.execute(offset_of(call + 1))
})
.with_role(Role::Compiled);

impl Machine {
    /// Turns the top frame into an activation that starts at `offset`. The frame's bindings go on
    /// the stack and its operands into the first temporaries.
    #[inline]
    pub(in crate::vm) fn enter_compiled(&mut self, offset: u32) -> Flow {
        let start = self.frame().bindings as usize;
        self.stack.push(Value::from_bits(0));
        self.stack.extend(self.bindings.drain(start..).map(|(_, old_value)| old_value));
        let start = self.operands_start();
        for (cell, operand) in self.rt.heap.cells.iter_mut().zip(self.values.drain(start..)) {
            *cell = operand;
        }
        self.depth += 1;
        self.then(&COMPILED);
        self.execute(offset)
    }

    fn execute(&mut self, mut offset: u32) -> Flow {
        loop {
            let room = (self.ticks.max(0) as usize + 2) * self.code.largest_activation;
            if self.stack.try_reserve(room).is_err() {
                self.deoptimize(index_of(offset));
                return Err(self.limit_error(Limit::Recursion));
            }
            let exit;
            // SAFETY: the offset is a unit's start, follows a call, or is where the loop stopped,
            // and the code has not been dropped since. The capacity has just been reserved.
            (exit, offset) = unsafe { self.run_ops(offset) };
            let index = index_of(offset);
            match exit {
                Exit::Finished(value) => return self.finish(value),
                Exit::Poll => match self.poll(Value::NIL) {
                    Ok(false) => {}
                    Ok(true) => match self.resumable_site(index) {
                        Some(site) => {
                            let next = self.deoptimize(site);
                            return self.pause(next);
                        }
                        // Do this operation, and try again at the next that counts.
                        None => (self.ticks, self.granted) = (1, 1),
                    },
                    Err(error) => {
                        self.deoptimize(index);
                        return Err(error);
                    }
                },
                Exit::Unlinked if self.link(index).is_some() => {}
                Exit::Failed | Exit::Unlinked => return Ok(self.deoptimize(index)),
                Exit::Unresolved => {
                    let op = self.code.ops[index];
                    let request =
                        self.computed_send(&op).map_or(op.c, |send| self.code.request(send));
                    if !self.resolve(self.callee(&op), request) {
                        return if self.stale {
                            Ok(self.deoptimize(index))
                        } else {
                            self.call_stepper(index)
                        };
                    }
                }
                Exit::Declined => return self.call_stepper(index),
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

    /// Where the stepper can carry on from the call or the jump at `index`, which is yet to be
    /// made. The site of a jump will not do, for it may lie before something with effects.
    #[cold]
    fn resumable_site(&self, index: usize) -> Option<usize> {
        use Opcode::{CallValue, Entry, NextItem, Repeat};
        let op = self.code.ops[index];
        if [CALLS, SENDS, &[CallValue, Repeat, NextItem]].iter().any(|all| all.contains(&op.code)) {
            return Some(index);
        }
        Some(index_of(op.a) - 1).filter(|&before_loop| self.code.ops[before_loop].code == Entry)
    }

    /// Compiles the function of the `Link` at `index`, and makes that a direct call.
    #[cold]
    fn link(&mut self, index: usize) -> Option<()> {
        let op = self.code.ops[index];
        let Request::Call { scope, count } = self.code.requests[op.c as usize] else {
            return None;
        };
        let definition = self.definition(self.heap.cells[op.b as usize]);
        let entry = self.function_unit(definition, false, scope)?.entry;
        let op = &mut self.code.ops[index];
        (op.code, op.b) = (Opcode::for_count(CALLS, count), entry);
        Some(())
    }

    /// Has the stepper do the call that the operation at `index` makes or prepares.
    fn call_stepper(&mut self, mut index: usize) -> Flow {
        let (first, retry) = (self.code.ops[index], self.code.sites[index].retry);
        if let Opcode::FindFunction | Opcode::FindMethod | Opcode::New = first.code {
            index = index_of(first.d);
        }
        let (op, form) = (self.code.ops[index], self.code.sites[index].form);
        self.suspend(index);
        let (operator, function) = match op.code {
            Opcode::Invoke | Opcode::Lookup => (op.b, None),
            Opcode::CallValue if op.flag => (op.few[0], Some(op.b)),
            // A head that has had its effects must not be evaluated again.
            _ if let (Some(pending), Action::Deliver(head)) = retry
                && std::ptr::eq(self.code.pending[pending as usize].step, &HEAD) =>
            {
                self.push_frame(form, &HEAD, self.heap.cdr(form));
                return Ok(Next::Value(self.heap.cells[head as usize]));
            }
            _ => return Ok(Next::Eval(form)),
        };
        self.push_frame(form, &PASS, Value::NIL);
        let arguments = self.code.cells(Span { start: op.d, length: op.count.into() });
        let cells = &self.rt.heap.cells;
        let operator = cells[operator as usize];
        self.values.push(operator);
        self.values.extend(function.map(|cell| cells[cell as usize]));
        arguments.iter().for_each(|&cell| self.values.push(cells[cell as usize]));
        // A host function checks its own arguments.
        if self.host_function(operator).is_some() {
            self.call_host()
        } else {
            self.invoke_builtin()
        }
    }
}
