use super::*;
use std::rc::Rc;

fn stressed() -> Heap {
    Heap::new(64 << 20, true)
}

#[test]
fn numbers_of_every_size_survive_in_pairs() {
    let mut heap = stressed();
    let integers = [0, -1, (1 << 29) - 1, 1 << 29, -(1 << 29) - 1, 1 << 61, i64::MAX, i64::MIN];
    let floats = [0.0, -0.0, 1.5, -1e19, 1e-30, 1e200, f64::INFINITY];
    let mut values = Vec::from(integers.map(|number| heap.integer(number)));
    values.extend(floats.map(|number| heap.float(number)));
    let list = heap.list(&values);
    assert!(heap.collect(|tracer| tracer.keep(list)));
    let read: Vec<_> = heap.items(list).filter_map(|item| heap.as_integer(item)).collect();
    assert_eq!(read, integers);
    let read: Vec<_> =
        heap.items(list).filter_map(|item| heap.as_float(item)).map(f64::to_bits).collect();
    assert_eq!(read, floats.map(f64::to_bits));
}

#[test]
fn deep_nesting_is_marked_without_recursion() {
    let mut heap = stressed();
    let nest = (0..1_000_000).fold(Value::NIL, |inner, _| heap.cons(inner, Value::NIL));
    assert!(heap.collect(|tracer| tracer.keep(nest)));
    assert_eq!(
        std::iter::successors(heap.try_car(nest), |&inner| heap.try_car(inner)).count(),
        1_000_000
    );
}

#[test]
fn gaps_are_reused_by_records_of_mixed_sizes() {
    let mut heap = stressed();
    let mut kept = [Value::NIL; 8];
    for round in 0..2000_usize {
        kept[round % 8] = heap.string(&vec![round as u8; round * 37 % 3000]);
        assert!(heap.collect(|tracer| tracer.keep_all(&kept)));
        let oldest = round.saturating_sub(7);
        assert_eq!(heap.text(kept[oldest % 8]), vec![oldest as u8; oldest * 37 % 3000]);
    }
    assert!(heap.words().0 < 16_000, "{:?}", heap.words());
}

#[test]
fn a_foreign_object_is_dropped_when_unreachable() {
    struct Holder(#[expect(dead_code, reason = "held for its count")] Rc<()>);
    impl Foreign for Holder {}
    let (mut heap, count) = (stressed(), Rc::new(()));
    let holder = heap.new_foreign(Holder(count.clone()));
    let symbol = heap.new_symbol(Value::NIL, holder);
    assert!(heap.collect(|tracer| tracer.keep(symbol)));
    assert_eq!(Rc::strong_count(&count), 2);
    assert!(heap.collect(|_| {}));
    assert_eq!(Rc::strong_count(&count), 1);
}

#[test]
fn live_data_beyond_the_limit_is_reported() {
    let mut heap = Heap::new(1000, false);
    let list = heap.list(&[Value::NIL; 200]);
    assert!(!heap.collect(|tracer| tracer.keep(list)));
    assert!(heap.collect(|_| {}));
    assert!(!heap.has_room(200, 0));
}

#[test]
fn a_circular_list_has_no_length() {
    let mut heap = stressed();
    let ring = heap.cons(Value::NIL, Value::NIL);
    assert_eq!(heap.measure(ring), Some((1, Value::NIL)));
    heap.set_cdr(ring, ring);
    assert_eq!(heap.measure(ring), None);
}
