//! Hooks that are written in C. Calling one is sound because its owner has promised that it fits
//! its `data`.

use crate::callbacks::call_out;
use crate::handles::xl_value;
use crate::interpreter::xl_interpreter;
use crate::pointers::null;
use crate::state::{State, with};
use crate::status::{XL_OK, c_string, record, xl_status};
use lisp_core::{Break, Context, Result, Value};
use std::ffi::{c_char, c_void};

/// Is given the name of a function that is called but not defined. It may store a function to call
/// in its place. Any hook may use the interpreter, and fails as an `xl_function` does.
pub type xl_undefined_hook = Option<
    unsafe extern "C" fn(
        lisp: *mut xl_interpreter,
        data: *mut c_void,
        name: *const c_char,
        function: *mut xl_value,
    ) -> xl_status,
>;

/// Runs while the program's calls are still pending. `cause` is `XL_OK` after `xl_request_break`,
/// and the evaluation then goes on. Otherwise it is the code of the last error, which is about to
/// end the evaluation or to enter ll's debugger.
pub type xl_break_hook = Option<
    unsafe extern "C" fn(
        lisp: *mut xl_interpreter,
        data: *mut c_void,
        cause: xl_status,
    ) -> xl_status,
>;

/// Is given each top-level form that is read to be evaluated. It may store another to take its
/// place.
pub type xl_input_hook = Option<
    unsafe extern "C" fn(
        lisp: *mut xl_interpreter,
        data: *mut c_void,
        form: xl_value,
        other: *mut xl_value,
    ) -> xl_status,
>;

/// Runs before each prompt for a new form. It may store a string to show in place of the dialect's
/// prompt. If it fails, the error is shown and the hook is removed.
pub type xl_prompt_hook = Option<
    unsafe extern "C" fn(
        lisp: *mut xl_interpreter,
        data: *mut c_void,
        prompt: *mut xl_value,
    ) -> xl_status,
>;

fn run_hook(
    lisp: *mut xl_interpreter,
    context: &mut Context,
    hook: impl FnOnce(&State, &mut xl_value) -> xl_status,
) -> Result<Option<Value>> {
    Ok(call_out((lisp, context), "the hook", hook, |_, value| value)?)
}

/// Sets the hook for an undefined function. Each hook replaces the one that was set before.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_on_undefined(
    lisp: *mut xl_interpreter,
    hook: xl_undefined_hook,
    data: *mut c_void,
) -> xl_status {
    with(lisp, |call| {
        let hook = hook.ok_or_else(|| null("hook"))?;
        call.lisp.on_undefined(move |context, name| {
            run_hook(lisp, context, |_, function| {
                hook(lisp, data, c_string(name).as_ptr(), function)
            })
        });
        Ok(())
    })
}

/// Sets the hook for a break.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_on_break(
    lisp: *mut xl_interpreter,
    hook: xl_break_hook,
    data: *mut c_void,
) -> xl_status {
    with(lisp, |call| {
        let hook = hook.ok_or_else(|| null("hook"))?;
        call.lisp.on_break(move |context, cause| {
            let status = || match cause {
                Break::Error(error) => record(error.clone().into()),
                _ => XL_OK,
            };
            run_hook(lisp, context, |_, _| hook(lisp, data, status())).map(drop)
        });
        Ok(())
    })
}

/// Sets the hook for each input form.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_on_input(
    lisp: *mut xl_interpreter,
    hook: xl_input_hook,
    data: *mut c_void,
) -> xl_status {
    with(lisp, |call| {
        let hook = hook.ok_or_else(|| null("hook"))?;
        call.lisp.on_input(move |context, form| {
            let other = run_hook(lisp, context, |state, other| {
                hook(lisp, data, state.handle(form.clone(), None), other)
            });
            Ok(other?.unwrap_or(form))
        });
        Ok(())
    })
}

/// Sets the hook for each prompt.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_on_prompt(
    lisp: *mut xl_interpreter,
    hook: xl_prompt_hook,
    data: *mut c_void,
) -> xl_status {
    with(lisp, |call| {
        let hook = hook.ok_or_else(|| null("hook"))?;
        call.lisp.on_prompt(move |context| {
            let prompt = run_hook(lisp, context, |_, prompt| hook(lisp, data, prompt))?;
            prompt.map(|prompt| context.convert(&prompt)).transpose()
        });
        Ok(())
    })
}
