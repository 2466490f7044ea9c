//! `expand` says how many segments fitted, and a program can do anything with that number. So where
//! a case uses it, the native engine need only agree for some size of memory.

use std::collections::BTreeSet;

use crate::case::Case;
use crate::transcript::find;

/// The nodes in a segment until `alloc` is called, and more than all of 64K can hold.
const USUAL_SEGMENT: u32 = 200;
const MOST_NODES: u32 = 11_000;

/// The most numbers that are taken from a text.
const MOST_NUMBERS: usize = 100;

/// The counts of spare nodes that could explain the reference's `console`; none if `case` cannot tell.
pub fn sizes_to_try(case: &Case, console: &[u8]) -> BTreeSet<u32> {
    // The answer to a line of its own is masked.
    let is_alone = |line: &&[u8]| {
        let count = line.strip_prefix(b"(expand ").and_then(|rest| rest.strip_suffix(b")"));
        count.is_some_and(|count| count.iter().all(u8::is_ascii_digit))
    };
    let typed = case.keys.split(|&key| key == b'\r').filter(|line| !is_alone(line));
    let texts = Vec::from_iter(typed.chain(case.files.values().map(Vec::as_slice)));
    if texts.iter().all(|text| find(text, b"expand").is_none()) {
        return BTreeSet::new();
    }
    let chosen =
        texts.iter().filter_map(|text| numbers_in(&text[find(text, b"(alloc ")?..]).next());
    let shown = chosen.flat_map(|segment| {
        numbers_in(console).filter_map(move |count| count.checked_mul(segment))
    });
    let usual = (0..MOST_NODES).step_by(USUAL_SEGMENT as usize);
    usual.chain(shown).filter(|&nodes| nodes < MOST_NODES).collect()
}

fn numbers_in(text: &[u8]) -> impl Iterator<Item = u32> {
    let words = text.split(|byte| !byte.is_ascii_digit());
    words.filter_map(|digits| str::from_utf8(digits).ok()?.parse().ok()).take(MOST_NUMBERS)
}
