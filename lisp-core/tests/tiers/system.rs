//! What machine code asks of the system, as Linux shows it.

use crate::builder;
use lisp_core::{Dialect, Tier};

/// The permissions of each mapping that has no file.
fn anonymous_mappings() -> Vec<String> {
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let fields = maps.lines().map(|line| Vec::from_iter(line.split_whitespace()));
    fields.filter(|fields| fields.len() == 5).map(|fields| fields[1].to_owned()).collect()
}

#[test]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn machine_code_is_made_and_no_page_is_writable_and_executable() {
    let mut lisp = builder(Dialect::Xlisp12, Some(Tier::Machine)).build();
    lisp.define_function("mappings", |_, ()| Ok(anonymous_mappings())).unwrap();
    let seen: Vec<String> = lisp.eval("(defun f () (mappings)) (repeat 9 (f))").unwrap();
    assert!(seen.iter().any(|permissions| permissions.starts_with("r-x")));
    assert!(!seen.iter().any(|permissions| permissions.starts_with("rwx")));
}
