//! Comparing, and searching lists.

use super::{Class, Known, truth};
use crate::base::value::Value;
use crate::ll::Vm;
use crate::ll::fault::{Result, wrong};
use crate::ll::number::Number;
use crate::ll::text::Text;
use crate::ll::values::*;
use rustc_hash::FxHashMap;

/// After so many steps `equal?` begins to remember what it has compared, in case of a cycle.
const FORGETFUL_STEPS: usize = 1 << 20;

builtins! {
    "eq?" Object 2 2 => |_, a| truth(a[0] == a[1]);
    "eqv?" Object 2 2 => |vm, a| truth(vm.is_eqv(a[0], a[1]));
    "equal?" Object 2 2 => |vm, a| {
        if vm.is_equal_extended() { vm.equal_by_methods(a[0], a[1]) } else { truth(vm.is_equal(a[0], a[1])?) }
    };
    "%all-equal?" Object;

    "memq" Object 2 2 => |vm, a| vm.member(a[1], |item| Ok(a[0] == item));
    "memv" Object 2 2 => |vm, a| vm.member(a[1], |item| Ok(vm.is_eqv(a[0], item)));
    "member" Object 2 2 => |vm, a| match vm.is_equal_extended() {
        true => vm.list_length(a[1]).and_then(|_| vm.continue_in("%member", a)),
        false => vm.member(a[1], |item| vm.is_equal(a[0], item)),
    };
    "%member" Object;
    "assq" Object 2 2 => |vm, a| vm.associated(a[1], |key| Ok(a[0] == key));
    "assv" Object 2 2 => |vm, a| vm.associated(a[1], |key| Ok(vm.is_eqv(a[0], key)));
    "assoc" Object 2 2 => |vm, a| match vm.is_equal_extended() {
        true => vm.list_length(a[1]).and_then(|_| vm.continue_in("%assoc", a)),
        false => vm.associated(a[1], |key| vm.is_equal(a[0], key)),
    };
    "%assoc" Object;
}

/// The pairs and vectors that are taken to be equal, as trees of a union-find. Each joining
/// leaves one tree fewer, so cycles of any lengths are compared in about linear time.
#[derive(Default)]
struct Assumed {
    parents: FxHashMap<Value, Value>,
    steps: usize,
}

impl Assumed {
    fn root(&mut self, mut value: Value) -> Value {
        while let Some(&parent) = self.parents.get(&value) {
            let above = self.parents.get(&parent).copied().unwrap_or(parent);
            self.parents.insert(value, above);
            value = above;
        }
        value
    }

    /// Whether two values with so many `parts` need not be looked into.
    #[inline(always)]
    fn covers(&mut self, left: Value, right: Value, parts: usize) -> bool {
        self.steps += parts;
        if self.steps < FORGETFUL_STEPS {
            return false;
        }
        let (left, right) = (self.root(left), self.root(right));
        // Remembering one step in a few is enough to end a cycle, and takes less memory.
        if left != right && self.steps >= FORGETFUL_STEPS + 16 {
            self.steps = FORGETFUL_STEPS;
            self.parents.insert(left, right);
        }
        left == right
    }
}

impl Vm {
    #[inline]
    fn is_eqv(&self, left: Value, right: Value) -> bool {
        let number = |value| Number::of(&self.rt.heap, value);
        left == right
            || may_be_boxed_number(left)
                && number(left).zip(number(right)).is_some_and(|(left, right)| left.is_eqv(right))
    }

    fn is_equal_extended(&self) -> bool {
        self.method_table(self.builtins[Known::Equal]).is_some()
    }

    #[inline]
    fn is_equal(&self, left: Value, right: Value) -> Result<bool> {
        let heap = &self.rt.heap;
        if left == right || !(left.is_pair() || may_be_boxed_number(left)) {
            Ok(left == right)
        } else if let (Some(left), Some(right)) = (Text::of(heap, left), Text::of(heap, right)) {
            self.rt.work(left.len().min(right.len()) / 16)?;
            Ok(left.equals(right))
        } else {
            self.has_same_shape(left, right, |left, right| self.is_eqv(left, right))
        }
    }

    /// Objects inside `left` that have a method for `equal?` are sent it.
    fn equal_by_methods(&mut self, left: Value, right: Value) -> Result {
        let mut undecided = Vec::new();
        let may_be_equal = self.has_same_shape(left, right, |part, other| {
            let has_a_say = part != left && self.own_method(Known::Equal, part).is_some();
            undecided.extend(has_a_say.then_some([part, other]).into_iter().flatten());
            has_a_say || self.is_eqv(part, other)
        })?;
        if !may_be_equal || undecided.is_empty() {
            return truth(may_be_equal);
        }
        let undecided = self.new_list(&undecided)?;
        self.continue_in("%all-equal?", &[undecided])
    }

    /// `match_up` decides for all but pairs, vectors and strings.
    fn has_same_shape(
        &self,
        mut left: Value,
        mut right: Value,
        mut match_up: impl FnMut(Value, Value) -> bool,
    ) -> Result<bool> {
        let heap = &self.rt.heap;
        let (mut pending, mut assumed) = (Vec::new(), Assumed::default());
        loop {
            self.rt.work(1)?;
            if left == right {
            } else if let (Some(lefts), Some(rights)) = (heap.pair(left), heap.pair(right)) {
                if !assumed.covers(left, right, 1) {
                    if lefts.0 == rights.0 {
                        (left, right) = (lefts.1, rights.1);
                    } else {
                        pending.extend((lefts.1 != rights.1).then_some((lefts.1, rights.1)));
                        (left, right) = (lefts.0, rights.0);
                    }
                    continue;
                }
            } else if is_vector(heap, left) && is_vector(heap, right) {
                if heap.length(left) != heap.length(right) {
                    return Ok(false);
                } else if !assumed.covers(left, right, heap.length(left)) {
                    let parts = heap.fields(left).rev().zip(heap.fields(right).rev());
                    pending.extend(parts.filter(|both| both.0 != both.1));
                }
            } else if let (Some(left), Some(right)) = (Text::of(heap, left), Text::of(heap, right))
            {
                if !left.equals(right) {
                    return Ok(false);
                }
            } else if !match_up(left, right) {
                return Ok(false);
            }
            match pending.pop() {
                Some(next) => (left, right) = next,
                None => return Ok(true),
            }
        }
    }

    #[inline(always)]
    fn member(&self, list: Value, is_it: impl Fn(Value) -> Result<bool>) -> Result {
        let mut rest = list;
        for _ in 0..=self.rt.heap.pair_bound() {
            match self.rt.heap.pair(rest) {
                Some((item, _)) if is_it(item)? => return Ok(rest),
                Some((_, next)) => rest = next,
                None if rest.is_nil() => return Ok(FALSE),
                None => break,
            }
        }
        Err(wrong(list, "a list"))
    }

    #[inline(always)]
    pub(super) fn associated(&self, list: Value, is_it: impl Fn(Value) -> Result<bool>) -> Result {
        let heap = &self.rt.heap;
        let found = self.member(list, |entry| {
            is_it(heap.try_car(entry).ok_or_else(|| wrong(entry, "a pair"))?)
        })?;
        Ok(heap.try_car(found).unwrap_or(FALSE))
    }
}
