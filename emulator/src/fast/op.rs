//! The instruction set as data. The interpreter runs an [`Op`], and the translator compiles one.

/// A register pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pair {
    Bc,
    De,
    Hl,
    Sp,
    Af,
    Ix,
    Iy,
}

/// Where a byte comes from or goes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    A,
    High(Pair),
    Low(Pair),
    /// `(HL)`.
    AtHl,
    /// `(IX+d)` or `(IY+d)`.
    Indexed(Pair),
    /// The byte that follows the opcode.
    Immediate,
}

/// The address in `LD A,(…)` and `LD (…),A`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pointer {
    In(Pair),
    Immediate,
}

/// An operation on the accumulator and a second byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alu {
    Add,
    Adc,
    Sub,
    Sbc,
    And,
    Xor,
    Or,
    Cp,
}

/// A rotation or shift by one bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shift {
    Rlc,
    Rrc,
    Rl,
    Rr,
    Sla,
    Sra,
    /// Undocumented: shifts a 1 in from the right.
    Sll,
    Srl,
}

/// A change made to a byte where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Increment,
    Decrement,
    Shift(Shift),
    /// Clears the bits of the mask.
    Reset(u8),
    /// Sets the bits of the mask.
    Set(u8),
}

/// Holds when the flag with this mask is in the given state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition {
    pub flag: u8,
    pub set: bool,
}

/// What a block instruction does with each byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Block {
    Load,
    Compare,
    Input,
    Output,
}

/// An operation, without its immediate bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Nop,
    Halt,
    /// CB, DD, ED or FD: see [`super::decode::z80`].
    Prefix,
    /// An index prefix that cannot apply to what follows, and only takes time.
    IdlePrefix,
    /// Destination, then source.
    Load(Place, Place),
    LoadA(Pointer),
    StoreA(Pointer),
    LoadPairImmediate(Pair),
    LoadPair(Pair),
    StorePair(Pair),
    LoadSp(Pair),
    Push(Pair),
    Pop(Pair),
    ExchangeAf,
    ExchangeDeHl,
    ExchangeAll,
    ExchangeTop(Pair),
    Alu(Alu, Place),
    /// The undocumented indexed forms also copy the result to a register.
    Change(Change, Place, Option<Place>),
    /// `BIT`, with the bit's mask.
    Test(u8, Place),
    RotateA(Shift),
    DecimalAdjust,
    Complement,
    Negate,
    SetCarry,
    ComplementCarry,
    /// `INC rr` and `DEC rr`.
    StepPair(Pair, i8),
    AddPair(Pair, Pair),
    AdcHl(Pair),
    SbcHl(Pair),
    Jump(Option<Condition>),
    JumpRelative(Option<Condition>),
    JumpTo(Pair),
    Djnz,
    Call(Option<Condition>),
    Restart(u8),
    Return(Option<Condition>),
    ReturnFromInterrupt,
    EnableInterrupts(bool),
    InterruptMode(u8),
    LoadI,
    LoadR,
    LoadAFromI,
    LoadAFromR,
    RotateDigitLeft,
    RotateDigitRight,
    InputA,
    OutputA,
    /// `IN r,(C)`; with no register it only sets the flags.
    Input(Option<Place>),
    Output,
    Block {
        kind: Block,
        step: i8,
        repeat: bool,
    },
}

impl Op {
    /// How many bytes of immediate operand follow the opcode and any displacement.
    pub fn immediate_length(self) -> u16 {
        match self {
            Self::Load(_, Place::Immediate) | Self::Alu(_, Place::Immediate) => 1,
            Self::JumpRelative(_) | Self::Djnz | Self::InputA | Self::OutputA => 1,
            Self::LoadA(Pointer::Immediate) | Self::StoreA(Pointer::Immediate) => 2,
            Self::LoadPairImmediate(_) | Self::LoadPair(_) | Self::StorePair(_) => 2,
            Self::Jump(_) | Self::Call(_) => 2,
            _ => 0,
        }
    }
}

/// An operation and its cost.
#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub op: Op,
    pub t_states: u8,
    /// The T-states added when a condition holds or a block instruction repeats.
    pub if_taken: u8,
}
