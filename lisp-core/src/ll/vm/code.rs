//! Instructions, and the compiled form of a procedure.

use crate::base::heap::{Foreign, Tracer};
use crate::base::value::Value;
use std::cell::Cell;
use std::ops::Range;

/// What an [`Instr`] does. Unless a note says otherwise, `d` is the register for the result, `b` that
/// of the first operand, and `c` that of the second. In an operation that ends in K, `c` is a constant.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u8)]
pub enum Op {
    /// Not run. It begins a procedure: `b` arguments are needed, and `c` is the same number or,
    /// if more are allowed, `Entry::ANY_MORE`.
    Entry,
    /// Returns to frames on the heap, or to Rust.
    Underflow,
    /// What `inline` names, as an ordinary call.
    Generic,
    Move,
    Constant,
    /// A constant that needs all 64 bits.
    Wide,
    /// The symbol is `c`, here and in the next two.
    Global,
    SetGlobal,
    Define,
    /// The captured value number `b`.
    Captured,
    /// The captured value number `c` of the closure in `b`, which is that of an outer procedure.
    Outer,
    /// What is in the box that is captured value number `b`. The variable's name is `c`.
    UnboxCaptured,
    Unbox,
    Box,
    /// Puts `c` in the box `b`.
    SetBox,
    /// The slot of `b` whose position is the captured value number `c`.
    Slot,
    /// Puts the register `third` in the slot that `Slot` would read.
    SetSlot,
    /// A closure of the code `c`. Not run, there follow its entry as a `Wide`, and `b` of `Move`
    /// or `Captured` for the values that it captures.
    Closure,
    /// `c` counts from the next instruction, in all jumps.
    Jump,
    /// A jump backwards, which is a safe point.
    Loop,
    /// A `Loop` with which a local procedure calls itself, with the `b` arguments in place. If the
    /// closure is given more methods, it becomes a `RepeatOwn`.
    LoopOwn,
    JumpIfFalse,
    JumpIfTrue,
    /// Jumps if `b` is the constant that `yes` and `no` hold together.
    JumpIfSame,
    /// Calls the register `c` with the `b` arguments that are in place for a frame at `top`.
    Call,
    CallGlobal,
    /// A `Return` follows each tail call, for callees that need no frame.
    TailCall,
    TailCallGlobal,
    /// A tail call whose arguments have already replaced those of this frame.
    RepeatGlobal,
    /// Like `RepeatGlobal`, but of the running closure.
    RepeatOwn,
    Return,

    Add,
    AddK,
    Subtract,
    SubtractK,
    Multiply,
    MultiplyK,
    Divide,
    Quotient,
    QuotientK,
    Remainder,
    RemainderK,
    Modulo,
    ModuloK,
    Abs,
    Min,
    Max,
    SquareRoot,
    ToInexact,
    Cons,
    Car,
    Cdr,
    Caar,
    Cadr,
    Cdar,
    Cddr,
    Caddr,
    Cdddr,
    Cadddr,
    SetCar,
    SetCdr,
    VectorRef,
    VectorRefK,
    VectorSet,
    VectorLength,
    StringRef,
    StringLength,
    CharToInteger,
    IntegerToChar,
    Setter,

    // A test jumps by `yes` or by `no`. When it becomes a call, it returns to the instructions
    // after it, which do the same with its result.
    Less,
    LessK,
    Greater,
    GreaterK,
    NotGreater,
    NotGreaterK,
    NotLess,
    NotLessK,
    Equal,
    EqualK,
    IsZero,
    IsPositive,
    IsNegative,
    IsEven,
    IsOdd,
    Eq,
    EqK,
    Eqv,
    IsEqual,
    SameChar,
    CharLess,
    CharGreater,
    CharNotGreater,
    CharNotLess,
    Not,
    IsNull,
    IsPair,
    IsSymbol,
    IsChar,
    IsString,
    IsVector,
    IsNumber,
}

#[derive(Clone, Copy, Debug)]
#[repr(C, align(8))]
pub struct Instr {
    pub op: Op,
    /// Which inline builtin this is, and how it takes its operands; 0 for none.
    pub inline: u8,
    /// The first register that is free, where any call from here lays out its frame.
    pub top: u16,
    pub b: u16,
    pub d: u16,
    pub c: i32,
    pub yes: i16,
    pub no: i16,
}

impl Instr {
    pub const fn new(op: Op) -> Self {
        Self { op, inline: 0, top: 0, b: 0, d: 0, c: 0, yes: 0, no: 0 }
    }

    /// The bits of `value`, if they fit in an operand, as those of every reference do.
    pub fn narrow(value: Value) -> Option<i32> {
        i32::try_from(value.bits() as i64).ok()
    }

    #[inline(always)]
    pub fn constant(&self) -> Value {
        Value::from_bits(i64::from(self.c) as u64)
    }

    #[inline(always)]
    pub fn third(&self) -> u16 {
        self.yes as u16
    }

    #[inline(always)]
    pub fn extra(&self) -> i32 {
        i32::from(self.no) << 16 | i32::from(self.third())
    }

    pub fn with_extra(self, extra: i32) -> Self {
        Self { yes: extra as i16, no: (extra >> 16) as i16, ..self }
    }

    #[inline(always)]
    pub fn wide(&self) -> Value {
        Value::from_bits((self.extra() as u64) << 32 | u64::from(self.c as u32))
    }

    pub fn with_wide(self, value: Value) -> Self {
        Self { c: value.bits() as i32, ..self }.with_extra((value.bits() >> 32) as i32)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Register(u16),
    Captured(u16),
}

/// What the debugger knows of a variable.
pub struct Variable {
    pub name: Value,
    pub place: Place,
    /// The instructions during which it has a value.
    pub scope: Range<usize>,
}

#[derive(Default)]
pub struct Code {
    /// Cells, because an inline builtin is withdrawn even from code that is running.
    pub instructions: Vec<Cell<Instr>>,
    /// Every reference that is in an instruction.
    pub constants: Vec<Value>,
    pub name: Value,
    /// The location of the top-level form that it was in.
    pub location: Value,
    /// Whether it is from `library.scm`, where a builtin's name always means the builtin.
    pub is_library: bool,
    /// The source of each instruction that may call, in order.
    pub sites: Vec<(usize, Value)>,
    pub variables: Vec<Variable>,
    /// The words that its frame needs, with those of any call that it lays out.
    pub frame_size: usize,
    /// How many values each of its closures has captured.
    pub captured_count: usize,
    /// Its `LoopOwn`s have been rewritten.
    pub sends_to_itself: Cell<bool>,
}

impl Foreign for Code {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.keep_all(&self.constants);
        tracer.keep_all(&[self.name, self.location]);
        self.sites.iter().for_each(|site| tracer.keep(site.1));
        self.variables.iter().for_each(|variable| tracer.keep(variable.name));
    }

    fn size(&self) -> usize {
        size_of::<Self>()
            + size_of_val(&self.instructions[..])
            + size_of_val(&self.constants[..])
            + size_of_val(&self.sites[..])
            + size_of_val(&self.variables[..])
    }
}
