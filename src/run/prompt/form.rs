//! The form being typed, which may take several lines.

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
#[derive(Default)]
pub struct Form {
    reader: Reader,
    /// Each line, and its length in bytes without its comment.
    lines: Vec<(String, usize)>,
    has_string_across_lines: bool,
}

/// Follows parentheses, strings and comments. Offsets count characters from the start of the form.
#[derive(Clone, Default)]
struct Reader {
    offset: usize,
    open: Vec<usize>,
    in_string: bool,
}

impl Reader {
    /// Reads a line and reports each pair that closes in it. Gives its length without its comment.
    fn read(&mut self, text: &[char], mut pair: impl FnMut(usize, usize)) -> usize {
        let start = self.offset;
        self.offset += text.len();
        let mut characters = text.iter().enumerate();
        while let Some((at, c)) = characters.next() {
            match (c, self.in_string) {
                ('"', _) => self.in_string = !self.in_string,
                ('\\', true) => drop(characters.next()),
                // Scheme's characters, such as #\(.
                ('\\', false) if text[..at].ends_with(&['#']) => drop(characters.next()),
                (';', false) => return at,
                ('(', false) => self.open.push(start + at),
                (')', false) => self.open.pop().into_iter().for_each(|open| pair(open, start + at)),
                _ => {}
            }
        }
        text.len()
    }
}

impl Form {
    pub fn add(&mut self, line: &str) {
        let text: Vec<_> = line.chars().collect();
        let code = &text[..self.reader.read(&text, |_, _| {})];
        self.lines.push((line.to_owned(), code.iter().map(|c| c.len_utf8()).sum()));
        self.has_string_across_lines |= self.reader.in_string;
    }

    /// Whether a list or a string is still open.
    pub fn is_open(&self) -> bool {
        self.reader.in_string || !self.reader.open.is_empty()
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
        let mut reader = self.reader.clone();
        reader.read(&line.text[..line.cursor], |_, _| {});
        reader.in_string
    }

    /// The partner of the closing parenthesis before the cursor, or else of the one under it.
    pub fn partner(&self, line: &Line) -> Option<Spot> {
        let (start, mut before, mut under) = (self.reader.offset, None, None);
        let cursor = start + line.cursor;
        self.reader.clone().read(&line.text, |open, close| match cursor {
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
        let mut form = Form::default();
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
    fn the_history_gets_a_form_whole() {
        assert_eq!(form(&["(é ; why", "", "  \";\")"]).into_history(), ["(é \";\")"]);
        assert_eq!(form(&["(a) ; why"]).into_history(), ["(a) ; why"]);
        assert_eq!(form(&["\"a", " b\""]).into_history(), ["\"a", " b\""]);
    }
}
