//! Core forms to instructions.
//!
//! Registers are taken like a stack: a form is given the first free one, `top`. It writes its
//! result as its last act, so that may go straight to the register of a variable that it reads.

use super::assemble::{Draft, Function, Label};
use super::tree::*;
use super::variables::Home;
use super::{Agenda, Origin};
use crate::base::heap::Foreign;
use crate::base::value::Value;
use crate::ll::Vm;
use crate::ll::fault::{Result, raise};
use crate::ll::objects::Class;
use crate::ll::values::*;
use crate::ll::vm::{Entry, Instr, Op, Place, Variable, frame};

/// A register's number must fit in 16 bits, and so must the number of a captured value.
const MOST_REGISTERS: usize = 65_000;
const WORK_PER_TASK: usize = 4;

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

pub struct Generator<'a> {
    pub(super) vm: &'a mut Vm,
    pub tree: &'a Tree,
    pub(super) agenda: Agenda<Task>,
    pub function: Function,
    pub homes: Vec<Home>,
    /// The procedures round the current one, by their levels. The first is no procedure.
    pub outer: Vec<Function>,
    labels: Vec<usize>,
    origin: Origin,
    is_too_large: bool,
    /// Roughly the memory that the compilation holds.
    bytes: usize,
}

/// The closure of the lambda `root`, which captures nothing.
pub(super) fn procedure(vm: &mut Vm, tree: &Tree, root: NodeId, origin: Origin) -> Result {
    let homes = vec![Home::default(); tree.vars.len()];
    let (agenda, function, outer, labels, is_too_large) = Default::default();
    let bytes = size_of_val(&*tree.nodes) + size_of_val(&*tree.vars) + size_of_val(&*homes);
    let mut generator =
        Generator { vm, tree, agenda, function, homes, outer, labels, origin, is_too_large, bytes };
    generator.begin(root, None, Value::NIL);
    while let Some(task) = generator.agenda.next() {
        generator.perform(task);
        generator.check_limits()?;
    }
    let (code, entry) = generator.finish();
    Ok(vm.rt.heap.record(CLOSURE, &[entry, code]))
}

impl<'a> Generator<'a> {
    fn check_limits(&self) -> Result<()> {
        if self.is_too_large {
            let message = format!(
                "the form needs more than {MOST_REGISTERS} variables and pending values at once"
            );
            return Err(raise(Class::SyntaxError, message));
        }
        self.vm.account_for_compiling(self.origin, WORK_PER_TASK, self.bytes + self.agenda.bytes())
    }

    fn perform(&mut self, task: Task) {
        match task {
            Task::Form(node, goal, top) => self.generate(node, goal, top),
            Task::Emit(draft) => {
                self.bytes += size_of::<Draft>();
                self.function.push(draft);
            }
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
        self.bytes += size_of::<Function>();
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
        let c = if lambda.has_rest { Entry::ANY_MORE } else { count as i32 };
        let entry = self.instr(Op::Entry, 0, count - usize::from(lambda.has_rest), 0);
        self.emit(Instr { c, ..entry });
        self.enter(lambda, frame::ARGUMENTS, start, Goal::Return);
    }

    /// Plans the body of `lambda`, whose arguments are in the registers from `first` on.
    pub fn enter(&mut self, lambda: &Lambda, first: usize, start: Label, goal: Goal) {
        self.agenda.plan(Task::Mark(start));
        for (index, &var) in lambda.parameters.iter().enumerate() {
            self.open_variable(var, first + index);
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
            captured.filter(|&(_, &var)| self.homes[var].level > 0).map(|(index, &var)| Variable {
                name: self.name_of(var),
                place: Place::Captured(index as u16),
                scope: 0..usize::MAX,
            });
        function.code.variables.splice(0..0, visible);
        self.bytes -= size_of::<Function>() + function.here() * size_of::<Draft>();
        let code = function.finish(&self.labels);
        self.bytes += code.size();
        self.vm.install_code(code)
    }

    fn end(&mut self, register: usize) {
        let (captured, positions) = (self.function.captured.clone(), self.function.positions);
        self.is_too_large |= captured.len() > MOST_REGISTERS;
        if self.is_too_large {
            return;
        }
        let (code, entry) = self.finish();
        let (c, closure) = (self.keep(code), self.instr(Op::Closure, register, captured.len(), 0));
        self.emit(Instr { c, ..closure });
        self.emit(Instr::new(Op::Wide).with_wide(entry));
        for (index, &var) in captured.iter().enumerate() {
            let place = (index >= positions).then(|| self.place(var));
            let load = place.map_or(Instr::new(Op::Constant), |place| self.load(place, 0));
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
