//! Keys: from the bytes that the host's terminal sends to the bytes that a period one would.
// Windows hands over whole keys, so nothing there parses bytes.
#![cfg_attr(windows, allow(dead_code))]

use super::TerminalKind;

const ESC: u8 = 0x1b;
pub const BACKSPACE: u8 = 0x08;
pub const DELETE: u8 = 0x7f;

/// The control key for `letter`, as in `control(b'C')`.
pub const fn control(letter: u8) -> u8 {
    letter & 0x1f
}

/// One press of a key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Key {
    /// An ASCII character or control code. Backspace is 08h, whatever the host sends.
    Byte(u8),
    /// A character outside ASCII.
    Char(char),
    /// An ASCII key pressed with Alt, or straight after Escape.
    Alt(u8),
    Up,
    Down,
    Right,
    Left,
    Home,
    End,
    Insert,
    Delete,
    PageUp,
    PageDown,
    Function(u8),
    /// Any other sequence, as the host sent it.
    Other(Vec<u8>),
}

/// What an ANSI terminal sends for the keys that have names. The first row for a key is the one
/// that programs are given; the later ones are other terminals' spellings.
const ANSI: &[(&[u8], Key)] = &[
    (b"\x1b[A", Key::Up),
    (b"\x1b[B", Key::Down),
    (b"\x1b[C", Key::Right),
    (b"\x1b[D", Key::Left),
    (b"\x1b[H", Key::Home),
    (b"\x1b[F", Key::End),
    (b"\x1b[2~", Key::Insert),
    (b"\x1b[3~", Key::Delete),
    (b"\x1b[5~", Key::PageUp),
    (b"\x1b[6~", Key::PageDown),
    (b"\x1bOP", Key::Function(1)),
    (b"\x1bOQ", Key::Function(2)),
    (b"\x1bOR", Key::Function(3)),
    (b"\x1bOS", Key::Function(4)),
    (b"\x1b[15~", Key::Function(5)),
    (b"\x1b[17~", Key::Function(6)),
    (b"\x1b[18~", Key::Function(7)),
    (b"\x1b[19~", Key::Function(8)),
    (b"\x1b[20~", Key::Function(9)),
    (b"\x1b[21~", Key::Function(10)),
    (b"\x1b[23~", Key::Function(11)),
    (b"\x1b[24~", Key::Function(12)),
    (b"\x1bOA", Key::Up),
    (b"\x1bOB", Key::Down),
    (b"\x1bOC", Key::Right),
    (b"\x1bOD", Key::Left),
    (b"\x1bOH", Key::Home),
    (b"\x1bOF", Key::End),
    (b"\x1b[1~", Key::Home),
    (b"\x1b[4~", Key::End),
    (b"\x1b[7~", Key::Home),
    (b"\x1b[8~", Key::End),
    (b"\x1b[11~", Key::Function(1)),
    (b"\x1b[12~", Key::Function(2)),
    (b"\x1b[13~", Key::Function(3)),
    (b"\x1b[14~", Key::Function(4)),
];

/// No key's sequence is longer, so a longer one is cut rather than waited for.
const LONGEST_SEQUENCE: usize = 32;

impl Key {
    /// Reads the first key in `bytes`, and says how many bytes it took. Gives `None` if they end
    /// inside a key and `more_may_come`: only time tells Escape from the start of an arrow.
    pub fn parse(bytes: &[u8], more_may_come: bool) -> Option<(Self, usize)> {
        let whole = match *bytes {
            [] => return None,
            [ESC] => None,
            [ESC, b'[', ..] => bytes
                .iter()
                .take(LONGEST_SEQUENCE)
                .skip(2)
                .position(|byte| !(0x20..0x40).contains(byte))
                .filter(|&last| bytes[last + 2].is_ascii_graphic())
                .map(|last| Self::sequence(&bytes[..last + 3])),
            [ESC, b'O'] => None,
            [ESC, b'O', last, ..] if last.is_ascii_graphic() => Some(Self::sequence(&bytes[..3])),
            [ESC, DELETE, ..] => Some((Self::Alt(BACKSPACE), 2)),
            [ESC, next, ..] if next.is_ascii_graphic() => Some((Self::Alt(next), 2)),
            [DELETE, ..] => Some((Self::Byte(BACKSPACE), 1)),
            [first, ..] if first.is_ascii() => Some((Self::Byte(first), 1)),
            _ => bytes[..bytes.len().min(4)]
                .utf8_chunks()
                .next()
                .and_then(|chunk| chunk.valid().chars().next())
                .map(|c| (Self::Char(c), c.len_utf8())),
        };
        if whole.is_some() || more_may_come {
            return whole;
        }
        Some(match *bytes {
            [ESC, next, ..] => (Self::Alt(next), 2),
            [ESC] => (Self::Byte(ESC), 1),
            _ => (Self::Other(bytes[..1].to_vec()), 1),
        })
    }

    fn sequence(bytes: &[u8]) -> (Self, usize) {
        let named = ANSI.iter().find(|(sequence, _)| *sequence == bytes);
        let key = named.map_or_else(|| Self::Other(bytes.to_vec()), |(_, key)| key.clone());
        (key, bytes.len())
    }

    /// What a terminal of this `kind` sends for the key: nothing, if it has no such key.
    pub fn bytes(&self, kind: TerminalKind) -> Vec<u8> {
        match (self, kind) {
            (Self::Byte(byte), _) => vec![*byte],
            (Self::Char(c), _) => c.to_string().into_bytes(),
            (Self::Alt(byte), _) => vec![ESC, *byte],
            (Self::Other(bytes), TerminalKind::Ansi) => bytes.clone(),
            (_, TerminalKind::Ansi) => ANSI
                .iter()
                .find(|(_, key)| key == self)
                .map_or_else(Vec::new, |(sequence, _)| sequence.to_vec()),
            (_, TerminalKind::Vt52) => self.on_vt52(),
            (_, TerminalKind::Adm3a) => self.on_adm3a(),
        }
    }

    /// The control key that does this key's job in WordStar and the editors that follow it.
    pub fn in_wordstar(&self) -> Option<Vec<u8>> {
        let letters: &[u8] = match self {
            Self::Up => b"E",
            Self::Down => b"X",
            Self::Left => b"S",
            Self::Right => b"D",
            Self::Home => b"QS",
            Self::End => b"QD",
            Self::PageUp => b"R",
            Self::PageDown => b"C",
            Self::Insert => b"V",
            Self::Delete => b"G",
            Self::Byte(BACKSPACE) => return Some(vec![DELETE]),
            _ => return None,
        };
        Some(letters.iter().copied().map(control).collect())
    }

    fn on_vt52(&self) -> Vec<u8> {
        let last = match *self {
            Self::Up => b'A',
            Self::Down => b'B',
            Self::Right => b'C',
            Self::Left => b'D',
            Self::Home => b'H',
            Self::Insert => b'@',
            Self::Function(n @ 1..=8) => b'P' + (n - 1),
            Self::Delete => return vec![DELETE],
            _ => return Vec::new(),
        };
        vec![ESC, last]
    }

    fn on_adm3a(&self) -> Vec<u8> {
        match *self {
            Self::Up => vec![control(b'K')],
            Self::Down => vec![control(b'J')],
            Self::Right => vec![control(b'L')],
            Self::Left => vec![control(b'H')],
            Self::Home => vec![control(b'^')],
            Self::Delete => vec![DELETE],
            // The ADM-3A has no function keys; these are its successors'.
            Self::Function(n @ 1..=11) => vec![control(b'A'), b'@' + (n - 1), b'\r'],
            _ => Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn typed(mut bytes: &[u8], kind: TerminalKind) -> Vec<u8> {
        let mut sent = Vec::new();
        while let Some((key, length)) = Key::parse(bytes, false) {
            sent.extend(key.bytes(kind));
            bytes = &bytes[length..];
        }
        sent
    }

    #[test]
    fn each_terminal_sends_its_own_codes() {
        let keys = b"\x1b[A\x1bOB\x1b[C\x1b[D\x1b[1~\x1b[3~\x1bOP\x7f";
        let ansi = b"\x1b[A\x1b[B\x1b[C\x1b[D\x1b[H\x1b[3~\x1bOP\x08";
        assert_eq!(typed(keys, TerminalKind::Ansi), ansi);
        let vt52 = b"\x1bA\x1bB\x1bC\x1bD\x1bH\x7f\x1bP\x08";
        assert_eq!(typed(keys, TerminalKind::Vt52), vt52);
        let adm3a = b"\x0b\n\x0c\x08\x1e\x7f\x01@\r\x08";
        assert_eq!(typed(keys, TerminalKind::Adm3a), adm3a);
    }

    #[test]
    fn escape_waits_for_the_rest_of_a_key_but_not_for_ever() {
        for start in [&b"\x1b"[..], b"\x1b[", b"\x1b[1", b"\x1bO", b"\xc3"] {
            assert_eq!(Key::parse(start, true), None);
            assert_eq!(typed(start, TerminalKind::Ansi), start);
        }
    }

    #[test]
    fn text_and_control_keys_pass_unchanged() {
        let keys = "a\x1b\x1b\x1bA\x00\x03\r\né€\x1b\r".as_bytes();
        assert_eq!(typed(keys, TerminalKind::Vt52), keys);
    }
}
