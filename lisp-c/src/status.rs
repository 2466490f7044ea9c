//! Error codes, and the thread's last error.

use crate::per_thread::{AtThreadEnd, Lasting, lasting};
use crate::pointers::c_text;
use lisp_core::{Error, ErrorKind, Limit};
use std::cell::Cell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// `XL_OK`, or why a call failed. Later releases may add codes.
pub type xl_status = i32;

/// All went well.
pub const XL_OK: xl_status = 0;
/// The program did something wrong.
pub const XL_ERROR: xl_status = 1;
/// The text is not Lisp.
pub const XL_SYNTAX: xl_status = 2;
/// The text ends inside a list or a string: more of it may put that right.
pub const XL_INCOMPLETE: xl_status = 3;
/// A value is not of the type that was asked for, or does not fit.
pub const XL_WRONG_TYPE: xl_status = 4;
/// A host function was given too few arguments, or too many.
pub const XL_WRONG_COUNT: xl_status = 5;
/// The dialect has no such thing.
pub const XL_UNSUPPORTED: xl_status = 6;
/// The console or a file could not be written or read.
pub const XL_IO: xl_status = 7;
/// The text is nested deeper than the limit.
pub const XL_NESTING_LIMIT: xl_status = 8;
/// The calls are nested deeper than the limit.
pub const XL_RECURSION_LIMIT: xl_status = 9;
/// The live data has passed the limit.
pub const XL_HEAP_LIMIT: xl_status = 10;
/// A string would be longer than the limit.
pub const XL_STRING_LIMIT: xl_status = 11;
/// `xl_interrupt` was called, or the console reported an interrupt.
pub const XL_INTERRUPTED: xl_status = 12;
/// The fuel ran out.
pub const XL_OUT_OF_FUEL: xl_status = 13;
/// The program called `exit`.
pub const XL_EXITED: xl_status = 14;
/// The program waited for the console, whose input has ended.
pub const XL_INPUT_ENDED: xl_status = 15;
/// A continuation or a catch of ll's is leaving the callback, which should return this code.
pub const XL_ESCAPE: xl_status = 16;
/// A pointer is null, or a value is 0.
pub const XL_NULL: xl_status = 17;
/// A value has been released, or an interpreter freed.
pub const XL_STALE: xl_status = 18;
/// A value is another interpreter's, or an interpreter is another thread's.
pub const XL_FOREIGN: xl_status = 19;
/// An argument makes no sense, or the function may not be called from where it was.
pub const XL_MISUSE: xl_status = 20;
/// The library has a fault. Only `xl_reset` and `xl_free` are of use afterwards.
pub const XL_PANIC: xl_status = 21;

const KINDS: [(xl_status, ErrorKind); 19] = [
    (XL_ERROR, ErrorKind::Runtime),
    (XL_SYNTAX, ErrorKind::Syntax),
    (XL_INCOMPLETE, ErrorKind::Incomplete),
    (XL_WRONG_TYPE, ErrorKind::WrongType),
    (XL_WRONG_COUNT, ErrorKind::WrongCount),
    (XL_UNSUPPORTED, ErrorKind::Unsupported),
    (XL_IO, ErrorKind::Io),
    (XL_NESTING_LIMIT, ErrorKind::Limit(Limit::Nesting)),
    (XL_RECURSION_LIMIT, ErrorKind::Limit(Limit::Recursion)),
    (XL_HEAP_LIMIT, ErrorKind::Limit(Limit::Heap)),
    (XL_STRING_LIMIT, ErrorKind::Limit(Limit::String)),
    (XL_INTERRUPTED, ErrorKind::Interrupted),
    (XL_OUT_OF_FUEL, ErrorKind::OutOfFuel),
    (XL_EXITED, ErrorKind::Exited),
    (XL_INPUT_ENDED, ErrorKind::InputEnded),
    (XL_ESCAPE, ErrorKind::Escape),
    (XL_STALE, ErrorKind::StaleHandle),
    (XL_FOREIGN, ErrorKind::ForeignHandle),
    (XL_PANIC, ErrorKind::Panic),
];

#[derive(Clone)]
pub struct Failure {
    pub status: xl_status,
    pub error: Error,
}

pub type Result<T = (), E = Failure> = std::result::Result<T, E>;

impl Failure {
    /// To Lisp, a code that only C has is an ordinary error.
    #[cold]
    pub fn new(status: xl_status, message: impl Into<String>) -> Self {
        let kind = KINDS.iter().find(|row| row.0 == status).map_or(ErrorKind::Runtime, |row| row.1);
        Self { status, error: Error::new(kind, message) }
    }
}

impl From<Error> for Failure {
    #[cold]
    fn from(error: Error) -> Self {
        let status = KINDS.iter().find(|row| row.1 == error.kind()).map_or(XL_ERROR, |row| row.0);
        Self { status, error }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        failure.error
    }
}

/// The last error, with its parts as C wants them.
struct Last {
    failure: Failure,
    message: CString,
    file: CString,
    backtrace: CString,
    hint: CString,
}

thread_local! {
    static LAST: Lasting<Option<Last>> = const { lasting(None) };
    static FORGET_LAST: AtThreadEnd = const { AtThreadEnd(|| drop(LAST.with(|last| last.take()))) };
    /// How many errors there have been.
    static COUNT: Cell<u64> = const { Cell::new(0) };
}

fn last<T>(look: impl FnOnce(&Last) -> T) -> Option<T> {
    LAST.with(|last| last.borrow().as_ref().map(look))
}

pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\\0")).unwrap_or_default()
}

/// Makes `failure` the last error, and gives its code.
#[cold]
pub fn record(failure: Failure) -> xl_status {
    let (status, error) = (failure.status, &failure.error);
    let last = Last {
        message: c_string(error.message()),
        file: c_string(error.location().map_or("", |place| &place.file)),
        backtrace: c_string(&error.backtrace().join("\n")),
        hint: c_string(error.hint().unwrap_or_default()),
        failure,
    };
    LAST.with(|place| place.replace(Some(last)));
    COUNT.set(COUNT.get() + 1);
    // A first use arranges for it to be dropped. This fails only if it has been already.
    let _ = FORGET_LAST.try_with(|_| ());
    status
}

/// The body of every exported function that can fail.
pub fn guard(body: impl FnOnce() -> Result) -> xl_status {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => XL_OK,
        Ok(Err(failure)) => record(failure),
        Err(_) => record(Failure::new(XL_PANIC, "the library has panicked")),
    }
}

/// Runs one of C's callbacks. A code that it passes on keeps the error that came with it.
pub fn hear(name: &str, callback: impl FnOnce() -> xl_status) -> Result {
    let before = COUNT.get();
    let status = callback();
    if status == XL_OK {
        return Ok(());
    }
    let recent = last(|last| last.failure.clone()).filter(|_| COUNT.get() > before);
    let failure = recent.filter(|failure| failure.status == status);
    Err(failure
        .unwrap_or_else(|| Failure::new(status, format!("{name} failed with code {status}"))))
}

fn last_text(part: fn(&Last) -> &CString) -> *const c_char {
    last(|last| part(last).as_ptr()).unwrap_or(c"".as_ptr())
}

/// Makes an error and returns `status`, as in `return xl_fail(XL_ERROR, "no such window");`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_fail(status: xl_status, message: *const c_char) -> xl_status {
    guard(|| match status {
        XL_OK => Err(Failure::new(XL_MISUSE, "XL_OK is no failure")),
        _ => Err(Failure::new(status, c_text(message, "message")?.to_string_lossy())),
    })
}

/// The message of this thread's last error. Like the other texts of an error, it is never null and
/// lasts until the next error.
#[unsafe(no_mangle)]
pub extern "C" fn xl_error_message() -> *const c_char {
    last_text(|last| &last.message)
}

/// The source in which the failing top-level form stands, or "".
#[unsafe(no_mangle)]
pub extern "C" fn xl_error_file() -> *const c_char {
    last_text(|last| &last.file)
}

/// The line on which that form begins, or 0.
#[unsafe(no_mangle)]
pub extern "C" fn xl_error_line() -> usize {
    last(|last| last.failure.error.location().map(|place| place.line)).flatten().unwrap_or(0)
}

/// The pending forms, one on a line, innermost first.
#[unsafe(no_mangle)]
pub extern "C" fn xl_error_backtrace() -> *const c_char {
    last_text(|last| &last.backtrace)
}

/// A line of advice if the error is a known surprise of the dialect, or "".
#[unsafe(no_mangle)]
pub extern "C" fn xl_error_hint() -> *const c_char {
    last_text(|last| &last.hint)
}
