//! The live view's layout: two titles, two panes and a status line.

use std::io::{self, Write};

use crossterm::cursor::{Hide, MoveTo};
use crossterm::queue;
use crossterm::style::{Color, ContentStyle, Print, Stylize};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::pane::{Pane, Size};
use crate::failure::printable;
use crate::terminal;

const KEYS: &str = " ^S save as a case  ^\\ leave ";
const CROPPED: &str = " cropped ";

/// The real screen. Only the rows that change are drawn again.
#[derive(Default)]
pub struct Display {
    drawn: Vec<String>,
    /// The screen's size and the count of suspensions at the last drawing.
    drawn_at: ((u16, u16), usize),
}

/// The size of each pane on the screen as it is now.
pub fn pane_size() -> Size {
    let (columns, rows) = terminal::size();
    Size { rows: rows.saturating_sub(2).max(2), columns: ((columns - 1) / 2).max(2) }
}

fn screen_now() -> ((u16, u16), usize) {
    (terminal::size(), terminal::resume_count())
}

impl Display {
    /// Whether the screen is still as it was drawn.
    pub fn is_current(&self) -> bool {
        self.drawn_at == screen_now()
    }

    pub fn draw(
        &mut self,
        panes: &mut [Pane; 2],
        titles: [String; 2],
        status: &str,
        colour: Color,
    ) -> io::Result<()> {
        let mut codes = Vec::new();
        let now = screen_now();
        if std::mem::replace(&mut self.drawn_at, now) != now {
            self.drawn.clear();
            queue!(codes, Hide, Print("\x1b[2J"))?;
        }
        let size = pane_size();
        let width = usize::from(size.columns);
        let bar = ContentStyle::new().reverse();
        let [left, right] = panes.each_mut().map(|pane| {
            pane.resize(size);
            pane.rows()
        });
        let [left_title, right_title] = [0, 1].map(|side| {
            let crop = if panes[side].is_cropped() { CROPPED } else { "" };
            bar.bold().apply(with_tail(&titles[side], crop, width))
        });
        let mut rows = vec![format!("{left_title}│{right_title}")];
        rows.extend(left.iter().zip(&right).map(|(left, right)| format!("{left}│{right}")));
        rows.push(bar.with(colour).apply(with_tail(status, KEYS, 2 * width + 1)).to_string());

        for (number, row) in (0..).zip(&rows) {
            if self.drawn.get(usize::from(number)) != Some(row) {
                queue!(codes, MoveTo(0, number), Print(row))?;
            }
        }
        self.drawn = rows;
        let mut stdout = io::stdout();
        stdout.write_all(&codes).and_then(|()| stdout.flush())
    }
}

/// `text` in exactly `width` cells, which end with `tail` if there is room for both.
fn with_tail(text: &str, tail: &str, width: usize) -> String {
    let tail = if 1 + text.width() + tail.len() <= width { tail } else { "" };
    fit(text, width - tail.len()) + tail
}

/// `text` as one harmless line of exactly `width` cells.
fn fit(text: &str, width: usize) -> String {
    let (mut line, mut room) = (String::new(), width);
    for c in format!(" {}", printable(text).replace('\n', " ")).chars() {
        let Some(left) = room.checked_sub(c.width().unwrap_or(0)) else {
            break;
        };
        line.push(c);
        room = left;
    }
    line + &" ".repeat(room)
}
