//! What an XLISP prints when it cannot go on.

use std::ops::Range;

use crate::transcript::find;

pub const STACK_MET_HEAP: &str = "the guest's stack reached its heap";
pub const SQUEEZED: &str =
    "the guest's stack reached its heap, which made its collector free a value in use";
const OUT_OF_STACK: &str = "the guest ran out of stack";
const OUT_OF_MEMORY: &str = "the guest ran out of memory";
const DAMAGED_HEAP: &str = "the guest found its own heap damaged";

const ERROR: &str = "error: ";

/// Each message, and what it means.
const MESSAGES: [(&str, &str); 6] = [
    ("error: stack overflow", OUT_OF_STACK),
    ("error: insufficient node space", OUT_OF_MEMORY),
    ("error: insufficient string space", OUT_OF_MEMORY),
    ("insufficient memory", OUT_OF_MEMORY),
    ("bad node type (", DAMAGED_HEAP),
    ("bad oblist", DAMAGED_HEAP),
];

/// Whether a guest that broke for this `reason` would have gone on with more memory.
pub fn is_lack_of_room(reason: &str) -> bool {
    [STACK_MET_HEAP, SQUEEZED, OUT_OF_STACK, OUT_OF_MEMORY].contains(&reason)
}

/// Each place in `console` that reads as such a message, in order, with what it would mean.
pub fn sightings(console: &[u8]) -> Vec<(Range<usize>, &'static str)> {
    let mut found = Vec::new();
    for (message, reason) in MESSAGES {
        let mut from = 0;
        while let Some(at) = find(&console[from..], message.as_bytes()) {
            from += at + message.len();
            found.push((from - message.len()..from, reason));
        }
    }
    found.sort_by_key(|(place, _)| place.start);
    found
}

/// `program` with a capital in each of these messages. A Lisp program can print the same words,
/// and those stay as they are when it runs on this one.
pub fn with_messages_marked(program: &[u8]) -> Vec<u8> {
    let mut marked = program.to_vec();
    for (message, _) in MESSAGES {
        let own_words = message.strip_prefix(ERROR).unwrap_or(message);
        while let Some(at) = find(&marked, own_words.as_bytes()) {
            marked[at].make_ascii_uppercase();
        }
    }
    marked
}
