//! The text of the line being edited, and how it looks on the screen.

use std::fmt::Write;

use unicode_width::UnicodeWidthChar;

/// A line with a cursor in it.
#[derive(Default)]
pub struct Line {
    pub text: Vec<char>,
    pub cursor: usize,
}

impl Line {
    pub fn replace(&mut self, text: &str) {
        self.text = text.chars().collect();
        self.cursor = self.text.len();
    }

    pub fn insert(&mut self, text: &str) {
        let at = self.cursor;
        self.text.splice(at..at, text.chars());
        self.cursor += text.chars().count();
    }

    /// Removes and returns the text between the cursor and `place`.
    pub fn cut_to(&mut self, place: usize) -> String {
        let place = place.min(self.text.len());
        let range = place.min(self.cursor)..place.max(self.cursor);
        self.cursor = range.start;
        self.text.drain(range).collect()
    }

    /// Where the run of name characters that ends at `end` starts.
    pub fn name_start(&self, end: usize) -> usize {
        let last_other = self.text[..end].iter().rposition(|&c| !in_name(c));
        last_other.map_or(0, |at| at + 1)
    }

    pub fn previous_word(&self) -> usize {
        let last = self.text[..self.cursor].iter().rposition(|&c| in_name(c));
        last.map_or(0, |at| self.name_start(at))
    }

    pub fn next_word(&self) -> usize {
        let rest = self.text[self.cursor..].iter();
        let after = rest.skip_while(|&&c| !in_name(c)).skip_while(|&&c| in_name(c));
        self.text.len() - after.count()
    }

    /// The partner of the closing parenthesis before the cursor, or else of the one under it.
    pub fn matching_parenthesis(&self) -> Option<usize> {
        let pairs = self.pairs();
        let just_closed = pairs.iter().find(|(_, close)| close + 1 == self.cursor);
        just_closed.map(|&(open, _)| open).or_else(|| {
            pairs.iter().find_map(|&(open, close)| match self.cursor {
                at if at == open => Some(close),
                at if at == close => Some(open),
                _ => None,
            })
        })
    }

    /// The places of each pair of parentheses outside strings and comments.
    fn pairs(&self) -> Vec<(usize, usize)> {
        let (mut pairs, mut opened, mut in_string) = (Vec::new(), Vec::new(), false);
        let mut characters = self.text.iter().enumerate();
        while let Some((at, c)) = characters.next() {
            match (c, in_string) {
                ('"', _) => in_string = !in_string,
                ('\\', true) => drop(characters.next()),
                (';', false) => break,
                ('(', false) => opened.push(at),
                (')', false) => pairs.extend(opened.pop().map(|open| (open, at))),
                _ => {}
            }
        }
        pairs
    }
}

fn in_name(c: char) -> bool {
    !c.is_whitespace() && !"()'`,\";".contains(c)
}

/// What has been drawn of a line. Places are counted in cells from the left edge of its first row.
///
/// It moves the cursor only by steps and erases only its own cells, so a prompt in the middle of a
/// program's picture leaves the picture alone, as CP/M's line editor does.
pub struct Drawing {
    start: usize,
    width: usize,
    /// Each character drawn, with whether it is marked and the place after it.
    drawn: Vec<(char, bool, usize)>,
    cursor: usize,
}

impl Drawing {
    /// An empty line at the cursor, which is in `column` of a screen `width` cells wide.
    pub fn new(column: usize, width: usize) -> Self {
        let start = column % width;
        Self { start, width, drawn: Vec::new(), cursor: start }
    }

    /// The codes that make the screen show `line`, with the character at `marked` picked out.
    pub fn update(&mut self, line: &Line, marked: Option<usize>) -> String {
        let wanted = || line.text.iter().enumerate().map(|(at, &c)| (c, marked == Some(at)));
        let unchanged = wanted().zip(&self.drawn).take_while(|(new, old)| *new == (old.0, old.1));
        let unchanged = unchanged.count();
        let old_end = self.place_of(self.drawn.len());
        let mut codes = String::new();
        if unchanged < line.text.len().max(self.drawn.len()) {
            self.drawn.truncate(unchanged);
            self.move_to(self.place_of(unchanged), &mut codes);
            let from = self.cursor;
            for (c, marked) in wanted().skip(unchanged) {
                self.draw(c, marked, &mut codes);
            }
            self.pad_to(old_end, &mut codes);
            // After the last column a terminal waits for one more character before it wraps.
            if self.cursor > from && self.cursor.is_multiple_of(self.width) {
                codes.push_str(" \r");
            }
        }
        self.move_to(self.place_of(line.cursor), &mut codes);
        codes
    }

    /// The codes that show `line` with nothing picked out, and put the cursor after it.
    pub fn leave(&mut self, line: &Line) -> String {
        let mut codes = self.update(line, None);
        self.move_to(self.place_of(line.text.len()), &mut codes);
        codes
    }

    fn place_of(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(self.start, |before| self.drawn[before].2)
    }

    fn draw(&mut self, c: char, marked: bool, codes: &mut String) {
        match c.width() {
            _ if c == '\t' => self.pad_to((self.cursor + 1).next_multiple_of(8), codes),
            None => {
                codes.extend(['^', char::from((c as u8 & 0x7f) ^ 0x40)]);
                self.cursor += 2;
            }
            Some(cells) => {
                if self.cursor % self.width + cells > self.width {
                    self.pad_to(self.cursor + 1, codes);
                }
                let (on, off) = if marked { ("\x1b[1;7m", "\x1b[22;27m") } else { ("", "") };
                let _ = write!(codes, "{on}{c}{off}");
                self.cursor += cells;
            }
        }
        self.drawn.push((c, marked, self.cursor));
    }

    fn pad_to(&mut self, place: usize, codes: &mut String) {
        codes.extend(std::iter::repeat_n(' ', place.saturating_sub(self.cursor)));
        self.cursor = self.cursor.max(place);
    }

    fn move_to(&mut self, place: usize, codes: &mut String) {
        let rows = (self.cursor / self.width, place / self.width, 'A', 'B');
        let columns = (self.cursor % self.width, place % self.width, 'D', 'C');
        for (from, to, back, forward) in [rows, columns] {
            if from != to {
                let direction = if to < from { back } else { forward };
                let _ = write!(codes, "\x1b[{}{direction}", from.abs_diff(to));
            }
        }
        self.cursor = place;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::terminal::blank_screen;

    fn line(text: &str, cursor: usize) -> Line {
        Line { text: text.chars().collect(), cursor }
    }

    #[test]
    fn parentheses_in_strings_and_comments_have_no_partner() {
        let text = r#"(a (b ")\")") c) ; )"#;
        assert_eq!(line(text, 13).matching_parenthesis(), Some(3));
        assert_eq!(line(text, 0).matching_parenthesis(), Some(15));
        assert_eq!(line(text, 8).matching_parenthesis(), None);
        assert_eq!(line(text, 20).matching_parenthesis(), None);
    }

    proptest! {
        #[test]
        fn any_edits_leave_the_screen_as_a_fresh_drawing_would(
            edits in prop::collection::vec(("[ab(\t\x07é漢]{0,30}", 0..30usize), 1..6),
        ) {
            let shown = |edits: &[(String, usize)]| {
                let (mut screen, mut drawing) = (blank_screen(24, 12), Drawing::new(2, 12));
                screen.process(b"> ");
                for (text, cursor) in edits {
                    let line = line(text, text.chars().count().min(*cursor));
                    screen.process(drawing.update(&line, Some(*cursor)).as_bytes());
                }
                let text = screen.screen().contents().replace('\n', "");
                (text.trim_end().to_owned(), screen.screen().cursor_position())
            };
            prop_assert_eq!(shown(&edits), shown(&edits[edits.len() - 1..]));
        }
    }
}
