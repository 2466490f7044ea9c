//! Takes the place of `machine_code` where that is left out, or has no back end for the processor.
#![allow(unsafe_code)]

use super::Machine;
use super::code::Offset;
use super::execute::{Arrival, Exit};
use crate::base::Tier;

pub(super) struct MachineCode;

impl MachineCode {
    pub fn new(_: Option<Tier>) -> Self {
        Self
    }

    pub fn bytes(&self) -> usize {
        0
    }

    pub fn drop_region(&mut self, _: u32) {}

    pub fn drop_all(&mut self) {}
}

impl Machine {
    pub(super) fn warm_up(&mut self, _: Offset) {}

    pub(super) fn stop_soon_for_machine_code(&mut self) {}

    /// # Safety
    ///
    /// It asks nothing, unlike the function that it stands for.
    pub(super) unsafe fn run_machine_code(
        &mut self,
        offset: Offset,
        _: Arrival,
    ) -> (Option<Exit>, Offset) {
        (None, offset)
    }
}
