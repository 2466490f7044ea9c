//! Which release this is.

use std::ffi::c_char;

/// The first part of the version of the header that a program is compiled with.
pub const XL_VERSION_MAJOR: u32 = 0;
/// The second part.
pub const XL_VERSION_MINOR: u32 = 1;
/// The third part.
pub const XL_VERSION_PATCH: u32 = 0;
/// The three parts as one number, for `#if`.
pub const XL_VERSION_NUMBER: u32 =
    XL_VERSION_MAJOR * 10000 + XL_VERSION_MINOR * 100 + XL_VERSION_PATCH;

/// The version of the library that the program is running with, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn xl_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The version of the library, in the form of `XL_VERSION_NUMBER`.
#[unsafe(no_mangle)]
pub extern "C" fn xl_version_number() -> u32 {
    XL_VERSION_NUMBER
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_macros_are_the_packages_version() {
        let parts = format!("{XL_VERSION_MAJOR}.{XL_VERSION_MINOR}.{XL_VERSION_PATCH}");
        assert_eq!(parts, env!("CARGO_PKG_VERSION"));
        let text = concat!("#define XL_VERSION \"", env!("CARGO_PKG_VERSION"), "\"");
        assert!(include_str!("../include/xlisp.h").contains(text));
    }
}
