//! CP/M file names, user areas and wildcard patterns.

use crate::{Error, ErrorKind, Result};
use std::fmt::{self, Write};
use std::str::FromStr;

/// The highest user number that a directory entry can hold.
pub(crate) const MAX_USER: u8 = 31;

/// Characters that end a name on the CP/M command line, and the wildcards.
const DELIMITERS: &[u8] = b"<>.,;:=?*[]";

/// Eight characters of name and three of type, padded with spaces, without attribute bits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileName([u8; 11]);

impl FileName {
    /// The name in bytes 1 to 11 of an FCB or a directory entry. It may hold any character.
    pub fn from_bytes(bytes: [u8; 11]) -> Self {
        Self(bytes.map(|byte| byte & 0x7F))
    }

    /// The padded form that an FCB holds.
    pub fn as_bytes(&self) -> &[u8; 11] {
        &self.0
    }

    /// Whether the type is `kind`, such as `"COM"`, in any letter case.
    pub fn has_type(&self, kind: &str) -> bool {
        self.parts().1.eq_ignore_ascii_case(kind.as_bytes())
    }

    /// A lower-case host name that is one harmless path component, whatever this name holds.
    /// As in cpmtools, `/` becomes a comma; other unsafe characters become `%` and two hex digits.
    pub fn to_host(&self) -> String {
        let escape = |part: &[u8]| -> String {
            let spell = |&byte: &u8| match byte {
                b'/' => ",".to_owned(),
                _ if byte.is_ascii_control() || br#"\.:*?"<>|"#.contains(&byte) => {
                    format!("%{byte:02x}")
                }
                _ => char::from(byte.to_ascii_lowercase()).to_string(),
            };
            part.iter().map(spell).collect()
        };
        match self.parts() {
            ([], []) => "%20".to_owned(),
            ([], kind) => format!("%20.{}", escape(kind)),
            (stem, []) => escape(stem),
            (stem, kind) => format!("{}.{}", escape(stem), escape(kind)),
        }
    }

    /// The nearest name to `text`: cut to 8.3, with `_` for each character that cannot be typed.
    pub(crate) fn nearest(text: &[u8]) -> Self {
        let (stem, kind) = match text.iter().rposition(|&byte| byte == b'.') {
            Some(dot) if dot > 0 => (&text[..dot], &text[dot + 1..]),
            _ => (text, &[][..]),
        };
        let tame = |&byte: &u8| match is_name_character(byte) {
            true => byte.to_ascii_uppercase(),
            false => b'_',
        };
        let mut name = *b"_          ";
        for (field, part) in [(0..8, stem), (8..11, kind)] {
            for (slot, byte) in field.zip(part.trim_ascii_end()) {
                name[slot] = tame(byte);
            }
        }
        Self(name)
    }

    /// This name as the CP/M command line could spell it.
    pub(crate) fn typable(self) -> Self {
        let (stem, kind) = self.parts();
        Self::nearest(&[stem, b".", kind].concat())
    }

    /// This name with `~number` at the end of its first part, to tell it from a twin.
    pub(crate) fn numbered(mut self, number: usize) -> Self {
        let suffix = format!("~{}", number % 10_000_000);
        let start = self.parts().0.len().min(8 - suffix.len());
        self.0[start..start + suffix.len()].copy_from_slice(suffix.as_bytes());
        self
    }

    /// Whether a program could reasonably have made this name.
    pub(crate) fn is_plausible(&self) -> bool {
        self.0[0] != b' ' && !self.0.iter().any(u8::is_ascii_control)
    }

    fn parts(&self) -> (&[u8], &[u8]) {
        let unpadded = |part: &[u8]| part.iter().rposition(|&b| b != b' ').map_or(0, |at| at + 1);
        let (stem, kind) = self.0.split_at(8);
        (&stem[..unpadded(stem)], &kind[..unpadded(kind)])
    }
}

fn is_name_character(byte: u8) -> bool {
    byte.is_ascii_graphic() && !DELIMITERS.contains(&byte)
}

fn bad_name(text: &str, reason: impl Into<String>) -> Error {
    Error::new(text.escape_debug(), ErrorKind::BadName(reason.into()))
}

impl FromStr for FileName {
    type Err = Error;

    /// Parses `NAME.TYP` in any letter case. A name that does not fit is an error, never cut.
    fn from_str(text: &str) -> Result<Self> {
        let (stem, kind) = text.split_once('.').unwrap_or((text, ""));
        let allowed = |c: char| u8::try_from(c).is_ok_and(is_name_character);
        if let Some(c) = stem.chars().chain(kind.chars()).find(|&c| !allowed(c)) {
            return Err(bad_name(text, format!("it holds {c:?}")));
        }
        if !(1..=8).contains(&stem.len()) || kind.len() > 3 {
            let rule = "a name has 1 to 8 characters, and its type at most 3";
            return Err(bad_name(text, rule));
        }
        Ok(Self::nearest(text.as_bytes()))
    }
}

/// Shows `NAME.TYP`, with control characters spelled as `^G`.
impl fmt::Display for FileName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (stem, kind) = self.parts();
        let dot: &[u8] = if kind.is_empty() { b"" } else { b"." };
        let mut text = String::new();
        for &byte in stem.iter().chain(dot).chain(kind) {
            match byte.is_ascii_control() {
                true => write!(text, "^{}", char::from(byte ^ 0x40))?,
                false => text.push(byte.into()),
            }
        }
        f.pad(&text)
    }
}

impl fmt::Debug for FileName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "FileName({self})")
    }
}

/// A name within a user area: what identifies a file on a disk. Written `NAME.TYP` or `3:NAME.TYP`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId {
    /// The user area, 0 to 31.
    pub user: u8,
    /// The name.
    pub name: FileName,
}

impl From<FileName> for FileId {
    fn from(name: FileName) -> Self {
        Self { user: 0, name }
    }
}

fn parse_user(whole: &str, user: &str) -> Result<u8> {
    let number = user.parse().ok().filter(|&number| number <= MAX_USER);
    number.ok_or_else(|| bad_name(whole, "before a colon comes a user number, 0 to 31"))
}

impl FromStr for FileId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (user, name) = text.split_once(':').unwrap_or(("0", text));
        Ok(Self { user: parse_user(text, user)?, name: name.parse()? })
    }
}

impl fmt::Display for FileId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.user {
            0 => self.name.fmt(f),
            user => f.pad(&format!("{user}:{}", self.name)),
        }
    }
}

/// A wildcard pattern: `*.COM`, `3:X?.*`, `*:*.BAK`.
///
/// Without a user number it means user 0. `?` is any character or none, as in CP/M, and `*` any
/// run of them. A pattern with no dot that ends in `*`, or one that is only a user, takes any type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    user: Option<u8>,
    stem: Vec<u8>,
    kind: Vec<u8>,
}

impl Pattern {
    /// Whether `file` is one of those meant. Letter case does not matter.
    pub fn matches(&self, file: FileId) -> bool {
        let (stem, kind) = file.name.parts();
        self.user.is_none_or(|user| user == file.user)
            && glob(&self.stem, stem)
            && glob(&self.kind, kind)
    }
}

fn glob(pattern: &[u8], text: &[u8]) -> bool {
    match (pattern, text) {
        ([], _) => text.is_empty(),
        ([b'*', rest @ ..], _) => (0..=text.len()).any(|skip| glob(rest, &text[skip..])),
        ([b'?', rest @ ..], _) => glob(rest, text.get(1..).unwrap_or_default()),
        ([wanted, rest @ ..], [found, more @ ..]) => {
            wanted.eq_ignore_ascii_case(found) && glob(rest, more)
        }
        (_, []) => false,
    }
}

impl FromStr for Pattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (user, name) = match text.split_once(':') {
            Some(("*", name)) => (None, name),
            Some((user, name)) => (Some(parse_user(text, user)?), name),
            None if text.is_empty() => return Err(bad_name(text, "it is empty")),
            None => (Some(0), text),
        };
        let (stem, kind) = match name.rsplit_once('.') {
            Some(parts) => parts,
            None if name.is_empty() => ("*", "*"),
            None if name.ends_with('*') => (name, "*"),
            None => (name, ""),
        };
        if stem.len() > 9 || kind.len() > 4 {
            return Err(bad_name(text, "it is longer than 8.3"));
        }
        let (stem, kind) = (stem.into(), kind.into());
        Ok(Self { user, stem, kind })
    }
}
