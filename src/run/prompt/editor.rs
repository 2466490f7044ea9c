//! The native prompt's line editor.
//!
//! It takes keys from the queue that keymaps read, one at a time. A ready-made editor reads ahead
//! on its own, and would keep the keys typed after a line from the keymap that the line starts.

use super::history::History;
use super::line::Line;
use crate::terminal::keys::{BACKSPACE, Key};

/// What a key asks of the screen, beyond showing the line as it now is.
#[derive(Debug, PartialEq, Eq)]
pub enum Effect {
    Editing,
    Entered,
    Cancelled,
    Ended,
    Suspend,
    ClearScreen,
    Complete,
}

/// The line being typed, and the earlier ones.
pub struct Editor {
    pub line: Line,
    history: History,
    /// While an earlier line is shown: its index, and what had been typed before.
    recalled: Option<(usize, String)>,
    last_cut: String,
    search: Option<Search>,
}

/// A search back through the earlier lines, which narrows as the user types.
#[derive(Default)]
struct Search {
    wanted: String,
    has_failed: bool,
}

impl Editor {
    pub fn new(history: History) -> Self {
        Self {
            line: Line::default(),
            history,
            recalled: None,
            last_cut: String::new(),
            search: None,
        }
    }

    /// Applies one key. `pasted` says that others came with it, so a tab is only a tab.
    pub fn apply(&mut self, key: &Key, pasted: bool) -> Effect {
        if self.search_with(key) {
            return Effect::Editing;
        }
        let end = self.line.text.len();
        match Binding::of(key) {
            Binding::Control('M' | 'J') => return Effect::Entered,
            Binding::Control('C') => return Effect::Cancelled,
            Binding::Control('D') if end == 0 => return Effect::Ended,
            Binding::Control('Z') => return Effect::Suspend,
            Binding::Control('L') => return Effect::ClearScreen,
            Binding::Control('I') if !pasted && !self.name_so_far().is_empty() => {
                return Effect::Complete;
            }
            Binding::Control('I') => self.line.insert("\t"),
            // XLISP's own key for abandoning a form.
            Binding::Control('G') => self.line.insert("\x07"),
            Binding::Control('A') => self.line.cursor = 0,
            Binding::Control('E') => self.line.cursor = end,
            Binding::Control('B') => self.line.cursor = self.line.previous_character(),
            Binding::Control('F') => self.line.cursor = self.line.next_character(),
            Binding::Alt('b') => self.line.cursor = self.line.previous_word(),
            Binding::Alt('f') => self.line.cursor = self.line.next_word(),
            Binding::Control('H') => drop(self.line.cut_to(self.line.previous_character())),
            Binding::Control('D') | Binding::Delete => {
                drop(self.line.cut_to(self.line.next_character()))
            }
            Binding::Control('U' | 'X') => self.cut_to(0),
            Binding::Control('K') => self.cut_to(end),
            Binding::Control('W') => self.cut_to(self.line.previous_word()),
            Binding::Alt('d') => self.cut_to(self.line.next_word()),
            Binding::Control('Y') => self.line.insert(&self.last_cut),
            Binding::Control('P') => drop(self.recall_earlier("", 0)),
            Binding::Control('R') => self.search = Some(Search::default()),
            Binding::Control('N') => self.recall_later(),
            Binding::Text(c) => self.line.insert(c.encode_utf8(&mut [0; 4])),
            Binding::Control(_) | Binding::Alt(_) | Binding::None => {}
        }
        Effect::Editing
    }

    /// Takes the finished line, and starts an empty one.
    pub fn take_line(&mut self) -> String {
        (self.recalled, self.search) = (None, None);
        std::mem::take(&mut self.line).text.into_iter().collect()
    }

    pub fn remember(&mut self, line: &str) {
        self.history.add(line);
    }

    /// Extends the name before the cursor as far as all the `names` that start so agree. If that
    /// adds nothing, gives those names for the user to choose from.
    pub fn complete(&mut self, mut names: Vec<String>) -> Vec<String> {
        let start = self.name_so_far();
        names.retain(|name| name.starts_with(&start));
        names.sort_unstable();
        names.dedup();
        if let (Some(first), Some(last)) = (names.first(), names.last()) {
            let shared = first.chars().zip(last.chars()).take_while(|(a, b)| a == b);
            let added: String = shared.map(|(c, _)| c).skip(start.chars().count()).collect();
            self.line.insert(&added);
            if !added.is_empty() || names.len() == 1 {
                names.clear();
            }
        }
        names
    }

    pub fn name_so_far(&self) -> String {
        let Line { text, cursor } = &self.line;
        text[self.line.name_start(*cursor)..*cursor].iter().collect()
    }

    fn cut_to(&mut self, place: usize) {
        self.last_cut = self.line.cut_to(place);
    }

    /// What stands in for the prompt during a search.
    pub fn search_prompt(&self) -> Option<String> {
        let Search { wanted, has_failed } = self.search.as_ref()?;
        Some(format!("{} '{wanted}': ", if *has_failed { "no line with" } else { "search" }))
    }

    /// Says whether a search has used `key`. Any key that it has no use for ends it.
    fn search_with(&mut self, key: &Key) -> bool {
        let Some(Search { mut wanted, .. }) = self.search.take() else {
            return false;
        };
        let found = match Binding::of(key) {
            Binding::Control('R') => self.recall_earlier(&wanted, 0),
            Binding::Text(c) => {
                wanted.push(c);
                self.recall_earlier(&wanted, 1)
            }
            Binding::Control('H') => {
                wanted.pop();
                self.put_back_typed();
                wanted.is_empty() || self.recall_earlier(&wanted, 0)
            }
            Binding::Control('G') => {
                self.put_back_typed();
                return true;
            }
            _ => return false,
        };
        self.search = Some(Search { wanted, has_failed: !found });
        true
    }

    /// Shows the last line that holds `wanted`, if there is one. The search begins `overlap` lines
    /// after the one before the line now shown.
    fn recall_earlier(&mut self, wanted: &str, overlap: usize) -> bool {
        let lines = self.history.lines();
        let (index, typed) =
            self.recalled.clone().unwrap_or_else(|| (lines.len(), self.line.text.iter().collect()));
        let earlier = &lines[..lines.len().min(index + overlap)];
        let Some(found) = earlier.iter().rposition(|line| line.contains(wanted)) else {
            return false;
        };
        self.line.replace(&lines[found]);
        self.recalled = Some((found, typed));
        true
    }

    fn put_back_typed(&mut self) {
        if let Some((_, typed)) = self.recalled.take() {
            self.line.replace(&typed);
        }
    }

    fn recall_later(&mut self) {
        if let Some((index, typed)) = self.recalled.take() {
            let later = self.history.lines().get(index + 1);
            self.line.replace(later.unwrap_or(&typed));
            self.recalled = later.map(|_| (index + 1, typed));
        }
    }
}

/// A key, with the named ones reduced to their Emacs equivalents.
enum Binding {
    Text(char),
    Control(char),
    Alt(char),
    Delete,
    None,
}

impl Binding {
    fn of(key: &Key) -> Self {
        match key {
            Key::Byte(byte @ ..b' ') => Self::Control(char::from(byte + b'@')),
            Key::Byte(byte) => Self::Text(char::from(*byte)),
            Key::Char(c) => Self::Text(*c),
            Key::Alt(BACKSPACE) => Self::Control('W'),
            Key::Alt(byte) => Self::Alt(char::from(*byte)),
            Key::Up => Self::Control('P'),
            Key::Down => Self::Control('N'),
            Key::Left => Self::Control('B'),
            Key::Right => Self::Control('F'),
            Key::Home => Self::Control('A'),
            Key::End => Self::Control('E'),
            Key::Delete => Self::Delete,
            // Left and Right with Control or Alt held.
            Key::Other(bytes) => match bytes[..] {
                [.., b';', b'3' | b'5', b'D'] => Self::Alt('b'),
                [.., b';', b'3' | b'5', b'C'] => Self::Alt('f'),
                _ => Self::None,
            },
            _ => Self::None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn editor_after(mut typed: &[u8]) -> Editor {
        let mut editor = Editor::new(History::open(None));
        ["(one)", "(two)", "(three)"].iter().for_each(|line| editor.remember(line));
        while let Some((key, length)) = Key::parse(typed, false) {
            assert_eq!(editor.apply(&key, true), Effect::Editing);
            typed = &typed[length..];
        }
        editor
    }

    #[test]
    fn editing_keys() {
        for (typed, line) in [
            ("abd\x1b[Dc\x01(\x05)", "(abcd)"),
            ("é漢x\x7f\x7f", "é"),
            ("(foo bar \x17\x01\x19", "bar (foo "),
            ("a b c\x1bb\x1b[1;5D\x0b", "a "),
            ("ab\x1b[H\x1b[3~\x04\x1b[3~\x7f", ""),
            ("a\tb\x07", "a\tb\x07"),
            ("x\x1b[A\x1b[A\x1b[A\x1b[A\x1b[B", "(two)"),
            ("x\x1b[A\x1b[B\x1b[B", "x"),
            ("\x12o\x12", "(one)"),
            ("\x12th\x7fw\x05!", "(two)!"),
            ("x\x12one\x07y", "xy"),
            ("ae\u{301}e\u{301}\x7f\x02b", "abe\u{301}"),
        ] {
            assert_eq!(editor_after(typed.as_bytes()).take_line(), line, "{typed:?}");
        }
    }

    #[test]
    fn completion_goes_as_far_as_the_names_agree_then_lists_them() {
        let names = || ["strlen", "strcat", "setq"].map(String::from).to_vec();
        let mut editor = editor_after(b"('st");
        assert!(editor.complete(names()).is_empty());
        assert_eq!(editor.complete(names()), ["strcat", "strlen"]);
        assert_eq!(editor.take_line(), "('str");
    }
}
