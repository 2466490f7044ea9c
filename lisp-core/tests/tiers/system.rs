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

/// From now on the kernel refuses to make memory executable for this thread, as a hardened one does.
#[cfg(target_arch = "x86_64")]
fn refuse_executable_memory() -> Result<(), seccompiler::Error> {
    use seccompiler::{
        BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
        SeccompRule, TargetArch,
    };
    let executable = libc::PROT_EXEC as u64;
    let has_the_bit = SeccompCmpOp::MaskedEq(executable);
    let condition = SeccompCondition::new(2, SeccompCmpArgLen::Dword, has_the_bit, executable)?;
    let rule = SeccompRule::new(vec![condition])?;
    let rules = [libc::SYS_mmap, libc::SYS_mprotect].map(|call| (call, vec![rule.clone()]));
    let refusal = SeccompAction::Errno(libc::EACCES as u32);
    let filter =
        SeccompFilter::new(rules.into(), SeccompAction::Allow, refusal, TargetArch::x86_64)?;
    seccompiler::apply_filter(&BpfProgram::try_from(filter)?)
}

#[test]
#[cfg(target_arch = "x86_64")]
fn the_bytecode_carries_on_when_executable_memory_is_refused() {
    // The refusal comes before any machine code, or while its callers are waiting.
    for (tier, turn) in [(Some(Tier::Machine), 0), (Some(Tier::Machine), 50), (None, 0)] {
        let run = move || {
            let mut lisp = builder(Dialect::Xlisp12, tier).build();
            lisp.define_function("refuse", |_, ()| {
                Ok(i64::from(refuse_executable_memory().is_ok()))
            })
            .unwrap();
            let start = if turn == 0 { "(setq refused (refuse))" } else { "" };
            lisp.eval::<Vec<i64>>(&format!(
                "{start} (defun fib (n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))
                 (defun late (n) (setq refused (refuse)) (repeat 9 (fib n)))
                 (setq n 0)
                 (repeat 99 (setq r (fib 20)) (if (= (setq n (1+ n)) {turn}) (late 5)))
                 (list refused r)"
            ))
            .unwrap()
        };
        assert_eq!(std::thread::spawn(run).join().unwrap(), [1, 6765]);
    }
}
