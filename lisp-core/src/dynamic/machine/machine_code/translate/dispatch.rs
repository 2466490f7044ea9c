//! Calls whose code depends on a value: of a function in a variable, of `apply`, and of `eval`.

use super::calls::Callee;
use super::places::Whereabouts;
use super::state::Held;
use super::types::{FIXNUM, FLOAT, NIL, PAIR, RECORD, SYMBOL, Type};
use super::{Onward, Translator};
use crate::base::heap::Kind;
use crate::base::value::{Tag, Value};
use crate::dynamic::machine::code::{
    Atoms, Cell, Finder, MOST_BUILTIN_ARGUMENTS, RequestId, STEPPED, TEMPORARIES, Target, Targets,
    cell_of,
};
use crate::dynamic::machine::execute::builtins::pure_builtin;
use crate::dynamic::machine::machine_code::helpers::{
    APPLY_BUILTIN, EVAL_WITHOUT_CODE, FUNCALL_BUILTIN, GATHER, SPREAD, STAND_IN, operand,
};
use crate::dynamic::machine::machine_code::low::{
    A, ARGUMENT_REGISTERS, Address, B, CELLS, Condition, Label, Low, Register, Shift, Sum, Width,
};
use crate::dynamic::machine::machine_code::shared::{
    ARGUMENTS, FIRST_FUNCTION, FIRST_TARGET, TARGET_MASK, word,
};
use crate::dynamic::machine::machine_code::snapshot::Reason;

/// The address of a field of the target that `A` points to.
macro_rules! target {
    ($field:ident) => {
        A.at(std::mem::offset_of!(Target, $field) as i32)
    };
}
pub(super) use target;

impl Translator<'_> {
    /// What the table has for `subject` now. The region goes if that does.
    pub(super) fn known_target(&mut self, subject: Value, request: RequestId) -> Option<Target> {
        let target = *self.m.code.targets.find(subject, request)?;
        self.region.relied_on.push(target.id);
        Some(target)
    }

    /// Searches the table as `Targets::find` does, and points `A` at what it finds.
    pub(super) fn find_target(&mut self, subject: Register, request: RequestId) {
        let index = self.allocate();
        let missing = self.exit(Reason::Unavoidable);
        self.search_targets(subject, request, index, missing);
    }

    fn search_targets(
        &mut self,
        subject: Register,
        request: RequestId,
        index: Register,
        missing: Label,
    ) {
        let again = self.label();
        let next = self.aside(|t| {
            t.load_number(B, target!(request));
            t.branch(B, Condition::Equal, Targets::NO_REQUEST as i32, missing);
            t.calculate(index, index, Sum::Add, 1);
            t.emit(Low::Jump(again));
        });
        self.calculate(index, subject, Sum::Multiply, Targets::HASH_FACTOR as i32);
        self.shift(index, index, Shift::Right, Targets::HASH_SHIFT);
        self.calculate(index, index, Sum::Xor, Targets::salt(request) as i32);
        self.place(again);
        self.load(A, TARGET_MASK);
        self.calculate(A, A, Sum::And, index);
        self.calculate(A, A, Sum::Multiply, size_of::<Target>() as i32);
        self.load(B, FIRST_TARGET);
        self.calculate(A, A, Sum::Add, B);
        self.load(B, target!(subject));
        self.branch(B, Condition::Unequal, subject, next);
        self.load_number(B, target!(request));
        self.branch(B, Condition::Unequal, request as i32, next);
    }

    pub(super) fn load_number(&mut self, to: Register, from: Address) {
        self.emit(Low::Load { to, from, width: Width::Half });
    }

    /// Calls the region of the target that `A` points to. The tick has been paid.
    pub(super) fn call_found(&mut self, arguments: &[Cell]) -> Onward {
        self.load_number(A, target!(unit));
        self.exit_if(A, Condition::Equal, 0, Reason::Unavoidable);
        self.shift(A, A, Shift::Left, 3);
        self.load(B, FIRST_FUNCTION);
        self.load(A, B.indexed(A, 0));
        self.exit_if(A, Condition::Equal, 0, Reason::NoCallee);
        self.call(Callee::Found, &self.whereabouts_of(arguments))
    }

    pub(super) fn call_target(&mut self, target: Target, arguments: &[Cell]) -> Onward {
        match target.unit {
            0 => self.leave(Reason::Unavoidable),
            _ => self.call_entry(target.entry, arguments),
        }
    }

    /// The value of `cell`. A variable that has a target is expected to keep its present value,
    /// until it is seen with another.
    pub(super) fn read_subject(&mut self, cell: Cell, request: RequestId) -> Onward<Held> {
        let (value, present) = (self.read(cell), self.m.heap.cells()[cell as usize]);
        let is_likely = cell >= TEMPORARIES
            && value.constant().is_none()
            && !self.is_unusual()
            && self.known_target(present, request).is_some_and(|target| target.entry != STEPPED);
        match Held::immediate(present).filter(|_| is_likely) {
            Some(present) => self.expect_same(value, present, Reason::Unforeseen).map(|()| present),
            None => Some(value),
        }
    }

    pub(super) fn find_function(&mut self, it: Finder) -> Onward {
        let function = self.read_subject(it.subject, it.request)?;
        match function.constant().and_then(|function| self.known_target(function, it.request)) {
            Some(target) if target.entry == STEPPED => return self.leave(Reason::Unavoidable),
            Some(_) => {}
            None => {
                let register = self.in_register(function);
                self.find_target(register, it.request);
                self.load_number(B, target!(entry));
                self.exit_if(B, Condition::Equal, STEPPED as i32, Reason::Unavoidable);
            }
        }
        self.give(it.to, function)
    }

    /// `funcall` takes a name for a function, but only outside any object.
    fn read_callable(&mut self, cell: Cell) -> Held {
        if self.frame().scope.size == 0 { self.read_function(cell) } else { self.read(cell) }
    }

    pub(super) fn call_value(
        &mut self,
        head: Cell,
        request: RequestId,
        arguments: &[Cell],
        is_funcall: bool,
    ) -> Onward {
        let mut function = self.read_subject(head, request)?;
        if is_funcall {
            function = self.read_callable(head);
        }
        let constant = function.constant();
        if let Some(builtin) = constant.and_then(|it| pure_builtin(self.m, it, arguments.len())) {
            return self.call_pure_builtin(builtin, function, arguments);
        }
        if let Some(target) = constant.and_then(|function| self.known_target(function, request)) {
            if target.unit_with_rest == 0 {
                return self.call_target(target, arguments);
            }
            self.pay_ticks(1);
            return self.call_with_rest(function, request, arguments);
        }
        let register = self.in_register(function);
        if self.is_unusual() && arguments.len() <= MOST_BUILTIN_ARGUMENTS {
            let list = self.fork();
            self.branch_if(function, PAIR, list.label);
            let onward = self.call_any_builtin(function, arguments);
            self.switch_to(list, onward);
        } else {
            self.expect(function, PAIR, Reason::Unforeseen)?;
        }
        self.pay_ticks(1);
        self.find_target(register, request);
        let other = self.fork();
        self.load_number(B, target!(unit));
        self.branch(B, Condition::Equal, 0, other.label);
        let onward = self.call_found(arguments);
        self.switch_to(other, onward);
        if !self.is_unusual() {
            return self.leave(Reason::Unforeseen);
        }
        self.call_with_rest(function, request, arguments)
    }

    /// Exits unless some of `arguments` are for the `&rest` of `function`. The tick has been paid.
    fn call_with_rest(&mut self, function: Held, request: RequestId, arguments: &[Cell]) -> Onward {
        self.pass_to_helper(1, arguments);
        let exit = self.exit(Reason::Unavoidable);
        self.call_helper(GATHER, operand(request, arguments.len()), &[function.operand], exit);
        self.call_prepared()
    }

    /// Calls the region whose address a helper has given, with the arguments that it has left.
    fn call_prepared(&mut self) -> Onward {
        self.exit_if(A, Condition::Equal, 0, Reason::NoCallee);
        let arguments: [_; ARGUMENT_REGISTERS] =
            std::array::from_fn(|index| Whereabouts::InMemory(word(ARGUMENTS, index)));
        self.call(Callee::Found, &arguments)
    }

    /// Exits unless `function` is a pure builtin that succeeds.
    pub(super) fn call_any_builtin(&mut self, function: Held, arguments: &[Cell]) -> Onward {
        self.save_variables();
        self.pass_to_helper(1, arguments);
        let exit = self.exit(Reason::Unavoidable);
        self.call_helper(FUNCALL_BUILTIN, arguments.len() as i64, &[function.operand], exit);
        self.give_answer(Type::UNKNOWN)
    }

    pub(super) fn apply(&mut self, function: Cell, list: Cell, requests: RequestId) -> Onward {
        let (function, list) = (self.read_callable(function), self.read(list));
        let (operands, defined) = ([function.operand, list.operand], self.fork());
        self.branch_if(function, PAIR, defined.label);
        let mut onward = None;
        if !function.type_.is(PAIR) {
            self.save_variables();
            let exit = self.exit(Reason::Unavoidable);
            self.call_helper(APPLY_BUILTIN, 0, &operands, exit);
            onward = self.give_answer(Type::UNKNOWN);
        }
        if !function.type_.may_be(PAIR) {
            return onward;
        }
        self.switch_to(defined, onward);
        self.pay_ticks(1);
        let exit = self.exit(Reason::Unavoidable);
        self.call_helper(SPREAD, requests.into(), &operands, exit);
        self.call_prepared()
    }

    pub(super) fn stand_in(&mut self, to: Cell, form: Cell, pattern: u32) -> Onward {
        self.save_variables();
        let (form, exit) = (self.read(form), self.exit(Reason::Unavoidable));
        self.call_helper(STAND_IN, operand(pattern, self.state.stack.len()), &[form.operand], exit);
        self.write_from(to, A, PAIR);
        Some(())
    }

    pub(super) fn eval(&mut self, form: Cell, request: RequestId, atoms: Atoms) -> Onward {
        const CONSTANTS: u8 = FIXNUM | NIL | FLOAT;
        let (mut form, result) = (self.read(form), self.m.code.instructions[self.at].result);
        if let Some(constant) = form.constant() {
            if constant.is_symbol() && atoms == Atoms::Variables {
                return self.move_bound(result, cell_of(constant));
            }
            let is_constant =
                form.type_.is(CONSTANTS) || self.m.heap.kind(constant) == Some(Kind::STRING);
            if is_constant && atoms != Atoms::None {
                return self.give(result, form);
            }
            return match self.known_target(constant, request) {
                Some(target) => self.call_target(target, &[]),
                None => self.leave(Reason::Unforeseen),
            };
        }

        self.save_variables();
        let register = self.in_register(form);
        if atoms == Atoms::Variables && form.type_.may_be(SYMBOL) {
            let others = self.fork();
            self.branch_unless(form, SYMBOL, others.label);
            self.load(A, CELLS.indexed(register, -(Tag::Symbol as i32)));
            self.expect_bound(Held::new(A, Type::UNKNOWN));
            let onward = self.give_answer(Type::UNKNOWN);
            self.switch_to(others, onward);
            form.type_.kinds &= !SYMBOL;
        }
        if atoms != Atoms::None && form.type_.may_be(CONSTANTS | RECORD) {
            let (others, itself) = (self.fork(), self.label());
            self.branch_if(form, PAIR, others.label);
            self.branch_if(form, CONSTANTS, itself);
            self.branch_unless(form, RECORD, others.label);
            self.load_header(B, register, Width::Byte);
            self.branch(B, Condition::Unequal, i32::from(Kind::STRING.0), others.label);
            self.place(itself);
            let onward = self.give(result, form);
            self.switch_to(others, onward);
        }
        self.pay_ticks(1);
        let (index, fresh) = (self.allocate(), self.fork());
        self.search_targets(register, request, index, fresh.label);
        let onward = self.call_found(&[]);
        self.switch_to(fresh, onward);
        if !self.is_unusual() {
            return self.leave(Reason::Unforeseen);
        }
        let exit = self.exit(Reason::Unavoidable);
        self.call_helper(EVAL_WITHOUT_CODE, request.into(), &[register.into()], exit);
        self.state.forget_variables();
        self.give_answer(Type::UNKNOWN)
    }
}
