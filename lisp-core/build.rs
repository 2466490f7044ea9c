//! Sets `cfg(machine_code)` if that feature is wanted and the processor has a back end.

fn main() {
    let setting = |name| std::env::var(name).unwrap_or_default();
    let has_back_end = matches!(&*setting("CARGO_CFG_TARGET_ARCH"), "x86_64" | "aarch64")
        && setting("CARGO_CFG_TARGET_POINTER_WIDTH") == "64"
        && setting("CARGO_CFG_TARGET_ENDIAN") == "little";
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(machine_code)");
    if has_back_end && std::env::var_os("CARGO_FEATURE_MACHINE_CODE").is_some() {
        println!("cargo::rustc-cfg=machine_code");
    }
}
