//! Calls of builtins. A few short ones are done in line, and a helper calls the others.

use super::output::bits;
use super::state::Held;
use super::types::{FIXNUM, NIL, PAIR, RECORD, SYMBOL, Type};
use super::{Onward, Translator};
use crate::base::heap::{Heap, Kind};
use crate::base::value::{Tag, Value};
use crate::dynamic::machine::code::{BuiltinId, Cell, MOST_BUILTIN_ARGUMENTS, cell_of};
use crate::dynamic::machine::machine_code::back_end::Helper;
use crate::dynamic::machine::machine_code::helpers::{
    BUILTIN, CHECKED_PURE_BUILTIN, EXPECT_ARGUMENT, PURE_BUILTIN, operand,
};
use crate::dynamic::machine::machine_code::low::{
    A, Address, B, CELLS, Condition, Label, Low, Register, Shift, Sum, Width,
};
use crate::dynamic::machine::machine_code::shared::{ARGUMENTS, FIRST_SYMBOL, word};
use crate::dynamic::machine::machine_code::snapshot::Reason;
use crate::dynamic::machine::world::ASSUMED;
use crate::dynamic::machine::{Arg, Inline};

/// The builtin searches a longer property list, which may be circular.
const MOST_PROPERTIES: i32 = 64;

impl Translator<'_> {
    pub(super) fn builtin(&mut self, builtin: BuiltinId, arguments: &[Cell]) -> Onward {
        let has_met_fixnums = !self.is_unusual();
        match (self.m.builtins[builtin as usize].inline, arguments) {
            (Inline::Set, &[name, value]) if self.frame().scope.size == 0 => self.set(name, value),
            (Inline::Get, &[symbol, name]) => self.get(builtin, symbol, name),
            (Inline::Put, &[symbol, value, name]) => self.put(builtin, symbol, value, name),
            (Inline::Equal, &[left, right]) => self.equal(builtin, left, right),
            (inline @ (Inline::Absolute | Inline::Negate), &[number]) if has_met_fixnums => {
                self.negate(number, inline == Inline::Absolute)
            }
            (Inline::Minimum, &[left, right]) if has_met_fixnums => {
                self.choose(left, Condition::Less, right)
            }
            (Inline::Maximum, &[left, right]) if has_met_fixnums => {
                self.choose(left, Condition::Greater, right)
            }
            (inline, _) => {
                let is_pure = self.m.builtins[builtin as usize].is_pure();
                if !is_pure || inline == Inline::ReadsVariable {
                    self.save_variables();
                }
                if is_pure && self.can_check_arguments(builtin, arguments.len()) {
                    self.check_arguments(builtin, arguments)?;
                    self.call_through(CHECKED_PURE_BUILTIN, builtin, arguments);
                } else {
                    self.call_through_helper(builtin, arguments);
                }
                if !is_pure {
                    self.state.forget_variables();
                }
                self.give_answer(Type::UNKNOWN)
            }
        }
    }

    /// For a `funcall` whose function is known to be the pure `builtin`.
    pub(super) fn call_pure_builtin(
        &mut self,
        builtin: BuiltinId,
        function: Held,
        arguments: &[Cell],
    ) -> Onward {
        let result = self.m.code.instructions[self.at].result;
        match (self.m.builtins[builtin as usize].inline, arguments) {
            (Inline::Path { halves: &[half], of_nil }, &[list]) => {
                self.take_half(result, list, half, of_nil)
            }
            (Inline::Cons, &[car, cdr]) => self.cons(result, car, cdr),
            _ if arguments.len() > MOST_BUILTIN_ARGUMENTS => self.leave(Reason::Unavoidable),
            _ => self.call_any_builtin(function, arguments),
        }
    }

    /// Leaves its value in `A`, and the state as it is.
    fn call_through_helper(&mut self, builtin: BuiltinId, arguments: &[Cell]) {
        let helper =
            if self.m.builtins[builtin as usize].is_pure() { PURE_BUILTIN } else { BUILTIN };
        self.call_through(helper, builtin, arguments);
    }

    fn call_through(&mut self, helper: Helper, builtin: BuiltinId, arguments: &[Cell]) {
        self.pass_to_helper(0, arguments);
        let exit = self.exit(Reason::Unavoidable);
        self.call_helper(helper, operand(builtin, arguments.len()), &[], exit);
    }

    /// Stores the values of `cells` as a helper's arguments, from number `first` on.
    pub(super) fn pass_to_helper(&mut self, first: usize, cells: &[Cell]) {
        for (index, &cell) in (first..).zip(cells) {
            self.store_from(word(ARGUMENTS, index), self.whereabouts(cell));
        }
    }

    /// Ends a call whose value is in `A`.
    pub(super) fn give_answer(&mut self, type_: impl Into<Type>) -> Onward {
        self.write_from(self.m.code.instructions[self.at].result, A, type_);
        Some(())
    }

    /// A side path that calls the builtin after all, and goes on at `done` with its value in `A`.
    fn fallback(&mut self, builtin: BuiltinId, arguments: &[Cell], done: Label) -> Label {
        self.aside(|t| {
            t.call_through_helper(builtin, arguments);
            t.emit(Low::Jump(done));
        })
    }

    pub(super) fn expect_argument(
        &mut self,
        value: Cell,
        builtin: BuiltinId,
        position: u8,
    ) -> Onward {
        let kind = self.m.builtins[builtin as usize].signature.kind(position.into());
        if let Some(kind) = kind.filter(|&kind| self.can_check(kind)) {
            return self.check_argument(value, kind);
        }
        let (value, exit) = (self.read(value), self.exit(Reason::Unavoidable));
        self.call_helper(
            EXPECT_ARGUMENT,
            operand(builtin, position.into()),
            &[value.operand],
            exit,
        );
        Some(())
    }

    fn can_check(&self, kind: Arg) -> bool {
        match kind {
            // The widest integers are records.
            Arg::Integer => !self.is_unusual(),
            Arg::Checked(_) => false,
            _ => true,
        }
    }

    fn can_check_arguments(&self, builtin: BuiltinId, count: usize) -> bool {
        let signature = &self.m.builtins[builtin as usize].signature;
        (0..count).all(|index| signature.kind(index).is_some_and(|kind| self.can_check(kind)))
    }

    fn check_arguments(&mut self, builtin: BuiltinId, arguments: &[Cell]) -> Onward {
        for (index, &argument) in arguments.iter().enumerate() {
            let kind = self.m.builtins[builtin as usize].signature.kind(index);
            self.check_argument(argument, kind.unwrap_or(Arg::Any))?;
            self.pinned = 0;
        }
        Some(())
    }

    fn check_argument(&mut self, cell: Cell, kind: Arg) -> Onward {
        let record_kind = match kind {
            Arg::Any | Arg::Checked(_) => return Some(()),
            Arg::Integer => return self.read_as(cell, FIXNUM, Reason::Unforeseen).map(drop),
            Arg::Symbol => return self.read_as(cell, SYMBOL, Reason::Unavoidable).map(drop),
            Arg::List => return self.read_as(cell, PAIR | NIL, Reason::Unavoidable).map(drop),
            Arg::String => Kind::STRING,
            Arg::Object => Kind::INSTANCE,
        };
        let record = self.read_as(cell, RECORD, Reason::Unavoidable)?;
        let record = self.in_register(record);
        self.load_header(B, record, Width::Byte);
        self.exit_if(B, Condition::Unequal, i32::from(record_kind.0), Reason::Unavoidable);
        Some(())
    }

    /// The address of what lies at `offset` in the heap's entry for `symbol`. It uses `A` and `B`.
    fn part_of_symbol(&mut self, symbol: Register, offset: usize) -> Address {
        let scale = (Heap::SYMBOL_ENTRY_BYTES / size_of::<Value>()) as i32;
        self.calculate(A, symbol, Sum::Multiply, scale);
        self.load(B, FIRST_SYMBOL);
        B.indexed(A, offset as i32 - scale * Tag::Symbol as i32)
    }

    /// For use outside any object, where a variable is its symbol's cell.
    fn set(&mut self, name: Cell, value: Cell) -> Onward {
        let (name, value) = (self.read_as(name, SYMBOL, Reason::Unavoidable)?, self.read(value));
        let is_plain = |&name: &Value| {
            !self.m.selects_variables(name) && self.m.heap.flags(name) & ASSUMED == 0
        };
        if let Some(name) = name.constant().filter(is_plain) {
            self.region.assigned.push(name);
            self.write(cell_of(name), value);
        } else {
            let symbol = self.in_register(name);
            self.save_variables();
            let exit = self.exit(Reason::Unavoidable);
            let flags = self.part_of_symbol(symbol, Heap::FLAGS_OF_SYMBOL);
            self.emit(Low::Load { to: A, from: flags, width: Width::Byte });
            self.branch(A, Condition::AnyBit, i32::from(ASSUMED), exit);
            for selecting in [self.m.names.self_, self.m.names.msgclass] {
                self.branch(symbol, Condition::Equal, bits(selecting), exit);
            }
            self.store(CELLS.indexed(symbol, -(Tag::Symbol as i32)), value.operand);
            self.state.forget_variables();
        }
        self.give(self.m.code.instructions[self.at].result, value)
    }

    fn get(&mut self, builtin: BuiltinId, symbol: Cell, name: Cell) -> Onward {
        let (search, done) = (self.prepare_search(symbol, name)?, self.label());
        let fallback = self.fallback(builtin, &[symbol, name], done);
        self.find_property(search, done, fallback);
        self.load_half(A, search.entry, 1);
        self.place(done);
        self.give_answer(Type::UNKNOWN)
    }

    fn put(&mut self, builtin: BuiltinId, symbol: Cell, value: Cell, name: Cell) -> Onward {
        let (search, new) = (self.prepare_search(symbol, name)?, self.read(value));
        let done = self.label();
        let fallback = self.fallback(builtin, &[symbol, value, name], done);
        self.find_property(search, fallback, fallback);
        self.store_half(search.entry, 1, new, fallback);
        self.place(done);
        self.give(self.m.code.instructions[self.at].result, new)
    }

    fn prepare_search(&mut self, symbol: Cell, name: Cell) -> Onward<Search> {
        let symbol = self.read_as(symbol, SYMBOL, Reason::Unavoidable)?;
        let name = self.read_as(name, SYMBOL, Reason::Unavoidable)?;
        let symbol = self.in_register(symbol);
        Some(Search { symbol, name, entry: self.allocate(), turns_left: self.allocate() })
    }

    /// Goes on with the property's pair in `search.entry`, or goes to `missing` with nil in `A`.
    fn find_property(&mut self, search: Search, missing: Label, malformed: Label) {
        let Search { symbol, name, entry, turns_left } = search;
        let (again, found) = (self.label(), self.label());
        let properties = self.part_of_symbol(symbol, Heap::PROPERTIES_OF_SYMBOL);
        self.load(A, properties);
        self.copy(turns_left, MOST_PROPERTIES);
        self.place(again);
        let end = self.aside(|t| {
            t.copy(A, bits(Value::NIL));
            t.emit(Low::Jump(missing));
        });
        self.branch_unless(Held::new(A, Type::UNKNOWN), PAIR, end);
        // A wide half is no pair and no name, so it need not be fetched.
        self.load_narrow_half(entry, A, 0);
        self.branch_unless(Held::new(entry, Type::UNKNOWN), PAIR, malformed);
        self.load_narrow_half(B, entry, 0);
        self.branch(B, Condition::Equal, name.operand, found);
        self.load_narrow_half(A, A, 1);
        self.calculate(turns_left, turns_left, Sum::Subtract, 1);
        self.branch(turns_left, Condition::Unequal, 0, again);
        self.emit(Low::Jump(malformed));
        self.place(found);
    }

    /// Only two pairs or two records can be equal and not the same.
    fn equal(&mut self, builtin: BuiltinId, left: Cell, right: Cell) -> Onward {
        let (first, second) = (self.read(left), self.read(right));
        let (register, truth) = (self.in_register(first), self.hold_constant(self.m.names.t));
        let done = self.label();
        let fallback = self.fallback(builtin, &[left, right], done);
        self.copy(A, truth.operand);
        self.branch(register, Condition::Equal, second.operand, done);
        self.copy(A, bits(Value::NIL));
        self.branch_unless(second, PAIR | RECORD, done);
        self.branch_if(first, PAIR | RECORD, fallback);
        self.place(done);
        self.give_answer(SYMBOL | NIL)
    }

    fn negate(&mut self, number: Cell, only_if_negative: bool) -> Onward {
        let number = self.read_as(number, FIXNUM, Reason::Unforeseen)?;
        let number = self.in_register(number);
        // The sign is 0 or -1, and the two steps together negate just when it is -1.
        match only_if_negative {
            true => self.shift(B, number, Shift::RightWithSign, 63),
            false => self.copy(B, -1),
        }
        self.calculate(A, number, Sum::Xor, B);
        if self.wrapping_bits().is_some() {
            self.calculate(A, A, Sum::Subtract, B);
            self.wrap(A, A);
        } else {
            let on_overflow = self.exit(Reason::Unforeseen);
            self.emit(Low::CalculateExactly { sum: Sum::Subtract, right: B.into(), on_overflow });
        }
        self.give_answer(self.type_of(FIXNUM))
    }

    /// Gives `left` if it has this order to `right`, and else `right`.
    fn choose(&mut self, left: Cell, order: Condition, right: Cell) -> Onward {
        let left = self.read_as(left, FIXNUM, Reason::Unforeseen)?;
        let (right, done) = (self.read_as(right, FIXNUM, Reason::Unforeseen)?, self.label());
        self.copy(A, left.operand);
        self.branch(A, order, right.operand, done);
        self.copy(A, right.operand);
        self.place(done);
        self.wrap(A, A);
        self.give_answer(self.type_of(FIXNUM))
    }
}

/// The operands of a search of a property list, and the registers that it works in.
#[derive(Clone, Copy)]
struct Search {
    symbol: Register,
    name: Held,
    entry: Register,
    turns_left: Register,
}
