//! Types, instances and operations.

use super::{ANY, Class, Known, truth};
use crate::base::value::Value;
use crate::ll::Vm;
use crate::ll::fault::{Result, blame, wrong};
use crate::ll::objects::type_field;
use crate::ll::values::*;

/// The other methods that `initialize` begins with.
pub(super) const INITIALIZERS: [(Class, &str); 3] = [
    (Class::Type, "%initialize-type"),
    (Class::Pair, "%initialize-pair"),
    (Class::Error, "%initialize-error"),
];

/// The predicates that look at how a value is stored, and so must be told of subtypes.
const PREDICATES: &[(Class, &str)] = &[
    (Class::Boolean, "boolean?"),
    (Class::Char, "char?"),
    (Class::Symbol, "symbol?"),
    (Class::Number, "number?"),
    (Class::Complex, "complex?"),
    (Class::Real, "real?"),
    (Class::Rational, "rational?"),
    (Class::Integer, "integer?"),
    (Class::Null, "null?"),
    (Class::Pair, "pair?"),
    (Class::String, "string?"),
    (Class::Vector, "vector?"),
    (Class::InputPort, "input-port?"),
    (Class::OutputPort, "output-port?"),
    (Class::Locative, "locative?"),
    (Class::Promise, "promise?"),
];

builtins! {
    "make" Type 1 ANY => |vm, a| {
        let object = vm.allocate(a[0])?;
        vm.forward(vm.builtins[Known::Initialize], object)
    };
    "initialize" Object 1 ANY => |_, a| Ok(a[0]);
    "%initialize-type" Type 1 3 => |vm, a| {
        let list = |index: usize| a.get(index).copied().unwrap_or_default();
        vm.initialize_type(a[0], list(1), list(2))?;
        vm.extend_predicates(a[0]).map(|()| a[0])
    };
    "%initialize-pair" Pair 1 3 => |vm, a| {
        for (half, &value) in a[1..].iter().enumerate() {
            vm.rt.heap.set_half(a[0], half, value);
            vm.set_builtin_slot(a[0], Class::Pair, half, value);
        }
        Ok(a[0])
    };
    "%add-method" Object 3 ANY => |vm, a| vm.add_method(a[0], a[1], &a[3..], a[2]).map(|()| a[0]);
    "%receiver" Object 1 1 => |vm, a| Ok(vm.rt.heap.try_car(a[0]).unwrap_or(UNSPECIFIED));
    "%super" Type 3 ANY => |vm, a| {
        let method = vm.super_method(a[0], a[1], a[2])?;
        vm.call_instead(method, &a[2..])
    };
    "remove-method" Type 2 2 => |vm, a| {
        vm.check_type(a[0])?;
        vm.remove_method(a[1], a[0]).map(|()| a[1])
    };
    "setter" SettableOperation 1 1 => |vm, a| vm.setter_of(a[0]).ok_or_else(|| wrong(a[0], "a settable operation"));
    "get-type" Object 1 1 => |vm, a| Ok(vm.type_of(a[0]));
    "is-a?" Object 2 2 => |vm, a| vm.check_type(a[1]).and_then(|()| truth(vm.inherits(vm.type_of(a[0]), a[1])));
    "subtype?" Type 2 2 => |vm, a| {
        a.iter().try_for_each(|&value| vm.check_type(value))?;
        truth(vm.inherits(a[0], a[1]))
    };
    "object?" Object 1 1 => |_, _| truth(true);
    "type?" Object 1 1 => |vm, a| truth(has_kind(&vm.rt.heap, a[0], TYPE));
    "operation?" Object 1 1 => |vm, a| truth(vm.is_procedure(a[0]));
    "settable-operation?" Object 1 1 => |vm, a| truth(vm.setter_of(a[0]).is_some());
    "undefined?" Object 1 1 => |_, a| truth(a[0] == UNDEFINED);
    "unspecified?" Object 1 1 => |_, a| truth(a[0] == UNSPECIFIED);
    "type-supers" Type 1 1 => |vm, a| vm.type_part(a[0], type_field::SUPERS);
    "type-slots" Type 1 1 => |vm, a| {
        let names = vm.type_part(a[0], type_field::SLOT_NAMES)?;
        vm.new_list(&vm.rt.heap.fields(names).collect::<Vec<_>>())
    };
    "coercer" Type;
    "%coerce" Object;
    "%coercer" Type 1 1 => |vm, a| vm.type_part(a[0], type_field::COERCER);
    "%set-coercer!" Type 2 2 => |vm, a| {
        vm.check_type(a[0])?;
        vm.rt.heap.set_field(a[0], type_field::COERCER, a[1]);
        Ok(a[1])
    };
    "%cannot-coerce" Object 2 2 => |vm, a| {
        Err(blame(Class::CoercionError, format!("cannot make a {} of", vm.type_name(a[0])), a[1]))
    };
    "clone" Object 1 1 => |vm, a| vm.clone_object(a[0]);
    "make-immutable" Object 1 1 => |vm, a| {
        match vm.rt.heap.kind(a[0]) {
            Some(VECTOR) => vm.rt.heap.relabel(a[0], CONSTANT_VECTOR),
            Some(STRING) => vm.rt.heap.relabel(a[0], CONSTANT_STRING),
            None if a[0].is_pair() => vm.freeze_pair(a[0]),
            _ => {}
        }
        Ok(a[0])
    };
    "immutable?" Object 1 1 => |vm, a| {
        truth(!vm.is_mutable_pair(a[0]) && !matches!(vm.rt.heap.kind(a[0]), Some(VECTOR | STRING | INSTANCE)))
    };
}

impl Vm {
    pub(in crate::ll) fn extend_predicates(&mut self, new: Value) -> Result<()> {
        for &(class, name) in PREDICATES {
            if self.is_subclass(new, class) {
                let always = self.builtins.primitive_named("object?");
                self.add_method(self.builtins.operation_named(name), new, &[], always)?;
            }
        }
        Ok(())
    }

    fn type_part(&self, of: Value, field: usize) -> Result {
        self.check_type(of).map(|()| self.rt.heap.field(of, field))
    }

    /// What answers `operation` for `receiver` when the search begins at its ancestor `from`.
    pub(in crate::ll) fn super_method(
        &mut self,
        from: Value,
        operation: Value,
        receiver: Value,
    ) -> Result {
        let (of, table) = (self.type_of(receiver), self.method_table(operation));
        if let Some(method) = table.and_then(|table| self.methods.get(table, of, from)) {
            return Ok(method);
        }
        self.check_type(from)?;
        if !self.inherits(of, from) {
            let message = format!("super: {} does not inherit from", self.type_name(of));
            return Err(blame(Class::TypecheckError, message, from));
        }
        match table {
            Some(table) => self.method_for(operation, table, of, from),
            None => Ok(operation),
        }
    }

    /// A mutable copy, one level deep.
    fn clone_object(&mut self, object: Value) -> Result {
        if let Some((car, cdr)) = self.rt.heap.pair(object) {
            return Ok(self.heap().cons(car, cdr));
        }
        match self.rt.heap.kind(object) {
            Some(STRING | CONSTANT_STRING) => self.string(&self.text(object)?.to_bytes()),
            Some(kind @ (INSTANCE | VECTOR | CONSTANT_VECTOR)) => {
                self.room_for_words(self.rt.heap.length(object))?;
                let copy = self.heap().copy_record(object);
                self.heap().relabel(copy, if kind == INSTANCE { kind } else { VECTOR });
                Ok(copy)
            }
            _ => Ok(object),
        }
    }
}
