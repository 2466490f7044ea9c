//! Lists that lead back into themselves, or are too long to show.

use crate::base::bits::BitSet;
use crate::base::heap::{Heap, ListBuilder};
use crate::base::value::{Tag, Value};

/// Most values are shown to be finite by counting no further than this.
const QUICK_COUNT: usize = 1000;

/// Whether following cars and cdrs from `root` can go on for ever.
pub(crate) fn is_circular(heap: &Heap, root: Value) -> bool {
    if is_small_tree_of(heap, root, |_| true) {
        return false;
    }
    let (mut entered, mut left) = (BitSet::default(), BitSet::default());
    let mut pending = vec![(root, false)];
    while let Some((pair, is_leaving)) = pending.pop() {
        let index = pair.index(Tag::Pair);
        if is_leaving {
            left.insert(index);
        } else if entered.insert(index) {
            pending.push((pair, true));
            let halves = [heap.cdr(pair), heap.car(pair)];
            pending
                .extend(halves.into_iter().filter(|half| half.is_pair()).map(|half| (half, false)));
        } else if !left.contains(index) {
            return true;
        }
    }
    false
}

/// Whether `root` has few pairs, and each of its atoms `fits`.
#[inline]
pub(super) fn is_small_tree_of(heap: &Heap, root: Value, fits: impl Fn(Value) -> bool) -> bool {
    if root.is_pair() { is_within(heap, root, &fits, &mut { QUICK_COUNT }, 32) } else { fits(root) }
}

fn is_within(
    heap: &Heap,
    mut value: Value,
    fits: &impl Fn(Value) -> bool,
    budget: &mut usize,
    depth: usize,
) -> bool {
    while let Some((car, cdr)) = heap.pair(value) {
        if *budget == 0 || depth == 0 {
            return false;
        }
        *budget -= 1;
        if !is_within(heap, car, fits, budget, depth - 1) {
            return false;
        }
        value = cdr;
    }
    fits(value)
}

/// A copy of `value` with at most `pairs` elements, and `...` where it was cut.
pub(crate) fn abridge(heap: &mut Heap, value: Value, mut pairs: usize) -> Value {
    let name = heap.string(b"...");
    let dots = heap.new_symbol(name, Value::NIL);
    copy(heap, value, dots, &mut pairs, 8)
}

fn copy(heap: &mut Heap, mut value: Value, dots: Value, budget: &mut usize, depth: usize) -> Value {
    let mut list = ListBuilder::default();
    while let Some((car, cdr)) = heap.pair(value) {
        if *budget == 0 || depth == 0 {
            list.push(heap, dots);
            return list.first;
        }
        *budget -= 1;
        let car = copy(heap, car, dots, budget, depth - 1);
        list.push(heap, car);
        value = cdr;
    }
    list.end_with(heap, value);
    list.first
}
