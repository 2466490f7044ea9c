//! What the embedding API needs of ll.

mod host_calls;

pub(super) use host_calls::{HostProcedure, Hosted, call_host};

use super::Vm;
use super::builtins::Known;
use super::fault::{Result, blame, wrong};
use super::input::InputPort;
use super::number::{Fresh, Number};
use super::objects::Class;
use super::printer::Style;
use super::text::{Text, is_string};
use super::values::*;
use crate::base::value::Value;
use crate::base::{Error, Source};
use crate::engine::{Datum, Engine, HostFunction, Passing, Runtime, Target, ValueKind};
use num_traits::ToPrimitive;
use std::borrow::Cow;
use std::rc::Rc;

impl Engine for Vm {
    fn runtime(&self) -> &Runtime {
        &self.rt
    }

    fn runtime_mut(&mut self) -> &mut Runtime {
        &mut self.rt
    }

    fn interact(&mut self, sources: &[Source]) -> Result<(), Error> {
        self.hold_session(sources)
    }

    fn run(&mut self, sources: &[Source]) -> Result<(), Error> {
        self.run_in_silence(sources)
    }

    #[inline]
    fn make(&mut self, datum: Datum) -> Result<Value, Error> {
        self.attempt(|vm| match datum {
            Datum::Unspecified => Ok(UNSPECIFIED),
            Datum::Undefined => Ok(UNDEFINED),
            Datum::EndOfFile => Ok(EOF),
            Datum::Boolean(truth) => Ok(boolean(truth)),
            Datum::Integer(number) => match i64::try_from(number) {
                Ok(small) => Ok(vm.integer(small)),
                Err(_) => vm.store(Fresh::Big(number.into())),
            },
            Datum::Float(number) => Ok(vm.heap().float(number)),
            Datum::Character(letter) => Ok(character(letter.into())),
            Datum::String(bytes) => vm.string(bytes),
            Datum::Symbol(name) => {
                vm.rt.room_for_string(name.len())?;
                Ok(vm.heap().intern(name, UNBOUND))
            }
            Datum::Vector(items) => vm.new_vector(items),
            Datum::ImmutablePair(car, cdr) => {
                let pair = vm.heap().cons(car, cdr);
                vm.freeze_pair(pair);
                Ok(pair)
            }
        })
    }

    fn kind(&self, value: Value) -> ValueKind {
        let heap = &self.rt.heap;
        match (value, Number::of(heap, value)) {
            (_, Some(Number::Small(_) | Number::Big(_))) => ValueKind::Integer,
            (_, Some(Number::Ratio(_))) => ValueKind::Rational,
            (_, Some(Number::Float(_))) => ValueKind::Float,
            (TRUE | FALSE, _) => ValueKind::Boolean,
            (UNDEFINED, _) => ValueKind::Undefined,
            (UNSPECIFIED, _) => ValueKind::Unspecified,
            (EOF, _) => ValueKind::EndOfFile,
            _ if as_character(value).is_some() => ValueKind::Character,
            _ if is_string(heap, value) => ValueKind::String,
            _ if is_vector(heap, value) => ValueKind::Vector,
            _ if self.is_procedure(value) => ValueKind::Function,
            _ if self.stated_type(value).is_some() => ValueKind::Object,
            _ if self.is_a(value, Class::Port) => ValueKind::File,
            _ => ValueKind::Other,
        }
    }

    fn is_true(&self, value: Value) -> bool {
        value != FALSE
    }

    fn as_integer(&self, value: Value) -> Option<i128> {
        match Number::of(&self.rt.heap, value)? {
            Number::Small(small) => Some(small.into()),
            Number::Big(big) => big.to_i128(),
            _ => None,
        }
    }

    fn as_float(&self, value: Value) -> Option<f64> {
        Number::of(&self.rt.heap, value).map(Number::to_float)
    }

    fn as_string(&self, value: Value) -> Option<Cow<'_, [u8]>> {
        Some(match Text::of(&self.rt.heap, value)? {
            Text::Ascii(bytes) => bytes.into(),
            wide => wide.to_bytes().into(),
        })
    }

    fn as_vector(&self, value: Value) -> Option<Vec<Value>> {
        is_vector(&self.rt.heap, value).then(|| self.rt.heap.fields(value).collect())
    }

    fn replace_half(&mut self, pair: Value, half: usize, value: Value) -> Result<(), Error> {
        if !self.is_mutable_pair(pair) {
            return Err(Error::wrong_type("expected a mutable pair, not an immutable one"));
        }
        self.rt.heap.set_half(pair, half, value);
        Ok(())
    }

    fn global(&mut self, symbol: Value) -> Option<Value> {
        Some(self.rt.heap.value(symbol)).filter(|&value| value != UNBOUND)
    }

    fn set_global(&mut self, symbol: Value, value: Value) -> Result<(), Error> {
        self.define_global(symbol, value);
        Ok(())
    }

    fn read_all(&mut self, text: &str) -> Result<Vec<Value>, Error> {
        let mut input = InputPort::code("", text);
        let forms = std::iter::from_fn(|| self.read(&mut input).transpose());
        let forms: Result<_> = forms.map(|read| Ok(read?.0)).collect();
        self.attempt(|_| forms)
    }

    fn text_of(&mut self, value: Value, quoted: bool) -> Result<Vec<u8>, Error> {
        let has_methods = |printer| self.method_table(self.builtins[printer]).is_some();
        if !has_methods(Known::Write) && !has_methods(Known::Display) {
            return self
                .attempt(|vm| vm.print(value, if quoted { Style::Write } else { Style::Display }));
        }
        let text = self.call_for_host("%text-of", &[value, boolean(quoted)])?;
        self.attempt(|vm| vm.text(text).map(Text::to_bytes))
    }

    fn write_console(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.show(bytes)
    }

    fn eval_form(&mut self, form: Value) -> Result<Value, Error> {
        match self.hosted.scope {
            Value::NIL => self.run_for_host(|vm| vm.call(vm.builtins[Known::Eval], &[form])),
            scope => self.call_for_host("%eval-in", &[form, scope]),
        }
    }

    fn eval_source(&mut self, source: &Source) -> Result<Value, Error> {
        self.run_for_host(|vm| vm.evaluate_source(source))
    }

    fn invoke(&mut self, target: Target, arguments: &[Value]) -> Result<Value, Error> {
        self.run_for_host(|vm| {
            let callee = vm.callee_of(target, arguments)?;
            vm.call(callee, arguments)
        })
    }

    fn settle(&mut self) -> Result<(), Error> {
        self.come_to_rest()
    }

    fn reclaim(&mut self, _thoroughly: bool) -> Result<(), Error> {
        self.attempt(Self::collect)
    }

    fn new_function(&mut self, function: Rc<HostFunction>) -> Result<Value, Error> {
        let (operation, name) =
            (self.new_operation(), self.heap().string(function.name.as_bytes()));
        let name = self.heap().new_symbol(name, UNBOUND);
        self.name_if_anonymous(operation, name);
        self.define_method(self.types[Class::Object], operation, function).map(|()| operation)
    }

    fn define_function(&mut self, symbol: Value, function: Rc<HostFunction>) -> Result<(), Error> {
        let syntax = match function.passing {
            Passing::Values => {
                let function = self.new_function(function)?;
                self.define_global(symbol, function);
                return Ok(());
            }
            Passing::Macro => self.new_function(function)?,
            Passing::Forms => self.heap().new_foreign(HostProcedure(function)),
        };
        self.rt.heap.set_properties(symbol, syntax);
        Ok(())
    }

    fn define_class(
        &mut self,
        name: Value,
        supers: &[Value],
        slots: &[Value],
    ) -> Result<Value, Error> {
        self.attempt(|vm| {
            let root = [vm.types[Class::Object]];
            let supers = vm.new_list(if supers.is_empty() { &root } else { supers })?;
            let (slots, new) = (vm.new_list(slots)?, vm.allocate(vm.types[Class::Type])?);
            vm.initialize_type(new, supers, slots)?;
            vm.extend_predicates(new)?;
            vm.define_global(name, new);
            vm.hosted.types.insert(new);
            Ok(new)
        })
    }

    fn host_class_name(&self, type_name: &str) -> String {
        format!("<{type_name}>")
    }

    fn define_method(
        &mut self,
        class: Value,
        selector: Value,
        method: Rc<HostFunction>,
    ) -> Result<(), Error> {
        self.attempt(|vm| {
            vm.check_type(class)?;
            let operation =
                if selector.is_symbol() { vm.operation_for(selector)? } else { selector };
            let procedure = vm.heap().new_foreign(HostProcedure(method));
            vm.add_method(operation, class, &[], procedure)
        })
    }

    fn slot(&mut self, object: Value, name: Value, new: Option<Value>) -> Result<Value, Error> {
        let position = self.attempt(|vm| vm.slot_position(object, name))?;
        if let Some(new) = new {
            self.rt.heap.set_field(object, position, new);
        }
        Ok(self.rt.heap.field(object, position))
    }

    fn catch(&mut self, class: Value, body: Rc<HostFunction>) -> Result<Value, Error> {
        let body = self.new_function(body)?;
        self.call_for_host("catch", &[class, body])
    }
}

impl Vm {
    /// For work that runs no Lisp.
    #[inline]
    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T, Error> {
        work(self).map_err(|fault| self.for_host(fault))
    }

    /// The host hears of an error first, so the debugger is entered only if it passes that on.
    fn run_for_host(&mut self, work: impl FnOnce(&mut Self) -> Result) -> Result<Value, Error> {
        self.rt.spend(1)?;
        let was_interactive = std::mem::replace(&mut self.is_interactive, false);
        let (pinned, outer) =
            (self.pinned.len(), [self.ports.input, self.ports.output, self.machine.location]);
        self.pinned.extend(outer);
        let outcome = self.attempt(work);
        self.pinned.truncate(pinned);
        [self.ports.input, self.ports.output, self.machine.location] = outer;
        self.is_interactive = was_interactive;
        outcome
    }

    fn call_for_host(&mut self, builtin: &str, arguments: &[Value]) -> Result<Value, Error> {
        self.run_for_host(|vm| vm.call(vm.builtins.primitive_named(builtin), arguments))
    }

    /// What `define` does.
    fn define_global(&mut self, symbol: Value, value: Value) {
        self.rt.heap.set_properties(symbol, Value::NIL);
        self.name_if_anonymous(value, symbol);
        self.assign_global(symbol, value);
    }

    /// The operation of this name, or the expander of the macro. An unbound name gets a settable
    /// operation, or if it is `set-NAME!` the setter of `NAME`.
    fn operation_for(&mut self, name: Value) -> Result {
        let syntax = self.rt.heap.properties(name);
        if self.is_procedure(syntax) {
            return Ok(syntax);
        } else if !syntax.is_nil() {
            return Err(wrong(name, "the name of an operation"));
        }
        let text = self.rt.heap.symbol_text(name).to_vec();
        let getter = text.strip_prefix(b"set-").and_then(|rest| rest.strip_suffix(b"!"));
        if let Some(getter) = getter.filter(|_| self.rt.heap.value(name) == UNBOUND) {
            let getter = self.heap().intern(getter, UNBOUND);
            let getter = self.ensure_operation(getter)?;
            self.setter_of(getter).into_iter().for_each(|setter| self.define_global(name, setter));
        }
        self.ensure_operation(name)
    }

    fn ensure_operation(&mut self, name: Value) -> Result {
        if self.rt.heap.value(name) == UNBOUND && self.rt.heap.properties(name).is_nil() {
            let operation = self.allocate(self.types[Class::SettableOperation])?;
            self.define_global(name, operation);
        }
        Ok(self.rt.heap.value(name))
    }

    /// Of several slots with this name, one of the host's own types comes first.
    fn slot_position(&self, object: Value, name: Value) -> Result<usize> {
        let of = self.type_of(object);
        let position_in = |owner| {
            Some(self.own_slot(owner, name)? + self.block(self.stated_type(object)?, owner)?)
        };
        let hosted = self.ancestors(of).filter(|owner| self.hosted.types.contains(owner));
        hosted.chain(self.ancestors(of)).find_map(position_in).ok_or_else(|| {
            blame(
                Class::InvalidSlotError,
                format!("{} has no slot named", self.type_name(of)),
                name,
            )
        })
    }
}
