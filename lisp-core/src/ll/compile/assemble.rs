//! The instructions of one procedure, with labels for its jumps.

use super::tree::VarId;
use crate::base::value::Value;
use crate::ll::vm::{Code, Instr, Op, Place, Variable, frame};
use rustc_hash::FxHashMap;
use std::cell::Cell;

pub type Label = usize;

/// Any instruction may become a call of up to three arguments.
const SPARE_REGISTERS: usize = frame::ARGUMENTS + 3;

/// An instruction whose jumps are not yet measured.
#[derive(Clone, Copy)]
pub struct Draft {
    pub instr: Instr,
    /// The label of a jump, or the two of a test.
    pub labels: Option<(Label, Label)>,
    /// The source, for an instruction that may call.
    pub form: Option<Value>,
}

impl From<Instr> for Draft {
    fn from(instr: Instr) -> Self {
        Self { instr, labels: None, form: None }
    }
}

#[derive(Default)]
pub struct Function {
    pub code: Code,
    /// The variable that names the procedure itself, which needs no capturing.
    pub own: Option<VarId>,
    /// A variable of no name for the running closure, once a procedure far inside needs it.
    pub closure: Option<VarId>,
    pub parameters: Vec<VarId>,
    pub has_rest: bool,
    pub start: Label,
    pub captured: Vec<VarId>,
    pub captured_index: FxHashMap<VarId, usize>,
    /// How many of the captured values are the positions of slots.
    pub positions: usize,
    drafts: Vec<Draft>,
    /// The variables in scope, as indices into the code's.
    open: Vec<usize>,
}

impl Function {
    pub fn here(&self) -> usize {
        self.drafts.len()
    }

    pub fn push(&mut self, draft: Draft) {
        self.code.sites.extend(draft.form.map(|form| (self.drafts.len(), form)));
        self.drafts.push(draft);
    }

    pub fn capture(&mut self, var: VarId) -> usize {
        *self.captured_index.entry(var).or_insert_with(|| {
            self.captured.push(var);
            self.captured.len() - 1
        })
    }

    pub fn open_scope(&mut self, name: Value, place: Place) {
        self.open.push(self.code.variables.len());
        let scope = self.here()..usize::MAX;
        self.code.variables.push(Variable { name, place, scope });
    }

    pub fn close_scopes(&mut self, count: usize) {
        for index in self.open.split_off(self.open.len() - count) {
            self.code.variables[index].scope.end = self.drafts.len();
        }
    }

    /// `labels` has the position of each label.
    pub fn finish(mut self, labels: &[usize]) -> Code {
        let mut size = 0;
        self.code.instructions.reserve_exact(self.drafts.len());
        for (index, draft) in self.drafts.iter().enumerate() {
            let mut instr = draft.instr;
            let offset = |label| self.destination(labels, label) as isize - index as isize - 1;
            match draft.labels {
                None => {}
                Some((yes, no)) if instr.inline != 0 => {
                    match (offset(yes).try_into(), offset(no).try_into()) {
                        (Ok(yes), Ok(no)) => (instr.yes, instr.no) = (yes, no),
                        _ => instr.op = Op::Generic,
                    }
                }
                Some((label, _)) if matches!(instr.op, Op::Loop | Op::LoopOwn) => {
                    instr.c = labels[label] as i32 - index as i32 - 1;
                }
                Some((label, _)) => instr.c = offset(label) as i32,
            }
            let arguments = match instr.op {
                Op::Call
                | Op::CallGlobal
                | Op::TailCall
                | Op::TailCallGlobal
                | Op::RepeatGlobal
                | Op::LoopOwn
                | Op::Entry => instr.b,
                _ => 0,
            };
            size = size.max(usize::from(instr.top.max(instr.d)) + usize::from(arguments));
            self.code.instructions.push(Cell::new(instr));
        }
        self.code.variables.retain(|variable| variable.name.is_symbol());
        self.code.variables.shrink_to_fit();
        (self.code.frame_size, self.code.captured_count) =
            (size + SPARE_REGISTERS, self.captured.len());
        self.code
    }

    /// Where a jump to `label` ends, if it leads to other jumps.
    fn destination(&self, labels: &[usize], label: Label) -> usize {
        let mut position = labels[label];
        for _ in 0..8 {
            match self.drafts.get(position) {
                Some(&Draft { instr, labels: Some((next, _)), .. }) if instr.op == Op::Jump => {
                    position = labels[next]
                }
                _ => break,
            }
        }
        position
    }
}
