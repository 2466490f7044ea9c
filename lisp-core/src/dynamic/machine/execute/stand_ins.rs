//! Lets one form stand in for all those like it that a program builds only to evaluate them.
//!
//! `(eval (list 'cond (cons test body)))` makes new pairs each time, and new pairs have no code. But
//! if the program can never get hold of them, an earlier form with the same old parts will do as
//! well. That one is met again and again, and so is compiled like any other.
//!
//! A head that is reached after an effect may have become an `nlambda` by then, and keep its forms.
//! So such a head must be a builtin, and the stand-in is forgotten if that changes. Nor is it used
//! by two evaluations at once. What the program then gets, it has got from nowhere else.

use crate::base::Tier;
use crate::base::value::Value;
use crate::dynamic::machine::code::Pattern;
use crate::dynamic::machine::forms::{
    AND, AND_BOOLEAN, COND, FOREACH, IF, IF_LISTS, LET, OR, OR_BOOLEAN, PROGN, QUOTE, REPEAT, SETQ,
    WHILE,
};
use crate::dynamic::machine::world::{Level, Outline, Terms};
use crate::dynamic::machine::{Behaviour, Special, World};

/// Gives a form that may be evaluated now in place of `form`, perhaps `form` itself. This must be
/// outside any object, where each name's value is in its cell.
#[inline(never)]
pub fn stand_in(world: &mut World, form: Value, pattern: &Pattern, level: Level) -> Value {
    let Some(outline) = pattern.outline(&world.heap, form) else { return form };
    let (heap, look_alikes) = (&world.rt.heap, &mut world.assumptions.look_alikes);
    let Some(index) = look_alikes.count(heap, form, outline, level) else { return form };
    if let Some((stand_in, terms)) = look_alikes.stand_in(index) {
        let holds = !terms.has_loose_head || survey(world, form, outline, level) == Some(terms);
        return if holds { stand_in } else { form };
    }
    if (look_alikes.is_due(index) || world.settings.tier == Some(Tier::Machine))
        && let Some(terms) = survey(world, form, outline, level)
    {
        world.assumptions.look_alikes.adopt(index, form, terms);
    }
    form
}

/// The terms on which `form` may stand in; `None` if one of its new pairs might become a value.
fn survey(world: &mut World, form: Value, outline: Outline, level: Level) -> Option<Terms> {
    let terms = Terms { level: None, has_loose_head: false };
    let mut survey = Survey { world, outline, level, terms, has_had_effects: false };
    survey.part(form, 0).map(|()| survey.terms)
}

/// How a head uses the rest of its form.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Usage {
    /// It evaluates each element once at most, and changes nothing itself.
    Calculates,
    /// The same, but it may then change something.
    Acts,
    /// It may evaluate an element after it has changed something.
    Repeats,
    Quotes,
    /// Its first element has forms so many lists deep, and the others so many.
    Nests(u8, u8),
}

const SPECIALS: [(&Special, Usage); 14] = [
    (&SETQ, Usage::Acts),
    (&COND, Usage::Nests(1, 1)),
    (&IF, Usage::Calculates),
    (&QUOTE, Usage::Quotes),
    (&PROGN, Usage::Calculates),
    (&WHILE, Usage::Repeats),
    (&LET, Usage::Nests(2, 0)),
    (&IF_LISTS, Usage::Nests(0, 1)),
    (&AND, Usage::Calculates),
    (&OR, Usage::Calculates),
    (&AND_BOOLEAN, Usage::Calculates),
    (&OR_BOOLEAN, Usage::Calculates),
    (&REPEAT, Usage::Repeats),
    (&FOREACH, Usage::Repeats),
];

/// Goes over a form in the order of its evaluation.
struct Survey<'a> {
    world: &'a mut World,
    outline: Outline,
    level: Level,
    terms: Terms,
    has_had_effects: bool,
}

impl Survey<'_> {
    /// `form` is a new pair.
    fn form(&mut self, form: Value) -> Option<()> {
        let (head, mut rest) = self.world.heap.pair(form)?;
        if !self.is_old() {
            return None;
        }
        // No head is handed the pair that holds it.
        if self.is_old() {
            self.has_had_effects = true;
            return Some(());
        }
        let usage = self.usage_of(head)?;
        self.rely_on(head)?;
        let (mut depth, later_depth) = match usage {
            Usage::Nests(first, later) => (first, later),
            _ => (0, 0),
        };
        self.has_had_effects |= usage == Usage::Repeats || depth == 2;
        loop {
            let element;
            (element, rest) = self.world.heap.pair(rest)?;
            match usage {
                Usage::Quotes => self.is_old().then_some(())?,
                _ => self.part(element, depth)?,
            }
            if self.is_old() {
                self.has_had_effects |= usage == Usage::Acts || rest.is_pair();
                return Some(());
            }
            depth = later_depth;
        }
    }

    /// `part` has forms `depth` lists deep.
    fn part(&mut self, part: Value, depth: u8) -> Option<()> {
        if self.is_old() {
            self.has_had_effects |= part.is_pair();
            return Some(());
        }
        if depth == 0 {
            return self.form(part);
        }
        let (first, rest) = self.world.heap.pair(part)?;
        self.part(first, depth - 1)?;
        self.part(rest, depth)
    }

    /// Moves on to the next part in the outline.
    fn is_old(&mut self) -> bool {
        !self.outline.take()
    }

    fn rely_on(&mut self, head: Value) -> Option<()> {
        let world = &mut *self.world;
        let is_builtin = world.builtin(world.heap.value(head)).is_some();
        if is_builtin && !world.is_volatile(head) && !world.selects_variables(head) {
            world.assume_constant(head);
            self.terms.level = self.terms.level.or(self.has_had_effects.then_some(self.level));
            return Some(());
        }
        self.terms.has_loose_head = true;
        (!self.has_had_effects).then_some(())
    }

    /// `None` for a head that may take its forms as data.
    fn usage_of(&self, head: Value) -> Option<Usage> {
        let world = &*self.world;
        let function = head.is_symbol().then(|| world.heap.value(head))?;
        let Some(builtin) = world.builtin(function) else {
            let tag = world.heap.try_car(function)?;
            return (!world.rules.tagged_functions || tag == world.names.lambda)
                .then_some(Usage::Acts);
        };
        match builtin.behaviour {
            Behaviour::Special(own) => {
                SPECIALS.iter().find(|(special, _)| std::ptr::eq(own, *special)).map(|row| row.1)
            }
            _ if builtin.is_pure() => Some(Usage::Calculates),
            _ => Some(Usage::Acts),
        }
    }
}
