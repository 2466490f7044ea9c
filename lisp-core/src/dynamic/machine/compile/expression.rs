//! Compiles a form for its value or for its truth.

use super::{Compiler, Dest, Form, Jump, MOST_FORMS, Shadow, UNPLACED};
use crate::base::value::Value;
use crate::dynamic::machine::code::{
    Action, Cell, MOST_BUILTIN_ARGUMENTS, Op, TEMPORARIES, cell_of,
};
use crate::dynamic::machine::forms::{self, QUOTE, SETQ};
use crate::dynamic::machine::world::Place;
use crate::dynamic::machine::{Behaviour, Builtin, Inline, PASS, Special};

/// Beyond these, a form gets a unit of its own. They bound Rust's stack, the time
/// taken on circular code, and the temporaries, which an effect-free form may use up to its size.
const DEEPEST: usize = 40;
const MOST_FORMS_SEEN: usize = 20_000;
const MOST_TRACED_TRANSLATIONS: usize = 4;
const LARGEST_EFFECT_FREE: usize = 32;
const MOST_TEMPORARIES: Cell =
    TEMPORARIES - 2 * LARGEST_EFFECT_FREE as Cell - super::calls::MOST_ARGUMENTS as Cell - 8;

/// A well-formed use of a builtin.
pub(super) struct Use {
    pub form: Form,
    pub builtin: Builtin,
    pub value: Value,
    /// The name, if it may be bound to something else when the code runs.
    pub guarded: Option<Value>,
}

impl Use {
    fn is(&self, special: &'static Special) -> bool {
        matches!(self.builtin.behaviour, Behaviour::Special(own) if std::ptr::eq(own, special))
    }
}

impl Compiler<'_> {
    fn parse(&mut self, whole: Value) -> Option<(Value, Form)> {
        let (head, arguments) = self.m.watch(whole)?;
        let pairs = self.m.watch_list(arguments, MOST_FORMS);
        // A long form counts as many, for the time that it takes to look at.
        self.forms_seen += pairs.as_ref().map_or(MOST_FORMS, Vec::len) / 32;
        Some((head, Form { whole, pairs: pairs? }))
    }

    /// What `form` stands for, if it is deferred. The code keeps it alive.
    fn translation(&mut self, form: Value) -> Option<Value> {
        let (translation, translator) = (self.m.translation(form)?, self.m.language.translator?);
        let operator = (translator.operator)(self.m, form);
        self.m.code.reliances.note(operator);
        self.m.code.roots.push(translation);
        Some(translation)
    }

    fn translated(&mut self, mut form: Value) -> Value {
        while let Some(translation) = self.translation(form) {
            form = translation;
        }
        form
    }

    pub(super) fn builtin_use(&mut self, whole: Value) -> Option<Use> {
        let whole = self.translated(whole);
        let head = self.m.heap.try_car(whole)?;
        if head.is_symbol() && self.place_of(head) != Place::Cell {
            return None;
        }
        let value = if head.is_symbol() { self.m.heap.value(head) } else { head };
        let builtin = *self.m.builtin(value).filter(|builtin| builtin.prelude.is_none())?;
        let guarded = Some(head).filter(|&head| head.is_symbol() && !self.is_steady(head));
        // A parameter that happens to hold a builtin now is likely to hold another next time.
        if guarded.is_some_and(|name| self.m.heap.symbol_text(name) != builtin.name.as_bytes()) {
            return None;
        }
        let form = self.parse(whole)?.1;
        let most = match (builtin.behaviour, builtin.inline) {
            (Behaviour::Special(_), _) => MOST_FORMS,
            (_, Inline::Fold(_) | Inline::List) => super::calls::MOST_ARGUMENTS,
            _ => MOST_BUILTIN_ARGUMENTS,
        };
        if head.is_symbol() && guarded.is_none() {
            self.m.rely_on_value(head);
        }
        (form.pairs.len() <= most && builtin.signature.fits(form.pairs.len())).then_some(Use {
            form,
            builtin,
            value,
            guarded,
        })
    }

    fn guard(&mut self, usage: &Use) {
        if let Some(name) = usage.guarded {
            let expected = self.constant(usage.value);
            self.emit(Op::ExpectSame { value: cell_of(name), expected });
        }
    }

    /// The value of `form`, if it is always the same.
    pub fn known_value(&mut self, form: Value) -> Option<Value> {
        let form = self.translated(form);
        if form.is_pair() {
            let usage = self
                .builtin_use(form)
                .filter(|usage| usage.is(&QUOTE) && usage.guarded.is_none())?;
            forms::quoted(self.m, &usage.form)
        } else if form.is_symbol() {
            let is_truth =
                form == self.m.names.t && self.is_steady(form) && self.m.heap.value(form) == form;
            is_truth.then(|| self.m.rely_on_value(form)).map(|()| form)
        } else {
            Some(form).filter(|&form| self.m.evaluates_to_itself(form))
        }
    }

    /// Whether evaluating `form` twice is as good as once, and needs no call.
    pub fn is_effect_free(&mut self, form: Value) -> bool {
        let mut unchecked = vec![form];
        for _ in 0..LARGEST_EFFECT_FREE {
            let Some(form) = unchecked.pop() else {
                return true;
            };
            let form = self.translated(form);
            if form.is_symbol() || self.known_value(form).is_some() {
                continue;
            }
            let Some(usage) = self.builtin_use(form).filter(|usage| usage.builtin.is_pure()) else {
                return false;
            };
            unchecked.extend(usage.form.pairs.iter().map(|&pair| self.m.heap.car(pair)));
        }
        false
    }

    /// Runs `compile` for one form, giving back its temporaries afterwards. It gets the form
    /// translated, and is told whether there is room to look into it.
    fn one_form(&mut self, mut form: Value, compile: impl FnOnce(&mut Self, Value, bool)) {
        if !self.effect_free {
            self.retry = (self.pending, Action::Eval(form));
        }
        let has_room = self.effect_free
            || self.depth < DEEPEST
                && self.forms_seen < MOST_FORMS_SEEN
                && self.temporaries < MOST_TEMPORARIES;
        let (temporaries, pending) = (self.temporaries, self.pending);
        for _ in 0..MOST_TRACED_TRANSLATIONS {
            let Some(translation) = self.translation(form) else { break };
            self.push_shadow(Shadow::new(&PASS, form, Value::NIL, &[]));
            form = translation;
        }
        let form = self.translated(form);
        self.forms_seen += 1;
        self.depth += 1;
        compile(self, form, has_room);
        self.depth -= 1;
        (self.temporaries, self.pending) = (temporaries, pending);
    }

    pub fn expression(&mut self, form: Value, dest: Dest) {
        self.one_form(form, |c, form, has_room| {
            let saved = c.temporaries;
            if let Some(value) = c.known_value(form) {
                c.put_constant(dest, value);
            } else if form.is_symbol() {
                c.variable(form, dest);
            } else if !has_room && form.is_pair() {
                c.in_unit_of_its_own(form, dest);
            } else if !has_room || c.compound(form, dest).is_none() {
                c.temporaries = saved;
                c.emit_call(Op::Evaluate, form, saved, dest);
            }
        });
    }

    fn compound(&mut self, whole: Value, dest: Dest) -> Option<()> {
        let Some(usage) = self.builtin_use(whole) else {
            let (head, form) = self.parse(whole)?;
            return self.call(head, &form, dest);
        };
        self.guard(&usage);
        match (usage.builtin.behaviour, usage.builtin.inline) {
            (Behaviour::Special(special), _) => return (special.compile)(self, &usage.form, dest),
            (_, Inline::Test(test)) => self.truth_value(dest, |c, jump| c.test(&usage, test, jump)),
            _ => self.builtin_call(&usage, dest),
        }
        Some(())
    }

    /// Gives `t` or nil to `dest`, as the code from `branch` decides.
    pub fn truth_value(&mut self, dest: Dest, branch: impl FnOnce(&mut Self, Jump)) {
        let (no, end) = (self.label(), self.label());
        branch(self, Jump { when: false, to: no });
        self.put_constant(dest, self.m.names.t);
        self.join(dest, end);
        self.place(no);
        self.put_constant(dest, Value::NIL);
        self.place(end);
    }

    /// A cell that holds the value of `form` until something with effects runs.
    pub fn operand(&mut self, form: Value) -> Cell {
        self.operand_unless_unbound(form, false)
    }

    pub(super) fn operand_unless_unbound(&mut self, form: Value, may_be_unbound: bool) -> Cell {
        if let Some(value) = self.known_value(form) {
            return self.constant(value);
        }
        let variable = self.translated(form);
        self.plain_variable(variable, may_be_unbound).unwrap_or_else(|| self.held(form))
    }

    /// A cell that holds the value of `form` whatever runs next.
    pub fn held(&mut self, form: Value) -> Cell {
        if let Some(value) = self.known_value(form) {
            return self.constant(value);
        }
        self.expression(form, Dest::Cell(self.temporaries));
        self.temporary()
    }

    /// Like `operand`, for the last form of a loop: an assignment leaves its value in its variable.
    pub fn final_operand(&mut self, form: Value) -> Cell {
        if let Some(usage) =
            self.builtin_use(form).filter(|usage| usage.is(&SETQ) && usage.form.pairs.len() == 2)
            && let Some(cell) = self.plain_variable(self.m.heap.car(usage.form.pairs[0]), true)
        {
            self.expression(form, Dest::Discard);
            return cell;
        }
        self.operand(form)
    }

    /// Whether `form` gives only `t` or nil, or nothing else is false.
    pub fn is_boolean(&mut self, form: Value) -> bool {
        self.builtin_use(form).is_some_and(|usage| match usage.builtin.behaviour {
            Behaviour::Special(special) => forms::gives_boolean(special),
            _ => matches!(usage.builtin.inline, Inline::Test(_)),
        })
    }

    /// Jumps on whether `form` is nil.
    pub fn branch(&mut self, form: Value, jump: Jump) {
        self.one_form(form, |c, form, has_room| {
            if let Some(value) = c.known_value(form) {
                if value.is_nil() != jump.when {
                    c.jump(jump.to);
                }
                return;
            }
            let usage = c.builtin_use(form).filter(|_| has_room);
            match usage.as_ref().map(|usage| (usage, usage.builtin.behaviour, usage.builtin.inline))
            {
                Some((usage, Behaviour::Special(&Special { branch: Some(branch), .. }), _)) => {
                    c.guard(usage);
                    branch(c, &usage.form, jump);
                }
                Some((usage, _, Inline::Test(test))) => {
                    c.guard(usage);
                    c.test(usage, test, jump);
                }
                _ => {
                    let cell = c.operand(form);
                    c.branch_on(cell, jump);
                }
            }
        });
    }

    /// Jumps on whether `cell` holds nil.
    pub fn branch_on(&mut self, cell: Cell, jump: Jump) {
        let nil = self.constant(Value::NIL);
        self.emit_jump(Op::identity(cell, nil, !jump.when, UNPLACED), jump.to);
    }

    /// Jumps on the truth of `form` as `if` and `while` see it.
    pub fn branch_as_if(&mut self, form: Value, jump: Jump) {
        let is_true = self.known_value(form).is_some_and(|value| self.m.is_true(value));
        if !self.m.rules.zero_is_false || is_true || self.is_boolean(form) {
            return self.branch(form, jump);
        }
        self.one_form(form, |c, form, _| {
            let cell = c.operand(form);
            c.branch_as_if_on(cell, jump);
        });
    }

    pub fn branch_as_if_on(&mut self, cell: Cell, jump: Jump) {
        self.emit_jump(Op::IfTruth { value: cell, when: jump.when, target: UNPLACED }, jump.to);
    }
}
