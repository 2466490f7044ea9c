//! Moves values between their places and the registers, as late as it can.

use super::Translator;
use super::state::{Held, Memory, Slot, bit_of};
use super::types::Type;
use crate::base::value::Value;
use crate::dynamic::machine::code::{Cell, TEMPORARIES, cell_of};
use crate::dynamic::machine::machine_code::low::{
    Address, B, CELLS, Low, Operand, Register, STACK, VALUE_REGISTERS,
};
use crate::dynamic::machine::machine_code::shared::word;
use crate::dynamic::machine::machine_code::snapshot::Place;

/// When more cells than this are known, they are all put home, so that states stay small.
const MOST_KNOWN_CELLS: usize = 48;

pub(super) fn home_of(place: Place) -> Address {
    match place {
        Place::Cell(cell) => word(CELLS.at(0), cell as usize),
        Place::Stack(index) => word(STACK.at(0), index as usize),
    }
}

/// Where a value can be had, with no change to the state.
#[derive(Clone, Copy)]
pub(super) enum Whereabouts {
    Held(Operand),
    InMemory(Address),
}

impl Slot {
    pub fn whereabouts(self, place: Place) -> Whereabouts {
        match (self.held, self.memory) {
            (Some(operand), _) => Whereabouts::Held(operand),
            (None, Memory::Cell(cell)) => Whereabouts::InMemory(home_of(Place::Cell(cell))),
            (None, _) => Whereabouts::InMemory(home_of(place)),
        }
    }
}

impl Translator<'_> {
    /// What the state says of `cell`, with what holds wherever the code is.
    pub(super) fn slot(&self, cell: Cell) -> Slot {
        let slot = self.state.get(Place::Cell(cell));
        let scope = self.frame().scope;
        if let Some(value) = self.m.constant_in(cell) {
            let held = Held::immediate(value).map(|constant| constant.operand);
            Slot { held: held.or(slot.held), type_: Type::of(value), ..slot }
        } else if cell == cell_of(self.m.names.self_) && scope.size > 0 {
            Slot { type_: Type::instance_of(scope.class), ..slot }
        } else {
            slot
        }
    }

    pub(super) fn whereabouts(&self, cell: Cell) -> Whereabouts {
        self.slot(cell).whereabouts(Place::Cell(cell))
    }

    /// The value of `cell`. Its register is kept until the instruction ends.
    pub(super) fn read(&mut self, cell: Cell) -> Held {
        let slot = self.slot(cell);
        let operand = slot.held.unwrap_or_else(|| self.hold(Place::Cell(cell)).operand);
        self.pin(operand);
        Held { operand, type_: slot.type_ }
    }

    fn hold(&mut self, place: Place) -> Held {
        if self.state.get(place).held.is_none() {
            let register = self.allocate();
            let slot = self.state.get(place);
            self.fetch(register, slot.whereabouts(place));
            self.state.set(place, Slot { held: Some(register.into()), ..slot });
        }
        let slot = self.state.get(place);
        Held { operand: slot.held.expect("it has just been loaded"), type_: slot.type_ }
    }

    pub(super) fn fetch(&mut self, to: Register, from: Whereabouts) {
        match from {
            Whereabouts::Held(operand) => self.copy(to, operand),
            Whereabouts::InMemory(address) => self.load(to, address),
        }
    }

    pub(super) fn store_from(&mut self, to: Address, from: Whereabouts) {
        match from {
            Whereabouts::Held(operand) => self.store(to, operand),
            Whereabouts::InMemory(address) => {
                self.load(B, address);
                self.store(to, B);
            }
        }
    }

    pub(super) fn in_register(&mut self, value: Held) -> Register {
        if let Operand::Register(register) = value.operand {
            return register;
        }
        let register = self.allocate();
        self.copy(register, value.operand);
        register
    }

    pub(super) fn hold_constant(&mut self, value: Value) -> Held {
        Held::immediate(value).unwrap_or_else(|| {
            let register = self.allocate();
            self.emit(Low::Set { to: register, bits: value.bits() as i64 });
            Held::new(register, Type::of(value))
        })
    }

    pub(super) fn write(&mut self, cell: Cell, value: Held) {
        self.state.set(Place::Cell(cell), Slot::unsaved(value));
    }

    /// A register for the value that `to` is about to get, which may be that of an operand that is
    /// needed no more. The instruction must not exit after this, and must go on to the next.
    pub(super) fn register_for(&mut self, to: Cell, operands: &[Operand]) -> Register {
        self.state.keep_temporaries(self.frame().analysis.alive_at(self.at + 1));
        self.own_register(to, operands)
    }

    /// Takes its old value from `to`, and finds a register for the new one. It tries the old one's
    /// first, for in a loop a variable that keeps its register needs no move at the end of a turn.
    pub(super) fn own_register(&mut self, to: Cell, operands: &[Operand]) -> Register {
        let old = self.state.get(Place::Cell(to)).held;
        self.state.set(Place::Cell(to), Slot::UNKNOWN);
        let used = self.state.used_registers();
        let is_operand = |operand: &Operand| operands.contains(operand);
        let old = old.filter(|old| is_operand(old) || self.pinned & bit_of(Some(*old)) == 0);
        match old.iter().chain(operands).find(|&&operand| bit_of(Some(operand)) & !used != 0) {
            Some(&Operand::Register(register)) => {
                self.pin(register.into());
                register
            }
            _ => self.allocate(),
        }
    }

    /// Gives `to` what is in the scratch register `from`.
    pub(super) fn write_from(&mut self, to: Cell, from: Register, type_: impl Into<Type>) {
        self.pinned = 0;
        let register = self.register_for(to, &[]);
        self.copy(register, from);
        self.write(to, Held::new(register, type_));
    }

    pub(super) fn pin(&mut self, operand: Operand) {
        if let Operand::Register(register) = operand {
            self.pinned |= bit_of(Some(operand));
            self.uses += 1;
            self.last_uses[usize::from(register.0)] = self.uses;
        }
    }

    /// A register that holds nothing, which is kept until the instruction ends.
    pub(super) fn allocate(&mut self) -> Register {
        let used = self.state.used_registers();
        let unpinned = (0..VALUE_REGISTERS).filter(|index| self.pinned >> index & 1 == 0);
        let age =
            |&index: &usize| if used >> index & 1 == 0 { 0 } else { 1 + self.last_uses[index] };
        let register = Register(unpinned.min_by_key(age).expect("few registers are pinned") as u8);
        if used >> register.0 & 1 != 0 {
            self.release(register.into());
        }
        self.pin(register.into());
        register
    }

    /// Has every value that only `operand` holds saved, and then holds none.
    fn release(&mut self, operand: Operand) {
        let holders = self.state.slots().filter(|(_, slot)| slot.held == Some(operand));
        for place in Vec::from_iter(holders.map(|(place, _)| place)) {
            if self.state.get(place).memory == Memory::Nowhere {
                self.save(place);
            }
            self.state.set(place, Slot { held: None, ..self.state.get(place) });
        }
    }

    /// Puts the value of `place` home.
    pub(super) fn save(&mut self, place: Place) {
        let slot = self.state.get(place);
        if slot.memory == Memory::Home {
            return;
        }
        if let Place::Cell(cell) = place {
            self.rescue_old_values(cell);
        }
        self.store_from(home_of(place), slot.whereabouts(place));
        self.state.set(place, Slot { memory: Memory::Home, ..slot });
    }

    /// To be called before `cell` is written.
    fn rescue_old_values(&mut self, cell: Cell) {
        for index in 0..self.state.stack.len() {
            match &mut self.state.stack[index] {
                slot if slot.memory != Memory::Cell(cell) => {}
                slot if slot.held.is_some() => slot.memory = Memory::Nowhere,
                _ => self.save(Place::Stack(index as u32)),
            }
        }
    }

    /// Puts home each value whose place `is_wanted`.
    pub(super) fn save_where(&mut self, is_wanted: impl Fn(Place) -> bool) {
        let away = self.state.slots().filter(|(_, slot)| slot.memory != Memory::Home);
        let places = Vec::from_iter(away.map(|(place, _)| place).filter(|&place| is_wanted(place)));
        places.into_iter().for_each(|place| self.save(place));
    }

    /// To be called before something looks at a variable that only the running program knows.
    pub(super) fn save_variables(&mut self) {
        self.save_where(|place| matches!(place, Place::Cell(cell) if cell >= TEMPORARIES));
    }

    /// To be called between instructions.
    pub(super) fn tidy_state(&mut self) {
        self.pinned = 0;
        self.state.keep_temporaries(self.frame().analysis.alive_at(self.at));
        if self.state.cells.len() > MOST_KNOWN_CELLS {
            self.save_where(|place| matches!(place, Place::Cell(_)));
            self.state.cells.clear();
        }
    }

    pub(super) fn push(&mut self, value: Held) {
        self.state.stack.push(Slot::unsaved(value));
    }

    /// Pushes the values of `cells`, which may be more than there are registers.
    pub(super) fn push_values(&mut self, cells: &[Cell]) {
        for &cell in cells {
            let value = self.read(cell);
            self.push(value);
            self.pinned = 0;
        }
    }

    /// The value of `cell` as a word of the stack, for the cell to be given another.
    pub(super) fn old_value(&self, cell: Cell) -> Slot {
        match self.state.get(Place::Cell(cell)) {
            slot if slot.memory == Memory::Home => Slot { memory: Memory::Cell(cell), ..slot },
            slot => slot,
        }
    }

    /// Binds `variables` to the words on top of the stack, which become their old values.
    pub(super) fn bind_pushed(&mut self, variables: &[Cell]) {
        self.bind_words(self.state.stack.len() - variables.len(), variables);
    }

    pub(super) fn bind_words(&mut self, first: usize, variables: &[Cell]) {
        for (place, &variable) in (first as u32..).map(Place::Stack).zip(variables) {
            let value = self.hold(place);
            self.state.set(place, self.old_value(variable));
            self.write(variable, value);
            self.pinned = 0;
        }
    }

    /// Pops the old value of `cell`.
    pub(super) fn unbind(&mut self, cell: Cell) {
        let (top, pinned) = (Place::Stack(self.state.stack.len() as u32 - 1), self.pinned);
        let slot = self.state.get(top);
        self.state.set(Place::Cell(cell), Slot::UNKNOWN);
        let slot = match slot.memory == Memory::Cell(cell) {
            true => Slot { memory: Memory::Home, ..slot },
            false => Slot::unsaved(self.hold(top)),
        };
        self.state.stack.pop();
        self.state.set(Place::Cell(cell), slot);
        self.pinned = pinned;
    }

    /// Gives each register its value, as if all at once.
    pub(super) fn fill_registers(&mut self, wanted: &[(Register, Whereabouts)]) {
        let mut copies = Vec::from_iter(wanted.iter().filter_map(|&(to, from)| match from {
            Whereabouts::Held(Operand::Register(from)) if from != to => Some((to, from)),
            _ => None,
        }));
        while let Some(&(first, _)) = copies.first() {
            let is_free = |&(to, _): &(Register, _)| copies.iter().all(|&(_, from)| from != to);
            if let Some(index) = copies.iter().position(is_free) {
                let (to, from) = copies.swap_remove(index);
                self.emit(Low::Copy { to, from });
            } else {
                // Only circles are left, and this breaks one.
                self.copy(B, first);
                copies.iter_mut().filter(|copy| copy.1 == first).for_each(|copy| copy.1 = B);
            }
        }
        for &(to, from) in wanted {
            if !matches!(from, Whereabouts::Held(Operand::Register(_))) {
                self.fetch(to, from);
            }
        }
    }
}
