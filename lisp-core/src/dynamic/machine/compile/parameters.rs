//! Parameter lists that are plain enough to compile.

use super::MOST_BINDINGS;
use crate::base::value::Value;
use crate::dynamic::machine::Machine;

pub(in crate::dynamic::machine) struct Parameters {
    /// In the order in which they are bound: required ones, the rest, the locals.
    pub names: Vec<Value>,
    pub required: usize,
    pub has_rest: bool,
}

impl Parameters {
    pub fn of(m: &mut Machine, definition: Value) -> Option<Self> {
        let list = m.watch(definition)?.0;
        m.watch_list(list, MOST_BINDINGS / 2)?;
        let mut names: Vec<_> = m.heap.items(list).collect();
        let required = names.iter().take_while(|&&name| !m.is_keyword(name)).count();
        let has_rest = names.get(required) == Some(&m.names.rest) && names.len() > required + 1;
        if has_rest {
            names.remove(required);
        }
        let arguments = required + usize::from(has_rest);
        if names.len() > arguments && names.remove(arguments) != m.names.locals {
            return None;
        }
        let is_plain = Self::can_bind(m, &names) && !names.iter().any(|&name| m.is_keyword(name));
        is_plain.then_some(Self { names, required, has_rest })
    }

    /// Whether compiled code may bind all of `names` at once.
    pub fn can_bind(m: &Machine, names: &[Value]) -> bool {
        let is_plain = |(index, &name): (usize, &Value)| {
            name.is_symbol() && !m.selects_variables(name) && !names[..index].contains(&name)
        };
        names.iter().enumerate().all(is_plain)
    }

    /// Whether compiled code can enter with `count` arguments. An empty rest is just a local.
    pub fn takes(&self, count: usize) -> bool {
        count == self.required
    }

    /// Whether `count` arguments are enough to leave some for `&rest`.
    pub fn has_rest_among(&self, count: usize) -> bool {
        self.has_rest && count > self.required
    }
}
