//! The tuned core and iz80, an instruction at a time, on random code.
//!
//! They must agree, except where iz80 is known to be wrong. The evidence for each exception is a
//! file of SingleStepTests/z80 that the tuned core passes and that exercises the difference.
//! R is not compared, because iz80 never advances it (`00.json` does).

use emulator::Iz80Cpu;
use emulator::cpu::{Cpu, HALT, MEMORY_SIZE, Registers};
use emulator::fast::FastCpu;
use fastrand::Rng;

/// What iz80 may get wrong.
#[derive(Clone, Copy)]
enum Wrong {
    TStates,
    Flags(u8),
    Accumulator,
    /// HL, IX and IY.
    Pointers,
    Iff1,
}

struct Exception {
    applies: fn([u8; 4]) -> bool,
    wrong: Wrong,
    evidence: &'static str,
}

fn is_index_prefix(byte: u8) -> bool {
    matches!(byte, 0xDD | 0xFD)
}

const EXCEPTIONS: &[Exception] = &[
    Exception {
        applies: |[first, ..]| first & 0xC7 == 0xC2,
        wrong: Wrong::TStates,
        evidence: "c2.json: JP cc takes 10 T-states either way",
    },
    Exception {
        applies: |[first, ..]| first & 0xE7 == 0x20,
        wrong: Wrong::TStates,
        evidence: "20.json: JR cc takes 7 T-states when it falls through",
    },
    Exception {
        applies: |[first, second, ..]| is_index_prefix(first) && second != 0xCB,
        wrong: Wrong::TStates,
        evidence: "dd 7e.json, dd e5.json: a prefix and a displacement take time",
    },
    Exception {
        applies: |code| matches!(code, [0xED, op, ..] if !matches!(op, 0x40..=0x76 | 0x78..=0x7E) && op & 0xE4 != 0xA0),
        wrong: Wrong::TStates,
        evidence: "ed 77.json: an unassigned ED opcode takes 8 T-states",
    },
    Exception {
        applies: |[first, second, ..]| {
            matches!(if is_index_prefix(first) { second } else { first }, 0x37 | 0x3F)
        },
        wrong: Wrong::Flags(0x28),
        evidence: "37.json, 3f.json: bits 5 and 3 after SCF and CCF depend on the last instruction",
    },
    Exception {
        applies: |code| matches!(code, [0xCB, op, ..] if op & 0xC7 == 0x46),
        wrong: Wrong::Flags(0x28),
        evidence: "cb 46.json: BIT n,(HL) takes bits 5 and 3 from MEMPTR",
    },
    Exception {
        applies: |code| matches!(code, [0xED, 0xB0 | 0xB1 | 0xB8 | 0xB9, ..]),
        wrong: Wrong::Flags(0x28),
        evidence: "ed b0.json, ed b1.json: between rounds, bits 5 and 3 come from PC",
    },
    Exception {
        applies: |code| matches!(code, [0xED, 0xB2 | 0xB3 | 0xBA | 0xBB, ..]),
        wrong: Wrong::Flags(0x3C),
        evidence: "ed b2.json, ed b3.json: between rounds, half carry and parity change too",
    },
    Exception {
        applies: |code| matches!(code, [0xED, 0x57 | 0x5F, ..]),
        wrong: Wrong::Flags(0xFA),
        evidence: "ed 57.json: LD A,I and LD A,R set the flags from the byte loaded",
    },
    Exception {
        applies: |code| matches!(code, [0xED, 0x5F, ..]),
        wrong: Wrong::Accumulator,
        evidence: "ed 5f.json: R counts opcode fetches",
    },
    Exception {
        applies: |code| matches!(code, [0xED, 0x4D, ..]),
        wrong: Wrong::Iff1,
        evidence: "ed 4d.json: RETI copies IFF2 to IFF1, as RETN does",
    },
    Exception {
        applies: |code| matches!(code, [0xDD | 0xFD, 0xCB, _, op @ 0x40..0x80] if op & 7 != 6),
        wrong: Wrong::Flags(0xEC),
        evidence: "dd cb __ 40.json: every indexed BIT tests memory",
    },
    Exception {
        applies: |code| matches!(code, [0xDD | 0xFD, 0xCB, _, op @ (..0x40 | 0x80..)] if op & 6 == 4),
        wrong: Wrong::Pointers,
        evidence: "dd cb __ 04.json: the result is copied to H or L, not to half of IX",
    },
];

#[derive(Clone, Copy, Debug, PartialEq)]
struct Afterwards {
    registers: Registers,
    t_states: u64,
}

impl Afterwards {
    fn of_step(cpu: &mut dyn Cpu) -> Self {
        let before = cpu.counts().t_states;
        cpu.step();
        let registers = Registers { r: 0, ..cpu.registers() };
        let t_states = cpu.counts().t_states - before;
        Self { registers, t_states }
    }

    /// Takes the part that may be `wrong` from `right`.
    fn correct(&mut self, wrong: Wrong, right: &Self) {
        let (ours, theirs) = (&mut self.registers, &right.registers);
        let mut take_af = |mask: u16| ours.af = ours.af & !mask | theirs.af & mask;
        match wrong {
            Wrong::TStates => self.t_states = right.t_states,
            Wrong::Flags(mask) => take_af(mask.into()),
            Wrong::Accumulator => take_af(0xFF00),
            Wrong::Pointers => (ours.hl, ours.ix, ours.iy) = (theirs.hl, theirs.ix, theirs.iy),
            Wrong::Iff1 => ours.iff1 = theirs.iff1,
        }
    }
}

/// Four bytes that start with an instruction, from each page about as often as it is long.
fn random_code(rng: &mut Rng) -> [u8; 4] {
    loop {
        let mut code = rng.u32(..).to_le_bytes();
        let prefixes: [&[u8]; 7] =
            [&[], &[0xCB], &[0xED], &[0xDD], &[0xFD], &[0xDD, 0xCB], &[0xFD, 0xCB]];
        let prefix = prefixes[rng.usize(..10).saturating_sub(3)];
        code[..prefix.len()].copy_from_slice(prefix);
        // iz80 takes a chain of prefixes as one instruction, where the tuned core takes several.
        if !matches!(code, [HALT, ..] | [0xDD | 0xFD, 0xDD | 0xED | 0xFD | HALT, ..]) {
            return code;
        }
    }
}

#[test]
fn the_cores_agree_except_where_iz80_is_wrong() {
    let mut rng = Rng::with_seed(1983);
    let (mut fast, mut reference) = (FastCpu::z80(), Iz80Cpu::new());
    let mut noise = vec![0; MEMORY_SIZE];
    rng.fill(&mut noise);
    fast.write(0, &noise);
    reference.write(0, &noise);
    let mut needed = [false; EXCEPTIONS.len()];
    for step in 0..400_000 {
        let (code, mut before) = (random_code(&mut rng), fast.registers());
        if step % 50 == 0 {
            (before.iff1, before.iff2) = (rng.bool(), rng.bool());
            fast.set_registers(&before);
        }
        reference.set_registers(&before);
        fast.write(before.pc, &code);
        reference.write(before.pc, &code);
        let (ours, mut theirs) =
            (Afterwards::of_step(&mut fast), Afterwards::of_step(&mut reference));
        for (exception, needed) in EXCEPTIONS.iter().zip(&mut needed) {
            if (exception.applies)(code) {
                let uncorrected = theirs;
                theirs.correct(exception.wrong, &ours);
                *needed |= theirs != uncorrected;
            }
        }
        assert_eq!(ours, theirs, "step {step}: {code:02X?} from {before:04X?}");
        assert!(fast.memory() == reference.memory(), "memory after {code:02X?} from {before:04X?}");
        assert_eq!(fast.lowest_sp(), reference.lowest_sp(), "after {code:02X?}");
    }
    for (exception, needed) in EXCEPTIONS.iter().zip(needed) {
        assert!(needed, "no longer an exception: {}", exception.evidence);
    }
}
