//! The cache of compiled code. It is only ever dropped whole: when an assumption is broken, when it
//! is full, or when most of it belongs to functions, loops and classes that are dead.

mod op;
mod targets;
mod verify;

pub(super) use op::{
    Arithmetic, BuiltinId, Cell, Cells, Comparison, Finder, Instruction, MOST_BUILTIN_ARGUMENTS,
    Offset, Op, RequestId, TEMPORARIES, cell_of, index_of, offset_of,
};
pub(super) use targets::{STEPPED, Target, YOURSELF};

use super::world::Validity;
use super::{Machine, Step};
use crate::base::heap::Heap;
use crate::base::value::Value;
use rustc_hash::FxHashMap;
use targets::Targets;

/// The code may take a quarter of the heap's limit, within these bounds.
const LEAST_ROOM: usize = 256 << 10;
const MOST_ROOM: usize = 32 << 20;
/// Less waste than this is not worth compiling the rest again for.
const TOLERATED_WASTE: usize = 64 << 10;
/// A constant has a cell of its own, and an entry in a table.
const CONSTANT_BYTES: usize = 96;
/// After so many droppings, each one leaves the stepper on its own for a while, so that a program
/// that keeps changing itself does not spend its time in the compiler.
const FREE_DROPPINGS: u32 = 64;
const COOLING_STEPS_PER_INSTRUCTION: usize = 64;
const COOLING_STEPS_PER_CLASS_PAIR: usize = 8;

/// A frame that the stepper would have.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    pub parent: Option<u32>,
    pub step: &'static Step,
    pub form: Value,
    pub cursor: Value,
    pub operands: Cells,
    /// How many of the activation's bindings lie beneath the frame.
    pub bindings: u32,
}

/// How the stepper carries on once the frames are built.
#[derive(Clone, Copy)]
pub(super) enum Action {
    Eval(Value),
    Deliver(Cell),
}

/// What an instruction means in the stepper's terms.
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
    pub bound: Cells,
    pub temporaries: u8,
}

/// What `self` and `msgclass` are, and so which variables are visible. Code is compiled for one scope.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope {
    pub id: u32,
    /// The class of `self`, and the size of its record; nil and 0 outside any object.
    pub class: Value,
    pub size: usize,
    pub msgclass: Value,
    /// `self` is a class, so that setting a field may break assumptions.
    pub is_class: bool,
}

/// What a unit was compiled from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct UnitKey {
    pub source: Value,
    /// Tells apart the uses of one list: function, method, each kind of loop.
    pub usage: Value,
    pub scope: u32,
}

/// The code of one function, method or loop.
#[derive(Clone, Copy)]
pub(super) struct Unit {
    /// Where its `Entry` is. A loop has none, and begins here.
    pub entry: Offset,
    /// Where all its parameters and locals have been bound.
    pub body: Offset,
}

/// What a call or a send asks of whatever it finds at its head. `count` is that of its arguments.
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
    pub instructions: Vec<Instruction>,
    /// One for each instruction.
    pub sites: Vec<Site>,
    pub pool: Vec<Cell>,
    pub pending: Vec<Pending>,
    pub constants: FxHashMap<Value, Cell>,
    /// `None` for what cannot be compiled.
    pub units: FxHashMap<UnitKey, Option<Unit>>,
    pub scopes: Vec<Scope>,
    /// By class and `msgclass`; `None` for a malformed class.
    pub scope_ids: FxHashMap<(Value, Value), Option<u32>>,
    pub requests: Vec<Request>,
    pub request_ids: FxHashMap<Request, RequestId>,
    pub targets: Targets,
    /// The most words that one activation puts on the stack.
    pub largest_activation: usize,
    /// What the code refers to.
    pub roots: Vec<Value>,
    /// How many pairs are watched in the lists of classes.
    pub class_pairs: usize,

    /// Each function, loop and class that has something here, with the bytes that were added for it.
    owners: Vec<(Value, usize)>,
    /// The sum of those bytes.
    owned_bytes: usize,
    /// It is to be dropped only to be rid of waste, which is no sign of a restless program.
    is_wasteful: bool,
    droppings: u32,
    cooling_steps: u64,
}

impl Code {
    /// Makes ready to compile, unless it is the stepper's turn.
    pub fn open(&mut self) -> bool {
        if self.cooling_steps == 0 && self.is_empty() {
            // The stepper's calls return through offset 0, as if it were a call.
            let (retry, form) = ((None, Action::Deliver(0)), Value::NIL);
            let site = Site { retry, waiting: None, form, bound: Cells::default(), temporaries: 0 };
            let first = [Op::Evaluate, Op::Leave].map(|op| Instruction { op, result: 0, saved: 0 });
            self.instructions.extend(first);
            self.sites.extend([site; 2]);
            self.scopes.push(Scope::default());
            self.targets = Targets::new();
        }
        self.cooling_steps == 0
    }

    pub fn is_empty(&self) -> bool {
        self.instructions.is_empty()
    }

    pub fn cool_down(&mut self, steps: u64) {
        self.cooling_steps = self.cooling_steps.saturating_sub(steps);
    }

    pub fn cells(&self, cells: Cells) -> &[Cell] {
        &self.pool[cells.start as usize..][..cells.length as usize]
    }

    pub fn add_cells(&mut self, cells: &[Cell]) -> Cells {
        let start = self.pool.len() as u32;
        self.pool.extend_from_slice(cells);
        Cells { start, length: cells.len() as u32 }
    }

    pub fn request(&mut self, request: Request) -> RequestId {
        *self.request_ids.entry(request).or_insert_with(|| {
            self.requests.push(request);
            if let Request::Send { selector, .. } | Request::SendSuper { selector, .. } = request {
                self.roots.push(selector);
            }
            self.requests.len() as RequestId - 1
        })
    }

    /// The call of the code at `entry`, in its quickest form.
    pub fn direct_call(&self, entry: Offset, arguments: Cells) -> Op {
        match *self.cells(arguments) {
            [] => Op::Call0 { entry },
            [a] => Op::Call1 { entry, arguments: [a] },
            [a, b] => Op::Call2 { entry, arguments: [a, b] },
            [a, b, c] => Op::Call3 { entry, arguments: [a, b, c] },
            _ => Op::Call { entry, arguments },
        }
    }

    /// Roughly the memory that the code takes. A hash table is about half empty.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.instructions)
            + size_of_val(&*self.sites)
            + size_of_val(&*self.pool)
            + size_of_val(&*self.pending)
            + size_of_val(&*self.roots)
            + size_of_val(&*self.owners)
            + self.constants.len() * CONSTANT_BYTES
            + self.units.len() * 2 * size_of::<(UnitKey, Option<Unit>)>()
            + self.scope_ids.len() * 2 * size_of::<Scope>()
            + self.requests.len() * 3 * size_of::<Request>()
            + self.targets.bytes()
    }

    /// The bytes whose owners the collection under way has not marked.
    pub fn dead_bytes(&self, heap: &Heap) -> usize {
        self.owners.iter().filter(|owner| !heap.is_marked(owner.0)).map(|owner| owner.1).sum()
    }

    /// Says whether the dead code, with the data that only code keeps alive, outweighs the rest.
    pub fn note_waste(&mut self, dead_bytes: usize, cached_bytes: usize) -> bool {
        let useful_bytes = self.owned_bytes - dead_bytes;
        self.is_wasteful = dead_bytes + cached_bytes > useful_bytes + TOLERATED_WASTE;
        self.is_wasteful
    }
}

impl Machine {
    /// Keeps `owner` alive as long as the code, and puts down to it all that has been added since
    /// the last such call. That counts against the heap and the fuel.
    pub(super) fn account_for_code(&mut self, owner: Value) {
        let code = &mut self.code;
        code.roots.push(owner);
        let added = code.bytes().saturating_sub(code.owned_bytes);
        code.owners.push((owner, added));
        code.owned_bytes += added;
        self.heap.claim(added);
        self.host.meter.owe(added / 4);
    }

    /// To be called before more is added to the code.
    pub(super) fn invalidate_code_if_full(&mut self) {
        if self.code.owned_bytes > (self.settings.limits.heap / 4).clamp(LEAST_ROOM, MOST_ROOM) {
            self.invalidate_code();
        }
    }

    /// No compiled code may be running, though some may be waiting for a call.
    #[inline]
    pub(super) fn drop_code_if_stale(&mut self) {
        match self.assumptions.validity {
            Validity::Valid => {}
            Validity::StaleIfRunning if self.stack.is_empty() => {
                self.assumptions.validity = Validity::Valid;
            }
            _ => self.drop_code(),
        }
    }

    /// Hands all waiting code over to the stepper and forgets it.
    #[cold]
    pub(super) fn drop_code(&mut self) {
        self.deoptimize_all();
        self.clear_temporaries();
        self.forget_assumptions();
        let old = std::mem::take(&mut self.code);
        (self.code.droppings, self.code.cooling_steps) = (old.droppings, old.cooling_steps);
        if old.is_empty() || old.is_wasteful {
            return;
        }
        self.code.droppings = old.droppings.saturating_add(1);
        if self.code.droppings > FREE_DROPPINGS {
            self.code.cooling_steps += (old.instructions.len() * COOLING_STEPS_PER_INSTRUCTION
                + old.class_pairs * COOLING_STEPS_PER_CLASS_PAIR)
                as u64;
        }
    }

    pub(super) fn clear_temporaries(&mut self) {
        self.heap.cells_mut()[..TEMPORARIES as usize].fill(Value::NIL);
    }
}
