//! Calling the host: its functions, forms, macros and methods, which are builtins, and its hooks.

use crate::base::Error;
use crate::base::value::Value;
use crate::dynamic::machine::{
    ABSENT, Arg, Builtin, Flow, Machine, Next, PASS, Signature, Special, Step, error, forms,
};
use crate::engine::{Answer, HostFunction, Passing, Target, hooks};
use std::rc::Rc;

/// So many arguments are passed with no allocation.
const FEW: usize = 6;
const NO_METHOD: &str = "no method for this message";

/// What the machine keeps for the host's calls.
#[derive(Default)]
pub(in crate::dynamic::machine) struct HostCall {
    /// The special form that the stepper has entered last.
    pub special: Value,
    /// For a `Translator`: the scope of the innermost form of the host's. A frame keeps it alive.
    pub scope: Value,
    /// `quote`, whatever the program has done to its name.
    quote: Option<Value>,
}

static FORM: Special = Special::stepped(|m| {
    m.push(m.host_call.special);
    if m.heap.measure(m.frames.last().map_or(Value::NIL, |frame| frame.cursor)).is_none() {
        return Err(m.dotted_form());
    }
    while let Some(form) = m.next_form()? {
        m.push(form);
    }
    m.then(&PASS);
    m.call_host()
});

/// The frame's operand is the receiver, a host object.
static SELECTOR: Step = Step::new(|m, selector| {
    Arg::Symbol.check(m, selector).map_err(error)?;
    let (receiver, forms) = (m.operand(0), m.frame().cursor);
    let class = m.host_class(receiver).unwrap_or_default();
    let method = m.require_method(class, selector, NO_METHOD)?;
    m.then(&PASS);
    m.send(receiver, method, forms)
});

impl Machine {
    pub(super) fn add_host_function(
        &mut self,
        function: Rc<HostFunction>,
        is_method: bool,
    ) -> Value {
        let builtin = match function.passing {
            Passing::Values => {
                Builtin::control("", Signature::any_number(Arg::Any), Self::call_host)
            }
            Passing::Forms | Passing::Macro => Builtin::special("", &FORM),
        };
        self.add_host_builtin(builtin, function, is_method)
    }

    /// The top frame's operands are the builtin and its arguments.
    pub(in crate::dynamic::machine) fn call_host(&mut self) -> Flow {
        let entry = self.host_entry(self.operand(0));
        let entry = entry.cloned().ok_or_else(|| error("bad function"))?;
        let (function, is_method) = (entry.function, entry.is_method);
        if is_method {
            self.set_operand(0, self.heap.value(self.names.self_));
        }
        let has_scope = function.passing != Passing::Values && self.language.translator.is_some();
        let scope = if has_scope { self.operand(1) } else { Value::NIL };
        let outer_scope = std::mem::replace(&mut self.host_call.scope, scope);
        let arguments = &self.operands()[usize::from(!is_method) + usize::from(has_scope)..];
        let count = arguments.len();
        let answer = if count <= FEW {
            let few: [Value; FEW] =
                std::array::from_fn(|index| arguments.get(index).copied().unwrap_or_default());
            function.call(self, &few[..count])
        } else {
            let many = arguments.to_vec();
            function.call(self, &many)
        };
        self.host_call.scope = outer_scope;
        if self.wants_safe_point() {
            self.end_ticks();
        }
        match answer? {
            Answer::Value(form) if function.passing == Passing::Macro => {
                Ok(self.eval_in_scope(form, scope))
            }
            Answer::Value(value) => self.finish(value),
            Answer::Tail(call) => {
                // A method's frame stays, for it holds the bindings of `self` and `msgclass`.
                if !is_method {
                    self.pop_frame();
                }
                self.tail_call(call.0, &call.1)
            }
        }
    }

    /// Evaluates for the top frame a form that the host has made, or a macro's expansion.
    pub(super) fn eval_in_scope(&mut self, form: Value, scope: Value) -> Next {
        Next::Eval(
            self.language.translator.map_or(form, |it| (it.form_in_scope)(self, form, scope)),
        )
    }

    /// Has the stepper's loop make the call, so that a chain of them takes none of Rust's stack.
    fn tail_call(&mut self, target: Target, arguments: &[Value]) -> Flow {
        static TAIL_CALL: Step = Step::new(|m, _| {
            let (operands, from) = (m.operands().to_vec(), m.frame().cursor);
            let target = match from {
                ABSENT => Target::Function(operands[0]),
                _ => Target::Message {
                    selector: operands[0],
                    from: Some(from).filter(|from| !from.is_nil()),
                },
            };
            m.pop_frame();
            m.start_target(target, &operands[1..])
        });
        let (first, cursor) = match target {
            Target::Function(function) => (function, ABSENT),
            Target::Message { selector, from } => (selector, from.unwrap_or_default()),
        };
        self.push_frame(Value::NIL, &TAIL_CALL, cursor);
        self.push(first);
        self.values.extend_from_slice(arguments);
        Ok(Next::Value(Value::NIL))
    }

    /// Calls one of the machine's functions in a frame of its own.
    pub fn apply_to(&mut self, function: Value, arguments: &[Value]) -> Flow {
        self.apply(function, None, |m| m.values.extend_from_slice(arguments))
    }

    /// Runs `target` in a frame of its own.
    pub(super) fn start_target(&mut self, target: Target, arguments: &[Value]) -> Flow {
        match (target, self.language.translator) {
            (Target::Function(function), None) => self.apply_to(function, arguments),
            (Target::Function(function), Some(it)) => (it.call)(self, function, arguments),
            (Target::Message { selector, from }, _) => {
                self.start_message(selector, from, arguments)
            }
        }
    }

    fn start_message(&mut self, selector: Value, from: Option<Value>, arguments: &[Value]) -> Flow {
        self.require_objects()?;
        from.map_or(Ok(()), |class| self.check_class(class))?;
        let receiver = arguments.first().copied().unwrap_or_default();
        let class = match Arg::Object.check(self, receiver) {
            Ok(()) => self.heap.field(receiver, 0),
            Err(_) => {
                self.host_class(receiver).ok_or_else(|| Error::wrong_type("expected an object"))?
            }
        };
        let method = self.require_method(from.unwrap_or(class), selector, NO_METHOD)?;
        let quote = (self.host_call.quote)
            .unwrap_or_else(|| self.add_builtin(Builtin::special("quote", &forms::QUOTE)));
        self.host_call.quote = Some(quote);
        let forms = arguments[1..].iter().rfold(Value::NIL, |rest, &argument| {
            let form = self.heap.list(&[quote, argument]);
            self.heap.cons(form, rest)
        });
        self.send(receiver, method, forms)
    }

    /// The head of the top frame's form has this value, which is no function and no object.
    /// `otherwise` is the error if the host has nothing to add.
    #[cold]
    pub(in crate::dynamic::machine) fn apply_other(
        &mut self,
        operator: Value,
        otherwise: Error,
    ) -> Flow {
        if self.host_class(operator).is_some() {
            self.push(operator);
            let selector = self.required_form()?;
            return self.eval_then(selector, &SELECTOR);
        }
        let form = self.frame().form;
        let head = self.heap.car(form);
        if head.is_symbol()
            && operator.is_nil()
            && let Some(function) = hooks::undefined(self, head)?.filter(|found| !found.is_nil())
        {
            return self.apply_head(function);
        }
        Err(otherwise)
    }

    /// The value of an atom that is to be called, or what the host has in place of an unbound one.
    #[inline]
    pub fn function_named(&mut self, atom: Value) -> Result<Value, Error> {
        self.eval_atom(atom).or_else(|unbound| self.ask_for_function(atom, unbound))
    }

    #[cold]
    fn ask_for_function(&mut self, atom: Value, unbound: Error) -> Result<Value, Error> {
        if self.hooks.undefined.is_none() || !atom.is_symbol() {
            return Err(unbound);
        }
        if self.rules.traces_atoms {
            self.pop_frame();
        }
        hooks::undefined(self, atom)?.map_or_else(|| self.eval_atom(atom), Ok)
    }
}
