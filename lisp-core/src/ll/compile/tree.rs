//! The core forms, with every name resolved.

use crate::base::value::Value;

pub type NodeId = usize;
pub type VarId = usize;

#[derive(Default)]
pub struct Tree {
    pub nodes: Vec<Node>,
    pub vars: Vec<Var>,
}

/// How far the expander has got with a variable whose scope includes its own definition.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Progress {
    Waiting,
    Defining,
    #[default]
    Ready,
}

#[derive(Default)]
pub struct Var {
    /// Nil for one that the compiler made up.
    pub name: Value,
    pub progress: Progress,
    pub is_assigned: bool,
    /// Something before its definition uses it.
    pub is_early: bool,
    /// Its own definition uses it.
    pub is_recursive: bool,
    /// It holds the receiver of a method, and may share the first argument's register.
    pub is_receiver: bool,
    /// For the name of a named `let`.
    pub as_loop: Option<LoopUse>,
}

/// Whether a named `let` can be a jump rather than a procedure.
#[derive(Default)]
pub struct LoopUse {
    pub arity: usize,
    /// The named `let` in whose body this one is in tail position.
    pub outer: Option<VarId>,
    /// It has a use that is not a tail call from its own body.
    pub escapes: bool,
    /// Outer loops that are called from this one, and so escape if it does.
    pub dependents: Vec<VarId>,
}

#[derive(Default)]
pub struct Lambda {
    pub name: Value,
    pub parameters: Vec<VarId>,
    pub has_rest: bool,
    /// For a method: the variables that hold the positions of its slots.
    pub positions: Vec<VarId>,
    pub body: NodeId,
}

pub enum Node {
    Constant(Value),
    Local(VarId),
    Global(Value),
    Slot {
        receiver: NodeId,
        position: VarId,
    },
    SetLocal(VarId, NodeId),
    SetGlobal {
        symbol: Value,
        value: NodeId,
        defines: bool,
        form: Value,
    },
    SetSlot {
        receiver: NodeId,
        position: VarId,
        value: NodeId,
    },
    If([NodeId; 3]),
    /// `or` if it stops at a true value, else `and`. It has at least one part.
    Until {
        is_true: bool,
        parts: Vec<NodeId>,
    },
    /// Whether a value is one of some constants that are all narrow and unboxed.
    Among(NodeId, Vec<Value>),
    /// Each step binds a variable or is done for its effect.
    Block {
        steps: Vec<(Option<VarId>, NodeId)>,
        result: NodeId,
    },
    /// The variables get their places only when all the values are known.
    Let {
        bindings: Vec<(VarId, NodeId)>,
        body: NodeId,
    },
    Lambda(Box<Lambda>),
    Loop {
        name: VarId,
        lambda: NodeId,
        arguments: Vec<NodeId>,
        form: Value,
    },
    Call {
        callee: NodeId,
        arguments: Vec<NodeId>,
        form: Value,
    },
    Inline {
        index: usize,
        arguments: Vec<NodeId>,
        form: Value,
    },
}

impl Tree {
    /// Only a procedure that keeps its name can use that name before it has a place.
    pub fn find_early_uses(&mut self) {
        let mut check = |var: VarId, value: NodeId| {
            let var = &mut self.vars[var];
            var.is_early |= var.is_recursive
                && (var.is_assigned || !matches!(self.nodes[value], Node::Lambda(_)));
        };
        for node in &self.nodes {
            match node {
                Node::Block { steps, .. } => {
                    let bindings = steps.iter().filter_map(|&(var, value)| Some((var?, value)));
                    bindings.for_each(|(var, value)| check(var, value));
                }
                Node::Loop { name, lambda, .. } => check(*name, *lambda),
                _ => {}
            }
        }
    }

    /// Whether evaluating any of `roots` may use `var`. In doubt it says yes.
    pub fn may_use(&self, roots: &[NodeId], var: VarId) -> bool {
        const MOST_NODES: usize = 200;
        let mut pending = roots[..roots.len().min(MOST_NODES)].to_vec();
        for _ in 0..MOST_NODES {
            let Some(node) = pending.pop() else {
                return false;
            };
            match &self.nodes[node] {
                Node::Local(used) | Node::SetLocal(used, _) if *used == var => return true,
                // The receiver shares its register with a parameter.
                Node::Local(used) if self.vars[*used].is_receiver => return true,
                Node::Constant(_) | Node::Local(_) | Node::Global(_) => {}
                Node::Slot { receiver: part, .. }
                | Node::SetLocal(_, part)
                | Node::SetGlobal { value: part, .. }
                | Node::Among(part, _) => pending.push(*part),
                Node::SetSlot { receiver, value, .. } => pending.extend([receiver, value]),
                Node::If(parts) => pending.extend(parts),
                Node::Until { parts, .. } | Node::Inline { arguments: parts, .. } => {
                    pending.extend(parts)
                }
                Node::Block { steps, result } => {
                    pending.extend(steps.iter().map(|step| &step.1).chain([result]))
                }
                Node::Let { bindings, body } => {
                    pending.extend(bindings.iter().map(|step| &step.1).chain([body]))
                }
                Node::Lambda(lambda) => pending.push(lambda.body),
                Node::Loop { lambda: first, arguments, .. }
                | Node::Call { callee: first, arguments, .. } => {
                    pending.extend(arguments.iter().chain([first]));
                }
            }
        }
        true
    }
}
