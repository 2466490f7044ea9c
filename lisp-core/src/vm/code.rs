//! The cache of compiled code, with all that it depends on. It is only ever dropped whole.

use super::objects::Place;
use super::op::{Cell, Op, Opcode};
use super::targets::Targets;
use super::variables::ASSUMED;
use super::{Machine, Step};
use crate::bits::BitSet;
use crate::value::{Tag, Value};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A program that keeps making new functions has its code dropped at this size.
const MOST_ITEMS: usize = 1 << 18;
/// After so many droppings, each one leaves the stepper on its own for a while, so that a program
/// that keeps changing itself does not spend its time in the compiler.
const FREE_DISCARDS: u32 = 64;
const COOLING_STEPS_PER_OP: u64 = 64;

/// A frame that the stepper would have.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    pub parent: Option<u32>,
    pub step: &'static Step,
    pub form: Value,
    pub cursor: Value,
    pub operands: Span,
    /// How many of the activation's bindings lie beneath the frame.
    pub bindings: u32,
}

/// Some cells in the pool.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    pub start: u32,
    pub length: u32,
}

/// How the stepper carries on once the frames are built.
#[derive(Clone, Copy)]
pub(super) enum Action {
    Eval(Value),
    Deliver(Cell),
}

/// What an operation means in the stepper's terms.
#[derive(Clone, Copy)]
pub(super) struct Site {
    /// The innermost frame and the action if the operation fails. That may be a little way back,
    /// with only effect-free operations between.
    pub retry: (Option<u32>, Action),
    /// The innermost frame that waits for a call's result.
    pub waiting: Option<u32>,
    /// The form of a call.
    pub form: Value,
    /// The variables that the activation has bound.
    pub bound: Span,
    pub temporaries: u8,
}

/// The variables that `self` and `msgclass` make visible. Code is compiled for one scope.
#[derive(Default)]
pub(super) struct Scope {
    pub id: u32,
    pub places: FxHashMap<Value, Place>,
    /// The class of `self`, and the size of its record; nil and 0 outside any object.
    pub class: Value,
    pub size: usize,
    /// `self` is a class, so that setting a field may break assumptions.
    pub is_class: bool,
}

/// What a piece of code was compiled from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct UnitKey {
    pub source: Value,
    /// Tells apart the uses of one list: function, method, each kind of loop.
    pub usage: Value,
    pub scope: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Unit {
    /// The offset of the `Entry` operation.
    pub entry: u32,
    /// The offset at which all parameters and locals are bound.
    pub body: u32,
}

/// What a call or a send asks of whatever it finds at its head.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Request {
    Call {
        scope: u32,
        count: usize,
    },
    Send {
        selector: Value,
        count: usize,
    },
    /// `sendsuper` with this selector.
    SendSuper {
        selector: Value,
        count: usize,
    },
    New {
        count: usize,
    },
}

#[derive(Default)]
pub(super) struct Code {
    pub ops: Vec<Op>,
    /// One for each operation.
    pub sites: Vec<Site>,
    pub pool: Vec<Cell>,
    pub pending: Vec<Pending>,
    pub constants: FxHashMap<Value, Cell>,
    /// `None` for what cannot be compiled.
    pub units: FxHashMap<UnitKey, Option<Unit>>,
    pub scopes: Vec<Rc<Scope>>,
    /// By class and `msgclass`; `None` for a malformed class.
    pub scope_ids: FxHashMap<(Value, Value), Option<u32>>,
    pub requests: Vec<Request>,
    pub request_ids: FxHashMap<Request, u32>,
    pub targets: Targets,
    /// The most words that one activation puts on the stack.
    pub largest_activation: usize,

    pub roots: Vec<Value>,
    pub assumed: Vec<Value>,
    /// Two bits for each pair.
    watched_halves: BitSet,
    pub watched_classes: BitSet,

    discards: u32,
    cooling_steps: u64,
}

impl Code {
    /// Makes ready to compile, unless it is the stepper's turn.
    pub fn open(&mut self) -> bool {
        if self.cooling_steps == 0 && self.ops.is_empty() {
            // The stepper's calls return through offset 0, as if it were a call.
            let retry = (None, Action::Deliver(0));
            let site = Site {
                retry,
                waiting: None,
                form: Value::NIL,
                bound: Span::default(),
                temporaries: 0,
            };
            self.ops.extend([Op::new(Opcode::Evaluate, 0, 0, 0), Op::new(Opcode::Leave, 0, 0, 0)]);
            self.sites.extend([site; 2]);
            self.scopes.push(Rc::default());
            self.targets = Targets::new();
        }
        self.cooling_steps == 0
    }

    pub fn is_full(&self) -> bool {
        self.ops.len() + self.roots.len() > MOST_ITEMS
    }

    pub fn cool_down(&mut self, steps: u64) {
        self.cooling_steps = self.cooling_steps.saturating_sub(steps);
    }

    pub fn cells(&self, span: Span) -> &[Cell] {
        &self.pool[span.start as usize..][..span.length as usize]
    }

    pub fn span(&mut self, cells: &[Cell]) -> Span {
        let start = self.pool.len() as u32;
        self.pool.extend_from_slice(cells);
        Span { start, length: cells.len() as u32 }
    }

    pub fn request(&mut self, request: Request) -> u32 {
        *self.request_ids.entry(request).or_insert_with(|| {
            self.requests.push(request);
            self.requests.len() as u32 - 1
        })
    }

    pub fn watch_half(&mut self, pair: Value, half: usize) {
        self.watched_halves.insert(pair.index(Tag::Pair) * 2 + half);
    }

    #[inline]
    pub fn watches_half(&self, pair: Value, half: usize) -> bool {
        self.watched_halves.contains(pair.index(Tag::Pair).wrapping_mul(2) + half)
    }
}

impl Machine {
    /// Both halves of a pair on which compiled code will depend.
    pub(super) fn watch(&mut self, pair: Value) -> Option<(Value, Value)> {
        let halves = self.heap.pair(pair)?;
        self.code.watch_half(pair, 0);
        self.code.watch_half(pair, 1);
        Some(halves)
    }

    /// The pairs of a proper list of at most `most` elements, all watched.
    pub(super) fn watch_list(&mut self, mut list: Value, most: usize) -> Option<Vec<Value>> {
        let mut pairs = Vec::new();
        while !list.is_nil() {
            pairs.push(list);
            list = self.watch(list).filter(|_| pairs.len() <= most)?.1;
        }
        Some(pairs)
    }

    /// Hands all running code over to the stepper and forgets it.
    #[cold]
    pub(super) fn discard_code(&mut self) {
        self.stale = false;
        self.deoptimize_all();
        self.clear_temporaries();
        let old = std::mem::take(&mut self.code);
        for &symbol in &old.assumed {
            let flags = self.heap.flags(symbol);
            self.heap.set_flags(symbol, flags & !ASSUMED);
        }
        self.code.discards = old.discards.saturating_add(u32::from(!old.ops.is_empty()));
        self.code.cooling_steps = old.cooling_steps;
        if self.code.discards > FREE_DISCARDS {
            self.code.cooling_steps += old.ops.len() as u64 * COOLING_STEPS_PER_OP;
        }
    }

    pub(super) fn clear_temporaries(&mut self) {
        self.heap.cells[..super::op::TEMPORARIES as usize].fill(Value::NIL);
    }
}
