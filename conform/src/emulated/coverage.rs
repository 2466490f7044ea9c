//! `--coverage`: which of a guest's conditional branches went each way.
//!
//! The core says which branches ran. Those that never ran are found by following the program's code
//! from its entry, so that text and tables are not mistaken for instructions.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use emulator::cpu::Branches;

use super::LOAD_ADDRESS;
use crate::escape::visible;

const CALL: u8 = 0xcd;
const LOAD_DE: u8 = 0x11;
const ADDRESSES_PER_LINE: usize = 16;

/// The figure and the lists of addresses; nothing for a guest that has not run.
pub fn render(program: &[u8], seen: &Branches, name: &str) -> String {
    let program = Program(program);
    let ways = |address| [false, true].map(|taken| seen.went(address, taken));
    let ran = Vec::from_iter(program.addresses().filter(|&address| ways(address) != [false; 2]));
    if ran.is_empty() {
        return String::new();
    }
    let branches = program.branches(&ran);
    let going =
        |wanted| Vec::from_iter(branches.iter().filter(|&&address| ways(address) == wanted));

    let mut text = String::new();
    for (title, wanted) in [
        ("never reached", [false, false]),
        ("never taken", [true, false]),
        ("always taken", [false, true]),
    ] {
        let addresses = going(wanted);
        let _ = writeln!(text, "Branches {title} ({}):", addresses.len());
        for line in addresses.chunks(ADDRESSES_PER_LINE) {
            text.push(' ');
            text.extend(line.iter().map(|address| format!(" {address:04X}")));
            text.push('\n');
        }
    }
    let both = going([true, true]).len();
    let (covered, all) = (ran.len() + both, 2 * branches.len());
    let _ = writeln!(
        text,
        "Branch coverage {:.1}%: {covered} of {all} ways, {both} of {} conditional branches both ways (in {})",
        100.0 * covered as f64 / all as f64,
        branches.len(),
        visible(name),
    );
    text
}

/// Where control can go after an instruction.
struct Flow {
    next: Option<u16>,
    target: Option<u16>,
    is_conditional: bool,
}

/// A `.COM` file, as it lies in memory.
#[derive(Clone, Copy)]
struct Program<'a>(&'a [u8]);

impl Program<'_> {
    fn addresses(self) -> impl Iterator<Item = u16> {
        (LOAD_ADDRESS as u16..=u16::MAX).take(self.0.len())
    }

    fn byte(self, address: u16) -> Option<u8> {
        self.0.get(usize::from(address).checked_sub(LOAD_ADDRESS)?).copied()
    }

    fn word(self, address: u16) -> Option<u16> {
        Some(u16::from_le_bytes([self.byte(address)?, self.byte(address.checked_add(1)?)?]))
    }

    fn call_at(self, address: u16) -> Option<u16> {
        self.word(address.checked_add(1)?).filter(|_| self.byte(address) == Some(CALL))
    }

    /// The address of every conditional branch in the code, given some that are known.
    fn branches(self, known: &[u16]) -> BTreeSet<u16> {
        let frames = self.frame_routine();
        // Builtins are reached only through pointers, but every C function calls the same routine.
        let functions =
            self.addresses().filter(|&at| frames.is_some() && self.call_at(at) == frames);
        let mut pending = Vec::from_iter(functions.chain(known.iter().copied()));
        pending.push(LOAD_ADDRESS as u16);
        let (mut visited, mut branches) =
            (BTreeSet::new(), BTreeSet::from_iter(known.iter().copied()));
        while let Some(at) = pending.pop() {
            let Some(mut flow) = self.flow(at).filter(|_| visited.insert(at)) else {
                continue;
            };
            let after = at.wrapping_add(3);
            if frames.is_some()
                && self.call_at(at) == frames
                && self.byte(at.wrapping_sub(3)) != Some(LOAD_DE)
            {
                // The size of the frame follows the call, unless it was put in DE.
                flow.next = after.checked_add(2);
            } else if let Some(cases) = self.switch_table(after).filter(|_| flow.target.is_some()) {
                flow.next = None;
                pending.extend(cases);
            }
            if flow.is_conditional {
                branches.insert(at);
            }
            pending.extend([flow.next, flow.target].into_iter().flatten());
        }
        branches
    }

    /// The routine that Aztec C calls at the start of each function: the commonest call that
    /// called code starts with.
    fn frame_routine(self) -> Option<u16> {
        const FEWEST_FUNCTIONS: usize = 50;
        let mut counts = BTreeMap::new();
        for function in BTreeSet::from_iter(self.addresses().filter_map(|at| self.call_at(at))) {
            let skip = if self.byte(function) == Some(LOAD_DE) { 3 } else { 0 };
            if let Some(routine) = self.call_at(function.wrapping_add(skip)) {
                *counts.entry(routine).or_insert(0) += 1;
            }
        }
        let commonest = counts.into_iter().max_by_key(|&(_, count)| count);
        commonest.filter(|&(_, count)| count >= FEWEST_FUNCTIONS).map(|(routine, _)| routine)
    }

    /// The targets of an Aztec C `switch`: a count, that many values with their addresses, and a default.
    fn switch_table(self, table: u16) -> Option<Vec<u16>> {
        const MOST_CASES: u16 = 64;
        const FARTHEST: u16 = 0x1000;
        let count = self.word(table).filter(|count| (1..=MOST_CASES).contains(count))?;
        let offsets = (1..=count).map(|case| 4 * case).chain([4 * count + 2]);
        let target = |offset| {
            self.word(table.checked_add(offset)?).filter(|to| to.abs_diff(table) < FARTHEST)
        };
        offsets.map(target).collect()
    }

    fn flow(self, at: u16) -> Option<Flow> {
        let opcode = self.byte(at)?;
        let operand = at.checked_add(1)?;
        let next = at.checked_add(self.length(at)?);
        let relative = || Some(next?.wrapping_add_signed((self.byte(operand)? as i8).into()));
        let (next, target, is_conditional) = match (opcode, opcode & 0xc7) {
            (0xc9 | 0xe9, _) => (None, None, false),
            (0xdd | 0xfd, _) if self.byte(operand) == Some(0xe9) => (None, None, false),
            (0xc3, _) => (None, self.word(operand), false),
            (0x18, _) => (None, relative(), false),
            (CALL, _) => (next, self.word(operand), false),
            (0x10 | 0x20 | 0x28 | 0x30 | 0x38, _) => (next, relative(), true),
            (_, 0xc2 | 0xc4) => (next, self.word(operand), true),
            (_, 0xc0) => (next, None, true),
            _ => (next, None, false),
        };
        Some(Flow { next, target, is_conditional })
    }

    /// The bytes in the Z-80 instruction at `at`.
    fn length(self, at: u16) -> Option<u16> {
        let second = || self.byte(at.checked_add(1)?);
        Some(match self.byte(at)? {
            0xed if second()? & 0xc7 == 0x43 => 4,
            0xdd | 0xfd => {
                let opcode = second()?;
                let has_displacement = matches!(opcode, 0x34..=0x36 | 0x70..=0x75 | 0x77 | 0xcb)
                    || (0x40..0xc0).contains(&opcode) && opcode & 7 == 6;
                1 + unprefixed_length(opcode) + u16::from(has_displacement)
            }
            opcode => unprefixed_length(opcode),
        })
    }
}

fn unprefixed_length(opcode: u8) -> u16 {
    match (opcode, opcode & 0xc7) {
        (0x01 | 0x11 | 0x21 | 0x31 | 0x22 | 0x2a | 0x32 | 0x3a | 0xc3 | CALL, _)
        | (_, 0xc2 | 0xc4) => 3,
        (0x10 | 0x18 | 0x20 | 0x28 | 0x30 | 0x38 | 0xcb | 0xd3 | 0xdb | 0xed, _)
        | (_, 0x06 | 0xc6) => 2,
        _ => 1,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn branches_are_found_in_code_and_not_in_text() {
        let program = [
            &[0xdd, 0x36, 0xc0, 0xc8][..],   // 0100 LD (IX-40h),C8h
            &[0xca, 0x0b, 0x01],             // 0104 JP Z,010B
            &[0xc9],                         // 0107 RET
            b" (0",                          // 0108 text that reads as three JRs
            &[0xc3, 0x16, 0x01],             // 010B JP 0116, with a switch table after it
            &[1, 0, 7, 0, 0x17, 1, 0x16, 1], // 010E case 7: 0117, default: 0116
            &[0xc9],                         // 0116 RET
            &[0xd8, 0x10, 0xfd, 0xc9],       // 0117 RET C; DJNZ 0117; RET
        ]
        .concat();
        assert_eq!(Vec::from_iter(Program(&program).branches(&[])), [0x104, 0x117, 0x118]);
    }
}
