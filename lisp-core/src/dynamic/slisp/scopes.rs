//! Scopes. A scope is a list of local variables, innermost first, whose tail is the scope round it.
//! A local variable is an uninterned symbol with the name that it stands for as its property.

use super::state;
use crate::base::heap::Tracer;
use crate::base::value::Value;
use crate::dynamic::machine::World;
use rustc_hash::FxHashMap;

/// So many variables are searched before the index is asked.
const NEAR: usize = 16;

/// A variable for a scope to know as `name`.
pub fn new_local(m: &mut World, name: Value) -> Value {
    let text = m.heap.symbol_name(name);
    let local = m.heap.new_symbol(text, Value::NIL);
    m.heap.set_properties(local, name);
    local
}

/// The variable that `name` means in `scope`, unless that is the global one.
pub fn find_local(m: &mut World, name: Value, mut scope: Value) -> Option<Value> {
    for _ in 0..NEAR {
        let (local, outer) = m.heap.pair(scope)?;
        if m.heap.properties(local) == name {
            return Some(local);
        }
        scope = outer;
    }
    let mut index = std::mem::take(&mut state(m).scope_index);
    index.move_to(m, scope);
    let local = index.locals.get(&name).copied();
    state(m).scope_index = index;
    local
}

/// The variables of one long scope, by name. The next scope that is asked for mostly shares its
/// tail, so the index is moved there and not made afresh.
#[derive(Default)]
pub struct Index {
    locals: FxHashMap<Value, Value>,
    /// From the outermost pair of the scope inwards.
    levels: Vec<Level>,
    /// How many levels there are up to each pair.
    depths: FxHashMap<Value, usize>,
}

struct Level {
    pair: Value,
    name: Value,
    /// The variable of the same name that this one hides.
    hidden: Option<Value>,
}

impl Index {
    pub fn trace(&self, tracer: &mut Tracer) {
        self.levels.last().inspect(|innermost| tracer.keep(innermost.pair));
    }

    fn move_to(&mut self, m: &World, scope: Value) {
        let new: Vec<_> =
            m.heap.pairs(scope).take_while(|pair| !self.depths.contains_key(pair)).collect();
        let shared = new.last().map_or(scope, |&outermost| m.heap.cdr(outermost));
        let depth = self.depths.get(&shared).copied().unwrap_or(0);
        m.host.meter.owe(new.len() + self.levels.len() - depth);
        for Level { pair, name, hidden } in self.levels.drain(depth..).rev() {
            self.depths.remove(&pair);
            match hidden {
                Some(hidden) => self.locals.insert(name, hidden),
                None => self.locals.remove(&name),
            };
        }
        for pair in new.into_iter().rev() {
            let local = m.heap.car(pair);
            let name = m.heap.properties(local);
            self.levels.push(Level { pair, name, hidden: self.locals.insert(name, local) });
            self.depths.insert(pair, self.levels.len());
        }
    }
}
