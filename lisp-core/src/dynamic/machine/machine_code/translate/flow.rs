//! The order of translation.
//!
//! A jump leaves an **edge** with its state, which waits until its target is reached. The head of a
//! loop is reached before its jumps back are known, so its state is a guess. If a jump back does not
//! suit the guess, the loop is translated again with a weaker one.

use super::analysis::{Analysis, Loop};
use super::merge::{merge, suits};
use super::output::Landing;
use super::state::State;
use super::{Onward, Translator};
use crate::dynamic::machine::code::{Access, Offset, Scope, Unit, index_of};
use crate::dynamic::machine::machine_code::helpers::MORE_TICKS;
use crate::dynamic::machine::machine_code::low::{Label, Low};
use crate::dynamic::machine::machine_code::snapshot::{Place, Reason};
use std::ops::Range;
use std::rc::Rc;

/// After so many guesses, a loop starts each turn with everything in memory, which suits any jump.
const MOST_GUESSES: usize = 4;
/// The first turn of an inner loop of up to so many instructions is translated by itself. The other
/// turns then begin with the types tested and the variables in registers.
const LONGEST_PEELED: usize = 60;
/// The target of the returns of a function that is called in line.
pub(super) const CALLER: usize = usize::MAX;

struct Edge {
    to: usize,
    label: Label,
    state: State,
}

/// An activation that is being translated.
pub(super) struct Frame {
    pub unit: Unit,
    pub scope: Scope,
    pub analysis: Rc<Analysis>,
    edges: Vec<Edge>,
}

impl Frame {
    pub fn new(unit: Unit, scope: Scope, analysis: Rc<Analysis>) -> Self {
        Self { unit, scope, analysis, edges: Vec::new() }
    }
}

/// A path that parts from the present one within an instruction.
pub(super) struct Fork {
    pub label: Label,
    pub state: State,
    pinned: u8,
}

impl Translator<'_> {
    pub(super) fn frame(&self) -> &Frame {
        self.frames.last().expect("a region has a frame")
    }

    fn edges(&mut self) -> &mut Vec<Edge> {
        &mut self.frames.last_mut().expect("a region has a frame").edges
    }

    /// Translates these instructions, starting with the present state. A path that runs on past the
    /// last leaves an edge.
    pub(super) fn translate_range(&mut self, range: Range<usize>) {
        self.translate_from(range, false);
    }

    /// With `is_turn`, the range is a loop, whose jumps back are left for the caller.
    fn translate_from(&mut self, Range { start, end }: Range<usize>, is_turn: bool) {
        let analysis = self.frame().analysis.clone();
        let (mut index, mut goes_on) = (start, true);
        while index < end {
            let is_own_top = is_turn && index == start;
            let entered = analysis.loops.iter().find(|found| found.top == index && !is_own_top);
            if let Some(&entered) = entered {
                if goes_on {
                    self.jump_to(index);
                }
                self.whole_loop(entered, analysis.is_innermost(entered));
                (index, goes_on) = (entered.end, false);
                continue;
            }
            goes_on = self.arrive(index, goes_on).and_then(|()| self.instruction(index)).is_some();
            index += 1;
            // A region that begins inside a loop has now had the rest of its first turn.
            if let Some(&left) = analysis.loops.iter().find(|it| it.end == index && it.top < start)
            {
                if std::mem::take(&mut goes_on) {
                    self.jump_to(index);
                }
                self.whole_loop(left, false);
            }
        }
        if goes_on {
            self.jump_to(end);
        }
    }

    /// Joins the edges to `index`, and the present path if that `goes_on`.
    pub(super) fn arrive(&mut self, index: usize, goes_on: bool) -> Onward {
        if !self.edges().iter().any(|edge| edge.to == index) {
            return goes_on.then_some(());
        }
        if goes_on {
            self.jump_to(index);
        }
        let edges = self.take_edges(index);
        let state = match &edges[..] {
            [only] => only.state.clone(),
            _ => merge(&Vec::from_iter(edges.iter().map(|edge| &edge.state)), |_| false),
        };
        let label = self.label();
        self.land(edges, &state, label, false);
        self.place(label);
        self.state = state;
        Some(())
    }

    /// The last comes first, for it is the one that runs straight on.
    fn take_edges(&mut self, to: usize) -> Vec<Edge> {
        let mut edges = Vec::from_iter(self.edges().extract_if(.., |edge| edge.to == to));
        edges.reverse();
        edges
    }

    fn land(&mut self, edges: Vec<Edge>, state: &State, to: Label, mut is_hot: bool) {
        for edge in edges {
            let is_there = edge.state == *state;
            let moves = if is_there { Vec::new() } else { self.moves_between(edge.state, state) };
            let is_hot = std::mem::take(&mut is_hot);
            self.out.add_landing(Landing { from: edge.label, moves, to, is_hot });
        }
    }

    fn whole_loop(&mut self, Loop { top, end }: Loop, is_innermost: bool) {
        if is_innermost && end - top <= LONGEST_PEELED && self.is_thorough() {
            if self.arrive(top, false).is_none() {
                return;
            }
            self.translate_from(top..end, true);
        }
        let entries = self.take_edges(top);
        if entries.is_empty() {
            return;
        }
        let mut written = Vec::new();
        for instruction in &self.m.code.instructions[top..end] {
            self.m.code.each_operand(instruction, |cell, access| {
                written.extend((access == Access::Write).then_some(Place::Cell(cell)))
            });
        }
        let entry_states = Vec::from_iter(entries.iter().map(|edge| &edge.state));
        let mut guess = merge(&entry_states, |place| written.contains(&place));
        let (mark, snapshots) = (self.out.mark(), self.snapshots.count());
        for guesses in 0.. {
            let is_plain = guesses >= MOST_GUESSES || guesses > 0 && !self.is_thorough();
            if is_plain {
                guess = State::in_memory(guess.stack.len());
            }
            guess.unpaid_ticks = guess.unpaid_ticks.max(1);
            let (head, returns) = self.turn(top..end, &guess);
            if is_plain || returns.iter().all(|edge| suits(&edge.state, &guess)) {
                self.land(returns, &guess, head, true);
                return self.land(entries, &guess, head, false);
            }
            let states = [&guess].into_iter().chain(returns.iter().map(|edge| &edge.state));
            guess = merge(&Vec::from_iter(states), |_| false);
            self.out.go_back_to(mark);
            self.snapshots.truncate(snapshots);
            self.edges().retain(|edge| edge.label < mark.next_label);
        }
    }

    /// Translates a turn that begins in `state`. Gives its head, and its jumps back.
    fn turn(&mut self, range: Range<usize>, state: &State) -> (Label, Vec<Edge>) {
        let (head, top) = (self.label(), range.start);
        self.emit(Low::Align);
        self.place(head);
        (self.state, self.at) = (state.clone(), top);
        self.pay_ticks(0);
        self.translate_from(range, true);
        (head, self.take_edges(top))
    }

    /// Takes the unpaid ticks and so many more, and stops if there is a safe point to be made.
    pub(super) fn pay_ticks(&mut self, more: i32) {
        let count = std::mem::take(&mut self.state.unpaid_ticks) + more;
        let (exit, paid) = (self.exit(Reason::Unavoidable), self.label());
        let if_spent = self.aside(|t| {
            t.call_helper(MORE_TICKS, 0, &[], exit);
            t.emit(Low::Jump(paid));
        });
        self.emit(Low::Tick { count, if_spent });
        self.place(paid);
    }

    /// Where to branch to, to reach `target` with `state`.
    pub(super) fn edge(&mut self, target: Offset, mut state: State) -> Label {
        state.unpaid_ticks += i32::from(index_of(target) <= self.at);
        self.add_edge(index_of(target), state)
    }

    fn add_edge(&mut self, to: usize, mut state: State) -> Label {
        if to != CALLER {
            state.keep_temporaries(self.frame().analysis.alive_at(to));
        }
        let label = self.label();
        self.edges().push(Edge { to, label, state });
        label
    }

    /// Ends the path with the bytecode's jump to `target`.
    pub(super) fn jump(&mut self, target: Offset) -> Onward {
        let state = std::mem::take(&mut self.state);
        let label = self.edge(target, state);
        self.emit(Low::Jump(label));
        None
    }

    /// Ends the path with a jump that takes no tick.
    pub(super) fn jump_to(&mut self, index: usize) {
        let state = std::mem::take(&mut self.state);
        let label = self.add_edge(index, state);
        self.emit(Low::Jump(label));
    }

    /// A path to branch to, which begins as the present one is now.
    pub(super) fn fork(&mut self) -> Fork {
        Fork { label: self.label(), state: self.state.clone(), pinned: self.pinned }
    }

    /// Goes on with `fork`. The present path, which ended as `onward` says, is done with the
    /// instruction.
    pub(super) fn switch_to(&mut self, fork: Fork, onward: Onward) {
        if onward.is_some() {
            self.jump_to(self.at + 1);
        }
        self.place(fork.label);
        (self.state, self.pinned) = (fork.state, fork.pinned);
    }
}
