//! Reads forms from a source or from the console, without recursion.

use super::backquote::{self, COMMA, SPLICE};
use super::{intern, symbols};
use crate::base::heap::{Foreign, ListBuilder};
use crate::base::value::Value;
use crate::base::{Error, ErrorKind, Limit, Location, Source};
use crate::dynamic::machine::{Machine, World};
use crate::engine::hooks;

const PROMPT: &str = "-> ";
const CONTINUATION_PROMPT: &str = ".. ";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Supply {
    #[default]
    Text,
    Console,
    PromptingConsole,
}

#[derive(Default)]
pub struct Reader {
    name: String,
    text: Vec<u8>,
    position: usize,
    supply: Supply,
    /// The line ends that have been passed.
    lines: usize,
    /// The line on which the latest form began, once it has.
    form_line: Option<usize>,
}

impl Foreign for Reader {
    fn size(&self) -> usize {
        self.text.len()
    }
}

/// What waits for the next form.
enum Open {
    List(ListBuilder),
    Quote,
    Backquote,
    Comma(Value),
}

fn syntax_error(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Syntax, message)
}

fn incomplete(what: &str) -> Error {
    Error::new(ErrorKind::Incomplete, format!("the text ends inside the {what} that opens here"))
}

/// Whether `byte` cannot be part of a number or of a symbol without bars.
pub fn ends_token(byte: u8) -> bool {
    byte <= b' ' || b"()'`,\";|\x7f".contains(&byte)
}

impl Reader {
    pub fn of_source(source: &Source) -> Self {
        Self { name: source.name().to_owned(), text: source.text().into(), ..Self::default() }
    }

    pub fn set_console(&mut self, supply: Supply) {
        (self.name, self.supply) = ("<stdin>".to_owned(), supply);
    }

    /// Where the latest form began.
    pub fn location(&self) -> Option<Location> {
        let line = self.form_line.filter(|_| !self.name.is_empty())?;
        Some(Location { file: self.name.clone(), line })
    }

    /// Drops what is left of the line that was typed.
    pub fn drop_line(&mut self) {
        self.lines += usize::from(self.position < self.text.len());
        self.position = self.text.len();
    }

    /// With a prompt hook, the prompts for a new form are shown here and not by `read`, in the
    /// middle of which no Lisp may run.
    pub fn prompt_for_host(&mut self, m: &mut Machine) -> Result<(), Error> {
        while m.hooks.prompt.is_some()
            && self.supply == Supply::PromptingConsole
            && matches!(self.text[self.position..].trim_ascii_start(), [] | [b';', ..])
        {
            self.drop_line();
            let prompt = hooks::prompt(m)?;
            m.write(prompt.as_deref().unwrap_or(PROMPT).as_bytes())?;
            (self.text, self.position) = ([&m.read_line(true)?[..], b"\n"].concat(), 0);
        }
        Ok(())
    }

    fn peek(&mut self, m: &mut World) -> Result<Option<u8>, Error> {
        if self.position == self.text.len() && self.supply != Supply::Text {
            if self.supply == Supply::PromptingConsole {
                let prompt = if self.form_line.is_some() { CONTINUATION_PROMPT } else { PROMPT };
                m.write(prompt.as_bytes())?;
            }
            match m.read_line(true) {
                Ok(line) => (self.text, self.position) = ([&line[..], b"\n"].concat(), 0),
                Err(end)
                    if end.kind() == ErrorKind::InputEnded && self.supply == Supply::Console => {}
                Err(error) => return Err(error),
            }
        }
        Ok(self.text.get(self.position).copied())
    }

    fn next(&mut self, m: &mut World) -> Result<Option<u8>, Error> {
        m.work(1)?;
        let byte = self.peek(m)?;
        self.position += usize::from(byte.is_some());
        self.lines += usize::from(byte == Some(b'\n'));
        Ok(byte)
    }

    /// The first byte of the next token.
    fn next_visible(&mut self, m: &mut World) -> Result<Option<u8>, Error> {
        loop {
            match self.next(m)? {
                Some(b';') => while self.next(m)?.is_some_and(|byte| byte != b'\n') {},
                Some(b' ' | b'\t'..=b'\r') => {}
                other => return Ok(other),
            }
        }
    }

    /// The next form, or `None` at the end.
    pub fn read(&mut self, m: &mut World) -> Result<Option<Value>, Error> {
        self.form_line = None;
        let (mut open, mut backquotes) = (Vec::new(), 0_usize);
        loop {
            let Some(byte) = self.next_visible(m)? else {
                return match open.first() {
                    None => Ok(None),
                    Some(Open::List(_)) => Err(incomplete("list")),
                    Some(_) => Err(incomplete("quotation")),
                };
            };
            self.form_line.get_or_insert(self.lines + 1);
            if !m.heap.has_room(0, 0) {
                return Err(m.limit_error(Limit::Heap));
            }
            m.room_for_scratch(size_of_val(&*open))?;
            let mut form = match byte {
                b'(' | b'\'' | b'`' | b',' if open.len() >= m.settings.limits.nesting => {
                    return Err(m.limit_error(Limit::Nesting));
                }
                b'(' | b'\'' | b'`' | b',' => {
                    open.push(self.opening(m, byte, &mut backquotes)?);
                    continue;
                }
                b')' => match open.pop() {
                    Some(Open::List(list)) => list.first,
                    _ => return Err(syntax_error("misplaced right parenthesis")),
                },
                _ => self.atom(m, byte)?,
            };
            loop {
                form = match open.last_mut() {
                    None => return Ok(Some(form)),
                    Some(Open::List(list)) => break list.push(&mut m.heap, form),
                    Some(Open::Quote) => {
                        let quote = symbols(m).quote;
                        m.heap.list(&[quote, form])
                    }
                    Some(Open::Backquote) => {
                        backquotes -= 1;
                        backquote::expand(m, form)?
                    }
                    Some(&mut Open::Comma(marker)) => {
                        backquotes += 1;
                        m.heap.cons(marker, form)
                    }
                };
                open.pop();
            }
        }
    }

    fn opening(&mut self, m: &mut World, byte: u8, backquotes: &mut usize) -> Result<Open, Error> {
        Ok(match byte {
            b'(' => Open::List(ListBuilder::default()),
            b'\'' => Open::Quote,
            b'`' => {
                *backquotes += 1;
                Open::Backquote
            }
            _ => {
                let outer = backquotes.checked_sub(1);
                *backquotes = outer.ok_or_else(|| syntax_error("comma outside a backquote"))?;
                let splices = self.peek(m)? == Some(b'@');
                self.position += usize::from(splices);
                Open::Comma(if splices { SPLICE } else { COMMA })
            }
        })
    }

    fn atom(&mut self, m: &mut World, first: u8) -> Result<Value, Error> {
        if first == b'"' || first == b'|' {
            let text = self.quoted_text(m, first)?;
            m.room_for_string(text.len())?;
            return Ok(if first == b'"' { m.heap.string(&text) } else { intern(m, &text) });
        }
        if ends_token(first) {
            return Err(syntax_error(format!("bad character '\\{first:03o}'")));
        }
        let rest = &self.text[self.position - 1..];
        let token = &rest[..rest.iter().position(|&byte| ends_token(byte)).unwrap_or(rest.len())];
        self.position += token.len() - 1;
        m.room_for_string(token.len())?;
        m.work(token.len())?;
        Ok(match parse_number(token) {
            Some(Ok(Number::Integer(number))) => m.integer(number),
            Some(Ok(Number::Float(number))) => m.heap.float(number.into()),
            Some(Err(())) => {
                let token = String::from_utf8_lossy(&token[..token.len().min(60)]);
                return Err(syntax_error(format!("number out of range: {token}")));
            }
            None if m.settings.fold_case && !is_keyword(m, token) => {
                intern(m, &token.to_ascii_lowercase())
            }
            None => intern(m, token),
        })
    }

    /// The text up to `quote`, with Modula-3's escapes.
    fn quoted_text(&mut self, m: &mut World, quote: u8) -> Result<Vec<u8>, Error> {
        let (mut text, opened) = (Vec::new(), self.lines + 1);
        let mut next = |m: &mut World| {
            self.next(m)?.ok_or_else(|| {
                self.form_line = Some(opened);
                incomplete("string")
            })
        };
        loop {
            match next(m)? {
                byte if byte == quote => return Ok(text),
                b'\\' => match next(m)? {
                    b'n' => text.push(b'\n'),
                    b't' => text.push(b'\t'),
                    b'r' => text.push(b'\r'),
                    b'f' => text.push(0x0C),
                    byte @ (b'\\' | b'\'' | b'"' | b'|') => text.push(byte),
                    high @ b'0'..=b'3' => {
                        let digits = [high, next(m)?, next(m)?];
                        let code = str::from_utf8(&digits).ok().map(|d| u8::from_str_radix(d, 8));
                        let code = code.and_then(Result::ok).ok_or_else(bad_escape)?;
                        text.extend(char::from(code).encode_utf8(&mut [0; 2]).as_bytes());
                    }
                    _ => return Err(bad_escape()),
                },
                byte => text.push(byte),
            }
        }
    }
}

fn bad_escape() -> Error {
    syntax_error(r#"bad escape: there are \n \t \r \f \\ \' \" \| and three octal digits"#)
}

fn is_keyword(m: &mut World, token: &[u8]) -> bool {
    let names = symbols(m);
    [names.the_rest, names.no_eval, names.eval]
        .iter()
        .any(|&name| m.heap.symbol_text(name) == token)
}

#[derive(Clone, Copy)]
pub enum Number {
    Integer(i64),
    Float(f32),
}

/// `None` if the token is no number, and an error if it is too large a one.
pub fn parse_number(token: &[u8]) -> Option<Result<Number, ()>> {
    let token = str::from_utf8(token).ok()?;
    let unsigned = token.strip_prefix(['+', '-']).unwrap_or(token);
    if !unsigned.strip_prefix('.').unwrap_or(unsigned).starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    if unsigned.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(token.parse().map(Number::Integer).map_err(drop));
    }
    if let Some((base, digits)) = unsigned.split_once('_') {
        let base = base.parse().ok().filter(|base| (2..=16).contains(base))?;
        if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(base)) {
            return None;
        }
        let sign = if token.starts_with('-') { -1 } else { 1 };
        let bits = u64::from_str_radix(digits, base).map_err(drop);
        return Some(bits.map(|bits| Number::Integer(bits.cast_signed().wrapping_mul(sign))));
    }
    // `d` and `x` mark Modula-3's longer floats, which SLisp shortens.
    let number: f32 = token.replace(['d', 'D', 'x', 'X'], "e").parse().ok()?;
    Some(if number.is_finite() { Ok(Number::Float(number)) } else { Err(()) })
}
