//! Turns text into lists, without recursion.

use super::{keyboard, state, symbols, version};
use crate::base::heap::ListBuilder;
use crate::base::value::Value;
use crate::base::{Error, ErrorKind, Limit};
use crate::dynamic::machine::World;
use crate::engine::Notice;

#[derive(Clone, Copy)]
pub(super) struct Syntax {
    /// What may stand between tokens.
    pub spaces: &'static [u8],
    /// A name or a string stops after this many bytes, and the rest is read as what follows.
    pub longest_token: usize,
    /// `1+` is a name. Otherwise what begins as a number must be one.
    pub names_may_begin_with_digits: bool,
    /// Control-G on the console is an error at once.
    pub bell_aborts: bool,
    /// The end of the input inside a list aborts it as control-G would, and elsewhere counts as no
    /// form. Otherwise it is "unexpected EOF" inside any form.
    pub end_aborts: bool,
}

/// What the reader reads.
pub(super) trait Bytes {
    /// The next byte, which stays the next unless `consume` is set.
    fn next(&mut self, m: &mut World, consume: bool) -> Result<Option<u8>, Error>;

    /// The byte just peeked at begins a top-level form.
    fn form_starts(&mut self, _m: &mut World) {}
}

impl Bytes for &[u8] {
    fn next(&mut self, _: &mut World, consume: bool) -> Result<Option<u8>, Error> {
        Ok(if consume { self.split_off_first() } else { self.first() }.copied())
    }
}

/// A form that waits for its next part.
enum Open {
    Quote,
    Element(ListBuilder),
    Tail(ListBuilder),
}

struct Reader<'a> {
    m: &'a mut World,
    input: &'a mut dyn Bytes,
    syntax: Syntax,
    open: Vec<Open>,
}

/// The next form, or `None` at the end of the input.
pub(super) fn read(m: &mut World, input: &mut dyn Bytes) -> Result<Option<Value>, Error> {
    state(m).keyboard.level = 0;
    Reader { syntax: version(m).syntax, m, input, open: Vec::new() }.form()
}

fn is_name_byte(byte: u8) -> bool {
    byte > b' ' && !b"().;\"'".contains(&byte)
}

fn syntax_error(message: &str) -> Error {
    Error::new(ErrorKind::Syntax, message)
}

/// The number that the digits at the start of `text` make, after an optional sign.
pub(super) fn leading_integer(text: &[u8]) -> i64 {
    let digits = unsigned(text).iter().take_while(|byte| byte.is_ascii_digit());
    let magnitude = digits
        .fold(0_i64, |number, digit| number.wrapping_mul(10).wrapping_add((digit - b'0').into()));
    if text.starts_with(b"-") { magnitude.wrapping_neg() } else { magnitude }
}

fn unsigned(text: &[u8]) -> &[u8] {
    text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text)
}

fn is_integer(text: &[u8]) -> bool {
    !unsigned(text).is_empty() && unsigned(text).iter().all(u8::is_ascii_digit)
}

impl Reader<'_> {
    fn peek(&mut self) -> Result<Option<u8>, Error> {
        self.input.next(self.m, false)
    }

    fn take(&mut self) -> Result<Option<u8>, Error> {
        self.m.work(1)?;
        self.input.next(self.m, true)
    }

    fn peek_past_spaces(&mut self) -> Result<Option<u8>, Error> {
        while self.peek()?.is_some_and(|byte| self.syntax.spaces.contains(&byte)) {
            self.take()?;
        }
        self.peek()
    }

    /// Says whether the comment has a line end.
    fn skip_comment(&mut self) -> Result<bool, Error> {
        while let Some(byte) = self.take()? {
            if byte == b'\n' {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn level(&mut self) -> &mut usize {
        &mut state(self.m).keyboard.level
    }

    /// The input has ended in the middle of something.
    fn cut_short<T>(&mut self) -> Result<Option<T>, Error> {
        let in_list = *self.level() > 0;
        if in_list && keyboard::is_at_end_mark(self.m) {
            self.m.undefined("a control-Z inside a list");
            keyboard::forget_line(self.m);
        }
        let mut error = if !self.syntax.end_aborts {
            syntax_error("unexpected EOF")
        } else if in_list {
            state(self.m).keyboard.prompted = false;
            keyboard::abort_input(self.m)
        } else {
            return Ok(None);
        };
        error.0.kind = ErrorKind::Incomplete;
        Err(error)
    }

    fn form(&mut self) -> Result<Option<Value>, Error> {
        for count in 1_usize.. {
            if count.is_multiple_of(256) {
                self.m.room_for_pairs(256)?;
                self.m.room_for_scratch(size_of_val(&*self.open))?;
            }
            let Some(byte) = self.peek_past_spaces()? else {
                return if self.open.is_empty() { Ok(None) } else { self.cut_short() };
            };
            if self.open.is_empty() && byte != b';' {
                self.input.form_starts(self.m);
            }
            let value = match byte {
                b';' => {
                    if self.skip_comment()? {
                        continue;
                    }
                    return self.cut_short();
                }
                b'\'' => {
                    self.take()?;
                    self.push(Open::Quote)?;
                    continue;
                }
                b'(' => {
                    self.take()?;
                    *self.level() += 1;
                    let Some(empty) = self.continue_list(ListBuilder::default())? else {
                        continue;
                    };
                    empty
                }
                // Inside a list these get here only after a comment, which the original minds too.
                b')' => return Err(syntax_error("extra right paren")),
                b'.' => return Err(syntax_error("misplaced dot")),
                b'"' => match self.string()? {
                    Some(string) => string,
                    None => return self.cut_short(),
                },
                _ if is_name_byte(byte) => self.name_or_number()?,
                _ => return Err(syntax_error("invalid character")),
            };
            if let Some(form) = self.deliver(value)? {
                return Ok(Some(form));
            }
        }
        Ok(None)
    }

    fn push(&mut self, open: Open) -> Result<(), Error> {
        if self.open.len() >= self.m.settings.limits.nesting {
            return Err(self.m.limit_error(Limit::Nesting));
        }
        self.open.push(open);
        Ok(())
    }

    /// Gives a finished part to the open forms. Returns the whole form if that completes it.
    fn deliver(&mut self, mut value: Value) -> Result<Option<Value>, Error> {
        loop {
            value = match self.open.pop() {
                None => return Ok(Some(value)),
                Some(Open::Quote) => {
                    let quote = symbols::own(self.m, b"quote");
                    self.m.heap.list(&[quote, value])
                }
                Some(Open::Element(mut list)) => {
                    list.push(&mut self.m.heap, value);
                    let Some(list) = self.continue_list(list)? else {
                        return Ok(None);
                    };
                    list
                }
                Some(Open::Tail(mut list)) => {
                    list.end_with(&mut self.m.heap, value);
                    match self.peek_past_spaces()? {
                        Some(b')') => self.close(list)?,
                        None if self.syntax.end_aborts => return self.cut_short(),
                        _ => return Err(syntax_error("invalid dotted pair")),
                    }
                }
            };
        }
    }

    /// Gives the list if it ends here, and otherwise leaves it open.
    fn continue_list(&mut self, list: ListBuilder) -> Result<Option<Value>, Error> {
        match self.peek_past_spaces()? {
            Some(b')') => return self.close(list).map(Some),
            Some(b'.') => {
                self.take()?;
                if list.first.is_nil() {
                    return Err(syntax_error("invalid dotted pair"));
                }
                self.push(Open::Tail(list))?;
            }
            _ => self.push(Open::Element(list))?,
        }
        Ok(None)
    }

    fn close(&mut self, list: ListBuilder) -> Result<Value, Error> {
        self.take()?;
        *self.level() -= 1;
        Ok(list.first)
    }

    /// Whether a token of this length may grow.
    fn has_room(&mut self, length: usize) -> Result<bool, Error> {
        if length >= self.syntax.longest_token {
            let hint = format!(
                "XLISP cuts a string or a name after {length} characters, and reads the rest as code"
            );
            self.m.host.console.notice(Notice::Hint(&hint));
        } else {
            self.m.room_for_string(length)?;
        }
        Ok(length < self.syntax.longest_token)
    }

    fn string(&mut self) -> Result<Option<Value>, Error> {
        self.take()?;
        let mut text = Vec::new();
        while self.has_room(text.len())? {
            let byte = match self.take()? {
                Some(b'"') => break,
                Some(b'\\') => self.escape()?,
                byte => byte,
            };
            let Some(byte) = byte else { return Ok(None) };
            text.push(byte);
        }
        Ok(Some(self.m.heap.string(super::builtins::strings::before_nul(&text))))
    }

    fn escape(&mut self) -> Result<Option<u8>, Error> {
        Ok(match self.take()? {
            Some(b'e') => Some(0x1B),
            Some(b'n') => Some(b'\n'),
            Some(b'r') => Some(b'\r'),
            Some(b't') => Some(b'\t'),
            // The next two bytes count as digits, whatever they are.
            Some(first @ b'0'..=b'7') => self.take()?.zip(self.take()?).map(|(second, third)| {
                let digits = [first, second, third].map(|digit| digit.wrapping_sub(b'0'));
                digits.into_iter().fold(0, |code: u8, digit| (code << 3).wrapping_add(digit))
            }),
            other => other,
        })
    }

    fn name_or_number(&mut self) -> Result<Value, Error> {
        let mut text = Vec::new();
        let mut must_be_number = false;
        while (must_be_number && self.m.room_for_string(text.len()).is_ok()
            || self.has_room(text.len())?)
            && let Some(byte) = self.peek()?.filter(|&byte| is_name_byte(byte))
        {
            if must_be_number && !byte.is_ascii_digit() {
                return Err(syntax_error("badly formed number"));
            }
            self.take()?;
            text.push(byte);
            must_be_number |=
                !self.syntax.names_may_begin_with_digits && text.len() <= 2 && is_integer(&text);
        }
        if is_integer(&text) {
            return Ok(self.m.integer(leading_integer(&text)));
        }
        if self.m.settings.fold_case && self.m.heap.find_symbol(&text).is_none() {
            text.make_ascii_lowercase();
        }
        Ok(symbols::intern(self.m, &text))
    }
}
