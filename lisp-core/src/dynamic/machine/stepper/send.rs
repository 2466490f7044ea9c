//! Sending messages in the stepper.
//!
//! While arguments are collected, the frame's operands are the method's code, its class, the
//! receiver and the arguments so far.

use super::{Flow, PASS, Step};
use crate::base::value::Value;
use crate::dynamic::machine::code::Usage;
use crate::dynamic::machine::world::Method;
use crate::dynamic::machine::{Arg, Machine, error};

const FIRST_ARGUMENT: usize = 3;

/// The frame's operand is the receiver.
pub(in crate::dynamic::machine) static SELECTOR: Step = Step::new(|m, selector| {
    Arg::Symbol.check(m, selector).map_err(error)?;
    let (receiver, forms) = (m.operand(0), m.frame().cursor);
    let class = m.heap.field(receiver, 0);
    let method = m.require_method(class, selector, "no method for this message")?;
    m.send_here(receiver, method, forms)
});

pub(in crate::dynamic::machine) static ARGUMENT: Step = Step::new(|m, value| {
    m.take_argument(value);
    m.note_odd_parameter(m.operand(0), m.operands().len() - FIRST_ARGUMENT);
    m.next_method_argument()
})
.unwinding(|m| {
    m.abandon_call(m.operand(0), FIRST_ARGUMENT);
    let start = m.bindings.len();
    m.prepare_receiver();
    m.abandon_bindings(start);
});

/// Whatever `new` gives is sent `isnew`, with the same argument forms.
pub(in crate::dynamic::machine) static INITIALIZE: Step = Step::new(|m, instance| {
    if instance.is_nil() {
        return m.finish(instance);
    }
    const NO_METHOD: &str = "no method for the isnew message";
    if !m.is_object(instance) {
        return Err(m.undefined_error("a method for new that gives no object", NO_METHOD));
    }
    let forms = m.frame().cursor;
    let (class, isnew) = (m.heap.field(instance, 0), m.names.isnew);
    let method = m.require_method(class, isnew, NO_METHOD)?;
    if !m.rules.new_gives_instance {
        return m.send_here(instance, method, forms);
    }
    static GIVE_INSTANCE: Step = Step::new(|m, _| m.finish(m.operand(0)));
    m.set_operands(&[instance]);
    m.then(&GIVE_INSTANCE);
    m.send(instance, method, forms)
});

impl Machine {
    /// Runs `method` on `receiver` with the values of `forms`, in a frame of its own.
    pub fn send(&mut self, receiver: Value, method: Method, forms: Value) -> Flow {
        self.push_frame(Value::NIL, &PASS, Value::NIL);
        self.send_here(receiver, method, forms)
    }

    fn send_here(&mut self, receiver: Value, method: Method, forms: Value) -> Flow {
        let is_builtin = self.builtin(method.code).is_some();
        if !is_builtin && !method.code.is_pair() {
            return Err(error("bad method"));
        }
        self.frame().cursor = forms;
        if method.selector == self.names.new {
            self.then(&INITIALIZE);
            self.push_frame(Value::NIL, &PASS, forms);
        }
        self.set_operands(&[method.code, method.class, receiver]);
        if is_builtin && self.rules.binds_self_first && self.host_entry(method.code).is_none() {
            self.bind_receiver();
            return self.first_builtin_argument();
        }
        self.then(&ARGUMENT);
        self.next_method_argument()
    }

    fn next_method_argument(&mut self) -> Flow {
        let (code, count) = (self.operand(0), self.operands().len() - FIRST_ARGUMENT);
        let signature = self.builtin(code).map(|builtin| builtin.signature);
        let wanted = match signature {
            Some(signature) => {
                !self.rules.checks_while_evaluating || signature.kind(count).is_some()
            }
            None => self.takes_another(code, count),
        };
        if wanted && let Some(form) = self.argument_form()? {
            return self.eval_then(form, &ARGUMENT);
        }
        self.then(&PASS);
        if signature.is_some() {
            self.bind_receiver();
            return self.next_builtin_argument();
        }
        self.prepare_receiver();
        self.enter(code, FIRST_ARGUMENT, None, Usage::Method)
    }

    fn prepare_receiver(&mut self) {
        self.bindings
            .extend([(self.names.self_, self.operand(2)), (self.names.msgclass, self.operand(1))]);
    }

    /// Turns the frame into that of a builtin's call, with `self` and `msgclass` bound.
    fn bind_receiver(&mut self) {
        let start = self.bindings.len();
        self.prepare_receiver();
        self.activate_bindings(start);
        let operands = self.operands_start();
        self.values.drain(operands + 1..operands + FIRST_ARGUMENT);
    }
}
