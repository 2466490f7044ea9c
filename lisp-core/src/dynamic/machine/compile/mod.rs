//! Translates lists into instructions, in one pass.
//!
//! The compiler takes on only what is well formed; for anything else it emits a call of the
//! stepper. As it goes it keeps the chain of frames that the stepper would have, and stamps each
//! operation with it.

mod calls;
mod code_as_data;
mod expression;
mod inline;
mod link;
mod parameters;
mod send_super;
mod targets;
mod variables;

pub(super) use parameters::Parameters;

use super::code::{
    Action, Activation, Cell, Cells, Instruction, Offset, Op, Pending, Scope, Site, Usage, cell_of,
    index_of, offset_of,
};
use super::forms::{BODY, Loop};
use super::{Machine, PASS, Step};
use crate::base::value::Value;

/// The most elements in a list of forms, and in the parameters and `let`s of one activation.
pub(super) const MOST_FORMS: usize = 1000;
pub(super) const MOST_BINDINGS: usize = 120;

/// So many variables are remembered to have values, which keeps the search for one short.
const MOST_KNOWN: usize = 256;
/// Stands for an offset until it is known.
pub(super) const UNPLACED: Offset = 0;

/// Where a form's value goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dest {
    Discard,
    /// Only the form's last operation writes it, so it may be a variable or a free temporary.
    Cell(Cell),
    Return,
}

/// A form that is a proper list.
pub(crate) struct Form {
    pub whole: Value,
    /// The pair that holds each argument.
    pub pairs: Vec<Value>,
}

#[derive(Clone, Copy)]
pub(crate) struct Label(usize);

/// Go to `to` if a form's truth is `when`.
#[derive(Clone, Copy)]
pub(crate) struct Jump {
    pub when: bool,
    pub to: Label,
}

struct LabelState {
    offset: Option<Offset>,
    jumps: Vec<usize>,
    /// How many variables were known to be bound before any path to the label parted.
    known: usize,
}

/// One of the stepper's frames, as compiled code stands in for it.
#[derive(Clone, Copy)]
pub(crate) struct Shadow<'a> {
    pub step: &'static Step,
    pub form: Value,
    pub cursor: Value,
    pub operands: &'a [Cell],
    /// How many of the latest bindings are the frame's own.
    pub bindings: usize,
}

impl<'a> Shadow<'a> {
    pub fn new(step: &'static Step, form: Value, cursor: Value, operands: &'a [Cell]) -> Self {
        Self { step, form, cursor, operands, bindings: 0 }
    }
}

pub(crate) struct Compiler<'m> {
    pub m: &'m mut Machine,
    scope: Scope,
    activation: Activation,
    /// The temporaries below this are in use.
    pub temporaries: Cell,
    /// The cells that the activation has bound, in order.
    bound: Vec<Cell>,
    bound_cells: Cells,
    /// Variables that cannot hold the unbound marker here.
    known: Vec<Value>,
    pending: Option<u32>,
    retry: (Option<u32>, Action),
    /// Within arguments that have no effects, where `retry` stays as it is.
    effect_free: bool,
    labels: Vec<LabelState>,
    depth: usize,
    forms_seen: usize,
}

impl<'m> Compiler<'m> {
    pub(super) fn new(m: &'m mut Machine, scope: u32) -> Self {
        let scope = m.code.scopes[scope as usize];
        let known = if scope.size > 0 { vec![m.names.self_] } else { Vec::new() };
        Self {
            m,
            scope,
            activation: Activation::Form,
            temporaries: 0,
            bound: Vec::new(),
            bound_cells: Cells::default(),
            known,
            pending: None,
            retry: (None, Action::Deliver(0)),
            effect_free: false,
            labels: Vec::new(),
            depth: 0,
            forms_seen: 0,
        }
    }

    /// This and the next two give where the unit's body is.
    pub(super) fn function(&mut self, definition: Value, usage: Usage) -> Option<Offset> {
        let parameters = Parameters::of(self.m, definition)?;
        let forms = self.m.heap.cdr(definition);
        let pairs = self.m.watch_list(forms, MOST_FORMS).filter(|pairs| !pairs.is_empty())?;
        self.activation = Activation::Function;
        if usage == Usage::Method {
            self.activation = Activation::Method;
            self.note_bound(&[self.m.names.self_, self.m.names.msgclass]);
        }
        let cells = self.note_bound(&parameters.names);
        let count = parameters.required + usize::from(usage == Usage::FunctionWithRest);
        let (arguments, locals) = cells.split_at_checked(count)?;
        let frame =
            Shadow { bindings: self.bound.len(), ..Shadow::new(&BODY, Value::NIL, forms, &[]) };
        self.within(frame, |c| {
            let nil = c.constant(Value::NIL);
            c.retry_with(nil);
            c.emit_entry(arguments);
        });
        if !locals.is_empty() {
            let variables = self.m.code.add_cells(locals);
            self.emit(Op::BindNil { variables });
        }
        let body = self.here();
        self.sequence(frame, &pairs, Dest::Return);
        Some(body)
    }

    /// Compiles a loop that the stepper has begun. Its operands arrive in the first temporaries.
    pub(super) fn whole_loop(
        &mut self,
        kind: &'static Loop,
        source: Value,
        usage: Usage,
    ) -> Option<Offset> {
        let pairs = self.m.watch_list(source, MOST_FORMS)?;
        let operands: Vec<_> = (0..kind.operands).map(|_| self.temporary()).collect();
        let body = self.here();
        (kind.compile)(self, &Form { whole: Value::NIL, pairs }, &operands, usage, Dest::Return)?;
        Some(body)
    }

    /// Compiles a form as `eval` runs it, beneath a frame that only passes its value on.
    pub(super) fn whole_form(&mut self, form: Value) -> Option<Offset> {
        self.push_shadow(Shadow::new(&PASS, Value::NIL, Value::NIL, &[]));
        self.retry = (self.pending, Action::Eval(form));
        self.emit_entry(&[]);
        let body = self.here();
        self.expression(form, Dest::Return);
        let instructions = &self.m.code.instructions[index_of(body)..];
        // Such code would only hand the form back.
        (!matches!(instructions, [Instruction { op: Op::Evaluate, .. }, _])).then_some(body)
    }

    fn emit_entry(&mut self, parameters: &[Cell]) {
        let first = std::array::from_fn(|index| parameters.get(index).copied().unwrap_or_default());
        let parameters = self.m.code.add_cells(parameters);
        self.emit(Op::Entry { parameters, first });
    }

    /// Compiles the forms in `pairs` for a frame that moves its cursor past each before it
    /// evaluates it. The last one's value goes to `dest`.
    pub fn sequence(&mut self, frame: Shadow, pairs: &[Value], dest: Dest) {
        for (index, &pair) in pairs.iter().enumerate() {
            let dest = if index + 1 == pairs.len() { dest } else { Dest::Discard };
            self.element(frame, pair, |c, form| c.expression(form, dest));
        }
    }

    /// Compiles the form in `pair` under `frame`, whose cursor has moved past it.
    pub fn element<T>(
        &mut self,
        frame: Shadow,
        pair: Value,
        compile: impl FnOnce(&mut Self, Value) -> T,
    ) -> T {
        let (form, cursor) = self.m.heap.pair(pair).unwrap_or_default();
        self.within(Shadow { cursor, ..frame }, |c| compile(c, form))
    }

    pub fn within<T>(&mut self, frame: Shadow, compile: impl FnOnce(&mut Self) -> T) -> T {
        let parent = self.pending;
        self.push_shadow(frame);
        let result = compile(self);
        self.pending = parent;
        result
    }

    fn push_shadow(&mut self, frame: Shadow) {
        let (parent, code) = (self.pending, &mut self.m.code);
        let Shadow { step, form, cursor, .. } = frame;
        let (operands, bindings) =
            (code.add_cells(frame.operands), (self.bound.len() - frame.bindings) as u32);
        self.pending = Some(code.pending.len() as u32);
        code.pending.push(Pending { parent, step, form, cursor, operands, bindings });
    }

    /// From here on, a failure gives the value in `cell` to the innermost frame.
    pub fn retry_with(&mut self, cell: Cell) {
        self.retry = (self.pending, Action::Deliver(cell));
    }

    /// Records that the activation now binds `names`, and gives their cells.
    pub fn note_bound(&mut self, names: &[Value]) -> Vec<Cell> {
        names.iter().for_each(|&name| self.m.note_binding(name));
        let cells: Vec<_> = names.iter().copied().map(cell_of).collect();
        self.bound.extend(&cells);
        self.bound_cells = self.m.code.add_cells(&self.bound);
        self.known.extend(names);
        cells
    }

    /// Records that `variable` cannot hold the unbound marker here.
    fn note_value(&mut self, variable: Value) {
        if self.known.len() < MOST_KNOWN {
            self.known.push(variable);
        }
    }

    /// Runs `compile`, and then forgets the bindings that it noted.
    pub fn scoped(&mut self, compile: impl FnOnce(&mut Self)) {
        let (bound, cells, known) = (self.bound.len(), self.bound_cells, self.known.len());
        compile(self);
        self.bound.truncate(bound);
        self.bound_cells = cells;
        self.known.truncate(known);
    }

    pub fn can_bind(&self, count: usize) -> bool {
        self.bound.len() + count <= MOST_BINDINGS
    }

    pub fn temporary(&mut self) -> Cell {
        self.temporaries += 1;
        self.temporaries - 1
    }

    /// Copies `cell` to a new temporary.
    pub fn own_copy(&mut self, cell: Cell) -> Cell {
        let copy = self.temporary();
        self.put(Dest::Cell(copy), cell);
        copy
    }

    pub fn constant(&mut self, value: Value) -> Cell {
        let m = &mut *self.m;
        *m.code.constants.entry(value).or_insert_with(|| {
            let holder = m.world.heap.new_symbol(Value::NIL, value);
            m.code.roots.push(holder);
            cell_of(holder)
        })
    }

    fn here(&self) -> Offset {
        offset_of(self.m.code.instructions.len())
    }

    pub fn emit(&mut self, op: Op) {
        self.emit_for(Instruction { op, result: 0, saved: 0 }, Value::NIL);
    }

    /// `form` is the call that `instruction` makes, if it makes one.
    fn emit_for(&mut self, instruction: Instruction, form: Value) {
        let (code, temporaries) = (&mut self.m.code, self.temporaries as u8);
        code.largest_activation =
            code.largest_activation.max(self.bound.len() + usize::from(temporaries) + 1);
        let (retry, waiting, bound) = (self.retry, self.pending, self.bound_cells);
        let activation = self.activation;
        code.push(instruction, Site { retry, waiting, form, bound, temporaries, activation });
    }

    /// Binds `variables` to `values`. `note_bound` must follow.
    pub fn emit_bind(&mut self, variables: &[Cell], values: &[Cell]) {
        let code = &mut self.m.code;
        let op = match (variables, values) {
            ([], _) => return,
            (&[variable], &[value]) => Op::BindOne { variable, value },
            _ => Op::Bind { variables: code.add_cells(variables), values: code.add_cells(values) },
        };
        self.emit(op);
    }

    pub fn emit_unbind(&mut self, variables: &[Cell]) {
        if !variables.is_empty() {
            let variables = self.m.code.add_cells(variables);
            self.emit(Op::Unbind { variables });
        }
    }

    fn emit_return(&mut self, value: Cell) {
        let activation = self.activation;
        let op = match self.bound[if activation == Activation::Method { 2 } else { 0 }..] {
            [] => Op::Return0 { value, activation },
            [a] => Op::Return1 { value, activation, bound: [a] },
            [a, b] => Op::Return2 { value, activation, bound: [a, b] },
            [a, b, c] => Op::Return3 { value, activation, bound: [a, b, c] },
            ref bound => Op::Return { value, activation, bound: self.m.code.add_cells(bound) },
        };
        self.emit(op);
    }

    /// Sends the value in `from` to `dest`.
    pub fn put(&mut self, dest: Dest, from: Cell) {
        match dest {
            Dest::Cell(to) if to != from => self.emit(Op::Move { to, from }),
            Dest::Cell(_) | Dest::Discard => {}
            Dest::Return => self.emit_return(from),
        }
    }

    pub fn put_constant(&mut self, dest: Dest, value: Value) {
        let cell = self.constant(value);
        self.put(dest, cell);
    }

    /// Emits an operation that writes its result to the cell that it is given.
    pub fn produce(&mut self, dest: Dest, emit: impl FnOnce(&mut Self, Cell)) {
        let cell = if let Dest::Cell(cell) = dest { cell } else { self.temporaries };
        emit(self, cell);
        self.put(dest, cell);
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(LabelState { offset: None, jumps: Vec::new(), known: self.known.len() });
        Label(self.labels.len() - 1)
    }

    pub fn place(&mut self, label: Label) {
        let here = self.here();
        let label = &mut self.labels[label.0];
        label.offset = Some(here);
        for jump in label.jumps.drain(..) {
            self.m.code.instructions[jump]
                .op
                .target()
                .into_iter()
                .for_each(|target| *target = here);
        }
        self.known.truncate(label.known);
    }

    /// Emits `op` with `to` in place of its target.
    pub fn emit_jump(&mut self, mut op: Op, to: Label) {
        let label = &mut self.labels[to.0];
        match label.offset.zip(op.target()) {
            Some((offset, target)) => *target = offset,
            None => label.jumps.push(self.m.code.instructions.len()),
        }
        self.emit(op);
    }

    pub fn jump(&mut self, to: Label) {
        self.emit_jump(Op::Jump { target: UNPLACED }, to);
    }

    /// Ends one arm of a choice, whose value has gone to `dest`.
    pub fn join(&mut self, dest: Dest, end: Label) {
        if dest != Dest::Return {
            self.jump(end);
        }
    }
}
