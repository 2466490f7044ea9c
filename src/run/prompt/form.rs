//! The form being typed, which may take several lines.

use lisp_core::{Dialect, Token};

use super::line::Line;

/// Where a parenthesis is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spot {
    /// At this index in the line being edited.
    Here(usize),
    /// So many characters before the end of the lines already entered.
    Above(usize),
}

/// The lines of a form that have been entered so far.
pub struct Form {
    nesting: Nesting,
    /// Each line, and its length in bytes without its comment.
    lines: Vec<(String, usize)>,
    has_string_across_lines: bool,
}

/// What is open so far. Offsets count characters from the start of the form.
#[derive(Clone)]
struct Nesting {
    dialect: Dialect,
    offset: usize,
    lists: Vec<usize>,
    /// The string or the block comment that the last line ended inside, with its line ends.
    unclosed: String,
}

impl Nesting {
    /// Reads a line and reports each pair that closes in it. Gives its length in bytes without its
    /// comment.
    fn read(&mut self, line: &str, mut pair: impl FnMut(usize, usize)) -> usize {
        let carried = self.unclosed.len();
        let text = std::mem::take(&mut self.unclosed) + line;
        let (mut counted, mut length) = (carried, line.len());
        for (token, range) in self.dialect.tokens(text.as_bytes()) {
            if range.start > counted {
                self.offset += text[counted..range.start].chars().count();
                counted = range.start;
            }
            match token {
                Token::Open => self.lists.push(self.offset),
                Token::Close => {
                    self.lists.pop().into_iter().for_each(|open| pair(open, self.offset))
                }
                Token::Comment if text[range.clone()].starts_with(';') => {
                    length = range.start - carried
                }
                Token::UnclosedString | Token::UnclosedComment => {
                    self.unclosed = format!("{}\n", &text[range])
                }
                _ => {}
            }
        }
        self.offset += text[counted..].chars().count();
        length
    }
}

impl Form {
    pub fn new(dialect: Dialect) -> Self {
        let nesting = Nesting { dialect, offset: 0, lists: Vec::new(), unclosed: String::new() };
        Self { nesting, lines: Vec::new(), has_string_across_lines: false }
    }

    /// Gives the form so far, and starts another.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.nesting.dialect))
    }

    pub fn add(&mut self, line: &str) {
        self.lines.push((line.to_owned(), self.nesting.read(line, |_, _| {})));
        self.has_string_across_lines |= !self.nesting.unclosed.is_empty();
    }

    /// Whether a list, a string or a comment is still open.
    pub fn is_open(&self) -> bool {
        !self.nesting.unclosed.is_empty() || !self.nesting.lists.is_empty()
    }

    /// What the history keeps: the whole form on one line, unless that would change a string.
    pub fn into_history(self) -> Vec<String> {
        if self.lines.len() < 2 || self.has_string_across_lines {
            return self.lines.into_iter().map(|(line, _)| line).collect();
        }
        let code = self.lines.iter().map(|(line, length)| line[..*length].trim());
        vec![code.filter(|code| !code.is_empty()).collect::<Vec<_>>().join(" ")]
    }

    pub fn is_in_string(&self, line: &Line) -> bool {
        let mut nesting = self.nesting.clone();
        nesting.read(&String::from_iter(&line.text[..line.cursor]), |_, _| {});
        !nesting.unclosed.is_empty()
    }

    /// The partner of the closing parenthesis before the cursor, or else of the one under it.
    pub fn partner(&self, line: &Line) -> Option<Spot> {
        let (start, mut before, mut under) = (self.nesting.offset, None, None);
        let cursor = start + line.cursor;
        self.nesting.clone().read(&String::from_iter(&line.text), |open, close| match cursor {
            _ if cursor == close + 1 => before = Some(open),
            _ if cursor == close => under = Some(open),
            _ if cursor == open => under = Some(close),
            _ => {}
        });
        let at = before.or(under)?;
        Some(if at < start { Spot::Above(start - at) } else { Spot::Here(at - start) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn form(lines: &[&str]) -> Form {
        let mut form = Form::new(Dialect::Ll);
        lines.iter().for_each(|line| form.add(line));
        form
    }

    #[test]
    fn parentheses_in_strings_characters_and_comments_have_no_partner() {
        let partner = |cursor| form(&[]).partner(&Line::new(r#"(a (b ")\")") #\)) ; )"#, cursor));
        assert_eq!(partner(13), Some(Spot::Here(3)));
        assert_eq!(partner(0), Some(Spot::Here(17)));
        assert_eq!([partner(8), partner(22)], [None, None]);
    }

    #[test]
    fn a_partner_may_be_on_an_earlier_line() {
        assert_eq!(form(&["(a (b ; (", "c"]).partner(&Line::new("d)", 2)), Some(Spot::Above(7)));
    }

    #[test]
    fn each_dialect_is_read_by_its_own_syntax() {
        let is_open = |dialect, lines: &[&str]| {
            let mut form = Form::new(dialect);
            lines.iter().for_each(|line| form.add(line));
            form.is_open()
        };
        assert!(is_open(Dialect::Xlisp12, &[r"#\("]) && !is_open(Dialect::Ll, &[r"#\("]));
        assert!(is_open(Dialect::Ll, &["|(|"]) && !is_open(Dialect::Slisp, &["|(|"]));
        assert!(
            is_open(Dialect::Ll, &["#| é", ")"]) && !is_open(Dialect::Ll, &["#| é", "(", "|#"])
        );
    }

    #[test]
    fn the_history_gets_a_form_whole() {
        assert_eq!(form(&["(é ; why", "", "  \";\")"]).into_history(), ["(é \";\")"]);
        assert_eq!(form(&["(a) ; why"]).into_history(), ["(a) ; why"]);
        assert_eq!(form(&["\"a", " b\""]).into_history(), ["\"a", " b\""]);
    }
}
