//! Classes, methods and messages, in XLISP and ll.

use crate::callbacks::{Callback, end_with, xl_function};
use crate::handles::xl_value;
use crate::host_types::{type_name, xl_host_type};
use crate::interpreter::xl_interpreter;
use crate::pointers::{array, utf8};
use crate::state::{perform, produce, with};
use crate::status::{Result, xl_status};
use lisp_core::{Rest, Value};
use std::ffi::{c_char, c_void};

/// Defines a class, which ll calls a type, and binds `name` to it. With no supers it descends from
/// `Object` or `<object>`; only ll allows more than one. `result` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_define_class(
    lisp: *mut xl_interpreter,
    name: *const c_char,
    super_count: usize,
    supers: *const xl_value,
    slot_count: usize,
    slots: *const *const c_char,
    result: *mut xl_value,
) -> xl_status {
    perform(lisp, result, |call| {
        let slots = array(slots, slot_count, "array of slots")?.iter();
        let slots = slots.map(|&slot| utf8(slot, "slot's name")).collect::<Result<Vec<_>>>()?;
        Ok(call.lisp.define_class(
            utf8(name, "name")?,
            &call.values(super_count, supers)?,
            &slots,
        )?)
    })
}

/// Gives the values of a host type a class, so that they answer messages. It is bound to `NAME` in
/// XLISP and to `<NAME>` in ll. `result` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_define_type(
    lisp: *mut xl_interpreter,
    host_type: *const xl_host_type,
    result: *mut xl_value,
) -> xl_status {
    perform(lisp, result, |call| Ok(call.lisp.define_type(type_name(host_type)?)?))
}

/// Gives any class a method, whose first argument is the receiver: `least` and `most` count it.
/// A selector is a symbol or, in ll, an operation. In ll an unbound symbol becomes an operation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_define_method(
    lisp: *mut xl_interpreter,
    of_class: xl_value,
    selector: xl_value,
    least: i32,
    most: i32,
    function: xl_function,
    data: *mut c_void,
) -> xl_status {
    with(lisp, |call| {
        let (class, selector) = (call.value(of_class)?, call.value(selector)?);
        let name = call.lisp.displayed(&selector)?;
        let callback = Callback::new(lisp, &name, (least, most), function, data)?;
        Ok(call.lisp.define_method(&class, selector, callback.into_closure())?)
    })
}

/// Sends a message. `argv` does not include the receiver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_send(
    lisp: *mut xl_interpreter,
    receiver: xl_value,
    selector: xl_value,
    argc: usize,
    argv: *const xl_value,
    result: *mut xl_value,
) -> xl_status {
    perform(lisp, result, |call| {
        let arguments = Rest(call.values(argc, argv)?);
        Ok(call.lisp.send(call.value(receiver)?, call.value(selector)?, arguments)?)
    })
}

/// Sends a message whose method is looked for from `superclass` upwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_send_super(
    lisp: *mut xl_interpreter,
    superclass: xl_value,
    receiver: xl_value,
    selector: xl_value,
    argc: usize,
    argv: *const xl_value,
    result: *mut xl_value,
) -> xl_status {
    perform(lisp, result, |call| {
        let (from, arguments) = (call.value(superclass)?, Rest(call.values(argc, argv)?));
        Ok(call.lisp.send_super(&from, call.value(receiver)?, call.value(selector)?, arguments)?)
    })
}

/// Sends a message as a tail call: see `xl_tail_call`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_tail_send_super(
    lisp: *mut xl_interpreter,
    superclass: xl_value,
    receiver: xl_value,
    selector: xl_value,
    argc: usize,
    argv: *const xl_value,
) -> xl_status {
    with(lisp, |call| {
        end_with(call, |call| {
            let (from, arguments) = (call.value(superclass)?, Rest(call.values(argc, argv)?));
            Ok(call.lisp.tail_send_super(
                &from,
                call.value(receiver)?,
                call.value(selector)?,
                arguments,
            )?)
        })
    })
}

/// Gives an instance variable, or a class variable of XLISP's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_get_slot(
    lisp: *mut xl_interpreter,
    object: xl_value,
    name: *const c_char,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |call| {
        Ok(call.lisp.slot::<Value>(&call.value(object)?, utf8(name, "name")?)?)
    })
}

/// Sets that variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_set_slot(
    lisp: *mut xl_interpreter,
    object: xl_value,
    name: *const c_char,
    value: xl_value,
) -> xl_status {
    with(lisp, |call| {
        Ok(call.lisp.set_slot(&call.value(object)?, utf8(name, "name")?, call.value(value)?)?)
    })
}

/// ll's `catch`: calls `body` with one argument, an escape operation. A value of the type
/// `of_class` that is sent to the escape, or an error of that type that is raised, ends the body
/// and becomes the result. `data` need last only for this call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_catch(
    lisp: *mut xl_interpreter,
    of_class: xl_value,
    body: xl_function,
    data: *mut c_void,
    result: *mut xl_value,
) -> xl_status {
    perform(lisp, result, |call| {
        let body = Callback::new(lisp, "catch", (1, 1), body, data)?;
        Ok(call
            .lisp
            .catch(&call.value(of_class)?, move |lisp, escape| body.reply(lisp, vec![escape]))?)
    })
}
