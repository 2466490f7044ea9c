//! Instructions for each core form but the calls.

use super::generate::{Generator, Goal, Task};
use super::tree::*;
use crate::base::value::Value;
use crate::ll::values::*;
use crate::ll::vm::{Instr, Op};

impl Generator<'_> {
    /// Plans the value that `name` is to have. A procedure takes the name.
    fn named_value(
        &mut self,
        node: NodeId,
        name: Value,
        own: Option<VarId>,
        to: usize,
        top: usize,
    ) {
        if self.lambda(node).is_some() {
            self.agenda.plan(Task::Begin { lambda: node, own, name });
            self.agenda.plan(Task::End(to));
        } else {
            self.form(node, Goal::Into(to), top);
        }
    }

    pub fn generate(&mut self, node: NodeId, goal: Goal, top: usize) {
        let (to, mut free) = (goal.register(top), top);
        match &self.tree.nodes[node] {
            &Node::Constant(value) => return self.constant(value, goal, top),
            Node::Local(_) if let Some(register) = self.register_of(node) => {
                return self.deliver(register, goal);
            }
            &Node::Local(var) => self.read_variable(var, to, top),
            &Node::Global(symbol) => {
                let (c, instr) = (self.keep(symbol), self.instr(Op::Global, to, 0, top));
                self.emit_at(Instr { c, ..instr }, symbol);
            }
            &Node::Slot { receiver, position } => {
                let (receiver, c) =
                    (self.operand(receiver, &mut free), self.function.capture(position) as i32);
                let instr = self.instr(Op::Slot, to, receiver, top);
                self.emit(Instr { c, ..instr });
            }
            &Node::SetLocal(var, value) => {
                // `letrec` restores each of its variables, but only one with a box can have changed.
                if self.is_boxed(var) {
                    let value = self.operand(value, &mut free);
                    self.set_box(var, value, free);
                }
                return self.constant(UNSPECIFIED, goal, top);
            }
            &Node::SetGlobal { symbol, value, defines, form } => {
                self.named_value(value, symbol, None, top, top);
                let op = if defines { Op::Define } else { Op::SetGlobal };
                let (c, instr) = (self.keep(symbol), self.instr(op, top, top, top));
                self.emit_at(Instr { c, ..instr }, form);
                return self.constant(UNSPECIFIED, goal, top);
            }
            &Node::SetSlot { receiver, position, value } => {
                let (value, receiver) =
                    (self.operand(value, &mut free), self.operand(receiver, &mut free));
                let (c, instr) = (
                    self.function.capture(position) as i32,
                    self.instr(Op::SetSlot, 0, receiver, top),
                );
                self.emit(Instr { c, yes: value as i16, ..instr });
                return self.constant(UNSPECIFIED, goal, top);
            }
            &Node::If([test, then, otherwise]) => {
                let (second, end) = (self.label(), self.label());
                self.form(test, Goal::JumpIf(false, second), top);
                self.form(then, goal, top);
                if goal != Goal::Effect || !matches!(self.tree.nodes[otherwise], Node::Constant(_))
                {
                    self.skip_to(end, goal);
                }
                self.mark(second);
                self.form(otherwise, goal, top);
                return self.mark(end);
            }
            Node::Until { is_true, parts } => return self.until(*is_true, parts, goal, top),
            Node::Among(key, constants) => return self.among(*key, constants, goal, top),
            Node::Block { steps, result } => return self.block(steps, *result, goal, top),
            Node::Let { bindings, body } => return self.bind(bindings, *body, goal, top),
            Node::Lambda(_) => self.named_value(node, Value::NIL, None, to, top),
            Node::Loop { name, lambda, arguments, form } => {
                if self.tree.vars[*name].as_loop.is_some() {
                    return self.inline_loop(*name, *lambda, arguments, goal, top);
                }
                let steps = [(Some(*name), *lambda)];
                let after = self.steps(&steps, top);
                let callee = if self.is_boxed(*name) { after } else { top };
                if self.is_boxed(*name) {
                    self.read_variable(*name, after, after);
                }
                self.call_register(callee, arguments, *form, goal, after + 1);
                return self.agenda.plan(Task::Close(1));
            }
            Node::Call { callee, arguments, form } => {
                return self.call(*callee, arguments, *form, goal, top);
            }
            Node::Inline { index, arguments, form } => {
                return self.inline(*index, arguments, *form, goal, top);
            }
        }
        self.deliver(to, goal);
    }

    fn until(&mut self, is_true: bool, parts: &[NodeId], goal: Goal, top: usize) {
        let (Some((&last, before)), stopped, end) =
            (parts.split_last(), self.label(), self.label())
        else {
            return;
        };
        let needs_value = matches!(goal, Goal::Return | Goal::Into(_));
        let stop = match goal {
            Goal::JumpIf(truth, label) if truth == is_true => label,
            _ => stopped,
        };
        for &part in before {
            if needs_value && is_true {
                self.form(part, Goal::Into(top), top);
                self.deliver(top, Goal::JumpIf(true, stop));
            } else {
                self.form(part, Goal::JumpIf(is_true, stop), top);
            }
        }
        self.form(last, goal, top);
        if needs_value {
            self.skip_to(end, goal);
        }
        self.mark(stopped);
        match (needs_value, is_true) {
            (true, true) => self.deliver(top, goal),
            (true, false) => self.constant(FALSE, goal, top),
            (false, _) => {}
        }
        self.mark(end);
    }

    fn among(&mut self, key: NodeId, constants: &[Value], goal: Goal, top: usize) {
        let (key, found, end) = (self.operand(key, &mut { top }), self.label(), self.label());
        for &constant in constants {
            let (extra, instr) = (self.keep(constant), self.instr(Op::JumpIfSame, 0, key, 0));
            self.emit_jump(instr.with_extra(extra), found);
        }
        self.constant(FALSE, goal, top);
        self.skip_to(end, goal);
        self.mark(found);
        self.constant(TRUE, goal, top);
        self.mark(end);
    }

    fn bind(&mut self, bindings: &[(VarId, NodeId)], body: NodeId, goal: Goal, top: usize) {
        if let [(var, value)] = *bindings
            && self.tree.vars[var].is_receiver
            && let Some(register) = self.register_of(value)
        {
            self.place_in(var, register);
            return self.form(body, goal, top);
        }
        for (index, &(var, value)) in bindings.iter().enumerate() {
            self.named_value(value, self.tree.vars[var].name, None, top + index, top + index);
        }
        for (index, &(var, _)) in bindings.iter().enumerate() {
            self.open_variable(var, top + index);
        }
        self.form(body, goal, top + bindings.len());
        self.agenda.plan(Task::Close(bindings.len()));
    }

    fn block(&mut self, steps: &[(Option<VarId>, NodeId)], result: NodeId, goal: Goal, top: usize) {
        let top = self.steps(steps, top);
        self.form(result, goal, top);
        self.agenda.plan(Task::Close(steps.iter().filter(|step| step.0.is_some()).count()));
    }

    /// Returns the first register that is free afterwards.
    fn steps(&mut self, steps: &[(Option<VarId>, NodeId)], mut top: usize) -> usize {
        let tree = self.tree;
        for var in steps.iter().filter_map(|step| step.0).filter(|&var| tree.vars[var].is_early) {
            self.constant(UNBOUND, Goal::Into(top), top);
            self.open_variable(var, top);
            top += 1;
        }
        for &(var, value) in steps {
            let Some(var) = var else {
                self.form(value, Goal::Effect, top);
                continue;
            };
            let Var { name, is_early, is_recursive, .. } = tree.vars[var];
            self.named_value(value, name, (is_recursive && !is_early).then_some(var), top, top);
            if is_early {
                self.set_box(var, top, top + 1);
            } else {
                self.open_variable(var, top);
                top += 1;
            }
        }
        top
    }
}
