//! The operations on variables, fields and pairs. `runner` has the contract of these functions.
#![allow(unsafe_op_in_unsafe_fn)]

use super::Exit;
use super::builtins::takes_argument;
use super::runner::{Progress, Runner, stop};
use super::stand_ins::stand_in;
use crate::base::value::Value;
use crate::dynamic::machine::code::{BuiltinId, Cell, Cells, Offset, cell_of};

impl Runner<'_> {
    #[inline(always)]
    pub unsafe fn expect(&mut self, condition: bool) -> Progress {
        if condition { self.advance() } else { stop(Exit::Failed) }
    }

    #[inline(always)]
    pub unsafe fn expect_argument(
        &mut self,
        value: Cell,
        builtin: BuiltinId,
        position: u8,
    ) -> Progress {
        self.expect(takes_argument(self.world, builtin, position, self.get(value)))
    }

    #[inline(always)]
    pub unsafe fn move_bound(&mut self, to: Cell, from: Cell) -> Progress {
        let value = self.get(from);
        if value == self.world.names.unbound { stop(Exit::Failed) } else { self.give(to, value) }
    }

    #[inline(always)]
    pub unsafe fn move_integer(&mut self, to: Cell, from: Cell) -> Progress {
        let value = self.get(from);
        if value.is_fixnum() { self.give(to, value) } else { stop(Exit::Failed) }
    }

    #[inline(always)]
    pub unsafe fn move_function(&mut self, to: Cell, from: Cell, reads_cell: bool) -> Progress {
        let mut function = self.get(from);
        if reads_cell && function.is_symbol() {
            function = self.get(cell_of(function));
        }
        if function.is_symbol() { stop(Exit::Failed) } else { self.give(to, function) }
    }

    #[inline(always)]
    pub unsafe fn load_field(&mut self, to: Cell, field: u32) -> Progress {
        self.give(to, self.world.heap.field(self.get(self.self_cell), field as usize))
    }

    #[inline(always)]
    pub unsafe fn store_field(&mut self, field: u32, from: Cell) -> Progress {
        let (object, value) = (self.get(self.self_cell), self.get(from));
        self.world.heap.set_field(object, field as usize, value);
        self.advance()
    }

    #[inline(always)]
    pub unsafe fn car(&mut self, to: Cell, list: Cell, of_nil: &bool) -> Progress {
        let list = self.get(list);
        self.give_half(to, self.world.heap.try_car(list), list, of_nil)
    }

    #[inline(always)]
    pub unsafe fn cdr(&mut self, to: Cell, list: Cell, of_nil: &bool) -> Progress {
        let list = self.get(list);
        self.give_half(to, self.world.heap.try_cdr(list), list, of_nil)
    }

    #[inline(always)]
    unsafe fn give_half(
        &mut self,
        to: Cell,
        half: Option<Value>,
        list: Value,
        of_nil: &bool,
    ) -> Progress {
        match half {
            Some(half) => self.give(to, half),
            None if *of_nil && list.is_nil() => {
                self.note_unusual();
                self.give(to, list)
            }
            None => stop(Exit::Failed),
        }
    }

    #[inline(always)]
    pub unsafe fn replace(&mut self, pair: Cell, half: u8, value: Cell) -> Progress {
        let (pair, half, value) = (self.get(pair), usize::from(half & 1), self.get(value));
        if !pair.is_pair() || self.world.is_watched(pair, half) {
            return stop(Exit::Failed);
        }
        self.world.heap.set_half(pair, half, value);
        self.advance()
    }

    #[inline(always)]
    pub unsafe fn cons(&mut self, to: Cell, car: Cell, cdr: Cell) -> Progress {
        let (car, cdr) = (self.get(car), self.get(cdr));
        let pair = self.world.heap.cons(car, cdr);
        self.give(to, pair)
    }

    #[inline(always)]
    pub unsafe fn reverse(&mut self, to: Cell, list: Cell) -> Progress {
        let list = self.get(list);
        let reversed = self.world.heap.reverse_in_place(list);
        self.give(to, reversed)
    }

    #[inline(always)]
    pub unsafe fn stand_in(&mut self, to: Cell, form: Cell, pattern: u32) -> Progress {
        let (form, level) = (self.get(form), self.level());
        let form = stand_in(self.world, form, &self.code.patterns[pattern as usize], level);
        self.give(to, form)
    }

    #[inline(always)]
    pub unsafe fn repeat(&mut self, count: Cell, target: Offset) -> Progress {
        let left = self.get(count).as_fixnum().ok_or(Exit::Failed)?;
        if left <= 0 {
            return self.advance();
        }
        self.set(count, Value::fixnum(left - 1));
        self.jump_if(true, &target)
    }

    #[inline(always)]
    pub unsafe fn next_item(&mut self, list: Cell, item: Cell, target: Offset) -> Progress {
        let Some((first, rest)) = self.world.heap.pair(self.get(list)) else {
            return self.expect(self.get(list).is_nil());
        };
        self.set(item, first);
        self.set(list, rest);
        self.jump_if(true, &target)
    }

    /// Pushes the old value of `variable`, and gives it `value`.
    #[inline(always)]
    pub unsafe fn bind(&mut self, variable: Cell, value: Value) {
        self.push(self.get(variable));
        self.set(variable, value);
    }

    /// Binds `variables` to the words on top of the stack, which become their old values.
    #[inline(always)]
    pub unsafe fn bind_pushed(&mut self, variables: &[Cell]) {
        for (index, &variable) in variables.iter().enumerate() {
            self.exchange(variables.len() - index, variable);
        }
    }

    #[inline(always)]
    pub unsafe fn unbind(&mut self, variables: &[Cell]) {
        for &variable in variables.iter().rev() {
            let old_value = self.pop();
            self.set(variable, old_value);
        }
    }

    #[inline(always)]
    pub unsafe fn bind_one(&mut self, variable: Cell, value: Cell) -> Progress {
        self.bind(variable, self.get(value));
        self.advance()
    }

    #[inline(always)]
    pub unsafe fn bind_all(&mut self, variables: Cells, values: Cells) -> Progress {
        for &value in self.listed(values) {
            self.push(self.get(value));
        }
        self.bind_pushed(self.listed(variables));
        self.advance()
    }

    #[inline(always)]
    pub unsafe fn bind_nil(&mut self, variables: Cells) -> Progress {
        for &variable in self.listed(variables) {
            self.bind(variable, Value::NIL);
        }
        self.advance()
    }

    #[inline(always)]
    pub unsafe fn unbind_all(&mut self, variables: Cells) -> Progress {
        self.unbind(self.listed(variables));
        self.advance()
    }
}
