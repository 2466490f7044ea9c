//! Turns low-level operations into the processor's instructions, with `dynasmrt`. The code holds no
//! address of its own, so it runs wherever it is put.
// The macro converts each operand, whether that is needed or not.
#![allow(clippy::useless_conversion)]

#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
mod processor;

pub(super) use processor::{Doorway, FRAME_BYTES, Helper, helper};

use super::low::{
    Address, CELLS, Label, Low, PAIRS, Register, STACK, TICKS, VALUE_REGISTERS, Width,
};
use super::shared::{FIRST_CELL, FIRST_PAIR, SAVED_REGISTERS, SAVED_STACK, SAVED_TICKS, word};
use dynasmrt::{DynamicLabel, VecAssembler};

struct Assembler {
    out: VecAssembler<processor::Relocation>,
    labels: Vec<DynamicLabel>,
    /// Each region ends with its own copy of these two routines.
    exit: DynamicLabel,
    call_helper: DynamicLabel,
}

/// `None` if a jump does not reach.
pub(super) fn assemble(operations: &[Low]) -> Option<Vec<u8>> {
    let mut assembler = Assembler::new(operations.len());
    operations.iter().for_each(|&operation| assembler.operation(operation));
    assembler.exit_routine();
    if operations.iter().any(|operation| matches!(operation, Low::CallHelper)) {
        assembler.helper_routine();
    }
    assembler.out.finalize().ok()
}

/// The code of a [`Doorway`]: it loads the registers, calls a region, and saves them again.
pub(super) fn doorway() -> Option<Vec<u8>> {
    let mut assembler = Assembler::new(0);
    assembler.doorway();
    assembler.out.finalize().ok()
}

impl Assembler {
    fn new(operations: usize) -> Self {
        let mut out =
            VecAssembler::new_with_capacity(0, 8 * operations, 0, 0, operations, 0, operations);
        let (exit, call_helper) = (out.new_dynamic_label(), out.new_dynamic_label());
        Self { out, labels: Vec::new(), exit, call_helper }
    }

    fn label(&mut self, label: Label) -> DynamicLabel {
        while self.labels.len() <= label.0 as usize {
            self.labels.push(self.out.new_dynamic_label());
        }
        self.labels[label.0 as usize]
    }

    fn save_registers(&mut self) {
        for (register, to) in shared_registers() {
            self.operation(Low::Store { to, from: register.into(), width: Width::Word });
        }
    }

    fn load_registers(&mut self) {
        for (to, from) in shared_registers().chain([(CELLS, FIRST_CELL), (PAIRS, FIRST_PAIR)]) {
            self.operation(Low::Load { to, from, width: Width::Word });
        }
    }
}

/// Each register that Rust looks at, with where it is kept meanwhile.
fn shared_registers() -> impl Iterator<Item = (Register, Address)> {
    let values =
        (0..VALUE_REGISTERS).map(|index| (Register(index as u8), word(SAVED_REGISTERS, index)));
    values.chain([(STACK, SAVED_STACK), (TICKS, SAVED_TICKS)])
}
