//! The conventions of translated code: what each host register holds, and the way in and out.
//!
//! Every register that holds a guest byte or word is zero above it. So guest memory is always
//! addressed as `state + ram + word`, which cannot leave the array.

use std::mem::offset_of;

use super::lazy_flags::{self, Pending};
use super::x64::{Assembler, Binary::*, Mem, Reg, Size, Size::*};
use crate::fast::memory::MARGIN;
use crate::fast::state::State;

pub const A: Reg = Reg(0);
pub const BC: Reg = Reg(1);
pub const DE: Reg = Reg(2);
pub const HL: Reg = Reg(3);
const HOST_STACK: Reg = Reg(4);
pub const STATE: Reg = Reg(5);
pub const SP: Reg = Reg(6);
/// Free within an instruction. Between traces it holds the program counter.
pub const SCRATCH: Reg = Reg(7);
pub const F: Reg = Reg(8);
/// The operands of the instruction whose flags are [`Pending`].
pub const LEFT: Reg = Reg(9);
pub const RIGHT: Reg = Reg(10);
pub const MEMPTR: Reg = Reg(11);
pub const T_STATES: Reg = Reg(12);
/// The table from guest address to the position of its trace.
pub const ENTRIES: Reg = Reg(13);
/// The start of the executable region.
pub const REGION: Reg = Reg(14);
/// Instructions left. No trace is entered once it is negative.
pub const FUEL: Reg = Reg(15);

const CALLEE_SAVED: [Reg; 6] = [HL, STATE, T_STATES, ENTRIES, REGION, FUEL];

/// A field of the [`State`].
macro_rules! field {
    ($($path:tt).+) => {
        $crate::fast::native::x64::Mem::at(
            $crate::fast::native::frame::STATE,
            std::mem::offset_of!($crate::fast::state::State, $($path).+),
        )
    };
}
pub(super) use field;

/// The mark of the guest byte at `ram`.
pub fn mark_of(ram: Mem) -> Mem {
    let distance = offset_of!(State, memory.marks) + MARGIN - offset_of!(State, memory.ram);
    ram.moved(distance as i32)
}

/// Where the pointer to the table of branches is kept.
pub fn branches_slot() -> Mem {
    Mem::at(HOST_STACK, 0)
}

/// What native code returns: the fuel left, and whether it stopped at the target of a branch.
/// If it did not, the interpreter has to run the next instruction.
#[repr(C)]
pub struct Departure {
    pub fuel: i64,
    pub at_target: u64,
}

pub type Enter = unsafe extern "sysv64" fn(
    state: *mut State,
    fuel: i64,
    entries: *const u32,
    region: *const u8,
    branches: *mut [bool; 2],
) -> Departure;

/// The code and tables that all traces share, at the start of the region.
pub struct Prelude {
    pub code: Vec<u8>,
    /// An [`Enter`] function.
    pub enter: usize,
    /// Returns for the interpreter to run the instruction at [`SCRATCH`].
    pub interpret: usize,
    pub tables: lazy_flags::Tables,
    settlers: Vec<(Pending, usize)>,
}

/// Returns with [`SCRATCH`] as the target of a branch. Being at 0, this is where the table of
/// entries sends every address that has no trace.
pub const LEAVE: usize = 0;

impl Prelude {
    pub fn assemble() -> Self {
        let mut asm = Assembler::new(LEAVE);
        leave(&mut asm, true);
        let interpret = asm.position();
        leave(&mut asm, false);
        let enter = asm.position();
        self::enter(&mut asm);
        let tables = lazy_flags::Tables::assemble(&mut asm);
        let settler = |pending: Pending| {
            let position = asm.position();
            pending.settle(&mut asm, &tables);
            asm.ret();
            (pending, position)
        };
        let settlers = Pending::all().map(settler).collect();
        Self { code: asm.bytes, enter, interpret, tables, settlers }
    }

    /// A subroutine that settles these flags.
    pub fn settler(&self, pending: Pending) -> usize {
        let found = self.settlers.iter().find(|(kind, _)| *kind == pending);
        found.expect("every kind has one").1
    }
}

fn homes() -> [(Reg, Size, Mem); 8] {
    [
        (A, Byte, field!(working.a)),
        (F, Byte, field!(working.f)),
        (BC, Word, field!(working.bc)),
        (DE, Word, field!(working.de)),
        (HL, Word, field!(working.hl)),
        (SP, Word, field!(working.sp)),
        (SCRATCH, Word, field!(working.pc)),
        (MEMPTR, Word, field!(memptr)),
    ]
}

fn enter(asm: &mut Assembler) {
    let [state, fuel, entries, region, branches] = [7, 6, 2, 1, 8].map(Reg);
    for reg in CALLEE_SAVED {
        asm.push(reg);
    }
    asm.push(branches);
    for (to, from) in [(STATE, state), (FUEL, fuel), (ENTRIES, entries), (REGION, region)] {
        asm.op(Mov, Quad, to, from);
    }
    asm.op(Mov, Quad, T_STATES, field!(counts.t_states));
    for (reg, size, home) in homes() {
        asm.widen(size, reg, home);
    }
    dispatch(asm);
}

fn leave(asm: &mut Assembler, at_target: bool) {
    for (reg, size, home) in homes() {
        asm.op(Mov, size, home, reg);
    }
    asm.op(Mov, Quad, field!(counts.t_states), T_STATES);
    let [first_result, second_result] = [0, 2].map(Reg);
    asm.op(Mov, Quad, first_result, FUEL);
    asm.set(second_result, at_target);
    asm.pop(SCRATCH);
    for reg in CALLEE_SAVED.into_iter().rev() {
        asm.pop(reg);
    }
    asm.ret();
}

/// Jumps to the trace for the address in [`SCRATCH`], or to [`LEAVE`].
pub fn dispatch(asm: &mut Assembler) {
    let entry = Mem { shift: 2, ..Mem::at(ENTRIES, 0).plus(SCRATCH) };
    asm.op(Mov, Long, LEFT, entry);
    asm.op(Add, Quad, LEFT, REGION);
    asm.jump_to(LEFT);
}
