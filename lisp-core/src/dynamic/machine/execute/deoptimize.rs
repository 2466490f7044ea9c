//! Turning activations of compiled code into the frames that the stepper would have had.
//!
//! ```text
//!   ... │ offset of the call │ old values of what │ saved       │ offset of the call │ ...
//!       │ that started it    │ it has bound       │ temporaries │ that it waits for  │
//!       └───────────────── one activation ──────────────────────┘└── the next one ───
//! ```
//!
//! The first offset is 0 if the stepper made the call. The activation that is running has no saved
//! temporaries and waits for no call. If the stepper is doing a call's work, its offset is on top.

use crate::base::value::{Tag, Value};
use crate::dynamic::machine::code::{Action, Cell, TEMPORARIES, index_of, offset_of};
use crate::dynamic::machine::stepper::{Frame, Role};
use crate::dynamic::machine::{Machine, Next};

/// Where an activation stands, and where its parts lie on the stack.
#[derive(Clone, Copy)]
struct Layout {
    /// The index of its instruction.
    at: usize,
    old_values: usize,
    temporaries: usize,
}

impl Machine {
    /// Leaves the running activation waiting for the result of the call at `at`.
    pub(in crate::dynamic::machine) fn suspend(&mut self, at: usize) {
        let saved = self.code.instructions[at].saved;
        self.stack.extend_from_slice(&self.world.heap.cells()[..saved.into()]);
        self.stack.push(Value::from_bits(offset_of(at).into()));
    }

    fn instruction_at(&self, position: usize) -> usize {
        index_of(self.stack[position].bits() as u32)
    }

    fn activation(&self, at: usize, temporaries: usize) -> Layout {
        Layout {
            at,
            temporaries,
            old_values: temporaries - self.code.sites[at].bound.length as usize,
        }
    }

    /// The activation that waits for the call whose offset is at `position`.
    fn waiting_at(&self, position: usize) -> Layout {
        let at = self.instruction_at(position);
        self.activation(at, position - usize::from(self.code.instructions[at].saved))
    }

    fn cell_in(&self, activation: Layout, cell: Cell) -> Value {
        if cell < TEMPORARIES {
            // A call does not save the temporaries that only its own failure would need.
            self.stack.get(activation.temporaries + cell as usize).copied().unwrap_or_default()
        } else {
            self.heap.cells()[cell as usize]
        }
    }

    /// Hands the running activation to the stepper, because the instruction at `at` failed.
    #[cold]
    pub(in crate::dynamic::machine) fn deoptimize(&mut self, at: usize) -> Next {
        let site = self.code.sites[at];
        let activation = self.activation(at, self.stack.len());
        self.stack.extend_from_slice(&self.world.heap.cells()[..site.temporaries.into()]);
        let next = match site.retry.1 {
            Action::Eval(form) => self.step_into(form),
            Action::Deliver(cell) => Next::Value(self.cell_in(activation, cell)),
        };
        self.replace_top(activation, site.retry.0);
        next
    }

    /// Hands the activation that waits on top of the stack to the stepper.
    pub(in crate::dynamic::machine) fn deoptimize_caller(&mut self) {
        let activation = self.waiting_at(self.stack.len() - 1);
        self.replace_top(activation, self.code.sites[activation.at].waiting);
    }

    fn replace_top(&mut self, activation: Layout, innermost: Option<u32>) {
        let caller = self.instruction_at(activation.old_values - 1);
        let mut form = self.code.sites[caller].form;
        if caller == 0 {
            form = self.frame().form;
            self.pop_frame();
        }
        self.build_frames(activation, innermost, form);
        self.stack.truncate(activation.old_values - usize::from(caller == 0));
    }

    /// Pushes an activation's frames. `form` is the call that started it.
    fn build_frames(&mut self, activation: Layout, innermost: Option<u32>, form: Value) {
        self.depth -= self.code.sites[activation.at].activation.calls();
        let first_binding = self.bindings.len() as u32;
        let bound = self.code.cells(self.code.sites[activation.at].bound);
        let symbols = bound.iter().map(|&cell| Value::indexed(Tag::Symbol, cell as usize));
        self.bindings.extend(symbols.zip(self.stack[activation.old_values..].iter().copied()));
        if let Some(innermost) = innermost {
            self.build_chain(activation, innermost, form, first_binding);
        }
    }

    /// This recurses no deeper than the compiler did.
    fn build_chain(&mut self, activation: Layout, pending: u32, call: Value, first_binding: u32) {
        let pending = self.code.pending[pending as usize];
        if let Some(parent) = pending.parent {
            self.build_chain(activation, parent, call, first_binding);
        }
        let form = if pending.parent.is_some() { pending.form } else { call };
        self.push_frame(form, pending.step, pending.cursor);
        self.frame().bindings = first_binding + pending.bindings;
        for index in 0..pending.operands.length as usize {
            self.push(self.cell_in(activation, self.code.cells(pending.operands)[index]));
        }
    }

    /// Hands every activation to the stepper. None may be running.
    pub(in crate::dynamic::machine) fn deoptimize_all(&mut self) {
        if self.stack.is_empty() {
            return;
        }
        let mut activations = Vec::new();
        let mut end = self.stack.len();
        while end > 0 {
            let activation = self.waiting_at(end - 1);
            activations.push(activation);
            end = activation.old_values
                - usize::from(self.instruction_at(activation.old_values - 1) == 0);
        }

        let frames = std::mem::take(&mut self.frames);
        let values = std::mem::take(&mut self.values);
        let bindings = std::mem::take(&mut self.bindings);
        for (index, frame) in frames.iter().enumerate() {
            if frame.step.role == Role::Compiled {
                let mut form = frame.form;
                while let Some(activation) = activations.pop() {
                    let site = self.code.sites[activation.at];
                    self.build_frames(activation, site.waiting, form);
                    form = site.form;
                    if activations
                        .last()
                        .is_none_or(|next| self.instruction_at(next.old_values - 1) == 0)
                    {
                        break;
                    }
                }
                continue;
            }
            let ends =
                frames.get(index + 1).map(|next| (next.values as usize, next.bindings as usize));
            let (values_end, bindings_end) = ends.unwrap_or((values.len(), bindings.len()));
            self.frames.push(Frame {
                values: self.values.len() as u32,
                bindings: self.bindings.len() as u32,
                ..*frame
            });
            self.values.extend_from_slice(&values[frame.values as usize..values_end]);
            self.bindings.extend_from_slice(&bindings[frame.bindings as usize..bindings_end]);
        }
        self.stack.clear();
    }
}
