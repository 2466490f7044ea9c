//! Making values and taking them apart.

use crate::handles::{self, xl_value};
use crate::interpreter::xl_interpreter;
use crate::pointers::{Out, array, null, utf8};
use crate::state::{Call, answer, blame, produce, with};
use crate::status::{Failure, Result, XL_MISUSE, xl_status};
use lisp_core::{Bytes, Constant, Pair, Symbol, Value, ValueKind, Vector};
use std::ffi::c_char;

/// What sort of thing a value is. Later releases may add kinds.
pub type xl_kind = i32;

/// Anything that has no kind of its own.
pub const XL_KIND_OTHER: xl_kind = 0;
/// The empty list, which is also false in XLISP and SLisp.
pub const XL_KIND_NIL: xl_kind = 1;
/// ll's `#t` or `#f`.
pub const XL_KIND_BOOLEAN: xl_kind = 2;
/// An exact integer of any size.
pub const XL_KIND_INTEGER: xl_kind = 3;
/// An exact fraction of ll's.
pub const XL_KIND_RATIONAL: xl_kind = 4;
/// A float of SLisp's or ll's.
pub const XL_KIND_FLOAT: xl_kind = 5;
/// A character of ll's.
pub const XL_KIND_CHARACTER: xl_kind = 6;
/// A string.
pub const XL_KIND_STRING: xl_kind = 7;
/// A symbol.
pub const XL_KIND_SYMBOL: xl_kind = 8;
/// A cons cell, which a function that was defined in XLISP also is.
pub const XL_KIND_PAIR: xl_kind = 9;
/// A vector of ll's.
pub const XL_KIND_VECTOR: xl_kind = 10;
/// A function or an operation.
pub const XL_KIND_FUNCTION: xl_kind = 11;
/// An object or a class.
pub const XL_KIND_OBJECT: xl_kind = 12;
/// A value of an `xl_host_type`.
pub const XL_KIND_HOST: xl_kind = 13;
/// A file or a port.
pub const XL_KIND_FILE: xl_kind = 14;
/// ll's `#u`.
pub const XL_KIND_UNDEFINED: xl_kind = 15;
/// ll's `#s`.
pub const XL_KIND_UNSPECIFIED: xl_kind = 16;
/// ll's end-of-file object.
pub const XL_KIND_END_OF_FILE: xl_kind = 17;

/// Says what sort of thing a value is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_kind_of(
    lisp: *mut xl_interpreter,
    value: xl_value,
    result: *mut xl_kind,
) -> xl_status {
    answer(lisp, result, |call| {
        Ok(match call.lisp.kind(&call.value(value)?)? {
            ValueKind::Nil => XL_KIND_NIL,
            ValueKind::Boolean => XL_KIND_BOOLEAN,
            ValueKind::Integer => XL_KIND_INTEGER,
            ValueKind::Rational => XL_KIND_RATIONAL,
            ValueKind::Float => XL_KIND_FLOAT,
            ValueKind::Character => XL_KIND_CHARACTER,
            ValueKind::String => XL_KIND_STRING,
            ValueKind::Symbol => XL_KIND_SYMBOL,
            ValueKind::Pair => XL_KIND_PAIR,
            ValueKind::Vector => XL_KIND_VECTOR,
            ValueKind::Function => XL_KIND_FUNCTION,
            ValueKind::Object => XL_KIND_OBJECT,
            ValueKind::Host => XL_KIND_HOST,
            ValueKind::File => XL_KIND_FILE,
            ValueKind::Undefined => XL_KIND_UNDEFINED,
            ValueKind::Unspecified => XL_KIND_UNSPECIFIED,
            ValueKind::EndOfFile => XL_KIND_END_OF_FILE,
            _ => XL_KIND_OTHER,
        })
    })
}

/// Gives another handle on the same value, which no callback's end releases.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_keep(
    lisp: *mut xl_interpreter,
    value: xl_value,
    result: *mut xl_value,
) -> xl_status {
    answer(lisp, result, |call| Ok(handles::insert(call.value(value)?, call.state.number, None)))
}

/// Says whether two handles hold the very same thing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_same(
    lisp: *mut xl_interpreter,
    one: xl_value,
    other: xl_value,
    result: *mut bool,
) -> xl_status {
    answer(lisp, result, |call| Ok(call.value(one)? == call.value(other)?))
}

/// Gives the one value of the kind `XL_KIND_NIL`, `XL_KIND_UNDEFINED`, `XL_KIND_UNSPECIFIED` or
/// `XL_KIND_END_OF_FILE`. XLISP and SLisp have nil for each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_constant(
    lisp: *mut xl_interpreter,
    kind: xl_kind,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |_| match kind {
        XL_KIND_NIL => Ok(Constant::Nil),
        XL_KIND_UNDEFINED => Ok(Constant::Undefined),
        XL_KIND_UNSPECIFIED => Ok(Constant::Unspecified),
        XL_KIND_END_OF_FILE => Ok(Constant::EndOfFile),
        _ => Err(Failure::new(XL_MISUSE, format!("the kind {kind} is not that of a constant"))),
    })
}

/// Gives the dialect's true or false.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_boolean(
    lisp: *mut xl_interpreter,
    truth: bool,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |_| Ok(truth))
}

/// Makes an integer. One that is too wide for the dialect is `XL_WRONG_TYPE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_integer(
    lisp: *mut xl_interpreter,
    number: i64,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |_| Ok(number))
}

/// Makes a float, which XLISP lacks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_float(
    lisp: *mut xl_interpreter,
    number: f64,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |_| Ok(number))
}

/// Makes a character from its Unicode code. In XLISP and SLisp it is that integer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_character(
    lisp: *mut xl_interpreter,
    code: u32,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |_| {
        char::from_u32(code)
            .ok_or_else(|| Failure::new(XL_MISUSE, format!("{code} is no character")))
    })
}

/// Makes a string from a copy of any bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_string(
    lisp: *mut xl_interpreter,
    bytes: *const c_char,
    length: usize,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |_| array(bytes.cast::<u8>(), length, "text").map(Bytes))
}

/// Gives the interned symbol of this name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_symbol(
    lisp: *mut xl_interpreter,
    name: *const c_char,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |_| utf8(name, "name").map(Symbol))
}

/// Makes a pair.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_cons(
    lisp: *mut xl_interpreter,
    car: xl_value,
    cdr: xl_value,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |call| Ok(Pair(call.value(car)?, call.value(cdr)?)))
}

/// Makes a pair of ll's that cannot be changed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_immutable_cons(
    lisp: *mut xl_interpreter,
    car: xl_value,
    cdr: xl_value,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |call| {
        Ok(call.lisp.immutable_pair(call.value(car)?, call.value(cdr)?)?)
    })
}

/// Makes a list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_list(
    lisp: *mut xl_interpreter,
    count: usize,
    items: *const xl_value,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |call| call.values(count, items))
}

/// Makes a vector of ll's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_vector(
    lisp: *mut xl_interpreter,
    count: usize,
    items: *const xl_value,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |call| call.values(count, items).map(Vector))
}

/// Says whether the dialect's `if` takes a value as true.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_to_boolean(
    lisp: *mut xl_interpreter,
    value: xl_value,
    result: *mut bool,
) -> xl_status {
    answer(lisp, result, |call| call.convert(value))
}

/// Gives an exact integer. For any other value this is `XL_WRONG_TYPE`, as are the functions below.
/// If the value is an argument of a host function, the message names the two.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_to_integer(
    lisp: *mut xl_interpreter,
    value: xl_value,
    result: *mut i64,
) -> xl_status {
    answer(lisp, result, |call| call.convert(value))
}

/// Gives any number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_to_float(
    lisp: *mut xl_interpreter,
    value: xl_value,
    result: *mut f64,
) -> xl_status {
    answer(lisp, result, |call| call.convert(value))
}

/// Gives the Unicode code of a character.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_to_character(
    lisp: *mut xl_interpreter,
    value: xl_value,
    result: *mut u32,
) -> xl_status {
    answer(lisp, result, |call| call.convert::<char>(value).map(u32::from))
}

unsafe fn lend_text(
    lisp: *mut xl_interpreter,
    value: xl_value,
    (text, length): (*mut *const c_char, *mut usize),
    make: impl FnOnce(&mut Call) -> Result<Vec<u8>>,
) -> xl_status {
    answer(lisp, text, |call| {
        let text = make(call)?;
        Out::optional(length).put(text.len());
        handles::with_entry(value, |entry| entry.lend(text))
    })
}

/// Gives the bytes of a string. Like the texts of the next three functions, they are followed by a
/// NUL and last as long as the handle `value`, and `length` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_to_string(
    lisp: *mut xl_interpreter,
    value: xl_value,
    text: *mut *const c_char,
    length: *mut usize,
) -> xl_status {
    lend_text(lisp, value, (text, length), |call| Ok(call.convert::<Bytes>(value)?.0))
}

/// Gives the name of a symbol.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_to_symbol(
    lisp: *mut xl_interpreter,
    value: xl_value,
    text: *mut *const c_char,
    length: *mut usize,
) -> xl_status {
    lend_text(lisp, value, (text, length), |call| Ok(call.convert::<Symbol>(value)?.0.into()))
}

/// Gives the text of any value as the prompt shows it, with strings in quotes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_written(
    lisp: *mut xl_interpreter,
    value: xl_value,
    text: *mut *const c_char,
    length: *mut usize,
) -> xl_status {
    lend_text(lisp, value, (text, length), |call| Ok(call.lisp.written(call.value(value)?)?.into()))
}

/// Gives the text of any value with its strings as they are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_displayed(
    lisp: *mut xl_interpreter,
    value: xl_value,
    text: *mut *const c_char,
    length: *mut usize,
) -> xl_status {
    lend_text(lisp, value, (text, length), |call| {
        Ok(call.lisp.displayed(call.value(value)?)?.into())
    })
}

/// Gives the first half of a pair.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_car(
    lisp: *mut xl_interpreter,
    pair: xl_value,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |call| Ok(call.convert::<Pair>(pair)?.0))
}

/// Gives the second half of a pair.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_cdr(
    lisp: *mut xl_interpreter,
    pair: xl_value,
    result: *mut xl_value,
) -> xl_status {
    produce(lisp, result, |call| Ok(call.convert::<Pair>(pair)?.1))
}

/// Replaces the first half of a pair.
#[unsafe(no_mangle)]
pub extern "C" fn xl_set_car(
    lisp: *mut xl_interpreter,
    pair: xl_value,
    value: xl_value,
) -> xl_status {
    with(lisp, |call| {
        call.lisp
            .set_car(&call.value(pair)?, call.value(value)?)
            .map_err(|error| blame(pair, error))
    })
}

/// Replaces the second half of a pair.
#[unsafe(no_mangle)]
pub extern "C" fn xl_set_cdr(
    lisp: *mut xl_interpreter,
    pair: xl_value,
    value: xl_value,
) -> xl_status {
    with(lisp, |call| {
        call.lisp
            .set_cdr(&call.value(pair)?, call.value(value)?)
            .map_err(|error| blame(pair, error))
    })
}

/// Counts the elements of a proper list or a vector, and stores a handle on each of the first
/// `capacity` in `items`, which may be null if that is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_elements(
    lisp: *mut xl_interpreter,
    sequence: xl_value,
    capacity: usize,
    items: *mut xl_value,
    count: *mut usize,
) -> xl_status {
    answer(lisp, count, |call| {
        if capacity > 0 && items.is_null() {
            return Err(null("array for the elements"));
        }
        let elements: Vec<Value> = match call.lisp.kind(&call.value(sequence)?)? {
            ValueKind::Vector => call.convert::<Vector>(sequence)?.0,
            _ => call.convert(sequence)?,
        };
        let count = elements.len();
        for (index, element) in elements.into_iter().take(capacity).enumerate() {
            Out::optional(items.wrapping_add(index)).put(call.state.handle(element, None));
        }
        Ok(count)
    })
}
