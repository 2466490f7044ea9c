//! Functions and methods: defining, redefining and calling them.

use super::Writer;
use super::expressions::{Place, counter};
use super::grammar::Kind;

/// The most evaluations that one call of a routine may cost.
const ROUTINE_FUEL: usize = 70;
const MAX_RECURSION: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Function,
    /// A function whose first parameter counts its own depth.
    Recursive,
    /// A 1.2 function whose last parameter takes the remaining integers.
    Variadic,
    Method,
}

/// What callers know of a function or a selector. Every definition of it keeps to this.
#[derive(Clone)]
pub struct Routine {
    pub name: String,
    pub style: Style,
    parameters: Vec<Kind>,
    result: Kind,
    cost: usize,
}

impl Writer {
    /// Declares a new routine and returns its first definition.
    pub(super) fn new_routine(&mut self, style: Style) -> String {
        let rank = self.routines.len();
        let count = self.random.pick(&[0, 0, 1, 1, 1, 2, 2, 2, 3, 4]);
        let routine = Routine {
            name: format!("{}{rank}", if style == Style::Method { "do" } else { "f" }),
            style,
            parameters: (0..count).map(|_| self.random.pick(&Kind::VALUES)).collect(),
            result: self.random.pick(&Kind::VALUES),
            cost: ROUTINE_FUEL,
        };
        self.routines.push(routine);
        let before = self.fuel;
        // The root class answers first, so that every object understands every selector.
        let text = self.definition(rank, 0);
        self.routines[rank].cost = (before - self.fuel).max(8);
        text
    }

    /// Another definition of any routine, perhaps of one that is running.
    pub(super) fn redefinition(&mut self) -> Option<String> {
        let rank = self.random.below(self.routines.len().max(1));
        self.routines.get(rank)?;
        let class = self.random.below(self.classes.len().max(1));
        Some(self.definition(rank, class))
    }

    /// Runs `write` as the body of a routine, and charges its cost once.
    pub(super) fn inside<T>(
        &mut self,
        place: Place,
        fuel: usize,
        write: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let allowed = fuel.min(self.fuel);
        let spare = self.fuel - allowed;
        let outside = std::mem::replace(&mut self.place, place);
        let counters = std::mem::take(&mut self.counters);
        self.fuel = allowed;
        let written = write(self);
        self.fuel += spare;
        self.place = outside;
        self.counters = counters;
        written
    }

    fn place_in(&self, rank: usize) -> Place {
        Place {
            depth: self.place.depth.min(2),
            in_method: self.routines[rank].style == Style::Method,
            in_routine: true,
            ..Place::prompt(rank)
        }
    }

    pub(super) fn definition(&mut self, rank: usize, class: usize) -> String {
        let routine = self.routines[rank].clone();
        let (formals, body) = self.inside(self.place_in(rank), routine.cost, |writer| {
            let body = writer.body(&routine);
            (writer.formals(&routine), body)
        });
        let name = &routine.name;
        match (routine.style, self.random.below(6)) {
            (Style::Method, _) => {
                format!("({} 'answer '{name} '({formals}) '({body}))", self.classes[class].name)
            }
            (_, 0) => {
                format!("(setq {name} '({}({formals}) {body}))", self.by_dialect("", "lambda "))
            }
            _ => format!("(defun {name} ({formals}) {body})"),
        }
    }

    fn body(&mut self, routine: &Routine) -> String {
        if routine.style == Style::Recursive {
            return self.recursive_body(routine);
        }
        let effects = self.several(0, 2, |writer| writer.expression(Kind::Effect));
        format!("{effects} {}", self.expression(routine.result)).trim_start().into()
    }

    fn recursive_body(&mut self, routine: &Routine) -> String {
        self.place.times = MAX_RECURSION;
        self.place.depth = 2;
        let (test, step) = self.counting.test_and_step("d");
        let again = format!("({} {step}{})", routine.name, self.arguments(routine));
        let around = match routine.result {
            _ if self.random.percent(30) => "$E @",
            Kind::Int => self.random.pick(&["($+ $I @)", "($+ @ $I)"]),
            Kind::Str => "(strcat @ $\")",
            Kind::List => "(cons $I @)",
            _ => "(list @ $i)",
        };
        let deeper = self.fill(around, routine.result).replace('@', &again);
        self.place.times = 1;
        format!("(cond ({test} {deeper}) (t {}))", self.expression(routine.result))
    }

    /// Call after writing the body, which decides how many counters are needed.
    fn formals(&mut self, routine: &Routine) -> String {
        let mut names = Vec::new();
        for &kind in &routine.parameters {
            // A name that comes twice keeps a routine from being compiled, so that stays rare.
            let fresh = (0..3).map(|_| self.variable(kind)).find(|name| !names.contains(name));
            names.push(fresh.unwrap_or_else(|| self.variable(kind)));
        }
        match routine.style {
            Style::Recursive => names.insert(0, "d".into()),
            Style::Variadic => names.extend(["&rest".into(), self.variable(Kind::List)]),
            Style::Function | Style::Method => {}
        }
        let mut locals: Vec<_> = (0..self.counters).map(counter).collect();
        if self.random.percent(30) {
            // A local starts as nil, which only these kinds allow.
            let kind = self.random.pick(&[Kind::List, Kind::Data]);
            locals.push(self.variable(kind));
        }
        if !locals.is_empty() {
            names.push(self.by_dialect("/", "&aux").into());
        }
        [names, locals].concat().join(" ")
    }

    /// Each with a space before it.
    fn arguments(&mut self, routine: &Routine) -> String {
        routine.parameters.iter().map(|&kind| format!(" {}", self.expression(kind))).collect()
    }

    /// A call of some routine that gives `kind` and that the fuel can pay for.
    pub(super) fn call(&mut self, kind: Kind) -> Option<String> {
        let has_receiver = self.place.in_method || !self.objects.is_empty();
        let suits = |routine: &Routine| {
            (routine.result == kind || matches!(kind, Kind::Data | Kind::Test | Kind::Effect))
                && routine.cost * self.place.times <= self.fuel
                && (routine.style != Style::Method || has_receiver)
        };
        let ranks: Vec<_> =
            (0..self.place.callable).filter(|&r| suits(&self.routines[r])).collect();
        let rank = self.random.pick_if_any(&ranks)?;
        Some(self.call_of(rank))
    }

    pub(super) fn call_of(&mut self, rank: usize) -> String {
        let receiver = self.receiver();
        self.call_to(rank, &receiver)
    }

    /// `receiver` is used if the routine is a method.
    pub(super) fn call_to(&mut self, rank: usize, receiver: &str) -> String {
        let routine = self.routines[rank].clone();
        self.fuel = self.fuel.saturating_sub(routine.cost * self.place.times);
        let mut arguments = self.arguments(&routine);
        match routine.style {
            Style::Recursive => {
                let depth = self.random.below(MAX_RECURSION + 1);
                arguments = format!(" {}{arguments}", self.counting.start(depth));
            }
            Style::Variadic => {
                arguments += " ";
                arguments += &self.several(0, 3, |writer| writer.expression(Kind::Int));
            }
            Style::Function | Style::Method => {}
        }
        if self.random.percent(self.carelessness) {
            arguments += " 0";
        }
        let name = &routine.name;
        match (routine.style, self.random.below(16)) {
            (Style::Method, 0 | 1) if self.classes.len() > 1 => {
                format!("({receiver} 'sendsuper '{name}{arguments})")
            }
            (Style::Method, 2) => format!("({receiver} (car '({name})){arguments})"),
            (Style::Method, _) => format!("({receiver} '{name}{arguments})"),
            (_, 0) => format!("((car (list {name})){arguments})"),
            (_, 1) if self.is_v12() => format!("(funcall '{name}{arguments})"),
            (_, 2) if self.is_v12() => format!("(apply {name} (list{arguments}))"),
            (_, 4) => format!("((cond ((setq k (abs k)) {name})){arguments})"),
            (_, 5) if self.is_v12() => {
                self.binding("g", &format!("'{name}"), &format!("(funcall g{arguments})"))
            }
            (_, 3) => self.binding("g", name, &format!("(g{arguments})")),
            _ => format!("({name}{arguments})"),
        }
    }

    /// In 1.2, a destructive change to the code of a function, perhaps of one that is running.
    pub(super) fn surgery(&mut self) -> Option<String> {
        let is_plain = |&rank: &usize| self.routines[rank].style == Style::Function;
        let ranks: Vec<_> = (0..self.routines.len()).filter(is_plain).collect();
        let rank = self.random.pick_if_any(&ranks)?;
        let Routine { name, result, cost, .. } = self.routines[rank].clone();
        let place = self.place_in(rank);
        let (form, counters) =
            self.inside(place, cost, |writer| (writer.expression(result), writer.counters));
        // The function has no local for the counter of a new loop.
        let runs_once = !self.place.in_routine && self.place.times == 1;
        (counters == 0).then(|| match self.random.below(3) {
            0 => format!("(rplaca (last {name}) '{form})"),
            1 if runs_once => format!("(nconc {name} (list '{form}))"),
            _ => format!("(rplacd (cdr {name}) (list '{form}))"),
        })
    }
}
