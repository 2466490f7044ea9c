//! The operations that call, send and return. `runner` has the contract of these functions.
//!
//! A call pushes the temporaries that its caller still needs, then its own offset, and then the old
//! values of what it binds. A return undoes the three in turn.
#![allow(unsafe_op_in_unsafe_fn)]

use super::Exit;
use super::builtins::{apply_pure_builtin, call_builtin, call_on_cells};
use super::fresh_forms::eval_without_code;
use super::runner::{Progress, Runner, stop};
use crate::base::check;
use crate::base::heap::Kind;
use crate::base::value::{Tag, Value};
use crate::dynamic::machine::World;
use crate::dynamic::machine::code::{
    Activation, Atoms, BuiltinId, Cell, Cells, Code, Finder, MOST_APPLIED_ARGUMENTS,
    MOST_BUILTIN_ARGUMENTS, Offset, Op, Request, RequestId, STEPPED, Target, YOURSELF, cell_of,
};
use std::hint::black_box;

/// What a method has for `self` and `msgclass`.
type Receiver = Option<(Value, Value)>;

/// The cells of a call's arguments: a few that the instruction holds, or any number in the pool.
pub(super) trait Arguments {
    /// Binds `receiver` and the parameters of `entry`. All the arguments are read before any is
    /// bound, for one may be another's parameter.
    unsafe fn bind(&self, runner: &mut Runner, receiver: Receiver, entry: &Op);
}

/// The parameters of an `Entry`, and its copy of the first few.
#[inline(always)]
unsafe fn parameters(entry: &Op, count: usize) -> (Cells, &[Cell; 3]) {
    check!(matches!(entry, Op::Entry { parameters, .. } if parameters.length as usize == count));
    match entry {
        Op::Entry { parameters, first } => (*parameters, first),
        _ => std::hint::unreachable_unchecked(),
    }
}

impl<const COUNT: usize> Arguments for [Cell; COUNT] {
    #[inline(always)]
    unsafe fn bind(&self, runner: &mut Runner, receiver: Receiver, entry: &Op) {
        let mut values = [Value::NIL; COUNT];
        for (value, &argument) in values.iter_mut().zip(self) {
            *value = runner.get(argument);
        }
        if let Some((object, class)) = receiver {
            runner.bind(runner.self_cell, object);
            runner.bind(runner.msgclass_cell, class);
        }
        for (&parameter, value) in parameters(entry, COUNT).1.iter().zip(values) {
            runner.bind(parameter, value);
        }
    }
}

impl Arguments for [Cell] {
    #[inline(always)]
    unsafe fn bind(&self, runner: &mut Runner, receiver: Receiver, entry: &Op) {
        if let Some((object, class)) = receiver {
            runner.push(object);
            runner.push(class);
        }
        for &argument in self {
            runner.push(runner.get(argument));
        }
        if receiver.is_some() {
            runner.exchange(self.len() + 2, runner.self_cell);
            runner.exchange(self.len() + 1, runner.msgclass_cell);
        }
        runner.bind_pushed(runner.listed(parameters(entry, self.len()).0));
    }
}

/// The arguments of an `apply`, which are the elements of a list.
struct Elements {
    list: Value,
    /// The last parameter gets what is left of the list itself.
    has_rest: bool,
}

impl Arguments for Elements {
    #[inline(always)]
    unsafe fn bind(&self, runner: &mut Runner, _: Receiver, entry: &Op) {
        let Op::Entry { parameters, .. } = *entry else { unreachable!("a target has no entry") };
        let mut list = self.list;
        for (&parameter, later) in
            runner.listed(parameters).iter().zip((0..parameters.length).rev())
        {
            let mut value = list;
            if later > 0 || !self.has_rest {
                (value, list) = runner.world.heap.pair(list).unwrap_or_default();
            }
            runner.bind(parameter, value);
        }
    }
}

impl<'a> Runner<'a> {
    /// Calls the function or the method whose `Entry` is at `entry`.
    #[inline(always)]
    pub unsafe fn call(
        &mut self,
        entry: Offset,
        receiver: Receiver,
        arguments: &(impl Arguments + ?Sized),
    ) -> Progress {
        if *self.depth >= self.most_calls {
            return stop(Exit::Failed);
        }
        *self.depth += 1;
        self.start_activation(entry, receiver, arguments)
    }

    #[inline(always)]
    unsafe fn start_activation(
        &mut self,
        entry: Offset,
        receiver: Receiver,
        arguments: &(impl Arguments + ?Sized),
    ) -> Progress {
        let saved = self.instruction().saved;
        if saved != 0 {
            self.push(self.get(0));
            // `black_box` keeps this short loop from becoming a call of `memcpy`.
            for temporary in 1..saved {
                self.push(black_box(self.get(temporary.into())));
            }
        }
        self.push(Value::from_bits(self.offset().into()));
        self.go_to(entry);
        let entry = &self.instruction().op;
        arguments.bind(self, receiver, entry);
        self.advance()?;
        self.tick()
    }

    #[inline(always)]
    pub unsafe fn finish_call(
        &mut self,
        value: Cell,
        activation: Activation,
        bound: &[Cell],
    ) -> Progress {
        let value = self.get(value);
        self.unbind(bound);
        if activation == Activation::Method {
            self.unbind(&[self.self_cell, self.msgclass_cell]);
        }
        let call = self.pop().bits() as Offset;
        self.go_to(call);
        *self.depth -= activation.calls();
        let call = self.instruction();
        if call.saved != 0 {
            for temporary in (1..call.saved).rev() {
                let old_value = black_box(self.pop());
                self.set(temporary.into(), old_value);
            }
            self.unbind(&[0]);
        }
        self.give(call.result, value)
    }

    #[inline(always)]
    fn target(&self, subject: Value, request: RequestId) -> Result<&'a Target, Exit> {
        self.code.targets.find(subject, request).ok_or(Exit::Unresolved)
    }

    #[inline(always)]
    pub unsafe fn send(
        &mut self,
        receiver: Cell,
        request: RequestId,
        arguments: &(impl Arguments + ?Sized),
    ) -> Progress {
        let receiver = self.get(receiver);
        let method = compiled_method(self.world, self.code, receiver, request)?;
        self.call(method.entry, Some((receiver, method.class)), arguments)
    }

    #[inline(always)]
    pub unsafe fn call_value(
        &mut self,
        head: Cell,
        request: RequestId,
        arguments: Cells,
    ) -> Progress {
        let (head, arguments) = (self.get(head), self.listed(arguments));
        if !head.has_tag(Tag::Record) {
            return self.call_function(head, request, arguments);
        }
        let method = computed_method(self.world, self.code, head, arguments)?;
        self.call(method.entry, Some((head, method.class)), &arguments[1..])
    }

    #[inline(always)]
    pub unsafe fn funcall(
        &mut self,
        function: Cell,
        request: RequestId,
        arguments: Cells,
    ) -> Progress {
        let function = function_of_funcall(self.world, self.get(function));
        self.call_function(function, request, self.listed(arguments))
    }

    #[inline(always)]
    unsafe fn call_function(
        &mut self,
        function: Value,
        request: RequestId,
        arguments: &[Cell],
    ) -> Progress {
        let target = self.target(function, request)?;
        if target.entry != STEPPED {
            return self.call(target.entry, None, arguments);
        }
        if target.entry_with_rest != STEPPED {
            self.note_unusual();
            let list = list_of_cells(self.world, arguments);
            return self.call(target.entry_with_rest, None, &Elements { list, has_rest: true });
        }
        let value = call_on_cells(self.world, function, arguments);
        self.give_value_of_builtin(value)
    }

    #[inline(always)]
    unsafe fn give_value_of_builtin(&mut self, value: Option<Value>) -> Progress {
        self.find_cells_again();
        self.end_ticks_if_wanted();
        let value = value.ok_or(Exit::Declined)?;
        self.note_unusual();
        self.give(self.instruction().result, value)
    }

    #[inline(always)]
    pub unsafe fn apply(&mut self, function: Cell, list: Cell, requests: RequestId) -> Progress {
        let (function, list) =
            (function_of_funcall(self.world, self.get(function)), self.get(list));
        if !function.is_pair() {
            let value = apply_pure_builtin(self.world, function, list);
            return self.give_value_of_builtin(value);
        }
        let (target, has_rest) = applied_target(self.world, self.code, function, list, requests)?;
        let entry = if has_rest { target.entry_with_rest } else { target.entry };
        self.call(entry, None, &Elements { list, has_rest })
    }

    #[inline(always)]
    pub unsafe fn eval(&mut self, form: Cell, request: RequestId, atoms: Atoms) -> Progress {
        let (form, result) = (self.get(form), self.instruction().result);
        if form.is_symbol() && atoms == Atoms::Variables {
            let value = self.get(cell_of(form));
            let is_bound = value != self.world.names.unbound;
            return if is_bound { self.give(result, value) } else { stop(Exit::Declined) };
        }
        let is_constant = form.is_fixnum()
            || form.is_nil()
            || form.as_flonum().is_some()
            || self.world.heap.kind(form) == Some(Kind::STRING);
        if is_constant && atoms != Atoms::None {
            return self.give(result, form);
        }
        match self.code.targets.find(form, request).map(|target| target.entry) {
            Some(STEPPED) => stop(Exit::Declined),
            Some(entry) => self.start_activation(entry, None, &[]),
            None => {
                let value =
                    eval_without_code(self.world, form, self.code.requests[request as usize]);
                self.find_cells_again();
                self.end_ticks_if_wanted();
                let value = value?;
                self.note_unusual();
                self.give(result, value)
            }
        }
    }

    #[inline(always)]
    pub unsafe fn find_function(&mut self, it: &Finder) -> Progress {
        let function = self.get(it.subject);
        match self.target(function, it.request)?.entry {
            STEPPED => stop(Exit::Declined),
            _ => self.give(it.to, function),
        }
    }

    #[inline(always)]
    pub unsafe fn find_method(&mut self, it: &Finder) -> Progress {
        let receiver = self.get(it.subject);
        let method = compiled_method(self.world, self.code, receiver, it.request)?;
        self.give_method(it.to, method, receiver)
    }

    #[inline(always)]
    unsafe fn give_method(&mut self, to: Cell, method: &Target, receiver: Value) -> Progress {
        self.set(to, method.method);
        self.set(to + 1, method.class);
        self.give(to + 2, receiver)
    }

    #[inline(always)]
    pub unsafe fn new_instance(&mut self, it: &Finder) -> Progress {
        let class = self.get(it.subject);
        let isnew = self.target(class, it.request)?;
        if isnew.entry == STEPPED {
            return stop(Exit::Declined);
        }
        let heap = &mut self.world.heap;
        let instance = heap.filled_record(Kind::INSTANCE, (isnew.header >> 8) as usize, Value::NIL);
        heap.set_field(instance, 0, class);
        if isnew.entry != YOURSELF {
            return self.give_method(it.to, isnew, instance);
        }
        self.go_to(it.call);
        self.give(self.instruction().result, instance)
    }

    #[inline(always)]
    pub unsafe fn call_builtin(
        &mut self,
        builtin: BuiltinId,
        arguments: Cells,
        is_pure: &bool,
    ) -> Progress {
        let mut values = [Value::NIL; MOST_BUILTIN_ARGUMENTS];
        let count = (arguments.length as usize).min(MOST_BUILTIN_ARGUMENTS);
        for (value, &argument) in values[..count].iter_mut().zip(self.listed(arguments)) {
            *value = self.get(argument);
        }
        let value = call_builtin(self.world, builtin, &values[..count], *is_pure)?;
        self.find_cells_again();
        self.end_ticks_if_wanted();
        self.give(self.instruction().result, value)
    }
}

/// The method that `request` finds for `receiver`, if it has code.
#[inline(always)]
fn compiled_method<'a>(
    world: &World,
    code: &'a Code,
    receiver: Value,
    request: RequestId,
) -> Result<&'a Target, Exit> {
    let (header, class) = world.heap.header_and_first(receiver).ok_or(Exit::Declined)?;
    let target = code.targets.find(class, request).ok_or(Exit::Unresolved)?;
    if target.header == header && target.entry > YOURSELF {
        Ok(target)
    } else {
        stop(Exit::Declined)
    }
}

/// What a `CallValue` asks for if its head is an object and its first argument a selector.
pub(super) fn computed_send(world: &World, head: Value, arguments: &[Cell]) -> Option<Request> {
    let (&selector, others) = arguments.split_first().filter(|_| world.is_object(head))?;
    let selector = world.heap.cells()[selector as usize];
    selector.is_symbol().then_some(Request::Send { selector, count: others.len() })
}

#[inline(never)]
fn computed_method<'a>(
    world: &World,
    code: &'a Code,
    head: Value,
    arguments: &[Cell],
) -> Result<&'a Target, Exit> {
    let request = computed_send(world, head, arguments).ok_or(Exit::Declined)?;
    compiled_method(world, code, head, *code.request_ids.get(&request).ok_or(Exit::Unresolved)?)
}

/// Outside a method, `funcall` of a symbol calls the value in its cell.
#[inline(always)]
pub(in crate::dynamic::machine) fn function_of_funcall(world: &World, function: Value) -> Value {
    let is_name = function.is_symbol() && !world.is_object(world.heap.value(world.names.self_));
    if is_name { world.heap.value(function) } else { function }
}

#[inline(never)]
fn list_of_cells(world: &mut World, cells: &[Cell]) -> Value {
    let heap = &mut world.heap;
    cells.iter().rfold(Value::NIL, |rest, &cell| heap.cons(heap.cells()[cell as usize], rest))
}

/// What an `apply` to `list` asks for, and whether that list is longer than the request says.
#[inline(always)]
pub(super) fn applied_request(
    world: &World,
    list: Value,
    requests: RequestId,
) -> Option<(RequestId, bool)> {
    let (length, _) = world.heap.measure(list).filter(|(_, end)| end.is_nil())?;
    let count = length.min(MOST_APPLIED_ARGUMENTS);
    Some((requests + count as RequestId, count < length))
}

/// The target of an `apply`, if it has code, and whether that is its code with a rest.
#[inline(always)]
pub(in crate::dynamic::machine) fn applied_target<'a>(
    world: &World,
    code: &'a Code,
    function: Value,
    list: Value,
    requests: RequestId,
) -> Result<(&'a Target, bool), Exit> {
    let (request, is_longer) = applied_request(world, list, requests).ok_or(Exit::Declined)?;
    let target = code.targets.find(function, request).ok_or(Exit::Unresolved)?;
    let has_rest = target.entry_with_rest != STEPPED;
    let has_code = has_rest || target.entry != STEPPED && !is_longer;
    if has_code { Ok((target, has_rest)) } else { stop(Exit::Declined) }
}
