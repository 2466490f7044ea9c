//! The machine's side of the embedding API, for every dialect that runs on it.

mod calls;

pub(super) use calls::HostCall;

use super::world::Place;
use super::{Arg, Flow, Machine, error};
use crate::base::heap::Kind;
use crate::base::value::{Immediate, Value};
use crate::base::{Error, Source};
use crate::engine::{Datum, Engine, HostFunction, Runtime, Target, ValueKind, unsupported};
use std::borrow::Cow;
use std::rc::Rc;

impl Machine {
    #[inline(never)]
    fn run_for_host(&mut self, start: impl FnOnce(&mut Self) -> Flow) -> Result<Value, Error> {
        self.run(start).map_err(|failure| (self.language.describe)(self, &failure))
    }

    fn check_class(&self, class: Value) -> Result<(), Error> {
        if self.is_class(class) { Ok(()) } else { Err(Error::wrong_type("expected a class")) }
    }

    fn require_objects(&self) -> Result<(), Error> {
        if self.names.class_class.is_nil() { Err(unsupported("classes")) } else { Ok(()) }
    }
}

impl Engine for Machine {
    #[inline]
    fn runtime(&self) -> &Runtime {
        &self.rt
    }

    #[inline]
    fn runtime_mut(&mut self) -> &mut Runtime {
        &mut self.rt
    }

    fn interact(&mut self, sources: &[Source]) -> Result<(), Error> {
        (self.language.interact)(self, sources)
    }

    fn run(&mut self, sources: &[Source]) -> Result<(), Error> {
        (self.language.run)(self, sources)
    }

    fn make(&mut self, datum: Datum) -> Result<Value, Error> {
        match datum {
            Datum::Unspecified | Datum::Undefined | Datum::EndOfFile => Ok(Value::NIL),
            Datum::Boolean(truth) => Ok(self.boolean(truth)),
            Datum::Integer(number) if i128::from(self.wrap(number as i64)) == number => {
                Ok(self.heap.integer(number as i64))
            }
            Datum::Integer(number) => {
                Err(Error::wrong_type(format!("{number} does not fit in {} bits", self.int_bits)))
            }
            Datum::Float(number) if self.rules.has_floats => {
                Ok(self.heap.float((number as f32).into()))
            }
            Datum::Float(_) => Err(unsupported("floats")),
            Datum::Character(letter) => self.make(Datum::Integer(u32::from(letter).into())),
            Datum::String(bytes) => {
                self.room_for_string(bytes.len()).map(|()| self.heap.string(bytes))
            }
            Datum::Symbol(name) => {
                self.room_for_string(name.len()).map(|()| (self.language.intern)(self, name))
            }
            Datum::Vector(_) => Err(unsupported("vectors")),
            Datum::ImmutablePair(..) => Err(unsupported("immutable pairs")),
        }
    }

    fn kind(&self, value: Value) -> ValueKind {
        match self.heap.kind(value) {
            _ if self.heap.as_integer(value).is_some() => ValueKind::Integer,
            _ if value.payload(Immediate::Builtin).is_some() => ValueKind::Function,
            Some(Kind::STRING) => ValueKind::String,
            Some(Kind::INSTANCE) => ValueKind::Object,
            _ if self.as_float(value).is_some() => ValueKind::Float,
            _ => (self.language.kind)(self, value),
        }
    }

    fn has_integer(&self, number: i64) -> bool {
        self.wrap(number) == number
    }

    fn is_true(&self, value: Value) -> bool {
        self.world.is_true(value)
    }

    fn as_integer(&self, value: Value) -> Option<i128> {
        self.heap.as_integer(value).map(i128::from)
    }

    fn as_float(&self, value: Value) -> Option<f64> {
        let integer = self.heap.as_integer(value).map(|number| number as f64);
        integer.or_else(|| self.heap.as_float(value))
    }

    fn as_string(&self, value: Value) -> Option<Cow<'_, [u8]>> {
        self.heap.as_string(value).map(Cow::from)
    }

    fn replace_half(&mut self, pair: Value, half: usize, value: Value) -> Result<(), Error> {
        self.set_half(pair, half, value);
        self.language.translator.inspect(|it| (it.pair_changed)(self));
        Ok(())
    }

    fn global(&mut self, symbol: Value) -> Option<Value> {
        Some(self.heap.value(symbol)).filter(|&value| value != self.names.unbound)
    }

    fn set_global(&mut self, symbol: Value, value: Value) -> Result<(), Error> {
        self.language.translator.inspect(|it| (it.before_setting)(self, symbol));
        self.set_cell(symbol, value);
        Ok(())
    }

    fn global_function(&mut self, symbol: Value) -> Option<Value> {
        match self.language.translator {
            Some(translator) => (translator.function)(self, symbol),
            None => self.global(symbol).filter(|function| !function.is_nil()),
        }
    }

    fn read_all(&mut self, text: &str) -> Result<Vec<Value>, Error> {
        (self.language.read_all)(self, text)
    }

    fn text_of(&mut self, value: Value, quoted: bool) -> Result<Vec<u8>, Error> {
        (self.language.text_of)(self, value, quoted)
    }

    fn eval_form(&mut self, form: Value) -> Result<Value, Error> {
        self.run_for_host(|m| Ok(m.eval_in_scope(form, m.host_call.scope)))
    }

    fn eval_source(&mut self, source: &Source) -> Result<Value, Error> {
        (self.language.eval_source)(self, source)
    }

    #[inline(always)]
    fn invoke(&mut self, target: Target, arguments: &[Value]) -> Result<Value, Error> {
        if let Target::Function(function) = target
            && let Some(entry) = self.entry_for_host(function, arguments.len())
        {
            let outcome = self.run_without_frame(
                #[inline(always)]
                |m| m.call_compiled(entry, arguments),
            );
            return outcome.map_err(|failure| (self.language.describe)(self, &failure));
        }
        self.run_for_host(|m| m.start_target(target, arguments))
    }

    fn settle(&mut self) -> Result<(), Error> {
        (self.language.settle)(self)
    }

    fn reclaim(&mut self, thoroughly: bool) -> Result<(), Error> {
        self.collect_garbage(thoroughly)
    }

    fn new_function(&mut self, function: Rc<HostFunction>) -> Result<Value, Error> {
        Ok(self.add_host_function(function, false))
    }

    fn define_function(&mut self, symbol: Value, function: Rc<HostFunction>) -> Result<(), Error> {
        let function = self.add_host_function(function, false);
        match self.language.translator {
            Some(translator) => (translator.set_function)(self, symbol, function),
            None => self.set_cell(symbol, function),
        }
        Ok(())
    }

    fn define_class(
        &mut self,
        name: Value,
        supers: &[Value],
        slots: &[Value],
    ) -> Result<Value, Error> {
        self.require_objects()?;
        if supers.len() > 1 {
            return Err(unsupported("multiple inheritance"));
        }
        supers.iter().try_for_each(|&class| self.check_class(class))?;
        let message = |selector| Target::Message { selector, from: None };
        let arguments = [&[self.names.class_class], supers].concat();
        let class = self.invoke(message(self.names.new), &arguments)?;
        let (selector, slots) = ((self.language.intern)(self, b"ivars"), self.heap.list(slots));
        let class = self.invoke(message(selector), &[class, slots])?;
        self.set_global(name, class).map(|()| class)
    }

    fn define_method(
        &mut self,
        class: Value,
        selector: Value,
        method: Rc<HostFunction>,
    ) -> Result<(), Error> {
        self.require_objects()?;
        self.check_class(class)?;
        Arg::Symbol.check(self, selector).map_err(|_| Error::wrong_type("expected a selector"))?;
        let code = self.add_host_function(method, true);
        self.add_method(class, selector, code)
    }

    fn slot(&mut self, object: Value, name: Value, new: Option<Value>) -> Result<Value, Error> {
        self.require_objects()?;
        Arg::Object.check(self, object).map_err(|_| Error::wrong_type("expected an object"))?;
        let class = self.heap.field(object, 0);
        let place = self.find_variable(class, self.heap.length(object), class, name);
        match place.map_err(|fault| self.raise(fault))? {
            Place::Field(field) => {
                new.inspect(|&new| self.set_field(object, field, new));
                Ok(self.heap.field(object, field))
            }
            Place::Car(pair) => {
                new.inspect(|&new| self.set_half(pair, 0, new));
                Ok(self.heap.car(pair))
            }
            Place::Cell => {
                let name = String::from_utf8_lossy(self.heap.symbol_text(name));
                Err(error(&format!("the object has no slot {name}")))
            }
        }
    }
}
