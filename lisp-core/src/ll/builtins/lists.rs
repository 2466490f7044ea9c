//! Pairs and lists.

use super::{ANY, Class, truth};
use crate::base::heap::ListBuilder;
use crate::base::value::Value;
use crate::ll::Vm;
use crate::ll::fault::{Result, wrong};
use crate::ll::values::*;

builtins! {
    "cons" Object 2 2 => |vm, a| Ok(vm.heap().cons(a[0], a[1]));
    "immutable-cons" Object 2 2 => |vm, a| {
        let pair = vm.heap().cons(a[0], a[1]);
        vm.freeze_pair(pair);
        Ok(pair)
    };
    "cons*" Object 1 ANY => |vm, a| {
        vm.rt.room_for_pairs(a.len())?;
        Ok(a.iter().copied().rev().reduce(|rest, item| vm.heap().cons(item, rest)).unwrap_or_default())
    };
    "list" Object 0 ANY => Vm::new_list;
    "append" Object 0 ANY => Vm::append;
    "pair?" Object 1 1 => |_, a| truth(a[0].is_pair());
    "null?" Object 1 1 => |_, a| truth(a[0].is_nil());
    "list?" Object 1 1 => |vm, a| truth(matches!(vm.rt.heap.measure(a[0]), Some((_, Value::NIL))));
    "length" List 1 1 => |vm, a| vm.list_length(a[0]).map(from_size);
    "reverse" List 1 1 => |vm, a| {
        vm.rt.room_for_pairs(vm.list_length(a[0])?)?;
        let (mut rest, mut reversed) = (a[0], Value::NIL);
        while let Some((item, next)) = vm.rt.heap.pair(rest) {
            (rest, reversed) = (next, vm.heap().cons(item, reversed));
        }
        Ok(reversed)
    };
    "list-copy" List 1 1 => |vm, a| vm.append(&[a[0], Value::NIL]);
    "list-tail" List 2 2 => |vm, a| vm.tail(a[0], a[1], 0);
    "list-ref" List 2 2 => |vm, a| vm.tail(a[0], a[1], 1).map(|tail| vm.rt.heap.car(tail));
    "%set-list-ref!" List 3 3 => |vm, a| vm.set_part(vm.tail(a[0], a[1], 1)?, 0, a[2]);
    "last-pair" Pair 1 1 => |vm, a| match vm.rt.heap.measure(a[0]) {
        Some((length @ 1.., _)) => vm.tail(a[0], from_size(length - 1), 0),
        _ => Err(wrong(a[0], "a list with an end and an element")),
    };
    "map" Procedure;
    "for-each" Procedure;
    "%heads" Object;
    "%tails" Object;
    "%ended" Object 1 1 => |_, a| if a[0].is_nil() { Ok(UNSPECIFIED) } else { Err(wrong(a[0], "a list")) };

    "set-car!" MutablePair 2 2 => |vm, a| vm.set_part(a[0], 0, a[1]);
    "set-cdr!" MutablePair 2 2 => |vm, a| vm.set_part(a[0], 1, a[1]);
    "%set-caar!" Pair 2 2 => |vm, a| vm.set_part(vm.part(a[0], "a")?, 0, a[1]);
    "%set-cadr!" Pair 2 2 => |vm, a| vm.set_part(vm.part(a[0], "d")?, 0, a[1]);
    "%set-cdar!" Pair 2 2 => |vm, a| vm.set_part(vm.part(a[0], "a")?, 1, a[1]);
    "%set-cddr!" Pair 2 2 => |vm, a| vm.set_part(vm.part(a[0], "d")?, 1, a[1]);
    "car" Pair 1 1 => |vm, a| vm.part(a[0], "a");
    "cdr" Pair 1 1 => |vm, a| vm.part(a[0], "d");
    "caar" Pair 1 1 => composed;
    "cadr" Pair 1 1 => composed;
    "cdar" Pair 1 1 => composed;
    "cddr" Pair 1 1 => composed;
    "caaar" Pair 1 1 => composed;
    "caadr" Pair 1 1 => composed;
    "cadar" Pair 1 1 => composed;
    "caddr" Pair 1 1 => composed;
    "cdaar" Pair 1 1 => composed;
    "cdadr" Pair 1 1 => composed;
    "cddar" Pair 1 1 => composed;
    "cdddr" Pair 1 1 => composed;
    "caaaar" Pair 1 1 => composed;
    "caaadr" Pair 1 1 => composed;
    "caadar" Pair 1 1 => composed;
    "caaddr" Pair 1 1 => composed;
    "cadaar" Pair 1 1 => composed;
    "cadadr" Pair 1 1 => composed;
    "caddar" Pair 1 1 => composed;
    "cadddr" Pair 1 1 => composed;
    "cdaaar" Pair 1 1 => composed;
    "cdaadr" Pair 1 1 => composed;
    "cdadar" Pair 1 1 => composed;
    "cdaddr" Pair 1 1 => composed;
    "cddaar" Pair 1 1 => composed;
    "cddadr" Pair 1 1 => composed;
    "cdddar" Pair 1 1 => composed;
    "cddddr" Pair 1 1 => composed;
}

/// `cadr` and its like, whose names say what they do.
fn composed(vm: &mut Vm, arguments: &[Value]) -> Result {
    let name = vm.builtins.name(vm.callee()).unwrap_or("cr");
    vm.part(arguments[0], &name[1..name.len() - 1])
}

impl Vm {
    /// Follows the letters of `path` from the last. An instance of a subtype of `<pair>` will do.
    fn part(&self, pair: Value, path: &str) -> Result {
        path.bytes().try_rfold(pair, |pair, letter| {
            let half = usize::from(letter == b'd');
            let found = self.rt.heap.pair(pair).map(|(car, cdr)| [car, cdr][half]);
            (found.or_else(|| self.builtin_slot(pair, Class::Pair, half)))
                .ok_or_else(|| wrong(pair, "a pair"))
        })
    }

    fn set_part(&mut self, pair: Value, half: usize, value: Value) -> Result {
        if !self.is_a(pair, Class::MutablePair) {
            return Err(wrong(pair, "a mutable pair"));
        }
        self.rt.heap.set_half(pair, half, value);
        self.set_builtin_slot(pair, Class::Pair, half, value);
        Ok(UNSPECIFIED)
    }

    fn append(&mut self, lists: &[Value]) -> Result {
        let Some((&last, before)) = lists.split_last() else {
            return Ok(Value::NIL);
        };
        let mut joined = ListBuilder::default();
        for &(mut rest) in before {
            self.rt.room_for_pairs(self.list_length(rest)?)?;
            while let Some((item, next)) = self.rt.heap.pair(rest) {
                joined.push(self.heap(), item);
                rest = next;
            }
        }
        joined.end_with(self.heap(), last);
        Ok(joined.first)
    }

    /// What is left after `count` elements, which must have `spare` pairs at least (0 or 1).
    fn tail(&self, mut list: Value, count: Value, spare: usize) -> Result {
        let heap = &self.rt.heap;
        if !list.is_list() {
            return Err(wrong(list, "a list"));
        }
        let mut left = self.index(count, 0..usize::MAX)?;
        let (mut mark, mut since_mark) = (Value::NIL, 0);
        for step in 0.. {
            if left == 0 {
                break;
            }
            list = heap.try_cdr(list).ok_or_else(|| self.out_of_range(count))?;
            (left, since_mark) = (left - 1, since_mark + 1);
            // By now the walk is inside a cycle, and whole turns of it can be left out.
            if step == heap.pair_bound() {
                (mark, since_mark) = (list, 0);
            } else if list == mark && list.is_pair() {
                left %= since_mark;
            }
        }
        if spare > 0 && !list.is_pair() { Err(self.out_of_range(count)) } else { Ok(list) }
    }
}
