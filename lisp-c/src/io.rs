//! The console and the files, as tables of C functions.
//!
//! Calling those is sound because their owner has promised that they fit their `data`.

use crate::pointers::array;
use crate::status::{XL_INTERRUPTED, XL_OK, c_string, xl_status};
use lisp_core::{Console, Files, Input, LineRequest, Notice};
use std::ffi::{CStr, CString, c_char, c_void};
use std::io::{self, ErrorKind};

/// The keyboard and the screen. Any function may be null. None may use the interpreter.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct xl_console {
    /// Passed to each function.
    pub data: *mut c_void,
    /// Shows what the program prints, prompts included. Returns whether it could.
    pub write: Option<
        unsafe extern "C" fn(data: *mut c_void, bytes: *const c_char, length: usize) -> bool,
    >,
    /// Shows what `write` has held back. Returns whether it could.
    pub flush: Option<unsafe extern "C" fn(data: *mut c_void) -> bool>,
    /// Gives a line without its end, which is copied at once. Returns `XL_OK`, `XL_INTERRUPTED` or
    /// `XL_INPUT_ENDED`.
    pub read_line: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            line: *mut *const c_char,
            length: *mut usize,
        ) -> xl_status,
    >,
    /// Waits for one byte of a key, with no echo. Returns as `read_line` does.
    pub read_key: Option<unsafe extern "C" fn(data: *mut c_void, key: *mut u8) -> xl_status>,
    /// Receives a hint or a warning, which is no part of the program's output.
    pub notice: Option<unsafe extern "C" fn(data: *mut c_void, text: *const c_char)>,
}

fn done(succeeded: bool) -> io::Result<()> {
    if succeeded { Ok(()) } else { Err(io::Error::other("the host's function failed")) }
}

fn typed<T>(status: xl_status, take: impl FnOnce() -> Option<T>) -> Input<T> {
    match status {
        XL_OK => take().map_or(Input::Ended, Input::Typed),
        XL_INTERRUPTED => Input::Interrupted,
        _ => Input::Ended,
    }
}

impl Console for xl_console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        // SAFETY: see the module's comment.
        done(
            self.write.is_none_or(|write| unsafe {
                write(self.data, bytes.as_ptr().cast(), bytes.len())
            }),
        )
    }

    fn flush(&mut self) -> io::Result<()> {
        // SAFETY: see the module's comment.
        done(self.flush.is_none_or(|flush| unsafe { flush(self.data) }))
    }

    fn read_line(&mut self, _: &LineRequest<'_>) -> Input<Vec<u8>> {
        let Some(read_line) = self.read_line else { return Input::Ended };
        let (mut line, mut length) = (std::ptr::null(), 0);
        // SAFETY: see the module's comment. The function promises a line of that length.
        unsafe {
            let status = read_line(self.data, &mut line, &mut length);
            typed(status, || array(line.cast::<u8>(), length, "line").ok().map(Vec::from))
        }
    }

    fn read_key(&mut self) -> Input<u8> {
        let Some(read_key) = self.read_key else { return Input::Ended };
        let mut key = 0;
        // SAFETY: see the module's comment.
        typed(unsafe { read_key(self.data, &mut key) }, || Some(key))
    }

    fn notice(&mut self, notice: Notice<'_>) {
        if let (Some(receive), Notice::Hint(text) | Notice::Warning(text)) = (self.notice, notice) {
            // SAFETY: see the module's comment.
            unsafe { receive(self.data, c_string(text).as_ptr()) }
        }
    }
}

/// The files that a program may use. Any function may be null. None may use the interpreter.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct xl_files {
    /// Passed to `open` and `exists`.
    pub data: *mut c_void,
    /// Opens the file that the program names, or returns null. `mode` is "rb", "wb" or "ab".
    pub open: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            name: *const c_char,
            mode: *const c_char,
        ) -> *mut c_void,
    >,
    /// Whether there is such a file. Without this, the file is opened to find out.
    pub exists: Option<unsafe extern "C" fn(data: *mut c_void, name: *const c_char) -> bool>,
    /// Returns how many bytes it has read: 0 at the end, and -1 for an error.
    pub read:
        Option<unsafe extern "C" fn(file: *mut c_void, buffer: *mut c_char, size: usize) -> isize>,
    /// Writes all the bytes, and returns whether it could.
    pub write: Option<
        unsafe extern "C" fn(file: *mut c_void, bytes: *const c_char, length: usize) -> bool,
    >,
    /// Writes out what `write` has held back, and returns whether it could.
    pub flush: Option<unsafe extern "C" fn(file: *mut c_void) -> bool>,
    /// Called once for each file that was opened.
    pub close: Option<unsafe extern "C" fn(file: *mut c_void)>,
}

struct OpenFile {
    files: xl_files,
    file: *mut c_void,
}

impl xl_files {
    fn open_as(self, name: &str, mode: &CStr) -> io::Result<Box<OpenFile>> {
        let (open, name) = (self.open.ok_or(ErrorKind::PermissionDenied)?, CString::new(name)?);
        // SAFETY: see the module's comment.
        let file = unsafe { open(self.data, name.as_ptr(), mode.as_ptr()) };
        done(!file.is_null()).map(|()| Box::new(OpenFile { files: self, file }))
    }
}

impl Files for xl_files {
    fn open(&mut self, name: &str) -> io::Result<Box<dyn io::Read>> {
        Ok(self.open_as(name, c"rb")?)
    }

    fn create(&mut self, name: &str) -> io::Result<Box<dyn io::Write>> {
        Ok(self.open_as(name, c"wb")?)
    }

    fn append(&mut self, name: &str) -> io::Result<Box<dyn io::Write>> {
        Ok(self.open_as(name, c"ab")?)
    }

    fn exists(&mut self, name: &str) -> bool {
        let Some(exists) = self.exists else { return self.open_as(name, c"rb").is_ok() };
        // SAFETY: see the module's comment.
        CString::new(name).is_ok_and(|name| unsafe { exists(self.data, name.as_ptr()) })
    }
}

impl io::Read for OpenFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.files.read.ok_or(ErrorKind::PermissionDenied)?;
        // SAFETY: see the module's comment.
        let count = unsafe { read(self.file, buffer.as_mut_ptr().cast(), buffer.len()) };
        let count = count.cast_unsigned();
        done(count <= buffer.len()).map(|()| count)
    }
}

impl io::Write for OpenFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let write = self.files.write.ok_or(ErrorKind::PermissionDenied)?;
        // SAFETY: see the module's comment.
        done(unsafe { write(self.file, bytes.as_ptr().cast(), bytes.len()) }).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        // SAFETY: see the module's comment.
        done(self.files.flush.is_none_or(|flush| unsafe { flush(self.file) }))
    }
}

impl Drop for OpenFile {
    fn drop(&mut self) {
        if let Some(close) = self.files.close {
            // SAFETY: see the module's comment.
            unsafe { close(self.file) }
        }
    }
}
