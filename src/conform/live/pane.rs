//! One engine's screen, and its part of the display.

use std::fmt::Write;

use crossterm::style::{Attribute, Color, ContentStyle, Stylize};

use crate::terminal::{TerminalKind, Translator, blank_screen};

/// The screen that a program assumes when it places the cursor.
const FULL_SCREEN: Size = Size { rows: 24, columns: 80 };
/// The output that is kept to draw the screen afresh, at a new size or with a mark in it.
const KEPT_OUTPUT: usize = 256 << 10;
/// A mark ends with its line, or after this many characters.
const LONGEST_MARK: usize = 80;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Size {
    pub rows: u16,
    pub columns: u16,
}

/// Text wraps at the pane's edge. Once a program places the cursor it gets a full screen, of which
/// a smaller pane shows the part where it last wrote.
pub struct Pane {
    kind: TerminalKind,
    size: Size,
    screen: Screen,
    output: Vec<u8>,
    /// How many bytes came before `output`.
    offset: usize,
    mark_at: Option<usize>,
    full_screen: bool,
    /// The screen's row and column at the pane's top left.
    corner: (u16, u16),
}

struct Screen {
    parser: vt100::Parser,
    translator: Translator,
    sequence: Sequence,
    mark_left: usize,
    places_cursor: bool,
}

/// How far into an ANSI code the output is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sequence {
    Outside,
    Escape,
    Parameters,
}

impl Screen {
    fn new(kind: TerminalKind, size: Size) -> Self {
        Self {
            parser: blank_screen(size.rows, size.columns),
            translator: Translator::new(kind),
            sequence: Sequence::Outside,
            mark_left: 0,
            places_cursor: false,
        }
    }

    fn show(&mut self, bytes: &[u8]) {
        let (mut ansi, mut marked) = (Vec::new(), Vec::new());
        self.translator.translate(bytes, &mut ansi);
        for byte in ansi {
            if self.sequence == Sequence::Outside && self.mark_left > 0 && byte >= b' ' {
                self.mark_left -= 1;
                marked.extend([&b"\x1b[7;31m"[..], &[byte], b"\x1b[27;39m"].concat());
                continue;
            }
            marked.push(byte);
            self.mark_left *= usize::from(byte != b'\n');
            self.places_cursor |= self.sequence == Sequence::Parameters && b"Hf".contains(&byte);
            self.sequence = match (self.sequence, byte) {
                (_, 0x1b) => Sequence::Escape,
                (Sequence::Escape, b'[') | (Sequence::Parameters, ..b'@') => Sequence::Parameters,
                _ => Sequence::Outside,
            };
        }
        self.parser.process(&marked);
    }
}

impl Pane {
    pub fn new(kind: TerminalKind, size: Size) -> Self {
        Self {
            kind,
            size,
            screen: Screen::new(kind, size),
            output: Vec::new(),
            offset: 0,
            mark_at: None,
            full_screen: false,
            corner: (0, 0),
        }
    }

    pub fn show(&mut self, bytes: &[u8]) {
        if self.output.len() > 2 * KEPT_OUTPUT {
            self.offset += self.output.drain(..KEPT_OUTPUT).len();
        }
        self.output.extend_from_slice(bytes);
        self.screen.show(bytes);
        if self.screen.places_cursor && !std::mem::replace(&mut self.full_screen, true) {
            self.replay();
        }
    }

    pub fn resize(&mut self, size: Size) {
        if std::mem::replace(&mut self.size, size) != size {
            self.replay();
        }
    }

    /// Picks out the text that starts `offset` bytes into the output.
    pub fn mark(&mut self, offset: Option<usize>) {
        if std::mem::replace(&mut self.mark_at, offset) != offset {
            self.replay();
        }
    }

    /// Whether the screen has text to the left or the right of the pane.
    pub fn is_cropped(&self) -> bool {
        let (screen, left) = (self.screen.parser.screen(), self.corner.1);
        let right = left + self.size.columns;
        let mut beside =
            screen.rows(0, left).chain(screen.rows(right, screen.size().1.get() - right));
        beside.any(|row| !row.trim().is_empty())
    }

    fn replay(&mut self) {
        let least = if self.full_screen { FULL_SCREEN } else { self.size };
        let (rows, columns) =
            (self.size.rows.max(least.rows), self.size.columns.max(least.columns));
        self.screen = Screen::new(self.kind, Size { rows, columns });
        self.corner = (0, 0);
        let mark_at = self.mark_at.and_then(|at| at.checked_sub(self.offset));
        let (plain, marked) = self.output.split_at(mark_at.unwrap_or(self.output.len()));
        self.screen.show(plain);
        self.screen.mark_left = mark_at.map_or(0, |_| LONGEST_MARK);
        self.screen.show(marked);
    }

    /// Each row of the pane, with its colours and its cursor, exactly as wide as the pane.
    pub fn rows(&mut self) -> Vec<String> {
        let screen = self.screen.parser.screen();
        let (row, column) = screen.cursor_position();
        let follow = |corner: u16, cursor: u16, shown: u16, all: u16| {
            corner.clamp((cursor + 1).saturating_sub(shown), cursor).min(all - shown)
        };
        self.corner = (
            follow(self.corner.0, row, self.size.rows, screen.size().0.get()),
            follow(self.corner.1, column, self.size.columns, screen.size().1.get()),
        );
        let cursor = (!screen.hide_cursor()).then_some((row, column));
        let draw_row = |row| {
            let mut runs: Vec<(ContentStyle, String)> = Vec::new();
            for column in (self.corner.1..).take(self.size.columns.into()) {
                let cell = screen.cell(row, column);
                let mut style = cell.map(style_of).unwrap_or_default();
                if cursor == Some((row, column)) {
                    style.attributes.toggle(Attribute::Reverse);
                }
                let text = cell.filter(|cell| cell.has_contents() && !cell.is_wide());
                let text = text.map_or(" ", vt100::Cell::contents);
                match runs.last_mut().filter(|run| run.0 == style) {
                    Some(run) => run.1.push_str(text),
                    None => runs.push((style, text.to_owned())),
                }
            }
            runs.into_iter().fold(String::new(), |mut drawn, (style, text)| {
                let _ = write!(drawn, "{}", style.apply(text));
                drawn
            })
        };
        (self.corner.0..).take(self.size.rows.into()).map(draw_row).collect()
    }
}

fn style_of(cell: &vt100::Cell) -> ContentStyle {
    let colour = |colour| match colour {
        vt100::Color::Default => None,
        vt100::Color::Idx(index) => Some(Color::AnsiValue(index)),
        vt100::Color::Rgb(r, g, b) => Some(Color::Rgb { r, g, b }),
    };
    let coloured = ContentStyle {
        foreground_color: colour(cell.fgcolor()),
        background_color: colour(cell.bgcolor()),
        ..ContentStyle::default()
    };
    let attributes = [
        (cell.bold(), Attribute::Bold),
        (cell.dim(), Attribute::Dim),
        (cell.underline(), Attribute::Underlined),
        (cell.inverse(), Attribute::Reverse),
    ];
    let set = attributes.into_iter().filter(|(on, _)| *on);
    set.fold(coloured, |style, (_, attribute)| style.attribute(attribute))
}
