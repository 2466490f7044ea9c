//! The instructions of compiled code.
//!
//! Nearly every operand is a [`Cell`]: a variable's, a constant's, or one of the temporaries, which
//! a caller saves across a call. So `(setq i (+ i 1))` is one instruction, whatever kind of variable
//! `i` is.
//!
//! An operation that **fails** has changed nothing, and the stepper takes over from its site.

use crate::base::value::{Tag, Value};
use crate::dynamic::machine::{Operator, Relation};

/// An index into the heap's cells.
pub(crate) type Cell = u32;
/// Where an instruction is, in bytes from the first. So it looks like a fixnum to the collector.
pub(crate) type Offset = u32;
/// The number of a builtin.
pub(crate) type BuiltinId = u32;
/// The number of a [`Request`](super::Request).
pub(crate) type RequestId = u32;

/// The first cells of the heap hold intermediate results.
pub(crate) const TEMPORARIES: Cell = 192;
pub(crate) const MOST_BUILTIN_ARGUMENTS: usize = 8;
/// The stepper does an `apply` to a longer list, unless the surplus is for `&rest`.
pub(crate) const MOST_APPLIED_ARGUMENTS: usize = 8;

#[inline]
pub(crate) fn cell_of(symbol: Value) -> Cell {
    symbol.index(Tag::Symbol) as Cell
}

pub(crate) const fn offset_of(index: usize) -> Offset {
    (index * size_of::<Instruction>()) as Offset
}

pub(crate) const fn index_of(offset: Offset) -> usize {
    offset as usize / size_of::<Instruction>()
}

/// A list of cells in the code's pool.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cells {
    pub start: u32,
    pub length: u32,
}

#[derive(Clone, Copy, Debug)]
#[repr(C, align(32))]
pub(crate) struct Instruction {
    pub op: Op,
    /// For a call, the cell that gets its value. A return finds it here, whatever the call was.
    pub result: Cell,
    /// For a call, how many temporaries are still needed afterwards.
    pub saved: u8,
}

const _: () = assert!(size_of::<Instruction>() == 32);

/// What a unit runs as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Activation {
    /// A loop or a form, which does not count towards the limit of calls.
    Form,
    Function,
    /// It binds `self` and `msgclass` before its parameters.
    Method,
}

impl Activation {
    /// What it adds to the number of calls in progress.
    #[inline(always)]
    pub fn calls(self) -> usize {
        usize::from(self != Self::Form)
    }
}

/// The atoms whose values an `Eval` gives by itself, with no look in the table of targets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Atoms {
    None,
    Constants,
    /// Constants, and symbols, whose values are in their cells.
    Variables,
}

/// Beyond fixnums and floats, it asks `builtin`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arithmetic {
    pub to: Cell,
    pub left: Cell,
    pub right: Cell,
    pub builtin: BuiltinId,
}

/// Beyond fixnums and floats, it asks `builtin`, and jumps if the truth of that is `when`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Comparison {
    pub left: Cell,
    pub right: Cell,
    pub target: Offset,
    pub builtin: BuiltinId,
    pub when: bool,
}

/// Finds the code of a call before its arguments have their effects. If there is none, the stepper
/// makes the whole call in place of the instruction at `call`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Finder {
    pub to: Cell,
    pub subject: Cell,
    pub request: RequestId,
    pub call: Offset,
}

/// An operation that ends in a digit holds so many cells itself, to save a look in the pool.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(crate) enum Op {
    Move {
        to: Cell,
        from: Cell,
    },
    /// Fails on the unbound marker.
    MoveBound {
        to: Cell,
        from: Cell,
    },
    /// Fails on anything but a fixnum.
    MoveInteger {
        to: Cell,
        from: Cell,
    },
    /// Fails on a symbol, unless it `reads_cell` and finds something else there.
    MoveFunction {
        to: Cell,
        from: Cell,
        reads_cell: bool,
    },
    /// Fails unless `builtin` takes `value` as its argument at `position`.
    ExpectArgument {
        value: Cell,
        builtin: BuiltinId,
        position: u8,
    },
    /// Fails unless `value` is a pair or nil.
    ExpectList {
        value: Cell,
    },
    ExpectSame {
        value: Cell,
        expected: Cell,
    },
    /// Reads a field of `self`.
    LoadField {
        to: Cell,
        field: u32,
    },
    StoreField {
        field: u32,
        from: Cell,
    },
    /// With `of_nil`, nil gives nil.
    Car {
        to: Cell,
        list: Cell,
        of_nil: bool,
    },
    Cdr {
        to: Cell,
        list: Cell,
        of_nil: bool,
    },
    /// Sets the car (0) or the cdr (1). Fails if a cache relies on it.
    Replace {
        pair: Cell,
        half: u8,
        value: Cell,
    },
    Cons {
        to: Cell,
        car: Cell,
        cdr: Cell,
    },
    /// Turns `list` round where it lies.
    Reverse {
        to: Cell,
        list: Cell,
    },
    /// Gives a form that may be evaluated in place of `form`, which has just been built to the
    /// code's pattern of this number.
    StandIn {
        to: Cell,
        form: Cell,
        pattern: u32,
    },

    Add(Arithmetic),
    Subtract(Arithmetic),
    Multiply(Arithmetic),
    Divide(Arithmetic),
    FloorDivide(Arithmetic),
    Remainder(Arithmetic),
    BitAnd(Arithmetic),
    BitOr(Arithmetic),
    BitXor(Arithmetic),

    Jump {
        target: Offset,
    },
    IfLess(Comparison),
    IfLessOrEqual(Comparison),
    IfGreater(Comparison),
    IfGreaterOrEqual(Comparison),
    IfEqual(Comparison),
    IfUnequal(Comparison),
    IfSame {
        left: Cell,
        right: Cell,
        target: Offset,
    },
    IfDifferent {
        left: Cell,
        right: Cell,
        target: Offset,
    },
    /// Jumps if the truth of `value`, as `if` sees it, is `when`.
    IfTruth {
        value: Cell,
        when: bool,
        target: Offset,
    },
    /// `tags` has a bit for each of the eight tags of a value.
    IfTag {
        value: Cell,
        tags: u8,
        target: Offset,
    },
    /// If `count` is above zero, lowers it and jumps.
    Repeat {
        count: Cell,
        target: Offset,
    },
    /// If `list` is a pair, moves its car to `item` and jumps. Fails if it is no list.
    NextItem {
        list: Cell,
        item: Cell,
        target: Offset,
    },
    /// Never run. It stands before a loop's body, and its site is where the stepper begins a turn.
    /// Every jump back goes to the instruction after one of these.
    TurnStart,

    /// Pushes the old values of `variables`, and gives them `values`, as if all at once.
    Bind {
        variables: Cells,
        values: Cells,
    },
    BindOne {
        variable: Cell,
        value: Cell,
    },
    BindNil {
        variables: Cells,
    },
    Unbind {
        variables: Cells,
    },

    /// Never run. It begins a function, and `first` repeats the first of its parameters. Its site
    /// is where the stepper begins the body.
    Entry {
        parameters: Cells,
        first: [Cell; 3],
    },
    Call0 {
        entry: Offset,
    },
    Call1 {
        entry: Offset,
        arguments: [Cell; 1],
    },
    Call2 {
        entry: Offset,
        arguments: [Cell; 2],
    },
    Call3 {
        entry: Offset,
        arguments: [Cell; 3],
    },
    Call {
        entry: Offset,
        arguments: Cells,
    },
    /// Becomes a `Call` when it is first run, and `function` is compiled. If it `has_rest`, the
    /// last argument is the list for `&rest`.
    Link {
        function: Cell,
        scope: u32,
        arguments: Cells,
        has_rest: bool,
    },
    /// Calls whatever `head` holds. If that is an object, the first argument is the selector.
    CallValue {
        head: Cell,
        request: RequestId,
        arguments: Cells,
    },
    Funcall {
        function: Cell,
        request: RequestId,
        arguments: Cells,
    },
    /// Does the work of the builtin in `apply`. `requests` is the one for an empty list.
    Apply {
        function: Cell,
        list: Cell,
        apply: Cell,
        requests: RequestId,
    },
    Send0 {
        receiver: Cell,
        request: RequestId,
    },
    Send1 {
        receiver: Cell,
        request: RequestId,
        arguments: [Cell; 1],
    },
    Send2 {
        receiver: Cell,
        request: RequestId,
        arguments: [Cell; 2],
    },
    Send {
        receiver: Cell,
        request: RequestId,
        arguments: Cells,
    },
    /// Copies the subject to `to`.
    FindFunction(Finder),
    /// The three cells from `to` on get the method, its class and the receiver.
    FindMethod(Finder),
    /// Makes an instance of the subject, and does a `FindMethod` of `isnew` on that.
    New(Finder),
    /// If the builtin `is_pure`, an error in it is a failure, and the stepper meets it again.
    Builtin {
        builtin: BuiltinId,
        arguments: Cells,
        is_pure: bool,
    },
    /// Has the stepper call the builtin in a cell.
    Invoke {
        builtin: Cell,
        arguments: Cells,
    },
    /// Does the work of the builtin in `eval`, by calling the unit that it finds for `form`. With nil
    /// in `eval`, the form is a part of this unit's own source.
    Eval {
        form: Cell,
        eval: Cell,
        request: RequestId,
        atoms: Atoms,
    },
    /// Has the stepper evaluate the site's form.
    Evaluate,
    /// Unbinds `bound`, and after them `msgclass` and `self` for a method.
    Return0 {
        value: Cell,
        activation: Activation,
    },
    Return1 {
        value: Cell,
        activation: Activation,
        bound: [Cell; 1],
    },
    Return2 {
        value: Cell,
        activation: Activation,
        bound: [Cell; 2],
    },
    Return3 {
        value: Cell,
        activation: Activation,
        bound: [Cell; 3],
    },
    Return {
        value: Cell,
        activation: Activation,
        bound: Cells,
    },
    /// Gives the first temporary to the stepper.
    Leave,
}

impl Op {
    pub fn arithmetic(operator: Operator, operands: Arithmetic) -> Self {
        match operator {
            Operator::Add => Self::Add(operands),
            Operator::Subtract => Self::Subtract(operands),
            Operator::Multiply => Self::Multiply(operands),
            Operator::Divide => Self::Divide(operands),
            Operator::FloorDivide => Self::FloorDivide(operands),
            Operator::Remainder => Self::Remainder(operands),
            Operator::BitAnd => Self::BitAnd(operands),
            Operator::BitOr => Self::BitOr(operands),
            Operator::BitXor => Self::BitXor(operands),
        }
    }

    /// The jump that is taken if the truth of `relation` is `operands.when`.
    pub fn comparison(relation: Relation, operands: Comparison) -> Self {
        match (relation, operands.when) {
            (Relation::Less, true) | (Relation::GreaterOrEqual, false) => Self::IfLess(operands),
            (Relation::Greater, true) | (Relation::LessOrEqual, false) => Self::IfGreater(operands),
            (Relation::Equal, true) | (Relation::Unequal, false) => Self::IfEqual(operands),
            (Relation::GreaterOrEqual, true) | (Relation::Less, false) => {
                Self::IfGreaterOrEqual(operands)
            }
            (Relation::LessOrEqual, true) | (Relation::Greater, false) => {
                Self::IfLessOrEqual(operands)
            }
            (Relation::Unequal, true) | (Relation::Equal, false) => Self::IfUnequal(operands),
        }
    }

    /// The jump that is taken if whether the two are the same is `when`.
    pub fn identity(left: Cell, right: Cell, when: bool, target: Offset) -> Self {
        if when {
            Self::IfSame { left, right, target }
        } else {
            Self::IfDifferent { left, right, target }
        }
    }

    /// The operand that says where it may jump to.
    pub fn target(&mut self) -> Option<&mut Offset> {
        match self {
            Self::IfLess(comparison)
            | Self::IfLessOrEqual(comparison)
            | Self::IfGreater(comparison)
            | Self::IfGreaterOrEqual(comparison)
            | Self::IfEqual(comparison)
            | Self::IfUnequal(comparison) => Some(&mut comparison.target),
            Self::Jump { target }
            | Self::IfSame { target, .. }
            | Self::IfDifferent { target, .. }
            | Self::IfTruth { target, .. }
            | Self::IfTag { target, .. }
            | Self::Repeat { target, .. }
            | Self::NextItem { target, .. } => Some(target),
            _ => None,
        }
    }

    /// Whether the next instruction may follow it.
    #[cfg(machine_code)]
    pub fn goes_on(&self) -> bool {
        !matches!(
            self,
            Self::Jump { .. }
                | Self::TurnStart
                | Self::Return0 { .. }
                | Self::Return1 { .. }
                | Self::Return2 { .. }
                | Self::Return3 { .. }
                | Self::Return { .. }
        )
    }

    pub fn finder(&mut self) -> Option<&mut Finder> {
        match self {
            Self::FindFunction(finder) | Self::FindMethod(finder) | Self::New(finder) => {
                Some(finder)
            }
            _ => None,
        }
    }
}
