//! Translates lists into operations, in one pass.
//!
//! The compiler takes on only what is well formed; for anything else it emits a call of the
//! stepper. As it goes it keeps the chain of frames that the stepper would have, and stamps each
//! operation with it.

mod calls;
mod expression;
mod inline;
mod parameters;
mod send_super;
mod variables;

pub(super) use parameters::Parameters;

use super::code::{Action, Pending, Scope, Site, Span, Unit};
use super::forms::{BODY, Loop};
use super::op::{Cell, Op, Opcode, RETURNS, cell_of, offset_of};
use super::variables::REBOUND;
use super::{Machine, Step};
use crate::value::Value;
use std::rc::Rc;

/// The most elements in a list of forms, and in the parameters and `let`s of one activation.
pub(super) const MOST_FORMS: usize = 1000;
pub(super) const MOST_BINDINGS: usize = 120;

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
    offset: Option<u32>,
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
    scope: Rc<Scope>,
    is_method: bool,
    /// The temporaries below this are in use.
    pub temporaries: Cell,
    /// The cells that the activation has bound, in order.
    bound: Vec<Cell>,
    bound_span: Span,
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
        let scope = m.code.scopes[scope as usize].clone();
        let known = if scope.size > 0 { vec![m.names.self_] } else { Vec::new() };
        Self {
            m,
            scope,
            is_method: false,
            temporaries: 0,
            bound: Vec::new(),
            bound_span: Span::default(),
            known,
            pending: None,
            retry: (None, Action::Deliver(0)),
            effect_free: false,
            labels: Vec::new(),
            depth: 0,
            forms_seen: 0,
        }
    }

    pub(super) fn function(&mut self, definition: Value, is_method: bool) -> Option<Unit> {
        let parameters = Parameters::of(self.m, definition)?;
        let body = self.m.heap.cdr(definition);
        let pairs = self.m.watch_list(body, MOST_FORMS).filter(|pairs| !pairs.is_empty())?;
        self.is_method = is_method;
        if is_method {
            self.note_bound(&[self.m.names.self_, self.m.names.msgclass]);
        }
        let cells = self.note_bound(&parameters.names);
        let (arguments, locals) = cells.split_at(parameters.required);
        let entry = self.here();
        self.emit_listing(Op::new(Opcode::Entry, 0, 0, 0), arguments);
        if !locals.is_empty() {
            self.emit_listing(Op::new(Opcode::BindNil, 0, 0, 0), locals);
        }
        let unit = Unit { entry, body: self.here() };
        let frame =
            Shadow { bindings: self.bound.len(), ..Shadow::new(&BODY, Value::NIL, body, &[]) };
        self.sequence(frame, &pairs, Dest::Return);
        Some(unit)
    }

    /// Compiles a loop that the stepper has begun. Its operands arrive in the first temporaries.
    pub(super) fn whole_loop(
        &mut self,
        kind: &'static Loop,
        source: Value,
        usage: Value,
    ) -> Option<Unit> {
        let pairs = self.m.watch_list(source, MOST_FORMS)?;
        let operands: Vec<_> = (0..kind.operands).map(|_| self.temporary()).collect();
        let entry = self.here();
        (kind.compile)(self, &Form { whole: Value::NIL, pairs }, &operands, usage, Dest::Return)?;
        Some(Unit { entry, body: entry })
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
            (code.span(frame.operands), (self.bound.len() - frame.bindings) as u32);
        self.pending = Some(code.pending.len() as u32);
        code.pending.push(Pending { parent, step, form, cursor, operands, bindings });
    }

    /// From here on, a failure gives the value in `cell` to the innermost frame.
    pub fn retry_with(&mut self, cell: Cell) {
        self.retry = (self.pending, Action::Deliver(cell));
    }

    /// Records that the activation now binds `names`, and gives their cells.
    pub fn note_bound(&mut self, names: &[Value]) -> Vec<Cell> {
        names.iter().for_each(|&name| self.m.make_volatile(name, REBOUND));
        let cells: Vec<_> = names.iter().copied().map(cell_of).collect();
        self.bound.extend(&cells);
        self.bound_span = self.m.code.span(&self.bound);
        self.known.extend(names);
        cells
    }

    /// Runs `compile`, and then forgets the bindings that it noted.
    pub fn scoped(&mut self, compile: impl FnOnce(&mut Self)) {
        let (bound, span, known) = (self.bound.len(), self.bound_span, self.known.len());
        compile(self);
        self.bound.truncate(bound);
        self.bound_span = span;
        self.known.truncate(known);
    }

    pub fn can_bind(&self, count: usize) -> bool {
        self.bound.len() + count <= MOST_BINDINGS
    }

    pub fn temporary(&mut self) -> Cell {
        self.temporaries += 1;
        self.temporaries - 1
    }

    pub fn constant(&mut self, value: Value) -> Cell {
        let m = &mut *self.m;
        *m.code.constants.entry(value).or_insert_with(|| {
            let holder = m.rt.heap.new_symbol(Value::NIL, value);
            m.code.roots.push(holder);
            cell_of(holder)
        })
    }

    fn here(&self) -> u32 {
        offset_of(self.m.code.ops.len())
    }

    pub fn emit(&mut self, op: Op) {
        self.emit_for(op, Value::NIL);
    }

    fn emit_for(&mut self, op: Op, form: Value) {
        let (code, temporaries) = (&mut self.m.code, self.temporaries as u8);
        code.largest_activation =
            code.largest_activation.max(self.bound.len() + usize::from(temporaries) + 1);
        code.ops.push(op);
        code.sites.push(Site {
            retry: self.retry,
            waiting: self.pending,
            form,
            bound: self.bound_span,
            temporaries,
        });
    }

    fn listing(&mut self, mut op: Op, cells: &[Cell]) -> Op {
        (op.count, op.d) = (cells.len() as u8, self.m.code.span(cells).start);
        op.few.iter_mut().zip(cells).for_each(|(own, &cell)| *own = cell);
        op
    }

    pub fn emit_listing(&mut self, op: Op, cells: &[Cell]) {
        let op = self.listing(op, cells);
        self.emit(op);
    }

    /// Sends the value in `cell` to `dest`.
    pub fn put(&mut self, dest: Dest, cell: Cell) {
        match dest {
            Dest::Cell(target) if target != cell => {
                self.emit(Op::new(Opcode::Move, target, cell, 0))
            }
            Dest::Cell(_) | Dest::Discard => {}
            Dest::Return => {
                let bound = self.bound[if self.is_method { 2 } else { 0 }..].to_vec();
                let op = Op::new(Opcode::for_count(RETURNS, bound.len()), 0, cell, 0);
                self.emit_listing(Op { flag: self.is_method, ..op }, &bound);
            }
        }
    }

    pub fn put_constant(&mut self, dest: Dest, value: Value) {
        let cell = self.constant(value);
        self.put(dest, cell);
    }

    /// Emits an operation that writes its result to the cell that it is given.
    fn produce(&mut self, dest: Dest, emit: impl FnOnce(&mut Self, Cell)) {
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
        label.jumps.drain(..).for_each(|jump| self.m.code.ops[jump].a = here);
        self.known.truncate(label.known);
    }

    pub fn emit_jump(&mut self, op: Op, to: Label) {
        let label = &mut self.labels[to.0];
        label.jumps.push(self.m.code.ops.len());
        let a = label.offset.unwrap_or_default();
        self.emit(Op { a, ..op });
    }

    pub fn jump(&mut self, to: Label) {
        self.emit_jump(Op::new(Opcode::Jump, 0, 0, 0), to);
    }

    /// Ends one arm of a choice, whose value has gone to `dest`.
    pub fn join(&mut self, dest: Dest, end: Label) {
        if dest != Dest::Return {
            self.jump(end);
        }
    }
}
