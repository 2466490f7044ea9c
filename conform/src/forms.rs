//! Finding the forms in Lisp text, for those who cut it up.

use std::ops::Range;

use lisp_core::{Dialect, Token};

/// Where each whole form is, its quote included, in order of their starts.
pub fn spans(text: &[u8]) -> Vec<Range<usize>> {
    let (mut spans, mut open) = (Vec::new(), Vec::new());
    for (token, Range { start, end }) in Dialect::Xlisp11.tokens(text) {
        let quoted =
            || start - text[..start].iter().rev().take_while(|&&byte| byte == b'\'').count();
        match token {
            Token::Open => open.push(quoted()),
            Token::Close => spans.extend(open.pop().map(|start| start..end)),
            Token::Atom | Token::String | Token::UnclosedString => spans.push(quoted()..end),
            _ => {}
        }
    }
    spans.sort_by_key(|span| span.start);
    spans
}
