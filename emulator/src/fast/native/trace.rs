//! Compiles one trace: a path through the program, entered at the top and left by side exits.
//!
//! Counts, flags and MEMPTR are brought up to date only at an exit. Whichever exit is taken, the
//! state is then exactly what the interpreter would have left.

use super::frame::{self, BC, FUEL, LEAVE, MEMPTR, Prelude, SCRATCH, SP, T_STATES, field};
use super::instruction::Instruction;
use super::lazy_flags::{self, Pending};
use super::x64::{Assembler, Binary::*, Cc, Forward, Mem, Size::*};
use crate::cpu::MEMORY_SIZE;
use crate::fast::op::{Condition, Op, Pair};

/// Where a branch goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Fixed(u16),
    /// An address just read from memory, which is in MEMPTR.
    Latched,
    In(Pair),
}

/// What the translator knows at a point in the trace, and the running code does not.
#[derive(Clone, Copy, Default)]
pub struct Known {
    pub pending: Option<Pending>,
    /// MEMPTR, when it is a constant that has not been put in its register.
    pub memptr: Option<u16>,
    pub flags_fresh: bool,
    pub instructions: i32,
    t_states: i32,
    second_fetches: i32,
}

/// What a side exit does.
enum Detour {
    Interpret(u16),
    Branch { instruction: Instruction, taken: bool },
    Link(Target),
}

pub struct Trace<'a> {
    pub asm: Assembler,
    pub known: Known,
    pub prelude: &'a Prelude,
    head: u16,
    start: usize,
    entries: &'a [u32; MEMORY_SIZE],
    records_branches: bool,
    detours: Vec<(Forward, Known, Detour)>,
}

impl<'a> Trace<'a> {
    pub fn new(
        head: u16,
        start: usize,
        prelude: &'a Prelude,
        entries: &'a [u32; MEMORY_SIZE],
        records_branches: bool,
    ) -> Self {
        Self {
            asm: Assembler::new(start),
            known: Known::default(),
            prelude,
            head,
            start,
            entries,
            records_branches,
            detours: Vec::new(),
        }
    }

    /// Adds the side exits, and returns the code.
    pub fn finish(mut self) -> Vec<u8> {
        while let Some((jump, known, detour)) = self.detours.pop() {
            self.asm.land(jump);
            self.known = known;
            match detour {
                Detour::Interpret(address) => self.interpret(address),
                Detour::Branch { instruction, taken } => {
                    let target = self.go(&instruction, taken);
                    self.link(target);
                }
                Detour::Link(target) => self.link(target),
            }
        }
        self.asm.bytes
    }

    fn detour_if(&mut self, cc: Cc, detour: Detour) {
        let jump = self.asm.forward_if(cc);
        self.detours.push((jump, self.known, detour));
    }

    /// Leaves `step` to the interpreter if the last test was not zero. It must have had no effect
    /// that running it again would repeat.
    pub fn bail_out_unless_zero(&mut self, instruction: &Instruction) {
        self.detour_if(Cc::NOT_ZERO, Detour::Interpret(instruction.address));
    }

    /// Accounts for an instruction whose code is complete.
    pub fn count(&mut self, instruction: &Instruction, computed_flags: bool) {
        self.known.instructions += 1;
        self.known.t_states += i32::from(instruction.decoded.instruction.t_states);
        self.known.second_fetches += i32::from(instruction.decoded.second_fetch);
        self.known.flags_fresh = computed_flags;
    }

    /// Compiles a branch on the assumption that it goes as it just did. `None` if it is no branch.
    pub fn branch(&mut self, instruction: &Instruction, taken: bool) -> Option<Target> {
        let holds = match instruction.op() {
            Op::Jump(condition)
            | Op::JumpRelative(condition)
            | Op::Call(condition)
            | Op::Return(condition) => condition.map(|condition| self.test(condition)),
            Op::Djnz => {
                self.asm.op_value(Sub, Byte, BC.high(), 1);
                Some(Cc::NOT_ZERO)
            }
            Op::JumpTo(_) | Op::Restart(_) => None,
            _ => return None,
        };
        let Some(holds) = holds else {
            return Some(self.take(instruction));
        };
        let other_way = Detour::Branch { instruction: *instruction, taken: !taken };
        self.detour_if(holds.is(!taken), other_way);
        Some(self.go(instruction, taken))
    }

    fn test(&mut self, Condition { flag, set }: Condition) -> Cc {
        let pending = self.known.pending;
        let direct = pending.and_then(|pending| pending.test(&mut self.asm, flag));
        let is_set = direct.unwrap_or_else(|| {
            self.settle();
            lazy_flags::test_settled(&mut self.asm, flag)
        });
        is_set.is(set)
    }

    /// One way of a conditional branch.
    fn go(&mut self, instruction: &Instruction, taken: bool) -> Target {
        if self.records_branches {
            let way = Mem::at(SCRATCH, usize::from(instruction.address) * 2 + usize::from(taken));
            self.asm.op(Mov, Quad, SCRATCH, frame::branches_slot());
            self.asm.op_value(Mov, Byte, way, 1);
        }
        if taken {
            return self.take(instruction);
        }
        if matches!(instruction.op(), Op::Jump(_) | Op::Call(_)) {
            self.known.memptr = Some(instruction.word);
        }
        self.count(instruction, false);
        Target::Fixed(instruction.next)
    }

    fn take(&mut self, instruction: &Instruction) -> Target {
        // This comes first, because a call may push over its own operand.
        if let Some(operand) = instruction.variable_operand() {
            self.asm.widen(Word, MEMPTR, operand);
            self.known.memptr = None;
        }
        if matches!(instruction.op(), Op::Call(_) | Op::Restart(_)) {
            let slot = self.make_room_on_stack(instruction);
            self.asm.set(SCRATCH, instruction.next);
            self.asm.op(Mov, Word, slot, SCRATCH);
        }
        let target = match instruction.op() {
            Op::JumpTo(pair) => Target::In(pair),
            Op::Return(_) => {
                self.pop_into(MEMPTR);
                self.known.memptr = None;
                Target::Latched
            }
            _ if instruction.variable_operand().is_some() => Target::Latched,
            Op::Restart(address) => Target::Fixed(address.into()),
            Op::Jump(_) | Op::Call(_) => Target::Fixed(instruction.word),
            _ => {
                Target::Fixed(instruction.next.wrapping_add_signed((instruction.word as i8).into()))
            }
        };
        if let Target::Fixed(address) = target {
            self.known.memptr = Some(address);
        }
        self.known.t_states += i32::from(instruction.decoded.instruction.if_taken);
        self.count(instruction, false);
        target
    }

    /// Checks that a push is a plain store, lowers SP, and returns the place for the word.
    pub fn make_room_on_stack(&mut self, instruction: &Instruction) -> Mem {
        let top = field!(memory.ram).plus(SP);
        // When SP is 0 or 1 this sees the marks of the margin, so the subtraction never wraps.
        self.asm.op_value(Cmp, Word, frame::mark_of(top.moved(-2)), 0);
        self.bail_out_unless_zero(instruction);
        self.asm.op_value(Sub, Long, SP, 2);
        top
    }

    /// Goes on with the trace when `target` turns out to be `address`, and leaves it otherwise.
    pub fn expect(&mut self, target: Target, address: u16) {
        let actual = match target {
            Target::Fixed(_) => return,
            Target::Latched => MEMPTR,
            Target::In(pair) => self.pair_in_register(pair),
        };
        self.asm.op_value(Cmp, Long, actual, address.into());
        self.detour_if(Cc::NOT_ZERO, Detour::Link(target));
    }

    pub fn settle(&mut self) {
        if let Some(pending) = self.known.pending.take() {
            pending.settle(&mut self.asm, &self.prelude.tables);
        }
    }

    pub fn settle_memptr(&mut self) {
        if let Some(memptr) = self.known.memptr.take() {
            self.asm.set(MEMPTR, memptr);
        }
    }

    /// Brings the counts and MEMPTR up to date. The host's sign flag is then that of the fuel.
    fn settle_counts(&mut self) {
        self.settle_memptr();
        let known = self.known;
        if known.second_fetches != 0 {
            let offset = field!(refresh_offset);
            self.asm.op_value(Add, Byte, offset, known.second_fetches);
        }
        self.asm.op_value(Add, Quad, T_STATES, known.t_states);
        self.asm.op_value(Sub, Quad, FUEL, known.instructions);
    }

    /// Ends this path by returning for the interpreter to go on from `address`.
    pub fn interpret(&mut self, address: u16) {
        // These exits are many and seldom taken, so they call shared code for their flags.
        if let Some(pending) = self.known.pending {
            self.asm.call(self.prelude.settler(pending));
        }
        if self.known.flags_fresh {
            self.asm.op_value(Mov, Byte, field!(flags_fresh), 1);
        }
        self.settle_counts();
        self.asm.set(SCRATCH, address);
        self.asm.jump(self.prelude.interpret);
    }

    /// Ends this path, after a branch, by going to the trace for `target`.
    pub fn link(&mut self, target: Target) {
        self.settle();
        match target {
            Target::Fixed(address) => self.asm.set(SCRATCH, address),
            Target::Latched => self.asm.copy(SCRATCH, MEMPTR),
            Target::In(pair) => self.load_pair(SCRATCH, pair),
        }
        self.settle_counts();
        // Traces are only ever discarded all together, so a direct jump cannot go stale.
        let position = match target {
            Target::Fixed(address) if address == self.head => self.start,
            Target::Fixed(address) => self.entries[usize::from(address)] as usize,
            _ => LEAVE,
        };
        if position == LEAVE {
            self.asm.jump_if(Cc::SIGN, LEAVE);
            frame::dispatch(&mut self.asm);
        } else {
            self.asm.jump_if(Cc::SIGN.is(false), position);
            self.asm.jump(LEAVE);
        }
    }
}
