//! The inner loop, and its only accesses through raw pointers.
//!
//! # The contract
//!
//! Every `unsafe fn` of a [`Runner`], here and in the files beside this one, asks one thing: that
//! it is given the operands of the instruction that the runner is at. The rest follows from what the
//! compiler guarantees, which `code::verify` proves of each unit in the checked build:
//!
//! - an operand names a cell that exists, a list in the pool, or an instruction of the same unit;
//! - no path runs off the end of a unit, and each pops exactly what it pushed;
//! - no activation is larger than `largest_activation`, and each call takes a tick.
//!
//! The runner borrows the code and the stack, and lends a builtin only the world. So nothing that it
//! calls can free or move either. Making a symbol can move the cells, which are then found afresh.
#![allow(unsafe_op_in_unsafe_fn)]

use super::{Exit, arithmetic as sums};
use crate::base::check;
use crate::base::value::Value;
use crate::dynamic::machine::code::{
    Cell, Cells, Code, Instruction, Offset, Op, cell_of, index_of,
};
use crate::dynamic::machine::world::Level;
use crate::dynamic::machine::{Machine, World};
use std::cmp::Ordering;
use std::convert::Infallible;
use std::hint::black_box;
use std::ops::{Add, Div, Mul, Range, Sub};

/// An operation has either moved the runner on, or stopped it at its own instruction.
pub(super) type Progress = Result<(), Exit>;

/// The machine's state, in a form that the optimiser can keep in registers. For that, each of its
/// methods is inlined, and a helper that is not inlined is given only the world.
pub(super) struct Runner<'a> {
    pub world: &'a mut World,
    pub code: &'a Code,
    /// The calls in progress.
    pub depth: &'a mut usize,
    pub most_calls: usize,
    /// How many frames the stepper has.
    frames: usize,
    pub self_cell: Cell,
    pub msgclass_cell: Cell,
    /// Shifting up and back by this wraps a fixnum to the machine's width.
    pub excess_bits: u32,
    /// By how much a difference is shifted before its sign is taken.
    pub order_excess_bits: u32,
    first: *const Instruction,
    at: *const Instruction,
    pool: *const Cell,
    cells: *mut Value,
    /// The stack's whole allocation, and the end of what is in use.
    stack: Range<*mut Value>,
    top: *mut Value,
    ticks: i32,
    granted: &'a mut i32,
}

/// Runs from `offset` until the work is done or needs help. Gives the offset that it stopped at.
///
/// # Safety
///
/// `offset` is that of an instruction, and the activation that it expects is on top of the stack.
/// The stack has spare capacity for an activation for each tick, and two more.
#[inline(never)]
pub(super) unsafe fn run(m: &mut Machine, offset: Offset) -> (Exit, Offset) {
    let (first, bottom) = (m.code.instructions.as_ptr(), m.stack.as_mut_ptr());
    let excess_bits = (64 - Value::FIXNUM_SHIFT).saturating_sub(m.int_bits);
    let mut runner = Runner {
        self_cell: cell_of(m.names.self_),
        msgclass_cell: cell_of(m.names.msgclass),
        most_calls: m.settings.limits.recursion,
        frames: m.frames.len(),
        excess_bits,
        order_excess_bits: if m.rules.compares_by_subtraction { excess_bits } else { 0 },
        first,
        at: first.byte_add(offset as usize),
        pool: m.code.pool.as_ptr(),
        cells: m.heap.first_cell(),
        stack: bottom..bottom.add(m.stack.capacity()),
        top: bottom.add(m.stack.len()),
        ticks: m.ticks,
        world: &mut m.world,
        code: &m.code,
        depth: &mut m.depth,
        granted: &mut m.granted,
    };
    let Err(exit) = runner.run_until_exit();
    let (offset, top) = (runner.offset(), runner.top);
    m.ticks = runner.ticks;
    m.stack.set_len(top.offset_from_unsigned(bottom));
    (exit, offset)
}

/// Joins all the paths through one operation. The optimiser gives each operation its own jump to the
/// next only while there are no more such ends than operations. With one shared jump, programs take
/// up to half as long again.
#[inline(always)]
fn end(progress: Progress) -> Progress {
    progress?;
    // A shorter end would be copied back into each path.
    black_box(());
    black_box(());
    Ok(())
}

/// Stops the runner, and tells the optimiser that this is rare.
#[inline(always)]
pub(super) fn stop<T>(exit: Exit) -> Result<T, Exit> {
    std::hint::cold_path();
    Err(exit)
}

impl<'a> Runner<'a> {
    #[inline(always)]
    unsafe fn run_until_exit(&mut self) -> Result<Infallible, Exit> {
        loop {
            match self.instruction().op {
                Op::Move { to, from } => end(self.give(to, self.get(from)))?,
                Op::MoveBound { to, from } => end(self.move_bound(to, from))?,
                Op::MoveInteger { to, from } => end(self.move_integer(to, from))?,
                Op::MoveFunction { to, from, reads_cell } => {
                    end(self.move_function(to, from, reads_cell))?
                }
                Op::ExpectArgument { value, builtin, position } => {
                    end(self.expect_argument(value, builtin, position))?
                }
                Op::ExpectList { value } => end(self.expect(self.get(value).is_list()))?,
                Op::ExpectSame { value, expected } => {
                    end(self.expect(self.get(value) == self.get(expected)))?
                }
                Op::LoadField { to, field } => end(self.load_field(to, field))?,
                Op::StoreField { field, from } => end(self.store_field(field, from))?,
                Op::Car { to, list, ref of_nil } => end(self.car(to, list, of_nil))?,
                Op::Cdr { to, list, ref of_nil } => end(self.cdr(to, list, of_nil))?,
                Op::Replace { pair, half, value } => end(self.replace(pair, half, value))?,
                Op::Cons { to, car, cdr } => end(self.cons(to, car, cdr))?,
                Op::Reverse { to, list } => end(self.reverse(to, list))?,
                Op::StandIn { to, form, pattern } => end(self.stand_in(to, form, pattern))?,

                Op::Add(ref it) => end(self.calculate(it, sums::add, Some(f32::add)))?,
                Op::Subtract(ref it) => end(self.calculate(it, sums::subtract, Some(f32::sub)))?,
                Op::Multiply(ref it) => end(self.calculate(it, sums::multiply, Some(f32::mul)))?,
                Op::Divide(ref it) => end(self.calculate(it, sums::divide, None))?,
                Op::FloorDivide(ref it) => {
                    end(self.calculate(it, sums::floor_divide, Some(f32::div)))?
                }
                Op::Remainder(ref it) => end(self.calculate(it, sums::remainder, None))?,
                Op::BitAnd(ref it) => end(self.calculate(it, |x, y, _| Some(x & y), None))?,
                Op::BitOr(ref it) => end(self.calculate(it, |x, y, _| Some(x | y), None))?,
                Op::BitXor(ref it) => end(self.calculate(it, |x, y, _| Some(x ^ y), None))?,

                Op::Jump { ref target } => end(self.jump_if(true, target))?,
                Op::IfLess(ref it) => end(self.compare(it, Ordering::is_lt))?,
                Op::IfLessOrEqual(ref it) => end(self.compare(it, Ordering::is_le))?,
                Op::IfGreater(ref it) => end(self.compare(it, Ordering::is_gt))?,
                Op::IfGreaterOrEqual(ref it) => end(self.compare(it, Ordering::is_ge))?,
                Op::IfEqual(ref it) => end(self.test_equality(it, true))?,
                Op::IfUnequal(ref it) => end(self.test_equality(it, false))?,
                Op::IfSame { left, right, ref target } => {
                    end(self.jump_if(self.get(left) == self.get(right), target))?
                }
                Op::IfDifferent { left, right, ref target } => {
                    end(self.jump_if(self.get(left) != self.get(right), target))?
                }
                Op::IfTruth { value, when, ref target } => {
                    end(self.jump_if(self.world.is_true(self.get(value)) == when, target))?
                }
                Op::IfTag { value, tags, ref target } => {
                    end(self.jump_if(tags >> (self.get(value).bits() & 7) & 1 != 0, target))?
                }
                Op::Repeat { count, target } => end(self.repeat(count, target))?,
                Op::NextItem { list, item, target } => end(self.next_item(list, item, target))?,

                Op::Bind { variables, values } => end(self.bind_all(variables, values))?,
                Op::BindOne { variable, value } => end(self.bind_one(variable, value))?,
                Op::BindNil { variables } => end(self.bind_nil(variables))?,
                Op::Unbind { variables } => end(self.unbind_all(variables))?,

                Op::Call0 { entry } => end(self.call(entry, None, &[]))?,
                Op::Call1 { entry, ref arguments } => end(self.call(entry, None, arguments))?,
                Op::Call2 { entry, ref arguments } => end(self.call(entry, None, arguments))?,
                Op::Call3 { entry, ref arguments } => end(self.call(entry, None, arguments))?,
                Op::Call { entry, arguments } => {
                    end(self.call(entry, None, self.listed(arguments)))?
                }
                Op::CallValue { head, request, arguments } => {
                    end(self.call_value(head, request, arguments))?
                }
                Op::Funcall { function, request, arguments } => {
                    end(self.funcall(function, request, arguments))?
                }
                Op::Apply { function, list, requests, .. } => {
                    end(self.apply(function, list, requests))?
                }
                Op::Send0 { receiver, request } => end(self.send(receiver, request, &[]))?,
                Op::Send1 { receiver, request, ref arguments } => {
                    end(self.send(receiver, request, arguments))?
                }
                Op::Send2 { receiver, request, ref arguments } => {
                    end(self.send(receiver, request, arguments))?
                }
                Op::Send { receiver, request, arguments } => {
                    end(self.send(receiver, request, self.listed(arguments)))?
                }
                Op::FindFunction(ref it) => end(self.find_function(it))?,
                Op::FindMethod(ref it) => end(self.find_method(it))?,
                Op::New(ref it) => end(self.new_instance(it))?,
                Op::Builtin { builtin, arguments, ref is_pure } => {
                    end(self.call_builtin(builtin, arguments, is_pure))?
                }
                Op::Eval { form, request, atoms, .. } => end(self.eval(form, request, atoms))?,
                Op::Return0 { value, activation } => end(self.finish_call(value, activation, &[]))?,
                Op::Return1 { value, activation, ref bound } => {
                    end(self.finish_call(value, activation, bound))?
                }
                Op::Return2 { value, activation, ref bound } => {
                    end(self.finish_call(value, activation, bound))?
                }
                Op::Return3 { value, activation, ref bound } => {
                    end(self.finish_call(value, activation, bound))?
                }
                Op::Return { value, activation, bound } => {
                    end(self.finish_call(value, activation, self.listed(bound)))?
                }
                Op::Link { .. } => return stop(Exit::Unlinked),
                Op::Invoke { .. } | Op::Evaluate => return stop(Exit::Declined),
                Op::Entry { .. } | Op::TurnStart => return stop(Exit::Failed),
                Op::Leave => return stop(Exit::Finished(self.get(0))),
            }
        }
    }

    #[inline(always)]
    pub fn offset(&self) -> Offset {
        (self.at.addr() - self.first.addr()) as Offset
    }

    #[inline(always)]
    pub unsafe fn instruction(&self) -> &'a Instruction {
        check!(index_of(self.offset()) < self.code.instructions.len(), "running past the code");
        &*self.at
    }

    #[inline(always)]
    pub unsafe fn go_to(&mut self, offset: Offset) {
        self.at = self.first.byte_add(offset as usize);
    }

    /// Goes on to the next instruction.
    #[inline(always)]
    pub unsafe fn advance(&mut self) -> Progress {
        self.at = self.at.add(1);
        Ok(())
    }

    /// Counts a call or a turn of a loop that has just begun.
    #[inline(always)]
    pub fn tick(&mut self) -> Progress {
        self.ticks -= 1;
        if self.ticks < 0 { stop(Exit::SafePoint) } else { Ok(()) }
    }

    /// Some operands, such as this `target`, are passed by reference, so that they are read from
    /// the instruction only if they are needed.
    #[inline(always)]
    pub unsafe fn jump_if(&mut self, condition: bool, target: &Offset) -> Progress {
        if !condition {
            return self.advance();
        }
        let from = self.at;
        self.go_to(*target);
        if self.at <= from { self.tick() } else { Ok(()) }
    }

    /// Tells machine code that the instruction has more than its usual operands.
    #[inline(always)]
    pub unsafe fn note_unusual(&self) {
        check!(index_of(self.offset()) < self.code.is_unusual.len());
        self.code.is_unusual.get_unchecked(index_of(self.offset())).set(true);
    }

    #[inline(always)]
    pub unsafe fn listed(&self, cells: Cells) -> &'a [Cell] {
        check!((cells.start + cells.length) as usize <= self.code.pool.len());
        std::slice::from_raw_parts(self.pool.add(cells.start as usize), cells.length as usize)
    }

    #[inline(always)]
    unsafe fn place(&self, cell: Cell) -> *mut Value {
        check!(self.cells.cast_const() == self.world.heap.cells().as_ptr(), "the cells have moved");
        check!(self.world.heap.is_live_cell(cell as usize), "cell {cell} is not alive");
        self.cells.add(cell as usize)
    }

    #[inline(always)]
    pub unsafe fn get(&self, cell: Cell) -> Value {
        *self.place(cell)
    }

    #[inline(always)]
    pub unsafe fn set(&mut self, cell: Cell, value: Value) {
        *self.place(cell) = value;
    }

    /// Ends an operation whose result is `value`.
    #[inline(always)]
    pub unsafe fn give(&mut self, to: Cell, value: Value) -> Progress {
        self.set(to, value);
        self.advance()
    }

    #[inline(always)]
    pub unsafe fn push(&mut self, value: Value) {
        check!(self.stack.contains(&self.top), "the stack has overflowed");
        self.top.write(value);
        self.top = self.top.add(1);
    }

    #[inline(always)]
    pub unsafe fn pop(&mut self) -> Value {
        check!(self.top > self.stack.start, "the stack is empty");
        self.top = self.top.sub(1);
        *self.top
    }

    #[inline(always)]
    pub unsafe fn level(&self) -> Level {
        Level { frames: self.frames, words: self.top.offset_from_unsigned(self.stack.start) }
    }

    /// Exchanges the value of `cell` with the word that is `depth` from the top, counted from 1.
    #[inline(always)]
    pub unsafe fn exchange(&mut self, depth: usize, cell: Cell) {
        check!((1..=self.top.offset_from_unsigned(self.stack.start)).contains(&depth));
        self.top.sub(depth).swap(self.place(cell));
    }

    /// To be called after a builtin, which may have made symbols.
    #[inline(always)]
    pub fn find_cells_again(&mut self) {
        self.cells = self.world.heap.first_cell();
    }

    /// To be called after a builtin that may have taken long or allocated much.
    #[inline(always)]
    pub fn end_ticks_if_wanted(&mut self) {
        if self.world.wants_safe_point() {
            self.end_ticks();
        }
    }

    /// Makes the next call or turn a safe point.
    #[inline(always)]
    pub fn end_ticks(&mut self) {
        *self.granted -= self.ticks;
        self.ticks = 0;
    }
}
