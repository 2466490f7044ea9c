//! Program text, from files as people save them.

use crate::base::{Dialect, Error, ErrorKind, Location, Token};

const CONTROL_Z: char = '\x1a';
/// CP/M keeps a file in records of this size.
pub(crate) const RECORD_BYTES: usize = 128;
/// How WordStar ends a line that it has wrapped: CR with the high bit set, and LF.
const SOFT_RETURN: &[u8] = b"\x8D\n";
/// Windows-1252 from 80h to 9Fh; elsewhere it is Latin-1.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// A named piece of program text with LF line ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: String,
    title: Option<String>,
    text: String,
    /// It was read as under CP/M, and fills its last record with no control-Z.
    lacks_end_mark: bool,
}

impl Source {
    /// Decodes a file: UTF-8 or UTF-16 with or without a byte-order mark, or WordStar's text
    /// if it has a soft return, or else Windows-1252; LF, CRLF or CR line ends. The text stops at a
    /// control-Z, NULs are dropped, and the last line gets an end.
    pub fn new(name: impl Into<String>, bytes: impl AsRef<[u8]>) -> Self {
        let mut text = decode(bytes.as_ref());
        text.truncate(text.find(CONTROL_Z).unwrap_or(text.len()));
        text.retain(|character| character != '\0');
        if text.contains('\r') {
            // CR CR LF is what a CRLF file becomes after one conversion too many.
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        }
        if !text.is_empty() && !text.ends_with('\n') {
            text.push('\n');
        }
        Self { name: name.into(), title: None, text, lacks_end_mark: false }
    }

    /// Reads a file as XLISP's C library did under CP/M: seven bits of each byte up to a control-Z,
    /// with no CR or NUL. The last line may have no end.
    pub fn as_on_cpm(name: impl Into<String>, bytes: impl AsRef<[u8]>) -> Self {
        let bytes = bytes.as_ref();
        let characters = || bytes.iter().map(|byte| char::from(byte & 0x7F));
        let text = characters().take_while(|&c| c != CONTROL_Z).filter(|c| !"\r\0".contains(*c));
        let lacks_end_mark =
            bytes.len().is_multiple_of(RECORD_BYTES) && characters().all(|c| c != CONTROL_Z);
        Self { name: name.into(), title: None, text: text.collect(), lacks_end_mark }
    }

    pub(crate) fn lacks_end_mark(&self) -> bool {
        self.lacks_end_mark
    }

    /// For text that needs no decoding.
    pub(crate) fn verbatim(name: &str, text: &str) -> Self {
        let end = if text.ends_with('\n') { "" } else { "\n" };
        Self {
            name: name.to_owned(),
            title: None,
            text: [text, end].concat(),
            lacks_end_mark: false,
        }
    }

    /// Sets the name by which XLISP 1.2 announces the file as it starts, if that is not its own.
    #[must_use]
    pub fn announced_as(self, title: impl Into<String>) -> Self {
        Self { title: Some(title.into()), ..self }
    }

    /// The name that errors give.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn title(&self) -> &str {
        self.title.as_deref().unwrap_or(&self.name)
    }

    /// Fails with [`ErrorKind::Incomplete`] if the text ends inside a list or a string. The
    /// error's line is where that opened.
    pub fn check_complete(&self, dialect: Dialect) -> Result<(), Error> {
        self.scan(dialect, || Ok(()))
    }

    /// Does [`check_complete`](Self::check_complete), and calls `go_on` at each token so that a
    /// long text can be given up.
    pub(crate) fn scan(
        &self,
        dialect: Dialect,
        go_on: impl Fn() -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Some((what, offset)) = unfinished(dialect, &self.text, go_on)? else {
            return Ok(());
        };
        let mut error = Error::new(
            ErrorKind::Incomplete,
            format!("the text ends inside the {what} that opens here"),
        );
        error.0.location = Some(self.location(offset));
        Err(error)
    }

    pub(crate) fn location(&self, offset: usize) -> Location {
        let before = self.text.bytes().take(offset);
        Location { file: self.name.clone(), line: 1 + before.filter(|&byte| byte == b'\n').count() }
    }
}

/// The string, comment or else outermost list that is still open at the end, and its offset.
fn unfinished(
    dialect: Dialect,
    text: &str,
    go_on: impl Fn() -> Result<(), Error>,
) -> Result<Option<(&'static str, usize)>, Error> {
    let (mut depth, mut outermost) = (0_usize, 0);
    for (token, range) in dialect.tokens(text.as_bytes()) {
        go_on()?;
        match token {
            Token::Open if depth == 0 => (depth, outermost) = (1, range.start),
            Token::Open => depth += 1,
            Token::Close => depth = depth.saturating_sub(1),
            Token::UnclosedString => return Ok(Some(("string", range.start))),
            Token::UnclosedComment => return Ok(Some(("comment", range.start))),
            _ => {}
        }
    }
    Ok((depth > 0).then_some(("list", outermost)))
}

fn decode(bytes: &[u8]) -> String {
    match bytes {
        [0xFF, 0xFE, rest @ ..] => decode_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => decode_utf16(rest, u16::from_be_bytes),
        // A program begins with ASCII, so without a mark the zero bytes give UTF-16 away.
        [1..=0x7F, 0, _, _, ..] | [1..=0x7F, 0] => decode_utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7F, ..] => decode_utf16(bytes, u16::from_be_bytes),
        _ => {
            let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
            // Junk after the end must not decide the encoding.
            let end = bytes.iter().position(|&byte| byte == CONTROL_Z as u8);
            let bytes = &bytes[..end.unwrap_or(bytes.len())];
            match str::from_utf8(bytes) {
                Ok(text) => text.to_owned(),
                Err(_) if bytes.windows(2).any(|pair| pair == SOFT_RETURN) => wordstar(bytes),
                Err(_) => bytes.iter().map(windows_1252).collect(),
            }
        }
    }
}

/// WordStar sets the high bit of each word's last letter. A byte that would become control-Z by
/// losing it is left out, since it would end the text.
fn wordstar(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| char::from(byte & 0x7F)).filter(|&c| c != CONTROL_Z).collect()
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    char::decode_utf16(units)
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn windows_1252(&byte: &u8) -> char {
    let special = byte.checked_sub(0x80).and_then(|index| WINDOWS_1252.chars().nth(index.into()));
    special.unwrap_or(char::from(byte))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_clean_text() {
        let clean = "(a \"é€\")\n(b)\n";
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(unit).collect::<Vec<_>>()
        };
        let forms = [
            clean.replace('\n', "\r\n").into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            format!("\u{feff}{clean}").into_bytes(),
            utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
            utf16(&format!("\u{feff}{clean}"), u16::to_be_bytes),
            utf16(clean, u16::to_le_bytes),
            utf16(clean, u16::to_be_bytes),
            b"(a \"\xe9\x80\")\n(b)\n".to_vec(),
            [clean.as_bytes(), b"\x1a(junk\xff"].concat(),
            [clean.as_bytes(), &[0; 40]].concat(),
            clean.trim_end().into(),
        ];
        for form in forms {
            assert_eq!(Source::new("a", &form).text(), clean, "{form:?}");
        }
    }

    #[test]
    fn a_soft_return_marks_wordstar_text_unless_it_is_utf8() {
        let text = |bytes: &[u8]| Source::new("a", bytes).text().to_owned();
        assert_eq!(text(b"(prin\xe3\xa01)\x8d\n\x9a(b)\r\n"), "(princ 1)\n(b)\n");
        assert_eq!(text(b"(prin\xe3 1)\r\n"), "(prinã 1)\n");
        assert_eq!(text("; č\n".as_bytes()), "; č\n");
    }

    #[test]
    fn an_open_list_or_string_is_found_with_its_line() {
        let check = |text| {
            Source::new("f", text)
                .check_complete(Dialect::Xlisp11)
                .map_err(|error| error.to_string())
        };
        assert_eq!(check("(a) ; (\n\"(\\\"\""), Ok(()));
        assert_eq!(
            check("(a)\n(b\n(c)"),
            Err("f:2: the text ends inside the list that opens here".into())
        );
        assert_eq!(
            check("(a\n\n\"b)"),
            Err("f:3: the text ends inside the string that opens here".into())
        );
    }
}
