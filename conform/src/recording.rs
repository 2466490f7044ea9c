//! A recording: a guest's transcript of one case, as readable text beside the case.
//!
//! After the header come the console and each file written, a line of the recording for each of
//! their lines. The first character stands for the line end, so every byte is kept.

use std::fmt::Write;

use crate::banner::Banner;
use crate::case::Files;
use crate::escape::{escape, escape_within_line, unescape};
use crate::language::Language;
use crate::transcript::{Ending, Transcript, lines};

/// The SHA-256 of XLISP 1.1 for CP/M-80, SIG/M volume 118.
pub const ORIGINAL_SHA256: &str =
    "28423017dfd6b4024f530e29de41e056f1956ddc920cd04da1b352d7cc9f9a6e";

/// The extension that a recording has in place of its case's.
pub const EXTENSION: &str = "rec";

pub const MAGIC: &str = "xlisp80 recording ";
const VERSION: &str = "1";
const CONSOLE: &str = "== console";
const FILE: &str = "== file ";

/// The mark for each line end, longest end first.
const LINE_ENDS: [(char, &[u8]); 3] = [('|', b"\r\r\n"), (':', b"\r\n"), ('.', b"")];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recording {
    pub language: Language,
    pub guest_sha256: String,
    /// The header has it only if it is not the usual one.
    pub banner: Banner,
    /// The [`fingerprint`](crate::case::Case::fingerprint) of the case that was run.
    pub fingerprint: String,
    pub transcript: Transcript,
}

impl Recording {
    /// What the recorded guest is, in words.
    pub fn guest_name(&self) -> String {
        let short: String = self.guest_sha256.chars().take(8).collect();
        match self.language {
            _ if self.guest_sha256 == ORIGINAL_SHA256 => "the original XLISP.COM".to_owned(),
            Language::V11 => format!("another build of XLISP 1.1, {short}"),
            Language::V12 => format!("a rebuild of XLISP 1.2, {short}"),
        }
    }

    pub fn to_text(&self) -> String {
        let banner = match self.banner == Banner::usual(self.language) {
            true => String::new(),
            false => format!("banner: \"{}\"\n", escape(&self.banner.0)),
        };
        let mut text = format!(
            "{MAGIC}{VERSION}\nguest: {}\nguest-sha256: {}\n{banner}dialect: {}\ncase-sha256: {}\nending: {}\n{CONSOLE}\n",
            self.guest_name(),
            self.guest_sha256,
            self.language,
            self.fingerprint,
            self.transcript.ending,
        );
        write_section(&mut text, &self.transcript.console);
        for (name, bytes) in &self.transcript.files {
            let _ = writeln!(text, "{FILE}{name}");
            write_section(&mut text, bytes);
        }
        text
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        let mut rest = text.lines();
        match rest.next().and_then(|line| line.strip_prefix(MAGIC)) {
            Some(VERSION) => {}
            Some(other) => return Err(format!("recording version {other} needs a newer xlisp80")),
            None => return Err("not a recording".to_owned()),
        }
        let header: Vec<_> = rest.by_ref().take_while(|&line| line != CONSOLE).collect();
        let field = |name: &str| {
            let value =
                |line: &&'_ str| Some(line.strip_prefix(name)?.strip_prefix(": ")?.to_owned());
            (header.iter().find_map(value)).ok_or_else(|| format!("the recording has no {name}"))
        };
        let (mut console, mut files) = (Vec::new(), Files::new());
        let mut section = &mut console;
        for (line, number) in rest.zip(header.len() + 3..) {
            match line.strip_prefix(FILE) {
                Some(name) => section = files.entry(name.to_owned()).or_default(),
                None => section.extend(read_line(line).map_err(|e| format!("line {number}: {e}"))?),
            }
        }
        let language = Language::named(&field("dialect")?).ok_or("unknown dialect")?;
        let banner = match field("banner") {
            Ok(quoted) => {
                let text = quoted.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
                Banner(unescape(text.ok_or("the banner has no quotes")?.as_bytes())?)
            }
            Err(_) => Banner::usual(language),
        };
        Ok(Self {
            language,
            banner,
            guest_sha256: field("guest-sha256")?,
            fingerprint: field("case-sha256")?,
            transcript: Transcript {
                console,
                files,
                ending: Ending::parse(&field("ending")?).ok_or("unknown ending")?,
            },
        })
    }
}

fn write_section(text: &mut String, bytes: &[u8]) {
    for line in lines(bytes) {
        let marked = |&(mark, end): &(char, &[u8])| Some((mark, line.strip_suffix(end)?));
        if let Some((mark, body)) = LINE_ENDS.iter().find_map(marked) {
            let space = if body.is_empty() { "" } else { " " };
            let _ = writeln!(text, "{mark}{space}{}", escape_within_line(body));
        }
    }
}

fn read_line(line: &str) -> Result<Vec<u8>, String> {
    let marked = |&(mark, end): &(char, &'static [u8])| Some((line.strip_prefix(mark)?, end));
    let (body, end) = LINE_ENDS.iter().find_map(marked).ok_or("no line mark")?;
    let mut bytes = unescape(body.strip_prefix(' ').unwrap_or(body).as_bytes())?;
    bytes.extend(end);
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn recording(console: &[u8], file: &[u8]) -> Recording {
        Recording {
            language: Language::V11,
            guest_sha256: ORIGINAL_SHA256.to_owned(),
            banner: Banner(file.to_vec()),
            fingerprint: "00".to_owned(),
            transcript: Transcript {
                console: console.to_vec(),
                files: Files::from([("OUT.TXT".to_owned(), file.to_vec())]),
                ending: Ending::Undefined("it broke".to_owned()),
            },
        }
    }

    proptest! {
        #[test]
        fn every_byte_comes_back(console in "([ a=|\r\n\x1b\\\\]|\r\r\n){0,30}", file in prop::collection::vec(any::<u8>(), 0..30)) {
            let made = recording(console.as_bytes(), &file);
            prop_assert_eq!(Recording::parse(&made.to_text()), Ok(made));
        }
    }

    #[test]
    fn a_recording_reads_like_the_screen() {
        let text = recording(b"> (+ 1 2)\r\n3\r\r\n> ", b"").to_text();
        assert!(text.contains("guest: the original XLISP.COM\n"));
        assert!(text.ends_with("== console\n: > (+ 1 2)\n| 3\n. >\\s\n== file OUT.TXT\n"));
    }

    #[test]
    fn a_later_version_is_refused() {
        let error = Recording::parse("xlisp80 recording 2\n").unwrap_err();
        assert_eq!(error, "recording version 2 needs a newer xlisp80");
    }
}
