//! What an ANSI terminal would show after a run.

use std::num::NonZeroU16;

const ROWS: NonZeroU16 = NonZeroU16::new(24).unwrap();
const COLUMNS: NonZeroU16 = NonZeroU16::new(80).unwrap();

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    pub text: String,
    pub inverse: bool,
    pub bold: bool,
}

/// Every cell of the screen, row by row, once `console` (with LF line ends) has been written to it.
pub fn after(console: &[u8]) -> Vec<Vec<Cell>> {
    let mut terminal = vt100::Parser::new(ROWS, COLUMNS, 0);
    for piece in console.split_inclusive(|&byte| byte == b'\n') {
        terminal.process(piece);
        if piece.ends_with(b"\n") {
            terminal.process(b"\r");
        }
    }
    let cell = |cell: &vt100::Cell| Cell {
        text: if cell.has_contents() { cell.contents() } else { " " }.to_owned(),
        inverse: cell.inverse(),
        bold: cell.bold(),
    };
    let row = |row| {
        (0..COLUMNS.get())
            .filter_map(|column| terminal.screen().cell(row, column))
            .map(cell)
            .collect()
    };
    (0..ROWS.get()).map(row).collect()
}
