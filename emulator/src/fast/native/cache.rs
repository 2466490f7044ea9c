//! The traces of one program, and the bytes they were made from.

#![allow(unsafe_code)]

use std::mem;
use std::sync::{LazyLock, Mutex, PoisonError};

use super::Tuning;
use super::frame::{Enter, Prelude};
use super::instruction::Instruction;
use super::region::Region;
use super::trace::{Target, Trace};
use crate::cpu::MEMORY_SIZE;
use crate::fast::interpret::{self, Flow};
use crate::fast::memory::{CODE, Memory};
use crate::fast::op::Op;
use crate::fast::state::State;

static PRELUDE: LazyLock<Prelude> = LazyLock::new(Prelude::assemble);

/// Caches whose machines are gone, oldest first. A test run boots the same program thousands of
/// times, and this way translates it once.
static RETIRED: Mutex<Vec<Cache>> = Mutex::new(Vec::new());
const MOST_RETIRED: usize = 32;

/// Traces start on a boundary of this many bytes, for the host's instruction fetch.
const ALIGNMENT: usize = 32;

pub struct Cache {
    region: Region,
    /// Where the next trace will go.
    end: usize,
    /// For each guest address, the position of its trace, or 0.
    entries: Box<[u32; MEMORY_SIZE]>,
    /// How often each address with no trace has been branched to.
    heat: Box<[u8; MEMORY_SIZE]>,
    /// The bytes of code that the program has been seen to change. No trace depends on them.
    volatile: Box<[bool; MEMORY_SIZE]>,
    /// Each address that is marked [`CODE`], and what it held.
    source: Vec<(u16, u8)>,
    records_branches: bool,
}

/// The system has refused to run new code.
pub struct Refused;

fn by_address<T: Clone + Default>() -> Box<[T; MEMORY_SIZE]> {
    let table = vec![T::default(); MEMORY_SIZE].try_into();
    table.unwrap_or_else(|_| unreachable!("the length is right"))
}

impl Cache {
    pub fn new(state: &State) -> Result<Self, Refused> {
        let mut cache = Self {
            region: Region::new().ok_or(Refused)?,
            end: 0,
            entries: by_address(),
            heat: by_address(),
            volatile: by_address(),
            source: Vec::new(),
            records_branches: state.branches.is_some(),
        };
        cache.append(&PRELUDE.code)?;
        Ok(cache)
    }

    /// Takes a retired cache, if all the code of one is in this memory too.
    pub fn adopt(state: &mut State) -> Option<Self> {
        let fits = |cache: &Self| {
            let is_there = |&(address, byte): &(u16, u8)| state.memory.read(address) == byte;
            cache.records_branches == state.branches.is_some() && cache.source.iter().all(is_there)
        };
        let mut retired = RETIRED.lock().unwrap_or_else(PoisonError::into_inner);
        let index = retired.iter().rposition(fits)?;
        let cache = retired.remove(index);
        drop(retired);
        for &(address, _) in &cache.source {
            *state.memory.mark(address) |= CODE;
        }
        Some(cache)
    }

    pub fn retire(self) {
        if !self.source.is_empty() {
            let mut retired = RETIRED.lock().unwrap_or_else(PoisonError::into_inner);
            if retired.len() == MOST_RETIRED {
                retired.remove(0);
            }
            retired.push(self);
        }
    }

    /// Discards every trace.
    pub fn clear(&mut self, memory: &mut Memory) {
        for (address, _) in self.source.drain(..) {
            *memory.mark(address) &= !CODE;
            self.entries[usize::from(address)] = 0;
        }
        self.end = PRELUDE.code.len().next_multiple_of(ALIGNMENT);
    }

    /// Discards every trace if the program has changed code that one was made from.
    #[inline]
    pub fn check(&mut self, memory: &mut Memory) {
        if let Some(address) = memory.changed_code.take() {
            self.volatile[usize::from(address)] = true;
            self.clear(memory);
        }
    }

    #[inline]
    pub fn has_trace(&self, address: u16) -> bool {
        self.entries[usize::from(address)] != 0
    }

    /// Counts a branch to `address`, and says whether the time has come to translate it.
    #[inline]
    pub fn warm(&mut self, address: u16, threshold: u8) -> bool {
        let heat = &mut self.heat[usize::from(address)];
        let hot = *heat >= threshold;
        *heat = if hot { 0 } else { *heat + 1 };
        hot
    }

    /// Runs traces from the program counter on. The last is started within `fuel` instructions.
    /// Returns whether that ended at the target of a branch.
    #[inline]
    pub fn run(&self, state: &mut State, fuel: u64) -> bool {
        let fuel = i64::try_from(fuel).unwrap_or(i64::MAX);
        let branches = state.branches.as_mut().map(|seen| seen.ways.as_mut_ptr());
        assert_eq!(branches.is_some(), self.records_branches);
        let (entries, region) = (self.entries.as_ptr(), self.region.start());
        // SAFETY: the prelude has a function of this type there, and `entries` holds only the
        // positions of whole traces. They touch the fields of `state` and the table of branches,
        // at constant offsets or indexed by a 16-bit value, so no guest code can take them outside.
        let outcome = unsafe {
            let enter = mem::transmute::<*const u8, Enter>(region.add(PRELUDE.enter));
            enter(state, fuel, entries, region, branches.unwrap_or_default())
        };
        state.counts.instructions += fuel.abs_diff(outcome.fuel);
        outcome.at_target != 0
    }

    /// Interprets from the program counter on, and compiles the path taken as a trace.
    pub fn record(&mut self, state: &mut State, tuning: &Tuning) -> Result<(), Refused> {
        if !Region::has_room_at(self.end) {
            self.clear(&mut state.memory);
        }
        let (head, start) = (state.working.pc, self.end);
        let mut trace = Trace::new(head, start, &PRELUDE, &self.entries, self.records_branches);
        loop {
            let instruction = Instruction::at(&state.memory, state.working.pc);
            let has_room = trace.known.instructions < i32::from(tuning.longest_trace);
            let stable = instruction.avoiding(|address| self.volatile[usize::from(address)]);
            let Some(instruction) = stable.filter(|_| has_room) else {
                trace.interpret(instruction.address);
                break;
            };
            // Marking comes first, so that an instruction which changes itself is noticed.
            for address in instruction.source() {
                if *state.memory.mark(address) & CODE == 0 {
                    *state.memory.mark(address) |= CODE;
                    self.source.push((address, state.memory.read(address)));
                }
            }
            let taken = interpret::z80(state, 1, true) == Flow::Jumped;
            let reached = state.working.pc;
            if state.memory.changed_code.is_some() {
                return Ok(());
            } else if let Some(target) = trace.branch(&instruction, taken) {
                let long_enough = trace.known.instructions >= i32::from(tuning.usual_trace);
                if reached == head || long_enough || closes_loop(&instruction, target) {
                    trace.link(target);
                    break;
                }
                trace.expect(target, reached);
            } else if !trace.straight(&instruction) {
                trace.interpret(instruction.address);
                break;
            }
        }
        if trace.known.instructions > 0 {
            let code = trace.finish();
            self.append(&code)?;
            self.entries[usize::from(head)] = start as u32;
        }
        Ok(())
    }

    fn append(&mut self, code: &[u8]) -> Result<(), Refused> {
        if !self.region.write(self.end, code) {
            return Err(Refused);
        }
        self.end = (self.end + code.len()).next_multiple_of(ALIGNMENT);
        Ok(())
    }
}

/// A jump backwards is likely to close a loop, which deserves a trace of its own.
fn closes_loop(instruction: &Instruction, target: Target) -> bool {
    let jumps = matches!(instruction.op(), Op::Jump(_) | Op::JumpRelative(_) | Op::Djnz);
    jumps && matches!(target, Target::Fixed(address) if address <= instruction.address)
}
