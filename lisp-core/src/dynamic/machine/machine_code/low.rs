//! The low-level operations: what the translator writes, and each back end turns into a few of its
//! processor's instructions.

/// One of the processor's registers, as the back end numbers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Register(pub u8);

/// The registers below this hold values. A call gets its arguments in the first few, gives its
/// result in the first, and keeps none.
pub(super) const VALUE_REGISTERS: usize = 8;
pub(super) const ARGUMENT_REGISTERS: usize = 6;
pub(super) const RESULT: Register = Register(0);
/// These two hold nothing from one instruction of the bytecode to the next. Finding a register for a
/// value, or saving one, may change `B` but not `A`.
pub(super) const A: Register = Register(8);
pub(super) const B: Register = Register(9);
/// The addresses of the machine, of the first cell and of the first pair.
pub(super) const MACHINE: Register = Register(10);
pub(super) const CELLS: Register = Register(11);
pub(super) const PAIRS: Register = Register(12);
/// Where on the machine's stack the running region's first activation keeps its old values.
pub(super) const STACK: Register = Register(13);
pub(super) const TICKS: Register = Register(14);
pub(super) const REGISTERS: usize = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Register(Register),
    Immediate(i32),
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Self::Register(register)
    }
}

impl From<i32> for Operand {
    fn from(number: i32) -> Self {
        Self::Immediate(number)
    }
}

/// The sum of its parts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Address {
    pub base: Register,
    pub index: Option<Register>,
    pub offset: i32,
}

impl Register {
    pub const fn at(self, offset: i32) -> Address {
        Address { base: self, index: None, offset }
    }

    pub const fn indexed(self, index: Register, offset: i32) -> Address {
        Address { base: self, index: Some(index), offset }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Width {
    /// Loaded without a sign, and never stored.
    Byte,
    /// 32 bits, loaded with their sign.
    Half,
    Word,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sum {
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shift {
    Left,
    Right,
    RightWithSign,
    RotateRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FloatSum {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Condition {
    Equal,
    Unequal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// These two compare without signs.
    Below,
    NotBelow,
    /// These two say whether the operands have a bit in common.
    AnyBit,
    NoBit,
}

impl Condition {
    pub fn opposite(self) -> Self {
        match self {
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
            Self::Below => Self::NotBelow,
            Self::NotBelow => Self::Below,
            Self::AnyBit => Self::NoBit,
            Self::NoBit => Self::AnyBit,
        }
    }
}

/// Numbers a place in a region, from its beginning, which is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Label(pub u32);

#[derive(Clone, Copy, Debug)]
pub(super) enum Low {
    Place(Label),
    /// The head of a loop follows, which runs best from a round address.
    Align,
    Copy {
        to: Register,
        from: Register,
    },
    Set {
        to: Register,
        bits: i64,
    },
    Load {
        to: Register,
        from: Address,
        width: Width,
    },
    Store {
        to: Address,
        from: Operand,
        width: Width,
    },
    Calculate {
        sum: Sum,
        to: Register,
        left: Register,
        right: Operand,
    },
    /// Adds, subtracts or multiplies `A` by `right`.
    CalculateExactly {
        sum: Sum,
        right: Operand,
        on_overflow: Label,
    },
    Shift {
        shift: Shift,
        to: Register,
        from: Register,
        bits: u8,
    },
    /// Keeps so many of the low bits, and spreads their sign over the rest.
    Extend {
        to: Register,
        from: Register,
        bits: u8,
    },
    /// Puts the quotient in `A` and the remainder in `B`. `right` is above zero. With `are_small`,
    /// both are from 0 to 2³¹.
    Divide {
        left: Register,
        right: Register,
        #[cfg_attr(target_arch = "aarch64", expect(dead_code))]
        are_small: bool,
    },

    /// Rounds an integer, or the bits of a double, to a float of 32 bits: the left one or the right.
    ToFloat {
        is_right: bool,
        from: Register,
        is_integer: bool,
    },
    /// Puts in `A` the bits of the result as a double.
    CalculateFloats(FloatSum),
    /// The condition is one of order.
    BranchOnFloats {
        condition: Condition,
        to: Label,
        if_unordered: Label,
    },

    Jump(Label),
    Branch {
        condition: Condition,
        left: Register,
        right: Operand,
        to: Label,
    },
    /// Takes so many ticks, and jumps if there were not enough.
    Tick {
        count: i32,
        if_spent: Label,
    },
    /// Calls the region whose address is in `A`.
    Call,
    CallItself,
    Return,
    /// Calls the helper whose address is in `A`, with the machine and `B`. It changes those two
    /// registers alone, and `A` gets its answer.
    CallHelper,
    /// Goes back to Rust with the number of a snapshot, however many regions have been called.
    Exit(u32),
}

impl Low {
    /// Shows `visit` each label that it may go to.
    pub fn each_target(&mut self, mut visit: impl FnMut(&mut Label)) {
        match self {
            Self::Jump(to)
            | Self::Branch { to, .. }
            | Self::Tick { if_spent: to, .. }
            | Self::CalculateExactly { on_overflow: to, .. } => visit(to),
            Self::BranchOnFloats { to, if_unordered, .. } => {
                visit(to);
                visit(if_unordered);
            }
            _ => {}
        }
    }
}
