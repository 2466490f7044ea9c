//! Screen codes: from a period terminal's to the ANSI ones that the host's understands.

use std::io::Write;

use super::TerminalKind;

const ESC: u8 = 0x1b;

/// Rewrites a program's output one byte at a time, so a code may be split over any writes.
pub struct Translator {
    kind: TerminalKind,
    state: State,
}

#[derive(Clone, Copy)]
enum State {
    Text,
    Escape,
    Row,
    Column {
        row: u8,
    },
    /// The code named by this letter takes one more byte.
    Argument(u8),
}

impl Translator {
    pub fn new(kind: TerminalKind) -> Self {
        Self { kind, state: State::Text }
    }

    /// Appends the ANSI form of `bytes` to `out`.
    pub fn translate(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        if self.kind == TerminalKind::Ansi {
            return out.extend_from_slice(bytes);
        }
        for &byte in bytes {
            self.state = self.step(byte, out);
        }
    }

    fn step(&self, byte: u8, out: &mut Vec<u8>) -> State {
        let adm3a = self.kind == TerminalKind::Adm3a;
        match (self.state, byte) {
            (State::Text | State::Escape, ESC) => return State::Escape,
            (State::Text, _) => match adm3a_control(byte).filter(|_| adm3a) {
                Some(code) => out.extend_from_slice(code.as_bytes()),
                None => out.push(byte),
            },
            // XLISP's own samples write VT100 codes while its manual reads VT52 keys.
            (State::Escape, b'[') => out.extend_from_slice(b"\x1b["),
            (State::Escape, b'=') if adm3a => return State::Row,
            (State::Escape, b'B' | b'C' | b'G' | b'.') if adm3a => return State::Argument(byte),
            (State::Escape, _) if adm3a => out.extend_from_slice(adm3a_escape(byte).as_bytes()),
            (State::Escape, b'Y') => return State::Row,
            (State::Escape, b'x' | b'y') => return State::Argument(byte),
            (State::Escape, _) => out.extend_from_slice(vt52_escape(byte).as_bytes()),
            (State::Row, _) => return State::Column { row: byte },
            (State::Column { row }, _) => {
                let place = |byte: u8| (byte & 0x7f).saturating_sub(b' ') + 1;
                // Writing to a vector cannot fail.
                let _ = write!(out, "\x1b[{};{}H", place(row), place(byte));
            }
            (State::Argument(code), _) => out.extend_from_slice(mode(code, byte).as_bytes()),
        }
        State::Text
    }
}

const UP: &str = "\x1b[A";
const RIGHT: &str = "\x1b[C";
const HOME: &str = "\x1b[H";
const CLEAR: &str = "\x1b[H\x1b[2J";
const ERASE_BELOW: &str = "\x1b[J";
const ERASE_RIGHT: &str = "\x1b[K";
const INSERT_LINE: &str = "\x1b[L";
const DELETE_LINE: &str = "\x1b[M";
const DELETE_CHARACTER: &str = "\x1b[P";
const SAVE_CURSOR: &str = "\x1b7";
const RESTORE_CURSOR: &str = "\x1b8";
const SHOW_CURSOR: &str = "\x1b[?25h";
const HIDE_CURSOR: &str = "\x1b[?25l";
const REVERSE: &str = "\x1b[7m";
const NOT_REVERSE: &str = "\x1b[27m";
const DIM: &str = "\x1b[2m";
const NOT_DIM: &str = "\x1b[22m";
const UNDERLINE: &str = "\x1b[4m";
const NOT_UNDERLINE: &str = "\x1b[24m";

/// A terminal ignores a code that it does not know, so those give nothing.
fn vt52_escape(letter: u8) -> &'static str {
    match letter {
        b'A' => UP,
        b'B' => "\x1b[B",
        b'C' => RIGHT,
        b'D' => "\x1b[D",
        b'F' => "\x1b(0",
        b'G' => "\x1b(B",
        b'H' => HOME,
        b'I' => "\x1bM",
        b'J' => ERASE_BELOW,
        b'K' => ERASE_RIGHT,
        // The Heath H19's additions.
        b'E' => CLEAR,
        b'L' => INSERT_LINE,
        b'M' => DELETE_LINE,
        b'N' => DELETE_CHARACTER,
        b'@' => "\x1b[4h",
        b'O' => "\x1b[4l",
        b'b' => "\x1b[1J",
        b'l' => "\x1b[2K",
        b'o' => "\x1b[1K",
        b'j' => SAVE_CURSOR,
        b'k' => RESTORE_CURSOR,
        b'p' => REVERSE,
        b'q' => NOT_REVERSE,
        b'v' => "\x1b[?7h",
        b'w' => "\x1b[?7l",
        _ => "",
    }
}

fn adm3a_control(byte: u8) -> Option<&'static str> {
    Some(match byte {
        0x0b => UP,
        0x0c => RIGHT,
        0x1a => CLEAR,
        0x1e => HOME,
        // The Kaypro's additions.
        0x17 => ERASE_BELOW,
        0x18 => ERASE_RIGHT,
        _ => return None,
    })
}

/// The additions of the Kaypro, the Osborne and the TeleVideo terminals.
fn adm3a_escape(letter: u8) -> &'static str {
    match letter {
        b'E' => INSERT_LINE,
        b'R' => DELETE_LINE,
        b'Q' => "\x1b[@",
        b'W' => DELETE_CHARACTER,
        b'T' | b't' => ERASE_RIGHT,
        b'Y' | b'y' => ERASE_BELOW,
        b'*' | b'+' | b':' | b';' => CLEAR,
        b')' => DIM,
        b'(' => NOT_DIM,
        b'l' => UNDERLINE,
        b'm' => NOT_UNDERLINE,
        b'j' => REVERSE,
        b'k' => NOT_REVERSE,
        _ => "",
    }
}

/// The codes that set or clear a numbered mode: the Kaypro's `B` and `C`, the TeleVideo's `G`,
/// and the H19's `x` and `y`.
fn mode(code: u8, argument: u8) -> &'static str {
    match (code, argument) {
        (b'B', b'0') | (b'G', b'4') => REVERSE,
        (b'C', b'0') => NOT_REVERSE,
        (b'B', b'1') => DIM,
        (b'C', b'1') => NOT_DIM,
        (b'B', b'2') | (b'G', b'2') => "\x1b[5m",
        (b'C', b'2') => "\x1b[25m",
        (b'B', b'3') | (b'G', b'8') => UNDERLINE,
        (b'C', b'3') => NOT_UNDERLINE,
        (b'B', b'4') | (b'y', b'5') => SHOW_CURSOR,
        (b'C', b'4') | (b'x', b'5') => HIDE_CURSOR,
        (b'B', b'6') => SAVE_CURSOR,
        (b'C', b'6') => RESTORE_CURSOR,
        (b'G', b'0') => "\x1b[0m",
        _ => "",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The screen after `bytes`, written one at a time.
    fn screen(kind: TerminalKind, bytes: &[u8]) -> String {
        let (mut translator, mut ansi) = (Translator::new(kind), Vec::new());
        bytes.chunks(1).for_each(|byte| translator.translate(byte, &mut ansi));
        let mut parser = crate::terminal::blank_screen(24, 80);
        parser.process(&ansi);
        parser.screen().contents()
    }

    #[test]
    fn one_picture_in_three_sets_of_codes() {
        let picture = "c\n    b\n   a";
        let ansi = b"junk\x1b[H\x1b[J\x1b[3;4Haxx\x08\x08\x1b[K\x1b[Ab\x1b[Hc";
        assert_eq!(screen(TerminalKind::Ansi, ansi), picture);
        let vt52 = b"junk\x1bH\x1bJ\x1bY\"#axx\x1bD\x1bD\x1bK\x1bAb\x1bHc";
        assert_eq!(screen(TerminalKind::Vt52, vt52), picture);
        let adm3a = b"junk\x1a\x1b=\"#axx\x08\x08\x18\x0b\x1bB0b\x1bC0\x1ec";
        assert_eq!(screen(TerminalKind::Adm3a, adm3a), picture);
        assert_eq!(screen(TerminalKind::Vt52, ansi), picture);
    }

    #[test]
    fn an_unknown_code_shows_nothing() {
        assert_eq!(screen(TerminalKind::Vt52, b"a\x1b#b\x1bx1c"), "abc");
        assert_eq!(screen(TerminalKind::Adm3a, b"a\x1b#b\x1b.1c"), "abc");
    }
}
