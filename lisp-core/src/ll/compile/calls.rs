//! Instructions for calls, loops and inline builtins.

use super::assemble::{Draft, Label};
use super::generate::{Generator, Goal};
use super::tree::*;
use crate::base::value::Value;
use crate::ll::values::*;
use crate::ll::vm::{INLINES, Instr, Op, Operand, frame};

impl Generator<'_> {
    pub fn call(
        &mut self,
        callee: NodeId,
        arguments: &[NodeId],
        form: Value,
        goal: Goal,
        top: usize,
    ) {
        let function = &self.function;
        let may_repeat = goal == Goal::Return
            && !function.has_rest
            && function.parameters.len() == arguments.len();
        match self.tree.nodes[callee] {
            Node::Local(var) if let Some((start, lambda)) = self.homes[var].as_loop => {
                let parameters = self.lambda(lambda).map_or(&[][..], |lambda| &lambda.parameters);
                let instr = self.instr(Op::Loop, 0, 0, top);
                self.repeat(parameters, arguments, (instr, start), form, top);
            }
            Node::Local(var) if may_repeat && function.own == Some(var) => {
                let (parameters, start) = (function.parameters.clone(), function.start);
                let instr = self.instr(Op::LoopOwn, top, arguments.len(), top);
                self.repeat(&parameters, arguments, (instr, start), form, top);
                self.deliver(top, goal);
            }
            Node::Global(symbol) => {
                let op = if may_repeat && function.code.name == symbol {
                    self.reassign(&function.parameters.clone(), arguments, top);
                    Op::RepeatGlobal
                } else {
                    self.lay_out(arguments, top);
                    if goal == Goal::Return { Op::TailCallGlobal } else { Op::CallGlobal }
                };
                let c = self.keep(symbol);
                self.emit_call(op, c, arguments.len(), form, goal, top);
            }
            // What does not matter to the order is left until last, so that it holds no register.
            Node::Constant(_) | Node::Local(_) => {
                self.lay_out(arguments, top);
                let callee = self.operand(callee, &mut (top + frame::ARGUMENTS + arguments.len()));
                self.emit_register_call(callee, arguments.len(), form, goal, top);
            }
            _ => {
                self.form(callee, Goal::Into(top), top);
                self.call_register(top, arguments, form, goal, top + 1);
            }
        }
    }

    pub fn call_register(
        &mut self,
        callee: usize,
        arguments: &[NodeId],
        form: Value,
        goal: Goal,
        top: usize,
    ) {
        self.lay_out(arguments, top);
        self.emit_register_call(callee, arguments.len(), form, goal, top);
    }

    fn emit_register_call(
        &mut self,
        callee: usize,
        count: usize,
        form: Value,
        goal: Goal,
        top: usize,
    ) {
        let op = if goal == Goal::Return { Op::TailCall } else { Op::Call };
        self.emit_call(op, callee as i32, count, form, goal, top);
    }

    fn emit_call(&mut self, op: Op, c: i32, count: usize, form: Value, goal: Goal, top: usize) {
        let instr = self.instr(op, goal.register(top), count, top);
        self.emit_at(Instr { c, ..instr }, form);
        self.deliver(goal.register(top), goal);
    }

    /// Puts the arguments in place for a frame at `top`.
    fn lay_out(&mut self, arguments: &[NodeId], top: usize) {
        for (index, &argument) in arguments.iter().enumerate() {
            let register = top + frame::ARGUMENTS + index;
            self.form(argument, Goal::Into(register), if index == 0 { top } else { register });
        }
    }

    pub fn inline_loop(
        &mut self,
        name: VarId,
        node: NodeId,
        arguments: &[NodeId],
        goal: Goal,
        top: usize,
    ) {
        let (Some(lambda), start) = (self.lambda(node), self.label()) else {
            return;
        };
        for (index, &argument) in arguments.iter().enumerate() {
            self.form(argument, Goal::Into(top + index), top + index);
        }
        self.homes[name].as_loop = Some((start, node));
        self.enter(lambda, top, start, goal);
    }

    /// Gives the parameters their next values, and jumps back with `instr`.
    fn repeat(
        &mut self,
        parameters: &[VarId],
        arguments: &[NodeId],
        (instr, start): (Instr, Label),
        form: Value,
        top: usize,
    ) {
        self.reassign(parameters, arguments, top);
        self.emit(Draft { instr, labels: Some((start, start)), form: Some(form) });
    }

    /// Gives each parameter its argument, as if all at once.
    fn reassign(&mut self, parameters: &[VarId], arguments: &[NodeId], mut top: usize) {
        let pairs = parameters.iter().copied().zip(arguments.iter().copied());
        let (counters, others): (Vec<_>, Vec<_>) =
            pairs.partition(|&(var, node)| self.is_counter(var, node));
        let nodes: Vec<_> = others.iter().map(|other| other.1).collect();
        let mut held = Vec::new();
        for (index, &(var, node)) in others.iter().enumerate() {
            let register = self.homes[var].register;
            if self.register_of(node) == Some(register) {
            } else if self.tree.may_use(&nodes[index + 1..], var) {
                self.form(node, Goal::Into(top), top);
                held.push((register, top));
                top += 1;
            } else {
                self.form(node, Goal::Into(register), top);
            }
        }
        for (var, node) in counters {
            self.form(node, Goal::Into(self.homes[var].register), top);
        }
        held.into_iter().for_each(|(to, from)| self.copy(to, from));
    }

    /// Whether `node` only adds a constant to `var`, which can wait until the others have read it.
    fn is_counter(&self, var: VarId, node: NodeId) -> bool {
        let nodes = &self.tree.nodes;
        matches!(&nodes[node], Node::Inline { index, arguments, .. }
            if matches!(INLINES[*index].op, Op::Add | Op::Subtract)
                && matches!(nodes[arguments[0]], Node::Local(used) if used == var && !self.is_boxed(var))
                && matches!(nodes[arguments[1]], Node::Constant(_)))
    }

    /// Plans the operands, and returns the instruction that takes them.
    fn inline_instr(&mut self, index: usize, arguments: &[NodeId], to: usize, top: usize) -> Instr {
        let (inline, nodes) = (&INLINES[index], &self.tree.nodes);
        let (mut op, mut operand, mut free) = (inline.op, Operand::Register, top);
        let mut operands = [0; 3];
        let constant = |position: usize| match nodes[arguments[position]] {
            Node::Constant(value) => Some(value),
            _ => None,
        };
        // Constants are loaded last, so that they hold no register meanwhile.
        for position in (0..arguments.len()).filter(|&position| constant(position).is_none()) {
            operands[position] = self.operand(arguments[position], &mut free) as i32;
        }
        for (position, value) in
            (0..arguments.len()).filter_map(|position| Some((position, constant(position)?)))
        {
            operands[position] = if position == 1 && inline.accepts_constant(value) {
                (op, operand) = (inline.with_constant.unwrap_or(op), Operand::Constant);
                self.keep(value)
            } else {
                self.operand(arguments[position], &mut free) as i32
            };
        }
        // A macro may have changed the builtin since this call was expanded.
        if self.vm.is_withdrawn(index) {
            op = Op::Generic;
        }
        let instr = self.instr(op, to, operands[0] as usize, top);
        Instr { c: operands[1], yes: operands[2] as i16, ..instr }.with_inline(index, operand)
    }

    pub fn inline(
        &mut self,
        index: usize,
        arguments: &[NodeId],
        form: Value,
        goal: Goal,
        top: usize,
    ) {
        let to = goal.register(top);
        if !INLINES[index].is_test() {
            let instr = self.inline_instr(index, arguments, to, top);
            self.emit_at(instr, form);
            return self.deliver(to, goal);
        }
        let (next, form) = (self.label(), Some(form));
        let (yes, no) = match goal {
            Goal::JumpIf(true, label) => (label, next),
            Goal::JumpIf(false, label) => (next, label),
            Goal::Effect => (next, next),
            Goal::Return | Goal::Into(_) => (self.label(), self.label()),
        };
        match &self.tree.nodes[arguments[0]] {
            Node::Inline { index: inner, arguments, form: inner_form }
                if INLINES[index].op == Op::Not
                    && INLINES[*inner].is_test()
                    && !self.vm.is_withdrawn(index) =>
            {
                let instr = self.inline_instr(*inner, arguments, top, top);
                self.emit(Draft { instr, labels: Some((no, yes)), form: Some(*inner_form) });
                let instr = self.instr(Op::Not, to, top, top).with_inline(index, Operand::Register);
                self.emit(Draft { instr, labels: Some((yes, no)), form });
            }
            _ => {
                let instr = self.inline_instr(index, arguments, to, top);
                self.emit(Draft { instr, labels: Some((yes, no)), form });
            }
        }
        self.deliver(to, goal);
        if matches!(goal, Goal::Return | Goal::Into(_)) {
            for (label, value) in [(yes, TRUE), (no, FALSE)] {
                self.skip_to(next, goal);
                self.mark(label);
                self.constant(value, goal, top);
            }
        }
        self.mark(next);
    }
}
