//! Gives the shared library its SONAME.

use std::env;
use std::path::PathBuf;

/// It changes only if a program that was linked with an earlier release would break.
const SONAME: &str = "libxlisp.so.0";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_unix = env::var_os("CARGO_CFG_UNIX").is_some();
    if !is_unix || env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
        return;
    }
    println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,{SONAME}");

    // A program that is linked in Cargo's own folder asks for that name when it starts, and Cargo
    // makes no such file. OUT_DIR is `build/PACKAGE/out` below that folder.
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    #[cfg(unix)]
    if let Some(folder) = out.ancestors().nth(3) {
        // It is there already after the first build, and an installed library does not need it.
        let _ = std::os::unix::fs::symlink("libxlisp.so", folder.join(SONAME));
    }
}
