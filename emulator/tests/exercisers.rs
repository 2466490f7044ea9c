//! The published instruction exercisers, run as CP/M programs on the tuned core.

use std::path::PathBuf;
use std::{env, fs};

use cpm_bdos::MemoryConsole;
use emulator::{CpuKind, Ending, Limits, Machine};

fn assert_passes(name: &str, kind: CpuKind, groups: usize) {
    let outside = PathBuf::from(env::var_os("XLISP80_OUTSIDE").expect("XLISP80_OUTSIDE is set"));
    let program = fs::read(outside.join("iz80/tests/res").join(name)).unwrap();
    let (mut machine, mut console) = (Machine::new(kind), MemoryConsole::default());
    machine.load(&program, "").unwrap();
    let ending = machine.run(&mut console, &Limits::default());
    let report = String::from_utf8_lossy(&console.output);
    assert!(matches!(ending, Ending::Exited), "{ending}\n{report}");
    assert_eq!(report.matches("  OK").count(), groups, "{report}");
    assert!(!report.contains("ERROR"), "{report}");
}

#[test]
#[ignore = "needs ivanizag/iz80 under XLISP80_OUTSIDE"]
fn outside_zexdoc_passes() {
    assert_passes("zexdoc.com", CpuKind::Fast, 67);
}

#[test]
#[ignore = "needs ivanizag/iz80 under XLISP80_OUTSIDE"]
fn outside_zexall_passes() {
    assert_passes("zexall.com", CpuKind::Fast, 67);
}

#[test]
#[ignore = "needs ivanizag/iz80 under XLISP80_OUTSIDE"]
fn outside_8080_exerciser_passes() {
    assert_passes("8080EX1.COM", CpuKind::I8080, 25);
}
