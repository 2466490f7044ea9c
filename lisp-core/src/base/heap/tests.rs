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
    assert!(heap.collect(|tracer| tracer.keep(list)).fits);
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
    assert!(heap.collect(|tracer| tracer.keep(nest)).fits);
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
        assert!(heap.collect(|tracer| tracer.keep_all(&kept)).fits);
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
    assert!(heap.collect(|tracer| tracer.keep(symbol)).fits);
    assert_eq!(Rc::strong_count(&count), 2);
    assert!(heap.collect(|_| {}).fits);
    assert_eq!(Rc::strong_count(&count), 1);
}

#[test]
fn live_data_beyond_the_limit_is_reported() {
    let mut heap = Heap::new(1000, false);
    let list = heap.list(&[Value::NIL; 200]);
    assert!(!heap.collect(|tracer| tracer.keep(list)).fits);
    assert!(heap.collect(|_| {}).fits);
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

#[derive(Default)]
struct WeakTable(Vec<(Value, Value)>);

impl Foreign for WeakTable {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.iter().for_each(|&(key, value)| tracer.keep_while(key, value));
    }

    fn forget_dead(&mut self, heap: &Heap) {
        self.0.retain(|&(key, _)| heap.is_marked(key));
    }
}

#[test]
fn a_weak_entry_lasts_as_long_as_its_key_is_reached_from_elsewhere() {
    let mut heap = stressed();
    let keys = [(); 4].map(|()| heap.cons(Value::NIL, Value::NIL));
    // The first key leads to the next two. Nothing but its own entry leads to the last.
    let entries = [(0, 1), (1, 2), (2, 2), (3, 3)].map(|(key, to)| (keys[key], keys[to]));
    let table = heap.new_foreign(WeakTable(entries.into()));
    assert!(heap.collect(|tracer| tracer.keep_all(&[table, keys[0]])).fits);
    assert_eq!(heap.foreign::<WeakTable>(table).unwrap().0, entries[..3]);
}

#[test]
fn a_cache_sees_what_is_alive_without_it() {
    let mut heap = stressed();
    let shared = heap.list(&[Value::NIL; 5]);
    let cached = heap.cons(shared, shared);
    let mut roots = Tracer::default();
    roots.keep(shared);
    let collection = heap.collect_with_cache(roots, |heap, tracer| {
        assert_eq!([heap.is_marked(shared), heap.is_marked(cached)], [true, false]);
        tracer.keep(cached);
    });
    assert_eq!((collection.cached_bytes, heap.car(cached)), (WORD_BYTES, shared));
}

#[test]
#[cfg(feature = "checked")]
#[should_panic(expected = "a freed pair is read")]
fn the_checked_build_sees_a_use_of_what_was_freed() {
    let mut heap = Heap::new(1 << 20, false);
    let pair = heap.cons(Value::NIL, Value::NIL);
    assert!(heap.collect(|_| {}).fits);
    heap.car(pair);
}
