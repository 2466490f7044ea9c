//! Reading and writing through the caller's pointers. Each must be null or valid for the call.

use crate::status::{Failure, Result, XL_MISUSE, XL_NULL};
use std::ffi::{CStr, c_char};
use std::ptr::NonNull;

#[cold]
pub fn null(what: &str) -> Failure {
    Failure::new(XL_NULL, format!("the {what} is null"))
}

pub unsafe fn c_text<'a>(text: *const c_char, what: &str) -> Result<&'a CStr> {
    if text.is_null() {
        return Err(null(what));
    }
    // SAFETY: it is not null, so the caller has promised a string that ends with a NUL.
    Ok(unsafe { CStr::from_ptr(text) })
}

pub unsafe fn utf8<'a>(text: *const c_char, what: &str) -> Result<&'a str> {
    let text = c_text(text, what)?.to_str();
    text.map_err(|_| Failure::new(XL_MISUSE, format!("the {what} is not UTF-8")))
}

/// An empty array may be null.
pub unsafe fn array<'a, T>(start: *const T, count: usize, what: &str) -> Result<&'a [T]> {
    if count == 0 {
        Ok(&[])
    } else if start.is_null() {
        Err(null(what))
    } else if count > isize::MAX as usize / size_of::<T>() {
        Err(Failure::new(XL_MISUSE, format!("the {what} cannot have {count} elements")))
    } else {
        // SAFETY: it is not null, so the caller has promised so many elements.
        Ok(unsafe { std::slice::from_raw_parts(start, count) })
    }
}

pub unsafe fn copied<T: Copy>(source: *const T, what: &str) -> Result<T> {
    array(source, 1, what).map(|one| one[0])
}

/// Where the caller wants a result. It may be uninitialised, or one of the arguments.
pub struct Out<T>(Option<NonNull<T>>);

impl<T: Copy> Out<T> {
    pub unsafe fn optional(place: *mut T) -> Self {
        Self(NonNull::new(place))
    }

    pub unsafe fn required(place: *mut T) -> Result<Self> {
        if place.is_null() { Err(null("place for the result")) } else { Ok(Self::optional(place)) }
    }

    /// `make` runs only if the result is wanted.
    pub fn put_with(self, make: impl FnOnce() -> T) {
        if let Some(place) = self.0 {
            // SAFETY: whoever made this promised that the pointer may be written.
            unsafe { place.write(make()) }
        }
    }

    pub fn put(self, result: T) {
        self.put_with(|| result);
    }
}
