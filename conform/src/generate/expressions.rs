//! Expressions: templates filled in at random, within a budget of evaluations.

use super::Writer;
use super::grammar::{self, Kind, Table};

/// Forms nest no deeper than this within one definition or one line.
const MAX_DEPTH: usize = 4;
/// What a list is taken to hold when the cost of a loop over it is reckoned.
const TYPICAL_LENGTH: usize = 3;

const EDGES: [i32; 14] =
    [-32768, -32767, -30000, -256, -129, 127, 128, 255, 256, 1000, 16384, 30000, 32766, 32767];
const STRINGS: [&str; 12] =
    ["", "a", "ab", "abc", "B", "12", "-7x", " 3", "two words", "\\n", "a\\tb", "\\e\\\\"];
/// None of these is ever given a value, so evaluating data calls nothing.
const SYMBOLS: [&str; 4] = ["p", "q", "red", "Blue"];

/// Where in a program an expression stands.
#[derive(Clone)]
pub struct Place {
    /// Only the routines below this index may be called, which rules out endless recursion.
    pub callable: usize,
    /// How many times the expression runs each time its line or routine does.
    pub times: usize,
    pub depth: usize,
    /// How many `while` loops enclose it. Each has a counter that nothing else sets.
    pub loops: usize,
    pub in_method: bool,
    pub in_routine: bool,
}

impl Place {
    pub fn prompt(callable: usize) -> Self {
        Self { callable, times: 1, depth: 0, loops: 0, in_method: false, in_routine: false }
    }
}

impl Writer {
    pub(super) fn choose(&mut self, table: &Table) -> &'static str {
        self.random.pick(&table.choices(self.language))
    }

    /// Whether to break a rule of types here. A strict program draws no number for it, and so is
    /// what its seed has always given.
    fn strays(&mut self) -> bool {
        self.looseness > 0 && self.random.percent(self.looseness)
    }

    pub(super) fn expression(&mut self, kind: Kind) -> String {
        let kind = if self.strays() { self.random.pick(&Kind::VALUES) } else { kind };
        if self.place.depth < MAX_DEPTH && (self.strays() || self.strays()) {
            self.place.depth += 1;
            let text = self.fill_from(&grammar::WITH_EFFECTS, kind);
            self.place.depth -= 1;
            return text;
        }
        let cost = self.place.times;
        let tired = self.fuel < 3 * cost || self.place.depth >= MAX_DEPTH;
        self.fuel = self.fuel.saturating_sub(cost);
        if tired || self.random.percent(self.place.depth * 22) {
            return self.leaf(kind);
        }
        self.place.depth += 1;
        let text = self.compound(kind);
        self.place.depth -= 1;
        text
    }

    fn compound(&mut self, kind: Kind) -> String {
        if self.random.percent(self.carelessness) {
            let at_once = !self.place.in_routine && self.place.times == 1;
            return self.fill(if at_once { "$!" } else { "(cond ($B $!) (t $T))" }, kind);
        }
        let special = match (self.random.below(100), kind) {
            (0..=29, _) => self.call(kind),
            (30..=43, _) => Some(self.fill_from(&grammar::CONTROL, kind)),
            (44..=46, _) => Some(self.with_builtin_shadowed(kind)),
            (47..=58, Kind::Effect) => Some(self.while_loop()),
            (59..=64, Kind::Effect) => self.redefinition(),
            (65..=67, Kind::Effect) => Some(self.builtin_replaced()),
            (68..=72, Kind::Effect) if self.is_v12() => self.surgery(),
            (73..=75, Kind::Effect) => self.renewal(),
            (47..=52, Kind::Data) => Some(self.wild_call()),
            _ => None,
        };
        special.unwrap_or_else(|| self.fill_from(kind.templates(), kind))
    }

    pub(super) fn fill_from(&mut self, table: &Table, kind: Kind) -> String {
        let template = self.choose(table);
        self.fill(template, kind)
    }

    /// Fills each hole of a template that stands for an expression of `kind`.
    pub(super) fn fill(&mut self, template: &str, kind: Kind) -> String {
        let times = self.place.times;
        let mut text = String::new();
        let mut characters = template.chars();
        while let Some(character) = characters.next() {
            match character {
                '$' => text += &self.hole(characters.next().unwrap_or('$'), kind),
                _ => text.push(character),
            }
        }
        self.place.times = times;
        text
    }

    fn hole(&mut self, hole: char, kind: Kind) -> String {
        match hole {
            'I' => self.expression(Kind::Int),
            'S' => self.expression(Kind::Str),
            'L' => self.expression(Kind::List),
            'D' => self.expression(Kind::Data),
            'B' => self.expression(Kind::Test),
            'E' => self.expression(Kind::Effect),
            'T' => self.expression(kind),
            'i' => self.variable(Kind::Int),
            's' => self.variable(Kind::Str),
            'l' => self.variable(Kind::List),
            'x' => self.variable(Kind::Data),
            'n' => self.integer().to_string(),
            'p' => self.random.between(1, 4).to_string(),
            'z' => self.random.below(4).to_string(),
            'c' => self.random.pick(&[9, 10, 27, 32, 48, 65, 92, 97, 126, 127]).to_string(),
            'y' => self.random.pick(&SYMBOLS).into(),
            'q' => format!("'{}", self.datum(2)),
            '"' => format!("\"{}\"", self.random.pick(&STRINGS)),
            '+' => self.choose(&grammar::ARITHMETIC).into(),
            '<' => self.choose(&grammar::COMPARISONS).into(),
            '#' => self.loop_count().to_string(),
            '*' => {
                self.place.times *= TYPICAL_LENGTH;
                String::new()
            }
            '!' => self.fill_from(&grammar::FAILURES, kind),
            _ => unreachable!("no template has the hole ${hole}"),
        }
    }

    pub(super) fn variable(&mut self, kind: Kind) -> String {
        let kind = if self.strays() { self.random.pick(&Kind::VALUES) } else { kind };
        self.random.pick(kind.variables()).into()
    }

    fn leaf(&mut self, kind: Kind) -> String {
        match kind {
            Kind::Effect => {
                let template = self.random.pick(&["(setq $i ($+ $i $p))", "(princ $i)"]);
                self.fill(template, kind)
            }
            Kind::Test => {
                let template = self.random.pick(&["($< $i $z)", "($< $i $i)", "$l", "$x", "nil"]);
                self.fill(template, kind)
            }
            Kind::Int if self.place.loops > 0 && self.random.percent(40) => {
                counter(self.random.below(self.place.loops))
            }
            _ if self.random.percent(60) => self.variable(kind),
            _ => self.literal(kind),
        }
    }

    pub(super) fn literal(&mut self, kind: Kind) -> String {
        let template = match kind {
            Kind::Int => "$n",
            Kind::Str => "$\"",
            Kind::List => self.random.pick(&["nil", "'($n)", "'($z $n)", "'($z $z $n $z)"]),
            Kind::Data | Kind::Test | Kind::Effect => "$q",
        };
        self.fill(template, kind)
    }

    fn integer(&mut self) -> i32 {
        match self.random.below(10) {
            0 => self.random.pick(&EDGES),
            1 | 2 => self.random.below(200) as i32 - 100,
            _ => self.random.below(9) as i32 - 2,
        }
    }

    fn datum(&mut self, depth: usize) -> String {
        if depth == 0 || self.random.percent(40) {
            let template = self.random.pick(&["$y", "$y", "$n", "$\"", "()"]);
            return self.fill(template, Kind::Data);
        }
        let items = self.several(1, 3, |writer| writer.datum(depth - 1));
        let tail = if self.random.percent(15) { " . $y" } else { "" };
        format!("({items}{})", self.fill(tail, Kind::Data))
    }

    /// Between `least` and `most` pieces, with spaces between them.
    pub(super) fn several(
        &mut self,
        least: usize,
        most: usize,
        mut piece: impl FnMut(&mut Self) -> String,
    ) -> String {
        let count = self.random.between(least, most);
        (0..count).map(|_| piece(self)).collect::<Vec<_>>().join(" ")
    }

    /// Chooses how often a loop runs, and charges what follows that many times.
    pub(super) fn loop_count(&mut self) -> usize {
        let affordable = self.fuel / (8 * self.place.times);
        let count = self.random.between(2, affordable.clamp(2, 40));
        self.place.times *= count;
        count
    }

    pub(super) fn while_loop(&mut self) -> String {
        let outside = self.place.clone();
        let name = counter(outside.loops);
        let count = self.loop_count();
        self.place.loops += 1;
        self.counters = self.counters.max(self.place.loops);
        let body = self.several(1, 2, |writer| writer.expression(Kind::Effect));
        self.place = outside;
        let (test, step) = self.counting.test_and_step(&name);
        let start = self.counting.start(count);
        // The step comes last: the original does not protect a loop's value from the collector
        // while it evaluates the test, so that value must also be in a variable.
        format!("(cond ((setq {name} {start}) (while {test} {body} (setq {name} {step}))))")
    }

    /// A builtin with any number of arguments of any kind.
    pub(super) fn wild_call(&mut self) -> String {
        let name = self.choose(&grammar::TOTAL);
        let arguments = self.several(0, 3, |writer| {
            let kind = writer.random.pick(&Kind::VALUES);
            writer.expression(kind)
        });
        format!("({name} {arguments})")
    }

    /// A builtin that no loop depends on, and a value that can take its place.
    pub(super) fn stand_in(&mut self) -> (String, String) {
        loop {
            let pair = self.fill_from(&grammar::STAND_INS, Kind::Data);
            match pair.split_once(' ') {
                Some((name, other)) if name != other && !self.counting.uses(name) => {
                    return (name.into(), other.into());
                }
                _ => {}
            }
        }
    }

    fn with_builtin_shadowed(&mut self, kind: Kind) -> String {
        let (name, other) = self.stand_in();
        let body = self.call(kind).unwrap_or_else(|| self.expression(kind));
        self.binding(&name, &other, &body)
    }

    /// `body`, evaluated with `name` bound to `value`.
    pub(super) fn binding(&mut self, name: &str, value: &str, body: &str) -> String {
        if self.is_v12() && self.random.percent(50) {
            return format!("(let (({name} {value})) {body})");
        }
        format!("('({}({name}) {body}) {value})", self.by_dialect("", "lambda "))
    }

    pub(super) fn builtin_replaced(&mut self) -> String {
        let (name, other) = self.stand_in();
        format!("(setq {name} {other})")
    }
}

pub fn counter(nesting: usize) -> String {
    format!("c{nesting}")
}

/// How one program's loops and recursions count. It never redefines the builtins they use, and
/// may redefine those of the other direction.
#[derive(Clone, Copy)]
pub enum Counting {
    Up,
    Down,
}

impl Counting {
    pub fn start(self, count: usize) -> String {
        match self {
            Counting::Up => format!("-{count}"),
            Counting::Down => count.to_string(),
        }
    }

    fn builtins(self) -> [&'static str; 2] {
        match self {
            Counting::Up => ["<", "+"],
            Counting::Down => [">", "-"],
        }
    }

    pub fn test_and_step(self, name: &str) -> (String, String) {
        let [test, step] = self.builtins();
        (format!("({test} {name} 0)"), format!("({step} {name} 1)"))
    }

    fn uses(self, name: &str) -> bool {
        self.builtins().contains(&name)
    }
}
