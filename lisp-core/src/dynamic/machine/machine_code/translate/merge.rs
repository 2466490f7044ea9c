//! Where paths meet: finds a state that suits them all, and the moves that bring each to it.

use super::Translator;
use super::state::{Memory, Slot, State, bit_of};
use crate::dynamic::machine::machine_code::low::{Low, Operand, Register, Sum, TICKS};
use crate::dynamic::machine::machine_code::snapshot::Place;

/// What is true of all `states`. It is as like the first as it can be. A place that `varies` is given
/// a register in place of a constant, for a loop is about to change it.
pub(super) fn merge(states: &[&State], varies: impl Fn(Place) -> bool) -> State {
    let mut places = Vec::from_iter(states[0].slots().map(|(place, _)| place));
    for &(cell, _) in states[1..].iter().flat_map(|state| &state.cells) {
        if !places.contains(&Place::Cell(cell)) {
            places.push(Place::Cell(cell));
        }
    }
    let mut merged = State::in_memory(states[0].stack.len());
    merged.unpaid_ticks = states.iter().map(|state| state.unpaid_ticks).min().unwrap_or(0);

    // The places that want a register. Those that have one in the first state choose first.
    let mut wanting = Vec::new();
    for place in places {
        let slots = || states.iter().map(move |state| state.get(place));
        let first = states[0].get(place);
        let type_ = slots().fold(first.type_, |type_, slot| type_.or(slot.type_));
        let is_alike = slots().all(|slot| slot.memory == first.memory);
        let is_unsaved = slots().any(|slot| slot.memory == Memory::Nowhere);
        let memory = if is_alike && !is_unsaved { first.memory } else { Memory::Home };
        let is_constant = matches!(first.held, Some(Operand::Immediate(_)))
            && slots().all(|slot| slot.held == first.held)
            && !varies(place);
        if is_constant {
            let memory = if is_alike { first.memory } else { Memory::Nowhere };
            merged.set(place, Slot { held: first.held, memory, type_ });
            continue;
        }
        merged.set(place, Slot { held: None, memory, type_ });
        let is_held = slots().all(|slot| slot.held.is_some());
        if is_held || is_unsaved && matches!(place, Place::Cell(_)) {
            let is_saved = is_alike && !varies(place);
            wanting.push((place, if is_saved { first.memory } else { Memory::Nowhere }, type_));
        }
    }
    wanting.sort_by_key(|&(place, ..)| bit_of(states[0].get(place).held) == 0);

    let reserved =
        wanting.iter().fold(0, |all, &(place, ..)| all | bit_of(states[0].get(place).held));
    let (mut taken, mut given) = (0_u8, Vec::<(Place, Operand)>::new());
    for (place, memory, type_) in wanting {
        let is_twin = |&&(other, _): &&(Place, Operand)| {
            let is_same = |state: &&State| {
                state.get(place).held.is_some() && state.get(place).held == state.get(other).held
            };
            states.iter().all(is_same) && !varies(place) && !varies(other)
        };
        let own = states[0].get(place).held.filter(|&own| bit_of(Some(own)) & !taken != 0);
        let spare = Some((taken | reserved).trailing_ones()).filter(|&index| index < u8::BITS);
        let spare = spare.map(|index| Register(index as u8).into());
        if let Some(register) = given.iter().find(is_twin).map(|twin| twin.1).or(own).or(spare) {
            taken |= bit_of(Some(register));
            given.push((place, register));
            merged.set(place, Slot { held: Some(register), memory, type_ });
        }
    }

    // An old value cannot stay in a cell that some path has to write.
    for index in 0..merged.stack.len() {
        let Memory::Cell(cell) = merged.stack[index].memory else { continue };
        let is_home = |state: &State| state.get(Place::Cell(cell)).memory == Memory::Home;
        if is_home(&merged) && !states.iter().all(|state| is_home(state)) {
            merged.stack[index].memory = Memory::Home;
        }
    }
    merged
}

/// Whether moves can bring `state` to `wanted`, and need not save what `wanted` holds in registers.
pub(super) fn suits(state: &State, wanted: &State) -> bool {
    wanted.slots().all(|(place, slot)| {
        let own = state.get(place);
        let has_value = !matches!(slot.held, Some(Operand::Immediate(_))) || own.held == slot.held;
        let has_memory = match slot.memory {
            Memory::Nowhere => true,
            Memory::Home => slot.held.is_none() || own.memory == Memory::Home,
            Memory::Cell(cell) => {
                let is_home = |state: &State| state.get(Place::Cell(cell)).memory == Memory::Home;
                own.memory == slot.memory && (is_home(state) || !is_home(wanted))
            }
        };
        let shares_register = wanted.slots().all(|(other, other_slot)| {
            let is_shared = other != place && bit_of(slot.held) & bit_of(other_slot.held) != 0;
            !is_shared || own.held.is_some() && own.held == state.get(other).held
        });
        slot.type_.or(own.type_) == slot.type_ && has_value && has_memory && shares_register
    })
}

impl Translator<'_> {
    /// The moves that bring `state` to `wanted`, which was merged from it or which it suits.
    pub(super) fn moves_between(&mut self, state: State, wanted: &State) -> Vec<Low> {
        let mark = self.out.mark();
        self.state = state;
        self.save_where(|place| wanted.get(place).memory == Memory::Home);
        let (mut filled, mut registers) = (0, Vec::new());
        for (place, slot) in wanted.slots() {
            if let Some(Operand::Register(register)) = slot.held
                && filled & bit_of(slot.held) == 0
            {
                filled |= bit_of(slot.held);
                registers.push((register, self.state.get(place).whereabouts(place)));
            }
        }
        self.fill_registers(&registers);
        if self.state.unpaid_ticks != wanted.unpaid_ticks {
            self.calculate(TICKS, TICKS, Sum::Add, wanted.unpaid_ticks - self.state.unpaid_ticks);
        }
        self.out.take_since(mark)
    }
}
