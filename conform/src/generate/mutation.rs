//! Programs that are made from other cases, by splicing and damaging their forms and bytes.

use std::ops::Range;

use super::MAX_LINE;
use super::grammar::{self, Table};
use super::random::Random;
use crate::case::{Case, text_of_case};
use crate::forms;

/// What a form may be put inside, where `@` is.
const WRAPPERS: Table = Table {
    both:
        "'@ ; (list @) ; (eval '@) ; (eval @) ; (@) ; (car (list @ @)) ; (cond (@)) ; (cond (t @))
           (cond ((gc)) (t @)) ; (repeat 2 @) ; (setq x @) ; (print @) ; (cons @ @) ; (type @)
           (car (list @ (setq x 1) (setq n 2))) ; (cdr (cons (princ 1) @))",
    v11: "('((x) @) x) ; ('(() @)) ; (if @ (1) (2)) ; (foreach x '(1 2) @)",
    v12: "(let ((x 1)) @) ; ('(lambda () @)) ; (progn @ @) ; (funcall '(lambda (x) x) @)",
};

/// Atoms and small forms at the edges of what builtins take.
const ODDITIES: Table = Table {
    both: r#"nil ; t ; 0 ; 1 ; -1 ; 2 ; 3 ; 10 ; 26 ; 127 ; 255 ; 256 ; 32767 ; -32768 ; "" ; "a" ; " "
             "x.y" ; "con:" ; "lst:" ; "\301" ; "a\nb" ; "\032" ; "(a . 1) " ; "'" ; "-" ; "+5" ; "r" ; "w"
             'x ; x ; 't ; 'new ; 'isnew ; 'print ; 'show ; self ; msgclass ; Object ; Class ; car ; quote
             (Object 'new) ; (Class 'new) ; '(1 2) ; '(a . b) ; '(()) ; '(x) ; '((a . 1) (b)) ; '(97 98)
             (gc) ; (setq x 2) ; (princ 1) ; (car 1)"#,
    v11: r#"/ ; (Keymap 'new) ; (read) ; (getc) ; (fopen "o" "w") ; (fopen "con:" "r") ; '((x) x)"#,
    v12: r#"&rest ; &aux ; lambda ; nlambda ; (gensym) ; (read) ; (read-char) ; (cons nil nil)
            (list (explode '(a "b"))) ; (openo "o") ; *standard-input* ; *standard-output*
            '(lambda (x) x) ; '(nlambda (&rest x) x) ; '*unbound*"#,
};

/// The bytes that the reader and the line editor treat apart.
const TELLING_BYTES: &[u8] = b"()()''\"\"..;;  \\\r\r\t\n0-+a\x07\x08\x00\x1b\x7f\x8d\xa8\xe1";

/// The text of a case that is made from one of `parents`, which are all of one dialect.
pub fn mutant(parents: &[Case], seed: u64) -> String {
    let mut mutator = Mutator { random: Random::new(seed), parents };
    let mut case = mutator.parent().clone();
    let changes = mutator.random.pick(&[1, 1, 2, 2, 3, 4, 6]);
    for _ in 0..changes {
        mutator.change(&mut case);
    }
    let text = text_of_case(case.language, &case.keys, &case.files, case.start.as_deref());
    // Whoever saves it states its dialect.
    text.split_once('\n').map_or(String::new(), |(_, rest)| rest.to_owned())
}

struct Mutator<'a> {
    random: Random,
    parents: &'a [Case],
}

impl<'a> Mutator<'a> {
    fn parent(&mut self) -> &'a Case {
        &self.parents[self.random.below(self.parents.len())]
    }

    fn change(&mut self, case: &mut Case) {
        let (language, file) = (case.language, self.random.below(2 * case.files.len() + 1));
        match self.random.below(100) {
            ..12 => return self.splice(case),
            12..16 => return self.move_to_file(case),
            16..32 => return self.add_calls(case),
            _ => {}
        }
        let text = case.files.values_mut().nth(file).unwrap_or(&mut case.keys);
        let (place, new) = match self.random.pick_if_any(&forms::spans(text)) {
            Some(form) if self.random.percent(75) => {
                let choices = |table: &Table| table.choices(language);
                (form.clone(), self.other_form(text, form, choices))
            }
            _ => self.other_bytes(text),
        };
        let changed = [&text[..place.start], &new, &text[place.end..]].concat();
        let longest_line = |text: &[u8]| text.split(|&key| key == b'\r').map(<[u8]>::len).max();
        if longest_line(&changed) <= longest_line(text).max(Some(MAX_LINE)) {
            *text = changed;
        }
    }

    /// Puts some lines of another case, with its files, among those of `case`.
    fn splice(&mut self, case: &mut Case) {
        let donor = self.parent();
        let lines = Vec::from_iter(donor.keys.split_inclusive(|&key| key == b'\r'));
        let taken = lines[..self.random.between(0, lines.len())].concat();
        self.insert_lines(case, taken);
        for (name, bytes) in &donor.files {
            case.files.entry(name.clone()).or_insert_with(|| bytes.clone());
        }
    }

    /// Types some calls with odd arguments among the lines of `case`. Each starts as a call in this
    /// case or in another does, so every builtin and every message has its turn.
    fn add_calls(&mut self, case: &mut Case) {
        let (oddities, mut lines) = (ODDITIES.choices(case.language), Vec::new());
        for _ in 0..self.random.between(1, 4) {
            let source = if self.random.percent(50) { &case.keys } else { &self.parent().keys };
            let Some(mut call) = self.start_of_call(source) else { continue };
            for _ in 0..self.random.pick(&[0, 1, 1, 1, 2, 2, 2, 3]) {
                let argument = match self.random.percent(75) {
                    true => self.random.pick(&oddities).into(),
                    false => self.form_in(&case.keys),
                };
                call = [call, argument].join(&b' ');
            }
            if call.len() < MAX_LINE {
                lines.extend([&call[..], b")\r"].concat());
            }
        }
        self.insert_lines(case, lines);
    }

    /// The opening of some call in `text`: its head, and the selector if it has one.
    fn start_of_call(&mut self, text: &[u8]) -> Option<Vec<u8>> {
        let forms = forms::spans(text);
        let lists = Vec::from_iter((0..forms.len()).filter(|&at| text[forms[at].start] == b'('));
        let at = self.random.pick_if_any(&lists)?;
        let within = |form: &&Range<usize>| form.end < forms[at].end;
        let head = forms.get(at + 1).filter(within)?;
        let next = forms[at..].iter().find(|form| form.start > head.end).filter(within);
        let is_selector =
            |form: &&Range<usize>| matches!(text[form.start..], [b'\'', b'a'..=b'z', ..]);
        Some(text[forms[at].start..next.filter(is_selector).unwrap_or(head).end].to_vec())
    }

    fn insert_lines(&mut self, case: &mut Case, lines: Vec<u8>) {
        let ends = (0..=case.keys.len()).filter(|&at| at == 0 || case.keys[at - 1] == b'\r');
        let at = self.random.pick(&Vec::from_iter(ends));
        case.keys.splice(at..at, lines);
    }

    /// Puts some of the typed lines into a file, which is loaded in their place.
    fn move_to_file(&mut self, case: &mut Case) {
        let lines = Vec::from_iter(case.keys.split_inclusive(|&key| key == b'\r'));
        let from = self.random.between(0, lines.len());
        let to = self.random.between(from, lines.len());
        let name = format!("M{}", case.files.len());
        let text = lines[from..to].join(&b'\n');
        case.files.insert(format!("{name}.LSP"), [&text[..], b"\n"].concat());
        let load = format!("(load \"{name}\")\r").into_bytes();
        case.keys = [lines[..from].concat(), load, lines[to..].concat()].concat();
    }

    /// What is to stand in `text` in place of `form`.
    fn other_form(
        &mut self,
        text: &[u8],
        form: Range<usize>,
        choices: impl Fn(&Table) -> Vec<&'static str>,
    ) -> Vec<u8> {
        let own = &text[form.clone()];
        let is_head = text[..form.start].ends_with(b"(");
        match self.random.below(10) {
            0 | 1 if is_head => self.random.pick(&choices(&grammar::TOTAL)).into(),
            0 | 1 => self.random.pick(&choices(&ODDITIES)).into(),
            2 | 3 => {
                let donor = self.parent();
                self.form_in(&donor.keys)
            }
            4 | 5 => self.form_in(text),
            6 => Vec::new(),
            7 => [own, b" ", &self.form_in(text)].concat(),
            _ => {
                let wrapper = self.random.pick(&choices(&WRAPPERS));
                Vec::from_iter(wrapper.split('@').map(str::as_bytes)).join(own)
            }
        }
    }

    fn form_in(&mut self, text: &[u8]) -> Vec<u8> {
        self.random.pick_if_any(&forms::spans(text)).map_or(Vec::new(), |form| text[form].to_vec())
    }

    /// Some bytes of `text`, and what is to stand in their place.
    fn other_bytes(&mut self, text: &[u8]) -> (Range<usize>, Vec<u8>) {
        let at = self.random.between(0, text.len());
        let (one, some) =
            (at..text.len().min(at + 1), at..text.len().min(at + self.random.between(1, 8)));
        match self.random.below(8) {
            0 | 1 => (at..at, vec![self.random.pick(TELLING_BYTES)]),
            2 => (one, vec![self.random.pick(TELLING_BYTES)]),
            3 => {
                let bit = 1 << self.random.below(8);
                (one.clone(), text[one].iter().map(|byte| byte ^ bit).collect())
            }
            4 => (one, Vec::new()),
            5 => (some, Vec::new()),
            6 => (at..at, text[some].to_vec()),
            _ => (text.len().min(at + 1)..text.len(), Vec::new()),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::language::Language;

    #[test]
    fn a_seed_decides_the_mutant_and_each_is_a_case() {
        let texts: [&[u8]; 3] =
            [b"(f 1 '(a \"b\"))\n(g)\n", b";: file A.LSP\n;| (h 2)\n;: start a\n", b""];
        let parents = texts.map(|text| Case::parse(text, Language::V11).unwrap());
        assert_eq!(mutant(&parents, 7), mutant(&parents, 7));
        let mutants: HashSet<_> = (0..2000).map(|seed| mutant(&parents, seed)).collect();
        assert!(mutants.len() > 1000);
        for text in &mutants {
            assert!(Case::parse(text.as_bytes(), Language::V11).is_ok(), "{text}");
        }
        assert!(mutants.iter().any(|text| text.contains("(h 2)") && text.contains("(f 1 ")));
    }
}
