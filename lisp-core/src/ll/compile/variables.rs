//! Where variables live, and the instructions that reach them.
//!
//! A variable is in a register of the procedure that binds it. A closure has a copy of each outer
//! variable that it or a procedure inside it uses, so a variable that is assigned is kept in a box.
//!
//! With very deep nesting those copies would take the square of the depth. So a variable that is far
//! out is copied only into the first closure, and that is reached through a few others.

use super::generate::{Generator, Goal, Task};
use super::tree::*;
use crate::base::value::Value;
use crate::ll::vm::{Instr, Op, Place, frame};

/// A variable is far out if it is bound more than so many procedures away.
const NEAR: usize = 8;

/// Where a variable lives.
#[derive(Clone, Copy, Default)]
pub struct Home {
    /// The level of the procedure whose frame has it. The outermost is at 1.
    pub level: usize,
    pub register: usize,
    /// For a loop that is a jump: its start and its lambda.
    pub as_loop: Option<(super::assemble::Label, NodeId)>,
}

impl Generator<'_> {
    fn level(&self) -> usize {
        self.outer.len()
    }

    pub fn is_boxed(&self, var: VarId) -> bool {
        self.tree.vars[var].is_assigned || self.tree.vars[var].is_early
    }

    fn is_far(&self, var: VarId) -> bool {
        self.level() - self.homes[var].level > NEAR
    }

    /// The register or the captured value that is `var`, or its box.
    pub fn place(&mut self, var: VarId) -> Place {
        if self.function.own == Some(var) {
            Place::Register(frame::CALLEE as u16)
        } else if self.homes[var].level == self.level() {
            Place::Register(self.homes[var].register as u16)
        } else {
            Place::Captured(self.function.capture(var) as u16)
        }
    }

    /// Like `place`, but a variable that is far out is fetched into the free register `top`.
    pub fn reach(&mut self, var: VarId, top: usize) -> Place {
        if !self.is_far(var) {
            return self.place(var);
        }
        let (first, mut level, mut closure) =
            (self.homes[var].level + 1, self.level(), frame::CALLEE);
        // Each hop is by a power of two that divides the level that it starts from. So there is a
        // logarithm of hops, and a closure passes a logarithm of others on to those inside it.
        while level > first {
            let hop = 1 << level.trailing_zeros().min((level - first).ilog2());
            let outer_closure = self.closure_at(level - hop);
            self.fetch(outer_closure, level, closure, top);
            (level, closure) = (level - hop, top);
        }
        if self.outer[first].own != Some(var) {
            self.fetch(var, first, closure, top);
        }
        Place::Register(top as u16)
    }

    /// A variable of no name whose value is the running closure of the outer procedure at `level`.
    fn closure_at(&mut self, level: usize) -> VarId {
        *self.outer[level].closure.get_or_insert_with(|| {
            self.homes.push(Home { level, register: frame::CALLEE, as_loop: None });
            self.homes.len() - 1
        })
    }

    /// Has the procedure at `level` capture `var`, and reads it from its closure, which is in a register.
    fn fetch(&mut self, var: VarId, level: usize, closure: usize, to: usize) {
        let c = self.outer.get_mut(level).unwrap_or(&mut self.function).capture(var) as i32;
        let instr = self.instr(Op::Outer, to, closure, 0);
        self.emit(Instr { c, ..instr });
    }

    /// The instruction that copies what is at `place`.
    pub fn load(&mut self, place: Place, to: usize) -> Instr {
        match place {
            Place::Register(register) => self.instr(Op::Move, to, register.into(), 0),
            Place::Captured(index) => self.instr(Op::Captured, to, index.into(), 0),
        }
    }

    /// Puts the value of `var` in the register `to`.
    pub fn read_variable(&mut self, var: VarId, to: usize, top: usize) {
        let place = self.reach(var, top);
        if !self.is_boxed(var) {
            let load = self.load(place, to);
            return self.emit(load);
        }
        let (op, from) = match place {
            Place::Register(register) => (Op::Unbox, register),
            Place::Captured(index) => (Op::UnboxCaptured, index),
        };
        let name = self.tree.vars[var].name;
        let (c, instr) = (self.keep(name), self.instr(op, to, from.into(), top));
        self.emit_at(Instr { c, ..instr }, name);
    }

    /// Puts what is in the register `value` in the box of `var`.
    pub fn set_box(&mut self, var: VarId, value: usize, top: usize) {
        let register = match self.reach(var, top) {
            Place::Register(register) => register,
            captured => {
                let load = self.load(captured, top);
                self.emit(load);
                load.d
            }
        };
        self.emit(Instr { b: register, c: value as i32, ..Instr::new(Op::SetBox) });
    }

    /// From here on `var` is in `register`.
    pub fn place_in(&mut self, var: VarId, register: usize) {
        self.homes[var] = Home { level: self.level(), register, as_loop: None };
    }

    /// Begins the scope of `var`, whose first value is in `register`.
    pub fn open_variable(&mut self, var: VarId, register: usize) {
        self.place_in(var, register);
        if self.is_boxed(var) {
            let instr = self.instr(Op::Box, register, register, 0);
            self.emit(instr);
        }
        self.agenda.plan(Task::Open(var));
    }

    /// Nil for a variable that the compiler made up.
    pub fn name_of(&self, var: VarId) -> Value {
        self.tree.vars.get(var).map_or(Value::NIL, |var| var.name)
    }

    /// The register that already holds the value of `node`, if one does.
    pub fn register_of(&mut self, node: NodeId) -> Option<usize> {
        match self.tree.nodes[node] {
            Node::Local(var) if !self.is_boxed(var) && !self.is_far(var) => match self.place(var) {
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
}
