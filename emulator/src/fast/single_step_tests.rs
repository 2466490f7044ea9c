//! The SingleStepTests cases: 1,000 for each of 1,604 opcodes. They set and check the hidden
//! registers too, so they run from inside the crate.

use std::path::PathBuf;
use std::{env, fs};

use serde_json::Value;

use super::interpret::{self, Flow};
use super::state::State;
use crate::cpu::{Counts, HALT, Registers};

fn number(value: &Value) -> u16 {
    value.as_u64().expect("a number") as u16
}

fn registers(side: &Value) -> Registers {
    let get = |name: &str| number(&side[name]);
    let pair = |high, low| get(high) << 8 | get(low);
    Registers {
        af: pair("a", "f"),
        bc: pair("b", "c"),
        de: pair("d", "e"),
        hl: pair("h", "l"),
        ix: get("ix"),
        iy: get("iy"),
        sp: get("sp"),
        pc: get("pc"),
        af_alt: get("af_"),
        bc_alt: get("bc_"),
        de_alt: get("de_"),
        hl_alt: get("hl_"),
        i: get("i") as u8,
        r: get("r") as u8,
        iff1: get("iff1") != 0,
        iff2: get("iff2") != 0,
        interrupt_mode: get("im") as u8,
    }
}

fn ram(side: &Value) -> impl Iterator<Item = (u16, u8)> {
    let cells = side["ram"].as_array().expect("a list").iter();
    cells.map(|cell| (number(&cell[0]), number(&cell[1]) as u8))
}

fn set_up(state: &mut State, case: &Value) {
    let initial = &case["initial"];
    state.counts = Counts::default();
    state.set_registers(&registers(initial));
    state.memptr = number(&initial["wz"]);
    state.flags_fresh = number(&initial["q"]) != 0;
    state.port_input = case["ports"][0][1].as_u64().unwrap_or(0xFF) as u8;
    for (address, byte) in ram(initial) {
        state.memory.write(address, byte);
    }
}

/// Checks the outcome, and leaves memory clear. So a stray store shows at the end.
fn check(state: &mut State, case: &Value) {
    let (name, expected) = (&case["name"], &case["final"]);
    assert_eq!(state.registers(), registers(expected), "{name}");
    assert_eq!(state.memptr, number(&expected["wz"]), "MEMPTR of {name}");
    let q = if state.flags_fresh { state.working.f } else { 0 };
    assert_eq!(u16::from(q), number(&expected["q"]), "Q of {name}");
    let t_states = case["cycles"].as_array().expect("a list").len() as u64;
    assert_eq!(state.counts.t_states, t_states, "T-states of {name}");
    for (address, byte) in ram(expected) {
        assert_eq!(state.memory.read(address), byte, "{address:04X}h of {name}");
        state.memory.write(address, 0);
    }
}

fn interpret_one(state: &mut State, case: &Value) {
    set_up(state, case);
    let prefixed_halt = state.memory.read_word(state.working.pc) & 0xFFDF == 0x76DD;
    let halts = prefixed_halt || state.memory.read(state.working.pc) == HALT;
    let flow = interpret::z80(state, 1 + u64::from(prefixed_halt), false);
    assert_eq!(flow == Flow::Halt, halts, "{}", case["name"]);
    if halts {
        // A core stops before HALT, where the case goes past it. That is all a NOP would do.
        state.memory.write(state.working.pc, 0);
        interpret::z80(state, 1, false);
        state.memory.write(state.working.pc.wrapping_sub(1), HALT);
    }
}

#[test]
#[ignore = "needs SingleStepTests/z80 under XLISP80_OUTSIDE"]
fn outside_single_step_cases_pass() {
    let folder = PathBuf::from(env::var_os("XLISP80_OUTSIDE").expect("XLISP80_OUTSIDE is set"));
    let mut state = State::new();
    state.memory.push(0, 0);
    #[cfg(all(target_arch = "x86_64", unix))]
    let (mut native, mut translated) = (super::native::tests::OneInstruction::new(&state), 0);
    let mut interpreted = 0;
    for file in fs::read_dir(folder.join("z80/v1")).unwrap() {
        let path = file.unwrap().path();
        let cases: Vec<Value> = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        for case in &cases {
            #[cfg(all(target_arch = "x86_64", unix))]
            if native.run(&mut state, |state| set_up(state, case)) {
                check(&mut state, case);
                translated += 1;
            }
            interpret_one(&mut state, case);
            check(&mut state, case);
            interpreted += 1;
        }
        let clear = state.memory.bytes().iter().all(|&byte| byte == 0);
        assert!(clear, "a stray store in {}", path.display());
    }
    assert_eq!(interpreted, 1_604_000);
    #[cfg(all(target_arch = "x86_64", unix))]
    assert!(dbg!(translated) > 1_000_000);
}
