//! The calls in progress, as backtraces and the debugger see them.

use super::address::Address;
use super::continuation::Link;
use super::{Code, Place, Variable, closure, frame};
use crate::base::value::Value;
use crate::base::{Error, Location};
use crate::ll::Vm;
use crate::ll::text::Text;
use crate::ll::values::*;

/// How many frames a shortened backtrace has before its gap, and after it.
const INNER_FRAMES: usize = 12;
const OUTER_FRAMES: usize = 4;

#[derive(Clone, Copy)]
pub struct Frame<'a> {
    link: Link,
    /// Where it begins among the words of `link`.
    base: usize,
    code: &'a Code,
}

impl<'a> Frame<'a> {
    /// The index of the instruction that it waits in.
    fn position(self) -> usize {
        self.code.index_of(self.link.resume) - 1
    }

    /// Innermost first.
    fn variables(self) -> impl Iterator<Item = &'a Variable> {
        let variables = self.code.variables.iter().rev();
        variables.filter(move |variable| variable.scope.contains(&self.position()))
    }
}

impl Vm {
    fn word(&self, link: Link, index: usize) -> Value {
        if link.words.is_nil() {
            self.machine.stack[self.machine.floor + index]
        } else {
            self.rt.heap.field(link.words, index)
        }
    }

    /// The frames of a continuation, or with nil those that wait for the current call. Innermost first.
    fn all_frames_from(&self, start: Value) -> impl Iterator<Item = Frame<'_>> {
        let with_base = |link: Link| {
            let link = if link.end == 0 { Link::load(&self.rt.heap, link.below)? } else { link };
            // SAFETY: each link is the first or the one below the last, and while `self` is
            // borrowed nothing runs or is collected.
            Some((link, unsafe { link.newest(&self.machine) }))
        };
        let first = if start.is_nil() { self.callers() } else { Link::load(&self.rt.heap, start) };
        let links = std::iter::successors(first.and_then(with_base), move |&(link, end)| {
            let resume = Address::from_value(self.word(link, end + frame::RETURN));
            with_base(Link { end, resume, ..link })
        });
        links.filter_map(|(link, base)| {
            Some(Frame { link, base, code: self.code_of(self.word(link, base + frame::CALLEE))? })
        })
    }

    /// The frames of the user's own code, innermost first.
    fn frames_from(&self, start: Value) -> impl Iterator<Item = Frame<'_>> {
        self.all_frames_from(start).filter(|frame| !frame.code.is_library)
    }

    /// There are none in anything but a continuation.
    pub(in crate::ll) fn frames_of(&self, continuation: Value) -> impl Iterator<Item = Frame<'_>> {
        self.frames_from(if continuation.is_nil() { FALSE } else { continuation })
    }

    /// The frames that wait for the current call, if one is laid out.
    fn callers(&self) -> Option<Link> {
        let machine = &self.machine;
        machine.call.can_return.then(|| Link {
            words: Value::NIL,
            end: machine.call.base - machine.floor,
            resume: machine.return_address(),
            below: machine.below,
        })
    }

    /// The builtin of `library.scm` on whose behalf the current call is made.
    pub(super) fn builtin_in_progress(&self) -> Option<Value> {
        let frames = self.all_frames_from(Value::NIL);
        let names = frames.take_while(|frame| frame.code.is_library).map(|frame| frame.code.name);
        names
            .filter(|name| name.is_symbol())
            .filter_map(|name| self.builtins.named(self.rt.heap.symbol_text(name)))
            .find(|&builtin| !self.builtins.is_internal(builtin))
    }

    pub(in crate::ll) fn location_of(&self, location: Value) -> Option<Location> {
        let (file, line) = self.rt.heap.pair(location)?;
        let file = Text::of(&self.rt.heap, file)?.lossy();
        Some(Location { file, line: to_size(line) })
    }

    /// Gives an error that stops the current call its location and its backtrace.
    pub(in crate::ll) fn describe_place(&self, error: &mut Error) {
        let machine = &self.machine;
        if error.0.location.is_none() {
            error.0.location = self.location_of(machine.location);
        }
        let lines = self.backtrace(|| self.frames_from(Value::NIL));
        error.extend_backtrace(lines.into_iter().map(|line| line.1).collect());
    }

    /// One line for each frame, or for a gap among many.
    pub(in crate::ll) fn backtrace<'a, I: Iterator<Item = Frame<'a>>>(
        &self,
        frames: impl Fn() -> I,
    ) -> Vec<(Option<usize>, String)> {
        let (gap, resumed) = (INNER_FRAMES, frames().count().saturating_sub(OUTER_FRAMES));
        let mut lines = Vec::new();
        for (number, frame) in frames().enumerate() {
            if number < gap || number >= resumed || resumed == gap + 1 {
                lines.push((Some(number), self.describe_frame(frame)));
            } else if number == gap {
                lines.push((None, format!("... {} more", resumed - gap)));
            }
        }
        lines
    }

    pub(in crate::ll) fn describe_frame(&self, frame: Frame) -> String {
        let sites = &frame.code.sites;
        let site = sites.binary_search_by_key(&frame.position(), |site| site.0);
        let mut line = site.map_or_else(|_| "...".into(), |index| self.brief(sites[index].1));
        if frame.code.name.is_symbol() {
            line += &format!(" in {}", self.brief(frame.code.name));
        }
        if let Some(Location { file, line: number }) = self.location_of(frame.code.location) {
            line += &format!(" [{file}:{number}]");
        }
        line
    }

    /// The name and the value of each variable of a frame, innermost first.
    pub(in crate::ll) fn variables_of(&self, frame: Frame) -> Vec<(Value, Value)> {
        let (heap, link) = (&self.rt.heap, frame.link);
        let read = |variable: &Variable| {
            let mut value = match variable.place {
                Place::Register(register) => self.word(link, frame.base + usize::from(register)),
                Place::Captured(index) => {
                    let running = self.word(link, frame.base + frame::CALLEE);
                    heap.field(running, closure::CAPTURED + usize::from(index))
                }
            };
            if has_kind(heap, value, BOX) {
                value = heap.field(value, 0);
            }
            (value != UNBOUND).then_some((variable.name, value))
        };
        frame.variables().filter_map(read).collect()
    }
}
