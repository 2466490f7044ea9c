//! Scopes, macros and calls: the part of expansion that all the special forms share.

use super::tree::*;
use super::{Agenda, Keyword, Origin};
use crate::base::Limit;
use crate::base::value::Value;
use crate::ll::Vm;
use crate::ll::fault::{Fault, Result, blame};
use crate::ll::objects::Class;
use crate::ll::values::*;
use crate::ll::vm::{INLINES, Op};
use rustc_hash::FxHashMap;

/// Roughly what a node costs until its code is made.
const NODE_BYTES: usize = 192;
const WORK_PER_FORM: usize = 16;
/// So that no frame grows too wide, what is nested deeper becomes a procedure of its own.
const MOST_LEVELS_IN_FRAME: usize = 200;
/// For the same reason, longer runs of values are gathered into lists piece by piece.
pub const MOST_AT_ONCE: usize = 256;
/// What the receiver of the innermost method is bound to, as no variable can be.
pub const RECEIVER: Value = Value::NIL;

#[derive(Clone, Copy)]
pub enum Meaning {
    Variable(VarId),
    Slot {
        receiver: VarId,
        position: VarId,
    },
    /// A variable of the place where a form of the host's was called.
    Remote {
        getter: Value,
        setter: Value,
    },
    Macro(Value),
    HostForm(Value),
    Keyword(Keyword),
    Global,
}

/// Where a form stands.
#[derive(Clone, Copy, Default)]
pub struct Position {
    depth: usize,
    /// The depth at which its procedure begins.
    frame_depth: usize,
    /// The named `let` in whose body it is in tail position.
    pub tail_of: Option<VarId>,
    /// Whether it is inside a body, where a `define` cannot be global.
    pub is_local: bool,
}

impl Position {
    pub fn operand(self) -> Self {
        Self { tail_of: None, ..self }
    }

    pub fn in_procedure(self) -> Self {
        Self { frame_depth: self.depth, ..self.operand() }
    }

    fn is_too_deep(self) -> bool {
        self.depth - self.frame_depth > MOST_LEVELS_IN_FRAME
    }

    pub fn in_loop(self, name: VarId) -> Self {
        Self { tail_of: Some(name), ..self }
    }
}

pub enum Task {
    Form(Value, NodeId, Position),
    Body(Vec<Value>, NodeId, Position),
    /// The value of a `define`, which has this target and these other parts.
    Definition(Value, Vec<Value>, NodeId, Position),
    /// Part of a quasiquote, inside so many others.
    Template(Value, usize, NodeId, Position),
    Bind(Value, Meaning),
    Unbind(Value),
    Reach(VarId, Progress),
    CloseLoop(VarId),
}

pub struct Expander<'a> {
    pub(super) vm: &'a mut Vm,
    pub tree: Tree,
    pub(super) agenda: Agenda<Task>,
    origin: Origin,
    scopes: FxHashMap<Value, Vec<Meaning>>,
}

pub fn bad_syntax(message: &str, form: Value) -> Fault {
    blame(Class::SyntaxError, message, form)
}

impl<'a> Expander<'a> {
    pub(super) fn new(vm: &'a mut Vm, origin: Origin) -> Self {
        let (tree, agenda, scopes) = Default::default();
        Self { vm, tree, agenda, origin, scopes }
    }

    pub fn top_level(&mut self, form: Value) -> Result<NodeId> {
        self.vm.pinned.push(form);
        let body = self.form(form, Position::default());
        Ok(self.add(Node::Lambda(Box::new(Lambda { body, ..Lambda::default() }))))
    }

    pub fn definition(&mut self, form: Value) -> Result<NodeId> {
        let parts = self.items(form)?;
        Ok(self.later(|node| {
            Task::Definition(parts[1], parts[2..].to_vec(), node, Position::default())
        }))
    }

    pub fn finish(&mut self) -> Result<Tree> {
        while let Some(task) = self.agenda.next() {
            let (node, expanded) = match task {
                Task::Form(form, node, at) if form.is_pair() && at.is_too_deep() => {
                    (node, Ok(self.apart(form, |body| Task::Form(form, body, at.in_procedure()))))
                }
                Task::Template(form, level, node, at) if at.is_too_deep() => {
                    let task = |body| Task::Template(form, level, body, at.in_procedure());
                    (node, Ok(self.apart(form, task)))
                }
                Task::Form(form, node, at) => {
                    (node, self.deeper(at).and_then(|at| self.expand(form, at)))
                }
                Task::Body(forms, node, at) => (node, self.body(forms, at)),
                Task::Definition(target, parts, node, at) => {
                    (node, self.defined_value(target, &parts, at))
                }
                Task::Template(form, level, node, at) => {
                    (node, self.deeper(at).and_then(|at| self.template(form, level, at)))
                }
                Task::Bind(name, meaning) => {
                    self.bind(name, meaning);
                    continue;
                }
                Task::Unbind(name) => {
                    self.scopes.get_mut(&name).and_then(Vec::pop);
                    continue;
                }
                Task::Reach(var, progress) => {
                    self.tree.vars[var].progress = progress;
                    continue;
                }
                Task::CloseLoop(var) => {
                    self.close_loop(var);
                    continue;
                }
            };
            self.tree.nodes[node] = expanded?;
        }
        self.tree.find_early_uses();
        Ok(std::mem::take(&mut self.tree))
    }

    /// The call of a procedure whose body `task` will fill.
    fn apart(&mut self, form: Value, task: impl FnOnce(NodeId) -> Task) -> Node {
        let lambda = Lambda { body: self.later(task), ..Lambda::default() };
        Node::Call { callee: self.add(Node::Lambda(Box::new(lambda))), arguments: Vec::new(), form }
    }

    /// Ends code that is circular, and macros that expand for ever.
    pub fn deeper(&mut self, at: Position) -> Result<Position> {
        let rt = &self.vm.rt;
        if at.depth > rt.settings.limits.nesting {
            Err(rt.limit_error(Limit::Nesting).into())
        } else {
            self.account_for(1).map(|()| Position { depth: at.depth + 1, ..at })
        }
    }

    /// Pays for so many forms, which are about to become nodes.
    pub fn account_for(&self, forms: usize) -> Result<()> {
        let bytes =
            (self.tree.nodes.len() + forms) * NODE_BYTES + 3 * size_of_val(&*self.vm.pinned);
        self.vm.account_for_compiling(self.origin, forms * WORK_PER_FORM, bytes)
    }

    pub fn add(&mut self, node: Node) -> NodeId {
        self.tree.nodes.push(node);
        self.tree.nodes.len() - 1
    }

    /// A node that `task` will fill.
    pub fn later(&mut self, task: impl FnOnce(NodeId) -> Task) -> NodeId {
        let node = self.constant(UNSPECIFIED);
        self.agenda.plan(task(node));
        node
    }

    pub fn form(&mut self, form: Value, at: Position) -> NodeId {
        self.later(|node| Task::Form(form, node, at))
    }

    pub fn operands(&mut self, forms: &[Value], at: Position) -> Vec<NodeId> {
        forms.iter().map(|&form| self.form(form, at.operand())).collect()
    }

    pub fn constant(&mut self, value: Value) -> NodeId {
        self.add(Node::Constant(value))
    }

    pub fn local(&mut self, var: VarId) -> NodeId {
        self.add(Node::Local(var))
    }

    /// A call that no program can intercept.
    pub fn primitive_call(&mut self, name: &str, arguments: Vec<NodeId>, form: Value) -> Node {
        let callee = self.constant(self.vm.builtins.primitive_named(name));
        Node::Call { callee, arguments, form }
    }

    pub fn sequence(&mut self, forms: &[Value], at: Position) -> Node {
        let Some((&last, before)) = forms.split_last() else {
            return Node::Constant(UNSPECIFIED);
        };
        let steps = self.operands(before, at).into_iter().map(|node| (None, node)).collect();
        Node::Block { steps, result: self.form(last, at) }
    }

    pub fn new_var(&mut self, name: Value) -> VarId {
        self.tree.vars.push(Var { name, ..Var::default() });
        self.tree.vars.len() - 1
    }

    pub fn bind(&mut self, name: Value, meaning: Meaning) {
        self.scopes.entry(name).or_default().push(meaning);
    }

    pub fn lexical(&self, name: Value) -> Option<Meaning> {
        self.scopes.get(&name)?.last().copied()
    }

    pub fn lexical_names(&self) -> Vec<Value> {
        let names = self.scopes.keys().copied();
        names.filter(|&name| name.is_symbol() && self.lexical(name).is_some()).collect()
    }

    pub fn meaning(&self, name: Value) -> Meaning {
        if !name.is_symbol() {
            return Meaning::Global;
        }
        self.lexical(name).unwrap_or_else(|| {
            let heap = &self.vm.rt.heap;
            match (self.origin, heap.properties(name)) {
                (Origin::Library, _) => {
                    Keyword::named(heap.symbol_text(name)).map_or(Meaning::Global, Meaning::Keyword)
                }
                (Origin::User, Value::NIL) => Meaning::Global,
                (Origin::User, syntax) if self.vm.is_procedure(syntax) => Meaning::Macro(syntax),
                (Origin::User, syntax) => {
                    Keyword::from_syntax(syntax).map_or(Meaning::HostForm(syntax), Meaning::Keyword)
                }
            }
        })
    }

    /// Whether `form` is this word, such as `else`, and no variable hides it.
    pub fn is_word(&self, form: Value, word: &str) -> bool {
        form.is_symbol()
            && self.vm.rt.heap.symbol_text(form) == word.as_bytes()
            && self.lexical(form).is_none()
    }

    /// The elements of a list and the atom that ends it. A macro may change the list, so they are
    /// all pinned.
    pub fn dotted_items(&mut self, list: Value) -> Result<(Vec<Value>, Value)> {
        let heap = &self.vm.rt.heap;
        let (length, end) =
            heap.measure(list).ok_or_else(|| bad_syntax("the form is circular:", list))?;
        self.account_for(length)?;
        let items: Vec<_> = heap.items(list).collect();
        self.vm.pinned.extend(items.iter().chain([&end]));
        Ok((items, end))
    }

    pub fn items(&mut self, list: Value) -> Result<Vec<Value>> {
        match self.dotted_items(list)? {
            (items, Value::NIL) => Ok(items),
            _ => Err(bad_syntax("a list is needed in place of", list)),
        }
    }

    pub fn head(&self, form: Value) -> Meaning {
        self.meaning(self.vm.rt.heap.car(form))
    }

    /// Expands `form` until it is not the use of a macro.
    pub fn without_macro(&mut self, mut form: Value, at: &mut Position) -> Result<Value> {
        while let Meaning::Macro(expander) = self.head(form) {
            *at = self.deeper(*at)?;
            form = match self.vm.expand_long_use(expander, form) {
                Some(expansion) => expansion?,
                None => self.items(form).and_then(|parts| self.vm.call(expander, &parts[1..]))?,
            };
            self.vm.pinned.push(form);
        }
        Ok(form)
    }

    pub fn expand(&mut self, form: Value, mut at: Position) -> Result<Node> {
        let form = self.without_macro(form, &mut at)?;
        if form.is_symbol() {
            return self.variable(form);
        } else if !form.is_pair() {
            return Ok(Node::Constant(form));
        }
        let parts = self.items(form)?;
        let Meaning::Keyword(keyword) = self.head(form) else {
            return self.call(form, parts[0], &parts[1..], at);
        };
        self.special(keyword, form, &parts[1..], at)?.ok_or_else(|| misused(keyword, form))
    }

    /// Notes a use of `var` that is not a jump to a loop.
    pub fn note_use(&mut self, var: VarId) {
        let var = &mut self.tree.vars[var];
        var.is_early |= var.progress == Progress::Waiting;
        var.is_recursive |= var.progress == Progress::Defining;
        if let Some(uses) = &mut var.as_loop {
            uses.escapes = true;
        }
    }

    fn variable(&mut self, name: Value) -> Result<Node> {
        Ok(match self.meaning(name) {
            Meaning::Variable(var) => {
                self.note_use(var);
                Node::Local(var)
            }
            Meaning::Slot { receiver, position } => {
                Node::Slot { receiver: self.local(receiver), position }
            }
            Meaning::Remote { getter, .. } => {
                Node::Call { callee: self.constant(getter), arguments: Vec::new(), form: name }
            }
            _ if self.origin == Origin::User => Node::Global(name),
            _ => Node::Constant(self.library_value(name).ok_or_else(|| self.vm.unbound(name))?),
        })
    }

    fn library_value(&self, name: Value) -> Option<Value> {
        let name = self.vm.rt.heap.symbol_text(name);
        (self.vm.builtins.named(name))
            .or_else(|| Class::named(name).map(|class| self.vm.types[class]))
    }

    fn call(
        &mut self,
        form: Value,
        operator: Value,
        operands: &[Value],
        at: Position,
    ) -> Result<Node> {
        let callee = match self.meaning(operator) {
            Meaning::HostForm(procedure) => return self.host_form(procedure, form, at),
            Meaning::Variable(var) if self.may_jump(var, operands.len(), at) => self.local(var),
            Meaning::Global if let Some(index) = self.inline(operator, operands.len()) => {
                // (+ a b c) is (+ (+ a b) c).
                let mut arguments = self.operands(operands, at);
                for next in arguments.split_off(INLINES[index].arity) {
                    arguments = vec![self.add(Node::Inline { index, arguments, form }), next];
                }
                return Ok(Node::Inline { index, arguments, form });
            }
            _ if operands.len() > MOST_AT_ONCE => {
                return Ok(self.wide_call(form, operator, operands, at));
            }
            _ => self.form(operator, at.operand()),
        };
        Ok(Node::Call { callee, arguments: self.operands(operands, at), form })
    }

    fn wide_call(
        &mut self,
        form: Value,
        operator: Value,
        operands: &[Value],
        at: Position,
    ) -> Node {
        let (callee, mut lists) = (self.form(operator, at.operand()), Vec::new());
        for piece in operands.chunks(MOST_AT_ONCE) {
            let piece = self.operands(piece, at);
            let list = self.primitive_call("list", piece, form);
            lists.push(self.add(list));
        }
        let all = self.primitive_call("append", lists, form);
        let all = self.add(all);
        self.primitive_call("apply", vec![callee, all], form)
    }

    pub fn inline(&self, name: Value, count: usize) -> Option<usize> {
        let index = self.vm.builtins.inline_named(name)?;
        let chains =
            matches!(INLINES[index].op, Op::Add | Op::Subtract | Op::Multiply) && count > 2;
        (!self.vm.is_withdrawn(index) && (count == INLINES[index].arity || chains)).then_some(index)
    }

    /// Whether a call of `var` is a tail call from its own body, if the loops between are jumps.
    fn may_jump(&mut self, var: VarId, count: usize, at: Position) -> bool {
        let vars = &mut self.tree.vars;
        if vars[var].as_loop.as_ref().is_none_or(|uses| uses.arity != count) {
            return false;
        }
        let mut inner = at.tail_of;
        while let Some(uses) =
            inner.filter(|&inner| inner != var).and_then(|inner| vars[inner].as_loop.as_mut())
        {
            uses.dependents.push(var);
            inner = uses.outer;
        }
        inner == Some(var)
    }

    fn close_loop(&mut self, var: VarId) {
        if let Some(uses) = self.tree.vars[var].as_loop.take_if(|uses| uses.escapes) {
            uses.dependents.into_iter().for_each(|outer| self.note_use(outer));
        }
    }
}

pub fn misused(keyword: Keyword, form: Value) -> Fault {
    bad_syntax(&format!("expected {}, not", keyword.usage()), form)
}
