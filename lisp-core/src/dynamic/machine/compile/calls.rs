//! Compiles arguments, calls of functions, and sends.

use super::{Compiler, Dest, Form, Parameters, Shadow, UNPLACED};
use crate::base::value::Value;
use crate::dynamic::machine::code::{Cell, Finder, Instruction, Op, Request, RequestId};
use crate::dynamic::machine::stepper::{FUNCTION_ARGUMENT, HEAD, send};
use crate::dynamic::machine::world::Place;

pub(super) const MOST_ARGUMENTS: usize = 24;

impl Compiler<'_> {
    /// Compiles the arguments in `pairs` for a frame that adds each value to its operands, and
    /// gives their cells.
    ///
    /// Those after the last one with effects cannot disturb each other, so they stay in their
    /// variables, and a failure among them or in the call has the stepper evaluate them again.
    /// `hold` compiles an argument that has one with effects after it.
    pub(super) fn arguments(
        &mut self,
        frame: Shadow,
        pairs: &[Value],
        may_be_unbound: bool,
        mut hold: impl FnMut(&mut Self, usize, Value) -> Cell,
    ) -> Vec<Cell> {
        let held = self.count_with_effects(pairs);
        let mut operands = frame.operands.to_vec();
        for (index, &pair) in pairs[..held].iter().enumerate() {
            let form = self.m.heap.car(pair);
            let cell = self.within(Shadow { cursor: pair, operands: &operands, ..frame }, |c| {
                let cell = if index + 1 < held { hold(c, index, form) } else { c.held(form) };
                c.retry_with(cell);
                cell
            });
            operands.push(cell);
        }
        let was_effect_free = std::mem::replace(&mut self.effect_free, true);
        for &pair in &pairs[held..] {
            operands.push(self.operand_unless_unbound(self.m.heap.car(pair), may_be_unbound));
        }
        self.effect_free = was_effect_free;
        operands.split_off(frame.operands.len())
    }

    /// How many of `pairs` there are up to the last whose form has effects.
    pub fn count_with_effects(&mut self, pairs: &[Value]) -> usize {
        if self.effect_free {
            return 0;
        }
        pairs
            .iter()
            .rposition(|&pair| !self.is_effect_free(self.m.heap.car(pair)))
            .map_or(0, |last| last + 1)
    }

    pub(super) fn plain_arguments(&mut self, frame: Shadow, pairs: &[Value]) -> Vec<Cell> {
        self.arguments(frame, pairs, false, |c, _, form| c.held(form))
    }

    /// Emits the operation that makes the call `form`, which keeps the temporaries below `saved`.
    pub fn emit_call(&mut self, op: Op, form: Value, saved: Cell, dest: Dest) {
        self.produce(dest, |c, result| {
            c.emit_for(Instruction { op, result, saved: saved as u8 }, form)
        });
    }

    /// Emits a finder, and gives its index for `aim_finder`.
    pub(super) fn emit_finder(
        &mut self,
        kind: fn(Finder) -> Op,
        to: Cell,
        subject: Cell,
        request: RequestId,
    ) -> usize {
        self.emit(kind(Finder { to, subject, request, call: UNPLACED }));
        self.m.code.instructions.len() - 1
    }

    /// The next instruction is the call that the finder at `index` prepares.
    pub(super) fn aim_finder(&mut self, index: usize) {
        let call = self.here();
        self.m.code.instructions[index]
            .op
            .finder()
            .into_iter()
            .for_each(|finder| finder.call = call);
    }

    /// A send, in its quickest form.
    pub(super) fn send_op(&mut self, receiver: Cell, request: RequestId, arguments: &[Cell]) -> Op {
        match *arguments {
            [] => Op::Send0 { receiver, request },
            [a] => Op::Send1 { receiver, request, arguments: [a] },
            [a, b] => Op::Send2 { receiver, request, arguments: [a, b] },
            _ => Op::Send { receiver, request, arguments: self.m.code.add_cells(arguments) },
        }
    }

    /// Compiles a form whose head is not a known builtin.
    pub(super) fn call(&mut self, head: Value, form: &Form, dest: Dest) -> Option<()> {
        let present =
            if head.is_symbol() { Some(self.m.heap.value(head)) } else { self.known_value(head) };
        let is_steady = !head.is_symbol() || self.is_steady(head);
        if let Some(function) = present.filter(|function| function.is_pair())
            && (is_steady || self.place_of(head) == Place::Cell)
        {
            // This comes first, in case an argument binds the name.
            if is_steady && head.is_symbol() {
                self.m.rely_on_value(head);
            }
            let changeable_name = Some(head).filter(|_| !is_steady);
            if self.call_with_forms(changeable_name, function, form, dest).is_some()
                || is_steady && self.call_known(function, form, dest).is_some()
            {
                return Some(());
            }
        }
        let count = Some(form.pairs.len()).filter(|&count| count <= MOST_ARGUMENTS)?;
        let request = Request::Call { scope: self.scope.id, count };

        // The head is found when the code runs. A quoted symbol after it suggests a message.
        let selector = form.pairs.first().and_then(|&pair| self.known_value(self.m.heap.car(pair)));
        let selector = selector
            .filter(|selector| selector.is_symbol() && !present.is_some_and(Value::is_pair));
        match selector {
            Some(selector) => self.send(head, selector, form, dest),
            None => self.indirect(head, request, &form.pairs, form.whole, dest),
        }
        Some(())
    }

    /// Compiles a call of `function`, if that is a function that takes so many arguments.
    fn call_known(&mut self, function: Value, form: &Form, dest: Dest) -> Option<()> {
        let definition = self.m.definition_of(function, self.m.names.lambda)?;
        let (parameters, count) = (Parameters::of(self.m, definition)?, form.pairs.len());
        let has_rest = parameters.has_rest_among(count);
        if count > MOST_ARGUMENTS || !has_rest && !parameters.takes(count) {
            return None;
        }
        let (saved, prefix) = (self.temporaries, [self.constant(function)]);
        let frame = Shadow::new(&FUNCTION_ARGUMENT, form.whole, Value::NIL, &prefix);
        let mut arguments = self.plain_arguments(frame, &form.pairs);
        if has_rest {
            let (to, mut cdr) = (self.temporary(), self.constant(Value::NIL));
            for car in arguments.split_off(parameters.required).into_iter().rev() {
                self.emit(Op::Cons { to, car, cdr });
                cdr = to;
            }
            arguments.push(to);
        }
        let op = self.link_op(prefix[0], &arguments, has_rest);
        self.emit_call(op, form.whole, saved, dest);
        Some(())
    }

    pub(super) fn link_op(&mut self, function: Cell, arguments: &[Cell], has_rest: bool) -> Op {
        let arguments = self.m.code.add_cells(arguments);
        Op::Link { function, scope: self.scope.id, arguments, has_rest }
    }

    fn send(&mut self, head: Value, selector: Value, form: &Form, dest: Dest) {
        let (pairs, count) = (&form.pairs[1..], form.pairs.len() - 1);
        if selector == self.m.names.new {
            self.indirect(head, Request::New { count }, pairs, form.whole, dest);
        } else if self.send_super(head, selector, form, dest).is_none() {
            self.indirect(head, Request::Send { selector, count }, pairs, form.whole, dest);
        }
    }

    /// A cell that holds the value of the head of `form`, which may be the unbound marker.
    fn head(&mut self, head: Value, form: Value) -> Cell {
        if self.is_effect_free(head) {
            let was_effect_free = std::mem::replace(&mut self.effect_free, true);
            let cell = self.operand_unless_unbound(head, true);
            self.effect_free = was_effect_free;
            return cell;
        }
        self.within(Shadow::new(&HEAD, form, self.m.heap.cdr(form), &[]), |c| {
            let cell = c.held(head);
            c.retry_with(cell);
            cell
        })
    }

    /// Where `new` evaluates all its arguments before `isnew` does so again, compiles the first
    /// time. `class` is a temporary.
    fn arguments_of_new(&mut self, class: Cell, pairs: &[Value], form: Value) {
        let (metaclass, selector) = (self.m.names.class_class, self.m.names.new);
        let new = self.m.watched_method(metaclass, selector).map(|method| method.code);
        let prefix = [self.constant(new.unwrap_or_default()), self.constant(metaclass), class];
        self.within(Shadow::new(&send::INITIALIZE, form, pairs[0], &[]), |c| {
            c.plain_arguments(Shadow::new(&send::ARGUMENT, Value::NIL, Value::NIL, &prefix), pairs)
        });
    }

    /// Compiles a call or a send whose code is looked up each time.
    fn indirect(
        &mut self,
        head: Value,
        request: Request,
        pairs: &[Value],
        form: Value,
        dest: Dest,
    ) {
        let saved = self.temporaries;
        let mut subject = self.head(head, form);

        let (is_call, is_new) =
            (matches!(request, Request::Call { .. }), matches!(request, Request::New { .. }));
        let (kind, width, step): (fn(Finder) -> Op, _, _) = match request {
            Request::Call { .. } => (Op::FindFunction, 1, &FUNCTION_ARGUMENT),
            Request::New { .. } => (Op::New, 3, &send::ARGUMENT),
            _ => (Op::FindMethod, 3, &send::ARGUMENT),
        };
        let mut request = self.m.code.request(request);
        // If the stepper is to take the form, it must get it before any argument has had its effect.
        let (mut prefix, mut finders) = (Vec::new(), Vec::new());
        let has_effects = self.count_with_effects(pairs) > 0;
        if is_new && has_effects && !self.m.rules.checks_while_evaluating {
            self.temporaries = saved + 1;
            finders.push(self.emit_finder(Op::FindFunction, saved, subject, request));
            self.arguments_of_new(saved, pairs, form);
            subject = saved;
        }
        if is_new || has_effects {
            // A failure among arguments that have no effects goes back to the head's value.
            let first = if has_effects { saved } else { self.temporaries };
            self.temporaries = self.temporaries.max(first + width);
            finders.push(self.emit_finder(kind, first, subject, request));
            self.temporaries = first + width;
            prefix.extend(first..first + width);
            subject = self.temporaries - 1;
        }
        let arguments = self.plain_arguments(Shadow::new(step, form, Value::NIL, &prefix), pairs);
        finders.into_iter().for_each(|finder| self.aim_finder(finder));
        if is_new {
            let isnew = Request::Send { selector: self.m.names.isnew, count: pairs.len() };
            request = self.m.code.request(isnew);
        }
        let op = match is_call {
            true => Op::CallValue {
                head: subject,
                request,
                arguments: self.m.code.add_cells(&arguments),
            },
            false => self.send_op(subject, request, &arguments),
        };
        self.emit_call(op, form, saved, dest);
    }
}
