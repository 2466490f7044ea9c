//! What an XLISP prints before its first prompt. Each build has its own, so it is not compared.

use crate::case::Case;
use crate::language::Language;
use crate::transcript::{is_prompted, lines, with_plain_line_ends};

/// Whole lines, with LF alone at their ends.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Banner(pub Vec<u8>);

impl Banner {
    /// That of the real programs, and of the native engine.
    pub fn usual(language: Language) -> Self {
        Self(format!("XLISP version {language}\n").into())
    }

    /// The banner in the console of a run that was started with no file.
    pub fn at_start_of(console: &[u8]) -> Self {
        let console = with_plain_line_ends(console);
        let before = lines(&console).take_while(|line| !is_prompted(line) && line.ends_with(b"\n"));
        Self(before.flatten().copied().collect())
    }

    pub fn line_count(&self) -> usize {
        lines(&self.0).count()
    }

    /// How many bytes of `console` are this banner, if it starts so.
    pub fn length_in(&self, console: &[u8]) -> Option<usize> {
        let length = lines(console).take(self.line_count()).map(<[u8]>::len).sum();
        (with_plain_line_ends(&console[..length]) == self.0).then_some(length)
    }

    /// `console` with what the native engine prints for `case` in place of this banner.
    pub fn made_usual(&self, console: &[u8], case: &Case) -> Vec<u8> {
        let is_shown = case.start.is_none() || case.language == Language::V12;
        let usual = if is_shown { Self::usual(case.language) } else { Self::default() };
        match self.length_in(console) {
            _ if *self == Self::usual(case.language) => console.to_vec(),
            Some(length) => [&usual.0, &console[length..]].concat(),
            None if case.start.is_some() => [&usual.0, console].concat(),
            None => console.to_vec(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_banner_of_any_length_gives_way_to_the_usual_one() {
        let case = Case::parse(b"1\n", Language::V11).unwrap();
        for text in ["", "Mine\r\r\n", "Two\r\n\r\nlines\r\n"] {
            let banner = Banner::at_start_of(format!("{text}> ").as_bytes());
            let console = banner.made_usual(format!("{text}> 1\r\n").as_bytes(), &case);
            assert_eq!(console, b"XLISP version 1.1\n> 1\r\n");
        }
    }

    #[test]
    fn with_a_file_on_the_command_line_it_may_be_there_or_not() {
        let case = Case::parse(b";: file A.LSP\n;: start a\n", Language::V11).unwrap();
        for console in ["Mine\r\nhello> ", "hello> "] {
            assert_eq!(Banner(b"Mine\n".into()).made_usual(console.as_bytes(), &case), b"hello> ");
        }
    }
}
