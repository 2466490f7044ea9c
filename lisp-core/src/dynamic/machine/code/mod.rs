//! The cache of compiled code: its instructions, and what each means in the stepper's terms.

mod dropping;
mod op;
mod operands;
mod pattern;
mod reliances;
mod targets;
mod verify;

pub(super) use op::{
    Activation, Arithmetic, Atoms, BuiltinId, Cell, Cells, Comparison, Finder, Instruction,
    MOST_APPLIED_ARGUMENTS, MOST_BUILTIN_ARGUMENTS, Offset, Op, RequestId, TEMPORARIES, cell_of,
    index_of, offset_of,
};
pub(super) use operands::Access;
pub(super) use pattern::Pattern;
pub(super) use reliances::{Dependent, DependentId};
pub(super) use targets::{STEPPED, Target, Targets, YOURSELF};

use super::Step;
use crate::base::value::Value;
use dropping::Cooling;
use reliances::Reliances;
use rustc_hash::FxHashMap;

/// A constant has a cell of its own, and an entry in a table.
const CONSTANT_BYTES: usize = 96;
const INSTRUCTION_BYTES: usize = size_of::<Instruction>() + size_of::<Site>() + 1;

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
    pub activation: Activation,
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

/// Tells apart the uses of one list.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Usage {
    Function,
    /// A function whose caller gives it the list for `&rest` as one more argument.
    FunctionWithRest,
    Method,
    While,
    Repeat,
    /// With its variable.
    Foreach(Value),
    /// A form that is evaluated as data.
    Form,
}

/// What a unit was compiled from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct UnitKey {
    pub source: Value,
    pub usage: Usage,
    pub scope: u32,
}

/// The code of one function, method, loop or form.
#[derive(Clone, Copy)]
pub(super) struct Unit {
    pub id: DependentId,
    /// Where its `Entry` is. A loop has none, and begins here.
    pub entry: Offset,
    /// Where all its parameters and locals have been bound.
    pub body: Offset,
    pub end: Offset,
    #[cfg_attr(not(machine_code), expect(dead_code))]
    pub scope: u32,
}

impl Unit {
    pub fn indices(&self) -> std::ops::Range<usize> {
        index_of(self.entry)..index_of(self.end)
    }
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
    /// Like `Call`. Those of one scope have consecutive numbers, from a count of 0 up.
    Apply {
        scope: u32,
        count: usize,
    },
    /// The host calls a function outside any object. These too have consecutive numbers.
    Host {
        count: usize,
    },
    /// The subject is a form.
    Eval {
        scope: u32,
    },
    /// The subject is the cdr of a form whose car is `head`.
    EvalWithHead {
        scope: u32,
        head: Value,
    },
    /// The subject is a form of a dialect with a translator.
    EvalTranslated {
        lexical_scope: Value,
    },
}

#[derive(Default)]
pub(super) struct Code {
    pub instructions: Vec<Instruction>,
    /// One for each instruction.
    pub sites: Vec<Site>,
    /// For each instruction, whether it has met operands other than the usual ones, such as a
    /// float for a sum. Machine code provides for those only then.
    pub is_unusual: Vec<std::cell::Cell<bool>>,
    pub pool: Vec<Cell>,
    pub pending: Vec<Pending>,
    pub patterns: Vec<Pattern>,
    pub constants: FxHashMap<Value, Cell>,
    /// In the order of their instructions. Those that have been dropped stay.
    pub units: Vec<Unit>,
    /// `None` for what cannot be compiled.
    pub units_by_key: FxHashMap<UnitKey, Option<Unit>>,
    pub reliances: Reliances,
    pub scopes: Vec<Scope>,
    /// By class and `msgclass`; `None` for a malformed class.
    pub scope_ids: FxHashMap<(Value, Value), Option<u32>>,
    pub requests: Vec<Request>,
    pub request_ids: FxHashMap<Request, RequestId>,
    /// The first of the requests that the host's calls make.
    pub host_requests: Option<RequestId>,
    pub targets: Targets,
    /// The most words that one activation puts on the stack.
    pub largest_activation: usize,
    /// What the code refers to.
    pub roots: Vec<Value>,
    /// How many pairs are watched in the lists of classes.
    pub class_pairs: usize,
    /// The steps that the machine had taken at the last safe point.
    pub clock: u64,

    /// Each function, loop and class that has something here, with the bytes that were added for it.
    owners: Vec<(Value, usize)>,
    /// The sum of those bytes.
    owned_bytes: usize,
    /// It is to be dropped only to be rid of waste, which is no sign of a restless program.
    is_wasteful: bool,
    dropped_bytes: usize,
    cooling: Cooling,
    cooling_units: FxHashMap<UnitKey, Cooling>,
}

impl Code {
    /// Makes ready to compile, unless it is the stepper's turn.
    #[inline]
    pub fn open(&mut self) -> bool {
        if self.is_empty() && !self.is_cooling() {
            self.start();
        }
        !self.is_empty()
    }

    #[cold]
    fn start(&mut self) {
        let site = Site {
            retry: (None, Action::Deliver(0)),
            waiting: None,
            form: Value::NIL,
            bound: Cells::default(),
            temporaries: 0,
            activation: Activation::Form,
        };
        // The stepper's calls return through offset 0, as if it were a call.
        for op in [Op::Evaluate, Op::Leave] {
            self.push(Instruction { op, result: 0, saved: 0 }, site);
        }
        self.scopes.push(Scope::default());
        self.targets = Targets::new();
    }

    pub fn push(&mut self, instruction: Instruction, site: Site) {
        self.instructions.push(instruction);
        self.sites.push(site);
        self.is_unusual.push(false.into());
    }

    /// The unit that has the instruction at `offset`.
    #[cfg(machine_code)]
    pub fn unit_at(&self, offset: Offset) -> Unit {
        self.units[self.units.partition_point(|unit| unit.end <= offset)]
    }

    /// How many arguments come before the rest, for a function with one whose `Entry` is at `entry`.
    #[cfg(machine_code)]
    #[inline]
    pub fn required_at(&self, entry: Offset) -> usize {
        match self.instructions[index_of(entry)].op {
            Op::Entry { parameters, .. } => parameters.length as usize - 1,
            _ => unreachable!("a target has no entry"),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.instructions.is_empty()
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
            if let Request::Send { selector: held, .. }
            | Request::SendSuper { selector: held, .. }
            | Request::EvalWithHead { head: held, .. }
            | Request::EvalTranslated { lexical_scope: held } = request
            {
                self.roots.push(held);
            }
            self.requests.len() as RequestId - 1
        })
    }

    /// Makes a request for each count of arguments, and gives the number of the first.
    pub fn requests_by_count(&mut self, request: impl Fn(usize) -> Request) -> RequestId {
        let mut request = |count| self.request(request(count));
        std::array::from_fn::<_, { MOST_APPLIED_ARGUMENTS + 1 }, _>(&mut request)[0]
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
        self.instructions.len() * INSTRUCTION_BYTES
            + size_of_val(&*self.pool)
            + size_of_val(&*self.pending)
            + size_of_val(&*self.patterns)
            + size_of_val(&*self.roots)
            + size_of_val(&*self.owners)
            + self.constants.len() * CONSTANT_BYTES
            + self.units_by_key.len() * 3 * size_of::<(UnitKey, Option<Unit>)>()
            + self.cooling_units.len() * 2 * size_of::<(UnitKey, Cooling)>()
            + self.reliances.bytes()
            + self.scope_ids.len() * 2 * size_of::<Scope>()
            + self.requests.len() * 3 * size_of::<Request>()
            + self.targets.bytes()
    }
}

impl super::Machine {
    /// The value in `cell`, if that is a constant's.
    pub(super) fn constant_in(&self, cell: Cell) -> Option<Value> {
        let value = self.heap.cells()[cell as usize];
        (cell >= TEMPORARIES && self.code.constants.get(&value) == Some(&cell)).then_some(value)
    }
}
