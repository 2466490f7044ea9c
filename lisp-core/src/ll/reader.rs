//! Text to data. Open lists wait on a stack of the reader's own.

use super::fault::{Fault, Result, raise};
use super::input::InputPort;
use super::objects::Class;
use super::text::{decode, encode, is_character, new_string};
use super::values::*;
use super::{Vm, number};
use crate::base::heap::ListBuilder;
use crate::base::value::Value;
use crate::base::{Error, ErrorKind, Limit, Location};

/// The first name of each is the one that is written.
pub const CHARACTER_NAMES: &[(&str, u32)] = &[
    ("space", 32),
    ("newline", 10),
    ("tab", 9),
    ("return", 13),
    ("null", 0),
    ("alarm", 7),
    ("backspace", 8),
    ("escape", 27),
    ("delete", 127),
    ("page", 12),
    ("linefeed", 10),
    ("nul", 0),
    ("altmode", 27),
    ("rubout", 127),
];

/// What follows a backslash in a string, and what it stands for.
pub const ESCAPES: &[(u8, u8)] = &[
    (b'"', b'"'),
    (b'\\', b'\\'),
    (b'n', b'\n'),
    (b't', b'\t'),
    (b'r', b'\r'),
    (b'a', 7),
    (b'b', 8),
];

/// Something that waits for the next datum.
enum Open {
    List(ListBuilder),
    /// A list after its dot.
    Dotted(ListBuilder),
    /// A list after the datum after its dot.
    Ended(Value),
    Vector(Vec<Value>),
    Prefix(&'static str),
    /// `#;`
    Comment,
}

enum Token {
    Datum(Value),
    Open(Open),
    Close,
    Dot,
    Nothing,
}

struct Reader<'a> {
    vm: &'a mut Vm,
    input: &'a mut InputPort,
    word: Vec<u8>,
}

fn is_delimiter(byte: u8) -> bool {
    byte <= b' ' || b"()\";'`,".contains(&byte)
}

fn malformed(message: impl Into<String>) -> Fault {
    raise(Class::ReadError, message)
}

impl Vm {
    /// The next datum and the line on which it begins, or `None` at the end.
    pub(super) fn read(&mut self, input: &mut InputPort) -> Result<Option<(Value, usize)>> {
        let (vm, word) = (self, Vec::new());
        Reader { vm, input, word }.datum()
    }
}

impl Reader<'_> {
    fn peek(&mut self) -> Result<Option<u8>> {
        Ok(self.input.peek(&mut self.vm.rt)?)
    }

    fn next(&mut self) -> Result<Option<u8>> {
        Ok(self.input.next(&mut self.vm.rt)?)
    }

    fn accept(&mut self, byte: u8) -> Result<bool> {
        Ok(self.peek()? == Some(byte) && self.next()?.is_some())
    }

    fn line(&self) -> usize {
        self.input.lines + 1
    }

    /// A program may handle this in data, but in code it is the host's to mend.
    fn unfinished(&self, what: &str, line: usize) -> Fault {
        if !self.input.is_code {
            return malformed(format!("the text ends inside the {what} that opens on line {line}"));
        }
        let message = format!("the text ends inside the {what} that opens here");
        let mut error = Error::new(ErrorKind::Incomplete, message);
        let file = self.input.name.clone();
        error.0.location = (!file.is_empty()).then_some(Location { file, line });
        error.into()
    }

    fn datum(&mut self) -> Result<Option<(Value, usize)>> {
        let (mut open, mut line) = (Vec::new(), 0);
        // The tokens so far, and the elements of the vectors among them.
        let (mut count, mut in_vectors) = (0, 0);
        loop {
            if open.is_empty() {
                line = self.line();
            }
            let Some(first) = self.next()? else {
                return match open.first() {
                    None => Ok(None),
                    Some(Open::Prefix(_) | Open::Comment) => Err(self.unfinished("form", line)),
                    Some(_) => Err(self.unfinished("list", line)),
                };
            };
            count += usize::from(first > b' ');
            if count % 256 == 255 {
                self.vm.rt.room_for_pairs(256)?;
                self.vm
                    .rt
                    .room_for_scratch(size_of_val(&*open) + size_of::<Value>() * in_vectors)?;
            }
            let mut datum = match self.token(first)? {
                Token::Nothing => continue,
                Token::Datum(datum) => datum,
                Token::Open(_) if open.len() >= self.vm.rt.settings.limits.nesting => {
                    return Err(self.vm.rt.limit_error(Limit::Nesting).into());
                }
                Token::Open(opened) => {
                    open.push(opened);
                    continue;
                }
                // ll's own programs quote a dot.
                Token::Dot if matches!(open.last(), Some(Open::Prefix(_))) => self.vm.symbol("."),
                Token::Dot => match open.pop() {
                    Some(Open::List(list)) if list.first.is_pair() => {
                        open.push(Open::Dotted(list));
                        continue;
                    }
                    _ => return Err(malformed("misplaced dot")),
                },
                Token::Close => match open.pop() {
                    Some(Open::List(ListBuilder { first, .. }) | Open::Ended(first)) => first,
                    Some(Open::Vector(items)) if self.input.is_code => {
                        self.vm.heap().record(CONSTANT_VECTOR, &items)
                    }
                    Some(Open::Vector(items)) => self.vm.heap().record(VECTOR, &items),
                    _ => return Err(malformed("unexpected closing parenthesis")),
                },
            };
            while let Some(Open::Prefix(name)) = open.last() {
                let symbol = self.vm.symbol(name);
                datum = self.vm.heap().list(&[symbol, datum]);
                open.pop();
            }
            match open.last_mut() {
                None | Some(Open::Prefix(_)) => return Ok(Some((datum, line))),
                Some(Open::Comment) => drop(open.pop()),
                Some(Open::Vector(items)) => {
                    items.push(datum);
                    in_vectors += 1;
                }
                Some(Open::List(list)) => list.push(self.vm.heap(), datum),
                Some(last @ &mut Open::Dotted(mut list)) => {
                    list.end_with(self.vm.heap(), datum);
                    *last = Open::Ended(list.first);
                }
                Some(Open::Ended(_)) => return Err(malformed("more than one datum after a dot")),
            }
        }
    }

    fn token(&mut self, first: u8) -> Result<Token> {
        Ok(match first {
            0..=b' ' => Token::Nothing,
            b';' => self.line_comment()?,
            b'(' => Token::Open(Open::List(ListBuilder::default())),
            b')' => Token::Close,
            b'\'' => Token::Open(Open::Prefix("quote")),
            b'`' => Token::Open(Open::Prefix("quasiquote")),
            b',' if self.accept(b'@')? => Token::Open(Open::Prefix("unquote-splicing")),
            b',' => Token::Open(Open::Prefix("unquote")),
            b'"' => Token::Datum(self.string()?),
            b'#' if self.accept(b'(')? => Token::Open(Open::Vector(Vec::new())),
            b'#' if self.accept(b';')? => Token::Open(Open::Comment),
            b'#' if self.accept(b'|')? => self.block_comment()?,
            b'#' if self.line() == 1 && self.accept(b'!')? => self.line_comment()?,
            b'#' if self.accept(b'\\')? => Token::Datum(self.character()?),
            _ => self.atom(first)?,
        })
    }

    fn line_comment(&mut self) -> Result<Token> {
        while self.next()?.is_some_and(|byte| byte != b'\n') {}
        Ok(Token::Nothing)
    }

    fn block_comment(&mut self) -> Result<Token> {
        let (line, mut depth) = (self.line(), 1_usize);
        while depth > 0 {
            match self.next()? {
                None => return Err(self.unfinished("comment", line)),
                Some(b'|') if self.accept(b'#')? => depth -= 1,
                Some(b'#') if self.accept(b'|')? => depth += 1,
                Some(_) => {}
            }
        }
        Ok(Token::Nothing)
    }

    fn keep(&mut self, byte: u8) -> Result<()> {
        self.word.push(byte);
        self.vm.rt.work(1)?;
        Ok(self.vm.rt.room_for_string(self.word.len())?)
    }

    fn rest_of_word(&mut self) -> Result<()> {
        while let Some(byte) = self.peek()?.filter(|&byte| !is_delimiter(byte)) {
            self.input.skip(1);
            self.keep(byte)?;
        }
        Ok(())
    }

    fn atom(&mut self, first: u8) -> Result<Token> {
        self.word.clear();
        self.word.push(first);
        // A file that is read as data may begin with a byte-order mark.
        if first == 0xEF && self.input.unread().starts_with(b"\xBB\xBF") {
            self.input.skip(2);
            return Ok(Token::Nothing);
        }
        self.rest_of_word()?;
        if let Some(number) = number::parse(&self.word, 10, &self.vm.rt)? {
            return self.vm.store(number).map(Token::Datum);
        }
        if first == b'#' || self.vm.rt.settings.fold_case {
            self.word = String::from_utf8_lossy(&self.word).to_lowercase().into();
        }
        Ok(Token::Datum(match &self.word[..] {
            b"." => return Ok(Token::Dot),
            b"#t" | b"#true" => TRUE,
            b"#f" | b"#false" => FALSE,
            b"#u" => UNDEFINED,
            b"#s" => UNSPECIFIED,
            [b'#', ..] => return Err(self.unknown("unknown syntax ")),
            name => self.vm.rt.heap.intern(name, UNBOUND),
        }))
    }

    fn unknown(&self, what: &str) -> Fault {
        let word = String::from_utf8_lossy(&self.word[..self.word.len().min(40)]);
        malformed(format!("{what}{word}"))
    }

    fn character(&mut self) -> Result {
        let Some(first) = self.next()? else {
            return Err(self.unfinished("character", self.line()));
        };
        self.word.clear();
        self.word.push(first);
        if !is_delimiter(first) {
            self.rest_of_word()?;
        }
        let is_named = |(name, _): &&(&str, u32)| self.word.eq_ignore_ascii_case(name.as_bytes());
        let code = match decode(&self.word) {
            Some((code, length)) if length == self.word.len() => Some(code),
            _ if first == b'x' => from_hex(&self.word[1..]),
            _ => CHARACTER_NAMES.iter().find(is_named).map(|named| named.1),
        };
        code.map(character).ok_or_else(|| self.unknown("unknown character #\\"))
    }

    fn string(&mut self) -> Result {
        let line = self.line();
        // The whole string is read first, so that what follows it is not taken for its text.
        let mut fault = None;
        self.word.clear();
        loop {
            match self.next()? {
                None => return Err(self.unfinished("string", line)),
                Some(b'"') => break,
                Some(b'\\') => fault = fault.or(self.escape()?),
                Some(byte) => self.keep(byte)?,
            }
        }
        fault.map_or_else(|| Ok(new_string(self.vm.heap(), STRING, &self.word)), Err)
    }

    fn escape(&mut self) -> Result<Option<Fault>> {
        match self.next()? {
            None => {}
            Some(b'\n') => while self.accept(b' ')? || self.accept(b'\t')? {},
            Some(b'x') => {
                let mut digits = Vec::new();
                while digits.len() < 8 && self.peek()?.is_some_and(|byte| byte.is_ascii_hexdigit())
                {
                    digits.extend(self.next()?);
                }
                match (from_hex(&digits), self.accept(b';')?) {
                    (Some(code), true) => {
                        encode(code, &mut self.word);
                        self.vm.rt.room_for_string(self.word.len())?;
                    }
                    _ => {
                        return Ok(Some(malformed("\\x needs a character's code and a semicolon")));
                    }
                }
            }
            Some(other) => {
                let known = ESCAPES.iter().find(|escape| escape.0 == other);
                self.keep(known.map_or(other, |escape| escape.1))?;
            }
        }
        Ok(None)
    }
}

fn from_hex(digits: &[u8]) -> Option<u32> {
    let code = u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?;
    is_character(code).then_some(code)
}
