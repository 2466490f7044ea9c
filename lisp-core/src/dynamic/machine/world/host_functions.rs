//! The host's functions, forms, macros and methods. Each is a builtin, until it is collected.

use super::World;
use crate::base::heap::Heap;
use crate::base::value::{Immediate, Value};
use crate::dynamic::machine::Builtin;
use crate::engine::HostFunction;
use std::rc::Rc;

#[derive(Clone)]
pub(in crate::dynamic::machine) struct HostEntry {
    pub function: Rc<HostFunction>,
    pub is_method: bool,
}

#[derive(Default)]
pub(in crate::dynamic::machine) struct HostFunctions {
    /// By the number of the builtin.
    entries: Vec<Option<HostEntry>>,
    /// The numbers of those that were collected.
    free: Vec<usize>,
}

fn numbered(number: usize) -> Value {
    Value::immediate(Immediate::Builtin, number as u32)
}

fn size(entry: &HostEntry) -> usize {
    size_of::<Builtin>() + size_of::<HostEntry>() + entry.function.size()
}

impl HostFunctions {
    /// The bytes of those that the collection under way has marked.
    pub fn marked_bytes(&self, heap: &Heap) -> usize {
        let entries = self.entries.iter().enumerate();
        let marked = entries.filter(|&(number, _)| heap.is_marked(numbered(number)));
        marked.filter_map(|(_, entry)| entry.as_ref()).map(size).sum()
    }

    /// Drops those that the last collection did not meet.
    pub fn sweep(&mut self, heap: &Heap) {
        for (number, entry) in self.entries.iter_mut().enumerate() {
            self.free.extend(entry.take_if(|_| !heap.is_marked(numbered(number))).map(|_| number));
        }
    }
}

impl World {
    /// Makes a value of `builtin`, which is how the machine calls `function`.
    pub(in crate::dynamic::machine) fn add_host_builtin(
        &mut self,
        builtin: Builtin,
        function: Rc<HostFunction>,
        is_method: bool,
    ) -> Value {
        let (entry, table) = (HostEntry { function, is_method }, &mut self.host_functions);
        self.rt.heap.claim(size(&entry));
        let number = table.free.pop().unwrap_or_else(|| {
            self.builtins.push(builtin);
            table.entries.resize(self.builtins.len(), None);
            self.builtins.len() - 1
        });
        (self.builtins[number], table.entries[number]) = (builtin, Some(entry));
        numbered(number)
    }

    #[inline]
    pub(in crate::dynamic::machine) fn host_entry(&self, value: Value) -> Option<&HostEntry> {
        self.host_functions.entries.get(value.payload(Immediate::Builtin)? as usize)?.as_ref()
    }
}
