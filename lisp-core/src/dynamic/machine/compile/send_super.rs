//! Compiles `(self 'sendsuper 'SELECTOR …)` into a send to the superclass's method.

use super::{Compiler, Dest, Form, Shadow};
use crate::base::value::Value;
use crate::dynamic::machine::code::{Cell, Op, Request, RequestId, Scope, cell_of};
use crate::dynamic::machine::stepper::send;
use crate::dynamic::machine::world::Method;
use crate::dynamic::machine::{Inline, PASS};

/// A well-formed use of `sendsuper`.
struct SuperSend<'a> {
    whole: Value,
    /// `sendsuper` itself.
    relay: Method,
    selector: Value,
    /// The pair that holds each argument after the selector.
    pairs: &'a [Value],
    request: RequestId,
    /// The variables that the arguments see.
    scope: Scope,
}

impl Compiler<'_> {
    /// Gives `None`, before it has emitted anything, for any other form. `message` follows `head`.
    pub(super) fn send_super(
        &mut self,
        head: Value,
        message: Value,
        form: &Form,
        dest: Dest,
    ) -> Option<()> {
        let receiver = self
            .plain_variable(head, true)
            .filter(|_| head == self.m.names.self_ && self.scope.size > 0)?;
        let relay = self.m.watched_method(self.scope.class, message)?;
        let pairs =
            form.pairs.get(2..).filter(|_| self.m.is_inlined_as(relay, Inline::SendSuper))?;
        let selector = self
            .known_value(self.m.heap.car(form.pairs[1]))
            .filter(|selector| selector.is_symbol())?;
        let binds_first = self.m.rules.binds_self_first;
        let scope =
            if binds_first { self.m.scope(self.scope.class, relay.class)? } else { self.scope.id };
        let scope = self.m.code.scopes[scope as usize];
        let request = self.m.code.request(Request::SendSuper { selector, count: pairs.len() });
        let call = SuperSend { whole: form.whole, relay, selector, pairs, request, scope };

        let saved = self.temporaries;
        if self.seeing(&call, |c| c.count_with_effects(&form.pairs[1..])) == 0 {
            // Such arguments need no binding of `msgclass`, unless they read it.
            let msgclass = self.m.names.msgclass;
            if pairs.iter().any(|&pair| self.mentions(self.m.heap.car(pair), msgclass)) {
                return None;
            }
            let op = self.super_arguments(&call, &[], receiver);
            self.emit_call(op, call.whole, saved, dest);
            return Some(());
        }
        if !self.can_bind(2) {
            return None;
        }

        // If the stepper is to take the form, it must get it before any argument has had its effect.
        let receiver = saved + 2;
        self.temporaries = receiver + 1;
        let finder = self.emit_finder(Op::FindMethod, saved, cell_of(head), request);
        if binds_first {
            let end = self.label();
            self.send_super_bound(&call, saved);
            self.put(dest, saved);
            self.join(dest, end);
            self.aim_finder(finder);
            self.temporaries = saved;
            self.emit_call(Op::Evaluate, call.whole, saved, dest);
            self.place(end);
        } else {
            let [code, class, selector] =
                [relay.code, relay.class, call.selector].map(|value| self.constant(value));
            let op = self.super_arguments(&call, &[code, class, receiver, selector], receiver);
            self.aim_finder(finder);
            self.emit_call(op, call.whole, saved, dest);
        }
        Some(())
    }

    /// Makes the send with `self` and `msgclass` bound as `sendsuper` binds them. The temporaries
    /// from `found` on hold what `FindMethod` gave, and the first of them gets the result.
    fn send_super_bound(&mut self, call: &SuperSend, found: Cell) {
        let names = [self.m.names.self_, self.m.names.msgclass];
        let (cells, receiver) = (names.map(cell_of), found + 2);
        let class = self.constant(call.relay.class);
        self.emit_bind(&cells, &[receiver, class]);
        self.scoped(|c| {
            c.note_bound(&names);
            let frame = Shadow { bindings: 2, ..Shadow::new(&PASS, call.whole, Value::NIL, &[]) };
            c.within(frame, |c| {
                let inner = SuperSend { whole: Value::NIL, ..*call };
                let op = c.super_arguments(&inner, &[found, found + 1, receiver], receiver);
                c.emit_call(op, Value::NIL, found, Dest::Cell(found));
            });
            c.temporaries = found + 1;
            c.emit_unbind(&cells);
        });
    }

    /// Compiles the arguments for a frame whose first operands are `prefix`, and gives the send.
    fn super_arguments(&mut self, call: &SuperSend, prefix: &[Cell], receiver: Cell) -> Op {
        let frame = Shadow::new(&send::ARGUMENT, call.whole, Value::NIL, prefix);
        let arguments = self.seeing(call, |c| c.plain_arguments(frame, call.pairs));
        if !self.m.rules.checks_while_evaluating {
            // The values are evaluated once more, which leaves integers as they are.
            for &cell in &arguments {
                self.emit(Op::MoveInteger { to: self.temporaries, from: cell });
            }
        }
        self.send_op(receiver, call.request, &arguments)
    }

    /// Runs `compile` with the variables that the arguments see.
    fn seeing<T>(&mut self, call: &SuperSend, compile: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, call.scope);
        let result = compile(self);
        self.scope = outer;
        result
    }

    /// For a form that is known to be small and free of effects.
    fn mentions(&mut self, form: Value, symbol: Value) -> bool {
        if !form.is_pair() || self.known_value(form).is_some() {
            return form == symbol;
        }
        let parts: Vec<_> = self.m.heap.items(form).collect();
        parts.into_iter().any(|part| self.mentions(part, symbol))
    }
}
