//! Core forms to instructions.
//!
//! Registers are taken like a stack: a form is given the first free one, `top`. It writes its
//! result as its last act, so that may go straight to the register of a variable that it reads.

use super::assemble::{Draft, Function, Label};
use super::tree::*;
use super::{Agenda, Origin};
use crate::base::value::Value;
use crate::ll::Vm;
use crate::ll::fault::{Result, raise};
use crate::ll::objects::Class;
use crate::ll::values::*;
use crate::ll::vm::{Instr, Op, Place, Variable, frame};

/// A register's number must fit in 16 bits, and so must the number of a captured value.
const MOST_REGISTERS: usize = 65_000;

/// What is wanted of a form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Return,
    Into(usize),
    Effect,
    /// A jump if its truth is this, and else to go on.
    JumpIf(bool, Label),
}

pub enum Task {
    Form(NodeId, Goal, usize),
    Emit(Draft),
    Mark(Label),
    /// The debugger can see the variable from here on.
    Open(VarId),
    Close(usize),
    Begin {
        lambda: NodeId,
        own: Option<VarId>,
        name: Value,
    },
    /// Ends a procedure, and makes its closure in this register.
    End(usize),
}

/// Where a variable lives.
#[derive(Clone, Copy, Default)]
pub struct Home {
    /// How many procedures are around the one whose frame has it.
    pub depth: usize,
    pub register: usize,
    /// For a loop that is a jump: its start and its lambda.
    pub as_loop: Option<(Label, NodeId)>,
}

pub struct Generator<'a> {
    pub(super) vm: &'a mut Vm,
    pub tree: &'a Tree,
    pub(super) agenda: Agenda<Task>,
    pub function: Function,
    pub homes: Vec<Home>,
    outer: Vec<Function>,
    labels: Vec<usize>,
    origin: Origin,
    is_too_large: bool,
}

/// The closure of the lambda `root`, which captures nothing.
pub(super) fn procedure(vm: &mut Vm, tree: &Tree, root: NodeId, origin: Origin) -> Result {
    let homes = vec![Home::default(); tree.vars.len()];
    let (agenda, function, outer, labels, is_too_large) = Default::default();
    let mut generator =
        Generator { vm, tree, agenda, function, homes, outer, labels, origin, is_too_large };
    generator.begin(root, None, Value::NIL);
    while let Some(task) = generator.agenda.next() {
        generator.perform(task);
    }
    let (code, entry) = generator.finish();
    if generator.is_too_large {
        let message = format!(
            "the form needs more than {MOST_REGISTERS} variables and pending values at once"
        );
        return Err(raise(Class::SyntaxError, message));
    }
    Ok(vm.rt.heap.record(CLOSURE, &[entry, code]))
}

impl<'a> Generator<'a> {
    fn perform(&mut self, task: Task) {
        match task {
            Task::Form(node, goal, top) => self.generate(node, goal, top),
            Task::Emit(draft) => self.function.push(draft),
            Task::Mark(label) => self.labels[label] = self.function.here(),
            Task::Open(var) => {
                let place = Place::Register(self.homes[var].register as u16);
                self.function.open_scope(self.tree.vars[var].name, place);
            }
            Task::Close(count) => self.function.close_scopes(count),
            Task::Begin { lambda, own, name } => self.begin(lambda, own, name),
            Task::End(register) => self.end(register),
        }
    }

    pub fn lambda(&self, node: NodeId) -> Option<&'a Lambda> {
        match &self.tree.nodes[node] {
            Node::Lambda(lambda) => Some(lambda),
            _ => None,
        }
    }

    fn begin(&mut self, lambda: NodeId, own: Option<VarId>, name: Value) {
        let Some(lambda) = self.lambda(lambda) else {
            return;
        };
        self.outer.push(std::mem::take(&mut self.function));
        let (count, start) = (lambda.parameters.len(), self.label());
        let function = &mut self.function;
        (function.own, function.start, function.has_rest) = (own, start, lambda.has_rest);
        function.parameters.clone_from(&lambda.parameters);
        function.code.name = if lambda.name.is_nil() { name } else { lambda.name };
        function.code.is_library = self.origin == Origin::Library;
        function.code.location = self.vm.machine.location;
        for &position in &lambda.positions {
            function.positions = function.capture(position) + 1;
        }
        let c = if lambda.has_rest { -1 } else { count as i32 };
        let entry = self.instr(Op::Entry, 0, count - usize::from(lambda.has_rest), 0);
        self.emit(Instr { c, ..entry });
        self.enter(lambda, frame::ARGUMENTS, start, Goal::Return);
    }

    /// Plans the body of `lambda`, whose arguments are in the registers from `first` on.
    pub fn enter(&mut self, lambda: &Lambda, first: usize, start: Label, goal: Goal) {
        self.agenda.plan(Task::Mark(start));
        for (index, &var) in lambda.parameters.iter().enumerate() {
            self.settle(var, first + index);
        }
        self.form(lambda.body, goal, first + lambda.parameters.len());
        self.agenda.plan(Task::Close(lambda.parameters.len()));
    }

    /// The code of the current procedure and its entry.
    fn finish(&mut self) -> (Value, Value) {
        let mut function =
            std::mem::replace(&mut self.function, self.outer.pop().unwrap_or_default());
        let captured = function.captured.iter().enumerate();
        // The position of a slot is no variable of the user's.
        let visible =
            captured.filter(|&(_, &var)| self.homes[var].depth > 0).map(|(index, &var)| Variable {
                name: self.tree.vars[var].name,
                place: Place::Captured(index as u16),
                scope: 0..usize::MAX,
            });
        function.code.variables.splice(0..0, visible);
        let (code, size) = function.finish(&self.labels);
        self.vm.machine.allow_frames_of(size);
        let entry = code.entry();
        (self.vm.rt.heap.new_foreign(code), entry)
    }

    fn end(&mut self, register: usize) {
        let (captured, positions) = (self.function.captured.clone(), self.function.positions);
        let (code, entry) = self.finish();
        let (c, closure) = (self.keep(code), self.instr(Op::Closure, register, captured.len(), 0));
        self.emit(Instr { c, ..closure });
        self.emit(Instr::new(Op::Wide).with_wide(entry));
        for (index, &var) in captured.iter().enumerate() {
            let load =
                if index < positions { Instr::new(Op::Constant) } else { self.load_place(var, 0) };
            self.emit(load);
        }
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(0);
        self.labels.len() - 1
    }

    pub fn mark(&mut self, label: Label) {
        self.agenda.plan(Task::Mark(label));
    }

    pub fn instr(&mut self, op: Op, d: usize, b: usize, top: usize) -> Instr {
        self.is_too_large |= d.max(b).max(top) > MOST_REGISTERS;
        Instr { d: d as u16, b: b as u16, top: top as u16, ..Instr::new(op) }
    }

    pub fn emit(&mut self, draft: impl Into<Draft>) {
        self.agenda.plan(Task::Emit(draft.into()));
    }

    pub fn emit_at(&mut self, instr: Instr, form: Value) {
        self.emit(Draft { instr, labels: None, form: Some(form) });
    }

    pub fn emit_jump(&mut self, instr: Instr, label: Label) {
        self.emit(Draft { instr, labels: Some((label, label)), form: None });
    }

    pub fn jump(&mut self, label: Label) {
        self.emit_jump(Instr::new(Op::Jump), label);
    }

    pub fn copy(&mut self, to: usize, from: usize) {
        if to != from {
            let instr = self.instr(Op::Move, to, from, 0);
            self.emit(instr);
        }
    }

    pub fn form(&mut self, node: NodeId, goal: Goal, top: usize) {
        self.is_too_large |= top > MOST_REGISTERS;
        self.agenda.plan(Task::Form(node, goal, top));
    }

    /// The operand for a narrow constant, which the code will keep alive.
    pub fn keep(&mut self, value: Value) -> i32 {
        self.function.code.constants.extend((!value.is_fixnum()).then_some(value));
        value.bits() as i32
    }

    pub fn is_boxed(&self, var: VarId) -> bool {
        self.tree.vars[var].is_assigned || self.tree.vars[var].is_early
    }

    pub fn place(&mut self, var: VarId) -> Place {
        if self.function.own == Some(var) {
            Place::Register(frame::CALLEE as u16)
        } else if self.homes[var].depth == self.outer.len() {
            Place::Register(self.homes[var].register as u16)
        } else {
            Place::Captured(self.function.capture(var) as u16)
        }
    }

    /// Loads what is in the place of `var`: its value, or its box.
    pub fn load_place(&mut self, var: VarId, to: usize) -> Instr {
        match self.place(var) {
            Place::Register(register) => self.instr(Op::Move, to, register.into(), 0),
            Place::Captured(index) => self.instr(Op::Captured, to, index.into(), 0),
        }
    }

    pub fn house(&mut self, var: VarId, register: usize) {
        self.homes[var] = Home { depth: self.outer.len(), register, as_loop: None };
    }

    /// `register` holds the first value of `var`.
    pub fn settle(&mut self, var: VarId, register: usize) {
        self.house(var, register);
        if self.is_boxed(var) {
            let instr = self.instr(Op::Box, register, register, 0);
            self.emit(instr);
        }
        self.agenda.plan(Task::Open(var));
    }

    /// The register that already holds the value of `node`, if one does.
    pub fn register_of(&mut self, node: NodeId) -> Option<usize> {
        match self.tree.nodes[node] {
            Node::Local(var) if !self.is_boxed(var) => match self.place(var) {
                Place::Register(register) => Some(register.into()),
                Place::Captured(_) => None,
            },
            _ => None,
        }
    }

    /// A register that will hold the value of `node`. If it is `top`, that moves up.
    pub fn operand(&mut self, node: NodeId, top: &mut usize) -> usize {
        self.register_of(node).unwrap_or_else(|| {
            self.form(node, Goal::Into(*top), *top);
            *top += 1;
            *top - 1
        })
    }

    /// Does what `goal` wants with the value in `register`.
    pub fn deliver(&mut self, register: usize, goal: Goal) {
        match goal {
            Goal::Return => {
                let instr = self.instr(Op::Return, 0, register, 0);
                self.emit(instr);
            }
            Goal::Into(to) => self.copy(to, register),
            Goal::Effect => {}
            Goal::JumpIf(truth, label) => {
                let instr = self.instr(
                    if truth { Op::JumpIfTrue } else { Op::JumpIfFalse },
                    0,
                    register,
                    0,
                );
                self.emit_jump(instr, label);
            }
        }
    }

    pub fn constant(&mut self, value: Value, goal: Goal, top: usize) {
        match goal {
            Goal::Effect => {}
            Goal::JumpIf(truth, label) if truth == (value != FALSE) => self.jump(label),
            Goal::JumpIf(..) => {}
            Goal::Return | Goal::Into(_) => {
                let (to, c) = (goal.register(top), self.keep(value));
                let instr = match Instr::narrow(value) {
                    Some(_) => Instr { c, ..self.instr(Op::Constant, to, 0, 0) },
                    None => self.instr(Op::Wide, to, 0, 0).with_wide(value),
                };
                self.emit(instr);
                self.deliver(to, goal);
            }
        }
    }

    /// Goes to `end`, unless `goal` has returned.
    pub fn skip_to(&mut self, end: Label, goal: Goal) {
        if goal != Goal::Return {
            self.jump(end);
        }
    }
}

impl Goal {
    /// Where a value is best put on its way to this goal.
    pub fn register(self, top: usize) -> usize {
        match self {
            Self::Into(register) => register,
            _ => top,
        }
    }
}
