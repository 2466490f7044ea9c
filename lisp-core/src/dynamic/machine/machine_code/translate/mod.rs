//! Translates a region of bytecode into low-level operations.
//!
//! It goes through the instructions in their order, and keeps a [`State`]: where each value is, and
//! what is known of it. A value is written to its cell or to the stack only when something could look
//! there. So a small function that is called in line may bind its parameters and unbind them again
//! with no code at all.
//!
//! | file | its job |
//! |---|---|
//! | `flow` | the order of translation: jumps, joins and loops |
//! | `state`, `types`, `places`, `merge` | what is known, and keeping it true |
//! | `output` | the operations so far: the main line, the side paths and the exits |
//! | `analysis` | which temporaries are alive, and where the loops are |
//! | the others | the instructions |

mod analysis;
mod arithmetic;
mod builtins;
mod calls;
mod comparisons;
mod dispatch;
mod flow;
mod instructions;
mod merge;
mod objects;
mod output;
mod pairs;
mod places;
mod state;
mod tests_of_type;
mod types;

use super::low::{Low, VALUE_REGISTERS};
use super::snapshot::Snapshots;
use crate::base::value::Value;
use crate::dynamic::machine::Machine;
use crate::dynamic::machine::code::{DependentId, Offset, Op, Unit, index_of};
use analysis::Analysis;
use flow::Frame;
use output::Output;
use rustc_hash::FxHashMap;
use state::State;
use std::rc::Rc;

/// After so many instructions, each counted as often as it is translated, no more calls are put in
/// line and loops are translated in the plainest way.
const THOROUGH_WORK: usize = 1200;
/// After so many, the rest is left to the bytecode and to other regions.
const MOST_WORK: usize = 4000;
/// The same for a region that begins at neither a body nor a turn. Only `Tier::Machine` has those,
/// and one for each call.
const MOST_WORK_IN_PASSING: usize = 100;

pub(super) struct Region {
    pub operations: Vec<Low>,
    /// The unit whose body it begins with; 0 if it begins elsewhere.
    pub function: DependentId,
    pub relied_on: Vec<DependentId>,
    /// The variables that it sets with no notice.
    pub assigned: Vec<Value>,
    pub work: usize,
}

/// `None` says that no path goes on: the last operation was a jump, a return or an exit.
type Onward<T = ()> = Option<T>;

struct Translator<'a> {
    m: &'a Machine,
    start: Offset,
    snapshots: &'a mut Snapshots,
    out: Output,
    region: Region,
    most_work: usize,

    state: State,
    /// The activation that the region begins in, and those that are being put in line.
    frames: Vec<Frame>,
    analyses: FxHashMap<DependentId, Rc<Analysis>>,
    /// The index of the instruction that is being translated.
    at: usize,
    /// A bit for each register that this instruction still needs.
    pinned: u8,
    /// When each register was last needed.
    last_uses: [usize; VALUE_REGISTERS],
    uses: usize,
}

/// Translates from `start` on. The region's snapshots are added to `snapshots`.
pub(super) fn region(m: &Machine, start: Offset, snapshots: &mut Snapshots) -> Region {
    let (unit, first) = (m.code.unit_at(start), index_of(start));
    let is_function = start == unit.body && unit.entry != unit.body;
    let is_turn = matches!(m.code.instructions[first - 1].op, Op::TurnStart);
    let is_in_passing = start != unit.body && !is_turn;
    let mut translator = Translator {
        m,
        start,
        snapshots,
        out: Output::new(),
        region: Region {
            operations: Vec::new(),
            function: if is_function { unit.id } else { 0 },
            relied_on: Vec::new(),
            assigned: Vec::new(),
            work: 0,
        },
        most_work: if is_in_passing { MOST_WORK_IN_PASSING } else { MOST_WORK },
        state: State::default(),
        frames: Vec::new(),
        analyses: FxHashMap::default(),
        at: first,
        pinned: 0,
        last_uses: [0; _],
        uses: 0,
    };
    translator.enter_frame(unit);
    if is_function {
        translator.receive_arguments(unit);
        translator.translate_range(index_of(unit.entry) + 1..index_of(unit.end));
    } else {
        translator.state = State::in_memory(m.code.sites[first].bound.length as usize);
        translator.translate_range(first..index_of(unit.end));
    }
    Region { operations: translator.out.finish(), ..translator.region }
}

impl Translator<'_> {
    fn enter_frame(&mut self, unit: Unit) {
        let analyse = || Rc::new(Analysis::of(&self.m.code, unit));
        let analysis = self.analyses.entry(unit.id).or_insert_with(analyse).clone();
        self.region.relied_on.push(unit.id);
        self.frames.push(Frame::new(unit, self.m.code.scopes[unit.scope as usize], analysis));
    }

    fn is_thorough(&self) -> bool {
        self.region.work < THOROUGH_WORK.min(self.most_work)
    }

    fn is_unusual(&self) -> bool {
        self.m.code.is_unusual[self.at].get()
    }
}
