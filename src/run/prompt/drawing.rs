//! How the line being edited looks on the screen.
//!
//! A place counts cells from the left edge of a first row. The cursor moves only by steps and only
//! the line's own cells are erased, so a prompt in the middle of a program's picture leaves the
//! picture alone, as CP/M's line editor does.

use std::fmt::Write;

use unicode_width::UnicodeWidthChar;

use super::form::Spot;
use super::line::Line;

/// What has been drawn of a prompt and its line.
pub struct Drawing {
    width: usize,
    height: usize,
    shown: Vec<Cell>,
    /// The cursor's place among the cells shown.
    cursor: usize,
    /// The rows left out above them, when the line is taller than the screen.
    hidden_rows: usize,
    /// The place of each character on the form's earlier lines, and the rows that they take.
    above: Vec<usize>,
    rows_above: usize,
    marked_above: Option<usize>,
}

#[derive(Clone, PartialEq)]
struct Cell {
    /// A character with its accents; empty in the second half of a wide one.
    text: String,
    marked: bool,
}

impl Cell {
    fn of(text: impl Into<String>) -> Self {
        Self { text: text.into(), marked: false }
    }

    fn draw(&self, codes: &mut String) {
        let (on, off) = if self.marked { ("\x1b[1;7m", "\x1b[22;27m") } else { ("", "") };
        codes.extend([on, &self.text, off]);
    }
}

impl Drawing {
    /// For a screen of this size, on which `prompt` stands before the cursor.
    pub fn new((columns, rows): (u16, u16), prompt: &str) -> Self {
        let mut drawing = Self {
            width: columns.into(),
            height: rows.into(),
            shown: Vec::new(),
            cursor: 0,
            hidden_rows: 0,
            above: Vec::new(),
            rows_above: 0,
            marked_above: None,
        };
        drawing.follow(prompt);
        drawing
    }

    /// Starts the form's next line, whose `prompt` is on the screen.
    pub fn follow(&mut self, prompt: &str) {
        self.shown = self.lay_out(prompt, &[]).0;
        self.cursor = self.shown.len();
    }

    /// The codes that show `line`, with the parenthesis at `mark` picked out.
    pub fn update(&mut self, prompt: &str, line: &Line, mark: Option<Spot>) -> String {
        let (mut cells, places) = self.lay_out(prompt, &line.text);
        if let Some(Spot::Here(index)) = mark {
            cells[places[index]].marked = true;
        }
        let (row, last_row) = (places[line.cursor] / self.width, cells.len() / self.width);
        let room = self.height.saturating_sub(1).max(1);
        let least_to_hide = |row: usize| (row + 1).saturating_sub(room);
        self.hidden_rows =
            self.hidden_rows.clamp(least_to_hide(row), row).min(least_to_hide(last_row));
        let hidden = self.hidden_rows * self.width;
        cells.truncate(hidden + room * self.width);
        cells.drain(..hidden);

        let mut codes = String::new();
        self.show(cells, places[line.cursor] - hidden, &mut codes);
        self.mark_above(mark, &mut codes);
        codes
    }

    /// The codes that show all of `line` and then `suffix`, and start a new row.
    pub fn leave(&mut self, prompt: &str, line: &Line, suffix: &str) -> String {
        let text: Vec<_> = line.text.iter().copied().chain(suffix.chars()).collect();
        let (cells, places) = self.lay_out(prompt, &text);
        let (end, mut codes) = (cells.len(), String::new());
        self.mark_above(None, &mut codes);
        self.hidden_rows = 0;
        self.show(cells, end, &mut codes);
        if end == 0 || !end.is_multiple_of(self.width) {
            codes.push_str("\r\n");
        }
        let origin = self.rows_above * self.width;
        self.above.extend(places[..line.text.len()].iter().map(|place| origin + place));
        self.rows_above += end.div_ceil(self.width).max(1);
        self.follow("");
        codes
    }

    /// Takes the screen's present size. If the line must wrap anew, gives the codes that wipe it.
    /// Like other line editors, this assumes that the terminal has wrapped its rows again.
    pub fn resize(&mut self, size: (u16, u16)) -> String {
        let (width, mut codes) = (usize::from(size.0), String::new());
        self.height = size.1.into();
        if width != self.width {
            let old = std::mem::replace(self, Self::new(size, ""));
            if old.shown.len() < width.min(old.width) {
                (self.shown, self.cursor) = (old.shown, old.cursor);
            } else {
                step(old.cursor / width, 0, ['A', 'B'], &mut codes);
                codes.push_str("\r\x1b[J");
            }
        }
        codes
    }

    /// The cells of `prompt` and `text`, and the place of each character of `text` and of its end.
    fn lay_out(&self, prompt: &str, text: &[char]) -> (Vec<Cell>, Vec<usize>) {
        let mut cells = Vec::new();
        for c in prompt.chars() {
            self.place(c, &mut cells);
        }
        let mut places: Vec<_> = text.iter().map(|&c| self.place(c, &mut cells)).collect();
        places.push(cells.len());
        (cells, places)
    }

    fn place(&self, c: char, cells: &mut Vec<Cell>) -> usize {
        if c.width() == Some(2) && (cells.len() + 1).is_multiple_of(self.width) {
            cells.push(Cell::of(' '));
        }
        let place = cells.len();
        match c.width() {
            _ if c == '\t' => cells.resize((place + 1).next_multiple_of(8), Cell::of(' ')),
            None => cells.extend(['^', char::from((c as u8 & 0x7f) ^ 0x40)].map(Cell::of)),
            Some(0) => {
                if let Some(letter) = cells.iter_mut().rfind(|cell| !cell.text.is_empty()) {
                    letter.text.push(c);
                }
            }
            Some(2) => cells.extend([Cell::of(c), Cell::of("")]),
            Some(_) => cells.push(Cell::of(c)),
        }
        place
    }

    /// Draws from the first cell that changes.
    fn show(&mut self, cells: Vec<Cell>, cursor: usize, codes: &mut String) {
        let unchanged = cells.iter().zip(&self.shown).take_while(|(new, old)| new == old).count();
        let end = cells.len().max(self.shown.len());
        if unchanged < end {
            self.move_to(unchanged, codes);
            cells[unchanged..].iter().for_each(|cell| cell.draw(codes));
            codes.extend(std::iter::repeat_n(' ', end - cells.len()));
            // After the last column a terminal waits for one more character before it wraps.
            if end.is_multiple_of(self.width) {
                codes.push_str(" \r");
            }
            self.cursor = end;
        }
        self.shown = cells;
        self.move_to(cursor, codes);
    }

    fn mark_above(&mut self, mark: Option<Spot>, codes: &mut String) {
        let wanted = match mark {
            Some(Spot::Above(back)) => self.above.len().checked_sub(back).map(|at| self.above[at]),
            _ => None,
        };
        let before = std::mem::replace(&mut self.marked_above, wanted);
        if before == wanted {
            return;
        }
        let cursor = self.rows_above * self.width + self.cursor;
        let last_row = self.rows_above + self.shown.len() / self.width;
        let on_screen = |place: &usize| last_row - place / self.width < self.height;
        for (place, marked) in [(before, false), (wanted, true)] {
            if let Some(place) = place.filter(on_screen) {
                self.travel(cursor, place, codes);
                Cell { text: "(".to_owned(), marked }.draw(codes);
                codes.push('\r');
                self.travel(place - place % self.width, cursor, codes);
            }
        }
    }

    fn move_to(&mut self, place: usize, codes: &mut String) {
        self.travel(self.cursor, place, codes);
        self.cursor = place;
    }

    fn travel(&self, from: usize, to: usize, codes: &mut String) {
        step(from / self.width, to / self.width, ['A', 'B'], codes);
        step(from % self.width, to % self.width, ['D', 'C'], codes);
    }
}

fn step(from: usize, to: usize, [back, forward]: [char; 2], codes: &mut String) {
    if from != to {
        let _ =
            write!(codes, "\x1b[{}{}", from.abs_diff(to), if to < from { back } else { forward });
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::terminal::blank_screen;

    proptest! {
        #[test]
        fn any_edits_leave_the_screen_as_a_fresh_drawing_would(
            edits in prop::collection::vec(("[ab(\t\x07é漢]{0,30}", 0..30usize), 1..6),
        ) {
            let shown = |edits: &[(String, usize)]| {
                let (mut screen, mut drawing) = (blank_screen(24, 12), Drawing::new((12, 24), "> "));
                screen.process(b"> ");
                for (text, cursor) in edits {
                    let line = Line::new(text, text.chars().count().min(*cursor));
                    let mark = line.cursor.checked_sub(1).map(Spot::Here);
                    screen.process(drawing.update("> ", &line, mark).as_bytes());
                }
                let text = screen.screen().contents().replace('\n', "");
                (text.trim_end().to_owned(), screen.screen().cursor_position())
            };
            prop_assert_eq!(shown(&edits), shown(&edits[edits.len() - 1..]));
        }
    }

    #[test]
    fn a_line_taller_than_the_screen_shows_the_part_at_the_cursor() {
        let (mut screen, mut drawing) = (blank_screen(3, 4), Drawing::new((4, 3), ""));
        for (cursor, rows, place) in
            [(16, "mnop|", (1, 0)), (0, "abcd|efgh", (0, 0)), (9, "efgh|ijkl", (1, 1))]
        {
            let line = Line::new("abcdefghijklmnop", cursor);
            screen.process(drawing.update("", &line, None).as_bytes());
            let shown = screen.screen().rows(0, 4).take(2).map(|row| row.trim_end().to_owned());
            assert_eq!(shown.collect::<Vec<_>>().join("|"), rows);
            assert_eq!(screen.screen().cursor_position(), place);
        }
    }
}
