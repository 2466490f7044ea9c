//! The translator against the interpreter, on random programs. Nothing may differ, not even the
//! hidden registers. `XLISP80_CPU_PROGRAMS` sets how many programs to try.

use fastrand::Rng;

use super::cache::Cache;
use super::instruction::Instruction;
use super::{Stage, Translator, Tuning};
use crate::cpu::{Branches, MEMORY_SIZE, Registers};
use crate::fast::interpret::{self, Flow};
use crate::fast::op::Op;
use crate::fast::state::State;

/// Runs single instructions as native code, for the published single-step cases.
pub struct OneInstruction(Cache);

impl OneInstruction {
    pub fn new(state: &State) -> Self {
        Self(Cache::new(state).unwrap_or_else(|_| panic!("no executable memory")))
    }

    /// Translates the instruction that `set_up` prepares, and runs it from the same state again.
    /// Returns false if the translator leaves it to the interpreter.
    pub fn run(&mut self, state: &mut State, set_up: impl Fn(&mut State)) -> bool {
        let tuning = Tuning { longest_trace: 1, ..Tuning::default() };
        set_up(state);
        match Instruction::at(&state.memory, state.working.pc).op() {
            // No trace starts straight after an instruction that computes flags.
            Op::SetCarry | Op::ComplementCarry if state.flags_fresh => return false,
            Op::IdlePrefix => return false,
            _ => {}
        }
        assert!(self.0.record(state, &tuning).is_ok());
        set_up(state);
        state.flags_fresh = false;
        let before = state.counts.instructions;
        self.0.run(state, 0);
        self.0.clear(&mut state.memory);
        state.memory.changed_code = None;
        state.counts.instructions != before
    }
}

/// A loop of random instructions at `origin`, and what is needed to vary it.
struct Program {
    rng: Rng,
    origin: u16,
    starts: Vec<u16>,
}

impl Program {
    fn write(seed: u64, state: &mut State) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut noise = vec![0; MEMORY_SIZE];
        rng.fill(&mut noise);
        state.memory.write_all(0, &noise);
        let origin = if rng.u8(..8) == 0 { 0xFFF0 } else { rng.u16(..) };
        let mut steps = Vec::new();
        let mut address = origin;
        for _ in 0..rng.usize(2..60) {
            let prefix: &[u8] = match rng.u8(..16) {
                0 | 1 => &[0xCB],
                2 | 3 => &[0xDD],
                4 => &[0xFD],
                5 => &[0xFD, 0xCB],
                6 => &[0xED, rng.u8(0x40..0x80)],
                7 => &[0xED, rng.u8(0..4) << 4 | rng.u8(0..2) << 3 | 0x42],
                8 => &[rng.u8(0..8) << 3 | [0xC0, 0xC2, 0xC4][rng.usize(..3)]],
                9 => &[rng.u8(0..0x40)],
                _ => &[],
            };
            state.memory.write_all(address, prefix);
            steps.push(Instruction::at(&state.memory, address));
            address = steps[steps.len() - 1].next;
        }
        let [low, high] = origin.to_le_bytes();
        state.memory.write_all(address, &[0xC3, low, high]);
        let starts = steps.iter().map(|instruction| instruction.address).collect();
        let mut program = Self { rng, origin, starts };
        for instruction in steps {
            program.keep_inside(&instruction, state);
        }
        program
    }

    /// Aims a branch at one of the program's instructions.
    fn keep_inside(&mut self, instruction: &Instruction, state: &mut State) {
        let (target, memory) = (self.start(), &mut state.memory);
        match instruction.op() {
            Op::Jump(_) | Op::Call(_) => {
                memory.write_word(instruction.next.wrapping_sub(2), target)
            }
            Op::JumpRelative(_) | Op::Djnz => {
                memory.write(
                    instruction.next.wrapping_sub(1),
                    target.wrapping_sub(instruction.next) as u8,
                );
            }
            _ => {}
        }
    }

    fn start(&mut self) -> u16 {
        self.starts[self.rng.usize(..self.starts.len())]
    }

    /// A register value: often an edge case, and now and then a pointer into the code.
    fn word(&mut self) -> u16 {
        match self.rng.u8(..24) {
            0 => self.start().wrapping_add(self.rng.u16(..3)),
            1..=3 => self.rng.u16(..6).wrapping_sub(3),
            4..=7 => {
                u16::from_le_bytes([(); 2].map(|()| [0, 1, 0x7F, 0x80, 0xFF][self.rng.usize(..5)]))
            }
            _ => self.rng.u16(..),
        }
    }

    fn registers(&mut self) -> Registers {
        Registers {
            af: self.word(),
            bc: self.word(),
            de: self.word(),
            hl: self.word(),
            ix: self.word(),
            iy: self.word(),
            sp: self.word(),
            pc: self.origin,
            af_alt: self.word(),
            hl_alt: self.word(),
            ..Registers::default()
        }
    }
}

fn assert_same(ours: &State, oracle: &State, context: &str) {
    let view = |state: &State| {
        let hidden = (state.memptr, state.flags_fresh, state.memory.lowest_sp);
        (state.registers(), hidden, state.counts)
    };
    assert_eq!(view(ours), view(oracle), "{context}");
    assert!(ours.memory.ram == oracle.memory.ram, "memory, {context}");
}

/// Returns whether any trace was left at the end.
fn compare(seed: u64) -> bool {
    let (mut ours, mut oracle) = (State::new(), State::new());
    let mut program = Program::write(seed, &mut oracle);
    ours.memory.write_all(0, oracle.memory.bytes());
    let longest_trace = program.rng.u8(1..60);
    let tuning = Tuning {
        warm_up: 0,
        threshold: program.rng.u8(..3),
        usual_trace: program.rng.u8(1..=longest_trace),
        longest_trace,
    };
    let stage = Stage::Cold;
    let mut translator = Translator { tuning, stage };
    if seed.is_multiple_of(4) {
        ours.branches = Some(Branches::default());
        oracle.branches = Some(Branches::default());
    }
    for round in 0..40 {
        let registers = program.registers();
        let returns = [(); 8].map(|()| program.start().to_le_bytes());
        let patch = (program.start().wrapping_add(1), program.rng.u8(..));
        for state in [&mut ours, &mut oracle] {
            if round % 4 == 3 {
                state.memory.write(patch.0, patch.1);
            }
            state.set_registers(&registers);
            state.memory.write_all(registers.sp, returns.as_flattened());
        }
        let limit = program.rng.u64(..300);
        let flow = translator.run(&mut ours, limit);
        let context = format!("seed {seed}, round {round}");
        assert_eq!(flow, interpret::z80(&mut oracle, limit, false), "{context}");
        assert_same(&ours, &oracle, &context);
    }
    assert!(ours.branches == oracle.branches, "branches, seed {seed}");
    let traced = |cache: &Cache| program.starts.iter().any(|&start| cache.has_trace(start));
    matches!(&translator.stage, Stage::Translating(cache) if traced(cache))
}

#[test]
fn random_programs_end_as_they_do_on_the_interpreter() {
    let count = std::env::var("XLISP80_CPU_PROGRAMS").map_or(1500, |n| n.parse().unwrap());
    let translated = (0..count).filter(|&seed| compare(seed)).count() as u64;
    assert!(translated > count / 2, "only {translated} were translated");
}

#[test]
fn a_later_machine_with_the_same_code_inherits_the_traces() {
    // INC HL; a run of LD B,B that no other test has; JP 9000h
    let program = [0x23, 0x40, 0x40, 0x40, 0x40, 0xC3, 0x00, 0x90];
    let run = |program: &[u8], threshold| {
        let (mut state, mut translator) = (State::new(), Translator::default());
        translator.tuning.warm_up = 0;
        translator.tuning.threshold = threshold;
        state.memory.write_all(0x9000, program);
        state.working.pc = 0x9000;
        assert_eq!(translator.run(&mut state, 600), Flow::Next);
        let traced =
            matches!(&translator.stage, Stage::Translating(cache) if cache.has_trace(0x9000));
        (traced, state.working.hl)
    };
    assert_eq!(run(&program, 0), (true, 100));
    // Other tests retire caches too, and may push this one out before it is looked for.
    let inherits = |_| run(&program, 0).0 && run(&program, u8::MAX) == (true, 100);
    assert!((0..20).any(inherits));
    let mut other = program;
    other[0] = 0x2B; // DEC HL
    assert_eq!(run(&other, u8::MAX), (false, 100_u16.wrapping_neg()));
}
