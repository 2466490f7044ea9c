//! Tells the crate whether a call in tail position is compiled as a jump.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(tail_calls_jump)");
    let is_one_of =
        |name, values: &[&str]| env::var(name).is_ok_and(|value| values.contains(&&*value));
    if is_one_of("OPT_LEVEL", &["2", "3"])
        && is_one_of("CARGO_CFG_TARGET_ARCH", &["x86_64", "aarch64"])
    {
        println!("cargo::rustc-cfg=tail_calls_jump");
    }
}
