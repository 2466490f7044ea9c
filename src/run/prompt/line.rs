//! The text of the line being edited.

use unicode_width::UnicodeWidthChar;

/// A line with a cursor in it.
#[derive(Default)]
pub struct Line {
    pub text: Vec<char>,
    pub cursor: usize,
}

impl Line {
    #[cfg(test)]
    pub fn new(text: &str, cursor: usize) -> Self {
        Self { text: text.chars().collect(), cursor }
    }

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

    /// The place one character back. An accent goes with its letter.
    pub fn previous_character(&self) -> usize {
        self.text[..self.cursor].iter().rposition(|c| c.width() != Some(0)).unwrap_or(0)
    }

    pub fn next_character(&self) -> usize {
        let after = self.text[self.cursor..].iter().skip(1).skip_while(|c| c.width() == Some(0));
        self.text.len() - after.count()
    }
}

fn in_name(c: char) -> bool {
    !c.is_whitespace() && !"()'`,\";".contains(c)
}
