//! Making, limiting and ending an interpreter, and its sessions.

use crate::handles;
use crate::io::{xl_console, xl_files};
use crate::pointers::{Out, array, copied, utf8};
use crate::state::{State, answer, with};
use crate::status::{Failure, Result, XL_EXITED, XL_MISUSE, guard, xl_status};
use lisp_core::{Builder, Dialect, Ending, IntWidth, Interpreter, Limits, Source};
use std::ffi::c_char;

/// One Lisp world. A process may have any number.
pub struct xl_interpreter;

/// The choices for a new interpreter. Whatever is 0 or null has its default, so start from
/// `xl_options options = {.size = sizeof options};`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct xl_options {
    /// The size of this struct, by which a later release can add to it.
    pub size: usize,
    /// It is copied. Without one, output is dropped and there is no input.
    pub console: *const xl_console,
    /// It is copied. Without it, the program can open no file.
    pub files: *const xl_files,
    /// Levels of parentheses and quotes in text that is read.
    pub nesting_limit: usize,
    /// Calls in progress at one time.
    pub recursion_limit: usize,
    /// Bytes of live data.
    pub heap_limit: usize,
    /// Bytes in one string.
    pub string_limit: usize,
    /// The width of integers: 16, 32 or 64.
    pub integer_bits: u32,
    /// The reader folds the letters of symbols to lower case.
    pub fold_case: bool,
    /// Garbage is collected at every safe point. Very slow; for tests.
    pub stress_collector: bool,
}

/// A piece of program text with a name, for errors to give. Its encoding is found as a file's is.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct xl_source {
    /// Such as the name of the file.
    pub name: *const c_char,
    /// It need not end with a NUL.
    pub text: *const c_char,
    /// The bytes in `text`.
    pub length: usize,
}

impl xl_source {
    pub unsafe fn decode(&self) -> Result<Source> {
        let text = array(self.text.cast::<u8>(), self.length, "source's text")?;
        Ok(Source::new(utf8(self.name, "source's name")?, text))
    }
}

/// The stack that the library may need on a thread, besides what the callbacks themselves take.
#[allow(dead_code, reason = "only the header uses it")]
pub const XL_STACK_BYTES: usize = 512 * 1024;

/// For `xl_set_fuel` and from `xl_fuel`: steps are not counted.
pub const XL_ENDLESS_FUEL: i64 = -1;

unsafe fn configure(mut builder: Builder, options: *const xl_options) -> Result<Builder> {
    if copied(options.cast::<usize>(), "options")? != size_of::<xl_options>() {
        return Err(Failure::new(XL_MISUSE, "the options' size is not that of this release"));
    }
    let options = copied(options, "options")?;
    builder = match options.integer_bits {
        0 => builder,
        16 => builder.int_width(IntWidth::Bits16),
        32 => builder.int_width(IntWidth::Bits32),
        64 => builder.int_width(IntWidth::Bits64),
        bits => return Err(Failure::new(XL_MISUSE, format!("integers cannot have {bits} bits"))),
    };
    if !options.console.is_null() {
        builder = builder.console(copied(options.console, "console")?);
    }
    if !options.files.is_null() {
        builder = builder.files(copied(options.files, "files")?);
    }
    let mut limits = Limits::default();
    for (limit, chosen) in [
        (&mut limits.nesting, options.nesting_limit),
        (&mut limits.recursion, options.recursion_limit),
        (&mut limits.heap, options.heap_limit),
        (&mut limits.string, options.string_limit),
    ] {
        if chosen != 0 {
            *limit = chosen;
        }
    }
    Ok(builder
        .limits(limits)
        .fold_case(options.fold_case)
        .stress_collector(options.stress_collector))
}

/// Makes an interpreter for the dialect "1.1", "1.1-manual", "1.2", "slisp" or "ll". `options` may
/// be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_new(
    dialect: *const c_char,
    options: *const xl_options,
    result: *mut *mut xl_interpreter,
) -> xl_status {
    guard(|| {
        let (name, result) = (utf8(dialect, "dialect")?, Out::required(result)?);
        let unknown = || Failure::new(XL_MISUSE, format!("there is no dialect {name}"));
        let mut builder = Interpreter::builder(Dialect::from_name(name).ok_or_else(unknown)?);
        if !options.is_null() {
            builder = configure(builder, options)?;
        }
        result.put(State::create(builder));
        Ok(())
    })
}

/// Ends an interpreter: closes its files, finalizes its host values and releases its handles.
/// Not from a callback.
#[unsafe(no_mangle)]
pub extern "C" fn xl_free(lisp: *mut xl_interpreter) -> xl_status {
    guard(|| {
        let state = State::find(lisp)?;
        state.whole(|_| Ok(()))?;
        state.unregister();
        drop(state);
        handles::remove_all_of(lisp.addr());
        Ok(())
    })
}

/// Starts afresh with the same options. All definitions, hooks and handles go. Not from a callback.
#[unsafe(no_mangle)]
pub extern "C" fn xl_reset(lisp: *mut xl_interpreter) -> xl_status {
    guard(|| {
        State::find(lisp)?.whole(|interpreter| {
            interpreter.reset();
            handles::remove_all_of(lisp.addr());
            Ok(())
        })
    })
}

/// Allows about so many more calls and loop turns, or any number if `fuel` is negative. Reading,
/// compiling and long arithmetic count too.
#[unsafe(no_mangle)]
pub extern "C" fn xl_set_fuel(lisp: *mut xl_interpreter, fuel: i64) -> xl_status {
    with(lisp, |call| {
        call.lisp.set_fuel(fuel.try_into().ok());
        Ok(())
    })
}

/// Gives the fuel that is left.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_fuel(lisp: *mut xl_interpreter, result: *mut i64) -> xl_status {
    answer(lisp, result, |call| Ok(call.lisp.fuel().map_or(XL_ENDLESS_FUEL, u64::cast_signed)))
}

/// Frees now all that nothing refers to, and finalizes the host values among it.
#[unsafe(no_mangle)]
pub extern "C" fn xl_collect_garbage(lisp: *mut xl_interpreter) -> xl_status {
    with(lisp, |call| Ok(call.lisp.collect_garbage()?))
}

unsafe fn session(
    lisp: *mut xl_interpreter,
    count: usize,
    sources: *const xl_source,
    hold: fn(&mut Interpreter, &[Source]) -> lisp_core::Result<Ending>,
) -> xl_status {
    guard(|| {
        let sources = array(sources, count, "array of sources")?.iter();
        let sources = sources.map(|source| source.decode()).collect::<Result<Vec<_>>>()?;
        match State::find(lisp)?.whole(|interpreter| Ok(hold(interpreter, &sources)?))? {
            Ending::Exited => Err(Failure::new(XL_EXITED, "exit")),
            _ => Ok(()),
        }
    })
}

/// Holds a session on the console: the banner, the sources, and then prompts, results and errors
/// until the input ends (`XL_OK`) or the program exits (`XL_EXITED`). Not from a callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_interact(
    lisp: *mut xl_interpreter,
    count: usize,
    sources: *const xl_source,
) -> xl_status {
    session(lisp, count, sources, Interpreter::interact)
}

/// Runs the sources, or with none the console's input, with no banner, prompt or results, up to the
/// first error. Not from a callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_run(
    lisp: *mut xl_interpreter,
    count: usize,
    sources: *const xl_source,
) -> xl_status {
    session(lisp, count, sources, Interpreter::run)
}
