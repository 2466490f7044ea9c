//! Making cases: [`program`] writes one from a seed, and [`mutant`] makes one from others.
//!
//! Three rules make written programs end, cost little, and stay clear of what the original leaves
//! undefined:
//!
//! - Each variable name holds one kind of value, however it is bound. Mistakes are made on
//!   purpose, by forms that always fail. [`Typing::Loose`] gives up this rule.
//! - A routine calls only earlier routines, or itself with a counter. Loops count with variables
//!   and builtins that nothing else changes.
//! - Every form is charged to a budget, times the loops around it.

mod expressions;
mod files;
mod grammar;
mod mutation;
mod objects;
mod random;
mod routines;
mod scenes;

use crate::language::Language;
use expressions::{Counting, Place};
use grammar::Kind;
pub use mutation::mutant;
use random::Random;

/// The guest reads lines of at most 255 bytes.
const MAX_LINE: usize = 240;
/// Scenes are added until the program is this long. The guest spends more time reading a
/// program than running it, so this sets its cost.
const PROGRAM_BYTES: usize = 1200;
/// The evaluations that one scene may cost.
const SCENE_FUEL: usize = 160;

/// Whether values keep to their kinds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Typing {
    Strict,
    /// Any expression or variable may be of another kind, and any argument may have effects.
    Loose,
}

/// The text of a case, mostly with one top-level form on each line.
pub fn program(language: Language, seed: u64, typing: Typing) -> String {
    let mut writer = Writer::new(language, seed);
    if typing == Typing::Loose {
        writer.looseness = writer.random.pick(&[3, 6, 12]);
    }
    // The guest grows its heap only when a collection frees nothing, so with a nearly full one it
    // would spend most of its time collecting.
    writer.line("(expand 4)".into());
    writer.set_variables();
    let repertoire = writer.repertoire();
    while writer.lines.iter().map(String::len).sum::<usize>() < PROGRAM_BYTES {
        let scene = writer.random.weighted(&repertoire);
        let mut draft = writer.clone();
        draft.fuel = SCENE_FUEL;
        scene(&mut draft);
        if draft.lines.iter().all(|line| line.len() <= MAX_LINE) {
            writer = draft;
        } else {
            writer.random = draft.random;
        }
    }
    writer.show_variables();
    writer.lines.join("\n") + "\n"
}

/// A program being written, and what it has defined so far.
#[derive(Clone)]
struct Writer {
    language: Language,
    random: Random,
    /// The percentage of forms that are mistakes.
    carelessness: usize,
    /// The percentage of expressions and variables that are of any kind.
    looseness: usize,
    counting: Counting,
    lines: Vec<String>,
    /// Lines that call routines, to run again once something they rely on has changed.
    repeatable: Vec<String>,
    routines: Vec<routines::Routine>,
    classes: Vec<objects::Class>,
    objects: Vec<String>,
    place: Place,
    /// The evaluations that the scene or routine may still cost.
    fuel: usize,
    /// How many loop counters the routine being written needs.
    counters: usize,
}

impl Writer {
    fn new(language: Language, seed: u64) -> Self {
        let mut random = Random::new(seed);
        Self {
            language,
            carelessness: random.pick(&[0, 1, 3, 8]),
            looseness: 0,
            counting: random.pick(&[Counting::Up, Counting::Down]),
            random,
            lines: Vec::new(),
            repeatable: Vec::new(),
            routines: Vec::new(),
            classes: Vec::new(),
            objects: Vec::new(),
            place: Place::prompt(0),
            fuel: 0,
            counters: 0,
        }
    }

    fn is_v12(&self) -> bool {
        self.language == Language::V12
    }

    fn by_dialect(&self, v11: &'static str, v12: &'static str) -> &'static str {
        if self.is_v12() { v12 } else { v11 }
    }

    fn set_variables(&mut self) {
        for kind in [Kind::Int, Kind::Str, Kind::List, Kind::Data] {
            for name in kind.variables() {
                let value = self.literal(kind);
                self.line(format!("(setq {name} {value})"));
            }
        }
    }

    fn line(&mut self, text: String) {
        self.lines.push(text);
        self.place = Place::prompt(self.routines.len());
    }

    fn line_to_repeat(&mut self, text: String) {
        self.repeatable.push(text.clone());
        self.line(text);
    }

    fn repeat_a_line(&mut self) {
        if let Some(text) = self.random.pick_if_any(&self.repeatable) {
            self.line(text);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    #[test]
    fn a_seed_decides_the_program() {
        for &language in Language::ALL {
            assert_eq!(program(language, 7, Typing::Strict), program(language, 7, Typing::Strict));
            let programs: HashSet<_> =
                (0..100).map(|seed| program(language, seed, Typing::Strict)).collect();
            assert_eq!(programs.len(), 100);
        }
    }

    #[test]
    fn every_line_fits_the_guest_and_has_no_hole_left() {
        for &language in Language::ALL {
            let both = |seed| {
                [Typing::Strict, Typing::Loose].map(|typing| program(language, seed, typing))
            };
            for line in (0..300).flat_map(both).collect::<String>().lines() {
                assert!(line.len() <= MAX_LINE && !line.contains(['$', '@']), "{line}");
            }
        }
    }

    #[test]
    fn programs_cover_each_subject() {
        let shared =
            ["(defun ", "(while ", "'sendsuper", "'cvars", "(eval ", "(load ", "(missing "];
        let own = [["'process", ";: keys", "(fputs "], ["(rplaca (last", "&rest", "(readline "]];
        for (&language, own) in Language::ALL.iter().zip(own) {
            let text: String =
                (0..300).map(|seed| program(language, seed, Typing::Strict)).collect();
            for subject in shared.iter().chain(&own) {
                assert!(text.contains(subject), "no program has {subject}");
            }
        }
    }
}
