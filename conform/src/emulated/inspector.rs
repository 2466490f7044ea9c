//! Seeing exactly when a guest damages itself, by looking at every instruction.
//!
//! Betz's allocator keeps its free nodes on a list. Each node that is put at the head of that list
//! is a new one from then on, so a pointer to it gets a label. Using a pointer whose node has been
//! freed since is the damage, even if the node has been handed out again.

use std::ops::{ControlFlow, Range};

use cpm_bdos::Entry;
use emulator::Observer;
use emulator::cpu::{Cpu, MEMORY_SIZE, Registers};

use super::LOAD_ADDRESS;
use super::distress::{SQUEEZED, STACK_MET_HEAP};
use super::provenance::{Access, Kind, Origin, Provenance};
use crate::language::Language;
use crate::transcript::find;

const FREED_IN_USE: &str = "the guest's collector freed a value that was still in use";
const FREED_TWICE: &str = "the guest's collector freed a keymap's table twice";

const SET_DMA: Entry = Entry::Bdos(26);
const DMA_BYTES: u16 = 128;

/// No C function's frame is larger. An SP that is further inside the data is `setjmp`'s trick.
const LARGEST_FRAME: u16 = 256;

/// The heap stops growing 1K short of the stack, and the collector runs in its place.
const SQUEEZE: u16 = 1024 + LARGEST_FRAME;

// A node is a type, flags and two words. A string's first word says whether its text is static.
const FIRST_WORD: u16 = 2;
const SECOND_WORD: u16 = 4;
const KEYMAP_TYPE: u8 = 8;

/// The parts of the allocator that are needed.
#[derive(Clone)]
struct Allocator {
    /// The address of the variable that heads the free list.
    free_list: u16,
    /// Where the instruction that takes a node off the list starts.
    taking: Range<u16>,
}

impl Allocator {
    /// Finds `newnode` by its message. It looks at the list twice before it gives up with that,
    /// and just after it takes the first node.
    fn find(program: &[u8]) -> Option<Self> {
        const REACH: usize = 64;
        const LOAD_HL_FROM: u8 = 0x2a;
        let address = |offset: usize| u16::try_from(LOAD_ADDRESS + offset).ok();
        let message = address(find(program, b"insufficient node space")?)?.to_le_bytes();
        let mut mentions = (0..program.len()).filter(|&at| program[at..].starts_with(&message));
        mentions.find_map(|at| {
            let before = &program[at.saturating_sub(REACH)..at];
            let is_twice =
                |load: &&[u8]| before.windows(3).filter(|other| other == load).count() == 2;
            let load = before.windows(3).filter(|code| code[0] == LOAD_HL_FROM).rfind(is_twice)?;
            let operand = address(at + find(program.get(at..at + REACH)?, &load[1..])?)?;
            let free_list = u16::from_le_bytes([load[1], load[2]]);
            Some(Self { free_list, taking: operand - 2..operand })
        })
    }
}

#[derive(Clone)]
pub struct Inspector {
    /// `None` for a guest of another design, of which only the stack is watched.
    allocator: Option<Allocator>,
    string_type: u8,
    provenance: Provenance,
    /// For each address, how often a node there has been freed.
    generations: Vec<u16>,
    /// SP at the start of the sweep that is under way.
    sweep_sp: Option<u16>,
    /// Whether the last sweep was run because the stack had left the heap no room.
    was_squeezed: bool,
    program_end: u16,
    /// The highest address below the stack that has been written to.
    heap_top: u16,
    damage: Option<&'static str>,
}

impl Inspector {
    pub fn new(program: &[u8], language: Language) -> Self {
        Self {
            allocator: Allocator::find(program),
            string_type: if language == Language::V11 { 5 } else { 6 },
            provenance: Provenance::new(),
            generations: vec![0; MEMORY_SIZE],
            sweep_sp: None,
            was_squeezed: false,
            program_end: u16::try_from(LOAD_ADDRESS + program.len()).unwrap_or(u16::MAX),
            heap_top: 0,
            damage: None,
        }
    }

    /// Why it has stopped the run, if it has.
    pub fn damage(&self) -> Option<&'static str> {
        self.damage
    }

    fn look(&mut self, registers: &Registers, memory: &[u8; MEMORY_SIZE]) -> Option<&'static str> {
        let sp = registers.sp;
        // Either may be the one that grows. A heap that does is seen only until it touches the stack.
        if sp >= self.program_end && self.heap_top.wrapping_add(1).wrapping_sub(sp) < LARGEST_FRAME
        {
            return Some(STACK_MET_HEAP);
        }
        // The sweep may have had a word pushed at its first store.
        self.sweep_sp.take_if(|start| sp > start.saturating_add(2));
        let access = self.provenance.step(registers, memory)?;
        if !matches!(access.kind, Kind::Load(_)) {
            self.note_store(access.address, sp);
        }
        if let Kind::StoreWord(node) = access.kind {
            self.note_word(access.address, node, registers);
        }
        match access.through {
            Some(Origin::STACK) => None,
            _ if self.is_heap_in_stack(access, sp) => Some(STACK_MET_HEAP),
            origin => self.check_use(access, origin?, memory),
        }
    }

    /// Some libraries hand out a block that starts just below the stack and reaches into it. That
    /// shows as a store to the stack through a pointer that was not made from SP.
    fn is_heap_in_stack(&self, access: Access, sp: u16) -> bool {
        self.allocator.is_some()
            && access.kind == Kind::Store
            && (self.heap_top..self.heap_top.saturating_add(SQUEEZE)).contains(&sp)
            && (sp..sp.saturating_add(SQUEEZE)).contains(&access.address)
    }

    fn note_store(&mut self, address: u16, sp: u16) {
        if (self.program_end..sp).contains(&address) {
            self.heap_top = self.heap_top.max(address);
        }
    }

    fn note_word(&mut self, address: u16, node: u16, registers: &Registers) {
        let Some(allocator) = self.allocator.as_ref().filter(|found| found.free_list == address)
        else {
            return;
        };
        let generation = &mut self.generations[usize::from(node)];
        if !allocator.taking.contains(&registers.pc) {
            *generation = generation.wrapping_add(1);
            self.sweep_sp.get_or_insert(registers.sp);
            self.was_squeezed = registers.sp.saturating_sub(self.heap_top) < SQUEEZE;
        }
        let origin = Origin { node, generation: *generation, start: node };
        self.provenance.label_word(address, Some(origin).filter(|_| node != 0));
    }

    fn check_use(
        &mut self,
        access: Access,
        origin: Origin,
        memory: &[u8; MEMORY_SIZE],
    ) -> Option<&'static str> {
        let byte = |offset| memory[usize::from(origin.node.wrapping_add(offset))];
        let word = |offset| u16::from_le_bytes([byte(offset), byte(offset + 1)]);
        let field = access.address.wrapping_sub(origin.node) & !1;
        if self.sweep_sp.is_some() {
            // The sweep has a labelled pointer only in a keymap's table. It frees the table of the
            // node that it finds there, and does so again when it comes to that node.
            return (byte(0) == KEYMAP_TYPE && field == FIRST_WORD).then_some(FREED_TWICE);
        }
        if self.generations[usize::from(origin.node)] != origin.generation {
            return Some(if self.was_squeezed { SQUEEZED } else { FREED_IN_USE });
        }
        // A string's text goes when its node does.
        if let Kind::Load(Some(register)) = access.kind
            && (byte(0), word(FIRST_WORD), field) == (self.string_type, 0, SECOND_WORD)
        {
            self.provenance.label_register(register, Origin { start: word(field), ..origin });
        }
        None
    }
}

impl Observer for Inspector {
    fn before_call(&mut self, entry: Entry, cpu: &dyn Cpu) -> ControlFlow<()> {
        let Registers { de, sp, .. } = cpu.registers();
        // No instruction writes to a buffer that the BDOS fills.
        if entry == SET_DMA {
            self.note_store(de.saturating_add(DMA_BYTES - 1), sp);
        }
        self.provenance.forget_results();
        ControlFlow::Continue(())
    }

    fn wants_instructions(&self) -> bool {
        true
    }

    fn before_instruction(&mut self, cpu: &dyn Cpu) -> ControlFlow<()> {
        self.damage = self.look(&cpu.registers(), cpu.memory());
        self.damage.map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
    }
}

#[cfg(test)]
mod tests {
    use cpm_bdos::MemoryDrive;
    use emulator::CpuKind;

    use super::super::session::Session;
    use super::*;
    use crate::transcript::Ending;

    const TAKE: &[u8] = &[0xcd, 0x00, 0x02];
    const FREE: &[u8] = &[0xcd, 0x20, 0x02];
    const KEEP: &[u8] = &[0xe5];
    const USE_KEPT: &[u8] = &[0xe1, 0x23, 0x7e];

    /// How `code` ends, with an allocator of one node at 4000h whose free list is at 0300h.
    fn ending(code: &[&[u8]]) -> Ending {
        let mut program = [FREE, &code.concat(), &[0xc3, 0, 0]].concat();
        program.resize(0x100, 0);
        // LD HL,(0300h) twice; LD DE,message; LD DE,0; LD (0300h),DE; RET
        program.extend([0x2a, 0, 3, 0x2a, 0, 3, 0x11, 0x10, 3, 0x11, 0, 0, 0xed, 0x53, 0, 3, 0xc9]);
        program.resize(0x120, 0);
        // PUSH BC; LD HL,4000h; LD (0300h),HL; POP BC; RET
        program.extend([0xc5, 0x21, 0, 0x40, 0x22, 0, 3, 0xc1, 0xc9]);
        program.resize(0x210, 0);
        program.extend(b"insufficient node space");
        let mut session = Session::new(&program, CpuKind::Fast, MemoryDrive::new(), "").unwrap();
        session.around.inspector = Some(Inspector::new(&program, Language::V11));
        session.run(100_000, None)
    }

    fn broke(reason: &str) -> Ending {
        Ending::Undefined(reason.to_owned())
    }

    #[test]
    fn a_pointer_to_a_freed_node_is_caught_even_when_the_node_is_in_use_again() {
        assert_eq!(ending(&[TAKE, KEEP, FREE, USE_KEPT]), broke(FREED_IN_USE));
        assert_eq!(ending(&[TAKE, KEEP, FREE, TAKE, USE_KEPT]), broke(FREED_IN_USE));
    }

    #[test]
    fn a_live_node_an_unused_pointer_and_a_number_like_an_address_are_no_damage() {
        assert_eq!(ending(&[TAKE, FREE, TAKE, KEEP, USE_KEPT]), Ending::Exit);
        assert_eq!(ending(&[TAKE, KEEP, FREE, &[0xe1]]), Ending::Exit);
        assert_eq!(ending(&[TAKE, &[0x21, 0, 0x40], KEEP, FREE, USE_KEPT]), Ending::Exit);
    }

    #[test]
    fn the_stack_may_come_down_to_the_heap_but_not_into_it() {
        // LD (5000h),A with A = 0, which changes no byte; LD SP,5006h
        let near: &[u8] = &[0xaf, 0x32, 0, 0x50, 0x31, 6, 0x50];
        assert_eq!(ending(&[near, KEEP, KEEP, &[0x31, 0, 0x80]]), Ending::Exit);
        assert_eq!(ending(&[near, KEEP, KEEP, KEEP, &[0x31, 0, 0x80]]), broke(STACK_MET_HEAP));
    }

    #[test]
    fn only_a_pointer_made_from_sp_may_store_to_a_stack_that_is_near_the_heap() {
        // LD (5000h),A; LD SP,5100h; LD HL,nn; perhaps ADD HL,SP; LD (HL),A
        let near: &[u8] = &[0x32, 0, 0x50, 0x31, 0, 0x51];
        assert_eq!(ending(&[near, &[0x21, 8, 0, 0x39, 0x77]]), Ending::Exit);
        assert_eq!(ending(&[near, &[0x21, 8, 0x51, 0x77]]), broke(STACK_MET_HEAP));
    }

    #[test]
    fn a_heap_that_is_cleared_up_into_the_stack_is_caught() {
        // LD SP,5010h; LD HL,5000h; LD B,20h; then LD (HL),0; INC HL; DJNZ back
        let clear: &[u8] =
            &[0x31, 0x10, 0x50, 0x21, 0, 0x50, 0x06, 0x20, 0x36, 0, 0x23, 0x10, 0xfb];
        assert_eq!(ending(&[clear]), broke(STACK_MET_HEAP));
    }
}
