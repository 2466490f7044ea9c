//! Gives libFuzzer's inputs to the target that `TARGET` names. `../run` builds and starts this.
#![no_main]

#[path = "../../tests/fuzz/targets/mod.rs"]
mod targets;

use std::sync::LazyLock;
use targets::Target;

static TARGET: LazyLock<Target> = LazyLock::new(|| {
    let name = std::env::var("TARGET").unwrap_or_default();
    let found = targets::ALL.into_iter().find(|target| target.name == name);
    found.unwrap_or_else(|| panic!("TARGET must be one of {:?}", targets::ALL.map(|it| it.name)))
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    TARGET.try_input(input);
});
