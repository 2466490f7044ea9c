//! Host functions, forms and macros that are written in C.

use crate::handles::xl_value;
use crate::interpreter::xl_interpreter;
use crate::pointers::{null, utf8};
use crate::state::{Call, State, Tail, produce, with};
use crate::status::{Failure, Result, XL_MISUSE, XL_WRONG_COUNT, hear, xl_status};
use lisp_core::{Context, Reply, Rest, Value};
use std::ffi::{c_char, c_void};
use std::rc::Rc;

/// A host function, form, macro or method. It may use the interpreter, and so call back into Lisp.
/// It stores its value in `*result`, or leaves that 0 to give nil (in ll, `#s`). To fail, it returns
/// the code of a call that failed, or of `xl_fail`.
pub type xl_function = Option<
    unsafe extern "C" fn(
        lisp: *mut xl_interpreter,
        data: *mut c_void,
        argc: usize,
        argv: *const xl_value,
        result: *mut xl_value,
    ) -> xl_status,
>;

/// As the most arguments of a host function: there is no limit.
pub const XL_ANY_NUMBER: i32 = -1;

/// Runs one of C's callbacks, which is given the place for its result.
pub fn call_out<T>(
    (lisp, context): (*mut xl_interpreter, &mut Context),
    name: &str,
    callback: impl FnOnce(&State, &mut xl_value) -> xl_status,
    conclude: impl FnOnce(&State, Option<Value>) -> T,
) -> Result<T> {
    let state = State::find(lisp)?;
    state.lend(context, || {
        let mut result = 0;
        hear(name, || callback(&state, &mut result))?;
        let value = (result != 0).then(|| state.value(result)).transpose()?;
        Ok(conclude(&state, value))
    })
}

pub struct Callback {
    lisp: *mut xl_interpreter,
    name: Rc<str>,
    least: usize,
    most: usize,
    /// Never null.
    function: xl_function,
    data: *mut c_void,
}

impl Callback {
    /// `function` must fit `data` for as long as this lasts.
    pub unsafe fn new(
        lisp: *mut xl_interpreter,
        name: &str,
        (least, most): (i32, i32),
        function: xl_function,
        data: *mut c_void,
    ) -> Result<Self> {
        function.ok_or_else(|| null("function"))?;
        let limit = if most == XL_ANY_NUMBER { Ok(usize::MAX) } else { most.try_into() };
        match (least.try_into(), limit) {
            (Ok(least), Ok(most)) if least <= most => {
                Ok(Self { lisp, name: name.into(), least, most, function, data })
            }
            _ => Err(Failure::new(
                XL_MISUSE,
                format!("{name} cannot take {least} to {most} arguments"),
            )),
        }
    }

    /// Gives the value, if there is one, and whether a tail call is wanted in its place.
    fn run(
        &self,
        lisp: &mut Context,
        arguments: Vec<Value>,
        tail: Tail,
    ) -> Result<(Option<Value>, Tail)> {
        let (name, count) = (&self.name, arguments.len());
        if !(self.least..=self.most).contains(&count) {
            let fault = if count < self.least { "is missing" } else { "is one too many" };
            let number = count.min(self.most) + 1;
            return Err(Failure::new(XL_WRONG_COUNT, format!("{name}: argument {number} {fault}")));
        }
        let function = self.function.ok_or_else(|| null("function"))?;
        let callback = |state: &State, result: &mut xl_value| {
            let handle = |(value, number)| state.handle(value, Some((name.clone(), number)));
            let argv: Vec<_> = arguments.into_iter().zip(1..).map(handle).collect();
            state.tail.set(tail);
            // SAFETY: the maker of this promised that the function fits its data.
            unsafe { function(self.lisp, self.data, count, argv.as_ptr(), result) }
        };
        call_out((self.lisp, lisp), name, callback, |state, value| (value, state.tail.take()))
    }

    pub fn reply(&self, lisp: &mut Context, arguments: Vec<Value>) -> lisp_core::Result<Reply> {
        match self.run(lisp, arguments, Tail::Allowed)? {
            (_, Tail::Wanted(reply)) => Ok(reply),
            (value, _) => value.map_or_else(|| lisp.value(()), Ok).map(Reply::from),
        }
    }

    pub fn into_closure(self) -> impl Fn(&mut Context, Rest<Value>) -> lisp_core::Result<Reply> {
        move |lisp, Rest(arguments)| self.reply(lisp, arguments)
    }
}

/// Has the running host function end in the call that `make` gives.
pub fn end_with(call: &mut Call, make: impl FnOnce(&mut Call) -> Result<Reply>) -> Result {
    let reply = make(call)?;
    if let Tail::Forbidden = call.state.tail.take() {
        return Err(Failure::new(
            XL_MISUSE,
            "only a host function, form or method can make a tail call",
        ));
    }
    call.state.tail.set(Tail::Wanted(reply));
    Ok(())
}

/// Defines a function that takes from `least` to `most` arguments, which are evaluated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_define_function(
    lisp: *mut xl_interpreter,
    name: *const c_char,
    least: i32,
    most: i32,
    function: xl_function,
    data: *mut c_void,
) -> xl_status {
    with(lisp, |call| {
        let name = utf8(name, "name")?;
        let callback = Callback::new(lisp, name, (least, most), function, data)?;
        Ok(call.lisp.define_function(name, callback.into_closure())?)
    })
}

/// Defines a form: it is given its arguments unevaluated, and evaluates what it likes with
/// `xl_eval_form`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_define_form(
    lisp: *mut xl_interpreter,
    name: *const c_char,
    least: i32,
    most: i32,
    function: xl_function,
    data: *mut c_void,
) -> xl_status {
    with(lisp, |call| {
        let name = utf8(name, "name")?;
        let callback = Callback::new(lisp, name, (least, most), function, data)?;
        Ok(call.lisp.define_form(name, callback.into_closure())?)
    })
}

/// Defines a macro: it is given its arguments unevaluated, and its result is evaluated in place of
/// the call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_define_macro(
    lisp: *mut xl_interpreter,
    name: *const c_char,
    least: i32,
    most: i32,
    function: xl_function,
    data: *mut c_void,
) -> xl_status {
    with(lisp, |call| {
        let name = utf8(name, "name")?;
        let callback = Callback::new(lisp, name, (least, most), function, data)?;
        Ok(call.lisp.define_macro(name, move |lisp, Rest(forms)| {
            callback.run(lisp, forms, Tail::Forbidden)?.0.map_or_else(|| lisp.value(()), Ok)
        })?)
    })
}

/// Makes a function as `xl_define_function` does, but gives it in place of binding it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_new_function(
    lisp: *mut xl_interpreter,
    name: *const c_char,
    least: i32,
    most: i32,
    function: xl_function,
    data: *mut c_void,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |call| {
        let name = utf8(name, "name")?;
        let callback = Callback::new(lisp, name, (least, most), function, data)?;
        Ok(call.lisp.new_function(name, callback.into_closure())?)
    })
}

/// Has this call made in place of the running host function, once that has returned `XL_OK`:
/// `return xl_tail_call(lisp, function, argc, argv);`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_tail_call(
    lisp: *mut xl_interpreter,
    function: xl_value,
    argc: usize,
    argv: *const xl_value,
) -> xl_status {
    with(lisp, |call| {
        end_with(call, |call| {
            Ok(call.lisp.tail_call(call.value(function)?, Rest(call.values(argc, argv)?))?)
        })
    })
}
