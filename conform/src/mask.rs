//! The only things that are not compared: printed addresses, and the figures that depend on the heap.

use crate::transcript::{find, lines};

/// What stands in for a masked figure.
const MASKED: &[u8] = b"?";

/// The kinds of value that print as `<Kind: #address>`.
const ADDRESSED: [&[u8]; 5] = [b"<Subr", b"<FSubr", b"<Object", b"<File", b"<Kmap"];

/// The lines of `mem` that depend on the heap. `Allocate:` only repeats what `alloc` was given.
const HEAP_FIGURES: [&[u8]; 4] =
    [b"Nodes:       ", b"Free nodes:  ", b"Segments:    ", b"Collections: "];

/// Masks the addresses in a file or on the console. No line is added or lost.
pub fn addresses(mut rest: &[u8]) -> Vec<u8> {
    const BEFORE_ADDRESS: &[u8] = b": #";
    let mut masked = Vec::with_capacity(rest.len());
    while let Some(at) = find(rest, BEFORE_ADDRESS) {
        let is_address = ADDRESSED.iter().any(|kind| rest[..at].ends_with(kind));
        let (before, after) = rest.split_at(at + BEFORE_ADDRESS.len());
        masked.extend(before);
        rest = after;
        if is_address {
            rest = mask_digits(rest, u8::is_ascii_hexdigit, &mut masked);
        }
    }
    masked.extend(rest);
    masked
}

/// Masks the console. No line is added or lost.
pub fn console(console: &[u8]) -> Vec<u8> {
    let mut masked = Vec::with_capacity(console.len());
    let mut answers_expand = false;
    for line in lines(&addresses(console)) {
        let figure_at = |label: &&[u8]| Some(find(line, label)? + label.len());
        let figure = HEAP_FIGURES.iter().find_map(figure_at);
        let (before, mut rest) = line.split_at(figure.unwrap_or(0));
        masked.extend(before);
        if figure.is_some() || answers_expand {
            rest = mask_digits(rest, u8::is_ascii_digit, &mut masked);
        }
        masked.extend(rest);
        answers_expand = line.starts_with(b"> (expand ") || line.starts_with(b"> (expand)");
    }
    masked
}

/// Masks the digits that `bytes` starts with, if any, and gives what follows them.
fn mask_digits<'a>(bytes: &'a [u8], is_digit: fn(&u8) -> bool, masked: &mut Vec<u8>) -> &'a [u8] {
    let digits = bytes.iter().take_while(|byte| is_digit(byte)).count();
    if digits > 0 {
        masked.extend(MASKED);
    }
    &bytes[digits..]
}

#[cfg(test)]
mod tests {
    fn masked(text: &str) -> String {
        String::from_utf8(super::console(text.as_bytes())).unwrap()
    }

    #[test]
    fn addresses_are_masked_but_not_their_kind() {
        assert_eq!(
            masked("(<Subr: #117045> <Object: #c0de>) <File: #12"),
            "(<Subr: #?> <Object: #?>) <File: #?"
        );
    }

    #[test]
    fn heap_figures_are_masked() {
        assert_eq!(
            masked("Nodes:       400\nAllocate:    200\n> (expand 3)\n2\n7\n"),
            "Nodes:       ?\nAllocate:    200\n> (expand 3)\n?\n7\n"
        );
    }

    #[test]
    fn nothing_else_is() {
        let text = "Issue: #12 <Subr: #> #117045\n> (alloc 50)\n200\n> (expand 'a)\nerror: 1\n";
        assert_eq!(masked(text), text);
    }
}
