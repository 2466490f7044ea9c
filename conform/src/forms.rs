//! Finding the forms in Lisp text, for those who cut it up.

use std::ops::Range;

/// Where each whole form is, its quote included, in order of their starts.
pub fn spans(text: &[u8]) -> Vec<Range<usize>> {
    let (mut spans, mut open) = (Vec::new(), Vec::new());
    let length_until =
        |at: usize, ends: &[u8]| text[at..].iter().take_while(|byte| !ends.contains(byte)).count();
    let mut at = 0;
    while let Some(&first) = text.get(at) {
        let start = at - text[..at].iter().rev().take_while(|&&byte| byte == b'\'').count();
        at += 1;
        match first {
            b';' => at += length_until(at, b"\r\n"),
            b' ' | b'\t' | b'\r' | b'\n' | b'\'' => {}
            b'(' => open.push(start),
            b')' => spans.extend(open.pop().map(|start| start..at)),
            b'"' => {
                while at < text.len() && text[at] != b'"' {
                    at += if text[at] == b'\\' { 2 } else { 1 };
                }
                at = text.len().min(at + 1);
                spans.push(start..at);
            }
            _ => {
                at += length_until(at, b" \t\r\n'()\";");
                spans.push(start..at);
            }
        }
    }
    spans.sort_by_key(|span| span.start);
    spans
}
