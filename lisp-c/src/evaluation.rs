//! Evaluating, calling and reading, variables, and the host's console and files.

use crate::handles::xl_value;
use crate::interpreter::{xl_interpreter, xl_source};
use crate::pointers::{array, copied, utf8};
use crate::state::{answer, perform, produce, with};
use crate::status::xl_status;
use lisp_core::{Rest, Value};
use std::ffi::c_char;

/// Evaluates each form of `text`, and gives the value of the last. If the text is
/// `XL_INCOMPLETE`, none of it is evaluated. Here and wherever else Lisp runs, `result` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_eval(
    lisp: *mut xl_interpreter,
    text: *const c_char,
    result: *mut xl_value,
) -> xl_status {
    perform(lisp, result, |call| Ok(call.lisp.eval(utf8(text, "text")?)?))
}

/// Like `xl_eval`, for text with a name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_eval_source(
    lisp: *mut xl_interpreter,
    source: *const xl_source,
    result: *mut xl_value,
) -> xl_status {
    perform(lisp, result, |call| Ok(call.lisp.eval_source(&copied(source, "source")?.decode()?)?))
}

/// Evaluates a form. Inside a host form it sees the variables of the place where that was called.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_eval_form(
    lisp: *mut xl_interpreter,
    form: xl_value,
    result: *mut xl_value,
) -> xl_status {
    perform(lisp, result, |call| Ok(call.lisp.eval_form(call.value(form)?)?))
}

/// Evaluates the file of exactly this name, which the host's `xl_files` opens.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_load(
    lisp: *mut xl_interpreter,
    name: *const c_char,
    result: *mut xl_value,
) -> xl_status {
    perform(lisp, result, |call| Ok(call.lisp.load(utf8(name, "name")?)?))
}

/// Calls a function, or the one that a symbol names. The arguments are not evaluated again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_call(
    lisp: *mut xl_interpreter,
    function: xl_value,
    argc: usize,
    argv: *const xl_value,
    result: *mut xl_value,
) -> xl_status {
    perform(lisp, result, |call| {
        Ok(call.lisp.call(call.value(function)?, Rest(call.values(argc, argv)?))?)
    })
}

/// Calls the function of this name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_call_named(
    lisp: *mut xl_interpreter,
    name: *const c_char,
    argc: usize,
    argv: *const xl_value,
    result: *mut xl_value,
) -> xl_status {
    perform(lisp, result, |call| {
        Ok(call.lisp.call(utf8(name, "name")?, Rest(call.values(argc, argv)?))?)
    })
}

/// Gives the function of this name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_get_function(
    lisp: *mut xl_interpreter,
    name: *const c_char,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |call| Ok(call.lisp.function(utf8(name, "name")?)?))
}

/// Gives the value of a global variable. In XLISP it is that of the innermost binding.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_get_variable(
    lisp: *mut xl_interpreter,
    name: *const c_char,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |call| Ok(call.lisp.get::<Value>(utf8(name, "name")?)?))
}

/// Sets that variable, defining it if need be. The program and the host share its cell.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_set_variable(
    lisp: *mut xl_interpreter,
    name: *const c_char,
    value: xl_value,
) -> xl_status {
    with(lisp, |call| Ok(call.lisp.set(utf8(name, "name")?, call.value(value)?)?))
}

/// Reads the one form that `text` holds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_read(
    lisp: *mut xl_interpreter,
    text: *const c_char,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |call| Ok(call.lisp.read(utf8(text, "text")?)?))
}

/// Gives a list of all the forms of `text`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_read_all(
    lisp: *mut xl_interpreter,
    text: *const c_char,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |call| Ok(call.lisp.read_all(utf8(text, "text")?)?))
}

/// Writes on the console, in its place among what the program prints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_print(
    lisp: *mut xl_interpreter,
    bytes: *const c_char,
    length: usize,
) -> xl_status {
    with(lisp, |call| Ok(call.lisp.print(array(bytes.cast::<u8>(), length, "text")?)?))
}

/// Asks the host's `xl_files` whether there is such a file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_file_exists(
    lisp: *mut xl_interpreter,
    name: *const c_char,
    result: *mut bool,
) -> xl_status {
    answer(lisp, result, |call| Ok(call.lisp.file_exists(utf8(name, "name")?)))
}
