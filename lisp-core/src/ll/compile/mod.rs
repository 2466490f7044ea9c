//! Forms to code: [`expand`] makes a [`tree`] of core forms, and [`generate`] its instructions.
//!
//! Neither recurses. Each takes a task from a stack, and plans the tasks that come of it.

mod assemble;
mod binding_forms;
mod calls;
mod core_forms;
mod expand;
mod forms;
mod generate;
mod host_forms;
mod keywords;
mod tree;
mod variables;

pub use keywords::Keyword;

use super::Vm;
use super::fault::Result;
use crate::base::value::Value;

/// What free names mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Global variables and macros.
    User,
    /// Builtins, whatever a program has done to their names.
    Library,
}

impl Vm {
    /// A procedure of no arguments that evaluates `form`. Macros run, and so may the collector.
    /// `scope` is nil, or what a form of the host's was given: see [`host_forms`].
    pub(super) fn compile(&mut self, form: Value, scope: Value) -> Result {
        self.compile_with(Origin::User, |expander| {
            expander.enter_scope(scope)?;
            expander.top_level(form)
        })
    }

    /// The procedure that a `define` of `library.scm` describes.
    pub(super) fn compile_definition(&mut self, form: Value) -> Result {
        self.compile_with(Origin::Library, |expander| expander.definition(form))
    }

    /// Pays for `work`, and fails if the compiler's `bytes` are more than the heap has to spare.
    /// The library is compiled once, and is not the program's to pay for.
    #[inline]
    fn account_for_compiling(&self, origin: Origin, work: usize, bytes: usize) -> Result<()> {
        if origin == Origin::User {
            self.rt.work(work)?;
            self.rt.room_for_scratch(bytes)?;
        }
        Ok(())
    }

    fn compile_with(
        &mut self,
        origin: Origin,
        start: impl FnOnce(&mut expand::Expander) -> Result<tree::NodeId>,
    ) -> Result {
        let pinned = self.pinned.len();
        let mut expander = expand::Expander::new(self, origin);
        let expanded = start(&mut expander).and_then(|root| Ok((expander.finish()?, root)));
        self.pinned.truncate(pinned);
        let (tree, root) = expanded?;
        generate::procedure(self, &tree, root, origin)
    }
}

/// Tasks that wait, and those that the current one has planned to come before them.
struct Agenda<T> {
    waiting: Vec<T>,
    planned: Vec<T>,
}

impl<T> Default for Agenda<T> {
    fn default() -> Self {
        Self { waiting: Vec::new(), planned: Vec::new() }
    }
}

impl<T> Agenda<T> {
    fn bytes(&self) -> usize {
        size_of_val(&*self.waiting) + size_of_val(&*self.planned)
    }

    fn plan(&mut self, task: T) {
        self.planned.push(task);
    }

    fn next(&mut self) -> Option<T> {
        self.waiting.extend(self.planned.drain(..).rev());
        self.waiting.pop()
    }
}
