//! Macros. SLisp expands one each time that its use is evaluated. Where nobody could tell, because
//! the macro has no effects and reads only its arguments, the first expansion is kept and compiled.

use super::definitions::{self, Meaning, PURITY};
use super::scopes::{find_local, new_local};
use super::syntax::{self, Shape};
use super::translate::{self, LAST_EXPANSION, SCOPE, SOURCE, TRANSLATION, defer};
use super::{state, symbols};
use crate::base::value::Value;
use crate::dynamic::machine::{Builtin, Flow, Machine, PASS, Special, Step, World};

/// Code that was compiled before its macros were expanded is dropped after so many detours.
const MOST_LATE_EXPANSIONS: u32 = 256;
/// The most forms that are searched for effects, and the most pairs of two expansions compared.
const MOST_LOOKED_AT: usize = 10_000;

/// Its argument is the deferred use of the macro.
pub const EXPAND: Builtin = Builtin::special("macro", &Special::stepped(expand));

fn expand(m: &mut Machine) -> Flow {
    let (form, usage) = (m.frame().form, m.required_form()?);
    let present = translate::translate(m, usage);
    let (source, scope) = (m.heap.field(usage, SOURCE), m.heap.field(usage, SCOPE));
    let name = m.heap.car(source);
    match definitions::meaning(m, name) {
        Meaning::Macro(definition) if present == form => {
            let call = translate::call(m, definition, source, scope)?;
            let is_pure = is_pure(m, definition);
            m.set_operands(&[usage, m.boolean(is_pure)]);
            m.eval_then(call, &EXPANDED)
        }
        _ => {
            let late = &mut state(m).late_expansions;
            *late = (*late + 1) % MOST_LATE_EXPANSIONS;
            if *late == 0 {
                m.invalidate_code();
            }
            m.eval_then(present, &PASS)
        }
    }
}

/// The operands are the use, and whether its expansion may be kept.
static EXPANDED: Step = Step::new(|m, expansion| {
    let usage = m.operand(0);
    // An expansion like the last one has its translation, and perhaps its loops compiled.
    let mut form = m.heap.field(usage, LAST_EXPANSION);
    if !m.is_deferred(form) || !are_alike(m, m.heap.field(form, SOURCE), expansion) {
        let scope = m.heap.field(usage, SCOPE);
        form = defer(m, expansion, scope);
        m.heap.set_field(usage, LAST_EXPANSION, form);
    }
    if !m.operand(1).is_nil() {
        m.heap.set_field(usage, TRANSLATION, form);
    }
    m.eval_then(form, &PASS)
});

/// Whether two forms have the same shape and the very same atoms. It may say no to large ones.
fn are_alike(m: &World, one: Value, other: Value) -> bool {
    let mut pending = vec![(one, other)];
    for _ in 0..MOST_LOOKED_AT {
        match pending.pop() {
            None => return true,
            Some((one, other)) if one == other => {}
            Some((one, other)) => match m.heap.pair(one).zip(m.heap.pair(other)) {
                Some((one, other)) => pending.extend([(one.1, other.1), (one.0, other.0)]),
                None => return false,
            },
        }
    }
    false
}

fn is_pure(m: &mut World, definition: Value) -> bool {
    let epoch = Value::fixnum(state(m).epoch);
    if let Some((answer, _)) =
        m.heap.pair(m.heap.field(definition, PURITY)).filter(|p| p.1 == epoch)
    {
        return !answer.is_nil();
    }
    let evaluates = definitions::passing(m, definition).iter().any(|passing| passing.is_evaluated);
    let is_pure = !evaluates && Search::default().finish(m, definition).is_some();
    let answer = m.boolean(is_pure);
    let record = m.heap.cons(answer, epoch);
    m.heap.set_field(definition, PURITY, record);
    is_pure
}

/// A search of a macro, and of all that it calls, for an effect or a global variable. Its methods
/// give `None` if there may be one.
#[derive(Default)]
struct Search {
    /// Forms, each with its scope.
    pending: Vec<(Value, Value)>,
    entered: Vec<Value>,
}

impl Search {
    fn finish(mut self, m: &mut World, definition: Value) -> Option<()> {
        self.enter(m, definition);
        for _ in 0..MOST_LOOKED_AT {
            let Some((form, scope)) = self.pending.pop() else {
                return Some(());
            };
            if form.is_pair() {
                self.look_into(m, form, scope)?;
            } else if form.is_symbol() && find_local(m, form, scope).is_none() {
                let is_constant = form == m.names.t || form == symbols(m).nil;
                (is_constant && !state(m).constants_vary).then_some(())?;
            }
        }
        None
    }

    fn enter(&mut self, m: &mut World, definition: Value) {
        if !self.entered.contains(&definition) {
            self.entered.push(definition);
            let (body, scope) = definitions::body(m, definition);
            self.add(m, body, scope);
        }
    }

    fn add(&mut self, m: &World, forms: Value, scope: Value) {
        self.pending.extend(m.heap.items(forms).map(|form| (form, scope)));
    }

    fn look_into(&mut self, m: &mut World, form: Value, scope: Value) -> Option<()> {
        let (name, arguments) = m.heap.pair(form).filter(|(name, _)| name.is_symbol())?;
        state(m).used_by_macros.insert(name);
        let shape = match definitions::meaning(m, name) {
            Meaning::Syntax(syntax) => syntax.shape,
            Meaning::Builtin(_, builtin) if builtin.is_pure() => Shape::Forms,
            Meaning::Function(function) => {
                self.enter(m, function);
                Shape::Forms
            }
            _ => Shape::Open,
        };
        let (first, rest) = m.heap.pair(arguments).unwrap_or_default();
        match shape {
            Shape::Open => return None,
            Shape::Quote => {}
            Shape::Forms => self.add(m, arguments, scope),
            Shape::Setq => {
                find_local(m, first, scope)?;
                self.add(m, rest, scope);
            }
            Shape::Cond => m.heap.items(arguments).for_each(|clause| self.add(m, clause, scope)),
            Shape::Let { in_turn } => {
                let mut inner = scope;
                for (name, form) in syntax::bindings(m, first).ok()? {
                    self.pending.push((form, if in_turn { inner } else { scope }));
                    let local = new_local(m, name);
                    inner = m.heap.cons(local, inner);
                }
                self.add(m, rest, inner);
            }
        }
        Some(())
    }
}
