//! Makes a program from a grammar. Each choice takes one byte of the input, so that a small change
//! to the input is a small change to the program.

const MOST_FORMS: usize = 12;
const DEEPEST: usize = 6;

/// In a template, `$` and a letter stands for a choice among that letter's templates. `$E` is any
/// form, `$A` one with no `$E` in it, and `$B` the name of any builtin.
pub struct Grammar {
    /// Gives the names that the templates use their first values.
    pub prelude: &'static str,
    /// Each letter with templates, one on a line. A letter may have several entries, and the first
    /// template of any but `E` must lead to an end.
    pub rules: &'static [(char, &'static str)],
}

struct Writer<'a> {
    grammar: &'a Grammar,
    builtins: &'a [String],
    choices: std::slice::Iter<'a, u8>,
    text: String,
}

impl Grammar {
    pub fn program(&self, choices: &[u8], builtins: &[String]) -> Vec<String> {
        let mut writer =
            Writer { grammar: self, builtins, choices: choices.iter(), text: String::new() };
        let mut forms = Vec::new();
        while writer.choices.len() > 0 && forms.len() < MOST_FORMS {
            writer.expand('P', 0);
            forms.push(std::mem::take(&mut writer.text));
        }
        forms
    }
}

impl Writer<'_> {
    fn choose(&mut self) -> usize {
        self.choices.next().map_or(0, |&byte| byte.into())
    }

    fn expand(&mut self, letter: char, depth: usize) {
        if letter == 'B' {
            let index = (self.choose() << 8 | self.choose()) % self.builtins.len();
            return self.text.push_str(&self.builtins[index]);
        }
        let must_end = depth >= DEEPEST || self.choices.len() == 0;
        // A third of all forms are leaves, or programs would be all depth and no length.
        let letter = if letter == 'E' && (must_end || self.choose().is_multiple_of(3)) {
            'A'
        } else {
            letter
        };
        let entries = self.grammar.rules.iter().filter(|entry| entry.0 == letter);
        let templates: Vec<_> = entries.flat_map(|entry| entry.1.lines()).collect();
        let index = if depth > 2 * DEEPEST { 0 } else { self.choose() % templates.len() };
        let mut letters = templates[index].trim().chars();
        while let Some(next) = letters.next() {
            match next {
                '$' => self.expand(letters.next().expect("a letter"), depth + 1),
                _ => self.text.push(next),
            }
        }
    }
}
