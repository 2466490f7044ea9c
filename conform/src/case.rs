//! A case: what is typed at a fresh XLISP, and the files on its disk.
//!
//! Any `.lsp` file is a case. Its lines are typed at the prompt, except for these directives:
//!
//! ```text
//! ;: dialect 1.2
//! ;: keys ab\e[A\r          raw keys, with nothing added
//! ;: file DATA.TXT          an input file, whose lines follow
//! ;| first line
//! ;: file RAW.BIN a\x00b    an input file of exactly these bytes
//! ;: start PROG.LSP         a file for XLISP's command line
//! ```

use std::collections::BTreeMap;

use sha2::{Digest, Sha256};

use crate::escape::{escape, unescape};
use crate::language::Language;

/// The files of a disk, by upper-case name.
pub type Files = BTreeMap<String, Vec<u8>>;

const DIRECTIVE: &[u8] = b";:";
const FILE_LINE: &[u8] = b";|";
const DIRECTIVES: [&str; 4] = ["dialect", "keys", "file", "start"];

/// A line of a case that types something.
#[derive(Clone, Debug)]
pub struct TypedLine {
    /// Its number in the file, from 1.
    pub number: usize,
    pub text: Vec<u8>,
    /// Where its keys start in [`Case::keys`].
    offset: usize,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub language: Language,
    /// Every key, with CR for the end of a line.
    pub keys: Vec<u8>,
    pub files: Files,
    /// The file named on XLISP's command line.
    pub start: Option<String>,
    lines: Vec<TypedLine>,
    /// A line number and a warning, for each comment that looks like a misspelt directive.
    pub warnings: Vec<String>,
}

impl Case {
    /// Reads a case whose lines end in LF. It is in `language` unless it says otherwise.
    pub fn parse(text: &[u8], language: Language) -> Result<Self, String> {
        let mut case = Self {
            language,
            keys: Vec::new(),
            files: Files::new(),
            start: None,
            lines: Vec::new(),
            warnings: Vec::new(),
        };
        let mut open_file = None;
        for (line, number) in text.split_inclusive(|&b| b == b'\n').zip(1..) {
            let line = line.strip_suffix(b"\n").unwrap_or(line);
            let offset = case.keys.len();
            case.warnings.extend(misspelling(line).map(|warning| format!("{number}: {warning}")));
            open_file = case
                .add_line(line, open_file)
                .map_err(|cause| format!("line {number}: {cause}"))?;
            if case.keys.len() > offset {
                case.lines.push(TypedLine { number, text: line.to_vec(), offset });
            }
        }
        match &case.start {
            Some(name) if !case.files.contains_key(name) => {
                Err(format!("the case has no file {name} to start with"))
            }
            _ => Ok(case),
        }
    }

    /// What follows XLISP's name on its command line. 1.2 adds `.lsp` to any name, so that is left off.
    pub fn command_tail(&self) -> &str {
        let name = self.start.as_deref().unwrap_or_default();
        name.strip_suffix(".LSP").unwrap_or(name)
    }

    /// Takes in one line. `open_file` and the result name the file that `;|` lines go to.
    fn add_line(
        &mut self,
        line: &[u8],
        open_file: Option<String>,
    ) -> Result<Option<String>, String> {
        if let Some(text) = line.strip_prefix(FILE_LINE)
            && let Some(file) = open_file.as_ref().and_then(|name| self.files.get_mut(name))
        {
            file.extend(text.strip_prefix(b" ").unwrap_or(text));
            file.extend(b"\r\n");
            return Ok(open_file);
        }
        match directive(line) {
            Some((b"dialect", name)) => {
                self.language = Language::named(&String::from_utf8_lossy(name))
                    .ok_or("the dialect must be 1.1 or 1.2")?;
            }
            Some((b"keys", keys)) => self.keys.extend(unescape(keys)?),
            Some((b"start", name)) => self.start = Some(source_name(name)?),
            Some((_, file)) => {
                let (name, bytes) = first_word(file);
                let name = file_name(name)?;
                self.files.insert(name.clone(), unescape(bytes)?);
                return Ok(Some(name));
            }
            None => {
                self.keys.extend(line);
                self.keys.push(b'\r');
            }
        }
        Ok(None)
    }

    /// The line that typed the last of the first `keys_read` keys.
    pub fn line_at(&self, keys_read: usize) -> Option<&TypedLine> {
        self.lines.iter().rfind(|line| line.offset < keys_read)
    }

    /// A hash of all that an engine is given, which ties a recording to its case.
    pub fn fingerprint(&self) -> String {
        let mut hash = Sha256::new();
        let mut add = |bytes: &[u8]| {
            hash.update((bytes.len() as u64).to_le_bytes());
            hash.update(bytes);
        };
        add(&self.keys);
        add(self.start.as_deref().unwrap_or_default().as_bytes());
        for (name, bytes) in &self.files {
            add(name.as_bytes());
            add(bytes);
        }
        format!("{:x}", hash.finalize())
    }
}

/// The name and argument of a directive. Any other line that starts with `;:` is a comment.
fn directive(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let (name, argument) = first_word(line.strip_prefix(DIRECTIVE)?.trim_ascii());
    DIRECTIVES.iter().any(|known| known.as_bytes() == name).then_some((name, argument))
}

/// What to say of a line that has an unknown word where a directive's name would be.
fn misspelling(line: &[u8]) -> Option<String> {
    let (word, _) = first_word(line.strip_prefix(DIRECTIVE)?.trim_ascii());
    if directive(line).is_some() || !word.first()?.is_ascii_alphabetic() {
        return None;
    }
    let word = String::from_utf8_lossy(word);
    let likeness = |known: &str| strsim::jaro_winkler(&word.to_lowercase(), known);
    let nearest = DIRECTIVES.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))?;
    Some(format!("`{word}` is no directive, so the line is a comment; the nearest is `{nearest}`"))
}

fn first_word(text: &[u8]) -> (&[u8], &[u8]) {
    let end = text.iter().position(u8::is_ascii_whitespace);
    let (word, rest) = text.split_at(end.unwrap_or(text.len()));
    (word, rest.trim_ascii_start())
}

/// `name` as CP/M spells it.
pub fn file_name(name: &[u8]) -> Result<String, String> {
    let name = String::from_utf8_lossy(name).to_ascii_uppercase();
    let (stem, extension) = name.split_once('.').unwrap_or((&name, ""));
    let fits = |part: &str, most: usize| {
        let allowed = |c: char| c.is_ascii_graphic() && !"<>.,;:=?*[]/\\|\"".contains(c);
        part.len() <= most && part.chars().all(allowed)
    };
    if !stem.is_empty() && fits(stem, 8) && fits(extension, 3) {
        Ok(name.trim_end_matches('.').to_owned())
    } else {
        Err(format!("\"{name}\" is no CP/M file name"))
    }
}

/// The file that XLISP loads for `name`.
pub fn source_name(name: &[u8]) -> Result<String, String> {
    let extension: &[u8] = if name.contains(&b'.') { b"" } else { b".lsp" };
    file_name(&[name, extension].concat())
}

/// The text of a case that types `keys` (with CR for Return) at an XLISP whose disk holds `files`.
pub fn text_of_case(language: Language, keys: &[u8], files: &Files, start: Option<&str>) -> String {
    let mut lines = vec![format!(";: dialect {language}")];
    for (name, bytes) in files {
        let plain_lines: Option<Vec<_>> = bytes
            .split_inclusive(|&b| b == b'\n')
            .map(|line| plain(line.strip_suffix(b"\r\n")?))
            .collect();
        match plain_lines {
            Some(text) => {
                lines.push(format!(";: file {name}"));
                lines.extend(text.iter().map(|line| format!(";| {line}")));
            }
            None => lines.push(format!(";: file {name} {}", escape(bytes))),
        }
    }
    lines.extend(start.map(|name| format!(";: start {name}")));
    for line in keys.split_inclusive(|&b| b == b'\r') {
        let is_ours = line.starts_with(DIRECTIVE) || line.starts_with(FILE_LINE);
        lines.push(match line.strip_suffix(b"\r").and_then(plain) {
            Some(text) if !is_ours => text.to_owned(),
            _ => format!(";: keys {}", escape(line)),
        });
    }
    lines.join("\n") + "\n"
}

/// `line` as text, if it needs no escapes.
fn plain(line: &[u8]) -> Option<&str> {
    let is_plain = |b: &u8| b.is_ascii_graphic() || b" \t".contains(b);
    str::from_utf8(line).ok().filter(|_| line.iter().all(is_plain))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn parse(text: &str) -> Result<Case, String> {
        Case::parse(text.as_bytes(), Language::V11)
    }

    #[test]
    fn directives_are_not_typed() {
        let case = parse(
            ";: dialect 1.2\n;: file a.txt\n;| one\n;|\n;: file b \\x00\n;: start a.txt\n\
             (go)\n;: keys \\e[A\\s  \n; note\n(stop)",
        )
        .unwrap();
        assert_eq!(case.language, Language::V12);
        assert_eq!(case.keys, b"(go)\r\x1b[A ; note\r(stop)\r");
        assert_eq!(case.files["A.TXT"], b"one\r\n\r\n");
        assert_eq!(case.files["B"], [0]);
        assert_eq!(case.start.as_deref(), Some("A.TXT"));
        assert_eq!(case.line_at(5).unwrap().number, 7);
        assert_eq!(case.line_at(6).unwrap().number, 8);
        assert!(case.line_at(0).is_none());
    }

    #[test]
    fn comments_that_only_look_like_directives_are_typed() {
        assert_eq!(parse(";:-)\n;|---|\n").unwrap().keys, b";:-)\r;|---|\r");
    }

    #[test]
    fn a_bad_directive_names_its_line() {
        assert_eq!(
            parse("1\n;: file ../x\n").unwrap_err(),
            "line 2: \"../X\" is no CP/M file name"
        );
    }

    proptest! {
        #[test]
        fn saved_keys_and_files_come_back(keys in "[;:| a\r\n\t\x1b\\\\é]{0,30}", file in "([; a\\\\]|\r\n|\n){0,9}") {
            let files = Files::from([("F.LSP".to_owned(), file.into_bytes())]);
            let case = parse(&text_of_case(Language::V12, keys.as_bytes(), &files, None)).unwrap();
            prop_assert_eq!(case.keys, keys.as_bytes());
            prop_assert_eq!(case.files, files);
        }
    }
}
