//! Fields, sends and new instances. A message that few classes have had gets a case for each.

use super::dispatch::target;
use super::output::bits;
use super::state::Held;
use super::types::{RECORD, Type};
use super::{Onward, Translator};
use crate::base::heap::Kind;
use crate::base::value::{Tag, Value};
use crate::dynamic::machine::code::{
    Cell, Finder, RequestId, STEPPED, Target, YOURSELF, cell_of, index_of,
};
use crate::dynamic::machine::machine_code::helpers::NEW_RECORD;
use crate::dynamic::machine::machine_code::low::{A, Address, B, Condition, Low, Register, Width};
use crate::dynamic::machine::machine_code::shared::{FIRST_RECORD, GAP_OF_RECORDS};
use crate::dynamic::machine::machine_code::snapshot::Reason;

/// A record's header is its word 0, and its fields follow. `B` must have the first record's address.
fn word_of(record: Register, word: u32) -> Address {
    B.indexed(record, (word as usize * size_of::<Value>()) as i32 - Tag::Record as i32)
}

/// The header of the receivers of `target`, unless it is too wide to compare in one operation.
fn header_of(target: Target) -> Option<i32> {
    i32::try_from(target.header).ok()
}

impl Translator<'_> {
    pub(super) fn load_header(&mut self, to: Register, record: Register, width: Width) {
        self.load(B, FIRST_RECORD);
        self.emit(Low::Load { to, from: word_of(record, 0), width });
    }

    fn read_self(&mut self) -> Register {
        let object = self.read(cell_of(self.m.names.self_));
        self.in_register(object)
    }

    pub(super) fn load_field(&mut self, to: Cell, field: u32) -> Onward {
        let object = self.read_self();
        let result = self.register_for(to, &[]);
        self.load(B, FIRST_RECORD);
        self.load(result, word_of(object, 1 + field));
        self.give(to, Held::new(result, Type::UNKNOWN))
    }

    pub(super) fn store_field(&mut self, field: u32, from: Cell) -> Onward {
        let (object, value) = (self.read_self(), self.read(from));
        self.load(B, FIRST_RECORD);
        self.store(word_of(object, 1 + field), value.operand);
        Some(())
    }

    pub(super) fn send(
        &mut self,
        receiver: Cell,
        request: RequestId,
        arguments: &[Cell],
    ) -> Onward {
        let arguments = [&[receiver], arguments].concat();
        if self.has_cases(receiver, request) {
            return self
                .for_each_class(receiver, request, |t, method| t.call_target(method, &arguments));
        }
        self.pay_ticks(1);
        self.find_any_method(receiver, request)?;
        self.call_found(&arguments)
    }

    pub(super) fn find_method(&mut self, it: Finder) -> Onward {
        if self.has_cases(it.subject, it.request) {
            return self.for_each_class(it.subject, it.request, |t, method| match method.unit {
                0 => t.leave(Reason::Unavoidable),
                _ => {
                    let receiver = t.read(it.subject);
                    t.give_method(it.to, method, receiver)
                }
            });
        }
        let (receiver, class) = self.find_any_method(it.subject, it.request)?;
        self.load_number(B, target!(unit));
        self.exit_if(B, Condition::Equal, 0, Reason::Unavoidable);
        let method = self.allocate();
        self.load(method, target!(method));
        self.load(class, target!(class));
        self.write(it.to, Held::new(method, Type::UNKNOWN));
        self.write(it.to + 1, Held::new(class, RECORD));
        self.give(it.to + 2, receiver)
    }

    fn give_method(&mut self, to: Cell, method: Target, receiver: Held) -> Onward {
        for (cell, value) in [(to, method.method), (to + 1, method.class)] {
            let value = self.hold_constant(value);
            self.write(cell, value);
        }
        self.give(to + 2, receiver)
    }

    fn has_cases(&self, receiver: Cell, request: RequestId) -> bool {
        !self.slot(receiver).type_.class.is_nil() || self.m.code.targets.few_for(request).is_some()
    }

    /// Runs `case` for each class that `receiver` may have, with its method for `request`.
    fn for_each_class(
        &mut self,
        receiver: Cell,
        request: RequestId,
        mut case: impl FnMut(&mut Self, Target) -> Onward,
    ) -> Onward {
        let object = self.read_as(receiver, RECORD, Reason::Unavoidable)?;
        if !object.type_.class.is_nil() {
            return match self.known_target(object.type_.class, request) {
                Some(method) => case(self, method),
                None => self.leave(Reason::Unforeseen),
            };
        }
        let register = self.in_register(object);
        for method in self.m.code.targets.few_for(request).into_iter().flatten() {
            let Some(header) = header_of(method).filter(|_| method.unit != 0) else { continue };
            self.region.relied_on.push(method.id);
            let others = self.fork();
            self.load_header(A, register, Width::Word);
            self.branch(A, Condition::Unequal, header, others.label);
            self.load(A, word_of(register, 1));
            self.branch(A, Condition::Unequal, bits(method.subject), others.label);
            self.state.learn(object.operand, Type::instance_of(method.subject));
            let onward = case(self, method);
            self.switch_to(others, onward);
        }
        self.leave(Reason::Unforeseen)
    }

    /// Points `A` at the target. Gives the receiver, and a register that is needed no more.
    fn find_any_method(&mut self, receiver: Cell, request: RequestId) -> Onward<(Held, Register)> {
        let object = self.read_as(receiver, RECORD, Reason::Unavoidable)?;
        let (register, class) = (self.in_register(object), self.allocate());
        self.load_header(A, register, Width::Byte);
        self.exit_if(A, Condition::Unequal, i32::from(Kind::INSTANCE.0), Reason::Unavoidable);
        self.load(class, word_of(register, 1));
        self.find_target(class, request);
        self.load_header(class, register, Width::Word);
        self.load(B, target!(header));
        self.exit_if(B, Condition::Unequal, class, Reason::Unavoidable);
        Some((object, class))
    }

    pub(super) fn new_instance(&mut self, it: Finder) -> Onward {
        let class = self.read_subject(it.subject, it.request)?;
        if let Some(class) = class.constant() {
            return match self.known_target(class, it.request) {
                Some(isnew) => self.make_instance(it, isnew),
                None => self.leave(Reason::Unforeseen),
            };
        }
        let register = self.in_register(class);
        let Some(classes) = self.m.code.targets.few_for(it.request) else {
            return self.leave(Reason::Unavoidable);
        };
        for isnew in classes {
            self.region.relied_on.push(isnew.id);
            let others = self.fork();
            self.branch(register, Condition::Unequal, bits(isnew.subject), others.label);
            let onward = self.make_instance(it, isnew);
            self.switch_to(others, onward);
        }
        self.leave(Reason::Unforeseen)
    }

    fn make_instance(&mut self, it: Finder, isnew: Target) -> Onward {
        let Some(header) = header_of(isnew).filter(|_| isnew.entry != STEPPED) else {
            return self.leave(Reason::Unavoidable);
        };
        let (instance, fields) = (self.allocate(), header >> 8);
        let (exit, done) = (self.exit(Reason::Unavoidable), self.label());
        let slowly = self.aside(|t| {
            t.call_helper(NEW_RECORD, header.into(), &[], exit);
            t.emit(Low::Jump(done));
        });
        self.take_words(GAP_OF_RECORDS, 1 + fields, Tag::Record, slowly);
        self.place(done);
        self.copy(instance, A);
        self.load(B, FIRST_RECORD);
        self.store(word_of(instance, 0), header);
        self.store(word_of(instance, 1), bits(isnew.subject));
        (2..=fields as u32).for_each(|word| self.store(word_of(instance, word), bits(Value::NIL)));

        let instance = Held::new(instance, Type::instance_of(isnew.subject));
        if isnew.entry != YOURSELF {
            return self.give_method(it.to, isnew, instance);
        }
        let call = index_of(it.call);
        self.write(self.m.code.instructions[call].result, instance);
        self.jump_to(call + 1);
        None
    }
}
