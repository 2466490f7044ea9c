//! Stands in for the translator on hosts that it has no back end for.

use super::interpret::{self, Flow};
use super::memory::Memory;
use super::state::State;

#[derive(Default)]
pub struct Translator {}

impl Translator {
    pub fn run(&mut self, state: &mut State, limit: u64) -> Flow {
        interpret::z80(state, limit, false)
    }

    pub fn forget(&mut self, _: &mut Memory) {}
}
