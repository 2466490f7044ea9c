//! C's own types as Lisp values.

use crate::handles::xl_value;
use crate::interpreter::xl_interpreter;
use crate::pointers::{copied, utf8};
use crate::state::{answer, blame, produce};
use crate::status::{Result, xl_status};
use lisp_core::{Error, ErrorKind, Host, HostType};
use std::ffi::{c_char, c_int, c_void};
use std::fmt;

/// A type of the host's. It is known by its address, so make it static.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct xl_host_type {
    /// What errors call it. No two types should share one.
    pub name: *const c_char,
    /// Roughly the bytes that a value owns, which count towards the heap's limit.
    pub size: usize,
    /// Shows a value, and returns what `snprintf` would. If it is null, a value shows as `#<NAME>`.
    pub print:
        Option<unsafe extern "C" fn(data: *mut c_void, buffer: *mut c_char, size: usize) -> c_int>,
    /// Called when a value is collected or its interpreter goes. It may be null. Neither function
    /// may use the interpreter.
    pub finalize: Option<unsafe extern "C" fn(data: *mut c_void)>,
}

struct Object {
    identity: *const xl_host_type,
    description: xl_host_type,
    name: String,
    data: *mut c_void,
}

impl HostType for Object {
    const NAME: &str = "host";

    fn name(&self) -> &str {
        &self.name
    }

    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(print) = self.description.print else { return write!(f, "#<{}>", self.name) };
        let print_into = |buffer: &mut [u8]| {
            // SAFETY: the maker of this promised that the function fits the data.
            let length = unsafe { print(self.data, buffer.as_mut_ptr().cast(), buffer.len()) };
            usize::try_from(length).map_err(|_| fmt::Error)
        };
        let mut buffer = vec![0; 128];
        let mut length = print_into(&mut buffer)?;
        if length >= buffer.len() {
            buffer.resize(length + 1, 0);
            length = length.min(print_into(&mut buffer)?);
        }
        f.write_str(&String::from_utf8_lossy(&buffer[..length]))
    }

    fn size(&self) -> usize {
        self.description.size.saturating_add(size_of::<Self>())
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        if let Some(finalize) = self.description.finalize {
            // SAFETY: the maker of this promised that the function fits the data.
            unsafe { finalize(self.data) }
        }
    }
}

pub unsafe fn type_name<'a>(host_type: *const xl_host_type) -> Result<&'a str> {
    utf8(copied(host_type, "type")?.name, "type's name")
}

/// Makes a value that owns `data`. If this fails, `data` is finalized at once, unless the type
/// itself is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_host(
    lisp: *mut xl_interpreter,
    host_type: *const xl_host_type,
    data: *mut c_void,
    result: *mut xl_value,
) -> xl_status {
    let object = copied(host_type, "type").map(|description| Object {
        identity: host_type,
        description,
        name: String::new(),
        data,
    });
    produce(lisp, result, |_| {
        let mut object = object?;
        object.name = type_name(host_type)?.to_owned();
        Ok(object)
    })
}

/// Gives the `data` of a value of this type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xl_to_host(
    lisp: *mut xl_interpreter,
    value: xl_value,
    host_type: *const xl_host_type,
    result: *mut *mut c_void,
) -> xl_status {
    answer(lisp, result, |call| {
        let name = type_name(host_type)?;
        if let Ok(object) = call.lisp.convert::<Host<Object>>(&call.value(value)?)
            && object.borrow()?.identity == host_type
        {
            return Ok(object.borrow()?.data);
        }
        let message = format!("expected a value of the type {name}");
        Err(blame(value, Error::new(ErrorKind::WrongType, message)))
    })
}
