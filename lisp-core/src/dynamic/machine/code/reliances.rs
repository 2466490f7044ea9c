//! What each piece of compiled code relies on, so that a change drops only what it must.
//!
//! A **key** is a pair that must stay as it is, a symbol that must keep its value, or another
//! dependent that must stay alive.

use super::{Op, RequestId, UnitKey};
use crate::base::value::Value;
use rustc_hash::FxHashMap;

/// Numbers the dependents, from 1.
pub(in crate::dynamic::machine) type DependentId = u32;

/// Something that goes when one of its keys is broken.
#[derive(Clone, Copy)]
pub(in crate::dynamic::machine) enum Dependent {
    Unit(UnitKey),
    /// An entry in the table of targets.
    Target {
        subject: Value,
        request: RequestId,
    },
    /// The direct call at this index, which was `link` before.
    Call {
        index: u32,
        link: Op,
    },
    /// A region of machine code.
    #[cfg_attr(not(machine_code), expect(dead_code))]
    Region(u32),
}

#[derive(Default)]
pub(in crate::dynamic::machine) struct Reliances {
    /// Each dependent that has not gone, with where its keys end.
    dependents: Vec<(Option<Dependent>, u32)>,
    keys: Vec<Value>,
    /// The keys of the dependents that are being made.
    noted: Vec<Value>,
    /// Most programs change nothing, so this is filled only when one does.
    by_key: FxHashMap<Value, Vec<DependentId>>,
    indexed_dependents: usize,
}

impl Reliances {
    /// The first step in making a dependent. What it gives is for [`Reliances::add`].
    pub fn start(&self) -> usize {
        self.noted.len()
    }

    #[inline]
    pub fn note(&mut self, key: Value) {
        self.noted.push(key);
    }

    pub fn note_dependent(&mut self, id: DependentId) {
        self.note(key_of(id));
    }

    /// Makes `dependent` rely on all that has been noted since `start`.
    pub fn add(&mut self, dependent: Dependent, start: usize) -> DependentId {
        let noted = &mut self.noted[start..];
        noted.sort_unstable_by_key(|key| key.bits());
        self.keys.extend(noted.chunk_by(Value::eq).map(|same| same[0]));
        self.noted.truncate(start);
        self.dependents.push((Some(dependent), self.keys.len() as u32));
        self.last_id()
    }

    pub fn last_id(&self) -> DependentId {
        self.dependents.len() as DependentId
    }

    /// Takes out all that relies on the `broken` keys, directly or not.
    pub fn take_dependents(&mut self, mut broken: Vec<Value>) -> Vec<Dependent> {
        self.index_new_dependents();
        let mut taken = Vec::new();
        while let Some(key) = broken.pop() {
            for id in self.by_key.remove(&key).into_iter().flatten() {
                if let Some(dependent) = self.dependents[id as usize - 1].0.take() {
                    taken.push(dependent);
                    broken.push(key_of(id));
                }
            }
        }
        taken
    }

    fn index_new_dependents(&mut self) {
        for index in self.indexed_dependents..self.dependents.len() {
            let start = index.checked_sub(1).map_or(0, |before| self.dependents[before].1);
            for &key in &self.keys[start as usize..self.dependents[index].1 as usize] {
                self.by_key.entry(key).or_default().push(index as DependentId + 1);
            }
        }
        self.indexed_dependents = self.dependents.len();
    }

    pub fn bytes(&self) -> usize {
        const INDEX_BYTES_PER_KEY: usize = 64;
        size_of_val(&*self.dependents)
            + size_of_val(&*self.keys)
            + self.by_key.len() * INDEX_BYTES_PER_KEY
    }
}

/// No pair and no symbol is a fixnum.
fn key_of(id: DependentId) -> Value {
    Value::fixnum(id.into())
}
