//! What one engine did with one case: all that is compared.

use std::fmt;

use crate::case::Files;

/// The end of a CP/M text.
pub const CONTROL_Z: u8 = 0x1a;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transcript {
    /// Every byte that went to the console, echoes included.
    pub console: Vec<u8>,
    /// The files that the run made or changed.
    pub files: Files,
    pub ending: Ending,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The program waited for a key, and there was none left.
    EndOfInput,
    /// The program ended by itself.
    Exit,
    /// Nothing can be judged from here on, for this reason. The console stops where it happened.
    Undefined(String),
    /// The native engine or a command had to be stopped, or the command died, for this reason.
    Failed(String),
    /// The native engine met a fault of its own, which nothing in a case can excuse.
    Crashed(String),
}

impl Ending {
    /// The reverse of `to_string`, for the endings that a guest can have.
    pub fn parse(text: &str) -> Option<Self> {
        let undefined = text.strip_prefix("no verdict: ");
        let undefined = undefined.map(|reason| Self::Undefined(reason.to_owned()));
        let plain = [Self::EndOfInput, Self::Exit];
        undefined.or_else(|| plain.into_iter().find(|ending| ending.to_string() == text))
    }

    /// One word for it, whatever its reason.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::EndOfInput => "waiting",
            Self::Exit => "exit",
            Self::Undefined(_) => "undefined",
            Self::Failed(_) => "failed",
            Self::Crashed(_) => "crashed",
        }
    }

    /// Why the rest of the run cannot be judged, if that is so.
    pub fn undefined(&self) -> Option<&str> {
        match self {
            Self::Undefined(reason) => Some(reason),
            _ => None,
        }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EndOfInput => f.write_str("end of input"),
            Self::Exit => f.write_str("exit"),
            Self::Undefined(reason) => write!(f, "no verdict: {reason}"),
            Self::Failed(reason) => write!(f, "failed: {reason}"),
            Self::Crashed(reason) => write!(f, "crashed: {reason}"),
        }
    }
}

/// The files of `after` that were not so `before`, less the control-Z that fills CP/M's last record.
pub fn files_written(before: &Files, mut after: Files) -> Files {
    after.values_mut().for_each(|bytes| bytes.truncate(unpadded(bytes).len()));
    after.retain(|name, bytes| before.get(name).is_none_or(|old| unpadded(old) != bytes));
    after
}

fn unpadded(bytes: &[u8]) -> &[u8] {
    let padding = bytes.iter().rev().take_while(|&&byte| byte == CONTROL_Z).count();
    &bytes[..bytes.len() - padding]
}

/// `console` with LF for each line end, as piped output has it. A terminal shows no CR before an LF.
pub fn with_plain_line_ends(console: &[u8]) -> Vec<u8> {
    let mut plain = Vec::with_capacity(console.len());
    for &byte in console {
        while byte == b'\n' && plain.pop_if(|last| *last == b'\r').is_some() {}
        plain.push(byte);
    }
    plain
}

/// The lines of `bytes`, each with its line end.
pub fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n')
}

/// Where `needle` first occurs in `bytes`.
pub fn find(bytes: &[u8], needle: &[u8]) -> Option<usize> {
    bytes.windows(needle.len()).position(|window| window == needle)
}

/// How many lines end in `bytes`.
pub fn line_ends(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == b'\n').count()
}

/// Where the line after the first `count` begins.
pub fn line_start(bytes: &[u8], count: usize) -> usize {
    lines(bytes).take(count).map(<[u8]>::len).sum()
}

/// The length of the prompt, such as `> ` or `2> `, with which `line` starts.
pub fn prompt_length(line: &[u8]) -> Option<usize> {
    let depth = line.iter().take_while(|byte| byte.is_ascii_digit()).count();
    line[depth..].starts_with(b"> ").then_some(depth + 2)
}

pub fn is_prompted(line: &[u8]) -> bool {
    prompt_length(line).is_some()
}

/// How many bytes two texts start with alike.
pub fn common_length(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}
