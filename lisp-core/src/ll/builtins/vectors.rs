//! Vectors.

use super::{ANY, Class, truth};
use crate::base::value::Value;
use crate::ll::Vm;
use crate::ll::fault::{Result, wrong};
use crate::ll::values::*;

builtins! {
    "list->vector" List 1 1 => |vm, a| vm.new_vector(&vm.items(a[0])?);
    "vector" Object 0 ANY => Vm::new_vector;
    "vector?" Object 1 1 => |vm, a| truth(is_vector(&vm.rt.heap, a[0]));
    "make-vector" Integer 1 2 => |vm, a| {
        let length = vm.index(a[0], 0..usize::MAX)?;
        vm.room_for_words(length)?;
        Ok(vm.heap().filled_record(VECTOR, length, a.get(1).copied().unwrap_or(UNDEFINED)))
    };
    "vector-length" Vector 1 1 => |vm, a| vm.vector_length(a[0]).map(from_size);
    "vector-ref" Vector 2 2 => |vm, a| Ok(vm.rt.heap.field(a[0], vm.index(a[1], 0..vm.vector_length(a[0])?)?));
    "vector-set!" MutableVector 3 3 => |vm, a| {
        let index = vm.index(a[1], 0..vm.mutable_length(a[0])?)?;
        vm.heap().set_field(a[0], index, a[2]);
        Ok(UNSPECIFIED)
    };
    "vector-fill!" MutableVector 2 2 => |vm, a| {
        (0..vm.mutable_length(a[0])?).for_each(|index| vm.heap().set_field(a[0], index, a[1]));
        Ok(UNSPECIFIED)
    };
    "vector->list" Vector 1 1 => |vm, a| {
        let length = vm.vector_length(a[0])?;
        vm.rt.room_for_pairs(length)?;
        let heap = vm.heap();
        Ok((0..length).rfold(Value::NIL, |rest, index| heap.cons(heap.field(a[0], index), rest)))
    };
}

impl Vm {
    pub(in crate::ll) fn new_vector(&mut self, items: &[Value]) -> Result {
        self.room_for_words(items.len())?;
        Ok(self.heap().record(VECTOR, items))
    }

    fn vector_length(&self, vector: Value) -> Result<usize> {
        let heap = &self.rt.heap;
        is_vector(heap, vector)
            .then(|| heap.length(vector))
            .ok_or_else(|| wrong(vector, "a vector"))
    }

    fn mutable_length(&self, vector: Value) -> Result<usize> {
        match self.rt.heap.kind(vector) {
            Some(CONSTANT_VECTOR) => Err(wrong(vector, "a mutable vector")),
            _ => self.vector_length(vector),
        }
    }
}
