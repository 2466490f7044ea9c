//! Seeing a guest corrupt itself, with no knowledge of how it was built.
//!
//! A C program's heap grows up from the end of its code, and its stack down from the BDOS. So a byte
//! that changes above the heap, but below anywhere the stack has lately been, is new heap.

use emulator::cpu::{Cpu, MEMORY_SIZE};

use super::distress::STACK_MET_HEAP;

/// How many instructions may run between two looks. The heap stops about 1K short of the stack, and
/// this is too few for one to advance over ground that the other has only just left.
pub const INTERVAL: u64 = 10_000;

/// A function's own variables may lie this far below its last push.
const FRAME: usize = 32;

/// CP/M's jumps to the BIOS and the BDOS, where a store through a null pointer lands.
const VECTORS: usize = 8;

/// A quick look at a guest's memory, to be taken every [`INTERVAL`] instructions.
#[derive(Clone)]
pub struct Watch {
    /// Memory at the last look: exact for the vectors and from `heap_top` up.
    seen: Box<[u8; MEMORY_SIZE]>,
    /// The first address above the heap.
    heap_top: usize,
    program_end: usize,
    last_sp: usize,
}

impl Watch {
    /// Starts to watch a program that has been loaded up to `program_end`.
    pub(crate) fn new(cpu: &mut dyn Cpu, program_end: usize) -> Self {
        cpu.reset_lowest_sp();
        Self {
            seen: Box::new(*cpu.memory()),
            heap_top: program_end,
            program_end,
            last_sp: cpu.registers().sp.into(),
        }
    }

    /// What has gone wrong since the last look, if anything.
    pub fn look(&mut self, cpu: &mut dyn Cpu) -> Option<&'static str> {
        let stack_bottom = self.stack_bottom(cpu).saturating_sub(FRAME);
        let memory = cpu.memory();
        let gap = self.heap_top..stack_bottom.max(self.heap_top);
        if memory[gap.clone()] != self.seen[gap.clone()]
            && let Some(highest) = gap.clone().rfind(|&at| memory[at] != self.seen[at])
        {
            self.heap_top = highest + 1;
        }
        self.seen[gap.end..].copy_from_slice(&memory[gap.end..]);

        if stack_bottom <= self.heap_top + FRAME {
            Some(STACK_MET_HEAP)
        } else if memory[..VECTORS] != self.seen[..VECTORS] {
            Some("the guest stored through a null pointer")
        } else {
            None
        }
    }

    /// The lowest address that the stack has reached since the last look.
    fn stack_bottom(&mut self, cpu: &mut dyn Cpu) -> usize {
        let (sp, pushed) = (usize::from(cpu.registers().sp), usize::from(cpu.lowest_sp()));
        cpu.reset_lowest_sp();
        let before = self.last_sp;
        if sp >= self.program_end {
            self.last_sp = sp;
        }
        let sampled = before.min(self.last_sp);
        if pushed >= self.program_end {
            return sampled.min(pushed);
        }
        // `setjmp` pushes into a buffer among the program's own data, which hides the true low
        // mark. It runs at top level, so the upper half of the free space is ample for the stack.
        sampled.min(sampled.midpoint(self.heap_top))
    }
}
