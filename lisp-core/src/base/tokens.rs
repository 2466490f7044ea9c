//! The one scanner of parentheses, strings and comments, for those who need the shape of a text
//! and not its values: the test for unfinished text, line editors, and tools that cut programs up.

use super::Dialect;
use std::ops::Range;

/// A piece of program text. See [`Dialect::tokens`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Token {
    /// `(`.
    Open,
    /// `)`.
    Close,
    /// A mark that applies to the next form, such as `'`.
    Prefix,
    /// A name, a number or a character.
    Atom,
    /// A string, or a name between SLisp's bars.
    String,
    /// A comment, without the end of its line.
    Comment,
    /// A string that the text ends inside.
    UnclosedString,
    /// One of ll's block comments that the text ends inside.
    UnclosedComment,
}

/// Where the dialects' syntaxes differ.
struct Syntax {
    /// What may enclose a string.
    quotes: &'static [u8],
    prefixes: &'static [u8],
    /// It has Scheme's `#\(`, `#;`, `#|…|#` and `#!`.
    has_hash_marks: bool,
}

const XLISP: Syntax = Syntax { quotes: b"\"", prefixes: b"'", has_hash_marks: false };
const SLISP: Syntax = Syntax { quotes: b"\"|", prefixes: b"'`,", has_hash_marks: false };
const LL: Syntax = Syntax { quotes: b"\"", prefixes: b"'`,", has_hash_marks: true };

impl Dialect {
    /// Splits any text into tokens, each with its range in bytes. Spaces are left out.
    ///
    /// ```
    /// use lisp_core::{Dialect, Token};
    ///
    /// let tokens: Vec<_> = Dialect::Ll.tokens(br"(#\) ; why").collect();
    /// assert_eq!(tokens, [(Token::Open, 0..1), (Token::Atom, 1..4), (Token::Comment, 5..10)]);
    /// ```
    pub fn tokens(self, text: &[u8]) -> impl Iterator<Item = (Token, Range<usize>)> {
        let syntax = match self {
            Self::Xlisp11 | Self::Xlisp11Manual | Self::Xlisp12 => &XLISP,
            Self::Slisp => &SLISP,
            Self::Ll => &LL,
        };
        let mut end = 0;
        std::iter::from_fn(move || {
            let start = end + text[end..].iter().position(|&byte| byte > b' ')?;
            let (token, length) = syntax.first_token(&text[start..], start == 0);
            end = start + length;
            Some((token, start..end))
        })
    }
}

impl Syntax {
    /// The token with which `text` begins, and its length.
    fn first_token(&self, text: &[u8], starts_file: bool) -> (Token, usize) {
        let line = || text.iter().take_while(|&&byte| byte != b'\n').count();
        match *text {
            [b'(', ..] => (Token::Open, 1),
            [b')', ..] => (Token::Close, 1),
            [b';', ..] => (Token::Comment, line()),
            [quote, ..] if self.quotes.contains(&quote) => string(text, quote),
            [b',', b'@', ..] if self.prefixes.contains(&b',') => (Token::Prefix, 2),
            [mark, ..] if self.prefixes.contains(&mark) => (Token::Prefix, 1),
            [b'#', mark, ref rest @ ..] if self.has_hash_marks => match (mark, rest) {
                (b'|', _) => block_comment(text),
                (b';', _) => (Token::Prefix, 2),
                (b'(', _) => (Token::Prefix, 1),
                (b'!', _) if starts_file => (Token::Comment, line()),
                (b'\\', &[letter, ..]) if self.ends_atom(letter) => (Token::Atom, 3),
                _ => self.atom(text),
            },
            _ => self.atom(text),
        }
    }

    fn atom(&self, text: &[u8]) -> (Token, usize) {
        (Token::Atom, text.iter().take_while(|&&byte| !self.ends_atom(byte)).count())
    }

    fn ends_atom(&self, byte: u8) -> bool {
        matches!(byte, 0..=b' ' | b'(' | b')' | b';')
            || self.quotes.iter().chain(self.prefixes).any(|&mark| mark == byte)
    }
}

fn string(text: &[u8], quote: u8) -> (Token, usize) {
    let mut length = 1;
    while let Some(&byte) = text.get(length) {
        length += if byte == b'\\' { 2 } else { 1 };
        if byte == quote {
            return (Token::String, length);
        }
    }
    (Token::UnclosedString, text.len())
}

/// Block comments nest.
fn block_comment(text: &[u8]) -> (Token, usize) {
    let (mut length, mut depth) = (2, 1_usize);
    while depth > 0 {
        match text[length..] {
            [] => return (Token::UnclosedComment, length),
            [b'#', b'|', ..] => (length, depth) = (length + 2, depth + 1),
            [b'|', b'#', ..] => (length, depth) = (length + 2, depth - 1),
            _ => length += 1,
        }
    }
    (Token::Comment, length)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pieces(dialect: Dialect, text: &str) -> Vec<&str> {
        dialect.tokens(text.as_bytes()).map(|(_, range)| &text[range]).collect()
    }

    #[test]
    fn each_syntax_hides_parentheses_in_its_own_ways() {
        let text = r"|(| #\( #|(|#";
        assert_eq!(pieces(Dialect::Xlisp12, text), ["|", "(", "|", r"#\", "(", "#|", "(", "|#"]);
        assert_eq!(pieces(Dialect::Slisp, text), ["|(|", r"#\", "(", "#", "|(|", "#"]);
        assert_eq!(pieces(Dialect::Ll, text), ["|", "(", "|", r"#\(", "#|(|#"]);
    }

    #[test]
    fn a_hash_mark_inside_a_name_is_part_of_it() {
        assert_eq!(pieces(Dialect::Ll, "a#|b #;c ,@d"), ["a#|b", "#;", "c", ",@", "d"]);
    }

    #[test]
    fn what_is_not_closed_reaches_the_end() {
        let last = |text: &[u8]| Dialect::Ll.tokens(text).last();
        assert_eq!(last(br#"a "b\"\"#), Some((Token::UnclosedString, 2..7)));
        assert_eq!(last(b"#| #| |#"), Some((Token::UnclosedComment, 0..8)));
    }
}
