//! What the embedding API needs of ll.

use super::Vm;
use super::values::FALSE;
use crate::embedded::{Datum, Embedded, HostFunction, Target, unsupported};
use crate::runtime::Runtime;
use crate::value::Value;
use crate::{Error, Source, ValueKind};
use std::borrow::Cow;
use std::rc::Rc;

fn not_yet<T>() -> Result<T, Error> {
    Err(unsupported("embedding yet"))
}

impl Embedded for Vm {
    fn shared(&self) -> &Runtime {
        &self.rt
    }

    fn make(&mut self, _: Datum) -> Result<Value, Error> {
        not_yet()
    }

    fn kind(&self, _: Value) -> ValueKind {
        ValueKind::Other
    }

    fn is_true(&self, value: Value) -> bool {
        value != FALSE
    }

    fn as_integer(&self, _: Value) -> Option<i128> {
        None
    }

    fn as_float(&self, _: Value) -> Option<f64> {
        None
    }

    fn as_string(&self, _: Value) -> Option<Cow<'_, [u8]>> {
        None
    }

    fn replace_half(&mut self, _: Value, _: usize, _: Value) -> Result<(), Error> {
        not_yet()
    }

    fn global(&mut self, _: Value) -> Option<Value> {
        None
    }

    fn set_global(&mut self, _: Value, _: Value) -> Result<(), Error> {
        not_yet()
    }

    fn read_all(&mut self, _: &str) -> Result<Vec<Value>, Error> {
        not_yet()
    }

    fn text_of(&mut self, _: Value, _: bool) -> Result<Vec<u8>, Error> {
        not_yet()
    }

    fn eval_form(&mut self, _: Value) -> Result<Value, Error> {
        not_yet()
    }

    fn eval_source(&mut self, _: &Source) -> Result<Value, Error> {
        not_yet()
    }

    fn invoke(&mut self, _: Target, _: &[Value]) -> Result<Value, Error> {
        not_yet()
    }

    fn settle(&mut self) -> Result<(), Error> {
        Ok(())
    }

    fn reclaim(&mut self, _: bool) -> Result<(), Error> {
        not_yet()
    }

    fn new_function(&mut self, _: Rc<HostFunction>) -> Result<Value, Error> {
        not_yet()
    }

    fn define_function(&mut self, _: Value, _: Rc<HostFunction>) -> Result<(), Error> {
        not_yet()
    }

    fn define_class(&mut self, _: Value, _: &[Value], _: &[Value]) -> Result<Value, Error> {
        not_yet()
    }

    fn host_class_name(&self, type_name: &str) -> String {
        format!("<{type_name}>")
    }

    fn define_method(&mut self, _: Value, _: Value, _: Rc<HostFunction>) -> Result<(), Error> {
        not_yet()
    }

    fn slot(&mut self, _: Value, _: Value, _: Option<Value>) -> Result<Value, Error> {
        not_yet()
    }
}
