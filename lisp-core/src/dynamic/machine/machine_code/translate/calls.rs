//! Calls of a unit that is known, in line or not, and returns.
//!
//! A region that is called gets its arguments in registers, and binds them itself. Its caller has put
//! all else home, and pushed the temporaries and the call's offset as the bytecode does.

use super::flow::CALLER;
use super::instructions::NIL_CONSTANT;
use super::places::Whereabouts;
use super::state::{Held, Slot};
use super::types::{FIXNUM, Type};
use super::{Onward, Translator};
use crate::dynamic::machine::code::{
    Activation, Cell, Offset, Op, TEMPORARIES, Unit, cell_of, index_of, offset_of,
};
use crate::dynamic::machine::execute::MOST_UNCHECKED_CALLS;
use crate::dynamic::machine::machine_code::low::{
    A, ARGUMENT_REGISTERS, Condition, Low, RESULT, Register, STACK, Sum, TICKS,
};
use crate::dynamic::machine::machine_code::shared::{ARGUMENTS, FIRST_FUNCTION, word};
use crate::dynamic::machine::machine_code::snapshot::{Place, Reason};

/// A unit of up to so many instructions is put in line. A larger one is if it is given forms, which
/// it can then evaluate with no search, and only a smaller one is put in line in itself.
const LONGEST_IN_LINE: usize = 40;
const LONGEST_WITH_FORMS: usize = 80;
const LONGEST_IN_ITSELF: usize = 16;

/// Where the code of a call is.
#[derive(Clone, Copy)]
pub(super) enum Callee {
    Itself,
    /// At the address in `A`.
    Found,
}

impl Translator<'_> {
    pub(super) fn call_entry(&mut self, entry: Offset, arguments: &[Cell]) -> Onward {
        self.call_unit(self.m.code.unit_at(entry), arguments)
    }

    /// For a method, the first of `arguments` is the receiver.
    pub(super) fn call_unit(&mut self, unit: Unit, arguments: &[Cell]) -> Onward {
        if self.suits_in_line(unit, arguments) {
            return self.call_in_line(unit, arguments);
        }
        self.region.relied_on.push(unit.id);
        self.pay_ticks(1);
        let callee = if unit.id == self.region.function { Callee::Itself } else { Callee::Found };
        if let Callee::Found = callee {
            self.load(A, FIRST_FUNCTION);
            self.load(A, word(A.at(0), unit.id as usize));
            self.exit_if(A, Condition::Equal, 0, Reason::NoCallee);
        }
        self.call(callee, &self.whereabouts_of(arguments))
    }

    pub(super) fn whereabouts_of(&self, cells: &[Cell]) -> Vec<Whereabouts> {
        cells.iter().map(|&cell| self.whereabouts(cell)).collect()
    }

    fn suits_in_line(&self, unit: Unit, arguments: &[Cell]) -> bool {
        let instructions = &self.m.code.instructions[unit.indices()];
        let is_given_forms = || {
            let is_constant = |&cell: &Cell| self.m.constant_in(cell).is_some();
            let takes_code = |op| matches!(op, Op::Eval { .. } | Op::Funcall { .. });
            arguments.iter().any(is_constant) && instructions.iter().any(|it| takes_code(it.op))
        };
        let longest = match self.frames.iter().filter(|frame| frame.unit.id == unit.id).count() {
            0 | 1 if is_given_forms() => LONGEST_WITH_FORMS,
            0 if self.activation_of(unit) == Activation::Form => LONGEST_WITH_FORMS,
            0 => LONGEST_IN_LINE,
            1 => LONGEST_IN_ITSELF,
            _ => 0,
        };
        instructions.len() <= longest
            && self.frames.len() < MOST_UNCHECKED_CALLS
            && self.is_thorough()
    }

    fn activation_of(&self, unit: Unit) -> Activation {
        self.m.code.sites[index_of(unit.entry)].activation
    }

    fn call_in_line(&mut self, unit: Unit, arguments: &[Cell]) -> Onward {
        let call = self.at;
        self.pinned = 0;
        // The temporaries are pushed beneath the arguments, but last, for reading those may move them.
        let below = self.state.stack.len();
        let words = usize::from(self.m.code.instructions[call].saved) + 1;
        (0..words).for_each(|_| self.push(NIL_CONSTANT));
        for (index, argument) in arguments.iter().enumerate() {
            self.push_values(&[*argument]);
            self.push_msgclass_after(index, unit);
        }
        let caller = self.caller_words();
        self.state.stack[below..][..words].copy_from_slice(&caller);
        self.state.forget_temporaries();
        self.state.unpaid_ticks += 1;
        self.bind_parameters(unit);

        self.enter_frame(unit);
        self.translate_range(index_of(unit.entry) + 1..index_of(unit.end));
        let onward = self.arrive(CALLER, false);
        self.frames.pop();
        (self.at, self.pinned) = (call, 0);
        onward?;
        let value = self.read(0);
        self.take_result(value)
    }

    /// A method's `msgclass` is bound after its receiver, which is argument 0.
    fn push_msgclass_after(&mut self, argument: usize, unit: Unit) {
        if argument == 0 && self.activation_of(unit) == Activation::Method {
            let class = self.hold_constant(self.m.code.scopes[unit.scope as usize].msgclass);
            self.push(class);
            self.pinned = 0;
        }
    }

    fn bind_parameters(&mut self, unit: Unit) {
        let Op::Entry { parameters, .. } = self.m.code.instructions[index_of(unit.entry)].op else {
            unreachable!("only a unit with an entry is called")
        };
        self.bind_pushed(self.m.code.cells(parameters));
        if self.activation_of(unit) == Activation::Method {
            let first = self.state.stack.len() - parameters.length as usize - 2;
            self.bind_words(first, &[self.m.names.self_, self.m.names.msgclass].map(cell_of));
        }
    }

    /// What the present call pushes before the callee's bindings.
    fn caller_words(&self) -> Vec<Slot> {
        let word = |temporary| match self.frame().analysis.is_alive_at(self.at, temporary) {
            true => self.old_value(temporary),
            false => Slot::unsaved(NIL_CONSTANT),
        };
        let offset =
            Held { operand: (offset_of(self.at) as i32).into(), type_: Type::narrow(FIXNUM) };
        let saved = Cell::from(self.m.code.instructions[self.at].saved);
        (0..saved).map(word).chain([Slot::unsaved(offset)]).collect()
    }

    /// Makes the present call, whose tick has been paid.
    pub(super) fn call(&mut self, callee: Callee, arguments: &[Whereabouts]) -> Onward {
        for (index, &argument) in arguments.iter().enumerate().skip(ARGUMENT_REGISTERS) {
            self.store_from(word(ARGUMENTS, index), argument);
        }
        self.state.stack.extend(self.caller_words());
        self.state.forget_temporaries();
        self.save_where(|_| true);
        let registers = (0..ARGUMENT_REGISTERS as u8).map(Register).zip(arguments.iter().copied());
        self.fill_registers(&Vec::from_iter(registers));

        let height = word(STACK.at(0), self.state.stack.len()).offset;
        self.calculate(STACK, STACK, Sum::Add, height);
        self.emit(match callee {
            Callee::Itself => Low::CallItself,
            Callee::Found => Low::Call,
        });
        self.calculate(STACK, STACK, Sum::Subtract, height);
        self.state.cells.clear();
        self.state.stack.iter_mut().for_each(|slot| slot.held = None);
        self.pinned = 0;
        self.pin(RESULT.into());
        self.take_result(Held::new(RESULT, Type::UNKNOWN))
    }

    /// Pops what the present call pushed, and gives it `value`, which is pinned.
    fn take_result(&mut self, value: Held) -> Onward {
        let call = self.m.code.instructions[self.at];
        self.state.forget_temporaries();
        self.state.stack.pop();
        for temporary in (0..call.saved.into()).rev() {
            if self.frame().analysis.is_alive_at(self.at + 1, temporary) && temporary != call.result
            {
                self.unbind(temporary);
            } else {
                self.state.stack.pop();
            }
        }
        self.give(call.result, value)
    }

    /// Begins a region that is called.
    pub(super) fn receive_arguments(&mut self, unit: Unit) {
        let Op::Entry { parameters, .. } = self.m.code.instructions[index_of(unit.entry)].op else {
            unreachable!("only a unit with an entry is called")
        };
        let is_method = self.activation_of(unit) == Activation::Method;
        for index in 0..parameters.length as usize + usize::from(is_method) {
            let mut register = Register(index as u8);
            if index >= ARGUMENT_REGISTERS {
                register = self.allocate();
                self.load(register, word(ARGUMENTS, index));
            }
            self.push(Held::new(register, Type::UNKNOWN));
            // A class is a record, and so needs no register.
            self.push_msgclass_after(index, unit);
            self.pinned = 0;
        }
        self.bind_parameters(unit);
    }

    pub(super) fn finish_call(&mut self, value: Cell) -> Onward {
        let (value, bound) = (self.read(value), self.m.code.sites[self.at].bound);
        self.state.forget_temporaries();
        let is_in_line = self.frames.len() > 1;
        for &variable in self.m.code.cells(bound).iter().rev() {
            self.unbind(variable);
            if !is_in_line {
                self.save(Place::Cell(variable));
                self.state.set(Place::Cell(variable), Slot::UNKNOWN);
            }
        }
        if is_in_line {
            self.write(0, value);
            self.jump_to(CALLER);
            return None;
        }
        self.save_where(|place| matches!(place, Place::Cell(TEMPORARIES..)));
        if self.state.unpaid_ticks != 0 {
            self.calculate(TICKS, TICKS, Sum::Subtract, self.state.unpaid_ticks);
        }
        self.copy(RESULT, value.operand);
        self.emit(Low::Return);
        None
    }
}
