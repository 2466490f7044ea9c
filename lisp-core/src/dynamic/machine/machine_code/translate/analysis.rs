//! What must be known of a unit before it is translated: its live temporaries and its loops.

use crate::dynamic::machine::code::{Access, Cell, Code, Op, Unit, index_of};

/// The instructions from the first of a loop's body to its last jump back.
#[derive(Clone, Copy)]
pub(super) struct Loop {
    pub top: usize,
    pub end: usize,
}

pub(super) struct Analysis {
    first: usize,
    /// For each instruction, a bit for each of the first 64 temporaries whose value is needed when it
    /// begins, by the bytecode or by the stepper in its place.
    alive: Vec<u64>,
    /// In the order of their ends.
    pub loops: Vec<Loop>,
}

fn bit(cell: Cell) -> u64 {
    1_u64.checked_shl(cell).unwrap_or(0)
}

impl Analysis {
    pub fn of(code: &Code, unit: Unit) -> Self {
        let indices = unit.indices();
        let (first, alive) = (indices.start, vec![0; indices.len() + 1]);
        let mut analysis = Self { first, alive, loops: Vec::new() };
        let mut effects = Vec::with_capacity(indices.len());
        for index in indices.clone() {
            let instruction = &code.instructions[index];
            let (mut read, mut written) = (0, 0);
            code.each_operand(instruction, |cell, access| match access {
                Access::Read => read |= bit(cell),
                Access::Write => written |= bit(cell),
            });
            code.each_cell_in_frames(index, |cell| read |= bit(cell));
            if index > first && matches!(code.instructions[index - 1].op, Op::TurnStart) {
                code.each_cell_in_frames(index - 1, |cell| read |= bit(cell));
            }
            effects.push((read, written));
            if let Some(top) = { instruction.op }.target().map(|target| index_of(*target))
                && top <= index
            {
                analysis.loops.pop_if(|last| last.top == top);
                analysis.loops.push(Loop { top, end: index + 1 });
            }
        }

        // Each pass takes what is needed round one more level of loops.
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (index, &(read, written)) in indices.clone().zip(&effects).rev() {
                let alive = read | analysis.needed_later(code, index, written);
                has_changed |= analysis.alive[index - first] != alive && !analysis.loops.is_empty();
                analysis.alive[index - first] = alive;
            }
        }
        analysis
    }

    fn needed_later(&self, code: &Code, index: usize, written: u64) -> u64 {
        let mut op = code.instructions[index].op;
        let mut later = if op.goes_on() { self.alive_at(index + 1) } else { 0 };
        later |= op.target().map_or(0, |target| self.alive_at(index_of(*target)));
        // The call that a finder prepares may be made for it.
        let skipping = op.finder().map_or(0, |finder| {
            let call = index_of(finder.call);
            self.alive_at(call + 1) & !bit(code.instructions[call].result)
        });
        later & !written | skipping
    }

    pub fn alive_at(&self, index: usize) -> u64 {
        self.alive[index - self.first]
    }

    pub fn is_alive_at(&self, index: usize, temporary: Cell) -> bool {
        temporary >= u64::BITS || self.alive_at(index) & bit(temporary) != 0
    }

    pub fn is_innermost(&self, outer: Loop) -> bool {
        !self.loops.iter().any(|inner| inner.top > outer.top && inner.end < outer.end)
    }
}
