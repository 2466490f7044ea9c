//! Whole runs: limits, endings, polling, snapshots and traces.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use cpm_bdos::{Console, Hangup, MemoryConsole, MemoryDrive};
use emulator::{CpuKind, Ending, Limits, Machine, Tracer};

use crate::rig::LIMITS;

const CORES: [CpuKind; 3] = [CpuKind::Fast, CpuKind::Iz80, CpuKind::I8080];
const SPIN: &[u8] = b"\xC3\x00\x01";
/// Loops that poll until a key comes, and then echo it and return.
const POLLERS: [&[u8]; 4] = [
    // BDOS 11, then BDOS 1.
    b"\x0E\x0B\xCD\x05\x00\xB7\xCA\x00\x01\x0E\x01\xC3\x05\x00",
    // BDOS 6.
    b"\x0E\x06\x1E\xFF\xCD\x05\x00\xB7\xCA\x00\x01\x5F\x0E\x06\xC3\x05\x00",
    // CONST, CONIN and CONOUT.
    b"\xCD\x06\xFF\xB7\xCA\x00\x01\xCD\x09\xFF\x4F\xC3\x0C\xFF",
    // BDOS 11, counting the polls at 2000h as a game does for its random seed.
    b"\x2A\x00\x20\x23\x22\x00\x20\x0E\x0B\xCD\x05\x00\xB7\xCA\x00\x01\x0E\x01\xC3\x05\x00",
];

fn loaded(kind: CpuKind, program: &[u8]) -> Machine {
    let mut machine = Machine::new(kind);
    machine.load(program, "").unwrap();
    machine
}

fn ending(kind: CpuKind, program: &[u8], limits: &Limits) -> String {
    (loaded(kind, program).run(&mut MemoryConsole::default(), limits)).to_string()
}

#[test]
fn each_way_out_of_a_program_ends_the_run() {
    for kind in CORES {
        for program in [&b"\xC9"[..], b"\xC7", b"\x0E\x00\xCD\x05\x00\x76", b"\xC3\x00\xFF"] {
            assert_eq!(ending(kind, program, &LIMITS), "the program finished");
        }
        assert_eq!(ending(kind, b"\x00\x76", &LIMITS), "the program halted at 0101h");
    }
}

#[test]
fn a_budget_is_exact_and_the_run_can_go_on() {
    for kind in CORES {
        let mut machine = loaded(kind, SPIN);
        let limits = Limits { instructions: Some(1234), ..LIMITS };
        for total in [1234, 2468] {
            let ending = machine.run(&mut MemoryConsole::default(), &limits);
            assert!(matches!(ending, Ending::BudgetSpent));
            assert_eq!(machine.cpu().counts().instructions, total);
        }
    }
}

#[test]
fn an_endless_loop_is_found_and_a_long_one_is_not() {
    let limits = Limits { patience: Some(Duration::ZERO), ..LIMITS };
    let stuck = "the program is stuck in an endless loop at 0100h";
    assert_eq!(ending(CpuKind::Fast, SPIN, &limits), stuck);
    // Counts HL down from 65,536, B times.
    let long = b"\x06\x30\x2B\x7C\xB5\x20\xFB\x10\xF9\xC9";
    assert_eq!(ending(CpuKind::Fast, long, &limits), "the program finished");
}

#[test]
fn the_interrupt_flag_stops_a_loop() {
    let limits = Limits { interrupt: Some(&AtomicBool::new(true)), ..LIMITS };
    assert_eq!(ending(CpuKind::Fast, SPIN, &limits), "interrupted");
}

#[test]
fn a_polling_loop_gets_a_scripted_key_and_ends_with_the_input() {
    for program in POLLERS {
        let mut console = MemoryConsole::new("xy");
        let ended = loaded(CpuKind::Fast, program).run(&mut console, &LIMITS);
        assert!(matches!(ended, Ending::Exited));
        assert_eq!((console.output, console.keys), (b"x".into(), b"y".to_vec().into()));
        assert_eq!(ending(CpuKind::Fast, program, &LIMITS), "the input ended");
    }
}

#[test]
fn a_program_that_checks_for_a_break_leaves_the_script_alone() {
    // Calls BDOS 11 50,000 times, and halts if it ever says yes.
    let worker =
        b"\x21\x50\xC3\xE5\x0E\x0B\xCD\x05\x00\xE1\xB7\x20\x06\x2B\x7C\xB5\x20\xF1\xC9\x76";
    for keys in ["", "x"] {
        let ending = loaded(CpuKind::Fast, worker).run(&mut MemoryConsole::new(keys), &LIMITS);
        assert!(matches!(ending, Ending::Exited), "{ending}");
    }
}

/// A person who presses `x` after ten seconds of the machine's sleep, which take no real time.
#[derive(Default)]
struct SlowTypist {
    slept: Duration,
    polls: u32,
}

impl Console for SlowTypist {
    fn read(&mut self) -> Result<u8, Hangup> {
        Err(Hangup::Interrupted)
    }

    fn read_within(&mut self, timeout: Duration) -> Result<Option<u8>, Hangup> {
        (self.slept, self.polls) = (self.slept + timeout, self.polls + 1);
        Ok((self.slept.as_secs() >= 10).then_some(b'x'))
    }

    fn write(&mut self, _: u8) -> Result<(), Hangup> {
        Ok(())
    }

    fn is_scripted(&self) -> bool {
        false
    }
}

#[test]
fn a_polling_loop_sleeps_at_a_keyboard() {
    for (program, most_polls) in POLLERS.into_iter().zip([500, 500, 500, 70_000]) {
        let mut typist = SlowTypist::default();
        let ending = loaded(CpuKind::Fast, program).run(&mut typist, &LIMITS);
        assert!(matches!(ending, Ending::Exited), "{ending}");
        assert!(typist.polls < most_polls, "{} polls", typist.polls);
    }
}

#[test]
fn runs_from_one_snapshot_do_not_see_each_other() {
    // Reads a key, and makes the file that has it for a name.
    let program = b"\x0E\x01\xCD\x05\x00\x32\x5D\x00\x11\x5C\x00\x0E\x16\xC3\x05\x00";
    let mut first = loaded(CpuKind::Iz80, program);
    assert!(matches!(first.run(&mut MemoryConsole::default(), &LIMITS), Ending::EndOfInput));
    let snapshot = first.snapshot();
    let mut machine = Machine::new(CpuKind::Fast);
    for name in ["X", "Y"] {
        machine.restore(&snapshot);
        machine.mount(0, MemoryDrive::new());
        assert!(matches!(machine.run(&mut MemoryConsole::new(name), &LIMITS), Ending::Exited));
        let files = machine.drive::<MemoryDrive>(0).unwrap().files();
        assert_eq!(Vec::from_iter(files.keys()), [name]);
    }
}

#[test]
fn both_z80s_report_the_same_stack_depth_and_branches() {
    // LD SP,8000h; XOR A; CALL Z,0109h; RST 0; NOP; PUSH IX; POP IX; RET NZ; RET
    let program = b"\x31\x00\x80\xAF\xCC\x09\x01\xC7\x00\xDD\xE5\xDD\xE1\xC0\xC9";
    for kind in [CpuKind::Fast, CpuKind::Iz80] {
        let mut machine = loaded(kind, program);
        machine.cpu_mut().record_branches();
        machine.run(&mut MemoryConsole::default(), &LIMITS);
        assert_eq!(machine.cpu().lowest_sp(), 0x7FFC);
        let branches = machine.cpu().branches().unwrap();
        let ways = [0x104, 0x10D].map(|at| [false, true].map(|taken| branches.went(at, taken)));
        assert_eq!(ways, [[false, true], [true, false]]);
    }
}

#[test]
fn a_trace_names_calls_and_instructions() {
    // LD IX,0; LD DE,5Ch; LD C,15; CALL BDOS; RST 0
    let program = b"\xDD\x21\0\0\x11\x5C\x00\x0E\x0F\xCD\x05\x00\xC7";
    let trace = |instructions| {
        let mut machine = Machine::new(CpuKind::Fast);
        machine.mount(0, MemoryDrive::new());
        machine.load(program, "a:\u{7f}.txt").unwrap();
        let mut log = Vec::new();
        let mut tracer = Tracer::new(&mut log, instructions);
        machine.run_observed(&mut MemoryConsole::default(), &LIMITS, &mut tracer);
        tracer.finish().unwrap();
        String::from_utf8(log).unwrap()
    };
    let calls = "010C  BDOS 15 Open File: A:\\x7f.TXT at 005Ch EX=00 S2=00 RC=00 CR=00 -> FFh\n010D  BIOS WBOOT\n";
    assert_eq!(trace(false), calls);
    let steps = trace(true);
    let starts = Vec::from_iter(steps.lines().take(3).map(|line| line[..20].trim_end()));
    assert_eq!(starts, ["0100  LD IX,0000h", "0104  LD DE,005Ch", "0107  LD C,0Fh"]);
}

#[test]
fn random_programs_never_panic() {
    for seed in 0..150 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut program = Vec::new();
        while program.len() < 2000 {
            let (function, [low, high]) = (rng.u8(1..45), rng.u16(0x5C..0x900).to_le_bytes());
            match rng.u8(..8) {
                0 => program.extend((0..4).map(|_| rng.u8(..))),
                1 => program.extend([0x01, low, high, 0xCD, rng.u8(2..17) * 3, 0xFF]),
                2 => program.extend([0x3E, rng.u8(..), 0x32, rng.u8(0x5D..0x80), 0]),
                3 => program.extend([0x11, low, high, 0x0E, function, 0xCD, 5, 0]),
                _ => program.extend([0x11, 0x5C, 0, 0x0E, function, 0xCD, 5, 0]),
            }
        }
        let mut machine = Machine::new(CORES[seed as usize % 3]);
        match rng.bool() {
            true => machine.mount(0, MemoryDrive::new()),
            false => machine.mount(0, crate::rig::image("ibm-3740")),
        }
        machine.load(&program, "a.b").unwrap();
        // Most runs soon end in a fault, so each program is entered at many places.
        for _ in 0..60 {
            let limits = Limits { instructions: Some(200), ..LIMITS };
            let before = machine.cpu().counts().instructions;
            machine.run(&mut MemoryConsole::new("key\r"), &limits);
            assert!(machine.cpu().counts().instructions - before <= 200);
            let mut registers = machine.cpu().registers();
            registers.pc = 0x100 + rng.u16(..2000);
            machine.cpu_mut().set_registers(&registers);
        }
    }
}
