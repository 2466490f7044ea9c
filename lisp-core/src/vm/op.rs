//! The operations of compiled code.
//!
//! Every operand is a cell: a variable's, a constant's, or one of the temporaries, which a caller
//! saves across a call. So `(setq i (+ i 1))` is one operation, whatever kind of variable `i` is.

use crate::value::{Tag, Value};

/// An index into the heap's cells.
pub(crate) type Cell = u32;

/// The first cells of the heap hold intermediate results.
pub(super) const TEMPORARIES: Cell = 192;
pub(super) const MOST_BUILTIN_ARGUMENTS: usize = 8;

#[inline]
pub(super) fn cell_of(symbol: Value) -> Cell {
    symbol.index(Tag::Symbol) as Cell
}

/// In these notes `a`, `b` and `c` are the contents of those cells unless said otherwise, and "the
/// list" is the `count` cells at `d` in the pool. An operation that "fails" has changed nothing,
/// and the stepper takes over from its site.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[repr(u8)]
pub(crate) enum Opcode {
    /// a = b.
    #[default]
    Move,
    /// a = b; fails on the unbound marker.
    MoveBound,
    /// a = b; fails unless it is a fixnum.
    MoveInteger,
    /// Fails unless b suits argument `count` of builtin `d`.
    Check,
    /// Fails unless b is a pair or nil.
    ExpectList,
    /// Fails unless b is c.
    Guard,
    /// a = field `c` of `self`, and the reverse from b.
    LoadField,
    StoreField,
    /// a = that half of b. With `flag`, nil gives nil.
    Car,
    Cdr,
    /// Half `count` of b = c; fails if compiled code depends on it.
    Replace,
    Cons,

    /// a = b with c. Beyond fixnums and floats these ask builtin `d`.
    Add,
    Subtract,
    Multiply,
    Divide,
    /// Rounds down, not towards zero.
    FloorDivide,
    Remainder,
    BitAnd,
    BitOr,
    BitXor,

    /// The jumps go to offset `a`.
    Jump,
    /// On b and c. Beyond fixnums these ask builtin `d`, and jump if it says `flag`.
    IfLess,
    IfLessOrEqual,
    IfGreater,
    IfGreaterOrEqual,
    IfEqual,
    IfUnequal,
    IfSame,
    IfDifferent,
    /// If the truth of b, as `if` sees it, is `flag`.
    IfTruth,
    /// If the bit of `count` that b's tag selects is set.
    IfTag,
    /// If b is above zero, lowers it and jumps.
    Repeat,
    /// If b is a pair, c = its car, b = its cdr, and jumps; fails if b is not a list.
    NextItem,

    /// Binds the list's first half to its second.
    Bind,
    /// Binds cell `b` to c.
    BindOne,
    BindNil,
    Unbind,

    /// Not run: it lists the parameters of the code that follows.
    Entry,
    /// a = the result of the code at offset `b`, given the list.
    Call0,
    Call1,
    Call2,
    Call3,
    Call,
    /// A `Call` whose code is yet to be found, for function b under request `c`.
    Link,
    /// a = the result of function b, given the list. Request `c` finds the code; if there is none,
    /// the stepper evaluates the form, or with `flag` calls builtin `few[0]` on b and the list.
    /// If b is an object, this is a send whose selector is the first of the list.
    CallValue,
    /// The same for a message to b.
    Send0,
    Send1,
    Send2,
    Send,
    /// Before arguments that have effects: a = b, if request `c` finds code. If not, the stepper
    /// makes the call at offset `d`.
    FindFunction,
    /// The same for a send; the cells from a on get the method, its class and the receiver.
    FindMethod,
    /// Like `FindMethod` for `isnew`, on a new instance of b.
    New,
    /// a = builtin `b` on the list. With `flag` it has no effects, and fails rather than raises.
    Builtin,
    /// a = the result of handing builtin `b` and the list to the stepper.
    Invoke,
    /// An `Invoke` of `eval` outside any object, which reads a variable by itself.
    Lookup,
    /// a = the stepper's value for the site's form.
    Evaluate,
    /// Unbinds the list, then with `flag` `msgclass` and `self`, and returns b.
    Return0,
    Return1,
    Return2,
    Return3,
    Return,
    /// Gives the first temporary to the stepper.
    Leave,
}

impl Opcode {
    /// The jump that is taken when this comparison's is not.
    pub(super) fn negated(self) -> Self {
        use Opcode::*;
        let opposites = [
            (IfLess, IfGreaterOrEqual),
            (IfGreater, IfLessOrEqual),
            (IfEqual, IfUnequal),
            (IfSame, IfDifferent),
        ];
        let found = opposites
            .into_iter()
            .flat_map(|(one, other)| [(one, other), (other, one)])
            .find(|pair| pair.0 == self);
        found.map_or(self, |pair| pair.1)
    }

    /// Picks from a family whose last member serves any count.
    pub(super) fn for_count(family: &[Self], count: usize) -> Self {
        family[count.min(family.len() - 1)]
    }
}

pub(super) const CALLS: &[Opcode] =
    &[Opcode::Call0, Opcode::Call1, Opcode::Call2, Opcode::Call3, Opcode::Call];
pub(super) const SENDS: &[Opcode] = &[Opcode::Send0, Opcode::Send1, Opcode::Send2, Opcode::Send];
pub(super) const RETURNS: &[Opcode] =
    &[Opcode::Return0, Opcode::Return1, Opcode::Return2, Opcode::Return3, Opcode::Return];

#[derive(Clone, Copy, Default, Debug)]
#[repr(C, align(32))]
pub(crate) struct Op {
    pub code: Opcode,
    pub count: u8,
    /// How many temporaries are still needed after a call.
    pub saved: u8,
    pub flag: bool,
    pub a: u32,
    pub b: u32,
    pub c: u32,
    pub d: u32,
    /// The first cells of the list again, to save a look in the pool.
    pub few: [Cell; 3],
}

impl Op {
    pub fn new(code: Opcode, a: u32, b: u32, c: u32) -> Self {
        Self { code, a, b, c, ..Self::default() }
    }
}

/// Code is addressed in bytes, which look like fixnums to the collector.
pub(super) const fn offset_of(index: usize) -> u32 {
    (index * size_of::<Op>()) as u32
}

pub(super) const fn index_of(offset: u32) -> usize {
    offset as usize / size_of::<Op>()
}
