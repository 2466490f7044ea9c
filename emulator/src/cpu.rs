//! What the machine needs from a processor core.
//!
//! A core owns its registers and its 64K of memory. The machine loads memory with
//! [`Cpu::write`], calls [`Cpu::run`] in slices, and looks at [`Stop`] to see why it returned.
//!
//! The only trap is the `HALT` instruction. The machine plants one at each BDOS and BIOS entry,
//! and tells those from a program's own `HALT` by the program counter. So traps cost a core
//! nothing, and a program may patch or replace the system as it could on real hardware.
//!
//! Nothing is wired to the ports or the interrupt lines: `IN` reads FFh and `OUT` is ignored.

/// The size of the address space.
pub const MEMORY_SIZE: usize = 0x1_0000;

/// The opcode at which [`Cpu::run`] returns [`Stop::Halt`].
pub const HALT: u8 = 0x76;

/// The registers that a program can see.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "the fields have Zilog's names")]
pub struct Registers {
    pub af: u16,
    pub bc: u16,
    pub de: u16,
    pub hl: u16,
    pub ix: u16,
    pub iy: u16,
    pub sp: u16,
    pub pc: u16,
    pub af_alt: u16,
    pub bc_alt: u16,
    pub de_alt: u16,
    pub hl_alt: u16,
    pub i: u8,
    pub r: u8,
    pub iff1: bool,
    pub iff2: bool,
    pub interrupt_mode: u8,
}

/// Why a core returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The program counter is at a `HALT`, which has been neither run nor counted.
    Halt,
    /// Exactly as many instructions as were asked for have run.
    Budget,
}

/// The work that a core has done since it was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Instructions run. Each round of a repeating one, such as `LDIR`, counts as one.
    pub instructions: u64,
    /// Clock periods that the real chip would have taken.
    pub t_states: u64,
}

/// Which ways each conditional jump, call and return (and `DJNZ`) has gone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branches {
    /// For each opcode address: whether it fell through, and whether it was taken.
    pub(crate) ways: Box<[[bool; 2]]>,
}

impl Default for Branches {
    fn default() -> Self {
        Self { ways: vec![[false; 2]; MEMORY_SIZE].into() }
    }
}

impl Branches {
    /// Notes that the branch at `address` went one way.
    pub(crate) fn record(&mut self, address: u16, taken: bool) {
        self.ways[usize::from(address)][usize::from(taken)] = true;
    }

    /// Clears it in place, since translated code holds its address.
    pub(crate) fn clear(&mut self) {
        self.ways.fill([false; 2]);
    }

    /// Whether the branch at `address` has been seen taken (or, for `false`, falling through).
    pub fn went(&self, address: u16, taken: bool) -> bool {
        self.ways[usize::from(address)][usize::from(taken)]
    }

    /// Adds what another run saw.
    pub fn merge(&mut self, other: &Self) {
        let theirs = other.ways.as_flattened();
        for (ours, theirs) in self.ways.as_flattened_mut().iter_mut().zip(theirs) {
            *ours |= theirs;
        }
    }
}

/// A processor and its memory. A new one has all of both set to zero.
pub trait Cpu: Send {
    /// A copy of the registers.
    fn registers(&self) -> Registers;

    /// Replaces the registers.
    fn set_registers(&mut self, registers: &Registers);

    /// All of memory.
    fn memory(&self) -> &[u8; MEMORY_SIZE];

    /// Stores `bytes` from `address` on, wrapping from FFFFh to 0.
    ///
    /// There is no mutable view of memory, because a core must see writes over code it has decoded.
    fn write(&mut self, address: u16, bytes: &[u8]);

    /// Runs until the next instruction is `HALT`, or `instructions` of them have run.
    fn run(&mut self, instructions: u64) -> Stop;

    /// Runs one instruction, unless it is `HALT`.
    fn step(&mut self) -> Stop {
        self.run(1)
    }

    /// The work done so far.
    fn counts(&self) -> Counts;

    /// The lowest address that a push, call or restart has left in SP; FFFFh if there was none.
    fn lowest_sp(&self) -> u16;

    /// Starts [`Cpu::lowest_sp`] afresh.
    fn reset_lowest_sp(&mut self);

    /// Starts to record [`Cpu::branches`], which slows the core a little.
    fn record_branches(&mut self);

    /// Starts [`Cpu::branches`] afresh, if they are recorded.
    fn forget_branches(&mut self) {}

    /// The branches seen since [`Cpu::record_branches`]; `None` if that was never called.
    fn branches(&self) -> Option<&Branches>;
}
