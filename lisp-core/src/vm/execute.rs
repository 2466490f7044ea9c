//! Runs compiled code.
//!
//! The inner loop reads operations, cells and the stack through raw pointers. That is sound
//! because the compiler names only cells that exist and offsets that it has emitted, ends every
//! path with a return, and pops exactly what it pushed; because cells are never removed; and
//! because the stack has room for all the calls that the ticks allow.
#![allow(unsafe_code)]

mod exits;

use super::code::Request;
use super::link::YOURSELF;
use super::op::{MOST_BUILTIN_ARGUMENTS, Op, Opcode, cell_of};
use super::targets::STEPPED;
use super::{Arg, Behaviour, Machine, floats};
use crate::Error;
use crate::heap::Kind;
use crate::value::{Immediate, Tag, Value};
use exits::Exit;
use std::cmp::Ordering;

impl Machine {
    /// Runs from `offset` until the work is done or needs help. Gives the offset that it stopped at.
    ///
    /// # Safety
    /// `offset` is an operation of the current code, the stack holds the activation that it
    /// expects, and has capacity for an activation for each tick and one more.
    #[inline(never)]
    unsafe fn run_ops(&mut self, offset: u32) -> (Exit, u32) {
        let code = self.code.ops.as_ptr();
        let pool = self.code.pool.as_ptr();
        let bottom = self.stack.as_mut_ptr();
        let mut cells = self.rt.heap.cells.as_mut_ptr();
        let mut ticks = self.ticks;
        let (self_cell, msgclass_cell) = (cell_of(self.names.self_), cell_of(self.names.msgclass));
        // Shifting up and back by this wraps a fixnum to the machine's width.
        let excess = (64 - Value::FIXNUM_SHIFT).saturating_sub(self.int_bits);
        let order_excess = if self.rules.compares_by_subtraction { excess } else { 0 };

        // SAFETY: see the module's comment. Nothing called here changes the code or the stack,
        // and `cells` is fetched again after each builtin, which may add symbols.
        unsafe {
            let mut pc = code.byte_add(offset as usize);
            let mut top = bottom.add(self.stack.len());

            let exit = 'run: loop {
                let op: &Op = &*pc;

                macro_rules! cell {
                    ($cell:expr) => {
                        *cells.add($cell as usize)
                    };
                }
                macro_rules! listed {
                    ($op:expr, $index:expr) => {
                        *pool.add($op.d as usize + $index)
                    };
                }
                macro_rules! push {
                    ($value:expr) => {{
                        top.write($value);
                        top = top.add(1);
                    }};
                }
                macro_rules! pop {
                    () => {{
                        top = top.sub(1);
                        *top
                    }};
                }
                macro_rules! bind {
                    ($cell:expr, $value:expr) => {{
                        let (cell, value) = ($cell, $value);
                        push!(cell!(cell));
                        cell!(cell) = value;
                    }};
                }
                macro_rules! or_fail {
                    ($option:expr) => {
                        match $option {
                            Some(value) => value,
                            None => break 'run Exit::Failed,
                        }
                    };
                }
                macro_rules! tick {
                    () => {
                        ticks -= 1;
                        if ticks < 0 {
                            break 'run Exit::Poll;
                        }
                    };
                }
                macro_rules! poll_if_wanted {
                    () => {
                        if self.wants_poll() {
                            self.granted -= ticks;
                            ticks = 0;
                        }
                    };
                }
                macro_rules! jump_if {
                    ($condition:expr $(, $before:block)?) => {
                        if $condition {
                            tick!();
                            $($before)?
                            pc = code.byte_add(op.a as usize);
                            continue;
                        }
                    };
                }
                macro_rules! floats {
                    ($left:expr, $right:expr) => {{
                        std::hint::cold_path();
                        floats::operands($left, $right).filter(|_| self.rules.has_floats)
                    }};
                }
                // `$fixnums` works on the tagged bits, and gives `None` for what it cannot do.
                macro_rules! arithmetic {
                    (|$left:ident, $right:ident| $fixnums:expr $(, $floats:tt)?) => {{
                        let (left, right) = (cell!(op.b), cell!(op.c));
                        let ($left, $right) = (left.bits() as i64, right.bits() as i64);
                        cell!(op.a) = match if ($left | $right) & 3 == 0 { $fixnums } else { None }
                        {
                            Some(bits) => Value::from_bits(bits as u64),
                            $(None if let Some(value) = floats!(left, right)
                                .and_then(|(left, right)| floats::result(left $floats right)) => value,)?
                            None => or_fail!(self.ask_builtin(op.d, left, right)),
                        };
                    }};
                }
                macro_rules! compare {
                    ($relation:tt) => {{
                        let (left, right) = (cell!(op.b), cell!(op.c));
                        let (difference, overflowed) = (left.bits() as i64).overflowing_sub(right.bits() as i64);
                        if (left.bits() | right.bits()) & 3 == 0 && !overflowed {
                            jump_if!((difference << order_excess) $relation 0);
                        } else if let Some((left, right)) = floats!(left, right)
                            && let Some(order) = left.partial_cmp(&right)
                        {
                            jump_if!(order $relation Ordering::Equal);
                        } else {
                            jump_if!(or_fail!(self.ask_builtin(op.d, left, right)).is_nil() != op.flag);
                        }
                    }};
                }
                macro_rules! equality {
                    ($jumps_if_equal:expr) => {{
                        let (left, right) = (cell!(op.b), cell!(op.c));
                        if left.is_fixnum() && right.is_fixnum()
                            || left.is_symbol()
                            || right.is_symbol()
                            || left.is_nil()
                            || right.is_nil()
                            || left == right && !left.is_pair()
                        {
                            jump_if!((left == right) == $jumps_if_equal);
                        } else {
                            jump_if!(
                                or_fail!(self.ask_builtin(op.d, left, right)).is_nil() != op.flag
                            );
                        }
                    }};
                }
                macro_rules! half {
                    ($get:ident) => {{
                        let list = cell!(op.b);
                        cell!(op.a) = or_fail!(
                            self.rt.heap.$get(list).or((op.flag && list.is_nil()).then_some(list))
                        );
                    }};
                }
                // Starts the activation whose `Entry` is at `$entry`, with `$count` arguments if
                // they are few. All are read before any is bound: one may be another's parameter.
                macro_rules! call {
                    ($entry:expr, $count:tt $(, $receiver:expr, $class:expr)?) => {{
                        tick!();
                        self.depth += 1;
                        if op.saved != 0 {
                            push!(cell!(0));
                            for temporary in 1..op.saved {
                                push!(std::hint::black_box(cell!(temporary)));
                            }
                        }
                        push!(Value::from_bits(pc.byte_offset_from(code) as u64));
                        let entry = &*code.byte_add($entry as usize);
                        call!(@bind $count, entry $(, $receiver, $class)?);
                        pc = std::ptr::from_ref(entry).add(1);
                        continue;
                    }};
                    (@bind any, $($rest:tt)*) => {
                        call!(@from 0, $($rest)*);
                    };
                    (@bind after_selector, $($rest:tt)*) => {
                        call!(@from 1, $($rest)*);
                    };
                    (@from $first:literal, $entry:ident $(, $receiver:expr, $class:expr)?) => {
                        let count = usize::from(op.count) - $first;
                        let start = top;
                        $(push!($receiver); push!($class);)?
                        for index in 0..count {
                            push!(cell!(listed!(op, $first + index)));
                        }
                        if start.add(count) != top {
                            start.swap(&raw mut cell!(self_cell));
                            start.add(1).swap(&raw mut cell!(msgclass_cell));
                        }
                        for index in 0..count {
                            top.sub(count - index).swap(&raw mut cell!(listed!($entry, index)));
                        }
                    };
                    (@bind $count:literal, $entry:ident $(, $receiver:expr, $class:expr)?) => {
                        let arguments: [Value; $count] = std::array::from_fn(|index| cell!(op.few[index]));
                        $(bind!(self_cell, $receiver); bind!(msgclass_cell, $class);)?
                        for (&parameter, argument) in $entry.few.iter().zip(arguments) {
                            bind!(parameter, argument);
                        }
                    };
                }
                macro_rules! target {
                    ($subject:expr) => {
                        match self.code.targets.find($subject, op.c) {
                            Some(target) => target,
                            None => break 'run Exit::Unresolved,
                        }
                    };
                }
                macro_rules! method {
                    ($receiver:expr) => {{
                        let Some((header, class)) = self.rt.heap.header_and_first($receiver) else {
                            break 'run Exit::Declined;
                        };
                        let target = target!(class);
                        if target.header != header || target.entry <= YOURSELF {
                            break 'run Exit::Declined;
                        }
                        target
                    }};
                }
                macro_rules! send {
                    ($count:tt) => {{
                        let receiver = cell!(op.b);
                        let target = method!(receiver);
                        let (entry, class) = (target.entry, target.class);
                        call!(entry, $count, receiver, class)
                    }};
                }
                macro_rules! return_ {
                    ($count:expr, |$index:ident| $cell:expr) => {{
                        let value = cell!(op.b);
                        for $index in (0..$count).rev() {
                            cell!($cell) = pop!();
                        }
                        if op.flag {
                            cell!(msgclass_cell) = pop!();
                            cell!(self_cell) = pop!();
                        }
                        pc = code.byte_add(pop!().bits() as usize);
                        self.depth -= 1;
                        let call = &*pc;
                        if call.saved != 0 {
                            for temporary in (1..call.saved).rev() {
                                cell!(temporary) = std::hint::black_box(pop!());
                            }
                            cell!(0) = pop!();
                        }
                        cell!(call.a) = value;
                    }};
                }

                match op.code {
                    Opcode::Move => cell!(op.a) = cell!(op.b),
                    Opcode::MoveBound => {
                        cell!(op.a) =
                            or_fail!(Some(cell!(op.b)).filter(|&v| v != self.names.unbound))
                    }
                    Opcode::MoveInteger => {
                        cell!(op.a) = or_fail!(Some(cell!(op.b)).filter(|v| v.is_fixnum()))
                    }
                    Opcode::Check => or_fail!(self.check_argument(op, cell!(op.b))),
                    Opcode::ExpectList => or_fail!(cell!(op.b).is_list().then_some(())),
                    Opcode::Guard => or_fail!((cell!(op.b) == cell!(op.c)).then_some(())),
                    Opcode::LoadField => {
                        cell!(op.a) = self.rt.heap.field(cell!(self_cell), op.c as usize)
                    }
                    Opcode::StoreField => {
                        self.rt.heap.set_field(cell!(self_cell), op.c as usize, cell!(op.b))
                    }
                    Opcode::Car => half!(try_car),
                    Opcode::Cdr => half!(try_cdr),
                    Opcode::Replace => {
                        let (pair, half) = (cell!(op.b), usize::from(op.count & 1));
                        or_fail!(
                            (pair.is_pair() && !self.code.watches_half(pair, half)).then_some(())
                        );
                        self.rt.heap.set_half(pair, half, cell!(op.c));
                    }
                    Opcode::Cons => cell!(op.a) = self.rt.heap.cons(cell!(op.b), cell!(op.c)),

                    Opcode::Add => {
                        arithmetic!(|x, y| x.checked_add(y).map(|sum| sum << excess >> excess), +)
                    }
                    Opcode::Subtract => {
                        arithmetic!(|x, y| x.checked_sub(y).map(|rest| rest << excess >> excess), -)
                    }
                    Opcode::Multiply => arithmetic!(|x, y| (x >> 2)
                        .checked_mul(y)
                        .map(|all| all << excess >> excess), *),
                    Opcode::Divide => arithmetic!(|x, y| (y > 0).then(|| (x / y) << 2)),
                    Opcode::FloorDivide => {
                        arithmetic!(|x, y| (y > 0).then(|| x.div_euclid(y) << 2), /)
                    }
                    Opcode::Remainder => arithmetic!(|x, y| (y > 0).then(|| x % y)),
                    Opcode::BitAnd => arithmetic!(|x, y| Some(x & y)),
                    Opcode::BitOr => arithmetic!(|x, y| Some(x | y)),
                    Opcode::BitXor => arithmetic!(|x, y| Some(x ^ y)),

                    Opcode::Jump => jump_if!(true),
                    Opcode::IfLess => compare!(<),
                    Opcode::IfLessOrEqual => compare!(<=),
                    Opcode::IfGreater => compare!(>),
                    Opcode::IfGreaterOrEqual => compare!(>=),
                    Opcode::IfEqual => equality!(true),
                    Opcode::IfUnequal => equality!(false),
                    Opcode::IfSame => jump_if!(cell!(op.b) == cell!(op.c)),
                    Opcode::IfDifferent => jump_if!(cell!(op.b) != cell!(op.c)),
                    Opcode::IfTruth => jump_if!(self.is_true(cell!(op.b)) == op.flag),
                    Opcode::IfTag => jump_if!(op.count >> (cell!(op.b).bits() & 7) & 1 != 0),
                    Opcode::Repeat => {
                        let count = or_fail!(cell!(op.b).as_fixnum());
                        jump_if!(count > 0, { cell!(op.b) = Value::fixnum(count - 1) });
                    }
                    Opcode::NextItem => match self.rt.heap.pair(cell!(op.b)) {
                        Some(halves) => jump_if!(true, { (cell!(op.c), cell!(op.b)) = halves }),
                        None => or_fail!(cell!(op.b).is_nil().then_some(())),
                    },

                    Opcode::Bind => {
                        let count = usize::from(op.count) / 2;
                        for index in 0..count {
                            push!(cell!(listed!(op, count + index)));
                        }
                        for index in 0..count {
                            top.sub(count - index).swap(&raw mut cell!(listed!(op, index)));
                        }
                    }
                    Opcode::BindOne => bind!(op.b, cell!(op.c)),
                    Opcode::BindNil => {
                        for index in 0..usize::from(op.count) {
                            bind!(listed!(op, index), Value::NIL);
                        }
                    }
                    Opcode::Unbind => {
                        for index in (0..usize::from(op.count)).rev() {
                            cell!(listed!(op, index)) = pop!();
                        }
                    }

                    Opcode::Call0 => call!(op.b, 0),
                    Opcode::Call1 => call!(op.b, 1),
                    Opcode::Call2 => call!(op.b, 2),
                    Opcode::Call3 => call!(op.b, 3),
                    Opcode::Call => call!(op.b, any),
                    Opcode::CallValue if !op.flag && cell!(op.b).has_tag(Tag::Record) => {
                        let receiver = cell!(op.b);
                        let (entry, class) = match self.computed_method(op) {
                            Ok(method) => method,
                            Err(exit) => break exit,
                        };
                        call!(entry, after_selector, receiver, class)
                    }
                    Opcode::CallValue => match target!(self.callee(op)).entry {
                        STEPPED => {
                            let Some(value) = self.call_pure_builtin(op) else {
                                break Exit::Declined;
                            };
                            cells = self.rt.heap.cells.as_mut_ptr();
                            cell!(op.a) = value;
                            poll_if_wanted!();
                        }
                        entry => call!(entry, any),
                    },
                    Opcode::Send0 => send!(0),
                    Opcode::Send1 => send!(1),
                    Opcode::Send2 => send!(2),
                    Opcode::Send => send!(any),
                    Opcode::FindFunction => match target!(cell!(op.b)).entry {
                        STEPPED => break Exit::Declined,
                        _ => cell!(op.a) = cell!(op.b),
                    },
                    Opcode::FindMethod => {
                        let receiver = cell!(op.b);
                        let target = method!(receiver);
                        (cell!(op.a), cell!(op.a + 1), cell!(op.a + 2)) =
                            (target.method, target.class, receiver);
                    }
                    Opcode::New => {
                        let class = cell!(op.b);
                        let target = *target!(class);
                        if target.entry == STEPPED {
                            break Exit::Declined;
                        }
                        let instance = self.rt.heap.filled_record(
                            Kind::INSTANCE,
                            (target.header >> 8) as usize,
                            Value::NIL,
                        );
                        self.rt.heap.set_field(instance, 0, class);
                        if target.entry == YOURSELF {
                            pc = code.byte_add(op.d as usize);
                            cell!((*pc).a) = instance;
                        } else {
                            (cell!(op.a), cell!(op.a + 1), cell!(op.a + 2)) =
                                (target.method, target.class, instance);
                        }
                    }
                    Opcode::Builtin => {
                        let mut arguments = [Value::NIL; MOST_BUILTIN_ARGUMENTS];
                        let count = usize::from(op.count).min(MOST_BUILTIN_ARGUMENTS);
                        for (index, argument) in arguments[..count].iter_mut().enumerate() {
                            *argument = cell!(listed!(op, index));
                        }
                        let result = or_fail!(self.call_builtin(op.b, &arguments[..count]));
                        cells = self.rt.heap.cells.as_mut_ptr();
                        match result {
                            Ok(value) if self.stale => break Exit::Stale(value),
                            Ok(value) => cell!(op.a) = value,
                            Err(_) if op.flag => break Exit::Failed,
                            Err(error) => break Exit::Raised(error),
                        }
                        poll_if_wanted!();
                    }
                    Opcode::Lookup => {
                        let name = cell!(op.few[0]);
                        if !name.is_symbol() || cell!(cell_of(name)) == self.names.unbound {
                            break Exit::Declined;
                        }
                        cell!(op.a) = cell!(cell_of(name));
                    }
                    Opcode::Return0 => return_!(0, |index| op.few[index]),
                    Opcode::Return1 => return_!(1, |index| op.few[index]),
                    Opcode::Return2 => return_!(2, |index| op.few[index]),
                    Opcode::Return3 => return_!(3, |index| op.few[index]),
                    Opcode::Return => return_!(usize::from(op.count), |index| listed!(op, index)),
                    Opcode::Link => break Exit::Unlinked,
                    Opcode::Invoke | Opcode::Evaluate | Opcode::Entry => break Exit::Declined,
                    Opcode::Leave => break Exit::Finished(cell!(0)),
                }
                pc = pc.add(1);
            };

            self.ticks = ticks;
            self.stack.set_len(top.offset_from(bottom) as usize);
            (exit, pc.byte_offset_from(code) as u32)
        }
    }

    /// What the call or send `op` is aimed at. Outside a method, `funcall` of a symbol is aimed
    /// at the value in its cell.
    #[inline(always)]
    fn callee(&self, op: &Op) -> Value {
        let head = self.heap.cells[op.b as usize];
        let is_name = op.flag
            && head.is_symbol()
            && Arg::Object.check(self, self.heap.value(self.names.self_)).is_err();
        if is_name { self.heap.value(head) } else { head }
    }

    /// What a `CallValue` asks for if its head is an object: the first of its list is the selector.
    #[inline]
    fn computed_send(&self, op: &Op) -> Option<Request> {
        let is_send = op.code == Opcode::CallValue
            && !op.flag
            && Arg::Object.check(self, self.heap.cells[op.b as usize]).is_ok();
        let count = usize::from(op.count).checked_sub(1).filter(|_| is_send)?;
        let selector = self.heap.cells[op.few[0] as usize];
        selector.is_symbol().then_some(Request::Send { selector, count })
    }

    /// The entry and the class of the method for such a send.
    #[inline(never)]
    fn computed_method(&self, op: &Op) -> Result<(u32, Value), Exit> {
        let request = self.computed_send(op).ok_or(Exit::Declined)?;
        let request = *self.code.request_ids.get(&request).ok_or(Exit::Unresolved)?;
        let receiver = self.heap.cells[op.b as usize];
        let (header, class) = self.heap.header_and_first(receiver).ok_or(Exit::Declined)?;
        let target = self.code.targets.find(class, request).ok_or(Exit::Unresolved)?;
        let has_code = target.header == header && target.entry > YOURSELF;
        if has_code { Ok((target.entry, target.class)) } else { Err(Exit::Declined) }
    }

    /// Does a `CallValue` whose function is a builtin with no effects, unless that fails.
    #[inline(never)]
    fn call_pure_builtin(&mut self, op: &Op) -> Option<Value> {
        let (function, count) = (self.callee(op), usize::from(op.count));
        self.builtin(function)
            .filter(|builtin| builtin.is_pure() && builtin.signature.fits(count))?;
        let mut arguments = [Value::NIL; MOST_BUILTIN_ARGUMENTS];
        let arguments = arguments.get_mut(..count)?;
        for (argument, &cell) in arguments.iter_mut().zip(&self.code.pool[op.d as usize..]) {
            *argument = self.heap.cells[cell as usize];
        }
        self.call_builtin(function.payload(Immediate::Builtin)?, arguments)?.ok()
    }

    /// `None` if the arguments do not suit the builtin.
    #[inline(never)]
    fn call_builtin(&mut self, builtin: u32, arguments: &[Value]) -> Option<Result<Value, Error>> {
        let builtin = &self.builtins[builtin as usize];
        builtin.signature.check(self, arguments).ok()?;
        let Behaviour::Function(function) = builtin.behaviour else {
            return None;
        };
        Some(function(self, arguments))
    }

    /// The slow way to do arithmetic or compare. These builtins make no symbols.
    #[cold]
    #[inline(never)]
    fn ask_builtin(&mut self, builtin: u32, left: Value, right: Value) -> Option<Value> {
        if left == self.names.unbound || right == self.names.unbound {
            return None;
        }
        let cells = self.heap.cells.as_ptr();
        let result = self.call_builtin(builtin, &[left, right])?.ok();
        result.filter(|_| cells == self.heap.cells.as_ptr())
    }

    #[inline(never)]
    fn check_argument(&self, op: &Op, value: Value) -> Option<()> {
        self.builtins[op.d as usize].signature.kind(op.count.into())?.check(self, value).ok()
    }
}
